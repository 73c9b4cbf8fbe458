"""The whole stepped-frequency chain as one block."""

from gnuradio import gr

from .. import _native
from ..core.arrays import Complex
from ..core.errors import InputError
from .composite import Composite
from .sweep_resampler import sweep_resampler
from .sweep_vital_signs import sweep_vital_signs
from .vital_signs import PORT

COMMAND_PORT = "command"


class sfcw_radar(Composite):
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
        width = 1 + reference
        super().__init__(width, gr.sizeof_gr_complex)
        plan = samp_rate, start_hz, step_hz, n_steps, dwell_s, settle_s, if_freq, reference, style
        try:
            self.stepper = _native.sfcw_stepper(
                *plan, min_hz=min_hz, max_hz=max_hz, timeout_s=timeout_s
            )
        except ValueError as error:
            raise InputError(str(error)) from error
        if sweep_rate > 1.01 * self.stepper.sweep_rate():
            raise InputError(
                f"the plan allows at most {self.stepper.sweep_rate():.4g} sweeps a second, but "
                f"sweep_rate is {sweep_rate:g}; lower it, or use fewer or shorter steps"
            )
        resampler = sweep_resampler(n_steps, sweep_rate)
        signs = sweep_vital_signs(
            self.stepper.frequencies_hz(),
            sweep_rate,
            method=method,
            centre_method=centre_method,
            correction=correction,
        )
        self._python_blocks += [resampler, signs]

        for port in range(width):
            self.connect((self, port), (self.stepper, port))
        self.connect(self.stepper, resampler, signs)
        self._expose(self.stepper, COMMAND_PORT)
        self._expose(signs, PORT)
