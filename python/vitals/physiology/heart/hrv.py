"""Heart rate variability, named as in Shaffer and Ginsberg 2017, Front. Public Health 5:258."""

import math
from collections import deque
from collections.abc import Iterable

import numpy as np
from scipy.interpolate import CubicSpline
from scipy.signal import welch

from ...core.arrays import Real
from ...core.records import FIRST_SUBJECT, Record, event_record, hrv_record
from ...dsp.windows import running_median
from ..decision import Estimate
from ..events import EventGate

_WINDOW_S = 300
_SHORTEST_S = 30
_ECTOPIC = 0.2  # An interval this far from its neighbours' median is not a normal one.
# In a steady rhythm less is enough: so many of its usual changes, but no less than this share.
_USUAL_CHANGES, _LEAST_ECTOPIC = 8.0, 0.1
_MOST_ECTOPIC = 0.2
_BANDS = {"LF": (0.04, 0.15, 120), "HF": (0.15, 0.4, 60)}  # From, to, and the seconds needed.
_TACHOGRAM_RATE = 4

# The timing noise is known only to a factor of about two. So a measure is withheld if the noise's
# power is more than this share of its own, which keeps its error to about a tenth.
_MOST_NOISE = 0.2
# Over a beat's SNR, the least RMS error of its time. Weak beats are placed on peaks of the noise,
# so the error grows faster than the Cramer-Rao bound does.
_JITTER_S = 0.24

_HRV_EVERY_S = 30


class Hrv:
    """Keeps five minutes of intervals. None spans a moment at which the beats were in doubt."""

    def __init__(self) -> None:
        self._runs: deque[list[tuple[float, float]]] = deque([[]])

    def add(self, beats: Iterable[float], jitter_s: float = 0.0) -> None:
        """jitter_s is the RMS error of their times."""
        self._runs[-1].extend((beat, jitter_s) for beat in beats)

    def interrupt(self) -> None:
        if self._runs[-1]:
            self._runs.append([])

    def measures(self, t: float) -> dict[str, float | None] | None:
        """In ms, ms^2 and percent, less the timing noise. None if there are too few normal beats.

        An interval holds the errors of two beats, and a change of interval e1 - 2 e2 + e3.
        """
        kept = ([beat for beat in run if beat[0] >= t - _WINDOW_S] for run in self._runs)
        *ended, current = kept
        self._runs = deque([*filter(None, ended), current])
        runs = [np.array(run).T for run in self._runs if len(run) >= 6]
        normal = [_normal_ms(times) for times, _ in runs]
        every = np.concatenate([np.empty(0), *normal])
        nn = every[np.isfinite(every)]
        if nn.sum() < 1e3 * _SHORTEST_S or len(nn) < (1 - _MOST_ECTOPIC) * len(every):
            return None
        changes = np.concatenate([np.diff(intervals) for intervals in normal])
        changes = changes[np.isfinite(changes)]
        noise = 1e6 * np.mean(np.concatenate([jitters for _, jitters in runs]) ** 2)
        sdnn = _own_rms(nn.var(ddof=1), 2 * noise)
        rmssd = _own_rms(power := np.mean(changes**2), 6 * noise)
        large_ms = 50 * np.sqrt(power) / rmssd if rmssd else 50  # The noise widens the changes.
        longest = max(range(len(runs)), key=lambda i: np.ptp(runs[i][0]))
        return {
            "duration_s": nn.sum() / 1e3,
            "MeanNN": nn.mean(),
            "SDNN": sdnn,
            "RMSSD": rmssd,
            "pNN50": None if rmssd is None else 100 * np.mean(np.abs(changes) > large_ms),
            **_band_powers(runs[longest][:, 1:], normal[longest]),
            "jitter_ms": np.sqrt(noise),
        }


def _own_power(measured: float, noise: float) -> float | None:
    return float(measured - noise) if noise <= _MOST_NOISE * (measured - noise) else None


def _own_rms(measured: float, noise: float) -> float | None:
    power = _own_power(measured, noise)
    return power and math.sqrt(power)


def _normal_ms(beats: Real) -> Real:
    """The intervals, with NaN for each that is not between two normal beats."""
    intervals = 1e3 * np.diff(beats)
    ratio = intervals / running_median(intervals, 9)
    usual = np.median(np.abs(np.diff(intervals))) / np.median(intervals)
    most = np.clip(_USUAL_CHANGES * usual, _LEAST_ECTOPIC, _ECTOPIC)
    is_odd = np.abs(ratio - 1) > most
    is_odd[1:] |= ratio[:-1] < 1 - most  # The interval after an early beat.
    return np.where(is_odd, np.nan, intervals)


def _band_powers(run: Real, intervals_ms: Real) -> dict[str, float | None]:
    (times, jitters_s), known = run, np.isfinite(intervals_ms)
    powers: dict[str, float | None] = dict.fromkeys(_BANDS)
    if known.sum() < 20:
        return powers
    grid = np.arange(times[known][0], times[known][-1], 1 / _TACHOGRAM_RATE)
    even = CubicSpline(times[known], intervals_ms[known])(grid)
    hz, density = welch(even, _TACHOGRAM_RATE, nperseg=min(len(even), 512), detrend="linear")
    # The errors are white, and an interval is the difference of two.
    beat_s = np.mean(intervals_ms[known]) / 1e3
    noise = 8e6 * beat_s * np.mean(jitters_s**2) * np.sin(np.pi * hz * beat_s) ** 2
    for name, (low_hz, high_hz, needed_s) in _BANDS.items():
        if grid[-1] - grid[0] >= needed_s:
            band = (hz >= low_hz) & (hz < high_hz)
            powers[name] = _own_power(density[band].sum() * hz[1], noise[band].sum() * hz[1])
    return powers


class HeartEvents:
    """The beat and hrv records of one person."""

    def __init__(self) -> None:
        self._gate, self._hrv = EventGate(1.0), Hrv()

    def interrupt(self) -> None:
        self._hrv.interrupt()

    def forget(self) -> None:
        """The next person may be someone else."""
        self._hrv = Hrv()

    def records(self, heart: Estimate, t: int) -> list[Record]:
        if not len(heart.events_s):
            self.interrupt()
            return []
        fresh = self._gate.fresh(heart.events_s, t)
        if heart.snr:
            self._hrv.add(fresh, max(heart.jitter_s, _JITTER_S / heart.snr))
        else:  # The network's beats are smoothed by their neighbours.
            self.interrupt()
        records = [event_record("beat", beat, FIRST_SUBJECT) for beat in fresh]
        if t % _HRV_EVERY_S == 0 and (measures := self._hrv.measures(t)):
            records.append(hrv_record(t, FIRST_SUBJECT, measures))
        return records
