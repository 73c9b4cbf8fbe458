"""Says when a fitted limb is really told by the echoes, and not just by the textbook walk."""

import numpy as np
from scipy import linalg

from ..core.arrays import Mask, Real
from .limb_fit import Body
from .limb_model import SEGMENTS, witnesses
from .tracks import PARTS

_MOST_DOUBT_M_S = {"torso": 0.1, "knee": 0.15, "foot": 0.15, "hand": 0.13}
_NEAR_S = 0.3
_FARTHEST_S = 0.12  # From a window.
_LEAST_EVIDENCE = 6.0  # The logarithm of the odds that there is an echo on a limb's path.
_MOST_LEFT = 0.15  # Of the whole echo, unexplained.
_LEAST_SWING = 0.2  # A hand's, rms in walking speeds. One that swings less is lost in the trunk.
_RIVAL_MERIT = 4.0


def is_told(body: Body, t: Real, has_range: bool) -> Mask:
    """[t, PARTS]."""
    model, windows, fit, _ = body
    apart_s = np.abs(np.subtract.outer(t, windows.t))
    near = np.exp(-0.5 * (apart_s / _NEAR_S) ** 2) + 1e-300
    left = near @ (fit.score.noise - 1.5 * windows.noise) / near.sum(axis=1)
    is_explained = (apart_s.min(axis=1) < _FARTHEST_S) & (left < _MOST_LEFT)

    kinds = [part.partition("_")[0] for part in PARTS]
    evidence = near @ fit.score.evidence @ witnesses()
    is_seen = evidence > _LEAST_EVIDENCE
    is_sure = _doubt_m_s(body, t) < [_MOST_DOUBT_M_S[kind] for kind in kinds]

    velocities = model.velocities_m_s(fit.unknowns, t)
    swings = np.std(velocities - velocities[:, :1], axis=0) / np.abs(velocities[:, 0]).mean()
    # A hand has much the same velocity as the opposite knee, and only range tells them apart.
    is_free = (swings > _LEAST_SWING) & (is_sure.mean(axis=0) > 0.5) & has_range
    is_free &= evidence.mean(axis=0) > 3 * _LEAST_EVIDENCE
    stands_out = is_free | [kind != "hand" for kind in kinds]
    return is_explained[:, None] & is_seen & is_sure & stands_out


def _doubt_m_s(body: Body, t: Real) -> Real:
    """The fit's standard error, with the spread of the rivals that are about as likely."""
    model, _, fit, rivals = body
    factor = linalg.cholesky(fit.curvature, lower=True)
    slopes = model.shares[len(SEGMENTS) :] * model.curves_m(t, 1)[:, None]
    whitened = linalg.solve_triangular(factor, slopes.reshape(-1, len(factor)).T, lower=True)
    variance = np.sum(whitened**2, axis=0).reshape(len(t), -1)

    merits = np.array([rival.merit for rival in rivals])
    odds = np.exp((merits - merits.max()) / _RIVAL_MERIT)
    guesses = np.array([model.velocities_m_s(rival.unknowns, t) for rival in rivals])
    apart = np.average((guesses - guesses[merits.argmax()]) ** 2, axis=0, weights=odds)
    return np.sqrt(variance + apart.mean(axis=0))
