"""The blocks that turn a radar's signal into walks."""

from typing import Any

import numpy as np
from gnuradio import blocks
from numpy.typing import ArrayLike

from .. import _native
from ..core.arrays import Complex, Samples
from ..core.choices import GAIT_METHODS
from ..core.sweeps import SweepFormat
from ..frontends.gait_frames import CwFrames, SweepFrames
from ..gait.stage import GaitStage
from .composite import Composite
from .vital_signs import PORT, RecordPublisher

_BACKLOG_S = 30  # A walk is analysed all at once, and a radio goes on meanwhile.
_MOST_BYTES = 2**27


class _WalkPublisher(RecordPublisher):
    """It reports what is under way when the stream ends, while its messages still arrive.

    The scheduler ends a block without notice, but not while it can work. So one item is left
    unread until the inlet that feeds it is done.
    """

    def __init__(self, stage: GaitStage, n_inputs: int, n_values: int) -> None:
        rate = stage.radar.frame_rate_hz
        item = np.complex64 if n_values == 1 else (np.complex64, n_values)
        super().__init__(stage, rate, n_inputs, item)
        self._finish, self._is_ending = stage.finish, False
        size = np.dtype(item).itemsize
        self.inlets = [blocks.copy(size) for _ in range(n_inputs)]
        n_items = min(max(_BACKLOG_S * rate, 2**16 / size), _MOST_BYTES / size)
        for inlet in self.inlets:
            inlet.set_min_output_buffer(0, max(4, round(n_items)))

    def stop(self) -> bool:
        for inlet in self.inlets:  # As in ChunkSource.stop().
            inlet.set_max_output_buffer(-1)
        return True

    def forecast(self, noutput_items: int, ninputs: int) -> list[int]:
        self._is_ending = any(
            inlet.detail().done() and inlet.nitems_written(0) <= self.nitems_read(0) + 1
            for inlet in self.inlets
        )
        return [1 if self._is_ending else 2] * ninputs

    def _work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        super()._work(inputs if self._is_ending else [x[:-1] for x in inputs], outputs)
        if self._is_ending:
            self._publish(self._finish())
        return 0


class GaitChain(Composite):
    def __init__(self, stage: GaitStage, start_utc: str | None = None) -> None:
        stage.start_utc, front = start_utc, stage.front_end
        converters: list[list[Any]] = [[]]
        if isinstance(front, CwFrames):
            converters = [front.front_end.converter(_native) for _ in range(front.n_inputs)]
            n_values, kind = 1, "f4" if front.front_end.is_real else "c8"
        else:
            n_values, kind = front.shape[0] * front.shape[1], "c8"
        super().__init__(len(converters), n_values * np.dtype(kind).itemsize)
        publisher = _WalkPublisher(stage, len(converters), n_values)
        self._python_blocks.append(publisher)
        for port, inlet in enumerate(publisher.inlets):
            self.connect((self, port), *converters[port], inlet, (publisher, port))
        self._expose(publisher, PORT)


class gait_radar(GaitChain):
    """A CW radio's samples in, an input for each antenna; records out of the port "records".

    With reference, one more input takes a sample of the transmitter, which corrects the phase.
    tracks and components add those records after each walk, and method finds the components.
    """

    def __init__(
        self,
        samp_rate: float,
        carrier_hz: float,
        if_freq: float = 0.0,
        *,
        n_antennas: int = 1,
        is_real: bool = False,
        reference: bool = False,
        tracks: bool = False,
        components: bool = False,
        method: str = GAIT_METHODS[0],
    ) -> None:
        front_end = CwFrames(samp_rate, carrier_hz, if_freq, is_real, n_antennas, reference)
        super().__init__(GaitStage(front_end, tracks, components, method))


class sweep_gait(GaitChain):
    """Evenly timed vectors of channels x steps in; records out of the message port "records".

    correction, from a range calibration, multiplies each step. The rest is as for gait_radar.
    """

    def __init__(
        self,
        freqs_hz: ArrayLike,
        sweep_rate: float,
        n_channels: int = 1,
        *,
        correction: Complex | None = None,
        tracks: bool = False,
        components: bool = False,
        method: str = GAIT_METHODS[0],
    ) -> None:
        front_end = SweepFrames(SweepFormat.of_sweeps(freqs_hz, sweep_rate, n_channels), correction)
        super().__init__(GaitStage(front_end, tracks, components, method))
