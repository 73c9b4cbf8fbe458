"""Notices that swapped or inverted I and Q have mirrored an echo's range."""

import numpy as np

from ...core.arrays import Complex, Real
from ...core.errors import log
from ...core.signal import SEARCHED_M, SweepFormat, is_even, unambiguous_range_m

_MOST_SAMPLES = 2**18
_BREATH_S = 3.0
_LEAD = 100  # In power. A receiver's own image is weaker than its tone, and never stronger.


def mirror_check_frames(form: SweepFormat) -> int:
    """How many frames warn_if_mirrored() needs; 0 if all of their range is searched anyway."""
    if form.freqs_hz is None or unambiguous_range_m(form.freqs_hz) <= SEARCHED_M:
        return 0
    return min(int(_BREATH_S * form.frame_rate_hz), _MOST_SAMPLES // form.n_steps)


def warn_if_mirrored(frames: Complex, freqs_hz: Real) -> None:
    """Mirrored sweeps [n, steps] are those of a far scene, which lies beyond our search."""
    span_m = unambiguous_range_m(freqs_hz)
    if len(frames) < 2 or not is_even(np.sort(freqs_hz)):
        return
    frames = frames[np.isfinite(frames[:, 0])][:, np.argsort(freqs_hz)].astype(complex)
    moving = (frames - frames[:1]) * np.hanning(len(freqs_hz))
    power = np.sum(np.abs(np.fft.ifft(moving)) ** 2, axis=0)
    peak = np.argmax(power[2:-1]) + 2  # What drifts at range 0 is the radio itself.
    range_m = span_m * peak / len(freqs_hz)
    if range_m > max(SEARCHED_M, span_m / 2) and power[peak] > _LEAD * power[-peak]:
        log.warning(
            "the movement is %.1f m away, beyond the %g m that are searched; if it is really "
            "%.1f m away, I and Q are swapped: give --conjugate, or the sweeps' conjugate",
            range_m,
            SEARCHED_M,
            span_m - range_m,
        )
