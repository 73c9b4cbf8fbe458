"""What is said when there is no still person to measure."""

import numpy as np
import pytest
from gnuradio import vitals
from support import SPEED_OF_LIGHT, Person, rate_errors, readings, simulate

RATE, CARRIER = 250, 5.8e9


def states(records, start, end=np.inf):
    return {reading["state"] for reading in readings(records, start, end)}


def has_rates(records, start=0, end=np.inf):
    return any(r["heart_rate_bpm"] or r["breath_rate_bpm"] for r in readings(records, start, end))


def noise(n, seed=0):
    return np.random.default_rng(seed).standard_normal(2 * n).view(complex)


def test_an_empty_room_gives_no_rate():
    records = vitals.analyze(simulate(90, None)[0], RATE, CARRIER)

    assert states(records, 30) == {"absent"}
    assert not has_rates(records)
    assert {r["subject"] for r in readings(records)} == {None}


@pytest.mark.parametrize("seed", range(3))
def test_drift_is_not_taken_for_breathing(seed):
    n = 90 * RATE

    assert not has_rates(vitals.analyze(noise(n, seed) + np.cumsum(noise(n, seed + 9)), RATE))


@pytest.mark.parametrize(("per_minute", "size_m"), [(15, 4e-3), (72, 3e-4), (130, 2e-3)])
def test_a_machine_is_not_a_person(per_minute, size_m):
    turn = 2 * np.pi * per_minute / 60 * np.arange(70 * RATE) / RATE
    movement_m = size_m * (np.sin(turn) + 0.3 * np.sin(2 * turn + 1))
    echo = np.exp(4j * np.pi * CARRIER / SPEED_OF_LIGHT * movement_m)

    records = vitals.analyze(3 + echo + 2e-3 * noise(len(turn)), RATE, CARRIER)

    assert not has_rates(records)
    assert states(records, 30) == {"absent"}
    assert "machine" in readings(records)[-1]["reason"]


def test_a_held_breath_keeps_its_heart_rate():
    samples, truth = simulate(110, Person(holds=((40, 70),)))

    records = vitals.analyze(samples, RATE, CARRIER)

    held = readings(records, 53, 69)
    assert states(records, 53, 69) == {"breath_hold"}
    assert all(r["breath_rate_bpm"] is None for r in held)
    assert np.all(np.abs(rate_errors(held, truth, "heart")) < 2)
    assert np.all(np.abs(rate_errors(readings(records, 101), truth, "breath")) < 1)


@pytest.mark.parametrize("carrier_hz", [CARRIER, None])
def test_movement_withholds_rates_until_it_ends(carrier_hz):
    samples, truth = simulate(80, Person(moves=((40, 46),)))

    records = vitals.analyze(samples, RATE, carrier_hz)

    assert states(records, 42, 45) == {"moving"}
    assert not has_rates(records, 42, 46)
    assert np.all(np.abs(rate_errors(readings(records, 62), truth, "heart")) < 2)


def test_rates_end_when_the_person_has_left():
    person, _ = simulate(45, Person(moves=((40, 50),)))
    samples = np.concatenate([person, simulate(45, None)[0]])

    records = vitals.analyze(samples, RATE, CARRIER)

    assert has_rates(records, 30, 40)
    assert not has_rates(records, 42)
    assert states(records, 57) == {"absent"}


def rail(x):
    level = np.median(x.real)
    return np.minimum(x.real, level) + 1j * x.imag


def assert_right(records, truth, given_from_s):
    for name, most in ("heart", 5), ("breath", 3):
        assert not np.any(np.abs(rate_errors(readings(records), truth, name)) > most)
        assert np.isfinite(rate_errors(readings(records, given_from_s), truth, name)).all()


SPOILERS = {
    "nan": lambda x: x * np.nan,
    "infinite": lambda x: np.full_like(x, np.inf),
    "zero": np.zeros_like,
    "flat": lambda x: np.full_like(x, x[0]),
    "clipped": rail,
}


@pytest.mark.parametrize("kind", SPOILERS)
def test_a_broken_receiver_gives_fault_and_then_right_rates(kind):
    samples, truth = simulate(75, Person())
    broken = slice(35 * RATE, 43 * RATE)
    samples[broken] = SPOILERS[kind](samples[broken])

    records = vitals.analyze(samples, RATE, CARRIER)

    assert "fault" in states(records, 36, 43)
    assert not has_rates(records, 39, 43)
    assert not np.any(np.abs(rate_errors(readings(records), truth, "heart")) > 5)
    assert all(r["heart_rate_bpm"] and r["breath_rate_bpm"] for r in readings(records, 65))


@pytest.mark.parametrize("change", [lambda x: x + 0.2 - 0.1j, lambda x: x * np.exp(2j)])
def test_a_step_in_i_and_q_gives_no_wild_rate(change):
    samples, truth = simulate(75, Person())
    samples[round(40.4 * RATE) :] = change(samples[round(40.4 * RATE) :])

    records = vitals.analyze(samples, RATE, CARRIER)

    assert "fault" in states(records, 41, 42)
    assert not np.any(np.abs(rate_errors(readings(records), truth, "heart")) > 5)
    assert not np.any(np.abs(rate_errors(readings(records), truth, "breath")) > 3)
    assert all(r["heart_rate_bpm"] for r in readings(records, 60))


@pytest.mark.parametrize("person", [Person(holds=((0, 70),)), Person(breath_mm=0, heart_bpm=60)])
def test_beats_and_sway_are_not_counted_as_breaths(person):
    samples, truth = simulate(60, person)

    records = vitals.analyze(samples, RATE, CARRIER)

    assert not any(reading["breath_rate_bpm"] for reading in readings(records))
    assert np.mean([r["state"] == "breath_hold" for r in readings(records, 15)]) > 0.9
    assert np.all(np.abs(rate_errors(readings(records, 15), truth, "heart")) < 2)


@pytest.mark.parametrize("offset_hz", [0.05, 0.2, -0.5, 30])
def test_a_tone_that_is_off_frequency_is_followed(offset_hz):
    samples, truth = simulate(50, Person())
    turning = samples * np.exp(2j * np.pi * offset_hz * np.arange(len(samples)) / RATE)

    records = vitals.analyze(turning, RATE, CARRIER)

    assert_right(records, truth, 40)


@pytest.mark.parametrize("wiring", [1, 1j, 1 + 1j])
def test_a_dead_or_doubled_channel_is_read_as_one_mixer(wiring):
    samples, truth = simulate(35, Person())

    records = vitals.analyze(wiring * samples.real + 0j, RATE, CARRIER)

    assert_right(records, truth, 30)
