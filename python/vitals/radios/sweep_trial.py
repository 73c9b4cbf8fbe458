"""Finds how fast a radio sweeps, and a plan that is fast enough for the heart. No tone is sent."""

import logging
import math
from dataclasses import replace
from typing import NamedTuple

from ..core.errors import InputError, log
from .radio import Radio
from .setup import Plan, Setup
from .sweeper import HEART_SWEEP_RATE
from .transceiver import Transceiver

_FEWEST_STEPS = 8
_SPARE = 1.25  # No two trials give the same rate.


class Trial(NamedTuple):
    setup: Setup
    n_steps: int
    sweep_rate: float  # What the radio holds while its samples are analysed.
    top_sweep_rate: float


def can_sweep(radio: Radio, setup: Setup) -> bool:
    return bool(setup.n_tx and radio.n_tx and radio.is_full_duplex and radio.n_rx > 1)


def try_sweeps(setup: Setup) -> list[Trial]:
    """The default plan, and then shorter ones while they are too slow. The radio must be free.

    Raises what a Transceiver does, if even the shortest is refused.
    """
    try:
        trials = [_trial(setup, Plan())]
    except InputError:
        return [_trial(setup, Plan(n_steps=_FEWEST_STEPS))]
    while (last := trials[-1]).sweep_rate < HEART_SWEEP_RATE and last.n_steps > _FEWEST_STEPS:
        n_steps = math.floor(last.n_steps * last.sweep_rate / HEART_SWEEP_RATE / _SPARE)
        trials.append(_trial(setup, Plan(n_steps=max(_FEWEST_STEPS, n_steps))))
    return trials


def _trial(cw: Setup, plan: Plan) -> Trial:
    setup = replace(cw, plan=plan, carrier_hz=plan.middle_hz, rx2="reference")
    setup = replace(setup, cancel_leakage=False, rx_gain_db=None)
    log.addFilter(_is_error)  # Its warnings are for someone who goes on to transmit.
    try:
        transceiver = Transceiver(setup)
    finally:
        log.removeFilter(_is_error)
    transceiver.stop()
    assert transceiver.sweeper
    found = transceiver.sweeper.settings
    return Trial(setup, found["n_steps"], found["sweep_rate"], found["top_sweep_rate"])


def _is_error(record: logging.LogRecord) -> bool:
    return record.levelno >= logging.ERROR
