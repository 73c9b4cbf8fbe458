"""A jointed body whose motion is linear in some unknowns, each within about 1 of the textbook.

The phase counts strides, and is whole when foot a is fastest. Motion is given as the advance
toward the radar on the body's steady progress, so that it scales with speed and heading alike.
"""

from dataclasses import dataclass
from functools import cache
from typing import NamedTuple

import numpy as np
from scipy.interpolate import BSpline, CubicSpline, make_interp_spline

from ...core.arrays import Mask, Real
from ..walk import PARTS


class Segment(NamedTuple):
    """A scatterer, which lies between some parts. Its echo's power is a first guess."""

    name: str
    shares: dict[str, float]
    power: float
    from_hips_m: float


_SIDE = (
    Segment("thigh", {"torso": 0.5, "knee": 0.5}, 0.1, 0.3),
    Segment("shank", {"knee": 0.5, "foot": 0.5}, 0.05, 0.7),
    Segment("foot", {"foot": 1.0}, 0.01, 0.95),
    Segment("upper arm", {"torso": 0.82, "hand": 0.18}, 0.03, 0.3),
    Segment("forearm", {"torso": 0.38, "hand": 0.62}, 0.02, 0.2),
    Segment("hand", {"hand": 1.0}, 0.01, 0.3),
)
_TRUNK = (
    Segment("torso", {"torso": 1.0}, 0.3, 0.2),
    Segment("head", {"torso": 1.0}, 0.1, 0.6),
    Segment("pelvis", {"torso": 1.0}, 0.1, 0.0),
)
SEGMENTS = (*_TRUNK, *_SIDE, *_SIDE)
KINDS = tuple(segment.name for segment in (*_TRUNK, *_SIDE))
SIDES = np.array([1] * (len(_TRUNK) + len(_SIDE)) + [-1] * len(_SIDE))
_PART_SIDES = [(name.partition("_")[0], -1 if name.endswith("_b") else 1) for name in PARTS]
_LIMBS = "knee", "foot", "hand"

_HARMONICS = np.arange(1, 7)
# How far each harmonic of a part's velocity may be from the textbook walk, in walking speeds.
_SPREADS = {
    "torso": (0.02, 0.08, 0.01, 0.02),
    "knee": (0.2, 0.2, 0.1, 0.07, 0.04, 0.03),
    "foot": (0.15, 0.2, 0.15, 0.1, 0.07, 0.05),
    "hand": (0.3, 0.15, 0.05),
}
_OWN_SPREADS = 0.04, 0.04, 0.03, 0.02  # Of a segment, from the line between its parts.
# The view changes as the walker comes nearer, and the harmonics drift by this much.
_DRIFTS = {
    "torso": (0.0, 0.02),
    "knee": (0.05, 0.05),
    "foot": (0.08, 0.06, 0.04),
    "hand": (0.06, 0.05),
}
_UNEVEN = 0.3  # The sides differ by this share of the spreads.
_AHEAD_M = 0.02, -0.08, 0.05  # On average, of a knee, a foot and a hand.
_AHEAD_SPREAD_M, _OWN_AHEAD_M, _ASIDE_M = 0.05, 0.02, 0.07
# In mid-stance a foot is planted, and the knee above it has about half the body's speed: the
# phases for which that holds, the share of that speed, and how far it may be out in m/s.
_STANCE = {"foot": (0.46, 0.12, 0.0, 0.05), "knee": (0.45, 0.1, 0.45, 0.2)}
_WHIM_S, _WHIM_M = 0.12, 0.012  # No two strides are the same.


@dataclass(frozen=True)
class Course:
    """The walk's steady progress, at each moment of the tracks."""

    t: Real
    phase: Real
    steady_m_s: Real
    stride_m: Real  # Toward the radar.


class LimbModel:
    """Each unknown moves the segments and parts, in fixed shares, along a curve of its own.

    shares is [SEGMENTS and then PARTS, unknowns], and curves_m(t) [t, unknowns]. The unknowns
    go from coarse to fine: n_even for a walk whose sides are alike, and n_periodic for one whose
    strides are.
    """

    def __init__(self, course: Course) -> None:
        turns = 2j * np.pi * _HARMONICS
        self._waves = course.stride_m[:, None] * np.exp(np.outer(course.phase, turns)) / turns
        self._way = np.tanh(course.stride_m / 0.5)
        self._shares: list[Real] = []
        self._curves: list[Real] = []
        self._first: dict[str, int] = {}
        for part, spreads in _SPREADS.items():
            self._first[part] = len(self._shares)
            self._add_waves(_moved_by(part, 1), _moved_by(part, -1), spreads)
        everything = np.ones(len(SEGMENTS) + len(PARTS))
        self._add_offset(everything, _AHEAD_SPREAD_M)
        self._first_offset = len(self._shares)
        for part in _LIMBS:
            self._add_offset(_moved_by(part, 1) + _moved_by(part, -1), _AHEAD_SPREAD_M)
        # Seen from aside, one side of the body is nearer than the other.
        self._add_offset(_aside("hand") + np.sign(_aside("knee") + _aside("foot")) / 2, _ASIDE_M)
        self.n_even = len(self._shares)
        for part in _LIMBS:
            spreads = tuple(_UNEVEN * spread for spread in _SPREADS[part])
            self._add_waves(_moved_by(part, 1), -_moved_by(part, -1), spreads)
        hips = _alone("pelvis", 1)
        self._add_waves(hips + _alone("thigh", 1) / 2, _alone("thigh", -1) / 2, _OWN_SPREADS)
        for name in "head", "shank", "upper arm", "forearm":
            self._add_waves(_alone(name, 1), _alone(name, -1), _OWN_SPREADS)
        for name in KINDS:
            self._add_offset(_alone(name, 1) + _alone(name, -1), _OWN_AHEAD_M)
        ramp = np.linspace(-1, 1, len(course.t))
        for part, spreads in _DRIFTS.items():
            self._add_waves(_moved_by(part, 1), _moved_by(part, -1), spreads, ramp)
            self._add_offset(_moved_by(part, 1) + _moved_by(part, -1), _OWN_AHEAD_M * ramp)
        self.n_periodic = len(self._shares)
        for part, side in _PART_SIDES:
            for middle in np.arange(course.t[0] - _WHIM_S, course.t[-1] + 2 * _WHIM_S, _WHIM_S):
                self._shares.append(_moved_by(part, side))
                self._curves.append(_WHIM_M * np.exp(-0.5 * ((course.t - middle) / _WHIM_S) ** 2))
        self.shares: Real = np.array(self._shares).T
        self.curves_m = make_interp_spline(course.t, np.array(self._curves).T)
        self.steady_m = CubicSpline(course.t, course.steady_m_s).antiderivative()
        self._course = course
        is_arm = np.array(["hand" in segment.shares for segment in SEGMENTS])
        self.is_of_arms: Mask = ~self.shares[: len(SEGMENTS)][~is_arm].any(axis=0)
        self.rules, self.ruled = self._stance_rules()

    def approach_m(self, unknowns: Real, t: Real) -> Real:
        """[*t.shape, SEGMENTS], on top of steady_m."""
        weights = self.curves_m.c @ (self.shares[: len(SEGMENTS)] * unknowns).T
        return BSpline.construct_fast(self.curves_m.t, weights, self.curves_m.k)(t)

    def velocities_m_s(self, unknowns: Real, t: Real) -> Real:
        """[t, PARTS]."""
        relative = self.curves_m(t, 1) @ (self.shares[len(SEGMENTS) :] * unknowns).T
        return self.steady_m(t, 1)[:, None] + relative

    def _stance_rules(self) -> tuple[Real, Real]:
        """Equations for the unknowns, each to within 1."""
        t, phase, steady_m_s, _ = (values[::2] for values in vars(self._course).values())
        rules, ruled = [], []
        for row, (part, side) in zip(self.shares[len(SEGMENTS) :], _PART_SIDES, strict=True):
            if part in _STANCE:
                middle, reach, share, spread_m_s = _STANCE[part]
                at = np.abs((phase - middle + (side > 0) / 2) % 1 - 0.5) < reach
                rules.append(row * self.curves_m(t[at], 1) / spread_m_s)
                ruled.append((share - 1) * steady_m_s[at] / spread_m_s)
        return np.vstack(rules), np.concatenate(ruled)

    def textbook(self, arm_swing: float, shift: float = 0.0) -> Real:
        """The unknowns of a textbook walk. arm_swing is a hand's peak speed over the body's."""
        unknowns = np.zeros(len(self._shares))
        turn = 2 * np.pi * (np.arange(64) / 64 - 0.5)
        velocities = {
            # A foot stands, and then covers a whole stride in one smooth swing.
            "foot": 3.4 * np.cos(np.clip(0.85 * turn, -np.pi / 2, np.pi / 2)) ** 2,
            "knee": 0.8 * np.cos(turn + 0.7) + 0.3 * np.cos(2 * (turn + 0.8)),
            "torso": -0.08 * np.cos(2 * turn),
            "hand": -arm_swing * np.cos(turn + 0.3),
        }
        for part, velocity in velocities.items():
            spreads = np.array(_SPREADS[part])
            waves = np.exp(-1j * np.outer(_HARMONICS[: len(spreads)], turn - 2 * np.pi * shift))
            sizes = 2 * np.mean(velocity * waves, axis=1) / spreads
            unknowns[self._first[part] :][: 2 * len(spreads)] = sizes.view(float)
        unknowns[self._first_offset :][: len(_LIMBS)] = np.array(_AHEAD_M) / _AHEAD_SPREAD_M
        return unknowns

    def _add_offset(self, shares: Real, spread_m: Real | float) -> None:
        self._shares.append(shares)
        self._curves.append(spread_m * self._way)

    def _add_waves(
        self, on_a: Real, on_b: Real, spreads: tuple[float, ...], gain: Real | float = 1.0
    ) -> None:
        """Side b does half a stride later what side a does."""
        for harmonic, spread, wave in zip(_HARMONICS, spreads, self._waves.T, strict=False):
            self._shares += 2 * [on_a + (-1) ** harmonic * on_b]
            self._curves += [spread * gain * wave.real, -spread * gain * wave.imag]


@cache
def _moved_by(part: str, side: int) -> Real:
    """The trunk counts as side a."""
    is_meant = (side == SIDES) | (part == "torso" and side > 0)
    shares = is_meant * [segment.shares.get(part, 0.0) for segment in SEGMENTS]
    return np.concatenate([shares, [pair == (part, side) for pair in _PART_SIDES]])


def witnesses() -> Mask:
    """[SEGMENTS, PARTS]: the echoes that show most directly how each part moves."""
    shares = np.array([_moved_by(*pair)[: len(SEGMENTS)] for pair in _PART_SIDES]).T
    return shares == shares.max(axis=0)


def _aside(part: str) -> Real:
    """An arm moves aside whole, and not just at the hand."""
    return np.sign(_moved_by(part, 1)) - np.sign(_moved_by(part, -1))


def _alone(name: str, side: int) -> Real:
    is_meant = np.array([segment.name == name for segment in SEGMENTS]) & (side == SIDES)
    return np.pad(is_meant.astype(float), (0, len(PARTS)))
