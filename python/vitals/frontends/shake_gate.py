"""Withholds what a hand-held transmitter's shake leaves in a bistatic node's channel."""

from collections.abc import Callable

import numpy as np

from ..core.arrays import Complex
from ..core.findings import Cause
from ..dsp.windows import block_means
from .setup_stage import LOST
from .swing import STEP_S, moves

_WINDOW_S = 8.0
_LEAST_STEPS = 7
_OPEN_AT_RAD, _CLOSE_AT_RAD = 0.28, 0.12  # RMS. A breath of 5 mm gives 0.4 at 5.8 GHz.
_ROUND = 0.5  # The flatness of a line is 1, and that of a whole circle 0.


class ShakeGate:
    """A shake to the side turns the room's echo against the direct path, and is not measured.

    It turns a strong echo a little, which draws a straight track. A chest turns its echo far
    enough for the track to bend.
    """

    def __init__(self, rate: float, tell: Callable[[int, str | None], None]) -> None:
        self._rate, self._tell = rate, tell
        self._hop = round(STEP_S * rate)
        self._recent: list[Complex] = []
        self._n_done, self._is_open = 0, True

    def process(self, channels: Complex) -> Complex:
        output, done = channels.copy(), 0
        while done < len(channels):
            piece = channels[done : done + self._hop - self._n_done % self._hop]
            if not self._is_open:
                output[done : done + len(piece)] = LOST
            self._recent.append(piece)
            done, self._n_done = done + len(piece), self._n_done + len(piece)
            if not self._n_done % self._hop:
                self._judge()
        return output

    def _judge(self) -> None:
        window = np.concatenate(self._recent)[-round(_WINDOW_S * self._rate) :]
        window = window[np.flatnonzero(~np.isfinite(window).all(axis=1)).max(initial=-1) + 1 :]
        self._recent = [window]
        if len(window) > _LEAST_STEPS * self._hop:
            moving = [channel for channel in window.T if moves(channel, self._rate)]
            self._is_open = not moving or any(map(self._bends, moving))
            self._tell(self._n_done, None if self._is_open else Cause.ONLY_SHAKE.reason)

    def _bends(self, channel: Complex) -> bool:
        steps = np.diff(points := block_means(channel.astype(complex), max(1, self._hop // 2)))
        flatness = np.mean(steps**2) / np.mean(np.abs(steps) ** 2)
        if abs(flatness) < _ROUND:
            return True
        # A heartbeat alone also leaves the line, but not along a parabola.
        track = (points - points.mean()) * np.exp(-0.5j * np.angle(flatness))
        track /= track.real.std()
        terms = np.diff([track.real, track.real**2 / 2]).T
        bend_rad = np.linalg.lstsq(terms, np.diff(track.imag), rcond=None)[0][1]
        return bool(abs(bend_rad) > (_CLOSE_AT_RAD if self._is_open else _OPEN_AT_RAD))
