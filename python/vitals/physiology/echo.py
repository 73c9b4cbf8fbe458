"""One second's trace, with the measures of it that several estimators and checks share."""

from dataclasses import dataclass
from functools import cached_property

from ..people.splitting import arc_residual_db
from ..people.trace import Trace
from .echo_features import EchoFeatures
from .network import Opinion, opinion_of

SHORTEST_S = 6  # Of the signal that anything is measured in.
# Ideal chests stay under -23 dB, and real ones above 20 GHz are nearly always over -16 dB.
TANGLED_DB = -24.0


@dataclass(frozen=True)
class Echo:
    """Each measure is taken when it is first asked for."""

    trace: Trace

    @property
    def is_radar(self) -> bool:
        return len(self.trace.steady) > 0

    @cached_property
    def is_tangled(self) -> bool:
        """Whether it follows no single arc, so that its phase is not the chest's movement."""
        return self.is_radar and self.residual_db > TANGLED_DB

    @cached_property
    def residual_db(self) -> float:
        trace = self.trace
        return 0.0 if trace.is_wound or trace.duration_s < SHORTEST_S else arc_residual_db(trace)

    @cached_property
    def heart(self) -> Opinion:
        return opinion_of("heart", self._features.heart())

    @cached_property
    def breath(self) -> Opinion:
        return opinion_of("breath", self._features.breath())

    @cached_property
    def _features(self) -> EchoFeatures:
        return EchoFeatures(self.trace.steady, self.trace.bandwidth_hz)
