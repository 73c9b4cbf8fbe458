"""Fits a model of breathing and subtracts it (Boric-Lubecke et al. 2008, [0076])."""

import numpy as np

from ...core.arrays import Complex, Real, Samples
from ...dsp.windows import smooth
from .peaks import WAVE_RATE, Breaths

_TOP_HZ = 3.0
_MAX_HARMONICS = 10
_SWAY_S = 4.0
_QUICKEST_CHANGE_S = 2.0  # Depth and timing may not change faster, or they would fit beats.
_N_ROUNDS = 3


def without_breathing(x: Samples, breaths: Breaths) -> Samples:
    """Take one repeated breath, stretched and scaled to each real one, and sway out of x.

    x, real or complex, is sampled at the last of breaths.wave_times. Unlike a filter, this
    removes breathing's harmonics from inside the heart's band.
    """
    t, wave = breaths.wave_times[-len(x) :], breaths.wave[-len(x) :]
    x, wave = x - x.mean(), wave - wave.mean()
    sway = _bumps(t, _SWAY_S)
    peaks = breaths.times
    if len(peaks) < 3:
        return x - sway @ _least_squares(sway, x)

    # The rhythm is carried on past the first and the last breath.
    before, after = peaks[1] - peaks[0], peaks[-1] - peaks[-2]
    knots = np.concatenate([[peaks[0] - 99 * before], peaks, [peaks[-1] + 99 * after]])
    counts = np.concatenate([[-99], np.arange(len(peaks)), [len(peaks) + 98]])
    phase, depth = 2 * np.pi * np.interp(t, knots, counts), np.ones(len(t))
    phase = smooth(phase, 0.2 * breaths.period_s * WAVE_RATE)
    orders = np.arange(1, int(np.clip(_TOP_HZ * breaths.period_s, 2, _MAX_HARMONICS)) + 1)
    bumps = _bumps(t, max(_QUICKEST_CHANGE_S, breaths.period_s / 2))

    def basis() -> tuple[Complex, Real]:
        harmonics = np.exp(1j * phase).repeat(len(orders)).reshape(len(t), -1).cumprod(axis=1)
        return harmonics, np.column_stack([(depth[:, None] * harmonics).view(float), sway])

    # Gauss-Newton: fit the shape, and then how each breath's depth and timing depart from it.
    for _ in range(_N_ROUNDS):
        harmonics, model = basis()
        weights = _least_squares(model, wave)[: 2 * len(orders)].copy().view(complex)
        terms = harmonics * weights.conj()
        shape, slope = terms.real.sum(axis=1), -depth * (terms.imag * orders).sum(axis=1)
        scale = shape.std() or 1.0
        changes = np.column_stack(
            [bumps * shape[:, None] / scale, bumps * slope[:, None] / scale, sway]
        )
        steps = _least_squares(changes, (wave - depth * shape) / scale, 1e-4)
        deeper, later = (bumps @ part for part in np.split(steps[: 2 * bumps.shape[1]], 2))
        depth, phase = depth + deeper, phase + np.clip(later, -0.5, 0.5)
    _, model = basis()
    return x - model @ _least_squares(model, x)


def _bumps(t: Real, spacing_s: float) -> Real:
    """Overlapping Gaussians, from which any curve that is smooth on that scale can be made."""
    centres = np.arange(t[-1] + spacing_s, t[0] - 2 * spacing_s, -spacing_s)
    return np.exp(-0.5 * ((t[:, None] - centres) / (0.9 * spacing_s)) ** 2)


def _least_squares(basis: Real, x: Samples, ridge: float = 1e-9) -> Samples:
    gram = basis.T @ basis
    return np.linalg.solve(gram + ridge * len(x) * np.eye(len(gram)), basis.T @ x)
