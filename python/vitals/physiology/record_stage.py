"""The base of the stages that give readings, a whole second at a time."""

from abc import abstractmethod

from ..core.arrays import Complex
from ..core.choices import CENTRE_METHODS
from ..core.errors import InputError
from ..core.records import Record
from ..core.stage import Stage
from ..people.seconds import Second, Seconds


class RecordStage(Stage):
    def __init__(
        self, samp_rate: float, carrier_hz: float, method: str, centre_method: str
    ) -> None:
        if centre_method not in CENTRE_METHODS:
            raise InputError(
                f"the centre method must be one of {', '.join(CENTRE_METHODS)}, "
                f"got '{centre_method}'"
            )
        self._seconds = Seconds(samp_rate)
        settings = {
            "channel_rate": float(samp_rate),
            "carrier_hz": float(carrier_hz) or None,
            "method": method,
            "centre_method": centre_method,
        }
        super().__init__(samp_rate, settings)

    def interrupt(self, reason: str) -> None:
        self._seconds.interrupt(reason)

    def _analyse(self, samples: Complex) -> list[Record]:
        return [r for second in self._seconds.cut(samples) for r in self._records_of(second)]

    @abstractmethod
    def _records_of(self, second: Second) -> list[Record]: ...
