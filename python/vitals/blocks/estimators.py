"""The published rate estimators. Displacement in; a message a second out of the port "rate"."""

from functools import partial

import numpy as np
import pmt

from ..core.arrays import Samples
from ..core.tags import GAP, Tag
from ..physiology.sliding import SlidingRate
from ..physiology.spectral_heart import ESTIMATORS, MIN_PURITY
from .base import Block
from .messages import to_pmt
from .stream_clock import StreamClock


class _RateBlock(Block):
    _method: str

    def __init__(
        self,
        samp_rate: float,
        low_bpm: float = 40.0,
        high_bpm: float = 180.0,
        window_s: float = 12.0,
        min_purity: float = MIN_PURITY,
    ) -> None:
        super().__init__([np.float32])
        settings = ESTIMATORS[self._method], samp_rate, low_bpm, high_bpm, window_s, min_purity
        self._make_stage = partial(SlidingRate, *settings)
        self._samp_rate = samp_rate
        self.message_port_register_out(pmt.intern("rate"))
        self.start()  # Bad settings fail now.

    def start(self) -> bool:
        self._stage, self._clock = self._make_stage(), StreamClock(self._samp_rate)
        self._is_broken = False
        return True

    def _work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        for piece in self._clock.follow(self._pieces(inputs, self._samp_rate), 1):
            if isinstance(piece, Tag):
                self._is_broken |= piece.key == GAP
                continue
            samples = piece[0].real
            if self._is_broken:  # No window that holds a NaN gives a rate.
                samples[0], self._is_broken = np.nan, False
            for record in self._stage.process(samples):
                self.message_port_pub(pmt.intern("rate"), to_pmt(record))
        return 0


class fft_rate(_RateBlock):
    """The rate of the highest spectral peak."""

    _method = "fft"


class autocorrelation_rate(_RateBlock):
    """The rate at which the centre-clipped signal repeats."""

    _method = "autocorrelation"


class peak_rate(_RateBlock):
    """The rate of the signal's peaks."""

    _method = "peaks"


class ssm_rate(_RateBlock):
    """The rate of the strongest mode of a short-time state-space model."""

    _method = "ssm"
