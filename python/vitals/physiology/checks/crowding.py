"""Checks whether an array that has a beam for each antenna faces yet more people."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import mean

from ...core.findings import Cause, Finding
from ...targets.trace import Trace
from ..echo import Echo


@dataclass(frozen=True)
class Limits:
    two: float = -3.6  # Log odds for two, summed over the networks. Clean beams stay under it.


LIMITS = Limits()

_KEPT_S = 40
_UNDECIDED = (0.0,) * 4  # The first seconds say little, and must outweigh these.


class Crowding:
    """With no antenna to spare, one more person cannot be counted or nulled.

    They are then heard in every beam, though most in one. So the beams must show that they hold
    one person each, and the worst counts most.
    """

    def __init__(self) -> None:
        self._log_odds: deque[float] = deque(_UNDECIDED, _KEPT_S)

    def check(self, calm: Sequence[Trace], is_full: bool) -> Finding | None:
        """calm has the beams in which someone keeps still."""
        if not is_full:
            self._log_odds = deque(_UNDECIDED, _KEPT_S)
            return None
        if calm:
            beams = [2 * mean(opinion.two for opinion in Echo(trace).opinions) for trace in calm]
            self._log_odds.append((max(beams) + mean(beams)) / 2)
        log_odds = mean(self._log_odds)
        return Finding(Cause.CROWDED, log_odds, LIMITS.two) if log_odds > LIMITS.two else None
