import statistics

import numpy as np
import pytest
from evaluation_support import BEATS, BREATHS, DURATION_S, radar_records
from gnuradio.vitals import InputError
from gnuradio.vitals.evaluation.agreement import evaluation_record
from gnuradio.vitals.evaluation.alignment import Alignment
from gnuradio.vitals.evaluation.timeline import Events, Timeline
from support import readings

EVEN = np.arange(0.5, DURATION_S)  # 60 a minute. 108 of them lie from 10 s to 2 s before the end.


def evaluate(records, beats=BEATS, bad=(), offset_s=0.0, drift=None):
    span = 0.0, DURATION_S
    events = {"heart": Events(beats, span, bad), "breath": Events(BREATHS, span)}
    reference = Timeline(events, sources=dict.fromkeys(events, ("truth", None)))
    return evaluation_record(records, reference, Alignment("offset", offset_s, drift))


def test_a_perfect_radar_agrees_over_its_own_windows():
    result = evaluate(radar_records())

    for kind, window_s in (("heart", 10), ("breath", 30)):
        assert result[kind]["seconds"] == DURATION_S - window_s + 1
        assert (result[kind]["coverage"], result[kind]["error_bpm"]) == (1, 0)
    assert (result["heart"]["beat_f1"], result["heart"]["interval_error_ms"]) == (1, 0)


def test_limits_of_agreement_are_the_bias_and_1_96_standard_deviations():
    records = radar_records(EVEN)
    errors = [-4.0, -1.0, 0.0, 2.0, 3.0, 6.0]
    for reading in readings(records):
        reading["heart_rate_bpm"] = None
    for reading, error in zip(readings(records, 50, 55), errors, strict=True):
        reading["heart_rate_bpm"] = 60 + error

    heart = evaluate(records, EVEN)["heart"]

    spread = 1.96 * statistics.stdev(errors)
    expected = {
        "coverage": 6 / 111,
        "error_bpm": 16 / 6,
        "within_3_bpm": 4 / 6,
        "bias_bpm": 1,
        "lower_limit_bpm": 1 - spread,
        "upper_limit_bpm": 1 + spread,
    }
    assert {key: heart[key] for key in expected} == pytest.approx(expected, abs=1e-4)


def test_f1_counts_missed_extra_and_misplaced_beats_but_not_a_constant_delay():
    ours = np.delete(EVEN, range(20, 30))
    ours[60:64] += 0.1  # Each is both a miss and an extra.
    ours = np.sort([*ours, *(EVEN[90:96] + 0.4)]) + 0.2

    heart = evaluate(radar_records(ours), EVEN)["heart"]

    hits, misses, extras = 108 - 14, 10 + 4, 6 + 4
    assert heart["beat_f1"] == pytest.approx(2 * hits / (2 * hits + misses + extras), abs=1e-4)
    assert heart["beat_delay_ms"] == pytest.approx(200)


def test_beats_alternately_early_and_late_double_the_interval_error():
    ours = EVEN + 0.01 * (-1) ** np.arange(len(EVEN))
    assert evaluate(radar_records(ours), EVEN)["heart"]["interval_error_ms"] == pytest.approx(20)


def test_a_silent_radar_has_no_coverage_and_no_error():
    heart = evaluate(radar_records(np.empty(0)))["heart"]
    assert (heart["coverage"], heart["beat_f1"]) == (0, 0)
    assert heart["error_bpm"] is heart["upper_limit_bpm"] is heart["within_3_bpm"] is None


def test_rates_in_an_empty_room_are_invented():
    heart = evaluate(radar_records(), np.empty(0))["heart"]
    assert (heart["seconds"], heart["eventless_s"], heart["invented_s"]) == (0, 111, 111)


def test_windows_that_touch_a_bad_stretch_do_not_count():
    theirs = EVEN[(EVEN < 40) | (EVEN > 60)]

    heart = evaluate(radar_records(EVEN), theirs, bad=((39.5, 60.5),))["heart"]

    assert heart["seconds"] == 111 - len(range(40, 71))
    assert (heart["error_bpm"], heart["beat_f1"], heart["invented_s"]) == (0, 1, 0)
    assert heart["left_out"] == [[39.5, 60.5]]


def test_the_reference_is_moved_onto_the_radars_clock():
    records = radar_records(15 + 1.002 * BEATS)

    result = evaluate(records, bad=((50, 60),), offset_s=15, drift=0.002)

    assert (result["heart"]["error_bpm"], result["heart"]["beat_f1"]) == (0, 1)
    assert result["heart"]["left_out"] == [[65.1, 75.1]]
    clocks = {"method": "offset", "offset_s": 15, "drift_ppm": 2000, "start": None}
    assert result["alignment"] == clocks


def test_recordings_that_do_not_overlap_are_refused():
    with pytest.raises(InputError, match="check the alignment"):
        evaluate(radar_records(), offset_s=3600)


def test_two_peoples_readings_are_not_mixed():
    with pytest.raises(InputError, match="one person"):
        evaluate(radar_records() + readings(radar_records(EVEN)))
