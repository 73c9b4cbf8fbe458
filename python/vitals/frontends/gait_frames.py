"""The front ends for gait. Each makes frames [n, channels, steps], with rising frequencies."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ..core.arrays import Complex, Real
from ..core.choices import MAX_ANTENNAS
from ..core.errors import InputError, check_range
from ..core.sweeps import SweepFormat
from ..core.units import SPEED_OF_LIGHT_M_S
from .cw import CwFrontEnd
from .range_profile import echo_of
from .reference import against_reference

_FASTEST_M_S = 10.0  # The ddc is then flat to 4 m/s, and 6 dB down here.
_RATE_STEP_HZ = 50
_FINEST_M = 0.1  # A profile does not say how long its pulse is, and a body is deeper than this.
_FARTHEST_M = 50.0


class CwFrames:
    """It takes a channel from each antenna, and then the reference, behind front_end's ddc."""

    def __init__(
        self,
        samp_rate: float,
        carrier_hz: float,
        if_freq: float = 0.0,
        is_real: bool = False,
        n_antennas: int = 1,
        has_reference: bool = False,
    ) -> None:
        check_carrier(carrier_hz)
        check_range("the number of antennas", n_antennas, 1, MAX_ANTENNAS)
        if is_real and not if_freq:
            raise InputError(
                "the signal is real, and the direction of a walk needs I and Q: name them with "
                "--iq A,B, or give two files; give --if HZ if it was sampled at an IF"
            )
        wanted_hz = 4 * _FASTEST_M_S * carrier_hz / SPEED_OF_LIGHT_M_S
        max_rate = float(_RATE_STEP_HZ * math.ceil(wanted_hz / _RATE_STEP_HZ))
        self.front_end = CwFrontEnd(samp_rate, if_freq, is_real, max_rate)
        self.frame_rate_hz = float(self.front_end.channel_rate)
        self.freqs_hz, self.n_channels = np.array([float(carrier_hz)]), n_antennas
        self.n_inputs = n_antennas + has_reference
        self.settings = self.front_end.settings | {
            "carrier_hz": float(carrier_hz),
            "reference": bool(has_reference),
            "n_channels": n_antennas,
        }

    def process(self, *channels: Complex) -> Complex:
        columns = np.column_stack(channels).astype(np.complex64)
        antennas, reference = np.split(columns, [self.n_channels], axis=1)
        if reference.size:
            antennas = against_reference(antennas, reference)[0]
        return _whole_or_lost(antennas[:, :, None])


class SweepFrames:
    """It takes sweeps with their steps in any order, or range profiles."""

    def __init__(self, form: SweepFormat, correction: ArrayLike | None = None) -> None:
        form.check_size()
        self.frame_rate_hz, self.n_channels = form.frame_rate_hz, form.n_channels
        self.shape = form.n_channels, form.n_steps
        self._correction = form.checked_correction(correction)
        self._profiles = None
        if form.freqs_hz is None:
            assert form.ranges_m is not None
            self._profiles = _Profiles(form.ranges_m, form.carrier_hz)
        freqs_hz = self._profiles.freqs_hz if self._profiles else form.freqs_hz
        assert freqs_hz is not None
        self._order = np.argsort(freqs_hz)
        self.freqs_hz: Real = freqs_hz[self._order]
        self.settings = form.settings | {
            "carrier_hz": form.carrier_hz,
            "calibrated": correction is not None,
        }

    def process(self, *channels: Complex) -> Complex:
        (samples,) = channels
        with np.errstate(over="ignore", invalid="ignore"):
            frames = samples.reshape(len(samples), *self.shape).astype(np.complex64)
            if self._correction is not None:
                frames = frames * self._correction
            if self._profiles:
                frames = self._profiles.as_sweeps(frames)
            return _whole_or_lost(frames[..., self._order].astype(np.complex64))


GaitFrames = CwFrames | SweepFrames


class _Profiles:
    """The Fourier transform over range gives the sweep that would show the same profile."""

    def __init__(self, ranges_m: Real, carrier_hz: float) -> None:
        check_carrier(carrier_hz)
        self._order = np.argsort(ranges_m)
        bin_m = float(np.median(np.diff(ranges_m[self._order])))
        cell_m = max(bin_m, _FINEST_M, SPEED_OF_LIGHT_M_S / carrier_hz / 2)
        self._order = self._order[ranges_m[self._order] <= _FARTHEST_M]
        if len(self._order) < 4 or (farthest_m := ranges_m[self._order[-1]]) <= 0:
            raise InputError(
                f"gait needs 4 or more of ranges_m, up to {_FARTHEST_M:g} m; give them in metres"
            )
        nearest_m = max(ranges_m.min(), -farthest_m)
        n_steps = math.ceil((farthest_m - min(nearest_m, 0)) / cell_m) + 4
        offsets_hz = (np.arange(n_steps) - (n_steps - 1) / 2) / n_steps
        offsets_hz *= SPEED_OF_LIGHT_M_S / (2 * cell_m)
        self.freqs_hz: Real = carrier_hz + offsets_hz
        self._echoes = echo_of(offsets_hz, ranges_m[self._order])
        self._signs: Real | None = None

    def as_sweeps(self, frames: Complex) -> Complex:
        profiles = frames[..., self._order].astype(complex)
        if self._signs is None:
            usable = np.isfinite(profiles).all(axis=(1, 2)) & profiles.any(axis=(1, 2))
            self._signs = _signs_of(profiles[usable][0]) if usable.any() else None
        signed = profiles if self._signs is None else profiles * self._signs
        # A matrix product would round differently with each number of frames.
        return np.einsum("ncr,rs->ncs", signed, self._echoes)


def _signs_of(profile: Complex) -> Real:
    """An FFT that counts from the start of a chirp turns over every second bin of an echo."""
    turns = profile[:, 1:] * profile[:, :-1].conj()
    is_turned = np.sum(turns.real * np.abs(turns)) < -0.6 * np.sum(np.abs(turns) ** 2)
    return (-1.0 if is_turned else 1.0) ** np.arange(profile.shape[1])


def _whole_or_lost(frames: Complex) -> Complex:
    frames[~np.isfinite(frames).all(axis=(1, 2))] = np.nan
    return frames


def check_carrier(carrier_hz: float) -> None:
    if not carrier_hz:
        raise InputError(
            "the carrier is unknown, and speeds depend on it; give the radio frequency, as in "
            "--carrier 5.8G or carrier_hz=5.8e9"
        )
    check_range("the carrier in Hz", carrier_hz, 1e8, 1e12)
