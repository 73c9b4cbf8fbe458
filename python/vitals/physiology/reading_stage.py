"""From channels to readings, a second at a time, for every radar and for the camera."""

from collections.abc import Callable
from typing import Any, Generic, Protocol, TypeVar

from ..core.arrays import Samples
from ..core.records import Record
from ..core.stage import Stage
from ..core.tags import Tag
from ..targets.epochs import Epoch, Epochs
from ..targets.locator import Locator
from .sleep.state_events import StateEvents

_View = TypeVar("_View")
_Seen = TypeVar("_Seen", contravariant=True)


class Subjects(Protocol[_Seen]):
    """Measures whoever is in a locator's view, and has decide() give each a reading."""

    def update(self, epoch: Epoch, view: _Seen, adds_waveforms: bool) -> list[Record]: ...

    def aim(self, t: int, view: _Seen, headroom_db: float | None) -> list[Record]:
        """What helps to place the sensor."""

    def finish(self) -> list[Record]:
        """The events that are under way."""


class ReadingStage(Stage, Generic[_View]):
    def __init__(
        self,
        samp_rate: float,
        settings: dict[str, Any],
        locator: Locator[_View],
        subjects: Subjects[_View],
        on_tag: Callable[[Tag], None] | None = None,
    ) -> None:
        super().__init__(samp_rate, settings)
        self._epochs = Epochs(samp_rate, locator.lead_s)
        self._locator, self._subjects = locator, subjects
        self._on_tag = on_tag
        self._states = StateEvents()

    def finish(self) -> list[Record]:
        return self._subjects.finish() + self._states.finish()

    def _heed(self, tag: Tag) -> None:
        super()._heed(tag)
        if self._on_tag:
            self._on_tag(tag)

    def _interrupt(self, reason: str) -> None:
        self._epochs.interrupt(reason)

    def _analyse(self, samples: Samples) -> list[Record]:
        return [record for epoch in self._epochs.cut(samples) for record in self._read(epoch)]

    def _read(self, epoch: Epoch) -> list[Record]:
        view, adds_waveforms = self._locator.update(epoch), self.adds_waveforms
        aims = self._subjects.aim(epoch.t, view, self._headroom_db) if adds_waveforms else []
        found = self._subjects.update(epoch, view, adds_waveforms)
        return aims + self._states.update(epoch.t, found) + found
