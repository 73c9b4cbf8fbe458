"""Scenes with one kind of trouble each, drawn from a seed. A benchmark shares them."""

import numpy as np
from gnuradio import vitals
from gnuradio.vitals.simulation.scenes import FLAWS, MOVERS, Person
from support import rate_errors, readings, simulate, true_rate

# Each field is drawn evenly from its range.
BODIES = {
    "infant": {
        "heart_bpm": (115, 160),
        "breath_bpm": (32, 55),
        "breath_mm": (1, 2.5),
        "heart_mm": (0.08, 0.15),
    },
    "athlete": {"heart_bpm": (38, 48), "breath_bpm": (6, 9), "breath_mm": (7, 11)},
    "bigeminy": {"heart_bpm": (62, 100), "bigeminy": (0.15, 0.35)},
    "fibrillation": {"irregularity": (0.15, 0.25)},
    "faint_beats": {"heart_mm": (0.03, 0.08), "sound_um": (0, 2)},
    "standing": {"sway_mm": (2, 8)},
}
RECEIVERS = {
    "coupling": {"coupling_hz": (0.05, 3)},
    "imbalance": {"iq_gain": (0.6, 1.5), "iq_phase_deg": (-30, 30)},
}
WITH_A_PERSON = *FLAWS, *RECEIVERS, *MOVERS, *BODIES
WITH_NOBODY = *FLAWS, *MOVERS
_USUAL = {"heart_bpm": (52, 115), "breath_bpm": (10, 24), "breath_mm": (3, 7), "range_m": (0.7, 1)}


def outcome(kind, seed, duration_s, has_person=True):
    """For breathing and the heart: the readings that have a rate, and those whose rate is wrong."""
    rng = np.random.default_rng([seed, *kind.encode()])

    def drawn(ranges):
        return {name: rng.uniform(*limits) for name, limits in ranges.items()}

    person = Person(**drawn(_USUAL | BODIES.get(kind, {}))) if has_person else None
    radio = drawn(RECEIVERS.get(kind, {})) | {
        "flaws": (kind,) * (kind in FLAWS),
        "movers": (kind,) * (kind in MOVERS),
        "carrier_hz": rng.choice([2.4e9, 5.8e9, 10.5e9, 24e9]),
    }
    samples, truth = simulate(duration_s, person, samp_rate=100, seed=seed, **radio)
    found = readings(vitals.analyze(samples, 100, radio["carrier_hz"]))

    result = {}
    for name in "breath", "heart":
        given = wrong = [reading for reading in found if reading[f"{name}_rate_bpm"]]
        if truth:
            errors = np.abs(rate_errors(given, truth, name))
            wrong = [r for r, e in zip(given, errors, strict=True) if e > _limit(r, truth, name)]
        result[name] = given, wrong
    return result


def _limit(reading, truth, name):
    return 3 if name == "breath" else max(5, 0.1 * true_rate(truth["beats"], reading["t"], 10))
