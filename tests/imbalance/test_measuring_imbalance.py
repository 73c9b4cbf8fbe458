"""Measuring unequal I and Q, and refusing to."""

import numpy as np
import pytest
from gnuradio import vitals
from gnuradio.vitals.core.imbalance import Imbalance
from gnuradio.vitals.frontends.calibration.iq import (
    IqCalibration,
    by_ellipse,
    by_shifter,
    samples_from,
)
from imbalance_support import RAD_PER_M, RATE, displacement_error, received, swing
from scipy.signal import butter, lfilter
from support import Person, simulate

CASES = [(3, 60), (-3, -60), (3, -60), (-3, 20), (0, 0)]


def assert_measured(measured, gain, phase_deg):
    assert measured.imbalance.gain == pytest.approx(gain, rel=0.01)
    assert measured.imbalance.phase_deg == pytest.approx(phase_deg, abs=0.5)


@pytest.mark.parametrize(("gain_db", "phase_deg"), CASES)
def test_60_percent_of_a_turn_at_30_db_shows_the_imbalance(gain_db, phase_deg):
    gain = 10 ** (gain_db / 20)
    for seed, start in enumerate(np.linspace(0, np.pi, 6, endpoint=False)):
        measured = by_ellipse([received(swing(0.6, start), gain, phase_deg, seed=seed)])

        assert_measured(measured, gain, phase_deg)
        assert measured.arc_share == pytest.approx(0.6, abs=0.1)
        assert np.cos(np.radians(measured.arc_phase_deg) - start) > 0.99


@pytest.mark.parametrize(("gain_db", "phase_deg"), CASES[:2])
def test_a_centimetre_is_measured_within_2_percent_after_correction(gain_db, phase_deg):
    gain, errors = 10 ** (gain_db / 20), []
    calibration = IqCalibration(by_ellipse([received(swing(0.6), gain, phase_deg)]).imbalance, 0)
    for start in np.linspace(0, np.pi, 8, endpoint=False):
        x = swing(0.01 * RAD_PER_M / (2 * np.pi), start, 20)
        samples = received(x, gain, phase_deg, snr_db=60)
        errors.append([displacement_error(s, x) for s in (samples, calibration.correct(samples))])

    before, after = np.abs(errors).mean(axis=0)
    assert before > 0.2
    assert after < 0.02


def test_short_arcs_that_are_refused_alone_are_enough_together():
    # A centimetre at 2.4 GHz, moved on by 2 mm each time.
    arcs = [received(swing(0.16, 0.2 * k, 10), 0.96, 12, seed=k) for k in range(14)]

    with pytest.raises(vitals.InputError, match="too short"):
        by_ellipse(arcs[:1])
    assert_measured(by_ellipse(arcs), 0.96, 12)


@pytest.mark.parametrize("share", [0, 0.03, 0.1, 0.2, 0.3])
def test_a_short_arc_is_refused_at_any_noise(share):
    for seed in range(12):
        imbalance = (1.41, 60) if seed % 2 else (1, 5)
        arc = received(swing(share, seed, 20), *imbalance, [20, 30, 80][seed % 3], seed)

        with pytest.raises(vitals.InputError, match="too short"):
            by_ellipse([arc])


@pytest.mark.parametrize("seed", range(4))
def test_the_loop_that_chest_and_belly_draw_is_no_imbalance(seed):
    samples, _ = simulate(30, Person(), samp_rate=RATE, carrier_hz=2.4e9, seed=seed)

    with pytest.raises(vitals.InputError, match="too short"):
        by_ellipse([samples.astype(complex)])


@pytest.mark.parametrize("snr_db", [30, 300])
def test_clipping_is_refused_and_a_coarse_converter_is_not(snr_db):
    arc = received(swing(0.6, 1), 1.2, 20, snr_db) - (3 - 2j)

    with pytest.raises(vitals.InputError, match="clipping"):
        samples_from([np.clip(arc.view(float), -1.1, 1.1).view(complex)], len(arc), is_slow=True)
    assert_measured(by_ellipse([samples_from([arc.round(2)], len(arc), is_slow=True)]), 1.2, 20)


def test_a_fast_noisy_recording_is_averaged_first():
    x = 2 * np.sin(2 * np.pi * 0.3 * np.arange(400_000) / 20_000)
    chunks = np.array_split(received(x, 1.2, -25, snr_db=8), 7)

    assert_measured(by_ellipse([samples_from(chunks, len(x), is_slow=True)]), 1.2, -25)


@pytest.mark.parametrize("direction", [1, -1])
def test_a_phase_ramp_shows_the_imbalance_through_ac_coupling(direction):
    ramp = direction * 2 * np.pi * (np.arange(60 * RATE) / RATE % 1)
    samples = lfilter(*butter(1, 0.3, "high", fs=RATE), received(ramp, 4.7, 18.5))

    assert_measured(by_shifter(samples), 4.7, 18.5)


@pytest.mark.parametrize(
    ("x", "words"),
    [(0.9 * 2 * np.pi * (np.arange(3000) / RATE % 1), "360 degrees"), (swing(0.05), "ramp")],
    ids=["a short sawtooth", "a swing"],
)
def test_what_is_no_whole_ramp_is_refused_by_the_shifter_method(x, words):
    with pytest.raises(vitals.InputError, match=words):
        by_shifter(received(x, 1.2, 10))


@pytest.mark.parametrize(("gain", "phase_deg"), [(0.96, 11.9), (1.26, 0), (1.1, -25)])
def test_at_the_best_starting_phase_no_correction_is_needed(gain, phase_deg):
    def error(start_deg):
        x = swing(0.16, np.radians(start_deg), 20)
        return abs(displacement_error(received(x, gain, phase_deg, 90), x))

    first, second = Imbalance(gain, phase_deg).best_phases_deg

    assert max(error(first), error(second), error(first + 180)) < 0.02
    assert error((first + second) / 2) > 0.15
