"""Simulated rooms in front of an array, and mixtures whose answers are known."""

import numpy as np
from gnuradio import vitals
from gnuradio.vitals.simulation.array import array_samples_of, array_truth_of
from gnuradio.vitals.simulation.scenes import ArrayScene, ArrayVisitor
from support import SPEED_OF_LIGHT, rate_errors, readings

RATE, CARRIER = 100, 2.4e9
SPACING = SPEED_OF_LIGHT / CARRIER / 2
LEFT = {"angle_deg": -35, "heart_bpm": 62, "breath_bpm": 12}
MIDDLE = {"angle_deg": 0, "heart_bpm": 77, "breath_bpm": 15, "range_m": 1.4}
RIGHT = {"angle_deg": 40, "heart_bpm": 95, "breath_bpm": 19, "range_m": 1.2}
UNEQUAL = (1, 0.6j, -1.3, 0.8 - 0.5j)


def room(duration_s, *people, **radar):
    """The samples, and each person's truth."""
    visitors = tuple(ArrayVisitor(**person) for person in people)
    scene = ArrayScene(people=visitors, **{"samp_rate": RATE, "carrier_hz": CARRIER} | radar)
    samples = np.concatenate(list(array_samples_of(scene, duration_s)))
    return samples, array_truth_of(scene, duration_s)["subjects"]


def analysed(samples, **options):
    return vitals.analyze_array(samples, RATE, CARRIER, **{"spacing_m": SPACING} | options)


def by_subject(records, start=0, end=np.inf):
    people = {}
    for reading in readings(records, start, end):
        people.setdefault(reading["subject"], []).append(reading)
    return people


def reads(own, truth, coverage=0.9):
    """Whether these readings have this person's rates, and no wrong ones."""
    for name, most in ("heart", 3), ("breath", 1.5):
        errors = np.abs(rate_errors(own, truth, name))
        if np.isfinite(errors).mean() < coverage or (errors > most).any():
            return False
    return True


def owners(records, truths, start, end=np.inf):
    """For each person, the readings of the one subject that has their rates."""
    subjects = by_subject(records, start, end).values()
    assert len(subjects) == len(truths)
    matches = [[own for own in subjects if reads(own, truth)] for truth in truths]
    assert [len(match) for match in matches] == [1] * len(truths)
    return [match[0] for match in matches]


def steering(angles_deg, n_antennas=4):
    """From the path difference, half a wavelength times the sine."""
    return np.exp(1j * np.pi * np.outer(np.arange(n_antennas), np.sin(np.radians(angles_deg))))


def noise(rng, n, width):
    return rng.standard_normal((n, 2 * width)).view(complex) / np.sqrt(2)


def heartbeat(rng, n, samp_rate, bpm):
    """A real signal of unit power whose phase wanders, as a heart's fundamental does."""
    phase = np.cumsum(2 * np.pi * bpm / 60 / samp_rate + rng.normal(0, 0.3 / samp_rate**0.5, n))
    return np.sqrt(2) * np.cos(phase + rng.uniform(0, 2 * np.pi))
