"""The stride of Boulic, Magnenat-Thalmann and Thalmann (1990, The Visual Computer 6:344).

Everything follows from the relative velocity rv, in hip heights a second. Phases are in strides
since a heel struck, angles in degrees, and lengths in hip heights.
"""

import math

import numpy as np
from scipy.interpolate import PchipInterpolator

from ...core.arrays import Real

_SLOW, _FAST, _FASTEST = 0.5, 1.3, 3.0


def stride_s(rv: float) -> float:
    return 1.346 / math.sqrt(rv)


def support_share(rv: float) -> float:
    """For how much of a stride a foot is on the ground."""
    return 0.752 - 0.143 / stride_s(rv)


def trunk(rv: float, phase: Real) -> Real:
    """[phases, 7]: ahead, left and up; the lean, list and twist of the pelvis; the thorax's twist.

    The phase is the right leg's.
    """
    grown = 4 * rv * (1 - rv) if rv < _SLOW else 1.0
    turn = 2 * np.pi * phase
    drop = 3.32 * rv
    twist = 4 / 3 * rv, 1.5 * rv
    return np.column_stack(
        [
            0.021 * grown * np.sin(2 * turn + 4 * np.pi * (0.625 - support_share(rv))),
            -0.032 * grown * np.sin(turn - 0.2 * np.pi),
            0.015 * rv * (np.sin(2 * turn - 0.7 * np.pi) - 1),
            2 * grown * (1 - np.sin(2 * turn - 0.2 * np.pi)),
            _through(phase, (0, 0), (0.15, -drop), (0.5, 0), (0.65, drop)),
            4 * rv * np.cos(turn),
            _through(phase, (0.1, twist[0]), (0.4, -twist[1]), (0.6, -twist[0]), (0.9, twist[1])),
        ]
    )


def leg(rv: float, phase: Real) -> Real:
    """[phases, 3]: the flexion of hip, knee and ankle."""
    slow, fast = _ranges(rv)
    hip = [(0.5, -15 * slow), (0.9, 25 * slow + 6 * fast)]
    if fast > 0.01:
        hip.append((0.9 + 0.2 * fast, 25 + 5 * fast))
    knee = [
        (0.17 - 0.05 * fast, 3 + 22 * fast),
        (0.4, 3),
        (0.75 - 0.05 * fast, 70 * slow - 5 * fast),
        (1 - 0.03 * fast, 3 + 3 * fast),
    ]
    ankle = [
        (0, -3 + 5 * fast),
        (0.08, -3 - 15 * slow + 4 * fast),
        (0.5 - 0.1 * fast, -3 + 11 * slow - 3 * fast),
        (support_share(rv), -3 - 17 * slow - 8 * fast),
        (0.85, -3 + 5 * fast),
    ]
    return np.column_stack([_through(phase, *points) for points in (hip, knee, ankle)])


def arm(rv: float, phase: Real) -> Real:
    """[phases, 2]: the flexion of shoulder and elbow. The phase is that of the same side's leg."""
    slow, fast = _ranges(rv)
    middle = min(max((rv - _SLOW) / (_FAST - _SLOW), 0), 1)
    elbow = _through(
        phase,
        (0.05, 3 + 3 * slow + 8 * middle - 6 * fast),
        (0.5 + 0.01 * middle + 0.04 * fast, 3 + 17 * slow + 24 * middle + 26 * fast),
        (0.9 - 0.1 * fast, 3 + 5 * slow + 9 * middle - 6 * fast),
    )
    return np.column_stack([3 - 9.88 * rv * (0.5 + np.cos(2 * np.pi * phase)), elbow])


def _ranges(rv: float) -> tuple[float, float]:
    """How far rv is through the slow range and through the fast one."""
    return min(rv / _SLOW, 1), max((rv - _FAST) / (_FASTEST - _FAST), 0)


def _through(phase: Real, *points: tuple[float, float]) -> Real:
    """A periodic spline that does not overshoot its control points."""
    x, y = np.array(points, float).T
    spline = PchipInterpolator(np.concatenate([x + k for k in range(-2, 3)]), np.tile(y, 5))
    return np.asarray(spline(phase % 1))
