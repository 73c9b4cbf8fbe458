"""Tells blood from a lamp or a video encoder by the rhythm itself, with no view of the room.

Blood has three signs. It darkens green most, it comes faster than it
goes, and it keeps no exact time. A lamp has any colour, but keeps time with the mains or a clock,
and most lamps dim as they brighten.
"""

from typing import NamedTuple

import numpy as np
from scipy import fft, special

from ..core.arrays import Complex, Real
from ..core.findings import Cause
from ..dsp.windows import block_means
from .pulse_spectrum import WINDOW_S, levelled
from .roi_samples import EVEN_RATE_HZ

LONG_S = 30
_BLOCK = 4
_RATE_HZ = EVEN_RATE_HZ / _BLOCK
_N_FFT = 2048
_HZ = fft.fftfreq(_N_FFT, 1 / _RATE_HZ)
_EDGE_S = 1.5
_BAND, _SKIRT = 0.4, 0.75  # Of the rate, to each side of it: the rhythm, and the noise beside it.
_STRIDE = 5
_CHIRPS = np.linspace(-8, 8, 9)[:, None]
_CHANCE = 1e-3  # That noise gives a sign.
# The phase's wander, in radians for each second watched. That of the mains is about 0.002, and a
# resting heart's about 0.01.
_CLOCKED, _UNEVEN = 0.002, 0.005
_MORE_THAN_SIZE = 2.0  # A second rhythm shakes the phase and the size of the first equally.
_STEEP = 0.15  # A sawtooth has 1.
# Red and blue pulses over green's: those of skin, and those that noise or compression can make.
_BLOOD = np.array([[0.2, 0.35], [0.7, 0.9]])
_NEARLY_BLOOD = np.array([[-0.1, -0.1], [1.1, 1.3]])
_IN_PHASE = 0.15  # Blood changes all colours at the same moment.
_THROUGH_FLESH = 3.0  # Red over the other colours' levels.


class Skin(NamedTuple):
    shares: Real  # Of the live colours.
    levels: Real  # Of red, green and blue.
    frame_rate_hz: float
    is_a_face: bool


class _Timing(NamedTuple):
    wander: float  # About the nearest steady clock, less what the frames and slight noise give.
    is_uneven: bool  # Whether neither noise nor a second rhythm explains it.


def doubt_of(waveform: Real, hz: float, sizes: Complex, skin: Skin) -> Cause | None:
    """Why the waveform's rhythm, which has these sizes in the live colours, may not be blood's."""
    recent, whole = (_Rhythm(waveform, hz, span_s) for span_s in (WINDOW_S, LONG_S))
    timing = whole.timing(skin.frame_rate_hz)
    wander = min(timing.wander, recent.timing(skin.frame_rate_hz).wander)
    is_uneven = timing.is_uneven and wander > _UNEVEN
    is_steep = any(
        recent.steepness(x)[0] > _STEEP and whole.steepness(x)[1] < _CHANCE
        for x in (waveform, *skin.shares.T)
    )
    # Light that has passed through a finger is red, and the camera makes up much of the rest.
    is_a_finger = bool(skin.levels[0] > _THROUGH_FLESH * skin.levels[1:].max())
    n_signs = (is_steep or is_a_finger) + skin.is_a_face
    if len(sizes) == 3 and not is_a_finger:
        hue = sizes[[0, 2]] / (sizes[1] + 1e-300)
        if not _is_within(hue, _NEARLY_BLOOD):
            return None if is_steep and is_uneven else Cause.NOT_BLOOD
        n_signs += _is_within(hue, _BLOOD) and bool(np.abs(hue.imag).max() < _IN_PHASE)
    # Noise may hide how uneven a heart is, and a paced heart is not uneven at all.
    n_signs += wander > _CLOCKED
    return None if is_uneven or n_signs >= 2 else Cause.LIKE_A_LAMP


def _is_within(hue: Complex, bounds: Real) -> bool:
    return bool(np.all((bounds[0] < hue.real) & (hue.real < bounds[1])))


class _Rhythm:
    """The fundamental of a waveform's slope, over its last span_s."""

    def __init__(self, waveform: Real, hz: float, span_s: int) -> None:
        self._hz, self._n_rows = hz, span_s * EVEN_RATE_HZ
        slope = self._slope(waveform)
        self._times_s = np.arange(len(slope)) / _RATE_HZ
        self._span_s = len(slope) / _RATE_HZ
        from_end_s = np.minimum(self._times_s, self._times_s[::-1])
        self._taper = np.sin(np.pi / 2 * np.minimum(from_end_s / _EDGE_S, 1)) ** 2
        spectrum, offsets = fft.fft(slope * self._taper, _N_FFT), np.abs(_HZ / hz - 1)
        self._band = fft.ifft(spectrum * (offsets < _BAND))[: len(slope)]
        density = np.mean(np.abs(spectrum[(offsets > _BAND) & (offsets < _SKIRT)]) ** 2)
        self._noise = density * np.mean(offsets < _BAND)  # Its energy in the band.
        self._n_cycles = hz * (self._span_s - _EDGE_S)

    def _slope(self, x: Real) -> Real:
        slope = levelled(np.diff(block_means(x[-self._n_rows :], _BLOCK)), _RATE_HZ)
        return slope - slope.mean()

    def timing(self, frame_rate_hz: float) -> _Timing:
        """The clock may drift evenly, and its rhythm may change in size and in sign."""
        band = (self._band * np.exp(-2j * np.pi * self._hz * self._times_s))[::_STRIDE]
        across = np.linspace(-0.5, 0.5, len(band))
        matches = fft.fft(band**2 * np.exp(-2j * _CHIRPS * across**2), _N_FFT // 2)
        chirp, line = np.unravel_index(np.abs(matches).argmax(), matches.shape)
        phase = np.pi * fft.fftfreq(_N_FFT // 2)[line] * np.arange(len(band))
        phase += _CHIRPS[chirp] * across**2 + np.angle(matches[chirp, line]) / 2
        band, trends = band * np.exp(-1j * phase), np.vander(across, 3)
        astray = _unexplained(band.imag, trends * band.real[:, None])
        size, taper = np.abs(band) + 1e-300, self._taper[::_STRIDE] + 1e-3

        n_free = 2 * _BAND * self._n_cycles
        n_left = max(n_free - trends.shape[1], 0.5)
        excess = astray / n_left / (self._noise / 2 / _STRIDE / n_free + 1e-300)
        chance = special.fdtrc(n_left, 4 * (_SKIRT - _BAND) * self._n_cycles, excess)
        weights = size * (taper > 0.5)
        of_phase, of_size = (
            _unexplained(weights * x, trends * weights[:, None])
            for x in (np.unwrap(np.angle(band)), np.log(size / taper))
        )
        energy = size @ size + 1e-300
        by_noise = max(self._noise / _STRIDE, _MORE_THAN_SIZE * of_size) / energy
        by_noise = min(by_noise, (_UNEVEN * self._span_s * self._hz) ** 2)  # Or it hides a heart's.
        by_frames = 2 * (self._hz / frame_rate_hz) ** 2  # A sharp edge falls on one or the next.
        return _Timing(
            float(np.sqrt(max(astray / energy - by_noise - by_frames, 0)) / self._span_s),
            bool(chance < _CHANCE and of_phase > _MORE_THAN_SIZE * of_size),
        )

    def steepness(self, x: Real) -> tuple[float, float]:
        """How much faster x rises than it falls, and the chance that noise gives as much.

        It is the part of the slope's second and third harmonics that peaks with its first.
        """
        slope, turning = self._slope(x) * self._taper, np.exp(-1j * np.angle(self._band))
        first = slope @ turning
        turning = turning * np.exp(-1j * np.angle(first))
        bins = fft.fft(slope * (turning**2 + turning**3 / 2) / 1.5)
        n_beside = max(int(self._n_cycles / 2), 1)
        beside = bins[np.r_[-n_beside:0, 1 : n_beside + 1]]
        error = np.sqrt(np.mean(np.abs(beside) ** 2) / 2) + 1e-300
        chance = special.stdtr(3 * n_beside, -bins[0].real / error)
        return float(bins[0].real / (abs(first) + 1e-300)), float(chance)


def _unexplained(x: Real, terms: Real) -> float:
    left = x - terms @ np.linalg.lstsq(terms, x, rcond=None)[0]
    return float(left @ left)
