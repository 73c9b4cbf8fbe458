"""The blocks for a radar module on a sound card, which docs/setups.md describes."""

from collections.abc import Sequence

from ..core.errors import InputError
from ..core.signal import Signal
from ..core.tags import Tag
from ..frontends.ac_restorer import AcRestorer
from ..frontends.single_channel import SingleChannelReceiver
from ..radios.sound_card import SoundCard
from .live_source import LiveSource, check_duration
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


class SoundCardSource(LiveSource):
    def __init__(
        self, device: str, signal: Signal, duration_s: float, meta: dict[str, str]
    ) -> None:
        check_duration(duration_s)
        self._card = SoundCard(device, signal.rate_hz, signal.is_real)
        super().__init__(signal, duration_s, meta)

    def start(self) -> bool:
        items = self._marked(self._card.start())
        self._play(x if isinstance(x, Tag) or not self.signal.is_real else x.real for x in items)
        return super().start()

    def stop(self) -> bool:
        self._card.stop()
        return super().stop()


class sound_card_source(SoundCardSource):
    """An ALSA device's left and right as I and Q, or with mono its left alone as floats."""

    def __init__(
        self, device: str, samp_rate: float, *, mono: bool = False, duration_s: float = 0.0
    ) -> None:
        super().__init__(device, Signal("cw", samp_rate, is_real=bool(mono)), duration_s, {})


def _listed(corners_hz: Sequence[float]) -> list[float]:
    try:
        return [float(corner_hz) for corner_hz in corners_hz]
    except (TypeError, ValueError):
        raise InputError(f"the corners must be a list like [3.4], got {corners_hz!r}") from None
