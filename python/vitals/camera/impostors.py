"""Tells a pulse from flicker, nodding and a video encoder's rhythm, which can all be as regular."""

import numpy as np

from ..core.arrays import Mask, Real
from ..core.findings import Cause
from ..dsp.windows import hann
from .glance import BACKGROUND, EVEN_RATE_HZ, FRAME_RATE, PLACE
from .pulse_line import WINDOW_S, around
from .waveforms import shares_of

_IN_THE_ROOM = 0.4  # Of the rhythm's size in the skin.
_COHERENT = 0.7  # Of all that the light does near that rate.
_GREY = 0.1  # Blood changes the colours unequally, by three times this.
_BEATING_HEAD = 0.003  # In face widths. The heartbeat itself moves the head by less.
_LEAST_PULSE, _MOST_OF_AN_ENCODER = 2e-4, 8e-4
_IN_STEP, _FEWEST_IN_STEP = 0.9, 5


class Impostors:
    def __init__(self, glances: Real, shares: Real, is_live: Mask) -> None:
        n = WINDOW_S * EVEN_RATE_HZ
        self._frame_rate_hz = float(np.median(glances[-n:, FRAME_RATE]))
        self._skin = shares[-n:, is_live]
        light, place = glances[-n:, BACKGROUND].sum(axis=1, keepdims=True), glances[-n:, PLACE]
        self._light = shares_of(light) if np.isfinite(light).all() else None
        self._place = np.gradient(place, axis=0) if np.isfinite(place).all() else None

    def are_on_frames(self, beats: Real) -> bool:
        """An encoder can hold a colour until a keyframe, whose step then looks like a beat."""
        turns = np.exp(2j * np.pi * self._frame_rate_hz * beats)
        return len(beats) >= _FEWEST_IN_STEP and abs(turns.mean()) > _IN_STEP

    def at(self, waveform: Real, hz: float) -> Cause | None:
        """What else the waveform's rhythm at this rate is, if it is no pulse."""
        rhythm = around(waveform[-len(self._skin) :], hz)
        rhythm /= np.abs(rhythm) + 1e-300
        taper = hann(len(rhythm))

        def sizes(x: Real) -> Real:
            return 2 * np.einsum("n,n,nk->k", taper, rhythm.conj(), x) / taper.sum()

        skin = sizes(self._skin)
        size = np.abs(skin).max()
        if self._place is not None:
            moved = np.linalg.norm(sizes(self._place)) * EVEN_RATE_HZ / (2 * np.pi * hz)
            if moved > max(_BEATING_HEAD, size):
                return Cause.NODDING
        if size < _LEAST_PULSE:
            return Cause.FAINT_PULSE
        keyframes_hz = self._frame_rate_hz / max(1, round(self._frame_rate_hz / hz))
        turns = keyframes_hz / EVEN_RATE_HZ * np.arange(len(rhythm))
        is_in_step = abs(np.mean(rhythm * np.exp(-2j * np.pi * turns))) > _IN_STEP
        if size < _MOST_OF_AN_ENCODER and is_in_step:
            return Cause.ENCODER
        if self._light is not None:
            shared, band = abs(sizes(self._light)[0]), np.abs(around(self._light[:, 0], hz))
            least = max(_IN_THE_ROOM * size, _COHERENT * np.average(band, weights=taper))
            return Cause.FLICKER if shared > least else None
        return Cause.FLICKER if len(skin) == 3 and skin.std() < _GREY * size else None
