"""Withholds what a hand-held transmitter's shake leaves in a bistatic node's channel."""

from collections.abc import Callable

import numpy as np

from ..core.arrays import Complex
from .setup_stage import LOST
from .swing import STEP_S, moves, noise_swing, steps_of

ONLY_SHAKE = "what moves cannot be told from the radar's own shake"

_WINDOW_S = 8.0
_LEAST_STEPS = 7
_LEAST_BEND = 0.1  # The RMS step across the track over that along it: about radians.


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
            self._tell(self._n_done, None if self._is_open else ONLY_SHAKE)

    def _bends(self, channel: Complex) -> bool:
        steps = steps_of(channel, self._rate)
        power, flatness = np.mean(np.abs(steps) ** 2), abs(np.mean(steps**2))
        across = power - flatness - 3 * noise_swing(channel, self._rate) ** 2
        return bool(across > _LEAST_BEND**2 * (power + flatness))
