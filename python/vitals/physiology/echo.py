"""One second's trace, with the measures of it that several estimators and checks share."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.arrays import Complex
from ..targets.splitting import arc_residual_db, is_on_a_line
from ..targets.trace import TRACE_RATE, Trace
from .network.features import WINDOW_S, EchoFeatures
from .network.model import Opinion, opinion_of

SHORTEST_S = 6  # Of the signal that anything is measured in.
LEAST_HEART_BANDWIDTH_HZ = 3.9
# Ideal chests stay under -23 dB, and real ones above 20 GHz are nearly always over -16 dB.
TANGLED_DB = -24.0
ONE_TRACK_DB = -16.0  # Real chests at 6 GHz and below seldom pass this. Drift and two people do.


@dataclass(frozen=True)
class Echo:
    """Each measure is taken when it is first asked for."""

    trace: Trace
    known_db: float | None = None  # In a routine second (checks/routine.py), the last residual_db.

    @property
    def is_routine(self) -> bool:
        return self.known_db is not None

    @property
    def is_radar(self) -> bool:
        return len(self.trace.steady) > 0

    @property
    def is_tangled(self) -> bool:
        """Whether it follows no single arc, so that its phase is not the chest's movement."""
        return self.is_radar and self.residual_db > TANGLED_DB and not self.may_fold

    @property
    def may_fold(self) -> bool:
        """Whether it comes from one mixer. The networks were trained on I and Q."""
        return not self.is_routine and self._is_on_a_line

    @property
    def residual_db(self) -> float:
        return self._residual_db if self.known_db is None else self.known_db

    @cached_property
    def heart(self) -> Opinion:
        return opinion_of("heart", self._features.heart())

    @cached_property
    def breath(self) -> Opinion:
        return opinion_of("breath", self._features.breath())

    @property
    def opinions(self) -> list[Opinion]:
        """Of each network that the signal is wide enough for."""
        is_wide = self.trace.bandwidth_hz >= LEAST_HEART_BANDWIDTH_HZ
        return [self.breath, self.heart] if is_wide else [self.breath]

    @cached_property
    def _is_on_a_line(self) -> bool:
        return self.is_radar and self.trace.duration_s >= SHORTEST_S and is_on_a_line(self.trace)

    @cached_property
    def _residual_db(self) -> float:
        trace = self.trace
        return 0.0 if trace.is_wound or trace.duration_s < SHORTEST_S else arc_residual_db(trace)

    @cached_property
    def _features(self) -> EchoFeatures:
        return features_of(self.trace.steady, self.trace.bandwidth_hz, self.trace.t)


def features_of(signal: Complex, bandwidth_hz: float, t: int) -> EchoFeatures:
    """The signal is turned and mirrored one way, so that how I and Q are wired changes nothing.

    That way changes each second. The networks err differently on each, and CycleTracker averages.
    """
    x = signal[-WINDOW_S * TRACE_RATE :].astype(complex)
    x -= x.mean()
    x *= np.exp(-1j * np.angle(np.vdot(x, x * x))) * (-1) ** (t // 2)
    return EchoFeatures(x.conj() if (np.sum(x * x).imag < 0) == t % 2 else x, bandwidth_hz)
