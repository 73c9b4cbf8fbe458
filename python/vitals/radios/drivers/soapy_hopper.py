"""Steps a SoapySDR radio. Its queues hold old samples, and there are two ways past them."""

import time
from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np

from ...core.arrays import Complex
from ...core.errors import InputError
from ..radio import Cancelled, Radio, RadioError, StepwiseHopper, Sweep

_TIMEOUT_S = 0.1
_DEAD_S = 1.5
_MOST_READ = 2**15
_LONG_TUNING_S = 0.012  # A B210 queues 16 ms of two channels, at 1 MS/s.


class Inlet:
    """The receive stream of two channels, a packet at a time."""

    def __init__(self, soapy: Any, device: Any, stream: Any, check: Callable[[], None]) -> None:
        self._soapy, self._device, self._stream = soapy, device, stream
        self.check_transmitter = check
        self._rows = np.empty((2, _MOST_READ), np.complex64)
        self._waited_s = 0.0
        self.time_ns: int | None = None  # Of the last packet, if it is stamped.
        self.has_overflowed = False

    def clock_ns(self) -> int:
        return self._device.getHardwareTime()

    def clock_lag(self) -> int:
        """At most, in samples. A LimeSDR's clock is the stamp of the last packet that has come."""
        is_lime = self._device.getHardwareKey().startswith("Lime")
        return 2 * self._device.getStreamMTU(self._stream) if is_lime else 0

    def has_time(self) -> bool:
        if not self._device.hasHardwareTime():
            return False
        stamps_ns: list[int | None] = []
        while len(stamps_ns) < 2:
            if len(self.read(_TIMEOUT_S)):
                stamps_ns.append(self.time_ns)
        if self.time_ns is not None and stamps_ns[0] == self.time_ns:
            # That is a bladeRF, whose queue also outlasts a restart.
            raise InputError(
                "this radio's driver does not time the samples of two channels, so the steps of "
                "a sweep cannot be told apart; use --waveform cw, or another radio"
            )
        return stamps_ns[0] is not None

    def read(self, timeout_s: float) -> Complex:
        """Empty if nothing came in time. The next read overwrites it."""
        began_s = time.monotonic()
        result = self._poll(timeout_s)
        if result.ret > 0:
            self._waited_s = 0.0
            self.time_ns = result.timeNs if result.flags & self._soapy.SOAPY_SDR_HAS_TIME else None
            return self._rows[:, : result.ret].T
        # A pause of this program is not held against the radio.
        self._waited_s += min(time.monotonic() - began_s, 2 * _TIMEOUT_S)
        self.has_overflowed |= result.ret == self._soapy.SOAPY_SDR_OVERFLOW
        harmless = 0, self._soapy.SOAPY_SDR_TIMEOUT, self._soapy.SOAPY_SDR_OVERFLOW
        if result.ret not in harmless or self._waited_s > _DEAD_S:
            raise RadioError(f"receiving failed: {self._soapy.errToStr(result.ret)}")
        return self._rows[:, :0].T

    def pause(self) -> None:
        """Stop the stream, and empty its queue."""
        self._switch(self._device.deactivateStream)
        deadline_s = time.monotonic() + _DEAD_S
        while (code := self._poll(1e-3).ret) > 0 or code == self._soapy.SOAPY_SDR_OVERFLOW:
            if time.monotonic() > deadline_s:
                raise RadioError("its stream neither stops nor tells the time, so it cannot sweep")

    def resume(self) -> None:
        self._switch(self._device.activateStream)
        self.has_overflowed = False

    def _switch(self, call: Callable[[Any], int]) -> None:
        if code := call(self._stream):
            raise RadioError(f"RX does not restart: {self._soapy.errToStr(code)}")

    def _poll(self, timeout_s: float) -> Any:
        return self._device.readStream(
            self._stream, list(self._rows), _MOST_READ, timeoutUs=round(1e6 * timeout_s)
        )


class SoapyHopper(StepwiseHopper):
    warm_up_s = 0.4

    def __init__(self, radio: Radio, n_samples: int, tolerance_hz: float, inlet: Inlet) -> None:
        super().__init__(radio, n_samples, tolerance_hz)
        self._inlet = inlet

    def sweep(self) -> Sweep:
        self._inlet.check_transmitter()
        return super().sweep()

    def _retune(self, index: int) -> None:
        self._actual_hz[index] = self._set(self._wanted_hz[index])

    def _blank(self) -> Complex:
        return np.full((self._n_samples, 2), np.nan, np.complex64)


class RestartingHopper(SoapyHopper):
    """Without timestamps, only a stream that starts after the tuning is known to be fresh."""

    def _visit(self, index: int) -> tuple[float, Complex]:
        self._inlet.pause()
        self._retune(index)
        self._inlet.resume()
        t_s, burst, done = self.now_s(), self._blank(), 0
        while done < len(burst) and not self._inlet.has_overflowed:
            packet = self._inlet.read(_TIMEOUT_S)[: len(burst) - done]
            burst[done : done + len(packet)] = packet
            done += len(packet)
        return t_s, burst


class TimedHopper(SoapyHopper):
    """Notes the radio's time after each tuning, and cuts the steps out of the stream as it comes.

    So the stream's latency is paid once in a sweep, and not at each step.
    """

    def __init__(self, radio: Radio, n_samples: int, tolerance_hz: float, inlet: Inlet) -> None:
        super().__init__(radio, n_samples, tolerance_hz, inlet)
        self._origin_ns = inlet.clock_ns()
        self._clock_lag_s = inlet.clock_lag() / self._samp_rate
        self._awaited: deque[tuple[int, Complex]] = deque()  # First sample, and where it goes.
        self._next = 0  # The sample that should be read next.

    def now_s(self) -> float:
        return 1e-9 * (self._inlet.clock_ns() - self._origin_ns)

    def wait_until(self, t_s: float) -> None:
        while (left_s := t_s - self.now_s()) > 0:
            self._receive(min(left_s, _TIMEOUT_S))

    def _visit(self, index: int) -> tuple[float, Complex]:
        began_s = self.now_s()
        self._retune(index)
        tuned_s, self._inlet.has_overflowed = self.now_s(), False
        # Nothing was read meanwhile. After an overflow, a USRP pauses its stream.
        while self._next < tuned_s * self._samp_rate and self._receive(0):
            pass
        if self._inlet.has_overflowed or tuned_s - began_s > _LONG_TUNING_S:
            self._catch_up(self.now_s())
        t_s, burst = self.now_s() + self._clock_lag_s, self._blank()
        self._awaited.append((round(t_s * self._samp_rate), burst))
        self.wait_until(t_s + self._n_samples / self._samp_rate)
        return t_s, burst

    def _gather(self, bursts: list[Complex]) -> Complex:
        if self._awaited:
            self._catch_up((self._awaited[-1][0] + self._n_samples) / self._samp_rate)
        return super()._gather(bursts)

    def _catch_up(self, t_s: float) -> None:
        """Read up to this time, and so past any overflow before it."""
        give_up_s = self.now_s() + 2 * _DEAD_S
        while self._next < round(t_s * self._samp_rate):
            if self.now_s() > give_up_s:
                raise RadioError("its samples lag its clock by seconds; lower --rate")
            self._receive(_TIMEOUT_S)

    def _receive(self, timeout_s: float) -> bool:
        """Whether a packet came."""
        if self._stopping.is_set():
            raise Cancelled
        if not len(packet := self._inlet.read(timeout_s)):
            return False
        first = self._next
        if self._inlet.time_ns is not None:
            stamped = round(1e-9 * (self._inlet.time_ns - self._origin_ns) * self._samp_rate)
            first = stamped if abs(stamped - first) > 1 else first  # Less is only rounding.
        self._next = first + len(packet)
        for start, burst in self._awaited:
            low, high = max(start, first), min(start + len(burst), self._next)
            if low < high:
                burst[low - start : high - start] = packet[low - first : high - first]
        while self._awaited and self._awaited[0][0] + self._n_samples <= self._next:
            self._awaited.popleft()
        return True
