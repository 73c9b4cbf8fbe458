"""A walker who moves as a motion-capture file says."""

import re
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.signal import butter, sosfiltfilt

from ...core.arrays import Real
from ...core.errors import InputError, blaming, log
from ..gait_scene import NEAREST_M, Walker
from .skeleton import JOINTS, SIDES, SIZES, Passage, bearing_rad, joint, turned
from .trc import Markers, read_trc
from .truth import peak_times

_LONGEST_GAP_S, _LONGEST_EDGE_S = 0.25, 0.03
_MOTION_HZ = 12  # What is faster is the cameras' noise.
_HIGHEST_RATE_HZ = 200

# Names in OpenSim's, Plug-in Gait and Helen Hayes sets, without their side; the best comes first.
# Markers joined by + are averaged.
_NEEDED = {
    "hip": "hjc hip asis+psis asi+psi asis asi gtr trochanter",
    "knee": "kjc kneelat+kneemed knee+kneemed lfc+mfc knee kne kneelat lfc thighfront+shankfront",
    "ankle": "ajc anklelat+anklemed ankle+anklemed lmal+mmal ankle ank anklelat lmal heel hee cal",
}
_OPTIONAL = {
    "shoulder": "sjc shoulder sho acromium acromion acr",
    "elbow": "ejc lel+mel elbow elb elbowlat lelbow lel",
    "wrist": "wjc wra+wrb wristlat+wristmed faradius+faulna wrist wra wristlat lwrist faradius",
    "finger": "fin finger hand",
    "heel": "heel hee cal calc",
    "toe": "toe toetip bigtoe mt2 toemed mt1 mt5",
}
_CROWN = "tophead headtop vertex lfhd+rfhd+lbhd+rbhd lfhd+rfhd head"


def landmarks_of(markers: Markers) -> tuple[Real, dict[str, Real]]:
    """Finds a body's landmarks among motion-capture markers, and fills their gaps.

    Even times from 0, for as long as the legs are seen, and what can be found of JOINTS.
    """
    named = {_plain(name): track for name, track in markers.positions_m.items()}
    t, needed = markers.t, {}
    for name, tracks in _candidates(named, _NEEDED):
        whole = [track for track in tracks if _is_unbroken(_seen(t, track))]
        if not whole:
            part, side = name.split("_")
            like = f"{side[0].upper()}.{'ASIS' if part == 'hip' else part.title()}"
            raise InputError(
                f"the {side} {part} is hidden for over {_LONGEST_GAP_S:g} s; fill the gaps"
                if tracks
                else f"has no marker on the {side} {part}; name one like {like}"
            )
        needed[name] = max(whole, key=lambda track: round(np.ptp(_seen(t, track)) / t[-1], 1))
    first = max(_seen(t, track)[0] for track in needed.values())
    last = min(_seen(t, track)[-1] for track in needed.values())
    if last - first < 0.5:
        raise InputError("hips, knees and ankles are seen together for under 0.5 s; fill the gaps")

    rate_hz = min(1 / float(np.median(np.diff(t))), _HIGHEST_RATE_HZ)
    even = np.linspace(first, last, 1 + round((last - first) * rate_hz))
    found = {name: _smooth(t, track, even) for name, track in needed.items()}
    for name, tracks in [*_candidates(named, _OPTIONAL), ("crown", _tracks(named, _CROWN, ""))]:
        for track in tracks:
            seen = _seen(t, track)
            if _is_unbroken(seen) and max(seen[0] - first, last - seen[-1]) <= _LONGEST_EDGE_S:
                found[name] = _smooth(t, track, even)
                break
    return even - first, found


def _plain(name: str) -> str:
    """Subject:R.Knee, Right_Knee and knee_r all become rknee."""
    name = name.rpartition(":")[2].lower().removesuffix("_study")
    name = re.sub(r"^(.*)[._ -](l|r|left|right)$", r"\2\1", name)
    name = re.sub(r"^(l)eft|^(r)ight", r"\1\2", name)
    return re.sub(r"[^a-z0-9]", "", name).replace("medial", "med").replace("lateral", "lat")


def _candidates(named: dict[str, Real], table: dict[str, str]) -> Iterator[tuple[str, list[Real]]]:
    for part, choices in table.items():
        for side in SIDES:
            yield f"{part}_{side}", _tracks(named, choices, side[0])


def _tracks(named: dict[str, Real], choices: str, prefix: str) -> list[Real]:
    groups = [[prefix + name for name in choice.split("+")] for choice in choices.split()]
    return [np.mean([named[n] for n in group], 0) for group in groups if set(group) <= set(named)]


def _seen(t: Real, track: Real) -> Real:
    return t[np.isfinite(track[:, 0])]


def _is_unbroken(seen: Real) -> bool:
    return len(seen) > 3 and bool(np.diff(seen).max() <= _LONGEST_GAP_S)


def _smooth(t: Real, track: Real, even: Real) -> Real:
    is_seen = np.isfinite(track[:, 0])
    values = CubicSpline(t[is_seen], track[is_seen])(even)
    rate_hz = 1 / (even[1] - even[0])
    if rate_hz > 2.4 * _MOTION_HZ:
        low_pass = butter(4, _MOTION_HZ, fs=rate_hz, output="sos")
        values = sosfiltfilt(low_pass, values, axis=0, padlen=round(0.3 * rate_hz))
    return np.asarray(values)


_TREADMILL_M = 0.8  # Nobody drifts farther on one.
_SLOWEST_M_S = 0.2
_AHEAD, _LEFT, _UP = np.eye(3)


class Captured:
    def __init__(self, walker: Walker, path: Path) -> None:
        with blaming(path):
            status = path.stat()
            t, own, self.height_m = _walk_in(path, (status.st_mtime_ns, status.st_size))
            joints = turned(own, bearing_rad(walker.heading_deg), 2)
            joints += walker.range_m, walker.side_m, 0
            is_too_near = joint(joints, "waist")[:, 0] < NEAREST_M - 0.1  # The hips sway.
            self.lasts_s = float(t[np.argmax(is_too_near) if is_too_near.any() else -1])
            if self.lasts_s < 0.5:
                raise InputError(
                    f"a walk from {walker.range_m:g} m would run into the radar; start farther "
                    "off, or change the heading"
                )
        self._spline = CubicSpline(t, joints)
        self.middle_s = self.lasts_s / 2
        self.passages = [Passage(0.0, self.lasts_s, (0.0, self.lasts_s), _heel_strikes(t, own))]

    def joints(self, t: Real) -> Real:
        return np.asarray(self._spline(np.clip(t, -0.01, self.lasts_s + 0.01)))


@lru_cache(maxsize=4)
def _walk_in(path: Path, _version: tuple[int, int]) -> tuple[Real, Real, float]:
    """Times, joints in the walker's own frame from where they start, and their height."""
    t, found = landmarks_of(read_trc(path))
    hips, ankles = _between(found, "hip"), _between(found, "ankle")
    shank_m = np.linalg.norm(found["knee_left"] - found["ankle_left"], axis=1).mean()
    height_m = float(shank_m / SIZES.shank)
    if not 0.6 < height_m < 2.8:
        raise InputError(f"its shank is {shank_m:.3g} m long; correct the Units, or the names")
    upright = (hips - ankles).mean(0)
    axis = np.argmax(abs(upright))
    up = np.sign(upright[axis]) * np.eye(3)[axis]

    ahead, belt_m_s = _travel(t, hips, [found[f"ankle_{side}"] for side in SIDES], up)
    left = np.cross(up, ahead)
    left *= np.copysign(1, (found["hip_left"] - found["hip_right"]).mean(0) @ left)
    axes = np.column_stack([ahead, left, up])
    origin = hips[0] @ axes
    origin[2] = min((found[f"ankle_{s}"] @ up).min() for s in SIDES) - SIZES.ankle * height_m
    shift = np.outer(belt_m_s * t, _AHEAD) - origin
    own = {name: track @ axes + shift for name, track in found.items()}
    if lost := " and ".join(side for side in SIDES if f"wrist_{side}" not in own):
        log.warning("%s: no wrist marker is seen throughout; the %s forearm will hang", path, lost)
    _complete(own, height_m)
    return t, np.stack([own[name] for name in JOINTS], axis=1), height_m


def _between(joints: dict[str, Real], part: str) -> Real:
    return (joints[f"{part}_left"] + joints[f"{part}_right"]) / 2


def _travel(t: Real, hips: Real, ankles: list[Real], up: Real) -> tuple[Real, float]:
    """The direction of walking, and the speed of the belt if there is one."""
    level = np.eye(3) - np.outer(up, up)
    moved = (hips - hips[0]) @ level
    distances_m = np.linalg.norm(moved, axis=1)
    if distances_m.max() > min(_TREADMILL_M, _SLOWEST_M_S * t[-1]):
        if distances_m[-1] < 0.8 * distances_m.max():
            raise InputError("the person turns back; cut the file to one straight walk")
        return moved[-1] / distances_m[-1], 0.0
    # A foot rides the belt for most of the time, so the belt's velocity is the median.
    velocities = np.concatenate([np.gradient(ankle, t, axis=0) for ankle in ankles]) @ level
    ahead = np.linalg.eigh(velocities.T @ velocities)[1][:, -1]
    ahead *= -np.copysign(1, np.median(velocities @ ahead))
    belt_m_s = -float(np.percentile(velocities @ ahead, 20))
    if belt_m_s < _SLOWEST_M_S:
        raise InputError("the person does not walk; give a walking trial, not a static one")
    return ahead, belt_m_s


def _complete(joints: dict[str, Real], height_m: float) -> None:
    """Add the joints that have no marker, at usual distances from those that have."""
    waist = joints["waist"] = _between(joints, "hip")
    for side, sign in zip(SIDES, (1, -1), strict=True):

        def add(name: str, base: Real, offset: Real, side: str = side) -> Real:
            return joints.setdefault(f"{name}_{side}", base + height_m * offset)

        shoulder = add("shoulder", waist, SIZES.spine * _UP + sign * SIZES.half_shoulders * _LEFT)
        elbow = add("elbow", shoulder, -SIZES.upper_arm * _UP)
        wrist = add("wrist", elbow, -SIZES.forearm * _UP)
        add("finger", wrist, SIZES.hand * _unit(wrist - elbow))
        ankle = joints[f"ankle_{side}"]
        add("heel", ankle, -SIZES.heel * _AHEAD - SIZES.ankle * _UP)
        add("toe", ankle, SIZES.toe * _AHEAD - SIZES.ankle * _UP)
    neck = joints["neck"] = _between(joints, "shoulder")
    joints.setdefault("crown", neck + height_m * SIZES.head * _unit(neck - waist))


def _unit(vectors: Real) -> Real:
    return vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-6)


def _heel_strikes(t: Real, own: Real) -> Real:
    """A heel strikes when it is farthest ahead of the pelvis (Zeni's rule)."""
    strikes = []
    for side in SIDES:
        lead_m = (joint(own, f"heel_{side}") - joint(own, "waist"))[:, 0]
        strikes += peak_times(t, lead_m, lead_m.max() - np.ptp(lead_m) / 3)
    return np.sort(strikes)
