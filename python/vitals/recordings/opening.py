"""Opens a radar's file in any format, and completes it from the user's options."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from ..core.arrays import Samples
from ..core.choices import MAX_ANTENNAS, PLAIN
from ..core.errors import InputError, blaming, check_range, log
from ..core.options import FileName
from ..core.signal import ChirpFormat, Ramp, Signal, SweepFormat
from ..core.tags import Tag
from ..dsp.fmcw.range_fft import as_profiles, profile_format
from ..dsp.tone_search import settled_if
from .dates import parse_start, utc_text
from .formats import open_stream
from .frames.arrays import AXIS_OPTIONS
from .frames.settling import settled
from .stream import Hints, Stream
from .tables.columns import combine

MIN_SAMP_RATE = 5.0

_LOOPBACK_S = 15
_ANY_FRAME_RATE = 20.0


class Recording:
    """A file's antenna or antennas, ready to be read in chunks. open_recording() makes it."""

    def __init__(self, path: Path, stream: Stream, samp_rate: float, channels: list[int]) -> None:
        self._path, self._stream, self._channels = path, stream, channels
        self.n_antennas = len(channels)
        self.spacing_m = stream.spacing_m or 0.0  # 0 if unknown.
        self.setup = stream.setup
        self.samp_rate = float(samp_rate)
        self.carrier_hz = stream.carrier_hz or 0.0  # 0 if unknown.
        self.if_freq = stream.if_freq or 0.0
        self.is_real = stream.is_real
        self.n_channels = stream.n_channels
        self.n_samples = stream.n_samples  # An estimate for text files.
        self.start_utc = stream.start_utc
        self.markers = [(at / samp_rate, label) for at, label in stream.markers]  # In seconds.
        references = [i for i, role in enumerate(stream.roles) if role == "reference"]
        self._references = [] if {*channels} & {*references} else references[:1]
        self.has_reference = bool(self._references)

    @property
    def signal(self) -> Signal:
        tuning = self.carrier_hz, self.if_freq, self.is_real, self.has_reference
        return Signal(
            "cw",
            self.samp_rate,
            self.n_antennas,
            *tuning,
            spacing_m=self.spacing_m,
            setup=self.setup,
            is_iq_corrected=self._stream.is_iq_corrected,
            start_utc=self.start_utc,
            name=str(self._path),
        )

    @property
    def duration_s(self) -> float:
        return self.n_samples / self.samp_rate

    def chunks(self) -> Iterator[Samples]:
        """Yield complex64 samples, or float32 if is_real. Lost samples are NaN.

        They are [n], or [n, antennas] if there are several. Each call starts again.
        """
        columns = self._channels if self.n_antennas > 1 else self._channels[0]
        with blaming(self._path):
            yield from self._narrowed(columns)

    def pieces(self) -> Iterator[Samples | Tag]:
        """The antennas beside their reference, split wherever there is a gap or a marker."""
        columns = [*self._channels, *self._references]
        with blaming(self._path):
            yield from self._stream.with_tags(self._narrowed(columns))

    def _narrowed(self, columns: int | list[int]) -> Iterator[Samples]:
        for chunk in self._stream.chunks():
            with np.errstate(over="ignore", invalid="ignore"):
                samples = chunk[:, columns].astype(np.float32 if self.is_real else np.complex64)
            yield samples


def open_recording(
    path: FileName,
    q_path: FileName | None = None,
    *,
    rate: float | None = None,
    carrier: float | None = None,
    if_freq: float | None = None,
    iq: str | None = None,
    sample_type: str | None = None,
    channel: int | None = None,
    all_antennas: bool = False,
) -> Recording:
    """Open a file, or two that hold I and Q. The options are the command line's.

    An option overrides what the file says. all_antennas opens a whole array, and not its first
    antenna. Raises InputError, with what the file holds and the option that is needed.
    """
    stream = open_files(path, q_path, Hints(rate, iq, sample_type))
    return recording_of(Path(path), stream, rate, carrier, if_freq, channel, all_antennas)


def open_files(path: FileName, q_path: FileName | None, hints: Hints) -> Stream:
    """One file, which may hold sweeps, or two that hold I and Q."""
    stream = open_stream(Path(path), hints)
    if q_path is None:
        return stream
    if Path(q_path).resolve() == Path(path).resolve():
        raise InputError(f"{path} is given as both I and Q; name Q's file second")
    return _paired(stream, open_stream(Path(q_path), hints))


def recording_of(
    first: Path,
    stream: Stream,
    rate: float | None,
    carrier: float | None,
    if_freq: float | None,
    channel: int | None,
    all_antennas: bool,
) -> Recording:
    with blaming(first):
        if stream.axis:
            raise InputError(
                "it holds sweeps, and one signal is needed here; name a CW recording, or in "
                "Python use open_sweeps"
            )
        rate = _settle_rate(stream, rate)
        channels = _pick_channels(first, stream, channel, all_antennas)
    stream = replace(
        stream,
        carrier_hz=stream.carrier_hz if carrier is None else carrier,
        if_freq=stream.if_freq if if_freq is None else if_freq,
        setup=stream.setup if channel is None else None,
    )
    recording = Recording(first, stream, rate, channels)
    if not recording.setup:
        recording.if_freq = settled_if(recording.chunks(), rate, recording.if_freq)
    return recording


def _pick_channels(path: Path, stream: Stream, given: int | None, all_antennas: bool) -> list[int]:
    count = stream.n_channels
    if given is not None:
        check_range("--channel", given, 0, count - 1)
        return [given]
    if stream.setup and all_antennas:
        return list(range(count))
    if stream.setup:
        log.warning("%s is from the set-up '%s', and needs that block", path, stream.setup)
    antennas = [i for i in range(count) if stream.roles[i : i + 1] != ("reference",)] or [0]
    if all_antennas and len(antennas) > MAX_ANTENNAS:
        raise InputError(
            f"it has {len(antennas)} antennas, and an array may have {MAX_ANTENNAS}; pick one "
            f"with --channel N, or if they are a radar's frames, give {AXIS_OPTIONS}"
        )
    if antennas[1:] and not all_antennas:
        log.warning("%s has %d channels; using %d (see --channel)", path, count, antennas[0])
    return antennas if all_antennas else antennas[:1]


def _settle_rate(stream: Stream, given: float | None) -> float:
    stated = stream.samp_rate
    if given is not None:
        if not MIN_SAMP_RATE <= given <= 1e10:
            raise InputError(f"--rate must be from {MIN_SAMP_RATE:g} to 1e10, got {given:g}")
        if stated and abs(given / stated - 1) > 0.01:
            log.warning("the file says %g samples a second; using --rate %g", stated, given)
        return given
    if stated is None:
        raise InputError(f"the sample rate is unknown; it holds {stream.contents}; give --rate HZ")
    if not MIN_SAMP_RATE <= stated <= 1e10:
        raise InputError(
            f"it gives {stated:g} samples a second, and {MIN_SAMP_RATE:g} to 1e10 are needed; "
            "if its times are not in seconds, name their unit, as in time_ms, or give --rate HZ"
        )
    return stated


def _paired(i: Stream, q: Stream) -> Stream:
    if not all(stream.is_real and stream.n_channels == 1 for stream in (i, q)):
        raise InputError("two files must be I and Q, with one real channel each; give only one")
    if i.samp_rate and q.samp_rate and abs(i.samp_rate / q.samp_rate - 1) > 1e-6:
        raise InputError(
            f"I has {i.samp_rate:g} samples a second and Q has {q.samp_rate:g}; "
            "give the two files of one recording"
        )

    def chunks() -> Iterator[Samples]:
        q_chunks, waiting = q.chunks(), np.empty((0, 1))
        is_uneven = False
        for chunk in i.chunks():
            while len(waiting) < len(chunk) and (more := next(q_chunks, None)) is not None:
                waiting = np.concatenate([waiting, more])
            n = min(len(chunk), len(waiting))
            yield combine([chunk[:n], waiting[:n]])
            waiting = waiting[n:]
            if is_uneven := n < len(chunk):
                break
        if is_uneven or len(waiting) or next(q_chunks, None) is not None:
            log.warning("I and Q differ in length; stopping at the end of the shorter")

    return replace(i, chunks=chunks, is_real=False, n_samples=min(i.n_samples, q.n_samples))


class Sweeps:
    """A file's sweeps, chirps or range profiles, ready to be read in chunks."""

    def __init__(
        self, path: Path, stream: Stream, form: SweepFormat, channel: int | None = None
    ) -> None:
        self._path, self._stream, self._whole, self._channel = path, stream, form, channel
        self._channels = slice(None) if channel is None else slice(channel, channel + 1)
        self.format = form if channel is None else replace(form, n_channels=1)
        self.n_frames = stream.n_samples
        self.start_utc = stream.start_utc
        self.markers = [(at / self.format.frame_rate_hz, label) for at, label in stream.markers]
        self.signal = Signal.of_sweeps(
            self.format, picked=channel, start_utc=self.start_utc, name=str(path)
        )
        self.duration_s = self.n_frames / self.format.frame_rate_hz

    def chunks(self) -> Iterator[Samples]:
        """Yield complex64 frames, as [n, channels, steps]. A lost or broken frame is all NaN.

        Real chirps are float32. Each call starts again from the first frame.
        """
        shape = -1, self._whole.n_channels, self._whole.n_steps
        with blaming(self._path):
            for chunk in self._stream.chunks():
                with np.errstate(over="ignore", invalid="ignore"):
                    frames = chunk.reshape(shape)[:, self._channels].astype(self.signal.dtype)
                frames[~np.isfinite(frames).all(axis=(1, 2))] = np.nan
                yield frames

    def pieces(self) -> Iterator[Samples | Tag]:
        return self._stream.with_tags(self.chunks())

    def _without_chirps(self) -> "Sweeps":
        stream, form = self._stream, self._whole
        if not isinstance(form, ChirpFormat):
            return self

        def chunks() -> Iterator[Samples]:
            for chunk in stream.chunks():
                yield as_profiles(chunk.reshape(-1, form.n_channels, form.n_steps), form)

        profiles = replace(stream, chunks=chunks)
        return Sweeps(self._path, profiles, profile_format(form), self._channel)


def open_sweeps(
    path: FileName,
    *,
    rate: float | None = None,
    carrier: float | None = None,
    channel: int | None = None,
    if_freq: float | None = None,
    iq: str | None = None,
    radar_config: FileName | None = None,
    conjugate: bool | None = None,
    ranges: tuple[float, float] | None = None,
    freqs: tuple[float, float] | None = None,
    chirp: Ramp | None = None,
) -> Sweeps:
    """Open a file of sweeps or range profiles. FMCW chirps come as range profiles.

    The options are the command line's: rate is frames a second, carrier is for profiles, and
    channel keeps one of several. An option overrides what the file says. Raises InputError.
    """
    options = FileOptions(rate, carrier, if_freq, iq, channel=channel, radar_config=radar_config)
    options = replace(options, conjugate=conjugate, ranges=ranges, freqs=freqs, chirp=chirp)
    return options.open_frames(Path(path))._without_chirps()


def _frame_rate(stated: float | None, given: float | None) -> float:
    if given is None:
        if stated is None:
            raise InputError("it has no frame_rate_hz; give the frames a second with --rate HZ")
        return stated
    check_range("--rate", given, 1, 10_000)
    if stated and abs(given / stated - 1) > 0.01:
        log.warning("the file says %g frames a second; using --rate %g", stated, given)
    return given


def _started(stream: Stream, text: str) -> Stream:
    """A time without a zone is this computer's, and is also kept as typed, for EDF's clock."""
    start = parse_start(text)
    local = {} if start.tzinfo else {"start_local": start.isoformat()}
    settings = (stream.settings or {}) | local
    return replace(stream, start_utc=utc_text(start.astimezone()), settings=settings)


@dataclass(frozen=True)
class FileOptions:
    """Opens a radar's file for a command, which does not know yet whether it holds CW or sweeps.

    What a file does not say, or says wrongly. The names are the command line's.
    """

    rate: float | None = None
    carrier: float | None = None
    if_freq: float | None = None
    iq: str | None = None
    sample_type: str | None = None
    channel: int | None = None
    setup: str | None = None
    settle: float | None = None
    start: str | None = None
    radar_config: FileName | None = None
    conjugate: bool | None = None
    ranges: tuple[float, float] | None = None
    freqs: tuple[float, float] | None = None
    chirp: Ramp | None = None

    def _hints(self, wants_sweeps: bool) -> Hints:
        of_frames = self.radar_config, self.conjugate, self.ranges, self.freqs, self.chirp
        hints = Hints(self.rate, self.iq, self.sample_type, False, self.settle, *of_frames)
        return replace(hints, wants_sweeps=wants_sweeps or hints.gives_axis)

    def open(self, path: str, q_path: str | None = None) -> Recording | Sweeps:
        stream = open_files(path, q_path, hints := self._hints(False))
        if self.start is not None:
            stream = _started(stream, self.start)
        if self.settle is not None and "settle_s" not in (stream.settings or {}):
            raise InputError(f"--settle needs sweeps from --record-raw, and {path} is not")
        if stream.axis or hints.wants_sweeps:
            if self.setup is not None:
                raise InputError(f"{path} holds sweeps, and --setup is for CW; leave it out")
            return self._sweeps(Path(path), stream)
        if self.conjugate is not None:
            raise InputError(f"{path} holds CW, and --conjugate is for sweeps; leave it out")
        if self.setup and self.setup != PLAIN and self.channel is not None:
            raise InputError("--setup takes all channels, and --channel only one; leave either out")
        if self.setup:
            stream = replace(stream, setup=None if self.setup == PLAIN else self.setup)
        given = self.rate, self.carrier, self.if_freq, self.channel
        return recording_of(Path(path), stream, *given, all_antennas=True)

    def open_frames(self, path: Path, is_timed: bool = True) -> Sweeps:
        """Unless is_timed, neither the frame rate nor the carrier plays a part."""
        stream = open_stream(path, self._hints(True))
        if not is_timed:
            stream = replace(stream, samp_rate=_ANY_FRAME_RATE, carrier_hz=None)
        return self._sweeps(path, stream)

    def _sweeps(self, path: Path, stream: Stream) -> Sweeps:
        with blaming(path):
            stream = replace(stream, samp_rate=_frame_rate(stream.samp_rate, self.rate))
            stream, form = settled(stream, self._hints(True), self.carrier, self.if_freq)
            check_range("--channel", self.channel or 0, 0, form.n_channels - 1)
        return Sweeps(path, stream, form, self.channel)

    def loopback(self, path: str, like: Signal) -> Samples:
        """The start of a recording of the transmitter alone."""
        loopback = self.open(path)
        if not isinstance(loopback, Recording):
            raise InputError(f"--loopback is for CW, and {path} holds sweeps; leave it out")
        if loopback.samp_rate != like.rate_hz:
            raise InputError(f"{path} has another sample rate; record both in the same way")
        chunks, n = [], 0
        for chunk in loopback.chunks():
            chunks.append(chunk)
            if (n := n + len(chunk)) >= _LOOPBACK_S * like.rate_hz:
                break
        return np.concatenate(chunks)
