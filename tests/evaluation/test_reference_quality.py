"""Finding events in a reference's signal, and leaving out its bad stretches."""

import numpy as np
import pytest
from evaluation_support import (
    BEATS,
    BELT_RATE,
    BREATHS,
    ECG_RATE,
    assert_times,
    belt,
    ecg,
    reference,
    rhythm,
)
from gnuradio.vitals import InputError
from gnuradio.vitals.evaluation.references.detectors import belt_breaths, checked_beats, ecg_beats

FAULTS = {
    "flat": lambda x: np.zeros_like(x),
    "lost": lambda x: np.full_like(x, np.nan),
    "noise": lambda x: 5 * np.random.default_rng(0).standard_normal(len(x)),
}


def spoiled(signal, rate, fault):
    middle = np.median(signal)
    signal[50 * rate : 70 * rate] = middle + FAULTS[fault](signal[50 * rate : 70 * rate])
    return signal


def assert_left_out(events, expected, tolerance_s, margin_s):
    ((start, end),) = events.bad
    assert 50 - margin_s <= start <= 50.1
    assert 69.9 <= end <= 70 + margin_s
    trusted = events.times[events.covers(events.times, events.times)]
    assert np.abs(trusted[:, None] - expected).min(axis=1).max() < tolerance_s
    assert len(trusted) > 0.7 * len(expected)


@pytest.mark.parametrize(("rate", "gain"), [(130, 1e3), (250, -1), (1000, 1e-3)])
def test_r_peaks_do_not_depend_on_rate_scale_or_polarity(rate, gain):
    assert_times(ecg_beats(gain * (ecg(rate) + 40), rate), BEATS, 0.012)


@pytest.mark.parametrize(("interval_s", "spread"), [(1.5, 0.04), (0.36, 0.02), (0.8, 0.18)])
def test_slow_fast_and_irregular_hearts_are_not_bad_stretches(interval_s, spread):
    beats = rhythm(interval_s, spread)
    assert_times(ecg_beats(ecg(beats=beats), ECG_RATE), beats, 0.012)


def test_ectopic_beats_of_another_shape_are_beats():
    signal, t = ecg(beats=np.delete(BEATS, np.s_[10::7])), np.arange(120 * ECG_RATE) / ECG_RATE
    for beat in BEATS[10::7]:
        signal += 1.5 * np.exp(-(((t - beat) / 0.03) ** 2))
        signal -= 1.5 * np.exp(-(((t - beat - 0.06) / 0.03) ** 2))
    assert_times(ecg_beats(signal, ECG_RATE), BEATS, 0.075)


@pytest.mark.parametrize(("rate", "gain"), [(4, 1), (1000, 1e-6)])
def test_breaths_do_not_depend_on_rate_or_scale(rate, gain):
    assert_times(belt_breaths(gain * belt(rate), rate), BREATHS, 0.2)


@pytest.mark.parametrize("fault", FAULTS)
def test_a_bad_stretch_of_ecg_is_left_out(fault):
    assert_left_out(ecg_beats(spoiled(ecg(), ECG_RATE, fault), ECG_RATE), BEATS, 0.012, 3)


@pytest.mark.parametrize("noise", [0, 0.02, 1])
@pytest.mark.parametrize(("interval_s", "on_s"), [(0.7, 21), (1.03, 41), (1.03, 80)])
def test_an_ecg_may_start_before_the_leads_are_on(noise, interval_s, on_s):
    beats = rhythm(interval_s, 0.03)
    beats = beats[beats > on_s + 0.3]
    signal, n_off = ecg(beats=beats), on_s * ECG_RATE
    signal[:n_off] = signal[n_off] + noise * np.random.default_rng(1).standard_normal(n_off)

    heart = ecg_beats(signal, ECG_RATE)

    trusted = heart.times[heart.covers(heart.times, heart.times)]
    np.testing.assert_allclose(trusted, beats[-len(trusted) :], atol=0.012)
    assert len(trusted) >= len(beats) - 5


@pytest.mark.parametrize("fault", FAULTS)
def test_a_bad_stretch_of_a_belt_is_left_out(fault):
    assert_left_out(belt_breaths(spoiled(belt(), BELT_RATE, fault), BELT_RATE), BREATHS, 0.5, 1)


def test_a_missed_and_an_extra_beat_are_left_out():
    beats = np.sort([*np.delete(BEATS, 40), BEATS[90] + 0.3])
    bad = checked_beats(beats, (0, 120)).bad
    np.testing.assert_allclose(bad, [BEATS[[39, 41]], BEATS[[90, 91]]], atol=1e-9)


def test_noise_is_no_ecg():
    noise = np.random.default_rng(0).standard_normal(60 * ECG_RATE)
    seconds = np.arange(10.0, 60)
    assert not ecg_beats(noise, ECG_RATE).covers(seconds - 10, seconds).any()


def test_a_flat_channel_is_refused():
    with pytest.raises(InputError, match="flat; choose another channel with --ecg"):
        ecg_beats(np.ones(5000), ECG_RATE)
    with pytest.raises(InputError, match="flat; choose another channel with --belt"):
        belt_breaths(np.ones(5000), BELT_RATE)


def test_an_unplugged_belt_does_not_stop_the_heart_from_being_compared(tmp_path, caplog):
    np.savetxt(tmp_path / "x.csv", np.outer(ecg(), [1, 0]), "%.3f", ",", header="ECG,RESP")
    assert list(reference(tmp_path / "x.csv", ECG_RATE).events) == ["heart"]
    assert "comparing the heart alone" in caplog.text
