"""Opens a file of sweeps or range profiles, and completes it from the user's options."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from ..core.arrays import Complex
from ..core.errors import InputError, blaming, check_range, log
from ..core.options import FileName
from ..core.signal import Signal
from ..core.sweeps import SweepFormat
from ..core.tags import Tag
from .formats import open_stream
from .stream import Hints, Stream


class Sweeps:
    """A file's frames, ready to be read in chunks. open_sweeps() makes it."""

    def __init__(
        self,
        path: Path,
        stream: Stream,
        rate: float | None = None,
        carrier: float | None = None,
        channel: int | None = None,
    ) -> None:
        self._path, self._stream = path, stream
        with blaming(path):
            self._whole = _format_of(stream, _frame_rate(stream.samp_rate, rate), carrier)
            check_range("--channel", channel or 0, 0, self._whole.n_channels - 1)
        self._channels = slice(None) if channel is None else slice(channel, channel + 1)
        self.format = self._whole if channel is None else replace(self._whole, n_channels=1)
        self.n_frames = stream.n_samples
        self.start_utc = stream.start_utc
        self.markers = [(at / self.format.frame_rate_hz, label) for at, label in stream.markers]
        self.signal = Signal.of_sweeps(
            self.format, picked=channel, start_utc=self.start_utc, name=str(path)
        )
        self.duration_s = self.n_frames / self.format.frame_rate_hz

    def chunks(self) -> Iterator[Complex]:
        """Yield complex64 frames, as [n, channels, steps]. A lost or broken frame is all NaN.

        Each call starts again from the first frame.
        """
        shape = -1, self._whole.n_channels, self._whole.n_steps
        with blaming(self._path):
            for chunk in self._stream.chunks():
                with np.errstate(over="ignore", invalid="ignore"):
                    frames = chunk.reshape(shape)[:, self._channels].astype(np.complex64)
                frames[~np.isfinite(frames).all(axis=(1, 2))] = np.nan
                yield frames

    def pieces(self) -> Iterator[Complex | Tag]:
        return self._stream.with_tags(self.chunks())


def open_sweeps(
    path: FileName,
    *,
    rate: float | None = None,
    carrier: float | None = None,
    channel: int | None = None,
) -> Sweeps:
    """Open a .npz or SigMF file of sweeps or range profiles. The options are the command line's.

    rate is frames a second, carrier is for profiles, and channel keeps one of several. An option
    overrides what the file says. Raises InputError.
    """
    stream = open_stream(Path(path), Hints(wants_sweeps=True))
    return Sweeps(Path(path), stream, rate, carrier, channel)


def _frame_rate(stated: float | None, given: float | None) -> float:
    if given is None:
        if stated is None:
            raise InputError("it has no frame_rate_hz; give the frames a second with --rate HZ")
        return stated
    check_range("--rate", given, 1, 10_000)
    if stated and abs(given / stated - 1) > 0.01:
        log.warning("the file says %g frames a second; using --rate %g", stated, given)
    return given


def _format_of(stream: Stream, rate: float, carrier: float | None) -> SweepFormat:
    if stream.axis is None:
        raise InputError(f"it holds {stream.contents}, and no sweeps; name a file of sweeps")
    name, values = stream.axis
    n_channels = stream.n_channels // np.size(values)
    if name == "freqs_hz":
        if carrier is not None:
            raise InputError("its sweeps state their own frequencies; leave --carrier out")
        return SweepFormat.of_sweeps(values, rate, n_channels)
    if carrier_hz := (stream.carrier_hz if carrier is None else carrier) or 0.0:
        check_range("the carrier in Hz (carrier_hz or --carrier)", carrier_hz, 1e6, 1e12)
    return SweepFormat.of_profiles(values, rate, carrier_hz, n_channels)
