"""A radar module's outputs on a sound card, as a source."""

from ...core.signal import Signal
from ...core.tags import Tag
from ...radios.drivers.sound_card import SoundCard
from .base import LiveSource, check_duration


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
