"""The blocks that turn a radar's signal into walks."""

from numpy.typing import ArrayLike

from ..chain import build
from ..core.arrays import Complex
from ..core.choices import GAIT_METHODS
from ..core.options import Options
from ..core.signal import Signal
from ..core.sweeps import SweepFormat
from .chain_block import ChainBlock


class gait_radar(ChainBlock):
    """A CW radio's samples in, an input for each antenna; records out of the port "records".

    With reference, one more input takes a sample of the transmitter, which corrects the phase.
    tracks and components add those records after each walk, and method finds the components.
    """

    def __init__(
        self,
        samp_rate: float,
        carrier_hz: float,
        if_freq: float = 0.0,
        *,
        n_antennas: int = 1,
        is_real: bool = False,
        reference: bool = False,
        tracks: bool = False,
        components: bool = False,
        method: str = GAIT_METHODS[0],
    ) -> None:
        signal = Signal("cw", samp_rate, n_antennas, carrier_hz, if_freq, is_real, bool(reference))
        options = Options(method, gait=True, tracks=tracks, components=components)
        super().__init__(build(signal, options))


class sweep_gait(ChainBlock):
    """Evenly timed vectors of channels x steps in; records out of the message port "records".

    correction, from a range calibration, multiplies each step. The rest is as for gait_radar.
    """

    def __init__(
        self,
        freqs_hz: ArrayLike,
        sweep_rate: float,
        n_channels: int = 1,
        *,
        correction: Complex | None = None,
        tracks: bool = False,
        components: bool = False,
        method: str = GAIT_METHODS[0],
    ) -> None:
        signal = Signal.of_sweeps(SweepFormat.of_sweeps(freqs_hz, sweep_rate, n_channels))
        options = Options(
            method, correction=correction, gait=True, tracks=tracks, components=components
        )
        super().__init__(build(signal, options))
