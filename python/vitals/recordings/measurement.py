"""One look at a scene, from a Touchstone file or from a file of sweeps."""

from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..core.arrays import Complex, Real
from ..core.errors import InputError, blaming
from ..core.signal import ChirpFormat
from ..dsp.fmcw.range_fft import as_sweeps
from .opening import FileOptions
from .readers.touchstone import is_touchstone, read_touchstone

_MOST_LOOKS = 64  # Frames times channels.
_AS_STATED = FileOptions()


@dataclass(frozen=True, eq=False)
class Measurement:
    axis: Real  # Rising: frequencies in Hz if is_sweep, or else ranges in metres.
    is_sweep: bool
    mean: Complex  # Of every good frame, as [channels, steps].
    frames: Complex  # A few from all through the file, as [n, channels, steps].
    parameter: str | None = None  # Of a Touchstone file.
    start_utc: str | None = None
    chirps: ChirpFormat | None = None  # If the sweeps were made of them.

    def times(self, correction: Complex) -> "Measurement":
        return replace(self, mean=self.mean * correction, frames=self.frames * correction)


def read_measurement(
    path: Path,
    background: Path | None = None,
    parameter: str | None = None,
    options: FileOptions = _AS_STATED,
) -> Measurement:
    """The mean of the background is taken from every frame."""
    if is_touchstone(path) and options.channel is not None:
        raise InputError(f"{path} has S-parameters, and no channels; pick one with --parameter")
    if not is_touchstone(path) and parameter is not None:
        raise InputError(f"{path} is no Touchstone file; leave --parameter out")
    scene = _read(path, parameter, options)
    if background is None:
        return scene
    empty = _read(background, scene.parameter or parameter, options)
    is_alike = (empty.is_sweep, empty.mean.shape) == (scene.is_sweep, scene.mean.shape)
    if not is_alike or np.abs(empty.axis - scene.axis).max() > 1e-3 * np.diff(scene.axis).mean():
        raise InputError(
            f"{background} has {_described(empty)}, and {path} has {_described(scene)}; measure "
            "both at the same steps"
        )
    if np.array_equal(scene.mean, empty.mean) and len(scene.frames) == 1:
        raise InputError(f"{background} is the same measurement; name one without the target")
    return replace(scene, mean=scene.mean - empty.mean, frames=scene.frames - empty.mean)


def _read(path: Path, parameter: str | None, options: FileOptions) -> Measurement:
    if is_touchstone(path):
        with blaming(path):
            freqs_hz, values, name = read_touchstone(path, parameter)
        return Measurement(freqs_hz, True, values[None], values[None, None], name)
    sweeps = options.open_frames(path, is_timed=False)
    form = sweeps.format
    chirps = form if isinstance(form, ChirpFormat) else None
    total = np.zeros((form.n_channels, form.n_steps), complex)
    kept, stride, count = np.empty((0, *total.shape), complex), 1, 0
    for chunk in sweeps.chunks():
        good = chunk[np.isfinite(chunk[:, 0, 0])]
        good = as_sweeps(good, chirps) if chirps else good
        total += good.sum(axis=0, dtype=complex)
        kept = np.concatenate([kept, good[-count % stride :: stride]])
        count += len(good)
        while len(kept) > max(4, _MOST_LOOKS // form.n_channels):
            kept, stride = kept[::2], 2 * stride
    if not kept.any():
        raise InputError(f"{path}: every frame is lost or zero; check the radar, and record again")
    order, is_sweep = np.argsort(form.axis), form.freqs_hz is not None
    mean, frames = total[:, order] / count, kept[..., order]
    return Measurement(form.axis[order], is_sweep, mean, frames, None, sweeps.start_utc, chirps)


def _described(measurement: Measurement) -> str:
    (n_channels, n_steps), axis = measurement.mean.shape, measurement.axis
    unit = "Hz" if measurement.is_sweep else "m"
    return f"{n_channels} x {n_steps} steps from {axis[0]:.9g} to {axis[-1]:.9g} {unit}"
