"""A calibration undoes the cables that it was measured through, or is refused."""

import json

import numpy as np
import pytest
from gnuradio import vitals
from gnuradio.vitals.frontends.calibration.range import calibration_text
from gnuradio.vitals.frontends.calibration.range_fit import Standard, fit_range
from gnuradio.vitals.recordings.measurement import read_measurement
from sweep_file_support import FREQS, noise, save_sweeps, sweep_of

THROUGH = Standard(0, is_through=True)


def cables(freqs=FREQS, delay_s=8e-9):
    """A mismatch sends a fifth of the signal round again, 3 ns later."""
    turn = -2j * np.pi * freqs
    return np.exp(turn * delay_s + 1j) * (1 + 0.2 * np.exp(turn * 3e-9))


@pytest.fixture
def calibrate(tmp_path):
    def fit(sweeps, standard, freqs=FREQS):
        measurement = read_measurement(save_sweeps(tmp_path / "a.npz", sweeps, freqs))
        calibration, fits = fit_range(measurement, standard)
        (tmp_path / "a.json").write_text(calibration_text(calibration, {}))
        return vitals.load_range_calibration(tmp_path / "a.json"), fits

    return fit


def test_a_through_cable_gives_each_channel_its_delay_and_ripple(calibrate):
    channels = np.array([cables(), 0.1 * cables(delay_s=20e-9)])

    calibration, fits = calibrate(channels[None], THROUGH)

    assert [fit.delay_s for fit in fits] == pytest.approx([8e-9, 20e-9], abs=0.05e-9)
    assert fits[0].ripple_db == pytest.approx(20 * np.log10(1.2 / 0.8), abs=0.05)
    corrected = channels * calibration.correction(FREQS)
    assert corrected == pytest.approx(np.outer([1, 0.1], np.ones(50)), rel=0.01)


def test_a_reflector_calibrates_without_the_wall_behind_it(calibrate):
    frames = cables() * sweep_of({1.0: 1, 3.5: 0.3}) + noise((40, 50), 0.03)

    calibration, _ = calibrate(frames, Standard(1.0))

    assert cables() * calibration.correction(FREQS) == pytest.approx(np.ones(50), abs=0.05)


def test_frequencies_between_the_steps_are_interpolated_in_any_order(calibrate):
    between = FREQS[:0:-1] - 7e6

    calibration, _ = calibrate(cables(), THROUGH)

    assert cables(between) * calibration.correction(between) == pytest.approx(np.ones(49), abs=0.02)


@pytest.mark.parametrize("frequency", [2.99e9, 3.45e9, 3.99e9, np.nan])
def test_a_frequency_that_was_not_covered_is_refused(frequency, calibrate):
    freqs = np.delete(FREQS, range(20, 26))
    calibration, _ = calibrate(cables(freqs), THROUGH, freqs)

    assert calibration.correction(freqs).shape == (44,)
    with pytest.raises(vitals.InputError, match="does not cover"):
        calibration.correction([3.1e9, frequency])


@pytest.mark.parametrize(
    ("sweeps", "message"),
    [
        (noise((5, 50), 1), "no steady echo"),
        (sweep_of({2: 1}) + noise(50, 0.5), "20 dB is needed"),
        (sweep_of({0.4: 1}), "nearer than --distance"),
        (sweep_of({2: 1, 4: 0.8}), "within 6 dB"),
        (sweep_of({1.2: 1, 2.2: 0.1}), "may be leakage"),
        (sweep_of({1.5: 0.3, 4: 1}), "behind the reflector"),
        (np.outer(np.exp(1j * np.linspace(0, 5, 40)), sweep_of({2: 1})), "phase changes"),
        (sweep_of({2: 1}) * np.exp(-(((FREQS - 3.5e9) / 0.17e9) ** 2)), "too weak"),
    ],
)
def test_a_poor_measurement_is_refused(sweeps, message, calibrate):
    with pytest.raises(vitals.InputError, match=message):
        calibrate(sweeps, Standard(1.0))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "upgrade"),
        ({"type": "imbalance"}, "no range calibration"),
        ({"channels": []}, "no channels"),
        ({"freqs_hz": FREQS[::-1].tolist()}, "rising"),
        ({"freqs_hz": FREQS[1:].tolist()}, "as long as"),
        ({"channels": [{"delay_s": 0, "gain_db": [None]}]}, "gain_db must be"),
    ],
)
def test_a_faulty_file_is_refused(change, message, calibrate, tmp_path):
    calibrate(cables(), THROUGH)
    path = tmp_path / "a.json"
    path.write_text(json.dumps(json.loads(path.read_text()) | change))

    with pytest.raises(vitals.InputError, match=message):
        vitals.load_range_calibration(path)


def test_a_file_that_an_editor_saved_as_utf_16_is_read(calibrate, tmp_path):
    calibration, _ = calibrate(cables(), THROUGH)
    path = tmp_path / "a.json"
    path.write_text(path.read_text(), encoding="utf-16")

    again = vitals.load_range_calibration(path)

    assert np.array_equal(again.correction(FREQS), calibration.correction(FREQS))
