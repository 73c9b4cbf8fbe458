"""Undoes what a receiver did to a channel, where the channel itself shows it.

Each repair leaves a sound channel exactly as it was.
"""

import math
from collections import deque
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from .._native import corners, detrended, step_sizes, turns
from ..core.arrays import Complex, Real
from ..core.findings import Cause, Finding
from ..dsp.windows import hann, percentile, variance
from .epochs import Epoch
from .receiver_faults import receiver_fault


@dataclass(frozen=True)
class GlitchLimits:
    least_rate_hz: float = 50.0  # Below it, a heartbeat is as sudden as a glitch.
    over_usual: float = 12.0  # A change from one sample to the next, over the usual one.
    rings_until: float = 3.0  # A filter's ringing has died away at this, likewise.
    sharp: float = 0.75  # The largest bend over the largest change. A beat's is under 0.6.
    of_movement: float = 0.04  # Of the recent movement's span. Heart sounds are far smaller.
    beyond_doubt: float = 40.0  # Or this many times the usual change.
    longest_s: float = 0.3
    returns: float = 0.25  # A spike ends this near where it began, as a share of its size.
    most_gain: float = 8.0


@dataclass(frozen=True)
class OffsetLimits:
    window_s: int = 30
    shortest_s: int = 12  # A slow breath can turn the phase evenly for half of that.
    beyond_a_breath_rad: float = 100.0  # A turn this large needs only a third of the time.
    least_rad: float = 1.0
    uneven: float = 0.04  # The phase's distance from a ramp, over its turn.
    most_uneven_rad: float = 0.5  # A walker's phase strays further.


GLITCH, OFFSET = GlitchLimits(), OffsetLimits()
_SPAN_S = 30
_PHASE_RATE = 10


class ReceiverRepair:
    """Takes the receiver's own samples, in which the origin is still that of I and Q."""

    def __init__(self, samp_rate: float) -> None:
        self._glitches, self._offset = GlitchRemover(samp_rate), OffsetTracker(samp_rate)

    def update(self, epoch: Epoch) -> Epoch:
        """What cannot be undone interrupts the epoch."""
        samples = epoch.samples
        fault = receiver_fault(samples)  # Once turned, a rail would no longer show.
        if fault and not epoch.told:
            epoch = epoch._replace(told=fault, is_interrupted=True)
        if fault or epoch.is_interrupted or not len(samples):
            self._glitches.forget()
            self._offset.forget()
            return epoch._replace(samples=self._offset.turned_back(samples))
        samples, is_new = self._offset.process(samples)
        if is_new:
            self._glitches.forget()
        samples, has_jump = self._glitches.process(samples)
        if has_jump:
            self._offset.forget()
        cause = Cause.JUMP if has_jump else Cause.FOLLOWING_TONE if is_new else None
        epoch = epoch._replace(samples=samples.astype(np.complex64))
        return epoch._replace(told=Finding(cause), is_interrupted=True) if cause else epoch


class GlitchRemover:
    """Bridges spikes and held samples, and divides out steps of gain.

    A step of phase is left, and reported: it is what lost samples leave, and their time is unknown.
    """

    def __init__(self, samp_rate: float) -> None:
        self._is_on = samp_rate >= GLITCH.least_rate_hz
        self._longest = round(GLITCH.longest_s * samp_rate)
        self._gain: complex = 1.0
        self._corners: deque[tuple[complex, complex]] = deque(maxlen=_SPAN_S)  # Of each second.
        self.forget()

    def forget(self) -> None:
        self._undecided = np.empty(0, complex)  # The last sound sample, and any glitch after it.

    def process(self, samples: Complex) -> tuple[Complex, bool]:
        """The samples, and whether they hold a jump."""
        if not self._is_on:
            return samples, False
        x = np.concatenate([self._undecided, samples.astype(complex) * self._gain])
        changes = step_sizes(x)
        usual = percentile(changes, 70)
        if not changes.all():
            # A coarse converter mostly does not change at all.
            usual = max(usual, changes[changes > 0].min(initial=np.inf))
            _bridge_holds(x, changes, usual)
            changes = step_sizes(x)
        has_jump, self._undecided = False, x[-1:]
        for first, last in _bursts(changes, usual):
            if last - first > self._longest or not self._is_glitch(x, first, last, usual):
                continue
            if last + 2 >= len(x):  # Its end is in the next second.
                self._undecided = x[first:].copy()
                x[first:] = x[first]
            else:
                has_jump |= not self._repair(x, first, last)
                self._undecided = x[-1:]
        self._corners.append(corners(x))
        return x[-len(samples) :], has_jump

    def _is_glitch(self, x: Complex, first: int, last: int, usual: float) -> bool:
        changes = np.diff(x[max(first - 1, 0) : last + 2])
        size = np.abs(changes).max()
        low, high = corners(np.array(self._corners).ravel() if self._corners else x)
        was_held = first > 0 and x[first] == x[first - 1]  # It then only catches up.
        is_sharp = len(changes) < 3 or np.abs(np.diff(changes)).max() > GLITCH.sharp * size
        is_large = size > min(GLITCH.of_movement * abs(high - low), GLITCH.beyond_doubt * usual)
        return bool(is_sharp and is_large and not was_held)

    def _repair(self, x: Complex, first: int, last: int) -> bool:
        """In place. x is sound at first and at last."""
        around = [np.diff(part) for part in (x[max(first - 4, 0) : first + 1], x[last : last + 5])]
        expected = x[first] + np.concatenate(around).mean() * (last - first)
        size = np.abs(x[first : last + 1] - x[first]).max()
        if abs(x[last] - expected) > GLITCH.returns * size:
            ratio = np.log(x[last] / expected) if x[last] and expected else np.inf
            if not abs(ratio.imag) < abs(ratio.real) < np.log(GLITCH.most_gain):
                return False
            self._gain /= np.exp(ratio)
            x[last:] /= np.exp(ratio)
        x[first : last + 1] = np.linspace(x[first], x[last], last - first + 1)
        return True


def _bridge_holds(x: Complex, changes: Real, usual: float) -> None:
    """In place. A sample that was repeated for a while ends in a leap, which looks like a beat."""
    moves = np.flatnonzero(np.append(True, changes))
    for first, end in pairwise(moves):
        if end - first > 2 and changes[end - 1] > GLITCH.rings_until * usual:
            x[first : end + 1] = np.linspace(x[first], x[end], end - first + 1)


def _bursts(changes: Real, usual: float) -> list[tuple[int, int]]:
    """The samples before and after each run of large changes that has a very large one."""
    if not changes.max(initial=0) > GLITCH.over_usual * usual:
        return []
    large = np.flatnonzero(changes > GLITCH.rings_until * usual)
    runs = np.split(large, np.flatnonzero(np.diff(large) > 3) + 1)
    return [(r[0], r[-1] + 1) for r in runs if changes[r].max() > GLITCH.over_usual * usual]


class OffsetTracker:
    """Follows a tone that is off its frequency, and turns it back.

    The leakage and the room's echoes then circle the origin at one speed, which no body does.
    """

    def __init__(self, samp_rate: float) -> None:
        self._stride = max(1, round(samp_rate / _PHASE_RATE))
        self._rate = samp_rate / self._stride
        self._step_rad = self._phase_rad = 0.0  # Of the correction.
        self.forget()

    def forget(self) -> None:
        """The correction goes on as it is."""
        self._phases = np.empty(0)
        self._pending = np.empty(0, complex)

    def process(self, samples: Complex) -> tuple[Complex, bool]:
        """The samples turned back, and whether that has only now begun or ended."""
        x = np.concatenate([self._pending, samples])
        n = (len(x) - 1) // self._stride * self._stride
        start = self._phases[-1] if len(self._phases) else 0.0
        kept = round(OFFSET.window_s * self._rate)
        phases = start + turns(x, self._stride).cumsum()
        self._phases, self._pending = np.concatenate([self._phases, phases])[-kept:], x[n:]
        was_on = bool(self._step_rad)
        if is_on := self._is_even():
            weights = hann(len(self._phases) - 1)
            speed = np.dot(np.diff(self._phases), weights) / weights.sum()
            self._step_rad = speed / self._stride
        elif is_on is not None:
            self._step_rad = 0.0
        return self.turned_back(samples), bool(self._step_rad) != was_on

    def turned_back(self, samples: Complex) -> Complex:
        if not (self._step_rad or self._phase_rad):
            return samples
        phases = self._phase_rad + self._step_rad * np.arange(1, len(samples) + 1)
        self._phase_rad = (self._phase_rad + self._step_rad * len(samples)) % (2 * np.pi)
        return (samples * np.exp(-1j * phases)).astype(np.complex64)

    def _is_even(self) -> bool | None:
        """None if it is too soon to say."""
        duration_s = len(self._phases) / self._rate
        turn = abs(self._phases[-1] - self._phases[0]) if duration_s else 0.0
        if duration_s < OFFSET.shortest_s / (3 if turn > OFFSET.beyond_a_breath_rad else 1):
            return None
        slack = 3.0 if self._step_rad else 1.0
        if slack * turn < OFFSET.least_rad:
            return False
        spread = math.sqrt(variance(detrended(self._phases)))
        return bool(spread < slack * min(OFFSET.uneven * turn, OFFSET.most_uneven_rad))
