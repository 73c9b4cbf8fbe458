import time
from datetime import datetime, timedelta, timezone

import numpy as np
import pytest
from evaluation_support import BEATS, rhythm
from gnuradio.vitals import InputError
from gnuradio.vitals.evaluation.alignment import Alignment, align
from gnuradio.vitals.evaluation.timeline import Events, Timeline

NOON = datetime(2024, 3, 5, 12, tzinfo=timezone.utc)
NONE = np.empty(0)


def timeline(beats=NONE, breaths=NONE, bad=(), **fields):
    span = 0.0, max([0.0, *beats, *breaths])
    return Timeline({"heart": Events(beats, span, bad), "breath": Events(breaths, span)}, **fields)


def as_seen(times, jitter_s, offset_s=0.0, drift=0.0):
    """By a radar that began at its time zero."""
    seen = offset_s + (1 + drift) * times + np.random.default_rng(9).normal(0, jitter_s, len(times))
    return seen[seen > 0]


def test_an_offset_is_taken_as_given():
    both = timeline(start=NOON)
    assert align(both, both, None, -3.5) == Alignment("offset", -3.5)


@pytest.mark.parametrize("method", [None, "timestamps"])
def test_a_reference_that_starts_later_has_a_positive_offset(method):
    later = (NOON + timedelta(seconds=7.25)).astimezone(timezone(timedelta(hours=-5)))
    found = align(timeline(start=NOON), timeline(start=later), method, None)
    assert found == Alignment("timestamps", 7.25)


def test_a_start_without_a_zone_is_local_and_only_used_on_request(caplog):
    radar, local = timeline(start=NOON), timeline(start=datetime(2024, 3, 5, 13, 0, 5))
    assert align(radar, local, None, None) == Alignment("none")
    assert "taking both to start together" in caplog.text

    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TZ", "CET-1")
        time.tzset()
        found = align(radar, local, "timestamps", None)
    time.tzset()

    assert found.offset_s == 5
    assert "no time zone" in caplog.text


def test_time_stamps_must_be_on_both_sides():
    with pytest.raises(InputError, match="reference has no start time"):
        align(timeline(start=NOON), timeline(), "timestamps", None)


def test_markers_are_paired_by_label_and_order():
    radar = timeline(markers=[(14.1, "Sync"), (20.0, "cough"), (63.9, "Sync")])
    theirs = timeline(markers=[(10.0, "sync "), (60.0, "sync"), (5.0, "lead on")])
    assert align(radar, theirs, "markers", None) == Alignment("markers", pytest.approx(4))


def test_markers_far_apart_show_drift():
    radar, theirs = (
        timeline(markers=[(2, "a"), (1002.1, "b")]),
        timeline(markers=[(0, "a"), (1000, "b")]),
    )
    found = align(radar, theirs, "markers", None)
    assert (found.offset_s, found.drift) == pytest.approx((2, 100e-6))


@pytest.mark.parametrize(
    ("theirs", "words"),
    [([(1, "c")], "radar: a, b; reference: c"), ([(0, "a"), (20, "b")], "disagree by 10.0 s")],
)
def test_markers_that_do_not_pair_are_refused(theirs, words):
    with pytest.raises(InputError, match=words):
        align(timeline(markers=[(0, "a"), (30, "b")]), timeline(markers=theirs), "markers", None)


@pytest.mark.parametrize(("offset_s", "drift"), [(0, 0), (37.3, 200e-6), (-201.7, -1000e-6)])
def test_a_fit_finds_offset_and_drift_despite_missed_beats(offset_s, drift):
    beats = rhythm(0.85, 0.04, duration_s=600)
    ours = np.delete(as_seen(beats, 0.008, offset_s, drift), np.r_[70, 150:190, 300])

    found = align(timeline(ours), timeline(beats), "fit", None)

    assert found.offset_s == pytest.approx(offset_s, abs=0.01)
    assert found.drift == pytest.approx(drift, abs=20e-6)


def test_a_fit_ignores_the_references_bad_stretches():
    beats = rhythm(0.85, 0.04, duration_s=300)
    theirs = timeline(beats[(beats < 60) | (beats > 240)], bad=((59, 241),))
    found = align(timeline(as_seen(beats, 0.008, 11)), theirs, "fit", None)
    assert found.offset_s == pytest.approx(11, abs=0.01)


def test_breaths_are_fitted_when_there_are_no_beats():
    breaths = rhythm(4, 0.15, duration_s=600)
    radar = timeline(breaths=as_seen(breaths, 0.08, -42))
    assert align(radar, timeline(breaths=breaths), "fit", None).offset_s == pytest.approx(
        -42, abs=0.1
    )


@pytest.mark.parametrize(
    "beats",
    [0.8 * np.arange(1, 150), np.cumsum(np.tile([0.8, 0.85, 0.9, 0.87, 0.81], 30)), BEATS[:20]],
    ids=["paced", "periodic", "short"],
)
@pytest.mark.parametrize("jitter_s", [0, 0.008])
def test_a_rhythm_without_a_fingerprint_is_refused(beats, jitter_s):
    with pytest.raises(InputError, match="ambiguous"):
        align(timeline(as_seen(beats, jitter_s, 5)), timeline(beats), "fit", None)


@pytest.mark.parametrize("spread", [0.005, 0.04])
@pytest.mark.parametrize("duration_s", [40, 120])
def test_other_people_with_the_same_rates_are_refused(spread, duration_s):
    def person(seed):
        return timeline(
            rhythm(0.85, spread, seed, duration_s), rhythm(4, 2 * spread, seed, duration_s)
        )

    for seed in range(100):
        with pytest.raises(InputError, match="ambiguous"):
            align(person(seed), person(1000 + seed), "fit", None)


@pytest.mark.parametrize(("offset_s", "method"), [(-17.0, "fit"), (0.2, "none")])
def test_without_time_stamps_the_rhythms_show_whether_both_began_together(offset_s, method):
    found = align(timeline(as_seen(BEATS, 0.003, offset_s)), timeline(BEATS), None, None)

    assert found.method == method
    assert found.offset_s == pytest.approx(offset_s, abs=0.25)


@pytest.mark.parametrize("offset_s", [None, 0.0])
def test_a_dropout_in_intervals_without_stamps_is_found_by_the_radars_beats(offset_s):
    intervals = np.random.default_rng(0).normal(0.8, 0.03, 300)
    ours = as_seen(np.cumsum(intervals), 0.003)
    theirs = np.cumsum(np.delete(intervals, range(150, 160)))

    with pytest.raises(InputError, match=f"reference lost {intervals[150:160].sum():.1f} s"):
        align(timeline(ours), timeline(theirs), None, offset_s)
