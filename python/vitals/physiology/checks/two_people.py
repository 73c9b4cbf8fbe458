"""Checks whether two people, about equally strong, share one channel."""

from dataclasses import dataclass
from statistics import mean

from ...core.findings import Cause, Finding
from ...targets.splitting import STRAIGHT_HZ
from ..echo import ONE_TRACK_DB, SHORTEST_S, Echo


@dataclass(frozen=True)
class Limits:
    """Log odds for two, summed over the networks. One that is alone counts twice."""

    two: float = 2.5  # One real person seldom reaches this.
    one: float = -2.0  # Where two are suspected, it takes this to clear them.


LIMITS = Limits()


class TwoPeople:
    """Two always tangle the echo, unless their tracks are in line.

    The networks do not know the carrier. At a long wavelength one body keeps near one track, so two
    are suspected of an echo that strays far, and from then on until they are cleared.
    """

    def __init__(self) -> None:
        self._is_two = False

    def check(self, echo: Echo) -> Finding | None:
        trace, was_two, self._is_two = echo.trace, self._is_two, False
        # The last test spares the heart's network.
        if echo.is_routine or not echo.is_tangled or (echo.breath.two < LIMITS.one and not was_two):
            return None
        is_straight = 0 < trace.carrier_hz <= STRAIGHT_HZ and trace.duration_s >= SHORTEST_S
        is_suspect = is_straight and (was_two or echo.residual_db > ONE_TRACK_DB)
        log_odds = 2 * mean(opinion.two for opinion in echo.opinions)
        most = LIMITS.one if is_suspect else LIMITS.two
        self._is_two = log_odds > most
        return Finding(Cause.TWO_PEOPLE, log_odds, most) if self._is_two else None
