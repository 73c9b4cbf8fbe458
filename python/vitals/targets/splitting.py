"""Splits one channel between two people who share it.

One body draws one track in the I/Q plane, so its place across the track follows from its place
and speed along it. A second body adds a movement of its own, in a direction of its own. Short
tracks are nearly straight, and I and Q are then two mixtures that can be separated.
"""

from dataclasses import replace

import numpy as np

from .._native import unexplained
from ..core.arrays import Real
from ..dsp.blind_separation import as_real, joint_signatures
from ..dsp.noise import noise_scales
from ..dsp.windows import block_means, changes_of, smooth, variance
from .trace import TRACE_RATE, Trace

STRAIGHT_HZ = 6e9  # Above this, a breath draws too long an arc for two to be split.

_WINDOW_S = 30
_RATE, _SPLIT_RATE = 20, 50
_SWAY = 2.5 * _RATE
_EDGE = 6
_APART, _OWN = 0.5, 0.8  # The sine of an angle, and a share of power.
_ALL_TERMS = 8
_MAIN_TERMS = 4  # More would explain much of a stranger by chance.
_LINE_BLUR = 0.2 * _RATE
_THIN = 0.008  # A line's width over its length. A breath of 1 mm at 2.4 GHz bends more.
_TINY = 1e-300


def arc_residual_db(trace: Trace) -> float:
    """What no one track explains, over all movement at the pace of breathing."""
    along, across = (_slow(x[-_WINDOW_S * TRACE_RATE :]) for x in (trace.movement, trace.across))
    across_power, along_power, rest = unexplained(across, along, _ALL_TERMS, _SWAY, _EDGE)
    return float(10 * np.log10(rest / (along_power + across_power + _TINY) + _TINY))


def is_on_a_line(trace: Trace) -> bool:
    """Whether I and Q hold one signal between them, as from one mixer. Any echo's track bends."""
    x = block_means(trace.signal[-_WINDOW_S * TRACE_RATE :].astype(complex), TRACE_RATE // _RATE)
    x -= x.sum() / len(x)
    x *= np.exp(-0.5j * np.angle(x.dot(x)))
    along, across = (variance(smooth(part, _LINE_BLUR)[_EDGE:-_EDGE]) for part in (x.real, x.imag))
    noise = variance(np.diff(x.imag, 2)) / 6 / (2 * np.sqrt(np.pi) * _LINE_BLUR)
    return bool(across < _THIN**2 * along or across < min(2 * noise, 0.02 * along))


def _slow(x: Real) -> Real:
    return smooth(block_means(x, TRACE_RATE // _RATE), 0.08 * _RATE)


def _is_its_own(x: Real, other: Real) -> bool:
    """Whether little of a movement is a smooth function of another."""
    power, _, rest = unexplained(x, other, _MAIN_TERMS, _SWAY, _EDGE)
    return rest > _OWN * power


class Splitter:
    """The two parts keep their order from one fit to the next."""

    def __init__(self) -> None:
        self._directions: Real | None = None

    def fit(self, trace: Trace) -> None:
        slow = block_means(trace.signal.astype(complex), TRACE_RATE // _SPLIT_RATE)[:, None]
        slow -= slow.mean()
        window = as_real(np.sqrt(2) * noise_scales(slow) * slow)
        directions = joint_signatures(window, _SPLIT_RATE, 2)
        directions /= np.linalg.norm(directions, axis=0)
        powers = np.var(changes_of(window, _SPLIT_RATE) @ np.linalg.pinv(directions).T, axis=0)
        if self._directions is None:
            is_swapped = powers[1] > powers[0]
        else:
            alike = np.abs(self._directions.T @ directions)
            is_swapped = np.trace(alike[::-1]) > np.trace(alike)
        self._directions = directions[:, ::-1] if is_swapped else directions

    def is_clean(self, trace: Trace) -> bool:
        """Whether the directions lie well apart, and neither part holds much of the other."""
        assert self._directions is not None
        slow = [_slow(part.movement) for part in self.parts(trace)]
        return abs(np.linalg.det(self._directions)) > _APART and all(
            _is_its_own(x, other) for x, other in (slow, slow[::-1])
        )

    def parts(self, trace: Trace) -> list[Trace]:
        assert self._directions is not None
        movements = np.linalg.pinv(self._directions) @ as_real(trace.signal[:, None]).T
        return [
            replace(
                trace,
                movement=movement,
                across=np.zeros_like(movement),
                is_wound=False,
                arc=None,
                steady=movement + 0j,
            )
            for movement in movements
        ]
