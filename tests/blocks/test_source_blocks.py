"""The sources, in front of stock sinks."""

import numpy as np
import pmt
import pytest
from block_support import ANY_PMT, EITHER_RESTART, Bench, wait_until
from gnuradio import blocks, gr, vitals

RATE, CARRIER_HZ, IF_HZ = 8000, 2.45e9, 1000


def sim_radio(**options):
    return vitals.radio_source("sim:speed=0", RATE, CARRIER_HZ, IF_HZ, **options)


def post_marker(radio, message):
    radio.to_basic_block()._post(pmt.intern("marker"), message)


def strongest_hz(samples):
    return np.fft.fftfreq(RATE, 1 / RATE)[abs(np.fft.fft(samples[:RATE])).argmax()]


@pytest.mark.parametrize(("if_hz", "period"), [(100e3, 10), (-123e3, 1000), (0, 1)])
def test_the_tone_keeps_its_phase_and_repeats(if_hz, period):
    n, tone = 300_000, vitals.tone_source(1e6, if_hz, 0.25)
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(tone, blocks.head(gr.sizeof_gr_complex, n), sink)

    graph.run()

    expected = 0.25 * np.exp(2j * np.pi * if_hz / 1e6 * np.arange(n))
    np.testing.assert_allclose(sink.data(), expected, atol=1e-7)
    assert tone.period == period


def test_a_tone_that_does_not_repeat_is_refused_with_one_that_does():
    with pytest.raises(vitals.InputError, match=r"use 100000\.000000 Hz"):
        vitals.tone_source(1e6, 100_000.01)


@pytest.fixture(params=["tone", "simulated", "recording", "radio"])
def source(request, tmp_path):
    """The recording lasts 65 s, so it does not end before it is stopped."""
    if request.param == "tone":
        return vitals.tone_source(RATE, IF_HZ)
    if request.param == "simulated":
        return vitals.simulated_source(RATE, CARRIER_HZ, IF_HZ, speed=0)
    if request.param == "radio":
        return sim_radio()
    np.tile(np.exp(2j * np.pi * np.arange(8) / 8).astype("c8"), 2**16).tofile(tmp_path / "a.cf32")
    return vitals.recording_source(vitals.open_recording(tmp_path / "a.cf32", rate=RATE))


@EITHER_RESTART
def test_a_source_goes_on_after_a_restart_and_states_its_rate_again(source, restart):
    graph, sinks = gr.top_block(), [blocks.vector_sink_c(), blocks.vector_sink_c()]
    throttles = [blocks.throttle(gr.sizeof_gr_complex, 10 * RATE) for _ in sinks]
    graph.connect(source, throttles[0], sinks[0])
    graph.start()
    wait_until(sinks[0].data)

    graph.lock() if restart == "lock" else (graph.stop(), graph.wait())
    graph.disconnect(source, throttles[0], sinks[0])
    graph.connect(source, throttles[1], sinks[1])
    graph.unlock() if restart == "lock" else graph.start()
    wait_until(lambda: len(sinks[1].data()) >= RATE)
    graph.stop()
    graph.wait()

    assert strongest_hz(sinks[1].data()) == IF_HZ
    rates = [(t.offset, pmt.to_python(t.value)) for t in sinks[1].tags() if str(t.key) == "rx_rate"]
    assert rates == ([] if isinstance(source, vitals.tone_source) else [(0, RATE)])


def test_the_radio_states_its_settings_on_both_outputs_and_ends_on_time():
    bench = Bench(sim_radio(rx2="reference", rx_gain_db=20, duration_s=1.5), "cc").run()

    for port in 0, 1:
        assert len(bench.data(port)) == 1.5 * RATE
        assert strongest_hz(bench.data(port)) == IF_HZ
        assert bench.values("rx_freq", port) == [(0, CARRIER_HZ)]
        assert [at for at, _ in bench.values("rx_time", port)] == [0]
        [(at, settings)] = bench.values("vitals_settings", port)
        assert (at, settings["radio"]["rx_gain_db"]) == (0, 20)


def test_marker_messages_of_any_type_become_tags_in_order():
    labels = {
        "sit": pmt.intern("sit"),
        "3": pmt.from_long(3),
        "stand": pmt.cons(pmt.intern("text"), pmt.intern("stand")),
        "lie": pmt.to_pmt({"label": "lie", "t": 1}),
        "marker": pmt.PMT_NIL,
    }
    bench = Bench(sim_radio(), "c").start()
    wait_until(lambda: len(bench.data()))
    n_before = len(bench.data())

    for message in [*labels.values(), *ANY_PMT]:
        post_marker(bench.block, message)
    wait_until(lambda: len(bench.values("vitals_marker")) == len(labels) + len(ANY_PMT))

    offsets, found = zip(*bench.stop().values("vitals_marker"), strict=True)
    assert list(found[: len(labels)]) == list(labels)
    assert min(offsets) >= n_before
    assert bench.block.error is None


def test_the_radio_runs_on_when_the_sender_of_its_markers_has_finished():
    # At this speed it often has nothing to give, which is when GNU Radio would end it.
    radio = vitals.radio_source(
        "sim:speed=0.5", RATE, CARRIER_HZ, IF_HZ, rx_gain_db=20, duration_s=0.2
    )
    bench, sender = Bench(radio, "c"), vitals.clutter_canceller(1)
    bench.graph.connect(blocks.vector_source_c([1]), sender, blocks.null_sink(gr.sizeof_gr_complex))
    bench.graph.msg_connect(sender, "weights", radio, "marker")

    bench.run()

    assert len(bench.data()) == 0.2 * RATE


def test_the_radar_reads_the_radio_again_after_stop_and_start(capfd):
    settings = 40e3, CARRIER_HZ, 5e3
    radio = vitals.radio_source("sim:speed=0,heart=90", *settings, duration_s=22)
    bench = Bench(vitals.cw_radar(*settings), port="records")
    bench.graph.connect(radio, bench.block)
    bench.run()

    radio.mark("again")
    bench.graph.run()

    records = bench.records()
    readings = {r["t"]: r for r in records if r["type"] == "reading"}
    assert "fault" in (readings[22]["state"], readings[23]["state"])
    assert [readings[t]["heart_rate_bpm"] for t in (21, 43)] == pytest.approx([90, 90], abs=6)
    assert [r["t"] for r in records if r["type"] == "marker"] == pytest.approx([22], abs=0.1)
    assert capfd.readouterr() == ("", "")  # GNU Radio warns there if it shrinks a buffer.
