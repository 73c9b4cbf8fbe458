"""A radio with two channels each way, in a simulated room. It hears only what it sends."""

import time
from collections.abc import Callable, Sequence

import numpy as np

from ...core.arrays import Complex, Real
from ...core.errors import InputError, check_range
from ...simulation.array import ArrayRoom
from ...simulation.cw import Echoing, Room
from ...simulation.scenes import ArrayScene, ArrayVisitor
from ..radio import BUFFER_S, Direction, Hopper, Knob, Radio, Sweep

RETUNE_S = 1e-4

_OPTIONS = {"heart": 72.0, "breath": 15.0, "range": 1.0, "leakage": 30.0, "speed": 1.0, "seed": 0.0}


class SimulatedHopper(Hopper):
    """Steps the simulated radio, by a clock of its own.

    hear takes each step's time and frequency. pass_time lets the radio keep to its speed.
    """

    def __init__(
        self,
        radio: Radio,
        n_samples: int,
        tolerance_hz: float,
        hear: Callable[[Real, Real, int], Complex],
        pass_time: Callable[[float], None],
    ) -> None:
        super().__init__(radio, n_samples, tolerance_hz)
        self._hear, self._pass_time, self._flush = hear, pass_time, radio.flush
        self._t_s = 0.0

    def begin(self) -> None:
        self._flush()  # Only from here on does it keep pace with the wall clock.

    def now_s(self) -> float:
        return self._t_s

    def wait_until(self, t_s: float) -> None:
        if t_s > self._t_s:
            self._pass_time(t_s - self._t_s)
            self._t_s = t_s

    def sweep(self) -> Sweep:
        step_s, freqs_hz = RETUNE_S + self._n_samples / self._samp_rate, np.array(self._actual_hz)
        times_s = self._t_s + step_s * np.arange(len(freqs_hz))
        samples = self._hear(times_s, freqs_hz, self._n_samples)
        self.wait_until(times_s[-1] + step_s)
        return Sweep(times_s, freqs_hz, samples)


_OPTIONS |= {"heart2": 60.0, "breath2": 11.0, "range2": 0.0}  # At range 0 there is nobody.
_OPTIONS |= {"angle": 0.0, "angle2": 40.0}
_RANGES = {"rate": (4e3, 2e7), "lo": (1e8, 3e11), "rx": (0.0, 70.0), "tx": (-90.0, 0.0)}
_ECHO = 10 ** (-50 / 20)  # From a person at 1 m, with both gains at 0 dB.
_NOISE_IN_1_HZ = 10 ** (-168 / 20)
_COUPLING = 0.01  # From the first transmitter to the second receiver.
_STEPS = 50  # The echo is worked out this often in a buffer.
_LEVELS = 2048


class SimulatedRadio(Radio):
    hardware = "simulated"
    n_rx = n_tx = 2
    is_real_time = False
    usual_samp_rate = 100e3

    def __init__(self, options: str) -> None:
        self._options = _parse(options)
        check_range("the speed", self._options["speed"], 0, 1e6)
        self._scene(2.4e9)  # Bad options fail now.
        self._rng = np.random.default_rng(int(self._options["seed"]))
        self._values = {"rate": self.usual_samp_rate, "lo": 2.4e9}
        self._values |= {"rx0": 0.0, "rx1": 0.0, "tx0": -90.0, "tx1": -90.0}
        self._room: Echoing | None = None
        self._is_array = False
        self._cycle = np.zeros((1, 1), np.complex64)
        self._place, self._width = 0, 1
        self._t, self._due = 0.0, -np.inf

    def wire(self, roles: Sequence[str]) -> None:
        self._is_array = roles.count("antenna") > 1

    def prepare(self, n_rx: int, n_tx: int) -> None:
        self._width = n_rx

    def samp_rate(self) -> Knob:
        return self._knob("sample rate in Hz", "rate")

    def bandwidth(self) -> None:
        return None

    def frequency(self, direction: Direction) -> Knob:
        self._room = None
        return self._knob("carrier in Hz", "lo")

    def gain(self, direction: Direction, channel: int) -> Knob:
        return self._knob(f"{direction.upper()} gain in dB", f"{direction}{channel}")

    def transmit(self, cycle: Complex) -> None:
        self._cycle, self._place = cycle, int(self._rng.integers(len(cycle)))

    def silence(self) -> None:
        self._cycle = np.zeros((1, 1), np.complex64)

    def flush(self) -> None:
        self._due = time.monotonic()

    def receive(self) -> Complex:
        rate = self._values["rate"]
        n = _STEPS * round(BUFFER_S * rate / _STEPS)
        kind = ArrayRoom if self._is_array else Room
        self._room = room = self._room or kind(self._scene(self._values["lo"]), self._rng)
        t = self._t + np.linspace(0, n / rate, _STEPS + 1)
        slow = room.echoes(t, np.zeros(len(t))).reshape(len(t), -1).T / room.unit
        ramps = slow[:, :-1, None] + np.diff(slow)[..., None] * np.arange(0, n, _STEPS) / n
        echoes = ramps.reshape(len(slow), n)

        sent = np.take(self._cycle, np.arange(self._place, self._place + n), 0, mode="wrap")
        sent = sent * self._gains("tx", sent.shape[1])
        self._t, self._place = t[-1], (self._place + n) % len(self._cycle)
        tx2_path = 1j * _ECHO * 10 ** (self._options["leakage"] / 20)
        first = _ECHO * echoes[0] * sent[:, 0] + tx2_path * sent[:, 1:].sum(axis=1)
        second = (_ECHO * echoes[1] if self._is_array else _COUPLING) * sent[:, 0]
        samples = self._digitise(np.column_stack([first, second][: self._width]))
        self._pass_time(n / rate)
        return samples

    def hopper(self, n_samples: int, tolerance_hz: float) -> Hopper:
        carrier_hz = self._values["lo"]
        room = Room(self._scene(carrier_hz), self._rng)

        def hear(times_s: Real, freqs_hz: Real, n: int) -> Complex:
            echoes = _ECHO * room.echoes(times_s, freqs_hz - carrier_hz) / room.unit
            # Both receivers share the oscillators' phase, which is new at each step.
            turns = np.exp(2j * np.pi * self._rng.random((len(echoes), 1)))
            paths = turns * np.column_stack([echoes, np.full(len(echoes), _COUPLING)])
            sent = np.resize(self._cycle[:, 0], n) * self._gains("tx", 1)
            heard = paths[:, None, :] * sent[:, None]
            n_stale = round(RETUNE_S * self._values["rate"])
            heard[:, :n_stale] = np.roll(heard[:, :n_stale], 1, axis=0)
            return self._digitise(heard.reshape(-1, 2)).reshape(heard.shape)

        return SimulatedHopper(self, n_samples, tolerance_hz, hear, self._pass_time)

    def close(self) -> None:
        self.silence()

    def _digitise(self, heard: Complex) -> Complex:
        heard = heard.astype(np.complex64)
        shape = len(heard), 2 * self._width
        noise = self._rng.standard_normal(shape, np.float32).view(np.complex64)
        heard += _NOISE_IN_1_HZ * (self._values["rate"] / 2) ** 0.5 * noise
        heard *= _LEVELS * self._gains("rx", self._width)
        levels = np.clip(np.round(heard.view(np.float32)), -_LEVELS, _LEVELS - 1)
        return (levels / _LEVELS).view(np.complex64)

    def _pass_time(self, seconds: float) -> None:
        if speed := self._options["speed"]:
            self._due += seconds / speed
            time.sleep(max(0.0, self._due - time.monotonic()))

    def _knob(self, name: str, key: str) -> Knob:
        return Knob(
            name,
            [_RANGES[key.rstrip("01")]],
            lambda value: self._values.update({key: value}),
            lambda: self._values[key],
        )

    def _gains(self, direction: Direction, width: int) -> Complex:
        return np.array([10 ** (self._values[f"{direction}{c}"] / 20) for c in range(width)], "f4")

    def _scene(self, carrier_hz: float) -> ArrayScene:
        options = self._options
        check_range("the seed", options["seed"], 0, 2**32)
        people = tuple(
            ArrayVisitor(
                heart_bpm=options[f"heart{n}"],
                breath_bpm=options[f"breath{n}"],
                range_m=options[f"range{n}"],
                angle_deg=options[f"angle{n}"],
            )
            for n in ("", "2")[: 1 + bool(options["range2"])]
        )
        return ArrayScene(
            people=people,
            n_antennas=2,
            carrier_hz=carrier_hz,
            leakage_db=options["leakage"],
            seed=int(options["seed"]),
        )


def _parse(text: str) -> dict[str, float]:
    options = dict(_OPTIONS)
    for item in filter(None, map(str.strip, text.split(","))):
        key, _, value = item.partition("=")
        try:
            options[key], _ = float(value), _OPTIONS[key]
        except (KeyError, ValueError):
            raise InputError(
                f"the simulated radio cannot use '{item}'; write it like sim:heart=70,breath=12, "
                f"with the keys {', '.join(_OPTIONS)}"
            ) from None
    return options
