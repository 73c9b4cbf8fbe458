"""A walker's joints at any phase of the stride, in their own frame."""

import numpy as np
from scipy.interpolate import CubicSpline

from ...core.arrays import Real
from ..gait_scene import LEG_SHARE
from . import boulic
from .skeleton import SIZES, joint, turned

_PHASES = np.arange(200) / 200
_HARMONICS = 10
_SOLE_M = 0.02


class Stride:
    """Boulic's angles, corrected at the hip and ankle so that the foot neither slides nor sinks."""

    def __init__(self, speed_m_s: float, height_m: float, arm_swing: float) -> None:
        self._height_m, self._arm_swing = height_m, arm_swing
        rv = speed_m_s / (LEG_SHARE * height_m)
        self.period_s = boulic.stride_s(rv)
        self._trunk, self._arm = (_periodic(f(rv, _PHASES)) for f in (boulic.trunk, boulic.arm))
        leg = boulic.leg(rv, _PHASES)
        path_m = speed_m_s * self.period_s * _foot_path(boulic.support_share(rv))
        for _ in range(6):
            self._leg = _periodic(leg)
            joints = self.joints(_PHASES - 0.5, _PHASES, np.ones_like(_PHASES))
            heel, toe = joint(joints, "heel_right"), joint(joints, "toe_right")
            astray_m = (heel[:, 0] + toe[:, 0]) / 2 - path_m
            leg[:, 0] -= np.degrees((astray_m - astray_m.mean()) / (LEG_SHARE * height_m))
            leg[:, 2] -= np.degrees(np.minimum(toe[:, 2] + _SOLE_M, 0) / height_m / SIZES.toe) / 2
        self._leg = _periodic(leg)

    def joints(self, left: Real, right: Real, vigour: Real) -> Real:
        """Each leg's phase counts its strides, the left's half behind. Vigour 0 is standing."""
        scale = vigour[:, None]
        trunk = scale * self._trunk((left + right + 0.5) / 2)
        lean, tilt, twist, thorax = np.radians(trunk[:, 3:]).T
        spine = np.zeros((len(scale), 3, 3))
        spine[:, :, 2] = SIZES.spine + SIZES.head, SIZES.spine, 0
        parts = [turned(spine, lean, 1)]
        for side, phase in (1, left), (-1, right):
            shoulder, elbow = np.radians(self._arm_swing * scale * self._arm(phase)).T
            bent = shoulder + elbow
            arm = _chain((SIZES.upper_arm, shoulder), (SIZES.forearm, bent), (SIZES.hand, bent))
            arm += 0, side * SIZES.half_shoulders, SIZES.spine
            parts.append(turned(turned(arm, thorax, 2), lean, 1))
            hip = np.tile((0, side * SIZES.half_hips, 0), (len(scale), 1, 1))
            hip = turned(turned(hip, tilt, 0), twist, 2)
            flexions = np.radians(scale * self._leg(phase))
            # In uneven steps the trunk surges out of time with a leg, whose foot must not follow.
            flexions[:, 0] += vigour * self._trunk(phase)[:, 0] - trunk[:, 0]
            parts.append(hip + _leg(flexions))
        origin = LEG_SHARE * (trunk[:, None, :3] + np.array([0, 0, 1]))
        return self._height_m * (origin + np.concatenate(parts, axis=1))


def _foot_path(support: float) -> Real:
    """How far a foot is ahead of the body, in strides. It moves from heel rise to foot flat."""
    rises, fastest, flat = support - 0.14, 0.46 + 0.54 * support, 1.03
    phase = (_PHASES - rises) % 1 + rises
    slowing = np.clip((phase - fastest) / (flat - fastest), 0, 1)
    speed = eased((phase - rises) / (fastest - rises)) * (1 - slowing**2) ** 1.5
    return np.cumsum(speed / speed.mean() - 1) / len(_PHASES)


def eased(progress: Real) -> Real:
    return np.sin(np.pi / 2 * np.clip(progress, 0, 1)) ** 2


def _chain(*links: tuple[float, Real]) -> Real:
    """The joints of a limb hung from the origin; each link's angle is forward from the vertical."""
    steps = [np.stack([size * np.sin(a), 0 * a, -size * np.cos(a)], -1) for size, a in links]
    return np.cumsum(np.stack([0 * steps[0], *steps], 1), 1)


def _leg(flexions_rad: Real) -> Real:
    hip, knee, ankle = flexions_rad.T
    leg = _chain((SIZES.thigh, hip), (SIZES.shank, hip - knee))
    sole = np.tile([(-SIZES.heel, 0, -SIZES.ankle), (SIZES.toe, 0, -SIZES.ankle)], (len(hip), 1, 1))
    return np.concatenate([leg, leg[:, -1:] + turned(sole, knee - hip - ankle, 1)], axis=1)


def _periodic(values: Real) -> CubicSpline:
    """Limbs have mass, so the splines' corners are rounded."""
    spectrum = np.fft.rfft(values, axis=0)
    spectrum /= 1 + (np.arange(len(spectrum))[:, None] / _HARMONICS) ** 4
    smooth = np.fft.irfft(spectrum, axis=0)
    return CubicSpline(np.append(_PHASES, 1), np.vstack([smooth, smooth[:1]]), bc_type="periodic")
