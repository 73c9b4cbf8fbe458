"""Reads the characters that a tag keys onto its echo (after Boric-Lubecke et al. 2008, [0117])."""

import math
from typing import NamedTuple

import numpy as np

from ..core.arrays import Complex
from ..dsp.hops import Hops
from .setup_stage import LOST

_BITS = 10  # Start, eight of data with the least first, and stop.
_OVER_NOISE = 4.0  # An edge, over the usual change from one sample to the next.
_CLEAR = 0.3  # How far a bit may lie from its level, as a share of the keying's depth.
_DEPTH_LASTS_S = 5.0


class Character(NamedTuple):
    at: int  # Its first sample.
    code: int | None  # None if it could not be read.
    on: complex = 0j  # The echo with the tag, and without it.
    off: complex = 0j
    noise: float = 0.0  # Of off.


class Keying:
    """Serial characters, 8N1: the tag rests on, and is off for a start bit and for each 0.

    It gives the echo as if the tag had stayed on, and NaN where it cannot follow the keying.
    After that it waits for a character's length of rest.
    """

    def __init__(self, samp_rate: float, baud: float) -> None:
        self._bit = samp_rate / baud
        self._half, self._length = round(self._bit / 2), math.ceil(_BITS * self._bit)
        self._hops = Hops(max(0.05 * samp_rate, 2 * self._length))
        self._n_lasts = _DEPTH_LASTS_S * samp_rate
        self._raw = self._mended = np.empty(0, complex)
        self._first = 0  # The number of the first sample that is kept.
        self._next = self._half + 2  # Where the search for an edge goes on.
        self._rests_at = self._length  # An edge before this is no start bit.
        self._depth, self._heard_at = 0.0, 0

    def process(self, samples: Complex) -> tuple[Complex, list[Character]]:
        pieces, characters = [np.empty(0, complex)], []
        for hop in self._hops.cut(samples):
            self._raw, self._mended = (np.append(x, hop) for x in (self._raw, self._mended))
            characters += self._search()
            n = max(0, self._next - self._first - 4 * self._half)
            pieces.append(self._mended[:n])
            self._raw, self._mended, self._first = self._raw[n:], self._mended[n:], self._first + n
        return np.concatenate(pieces), characters

    def _search(self) -> list[Character]:
        x, half, first = self._raw, self._half, self._first
        # edges[i] compares the half bits on the two sides of sample i's start.
        edges = np.abs(
            np.convolve(x, np.repeat([1, -1], half) / half)[half - 1 : len(x) + half - 1]
        )
        changes = np.abs(np.diff(x))
        noise = float(np.nanmedian(changes)) if np.isfinite(changes).any() else 0.0
        depth = self._depth if first - self._heard_at < self._n_lasts else 0.0
        # Motion grows with the half bit, and noise shrinks with it.
        least = 0.5 * depth or max(_OVER_NOISE, 1.5 * half) * noise
        end, found = len(x) - self._length - 2 * half, []
        for at in np.flatnonzero(~(edges[:end] <= least)):
            if first + at < self._next:
                continue
            at += int(np.nan_to_num(edges[at : at + half + 1]).argmax())
            is_start = first + at >= self._rests_at
            found.append(self._read(at, noise) if is_start else Character(first + at, None))
            if found[-1].code is None:
                self._mended[max(0, at - half) : at + self._length] = LOST
                self._next, self._rests_at = first + at + half, first + at + self._length
            else:
                self._next = first + at + round((_BITS - 0.5) * self._bit)
                self._depth, self._heard_at = abs(found[-1].on - found[-1].off), first + at
        self._next = max(self._next, first + end)
        return found

    def _read(self, at: int, noise: float) -> Character:
        """From the bit before the start bit. Each is compared with the last that was on."""
        width = max(2, round(0.4 * self._bit))
        starts = np.round(at + (np.arange(-1, _BITS) + 0.5) * self._bit - width / 2).astype(int)
        levels = self._raw[starts[:, None] + np.arange(width)].mean(axis=1)
        on, off = levels[:2]
        bits = [True, False]
        for level in levels[2:]:
            bits.append(abs(level - on) < abs(level - off))
            if not min(abs(level - on), abs(level - off)) < _CLEAR * abs(on - off):
                return Character(self._first + at, None)
            on = level if bits[-1] else on
        if not bits[-1]:
            return Character(self._first + at, None)
        span = np.arange(starts[0], starts[-1] + width)
        self._mended[span] = np.interp(span, starts[bits] + (width - 1) / 2, levels[bits])
        code = sum(int(bit) << i for i, bit in enumerate(bits[2:-1]))
        return Character(self._first + at, code, complex(on), complex(off), noise / width**0.5)
