"""The blocks of the unusual receivers, which docs/setups.md describes.

All but gain_ranger give one slow channel at out_rate, for cw_radar with an IF of 0.
"""

import pmt

from ..core.arrays import Samples
from ..core.options import FileName
from ..frontends.gain_ranger import GainRanger
from ..frontends.harmonic_tag import HarmonicTagReceiver
from ..frontends.packets import PacketReceiver
from ..frontends.pulsed import PulsedReceiver
from ..frontends.pulsed_single import PulsedSingleReceiver
from ..frontends.range_stitcher import RangeStitcher
from .messages import to_pmt
from .step_block import StepBlock

_PORT = "command"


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
