"""The intervals between beats, and which of them are normal-to-normal."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from statistics import median
from typing import NamedTuple

_NEIGHBOURS, _RHYTHM = 4, 20  # Intervals on each side that give the usual length, and change.
_FEWEST = 5
_MISSED = 1.7  # Times the usual length. The pause after an early beat is shorter.
_ECTOPIC = 0.2  # An interval this far from its neighbours' median is not a normal one.
# In a steady rhythm less is enough: so many of its usual changes, but no less than this share.
_USUAL_CHANGES, _LEAST_ECTOPIC = 8.0, 0.1
# A weak beat may be placed on the wrong ripple of its shape. That makes a change of over so many
# usual ones, and of under so many times its jitter.
_SLIP_CHANGES, _SLIP_JITTERS = 3.0, 15.0


class Interval(NamedTuple):
    t: float  # Of the beat that ends it.
    ms: float | None = None  # None if the beat before is not known.
    is_normal: bool = False


def intervals_of(
    beats: Sequence[float], first: int = 0, n: int | None = None, jitter_s: float = 0.0
) -> Iterator[Interval]:
    """Of an unbroken run of beats, or of n from the first on. The rest show the rhythm.

    jitter_s is the RMS error of their times.
    """
    lengths = [b - a for a, b in pairwise(beats)]
    changes = [abs(b - a) for a, b in pairwise(lengths)]
    for i, t in enumerate(beats[first:][:n], first - 1):
        if i < 0 or len(lengths) < _FEWEST:
            yield Interval(t, None if i < 0 else 1e3 * lengths[i])
            continue
        usual, change = (
            median(_around(lengths, i, _NEIGHBOURS)),
            median(_around(changes, i, _RHYTHM)),
        )
        jump = max(changes[max(0, i - 1) : i + 1])
        if lengths[i] > _MISSED * usual or _SLIP_CHANGES * change < jump < _SLIP_JITTERS * jitter_s:
            yield Interval(t)
            continue
        most = min(max(_USUAL_CHANGES * change, _LEAST_ECTOPIC * usual), _ECTOPIC * usual)
        follows_early = i > 0 and lengths[i - 1] < usual - most
        yield Interval(t, 1e3 * lengths[i], abs(lengths[i] - usual) <= most and not follows_early)


def _around(values: list[float], i: int, reach: int) -> list[float]:
    return values[max(0, i - reach) : i + reach + 1]
