"""From even glances to records: the one stage behind the camera's block and its command."""

from collections.abc import Callable
from typing import Any

from ..camera.glance import EVEN_RATE_HZ
from ..core.arrays import Real
from ..core.records import Record, reading_record
from ..core.stage import Stage

# More fields for each reading, from the recent glances [n, WIDTH], the time of the last of them,
# and the beats in them. There are no beats unless the reading has a heart rate.
Measure = Callable[[Real, float, Real], dict[str, Any]]


class CameraSigns(Stage):
    def __init__(
        self, pulse: str = "auto", method: str = "beats", measures: tuple[Measure, ...] = ()
    ) -> None:
        super().__init__(EVEN_RATE_HZ, {"sensor": "camera", "pulse": pulse, "method": method})
        self._t = 0

    def interrupt(self, reason: str) -> None:
        pass

    def _analyse(self, samples: Real) -> list[Record]:
        first, self._t = self._t, int(self.elapsed_s)
        return [reading_record(t + 1, None, "starting") for t in range(first, self._t)]
