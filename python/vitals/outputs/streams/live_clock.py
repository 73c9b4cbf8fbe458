"""Relates the records' time, which counts samples, to a clock of this machine."""

import time
from collections import deque
from collections.abc import Callable

from ...core.records import Record
from ...recordings.dates import parse_utc

_OLDEST_START_S = 30
_WINDOW_S, _PACE_S = 60, 10
_SLACK_S = 3.0
_SETTLE_S, _LEARN_S = 5, 30
_SLEW, _GAIN = 500e-6, 0.05
_STEP_S = 1.0


class LiveClock:
    """A reading can be late but never early, so the promptest of the last minute tells the drift.

    The run's start_utc gives the origin, free of the time that buffers and analysis take.
    """

    def __init__(self, clock: Callable[[], float]) -> None:
        self._clock = clock
        self._lags: deque[tuple[float, float]] = deque()  # t, and the clock on arrival less t.
        self._origin_s = clock()
        self._delay_s = 0.0  # Of the promptest reading.
        self.began_now = False  # A recording has an old date, or none.

    def add(self, record: Record) -> None:
        if record["type"] == "run":
            start = parse_utc(record["start_utc"])
            age_s = time.time() - start.timestamp() if start else float("inf")
            self.began_now = -1 < age_s < _OLDEST_START_S
            self._origin_s = self._clock() - (age_s if self.began_now else 0)
            self._lags.clear()
        elif record["type"] == "reading" and (not self._lags or record["t"] > self._lags[-1][0]):
            self._follow(record["t"])

    def at(self, t: float) -> float:
        return self._origin_s + t

    @property
    def is_racing(self) -> bool:
        """The readings come faster than time passes."""
        t, lag_s = self._lags[-1]
        return any(old_s - lag_s > _SLACK_S for old_t, old_s in self._lags if t - old_t <= _PACE_S)

    @property
    def is_late(self) -> bool:
        return self._lags[-1][1] - self._origin_s - self._delay_s > _SLACK_S

    def _follow(self, t: float) -> None:
        self._lags.append((t, self._clock() - t))
        while t - self._lags[0][0] >= _WINDOW_S:
            self._lags.popleft()
        least_s = min(lag_s for _, lag_s in self._lags)
        if self.began_now and t <= _LEARN_S:
            self._delay_s = min(least_s - self._origin_s, _STEP_S)
            return
        error_s = least_s - self._delay_s - self._origin_s
        if t > _SETTLE_S and abs(error_s) < _STEP_S:  # Gently, to keep the intervals of beats.
            error_s = max(-_SLEW, min(_SLEW, _GAIN * error_s))
        self._origin_s += error_s
