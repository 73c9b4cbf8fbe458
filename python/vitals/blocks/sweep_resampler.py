"""The block that puts sweeps on an even grid of time."""

from collections.abc import Iterator

import numpy as np

from ..core.arrays import Complex, Samples
from ..core.tags import TIME, Tag
from ..frontends.sweep_grid import SweepGrid
from .messages import tag_value
from .sweep_maker import SweepMaker


class sweep_resampler(SweepMaker):
    """Vectors of n_steps with vitals_time tags in; out, frame k is at the time k / sweep_rate."""

    def __init__(self, n_steps: int, sweep_rate: float) -> None:
        self._shape = n_steps, float(sweep_rate)
        self._begin()
        super().__init__((np.complex64, n_steps), n_steps)

    def start(self) -> bool:
        self._begin()
        return super().start()

    def _begin(self) -> None:
        self._grid = SweepGrid(*self._shape)
        self._untold = [Tag("rx_rate", self._shape[1])]

    def _convert(self, items: Samples, tags: dict[int, list[Tag]]) -> Iterator[Complex | Tag]:
        while self._untold:
            yield self._untold.pop()
        for index, sweep in enumerate(items):
            own = tags.get(index, [])
            t = next((tag_value(tag.value) for tag in own if tag.key == TIME), None)
            others = [tag for tag in own if tag.key not in (TIME, "rx_rate")]
            yield from self._grid.process(t if isinstance(t, int | float) else None, sweep, others)
