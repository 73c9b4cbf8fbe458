"""What every radio driver provides."""

import errno
import threading
import time
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from ..core.arrays import Complex, Real, Samples
from ..core.errors import InputError
from .sc16 import as_complex

Direction = Literal["rx", "tx"]

BUFFER_S = 0.05


class RadioError(RuntimeError):
    """The radio cannot be reached, or does not do as it is told."""


class Overflow(Exception):
    """The stream broke between the last read and the next, which will work."""


class Cancelled(Exception):
    """A stop was asked for in the middle of a measurement."""


@dataclass(frozen=True)
class Knob:
    """One setting. Drivers clamp or ignore bad values silently, so it is checked both ways."""

    name: str
    ranges: Sequence[tuple[float, float]]  # Empty if the driver does not say.
    write: Callable[[float], None]
    read: Callable[[], float]

    @property
    def low(self) -> float:
        return min((low for low, _ in self.ranges), default=0.0)

    @property
    def high(self) -> float:
        return max((high for _, high in self.ranges), default=0.0)

    def check(self, value: float) -> None:
        if self.ranges and not any(low <= value <= high for low, high in self.ranges):
            spans = (f"{a:g}" if a == b else f"{a:g} to {b:g}" for a, b in self.ranges)
            raise InputError(f"this radio's {self.name} can be {', '.join(spans)}; got {value:g}")

    def set(self, value: float, tolerance: float) -> float:
        """Return what the radio made of it."""
        self.check(value)
        try:
            self.write(value)
        except OSError as error:
            if error.errno != errno.EINVAL:
                raise
            raise RadioError(
                f"the radio refuses {value:g} as its {self.name}; choose another value"
            ) from error
        actual = float(self.read())
        if not abs(actual - value) <= tolerance:
            raise RadioError(
                f"the {self.name} was set to {value:g} and reads back as {actual:g}; choose "
                "another value, and check that no other program uses the radio"
            )
        return actual


def check_port(direction: Direction, name: str, ports: Sequence[str]) -> None:
    if ports and name not in ports:
        raise InputError(f"--{direction}-port must be one of {', '.join(ports)}, got '{name}'")


class Radio(ABC):
    """An open radio. Samples are [n, channels], with full scale 1.

    Any call may raise OSError or RuntimeError once the radio is unplugged.
    """

    hardware: str
    n_rx: int
    n_tx: int
    is_full_duplex = True
    is_real_time = True  # Whether samples are lost when nobody reads them.
    full_scale: float | None = None  # Of SC16 samples, if receive() gives those.
    usual_samp_rate = 1e6
    quiet_db = 30.0  # How far under its highest gain it transmits, unless told otherwise.
    stopping = threading.Event()  # Its owner puts its own here, to cut measurements short.

    @staticmethod  # noqa: B027
    def load_libraries() -> None:
        """Do now whatever would slow the opening of a radio, without touching one."""

    @abstractmethod
    def prepare(self, n_rx: int, n_tx: int) -> None:
        """Use the first channels, with every automatic gain and correction loop off."""

    def wire(self, roles: Sequence[str]) -> None:  # noqa: B027
        """Only a simulated radio needs to be told what is plugged into it."""

    def port(self, direction: Direction, name: str | None) -> str | None:
        """Switch to the socket with this name, if one is given. Returns the one in use."""
        if name is not None:
            raise InputError(f"this radio has no choice of ports; leave out --{direction}-port")
        return None

    @abstractmethod
    def samp_rate(self) -> Knob:
        """In Hz, for both directions."""

    @abstractmethod
    def bandwidth(self) -> Knob | None:
        """Of the analogue filters, in Hz."""

    @abstractmethod
    def frequency(self, direction: Direction) -> Knob:
        """Of the local oscillator, in Hz."""

    @abstractmethod
    def gain(self, direction: Direction, channel: int) -> Knob:
        """In dB. Its range can depend on the frequency."""

    @abstractmethod
    def transmit(self, cycle: Complex) -> None:
        """Repeat these samples until further notice. Each call shifts their phase."""

    @abstractmethod
    def silence(self) -> None:
        """Stop transmitting, in every way that the radio offers."""

    def silence_abandoned(self) -> None:
        """Stop a transmission that began on another connection."""
        self.silence()

    def restore(self) -> None:  # noqa: B027
        """Put back the usual settings that other programs rely on. It stays silent."""

    @abstractmethod
    def flush(self) -> None:
        """Start receiving, and drop whatever is older than the last change."""

    @abstractmethod
    def receive(self) -> Samples:
        """The next BUFFER_S or so, as the radio delivers it. Raises Overflow."""

    def read(self) -> Complex:
        """The same, converted."""
        return as_complex(self.receive(), self.full_scale)

    @abstractmethod
    def hopper(self, n_samples: int, tolerance_hz: float) -> "Hopper":
        """Receive this many samples at each step of a sweep, instead of by flush() and read()."""

    def calibration_mode(self) -> str | None:
        """When it recalibrates its transmitter, if that can be chosen. A hopper changes this."""
        return None

    def set_calibration_mode(self, mode: str) -> None:
        raise NotImplementedError

    @abstractmethod
    def close(self) -> None:
        """Let go of the radio. This never fails."""


class Sweep(NamedTuple):
    times_s: Real  # Of each step's first sample.
    freqs_hz: Real  # As read back.
    samples: Complex  # [steps, n, channels]; NaN where they are lost.


class Hopper(ABC):
    """How a radio goes from step to step. Each driver has its own quickest way.

    It tunes both oscillators to each step, and takes samples that are newer than the tuning.
    """

    warm_up_s = 0.0  # From a change of what is sent until it is heard.

    def __init__(self, radio: Radio, n_samples: int, tolerance_hz: float) -> None:
        self._n_samples, self._tolerance_hz = n_samples, tolerance_hz
        self._stopping = radio.stopping
        self._samp_rate = radio.samp_rate().read()
        self._rx, self._tx = radio.frequency("rx"), radio.frequency("tx")
        self._wanted_hz: list[float] = []
        self._actual_hz: list[float] = []

    def add_step(self, hz: float) -> None:
        """The radio is left tuned to it."""
        self._wanted_hz.append(hz)
        self._actual_hz.append(self._set(hz))

    def end_plan(self) -> None:  # noqa: B027
        """The last step has been added."""

    def begin(self) -> None:  # noqa: B027
        """The trials are over, and the measurement starts."""

    def now_s(self) -> float:
        return time.monotonic()

    def wait_until(self, t_s: float) -> None:
        if self._stopping.wait(max(0.0, t_s - self.now_s())):
            raise Cancelled

    @abstractmethod
    def sweep(self) -> Sweep:
        """Go through the steps once."""

    def _set(self, hz: float) -> float:
        # Tuning the receiver can disturb the transmitter, so that comes last.
        actual_hz = self._rx.set(hz, self._tolerance_hz)
        self._tx.set(hz, self._tolerance_hz)
        return actual_hz


class StepwiseHopper(Hopper):
    def sweep(self) -> Sweep:
        times_s, bursts = [], []
        for index in range(len(self._wanted_hz)):
            if self._stopping.is_set():
                raise Cancelled
            t_s, burst = self._visit(index)
            times_s.append(t_s)
            bursts.append(burst)
        return Sweep(np.array(times_s), np.array(self._actual_hz), self._gather(bursts))

    @abstractmethod
    def _visit(self, index: int) -> tuple[float, Complex]:
        """Tune to a step, and return the time and the samples."""

    def _gather(self, bursts: list[Complex]) -> Complex:
        return np.stack(bursts)
