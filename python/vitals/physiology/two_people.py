"""Checks whether two people, about equally strong, share one channel."""

from ..core.findings import Cause, Finding
from ..people.splitting import STRAIGHT_HZ
from .echo import ONE_TRACK_DB, SHORTEST_S, Echo

_LOG_ODDS = 2.5  # For two, summed over both networks.


def two_people(echo: Echo) -> Finding | None:
    """Two always tangle the echo, unless their tracks are in line.

    The networks do not know the carrier. At a long wavelength, an echo that strays far is taken
    for two unless they are as sure of one.
    """
    trace = echo.trace
    # The second test spares the heart's network.
    if not echo.is_tangled or echo.breath.two < -_LOG_ODDS:
        return None
    is_straight = 0 < trace.carrier_hz <= STRAIGHT_HZ and trace.duration_s >= SHORTEST_S
    is_suspect = is_straight and echo.residual_db > ONE_TRACK_DB
    log_odds = sum(opinion.two for opinion in echo.opinions)
    most = -_LOG_ODDS if is_suspect else _LOG_ODDS
    return Finding(Cause.TWO_PEOPLE, log_odds, most) if log_odds > most else None
