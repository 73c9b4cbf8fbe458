"""What lies between the radio's ports: leakage, cables and people.

Amplitudes are relative to the converters' full scale, with both gains at 0 dB.
"""

import numpy as np

LIGHT_M_PER_S = 299_792_458
# A half-scale tone sent at -30 dB and received at 35 dB echoes at -42 dBFS.
ECHO = 10 ** (-41 / 20)
# That echo is 80 dB over the noise in 1 Hz.
NOISE_PER_HZ = (0.5 * 10 ** (-30 / 20) * ECHO) ** 2 * 1e-8
REFERENCE = ECHO * 10 ** (30 / 20)
OUTSIDE_TONE = 0.5 * 10 ** (-30 / 20)  # A generator in the place of TX1.
TX2_LAG_S = 5e-9  # Behind the leakage.


def amplitude(gain_db):
    return 10 ** (gain_db / 20)


class Wander:
    """A slow random signal of RMS 1, mostly below 0.5 Hz but reaching past any heart rate."""

    _RATE = 100
    _SIZE = 1 << 16

    def __init__(self, rng):
        hz = np.fft.rfftfreq(self._SIZE, 1 / self._RATE)
        shape = ((hz > 0) & (hz < 10)) / np.hypot(hz, 0.3)
        table = np.fft.irfft(np.fft.rfft(rng.standard_normal(self._SIZE)) * shape)
        self._table = np.append(table, table[0]) / table.std()

    def __call__(self, t):
        index, part = np.divmod(t * self._RATE % self._SIZE, 1)
        index = index.astype(int)
        return self._table[index] * (1 - part) + self._table[index + 1] * part


class Rhythm:
    """Cycles whose length and height each vary by a few percent."""

    _CYCLES = 4096

    def __init__(self, rng, bpm, spread, swing_bpm=0):
        """A heart's intervals swing with the breaths."""
        swing = 0.04 * np.sin(2 * np.pi * swing_bpm / bpm * np.arange(self._CYCLES))
        self._lengths_s = 60 / bpm * (1 + swing + spread * rng.standard_normal(self._CYCLES))
        self._ends_s = np.cumsum(self._lengths_s)
        self._heights = 1 + 0.05 * rng.standard_normal(self._CYCLES)

    def __call__(self, t):
        """Return the share of its cycle that has passed at each time, and that cycle's height."""
        t = t % self._ends_s[-1]
        cycle = np.searchsorted(self._ends_s, t)
        return 1 - (self._ends_s[cycle] - t) / self._lengths_s[cycle], self._heights[cycle]


class Person:
    def __init__(self, rng, range_m, heart_bpm, breath_bpm):
        self._rest_m = range_m
        self._breaths = Rhythm(rng, breath_bpm, 0.04)
        self._beats = Rhythm(rng, heart_bpm, 0.025, breath_bpm)

    def range_m(self, t):
        return (
            self._rest_m
            - 5e-3 * _swell(*self._breaths(t), peak=0.4, end=0.92)
            - 0.3e-3 * _swell(*self._beats(t), peak=0.12, end=0.5)
        )


def _swell(share, height, peak, end):
    """A smooth rise until peak, a slower fall until end, then rest."""
    return height * np.sin(np.interp(share, [0, peak, end], [0, np.pi / 2, np.pi])) ** 2


class World:
    def __init__(
        self, rng, people, leakage_db, rx2, rx2_delay_s, tx2_path_db, phase_wander_rad, outside_hz
    ):
        self.outside_hz = outside_hz
        self.leakage_db = leakage_db
        self.rx2 = rx2
        self._tx2 = 0 if tx2_path_db is None else ECHO * amplitude(leakage_db + tx2_path_db)
        self._leakage_s, self._rx2_s = rng.uniform(1e-9, 3e-9, 2)
        if rx2_delay_s is not None:
            self._rx2_s = rx2_delay_s
        self._wander, self._wander_rad = Wander(rng), phase_wander_rad
        self._people = [Person(rng, *person) for person in people]

    def leakage(self, carrier_hz):
        """The static path from TX1 to RX1."""
        return ECHO * amplitude(self.leakage_db) * _delay(carrier_hz, self._leakage_s)

    def tx2_path(self, carrier_hz):
        """The path from TX2, which reaches RX1 only."""
        return self._tx2 * _delay(carrier_hz, self._leakage_s + TX2_LAG_S)

    def tx1_path(self, receiver, carrier_hz, t):
        """Everything from TX1 to a receiver, at times t."""
        if receiver == 0:
            return self.leakage(carrier_hz) + self._echo(carrier_hz, t)
        turn = _delay(carrier_hz, self._rx2_s)
        if self.rx2 == "antenna":
            return 0.7 * (self.leakage(carrier_hz) * turn + self._echo(carrier_hz, t) / turn)
        return REFERENCE * turn if self.rx2 == "reference" else 0

    def wander_rad(self, t):
        return self._wander_rad * self._wander(t)

    def _echo(self, carrier_hz, t):
        delays_s = (2 * person.range_m(t) / LIGHT_M_PER_S for person in self._people)
        return ECHO * sum(_delay(carrier_hz, delay_s) for delay_s in delays_s)


def _delay(carrier_hz, delay_s):
    return np.exp(-2j * np.pi * carrier_hz * delay_s)
