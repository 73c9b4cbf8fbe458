"""Picks the waveform of the skin's colours that shows the pulse best.

Each waveform is a share of the light, and rises with blood.

green is Foroughian 2021, 2.2.1. chrom is de Haan and Jeanne 2013, IEEE Trans. Biomed. Eng. 60(10),
and pos is Wang et al. 2017, IEEE Trans. Biomed. Eng. 64(7). Both cancel a change in brightness.
"""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ..core.arrays import Mask, Real
from ..core.choices import PULSE_METHODS
from ..core.errors import InputError
from ..core.findings import Cause
from ..dsp.windows import hann, smooth
from .pulse_signs import Skin, doubt_of
from .pulse_spectrum import WINDOW_S, Spectrum, around
from .roi_samples import BACKGROUND, EVEN_RATE_HZ, FRAME_RATE, PLACE, SKIN

_NAMES = "red", "green", "blue"
_LEVEL_S = 0.6  # What is slower is the level, and not the pulse.
_NOISE_S = 0.04
_TUNING_S = 0.8
_DARK = 0.002  # Of the brightest colour.
_STUCK = 0.3  # The share of the time at its highest or lowest.
# Two mixtures of red, green and blue, and the sign with which the second is added.
_PLANES = {
    "pos": (np.array([[0, 1, -1], [-2, 1, 1]]), 1),
    "chrom": (np.array([[-3, 2, 0], [-1.5, -1, 1.5]]), -1),
}


def live_colours(colours: Real) -> Mask:
    """Those that are not missing, dead, saturated or a copy of another."""
    is_live = np.isfinite(colours).all(axis=0)
    known = np.where(is_live, colours, 0)
    sizes = np.abs(known).mean(axis=0)
    is_stuck = (known == known.max(axis=0)) | (known == known.min(axis=0))
    is_live &= (sizes > _DARK * sizes.max()) & (is_stuck.mean(axis=0) < _STUCK)
    is_live[[0, 2]] &= (known[:, [0, 2]] != known[:, [1]]).any(axis=0)
    return is_live


def shares_of(colours: Real) -> Real:
    """How much darker each colour is than its level."""
    levels = np.column_stack([smooth(x, _LEVEL_S * EVEN_RATE_HZ) for x in colours.T])
    # A trace that was filtered already has no level.
    least = np.maximum(0.2 * np.abs(colours).mean(axis=0), 100 * -colours.min(axis=0))
    return (levels - colours) / (np.maximum(levels, least) + 1e-300)


def waveforms_of(shares: Real, is_live: Mask, method: str) -> dict[str, Real]:
    """The method's own waveform; all there are for auto, or if its colours are not live."""
    singles = {name: shares[:, i] for i, name in enumerate(_NAMES) if is_live[i]}
    if method in singles:
        return {method: singles[method]}
    if not is_live.all():
        return singles
    if method in _PLANES:
        return {method: _tuned(shares, *_PLANES[method])}
    return {"pos": _tuned(shares, *_PLANES["pos"]), **singles}


def _tuned(shares: Real, plane: Real, sign: int) -> Real:
    """The two mixtures are made equally strong, so that whatever dominates them cancels."""
    mixtures = plane @ shares.T
    first, second = (
        gaussian_filter1d(smooth(x, _NOISE_S * EVEN_RATE_HZ) ** 2, _TUNING_S * EVEN_RATE_HZ)
        for x in mixtures
    )
    return mixtures[0] + sign * np.sqrt(first / (second + 1e-300)) * mixtures[1]


_IN_THE_ROOM = 0.4  # Of the rhythm's size in the skin.
_COHERENT = 0.7  # Of all that the light does near that rate.
_GREY = 0.1  # Blood changes the colours unequally, by three times this.
_BEATING_HEAD = 0.003  # In face widths. The heartbeat itself moves the head by less.
_LEAST_PULSE, _MOST_OF_AN_ENCODER = 2e-4, 8e-4
_IN_STEP, _FEWEST_IN_STEP = 0.9, 5
_IN_ONE_FRAME = 0.75  # Of the rhythm's whole swing. Blood takes several frames to come.


class ArtefactRejector:
    """Tells a pulse from flicker, nodding and a video encoder's rhythm, which can all be as
    regular.
    """

    def __init__(self, rois: Real, shares: Real, is_live: Mask) -> None:
        n = WINDOW_S * EVEN_RATE_HZ
        self._frame_rate_hz = float(np.median(rois[-n:, FRAME_RATE]))
        self._skin = shares[-n:, is_live]
        light, place = rois[-n:, BACKGROUND].sum(axis=1, keepdims=True), rois[-n:, PLACE]
        self._light = shares_of(light) if np.isfinite(light).all() else None
        self._place = np.gradient(place, axis=0) if np.isfinite(place).all() else None
        levels = rois[-n:, SKIN].mean(axis=0)
        self._seen = Skin(shares[:, is_live], levels, self._frame_rate_hz, self._place is not None)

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
        if is_in_step and (size < _MOST_OF_AN_ENCODER or self._jumps(waveform, keyframes_hz)):
            return Cause.ENCODER
        if self._light is not None:
            shared, band = abs(sizes(self._light)[0]), np.abs(around(self._light[:, 0], hz))
            least = max(_IN_THE_ROOM * size, _COHERENT * np.average(band, weights=taper))
            if shared > least:
                return Cause.FLICKER
        elif len(skin) == 3 and skin.std() < _GREY * size:
            return Cause.FLICKER
        return doubt_of(waveform, hz, skin, self._seen)

    def _jumps(self, waveform: Real, hz: float) -> bool:
        """Whether its mean cycle at exactly this rate swings from one frame to the next."""
        n = len(self._skin)
        n_bins = int(EVEN_RATE_HZ / hz)
        bins = (np.arange(n) * hz / EVEN_RATE_HZ % 1 * n_bins).astype(int)
        cycle = np.bincount(bins, waveform[-n:], n_bins) / np.bincount(bins, None, n_bins).clip(1)
        steps = cycle - np.roll(cycle, round(EVEN_RATE_HZ / self._frame_rate_hz))
        return bool(np.abs(steps).max() > _IN_ONE_FRAME * np.ptp(cycle))


_PLAIN = 15.0
_MEMORY = 0.85  # Of a waveform's merit, from one second to the next.


class Pulse(NamedTuple):
    waveform: Real
    spectrum: Spectrum
    rejector: ArtefactRejector
    spoiler: Cause | None = None  # A plain rhythm in any waveform that is no pulse.


class PulsePicker:
    """Picks the waveform that shows the pulse best."""

    def __init__(self, method: str) -> None:
        if method not in PULSE_METHODS:
            raise InputError(f"the pulse must be one of {', '.join(PULSE_METHODS)}, got '{method}'")
        self._method = method
        self._merits: dict[str, float] = {}

    def pick(self, rois: Real) -> Pulse | None:
        """None if no colour is live."""
        colours = rois[:, SKIN]
        is_live = live_colours(colours[-WINDOW_S * EVEN_RATE_HZ :]) & np.isfinite(colours).all(0)
        if not is_live.any():
            return None
        shares = shares_of(np.where(is_live, colours, 1))
        rejector = ArtefactRejector(rois, shares, is_live)
        pulses, merits, spoiler = {}, {}, None
        for name, waveform in waveforms_of(shares, is_live, self._method).items():
            pulses[name] = Pulse(waveform, spectrum := Spectrum(waveform), rejector)
            line = spectrum.line
            artefact = rejector.at(waveform, line.hz)
            spoiler = artefact if artefact and line.clarity > _PLAIN else spoiler
            merit = -1.0 if artefact else np.log(line.clarity)
            merits[name] = merit + _MEMORY * (self._merits.get(name, merit) - merit)
        self._merits = merits
        return pulses[max(merits, key=merits.__getitem__)]._replace(spoiler=spoiler)
