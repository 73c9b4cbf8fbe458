"""The simulator against physics, without the product's own demodulator."""

import json

import numpy as np
import pytest
import sigmf
from gnuradio.vitals.simulation.bodies.body import Body
from scipy.signal import find_peaks, welch
from support import SPEED_OF_LIGHT, Person, command, simulate

ALONE = {"leakage_db": -300, "clutter_db": -300, "snr_db": 300, "phase_noise_dbc": -300}


def test_breathing_in_advances_the_phase_by_4_pi_per_wavelength():
    samples, truth = simulate(120, Person(breath_mm=6, heart_mm=0), carrier_hz=2.4e9, **ALONE)

    approach_m = np.unwrap(np.angle(samples)) * SPEED_OF_LIGHT / (4 * np.pi * 2.4e9)
    peaks, shape = find_peaks(approach_m, prominence=2e-3)

    assert np.median(shape["prominences"]) == pytest.approx(6e-3, rel=0.15)
    assert np.abs(peaks[:, None] / 250 - truth["breaths"]).min(axis=1).max() < 0.2


def test_breaths_and_beats_vary_around_their_rates():
    body = Body(Person(heart_bpm=60, breath_bpm=12), 250, (0,))

    for times, usual_s in (body.beat_times(600), 1), (body.breath_times(600), 5):
        assert np.diff(times).mean() == pytest.approx(usual_s, rel=0.03)
        assert 0.01 < np.diff(times).std() / usual_s < 0.15


def test_levels_are_relative_to_an_echo_from_one_metre():
    samples, _ = simulate(60, None, **ALONE | {"leakage_db": 20, "snr_db": 60})

    leakage_over_noise_in_1_hz = np.abs(samples.mean()) ** 2 / (samples.var() / 250)

    assert 10 * np.log10(leakage_over_noise_in_1_hz) == pytest.approx(80, abs=0.2)


def test_phase_noise_is_cancelled_but_for_the_delay():
    # Range correlation: an echo delayed by T keeps (2 pi f T)^2 of the noise at the offset f.
    samples, _ = simulate(100, None, **ALONE | {"clutter_db": 0, "phase_noise_dbc": -40})
    delay_s = 2 * 3.0 / SPEED_OF_LIGHT

    hz, density = welch(np.unwrap(np.angle(samples.astype(complex))), 250)

    expected = 2 * 10 ** (-40 / 10) * (2 * np.pi * 1e4 * delay_s) ** 2
    assert density[hz > 10].mean() == pytest.approx(expected, rel=0.1)


def test_imbalance_leaves_the_textbook_image():
    radio = {"leakage_db": 0, "if_freq": 50, "iq_gain": 1.1, "iq_phase_deg": 8}
    spectrum = np.abs(np.fft.fft(simulate(1, None, **ALONE | radio)[0]))

    error = 1.1 * np.exp(1j * np.radians(8))
    assert spectrum[-50] / spectrum[50] == pytest.approx(abs(1 - error) / abs(1 + error), rel=1e-3)


def test_a_converter_has_only_its_levels():
    steps = simulate(5, Person(), bits=8)[0].view(np.float32) * 128

    assert np.array_equal(steps, steps.round())
    assert 8 < np.abs(steps).max() <= 128


def test_simulate_writes_valid_sigmf_and_the_truth(tmp_path):
    people = ["--person", "heart=60,hold=5-15", "--person", "heart=90,range=2"]
    assert command("simulate", tmp_path / "a", "--duration", 20, *people).returncode == 0

    recording = sigmf.sigmffile.fromfile(str(tmp_path / "a.sigmf-meta"))
    recording.validate()
    first, second = json.loads((tmp_path / "a.truth.json").read_text())["subjects"]

    assert len(recording.read_samples()) == 20 * 250
    assert [len(first["beats"]), len(second["beats"])] == pytest.approx([20, 30], abs=2)
    assert not [t for t in first["breaths"] if 6 < t < 15]
