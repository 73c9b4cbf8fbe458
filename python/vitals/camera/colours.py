"""Names the colours of the two regions, and tells whether one is exposed well enough to measure."""

import re

import numpy as np

from ..core.arrays import Real
from ..core.errors import InputError
from .beat_lines import UnsureError
from .glance import OTHER, SKIN

_NAMES = {"r": "red", "g": "green", "b": "blue"}
_DARKEST = 0.04  # Of the region's brightest colour. Below it, the black level spoils AC / DC.
# Full scales, and the share of each from which some of a region's pixels are taken to clip. The
# scale of a trace is a guess, so the rarer ones count only when they are reached.
_CEILINGS = {1: 0.94, 255: 0.94, 1023: 0.999, 4095: 0.999, 16383: 0.999, 65535: 0.999}


def pair_of(colours: str) -> tuple[str, str]:
    """From text such as "rb", "r,b" or "g,g2"."""
    match = re.fullmatch(r"\s*([rgb]2?)[\s,/]*([rgb]2?)\s*", colours.lower())
    if not match or match[1] == match[2]:
        raise InputError(
            f"the colours are '{colours}'; name two of r, g and b, as in rb, with a 2 for one of "
            "the second region, as in g,g2"
        )
    return match[1], match[2]


def levels_of(glances: Real, colour: str) -> Real:
    """Raises UnsureError if the colour is missing, dead or clipped."""
    is_other = colour.endswith("2")
    region = glances[:, OTHER if is_other else SKIN]
    levels = region[:, "rgb".index(colour[0])]
    name = ("the second region's " if is_other else "") + _NAMES[colour[0]]
    is_known = np.isfinite(levels)
    if is_known.mean() < 0.5:
        raise UnsureError(f"{name} is missing")
    low, high = np.quantile(levels[is_known], [0.02, 0.98])
    brightest = np.quantile(np.nanmax(region[is_known], axis=1), 0.98)
    for ceiling, share in _CEILINGS.items():
        if high > share * ceiling and brightest <= 1.0001 * ceiling:
            raise UnsureError(f"{name} is clipped")
    if low <= _DARKEST * brightest or low == high:
        raise UnsureError(f"{name} is dead")
    return levels
