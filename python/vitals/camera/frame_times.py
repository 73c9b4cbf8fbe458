"""What the times of a camera's frames can be."""

import numpy as np

from ..core.arrays import Real
from ..core.errors import InputError

FRAME_RATES_HZ = 4, 500
_BURST = 8  # Frames, over which a phone's uneven stamps even out.
_MOST_BACK_S, _MOST_AHEAD_S = 1, 3600


def usual_step(stamps: Real) -> float:
    """From one frame to the next, gaps aside; 0 if there is only one."""
    n = min(_BURST, len(stamps) - 1)
    return float(np.median(stamps[n:] - stamps[:-n])) / n if n > 0 else 0.0


def is_frame_rate(step_s: float) -> bool:
    return FRAME_RATES_HZ[0] * step_s <= 1 <= FRAME_RATES_HZ[1] * step_s


def check_jumps(times_s: Real, last_s: float, remedy: str) -> float:
    """Frames may be a little out of order, but the clock must not be set. Returns the last time."""
    times_s = np.append(last_s, times_s)
    steps = np.diff(times_s)
    if len(jumps := np.flatnonzero((steps < -_MOST_BACK_S) | (steps > _MOST_AHEAD_S))):
        before, after = times_s[jumps[0] : jumps[0] + 2]
        raise InputError(
            f"the time jumps from {before:.3f} to {after:.3f} s after the first frame; {remedy}"
        )
    return float(times_s[-1])
