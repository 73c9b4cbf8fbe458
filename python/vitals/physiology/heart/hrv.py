"""Heart rate variability, named as in Shaffer and Ginsberg 2017, Front. Public Health 5:258."""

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
_MOST_ECTOPIC = 0.2
_BANDS = {"LF": (0.04, 0.15, 120), "HF": (0.15, 0.4, 60)}  # From, to, and the seconds needed.
_TACHOGRAM_RATE = 4

_HRV_EVERY_S = 30


class Hrv:
    """Keeps five minutes of intervals. None spans a moment at which the beats were in doubt."""

    def __init__(self) -> None:
        self._runs: deque[list[float]] = deque([[]])

    def add(self, beats: Iterable[float]) -> None:
        self._runs[-1].extend(beats)

    def interrupt(self) -> None:
        if self._runs[-1]:
            self._runs.append([])

    def measures(self, t: float) -> dict[str, float | None] | None:
        """In ms, ms^2 and percent. None if there are too few normal beats."""
        kept = ([beat for beat in run if beat >= t - _WINDOW_S] for run in self._runs)
        *ended, current = kept
        self._runs = deque([*filter(None, ended), current])
        runs = [np.array(run) for run in self._runs if len(run) >= 6]
        normal = [_normal_ms(run) for run in runs]
        every = np.concatenate([np.empty(0), *normal])
        nn = every[np.isfinite(every)]
        if nn.sum() < 1e3 * _SHORTEST_S or len(nn) < (1 - _MOST_ECTOPIC) * len(every):
            return None
        changes = np.concatenate([np.diff(intervals) for intervals in normal])
        changes = changes[np.isfinite(changes)]
        longest = max(range(len(runs)), key=lambda i: np.ptp(runs[i]))
        return {
            "duration_s": nn.sum() / 1e3,
            "MeanNN": nn.mean(),
            "SDNN": nn.std(ddof=1),
            "RMSSD": np.sqrt(np.mean(changes**2)),
            "pNN50": 100 * np.mean(np.abs(changes) > 50),
            **_band_powers(runs[longest][1:], normal[longest]),
        }


def _normal_ms(beats: Real) -> Real:
    """The intervals, with NaN for each that is not between two normal beats."""
    intervals = 1e3 * np.diff(beats)
    ratio = intervals / running_median(intervals, 9)
    is_odd = np.abs(ratio - 1) > _ECTOPIC
    is_odd[1:] |= ratio[:-1] < 1 - _ECTOPIC  # The interval after an early beat.
    return np.where(is_odd, np.nan, intervals)


def _band_powers(times: Real, intervals_ms: Real) -> dict[str, float | None]:
    known = np.isfinite(intervals_ms)
    powers: dict[str, float | None] = dict.fromkeys(_BANDS)
    if known.sum() < 20:
        return powers
    grid = np.arange(times[known][0], times[known][-1], 1 / _TACHOGRAM_RATE)
    even = CubicSpline(times[known], intervals_ms[known])(grid)
    hz, density = welch(even, _TACHOGRAM_RATE, nperseg=min(len(even), 512), detrend="linear")
    for name, (low_hz, high_hz, needed_s) in _BANDS.items():
        if grid[-1] - grid[0] >= needed_s:
            powers[name] = float(density[(hz >= low_hz) & (hz < high_hz)].sum() * hz[1])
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
            self._hrv.add(fresh)
        else:  # The network's beats are smoothed by their neighbours.
            self.interrupt()
        records = [event_record("beat", beat, FIRST_SUBJECT) for beat in fresh]
        if t % _HRV_EVERY_S == 0 and (measures := self._hrv.measures(t)):
            records.append(hrv_record(t, FIRST_SUBJECT, measures))
        return records
