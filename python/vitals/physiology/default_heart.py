"""The default method: beats if they can be found, and else a line that is beyond doubt."""

from ..dsp.rates import fft_hz
from .beat_heart import BeatHeart
from .breathing import Breaths
from .decision import Estimate
from .echo import Echo
from .heart import IDLE_EVERY_S
from .spectral_heart import SpectralHeart

_MIN_PURITY = 0.75


class DefaultHeart:
    """Whitening takes a heartbeat that is nearly a sinusoid away with the breathing."""

    def __init__(self) -> None:
        self._beats = BeatHeart()
        self._line = SpectralHeart(fft_hz, _MIN_PURITY)

    def update(self, echo: Echo, breaths: Breaths) -> Estimate:
        heart = self._beats.update(echo, breaths)
        is_due = self._line.is_promising or not (heart.is_given or echo.trace.t % IDLE_EVERY_S)
        if not is_due or echo.is_tangled:
            return heart
        line = self._line.update(echo, breaths)
        return line if line.is_given and not heart.is_given else heart
