import json
import math
import os
import re

import pytest
from live import emulated
from support import ROOT, SPEED_OF_LIGHT, command


def checks(*args, env=None, exit_code=0):
    env = (env or os.environ) | {"GRC_BLOCKS_PATH": str(ROOT / "grc")}
    result = command("doctor", "--jsonl", *args, env=env)
    assert result.returncode == exit_code, result.stdout + result.stderr
    found = {check["name"]: check for check in map(json.loads, result.stdout.splitlines())}
    assert all(check["advice"] for check in found.values() if check["status"] != "ok")
    return found


def test_without_a_radio_only_the_install_is_checked():
    found = checks()

    assert {check["status"] for check in found.values()} == {"ok"}
    assert "C++ blocks" in found
    assert "settings" not in found


@pytest.mark.parametrize("kind", ["ad936x", "soapy"])
def test_a_good_set_up_passes_with_the_figures_that_physics_gives(kind, tmp_path):
    with emulated(kind, tmp_path) as radio:
        found = checks("--radio", radio.address, env=radio.env)
        assert not radio.state()["transmitting"]

    # The emulated echo is 78 to 79 dB over the noise in 1 Hz, and 30 dB under the leakage.
    floor_um = 1e6 * math.sqrt(10 / 10**7.85) * SPEED_OF_LIGHT / (4 * math.pi * 2.45e9)
    assert {check["status"] for check in found.values()} == {"ok"}
    assert float(found["noise floor"]["detail"].split()[0]) == pytest.approx(floor_um, rel=0.3)
    assert int(re.search(r"(\d+) dB over", found["leakage"]["detail"])[1]) == pytest.approx(
        30, abs=3
    )
    assert int(found["headroom"]["detail"].split()[0]) == pytest.approx(12, abs=4)


@pytest.mark.parametrize(
    ("options", "args", "name", "status", "words"),
    [
        ({}, ["--rx-gain", 65], "headroom", "failed", "--rx-gain"),
        ({"leakage_db": 58}, [], "leakage", "warning", "separate the antennas"),
        ({"person": False}, [], "noise floor", "warning", "sit in front"),
        ({}, ["--tx-gain", -55], "noise floor", "warning", "--tx-gain"),
        ({"person": False, "leakage_db": -30}, ["--tx-gain", -89], "leakage", "failed", "cables"),
        ({"speed": 0.7}, [], "throughput", "failed", "--rate"),
    ],
)
def test_each_fault_is_found_with_advice(options, args, name, status, words, tmp_path):
    with emulated("ad936x", tmp_path, **options) as radio:
        check = checks("--radio", radio.address, *args, exit_code=status == "failed")[name]

    assert check["status"] == status
    assert words in check["advice"]


def test_an_unreachable_radio_fails_with_advice(tmp_path):
    with emulated("ad936x", tmp_path) as radio:
        radio.cut(60)

        assert "cable" in checks("--radio", radio.address, exit_code=1)["radio"]["advice"]
