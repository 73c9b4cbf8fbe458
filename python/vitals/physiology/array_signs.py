"""From an array's channels to records, for everyone in the room."""

import numpy as np

from ..core.arrays import Complex
from ..core.choices import FALSE_ALARM
from ..core.errors import InputError, check_range
from ..core.records import Record
from ..frontends.cw import CwFrontEnd
from ..frontends.reference import against_reference
from ..people.by_direction import PeopleByDirection
from ..people.direction import LineArray
from ..people.seconds import Second
from ..people.splitting import STRAIGHT_HZ
from .methods import heart_method
from .record_stage import RecordStage
from .roster import Roster


class ArraySigns(RecordStage):
    def __init__(
        self,
        samp_rate: float,
        array: LineArray,
        separation: str = "joint",
        false_alarm: float = FALSE_ALARM,
        method: str = "beats",
        centre_method: str = "circle",
    ) -> None:
        check_range("the channels' sample rate", samp_rate, 5, 10_000)
        super().__init__(samp_rate, array.carrier_hz, method, centre_method)
        if method == "psns":
            raise InputError("psns is for one antenna; use --method music, or pick a --channel")
        self._n_antennas = array.n_antennas
        self._people = PeopleByDirection(samp_rate, array, separation, false_alarm, centre_method)
        is_straight = 0 < array.carrier_hz <= STRAIGHT_HZ
        self._roster = Roster(heart_method(method, None), splits=is_straight)
        self.settings = {"waveform": "cw"} | self.settings
        self.settings |= {
            "n_antennas": array.n_antennas,
            "spacing_m": float(array.spacing_m) or None,
            "calibrated": array.is_calibrated,
            "separation": separation,
            "false_alarm": float(false_alarm),
        }

    def stand_behind(self, front_end: CwFrontEnd, has_reference: bool) -> None:
        self.settings = front_end.settings | self.settings | {"reference": has_reference}

    def process(self, samples: Complex, *others: Complex) -> list[Record]:
        """Take [n, antennas], or each antenna by itself. A channel after them is the reference."""
        channels = np.column_stack([samples, *others]).astype(np.complex64)
        antennas, reference = np.split(channels, [self._n_antennas], axis=1)
        if reference.size:
            antennas = against_reference(antennas, reference)[0]
        return super().process(antennas)

    def _records_of(self, second: Second) -> list[Record]:
        traces = self._people.update(second)
        records = self._roster.records(second.t, traces, self._people.fault, self._people.is_ready)
        return self._displays(second.t, self._roster.subjects, traces.values()) + records
