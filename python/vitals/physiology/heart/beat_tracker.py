"""Follows the heart beat by beat in the chest's movement or in its sounds."""

import math

import numpy as np
from scipy.signal import firwin

from ..._native import correlate
from ...core.arrays import Real
from ...dsp.windows import block_means, percentile
from ...targets.trace import TRACE_RATE, Trace
from ..breathing.peaks import Breaths
from ..checks.confidence import joined
from ..decision import NOTHING, Estimate
from ..echo import Echo
from ..events import HEART_WINDOW_S, rate_bpm, rates_bpm, unevenness
from .base import SURE
from .beat_model import Beats
from .hypotheses import N_DRAWS, HypothesisTracker

# A logistic regression on features_of(). benchmarks/confidence.py fits it and checks it.
WEIGHTS = np.array([-4.86, 1.69, 3.15, -3.56, 0.39, -0.8])

_SLIPS_S = np.linspace(-0.3, 0.3, N_DRAWS)[:, None]


def features_of(beats: Beats, margin: float, t: float, trust: float = 1.0) -> Real:
    """trust scales the evidence and the margin."""
    rate = rate_bpm(beats.times + beats.peak_s, t, HEART_WINDOW_S) or math.nan
    # Which beats fall inside the window is in doubt too, and matters if the rhythm is uneven.
    rates = rates_bpm(beats.draws + (beats.peak_s + _SLIPS_S), t, HEART_WINDOW_S)
    agreement = np.count_nonzero(np.abs(rates - rate) < max(4, 0.07 * rate)) / len(rates)
    # The prior alone would carry a rhythm on through a stretch that holds no beats.
    recent = beats.scores[beats.times > t - HEART_WINDOW_S]
    weakest = percentile(recent, 15) / (beats.snr / 2 + 1) if len(recent) else -1.0
    return np.array(
        [
            1.0,
            min(max(trust * beats.evidence, 0), 150) / 50,
            min(max(weakest, -1), 1),
            unevenness(beats.times),
            min(max(trust * margin, 0), 80) / 40,
            math.log(1.04 - agreement),
        ]
    )


def confidence_of(features: Real) -> float:
    return 1 / (1 + math.exp(-float(WEIGHTS @ features)))


_LOW_HZ, _HIGH_HZ = 16.0, 80.0
_N_TAPS = 61
_CHECK_S = 10
_BLOCK = TRACE_RATE // 10
_BURSTY = 1.0  # The spread of the blocks' loudness over its median. Noise has 0.5.
_EVERY_WAY = 0.6

_HALF_BAND = firwin(_N_TAPS, (_HIGH_HZ - _LOW_HZ) / 2 + 2, window=("kaiser", 9), fs=TRACE_RATE)
_TO_ANALYTIC = _HALF_BAND * np.exp(
    1j * np.pi * (_LOW_HZ + _HIGH_HZ + 4) / TRACE_RATE * np.arange(_N_TAPS)
)


def loudness(trace: Trace) -> tuple[Real, float] | None:
    """The heart's sounds, which short wavelengths pick up as chest vibration at 16 to 80 Hz.

    The sounds' envelope and the time of its last sample; None if the band holds only noise.
    """
    if trace.bandwidth_hz < 2 * _LOW_HZ:
        return None
    blocks = block_means(_envelope(trace.movement[-_CHECK_S * TRACE_RATE :]), _BLOCK)
    low, middle, high = (percentile(blocks, percent) for percent in (16, 50, 90))
    if not high - low > _BURSTY * middle > 0:
        return None
    # A chest sounds along its track, and a receiver's bursts of noise are as loud across it.
    across = block_means(_envelope(trace.across[-_CHECK_S * TRACE_RATE :]), _BLOCK)
    if np.dot(across - across.mean(), blocks) > _EVERY_WAY * len(blocks) * blocks.var():
        return None
    # Compressed, so that a click counts for no more than a beat.
    return np.log(_envelope(trace.movement) + middle), trace.end_s - _N_TAPS / 2 / TRACE_RATE


def _envelope(movement: Real) -> Real:
    # Differencing takes breathing down further than the filter alone can.
    steps, taps = np.diff(movement), _TO_ANALYTIC[::-1]
    return np.sqrt(correlate(steps, taps.real, 1) ** 2 + correlate(steps, taps.imag, 1) ** 2)


_SILENCE_S = 4.0  # No rate outlives the last clear beat by longer.
_TRUST_IN_SOUNDS = 0.5  # An envelope's noise is not Gaussian, which inflates its evidence.
_LEAD_S = 0.1  # Of the start of a beat's shape, before the R peak.


class BeatTracker:
    """On a clean arc it finds weaker beats than the network does, and times them better."""

    def __init__(self) -> None:
        self.movement, self._sounds = HypothesisTracker(), HypothesisTracker()
        self._hears = False  # Sounds are only followed into a tangle, and not sought in one.
        self._moved = NOTHING

    def follow(self, trace: Trace) -> Real | None:
        """Instead of update(): its marks, carried on, if they were sure and the new ones are."""
        best = self.movement.best
        if not best or (self._moved.confidence or 0) < SURE:
            return None
        times = self.movement.follow(trace.movement, trace.end_s)
        return None if times is None else times + best.peak_s

    def update(self, echo: Echo, breaths: Breaths, r_peaks: Real) -> Estimate:
        """r_peaks are where another method has found beats, if it has."""
        trace, hint = echo.trace, r_peaks - _LEAD_S
        self.movement.update(trace.movement, trace.end_s, breaths.times, hint)
        self._moved = moved = _estimate(self.movement, trace.t)
        is_needed = (moved.confidence or 0) < SURE and (self._hears or not echo.is_tangled)
        if not (is_needed and (sounds := loudness(trace))):
            self._sounds, self._hears = HypothesisTracker(), False
            return moved
        self._sounds.update(*sounds, breaths.times, hint)
        heard = _estimate(self._sounds, trace.t, _TRUST_IN_SOUNDS)
        self._hears = (heard.confidence or 0) >= SURE
        return joined(moved, heard)


def _estimate(rivals: HypothesisTracker, t: int, trust: float = 1.0) -> Estimate:
    beats = rivals.best
    if not beats or beats.scores[beats.times > t - _SILENCE_S].sum() <= 0:
        return NOTHING
    marks = beats.times + beats.peak_s
    if not (rate := rate_bpm(marks, t, HEART_WINDOW_S)):
        return NOTHING
    features = features_of(beats, rivals.margin, t, trust)
    return Estimate(rate, marks, confidence_of(features), beats.snr, jitter_s=beats.jitter_s)
