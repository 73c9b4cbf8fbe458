"""The default method: beats if they can be found, and else a line that is beyond doubt."""

from ..dsp.rates import fft_hz
from ..people.trace import Trace
from .beat_tracker import BeatTracker
from .breathing import Breaths
from .decision import Estimate
from .spectral_heart import SpectralHeart

_MIN_PURITY = 0.75
_IDLE_EVERY = 5


class DefaultHeart:
    """Whitening takes a heartbeat that is nearly a sinusoid away with the breathing."""

    def __init__(self) -> None:
        self._tracker = BeatTracker()
        self._line = SpectralHeart(fft_hz, _MIN_PURITY)

    def update(self, trace: Trace, breaths: Breaths) -> Estimate:
        heart = self._tracker.update(trace, breaths)
        if not self._line.is_promising and (heart.rate_bpm or trace.t % _IDLE_EVERY):
            return heart
        line = self._line.update(trace, breaths)
        return line if line.rate_bpm and not heart.rate_bpm else heart
