"""The blocks that turn slow channels, sweeps or a camera's colours into readings."""

from numpy.typing import ArrayLike

from ..camera.footage import camera_signal
from ..chain import build
from ..core.arrays import Complex
from ..core.choices import FALSE_ALARM, check_antennas
from ..core.options import Calibrations, Options
from ..core.signal import Signal
from ..core.sweeps import SweepFormat
from .chain_block import RecordPublisher


class vital_signs(RecordPublisher):
    """One slow complex channel in; records out of the message port "records"."""

    def __init__(
        self,
        samp_rate: float,
        carrier_hz: float = 0.0,
        *,
        method: str = "beats",
        centre_method: str = "circle",
    ) -> None:
        signal = Signal("channels", samp_rate, 1, carrier_hz)
        super().__init__(build(signal, Options(method, centre_method=centre_method)))


class array_vital_signs(RecordPublisher):
    """Vectors of slow complex channels in; records out of the message port "records".

    Angles need carrier_hz and spacing_m, each of which is 0 if unknown. correction, from an
    array calibration, multiplies each channel. docs/arrays.md describes the rest.
    """

    def __init__(
        self,
        samp_rate: float,
        n_antennas: int,
        carrier_hz: float = 0.0,
        *,
        spacing_m: float = 0.0,
        separation: str = "joint",
        false_alarm: float = FALSE_ALARM,
        method: str = "beats",
        centre_method: str = "circle",
        correction: Complex | None = None,
    ) -> None:
        check_antennas(n_antennas)
        signal = Signal("channels", samp_rate, n_antennas, carrier_hz, vlen=n_antennas)
        options = Options(
            method,
            centre_method=centre_method,
            correction=correction,
            spacing_m=spacing_m,
            separation=separation,
            false_alarm=false_alarm,
        )
        super().__init__(build(signal, options))


class sweep_vital_signs(RecordPublisher):
    """Evenly timed vectors of channels x steps in; records out of the message port "records".

    correction, from a range calibration, multiplies each step.
    """

    def __init__(
        self,
        freqs_hz: ArrayLike,
        sweep_rate: float,
        n_channels: int = 1,
        *,
        method: str = "beats",
        centre_method: str = "circle",
        correction: Complex | None = None,
    ) -> None:
        signal = Signal.of_sweeps(SweepFormat.of_sweeps(freqs_hz, sweep_rate, n_channels))
        options = Options(method, centre_method=centre_method, correction=correction)
        super().__init__(build(signal, options))


class camera_vital_signs(RecordPublisher):
    """The vectors of a camera_source in; records out of the message port "records".

    has_other says that they hold a second region. The rest is as for analyze_colours().
    """

    def __init__(
        self,
        *,
        pulse: str = "auto",
        method: str = "beats",
        ratio_colours: str = "rb",
        calibrations: Calibrations = (),
        experimental_constants: bool = False,
        has_other: bool = False,
    ) -> None:
        options = Options(
            method,
            pulse=pulse,
            ratio_colours=ratio_colours,
            camera_calibrations=calibrations,
            experimental_constants=experimental_constants,
        )
        super().__init__(build(camera_signal(bool(has_other)), options))
