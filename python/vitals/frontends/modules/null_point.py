"""Finds whether a single channel is clear of its null points (Yavari 2015, 2.2.1).

The channel is the cosine of the echo's phase. A chest that passes a crest of the cosine folds
the wave back, so a breath is counted twice, and a beat changes its sign. A fold shows as swings
of unlike size or pace. If it halves the breath exactly, it still shows in the heartbeat, which
fades where the cosine is flat, and is upside down beyond.
"""

from itertools import pairwise

import numpy as np
from scipy import signal

from ...core.arrays import Complex, Indices, Real
from ...core.findings import Cause
from ...dsp.windows import block_means, smooth

_RATE = 100
_BLUR_S = 0.12
_LEAST_SWING = 0.15  # Of the largest. A smaller one is never counted as a breath.
_FEWEST_TURNS, _MOST_TURNS = 5, 11
_BEAT_HZ = 4.0, 15.0
_BEAT_S, _APART_S, _CLEAR = 0.3, 0.4, 0.45  # The last is a share of the largest beat.
_END = 0.1  # The share of a swing that is its end.
# Each pair is what opens the gate, and what keeps it open.
_EVEN_SIZE = 0.6, 0.45  # The smallest swing over the largest.
_EVEN_PACE = 0.78, 0.65  # A cycle over its longer neighbour.
_EVEN_BEAT = 0.42, 0.28  # The beat's power at the weaker end, over that where it is strongest.
_UPSIDE_DOWN = 0.1, 0.2  # The share of the clear beats.
_OVER_NOISE = 4.0, 2.5


class NullGate:
    """It is closed until there is evidence, and stays open through a held breath."""

    def __init__(self, rate: float) -> None:
        self._size = round(rate / _RATE)
        self._rate = rate / self._size
        self._beat_band = signal.butter(4, _BEAT_HZ, "bandpass", output="sos", fs=self._rate)
        self._swing = 0.0  # The usual one while it is open, and otherwise 0.

    def judge(self, recent: Complex) -> str | None:
        """Why the real part cannot be trusted. The imaginary part is its noise alone."""
        channel = block_means(recent, self._size)
        wave = smooth(channel.real, _BLUR_S * self._rate)
        turns = _turns(wave, _LEAST_SWING * (self._swing or np.ptp(wave)))
        turns = turns[-_MOST_TURNS:]
        swings = np.abs(np.diff(wave[turns]))
        if len(turns) >= _FEWEST_TURNS:
            doubt = self._uneven(swings, turns) or self._unlike_beats(channel, wave, turns)
            self._swing = 0.0 if doubt else float(np.median(swings))
            return doubt
        if (
            self._swing
            and len(swings)
            and _evenness(np.append(swings, self._swing)) < _EVEN_SIZE[1]
        ):
            self._swing = 0.0
        return None if self._swing else Cause.NULL_POINT_UNCHECKED.reason

    def _uneven(self, swings: Real, turns: Indices) -> str | None:
        is_open, cycles = self._swing > 0, turns[2:] - turns[:-2]
        pace = min(map(_evenness, np.column_stack([cycles[2:], cycles[:-2]])))
        is_even = _evenness(swings) >= _EVEN_SIZE[is_open] and pace >= _EVEN_PACE[is_open]
        return None if is_even else Cause.NULL_POINT.reason

    def _unlike_beats(self, channel: Complex, wave: Real, turns: Indices) -> str | None:
        is_open = self._swing > 0
        beats = signal.sosfiltfilt(self._beat_band, channel)[turns[0] : turns[-1]]
        noise = np.mean(beats.imag**2)
        heights = np.concatenate([_heights(wave[a:b]) for a, b in pairwise(turns)])
        zones = np.digitize(heights, [_END, 1 - _END])
        low, middle, high = (np.mean(beats.real[zones == zone] ** 2) - noise for zone in range(3))
        strongest = max(low, middle, high)
        if strongest <= _OVER_NOISE[is_open] * noise:
            return Cause.NULL_POINT_UNSURE.reason
        fades = min(low, high) < _EVEN_BEAT[is_open] * strongest
        flips = self._upside_down(beats.real) > _UPSIDE_DOWN[is_open]
        return Cause.NULL_POINT.reason if fades or flips else None

    def _upside_down(self, beats: Real) -> float:
        """The share of beats that match the largest one better when they are turned over."""
        reach, at = round(_BEAT_S * self._rate / 2), int(np.argmax(np.abs(beats)))
        match = np.correlate(beats, beats[max(0, at - reach) : at + reach + 1], "full")
        least = _CLEAR * np.abs(match).max()
        clear = signal.find_peaks(np.abs(match), least, distance=_APART_S * self._rate)[0]
        return float(np.mean(match[clear] < 0))


def _turns(wave: Real, least: float) -> Indices:
    """Crests and troughs, in order."""
    both = [signal.find_peaks(sign * wave, prominence=least)[0] for sign in (1, -1)]
    return np.sort(np.concatenate(both))


def _heights(swing: Real) -> Real:
    return (swing - swing.min()) / (np.ptp(swing) or 1.0)


def _evenness(sizes: Real) -> float:
    return float(sizes.min() / sizes.max())
