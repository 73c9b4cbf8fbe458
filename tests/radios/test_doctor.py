import json
import math
import os
import re
import shlex
import subprocess
import sys

import numpy as np
import pytest
from gnuradio.vitals.radios.drivers import simulated
from gnuradio.vitals.radios.setup import Plan, Setup
from gnuradio.vitals.radios.sweep_trial import try_sweeps
from live import BREATH_BPM, emulated
from support import ROOT, SPEED_OF_LIGHT, command, readings, records_from


def checks(*args, env=None, exit_code=0):
    env = (env or os.environ) | {"GRC_BLOCKS_PATH": str(ROOT / "grc")}
    result = command("doctor", "--jsonl", *args, env=env)
    assert result.returncode == exit_code, result.stdout + result.stderr
    found = {check["name"]: check for check in map(json.loads, result.stdout.splitlines())}
    assert all(check["advice"] for check in found.values() if check["status"] != "ok")
    return found


def numbers(check):
    return [float(text) for text in re.findall(r"-?\d+\.?\d*", check["detail"])]


def test_without_a_radio_only_the_install_is_checked():
    found = checks()

    assert {check["status"] for check in found.values()} == {"ok"}
    assert "C++ blocks" in found
    assert "settings" not in found


# The emulated echoes are 80 and 78 dB over the thermal noise in 1 Hz. The converters' own noise
# takes 1.3 and 0.5 dB of that.
@pytest.mark.parametrize(("kind", "snr_db"), [("ad936x", 80 - 1.3), ("soapy", 78 - 0.5)])
def test_a_good_set_up_passes_with_the_figures_that_physics_gives(kind, snr_db, tmp_path):
    with emulated(kind, tmp_path) as radio:
        found = checks("--radio", radio.address, env=radio.env)
        assert not radio.state()["transmitting"]

    floor_um = 1e6 * math.sqrt(10 / 10 ** (snr_db / 10)) * SPEED_OF_LIGHT / (4 * math.pi * 2.45e9)
    assert {check["status"] for check in found.values()} == {"ok"}
    assert float(found["noise floor"]["detail"].split()[0]) == pytest.approx(floor_um, rel=0.3)
    assert int(re.search(r"(\d+) dB over", found["leakage"]["detail"])[1]) == pytest.approx(
        30, abs=3
    )
    assert int(found["headroom"]["detail"].split()[0]) == pytest.approx(12, abs=4)
    # The leakage is 30 dB over the echo, and half of the noise turns its phase.
    assert numbers(found["phase noise"])[3] == pytest.approx(-snr_db - 30 - 3, abs=2)
    assert numbers(found["breathing"])[0] == pytest.approx(BREATH_BPM, abs=2)
    assert found["next"]["detail"].startswith("gr-vitals monitor --radio")
    assert "sweep rate" not in found  # It has one receiver.


@pytest.mark.parametrize(
    ("options", "args", "name", "status", "words"),
    [
        ({}, ["--rx-gain", 65], "headroom", "failed", "--rx-gain"),
        ({"leakage_db": 58}, [], "leakage", "warning", "separate the antennas"),
        ({}, ["--tx-gain", -55], "noise floor", "warning", "--tx-gain"),
        ({"person": False, "leakage_db": -30}, ["--tx-gain", -89], "leakage", "failed", "cables"),
        ({"speed": 0.7}, [], "throughput", "failed", "--rate"),
    ],
)
def test_each_fault_is_found_with_advice(options, args, name, status, words, tmp_path):
    with emulated("ad936x", tmp_path, **options) as radio:
        found = checks("--radio", radio.address, *args, exit_code=status == "failed")

    assert found[name]["status"] == status
    assert words in found[name]["advice"]
    assert ("next" in found) == (status != "failed")
    assert "--cancel-leakage" not in str(found)  # A Pluto has one transmitter.


def test_an_empty_room_gives_no_breaths(tmp_path):
    with emulated("ad936x", tmp_path, person=False, speed=20) as radio:
        found = checks("--radio", radio.address, "--rate", "600k")

    assert found["noise floor"]["status"] == found["breathing"]["status"] == "warning"
    assert "sit in front" in found["noise floor"]["advice"]
    # The leakage's phase noise lies near the level that counts as movement.
    assert found["breathing"]["detail"].endswith(("nothing moves", "nothing breathes or beats"))
    assert found["phase noise"]["status"] == "ok"


def test_a_deaf_soapy_radio_is_not_taken_for_an_empty_room(tmp_path):
    with emulated("soapy", tmp_path, person=False, leakage_db=-100) as radio:
        found = checks("--radio", radio.address, env=radio.env, exit_code=1)

    assert found["leakage"]["detail"] == "the tone is not heard"
    assert "breathing" not in found


def test_oscillators_that_wander_are_measured(tmp_path):
    with emulated("ad936x", tmp_path, phase_wander_rad=0.003) as radio:
        check = checks("--radio", radio.address)["phase noise"]

    # The emulator's wander has the density 1 / (f^2 + 0.3^2) up to 10 Hz, on both sides.
    share = (np.arctan(9 / 0.3) - np.arctan(5 / 0.3)) / np.arctan(10 / 0.3)
    assert numbers(check)[0] == pytest.approx(10 * math.log10(0.003**2 * share / 8), abs=2.5)
    assert check["status"] == "warning"
    assert "--rx2" not in check["advice"]  # A Pluto has one receiver.


def test_the_next_command_has_the_gain_that_a_weak_echo_needs_and_gives_both_rates():
    radio = "--radio", "sim:speed=0,heart=80,breath=12,leakage=10"
    found = checks(*radio, "--tx-gain", -62, "--carrier", "5.8G")
    _, monitor, *options = shlex.split(found["next"]["detail"])

    assert found["noise floor"]["status"] == "warning"
    assert numbers(found["breathing"])[0] == pytest.approx(12, abs=1.5)
    assert options[:4] == [*radio, "--carrier", "5800000000"]
    assert checks(*options)["noise floor"]["status"] == "ok"
    last = readings(records_from(monitor, *options, "--duration", 25))[-1]
    assert (last["heart_rate_bpm"], last["breath_rate_bpm"]) == pytest.approx((80, 12), rel=0.08)


def test_an_almost_empty_converter_is_given_more_gain():
    found = checks("--radio", "sim:speed=0", "--rx-gain", 10)

    gain_db = int(found["next"]["detail"].rpartition("--rx-gain ")[2])
    assert found["headroom"]["advice"].endswith(f"raise --rx-gain to {gain_db}")
    assert numbers(found["headroom"])[0] - (gain_db - 10) == pytest.approx(20, abs=2)


def test_the_sweep_rate_is_that_of_the_radio():
    check, plan = checks("--radio", "sim:speed=0")["sweep rate"], Plan()

    held, n_steps, top = numbers(check)
    step_s = simulated.RETUNE_S + plan.settle_s + plan.dwell_s
    assert top == pytest.approx(1 / (n_steps * step_s), rel=0.02)
    assert 10 < held < top
    assert check["advice"].endswith("--waveform sfcw --rx2 reference")


@pytest.mark.parametrize(("retune_s", "is_enough"), [(5e-3, True), (4e-2, False)])
def test_a_radio_that_tunes_slowly_is_given_fewer_steps(monkeypatch, retune_s, is_enough):
    monkeypatch.setattr(simulated, "RETUNE_S", retune_s)

    last = try_sweeps(Setup("sim:speed=0"))[-1]

    assert last.top_sweep_rate == pytest.approx(1 / (last.n_steps * (retune_s + 7e-4)), rel=0.02)
    assert (last.sweep_rate >= 10) == is_enough


def test_an_ad9361_is_timed_with_no_tone_and_left_as_found(tmp_path):
    with emulated("ad936x", tmp_path, two_channels=True, speed=1) as radio:
        trials = try_sweeps(Setup(radio.address))
        state = radio.state()

    assert all(0 < trial.top_sweep_rate < 1 / (trial.n_steps * 7e-4) for trial in trials)
    assert (state["ever_transmitted"], state["calib_mode"]) == (False, "auto")


def test_a_soapy_radio_is_timed_with_no_tone(tmp_path):
    script = "import sys; from gnuradio.vitals.radios import setup, sweep_trial as trial; "
    script += "print(trial.try_sweeps(setup.Setup(sys.argv[1]))[-1].sweep_rate)"
    with emulated("soapy", tmp_path, two_channels=True, speed=1, timestamps=True) as radio:
        output = subprocess.check_output(
            [sys.executable, "-c", script, radio.address], env=radio.env
        )

    assert float(output) >= 10
    assert not radio.state()["ever_transmitted"]


def test_an_unreachable_radio_fails_with_advice(tmp_path):
    with emulated("ad936x", tmp_path) as radio:
        radio.cut(60)

        assert "cable" in checks("--radio", radio.address, exit_code=1)["radio"]["advice"]
