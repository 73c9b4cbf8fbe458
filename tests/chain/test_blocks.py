"""The Python blocks, in real flowgraphs."""

import json

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, vitals
from support import Person, readings, simulate


def messages_of(block, port, source):
    flowgraph, sink = gr.top_block(), blocks.message_debug()
    flowgraph.connect(source, block)
    flowgraph.msg_connect(block, port, sink, "store")
    flowgraph.run()
    return [vitals.record_from_pmt(sink.get_message(i)) for i in range(sink.num_messages())]


def written_by(block, source, path):
    flowgraph, sink = gr.top_block(), vitals.record_sink(path, "jsonl")
    flowgraph.connect(source, block)
    flowgraph.msg_connect(block, "records", sink, "records")
    flowgraph.run()
    return [json.loads(line) for line in path.read_text().splitlines()]


def tag(offset, key, value):
    return gr.python_to_tag({"offset": offset, "key": pmt.intern(key), "value": pmt.to_pmt(value)})


def streams_of(block, samples, n_outputs, tags=()):
    flowgraph, sinks = gr.top_block(), [blocks.vector_sink_f() for _ in range(n_outputs)]
    flowgraph.connect(blocks.vector_source_f(samples, tags=list(tags)), block)
    for port, sink in enumerate(sinks):
        flowgraph.connect((block, port), sink)
    flowgraph.run()
    return sinks


def test_the_radar_block_behind_a_stock_source_equals_the_numpy_call(tmp_path):
    samples, _ = simulate(40, Person())

    records = written_by(vitals.cw_radar(250), blocks.vector_source_c(samples), tmp_path / "r")

    assert records == vitals.analyze(samples, 250)


def test_the_simulated_source_feeds_the_vital_signs_block(tmp_path):
    source = vitals.simulated_source(100, heart_bpm=90, breath_bpm=20, duration_s=35, speed=0)

    last = readings(written_by(vitals.vital_signs(100), source, tmp_path / "r"))[-1]

    assert last["t"] == 35
    assert last["heart_rate_bpm"] == pytest.approx(90, abs=4)
    assert last["breath_rate_bpm"] == pytest.approx(20, abs=2)


def test_a_wrong_sample_rate_stops_the_block_and_does_not_hang(tmp_path):
    radar = vitals.cw_radar(250)

    records = written_by(radar, vitals.simulated_source(100, speed=0), tmp_path / "r")

    assert not readings(records)
    assert "sample rate" in str(radar.error)


@pytest.mark.parametrize("name", ["fft_rate", "autocorrelation_rate", "peak_rate", "ssm_rate"])
def test_a_rate_block_reads_a_line_and_withholds_on_noise(name):
    t = np.arange(30 * 100) / 100
    x = np.append(np.sin(2 * np.pi * 1.25 * t), np.random.default_rng(0).standard_normal(len(t)))

    rates = messages_of(getattr(vitals, name)(100), "rate", blocks.vector_source_f(x))

    assert [r["rate_bpm"] for r in rates if r["t"] <= 28] == pytest.approx([75] * 17, abs=1)
    assert {r["rate_bpm"] for r in rates if r["t"] > 42} == {None}


def test_the_synchrosqueezer_separates_waves_and_rates():
    t = np.arange(70 * 100) / 100
    breath, heart = np.sin(2 * np.pi * 0.3 * t), 0.1 * np.sin(2 * np.pi * 1.4 * t)

    sinks = streams_of(vitals.synchrosqueezer(100), breath + heart, 4)

    outputs = [np.array(sink.data())[30 * 20 : 55 * 20] for sink in sinks]
    assert outputs[0] == pytest.approx(breath[3000:5500:5], abs=0.05)
    assert outputs[1] == pytest.approx(heart[3000:5500:5], abs=0.005)
    assert outputs[2] == pytest.approx(18, abs=0.3)
    assert outputs[3] == pytest.approx(84, abs=0.3)


def test_the_breath_subtractor_keeps_tags_in_time_and_marks_gaps():
    x = np.sin(2 * np.pi * 0.25 * np.arange(60 * 100) / 100)
    x[2000:2100] = np.nan
    tags = [tag(0, "rx_rate", 100.0), tag(4000, "note", 1)]

    (sink,) = streams_of(vitals.breath_subtractor(100), x, 1, tags)

    found = {pmt.to_python(t.key): (t.offset, pmt.to_python(t.value)) for t in sink.tags()}
    assert found == {"rx_rate": (0, 20.0), "note": (800, 1)}
    assert np.isnan(sink.data()[410])
    assert np.abs(sink.data()[40 * 20 :]).max() < 0.02
