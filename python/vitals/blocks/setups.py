"""The blocks of the special set-ups, which docs/setups.md describes.

Each takes receivers' complex samples, and gives slow channels at out_rate with the tone at zero:
for cw_radar if there is one, and otherwise for array_radar.
"""

from collections.abc import Sequence

from ..frontends.bistatic import BistaticReceiver
from ..frontends.shake import ShakeCanceller
from ..frontends.sway import SwayCanceller
from ..frontends.switched import SwitchedArray
from ..frontends.transmitters import TransmitterSplitter
from .step_block import StepBlock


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
