"""A steady person is checked less often, and what then changes is still noticed."""

from dataclasses import replace

import numpy as np
import pytest
from gnuradio import vitals
from gnuradio.vitals.dsp.windows import Tail
from gnuradio.vitals.physiology import echo
from gnuradio.vitals.simulation.cw import samples_of
from gnuradio.vitals.simulation.scenes import Person, Scene
from gnuradio.vitals.targets.pace import Pace
from support import rate_errors, readings, simulate

RATE, CHANGE_S, END_S = 100, 70, 100
RESTING = Person(heart_bpm=66)


def changing_to(*people):
    """One seed gives both scenes the same noise and breaths, so the change is no movement."""
    before, after = (
        np.concatenate(list(samples_of(Scene(people=each, samp_rate=RATE), END_S)))
        for each in ((RESTING,), people)
    )
    share = np.clip(np.arange(len(before)) / RATE - CHANGE_S, 0, 1)
    return readings(vitals.analyze(before + share * (after - before), RATE, 5.8e9))


def test_waits_grow_to_their_limit_and_end_with_a_lost_second_or_a_change():
    pace, done = Pace(8, 0.5), []
    for t in [*range(1, 60), *range(61, 64)]:
        if pace.is_due(t):
            done.append(t)
            pace.note(t, True)

    assert done == [1, 2, 3, 4, 6, 9, 13, 19, 27, 35, 43, 51, 59, 61, 62, 63]
    for is_steady in True, False:
        pace.note(99, is_steady)
        assert pace.is_due(64) != is_steady


def test_a_tail_is_the_end_of_its_stream_and_spares_earlier_views():
    tail, stream = Tail(np.empty(0), 10), np.arange(100.0)
    ends = [3, 3, 9, 40, 41, 47, 53, 59, 100]

    views = [tail.add(piece) for piece in np.split(stream, ends[:-1])]

    assert [view.tolist() for view in views] == [stream[:end][-10:].tolist() for end in ends]


def test_a_steady_person_is_read_each_second_but_tested_in_few(monkeypatch):
    tested, measure = [], echo.arc_residual_db
    monkeypatch.setattr(echo, "arc_residual_db", lambda x: tested.append(x.t) or measure(x))
    samples, truth = simulate(END_S, RESTING, samp_rate=RATE)

    found = readings(vitals.analyze(samples, RATE, 5.8e9), 40)

    assert np.abs(rate_errors(found, truth, "heart")).max() < 1.5
    assert np.abs(rate_errors(found, truth, "breath")).max() < 1
    assert 3 <= sum(t > 40 for t in tested) <= 5


@pytest.mark.parametrize(
    "people",
    [
        [replace(RESTING, heart_mm=0, sound_um=0)],
        [RESTING, Person(heart_bpm=95, breath_bpm=21, range_m=1.11)],
    ],
    ids=["it fades", "a second joins"],
)
def test_a_heart_that_can_no_longer_be_followed_loses_its_rate(people):
    found = changing_to(*people)

    assert found[CHANGE_S - 2]["heart_rate_bpm"]
    assert not any(reading["heart_rate_bpm"] for reading in readings(found, CHANGE_S + 20))


@pytest.mark.parametrize("change", [{"heart_bpm": 132}, {"heart_bpm": 90}, {"bigeminy": 0.3}])
def test_a_new_rhythm_is_followed_or_withheld(change):
    person = replace(RESTING, **change)

    rates = [reading["heart_rate_bpm"] for reading in readings(changing_to(person), CHANGE_S + 12)]

    assert all(rate == pytest.approx(person.heart_bpm, rel=0.1) for rate in rates if rate)


@pytest.mark.parametrize("carrier_hz", [5.8e9, 24e9])
def test_a_realistic_chest_is_followed_into_a_held_breath(carrier_hz):
    person = replace(RESTING, chest="real", holds=((CHANGE_S, END_S),))
    samples, truth = simulate(END_S, person, samp_rate=RATE, carrier_hz=carrier_hz)

    found = readings(vitals.analyze(samples, RATE, carrier_hz), 40)

    assert np.abs(rate_errors(readings(found, end=CHANGE_S), truth, "breath")).max() < 1
    assert np.nanmax(np.abs(rate_errors(found, truth, "heart"))) < 3
    assert {reading["state"] for reading in readings(found, CHANGE_S + 15)} == {"breath_hold"}
