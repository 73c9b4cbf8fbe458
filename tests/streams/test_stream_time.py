"""The clock and the places, over made-up nights."""

import numpy as np
import pytest
from gnuradio.vitals.core.records import reading_record, run_record
from gnuradio.vitals.outputs.streams.live_clock import LiveClock
from gnuradio.vitals.outputs.streams.naming import Places
from stream_peers import dated_run


def stamp_errors(run, true_s, delays_s):
    """true_s is when each second really ended, after a start at 0."""
    now_s = 0.0
    clock, errors = LiveClock(lambda: now_s), []
    clock.add(run)
    for t, (end_s, delay_s) in enumerate(zip(true_s, delays_s, strict=True), 1):
        now_s = max(now_s, end_s + delay_s)
        clock.add({"type": "reading", "t": t})
        errors.append(clock.at(t) - end_s)
    return np.array(errors)


@pytest.mark.parametrize("ppm", [-100, 100])
def test_stamps_follow_the_clock_through_a_night_with_a_poor_crystal(ppm):
    n = 8 * 3600  # The sample count ends 2.9 s out.
    delays_s = 0.1 + np.random.default_rng(0).exponential(0.03, n)
    delays_s[1000::1000] = 20

    errors = stamp_errors(dated_run(), np.arange(1, n + 1) * (1 + ppm * 1e-6), delays_s)

    errors -= errors[0]  # The time that this test took to read the date.
    assert abs(errors).max() < 0.015
    assert abs(np.diff(errors)).max() < 0.001


def test_without_a_date_stamps_are_late_by_the_least_delay_and_not_by_the_first():
    errors = stamp_errors(run_record({}, None), np.arange(1, 61), [0.9] + 59 * [0.1])

    assert errors[1:] == pytest.approx(0.1)


def test_stamps_catch_up_with_time_that_the_samples_did_not_count():
    true_s = np.arange(1.0, 201)
    true_s[100:] += 7

    errors = stamp_errors(run_record({}, None), true_s, np.zeros(200))

    assert errors[160:] == pytest.approx(0)


def test_a_night_of_visitors_needs_two_places_and_each_gets_every_second():
    places, times = Places(), {0: [], 1: []}

    for t in range(1, 2001):
        for subject in [0, 1 + t // 20] if t % 20 < 10 else [0]:
            for place, reading in places.readings(reading_record(t, subject, "still")):
                assert (place == 0) == (reading["subject"] == 0)
                times[place].append(reading["t"])

    assert times[0] == times[1] == list(range(1, 2001))
