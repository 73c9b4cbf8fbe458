"""What the user asks of a radio."""

import math
from dataclasses import dataclass

import numpy as np

from ..core.arrays import Real
from ..core.choices import MAX_STEPS, channel_roles
from ..core.errors import InputError, check_range
from ..core.signal import Signal, SweepFormat
from .radio import Knob, Radio

SLOWEST_SWEEP_RATE, FASTEST_SWEEP_RATE = 1.0, 1000.0

_FEWEST_SAMPLES = 16  # With fewer, noise could pass for the reference's tone.
_FEWEST_TURNS = 2  # With fewer, the receiver's DC offset cannot be told from the tone.

ISM_BANDS_HZ = (902e6, 928e6), (2400e6, 2483.5e6), (5725e6, 5875e6), (24e9, 24.25e9), (61e9, 61.5e9)


@dataclass(frozen=True)
class Plan:
    """The frequencies that a stepped radar visits, and how long it stays at each.

    sweep_rate is the most that is wanted. A radio may reach less.
    """

    start_hz: float = 2.4e9
    step_hz: float = 13.6e6  # Ranges fold at 11 m, beyond the walls of a room.
    n_steps: int = 37  # Few enough for the heart, at 0.5 ms for each command to an AD936x.
    dwell_s: float = 5e-4
    settle_s: float = 2e-4
    sweep_rate: float = 50.0

    def __post_init__(self) -> None:
        check_range("the start in Hz", self.start_hz, 1e6, 3e11)
        check_range("the step in Hz", self.step_hz, 1e3, 1e10)
        check_range("the number of steps", self.n_steps, 4, MAX_STEPS)
        if self.n_steps != int(self.n_steps):
            raise InputError(f"the number of steps must be whole, got {self.n_steps:g}")
        check_range("the dwell in seconds", self.dwell_s, 1e-6, 1)
        check_range("the settling time in seconds", self.settle_s, 0, 1)
        check_range("the sweep rate", self.sweep_rate, SLOWEST_SWEEP_RATE, FASTEST_SWEEP_RATE)
        if (least_s := self.n_steps * (self.settle_s + self.dwell_s)) > 1 / SLOWEST_SWEEP_RATE:
            raise InputError(
                f"a sweep would take {least_s:.3g} s, and breathing needs one a second; use fewer "
                "--steps, or a shorter --dwell or --settle, which are in seconds"
            )

    @property
    def freqs_hz(self) -> Real:
        return self.start_hz + self.step_hz * np.arange(self.n_steps, dtype=float)

    @property
    def middle_hz(self) -> float:
        return float(self.freqs_hz[int(self.n_steps) // 2])

    @property
    def tolerance_hz(self) -> float:
        """How far from the plan a step may lie."""
        return min(0.01 * self.step_hz, 1e-4 * self.start_hz)

    @property
    def span(self) -> str:
        return f"{self.start_hz / 1e6:g} to {self.freqs_hz[-1] / 1e6:g} MHz"

    def signal(self, sweep_rate: float) -> Signal:
        return Signal.of_sweeps(SweepFormat.of_sweeps(self.freqs_hz, sweep_rate))

    def n_settling(self, samp_rate: float) -> int:
        return math.ceil(self.settle_s * samp_rate)

    def n_samples(self, samp_rate: float) -> int:
        """Of one step. Each part is rounded up, so that no reader finds it short."""
        return self.n_settling(samp_rate) + math.ceil(self.dwell_s * samp_rate) + 1

    def check_tuning(self, oscillator: Knob) -> None:
        for hz in self.freqs_hz:
            try:
                oscillator.check(hz)
            except InputError as error:
                raise InputError(
                    f"cannot sweep {self.span}: {error}; change --start, --step or --steps"
                ) from None

    def check_dwell(self, samp_rate: float, if_freq: float) -> None:
        least_s = max(_FEWEST_SAMPLES / samp_rate, _FEWEST_TURNS / abs(if_freq))
        if self.dwell_s < 0.999 * least_s:
            raise InputError(
                f"a dwell must hold {_FEWEST_SAMPLES} samples and {_FEWEST_TURNS} periods of the "
                f"IF; raise --dwell to {least_s:.3g}, or raise --rate and --if"
            )


@dataclass(frozen=True)
class Setup:
    """None leaves the choice to us."""

    address: str
    carrier_hz: float = 2.45e9
    samp_rate: float | None = None
    if_freq: float | None = None
    tx_gain_db: float | None = None
    rx_gain_db: float | None = None
    rx2: str = "off"
    cancel_leakage: bool = False
    outside_tone: bool = False
    plan: Plan | None = None  # To sweep. The carrier is then where the radio calibrates itself.
    rx_port: str | None = None
    tx_port: str | None = None

    def __post_init__(self) -> None:
        channel_roles(self.rx2)  # It refuses an unknown one.
        if self.plan and self.rx2 != "reference":
            raise InputError(
                "each retune leaves an unknown phase, so a sweep has no range without a "
                "reference; feed the second receiver from the transmitter through an attenuator "
                "and give --rx2 reference, or use --waveform cw"
            )
        if self.outside_tone and (
            self.cancel_leakage or self.tx_gain_db is not None or self.tx_port
        ):
            raise InputError(
                "with --outside-tone the radio does not transmit; leave out --tx-gain, "
                "--tx-port and --cancel-leakage"
            )

    @property
    def roles(self) -> tuple[str, ...]:
        return channel_roles(self.rx2)

    @property
    def nominal_signal(self) -> Signal:
        """Like the radio's, but for its rates. It tries options before the radio is touched."""
        if self.plan:
            return self.plan.signal(SLOWEST_SWEEP_RATE)
        name = "the radio" if self.rx2 == "antenna" else "a radio without --rx2 antenna"
        return Signal.of_receivers(self.roles, 500.0, carrier_hz=self.carrier_hz, name=name)

    @property
    def n_tx(self) -> int:
        return 0 if self.outside_tone else 1 + self.cancel_leakage

    def check_against(self, radio: Radio) -> None:
        name = f"this radio ({radio.hardware})"
        if self.plan and not (radio.n_tx and radio.is_full_duplex and radio.n_rx > 1):
            raise InputError(
                f"{name} cannot transmit while it receives on two channels, and a sweep has no "
                "range without a reference on the second; use another radio, or --waveform cw"
            )
        if self.n_tx and not (radio.n_tx and radio.is_full_duplex):
            kind = "is half duplex" if radio.n_tx else "is receive-only"
            raise InputError(
                f"{name} {kind}, and a radar must transmit while it receives; use another, or "
                "light the room with a signal generator and give --outside-tone"
            )
        if self.n_tx > radio.n_tx:
            raise InputError(
                f"{name} has one transmitter, so it cannot cancel leakage; leave out "
                "--cancel-leakage, and separate the antennas or lower --tx-gain"
            )
        if len(self.roles) > radio.n_rx:
            raise InputError(f"{name} has {radio.n_rx} receive channel; leave out --rx2")
