"""Fits a model of breathing and subtracts it (Boric-Lubecke et al. 2008, [0076])."""

import numpy as np
from scipy.interpolate import PchipInterpolator

from ..core.arrays import Samples
from .breathing import Breaths

_TOP_HZ = 3.0
_MAX_HARMONICS = 10
_SWAY_S = 4.0


def without_breathing(x: Samples, breaths: Breaths) -> Samples:
    """Take one repeated breath, stretched and scaled to each real one, and sway out of x.

    x, real or complex, is sampled at the last of breaths.wave_times. Unlike a filter, this
    removes breathing's harmonics from inside the heart's band.
    """
    t = breaths.wave_times[-len(x) :]
    span = (t - t.mean()) / (t[-1] - t[0]) * 2
    basis = np.polynomial.legendre.legvander(span, int((t[-1] - t[0]) / _SWAY_S) + 1)
    peaks = breaths.times
    if len(peaks) >= 3:
        # The rhythm is carried on past the first and the last breath.
        before, after = peaks[1] - peaks[0], peaks[-1] - peaks[-2]
        knots = np.concatenate([[peaks[0] - 99 * before], peaks, [peaks[-1] + 99 * after]])
        counts = np.concatenate([[-99], np.arange(len(peaks)), [len(peaks) + 98]])
        phase = 2 * np.pi * PchipInterpolator(knots, counts)(t)
        depth = np.interp(t, peaks, breaths.depths / breaths.depths.mean())
        orders = np.arange(1, int(np.clip(_TOP_HZ * breaths.period_s, 2, _MAX_HARMONICS)) + 1)
        waves = depth[:, None] * np.exp(1j * np.outer(phase, orders))
        basis = np.column_stack([basis, waves.view(float)])
    gram = basis.T @ basis
    return x - basis @ np.linalg.solve(gram + 1e-9 * len(t) * np.eye(len(gram)), basis.T @ x)
