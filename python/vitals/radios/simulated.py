"""A radio with two channels each way, in a simulated room. It hears only what it sends."""

import time

import numpy as np

from ..core.arrays import Complex
from ..core.errors import InputError, check_range
from ..simulation.radar import Room
from ..simulation.scene import Person, Scene
from .radio import BUFFER_S, Direction, Knob, Radio

_OPTIONS = {"heart": 72.0, "breath": 15.0, "range": 1.0, "leakage": 30.0, "speed": 1.0, "seed": 0.0}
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
        self._room: Room | None = None
        self._cycle = np.zeros((1, 1), np.complex64)
        self._place, self._width = 0, 1
        self._t = self._due = 0.0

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

    def read(self) -> Complex:
        rate, speed = self._values["rate"], self._options["speed"]
        n = _STEPS * round(BUFFER_S * rate / _STEPS)
        self._room = room = self._room or Room(self._scene(self._values["lo"]), self._rng)
        t = self._t + np.linspace(0, n / rate, _STEPS + 1)
        slow = room.echoes(t, np.zeros(len(t))) / room.unit
        echo = (slow[:-1, None] + np.diff(slow)[:, None] * np.arange(0, n, _STEPS) / n).ravel()

        sent = np.take(self._cycle, np.arange(self._place, self._place + n), 0, mode="wrap")
        sent = sent * self._gains("tx", sent.shape[1])
        self._t, self._place = t[-1], (self._place + n) % len(self._cycle)
        tx2_path = 1j * _ECHO * 10 ** (self._options["leakage"] / 20)
        first = _ECHO * echo * sent[:, 0] + tx2_path * sent[:, 1:].sum(axis=1)
        heard = np.column_stack([first, _COUPLING * sent[:, 0]][: self._width]).astype(np.complex64)
        noise = self._rng.standard_normal((n, 2 * self._width), np.float32).view(np.complex64)
        heard += _NOISE_IN_1_HZ * (rate / 2) ** 0.5 * noise
        heard *= _LEVELS * self._gains("rx", self._width)

        if speed:
            self._due += n / rate / speed
            time.sleep(max(0.0, self._due - time.monotonic()))
        levels = np.clip(np.round(heard.view(np.float32)), -_LEVELS, _LEVELS - 1)
        return (levels / _LEVELS).view(np.complex64)

    def close(self) -> None:
        self.silence()

    def _knob(self, name: str, key: str) -> Knob:
        return Knob(
            name,
            [_RANGES[key.rstrip("01")]],
            lambda value: self._values.update({key: value}),
            lambda: self._values[key],
        )

    def _gains(self, direction: Direction, width: int) -> Complex:
        return np.array([10 ** (self._values[f"{direction}{c}"] / 20) for c in range(width)], "f4")

    def _scene(self, carrier_hz: float) -> Scene:
        heart, breath, range_m, leakage, _, seed = self._options.values()
        check_range("the seed", seed, 0, 2**32)
        person = Person(heart_bpm=heart, breath_bpm=breath, range_m=range_m)
        return Scene(people=(person,), carrier_hz=carrier_hz, leakage_db=leakage, seed=int(seed))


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
