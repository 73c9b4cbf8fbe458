"""Keeps a feed's sample count going while it is quiet or lost."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress

import numpy as np

from ...core.arrays import Samples
from ...core.errors import InputError, log
from ...core.findings import Cause
from ...core.signal import Signal
from ...core.tags import GAP, Tag
from ..radio import BUFFER_S
from .decoders import Decoder
from .ports import Port

_QUIET_S = 2.0  # Programs send in bursts, so a shorter pause loses nothing.
_FIRST_WAIT_S = 5.0
_TIMED_S = 20.0
_RATE_ERROR = 0.02, 0.1  # What deserves a warning, and what would make the rates wrong.
_REPLAY = 2.0  # Samples that come this much too fast are a recording.


class Feed:
    """Time starts with the first sample. Only a pause is measured by the wall clock."""

    def __init__(
        self,
        open_port: Callable[[], Port],
        make_decoder: Callable[[], Decoder],
        signal: Signal,
        checks_rate: bool,
    ) -> None:
        self._open_port, self._make_decoder, self._signal = open_port, make_decoder, signal
        self._checks_rate = checks_rate
        self._port: Port | None = open_port()
        self._decoder = make_decoder()

    def start(self) -> Iterator[Samples | Tag]:
        """Chunks of [n, 1], and tags. An empty chunk is a pause."""
        with suppress(EOFError):
            yield from self._pieces()

    def stop(self) -> None:
        if self._port:
            self._port.close()
            self._port = None

    def _pieces(self) -> Iterator[Samples | Tag]:
        pause, started_s = np.empty(0, self._signal.dtype), time.monotonic()
        while not len(samples := self._read()):
            yield pause
            if time.monotonic() - started_s > _FIRST_WAIT_S:
                log.warning("no samples have come from %s yet; waiting", self._signal.name)
                started_s = np.inf
        yield Tag("rx_time", divmod(time.time(), 1))
        since_s, n_since = time.monotonic(), -len(samples)
        while True:
            yield (samples.real if self._signal.is_real else samples)[:, None]
            self._check_rate(n_since := n_since + len(samples), time.monotonic() - since_s)
            # The wait is timed from here, so that a slow reader does not pass for a quiet sender.
            heard_s, n_lost = time.monotonic(), 0
            while not len(samples := self._read()):
                if (quiet_s := time.monotonic() - heard_s) > _QUIET_S:
                    yield from [Tag(GAP, Cause.QUIET_FEED.reason)] * (not n_lost)
                    n = round(quiet_s * self._signal.rate_hz) - n_lost
                    yield np.broadcast_to(np.array(np.nan, self._signal.dtype), (n, 1))
                    n_lost += n
                yield pause
            if n_lost:
                since_s, n_since = time.monotonic(), -len(samples)

    def _read(self) -> Samples:
        data = b""
        try:
            if self._port is None:
                time.sleep(BUFFER_S)
                with suppress(OSError):
                    self._port, self._decoder = self._open_port(), self._make_decoder()
            else:
                data = self._port.read()
        except OSError as error:
            log.warning("%s is lost (%s); trying to reopen it", self._signal.name, error)
            self.stop()
        return self._decoder.decode(data)

    def _check_rate(self, n_samples: int, duration_s: float) -> None:
        """A microcontroller's loop often runs slower than its author thinks."""
        if not self._checks_rate or duration_s < _TIMED_S:
            return
        self._checks_rate, rate = False, n_samples / duration_s
        error = abs(rate / self._signal.rate_hz - 1) * (rate < _REPLAY * self._signal.rate_hz)
        words = f"{rate:.4g} samples come a second, not {self._signal.rate_hz:g}; give that rate"
        if error > _RATE_ERROR[1]:
            raise InputError(words)
        if error > _RATE_ERROR[0]:
            log.warning("%s", words)
