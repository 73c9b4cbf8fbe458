"""A night of disturbed sleep."""

import random
from dataclasses import replace
from typing import Any

from ..scenes import Person

NIGHT_S = 8 * 3600

_RECOVERY_S = 8  # Of deeper breaths after an event.


def asleep(person: Person, duration_s: float, seed: str) -> Person:
    """With runs of apnoeas and hypopnoeas, about 25 an hour, and movements and turns between them.

    A shorter duration gives the start of the same night.
    """
    rng = random.Random(seed)
    holds, depths, moves, turns = [], [], [], []
    t = rng.randint(60, 120)
    while t < duration_s:
        for _ in range(rng.randint(1, 6)):
            start, t = t, t + round(rng.triangular(12, 60, 15))
            if rng.random() < 0.5:
                holds.append((start, t))
            else:
                depths.append((start, t, round(rng.uniform(0.3, 0.6), 2)))
            depths.append((t, t + _RECOVERY_S, round(rng.uniform(1, 1.5), 2)))
            if rng.random() < 0.15:  # An arousal.
                moves.append((t + 2, t + rng.randint(4, 7)))
            t += rng.randint(25, 70)
        if rng.random() < 0.4:
            turns.append((t, t := t + rng.randint(4, 12)))
        t += rng.randint(30, 450)

    def begun(spans: list[Any]) -> tuple[Any, ...]:
        return tuple(span for span in spans if span[0] < duration_s)

    return replace(
        person, holds=begun(holds), depths=begun(depths), moves=begun(moves), turns=begun(turns)
    )
