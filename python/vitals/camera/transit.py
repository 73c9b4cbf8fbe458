"""How much later the pulse reaches the second region (Foroughian 2021, section 2.3)."""

from contextlib import suppress

import numpy as np

from ..core.arrays import Real
from .beat_lines import HARMONICS, WEIGHTS, BeatLines, UnsureError, levels_of, standard_error

TRANSIT_COLOURS = "g", "g2"

_LARGEST_ERROR_S = 0.001
_LONGEST_S = 0.3
_LONGEST_BEATS = 0.4  # At half a beat, later cannot be told from earlier.
_N_REFINEMENTS = 2


def transit_of(rois: Real, last_s: float, beats_s: Real) -> tuple[float, float]:
    """The time and its standard error, in ms. Raises UnsureError."""
    greens = np.column_stack([levels_of(rois, colour) for colour in TRANSIT_COLOURS])
    try:
        return _delay_ms(BeatLines(greens, rois, last_s, beats_s, _LONGEST_S))
    except UnsureError:
        # Green over red has a smaller pulse, but nothing of the light's brightness.
        with suppress(UnsureError):
            reds = np.column_stack([levels_of(rois, colour) for colour in ("r", "r2")])
            hues = greens / np.where(reds > 0, reds, np.nan)
            return _delay_ms(BeatLines(hues, rois, last_s, beats_s, _LONGEST_S))
        raise


def _delay_ms(lines: BeatLines) -> tuple[float, float]:
    """Moves the second region's beats until the two pulses match best."""
    first, second = lines.of(0), lines.of(1)
    speeds = 2 * np.pi * HARMONICS / lines.period_s
    delay_s = np.angle(first.pulse[0] / second.pulse[0]) / speeds[0]
    for _ in range(_N_REFINEMENTS):
        second = lines.of(1, delay_s)
        cross = first.pulse * second.pulse.conj()
        gains = WEIGHTS * speeds * np.abs(cross)
        gains /= gains @ speeds
        delay_s += gains @ np.angle(cross)
    if abs(delay_s) > min(_LONGEST_S, _LONGEST_BEATS * lines.period_s):
        raise UnsureError("the regions are too far out of step")
    if not first.resembles(second):
        raise UnsureError("the two regions pulse differently")
    turns = first.noise / first.pulse[:, None] - second.noise / second.pulse[:, None]
    if (error_s := standard_error(gains[:, None] * turns)) > _LARGEST_ERROR_S:
        raise UnsureError("the regions are too noisy")
    return 1000 * float(delay_s), 1000 * error_s
