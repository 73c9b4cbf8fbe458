"""Picks the waveform that shows the pulse best."""

from typing import NamedTuple

import numpy as np

from ..core.arrays import Real
from ..core.choices import PULSE_METHODS
from ..core.errors import InputError
from ..core.findings import Cause
from .glance import EVEN_RATE_HZ, SKIN
from .impostors import Impostors
from .pulse_line import WINDOW_S, Spectrum
from .waveforms import live_colours, shares_of, waveforms_of

_PLAIN = 15.0
_MEMORY = 0.85  # Of a waveform's merit, from one second to the next.


class Pulse(NamedTuple):
    waveform: Real
    spectrum: Spectrum
    impostors: Impostors
    spoiler: Cause | None = None  # A plain rhythm in any waveform that is no pulse.


class PulsePicker:
    def __init__(self, method: str) -> None:
        if method not in PULSE_METHODS:
            raise InputError(f"the pulse must be one of {', '.join(PULSE_METHODS)}, got '{method}'")
        self._method = method
        self._merits: dict[str, float] = {}

    def pick(self, glances: Real) -> Pulse | None:
        """None if no colour is live."""
        colours = glances[:, SKIN]
        is_live = live_colours(colours[-WINDOW_S * EVEN_RATE_HZ :]) & np.isfinite(colours).all(0)
        if not is_live.any():
            return None
        shares = shares_of(np.where(is_live, colours, 1))
        impostors = Impostors(glances, shares, is_live)
        pulses, merits, spoiler = {}, {}, None
        for name, waveform in waveforms_of(shares, is_live, self._method).items():
            pulses[name] = Pulse(waveform, spectrum := Spectrum(waveform), impostors)
            line = spectrum.line
            impostor = impostors.at(waveform, line.hz)
            spoiler = impostor if impostor and line.clarity > _PLAIN else spoiler
            merit = -1.0 if impostor else np.log(line.clarity)
            merits[name] = merit + _MEMORY * (self._merits.get(name, merit) - merit)
        self._merits = merits
        return pulses[max(merits, key=merits.__getitem__)]._replace(spoiler=spoiler)
