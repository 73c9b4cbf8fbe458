"""The hand-over from the measurement to a screen."""

from gnuradio.vitals.core.records import hrv_record, marker_record
from gnuradio.vitals.outputs.screens.live_state import TREND_S, LiveState
from screens.screen_support import reading


def state_with(*records):
    state = LiveState(lambda: 100.0)
    for record in records:
        state.add(record)
    return state


def test_a_night_that_nobody_looks_at_keeps_only_minutes():
    state = state_with(*map(reading, range(1, 8 * 3600)), *[marker_record(1e6, "a")] * 20000)

    past = state.view().past

    assert len(past["reading"]) == TREND_S
    assert len(past["marker"]) <= 5000


def test_a_reading_that_waited_for_a_frozen_screen_is_not_shown_as_new():
    state = state_with()
    state.add(reading(1), sent=40.0)

    (person,) = state.view().people

    assert person.number("heart_rate_bpm") == "-"
    assert person.reading["reason"] == "no reading for 60 s"


def test_rates_and_hrv_go_when_the_measurement_ends():
    state = state_with(hrv_record(30, 0, {"SDNN": 41.0, "RMSSD": 30.0}), reading(30))
    assert state.view().people[0].hrv == "SDNN 41 ms, RMSSD 30 ms"

    state.close()

    (person,) = state.view().people
    assert (person.number("breath_rate_bpm"), person.hrv) == ("-", "")


def test_people_do_not_blink_out_while_a_second_is_arriving():
    state = state_with(reading(1, 0), reading(1, 1))
    state.view()

    state.add(reading(2, 0))

    assert len(state.view().people) == 2
