"""What finds the places in a signal where a person may be, and what it reports each second."""

from typing import NamedTuple, Protocol, TypeVar

from ..core.arrays import Real
from ..core.findings import Finding
from .demodulator import PhaseDemodulator
from .epochs import Epoch
from .trace import Trace
from .track import Track

_View = TypeVar("_View", covariant=True)


class Locator(Protocol[_View]):
    lead_s: float  # How early a second is to end.

    def update(self, epoch: Epoch) -> _View: ...


RADAR_LEAD_S = 0.03


class Targets(NamedTuple):
    """A radar's view of one second."""

    traces: dict[Track, Trace]
    fault: Finding | None  # The receiver's.
    is_ready: bool  # Until then, a room is not known to be empty.
    profile: tuple[Real, Real] | None = None  # Ranges, and the movement's power over the noise.
    is_full: bool = False  # Whether one more mover could not be told from these.


class SingleTarget:
    """Takes the first channel to hold at most one person."""

    lead_s = RADAR_LEAD_S

    def __init__(self, samp_rate: float, carrier_hz: float, centre_method: str) -> None:
        self._demodulator = PhaseDemodulator(samp_rate, carrier_hz, centre_method)

    def update(self, epoch: Epoch) -> Trace:
        return self._demodulator.trace(epoch._replace(samples=epoch.samples[:, 0].copy()))
