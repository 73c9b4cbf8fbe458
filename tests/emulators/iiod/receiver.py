"""The receive side: each channel's gain, noise and converter, and the kernel's buffer queue."""

import math
from collections import deque

import numpy as np

from .chip import RX
from .world import NOISE_PER_HZ, Wander, amplitude

OVERFLOW = 4
FULL_SCALE = 2048
LONGEST_RUN = 1 << 15  # Samples converted at a time.
_CONVERTER_NOISE = 0.6  # RMS, in steps, whatever the gain.
_DC_OFFSET = 9 - 6j  # In steps.
_AGC_TARGET_DBFS = -12


class FrontEnd:
    def __init__(self, chip, channel, rng):
        self._chip, self._channel, self._rng = chip, channel, rng
        pool = rng.standard_normal(1 << 21, np.float32) * np.float32(0.5**0.5)
        self._noise = pool.reshape(-1, 2)
        self._adaptation = Wander(rng)
        self._dc = 0j
        self.clipped_share = 0.0

    def convert(self, signal, t, rate):
        """Return the I and Q codes for up to LONGEST_RUN samples at the port, from time t."""
        n, chip = len(signal), self._chip
        if chip.gain_modes[self._channel] != "manual":
            self._control_gain(signal, rate)
        gain = FULL_SCALE * amplitude(chip.gain_db[RX][self._channel])
        noise_rms = math.hypot(gain * math.sqrt(NOISE_PER_HZ * rate), _CONVERTER_NOISE)
        if chip.tracking["quadrature_tracking_en"]:
            gain *= 1 + 3e-4 * float(self._adaptation(np.array([t]))[0])

        start = self._rng.integers(len(self._noise) - n)
        # NumPy scales pairs of reals several times as fast as complex numbers.
        rails = self._noise[start : start + n] * np.float32(noise_rms)
        rails += signal.view(np.float32).reshape(n, 2) * np.float32(gain)
        steps = rails.view(np.complex64)
        steps += np.complex64(_DC_OFFSET)
        if chip.tracking["rf_dc_offset_tracking_en"] or chip.tracking["bb_dc_offset_tracking_en"]:
            self._dc += (complex(steps.mean()) - self._dc) * _weight(n / rate, 0.005)
            steps -= np.complex64(self._dc)

        np.rint(rails, out=rails)
        share = 0.0
        if rails.max() >= FULL_SCALE or rails.min() < -FULL_SCALE:
            is_over = (rails >= FULL_SCALE) | (rails < -FULL_SCALE)
            share = np.count_nonzero(is_over[:, 0] | is_over[:, 1]) / n
            np.clip(rails, -FULL_SCALE, FULL_SCALE - 1, out=rails)
        self.clipped_share += (share - self.clipped_share) * _weight(n / rate, 0.05)
        return rails.astype("<i2")

    def _control_gain(self, signal, rate):
        power = float(np.vdot(signal, signal).real) / len(signal) + NOISE_PER_HZ * rate
        wanted_db = _AGC_TARGET_DBFS - 10 * math.log10(power)
        if abs(wanted_db - self._chip.gain_db[RX][self._channel]) > 2:
            self._chip.step_rx_gain(self._channel, wanted_db)


def _weight(elapsed_s, time_constant_s):
    return -math.expm1(-elapsed_s / time_constant_s)


class Receiver:
    """Blocks wait here, as they were captured, until the client reads them.

    The block that was read last stays with the client until it asks for the next.
    """

    def __init__(self):
        self.buffers_count = 4
        self.status = self.overflows = 0
        self.close()

    def open(self, size, rails, is_cyclic):
        self.size, self.rails, self._depth = size, rails, self.buffers_count
        self.is_owned = True

    def close(self):
        self.is_owned = self._is_losing = False
        self.to_lose = self._filled = self._n_lent = 0
        self._blocks = deque()

    def room(self):
        return (self._depth - self._n_lent - len(self._blocks)) * self.size - self._filled

    def missing(self):
        """The samples that must pass before the next block is complete."""
        return self.to_lose + self.size - self._filled

    def store(self, codes):
        """Take the I and Q codes of each channel, for no more than the block being filled."""
        if not self._filled:
            self._block = np.empty((self.size, len(self.rails)), "<i2")
        rows = self._block[self._filled :]
        for column, rail in enumerate(self.rails):
            values = codes[rail // 2][:, rail % 2]
            rows[: len(values), column] = values
        self._filled = (self._filled + len(values)) % self.size
        self._is_losing = False
        if not self._filled:
            self._blocks.append(self._block)

    def pop(self):
        self._n_lent = min(1, len(self._blocks))
        return self._blocks.popleft().tobytes() if self._blocks else None

    def flag_overflow(self):
        self.status |= OVERFLOW
        self.overflows += not self._is_losing
        self._is_losing = True

    def lose(self, n):
        """Lose n samples, starting with the block being filled."""
        self.flag_overflow()
        if self.is_owned:
            self.to_lose += max(n - self._filled, 0)
            self._filled = 0
