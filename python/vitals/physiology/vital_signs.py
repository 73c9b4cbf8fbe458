"""From a channel to records: the one stage behind the block, the commands and the NumPy API."""

from typing import Any

from ..core.arrays import Complex, Samples
from ..core.choices import CENTRE_METHODS
from ..core.errors import InputError
from ..core.records import Record, run_record
from ..frontends.cw import CwFrontEnd
from ..people.one_person import OnePerson
from .methods import heart_method
from .subject import Subject


class VitalSigns:
    def __init__(
        self,
        samp_rate: float,
        carrier_hz: float = 0.0,
        method: str = "beats",
        centre_method: str = "circle",
        loopback: Complex | None = None,
        start_utc: str | None = None,
        front_end: dict[str, Any] | None = None,
    ) -> None:
        """front_end holds the earlier stages' settings, for the run record."""
        if centre_method not in CENTRE_METHODS:
            raise InputError(
                f"the centre method must be one of {', '.join(CENTRE_METHODS)}, "
                f"got '{centre_method}'"
            )
        self._people = OnePerson(samp_rate, carrier_hz, centre_method)
        self._subject = Subject(0, heart_method(method, loopback, samp_rate))
        settings = {
            **(front_end or {}),
            "channel_rate": float(samp_rate),
            "carrier_hz": float(carrier_hz) or None,
            "method": method,
            "centre_method": centre_method,
        }
        self._unsent = [run_record(settings, start_utc)]

    @classmethod
    def behind(
        cls,
        front_end: CwFrontEnd,
        carrier_hz: float,
        method: str,
        centre_method: str,
        loopback: Samples | None,
        start_utc: str | None = None,
    ) -> "VitalSigns":
        """The stage for a front end's channel. loopback is raw, like the front end's input."""
        pattern = None if loopback is None else front_end.to_baseband(loopback)
        rate = front_end.channel_rate
        return cls(rate, carrier_hz, method, centre_method, pattern, start_utc, front_end.settings)

    def process(self, channel: Complex) -> list[Record]:
        records, self._unsent = self._unsent, []
        for trace in self._people.process(channel):
            records += self._subject.update(trace)
        return records
