"""What the user asks of a radio."""

from dataclasses import dataclass

from ..core.choices import channel_roles
from ..core.errors import InputError
from ..core.signal import Signal
from .plan import SLOWEST_SWEEP_RATE, Plan
from .radio import Radio

ISM_BANDS_HZ = (902e6, 928e6), (2400e6, 2483.5e6), (5725e6, 5875e6), (24e9, 24.25e9), (61e9, 61.5e9)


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
