"""A receiver for a tag that doubles the carrier (Boric-Lubecke et al. 2008, [0114-0117])."""

import math
from collections import deque
from collections.abc import Callable
from statistics import median
from typing import NamedTuple

import numpy as np

from ..._native import kernel
from ...core.arrays import Complex
from ...core.errors import InputError, check_range
from ...core.findings import Cause
from ...dsp.hops import Hops
from ..cw import Downconverter
from .base import LOST, SetupStep, check_inputs, settled_rate

_BITS = 10  # Start, eight of data with the least first, and stop.
_EDGE_OVER_NOISE = 4.0  # An edge, over the usual change from one sample to the next.
_CLEAR = 0.3  # How far a bit may lie from its level, as a share of the keying's depth.
_DEPTH_LASTS_S = 5.0


class Character(NamedTuple):
    at: int  # Its first sample.
    code: int | None  # None if it could not be read.
    on: complex = 0j  # The echo with the tag, and without it.
    off: complex = 0j
    noise: float = 0.0  # Of off.


class Keying:
    """Reads the characters that a tag keys onto its echo (after Boric-Lubecke et al. 2008, [0117]).

    Serial characters, 8N1: the tag rests on, and is off for a start bit and for each 0.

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
        least = 0.5 * depth or max(_EDGE_OVER_NOISE, 1.5 * half) * noise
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


_HOP_S, _SPAN_S = 0.1, 4.0
_QUICKEST_S = 0.025  # No chest crosses its whole track in less.
_JUMP_OVER_USUAL = 6.0
_FADED, _USUAL_S = 0.04, 60.0  # Of the tag's usual echo, which falls so far at thrice the range.


class SteadyTag:
    """Withholds the echo of a tag that should stay on, while it keys or once it has gone.

    The tag's echo turns about the sum of all others. Without it, the signal rests at that centre.
    """

    def __init__(self, rate: float, tell: Callable[[int, str | None], None]) -> None:
        self._rate, self._tell, self._hops = rate, tell, Hops(_HOP_S * rate)
        self._arc = kernel.arctan_demod(rate)
        self._recent, self._n_done = np.empty(0, complex), 0
        self._radii: deque[float] = deque(maxlen=round(_USUAL_S / _HOP_S))
        self._centre = 0j

    def process(self, echo: Complex) -> Complex:
        pieces = [np.empty(0, np.complex64)]
        for hop in self._hops.cut(echo):
            self._tell(self._n_done, reason := self._judged(hop))
            pieces.append(np.full_like(hop, LOST) if reason else hop)
            self._n_done += len(hop)
        return np.concatenate(pieces).astype(np.complex64)

    def _judged(self, hop: Complex) -> str | None:
        if not np.isfinite(hop).all():
            self._recent = self._recent[:0]
            return None
        x = self._recent = np.append(self._recent, hop)[-round(_SPAN_S * self._rate) :]
        if len(x) > self._rate:  # The filters have settled.
            steps, span = np.abs(np.diff(x)), 2 * np.abs(x - x.mean()).max()
            most = max(span / (_QUICKEST_S * self._rate), _JUMP_OVER_USUAL * np.median(steps))
            if steps[-len(hop) :].max() > most:
                return Cause.KEYED.reason
        if self._radii and np.abs(hop - self._centre).max() < _FADED * median(self._radii):
            return Cause.NO_TAG.reason
        self._arc.process(hop.astype(np.complex64))
        if not self._arc.linear():
            self._centre = self._arc.centre()
            self._radii.append(abs(hop[-1] - self._centre))
        return None


_SAMPLES_A_BIT, _LEAST_SAMPLES_A_BIT = 10, 8
_SILENT_S = 3.0
_JUDGED_S = 10.0
_UNTAGGED_SHARE = 0.1
_OVER_NOISE = 2.0
_LONGEST_LINE = 200


class HarmonicTagReceiver(SetupStep):
    """A receiver at twice the transmitter's frequency in; the tag's echo out, as one channel.

    The tag doubles the phase of the way out, and the way back is at the doubled frequency. So
    the channel is that of a CW radar whose carrier is the receiver's frequency.

    With a baud, the tag's lines of text become markers. The moments in which it is off also show
    what else the receiver hears, and its silence shows that it has gone.
    """

    def __init__(
        self, samp_rate: float, if_freq: float, out_rate: float, n_inputs: int, *, baud: float = 0.0
    ) -> None:
        check_inputs(n_inputs, 1, "one receiver, at twice the transmitter's frequency")
        rate = settled_rate(out_rate, samp_rate, if_freq)
        self._keyed_rate = min(samp_rate, _SAMPLES_A_BIT * baud) or rate
        if baud:
            check_range("the baud", baud, 100, 1e4)
            if samp_rate < _LEAST_SAMPLES_A_BIT * baud or 0 < abs(if_freq) < 0.8 * self._keyed_rate:
                raise InputError(
                    f"{baud:g} baud needs {_LEAST_SAMPLES_A_BIT * baud:g} samples a second, and an "
                    "IF of 0 or as many Hz; raise them, or key the tag more slowly"
                )
        super().__init__(samp_rate, min(rate, self._keyed_rate), 1, 1)
        if self.out_rate < out_rate:
            raise InputError(f"the output rate is too high for {baud:g} baud; set it to 500")
        self._tuner = Downconverter(samp_rate, if_freq, self._keyed_rate, 1)
        self._slower = Downconverter(self._keyed_rate, 0.0, self.out_rate, 1)
        self._keying = Keying(self._keyed_rate, baud) if baud else SteadyTag(rate, self._tell)
        self._n_pause = 2.5 * _SAMPLES_A_BIT * self._keyed_rate / (baud or 1)
        self._heard: deque[Character] = deque()
        # From which sample each verdict holds, unless the tag then falls silent.
        self._verdicts: deque[tuple[int, str | None]] = deque([(0, Cause.NO_TAG.reason)])
        self._line: list[Character] | None = None  # None until one is known to begin.
        self._last_at = self._n_done = 0

    def process(self, samples: Complex) -> Complex:
        echo = self._tuner.process(samples)
        if isinstance(self._keying, SteadyTag):
            return self._keying.process(echo[:, 0])[:, None]
        mended, characters = self._keying.process(echo[:, 0])
        for character in characters:
            self._spell(character)
            self._judge(character)
        self._withhold(mended)
        return self._slower.process(mended.astype(np.complex64)[:, None])

    def _spell(self, character: Character) -> None:
        """A line is sent without a pause. One with a doubtful character is dropped whole."""
        if character.at - self._last_at > self._n_pause:
            self._line = []
        self._last_at = character.at
        if character.code == ord("\n"):
            if self._line:
                text = "".join(chr(c.code or 0) for c in self._line)
                self.markers.append((self._output_at(character.at), f"tag: {text}"))
            self._line = []
        elif character.code != ord("\r") and self._line is not None:
            is_text = ord(" ") <= (character.code or 0) <= ord("~")
            self._line.append(character)
            if not is_text or len(self._line) > _LONGEST_LINE:
                self._line = None

    def _judge(self, character: Character) -> None:
        heard, rate = self._heard, self._keyed_rate
        if character.code is None or (heard and character.at < heard[-1].at + 0.1 * rate):
            return
        heard.append(character)
        while heard[0].at < character.at - _JUDGED_S * rate:
            heard.popleft()
        on, off, noise = np.array([(c.on, c.off, c.noise) for c in heard]).T
        most = max(_UNTAGGED_SHARE * (on - off).std(), _OVER_NOISE * noise.real.mean())
        is_mixed = len(heard) > 4 and off.std() > most
        self._verdicts.append((character.at, Cause.UNTAGGED.reason if is_mixed else None))

    def _withhold(self, echo: Complex) -> None:
        verdicts, first, end = self._verdicts, self._n_done, self._n_done + len(echo)
        while (now := self._n_done) < end:
            while len(verdicts) > 1 and verdicts[1][0] <= now:
                verdicts.popleft()
            since, reason = verdicts[0]
            until = min(end, verdicts[1][0]) if len(verdicts) > 1 else end
            if now < (silent_at := since + math.ceil(_SILENT_S * self._keyed_rate)):
                until = min(until, silent_at)
            else:
                reason = Cause.NO_TAG.reason
            self._tell(self._output_at(now), reason)
            if reason:
                echo[now - first : until - first] = LOST
            self._n_done = until

    def _output_at(self, sample: int) -> int:
        return round(sample * self.out_rate / self._keyed_rate)
