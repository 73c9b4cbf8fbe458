"""From sweeps to records, for everyone in the room."""

from itertools import count

import numpy as np

from ..core.arrays import Complex
from ..core.errors import InputError
from ..core.records import Record, reading_record
from ..core.sweeps import SweepFormat, resolution_m, unambiguous_range_m
from ..people.by_range import PeopleByRange
from ..people.seconds import Second
from ..people.track import Track
from .methods import heart_method
from .record_stage import RecordStage
from .subject import Subject

_MOST_VALUES_PER_S = 4e6  # A minute of them is kept.
_SETTLE_S = 6
_PERSON = "still", "breath_hold"
_RETURN_S, _RETURN_M = 60, 0.5  # Who is found again this soon, and this near, keeps their number.


class RoomSigns(RecordStage):
    def __init__(
        self,
        form: SweepFormat,
        method: str = "beats",
        centre_method: str = "circle",
        correction: Complex | None = None,
    ) -> None:
        super().__init__(form.frame_rate_hz, form.carrier_hz, method, centre_method)
        self._shape = form.n_channels, form.n_steps
        if (size := np.prod(self._shape) * form.frame_rate_hz) > _MOST_VALUES_PER_S:
            raise InputError(
                f"{size:g} values a second are over the limit of {_MOST_VALUES_PER_S:g}; "
                "average some frames, or keep fewer steps"
            )
        if method == "psns":
            raise InputError("psns needs a CW radar's loopback; use --method music")
        if correction is not None and np.shape(correction) not in (self._shape, self._shape[1:]):
            raise InputError(f"the correction must have the shape {self._shape}; calibrate again")
        self._correction = None if correction is None else np.asarray(correction, complex)
        self._make_heart_method = heart_method(method, None)
        self._people = PeopleByRange(form, centre_method)
        self._subjects: dict[Track, Subject] = {}
        self._numbers: dict[Track, int] = {}
        self._gone: dict[int, tuple[int, float]] = {}  # When and where each number was last seen.
        self._new_numbers = count()
        self.settings = _described(form) | self.settings | {"calibrated": correction is not None}

    def process(self, samples: Complex) -> list[Record]:
        frames = samples.reshape(len(samples), *self._shape).astype(np.complex64)
        return super().process(frames if self._correction is None else frames * self._correction)

    def _records_of(self, second: Second) -> list[Record]:
        traces = self._people.update(second)
        self._subjects = {
            track: self._subjects.get(track) or Subject(0, self._make_heart_method)
            for track in traces
        }
        found = {track: self._subjects[track].update(trace) for track, trace in traces.items()}
        self._number({track: records[-1]["state"] for track, records in found.items()}, second.t)

        records = []
        for track, number in sorted(self._numbers.items(), key=lambda pair: pair[1]):
            found[track][-1]["range_m"] = round(track.range_m, 3)
            records += [record | {"subject": number} for record in found[track]]
        return records or [self._nobody(second.t, {t: records[-1] for t, records in found.items()})]

    def _number(self, states: dict[Track, str], t: int) -> None:
        for track in [track for track in self._numbers if states.get(track, "absent") == "absent"]:
            self._gone[self._numbers.pop(track)] = t, track.range_m
        self._gone = {n: last for n, last in self._gone.items() if t - last[0] < _RETURN_S}
        for track, state in states.items():
            if track not in self._numbers and state in _PERSON and not track.is_echo:
                distances_m = {n: abs(m - track.range_m) for n, (_, m) in self._gone.items()}
                near = [n for n in distances_m if distances_m[n] < _RETURN_M]
                number = min(near, key=distances_m.__getitem__) if near else next(self._new_numbers)
                self._gone.pop(number, None)
                self._numbers[track] = number
            track.is_held = track in self._numbers

    def _nobody(self, t: int, readings: dict[Track, Record]) -> Record:
        """The one reading for a room in which no person is confirmed."""
        if self._people.fault:
            return reading_record(t, None, "fault", reason=self._people.fault)
        for state in "moving", "starting", "absent":
            for reading in readings.values():
                if reading["state"] == state:
                    return reading | {"subject": None}
        if readings or t <= _SETTLE_S or not self._people.is_ready:
            return reading_record(t, None, "starting", reason="more signal is needed")
        return reading_record(t, None, "absent", reason="nothing moves")


def _described(form: SweepFormat) -> Record:
    shape = {"n_channels": form.n_channels, "n_steps": form.n_steps}
    if form.freqs_hz is None:
        return {"waveform": "profiles", **shape}
    return {
        "waveform": "sfcw",
        **shape,
        "resolution_m": round(float(resolution_m(form.freqs_hz)), 4),
        "unambiguous_range_m": round(unambiguous_range_m(form.freqs_hz), 3),
    }
