"""What a chain is made of: the steps of a front end, and the stage that gives records."""

from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from .arrays import Samples
from .records import Record, marker_record, run_record
from .tags import GAP, HEADROOM, IF_FREQ, MARKER, SETTINGS, Tag, interleaved


class Stage(ABC):
    """The base of the stages that end a chain: they turn channels into records."""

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

    @abstractmethod
    def finish(self) -> list[Record]:
        """The records of whatever is under way when the stream ends."""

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


class Step(ABC):
    """Samples as [n, n_inputs] in, and [m, n_outputs] out. Output k is at the time k / out_rate."""

    is_real = False  # Whether its inputs are.
    learns = False  # Whether it must be shown a gap or a retune, as a lost sample.

    def __init__(self, samp_rate: float, out_rate: float, n_inputs: int, n_outputs: int) -> None:
        self.samp_rate, self.out_rate = float(samp_rate), float(out_rate)
        self.n_inputs, self.n_outputs = n_inputs, n_outputs
        # The output at which the step began to withhold its channels, and why.
        self.breaks: deque[tuple[int, str]] = deque(maxlen=4096)
        # The output at which something happened that deserves a marker record, and its label.
        self.markers: deque[tuple[int, str]] = deque(maxlen=4096)

    @abstractmethod
    def process(self, samples: Samples) -> Samples:
        """Return the outputs that these samples complete. NaN is a lost sample."""


class TaggedStep:
    """One step of a front end, and how tags pass through it.

    Runs a step. Each tag moves to the nearest output, and the step's own tags join them.
    """

    def __init__(self, step: Step) -> None:
        self._step, self._ratio = step, step.out_rate / step.samp_rate
        self._waiting: deque[tuple[int, Tag]] = deque()
        self._n_taken = self._n_given = 0
        self._frequency: object = None
        self._is_broken = False

    def process(self, pieces: Iterable[Samples | Tag]) -> Iterator[Samples | Tag]:
        for piece in pieces:
            if not isinstance(piece, Tag):
                yield from self._outputs(piece) if len(piece) else ()
            elif piece.key != IF_FREQ:  # A step leaves the tone at zero.
                self._hold(piece)

    def _hold(self, tag: Tag) -> None:
        self._is_broken |= tag.key == GAP
        if tag.key == "rx_freq":
            before, self._frequency = self._frequency, tag.value
            is_same = isinstance(tag.value, int | float) and tag.value == before
            self._is_broken |= isinstance(before, int | float) and not is_same
        elif tag.key == "rx_rate" and isinstance(tag.value, int | float):
            tag = Tag(tag.key, tag.value * self._ratio)
        self._waiting.append((int(self._n_taken * self._ratio + 0.5), tag))  # As the ddc rounds.

    def _outputs(self, samples: Samples) -> Iterator[Samples | Tag]:
        if self._is_broken and self._step.learns:
            samples = samples.copy()
            samples[0] = np.nan
        outputs, first = self._step.process(samples), self._n_given
        self._is_broken = False
        self._n_taken, self._n_given = self._n_taken + len(samples), first + len(outputs)
        for key, notes in (GAP, self._step.breaks), (MARKER, self._step.markers):
            if notes:
                told = [(at, Tag(key, text)) for at, text in notes]
                self._waiting = deque(sorted([*self._waiting, *told], key=lambda pair: pair[0]))
                notes.clear()
        return interleaved(outputs, first, self._waiting)
