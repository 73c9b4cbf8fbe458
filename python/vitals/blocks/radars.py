"""The blocks that hold a radar's whole chain, from the radio's samples to records."""

from .. import _native
from ..chain import build
from ..core.arrays import Complex, Samples
from ..core.choices import FALSE_ALARM, check_antennas
from ..core.errors import InputError
from ..core.options import Options
from ..core.signal import Signal
from ..core.sweeps import SweepFormat
from .chain_block import ChainBlock
from .sweep_resampler import sweep_resampler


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
