"""What a soak run left in its folder, beside the truth of the simulated day."""

import json
from collections import defaultdict
from pathlib import Path

import numpy as np
from gnuradio.vitals.core.units import radians_per_metre
from scipy.signal import lfilter
from soak_day import CARRIER_HZ, Fault, Visit, visits_of

# The window of a rate, how long it may take to come, and the errors that make it wrong.
RATES = {"heart": ("beats", 10, 20, 5, 0.1), "breath": ("breaths", 30, 30, 3, 0)}
DRIFT_DECAY_S = 10  # Of the displacement in waveform records.


class Results:
    def __init__(self, duration_s: float, folder: Path) -> None:
        self._records = defaultdict(list)
        with (folder / "records.jsonl").open() as file:
            for record in map(json.loads, file):
                self._records[record["type"]].append(record)
        self._meta = json.loads((folder / "day.sigmf-meta").read_text())
        self.faults = [Fault(*x) for x in json.loads((folder / "faults.json").read_text())]
        self.visits = visits_of(duration_s)
        self._truths = [visit.truth() for visit in self.visits]
        self.t = self.column("reading", "t")
        self.is_empty = ~self.during([(visit.start_s, visit.end_s) for visit in self.visits])

    def column(self, kind: str, field: str) -> np.ndarray:
        return np.array([record[field] for record in self._records[kind]], float)

    def truth(self, key: str) -> np.ndarray:
        return np.concatenate([truth[key] for truth in self._truths])

    def during(self, spans: list[tuple[float, float]], after_s: float = 0) -> np.ndarray:
        inside = np.zeros(len(self.t), bool)
        for start, end in spans:
            inside[slice(*self.t.searchsorted([start, end + after_s]))] = True
        return inside

    def clock_errors(self) -> tuple[np.ndarray, np.ndarray]:
        """When each clipping began, and how much later the recording says that it did."""
        began = np.array([fault.start_s for fault in self.faults if fault.kind == "clipping"])
        gaps = [a for a in self._meta["annotations"] if "clipping" in a.get("vitals:gap", "")]
        noted = np.array([gap["core:sample_start"] for gap in gaps])
        lags = noted / self._meta["global"]["core:sample_rate"] - began[:, None]
        return began, lags[np.arange(len(began)), np.abs(lags).argmin(axis=1)]

    def beat_lags(self) -> tuple[np.ndarray, np.ndarray]:
        """Each beat, and how long after the start of the true one it is marked."""
        beats, true = self.column("beat", "t"), self.truth("beats")
        return beats, beats - true[true.searchsorted(beats + 0.1) - 1]

    def rates(self, name: str) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        """For each reading: the rate, the true one, whether one is due, and whether it is wrong."""
        events, window_s, settle_s, most, share = RATES[name]
        given, times = self.column("reading", f"{name}_rate_bpm"), self.truth(events)
        first = times.searchsorted(self.t - window_s).clip(max=len(times) - 1)
        last = times.searchsorted(self.t, "right") - 1
        span_s = np.where(last > first, times[last] - times[first], np.nan)
        true = 60 * (last - first) / span_s
        breaks = [*self.truth("moving"), *(fault[1:] for fault in self.faults)]
        breaks += list(self.truth("holds")) if name == "breath" else []
        is_due = ~self.is_empty & ~self.during(breaks, settle_s)
        is_right = np.abs(given - true) <= np.fmax(most, share * true)
        return given, true, is_due, np.isfinite(given) & ~is_right

    def displacement(self) -> np.ndarray:
        """For each stretch of waveforms: its time, and its slope and offset against the truth."""
        waves = [wave for wave in self._records["waveform"] if wave["unit"] == "m"]
        breaks = np.flatnonzero(np.diff([wave["t"] for wave in waves]) > 1.5) + 1
        fits = []
        for run in np.split(np.array(waves), breaks):
            given = np.array([x for wave in run for x in wave["displacement"]])
            if len(run) >= 20:
                t = run[0]["t"] + np.arange(len(given)) / run[0]["rate_hz"]
                visit = next(visit for visit in self.visits if t[0] < visit.end_s)
                first = np.exp((t[0] - t) / DRIFT_DECAY_S)  # Where it starts from is arbitrary.
                parts = np.column_stack([_true_displacement(visit, t), np.ones(len(t)), first])
                fits.append([t[0], *np.linalg.lstsq(parts, given, rcond=None)[0][:2]])
        return np.reshape(fits, (-1, 3)).T


def _true_displacement(visit: Visit, t: np.ndarray) -> np.ndarray:
    """The echo's own phase, which mixes chest and belly, less its slow drift."""
    metres = np.unwrap(np.angle(visit.echo(visit.body(), t))) / radians_per_metre(CARRIER_HZ)
    kept = np.exp(-(t[1] - t[0]) / DRIFT_DECAY_S)
    return lfilter([1, -1], [1, -kept], metres - metres.mean())
