"""Checks the colours that a NumPy user has, and makes glances of them."""

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Real
from ..core.errors import InputError
from ..recordings.dates import from_unix, utc_text
from .blanks import without_brief_blanks
from .frame_times import FRAME_RATES_HZ, check_jumps, is_frame_rate, usual_step
from .glance import OTHER, SKIN, blank_glances


def glances_of(
    times_s: ArrayLike, colours: ArrayLike, other: ArrayLike | None
) -> tuple[Real, Real, str | None]:
    """Seconds from the first frame, the glances, and the start if the times are Unix times."""
    times = np.asarray(times_s)
    if times.ndim != 1 or times.dtype.kind not in "iuf":
        raise InputError(
            f"times_s must be numbers, as [n]; got shape {times.shape} and type {times.dtype}"
        )
    glances = blank_glances(len(times))
    glances[:, SKIN] = _as_colours(colours, len(times), "colours")
    if other is not None:
        glances[:, OTHER] = _as_colours(other, len(times), "other")
    times, glances = times[np.isfinite(times)].astype(float), glances[np.isfinite(times)]
    if not is_frame_rate(step_s := usual_step(times)):
        raise InputError(
            f"times_s steps by {step_s:g}; give seconds, at {FRAME_RATES_HZ[0]} to "
            f"{FRAME_RATES_HZ[1]} frames a second"
        )
    check_jumps(times - times[0], 0.0, "correct times_s")
    ((elapsed_s, glances),) = without_brief_blanks([(times - times[0], glances)])
    return elapsed_s, glances, utc_text(from_unix(times[0]))


def _as_colours(colours: ArrayLike, n: int, name: str) -> Real:
    array = np.asarray(colours)
    if array.shape not in ((n,), (n, 1), (n, 3)) or array.dtype.kind not in "iuf":
        raise InputError(
            f"{name} must be numbers for each of the {n} times, as [n, 3] or [n]; got shape "
            f"{array.shape} and type {array.dtype}"
        )
    if array.shape != (n, 3):  # A lone colour is taken for green.
        array = array.reshape(n, 1) * [np.nan, 1, np.nan]
    return array
