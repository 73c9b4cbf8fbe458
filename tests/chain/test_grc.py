"""The block definitions and the ready flowgraphs, through GNU Radio Companion's compiler."""

import os
import subprocess

import numpy as np
import pytest
import yaml
from gnuradio import blocks, gr, vitals
from radio_flowgraphs.flowgraph_support import compiled, last_rates
from support import ROOT, Person, command, simulate

DEFINITIONS = {path.name: yaml.safe_load(path.read_text()) for path in ROOT.glob("grc/*.block.yml")}


@pytest.mark.parametrize("name", sorted(DEFINITIONS))
def test_every_block_has_help_for_every_parameter(name):
    definition = DEFINITIONS[name]

    assert definition["category"] == "[Vitals]"
    for parameter in definition["parameters"]:
        label = parameter["label"].partition(" (")[0]
        assert label.lower() in definition["documentation"].lower()


def test_every_public_block_has_a_definition():
    others = {"InputError", "__version__", "analyze", "kernel", "open_recording", "record_from_pmt"}
    others |= {"analyze_gait", "analyze_sweeps", "load_range_calibration", "open_sweeps"}
    others |= {"analyze_array", "analyze_colours", "load_array_calibration", "load_iq_calibration"}
    others |= {"Analyzer", "Result", "TransmitGuard", "analyze_chirps", "read"}
    makes = str([(d["templates"], d["parameters"]) for d in DEFINITIONS.values()])

    assert [name for name in {*vitals.__all__} - others if name not in makes] == []


@pytest.mark.slow
def test_the_simulated_flowgraph_prints_the_rates(tmp_path):
    program = compiled(ROOT / "apps/cw_simulated.grc", tmp_path)

    output = subprocess.check_output([*program, "--speed", "0", "--duration", "30"], text=True)

    assert last_rates(output.splitlines()) == pytest.approx((15, 72), rel=0.08)


@pytest.fixture(scope="module")
def recording_flowgraph(tmp_path_factory):
    return compiled(ROOT / "apps/cw_recording.grc", tmp_path_factory.mktemp("flowgraph"))


def rates_from(*arguments):
    return last_rates(subprocess.check_output(arguments, text=True).splitlines())


@pytest.mark.slow
def test_the_recording_flowgraph_prints_the_rates(recording_flowgraph, tmp_path):
    command("simulate", tmp_path / "a", "--duration", 35, "--person", "heart=95,breath=20")

    rates = rates_from(*recording_flowgraph, "--file", tmp_path / "a.sigmf-meta")

    assert rates == pytest.approx((20, 95), rel=0.08)


@pytest.mark.slow
def test_the_recording_flowgraph_reads_real_samples_at_an_if(recording_flowgraph, tmp_path):
    samples, _ = simulate(25, Person(), samp_rate=2000, if_freq=500)
    np.save(tmp_path / "a.npy", samples.real)
    options = "--file", tmp_path / "a.npy", "--file-rate", "2k", "--file-if", "500"

    assert rates_from(*recording_flowgraph, *options) == pytest.approx((15, 72), rel=0.08)


@pytest.mark.slow
def test_the_recording_flowgraph_uses_a_reference(recording_flowgraph, tmp_path):
    samples, _ = simulate(25, Person())
    wander = np.exp(1j * np.cumsum(np.random.default_rng(0).standard_normal(len(samples))))
    graph, sink = gr.top_block(), vitals.recording_sink(tmp_path / "a", 250, rx2="reference")
    graph.connect(blocks.vector_source_c(samples * wander), (sink, 0))
    graph.connect(blocks.vector_source_c(wander), (sink, 1))
    graph.run()

    rates = rates_from(*recording_flowgraph, "--file", tmp_path / "a.sigmf-meta")

    assert rates == pytest.approx((15, 72), rel=0.08)


def test_a_new_radio_block_is_simulated():
    radio, *_ = DEFINITIONS["vitals_radio_source.block.yml"]["parameters"]

    assert (radio["id"], radio["default"]) == ("radio", "sim")


@pytest.mark.slow
def test_a_radio_with_a_reference_is_recorded_and_read_stage_by_stage(tmp_path):
    fast = {"samp_rate": "40e3", "if_freq": "5e3"}
    slow, rx2 = {"samp_rate": "500"}, {"rx2": "reference"}
    parts = {
        "radio": ("radio_source", fast | rx2 | {"radio": "sim:speed=0", "duration_s": "25"}),
        "first": ("ddc", fast),
        "second": ("ddc", fast),
        "recorder": ("recording_sink", slow | rx2 | {"path": str(tmp_path / "a")}),
        "corrector": ("phase_reference", {}),
        "canceller": ("clutter_canceller", slow | {"tracking_s": "600"}),
        "signs": ("vital_signs", slow),
        "table": ("record_sink", {}),
    }
    wires = """radio 0 first 0, radio 1 second 0, first 0 recorder 0, second 0 recorder 1,
        first 0 corrector 0, second 0 corrector 1, corrector 0 canceller 0, canceller 0 signs 0,
        signs records table records"""
    options = {"id": "stages", "generate_options": "no_gui", "run_options": "run"}
    flowgraph = {
        "options": {"parameters": options, "states": {}},
        "blocks": [
            {"name": name, "id": f"vitals_{kind}", "parameters": parameters, "states": {}}
            for name, (kind, parameters) in parts.items()
        ],
        "connections": [wire.split() for wire in wires.split(",")],
        "metadata": {"file_format": 1},
    }
    (tmp_path / "stages.grc").write_text(yaml.safe_dump(flowgraph))

    rates = rates_from(*compiled(tmp_path / "stages.grc", tmp_path))

    assert rates == pytest.approx((15, 72), rel=0.08)
    assert vitals.open_recording(tmp_path / "a.sigmf-meta").has_reference


@pytest.mark.slow
def test_the_flowgraph_with_plots_prints_the_rates(tmp_path):
    program = [*compiled(ROOT / "apps/cw_stages.grc", tmp_path), "--speed", "0"]
    screenless = os.environ | {"QT_QPA_PLATFORM": "offscreen", "HOME": str(tmp_path)}

    with subprocess.Popen(program, env=screenless, stdout=subprocess.PIPE, text=True) as process:
        try:
            line = next(line for line in process.stdout if line.split()[:1] == ["30"])
        finally:
            process.kill()

    assert last_rates([line]) == pytest.approx((15, 72), rel=0.08)
