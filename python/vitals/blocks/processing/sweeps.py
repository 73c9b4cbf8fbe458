"""The blocks that make evenly timed sweeps."""

from collections import deque

import numpy as np

from ...core.arrays import Samples
from ...core.tags import GAP, TIME, Tag
from ...dsp.sweep_grid import SweepGrid
from ...frontends.sweeps.step_alignment import StepAligner
from ..queued import Pieces, QueuedBlock
from ..stream_clock import StreamClock, is_time


class step_aligner(QueuedBlock):
    """The block that finds the sweeps of a radar that has no sync line.

    Baseband samples of a free-running sweep in; sweeps like those of sfcw_stepper out.
    """

    def __init__(self, samp_rate: float, n_steps: int, sweep_rate: float) -> None:
        self._plan = samp_rate, n_steps, sweep_rate
        self._samp_rate, self._sweep_s = samp_rate, 1 / max(sweep_rate, 1)
        self._begin()
        super().__init__([np.complex64], [(np.complex64, n_steps)], samp_rate)

    def start(self) -> bool:
        self._begin()
        self._play(None)
        return True

    def _begin(self) -> None:
        self._aligner = StepAligner(*self._plan)
        self._clock = StreamClock(self._samp_rate)
        self._count = 0
        self._has_time = False
        self._waiting: deque[tuple[float, Tag]] = deque()

    def _convert(self, pieces: list[Samples | Tag]) -> Pieces:
        dropped = "rx_freq", "rx_rate", TIME
        kept = (x for x in pieces if not (isinstance(x, Tag) and x.key in dropped))
        for piece in self._clock.follow(kept):
            if isinstance(piece, Tag):
                self._keep(piece)
                continue
            self._count += len(piece)
            for t, steps, fault in self._aligner.process(piece[:, 0]):
                while self._waiting and self._waiting[0][0] < t + self._sweep_s / 2:
                    _, tag = self._waiting.popleft()
                    if tag.key == GAP:
                        fault = tag.value if isinstance(tag.value, str) else "samples are missing"
                    else:
                        yield tag
                yield Tag(TIME, t)
                if fault:
                    yield Tag(GAP, fault)
                yield (steps * np.nan if fault else steps)[None]

    def _keep(self, tag: Tag) -> None:
        if tag.key == "rx_time":
            if self._has_time or not is_time(tag.value):
                return
            self._has_time = True
        self._waiting.append((self._count / self._samp_rate, tag))


class sweep_resampler(QueuedBlock):
    """The block that puts sweeps on an even grid of time.

    Vectors of n_steps with vitals_time tags in; out, frame k is at the time k / sweep_rate.
    """

    def __init__(self, n_steps: int, sweep_rate: float) -> None:
        self._shape = n_steps, float(sweep_rate)
        self._grid = SweepGrid(*self._shape)  # Bad settings fail now.
        super().__init__([(np.complex64, n_steps)], [(np.complex64, n_steps)])

    def start(self) -> bool:
        self._grid = SweepGrid(*self._shape)
        self._untold = [Tag("rx_rate", self._shape[1])]
        self._play(None)
        return True

    def _convert(self, pieces: list[Samples | Tag]) -> Pieces:
        while self._untold:
            yield self._untold.pop()
        own: list[Tag] = []
        for piece in pieces:
            if isinstance(piece, Tag):
                own.append(piece)
                continue
            for sweep in piece:
                t = next((tag.value for tag in own if tag.key == TIME), None)
                others, own = [tag for tag in own if tag.key not in (TIME, "rx_rate")], []
                for x in self._grid.process(
                    t if isinstance(t, int | float) else None, sweep, others
                ):
                    yield x if isinstance(x, Tag) else x[None]
