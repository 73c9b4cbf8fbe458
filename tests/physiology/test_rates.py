"""Rates, beats and breaths of a still, simulated person."""

import numpy as np
import pytest
from gnuradio import vitals
from support import Person, of_type, rate_errors, readings, simulate


def analysed(duration_s, person, **radio):
    samples, truth = simulate(duration_s, person, **radio)
    return vitals.analyze(samples, radio.get("samp_rate", 250), radio.get("carrier_hz")), truth


def times_of(records, kind):
    return np.array([record["t"] for record in of_type(records, kind)])


@pytest.mark.parametrize("carrier_hz", [2.4e9, 24e9])
@pytest.mark.parametrize(
    ("heart_bpm", "breath_bpm"), [(40, 8), (55, 4), (60, 20), (90, 60), (135, 35), (180, 20)]
)
def test_rates_are_right_over_the_whole_range(heart_bpm, breath_bpm, carrier_hz):
    person = Person(heart_bpm=heart_bpm, breath_bpm=breath_bpm)
    records, truth = analysed(75, person, carrier_hz=carrier_hz, seed=heart_bpm)

    heart = rate_errors(readings(records, 20), truth, "heart")
    breath = rate_errors(readings(records, 50), truth, "breath")
    assert np.mean(np.abs(heart) < 2) > 0.95
    assert np.mean(np.isfinite(breath)) > 0.85
    assert np.nanmean(np.abs(breath)) < 0.5


@pytest.mark.parametrize("heart_bpm", [45, 80, 130, 170])
@pytest.mark.parametrize("snr_db", [40, 46])
def test_a_weak_heart_is_right_or_withheld(heart_bpm, snr_db):
    records, truth = analysed(70, Person(heart_bpm=heart_bpm), snr_db=snr_db, seed=snr_db)

    errors = rate_errors(readings(records), truth, "heart")
    assert not np.any(np.abs(errors) > max(5, 0.1 * heart_bpm))
    assert all(r["breath_rate_bpm"] for r in readings(records, 30))


def test_breathing_without_a_heartbeat_gives_no_heart_rate():
    records, _ = analysed(90, Person(heart_mm=0, sound_um=0))

    for reading in readings(records, 30):
        assert reading["breath_rate_bpm"]
        assert reading["heart_rate_bpm"] is None
        assert reading["reason"]


def test_heart_sounds_alone_give_the_rate():
    person = Person(heart_mm=0, sound_um=10)
    records, truth = analysed(40, person, samp_rate=500, carrier_hz=61e9)

    assert np.all(np.abs(rate_errors(readings(records, 20), truth, "heart")) < 2)


@pytest.mark.parametrize("irregularity", [0.008, 0.2])
def test_each_beat_is_found_once_at_a_fixed_point(irregularity):
    records, truth = analysed(80, Person(irregularity=irregularity))

    true = np.array([t for t in truth["beats"] if 20 < t < 77])
    found = times_of(records, "beat")
    lags = found[np.abs(found - true[:, None] - 0.1).argmin(axis=1)] - true
    assert np.mean(np.abs(lags - np.median(lags)) < 0.02) > 0.95
    assert np.sum((found > true[0]) & (found < true[-1])) == pytest.approx(len(true) - 1, abs=2)


def test_breaths_are_marked_when_breathing_in_ends():
    records, truth = analysed(80, Person())

    true = np.array([t for t in truth["breaths"] if 20 < t < 77])
    found = times_of(records, "breath")
    assert np.abs(found - true[:, None]).min(axis=1).max() < 0.3


def test_events_are_sent_within_three_seconds():
    records, _ = analysed(60, Person())

    now = np.inf
    for record in reversed(records):  # A second's events come just before its reading.
        if record["type"] == "reading":
            now = record["t"]
        elif record["type"] in ("beat", "breath"):
            assert 0 <= now - record["t"] <= 3


def test_a_slow_recording_gives_breathing_and_says_why_there_is_no_heart():
    records, truth = analysed(60, Person(), samp_rate=8)

    assert np.all(np.abs(rate_errors(readings(records, 35), truth, "breath")) < 0.5)
    assert "sample rate" in readings(records)[-1]["reason"]


def test_unequal_i_and_q_and_a_coarse_converter_do_no_harm():
    radio = {"carrier_hz": 24e9, "iq_gain": 1.2, "iq_phase_deg": 15, "bits": 10}
    records, truth = analysed(50, Person(), **radio)

    assert np.all(np.abs(rate_errors(readings(records, 20), truth, "heart")) < 2)


@pytest.mark.parametrize(("heart_bpm", "seed", "carrier_hz"), [(135, 18, 2.4e9), (180, 23, 24e9)])
def test_beats_in_step_with_fast_breathing_are_not_halved(heart_bpm, seed, carrier_hz):
    person = Person(heart_bpm=heart_bpm, breath_bpm=35)
    records, truth = analysed(60, person, seed=seed, carrier_hz=carrier_hz)

    assert np.all(np.abs(rate_errors(readings(records, 20), truth, "heart")) < 3)


def test_a_sinusoidal_heartbeat_is_read_from_its_line():
    t = np.arange(6000) / 100
    breath = 4e-3 * np.sin(2 * np.pi * (0.25 * t + 0.1 * np.sin(0.3 * t)))
    heart = 3e-4 * np.sin(2 * np.pi * (100 / 60 * t + 0.1 * np.sin(0.2 * t)))
    noise = 1e-3 * np.random.default_rng(0).standard_normal(2 * len(t)).view(complex)

    records = vitals.analyze(np.exp(243j * (breath + heart)) + noise, 100, 5.8e9)

    rates = [r["heart_rate_bpm"] for r in readings(records) if r["heart_rate_bpm"]]
    assert len(rates) > 20
    assert rates == pytest.approx([100] * len(rates), abs=3)


def test_a_harmonic_that_the_demodulator_makes_of_breathing_is_no_heartbeat():
    t = np.arange(6000) / 100
    breath = 4e-3 * np.sin(2 * np.pi * (0.25 * t + 0.03 * np.sin(0.3 * t)))
    noise = 3e-3 * np.random.default_rng(0).standard_normal(2 * len(t)).view(complex)

    records = vitals.analyze(0.5 + np.exp(1005j * breath) + noise, 100, 24e9)

    assert all(reading["breath_rate_bpm"] for reading in readings(records, 40))
    assert not any(reading["heart_rate_bpm"] for reading in readings(records))
