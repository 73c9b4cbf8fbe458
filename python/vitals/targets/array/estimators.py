"""Counting, direction finding and separation on their own, for building flowgraphs."""

from abc import ABC, abstractmethod

import numpy as np
from scipy.optimize import linear_sum_assignment

from ...core.arrays import Complex, Real
from ...core.choices import FALSE_ALARM, MAX_ANTENNAS
from ...core.errors import check_range
from ...core.records import Record
from ...dsp.blind_separation import signal_subspace
from ...dsp.glrt import FALSE_ALARMS, Glrt
from ...dsp.windows import changes_of
from ..epochs import Epochs
from ..locator import RADAR_LEAD_S
from ..trace import TRACE_S
from .doa import MOST_MISFIT, LineArray, music
from .source_finder import (
    HEART_HZ,
    PART_S,
    SURE_S,
    SlowWindow,
    SourceFinder,
    check_separation,
    signatures_of,
)


def _slow_window(samp_rate: float, n_antennas: int, window_s: float) -> SlowWindow:
    check_range("the sample rate", samp_rate, 10, 10_000)
    check_range("the number of antennas", n_antennas, 1, MAX_ANTENNAS)
    check_range("the window in seconds", window_s, 5, 120)
    return SlowWindow(samp_rate, n_antennas, window_s)


class Survey(ABC):
    """Gives a record each second. Its field is None until a window has no lost sample."""

    kind: str
    _field: str

    def __init__(self, samp_rate: float, n_antennas: int, window_s: float) -> None:
        self._slow = _slow_window(samp_rate, n_antennas, window_s)
        self._epochs = Epochs(samp_rate, RADAR_LEAD_S)
        self._window_s, self._n_antennas = window_s, n_antennas

    def process(self, samples: Complex) -> list[Record]:
        records = []
        for epoch in self._epochs.cut(samples.reshape(-1, self._n_antennas)):
            self._slow.add(epoch.samples)
            is_full = self._slow.duration_s > self._window_s - 0.5
            value = self._measure(*self._slow.whitened(self._window_s)) if is_full else None
            records.append({"type": self.kind, "t": epoch.t, self._field: value})
        return records

    @abstractmethod
    def _measure(self, window: Complex, scales: Real) -> object: ...


class PersonCounter(Survey):
    kind = _field = "count"

    def __init__(
        self,
        samp_rate: float,
        n_antennas: int,
        window_s: float,
        false_alarm: float,
        dynamic_range_db: float,
        form: str,
    ) -> None:
        super().__init__(samp_rate, n_antennas, window_s)
        check_range("the false-alarm rate", false_alarm, *FALSE_ALARMS)
        self._test = Glrt(self._slow.rate, HEART_HZ, PART_S, false_alarm, dynamic_range_db, form)

    def _measure(self, window: Complex, scales: Real) -> int:
        return len(self._test.rhythms_hz(window))


class DirectionFinder(Survey):
    kind, _field = "directions", "angles_deg"

    def __init__(self, samp_rate: float, array: LineArray, window_s: float) -> None:
        super().__init__(samp_rate, array.n_antennas, window_s)
        array.need_geometry()
        self._array = array
        self._finder = SourceFinder(self._slow.rate, array.carrier_hz, "joint", FALSE_ALARM)

    def _measure(self, window: Complex, scales: Real) -> list[float] | None:
        count = len(self._finder.find(window)[1])
        if count >= np.count_nonzero(scales):  # MUSIC needs a dimension of noise alone.
            return None
        subspace = signal_subspace(changes_of(window, self._slow.rate), count)
        waves = music(subspace, np.diag(scales / self._array.correction))
        steps = [step for step, misfit in waves if misfit < MOST_MISFIT]
        angles = [self._array.angle_deg(step, scales > 0) for step in steps]
        return sorted(round(angle, 1) + 0.0 for angle in angles if angle is not None)


class BlindSeparator:
    """Each second's weights come from the seconds before it, and fade in over it."""

    def __init__(self, samp_rate: float, n_antennas: int, n_people: int, separation: str) -> None:
        self._slow = _slow_window(samp_rate, n_antennas, TRACE_S)
        check_range("the number of people", n_people, 1, n_antennas)
        check_separation(separation)
        self._separation, self._size = separation, round(samp_rate)
        self._second: Complex = np.empty((0, n_antennas), complex)
        self._centre = np.zeros(n_antennas, complex)
        self._old = self._new = np.full((n_antennas, n_people), np.nan, complex)

    def process(self, samples: Complex) -> Complex:
        """[n, antennas] to [n, people]. It is NaN until the first weights are known."""
        edges = np.arange(self._size - len(self._second), len(samples), self._size)
        return np.concatenate([self._apply(piece) for piece in np.split(samples, edges)])

    def _apply(self, piece: Complex) -> Complex:
        shares = (len(self._second) + np.arange(len(piece)))[:, None] / self._size
        old, new = (np.einsum("na,ap->np", piece - self._centre, w) for w in (self._old, self._new))
        self._second = np.concatenate([self._second, piece])
        if len(self._second) == self._size:
            self._slow.add(self._second)
            self._second, self._old = self._second[:0], self._new
            if self._slow.duration_s > SURE_S - 0.5:
                self._refit()
        return old + shares * (new - old)

    def _refit(self) -> None:
        window, scales = self._slow.whitened(TRACE_S)
        found = signatures_of(window, self._slow.rate, self._new.shape[1], self._separation)
        weights = np.linalg.pinv(found).T * scales[:, None]
        weights /= np.linalg.norm(weights, axis=0) + 1e-300
        raw = self._slow.last(TRACE_S)
        if np.isnan(self._old).any():
            self._centre, self._old, self._new = raw.mean(axis=0), weights, weights
            return
        # Each output carries on the one that it is most like, and in the same phase.
        old, new = (changes_of(raw, self._slow.rate) @ w for w in (self._old, weights))
        overlaps = old.T @ new.conj()
        sizes = np.outer(np.linalg.norm(old, axis=0), np.linalg.norm(new, axis=0)) + 1e-300
        rows, order = linear_sum_assignment(np.abs(overlaps) / sizes, maximize=True)
        self._new = weights[:, order] * np.exp(1j * np.angle(overlaps[rows, order]))
