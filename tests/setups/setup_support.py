"""Simulated set-ups through their stages, and how good the result is. The benchmark shares it."""

import numpy as np
from gnuradio import vitals
from gnuradio.vitals.frontends.setups.registry import scene_choice, step_of, text_for
from support import SPEED_OF_LIGHT, rate_errors, readings

SETTLE_S = 25
# For each way of cancelling: a scene with 5 mm RMS of shake or 8 mm of sway, and it at rest.
NODE = "bistatic:transmitter=handheld,offset=0,linewidth=0"  # One antenna alone then works too.
UNSTEADY = {
    "wall": ("handheld", "handheld:shake_mm=0"),
    "node": (NODE, f"{NODE},shake_mm=0"),
    "back": ("sway:view=back", "sway:view=back,sway_mm=0"),
    "abdomen": ("sway:view=abdomen", "sway:view=abdomen,sway_mm=0"),
}


class Trial:
    def __init__(self, setup, duration_s, **room):
        kind, fields = scene_choice(setup)
        if fields.get("offset_hz") == 0:  # Without an offset, a slow stream is enough.
            room = {"samp_rate": 250} | room
        self.scene, self._setup = kind(**fields, **room), setup
        self.samples = np.concatenate(list(self.scene.samples(duration_s)))
        self.subjects = self.scene.truth(duration_s)["subjects"]

    def stage(self, setup=None):
        scene, text = self.scene, setup or text_for(self._setup, self.scene)
        return step_of(text, scene.samp_rate, scene.if_freq, len(scene.roles))

    def channels(self):
        return self.stage().process(self.samples)

    def readings(self, setup=None, start=SETTLE_S):
        stage = self.stage(setup)
        channel = stage.process(self.samples)[:, 0]
        return readings(vitals.analyze(channel, stage.out_rate, self.scene.carrier_hz), start)

    def plain_readings(self):
        """From the first antenna alone."""
        scene = self.scene
        records = vitals.analyze(self.samples[:, 0], scene.samp_rate, scene.carrier_hz)
        return readings(records, SETTLE_S)


def tally(some_readings, truth):
    """The shares of right and of wrong breathing rates, and then of heart rates."""
    breath, heart = (np.abs(rate_errors(some_readings, truth, n)) for n in ("breath", "heart"))
    return np.mean([breath <= 2, breath > 2, heart <= 5, heart > 5], axis=1)


def n_rates(some_readings):
    return sum(bool(r["breath_rate_bpm"] or r["heart_rate_bpm"]) for r in some_readings)


def removed_db(name, duration_s, seed):
    """The power that the same scene at rest does not explain, before over after."""
    trial, rest = (Trial(setup, duration_s, seed=seed) for setup in UNSTEADY[name])
    stage = trial.stage()
    after = stage.process(trial.samples)[:, 0]
    if name == "node":  # Its channel counts in units of the reference.
        after = after * np.abs(trial.samples[:, 1]).mean()
    before, at_rest = (
        vitals.kernel.ddc(stage.samp_rate, 0, stage.out_rate).process(x.samples[:, 0])
        for x in (trial, rest)
    )
    span = np.arange(round(10 * stage.out_rate), min(len(after), len(before)))
    # After a stretch that is withheld, the output starts anew. Take the longest whole one.
    span = max(np.split(span, np.flatnonzero(np.isnan(after[span]))), key=len)[1:]
    before, after = (_unexplained(x[span], at_rest[span]) for x in (before, after))
    return 10 * np.log10(before / after)


def _unexplained(signal, pattern):
    """A cubic allows for the second view's breathing, which lengthens or shortens the arc."""
    powers = np.vander((pattern.astype(complex) - pattern.mean()) / pattern.std(), 4)
    weights = np.linalg.lstsq(powers, signal, rcond=None)[0]
    return np.var(signal - np.einsum("nk,k->n", powers, weights))


def angle_deg(channels):
    """Of the strongest mover, from the phase between neighbours half a wavelength apart."""
    moving = channels[np.isfinite(channels).all(axis=1)].astype(complex)
    moving -= moving.mean(axis=0)
    return np.degrees(np.arcsin(np.angle(np.sum(moving[:, 1:] * moving[:, :-1].conj())) / np.pi))


def two_carriers_db(low_hz, high_hz, seed):
    """How much sway, and how much breathing, is gone from the difference of two displacements."""

    def displacement_m(carrier_hz, sway_mm):
        room = {"carrier_hz": carrier_hz, "seed": seed}
        z = Trial(f"sway:sway_mm={sway_mm}", 40, **room).samples[:, 0].astype(complex)
        terms = np.column_stack([2 * z.real, 2 * z.imag, np.ones(len(z))])
        x, y, _ = np.linalg.lstsq(terms, np.abs(z) ** 2, rcond=None)[0]
        return np.unwrap(np.angle(z - x - 1j * y)) * SPEED_OF_LIGHT / (4 * np.pi * carrier_hz)

    chest, high, low = (displacement_m(*c) for c in ((high_hz, 0), (high_hz, 8), (low_hz, 8)))
    parts = np.column_stack([high - chest, chest, np.ones(len(chest))])
    return -20 * np.log10(np.abs(np.linalg.lstsq(parts, high - low, rcond=None)[0][:2]))
