"""From a simulated room to readings: the hierarchical block, the command and the flowgraph."""

import json
import subprocess

import numpy as np
import pmt
import pytest
import yaml
from gnuradio import blocks, gr, vitals
from gnuradio.vitals.simulation.scenes import Person, SweepScene, Visitor
from gnuradio.vitals.simulation.sweeps import sweeps_of
from radio_flowgraphs.flowgraph_support import compiled
from support import ROOT, command, readings, refusal


def test_the_radar_reads_a_person_through_a_random_phase_at_each_step():
    scene = SweepScene(people=(Person(range_m=1.4),), step_hz=30e6, n_steps=24, sweep_rate=40)
    steps = np.concatenate(list(sweeps_of(scene, 32))).ravel()
    phases = np.exp(2j * np.pi * np.random.default_rng(0).random(len(steps)))
    rate, tone = 40 * 24 * 10, np.tile(1j ** np.arange(10), len(steps))
    key, freqs = pmt.intern("rx_freq"), [pmt.from_double(f) for f in scene.form.freqs_hz]
    tags = [
        gr.python_to_tag({"offset": 10 * k, "key": key, "value": freqs[k % 24]})
        for k in range(len(steps))
    ]
    plan = rate, scene.start_hz, 30e6, 24, 8 / rate, 2 / rate
    radar = vitals.sfcw_radar(*plan, 40, rate / 4, reference=True)
    graph, records, commands = gr.top_block(), blocks.message_debug(), blocks.message_debug()
    received = blocks.vector_source_c(np.repeat(steps * phases, 10) * tone + 3, tags=tags)
    graph.connect(received, (radar, 0))
    graph.connect(blocks.vector_source_c(np.repeat(phases, 10) * tone - 1), (radar, 1))
    graph.msg_connect(radar, "records", records, "store")
    graph.msg_connect(radar, "command", commands, "store")

    graph.run()

    assert radar.error is None
    messages = map(records.get_message, range(records.num_messages()))
    last = readings(list(map(vitals.record_from_pmt, messages)))[-1]
    assert last["range_m"] == pytest.approx(1.4, abs=0.05)
    assert (last["breath_rate_bpm"], last["heart_rate_bpm"]) == pytest.approx((15, 72), rel=0.08)
    assert pmt.to_python(commands.get_message(0)) == {"freq": scene.start_hz}
    assert radar.stepper.sweep_rate() == pytest.approx(40)


def test_a_sweep_rate_beyond_the_plan_is_refused():
    with pytest.raises(vitals.InputError, match="at most 100 sweeps"):
        vitals.sfcw_radar(1e6, 2e9, 20e6, 50, 1e-4, 1e-4, 200)


def test_the_command_writes_the_scene_and_its_truth(tmp_path):
    plan = "--start", "3G", "--step", "50M", "--steps", 8, "--sweep-rate", 20
    room = "--person", "range=2,enter=1,shift=4-5-2.5", "--gains", "1,0.1j", "--ghost", "1,-6"
    command("simulate", tmp_path / "a", "--waveform", "sfcw", "--duration", 6, *plan, *room)

    scene = SweepScene(
        people=(Visitor(chest="real", range_m=2, enters_s=1, shifts=((4, 5, 2.5),)),),
        start_hz=3e9,
        step_hz=50e6,
        n_steps=8,
        sweep_rate=20,
        gains=(1, 0.1j),
        ghosts=((1, -6),),
    )
    form = vitals.open_sweeps(tmp_path / "a.sigmf-meta").format
    assert (form.frame_rate_hz, form.n_channels) == (20, 2)
    assert form.freqs_hz == pytest.approx(3e9 + 50e6 * np.arange(8))
    written = np.fromfile(tmp_path / "a.sigmf-data", np.complex64)
    assert np.array_equal(written, np.concatenate(list(sweeps_of(scene, 6))).ravel())
    (subject,) = json.loads((tmp_path / "a.truth.json").read_text())["subjects"]
    assert (subject["range_m"], subject["present"]) == (2, [1, 6])


def test_an_option_of_the_other_waveform_is_refused(tmp_path):
    assert "--steps is not for --waveform cw" in refusal("simulate", tmp_path / "a", "--steps", 8)


@pytest.mark.slow
def test_the_simulated_flowgraph_reads_both_people(tmp_path):
    flowgraph = yaml.safe_load((ROOT / "apps/sfcw_simulated.grc").read_text())
    (sink,) = (block for block in flowgraph["blocks"] if block["name"] == "sink")
    sink["parameters"]["style"] = "jsonl"
    (tmp_path / "sfcw_simulated.grc").write_text(yaml.safe_dump(flowgraph))
    program = compiled(tmp_path / "sfcw_simulated.grc", tmp_path)

    output = subprocess.check_output([*program, "--speed", "0", "--duration", "36"], text=True)

    last = readings(list(map(json.loads, output.splitlines())), 35, 35.5)
    found = sorted((r["range_m"], r["breath_rate_bpm"], r["heart_rate_bpm"]) for r in last)
    assert np.array(found) == pytest.approx(np.array([(1.2, 15, 72), (2.6, 11, 60)]), rel=0.08)


@pytest.mark.slow
def test_companion_builds_the_blocks_with_their_defaults(tmp_path):
    rate = {"samp_rate": "1e6"}
    parts = {
        "zeros": ("blocks_null_source", {}),
        "head": ("blocks_head", {"num_items": "1000"}),
        "radar": ("vitals_sfcw_radar", rate),
        "stepper": ("vitals_sfcw_stepper", rate | {"reference": "True", "style": "uhd"}),
        "aligner": ("vitals_step_aligner", rate),
        "resampler": ("vitals_sweep_resampler", {}),
        "end": ("blocks_null_sink", {"vlen": "37"}),
        "other_end": ("blocks_null_sink", {"vlen": "50"}),
    }
    wires = """zeros 0 head 0, head 0 radar 0, head 0 stepper 0, head 0 stepper 1, head 0 aligner 0,
        stepper 0 resampler 0, resampler 0 end 0, aligner 0 other_end 0"""
    options = {"id": "parts", "generate_options": "no_gui", "run_options": "run"}
    flowgraph = {
        "options": {"parameters": options, "states": {}},
        "blocks": [
            {"name": name, "id": kind, "parameters": parameters, "states": {}}
            for name, (kind, parameters) in parts.items()
        ],
        "connections": [wire.split() for wire in wires.split(",")],
        "metadata": {"file_format": 1},
    }
    (tmp_path / "parts.grc").write_text(yaml.safe_dump(flowgraph))

    result = subprocess.run(compiled(tmp_path / "parts.grc", tmp_path), capture_output=True)

    assert (result.returncode, result.stderr) == (0, b"")
