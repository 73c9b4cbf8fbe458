"""The chain for NumPy users: arrays in, and the records that the commands give out."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .camera.colour_traces import rois_of
from .camera.footage import camera_signal, resampled
from .chain import Chain, build, push, run
from .core.arrays import Samples
from .core.choices import FALSE_ALARM, GAIT_METHODS, check_antennas
from .core.errors import InputError
from .core.options import Calibrations, Options
from .core.records import Record
from .core.signal import ChirpFormat, Ramp, Signal, SweepFormat
from .dsp.tone_search import settled_if

_CHUNK_SAMPLES = 2**18


def analyze(
    samples: ArrayLike,
    samp_rate: float,
    carrier_hz: float | None = None,
    if_freq: float = 0.0,
    *,
    method: str = "beats",
    centre_method: str = "circle",
    reference: ArrayLike | None = None,
    loopback: ArrayLike | None = None,
    waveforms: bool = False,
    setup: str | None = None,
    offline: bool = False,
) -> list[Record]:
    """Return the records of a CW radar's samples, exactly as `gr-vitals analyze` gives them.

    samples are complex, or real if they were taken at an IF; NaN marks a lost one. reference is
    a second receiver's sample of the transmitter, which corrects the phase. Without one, the psns
    method takes loopback: a recording of the transmitter alone, made in the same way.
    waveforms adds the waveform and aim records. setup is written as for --setup, and samples are
    then [n] or [n, receivers]. offline revises each second from the signal after it.
    Raises InputError, a ValueError, for anything that cannot be used.
    """
    channels = _as_channels(samples) if setup else _as_channel(samples, "samples")[:, None]
    pattern = None if loopback is None else _as_channel(loopback, "loopback")
    options = Options(method, waveforms, centre_method, offline, loopback=pattern)
    return _cw_records(channels, reference, samp_rate, carrier_hz, if_freq, setup, options)


class Analyzer:
    """Takes a signal as it comes, and gives the same records as analyze() would of the whole.

    With freqs_hz or ranges_m, the signal is frames as for analyze_sweeps(), and samp_rate counts
    them; with chirp, they are as for analyze_chirps(). Otherwise it is [n], or [n, antennas] as for
    analyze_array(). The first chunk settles the shape, and whether the samples are real. The tone
    must be at if_freq.
    """

    def __init__(
        self,
        samp_rate: float,
        carrier_hz: float | None = None,
        if_freq: float = 0.0,
        *,
        method: str = "beats",
        waveforms: bool = False,
        setup: str | None = None,
        spacing_m: float | None = None,
        freqs_hz: ArrayLike | None = None,
        ranges_m: ArrayLike | None = None,
        correction: ArrayLike | None = None,
        chirp: Ramp | None = None,
        conjugate: bool | None = None,
    ) -> None:
        self._options = Options(method, waveforms, correction=correction, spacing_m=spacing_m)
        self._tuning, self._setup = (samp_rate, carrier_hz, if_freq), setup
        self._axes = None if freqs_hz is None and ranges_m is None else (freqs_hz, ranges_m)
        if self._axes and (if_freq or setup):
            raise InputError("if_freq and setup are for CW; leave them out")
        if chirp is not None and (self._axes or setup):
            raise InputError("freqs_hz, ranges_m and setup are not for chirps; leave them out")
        self._chirp, self._conjugate = chirp, conjugate
        self._chain: Chain | None = None
        self._like: tuple[object, ...] = ()

    def push(self, chunk: ArrayLike) -> list[Record]:
        """Return the records that this chunk completes. NaN marks a lost sample."""
        if not np.size(chunk):
            return []
        samp_rate, carrier_hz, if_freq = self._tuning
        if self._chirp is not None:
            signal, samples = _chirps(chunk, samp_rate, self._chirp, if_freq, self._conjugate)
        elif self._axes:
            signal, samples = _sweeps(chunk, samp_rate, *self._axes, carrier_hz)
        else:
            samples = np.atleast_1d(chunk)
            if samples.ndim > 2 or samples.dtype.kind not in "iufc":
                raise InputError("a chunk must be numbers, as [n] or [n, antennas]")
            samples = samples.reshape(len(samples), -1)
            facts = samples.shape[1], carrier_hz or 0.0, if_freq, not np.iscomplexobj(samples)
            signal = Signal("cw", samp_rate, *facts, setup=self._setup, name="samples")
        like = samples.shape[1:], np.iscomplexobj(samples)
        if self._chain is None:
            self._chain, self._like = build(signal, self._options), like
        if like != self._like:
            raise InputError("a chunk must be like the first: as wide, and both real or complex")
        return list(push(self._chain, [samples]))

    def finish(self) -> list[Record]:
        """Return the events that are under way, once the signal has ended."""
        return self._chain.stage.finish() if self._chain else []


def analyze_array(
    samples: ArrayLike,
    samp_rate: float,
    carrier_hz: float | None = None,
    if_freq: float = 0.0,
    *,
    spacing_m: float | None = None,
    separation: str = "joint",
    false_alarm: float = FALSE_ALARM,
    method: str = "beats",
    centre_method: str = "circle",
    correction: ArrayLike | None = None,
    reference: ArrayLike | None = None,
    waveforms: bool = False,
    setup: str | None = None,
    offline: bool = False,
) -> list[Record]:
    """Return the records of everyone in a CW radar's samples [n, antennas].

    Angles need carrier_hz and spacing_m. correction, from an array calibration, multiplies each
    antenna. The rest is as for analyze().
    """
    channels = _as_channels(samples) if setup else _as_antennas(samples)
    if not setup:
        check_antennas(channels.shape[1])
    array: dict[str, Any] = {"correction": correction, "spacing_m": spacing_m}
    array |= {"separation": separation, "false_alarm": false_alarm}
    options = Options(method, waveforms, centre_method, offline, **array)
    return _cw_records(channels, reference, samp_rate, carrier_hz, if_freq, setup, options)


def analyze_sweeps(
    frames: ArrayLike,
    frame_rate_hz: float,
    *,
    freqs_hz: ArrayLike | None = None,
    ranges_m: ArrayLike | None = None,
    carrier_hz: float | None = None,
    method: str = "beats",
    centre_method: str = "circle",
    correction: ArrayLike | None = None,
    waveforms: bool = False,
    offline: bool = False,
) -> list[Record]:
    """Return the records of everyone in complex frames [n, steps] or [n, channels, steps].

    Give freqs_hz if they are sweeps, or ranges_m and carrier_hz if they are range profiles.
    correction, from a range calibration, multiplies each step. NaN marks a lost frame.
    """
    options = Options(method, waveforms, centre_method, offline, correction=correction)
    return _sweep_records(frames, frame_rate_hz, freqs_hz, ranges_m, carrier_hz, options)


def analyze_chirps(
    frames: ArrayLike,
    frame_rate_hz: float,
    chirp: Ramp,
    if_freq: float = 0.0,
    *,
    conjugate: bool | None = None,
    method: str = "beats",
    centre_method: str = "circle",
    correction: ArrayLike | None = None,
    waveforms: bool = False,
    offline: bool = False,
) -> list[Record]:
    """Return the records of everyone in an FMCW radar's real or complex beat signal.

    frames are [n, samples], [n, channels, samples] or [n, chirps, channels, samples]. chirp is the
    frequency at the first sample, the slope in Hz a second, and the sample rate. if_freq is the
    beat of range 0. conjugate is whether the phase rises with range; None works that out. The rest
    is as for analyze_sweeps().
    """
    signal, array = _chirps(frames, frame_rate_hz, chirp, if_freq, conjugate)
    options = Options(method, waveforms, centre_method, offline, correction=correction)
    return list(run(build(signal, options), [array]))


def analyze_gait(
    samples: ArrayLike,
    samp_rate: float,
    carrier_hz: float | None = None,
    if_freq: float = 0.0,
    *,
    reference: ArrayLike | None = None,
    freqs_hz: ArrayLike | None = None,
    ranges_m: ArrayLike | None = None,
    correction: ArrayLike | None = None,
    tracks: bool = False,
    components: bool = False,
    method: str = GAIT_METHODS[0],
) -> list[Record]:
    """Return the records of the walks in a radar's signal, exactly as `gr-vitals gait` gives them.

    samples are a CW radar's, [n] or [n, antennas], as for analyze(), and then carrier_hz is needed.
    With freqs_hz or ranges_m they are frames, as for analyze_sweeps(), and samp_rate counts frames.
    tracks and components add those records after each walk, and method finds the components.
    """
    options = Options(
        method, correction=correction, gait=True, tracks=tracks, components=components
    )
    if freqs_hz is None and ranges_m is None:
        channels = _as_channels(samples)
        return _cw_records(channels, reference, samp_rate, carrier_hz, if_freq, None, options)
    if if_freq or reference is not None:
        raise InputError("if_freq and reference are for CW; leave them out")
    return _sweep_records(samples, samp_rate, freqs_hz, ranges_m, carrier_hz, options)


def analyze_colours(
    times_s: ArrayLike,
    colours: ArrayLike,
    other: ArrayLike | None = None,
    *,
    pulse: str = "auto",
    method: str = "beats",
    ratio_colours: str = "rb",
    calibrations: Calibrations = (),
    experimental_constants: bool = False,
    waveforms: bool = False,
) -> list[Record]:
    """Return the records of a skin's mean colours, exactly as `gr-vitals camera` gives them.

    colours are red, green and blue as [n, 3], or one colour as [n], and NaN is unknown. times_s
    are the frames', and may be uneven. other is a second region, for the pulse's transit time.
    The ratio is of ratio_colours. It becomes SpO2, and the transit time a pressure, only with the
    files that `calibrate` saved, or with experimental_constants.
    """
    times_s, rois, start_utc = rois_of(times_s, colours, other)
    options = Options(
        method,
        waveforms,
        pulse=pulse,
        ratio_colours=ratio_colours,
        camera_calibrations=calibrations,
        experimental_constants=experimental_constants,
    )
    chain = build(camera_signal(other is not None, start_utc), options)
    return list(run(chain, resampled([(times_s, rois)])))


def _cw_records(
    channels: Samples,
    reference: ArrayLike | None,
    samp_rate: float,
    carrier_hz: float | None,
    if_freq: float,
    setup: str | None,
    options: Options,
) -> list[Record]:
    is_real, parts = not np.iscomplexobj(channels), [channels]
    if reference is not None:
        parts.append(last := _as_channel(reference, "reference"))
        if len(last) != len(channels) or np.iscomplexobj(last) == is_real:
            raise InputError(
                "reference must be like samples: as long, and both real or both complex"
            )
    if_freq = if_freq if setup else settled_if([channels], samp_rate, if_freq)
    tuning = carrier_hz or 0.0, if_freq, is_real, reference is not None
    signal = Signal("cw", samp_rate, channels.shape[1], *tuning, setup=setup, name="samples")
    return list(run(build(signal, options), _side_by_side(parts)))


def _side_by_side(parts: list[Samples]) -> Iterator[Samples]:
    for start in range(0, len(parts[0]), _CHUNK_SAMPLES):
        yield np.column_stack([part[start : start + _CHUNK_SAMPLES] for part in parts])


def _sweep_records(
    frames: ArrayLike,
    frame_rate_hz: float,
    freqs_hz: ArrayLike | None,
    ranges_m: ArrayLike | None,
    carrier_hz: float | None,
    options: Options,
) -> list[Record]:
    signal, array = _sweeps(frames, frame_rate_hz, freqs_hz, ranges_m, carrier_hz)
    return list(run(build(signal, options), [array]))


def _sweeps(
    frames: ArrayLike,
    frame_rate_hz: float,
    freqs_hz: ArrayLike | None,
    ranges_m: ArrayLike | None,
    carrier_hz: float | None,
) -> tuple[Signal, Samples]:
    array = np.asarray(frames)
    if array.ndim not in (2, 3) or array.dtype.kind != "c" or not array.size:
        raise InputError(
            "frames must be complex, and [n, steps] or [n, channels, steps]; "
            f"got shape {array.shape} and type {array.dtype}"
        )
    n_channels = array.shape[1] if array.ndim == 3 else 1
    if freqs_hz is not None and ranges_m is None:
        form = SweepFormat.of_sweeps(freqs_hz, frame_rate_hz, n_channels)
    elif ranges_m is not None and freqs_hz is None:
        form = SweepFormat.of_profiles(ranges_m, frame_rate_hz, carrier_hz or 0.0, n_channels)
    else:
        raise InputError("give either freqs_hz, for sweeps, or ranges_m, for profiles")
    if form.n_steps != array.shape[-1]:
        raise InputError(f"a frame has {array.shape[-1]} values, and its axis {form.n_steps}")
    return Signal.of_sweeps(form), array


def _chirps(
    frames: ArrayLike, frame_rate_hz: float, chirp: Ramp, if_freq: float, conjugate: bool | None
) -> tuple[Signal, Samples]:
    array = np.asarray(frames)
    if array.ndim not in (2, 3, 4) or array.dtype.kind not in "iufc" or not array.size:
        raise InputError(
            "frames must be numbers, as [n, samples], [n, channels, samples] or "
            f"[n, chirps, channels, samples]; got shape {array.shape} and type {array.dtype}"
        )
    if np.shape(chirp) != (3,):
        raise InputError("chirp must be (start_hz, slope_hz_s, adc_rate_hz)")
    n_chirps, n_channels, n_samples = (1, 1, *array.shape[1:])[-3:]
    facts = {"n_chirps": n_chirps, "is_real": not np.iscomplexobj(array), "conjugate": conjugate}
    form = ChirpFormat.of_ramp(
        chirp, n_samples, frame_rate_hz, n_channels, if_freq=if_freq, **facts
    )
    return Signal.of_sweeps(form), array


def _as_channels(samples: ArrayLike) -> Samples:
    is_one = np.squeeze(samples).ndim <= 1
    return _as_channel(samples, "samples")[:, None] if is_one else _as_antennas(samples)


def _as_channel(samples: ArrayLike, name: str) -> Samples:
    array = np.atleast_1d(np.squeeze(samples))
    if array.ndim != 1 or array.dtype.kind not in "iufc" or not array.size:
        raise InputError(
            f"{name} must be one channel of numbers, such as i + 1j * q; "
            f"got shape {array.shape} and type {array.dtype}"
        )
    return array


def _as_antennas(samples: ArrayLike) -> Samples:
    array = np.asarray(samples)
    if array.ndim != 2 or array.dtype.kind not in "iufc" or len(array) <= array.shape[1]:
        raise InputError(
            f"samples must be numbers, as [n, antennas]; got shape {array.shape} and type "
            f"{array.dtype}"
        )
    return array
