"""What the stages of all special set-ups share."""

from abc import ABC, abstractmethod
from collections import deque

import numpy as np

from .._native import kernel
from ..core.arrays import Complex, Samples
from ..core.errors import InputError, check_range
from .cw import CwFrontEnd

LOST = complex(np.nan, np.nan)


class SetupStage(ABC):
    """Receivers' samples as [n, n_inputs] in; slow channels as [m, n_outputs] out.

    Output k belongs to the time k / out_rate. Every stage is made from samp_rate, if_freq,
    out_rate (0 lets it choose), n_inputs and its own keywords.
    """

    is_real = False  # Whether its inputs are.
    is_line = False  # Whether its outputs are the antennas of a line, in order and in phase.

    def __init__(self, samp_rate: float, out_rate: float, n_inputs: int, n_outputs: int) -> None:
        self.samp_rate, self.out_rate = float(samp_rate), float(out_rate)
        self.n_inputs, self.n_outputs = n_inputs, n_outputs
        # The output at which the stage began to withhold its channels, and why.
        self.breaks: deque[tuple[int, str]] = deque(maxlen=4096)
        # The output at which something happened that deserves a marker record, and its label.
        self.markers: deque[tuple[int, str]] = deque(maxlen=4096)
        self._reason: str | None = None

    @abstractmethod
    def process(self, samples: Samples) -> Complex:
        """Return the outputs that these samples complete. NaN is a lost sample."""

    def _tell(self, index: int, reason: str | None) -> None:
        if reason and reason != self._reason:
            self.breaks.append((index, reason))
        self._reason = reason


class Tuner:
    """A down-converter for each column."""

    def __init__(self, samp_rate: float, if_freq: float, out_rate: float, width: int) -> None:
        is_needed = if_freq or out_rate != samp_rate
        self._ddcs = [kernel.ddc(samp_rate, if_freq, out_rate) for _ in range(width) if is_needed]

    def process(self, samples: Complex) -> Complex:
        if not self._ddcs:
            return samples.astype(np.complex64)
        return np.column_stack([d.process(x) for d, x in zip(self._ddcs, samples.T, strict=True)])


def settled_rate(out_rate: float, samp_rate: float, if_freq: float = 0.0) -> float:
    """The channels' rate. 0 becomes that of a plain CW radar."""
    usual = CwFrontEnd(samp_rate, if_freq).channel_rate
    if out_rate:
        check_range("the output rate", out_rate, 5, min(samp_rate, 10_000))
    return out_rate or usual


def check_no_if(if_freq: float) -> None:
    if if_freq:
        raise InputError(
            f"this set-up is for a receiver that mixes straight to zero, and the IF is "
            f"{if_freq:g} Hz; set it to 0"
        )


def check_inputs(n_inputs: int, wanted: int, wiring: str) -> None:
    if n_inputs != wanted:
        raise InputError(
            f"this set-up takes {wiring}, and the number of channels is {n_inputs}; "
            "record it that way, or choose another set-up"
        )
