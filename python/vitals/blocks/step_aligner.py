"""The block that finds the sweeps of a radar that has no sync line."""

from collections import deque
from collections.abc import Iterator

import numpy as np

from ..core.arrays import Complex, Samples
from ..core.tags import GAP, TIME, Tag
from ..frontends.step_alignment import StepAligner
from .messages import tag_value
from .stream_clock import StreamClock, is_time
from .sweep_maker import SweepMaker


class step_aligner(SweepMaker):
    """Baseband samples of a free-running sweep in; sweeps like those of sfcw_stepper out."""

    def __init__(self, samp_rate: float, n_steps: int, sweep_rate: float) -> None:
        self._plan = samp_rate, n_steps, sweep_rate
        self._samp_rate, self._sweep_s = samp_rate, 1 / max(sweep_rate, 1)
        self._begin()
        super().__init__(np.complex64, n_steps)

    def start(self) -> bool:
        self._begin()
        return super().start()

    def _begin(self) -> None:
        self._aligner = StepAligner(*self._plan)
        self._clock = StreamClock(self._samp_rate)
        self._count = 0
        self._has_time = False
        self._waiting: deque[tuple[float, Tag]] = deque()

    def _check_input(self, n_items: int) -> None:
        self._check_rate(n_items, self._samp_rate)

    def _convert(self, items: Samples, tags: dict[int, list[Tag]]) -> Iterator[Complex | Tag]:
        for piece in self._clock.follow(self._split(items, tags), 1):
            if isinstance(piece, Tag):
                self._keep(piece)
                continue
            self._count += len(piece[0])
            for t, steps, fault in self._aligner.process(piece[0]):
                while self._waiting and self._waiting[0][0] < t + self._sweep_s / 2:
                    _, tag = self._waiting.popleft()
                    if tag.key == GAP:
                        fault = tag.value if isinstance(tag.value, str) else "samples are missing"
                    else:
                        yield tag
                yield Tag(TIME, t)
                if fault:
                    yield Tag(GAP, fault)
                yield steps * np.nan if fault else steps

    @staticmethod
    def _split(items: Samples, tags: dict[int, list[Tag]]) -> Iterator[list[Samples] | Tag]:
        done = 0
        for at in sorted(tags):
            yield [items[done:at]]
            done = at
            for key, value in tags[at]:
                if key not in ("rx_freq", "rx_rate", TIME):
                    yield Tag(key, tag_value(value) if key in (GAP, "rx_time") else value)
        yield [items[done:]]

    def _keep(self, tag: Tag) -> None:
        if tag.key == "rx_time":
            if self._has_time or not is_time(tag.value):
                return
            self._has_time = True
        self._waiting.append((self._count / self._samp_rate, tag))
