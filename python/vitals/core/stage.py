"""The base of the stages that end a chain: they turn channels into records."""

from abc import ABC, abstractmethod
from typing import Any

from .arrays import Samples
from .records import Record, marker_record, run_record
from .tags import GAP, HEADROOM, MARKER, SETTINGS, Tag


class Stage(ABC):
    has_ending = False  # Whether finish() can give records.

    def __init__(self, samp_rate: float, settings: dict[str, Any]) -> None:
        self._samp_rate, self._n_samples = samp_rate, 0
        self._markers: list[Record] = []
        self._headroom_db: float | None = None  # As the source last told it.
        # These two go into the run record, which comes with the first sample.
        self.start_utc: str | None = None
        self.settings = settings
        self.adds_waveforms = False  # Any thread may set this.

    @property
    def elapsed_s(self) -> float:
        return self._n_samples / self._samp_rate

    def process(self, piece: Samples | Tag) -> list[Record]:
        if isinstance(piece, Tag):
            self._heed(piece)
            return []
        if not len(piece):
            return []
        records = [] if self._n_samples else [run_record(self.settings, self.start_utc)]
        records, self._markers = records + self._markers, []
        self._n_samples += len(piece)
        return records + self._analyse(piece)

    def finish(self) -> list[Record]:
        """The records of whatever is under way when the stream ends."""
        return []

    def _heed(self, tag: Tag) -> None:
        if tag.key == GAP:
            self._interrupt(tag.value if isinstance(tag.value, str) else "samples are missing")
            self._headroom_db = None
        elif tag.key == HEADROOM and isinstance(tag.value, float):
            self._headroom_db = tag.value
        elif tag.key == MARKER:
            self._markers.append(marker_record(self.elapsed_s, str(tag.value)))
        elif tag.key == SETTINGS and isinstance(tag.value, dict):
            self.settings = tag.value | self.settings

    @abstractmethod
    def _interrupt(self, reason: str) -> None:
        """Do not join the signal across this moment."""

    @abstractmethod
    def _analyse(self, samples: Samples) -> list[Record]: ...
