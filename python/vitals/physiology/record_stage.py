"""The base of the stages that give readings, a whole second at a time."""

from abc import abstractmethod
from collections.abc import Iterable

from ..core.arrays import Complex, Real
from ..core.choices import CENTRE_METHODS
from ..core.errors import InputError
from ..core.records import Record
from ..core.stage import Stage
from ..people.seconds import Second, Seconds
from ..people.trace import Trace
from .aim import aim_record
from .subject import Subject
from .waveforms import Waveforms, movement_of


class RecordStage(Stage):
    def __init__(
        self, samp_rate: float, carrier_hz: float, method: str, centre_method: str
    ) -> None:
        if centre_method not in CENTRE_METHODS:
            raise InputError(
                f"the centre method must be one of {', '.join(CENTRE_METHODS)}, "
                f"got '{centre_method}'"
            )
        self._seconds = Seconds(samp_rate)
        self._carrier_hz, self._waveforms = carrier_hz, Waveforms()
        settings = {
            "channel_rate": float(samp_rate),
            "carrier_hz": float(carrier_hz) or None,
            "method": method,
            "centre_method": centre_method,
        }
        super().__init__(samp_rate, settings)

    def interrupt(self, reason: str) -> None:
        self._seconds.interrupt(reason)

    def _analyse(self, samples: Complex) -> list[Record]:
        return [r for second in self._seconds.cut(samples) for r in self._records_of(second)]

    def _displays(
        self,
        t: int,
        subjects: dict[int, Subject],
        traces: Iterable[Trace],
        profile: tuple[Real, Real] | None = None,
    ) -> list[Record]:
        """The second's aim and waveform records, if they are wanted."""
        if not self.adds_waveforms:
            return []
        movements = {
            number: movement_of(*subject.calm, self._carrier_hz)
            for number, subject in subjects.items()
            if subject.calm
        }
        aim = aim_record(t, traces, self.headroom_db, profile)
        return [aim, *self._waveforms.records(movements)]

    @abstractmethod
    def _records_of(self, second: Second) -> list[Record]: ...
