"""One place in the room, followed from second to second."""

from collections.abc import Sequence

import numpy as np

from ..core.arrays import Complex
from ..core.sweeps import SweepFormat
from .combining import combined
from .movers import Mover
from .one_person import OnePerson
from .seconds import Second
from .trace import Trace

# Weights stay while they, and the channel that they give, share this much with the best.
_ALIKE, _SAME = 0.8, 0.99
_PATIENCE_S = 3


class Track:
    """New weights would put a step in the channel, so the past is then combined again."""

    def __init__(self, mover: Mover, form: SweepFormat, centre_method: str, t: int) -> None:
        self.range_m, self.power = mover.range_m, mover.power
        self.seen_s = t  # When a mover last lay here.
        self.moved_s = -np.inf
        self.ghost_s = 0  # For how long that mover has looked like a ghost.
        self.is_echo = False  # Whether it merely follows a nearer track.
        self.is_held = False  # Whether somebody is known to be here, even if nothing moves.
        self.weights: Complex | None = None
        self._form, self._centre_method = form, centre_method
        self._weighed_s = -np.inf

    def weigh(self, weights: Complex, past: Sequence[Second], changes: Complex) -> None:
        """Offer the best weights for these changes. past ends with the second that comes next."""
        if self.weights is not None and (
            past[-1].t < self._weighed_s + _PATIENCE_S
            or (
                _likeness(self.weights, weights) > _ALIKE
                and _likeness(*(combined(changes, w) for w in (self.weights, weights))) > _SAME
            )
        ):
            return
        self.weights, self._weighed_s = weights, past[-1].t
        form = self._form
        self._person = OnePerson(form.frame_rate_hz, form.carrier_hz, self._centre_method)
        whole = [second.samples[0] for second in past if np.isfinite(second.samples[:1]).any()]
        self._static = whole[-1] if whole else 0  # Taking it out spares the digits of a float.
        for second in past[:-1]:
            self.trace(second)

    def trace(self, second: Second) -> Trace:
        assert self.weights is not None
        channel = combined(second.samples - self._static, self.weights).astype(np.complex64)
        trace = self._person.trace(second._replace(samples=channel))
        if trace.disturbance and trace.disturbance.state == "moving":
            self.moved_s = max(self.moved_s, trace.t)
        return trace


def _likeness(a: Complex, b: Complex) -> float:
    return float(abs(np.vdot(a, b)) ** 2 / (np.vdot(a, a).real * np.vdot(b, b).real + 1e-300))
