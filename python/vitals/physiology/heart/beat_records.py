"""The beat and hrv records of one person."""

import math

from ...core.records import FIRST_SUBJECT, Record, beat_record, hrv_record
from ..decision import Estimate
from ..events import EventGate
from .hrv import MOST_ECTOPIC, Hrv, own_power
from .intervals import Interval, intervals_of

# Over a beat's SNR, the least RMS error of its time. Weak beats are placed on peaks of the noise,
# so the error grows faster than the Cramer-Rao bound does.
_JITTER_S = 0.24
_SAME_MARK_S = 0.015  # A beat that has moved further since it was sent starts no interval.
_KEPT = 0.98  # From one interval to the next.
_HRV_EVERY_S = 30


class HeartEvents:
    """Give it each second's heart, as decide() left it."""

    def __init__(self) -> None:
        self._gate = EventGate(1.0)
        self._sent_s, self._was_timed = -math.inf, False
        self.forget()

    def interrupt(self) -> None:
        self._sent_s = -math.inf

    def forget(self) -> None:
        """The next person may be someone else."""
        self._hrv, self._fitness = Hrv(), _Fitness()

    def records(self, heart: Estimate, t: int) -> list[Record]:
        if not len(heart.events_s):
            self.interrupt()
            return []
        records = []
        if len(fresh := self._gate.fresh(heart.events_s, t)):
            beats, first = heart.events_s.tolist(), int(heart.events_s.searchsorted(fresh[0]))
            if first and abs(beats[first - 1] - self._sent_s) < _SAME_MARK_S:
                beats[first - 1] = self._sent_s
            else:
                beats, first = beats[first:], 0
            jitter_s = max(heart.jitter_s, _JITTER_S / heart.snr) if heart.snr else 0.0
            intervals = intervals_of(beats, first, len(fresh), jitter_s)
            records = [self._record(interval, jitter_s) for interval in intervals]
        if t % _HRV_EVERY_S == 0 and (measures := self._hrv.measures(t)):
            records.append(hrv_record(t, FIRST_SUBJECT, measures))
        return records

    def _record(self, interval: Interval, jitter_s: float) -> Record:
        is_fit = False
        if jitter_s and self._was_timed:  # The network's beats are smoothed by their neighbours.
            self._hrv.keep(interval, jitter_s)
            is_fit = self._fitness.admits(interval, jitter_s)
        self._sent_s, self._was_timed = interval.t, bool(jitter_s)
        return beat_record(interval.t, FIRST_SUBJECT, interval.ms, is_fit)


class _Fitness:
    """Whether intervals give a true RMSSD as they are: not in fibrillation, nor in timing noise."""

    def __init__(self) -> None:
        self._last = Interval(0.0)
        self._n = self._n_odd = self._power = self._noise = 0.0  # Sums that fade.

    def admits(self, interval: Interval, jitter_s: float) -> bool:
        last, self._last = self._last, interval
        if interval.ms is None:
            return False
        self._n = _KEPT * self._n + 1
        self._n_odd = _KEPT * self._n_odd + (not interval.is_normal)
        if last.ms and last.is_normal and interval.is_normal:
            self._power = _KEPT * self._power + (interval.ms - last.ms) ** 2
            self._noise = _KEPT * self._noise + 6e6 * jitter_s**2
        is_clear = bool(own_power(self._power, self._noise))
        return interval.is_normal and is_clear and self._n_odd <= MOST_ECTOPIC * self._n
