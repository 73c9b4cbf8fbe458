"""From a channel to records: the one stage behind the block, the commands and the NumPy API."""

from ..core.arrays import Complex, Samples
from ..core.errors import InputError, check_range
from ..core.records import Record
from ..frontends.cw import CwFrontEnd
from ..people.one_person import OnePerson
from ..people.seconds import Second
from .loopback import Loopback
from .methods import heart_method
from .record_stage import RecordStage
from .subject import Subject


class VitalSigns(RecordStage):
    def __init__(
        self,
        samp_rate: float,
        carrier_hz: float = 0.0,
        method: str = "beats",
        centre_method: str = "circle",
        loopback: Complex | None = None,
        has_reference: bool = False,
    ) -> None:
        check_range("the channel's sample rate", samp_rate, 5, 10_000)
        super().__init__(samp_rate, carrier_hz, method, centre_method)
        if loopback is not None and method != "psns":
            raise InputError("only the psns method uses a loopback; add --method psns")
        self._person = OnePerson(samp_rate, carrier_hz, centre_method)
        self._loopback = Loopback(samp_rate, loopback, has_reference) if method == "psns" else None
        self._subject = Subject(heart_method(method, self._loopback))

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

    def process(self, samples: Complex, reference: Complex | None = None) -> list[Record]:
        if self._loopback and reference is not None:
            self._loopback.add(reference)
        return super().process(samples)

    def _records_of(self, second: Second) -> list[Record]:
        trace = self._person.trace(second)
        if self._loopback:
            self._loopback.move_to(trace.end_s)
        records = self._subject.update(trace)
        return self._displays(second.t, {0: self._subject}, [trace]) + records
