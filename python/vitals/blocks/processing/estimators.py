"""The published estimators and separators, which take a displacement.

An estimator sends a message a second out of the port "rate". A separator splits the displacement
into parts, each a float stream at 20 samples a second.
"""

from functools import partial

import numpy as np

from ...core.stage import TaggedStep
from ...physiology.heart.spectral import ESTIMATORS, MIN_PURITY
from ...physiology.sliding_estimators import (
    BreathSubtractor,
    Separator,
    SlidingRate,
    Synchrosqueezer,
)
from ..queued import StepBlock
from ..window_block import WindowBlock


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


class _SeparatorBlock(StepBlock):
    """Every output but the first may be left unconnected, from the last one back."""

    def __init__(self, kind: type[Separator], samp_rate: float) -> None:
        super().__init__(kind(samp_rate), np.float32)
        self._kind, self._samp_rate = kind, samp_rate

    def start(self) -> bool:
        self._step = TaggedStep(self._kind(self._samp_rate))
        self._play(None)
        return True


class breath_subtractor(_SeparatorBlock):
    """Outputs: the displacement without its breathing, and the fitted breathing."""

    def __init__(self, samp_rate: float) -> None:
        super().__init__(BreathSubtractor, samp_rate)


class synchrosqueezer(_SeparatorBlock):
    """Outputs: the breath and heart waveforms, and their instantaneous rates per minute."""

    def __init__(self, samp_rate: float) -> None:
        super().__init__(Synchrosqueezer, samp_rate)
