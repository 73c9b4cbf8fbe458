"""Sweeps any radio through a plan, at a rate that it has shown it can hold."""

import math
import time
from dataclasses import replace
from fractions import Fraction
from typing import Any

import numpy as np

from ..core.arrays import Complex
from ..core.errors import InputError
from ..core.findings import Cause
from ..core.signal import resolution_m, unambiguous_range_m
from ..dsp.tone import tone
from .levels import is_clipped
from .radio import Direction, Hopper, Knob, Radio, RadioError, Sweep
from .setup import Plan

HEART_SWEEP_RATE = 10.0  # With fewer sweeps a second there is only breathing,
_BREATH_SWEEP_RATE = 1.5  # and with fewer than this, ordinary breaths could be aliases.

_TRIAL_S, _N_TRIALS = 0.5, 3
_HOPELESS_S = 1.5  # After a sweep this long, no more are tried.
_DUTY = 0.8  # The rest of the time makes up for delays, once the analysis is running too.
_DUTY_FOR_HEART = 0.9  # Less to spare is better than no heart rate.
_TONE_SHARE = 0.5  # Of the reference's power. Noise has one over the number of samples.
_N_TRIES = 10
_GAINS: tuple[tuple[Direction, int], ...] = ("rx", 0), ("rx", 1), ("tx", 0)


class Sweeper:
    """It outlives a connection to the radio. Its times run on from one to the next."""

    def __init__(self, plan: Plan) -> None:
        self.plan = plan
        self.sweep_rate = self._top_rate = 0.0
        self._link: tuple[Radio, Hopper] | None = None
        self._gain_limits = dict.fromkeys(_GAINS, (-math.inf, math.inf))
        self._latest: tuple[float, float] | None = None  # Our time, and the wall clock's.
        self._origin_s = self._due_s = 0.0  # By the hopper's clock.

    @property
    def settings(self) -> dict[str, Any]:
        plan = self.plan
        return {
            "start_hz": plan.start_hz,
            "step_hz": plan.step_hz,
            "n_steps": int(plan.n_steps),
            "dwell_s": plan.dwell_s,
            "settle_s": plan.settle_s,
            "sweep_rate": self.sweep_rate,
            "top_sweep_rate": round(self._top_rate, 2),
            "resolution_m": round(float(resolution_m(plan.freqs_hz)), 4),
            "unambiguous_range_m": round(unambiguous_range_m(plan.freqs_hz), 4),
        }

    def attach(self, radio: Radio, samp_rate: float, turns: Fraction) -> None:
        """Try every step. The first time, also find the sweep rate. This needs no transmitter."""
        n_samples = self.plan.n_samples(samp_rate)
        self._n_settling = self.plan.n_settling(samp_rate)
        self._tone = tone(turns, n_samples - self._n_settling)
        hopper = radio.hopper(n_samples, self.plan.tolerance_hz)
        self._link = radio, hopper
        for hz in self.plan.freqs_hz:
            hopper.add_step(float(hz))
            for place, (low, high) in self._gain_limits.items():
                if (knob := radio.gain(*place)).ranges:
                    self._gain_limits[place] = max(low, knob.low), min(high, knob.high)
        hopper.end_plan()
        if not self.sweep_rate:
            self._choose_rate()

    def detach(self) -> None:
        self._link = None

    def gain(self, direction: Direction, channel: int) -> Knob:
        """With the range that all steps allow."""
        knob = self._linked[0].gain(direction, channel)
        return (
            replace(knob, ranges=[self._gain_limits[direction, channel]]) if knob.ranges else knob
        )

    def loudest(self) -> Complex:
        """For each channel, the samples of the step at which it is fullest."""
        samples = self._listen()
        steps = np.abs(samples).mean(axis=1).argmax(axis=0)
        return np.column_stack([samples[step, :, channel] for channel, step in enumerate(steps)])

    def check_reference(self) -> None:
        """A profile from steps of unknown phase would show echoes that are not there."""
        for _ in range(_N_TRIALS):  # A transmitter may miss a moment.
            if not len(deaf := self._deaf_steps(self._listen())):
                return
        first_mhz = self.plan.freqs_hz[deaf[0]] / 1e6
        raise InputError(
            f"the second receiver hears no tone at {len(deaf)} of {self.plan.n_steps:g} steps, "
            f"from {first_mhz:g} MHz, and a sweep has no range without that reference; feed it "
            "from the transmitter through an attenuator, or use --waveform cw"
        )

    def fault_in(self, sweep: Sweep) -> str | None:
        """Why a sweep cannot be used, if so."""
        samples = sweep.samples[:, self._n_settling :]
        if not np.isfinite(samples).all():
            return Cause.OVERFLOW.reason
        # Each step of each channel is judged alone.
        if is_clipped(samples.transpose(1, 0, 2), stride=1):
            return Cause.RADIO_CLIPPING.reason
        return Cause.NO_REFERENCE.reason if len(self._deaf_steps(samples)) else None

    def flush(self) -> None:
        """Make ready for read()."""
        self._linked[1].begin()
        self._origin_s = self._due_s = self._warm_hopper().now_s()
        if self._latest:
            t_s, wall_s = self._latest
            self._origin_s -= t_s + time.monotonic() - wall_s
        else:
            self._latest = 0.0, time.monotonic()

    def read(self) -> Sweep:
        """The next sweep, when it is due. Its times count from the first."""
        hopper, period_s = self._linked[1], 1 / self.sweep_rate
        hopper.wait_until(self._due_s)
        sweep = hopper.sweep()
        self._due_s = max(self._due_s, sweep.times_s[0] - period_s) + period_s
        times_s = sweep.times_s - self._origin_s
        self._latest = float(times_s[-1]), time.monotonic()
        return sweep._replace(times_s=times_s)

    @property
    def _linked(self) -> tuple[Radio, Hopper]:
        if self._link is None:
            raise RadioError("the radio is closed")
        return self._link

    def _warm_hopper(self) -> Hopper:
        hopper = self._linked[1]
        hopper.wait_until(hopper.now_s() + hopper.warm_up_s)
        return hopper

    def _listen(self) -> Complex:
        hopper = self._warm_hopper()
        for _ in range(_N_TRIES):
            if np.isfinite(samples := hopper.sweep().samples[:, self._n_settling :]).all():
                return samples
        raise RadioError("the radio keeps losing samples; lower --rate, or use a faster connection")

    def _deaf_steps(self, samples: Complex) -> Any:
        reference = samples[:, :, 1]
        tone_power = np.abs((reference * self._tone.conj()).mean(axis=1)) ** 2
        return np.flatnonzero(tone_power <= _TONE_SHARE * reference.var(axis=1) + 1e-12)

    def _choose_rate(self) -> None:
        hopper = self._linked[1]
        ends_s = [hopper.now_s()]
        while len(ends_s) <= _N_TRIALS or ends_s[-1] - ends_s[0] < _TRIAL_S:
            hopper.sweep()
            ends_s.append(hopper.now_s())
            if ends_s[1] - ends_s[0] > _HOPELESS_S:
                break
        self._top_rate = 1 / float(np.median(np.diff(ends_s)))
        if self._top_rate < _BREATH_SWEEP_RATE:
            raise InputError(
                f"this radio reaches {self._top_rate:.2g} sweeps a second, and breathing needs "
                f"{_BREATH_SWEEP_RATE:g}; use fewer --steps, a shorter --dwell, a higher --rate, "
                "or --waveform cw"
            )
        held = max(_BREATH_SWEEP_RATE, math.floor(10 * _DUTY * self._top_rate) / 10)
        if _DUTY_FOR_HEART * self._top_rate >= HEART_SWEEP_RATE:
            held = max(held, HEART_SWEEP_RATE)
        self.sweep_rate = min(float(self.plan.sweep_rate), held)
