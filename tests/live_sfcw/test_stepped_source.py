"""The stepped source as a block, and the ready flowgraph that uses it."""

import subprocess

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, vitals
from live_sfcw_support import N_STEPS, START_HZ, STEP_HZ, assert_is_left_as_found, sweeping
from radio_flowgraphs.flowgraph_support import compiled, line_at, running
from support import ROOT

RATE, DWELL_S, SETTLE_S, SWEEP_RATE = 100e3, 1e-3, 2e-4, 20


def source_and_sinks(radio, **options):
    plan = START_HZ, STEP_HZ, N_STEPS, DWELL_S, SETTLE_S
    source = vitals.stepped_radio_source(radio, RATE, *plan, RATE / 10, SWEEP_RATE, **options)
    flowgraph, sinks = gr.top_block(), [blocks.vector_sink_c(), blocks.vector_sink_c()]
    for port, sink in enumerate(sinks):
        flowgraph.connect((source, port), sink)
    return flowgraph, source, sinks


def test_each_step_is_a_tagged_burst_whose_phase_only_the_reference_explains():
    flowgraph, _source, sinks = source_and_sinks("sim:speed=0", duration_s=1)
    flowgraph.run()

    tags = {"rx_freq": {}, "rx_time": {}}
    for tag in sinks[0].tags():
        tags.get(pmt.write_string(tag.key), {})[tag.offset] = pmt.to_python(tag.value)
    starts = np.array(list(tags["rx_freq"]))
    assert list(tags["rx_time"]) == list(starts)
    assert np.diff(starts).min() >= (DWELL_S + SETTLE_S) * RATE
    freqs_hz = np.reshape(list(tags["rx_freq"].values()), (-1, N_STEPS))
    assert (freqs_hz == START_HZ + STEP_HZ * np.arange(N_STEPS)).all()
    sweeps_s = [sum(time) for time in tags["rx_time"].values()][::N_STEPS]
    assert np.diff(sweeps_s) == pytest.approx(1 / SWEEP_RATE, abs=1e-5)

    # The same settled sample of the first step of each sweep. It is mostly leakage, and static.
    heard, reference = (np.array(sink.data())[starts[::N_STEPS] + 50] for sink in sinks)
    assert abs(np.mean(heard / abs(heard))) < 0.6
    assert np.angle(heard / reference / (heard / reference)[0]).std() < 0.1


def test_a_command_from_another_plan_stops_the_source():
    flowgraph, source, _sinks = source_and_sinks("sim")
    command = pmt.to_pmt({"freq": START_HZ + STEP_HZ / 2})
    source.to_basic_block()._post(pmt.intern("command"), command)
    flowgraph.run()

    assert "2425 MHz is not in its plan" in str(source.error)


def test_the_ready_flowgraph_needs_a_named_radio_and_finds_the_range(tmp_path):
    program = compiled(ROOT / "apps/sfcw_ad936x.grc", tmp_path)

    unnamed = subprocess.run(program, capture_output=True, text=True)
    assert unnamed.returncode == 1
    assert "name a radio" in unnamed.stderr

    simulated = "--radio", "sim:range=1.5,breath=18,speed=0", "--duration", "16"
    last = subprocess.check_output([*program, *simulated], text=True).splitlines()[-1].split()
    assert last[:2] == ["16", "still"]
    assert float(last[3]) == pytest.approx(1.5, abs=0.05)
    assert float(last[4]) == pytest.approx(18, abs=1.5)

    with sweeping("ad936x", tmp_path) as radio:
        with running(*program, "--radio", radio.address) as process:
            line_at(process, 1)
            assert radio.state()["transmitting"]
            process.terminate()
            assert process.wait() == 0
        assert_is_left_as_found(radio)
