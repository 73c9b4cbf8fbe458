"""First guesses at a beat sequence, for the model to refine."""

from collections.abc import Iterator

import numpy as np
from scipy import fft
from scipy.ndimage import uniform_filter1d
from scipy.signal import find_peaks

from ..core.arrays import Real
from .beat_model import RATE, Beats, Stretch

SHORTEST_S, LONGEST_S = 60 / 215, 60 / 34
_RECENT_S = 12


def guess(stretch: Stretch, best: Beats | None, turn: int) -> Real:
    """A different kind of guess on each turn, so that in time all are tried."""
    guesses = list(_variants(best)) if best and turn % 2 else []
    if guesses:
        return guesses[turn // 2 % len(guesses)]
    kind = turn // 2 if best else turn
    return _loudest(stretch) if kind % 4 == 1 else _steady(stretch, rank=(0, 0, 1, 2)[kind % 4])


def multiples(best: Beats) -> Iterator[Real]:
    """The same rhythm at twice, three times and half the rate, where a heart could have it."""
    count = len(best.times)
    for factor in (2, 3, 0.5):
        if SHORTEST_S < best.interval_s / factor < LONGEST_S:
            yield np.interp(np.arange(0, count - 0.99, 1 / factor), np.arange(count), best.times)


def _variants(best: Beats) -> Iterator[Real]:
    yield from multiples(best)
    for share in (-0.15, 0.15, 0.5):
        yield best.times + share * best.interval_s


def _steady(stretch: Stretch, rank: int) -> Real:
    """An even rhythm at one of the periods with which the recent signal repeats."""
    x = stretch.evened[-_RECENT_S * RATE :]
    power = uniform_filter1d(x**2, 8)
    likeness = uniform_filter1d(_autocorrelation(x), 3) + 0.5 * _autocorrelation(power)
    lags = np.arange(int(SHORTEST_S * RATE), int(LONGEST_S * RATE))
    lags = lags[(likeness[lags] >= likeness[lags - 1]) & (likeness[lags] >= likeness[lags + 1])]
    if not len(lags):
        return np.empty(0)
    period = lags[np.argsort(-likeness[lags])[rank % len(lags)]]
    count = min(len(x) // period, 10)
    phase = np.argmax(power[-count * period :].reshape(count, period).mean(axis=0))
    return stretch.end_s + (phase + 1 - period * (np.arange(count, 0, -1) + 0.25)) / RATE


def _loudest(stretch: Stretch) -> Real:
    """Wherever the signal resembles one of its own strong pulses, for uneven rhythms."""
    x = stretch.evened
    width = int(0.3 * RATE)
    power = uniform_filter1d(x**2, width // 2)
    pulses = find_peaks(power[width:-width], distance=0.5 * RATE)[0] + width
    if len(pulses) < 4:
        return np.empty(0)
    pulse = pulses[np.argsort(power[pulses])[3 * len(pulses) // 4]]
    likeness = np.correlate(x, x[pulse - width // 2 : pulse + width // 2], "valid")
    peaks = find_peaks(likeness, distance=0.4 * RATE)[0]
    if not len(peaks):
        return np.empty(0)
    return (
        stretch.start_s + peaks[likeness[peaks] > 0.5 * np.percentile(likeness[peaks], 75)] / RATE
    )


def _autocorrelation(x: Real) -> Real:
    spectrum = fft.rfft(x - x.mean(), 2 * len(x))
    correlation = fft.irfft(spectrum.real**2 + spectrum.imag**2)
    return correlation / (correlation[0] or 1.0)
