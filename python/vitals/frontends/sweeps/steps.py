"""The steps that prepare sweeps for the search for people, or for walks."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Complex, Real, Samples
from ...core.errors import InputError, check_range
from ...core.signal import SweepFormat
from ...core.stage import Step
from ...core.units import SPEED_OF_LIGHT_M_S
from .mirroring import mirror_check_frames, warn_if_mirrored
from .range_profile import echo_of

_FASTEST_M_S = 10.0  # The ddc is then flat to 4 m/s, and 6 dB down here.
_RATE_STEP_HZ = 50
_FINEST_M = 0.1  # A profile does not say how long its pulse is, and a body is deeper than this.
_FARTHEST_M = 50.0


class _SweepStep(Step):
    def __init__(self, form: SweepFormat) -> None:
        form.check_size()
        super().__init__(form.frame_rate_hz, form.frame_rate_hz, form.size, form.size)


class RangeCorrection(_SweepStep):
    """Multiplies each step by what a range calibration gives."""

    def __init__(self, form: SweepFormat, correction: ArrayLike) -> None:
        super().__init__(form)
        self._correction = form.checked_correction(correction).ravel()

    def process(self, samples: Samples) -> Complex:
        return (samples * self._correction).astype(np.complex64)


class MirrorCheck(_SweepStep):
    """The steps that sweeps take before people are looked for in them.

    Changes nothing, and warns if the first frames look as if I and Q were swapped.
    """

    def __init__(self, form: SweepFormat) -> None:
        super().__init__(form)
        self._form, self._n_wanted = form, mirror_check_frames(form)
        self._first: list[Complex] = []

    def process(self, samples: Samples) -> Complex:
        if self._n_wanted:
            self._first.append(samples[: self._n_wanted, : self._form.n_steps].copy())
            self._n_wanted -= len(self._first[-1])
            if not self._n_wanted and self._form.freqs_hz is not None:
                warn_if_mirrored(np.concatenate(self._first), self._form.freqs_hz)
                self._first.clear()
        return samples


def doppler_rate(carrier_hz: float) -> float:
    """The sample rate that follows a walker's feet."""
    check_carrier(carrier_hz)
    wanted_hz = 4 * _FASTEST_M_S * carrier_hz / SPEED_OF_LIGHT_M_S
    return float(_RATE_STEP_HZ * math.ceil(wanted_hz / _RATE_STEP_HZ))


class SweepFrames(Step):
    """What gait analysis needs of a front end: a rate that holds its Doppler, and rising steps.

    Sweeps with their steps in any order, or range profiles, in; sweeps at freqs_hz out.
    """

    def __init__(self, form: SweepFormat, correction: ArrayLike | None = None) -> None:
        form.check_size()
        self._shape = form.n_channels, form.n_steps
        self._correction = None if correction is None else form.checked_correction(correction)
        self._profiles = None
        if form.freqs_hz is None:
            assert form.ranges_m is not None
            self._profiles = _Profiles(form.ranges_m, form.carrier_hz)
        freqs_hz = self._profiles.freqs_hz if self._profiles else form.freqs_hz
        assert freqs_hz is not None
        self._order = np.argsort(freqs_hz)
        self.freqs_hz: Real = freqs_hz[self._order]
        rate, n_channels = form.frame_rate_hz, form.n_channels
        super().__init__(rate, rate, n_channels * form.n_steps, n_channels * len(freqs_hz))

    def process(self, samples: Samples) -> Complex:
        with np.errstate(over="ignore", invalid="ignore"):
            frames = samples.reshape(len(samples), *self._shape).astype(np.complex64)
            if self._correction is not None:
                frames = frames * self._correction
            if self._profiles:
                frames = self._profiles.as_sweeps(frames)
            return frames[..., self._order].astype(np.complex64).reshape(-1, self.n_outputs)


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


def check_carrier(carrier_hz: float) -> None:
    if not carrier_hz:
        raise InputError(
            "the carrier is unknown, and speeds depend on it; give the radio frequency, as in "
            "--carrier 5.8G or carrier_hz=5.8e9"
        )
    check_range("the carrier in Hz", carrier_hz, 1e8, 1e12)
