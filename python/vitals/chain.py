"""Makes the chain for a signal, and runs it without a scheduler.

A chain is a front end of steps, and then the one stage that gives records. Every command, block
and NumPy call gets its chain from build(). blocks/chain_block.py runs one in a flowgraph.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from .camera.locator import SkinLocator
from .camera.measures import measures_of
from .core.arrays import Samples
from .core.choices import CENTRE_METHODS, SEPARATIONS, check_antennas, check_choice
from .core.errors import InputError, check_range, log
from .core.options import Options
from .core.records import Record
from .core.signal import ChirpFormat, Signal
from .core.stage import Stage, Step, TaggedStep
from .core.tags import Tag
from .frontends import cw
from .frontends.calibration.array import load_array_calibration
from .frontends.calibration.iq import IqCorrection, load_iq_calibration
from .frontends.calibration.range import load_range_calibration
from .frontends.setups.base import check_no_if
from .frontends.setups.registry import step_of
from .frontends.sweeps.chirps import RangeFft
from .frontends.sweeps.steps import MirrorCheck, RangeCorrection, SweepFrames, doppler_rate
from .gait.radar import Radar
from .gait.stage import GaitStage
from .physiology.heart.methods import heart_method
from .physiology.heart.subspace import Loopback
from .physiology.offline.stage import OfflineStage
from .physiology.pulse_estimator import PulseEstimator
from .physiology.reading_stage import ReadingStage
from .physiology.subject_registry import OneSubject, SubjectRegistry
from .targets.array.by_direction import DirectionLocator
from .targets.array.doa import LineArray
from .targets.by_range import RangeLocator
from .targets.locator import SingleTarget
from .targets.splitting import STRAIGHT_HZ

_LONGEST_CHUNK_S = 10  # So that records come steadily, and memory stays small.
_ARRAY_OPTIONS = "spacing_m", "separation", "false_alarm"


@dataclass
class FrontEnd:
    """The steps so far, the signal that they give, and what the run record says of them."""

    signals: list[Signal]  # What goes into each step, and then what comes out.
    steps: list[Step] = field(default_factory=list)
    settings: dict[str, Any] = field(default_factory=dict)

    @property
    def output(self) -> Signal:
        return self.signals[-1]

    def add(self, step: Step, **changes: Any) -> None:
        self.steps.append(step)
        self.signals.append(replace(self.output, rate_hz=step.out_rate, **changes))


class Chain:
    """It keeps its state from one call of process() to the next."""

    def __init__(self, front: FrontEnd, stage: Stage) -> None:
        self.signal, self.signals, self.steps = front.signals[0], front.signals, front.steps
        self.stage = stage
        self._tagged = [TaggedStep(step) for step in front.steps]

    def process(self, piece: Samples | Tag, first_step: int = 0) -> Iterator[Record]:
        """A flowgraph has C++ blocks in place of the steps before first_step."""
        for slow in _through(self._tagged[first_step:], [piece]):
            yield from self.stage.process(slow)


def build(signal: Signal, options: Options) -> Chain:
    """Raises InputError if the two do not go together."""
    kind, front = KINDS[signal.kind], FrontEnd([signal])
    make_stage = kind.gait if options.gait else kind.vitals
    assert make_stage
    stage = make_stage(front, options)
    stage.start_utc, stage.adds_waveforms = signal.start_utc, options.waveforms
    return Chain(front, stage)


def run(chain: Chain, pieces: Iterable[Samples | Tag]) -> Iterator[Record]:
    """If the pieces fail, what they did give is reported first."""
    try:
        yield from push(chain, pieces)
    except (InputError, OSError):
        yield from chain.stage.finish()
        raise
    yield from chain.stage.finish()


def push(chain: Chain, pieces: Iterable[Samples | Tag]) -> Iterator[Record]:
    """More may follow."""
    for piece in _chunks(chain.signal, pieces):
        yield from chain.process(piece)


def build_live(signal: Signal, options: Options) -> tuple[FrontEnd, Chain]:
    """What slows a radio's samples down for recording, and the chain of that recording."""
    front = FrontEnd([signal])
    if signal.kind == "cw":
        if signal.setup:  # It comes behind the ddc, and would not see the IF.
            check_no_if(signal.if_freq)
        _correct_iq(front, options)
        is_real_if = signal.is_real and bool(signal.if_freq)
        _add_ddc(front, cw.channel_rate(signal.rate_hz, signal.if_freq, is_real_if))
        options = replace(options, iq_calibration=None)
    return front, build(front.output, options)


def antennas(
    signal: Signal, pieces: Iterable[Samples | Tag], spacing_m: float | None
) -> tuple[Signal, Iterator[Samples]]:
    """A CW signal as the slow channels of a line of antennas, for a calibration."""
    front = FrontEnd([signal])
    if signal.kind != "cw":
        raise InputError(
            f"{signal.name} holds sweeps, and one signal is needed; name a CW recording"
        )
    if signal.setup and not _set_up(front):
        raise InputError(
            f"the set-up '{signal.setup}' has no angles; there is nothing to calibrate"
        )
    if front.output.n_channels == 1:
        raise InputError(f"{signal.name} gives one antenna; name a recording of the whole array")
    _slow_down(front)
    slow = _through(list(map(TaggedStep, front.steps)), _chunks(signal, pieces, 1))
    output = front.output if spacing_m is None else replace(front.output, spacing_m=spacing_m)
    return output, (x[:, : output.n_channels] for x in slow if not isinstance(x, Tag))


def _chunks(
    signal: Signal, pieces: Iterable[Samples | Tag], longest_s: float = _LONGEST_CHUNK_S
) -> Iterator[Samples | Tag]:
    """In the shape and the precision that a flowgraph carries."""
    size = max(1, round(longest_s * signal.rate_hz))
    for piece in pieces:
        if isinstance(piece, Tag):
            yield piece
            continue
        for start in range(0, len(piece), size):
            with np.errstate(over="ignore", invalid="ignore"):
                chunk = piece[start : start + size].astype(signal.dtype)
            yield chunk.reshape(-1, signal.width)


def _through(
    steps: Sequence[TaggedStep], pieces: Iterable[Samples | Tag]
) -> Iterable[Samples | Tag]:
    for step in steps:
        pieces = step.process(pieces)
    return pieces


# Each of these adds its steps to a front end, and returns the stage that follows them.


def _cw_vitals(front: FrontEnd, options: Options) -> Stage:
    _correct_iq(front, options)
    if setup := front.output.setup:
        options.refuse("loopback", why="is not for a special set-up")
        if not _set_up(front):
            why = f"needs a line of antennas in a known order, and '{setup}' gives no angle"
            options.refuse("spacing_m", "calibration", "correction", why=why)
    raw = front.output
    if raw.is_real and not raw.if_freq and raw.width == 1 and options.loopback is None:
        log.warning(
            "%s has one real channel, which is read as the output of one mixer; if there are I "
            "and Q, name them with --iq A,B",
            raw.name,
        )
        front.add(cw.OneMixer(raw.rate_hz), is_real=False)
    _slow_down(front)
    front.settings["samp_rate"] = float(raw.rate_hz)
    is_single = raw.n_channels == 1
    _use_reference(front, keeps_it=is_single and options.method == "psns")
    if is_single and options.loopback is not None:
        slow = cw.slowed_loopback(options.loopback, raw, front.output.rate_hz)
        options = replace(options, loopback=slow)
    return _channel_vitals(front, options)


def _channel_vitals(front: FrontEnd, options: Options) -> Stage:
    signal = front.output
    check_range("the channel's sample rate", signal.rate_hz, 5, 10_000)
    return (_one_person if signal.n_channels == 1 else _by_direction)(front, options)


def _one_person(front: FrontEnd, options: Options) -> Stage:
    signal, settings = front.output, _radar_settings(front, options)
    why = f"is for an array of CW antennas, but {signal.name} gives one channel"
    options.refuse(*_ARRAY_OPTIONS, "correction", why=why)
    why = f"is not from 'calibrate iq', and {signal.name} gives neither sweeps nor an array"
    options.refuse("calibration", why=why)
    loopback = None
    if options.method == "psns":
        loopback = Loopback(signal.rate_hz, options.loopback, signal.has_reference)
    elif options.loopback is not None:
        raise InputError("only the psns method uses a loopback; add --method psns")
    locator = SingleTarget(signal.rate_hz, signal.carrier_hz, options.centre_method)
    subjects = OneSubject(heart_method(options.method, loopback), loopback)
    return _radar_stage(options)(signal.rate_hz, settings, locator, subjects)


def _by_direction(front: FrontEnd, options: Options) -> Stage:
    signal, correction = front.output, options.correction
    options.refuse("loopback", why=f"is for one --channel, and {signal.name} holds an array")
    if options.method == "psns":
        raise InputError("psns is for one antenna; use --method music, or pick a --channel")
    spacing_m = signal.spacing_m
    if options.calibration:
        calibration = load_array_calibration(options.calibration)
        correction = calibration._fitted_to(signal.n_channels, signal.carrier_hz)
        spacing_m = spacing_m or calibration.spacing_m
    spacing_m = spacing_m if options.spacing_m is None else options.spacing_m
    array = LineArray(signal.n_channels, signal.carrier_hz, spacing_m, correction)
    settings = {"waveform": "cw"} | _radar_settings(front, options)
    settings |= {
        "n_antennas": array.n_antennas,
        "spacing_m": float(array.spacing_m) or None,
        "calibrated": array.is_calibrated,
        "separation": options.separation,
        "false_alarm": float(options.false_alarm),
    }
    search = options.separation, options.false_alarm, options.centre_method
    locator = DirectionLocator(signal.rate_hz, array, *search)
    if options.separation != SEPARATIONS[0]:
        log.warning("%s is for comparison, and can miscount people who breathe", options.separation)
    subjects = SubjectRegistry(
        heart_method(options.method), splits=0 < array.carrier_hz <= STRAIGHT_HZ
    )
    return _radar_stage(options)(signal.rate_hz, settings, locator, subjects)


def _by_range(front: FrontEnd, options: Options) -> Stage:
    correction, form = _prepare_ranges(front, options), front.output.sweep
    assert form
    if options.method == "psns":
        raise InputError("psns needs a CW radar's loopback; use --method music")
    front.add(MirrorCheck(form) if correction is None else RangeCorrection(form, correction))
    settings = _radar_settings(front, options)
    subjects = SubjectRegistry(heart_method(options.method), splits=False)
    locator = RangeLocator(form, options.centre_method)
    return _radar_stage(options)(form.frame_rate_hz, settings, locator, subjects)


def _radar_stage(options: Options) -> Callable[..., Stage]:
    return OfflineStage if options.offline else ReadingStage


def _by_skin(front: FrontEnd, options: Options) -> Stage:
    if options.method == "psns":
        raise InputError("the psns method is for a radar's phase noise; choose another")
    scales = options.ratio_colours, options.camera_calibrations, options.experimental_constants
    measures = measures_of(*scales, has_other=front.output.n_channels > 1)
    settings: dict[str, Any] = {
        "sensor": "camera",
        "pulse": options.pulse,
        "method": options.method,
    }
    subject = PulseEstimator(options.pulse, options.method, measures)
    settings |= {"measures": measures.fields}
    return ReadingStage(front.output.rate_hz, settings, SkinLocator(), subject, measures.heed)


def _cw_gait(front: FrontEnd, options: Options) -> Stage:
    signal = front.output
    # A walk's Doppler lies far above a sound card's corner.
    if signal.setup and signal.setup.partition(":")[0] != "ac":
        raise InputError(
            f"{signal.name} is from the set-up '{signal.setup}', which gait cannot use; "
            "--channel N reads one channel as plain CW"
        )
    why = f"is for sweeps, and {signal.name} holds CW, which takes only what 'calibrate iq' saved"
    options.refuse("calibration", "correction", why=why)
    max_rate = doppler_rate(signal.carrier_hz)
    check_antennas(signal.n_channels, fewest=1)
    if signal.is_real and not signal.if_freq:
        raise InputError(
            "the signal is real, and the direction of a walk needs I and Q: name them with "
            "--iq A,B, or give two files; give --if HZ if it was sampled at an IF"
        )
    _correct_iq(front, options)
    _slow_down(front, max_rate)
    _use_reference(front)
    front.settings["n_channels"] = signal.n_channels
    return _walks(front, options, np.array([float(signal.carrier_hz)]))


def _sweep_gait(front: FrontEnd, options: Options) -> Stage:
    correction, form = _prepare_ranges(front, options), front.output.sweep
    assert form
    front.add(frames := SweepFrames(form, correction), vlen=frames.n_outputs)
    return _walks(front, options, frames.freqs_hz)


def _walks(front: FrontEnd, options: Options, freqs_hz: Samples) -> Stage:
    signal = front.output
    radar = Radar(signal.rate_hz, freqs_hz, signal.n_channels, signal.kind != "profiles")
    settings = front.settings | {
        "carrier_hz": float(signal.carrier_hz),
        "channel_rate": float(signal.rate_hz),
        "method": options.method,
    }
    return GaitStage(radar, settings, options.tracks, options.components, options.method)


class Kind(NamedTuple):
    vitals: Callable[[FrontEnd, Options], Stage]
    gait: Callable[[FrontEnd, Options], Stage] | None = None


# A new waveform is one entry. Its function may add steps, and then call one of the others.
KINDS = {
    "cw": Kind(_cw_vitals, _cw_gait),  # A radio's samples, a stream for each receiver.
    "channels": Kind(_channel_vitals),  # The same, behind a front end of the user's own.
    "sweeps": Kind(_by_range, _sweep_gait),
    "chirps": Kind(_by_range, _sweep_gait),  # FMCW, which a range FFT makes profiles of.
    "profiles": Kind(_by_range, _sweep_gait),
    "colours": Kind(_by_skin),
}


# Parts of front ends.


def _correct_iq(front: FrontEnd, options: Options) -> None:
    signal = front.output
    if not options.iq_calibration:
        return
    if signal.vlen or signal.n_channels != 1 or signal.is_real:
        raise InputError(
            f"{options.iq_calibration} is for the I and Q of one CW receiver; leave it out, or in "
            "analyze or gait pick a --channel"
        )
    calibration = load_iq_calibration(options.iq_calibration)
    if signal.is_iq_corrected:
        log.warning("%s is corrected already, so the I/Q calibration is left out", signal.name)
        return
    front.add(IqCorrection(signal.rate_hz, signal.width, calibration), is_iq_corrected=True)


def _set_up(front: FrontEnd) -> bool:
    """Return whether the set-up's channels are a line of antennas."""
    signal = front.output
    assert signal.setup
    try:
        step = step_of(signal.setup, signal.rate_hz, signal.if_freq, signal.width, signal.is_real)
    except InputError as error:
        raise InputError(f"{signal.name}: {error}") from error
    spacing_m = signal.spacing_m if step.is_line else 0.0
    plain = {"if_freq": 0.0, "is_real": False, "has_reference": False, "setup": None}
    front.add(step, n_channels=step.n_outputs, spacing_m=spacing_m, **plain)
    front.settings["setup"] = signal.setup
    return step.is_line


def _slow_down(front: FrontEnd, max_rate: float = cw.MAX_CHANNEL_RATE) -> None:
    signal = front.output
    _add_ddc(front, cw.channel_rate(signal.rate_hz, signal.if_freq, signal.is_real, max_rate))
    front.settings |= {
        "waveform": "cw",
        "samp_rate": float(signal.rate_hz),
        "if_freq": float(signal.if_freq),
        "reference": bool(signal.has_reference),
    }


def _add_ddc(front: FrontEnd, rate_hz: float) -> None:
    signal = front.output
    ddc = cw.Downconverter(signal.rate_hz, signal.if_freq, rate_hz, signal.width, signal.is_real)
    front.add(ddc, if_freq=0.0, is_real=ddc.stays_real)


def _use_reference(front: FrontEnd, keeps_it: bool = False) -> None:
    signal = front.output
    if signal.has_reference:
        step = cw.PhaseReference(signal.rate_hz, signal.n_channels, keeps_it)
        front.add(step, has_reference=keeps_it)


def _prepare_ranges(front: FrontEnd, options: Options) -> Any:
    """Leave sweeps or profiles, and return the correction that they still need.

    Also refuses the options that they have no use for.
    """
    signal, correction = front.output, options.correction
    assert signal.sweep
    why = f"is for an array of CW antennas, but {signal.name} holds sweeps"
    options.refuse(*_ARRAY_OPTIONS, why=why)
    options.refuse("loopback", why=f"is for CW, and {signal.name} holds sweeps")
    _correct_iq(front, options)
    if options.calibration:
        calibration = load_range_calibration(options.calibration)
        correction = calibration._fitted_to(signal.sweep.freqs_hz, signal.n_channels, signal.picked)
    front.settings |= signal.sweep.settings | {"calibrated": correction is not None}
    if not isinstance(signal.sweep, ChirpFormat):
        return correction
    fft = RangeFft(signal.sweep, correction)
    front.add(fft, kind="profiles", is_real=False, vlen=fft.n_outputs, sweep=fft.output)
    return None


def _radar_settings(front: FrontEnd, options: Options) -> dict[str, Any]:
    check_choice("the centre method", options.centre_method, CENTRE_METHODS)
    return front.settings | {
        "channel_rate": float(front.output.rate_hz),
        "carrier_hz": float(front.output.carrier_hz) or None,
        "method": options.method,
        "centre_method": options.centre_method,
    }
