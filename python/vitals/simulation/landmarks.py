"""Finds a body's landmarks among motion-capture markers, and fills their gaps."""

import re
from collections.abc import Iterator

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.signal import butter, sosfiltfilt

from ..core.arrays import Real
from ..core.errors import InputError
from .skeleton import SIDES
from .trc import Markers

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
    """Even times from 0, for as long as the legs are seen, and what can be found of JOINTS."""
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
