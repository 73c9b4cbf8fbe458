"""From channels to readings, a second at a time, for every radar and for the camera."""

from typing import Any, Generic, Protocol, TypeVar

from ..core.arrays import Samples
from ..core.records import Record
from ..core.stage import Stage
from ..targets.epochs import Second, Seconds
from ..targets.locator import Locator

_View = TypeVar("_View")
_Seen = TypeVar("_Seen", contravariant=True)


class Subjects(Protocol[_Seen]):
    """Measures whoever is in a locator's view, and has decide() give each a reading."""

    def update(self, second: Second, view: _Seen, adds_waveforms: bool) -> list[Record]: ...

    def aim(self, t: int, view: _Seen, headroom_db: float | None) -> list[Record]:
        """What helps to place the sensor."""


class ReadingStage(Stage, Generic[_View]):
    def __init__(
        self,
        samp_rate: float,
        settings: dict[str, Any],
        locator: Locator[_View],
        subjects: Subjects[_View],
    ) -> None:
        super().__init__(samp_rate, settings)
        self._seconds = Seconds(samp_rate, locator.lead_s)
        self._locator, self._subjects = locator, subjects

    def _interrupt(self, reason: str) -> None:
        self._seconds.interrupt(reason)

    def _analyse(self, samples: Samples) -> list[Record]:
        records = []
        for second in self._seconds.cut(samples):
            view, adds_waveforms = self._locator.update(second), self.adds_waveforms
            if adds_waveforms:
                records += self._subjects.aim(second.t, view, self._headroom_db)
            records += self._subjects.update(second, view, adds_waveforms)
        return records
