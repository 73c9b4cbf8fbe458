"""A radio that transmits the tone, as a source of what it receives."""

from ..core.errors import log
from ..core.signal import Signal
from ..radios.setup import Setup
from ..radios.stream import RadioStream
from ..radios.transceiver import Transceiver
from .live_source import LiveSource, check_duration
from .sudden_end import before_sudden_end


class RadioSource(LiveSource):
    def __init__(self, setup: Setup, duration_s: float, meta: dict[str, str]) -> None:
        check_duration(duration_s)
        transceiver = Transceiver(setup)
        self._stream = RadioStream(transceiver)
        self.if_freq = transceiver.if_freq
        tuning = {"carrier_hz": transceiver.carrier_hz, "if_freq": transceiver.if_freq}
        signal = Signal.of_receivers(setup.roles, transceiver.samp_rate, **tuning)
        super().__init__(signal, duration_s, meta)
        self._is_hardware = transceiver.radio.is_real_time

    def start(self) -> bool:
        self._play(self._marked(self._stream.start()))
        return super().start()

    def stop(self) -> bool:
        self._stream.stop()
        if self._stream.stop_error:
            self._fail(self._stream.stop_error)
        return super().stop()


class radio_source(RadioSource):
    """Transmits a tone at the IF while the flowgraph runs. docs/hardware.md has the details.

    samp_rate, if_freq and carrier_hz hold what the radio made of them.
    """

    def __init__(
        self,
        radio: str,
        samp_rate: float,
        carrier_hz: float,
        if_freq: float,
        *,
        tx_gain_db: float | None = None,
        rx_gain_db: float | None = None,
        rx_port: str | None = None,
        tx_port: str | None = None,
        rx2: str = "off",
        cancel_leakage: bool = False,
        outside_tone: bool = False,
        duration_s: float = 0.0,
    ) -> None:
        setup = Setup(
            radio,
            carrier_hz,
            samp_rate,
            if_freq,
            tx_gain_db,
            rx_gain_db,
            rx2,
            cancel_leakage,
            outside_tone,
            rx_port=rx_port or None,
            tx_port=tx_port or None,
        )
        super().__init__(setup, duration_s, {})
        if self._is_hardware:
            before_sudden_end(self._stream.stop)
        # The next block needs only the right ratio of the two.
        if abs((actual := self.if_freq * samp_rate / self.samp_rate) - if_freq) > 1e-4:
            log.warning("the tone is at %.6f Hz; give the next block that as its IF", actual)
