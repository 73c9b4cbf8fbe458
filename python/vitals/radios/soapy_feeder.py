"""SoapySDR has no cyclic buffer, so a thread writes the cycle over and over."""

import threading
import time
from typing import Any

import numpy as np

from ..core.arrays import Complex
from .radio import BUFFER_S, Overflow, RadioError

_TIMEOUT_US = 100_000


class Feeder:
    def __init__(self, soapy: Any, device: Any, stream: Any, cycle: Complex, size: int) -> None:
        self._soapy, self._device, self._stream = soapy, device, stream
        self._rows = np.tile(cycle.T, -(-size // len(cycle))).astype(np.complex64, order="C")
        self._stopping = threading.Event()
        self._error: str | None = None
        self._slipped_at = -np.inf
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def check(self) -> None:
        """A slip shifts the tone's phase, in samples that may not have been read yet."""
        if self._error:
            raise RadioError(f"transmitting failed: {self._error}")
        if time.monotonic() - self._slipped_at < 2 * BUFFER_S:
            raise Overflow

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join()

    def _run(self) -> None:
        try:
            self._feed()
        except RuntimeError as error:
            self._error = str(error)

    def _feed(self) -> None:
        done, size = 0, self._rows.shape[1]
        while not self._stopping.is_set():
            rests = [row[done:] for row in self._rows]
            n = self._device.writeStream(
                self._stream, rests, size - done, timeoutUs=_TIMEOUT_US
            ).ret
            if n < 0 and n not in (self._soapy.SOAPY_SDR_TIMEOUT, self._soapy.SOAPY_SDR_UNDERFLOW):
                raise RuntimeError(self._soapy.errToStr(n))
            done = (done + max(n, 0)) % size
            status = n if done else self._device.readStreamStatus(self._stream, timeoutUs=0).ret
            if self._soapy.SOAPY_SDR_UNDERFLOW in (n, status):
                self._slipped_at = time.monotonic()
