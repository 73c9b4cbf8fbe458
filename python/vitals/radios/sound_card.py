"""A radar module's outputs on a sound card: I on the left, and Q on the right."""

import time
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ..core.arrays import Complex
from ..core.errors import InputError, check_range, log
from ..core.findings import Cause
from ..core.tags import SETTINGS, Tag
from .alsa import Capture
from .radio import BUFFER_S, Overflow, RadioError
from .timeline import Timeline

_RETRY_S = 0.5


class SoundCard:
    """Only the device that is named is opened. One that is lost is opened again."""

    def __init__(self, device: str, samp_rate: float, mono: bool) -> None:
        if not device.strip():
            raise InputError("no sound card is named; give one from 'arecord -L', such as hw:1,0")
        check_range("a sound card's sample rate", samp_rate, 1000, 768_000)
        if samp_rate != round(samp_rate):
            raise InputError(f"a sound card's rate is a whole number, like 48000; got {samp_rate}")
        self._device, self._samp_rate, self._width = device.strip(), round(samp_rate), 2 - mono
        self._capture: Capture | None = self._open()

    def start(self) -> Iterator[Complex | Tag]:
        """Chunks of [n, 1], with a Q of 0 if mono, and tags. An empty chunk is a pause."""
        card = {"device": self._device, "samp_rate": self._samp_rate, "channels": self._width}
        yield Tag(SETTINGS, {"sound_card": card})
        yield Tag("rx_time", divmod(time.time(), 1))
        timeline = Timeline(self._samp_rate, 1)
        self._capture = self._capture or self._open()
        while True:
            try:
                frames = self._capture.read()
            except Overflow:
                yield from timeline.interrupt(Cause.OVERFLOW.reason, time.monotonic())
                continue
            except RadioError as error:
                log.warning("%s; trying to reopen it", error)
                yield from self._reopen(timeline)
                continue
            if len(frames):
                q = frames[:, 1:] if self._width > 1 else 0
                samples = (frames[:, :1] + 1j * q).astype(np.complex64)
                yield from timeline.add(samples, time.monotonic())
            else:
                yield from timeline.wait(time.monotonic())
                yield np.empty(0, np.complex64)

    def stop(self) -> None:
        if self._capture:
            self._capture.close()
            self._capture = None

    def _open(self) -> Capture:
        return Capture(self._device, self._samp_rate, self._width)

    def _reopen(self, timeline: Timeline) -> Iterator[Complex | Tag]:
        self.stop()
        while not self._capture:
            for _ in range(round(_RETRY_S / BUFFER_S)):
                yield from timeline.interrupt(Cause.DISCONNECTED.reason, time.monotonic())
                yield np.empty(0, np.complex64)
                time.sleep(BUFFER_S)
            with suppress(RadioError, InputError):
                self._capture = self._open()
        log.warning("the sound card is back")
