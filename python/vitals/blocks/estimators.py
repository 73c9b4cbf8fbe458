"""The published rate estimators. Displacement in; a message a second out of the port "rate"."""

from functools import partial

import numpy as np

from ..physiology.sliding import SlidingRate
from ..physiology.spectral_heart import ESTIMATORS, MIN_PURITY
from .window_block import WindowBlock


class _RateBlock(WindowBlock):
    _method: str

    def __init__(
        self,
        samp_rate: float,
        low_bpm: float = 40.0,
        high_bpm: float = 180.0,
        window_s: float = 12.0,
        min_purity: float = MIN_PURITY,
    ) -> None:
        settings = ESTIMATORS[self._method], samp_rate, low_bpm, high_bpm, window_s, min_purity
        super().__init__(partial(SlidingRate, *settings), samp_rate, np.float32, "rate")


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
