"""Finds a recording's tone, if that is not at the stated IF."""

from collections.abc import Iterable

import numpy as np

from ..core.arrays import Real, Samples
from ..core.errors import log
from .windows import vertex

_LOOK_S, _MOST_SAMPLES, _FEWEST_SAMPLES = 1.0, 2**18, 32
_HALF_WIDTH_HZ = 100.0  # Within this, the chain follows the tone by itself.
_LEAD = 100  # In power. A receiver's own image is weaker than its tone, and never stronger.
_LOWEST_HZ = 200.0  # At baseband, a lower tone may be mains hum or a walker's Doppler shift.
_PURITY, _LINE_BINS = 0.9, 4


def settled_if(chunks: Iterable[Samples], samp_rate: float, if_freq: float) -> float:
    """if_freq, unless the first samples, [n] or [n, channels], plainly have the tone elsewhere."""
    if not (abs(if_freq) or _LOWEST_HZ) < samp_rate / 2 < np.inf:
        return if_freq
    samples = _head(chunks, int(min(_LOOK_S * samp_rate, _MOST_SAMPLES)))
    if len(samples) < _FEWEST_SAMPLES:
        return if_freq
    is_real = not np.iscomplexobj(samples)
    samples = np.where(np.isfinite(samples), samples, 0).astype(complex)
    samples -= samples.mean() if if_freq or is_real else 0
    power = np.abs(np.fft.fft(samples * np.hanning(len(samples)))) ** 2
    freqs_hz = np.fft.fftfreq(len(samples), 1 / samp_rate)
    power *= (freqs_hz * (if_freq or 1) >= 0) | (not is_real)
    reach_hz = max(min(_HALF_WIDTH_HZ, abs(if_freq) / 2 or np.inf), 2 * freqs_hz[1])
    stated, mirrored = (power[abs(freqs_hz - f) <= reach_hz].sum() for f in (if_freq, -if_freq))
    if mirrored > _LEAD * stated:
        log.warning(
            "the tone is at %g Hz, not %g; using that. If I and Q are swapped or one is inverted, "
            "rates are right but directions are reversed",
            -if_freq,
            if_freq,
        )
        return -if_freq
    tone_hz = _pure_tone_hz(power, freqs_hz) if power.sum() > _LEAD * stated else None
    if tone_hz is None or abs(tone_hz) < (reach_hz if if_freq else _LOWEST_HZ):
        return if_freq
    log.warning("the tone is at %g Hz, not %g; using that. Check the IF", tone_hz, if_freq)
    return tone_hz


def _pure_tone_hz(power: Real, freqs_hz: Real) -> float | None:
    peak = int(power.argmax())
    line = power.take(peak + np.arange(-_LINE_BINS, _LINE_BINS + 1), mode="wrap")
    if line.sum() < _PURITY * power.sum():
        return None
    offset = vertex(np.log(line + 1e-300), _LINE_BINS) - _LINE_BINS
    return round(float(freqs_hz[peak] + offset * freqs_hz[1]), 2)


def _head(chunks: Iterable[Samples], count: int) -> Samples:
    """The start of the first channel."""
    head = []
    for chunk in chunks:
        head.append((chunk if chunk.ndim == 1 else chunk[:, 0])[:count].copy())
        if (count := count - len(head[-1])) <= 0:
            break
    return np.concatenate(head) if head else np.empty(0)
