"""What the steps of all special set-ups share."""

import numpy as np

from ...core.errors import InputError, check_range
from ...core.stage import Step
from ..cw import channel_rate

LOST = complex(np.nan, np.nan)


class SetupStep(Step):
    """Receivers' samples in, and slow channels out.

    Each is made from samp_rate, if_freq, out_rate (0 lets it choose), n_inputs and its own
    keywords.
    """

    learns = True
    is_line = False  # Whether its outputs are the antennas of a line, in order and in phase.
    _reason: str | None = None

    def _tell(self, index: int, reason: str | None) -> None:
        if reason and reason != self._reason:
            self.breaks.append((index, reason))
        self._reason = reason


def settled_rate(out_rate: float, samp_rate: float, if_freq: float = 0.0) -> float:
    """The channels' rate. 0 becomes that of a plain CW radar."""
    usual = channel_rate(samp_rate, if_freq)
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
