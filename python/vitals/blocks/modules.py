"""The blocks for a radar module with audio outputs."""

from collections.abc import Sequence

from ..core.errors import InputError
from ..frontends.ac_restorer import AcRestorer
from ..frontends.single_channel import SingleChannelReceiver
from .step_block import StepBlock


class ac_restorer(StepBlock):
    """AC-coupled I and Q in; one channel out. corners_hz has one for each first-order high-pass."""

    def __init__(self, samp_rate: float, out_rate: float, corners_hz: Sequence[float]) -> None:
        super().__init__(AcRestorer(samp_rate, 0.0, out_rate, 1, corners_hz=_listed(corners_hz)))


class single_channel_receiver(StepBlock):
    """One mixer's real output in; one channel out, which is withheld near a null point."""

    def __init__(self, samp_rate: float, out_rate: float, corners_hz: Sequence[float] = ()) -> None:
        stage = SingleChannelReceiver(samp_rate, 0.0, out_rate, 1, corners_hz=_listed(corners_hz))
        super().__init__(stage)


def _listed(corners_hz: Sequence[float]) -> list[float]:
    try:
        return [float(corner_hz) for corner_hz in corners_hz]
    except (TypeError, ValueError):
        raise InputError(f"the corners must be a list like [3.4], got {corners_hz!r}") from None
