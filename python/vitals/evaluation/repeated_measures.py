"""Agreement over participants who each give any number of differences.

The limits are those of Bland and Altman 2007, J. Biopharm. Stat. 17:571, for a true value that
varies: a one-way analysis of variance splits the differences into a part between participants and
a part within them. Every figure is a function of sums over participants, so resampling is cheap.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.stats import norm
from scipy.stats import t as student

from ..core.arrays import Real

FIGURES = "coverage", "error", "bias", "lower_limit", "upper_limit"
FEWEST_PARTICIPANTS = 10
RESAMPLES, SEED = 2000, 0
_TAIL = 0.025
_ROUNDING = 1e-6  # A smaller standard error is none.


class Sample(NamedTuple):
    """One participant's."""

    differences: Real
    compared_s: float  # The time that the differences stand for.
    reference_s: float  # The time in which the reference had a value.


def estimates(samples: Sequence[Sample]) -> Real:
    """In the order of FIGURES. Unknown is NaN."""
    return _figures(_terms(samples).sum(axis=0))


def intervals(samples: Sequence[Sample]) -> Real:
    """The two ends of each figure's 95 % interval, from resampling whole participants.

    Plain percentiles are too narrow for a few dozen people. So the resampled figures are
    studentised, with jackknife errors. Coverage often has no spread to divide by, and takes
    percentiles that are widened as Student's t widens a normal interval.
    """
    terms = _terms(samples)
    n, ends = len(terms), np.full((len(FIGURES), 2), np.nan)
    if n < FEWEST_PARTICIPANTS:
        return ends
    draws = np.random.default_rng(SEED).integers(n, size=(RESAMPLES, n))
    value, error = _with_error(terms)
    parts = [_with_error(terms[some]) for some in np.array_split(draws, 1 + n // 50)]
    values, errors = (np.concatenate(part) for part in zip(*parts, strict=True))
    wide_tail = norm.cdf(np.sqrt(n / (n - 1)) * student.ppf(_TAIL, n - 1))
    n_compared = sum(len(sample.differences) > 0 for sample in samples)
    for i, name in enumerate(FIGURES):
        if name == "coverage":
            ends[i] = np.nanquantile(values[:, i], [wide_tail, 1 - wide_tail])
        elif n_compared >= FEWEST_PARTICIPANTS and error[i] > _ROUNDING:
            is_known = errors[:, i] > _ROUNDING
            pivots = (values[is_known, i] - value[i]) / errors[is_known, i]
            ends[i] = value[i] - error[i] * np.quantile(pivots, [1 - _TAIL, _TAIL])
    ends[FIGURES.index("error")] = np.maximum(ends[FIGURES.index("error")], 0)
    ends[np.ptp(ends, axis=1) < _ROUNDING] = np.nan  # That all were alike does not make it certain.
    return ends


def _terms(samples: Sequence[Sample]) -> Real:
    rows = []
    for d, compared_s, reference_s in samples:
        n, mean = len(d), d.mean() if len(d) else 0.0
        sums = np.abs(d).sum(), n * mean, n * mean**2, np.sum((d - mean) ** 2)
        rows.append((compared_s, reference_s, n > 0, n, n**2, *sums))
    return np.array(rows, float).reshape(-1, 9)


def _figures(sums: Real) -> Real:
    compared_s, reference_s, people, n, n_squared, *rest = np.moveaxis(sums, -1, 0)
    size, total, of_means, about_means = rest
    with np.errstate(divide="ignore", invalid="ignore"):
        bias = total / n
        within = np.where(n > people, about_means / (n - people), 0)
        between = (of_means - n * bias**2) / (people - 1)
        divisor = (n**2 - n_squared) / ((people - 1) * n)
        # The second part is negative if conditions differ more than people do. Taking it as zero
        # would overstate the sum, which cannot be negative but for rounding.
        variance = np.abs(within + np.where(people > 1, (between - within) / divisor, 0))
        spread = np.where(n > 1, 1.96 * np.sqrt(variance), np.nan)
        figures = compared_s / reference_s, size / n, bias
    return np.stack([*figures, bias - spread, bias + spread], axis=-1)


def _with_error(terms: Real) -> tuple[Real, Real]:
    """The figures, and their standard errors from leaving out one participant at a time."""
    sums = terms.sum(axis=-2, keepdims=True)
    with np.errstate(invalid="ignore"):
        error = np.sqrt(terms.shape[-2] - 1) * _figures(sums - terms).std(axis=-2)
    return _figures(sums)[..., 0, :], error
