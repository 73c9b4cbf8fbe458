"""The blocks of the special set-ups, which docs/setups.md describes.

All but gain_ranger take receivers' samples, and give slow channels at out_rate with the tone at
zero: for cw_radar if there is one, and otherwise for array_radar.
"""

from collections.abc import Sequence

import pmt

from ...core.arrays import Samples
from ...core.errors import InputError
from ...core.options import FileName
from ...frontends.modules.receivers import AcRestorer, SingleChannelReceiver
from ...frontends.setups.bistatic import BistaticReceiver
from ...frontends.setups.gain_ranging import GainRanger, RangeStitcher
from ...frontends.setups.harmonic_tag import HarmonicTagReceiver
from ...frontends.setups.motion_compensation import ShakeCanceller, SwayCanceller
from ...frontends.setups.packets import PacketReceiver
from ...frontends.setups.pulsed import PulsedReceiver, PulsedSingleReceiver
from ...frontends.setups.switched import SwitchedArray
from ...frontends.setups.transmitters import TransmitterSplitter
from ..messages import to_pmt
from ..queued import StepBlock

_PORT = "command"


class switched_array(StepBlock):
    """One receiver behind a switch in; an output for each antenna.

    order is "start", "idle" or "unknown". With the last, give the radar no spacing.
    """

    def __init__(
        self,
        samp_rate: float,
        if_freq: float,
        out_rate: float,
        n_antennas: int,
        switch_rate: float,
        order: str,
    ) -> None:
        stage = SwitchedArray(
            samp_rate,
            if_freq,
            out_rate,
            1,
            n_antennas=n_antennas,
            switch_rate=switch_rate,
            order=order,
        )
        super().__init__(stage)


class transmitter_splitter(StepBlock):
    """An input for each receiver; their channels of the first tone, then those of the next."""

    def __init__(
        self,
        samp_rate: float,
        if_freq: float,
        out_rate: float,
        tones_hz: Sequence[float],
        n_receivers: int = 1,
    ) -> None:
        stage = TransmitterSplitter(samp_rate, if_freq, out_rate, n_receivers, tones_hz=tones_hz)
        super().__init__(stage)


class bistatic_receiver(StepBlock):
    """One node's antenna and its reference antenna in; one channel out."""

    def __init__(self, samp_rate: float, out_rate: float, *, transmitter: str = "fixed") -> None:
        super().__init__(BistaticReceiver(samp_rate, 0.0, out_rate, 2, transmitter=transmitter))


class shake_canceller(StepBlock):
    """A hand-held radar's antenna on the person, and that on a wall, in; one channel out."""

    def __init__(self, samp_rate: float, if_freq: float, out_rate: float) -> None:
        super().__init__(ShakeCanceller(samp_rate, if_freq, out_rate, 2))


class sway_canceller(StepBlock):
    """A view of the chest, and one of the "back" or the "abdomen", in; one channel out."""

    def __init__(
        self, samp_rate: float, if_freq: float, out_rate: float, *, view: str = "back"
    ) -> None:
        super().__init__(SwayCanceller(samp_rate, if_freq, out_rate, 2, view=view))


class packet_receiver(StepBlock):
    """A packet radar's I/Q in. empty_room names a recording whose spectrum is subtracted.

    out_rate is 5 below 40 packets a second, and otherwise at most packet_rate and 250.
    """

    def __init__(
        self, samp_rate: float, out_rate: float, packet_rate: float, *, empty_room: FileName = ""
    ) -> None:
        super().__init__(
            PacketReceiver(
                samp_rate, 0.0, out_rate, 1, packet_rate=packet_rate, empty_room=empty_room
            )
        )


class pulsed_receiver(StepBlock):
    """The I/Q of a radar with a gated transmitter in, or with is_real its one mixer's output.

    out_rate is at most pulse_rate.
    """

    def __init__(
        self, samp_rate: float, out_rate: float, pulse_rate: float, *, is_real: bool = False
    ) -> None:
        kind = PulsedSingleReceiver if is_real else PulsedReceiver
        super().__init__(kind(samp_rate, 0.0, out_rate, 1, pulse_rate=pulse_rate))


class gain_ranger(StepBlock):
    """A converter's samples in; they, the offset and the gain out, for range_stitcher.

    The message port "command" gives each new setting, as a dictionary of offset_i, offset_q and
    gain. The hardware must then feed the converter gain * (signal - offset), within latency_s.
    """

    def __init__(
        self,
        samp_rate: float,
        *,
        full_scale: float = 1.0,
        latency_s: float = 0.1,
        max_gain: float = 256.0,
        offset_step: float = 0.0,
    ) -> None:
        stage = GainRanger(samp_rate, full_scale, max_gain, offset_step, latency_s)
        super().__init__(stage)
        self._commands = stage.commands
        self.message_port_register_out(pmt.intern(_PORT))

    def _work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        n = super()._work(inputs, outputs)
        while self._commands:
            offset, gain = self._commands.popleft()
            command = {"offset_i": offset.real, "offset_q": offset.imag, "gain": gain}
            self.message_port_pub(pmt.intern(_PORT), to_pmt(command))
        return n


class range_stitcher(StepBlock):
    """A converter's samples, the offset and the gain in, as gain_ranger gives them."""

    def __init__(
        self, samp_rate: float, out_rate: float, *, full_scale: float = 1.0, latency_s: float = 0.1
    ) -> None:
        super().__init__(
            RangeStitcher(samp_rate, 0.0, out_rate, 3, full_scale=full_scale, latency_s=latency_s)
        )


class harmonic_tag_receiver(StepBlock):
    """A receiver at twice the transmitter's frequency in. Give that frequency to the radar.

    With a baud, each line of text that the tag sends becomes a vitals_marker tag.
    """

    def __init__(
        self, samp_rate: float, if_freq: float, out_rate: float, *, baud: float = 0.0
    ) -> None:
        super().__init__(HarmonicTagReceiver(samp_rate, if_freq, out_rate, 1, baud=baud))


class ac_restorer(StepBlock):
    """AC-coupled I and Q in; one channel out. corners_hz has one for each first-order high-pass."""

    def __init__(self, samp_rate: float, out_rate: float, corners_hz: Sequence[float]) -> None:
        super().__init__(AcRestorer(samp_rate, 0.0, out_rate, 1, corners_hz=_listed(corners_hz)))


class single_channel_receiver(StepBlock):
    """One mixer's real output in; one channel out."""

    def __init__(self, samp_rate: float, out_rate: float, corners_hz: Sequence[float] = ()) -> None:
        stage = SingleChannelReceiver(samp_rate, 0.0, out_rate, 1, corners_hz=_listed(corners_hz))
        super().__init__(stage)


def _listed(corners_hz: Sequence[float]) -> list[float]:
    try:
        return [float(corner_hz) for corner_hz in corners_hz]
    except (TypeError, ValueError):
        raise InputError(f"the corners must be a list like [3.4], got {corners_hz!r}") from None
