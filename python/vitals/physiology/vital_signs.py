"""From a channel to records: the one stage behind the block, the commands and the NumPy API."""

from typing import Any

from ..core.arrays import Complex, Samples
from ..core.choices import CENTRE_METHODS
from ..core.errors import InputError
from ..core.records import Record, marker_record, run_record
from ..frontends.cw import CwFrontEnd
from ..people.one_person import OnePerson
from .loopback import Loopback
from .methods import heart_method
from .subject import Subject


class VitalSigns:
    """What is told between two calls of process() belongs to the next sample."""

    def __init__(
        self,
        samp_rate: float,
        carrier_hz: float = 0.0,
        method: str = "beats",
        centre_method: str = "circle",
        loopback: Complex | None = None,
        has_reference: bool = False,
    ) -> None:
        if centre_method not in CENTRE_METHODS:
            raise InputError(
                f"the centre method must be one of {', '.join(CENTRE_METHODS)}, "
                f"got '{centre_method}'"
            )
        if loopback is not None and method != "psns":
            raise InputError("only the psns method uses a loopback; add --method psns")
        self._people = OnePerson(samp_rate, carrier_hz, centre_method)
        self._loopback = Loopback(samp_rate, loopback, has_reference) if method == "psns" else None
        self._subject = Subject(0, heart_method(method, self._loopback))
        self._samp_rate, self._n_samples = samp_rate, 0
        self._markers: list[Record] = []
        # These two go into the run record, which comes with the first sample.
        self.start_utc: str | None = None
        self.settings: dict[str, Any] = {
            "channel_rate": float(samp_rate),
            "carrier_hz": float(carrier_hz) or None,
            "method": method,
            "centre_method": centre_method,
        }

    @classmethod
    def behind(
        cls,
        front_end: CwFrontEnd,
        carrier_hz: float,
        method: str,
        centre_method: str,
        loopback: Samples | None,
        has_reference: bool,
    ) -> "VitalSigns":
        """The stage for a front end's channel. loopback is raw, like the front end's input."""
        pattern = None if loopback is None else front_end.to_baseband(loopback)
        stage = cls(
            front_end.channel_rate, carrier_hz, method, centre_method, pattern, has_reference
        )
        stage.settings = front_end.settings | stage.settings | {"reference": has_reference}
        return stage

    def interrupt(self, reason: str) -> None:
        """Do not join the signal across this moment."""
        self._people.interrupt(reason)

    def mark(self, label: str) -> None:
        self._markers.append(marker_record(self._n_samples / self._samp_rate, label))

    def process(self, channel: Complex, reference: Complex | None = None) -> list[Record]:
        if not len(channel):
            return []
        records = [] if self._n_samples else [run_record(self.settings, self.start_utc)]
        records, self._markers = records + self._markers, []
        self._n_samples += len(channel)
        if self._loopback and reference is not None:
            self._loopback.add(reference)
        for trace in self._people.process(channel):
            if self._loopback:
                self._loopback.move_to(trace.end_s)
            records += self._subject.update(trace)
        return records
