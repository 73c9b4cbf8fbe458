"""Reads a radio without end, and reopens it when it is lost."""

import atexit
import queue
import threading
import time
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from ..core.arrays import Samples
from ..core.errors import log
from ..core.findings import Cause
from ..core.tags import SETTINGS, Tag
from .guardian.link import TAKEN
from .radio import BUFFER_S, Overflow, RadioError, Sweep
from .timeline import SweepTimeline, Timeline
from .transceiver import LOST, Transceiver

_ABANDONED_S = 10.0
_RETRY_S = 0.5
_QUEUE_S = 1.0

Item = Samples | Sweep | Tag | str | Exception  # A string is the reason for a break.


class RadioStream:
    """A thread does everything that can block on the radio, and alone touches it."""

    def __init__(self, transceiver: Transceiver) -> None:
        self._transceiver = transceiver
        self.sweeper = transceiver.sweeper
        self._is_real_time = transceiver.radio.is_real_time
        self.full_scale = transceiver.radio.full_scale
        self._stopping = transceiver.stopping
        self._thread: threading.Thread | None = None
        self.stop_error: Exception | None = None
        atexit.register(self.stop)

    def start(self) -> Iterator[Samples | Tag]:
        """Transmit, and return chunks and tags. An empty chunk means that nothing came in time.

        A chunk may be SC16, unless it is lost or is a step of a sweep.
        """
        item_rate = max(1 / BUFFER_S, self.sweeper.sweep_rate if self.sweeper else 0)
        self._items: queue.Queue[tuple[float, Item]] = queue.Queue(round(_QUEUE_S * item_rate))
        self._stopping.clear()
        self._thread = threading.Thread(target=self._run, name="radio", daemon=True)
        self._thread.start()
        return self._chunks()

    def stop(self) -> None:
        """Return once the transmitter is off."""
        if self._thread:
            self._stopping.set()
            self._thread.join()
        else:
            self._shut_down()

    def _run(self) -> None:
        try:
            self._transceiver.start()
            self._put(Tag(SETTINGS, {"radio": self._transceiver.settings}))
            if not self.sweeper:  # Each step has its own.
                self._put(Tag("rx_time", divmod(time.time(), 1)))
            while not self._stopping.is_set():
                self._put(self._read())
        except Exception as error:
            self._shut_down()
            self._put(error)
        finally:
            self._shut_down()

    def _shut_down(self) -> None:
        if self.stop_error is None:
            try:
                self._transceiver.stop()
            except LOST as error:
                self.stop_error = error

    def _read(self) -> Item:
        try:
            samples = self.sweeper.read() if self.sweeper else self._transceiver.radio.receive()
            self._transceiver.check_tone()
            return samples
        except Overflow:
            return Cause.OVERFLOW.reason
        except LOST as error:
            log.warning(
                "the radio is lost (%s); trying to reopen it", self._transceiver.lapse or error
            )
        self._put(Cause.DISCONNECTED.reason)
        self._transceiver.drop()
        while not self._stopping.wait(_RETRY_S):
            if self._transceiver.lapse == TAKEN:
                raise RadioError(f"{TAKEN}; run one at a time")
            with suppress(*LOST):
                self._transceiver.start()
                log.warning("the radio is back")
                break
        return Cause.DISCONNECTED.reason

    def _put(self, item: Item) -> None:
        stamped = time.monotonic(), item
        while not self._stopping.is_set():
            with suppress(queue.Full):
                return self._items.put(stamped, timeout=BUFFER_S)
            # An exception in someone's Python block hangs a flowgraph without stopping it.
            is_abandoned = time.monotonic() - stamped[0] > _ABANDONED_S
            if is_abandoned and self._is_real_time and not isinstance(item, Exception):
                raise RadioError("nothing takes the radio's samples, so it was switched off")

    def _chunks(self) -> Iterator[Samples | Tag]:
        samp_rate, width = self._transceiver.samp_rate, len(self._transceiver.setup.roles)
        timeline: Any = (
            SweepTimeline(self.sweeper, samp_rate)
            if self.sweeper
            else Timeline(samp_rate, width, self.full_scale)
        )
        while True:
            try:
                at_s, item = self._items.get(timeout=BUFFER_S)
            except queue.Empty:
                if self._is_real_time:
                    yield from timeline.wait(time.monotonic())
                yield np.empty(0, np.complex64)
                continue
            if isinstance(item, Exception):
                raise item
            if isinstance(item, Tag):
                yield item
            elif isinstance(item, str):
                yield from timeline.interrupt(item, at_s)
            else:
                yield from timeline.add(item, at_s)
