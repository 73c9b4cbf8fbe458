"""What every stage from samples to records has: the run record, markers, and whole seconds."""

from abc import ABC, abstractmethod
from typing import Any

from ..core.arrays import Complex
from ..core.choices import CENTRE_METHODS
from ..core.errors import InputError
from ..core.records import Record, marker_record, run_record
from ..people.seconds import Second, Seconds


class RecordStage(ABC):
    """What is told between two calls of process() belongs to the next sample."""

    def __init__(
        self, samp_rate: float, carrier_hz: float, method: str, centre_method: str
    ) -> None:
        if centre_method not in CENTRE_METHODS:
            raise InputError(
                f"the centre method must be one of {', '.join(CENTRE_METHODS)}, "
                f"got '{centre_method}'"
            )
        self._seconds = Seconds(samp_rate)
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

    def interrupt(self, reason: str) -> None:
        """Do not join the signal across this moment."""
        self._seconds.interrupt(reason)

    def mark(self, label: str) -> None:
        self._markers.append(marker_record(self._n_samples / self._samp_rate, label))

    def process(self, samples: Complex) -> list[Record]:
        if not len(samples):
            return []
        records = [] if self._n_samples else [run_record(self.settings, self.start_utc)]
        records, self._markers = records + self._markers, []
        self._n_samples += len(samples)
        for second in self._seconds.cut(samples):
            records += self._records_of(second)
        return records

    @abstractmethod
    def _records_of(self, second: Second) -> list[Record]: ...
