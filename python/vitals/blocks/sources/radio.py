"""A radio that transmits or sweeps the tone, as a source of what it receives."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pmt

from ..._native import sfcw_stepper
from ...core.arrays import Complex, Samples
from ...core.errors import InputError, log
from ...core.signal import Signal
from ...core.stage import Step, TaggedStep
from ...core.tags import Tag
from ...frontends.cw import Downconverter
from ...radios.sc16 import Sc16Downconverter, as_complex
from ...radios.setup import Plan, Setup
from ...radios.stream import RadioStream
from ...radios.transceiver import Transceiver
from ...recordings.raw_steps import Steps
from ..messages import tag_value
from ..processing.sweeps import sweep_resampler
from .base import LiveSource, check_duration

_SLACK_S = 1e-5  # A Unix time as one double is rounded.


class RadioSource(LiveSource):
    def __init__(self, setup: Setup, duration_s: float, meta: dict[str, str]) -> None:
        check_duration(duration_s)
        transceiver = Transceiver(setup)
        self._stream = RadioStream(transceiver)
        self.if_freq = transceiver.if_freq
        tuning = {"carrier_hz": transceiver.carrier_hz, "if_freq": transceiver.if_freq}
        signal = Signal.of_receivers(setup.roles, transceiver.samp_rate, **tuning)
        super().__init__(signal, duration_s, meta)
        self._full_scale = self._stream.full_scale
        self._ddc: TaggedStep | None = None

    def start(self) -> bool:
        self._play(self._converted(self._marked(self._stream.start())))
        return super().start()

    def stop(self) -> bool:
        self._stream.stop()
        if self._stream.stop_error:
            self._fail(self._stream.stop_error)
        return super().stop()

    def _take_over(self, steps: Sequence[Step]) -> Sequence[Step]:
        """16-bit samples go from the radio's buffer into a ddc, and are never made complex."""
        if not (self._full_scale and steps and isinstance(steps[0], Downconverter)):
            return steps
        out_rate, width = steps[0].out_rate, self._n_streams
        ddc = Sc16Downconverter(self.samp_rate, self.if_freq, out_rate, width, self._full_scale)
        self._ddc = TaggedStep(ddc)
        self._facts = [Tag("rx_rate", out_rate), Tag("rx_freq", float(self.carrier_hz))]
        self._size_buffers(out_rate)
        return steps[1:]

    def _converted(self, pieces: Iterator[Samples | Tag]) -> Iterator[Samples | Tag]:
        for piece in pieces:
            if self._ddc and (isinstance(piece, Tag) or len(piece)):
                yield from self._ddc.process([piece])
            else:
                yield piece if isinstance(piece, Tag) else as_complex(piece, self._full_scale)


class radio_source(RadioSource):
    """A radio that transmits the tone, as a source of what it receives.

    Transmits a tone at the IF while the flowgraph runs. docs/hardware.md has the details.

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
        # The next block needs only the right ratio of the two.
        if abs((actual := self.if_freq * samp_rate / self.samp_rate) - if_freq) > 1e-4:
            log.warning("the tone is at %.6f Hz; give the next block that as its IF", actual)


class SteppedRadioSource(RadioSource):
    """A radio that sweeps the tone, as a source of one burst for each step.

    It runs ahead through the plan: waiting for each command would slow every step.
    """

    def __init__(self, setup: Setup, duration_s: float, meta: dict[str, str]) -> None:
        check_duration(duration_s)
        super().__init__(setup, 0, meta)
        assert self._stream.sweeper
        self._plan, self.sweep_rate = self._stream.sweeper.plan, self._stream.sweeper.sweep_rate
        self.freqs_hz = self._plan.freqs_hz
        self.signal = self._plan.signal(self.sweep_rate)
        self._last_frame_s = duration_s - 1 / self.sweep_rate if duration_s else np.inf
        self._facts = [fact for fact in self._facts if fact.key != "rx_freq"]
        self.message_port_register_in(pmt.intern("command"))
        self.set_msg_handler(pmt.intern("command"), self._on_command)

    @property
    def _steps(self) -> Steps:
        plan = self._plan
        numbers = plan.start_hz, plan.step_hz, int(plan.n_steps), plan.dwell_s, plan.settle_s
        return Steps(*numbers, self.sweep_rate, plan.n_samples(self.samp_rate))

    def _behind(self) -> list[Any]:
        plan = self._plan
        steps = plan.start_hz, plan.step_hz, plan.n_steps, plan.dwell_s, plan.settle_s
        stepper = sfcw_stepper(self.samp_rate, *steps, self.if_freq, reference=True, style="none")
        return [stepper, sweep_resampler(plan.n_steps, self.sweep_rate)]

    def _on_command(self, message: Any) -> None:
        command = tag_value(message)
        hz = command.get("freq") if isinstance(command, dict) else None
        if not isinstance(hz, int | float):
            self._refuse('a command has no frequency; send {"freq": Hz}')
        elif not np.abs(self.freqs_hz - hz).min() <= self._plan.tolerance_hz:
            self._refuse(f"{hz / 1e6:g} MHz is not in its plan; give both blocks the same plan")

    def _refuse(self, message: str) -> None:
        if self.error is None:
            self._fail(InputError(message))
        self._finish()

    def _marked(self, items: Iterator[Complex | Tag]) -> Iterator[Complex | Tag]:
        return super()._marked(self._until_the_end(items))

    def _until_the_end(self, items: Iterator[Complex | Tag]) -> Iterator[Complex | Tag]:
        """End with the first whole sweep that reaches the time of the last even frame."""
        first_s, sweep_s, n_steps = None, -np.inf, 0
        for item in items:
            if isinstance(item, Tag) and item.key == "rx_time":
                first_s = first_s or sum(item.value)
                if n_steps % len(self.freqs_hz) == 0:
                    if sweep_s >= self._last_frame_s - _SLACK_S:
                        return
                    sweep_s = sum(item.value) - first_s
                n_steps += 1
            yield item


class stepped_radio_source(SteppedRadioSource):
    """Sweeps a tone while the flowgraph runs. docs/range.md has the details.

    The outputs are the antenna and the reference. samp_rate, if_freq and sweep_rate hold what the
    radio made of them, and freqs_hz the steps.
    """

    def __init__(
        self,
        radio: str,
        samp_rate: float,
        start_hz: float,
        step_hz: float,
        n_steps: int,
        dwell_s: float,
        settle_s: float,
        if_freq: float,
        sweep_rate: float,
        *,
        tx_gain_db: float | None = None,
        rx_gain_db: float | None = None,
        duration_s: float = 0.0,
    ) -> None:
        plan = Plan(start_hz, step_hz, n_steps, dwell_s, settle_s, sweep_rate)
        gains = tx_gain_db, rx_gain_db
        setup = Setup(radio, plan.middle_hz, samp_rate, if_freq, *gains, "reference", plan=plan)
        super().__init__(setup, duration_s, {})
        if self.sweep_rate < sweep_rate:
            log.warning(
                "the radio holds only %g sweeps a second; give the next block that as its rate",
                self.sweep_rate,
            )
