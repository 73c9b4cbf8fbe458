"""One place in the room, followed from second to second."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..core.arrays import Complex
from ..core.findings import Finding
from .combining import combined
from .one_person import OnePerson
from .seconds import Second
from .trace import Trace

# Weights stay while they, and the channel that they give, share this much with the best.
_ALIKE, _SAME = 0.8, 0.99
_PATIENCE_S = 3


class Track(ABC):
    """New weights would put a step in the channel, so the past is then combined again."""

    leaks = False  # Whether the other tracks may be heard in it.

    def __init__(self, samp_rate: float, carrier_hz: float, centre_method: str, t: int) -> None:
        self.power = 0.0
        self.seen_s = t  # When something last moved here.
        self.moved_s = -np.inf
        self.is_held = False  # Whether somebody is known to be here, even if nothing moves.
        self.is_holding = False  # Whether they hold their breath.
        self.doubt: Finding | None = None  # Why a rate from here might be someone else's.
        self.weights: Complex | None = None
        self._settings = samp_rate, carrier_hz, centre_method
        self._weighed_s = -np.inf

    @property
    @abstractmethod
    def place(self) -> dict[str, Any]:
        """Its fields in a reading."""

    @abstractmethod
    def distance(self, other: Any) -> float:
        """From another of its kind. Under 1, the same person may have come back."""

    def weigh(self, weights: Complex, past: Sequence[Second], changes: Complex) -> None:
        """Offer the best weights for these changes. past ends with the second that comes next."""
        if self.weights is not None and (
            past[-1].t < self._weighed_s + _PATIENCE_S
            or (
                likeness(self.weights, weights) > _ALIKE
                and likeness(*(combined(changes, w) for w in (self.weights, weights))) > _SAME
            )
        ):
            return
        self.weights, self._weighed_s = weights, past[-1].t
        self._person = OnePerson(*self._settings)
        whole = [second.samples[0] for second in past if np.isfinite(second.samples[:1]).any()]
        self._static = whole[-1] if whole else 0  # Taking it out spares the digits of a float.
        for second in past[:-1]:
            self.trace(second)

    def trace(self, second: Second) -> Trace:
        assert self.weights is not None
        channel = combined(second.samples - self._static, self.weights).astype(np.complex64)
        trace = self._person.trace(second._replace(samples=channel))
        if trace.disturbance and not trace.is_broken:
            self.moved_s = max(self.moved_s, trace.t)
        return trace


def likeness(a: Complex, b: Complex) -> float:
    return float(abs(np.vdot(a, b)) ** 2 / (np.vdot(a, a).real * np.vdot(b, b).real + 1e-300))
