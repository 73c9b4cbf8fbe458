"""Tells the echoes in a range profile from its sidelobes and its noise."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy import special

from ...core.arrays import Complex, Indices, Real
from ...core.choices import WINDOWS
from ...core.errors import InputError
from ...core.records import Record
from ...recordings.measurement import Measurement
from ..calibration.range import load_range_calibration
from .range_profile import RangeTransform, echo_of

_FALSE_ALARMS = 1e-3  # For each profile.
_SIDELOBE_MARGIN = 2.0  # A real echo is not quite a point, and nor are its sidelobes a point's.
_CLEAR_MARGIN = 10.0  # Two echoes that merge can all but cancel, while their sidelobes add.
_MOST_FITTED = 8
_PRECISION = 1e-7  # Of 32-bit floats.
_MOST_LOOKS = 4  # Frames share their clutter, so more of them do not steady the floor.


class Echo(NamedTuple):
    range_m: float
    amplitude: float


@dataclass(frozen=True, eq=False)
class Profile:
    ranges_m: Real
    amplitudes: Real
    echoes: list[Echo]  # Strongest first.
    noise: float  # Its root mean square in one bin.

    def up_to(self, reach_m: float) -> "Profile":
        kept = (self.ranges_m >= 0) & (self.ranges_m <= reach_m)
        echoes = [echo for echo in self.echoes if 0 <= echo.range_m <= reach_m]
        return Profile(self.ranges_m[kept], self.amplitudes[kept], echoes, self.noise)


def decibels(amplitude: Real | float) -> Real:
    return 20 * np.log10(np.maximum(amplitude, 1e-30))


def profile_of(
    measurement: Measurement, calibration: str | None, channel: int | None, window: str | None
) -> tuple[Profile, Record]:
    """With it come the settings for the run record."""
    n_channels, n_steps = measurement.mean.shape
    if calibration:
        freqs_hz = measurement.axis if measurement.is_sweep else None
        loaded = load_range_calibration(calibration)
        measurement = measurement.times(loaded._fitted_to(freqs_hz, n_channels, channel))
    settings: Record = {
        "waveform": "sfcw" if measurement.is_sweep else "profiles",
        "n_channels": n_channels,
        "n_steps": n_steps,
        "parameter": measurement.parameter,
        "calibrated": bool(calibration),
    }
    if not measurement.is_sweep:
        if window:
            raise InputError("the file holds range profiles already; leave --window out")
        return profile_of_bins(measurement.axis, measurement.frames), settings
    settings["window"] = window or WINDOWS[0]
    transform = RangeTransform(measurement.axis, settings["window"])
    settings["resolution_m"] = round(transform.cell_m, 4)
    settings["unambiguous_range_m"] = round(transform.span_m, 3)
    profile = profile_of_sweeps(transform, measurement.frames)
    if chirps := measurement.chirps:
        settings |= chirps.settings
        if chirps.is_real:  # The rest are images.
            profile = profile.up_to(chirps.reach_m)
    return profile, settings


def profile_of_sweeps(transform: RangeTransform, sweeps: Complex) -> Profile:
    """sweeps are [..., steps], and are averaged in power."""
    amplitudes = transform.amplitudes(sweeps)
    noise = max(noise_in(amplitudes), _PRECISION * amplitudes.max())
    skirt, bins = transform.skirt(), _peaks(amplitudes)
    sidelobes = np.zeros(len(bins))
    peaks: list[tuple[Echo, float]] = []  # Each with the sidelobes that may lie under it.
    margin = _noise_margin(transform)
    for index, at in enumerate(bins):
        if len(peaks) >= _MOST_FITTED and amplitudes[at] < margin * noise:
            break
        hidden = _from_shoulders(amplitudes, at, skirt, transform.lobe_bins)
        if amplitudes[at] > _SIDELOBE_MARGIN * max(sidelobes[index], hidden):
            peaks.append((_interpolated(transform.ranges_m, amplitudes, at), sidelobes[index]))
            sidelobes += amplitudes[at] * skirt[np.abs(bins - at)]
            if len(peaks) <= min(_MOST_FITTED, len(transform.freqs_hz) // 4):
                # In a short sweep, the echoes themselves fill most of the profile.
                rest = _without([echo.range_m for echo, _ in peaks], transform, sweeps)
                lower = max(noise_in(transform.amplitudes(rest)), _PRECISION * amplitudes.max())
                noise = min(noise, lower) if amplitudes[at] > margin * lower else noise
    echoes = [
        echo
        for echo, lobes in peaks
        if echo.amplitude > lobes + margin * noise
        and (echo.amplitude > _CLEAR_MARGIN * lobes or _persists(echo, transform, sweeps))
    ]
    return Profile(transform.ranges_m, amplitudes, _strongest_first(echoes), noise)


def profile_of_bins(ranges_m: Real, frames: Complex) -> Profile:
    """For a radar that makes its own profiles, whose sidelobes are unknown."""
    power = np.abs(frames.reshape(-1, len(ranges_m))) ** 2
    amplitudes, looks = np.sqrt(power.mean(axis=0)), min(len(power), _MOST_LOOKS)
    scale = np.quantile(amplitudes, 0.25) / np.sqrt(special.gammaincinv(looks, 0.25))
    least = scale * np.sqrt(special.gammainccinv(looks, _FALSE_ALARMS / len(ranges_m)))
    peaks = [at for at in _peaks(amplitudes) if amplitudes[at] > least]
    echoes = [_interpolated(ranges_m, amplitudes, at) for at in peaks]
    return Profile(ranges_m, amplitudes, _strongest_first(echoes), float(scale * np.sqrt(looks)))


def _strongest_first(echoes: list[Echo]) -> list[Echo]:
    return sorted(echoes, key=lambda echo: -echo.amplitude)


def _peaks(amplitudes: Real) -> Indices:
    """The highest comes first."""
    inner = amplitudes[1:-1]
    bins = 1 + np.flatnonzero((inner > amplitudes[:-2]) & (inner >= amplitudes[2:]))
    return bins[np.argsort(-amplitudes[bins])]


def _from_shoulders(amplitudes: Real, at: int, skirt: Real, lobe_bins: int) -> float:
    """An echo that is only a shoulder on another makes no peak, but still has sidelobes."""
    apart = np.arange(lobe_bins, min(2 * lobe_bins, len(amplitudes) // 2))
    near = amplitudes.take([at - apart, at + apart], mode="wrap")
    return float(np.max(near * skirt[apart] * (near > 2 * amplitudes[at]), initial=0))


def _persists(echo: Echo, transform: RangeTransform, sweeps: Complex) -> bool:
    """Under the window's square, an echo keeps its strength and a sidelobe fades."""
    weights = transform.weights**2 / np.sum(transform.weights**2)
    values = np.sum(sweeps * weights * echo_of(transform.freqs_hz, -echo.range_m), axis=-1)
    return bool(np.sqrt(np.mean(np.abs(values) ** 2)) > echo.amplitude / 2)


def _interpolated(ranges_m: Real, amplitudes: Real, at: int) -> Echo:
    """The top of a parabola through the logarithms of a peak and its neighbours."""
    near = slice(at - 1, at + 2)
    # Beside an empty bin the logarithm would throw the parabola far too high.
    heights = np.log(np.maximum(amplitudes[near] / amplitudes[at], 0.05))
    curve, slope, _ = np.polyfit(ranges_m[near] - ranges_m[at], heights, 2)
    shift_m = -slope / (2 * curve) if curve < 0 else 0.0
    return Echo(float(ranges_m[at] + shift_m), float(amplitudes[at] * np.exp(slope * shift_m / 2)))


def noise_in(amplitudes: Real) -> float:
    """From the median, by Rayleigh's distribution."""
    return float(np.median(amplitudes) / np.sqrt(np.log(2)))


def _noise_margin(transform: RangeTransform) -> float:
    """A constant false-alarm rate, for a floor that is itself estimated from few cells."""
    n_cells = 1 / np.sum(transform.weights**2) / 3
    n_chances = 2 * transform.span_m / transform.cell_m
    return float(np.sqrt(n_cells * ((n_chances / _FALSE_ALARMS) ** (1 / n_cells) - 1)))


def _without(ranges_m: list[float], transform: RangeTransform, sweeps: Complex) -> Complex:
    rows, root = sweeps.reshape(-1, len(transform.freqs_hz)), np.sqrt(transform.weights)
    shapes = echo_of(transform.freqs_hz, np.array(ranges_m))
    strengths = np.linalg.lstsq((shapes * root).T, (rows * root).T, rcond=None)[0]
    return rows - strengths.T @ shapes
