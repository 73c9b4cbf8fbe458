"""Heart rate variability, named as in Shaffer and Ginsberg 2017, Front. Public Health 5:258."""

import math
from collections import deque
from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import make_interp_spline
from scipy.signal import welch

from ...core.arrays import Real
from .intervals import Interval, intervals_of

Measures = dict[str, float | None]

_WINDOW_S = 300
_SHORTEST_S = 30
MOST_ECTOPIC = 0.2
_BANDS = {"LF": (0.04, 0.15, 120), "HF": (0.15, 0.4, 60)}  # From, to, and the seconds needed.
_TACHOGRAM_RATE = 4
_SUCCESSIVE_MS = 10  # How well an interval must fit the time since the one before.
_LONGEST_BRIDGE_S = 5  # An early beat leaves a hole of three intervals. A longer one is a gap.

# The timing noise is known only to a factor of about two. So a measure is withheld if the noise's
# power is more than this share of its own, which keeps its error to about a tenth.
_MOST_NOISE = 0.2


def hrv_of(
    times_s: ArrayLike, intervals_ms: ArrayLike, normal: ArrayLike, jitters_s: ArrayLike = 0.0
) -> Measures | None:
    """Of one person's beats, in ms, ms^2 and percent. None under 30 s of normal intervals.

    Each interval ends at its time, and may be NaN or None. The measures are NeuroKit2's, with
    normalize=False, except that no spectrum is taken across a gap: those of the unbroken stretches
    are averaged.

    jitters_s are the RMS errors of the times, whose power is taken out. An interval holds the
    errors of two beats, and a change of interval e1 - 2 e2 + e3.
    """
    every = np.asarray(intervals_ms, float)
    is_used = np.asarray(normal, bool) & np.isfinite(every)
    times, nn = np.asarray(times_s, float)[is_used], every[is_used]
    changes = np.diff(nn)[np.abs(1e3 * np.diff(times) - nn[1:]) <= _SUCCESSIVE_MS]
    if nn.sum() < 1e3 * _SHORTEST_S or not len(changes):
        return None
    noises = 1e6 * np.broadcast_to(np.asarray(jitters_s, float), every.shape)[is_used] ** 2
    noise = noises.mean()
    rmssd = _own_rms(power := np.mean(changes**2), 6 * noise)
    large_ms = 50 * np.sqrt(power) / rmssd if rmssd else 50  # The noise widens the changes.
    n_large = np.count_nonzero(np.abs(changes) > large_ms)
    bands = _band_powers(np.array([times, nn, noises]))
    return {
        "duration_s": nn.sum() / 1e3,
        "MeanNN": nn.mean(),
        "SDNN": _own_rms(nn.var(ddof=1), 2 * noise),
        "RMSSD": rmssd,
        "pNN50": None if rmssd is None else 100 * n_large / (len(changes) + 1),
        **bands,
        "lf_hf": bands["LF"] / bands["HF"] if bands["LF"] and bands["HF"] else None,
        "jitter_ms": np.sqrt(noise),
    }


def own_power(measured: float, noise: float) -> float | None:
    return float(measured - noise) if noise <= _MOST_NOISE * (measured - noise) else None


def _own_rms(measured: float, noise: float) -> float | None:
    power = own_power(measured, noise)
    return power and math.sqrt(power)


def _band_powers(beats: Real) -> Measures:
    """beats holds a row each of times, intervals and the power of the times' errors."""
    runs = np.hsplit(beats, 1 + np.flatnonzero(np.diff(beats[0]) > _LONGEST_BRIDGE_S))
    found = [band for run in runs for band in _bands_of(*run)]
    powers: Measures = dict.fromkeys(_BANDS)
    for name in _BANDS:
        if own := [values for band, *values in found if band == name]:
            spans_s, *parts = np.transpose(own)
            powers[name] = own_power(*np.average(parts, axis=1, weights=spans_s))
    return powers


def _bands_of(times: Real, nn: Real, noises: Real) -> Iterator[tuple[str, float, float, float]]:
    """Each band that a stretch is long enough for, with its seconds, its power and its noise."""
    span_s = times[-1] - times[0]
    if not (names := [name for name, (*_, needed_s) in _BANDS.items() if span_s >= needed_s]):
        return
    n = 2 * math.ceil(span_s * _TACHOGRAM_RATE / 4)  # Three of these, half overlapping, fill it.
    even = make_interp_spline(times, nn, 2)(np.linspace(times[0], times[-1], 2 * n, endpoint=False))
    # NeuroKit2 resamples at 100 Hz, where for one length in four the third does not fit.
    is_short = math.ceil((times[-1] + 0.01 - times[0]) / 0.01) % 4 == 2
    swings = (even - even.mean())[: 2 * n - is_short]
    hz, density = welch(swings, 2 * n / span_s, nperseg=n, nfft=2 * n, detrend=False)
    # The errors are white, and an interval is the difference of two.
    beat_s = nn.mean() / 1e3
    noise = 8 * beat_s * noises.mean() * np.sin(np.pi * hz * beat_s) ** 2
    for name in names:
        band = (hz >= _BANDS[name][0]) & (hz < _BANDS[name][1])
        power, error = ((x[band][1:] + x[band][:-1]).sum() * hz[1] / 2 for x in (density, noise))
        yield name, span_s, power, error


class Hrv:
    """Keeps five minutes of intervals."""

    def __init__(self) -> None:
        self._beats: deque[tuple[float, float, bool, float]] = deque()

    def add(self, beats: Iterable[float], jitter_s: float = 0.0) -> None:
        """An unbroken run of beats. jitter_s is the RMS error of their times."""
        for interval in intervals_of(list(beats)):
            self.keep(interval, jitter_s)

    def keep(self, interval: Interval, jitter_s: float) -> None:
        if interval.ms is not None:
            self._beats.append((interval.t, interval.ms, interval.is_normal, jitter_s))

    def measures(self, t: float) -> Measures | None:
        """Less the timing noise. None if there are too few normal beats."""
        while self._beats and self._beats[0][0] < t - _WINDOW_S:
            self._beats.popleft()
        times, intervals_ms, normal, jitters_s = np.reshape(list(self._beats), (-1, 4)).T
        is_sinus = normal.sum() >= (1 - MOST_ECTOPIC) * len(normal)
        return hrv_of(times, intervals_ms, normal, jitters_s) if is_sinus else None
