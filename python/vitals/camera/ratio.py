"""The ratio of ratios of pulse oximetry: AC / DC of one colour over that of another.

Foroughian 2021, section 2.1. Its equation 2.2 divides both by the second colour's DC, which would
leave the lamp's colour in the result; each is divided by its own here.
"""

import numpy as np

from ..core.arrays import Real
from .beat_lines import WEIGHTS, BeatLines, UnsureError, standard_error
from .colours import levels_of

_LARGEST_ERROR = 0.01


def ratio_of(
    glances: Real, last_s: float, beats_s: Real, pair: tuple[str, str]
) -> tuple[float, float]:
    """The ratio and its standard error. Raises UnsureError."""
    levels = np.column_stack([levels_of(glances, colour) for colour in pair])
    if np.allclose(levels[:, 0], levels[:, 1], rtol=1e-6, atol=0, equal_nan=True):
        raise UnsureError("the picture is monochrome")
    lines = BeatLines(levels, glances, last_s, beats_s)
    above, below = lines.of(0), lines.of(1)
    if not above.resembles(below):
        raise UnsureError("the two colours pulse differently")
    first, second = (
        (WEIGHTS * each.pulse.conj() / each.power)[:, None] * each.noise for each in (above, below)
    )
    if (error := standard_error(first - second)) > _LARGEST_ERROR:
        raise UnsureError("the colours are too noisy")
    ratio = float(np.sqrt(above.power / below.power))
    return ratio, ratio * error
