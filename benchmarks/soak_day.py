"""A simulated day for the soak benchmark: who comes and goes, and a radio that keeps failing."""

from collections import deque
from typing import NamedTuple

import numpy as np
from gnuradio.vitals.core.units import radians_per_metre
from gnuradio.vitals.radios.drivers.simulated import _ECHO, SimulatedRadio
from gnuradio.vitals.radios.radio import Overflow
from gnuradio.vitals.simulation.bodies.body import Body
from gnuradio.vitals.simulation.bodies.chest import BELLY_SHARE
from gnuradio.vitals.simulation.bodies.visits import visit_truth, whereabouts
from gnuradio.vitals.simulation.cw import Room
from gnuradio.vitals.simulation.scenes import Scene, Visitor

CARRIER_HZ, SAMP_RATE = 5.8e9, 4000
BUFFER = SAMP_RATE // 4  # Five times a real radio's, which saves half of the time.
HOST_CLOCK_PPM, MEAN_LATENCY_S = 20, 0.005
MOTION_RATE, STRETCH_S = 250, 4  # Echoes are worked out this finely, and this far ahead.
# The share of each kind, and its least and greatest length in seconds.
FAULTS = {"overflow": (0.5, 1e-3, 2), "clipping": (0.35, 0.25, 20), "unplugged": (0.15, 2, 120)}


class Fault(NamedTuple):
    kind: str
    start_s: float
    end_s: float


class Visit:
    """Someone walks in, shifts once in their seat, holds their breath once, and walks out."""

    def __init__(self, start_s: float, length_s: float, rng: np.random.Generator) -> None:
        self.start_s, self.end_s = start_s, start_s + length_s
        move_s, hold_s = rng.uniform((0.2, 0.6), (0.4, 0.8)) * length_s
        self._person = Visitor(
            heart_bpm=rng.uniform(50, 110),
            breath_bpm=rng.uniform(9, 22),
            range_m=rng.uniform(0.7, 1.5),
            moves=((move_s, move_s + 5),),
            holds=((hold_s, hold_s + 20),),
            enters_s=1e-3,
            leaves_s=length_s,
        )
        self._behind_m, self._seed = rng.uniform(0, 0.03), int(rng.integers(2**32))

    def body(self) -> Body:
        return Body(self._person, MOTION_RATE, (self._seed,))

    def truth(self) -> dict[str, np.ndarray]:
        truth = visit_truth(self._person, self.body(), self.end_s - self.start_s)
        return {
            k: self.start_s + np.array(truth[k]) for k in ("beats", "breaths", "moving", "holds")
        }

    def echo(self, body: Body, t: np.ndarray) -> np.ndarray:
        range_m, share = whereabouts(self._person, t - self.start_s)
        chest, belly = body.approach_m(t - self.start_s)
        turn = 1j * radians_per_metre(CARRIER_HZ)
        parts = np.exp(turn * chest) + BELLY_SHARE * np.exp(turn * (belly - self._behind_m))
        return share / range_m**2 * np.exp(-turn * range_m) * parts


def visits_of(duration_s: float) -> list[Visit]:
    """The room is empty, and then in use, for 3 to 30 minutes at a time."""
    rng, visits, t = np.random.default_rng(1), [], 180.0
    while t < duration_s:
        visits.append(Visit(t, rng.uniform(180, 1800), rng))
        t = visits[-1].end_s + rng.uniform(180, 1800)
    return visits


def faults_of(duration_s: float) -> list[Fault]:
    """About one in five minutes."""
    rng, faults, t = np.random.default_rng(2), [], 60.0
    while t < duration_s:
        kind = rng.choice(list(FAULTS), p=[share for share, *_ in FAULTS.values()])
        faults.append(Fault(str(kind), t, t + np.exp(rng.uniform(*np.log(FAULTS[kind][1:])))))
        t = faults[-1].end_s + 2 + rng.exponential(300)
    return faults


class DayRadio(SimulatedRadio):
    """It never says how much it lost. monotonic() is the host's clock, which is not its own."""

    def __init__(self, duration_s: float) -> None:
        super().__init__("speed=0")
        self._empty = Room(Scene(people=(), carrier_hz=CARRIER_HZ), self._rng)
        self._visits = deque((visit, visit.body()) for visit in visits_of(duration_s))
        self._due_faults = deque(faults_of(duration_s))
        self.faults: list[Fault] = []  # As they came, which is between two buffers.
        self._n, self._host_s = 0, 0.0
        self._times, self._echoes = np.zeros(1), np.zeros(1, complex)

    def monotonic(self) -> float:
        return self._host_s

    def flush(self) -> None:
        if not self.faults:  # What was read to set the gain is not part of the day.
            self._n = 0

    def receive(self) -> np.ndarray:
        if self._due_faults and self._due_faults[0].start_s <= self._n / SAMP_RATE:
            self._break_down(self._due_faults.popleft())
        n = self._n + np.arange(BUFFER)
        sent = self._cycle[(self._place + n) % len(self._cycle)] * self._gains("tx", 1)
        heard = _ECHO * self._echoes_at(n / SAMP_RATE)[:, None] * sent
        is_loud = self.faults and self._n / SAMP_RATE < self.faults[-1].end_s
        self._advance(BUFFER)
        return self._digitise(10 * heard if is_loud else heard)

    def _break_down(self, fault: Fault) -> None:
        length = round((fault.end_s - fault.start_s) * SAMP_RATE)
        self.faults.append(Fault(fault.kind, self._n / SAMP_RATE, (self._n + length) / SAMP_RATE))
        if fault.kind != "clipping":
            self._advance(length)
            raise Overflow if fault.kind == "overflow" else OSError("it was unplugged")

    def _advance(self, n_samples: int) -> None:
        self._n += n_samples
        arrival_s = self._n / SAMP_RATE + self._rng.exponential(MEAN_LATENCY_S)
        self._host_s = arrival_s * (1 + 1e-6 * HOST_CLOCK_PPM)

    def _echoes_at(self, t: np.ndarray) -> np.ndarray:
        if t[-1] > self._times[-1]:
            first = int(t[0] * MOTION_RATE)
            self._times = times = (first + np.arange(STRETCH_S * MOTION_RATE + 2)) / MOTION_RATE
            self._echoes = self._empty.echoes(times, np.zeros(len(times))) / self._empty.unit
            while self._visits and self._visits[0][0].end_s < times[0]:
                self._visits.popleft()
            if self._visits and self._visits[0][0].start_s < times[-1]:
                visit, body = self._visits[0]
                self._echoes += visit.echo(body, times)
        return np.interp(t, self._times, self._echoes)
