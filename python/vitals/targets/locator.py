"""What finds the places in a signal where a person may be, and what it reports each second."""

from typing import NamedTuple, Protocol, TypeVar

from .._native import kernel
from ..core.arrays import Real
from ..core.findings import Finding
from .demodulator import PhaseDemodulator
from .epochs import Epoch
from .receiver_repair import ReceiverRepair
from .trace import Trace
from .track import Track

_View = TypeVar("_View", covariant=True)


class Locator(Protocol[_View]):
    lead_s: float  # How early a second is to end.

    def update(self, epoch: Epoch) -> _View: ...


RADAR_LEAD_S = 0.03
# A weight that moves bends the arc, and the demodulator follows drift by itself. So the
# canceller settles at once, and then moves far more slowly than any breath.
_CONVERGE_S, _TRACKING_S = 0.1, 600.0


class Targets(NamedTuple):
    """A radar's view of one second."""

    traces: dict[Track, Trace]
    fault: Finding | None  # The receiver's.
    is_ready: bool  # Until then, a room is not known to be empty.
    profile: tuple[Real, Real] | None = None  # Ranges, and the movement's power over the noise.
    is_full: bool = False  # Whether one more mover could not be told from these.


class SingleTarget:
    """Takes the first channel to hold at most one person.

    The channel is repaired first, since cancelling its clutter loses the origin of I and Q.
    """

    lead_s = RADAR_LEAD_S

    def __init__(self, samp_rate: float, carrier_hz: float, centre_method: str) -> None:
        self._repair = ReceiverRepair(samp_rate)
        self._canceller = kernel.clutter_canceller(samp_rate, _CONVERGE_S, _TRACKING_S)
        self._demodulator = PhaseDemodulator(samp_rate, carrier_hz, centre_method)

    def update(self, epoch: Epoch) -> Trace:
        epoch = self._repair.update(epoch._replace(samples=epoch.samples[:, 0].copy()))
        echo = self._canceller.process(epoch.samples)
        return self._demodulator.trace(epoch._replace(samples=echo))
