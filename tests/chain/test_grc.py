"""The block definitions and the ready flowgraphs, through GNU Radio Companion's compiler."""

import os
import subprocess
import sys

import pytest
import yaml
from gnuradio import vitals
from support import ROOT, command

DEFINITIONS = {path.name: yaml.safe_load(path.read_text()) for path in ROOT.glob("grc/*.yml")}


def compiled(flowgraph, folder):
    result = subprocess.run(
        ["grcc", "-o", folder, flowgraph],
        env=os.environ | {"GRC_BLOCKS_PATH": str(ROOT / "grc"), "HOME": str(folder)},
        capture_output=True,
        text=True,
    )
    assert result.returncode == 0, result.stdout + result.stderr
    return [sys.executable, folder / f"{flowgraph.stem}.py"]


def last_rates(lines):
    *_, last = (line.split() for line in lines if " still " in line)
    return float(last[2]), float(last[3])


@pytest.mark.parametrize("name", sorted(DEFINITIONS))
def test_every_block_has_help_for_every_parameter(name):
    definition = DEFINITIONS[name]

    assert definition["category"] == "[Vitals]"
    for parameter in definition["parameters"]:
        label = parameter["label"].partition(" (")[0]
        assert label.lower() in definition["documentation"].lower()


def test_every_public_block_has_a_definition():
    others = {"InputError", "__version__", "analyze", "kernel", "open_recording", "record_from_pmt"}
    makes = str([(d["templates"], d["parameters"]) for d in DEFINITIONS.values()])

    assert [name for name in {*vitals.__all__} - others if name not in makes] == []


def test_the_simulated_flowgraph_prints_the_rates(tmp_path):
    program = compiled(ROOT / "apps/cw_simulated.grc", tmp_path)

    output = subprocess.check_output([*program, "--speed", "0", "--duration", "30"], text=True)

    assert last_rates(output.splitlines()) == pytest.approx((15, 72), rel=0.08)


def test_the_recording_flowgraph_prints_the_rates(tmp_path):
    command("simulate", tmp_path / "a", "--duration", 35, "--person", "heart=95,breath=20")
    program = compiled(ROOT / "apps/cw_recording.grc", tmp_path)

    output = subprocess.check_output([*program, "--file", tmp_path / "a.sigmf-meta"], text=True)

    assert last_rates(output.splitlines()) == pytest.approx((20, 95), rel=0.08)


def test_the_flowgraph_with_plots_prints_the_rates(tmp_path):
    program = [*compiled(ROOT / "apps/cw_stages.grc", tmp_path), "--speed", "0"]
    screenless = os.environ | {"QT_QPA_PLATFORM": "offscreen", "HOME": str(tmp_path)}

    with subprocess.Popen(program, env=screenless, stdout=subprocess.PIPE, text=True) as process:
        try:
            line = next(line for line in process.stdout if line.split()[:1] == ["30"])
        finally:
            process.kill()

    assert last_rates([line]) == pytest.approx((15, 72), rel=0.08)
