"""Plays a simulation or a file by the wall clock."""

import time
from collections.abc import Iterator

from ..core.arrays import Complex
from ..core.errors import check_range

_PACE_S = 0.05
_MOST_BEHIND_S = 0.5  # Time for which the flowgraph was stopped is not made up for.


def check_speed(speed: float) -> None:
    check_range("the speed", speed, 0, 1e6)


def paced(chunks: Iterator[Complex], samp_rate: float, speed: float) -> Iterator[Complex]:
    """speed is times real time, and 0 is as fast as possible."""
    check_speed(speed)
    return _in_time(chunks, samp_rate * speed) if speed else chunks


def _in_time(chunks: Iterator[Complex], samples_per_s: float) -> Iterator[Complex]:
    """A stock throttle would hold slow streams back for half a minute."""
    size = max(1, int(_PACE_S * samples_per_s))
    due = time.monotonic()
    for chunk in chunks:
        for start in range(0, len(chunk), size):
            piece = chunk[start : start + size]
            due = max(due, time.monotonic() - _MOST_BEHIND_S) + len(piece) / samples_per_s
            time.sleep(max(0.0, due - time.monotonic()))
            yield piece
