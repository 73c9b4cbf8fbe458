"""The whole radio: one clock that carries samples from the transmitter to the receiver.

Nothing runs in the background. Every access first catches up with the wall clock, so a change of
settings takes effect at the sample at which it is made. At speed 0 there is no wall clock, and
time passes only while the client waits for the radio.
"""

import contextlib
import math
import threading
import time

import numpy as np

from .chip import RX, TX, TX_GAINS_DB
from .receiver import LONGEST_RUN, FrontEnd, Receiver
from .transmitter import Stream, Transmitter
from .world import OUTSIDE_TONE, TX2_LAG_S, amplitude

_PATH_UPDATES_PER_S = 4000
_PATIENCE_S = 1.0  # How long a fast clock waits for the next block of a transmit stream.


class Board:
    def __init__(self, chip, world, speed, rng):
        self.chip = chip
        self.transmitter = Transmitter(chip.model.channels, rng)
        self.receiver = Receiver()
        self.fpga_factor = 1  # Unlike on a real radio, the two directions share it.
        self._world, self._speed = world, speed
        self._front_ends = [FrontEnd(chip, index, rng) for index in range(chip.model.channels)]
        self._lock = threading.Lock()
        self._wall_s = self._pushed_s = time.monotonic()
        self._time_s = self._owed = self._lo_turns = 0.0
        self._last_tx2 = np.complex64(0)
        self._max_tx_gain_db = None

    @property
    def rate(self):
        return self.chip.rate / self.fpga_factor

    @contextlib.contextmanager
    def now(self):
        """Hold the radio at the present moment. Every other method needs this."""
        with self._lock:
            self._catch_up()
            yield
            gains_db = [self.chip.gain_db[TX][channel] for channel in self._radiating()]
            if self._max_tx_gain_db is not None:
                gains_db.append(self._max_tx_gain_db)
            self._max_tx_gain_db = max(gains_db, default=None)

    def spend(self, seconds):
        """Return how long to sleep for this much of the radio's time to pass."""
        if self._speed:
            return seconds / self._speed
        self._owed += seconds * self.rate
        return 0.0

    def time_s(self):
        return self._time_s

    def push(self, data):
        self._pushed_s = time.monotonic()
        return self.transmitter.push(data)

    def overflow(self, seconds):
        # A round number of samples would be whole periods of the tone, and keep its phase.
        self.receiver.lose(round(seconds * self.rate) + 7)

    def set_leakage_db(self, leakage_db):
        self._world.leakage_db = leakage_db

    def power_down(self):
        for side in RX, TX:
            self.chip.set_powerdown(side, 1)

    def set_rx2(self, rx2):
        self._world.rx2 = rx2

    def state(self):
        chip = self.chip
        return {
            "transmitting": bool(self._radiating()),
            "is_muted": not self._radiating() and set(chip.gain_db[TX]) == {TX_GAINS_DB[0]},
            "ever_transmitted": self._max_tx_gain_db is not None,
            "max_tx_gain_db": self._max_tx_gain_db,
            "tx_gain_db": list(chip.gain_db[TX]),
            "rx_gain_db": list(chip.gain_db[RX]),
            "tx_lo_powerdown": bool(chip.powerdown[TX]),
            "tx_buffer_open": self.transmitter.is_owned,
            "rx_buffers_count": self.receiver.buffers_count,
            "gain_table_hz": chip.gain_table_hz,
            "rx_buffer_open": self.receiver.is_owned,
            "dds_scales": [tone.scale for tone in self.transmitter.tones],
            "rx_lo_hz": chip.lo_hz[RX],
            "tx_lo_hz": chip.lo_hz[TX],
            "samp_rate": self.rate,
            "gain_control_mode": chip.gain_modes[0],
            "gain_control_modes": list(chip.gain_modes),
            **{name: bool(is_on) for name, is_on in chip.tracking.items()},
            "rx_gain_writes": chip.rx_gain_writes,
            "tx_buffer_opens": self.transmitter.opens,
            "tx_calibrations": chip.tx_calibrations,
            "calib_mode": chip.calib_mode,
            "lo_writes": chip.lo_writes,
            "fastlock_recalls": chip.fastlock_recalls,
            "overflows": self.receiver.overflows,
            "cancellation_db": self._cancellation_db(),
            "clipped_share": round(max(end.clipped_share for end in self._front_ends), 6),
            "time_s": self._time_s,
        }

    def _radiating(self):
        return set() if self.chip.powerdown[TX] else self.transmitter.active_channels()

    def _cancellation_db(self):
        """0 unless both transmitters are sending."""
        if self._radiating() != {0, 1}:
            return 0.0
        spectra = np.fft.fft(self.transmitter.source().waveform)
        line = np.argmax(np.abs(spectra).sum(axis=0))
        tx1, tx2 = spectra[:, line] * amplitude(np.array(self.chip.gain_db[TX]))
        lag = 1 + TX2_LAG_S * self.rate * (np.exp(-2j * np.pi * line / spectra.shape[1]) - 1)
        alone = tx1 * self._world.leakage(self.chip.lo_hz[TX])
        both = alone + tx2 * lag * self._world.tx2_path(self.chip.lo_hz[TX])
        return 20 * math.log10((abs(alone) + 1e-15) / (abs(both) + 1e-15))

    def _catch_up(self):
        wall_s, receiver, source = time.monotonic(), self.receiver, self.transmitter.source()
        due, self._owed = divmod(self._owed + (wall_s - self._wall_s) * self._speed * self.rate, 1)
        due, self._wall_s = int(due), wall_s
        if self._speed > 1:
            if receiver.is_owned:
                due = min(due, receiver.to_lose + receiver.room())
            if isinstance(source, Stream) and wall_s - self._pushed_s < _PATIENCE_S:
                due = min(due, source.backlog())
        while due:
            if receiver.is_owned and receiver.room() and not receiver.to_lose:
                n = min(due, receiver.missing(), LONGEST_RUN)
                self._capture(source, n)
            else:
                n = min(due, receiver.to_lose or due)
                if receiver.to_lose:
                    receiver.to_lose -= n
                elif receiver.is_owned:
                    receiver.flag_overflow()
                if source:
                    source.skip(n)
            due -= n
            self._time_s += n / self.rate
            self._lo_turns = (self._lo_turns + self._offset_hz() * n / self.rate) % 1

    def _offset_hz(self):
        return self.chip.lo_hz[TX] - self.chip.lo_hz[RX]

    def _capture(self, source, n):
        channels = {rail // 2 for rail in self.receiver.rails}
        sent = source.play(n) if source else None
        if self._world.outside_hz and not self.chip.powerdown[RX]:
            signals = self._from_outside(n, channels)
        elif sent is None or any(self.chip.powerdown) or abs(self._offset_hz()) > self.rate / 2:
            signals = dict.fromkeys(channels, np.zeros(n, np.complex64))
        else:
            signals = self._propagate(sent, channels)
        self.receiver.store(
            {
                channel: self._front_ends[channel].convert(signal, self._time_s, self.rate)
                for channel, signal in signals.items()
            }
        )

    def _from_outside(self, n, channels):
        """The generator shares the radio's clock."""
        world, hold = self._world, math.ceil(self.rate / _PATH_UPDATES_PER_S)
        offset_hz = world.outside_hz - self.chip.lo_hz[RX]
        t = self._time_s + np.arange(0, n, hold) / self.rate
        start = OUTSIDE_TONE * np.exp(2j * np.pi * (offset_hz * self._time_s % 1))
        start *= abs(offset_hz) < self.rate / 2
        beat = _rotation(offset_hz / self.rate, n)
        paths = {c: start * world.tx1_path(c, world.outside_hz, t) + 0 * t for c in channels}
        return {c: beat * path.astype(np.complex64).repeat(hold)[:n] for c, path in paths.items()}

    def _propagate(self, sent, channels):
        """Return what reaches each receiver, after its mixer."""
        chip, world, n = self.chip, self._world, sent.shape[1]
        hold = math.ceil(self.rate / _PATH_UPDATES_PER_S)
        t = self._time_s + np.arange(0, n, hold) / self.rate
        turn = np.exp(1j * (chip.phase_rad + 2 * np.pi * self._lo_turns + world.wander_rad(t)))

        def through(path, transmitter, samples):
            gains = path * turn * amplitude(chip.gain_db[TX][transmitter])
            held = np.empty((len(t), hold), np.complex64)
            held[:] = gains.astype(np.complex64)[:, None]  # Far quicker than np.repeat.
            return samples * held.ravel()[:n]

        signals = {
            channel: through(world.tx1_path(channel, chip.lo_hz[TX], t), 0, sent[0])
            for channel in channels
        }
        if 0 in channels and 1 in self._radiating():
            lagged = sent[1] - np.float32(TX2_LAG_S * self.rate) * np.diff(
                sent[1], prepend=self._last_tx2
            )
            self._last_tx2 = sent[1, -1]
            signals[0] += through(world.tx2_path(chip.lo_hz[TX]), 1, lagged)
        if self._offset_hz():
            beat = _rotation(self._offset_hz() / self.rate, n)
            for signal in signals.values():
                signal *= beat
        return signals


def _rotation(turns_per_sample, n):
    """A complex tone, as the product of a coarse and a fine one, which is far cheaper."""
    coarse, fine = (
        np.exp(2j * np.pi * turns_per_sample * index).astype(np.complex64)
        for index in (np.arange(0, n, 256), np.arange(256))
    )
    return np.outer(coarse, fine).ravel()[:n]
