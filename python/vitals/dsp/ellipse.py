"""Fits the ellipse that a receiver with unequal I and Q draws (Yavari 2015, 3.5).

Points are complex. The ellipse is centre + radius * (cos(x) + j * gain * sin(x + phase)).
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import least_squares

from ..core.arrays import Complex, Real

_N_BLOCKS = 24
_N_BINS = 72


@dataclass(frozen=True)
class Ellipse:
    centre: complex
    radius: float
    gain: float
    phase_rad: float
    share: float  # Of a turn, that the points cover.
    middle_rad: float  # The x in the middle of that.
    one_way: float  # The share of the travel along it that is not undone.
    noise: float  # Over its shorter half axis, as is
    scatter: float  # how far the points lie from it beyond that.
    gain_error: float  # Standard errors: a share, and radians.
    phase_error_rad: float


def fit_ellipse(points: Complex) -> Ellipse | None:
    """Algebraically, and from there geometrically. Points in order of time; None if none fits."""
    origin, scale = points.mean(), points.std()
    if len(points) < 2 * _N_BLOCKS or not scale:
        return None
    points = (points - origin) / scale
    if (start := _algebraic(points)) is None:
        return None
    noise = _noise_covariance(points)
    # Distances are measured where the noise is round, and of unit power.
    whitener = np.linalg.inv(np.linalg.cholesky(noise))
    xy = points.view(float).reshape(-1, 2)
    fit = least_squares(
        lambda values: _distances(values, xy, whitener)[0],
        start,
        lambda values: _distances(values, xy, whitener)[1],
        bounds=([-np.inf, -np.inf, 1e-3, 0.05, -1.5], [np.inf, np.inf, 1e3, 20, 1.5]),
        x_scale="jac",
        max_nfev=30,
    )
    x, y, radius, gain, phase = fit.x
    rounded = (xy - fit.x[:2]) @ np.linalg.inv(_axes(fit.x)).T
    angles = np.arctan2(rounded[:, 1], rounded[:, 0])
    travel = np.diff(np.unwrap(angles)[::4])
    # The noise is measured along the shorter axis, where it matters.
    ways, halves, _ = np.linalg.svd(_axes(fit.x))
    noise_share = np.sqrt(ways[:, 1] @ noise @ ways[:, 1]) / halves[1]
    errors = _standard_errors(fit.fun, fit.jac)
    return Ellipse(
        origin + scale * complex(x, y),
        scale * radius,
        gain,
        phase,
        *_coverage(angles),
        abs(travel.sum()) / np.abs(travel).sum(),
        noise_share,
        noise_share * np.sqrt(max(0.0, np.mean(fit.fun**2) - 1)),
        errors[3] / gain,
        errors[4],
    )


def _algebraic(points: Complex) -> Real | None:
    """The direct fit (Fitzgibbon, Pilu and Fisher 1999), as centre, radius, gain and phase."""
    x, y = points.real, points.imag
    squares = np.column_stack([x * x, x * y, y * y])
    linear = np.column_stack([x, y, np.ones_like(x)])
    explained = np.linalg.lstsq(linear, squares, rcond=None)[0]
    rest = squares - linear @ explained
    options = np.linalg.eig((rest.T @ rest)[::-1] * [[0.5], [-1], [0.5]])[1].real
    is_ellipse = 4 * options[0] * options[2] - options[1] ** 2 > 1e-9
    if not is_ellipse.any():
        return None
    conic = options[:, is_ellipse.argmax()]
    conic = conic / conic[0]
    _, b, c = conic
    d, e, f = -explained @ conic
    centre = np.linalg.solve([[2, b], [b, 2 * c]], [-d, -e])
    sine = -b / (2 * np.sqrt(c))
    squared = -(f + (d * centre[0] + e * centre[1]) / 2) / (1 - sine**2)
    if not 1e-6 < squared < 1e6 or not 0.05 < c**-0.5 < 20 or abs(sine) > np.sin(1.5):
        return None
    return np.array([*centre, np.sqrt(squared), c**-0.5, np.arcsin(sine)])


def _axes(values: Real) -> Real:
    """What turns (cos(x), sin(x)) into a point, from the centre."""
    radius, gain, phase = values[2:]
    return radius * np.array([[1, 0], [gain * np.sin(phase), gain * np.cos(phase)]])


def _distances(values: Real, xy: Real, whitener: Real) -> tuple[Real, Real]:
    """From each point to the ellipse, and their derivatives."""
    axes, offsets = whitener @ _axes(values), (xy - values[:2]) @ whitener.T
    rounded = offsets @ np.linalg.inv(axes).T
    angles = np.arctan2(rounded[:, 1], rounded[:, 0])
    for _ in range(6):
        units = np.column_stack([np.cos(angles), np.sin(angles)])
        misses, tangents = offsets - units @ axes.T, units[:, ::-1] * [-1, 1] @ axes.T
        speeds = np.hypot(*tangents.T)
        feet, angles = angles, angles + np.clip(np.sum(misses * tangents, 1) / speeds**2, -0.3, 0.3)
    normals = tangents[:, ::-1] * [1, -1] / speeds[:, None]
    # Noise along a bent line puts points outside it, by half its curvature.
    bias = np.minimum(np.linalg.det(axes) / speeds**3 / 2, 0.5)
    radius, gain, phase = values[2:]
    (across_i, across_q), sines = (normals @ whitener).T, np.sin(feet + phase)
    by_radius = across_i * units[:, 0] + across_q * gain * sines
    by_gain, by_phase = across_q * radius * sines, across_q * radius * gain * np.cos(feet + phase)
    slopes = np.column_stack([across_i, across_q, by_radius, by_gain, by_phase])
    return np.sum(misses * normals, axis=1) - bias, -slopes


def _noise_covariance(points: Complex) -> Real:
    """From fourth differences, in which smooth movement is gone, and without their outliers."""
    jitters = np.diff(points, 4) / np.sqrt(70)
    sizes = np.abs(jitters)
    kept = jitters[sizes <= 5 * np.median(sizes)]
    covariance = np.cov(kept.real, kept.imag)
    return covariance + (1e-3 * np.trace(covariance) + 1e-14) * np.eye(2)


def _coverage(angles: Real) -> tuple[float, float]:
    counts, edges = np.histogram(angles, _N_BINS, (-np.pi, np.pi))
    is_covered = counts > 0.05 * np.median(counts[counts > 0])
    middles = (edges[1:] + edges[:-1])[is_covered] / 2
    return float(is_covered.mean()), float(np.angle(np.exp(1j * middles).sum()))


def _standard_errors(distances: Real, slopes: Real) -> Real:
    """By a jackknife over stretches of time, since drift makes neighbours err alike."""
    blocks = list(zip(*(np.array_split(x, _N_BLOCKS) for x in (distances, slopes)), strict=True))
    gram = slopes.T @ slopes
    shifts = [np.linalg.pinv(gram - s.T @ s, 1e-14) @ (s.T @ d) for d, s in blocks]
    return np.sqrt(np.sum(np.square(shifts), axis=0))
