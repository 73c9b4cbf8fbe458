"""What every stage from samples to records has: the run record, and markers."""

from abc import ABC, abstractmethod
from typing import Any

from .arrays import Complex
from .records import Record, marker_record, run_record


class Stage(ABC):
    """What is told between two calls of process() belongs to the next sample."""

    def __init__(self, samp_rate: float, settings: dict[str, Any]) -> None:
        self._samp_rate, self._n_samples = samp_rate, 0
        self._markers: list[Record] = []
        # These two go into the run record, which comes with the first sample.
        self.start_utc: str | None = None
        self.settings = settings
        self.adds_waveforms = False
        self.headroom_db: float | None = None  # As the source last told it.

    @property
    def elapsed_s(self) -> float:
        return self._n_samples / self._samp_rate

    @abstractmethod
    def interrupt(self, reason: str) -> None:
        """Do not join the signal across this moment."""

    def mark(self, label: str) -> None:
        self._markers.append(marker_record(self.elapsed_s, label))

    def process(self, samples: Complex) -> list[Record]:
        if not len(samples):
            return []
        records = [] if self._n_samples else [run_record(self.settings, self.start_utc)]
        records, self._markers = records + self._markers, []
        self._n_samples += len(samples)
        return records + self._analyse(samples)

    @abstractmethod
    def _analyse(self, samples: Complex) -> list[Record]: ...
