"""Says in which seconds the slow checks may be left out.

They judge half a minute at a time, and say the same while someone rests. In a routine second the
estimators only look for more breaths and beats like the last ones, and search afresh if there are
none. Any change of state or of rate brings back every check, for every second.
"""

from dataclasses import dataclass

from ...targets.pace import Pace
from ...targets.trace import Trace
from ..decision import Measurement
from ..echo import Echo
from ..heart.base import SURE
from .confidence import agree


@dataclass(frozen=True)
class Limits:
    longest_s: int = 15  # From one full look to the next,
    share: float = 0.5  # and that as a share of the time for which all has been steady.


LIMITS = Limits()


class Routine:
    def __init__(self) -> None:
        self._pace, self._checked = Pace(LIMITS.longest_s, LIMITS.share), Measurement(0)
        self._residual_db = 0.0

    def echo_of(self, trace: Trace) -> Echo:
        is_due = self._pace.is_due(trace.t) or trace.disturbance or trace.is_wound
        return Echo(trace, None if is_due else self._residual_db)

    def note(self, echo: Echo, measured: Measurement) -> None:
        _, findings, breath, heart = measured
        before = self._checked
        is_same_heart = (
            agree(heart, before.heart) and (heart.confidence or 0) >= SURE
            if heart.is_given
            else not before.heart.is_given
        )
        is_same_breath = not findings and breath.is_given and agree(breath, before.breath)
        is_same = is_same_breath and (is_same_heart or echo.is_tangled)
        if not echo.is_routine:
            self._checked, is_steady = measured, is_same and echo.is_radar and not echo.may_fold
            self._residual_db = echo.residual_db if is_steady else 0.0
            self._pace.note(measured.t, is_steady)
        elif not is_same:
            self._pace.restart()
