"""The array's blocks in flowgraphs, and the ready flowgraphs."""

import subprocess

import numpy as np
import pytest
from array_support import CARRIER, LEFT, RATE, RIGHT, SPACING, UNEQUAL, analysed, reads, room
from gnuradio import blocks, gr, vitals
from gnuradio.vitals.targets.array.estimators import BlindSeparator
from radio_flowgraphs.flowgraph_support import compiled, last_rates
from support import ROOT, readings


@pytest.fixture(scope="module")
def pair():
    return room(45, LEFT, RIGHT, gains=UNEQUAL)


def source_of(samples):
    return blocks.vector_source_c(samples.ravel(), vlen=samples.shape[1])


def messages(samples, block, port):
    graph, sink = gr.top_block(), blocks.message_debug()
    graph.connect(source_of(samples), block)
    graph.msg_connect(block, port, sink, "store")
    graph.run()
    assert block.error is None
    return [vitals.record_from_pmt(sink.get_message(i)) for i in range(sink.num_messages())]


def streams(samples, block, count):
    graph, sinks = gr.top_block(), [blocks.vector_sink_c() for _ in range(count)]
    graph.connect(source_of(samples), block)
    for port, sink in enumerate(sinks):
        graph.connect((block, port), sink)
    graph.run()
    return [np.array(sink.data(), np.complex64) for sink in sinks]


def test_the_block_gives_what_numpy_does(pair):
    samples, settings = pair[0][: 20 * RATE], {"correction": 1 / np.array(UNEQUAL)}
    block = vitals.array_vital_signs(RATE, 4, CARRIER, spacing_m=SPACING, **settings)

    records = messages(samples, block, "records")

    assert records[1:] == analysed(samples, **settings)[1:]
    assert sorted(r["angle_deg"] for r in readings(records, 20)) == pytest.approx([-35, 40], abs=2)


def test_the_counter_needs_a_whole_window(pair):
    samples = pair[0].copy()
    samples[round(20.5 * RATE)] = np.nan

    counts = [r["count"] for r in messages(samples, vitals.person_counter(RATE, 4), "count")]

    assert counts == [None] * 14 + [2] * 6 + [None] * 15 + [2] * 10


def test_the_direction_finder_finds_both(pair):
    block = vitals.direction_finder(RATE, 4, CARRIER, SPACING, correction=1 / np.array(UNEQUAL))

    records = messages(pair[0][: 20 * RATE], block, "directions")

    assert records[-1]["angles_deg"] == pytest.approx([-35, 40], abs=2)


def test_a_beam_with_a_null_reads_one_of_two(pair):
    block = vitals.beamformer(4, CARRIER, SPACING, 40, [-35], correction=1 / np.array(UNEQUAL))

    (channel,) = streams(pair[0], block, 1)

    assert reads(readings(vitals.analyze(channel, RATE, CARRIER), 30), pair[1][1])


def test_the_separator_keeps_each_person_on_one_output_however_its_input_is_split(pair):
    samples, truths = pair

    channels = streams(samples, vitals.blind_separator(RATE, 4, 2), 2)

    own = [readings(vitals.analyze(x[12 * RATE :], RATE, CARRIER), 25) for x in channels]
    own = [[reading | {"t": reading["t"] + 12} for reading in some] for some in own]
    assert sorted([reads(some, truth) for truth in truths] for some in own) == [
        [False, True],
        [True, False],
    ]
    stage = BlindSeparator(RATE, 4, 2, "joint")
    pieces = [stage.process(piece) for piece in np.array_split(samples[: 20 * RATE], 37)]
    np.testing.assert_allclose(np.concatenate(pieces).T, np.array(channels)[:, : 20 * RATE], 1e-5)


def run(name, folder, *options):
    program = compiled(ROOT / f"apps/{name}.grc", folder)
    return subprocess.check_output([*program, *options], text=True, cwd=folder).splitlines()


def rows_at(lines, t):
    return sorted(line.split()[3:] for line in lines if line.split()[:2] == [str(t), "still"])


@pytest.mark.slow
def test_the_simulated_flowgraph_prints_both_people(tmp_path):
    lines = run("array_simulated", tmp_path, "--speed", "0", "--duration", "25")

    expected = np.array([[-25, 15, 72], [30, 11, 60]])
    assert np.array(rows_at(lines, 25), float) == pytest.approx(expected, rel=0.08)


@pytest.mark.slow
def test_the_flowgraph_of_stages_runs_them_all(tmp_path):
    lines = run("array_stages", tmp_path, "--speed", "0", "--duration", "40")

    assert "    40  count: 2" in lines
    angles = next(line for line in lines if line.startswith("    40  angles")).split(":")[1]
    assert list(map(float, angles.split(","))) == pytest.approx([-25, 30], abs=2)
    assert last_rates(lines) == pytest.approx((11, 60), rel=0.08)
    tables = [(tmp_path / f"{name}.txt").read_text().splitlines() for name in ("first", "second")]
    assert np.ravel(sorted(map(last_rates, tables))) == pytest.approx([11, 60, 15, 72], rel=0.08)


@pytest.mark.slow
def test_the_radio_flowgraph_reads_with_two_antennas(tmp_path):
    lines = run("array_ad9361", tmp_path, "--radio", "sim:speed=0", "--duration", "16")

    ((angle, _, heart, *_),) = rows_at(lines, 16)
    assert (angle, float(heart)) == ("-", pytest.approx(72, rel=0.08))
