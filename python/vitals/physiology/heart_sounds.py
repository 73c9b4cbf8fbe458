"""The heart's sounds, which short wavelengths pick up as chest vibration at 16 to 80 Hz."""

import numpy as np
from scipy.signal import firwin, oaconvolve

from ..core.arrays import Real
from ..dsp.windows import block_means
from ..people.trace import TRACE_RATE, Trace

_LOW_HZ, _HIGH_HZ = 16.0, 80.0
_N_TAPS = 61
_CHECK_S = 10
_BLOCK = TRACE_RATE // 10
_BURSTY = 1.0  # The spread of the blocks' loudness over its median. Noise has 0.5.

_HALF_BAND = firwin(_N_TAPS, (_HIGH_HZ - _LOW_HZ) / 2 + 2, window=("kaiser", 9), fs=TRACE_RATE)
_TO_ANALYTIC = _HALF_BAND * np.exp(
    1j * np.pi * (_LOW_HZ + _HIGH_HZ + 4) / TRACE_RATE * np.arange(_N_TAPS)
)


def loudness(trace: Trace) -> tuple[Real, float] | None:
    """The sounds' envelope and the time of its last sample; None if the band holds only noise."""
    if trace.bandwidth_hz < 2 * _LOW_HZ:
        return None
    blocks = block_means(_envelope(trace.movement[-_CHECK_S * TRACE_RATE :]), _BLOCK)
    low, middle, high = np.percentile(blocks, [16, 50, 90])
    if not high - low > _BURSTY * middle > 0:
        return None
    # Compressed, so that a click counts for no more than a beat.
    return np.log(_envelope(trace.movement) + middle), trace.end_s - _N_TAPS / 2 / TRACE_RATE


def _envelope(movement: Real) -> Real:
    # Differencing takes breathing down further than the filter alone can.
    return np.abs(oaconvolve(np.diff(movement), _TO_ANALYTIC, "valid"))
