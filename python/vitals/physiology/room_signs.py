"""From sweeps to records, for everyone in the room."""

import numpy as np

from ..core.arrays import Complex
from ..core.errors import InputError
from ..core.records import Record
from ..core.sweeps import SweepFormat, resolution_m, unambiguous_range_m
from ..people.by_range import PeopleByRange
from ..people.seconds import Second
from .methods import heart_method
from .record_stage import RecordStage
from .roster import Roster

_MOST_VALUES_PER_S = 4e6  # A minute of them is kept.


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
        self._roster = Roster(heart_method(method, None), "ignore")
        self._people = PeopleByRange(form, centre_method)
        self.settings = _described(form) | self.settings | {"calibrated": correction is not None}

    def process(self, samples: Complex) -> list[Record]:
        frames = samples.reshape(len(samples), *self._shape).astype(np.complex64)
        return super().process(frames if self._correction is None else frames * self._correction)

    def _records_of(self, second: Second) -> list[Record]:
        traces = self._people.update(second)
        return self._roster.records(second.t, traces, self._people.fault, self._people.is_ready)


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
