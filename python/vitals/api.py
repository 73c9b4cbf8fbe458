"""The chain without a scheduler, for NumPy users."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from ._native import kernel
from .camera.colour_arrays import glances_of
from .camera.footage import evened
from .core.arrays import Complex, Samples
from .core.choices import FALSE_ALARM, GAIT_METHODS
from .core.errors import InputError
from .core.records import Record
from .core.stage import Stage
from .core.sweeps import SweepFormat
from .dsp.mirroring import settled_if, warn_if_mirrored
from .frontends.cw import CwFrontEnd
from .frontends.gait_frames import CwFrames, SweepFrames
from .frontends.reference import against_reference
from .gait.stage import GaitStage
from .people.direction import LineArray
from .physiology.array_signs import ArraySigns
from .physiology.camera_stage import Calibrations, camera_stage
from .physiology.room_signs import RoomSigns
from .physiology.vital_signs import VitalSigns

_CHUNK_S = 10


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
) -> list[Record]:
    """Return the records of a CW radar's samples, exactly as `gr-vitals analyze` gives them.

    samples are complex, or real if they were taken at an IF; NaN marks a lost one. reference is
    a second receiver's sample of the transmitter, which corrects the phase. Without one, the psns
    method takes loopback: a recording of the transmitter alone, made in the same way.
    waveforms adds the waveform and aim records.
    Raises InputError, a ValueError, for anything that cannot be used.
    """
    signal = _as_signal(samples, "samples")
    front_end = _front_end_for(signal, samp_rate, if_freq)
    pattern = None if loopback is None else _as_signal(loopback, "loopback")
    signals = _with_reference([signal], reference)
    vital_signs = VitalSigns.behind(
        front_end, carrier_hz or 0.0, method, centre_method, pattern, reference is not None
    )
    vital_signs.adds_waveforms = waveforms
    canceller = front_end.canceller(kernel)
    records = []
    for channels in _slowed(front_end, signals):
        channel, *rest = against_reference(*channels) if channels[1:] else channels
        records += vital_signs.process(canceller.process(channel), *rest)
    return records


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
) -> list[Record]:
    """Return the records of everyone in a CW radar's samples [n, antennas].

    Angles need carrier_hz and spacing_m. correction, from an array calibration, multiplies each
    antenna. The rest is as for analyze().
    """
    array = _as_antennas(samples)
    front_end = _front_end_for(array, samp_rate, if_freq)
    line = LineArray(array.shape[1], carrier_hz or 0.0, spacing_m or 0.0, correction)
    stage = ArraySigns(front_end.channel_rate, line, separation, false_alarm, method, centre_method)
    stage.adds_waveforms = waveforms
    stage.stand_behind(front_end, reference is not None)
    signals = _with_reference(list(array.T), reference)
    return [r for channels in _slowed(front_end, signals) for r in stage.process(*channels)]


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
) -> list[Record]:
    """Return the records of everyone in complex frames [n, steps] or [n, channels, steps].

    Give freqs_hz if they are sweeps, or ranges_m and carrier_hz if they are range profiles.
    correction, from a range calibration, multiplies each step. NaN marks a lost frame.
    """
    array, form = _as_frames(frames, frame_rate_hz, freqs_hz, ranges_m, carrier_hz)
    if correction is None:
        warn_if_mirrored([array.reshape(len(array), -1, form.n_steps)], form)
    stage = RoomSigns(
        form, method, centre_method, None if correction is None else np.asarray(correction)
    )
    stage.adds_waveforms = waveforms
    return _in_chunks(stage, array, frame_rate_hz)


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
    if freqs_hz is not None or ranges_m is not None:
        if if_freq or reference is not None:
            raise InputError("if_freq and reference are for CW; leave them out")
        frames, form = _as_frames(samples, samp_rate, freqs_hz, ranges_m, carrier_hz)
        stage = GaitStage(SweepFrames(form, correction), tracks, components, method)
        return _in_chunks(stage, frames, samp_rate) + stage.finish()
    if correction is not None:
        raise InputError("correction is for sweeps; give freqs_hz, or leave it out")
    is_one = np.squeeze(samples).ndim <= 1
    antennas = [_as_signal(samples, "samples")] if is_one else list(_as_antennas(samples).T)
    is_real, signals = not np.iscomplexobj(samples), _with_reference(antennas, reference)
    if_freq = settled_if(antennas[:1], samp_rate, if_freq)
    cw = CwFrames(
        samp_rate, carrier_hz or 0.0, if_freq, is_real, len(antennas), reference is not None
    )
    stage = GaitStage(cw, tracks, components, method)
    records = [r for channels in _slowed(cw.front_end, signals) for r in stage.process(*channels)]
    return records + stage.finish()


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
    times_s, glances, start_utc = glances_of(times_s, colours, other)
    stage = camera_stage(
        pulse, method, ratio_colours, calibrations, experimental_constants, other is not None
    )
    stage.start_utc = start_utc
    stage.adds_waveforms = waveforms
    return [r for rows in evened([(times_s, glances)]) for r in stage.process(rows.astype(float))]


def _front_end_for(samples: Samples, samp_rate: float, if_freq: float) -> CwFrontEnd:
    if_freq = settled_if([samples], samp_rate, if_freq)
    return CwFrontEnd(samp_rate, if_freq, is_real=not np.iscomplexobj(samples))


def _as_frames(
    frames: ArrayLike,
    frame_rate_hz: float,
    freqs_hz: ArrayLike | None,
    ranges_m: ArrayLike | None,
    carrier_hz: float | None,
) -> tuple[Complex, SweepFormat]:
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
    return array, form


def _in_chunks(stage: Stage, frames: Complex, frame_rate_hz: float) -> list[Record]:
    size = int(_CHUNK_S * frame_rate_hz)
    return [r for at in range(0, len(frames), size) for r in stage.process(frames[at : at + size])]


def _with_reference(signals: list[Samples], reference: ArrayLike | None) -> list[Samples]:
    if reference is None:
        return signals
    last = _as_signal(reference, "reference")
    if len(last) != len(signals[0]) or np.iscomplexobj(last) != np.iscomplexobj(signals[0]):
        raise InputError("reference must be like samples: as long, and both real or both complex")
    return [*signals, last]


def _slowed(front_end: CwFrontEnd, signals: list[Samples]) -> Iterator[list[Complex]]:
    """The signals as channels, a stretch at a time."""
    size = int(_CHUNK_S * front_end.samp_rate)
    starts = range(0, len(signals[0]), size)
    return front_end.slowed([x[start : start + size] for x in signals] for start in starts)


def _as_signal(samples: ArrayLike, name: str) -> Samples:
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
