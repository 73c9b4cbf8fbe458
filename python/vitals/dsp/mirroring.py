"""What swapped or inverted I and Q do: they mirror a tone's frequency, and an echo's range."""

from collections.abc import Iterable

import numpy as np

from ..core.arrays import Complex, Real, Samples
from ..core.errors import log
from ..core.signal import SEARCHED_M, SweepFormat, unambiguous_range_m

_LOOK_S, _MOST_SAMPLES, _FEWEST_SAMPLES = 1.0, 2**18, 32
_HALF_WIDTH_HZ = 50.0
_BREATH_S = 3.0
_LEAD = 100  # In power. A receiver's own image is weaker than its tone, and never stronger.


def settled_if(chunks: Iterable[Samples], samp_rate: float, if_freq: float) -> float:
    """if_freq, or its negative if the first samples, [n] or [n, channels], have the tone there."""
    if not 0 < abs(if_freq) < samp_rate / 2 < np.inf:
        return if_freq
    samples = _head(chunks, int(min(_LOOK_S * samp_rate, _MOST_SAMPLES)))
    if len(samples) < _FEWEST_SAMPLES or not np.iscomplexobj(samples):
        return if_freq
    samples = np.where(np.isfinite(samples), samples, 0).astype(complex)
    power = np.abs(np.fft.fft((samples - samples.mean()) * np.hanning(len(samples)))) ** 2
    freqs_hz = np.fft.fftfreq(len(samples), 1 / samp_rate)
    reach_hz = max(min(_HALF_WIDTH_HZ, abs(if_freq) / 2), 2 * freqs_hz[1])
    stated, mirrored = (power[abs(freqs_hz - f) <= reach_hz].sum() for f in (if_freq, -if_freq))
    if not mirrored > _LEAD * stated:
        return if_freq
    log.warning(
        "the tone is at %g Hz, not %g; using that. If I and Q are swapped or one is inverted, "
        "rates are right but directions are reversed",
        -if_freq,
        if_freq,
    )
    return -if_freq


def mirror_check_frames(form: SweepFormat) -> int:
    """How many frames warn_if_mirrored() needs; 0 if all of their range is searched anyway."""
    if form.freqs_hz is None or unambiguous_range_m(form.freqs_hz) <= SEARCHED_M:
        return 0
    return min(int(_BREATH_S * form.frame_rate_hz), _MOST_SAMPLES // form.n_steps)


def warn_if_mirrored(frames: Complex, freqs_hz: Real) -> None:
    """Mirrored sweeps [n, steps] are those of a far scene, which lies beyond our search."""
    span_m, steps_hz = unambiguous_range_m(freqs_hz), np.diff(np.sort(freqs_hz))
    if len(frames) < 2 or np.ptp(steps_hz) > 0.01 * steps_hz.mean():
        return
    frames = frames[np.isfinite(frames[:, 0])][:, np.argsort(freqs_hz)].astype(complex)
    moving = (frames - frames[:1]) * np.hanning(len(freqs_hz))
    power = np.sum(np.abs(np.fft.ifft(moving)) ** 2, axis=0)
    peak = np.argmax(power[2:-1]) + 2  # What drifts at range 0 is the radio itself.
    range_m = span_m * peak / len(freqs_hz)
    if range_m > max(SEARCHED_M, span_m / 2) and power[peak] > _LEAD * power[-peak]:
        log.warning(
            "the movement is %.1f m away, beyond the %g m that are searched; if it is really "
            "%.1f m away, I and Q are swapped: save the sweeps' conjugate",
            range_m,
            SEARCHED_M,
            span_m - range_m,
        )


def _head(chunks: Iterable[Samples], count: int) -> Samples:
    """The start of the first channel."""
    head = []
    for chunk in chunks:
        head.append((chunk if chunk.ndim == 1 else chunk[:, 0])[:count].copy())
        if (count := count - len(head[-1])) <= 0:
            break
    return np.concatenate(head) if head else np.empty(0)
