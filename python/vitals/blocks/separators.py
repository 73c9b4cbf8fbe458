"""Blocks that split a displacement into parts, each a float stream at 20 samples a second."""

import numpy as np

from ..core.step import TaggedStep
from ..physiology.sliding import BreathSubtractor, Separator, Synchrosqueezer
from .step_block import StepBlock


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
