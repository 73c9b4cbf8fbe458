"""From sweeps to records, for everyone in the room."""

import numpy as np

from ..core.arrays import Complex
from ..core.errors import InputError
from ..core.records import Record
from ..core.sweeps import SweepFormat
from ..people.by_range import PeopleByRange
from ..people.seconds import Second
from .methods import heart_method
from .record_stage import RecordStage
from .roster import Roster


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
        form.check_size()
        if method == "psns":
            raise InputError("psns needs a CW radar's loopback; use --method music")
        self._correction = form.checked_correction(correction)
        self._roster = Roster(heart_method(method, None), splits=False)
        self._people = PeopleByRange(form, centre_method)
        self.settings = form.settings | self.settings | {"calibrated": correction is not None}

    def process(self, samples: Complex) -> list[Record]:
        frames = samples.reshape(len(samples), *self._shape).astype(np.complex64)
        return super().process(frames if self._correction is None else frames * self._correction)

    def _records_of(self, second: Second) -> list[Record]:
        traces = self._people.update(second)
        records = self._roster.records(second.t, traces, self._people.fault, self._people.is_ready)
        return (
            self._displays(second.t, self._roster.subjects, traces.values(), self._people.profile)
            + records
        )
