"""How much a channel moves at the pace of breathing."""

import numpy as np

from ..core.arrays import Complex
from ..dsp.windows import block_means

STEP_S = 0.5  # Long enough to show breathing, and short enough to hide drift.

_OVER_NOISE = 3.0
_WHITE_RATE = 50  # The filters colour the noise of a channel above about this rate.


def swing(signal: Complex, rate: float) -> float:
    """The RMS step."""
    steps = np.diff(block_means(signal.astype(complex), round(STEP_S * rate)))
    return float(np.sqrt(np.mean(np.abs(steps) ** 2)))


def _noise_swing(signal: Complex, rate: float) -> float:
    """The RMS step of white noise that is as rough as the signal."""
    size = max(1, round(rate / _WHITE_RATE))
    bends = np.abs(np.diff(block_means(signal.astype(complex), size), 2))
    return float(np.median(bends) * np.sqrt(size / (STEP_S * rate) / (3 * np.log(2))))


def moves(signal: Complex, rate: float) -> bool:
    """Whether there is more than noise."""
    return swing(signal, rate) > _OVER_NOISE * _noise_swing(signal, rate)
