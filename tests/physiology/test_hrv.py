import numpy as np
import pytest
from gnuradio import vitals
from gnuradio.vitals.physiology.heart.hrv import Hrv
from support import Person, of_type, simulate


def measures_of(intervals_s):
    hrv = Hrv()
    hrv.add(np.cumsum(intervals_s))
    return hrv.measures(np.sum(intervals_s))


def test_alternating_intervals_give_the_textbook_values():
    measures = measures_of([0.77, 0.83] * 100)

    assert measures["MeanNN"] == pytest.approx(800, abs=0.5)
    assert measures["SDNN"] == pytest.approx(30, abs=0.2)
    assert measures["RMSSD"] == pytest.approx(60)
    assert measures["pNN50"] == 100


@pytest.mark.parametrize(("hz", "band", "other"), [(0.1, "LF", "HF"), (0.25, "HF", "LF")])
def test_a_swing_puts_half_its_square_in_its_band(hz, band, other):
    measures = measures_of(0.8 + 0.03 * np.sin(2 * np.pi * hz * 0.8 * np.arange(350)))

    assert measures[band] == pytest.approx(30**2 / 2, rel=0.05)
    assert measures[other] < 5


def test_an_early_beat_and_a_gap_are_left_out():
    hrv = Hrv()
    hrv.add(np.cumsum([0.8] * 30 + [0.5, 1.1] + [0.8] * 30))
    hrv.interrupt()
    hrv.add(50.5 + 0.8 * np.arange(30))

    assert hrv.measures(75)["RMSSD"] == pytest.approx(0, abs=1e-6)


def test_hrv_by_radar_matches_the_true_beats():
    samples, truth = simulate(150, Person(irregularity=0.03))
    intervals = 1e3 * np.diff([t for t in truth["beats"] if t > 5])

    first, *_, last = of_type(vitals.analyze(samples, 250), "hrv")

    assert last["MeanNN"] == pytest.approx(intervals.mean(), abs=3)
    assert last["SDNN"] == pytest.approx(intervals.std(), abs=2)
    assert last["RMSSD"] == pytest.approx(np.sqrt(np.mean(np.diff(intervals) ** 2)), abs=3)
    assert first["LF"] is None  # It needs two minutes.
    assert last["LF"] > 0


@pytest.mark.parametrize("person", [Person(irregularity=0.25), Person(heart_mm=0, sound_um=0)])
def test_there_is_no_hrv_without_normal_beats(person):
    assert not of_type(vitals.analyze(simulate(95, person)[0], 250), "hrv")
