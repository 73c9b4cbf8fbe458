"""The block that puts sweeps on an even grid of time."""

import numpy as np

from ..core.arrays import Samples
from ..core.tags import TIME, Tag
from ..frontends.sweep_grid import SweepGrid
from .queued import Pieces, QueuedBlock


class sweep_resampler(QueuedBlock):
    """Vectors of n_steps with vitals_time tags in; out, frame k is at the time k / sweep_rate."""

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
