"""Fits the jointed body to a few strides of echoes, by Fisher scoring from coarse to fine."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import linalg

from ...core.arrays import Real
from ..radar import Radar
from .likelihood import Score
from .model import KINDS, SEGMENTS, Course, LimbModel
from .windows import Detail, Stretch, Windows

_KIND_OF = np.array([KINDS.index(segment.name) for segment in SEGMENTS])
_POWERS = np.array([segment.power for segment in SEGMENTS])
_COARSE, _MEDIUM, _FINE = Detail(0.7, 31), Detail(0.6, 35), Detail(0.35, 42)
_FEWEST_WINDOWS = 8
_SHIFTS = np.linspace(-0.1, 0.1, 9)  # In strides. People differ in when a foot is fastest.
_USUAL_SWING, _ARM_SWINGS = 0.4, (0.0, 0.4, 0.8, 1.25)
_WEIGHT = 0.3  # Of the likelihood: the windows overlap, and the model is not exact.
_STEP, _DAMPING = 1.15, 1.0  # The information overstates the curvature far from the peak.
_POWER_STEP, _POWER_LEEWAY = 0.3, 3.0


class Fit(NamedTuple):
    unknowns: Real
    textbook: Real  # What the unknowns are drawn toward.
    powers: Real  # For each segment, as a share of the whole echo.
    score: Score
    merit: float  # The logarithm of its probability.
    curvature: Real  # The inverse covariance of the unknowns that were fitted.


class Body(NamedTuple):
    model: LimbModel
    windows: Windows  # Those on which the fit was scored.
    fit: Fit
    rivals: list[Fit]  # From other guesses of the arms' swing.


def fitted_body(stretch: Stretch, course: Course, radar: Radar) -> Body | None:
    """The legs come first, or the arms would be bent to explain them."""
    coarse, medium, fine = (Windows(stretch, radar, d) for d in (_COARSE, _MEDIUM, _FINE))
    if len(fine.t) < _FEWEST_WINDOWS:
        return None
    model = LimbModel(course)

    def likelihood(shift: float) -> float:
        textbook = model.textbook(_USUAL_SWING, shift)
        return coarse.score(model, textbook, _POWERS, 0.3 + coarse.noise).likelihood.sum()

    model = LimbModel(replace(course, phase=course.phase + max(_SHIFTS, key=likelihood)))
    textbook = model.textbook(_USUAL_SWING)
    legs = _improved(model, coarse, textbook, textbook, _POWERS, 0.1, model.n_even, 4)
    legs = _improved(model, medium, *legs[:3], 0.1, model.n_periodic, 6)
    rivals = []
    for textbook in map(model.textbook, _ARM_SWINGS):
        start = np.where(model.is_of_arms, textbook, legs.unknowns), textbook, _POWERS
        rivals.append(_improved(model, medium, *start, 2 * legs.score.noise, model.n_periodic, 3))
    best = max(rivals, key=lambda fit: fit.merit)
    best = _improved(model, fine, *best[:3], 0.1, model.n_periodic, 3)
    best = _improved(model, fine, *best[:3], best.score.noise, len(textbook), 3)
    return Body(model, fine, best, rivals)


class _ChainRule:
    """Carries a score's derivatives from the segments to the first n_free unknowns."""

    def __init__(self, model: LimbModel, windows: Windows, n_free: int) -> None:
        changes = windows.changes(model, n_free).reshape(-1, n_free)
        shares = model.shares[: len(SEGMENTS), :n_free].astype(np.float32)
        self._slopes = (changes[:, None] * shares).reshape(len(windows.t), -1, n_free)
        # Most unknowns leave a segment alone, so each takes only its own into the costly product.
        self._own = [np.flatnonzero(row) for row in shares]
        self._each = [(row[row != 0] * changes[:, row != 0]).T for row in shares]

    def slope(self, score: Score) -> Real:
        return score.slope.ravel() @ self._slopes.reshape(score.slope.size, -1)

    def curvature(self, score: Score) -> Real:
        n = self._slopes.shape[-1]
        halfway = (score.curvature @ self._slopes).reshape(-1, len(SEGMENTS), n)
        total = np.zeros((n, n), np.float32)
        for segment, own in enumerate(self._own):
            total[own] += self._each[segment] @ halfway[:, segment]
        return total


def _improved(
    model: LimbModel,
    windows: Windows,
    unknowns: Real,
    textbook: Real,
    powers: Real,
    noise: Real | float,
    n_free: int,
    n_rounds: int,
) -> Fit:
    """The first n_free unknowns are fitted."""
    unknowns = unknowns.copy()
    chain = _ChainRule(model, windows, n_free)
    rules = model.rules[:, :n_free]
    known = np.eye(n_free) + rules.T @ rules
    score = windows.score(model, unknowns, powers, np.asarray(noise))
    for _ in range(n_rounds):
        curvature = known + _WEIGHT * chain.curvature(score)
        slope = _WEIGHT * chain.slope(score) - (unknowns - textbook)[:n_free]
        slope += (model.ruled - model.rules @ unknowns) @ rules
        damped = linalg.cho_factor(curvature + _DAMPING * np.eye(n_free), lower=True)
        unknowns[:n_free] += _STEP * linalg.cho_solve(damped, slope)
        seen, expected = (np.bincount(_KIND_OF, x.sum(0)) for x in (score.seen, score.expected))
        powers = powers * (seen / expected)[_KIND_OF] ** _POWER_STEP
        powers = np.clip(powers, _POWERS / _POWER_LEEWAY, _POWERS * _POWER_LEEWAY)
        score = windows.score(model, unknowns, powers, score.noise)
    strays = np.r_[unknowns - textbook, model.ruled - model.rules @ unknowns]
    merit = _WEIGHT * score.likelihood.sum() - strays @ strays / 2
    return Fit(unknowns, textbook, powers, score, merit, curvature)
