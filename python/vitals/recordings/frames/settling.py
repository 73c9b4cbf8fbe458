"""Settles what a file's frames are, from the file, the user's options and the first frames."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...core.arrays import Samples
from ...core.errors import InputError, check_range
from ...core.signal import ChirpFormat, SweepFormat, chirp_freqs, is_even
from ...dsp.fmcw.beat_sign import LOOK_S, is_conjugate, was_real, with_sign
from ..stream import Hints, Stream
from .streams import CHIRPS

_FMCW_HZ = 9e9  # Above the radios that step, sweeps are mostly chirps under another name.
_MOST_VALUES = 2**20


def settled(
    stream: Stream, hints: Hints, carrier_hz: float | None, if_freq: float | None
) -> tuple[Stream, SweepFormat]:
    """Sweeps and profiles then have our sign. Chirps stay as they are, and their format has it."""
    stream = _with_options(stream, hints, if_freq)
    assert stream.axis
    (name, values), rate_hz = stream.axis, stream.samp_rate or 0.0
    n_channels = stream.n_channels // np.size(values)
    if stream.is_real and name != CHIRPS:
        raise InputError(
            "its frames are real, and so have no phase; save them as I + 1j * Q, or if they are "
            "the samples of FMCW chirps, give --chirp START,SLOPE,RATE"
        )
    if stream.if_freq and not (name == CHIRPS and stream.adc_rate_hz):
        raise InputError(
            "--if is for CW, or for FMCW chirps whose sample rate is known; leave it out, or give "
            "--chirp START,SLOPE,RATE"
        )
    if name == "ranges_m":
        if known_hz := (stream.carrier_hz if carrier_hz is None else carrier_hz) or 0.0:
            check_range("the carrier in Hz (carrier_hz or --carrier)", known_hz, 1e6, 1e12)
        form = SweepFormat.of_profiles(values, rate_hz, known_hz, n_channels)
    elif carrier_hz is not None:
        raise InputError("its sweeps state their own frequencies; leave --carrier out")
    else:
        form = SweepFormat.of_sweeps(values, rate_hz, n_channels)
        stream, form = _by_content(stream, form, name == CHIRPS)
    is_turned = stream.conjugate and not isinstance(form, ChirpFormat)
    return _mapped(stream, np.conj) if is_turned else stream, form


def first_frames(stream: Stream, n_steps: int) -> Samples:
    """Enough to show the sign, as [n, channels, steps]. None is lost or silent."""
    wanted = min(LOOK_S * (stream.samp_rate or 1), _MOST_VALUES / stream.n_channels)
    frames: Samples = np.empty((0, stream.n_channels))
    for chunk in stream.chunks():
        with np.errstate(over="ignore", invalid="ignore"):
            is_usable = np.isfinite(chunk.astype(np.complex64)).all(axis=1) & chunk.any(axis=1)
        frames = np.concatenate([frames, chunk[is_usable]])
        if len(frames) >= wanted:
            break
    return frames[: math.ceil(wanted)].reshape(-1, stream.n_channels // n_steps, n_steps)


def _with_options(stream: Stream, hints: Hints, if_freq: float | None) -> Stream:
    if stream.axis is None:
        raise InputError(f"it holds {stream.contents}, and no sweeps; name a file of sweeps")
    if sum(map(bool, (hints.ranges, hints.freqs, hints.chirp))) > 1:
        raise InputError("--ranges, --freqs and --chirp exclude each other; give one")
    steps = np.arange(np.size(stream.axis[1]))
    if hints.chirp:
        axis = CHIRPS, chirp_freqs(*hints.chirp, len(steps))
        stream = replace(stream, axis=axis, adc_rate_hz=hints.chirp[2])
    for name, given in ("ranges_m", hints.ranges), ("freqs_hz", hints.freqs):
        if given:
            stream = replace(stream, axis=(name, given[0] + given[1] * steps))
    return replace(
        stream,
        if_freq=stream.if_freq if if_freq is None else if_freq,
        conjugate=stream.conjugate if hints.conjugate is None else hints.conjugate,
    )


def _by_content(stream: Stream, form: SweepFormat, is_chirps: bool) -> tuple[Stream, SweepFormat]:
    is_open = stream.conjugate is None and not stream.is_real and is_even(form.axis)
    frames = first_frames(stream, form.n_steps) if is_open else np.empty(0)
    if len(frames) and was_real(frames):
        stream, is_chirps = replace(_mapped(stream, np.real), is_real=True), True
    if is_chirps:
        chirps = ChirpFormat(
            **vars(form),
            is_real=stream.is_real,
            adc_rate_hz=stream.adc_rate_hz or 0.0,
            if_freq=stream.if_freq or 0.0,
            conjugate=stream.conjugate,
        )
        return stream, with_sign(chirps, frames) if len(frames) and not stream.is_real else chirps
    if form.carrier_hz > _FMCW_HZ and is_conjugate(frames, form.axis):
        raise InputError(
            "its echoes lie at the far end of its range, as when the phase rises with range and "
            "mirrors them; give --conjugate, or --no-conjugate if they are really there"
        )
    return stream, form


def _mapped(stream: Stream, change: Callable[[Samples], Samples]) -> Stream:
    return replace(stream, chunks=lambda: map(change, stream.chunks()))
