"""The blocks that record SigMF."""

import os
from pathlib import Path

from numpy.typing import ArrayLike

from ...core.arrays import Samples
from ...core.choices import channel_roles, check_spacing
from ...core.signal import Signal, SweepFormat
from ...core.tags import Tag
from ...recordings.claims import stamped
from ...recordings.sigmf_writer import writer_for
from ..base import Block, item_of
from ..stream_clock import StreamClock


class SigmfSink(Block):
    def __init__(self, path: Path, signal: Signal, overwrite: bool) -> None:
        self._writer = writer_for(Path(stamped(path)), signal, overwrite)
        super().__init__([item_of(signal)] * signal.n_streams)
        self._samp_rate, self._clock = signal.rate_hz, StreamClock(signal.rate_hz)

    def start(self) -> bool:
        self._clock.restart()
        return True

    def stop(self) -> bool:
        try:
            self._writer.close()
        except OSError as error:
            self._fail(error)
        return True

    def _work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        for piece in self._clock.follow(self._pieces(inputs, self._samp_rate)):
            if isinstance(piece, Tag):
                self._writer.note(piece)
            else:
                self._writer.start_utc = self._clock.start_utc
                self._writer.write(piece)
        return 0


class recording_sink(SigmfSink):
    """Records complex samples with their gaps, markers and settings, for `analyze`.

    With rx2 "reference" or "antenna" it has a second input. spacing_m is between two antennas.
    """

    def __init__(
        self,
        path: str | os.PathLike[str],
        samp_rate: float,
        carrier_hz: float = 0.0,
        if_freq: float = 0.0,
        *,
        rx2: str = "off",
        overwrite: bool = False,
        spacing_m: float = 0.0,
    ) -> None:
        check_spacing(spacing_m)
        facts = {"carrier_hz": carrier_hz, "if_freq": if_freq, "spacing_m": spacing_m}
        signal = Signal.of_receivers(channel_roles(rx2), samp_rate, **facts)
        super().__init__(Path(path), signal, overwrite)


class sweep_sink(SigmfSink):
    """Records vectors of channels x steps with their gaps, markers and settings, for `analyze`."""

    def __init__(
        self,
        path: str | os.PathLike[str],
        freqs_hz: ArrayLike,
        sweep_rate: float,
        n_channels: int = 1,
        *,
        overwrite: bool = False,
    ) -> None:
        form = SweepFormat.of_sweeps(freqs_hz, sweep_rate, n_channels)
        super().__init__(Path(path), Signal.of_sweeps(form), overwrite)
