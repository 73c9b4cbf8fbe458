"""The blocks that record SigMF."""

import os
from datetime import datetime, timezone
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from ...core.arrays import Samples
from ...core.choices import channel_roles, check_spacing
from ...core.signal import Signal, SweepFormat
from ...core.tags import GAP, Tag
from ...recordings.claims import stamped
from ...recordings.dates import utc_text
from ...recordings.raw_steps import Steps, stamp
from ...recordings.sigmf_writer import StepsWriter, writer_for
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


class StepsSink(Block):
    """Records an antenna and a reference, whose steps have rx_time and rx_freq tags."""

    def __init__(
        self, path: Path, samp_rate: float, if_freq: float, steps: Steps, overwrite: bool
    ) -> None:
        self._writer = StepsWriter(path, samp_rate, if_freq, steps, overwrite)
        super().__init__([np.complex64] * 2)
        self._freqs_hz, self._n_steps = steps.freqs_hz, 0
        self._first: tuple[float, float] | None = None
        self._t_s = 0.0
        self._unwritten: Samples = np.empty(0)  # Of the present step's stamp.
        self._gap: object = None

    def stop(self) -> bool:
        try:
            self._writer.close()
        except OSError as error:
            self._fail(error)
        return True

    def _work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        for piece in self._pieces(inputs, None):
            if isinstance(piece, Tag):
                self._heed(piece)
            elif len(piece):
                stamps = np.zeros(len(piece), np.complex64)
                head, self._unwritten = np.split(self._unwritten, [len(piece)])
                stamps[: len(head)] = head
                self._writer.write(np.column_stack([piece, stamps]))
                self._gap = self._gap if np.isnan(piece[-1, 0]) else None
        return 0

    def _heed(self, tag: Tag) -> None:
        if tag.key == "rx_time":
            if self._first is None:
                self._writer.start_utc = utc_text(
                    datetime.fromtimestamp(sum(tag.value), timezone.utc)
                )
            self._first = self._first or tag.value
            self._t_s = (tag.value[0] - self._first[0]) + (tag.value[1] - self._first[1])
        elif tag.key == "rx_freq":
            planned_hz = self._freqs_hz[self._n_steps % len(self._freqs_hz)]
            self._unwritten = stamp(self._t_s, tag.value - planned_hz)
            self._n_steps += 1
        elif tag.key != GAP or tag.value != self._gap:  # Every lost step has one.
            self._gap = tag.value if tag.key == GAP else self._gap
            self._writer.note(tag)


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
