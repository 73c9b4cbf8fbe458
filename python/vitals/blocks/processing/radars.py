"""The blocks that hold a whole chain, and give its records."""

from numpy.typing import ArrayLike

from ... import _native
from ...camera.footage import camera_signal
from ...chain import build
from ...core.arrays import Complex, Samples
from ...core.choices import FALSE_ALARM, GAIT_METHODS, check_antennas
from ...core.errors import InputError
from ...core.options import Calibrations, Options
from ...core.signal import ChirpFormat, Signal, SweepFormat
from ..chain_block import ChainBlock
from .sweeps import sweep_resampler


class cw_radar(ChainBlock):
    """A radio's samples in; records out of the message port "records".

    carrier_hz is 0 if unknown. With reference, a second input takes a sample of the transmitter,
    which corrects the phase and is the psns method's loopback. Without, loopback may be an array
    of the transmitter alone, recorded like the input. start_utc goes into the run record.
    """

    def __init__(
        self,
        samp_rate: float,
        carrier_hz: float = 0.0,
        if_freq: float = 0.0,
        *,
        is_real: bool = False,
        reference: bool = False,
        method: str = "beats",
        centre_method: str = "circle",
        loopback: Samples | None = None,
        start_utc: str | None = None,
    ) -> None:
        tuning = carrier_hz, if_freq, is_real, bool(reference)
        signal = Signal("cw", samp_rate, 1, *tuning, start_utc=start_utc)
        super().__init__(
            build(signal, Options(method, centre_method=centre_method, loopback=loopback))
        )


class array_radar(ChainBlock):
    """An input for each antenna, in their order along the line; records out of "records".

    With reference, one more input takes a sample of the transmitter, which corrects the phase.
    The other keywords are those of array_vital_signs and cw_radar.
    """

    def __init__(
        self,
        samp_rate: float,
        n_antennas: int,
        carrier_hz: float = 0.0,
        if_freq: float = 0.0,
        *,
        spacing_m: float = 0.0,
        is_real: bool = False,
        reference: bool = False,
        separation: str = "joint",
        false_alarm: float = FALSE_ALARM,
        method: str = "beats",
        centre_method: str = "circle",
        correction: Complex | None = None,
        start_utc: str | None = None,
    ) -> None:
        check_antennas(n_antennas)
        tuning = carrier_hz, if_freq, is_real, bool(reference)
        signal = Signal("cw", samp_rate, n_antennas, *tuning, start_utc=start_utc)
        options = Options(
            method,
            centre_method=centre_method,
            correction=correction,
            spacing_m=spacing_m,
            separation=separation,
            false_alarm=false_alarm,
        )
        super().__init__(build(signal, options))


class sfcw_radar(ChainBlock):
    """A radio's samples in; tuning commands out of "command", and records out of "records".

    The plan is that of sfcw_stepper. sweep_rate is the even rate at which sweeps are analysed;
    make it about what the radio reaches, which stepper.sweep_rate() measures.
    """

    def __init__(
        self,
        samp_rate: float,
        start_hz: float,
        step_hz: float,
        n_steps: int,
        dwell_s: float,
        settle_s: float,
        sweep_rate: float,
        if_freq: float = 0.0,
        *,
        reference: bool = False,
        style: str = "vitals",
        min_hz: float = 0.0,
        max_hz: float = 1e12,
        timeout_s: float = 1.0,
        method: str = "beats",
        centre_method: str = "circle",
        correction: Complex | None = None,
    ) -> None:
        plan = samp_rate, start_hz, step_hz, n_steps, dwell_s, settle_s, if_freq, reference, style
        try:
            stepper = _native.sfcw_stepper(*plan, min_hz=min_hz, max_hz=max_hz, timeout_s=timeout_s)
        except ValueError as error:
            raise InputError(str(error)) from error
        if sweep_rate > 1.01 * stepper.sweep_rate():
            raise InputError(
                f"the plan allows at most {stepper.sweep_rate():.4g} sweeps a second, but "
                f"sweep_rate is {sweep_rate:g}; lower it, or use fewer or shorter steps"
            )
        sweeps = Signal.of_sweeps(SweepFormat.of_sweeps(stepper.frequencies_hz(), sweep_rate))
        chain = build(sweeps, Options(method, centre_method=centre_method, correction=correction))
        bursts = Signal("cw", samp_rate, has_reference=bool(reference))
        super().__init__(chain, bursts, [stepper, sweep_resampler(n_steps, sweep_rate)])
        self.stepper = stepper
        self._expose(stepper, "command")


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


class vital_signs(ChainBlock):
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


class array_vital_signs(ChainBlock):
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


class sweep_vital_signs(ChainBlock):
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


class fmcw_vital_signs(ChainBlock):
    """Evenly timed vectors of chirps x channels x samples in; records out of the port "records".

    start_hz is the frequency at a chirp's first sample. The rest is as for analyze_chirps().
    """

    def __init__(
        self,
        start_hz: float,
        slope_hz_s: float,
        adc_rate_hz: float,
        n_samples: int,
        frame_rate_hz: float,
        n_channels: int = 1,
        n_chirps: int = 1,
        *,
        is_real: bool = False,
        if_freq: float = 0.0,
        conjugate: bool | None = None,
        method: str = "beats",
        centre_method: str = "circle",
        correction: Complex | None = None,
    ) -> None:
        frame = (start_hz, slope_hz_s, adc_rate_hz), n_samples, frame_rate_hz, n_channels
        form = ChirpFormat.of_ramp(
            *frame, n_chirps=n_chirps, is_real=bool(is_real), if_freq=if_freq, conjugate=conjugate
        )
        options = Options(method, centre_method=centre_method, correction=correction)
        super().__init__(build(Signal.of_sweeps(form), options))


class profile_vital_signs(ChainBlock):
    """Evenly timed vectors of channels x range bins in; records out of the port "records".

    carrier_hz is 0 if unknown.
    """

    def __init__(
        self,
        ranges_m: ArrayLike,
        frame_rate_hz: float,
        carrier_hz: float = 0.0,
        n_channels: int = 1,
        *,
        method: str = "beats",
        centre_method: str = "circle",
    ) -> None:
        form = SweepFormat.of_profiles(ranges_m, frame_rate_hz, carrier_hz, n_channels)
        super().__init__(
            build(Signal.of_sweeps(form), Options(method, centre_method=centre_method))
        )


class camera_vital_signs(ChainBlock):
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
