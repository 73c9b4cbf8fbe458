"""The C++ blocks take their sample rate, carrier and IF from the stream."""

import numpy as np
import pytest
from gnuradio import blocks, gr, vitals
from gnuradio.vitals import kernel
from native_support import echo, noise, run_block, source_of, tags_in, times, tone
from support import SPEED_OF_LIGHT

PLAN = {"start_hz": 2e9, "step_hz": 25e6, "n_steps": 16, "dwell_s": 1e-3, "settle_s": 0.0}
MAKERS = {
    "ddc": lambda rate: (vitals.ddc(rate, 0, 100), blocks.vector_sink_c()),
    "canceller": lambda rate: (vitals.clutter_canceller(rate), blocks.vector_sink_c()),
    "demod": lambda rate: (vitals.arctan_demod(rate), blocks.vector_sink_f()),
    "estimator": lambda rate: (vitals.subspace_estimator(rate), blocks.vector_sink_f(256)),
    "stepper": lambda rate: (
        vitals.sfcw_stepper(rate, **PLAN, style="none"),
        blocks.vector_sink_c(16),
    ),
}
EACH_BLOCK = pytest.mark.parametrize("name", MAKERS)


def output_of(name, typed, stated):
    """A stepper needs its steps tagged, and they would be retunes for the others."""
    tags = [(0, "rx_rate", stated)] if stated else []
    if name == "stepper":
        tags += [(10 * i, "rx_freq", 2e9 + 25e6 * (i % 16)) for i in range(100)]
    block, sink = MAKERS[name](typed)
    run_block(block, [source_of(tone(1.2, 1000, 20_000) + noise(20_000), tags)], sink)
    return block.error, np.array(sink.data())


@EACH_BLOCK
def test_a_rate_from_the_tag_gives_what_the_typed_one_gives(name):
    (error, followed), (_, typed) = output_of(name, None, 1000.0), output_of(name, 1000, None)

    assert error is None
    assert followed.size
    np.testing.assert_array_equal(followed, typed)


@EACH_BLOCK
def test_a_typed_rate_that_contradicts_the_tag_stops_the_block(name):
    error, output = output_of(name, 1000, 2000.0)

    assert "set to 1000 Hz, but the source states 2000 Hz" in error
    assert not output.size


@EACH_BLOCK
def test_with_neither_the_block_stops_and_asks_for_the_rate(name):
    error, output = output_of(name, None, None)

    assert "type the sample rate" in error
    assert not output.size


def test_the_ddc_mixes_down_the_if_that_the_source_states_and_follows_a_new_rate():
    samples = np.concatenate([tone(300, 2000, 4000), tone(300, 1000, 2000)])
    tags = [(0, "rx_rate", 2000.0), (0, "vitals_if", 300.0), (4000, "rx_rate", 1000.0)]
    sink = blocks.vector_sink_c()

    run_block(vitals.ddc(out_rate=100), [source_of(samples, [*tags, (5000, "a", 1)])], sink)

    np.testing.assert_allclose(sink.data(), 1, atol=1e-3)
    (_, _, first), (at, _, second), (marked, key, _) = tags_in(sink)
    assert (first, second, key, marked - at) == (100, 100, "a", 100)


@pytest.mark.parametrize(
    ("typed", "per_metre"), [(None, 1), (5.8e9, 1), (0, 4 * np.pi * 5.8e9 / SPEED_OF_LIGHT)]
)
def test_the_carriers_tag_gives_metres_unless_radians_are_asked_for(typed, per_metre):
    samples = 2 + echo(4e-3 * np.sin(times(30, 100)), 5.8e9)
    source, sink = source_of(samples, [(0, "rx_freq", 5.8e9)]), blocks.vector_sink_f()

    run_block(vitals.arctan_demod(100, typed), [source], sink)

    assert np.ptp(sink.data()[-1000:]) == pytest.approx(8e-3 * per_metre, rel=0.01)


def test_a_typed_carrier_that_contradicts_the_tag_stops_the_demodulator():
    block, source = vitals.arctan_demod(100, 24e9), source_of(noise(99), [(0, "rx_freq", 5.8e9)])

    run_block(block, [source], blocks.vector_sink_f())

    assert "carrier is set to 2.4e+10 Hz" in block.error


def test_a_range_bin_holds_its_own_echo_at_the_sweep_rate_and_nan_for_an_outage():
    freqs_hz = kernel.sfcw_stepper(1000, **PLAN).frequencies_hz()
    sweep = sum(a * echo(-m, freqs_hz) for a, m in ((0.5, 1.2), (1.0, 4.0)))
    starts = [20 * 16 * k for k in range(40) if not 20 <= k < 25]
    tags = [(at + 20 * i, "rx_freq", hz) for at in starts for i, hz in enumerate(freqs_hz)]
    samples, sink = np.tile(np.repeat(sweep, 20), 40), blocks.vector_sink_c()
    block = vitals.sfcw_stepper(10e3, **PLAN, style="none", range_m=1.2)

    run_block(block, [source_of(samples, tags)], sink)

    echoes = np.array(sink.data())
    assert 5 <= np.isnan(echoes).sum() <= 7
    assert len(echoes) == pytest.approx(39, abs=1)
    np.testing.assert_allclose(echoes[np.isfinite(echoes)], 0.5, atol=0.01)
    assert tags_in(sink) == [
        (0, "rx_freq", freqs_hz.mean()),
        (0, "rx_rate", pytest.approx(10e3 / (20 * 16))),
    ]


def test_the_simulated_loopback_is_the_tone_alone():
    source = vitals.simulated_source(2000, 5.8e9, 500, duration_s=5, speed=0, loopback=True)
    graph, sinks = gr.top_block(), [blocks.vector_sink_c() for _ in range(2)]
    for port, sink in enumerate(sinks):
        graph.connect((source, port), vitals.ddc(out_rate=100), sink)

    graph.run()

    antenna, loopback = (np.array(sink.data()) for sink in sinks)
    np.testing.assert_allclose(loopback, 0.5, atol=1e-3)
    assert antenna.std() > 100 * loopback.std()
