"""One place in the room, followed from second to second.

Its channel is a maximal-ratio combination of receivers and range bins (Foroughian 7.2).
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ..core.arrays import Complex, Real
from ..core.findings import Cause, Finding
from ..dsp.products import mix
from .demodulator import PhaseDemodulator
from .epochs import Epoch
from .occupancy import Occupancy
from .trace import TRACE_RATE, Trace

# Weights stay while they, and the channel that they give, share this much with the best.
_ALIKE, _SAME = 0.8, 0.99
_PATIENCE_S = 3


def combining_weights(changes: Complex, columns: Complex, noise: Real) -> Complex:
    """Weights [channels, steps] that give a body the highest SNR, and noise of a fixed level.

    changes [n, channels, steps] hold only what moves. columns [steps, k] span the body's range.
    With each channel's noise made equal, the strongest direction weights every branch by its
    echo over its noise, and turns them all to one phase.
    """
    scales = 1 / np.sqrt(noise / noise.min())[:, None]
    branches = (np.einsum("ncs,sk->nck", changes, columns.conj()) * scales).reshape(
        len(changes), -1
    )
    # A burst of movement has another direction than breathing, and must not decide.
    sizes = np.linalg.norm(branches, axis=1, keepdims=True)
    branches = branches / np.maximum(sizes, np.percentile(sizes, 80) + 1e-300)
    direction = np.linalg.eigh(branches.conj().T @ branches)[1][:, -1]
    return np.einsum("ck,sk->cs", direction.reshape(len(noise), -1) * scales, columns.conj())


def combined(frames: Complex, weights: Complex) -> Complex:
    return mix(frames.reshape(len(frames), weights.size), weights.ravel())


class Track(ABC):
    """New weights would put a step in the channel, so the past is then combined again."""

    leaks = False  # Whether the other tracks may be heard in it.

    def __init__(self, samp_rate: float, carrier_hz: float, centre_method: str, t: int) -> None:
        self.power = 0.0
        self.seen_s = t  # When something last moved here.
        self.moved_s = -np.inf
        self.arrived_s = -np.inf  # When someone last came to it after it had been left.
        self.is_held = False  # Whether somebody is known to be here, even if nothing moves.
        self.is_holding = False  # Whether they hold their breath.
        self.doubt: Finding | None = None  # Why a rate from here might be someone else's.
        self.weights: Complex | None = None
        self.samp_rate, self.occupancy = samp_rate, Occupancy()
        self._settings = samp_rate, carrier_hz, centre_method
        self._weighed_s = -np.inf

    @property
    @abstractmethod
    def place(self) -> dict[str, Any]:
        """Its fields in a reading."""

    @abstractmethod
    def distance(self, other: Any) -> float:
        """From another of its kind. Under 1, the same person may have come back."""

    def weigh(self, weights: Complex, past: Sequence[Epoch], changes: Complex) -> bool:
        """Offer the best weights for these changes, and learn whether its own were as good.

        past ends with the second that comes next.
        """
        if self.weights is not None:
            are_as_good = (
                likeness(self.weights, weights) > _ALIKE
                and likeness(*(combined(changes, w) for w in (self.weights, weights))) > _SAME
            )
            if are_as_good or past[-1].t < self._weighed_s + _PATIENCE_S:
                return are_as_good
        self.weights, self._weighed_s = weights, past[-1].t
        self._demodulator, self.occupancy = PhaseDemodulator(*self._settings), Occupancy()
        whole = [epoch.samples[0] for epoch in past if np.isfinite(epoch.samples[:1]).any()]
        self._static = whole[-1] if whole else 0  # Taking it out spares the digits of a float.
        for epoch in past[:-1]:
            self.trace(epoch)
        return False

    def trace(self, epoch: Epoch) -> Trace:
        assert self.weights is not None
        channel = combined(epoch.samples - self._static, self.weights).astype(np.complex64)
        trace = self._demodulator.trace(epoch._replace(samples=channel))
        if trace.is_broken:
            return trace
        if self.occupancy.has_newcomer(trace.t, channel, bool(trace.disturbance)):
            self.arrived_s = max(self.arrived_s, trace.t)
            trace = replace(trace, disturbance=trace.disturbance or Finding(Cause.MOVING))
        if trace.disturbance:
            self.moved_s = max(self.moved_s, trace.t)
        return _latest(trace, trace.t - self.arrived_s)


def _latest(trace: Trace, seconds: float) -> Trace:
    """Quick comings and goings pass for twitches, which would join two people's echoes."""
    if not 0 <= (n := seconds * TRACE_RATE) < len(trace.steady):
        return trace
    whole = trace.movement, trace.across, trace.signal, trace.steady
    movement, across, signal, steady = (x[max(0, len(x) - int(n)) :] for x in whole)
    return replace(trace, movement=movement, across=across, signal=signal, steady=steady)


def likeness(a: Complex, b: Complex) -> float:
    return float(abs(np.vdot(a, b)) ** 2 / (np.vdot(a, a).real * np.vdot(b, b).real + 1e-300))
