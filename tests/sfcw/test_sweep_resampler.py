"""Sweeps at uneven times, onto an even grid."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, vitals

RATE, N = 20.0, 4


def echo(t):
    return np.exp(2j * np.pi * 0.3 * np.asarray(t))[:, None] * np.arange(1, N + 1)


def resampled(times, sweeps, tags=(), most_items=10_000):
    """tags are (sweep, key, value). Gives the frames, and their tags by key and offset."""
    tags = [*tags, *((k, "vitals_time", float(t)) for k, t in enumerate(times))]
    tags = [
        gr.python_to_tag({"offset": k, "key": pmt.intern(key), "value": pmt.to_pmt(value)})
        for k, key, value in tags
    ]
    graph, sink = gr.top_block(), blocks.vector_sink_c(N)
    resampler = vitals.sweep_resampler(N, RATE)
    graph.connect(blocks.vector_source_c(sweeps.ravel(), False, N, tags), resampler, sink)
    graph.run(most_items)
    assert resampler.error is None
    found = {}
    for tag in map(gr.tag_to_python, sink.tags()):
        found.setdefault(tag.key, {})[tag.offset] = tag.value
    return np.reshape(sink.data(), (-1, N)), found


def jittery(rate, duration_s=5):
    n = round(rate * duration_s)
    return (np.arange(n) + np.random.default_rng(0).uniform(0.3, 0.7, n)) / rate


@pytest.mark.parametrize("radio_rate", [12, 20, 23, 100])
def test_frame_k_shows_the_time_k_over_the_rate(radio_rate):
    times = jittery(radio_rate)

    frames, tags = resampled(times, echo(times))

    # A chord of x radians is at most x^2 / 8 inside its arc.
    sag = (2 * np.pi * 0.3 * max(np.diff(times).max(), 1 / RATE)) ** 2 / 8
    assert len(frames) == pytest.approx(times[-1] * RATE, abs=1)
    assert frames[2:] == pytest.approx(echo(np.arange(2, len(frames)) / RATE), rel=sag)
    assert np.isfinite(frames).all()
    assert tags == {"rx_rate": {0: RATE}}


def test_sweeps_that_come_faster_are_averaged():
    times = np.arange(2000) / (5 * RATE)
    noise = np.random.default_rng(0).standard_normal((2000, N))

    frames, _ = resampled(times, noise)

    assert np.var(frames) == pytest.approx(1 / 5, rel=0.15)


def test_one_broken_sweep_is_bridged_and_two_are_an_outage():
    times = (np.arange(60) + 0.5) / RATE
    sweeps = echo(times)
    sweeps[[10, 30, 31]] = np.nan

    frames, tags = resampled(times, sweeps, [(k, "vitals_gap", "clipped") for k in (10, 30, 31)])

    assert np.flatnonzero(np.isnan(frames[:, 0])).tolist() == [30, 31, 32]
    assert frames[10:12] == pytest.approx(echo(np.array([10, 11]) / RATE), rel=0.01)
    assert tags["vitals_gap"] == {30: "clipped"}


@pytest.mark.parametrize("most_items", [1, 10_000])
def test_a_pause_is_filled_with_nan_and_tags_keep_their_time(most_items):
    times = np.r_[np.arange(2, 20), np.arange(60, 80)] / RATE + 0.01
    tags = [(0, "vitals_settings", {"gain": 3}), (28, "vitals_marker", "cough"), (5, "theirs", 1)]

    frames, found = resampled(times, echo(times), tags, most_items)

    assert len(frames) == 80
    assert np.flatnonzero(np.isnan(frames[:, 0])).tolist() == list(range(20, 61))
    assert found["vitals_gap"] == {20: "sweeps are missing"}
    assert found["vitals_settings"] == {0: {"gain": 3}}
    assert (found["vitals_marker"], found["theirs"]) == ({70: "cough"}, {7: 1})


def test_sweeps_without_times_are_taken_to_be_even():
    sweeps = echo(np.arange(30) / RATE)

    assert resampled([], sweeps)[0] == pytest.approx(sweeps, abs=1e-6)


def test_a_clock_that_is_set_is_a_break_and_no_flood():
    times = np.arange(20) / RATE + 1e9 * (np.arange(20) >= 10)

    frames, tags = resampled(times, np.ones((20, N)))

    assert len(frames) == pytest.approx(20, abs=1)
    assert list(tags["vitals_gap"]) == [10]


def test_a_bad_rate_is_refused():
    with pytest.raises(vitals.InputError, match="sweep rate"):
        vitals.sweep_resampler(N, 0)
