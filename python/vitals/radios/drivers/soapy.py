"""Any radio with a SoapySDR driver."""

import threading
import time
from contextlib import ExitStack, suppress
from typing import Any

import numpy as np

from ...core.arrays import Complex
from ...core.errors import InputError, require
from ..radio import BUFFER_S, Direction, Hopper, Knob, Overflow, Radio, RadioError, check_port
from .soapy_hopper import Inlet, RestartingHopper, TimedHopper

_TIMEOUT_US = 100_000

_START_NS = 100_000_000
_DEAD_S = 1.5
_STALE_S = 0.4  # Longer than a driver's queues, there and back.


class Feeder:
    """SoapySDR has no cyclic buffer, so a thread writes the cycle over and over."""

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


class SoapyRadio(Radio):
    quiet_db = 40.0  # Some of these radios reach 20 dBm.

    def __init__(self, args: str) -> None:
        pairs = dict(_pair(item) for item in args.split(",") if item.strip())
        if not pairs.get("driver"):  # Without it, every driver would search, some on the network.
            raise InputError(f"name the driver, as in soapy:driver=lime; got 'soapy:{args}'")
        self._soapy = require("SoapySDR", "a SoapySDR radio")
        self._ways = {"rx": self._soapy.SOAPY_SDR_RX, "tx": self._soapy.SOAPY_SDR_TX}
        try:
            # Some builds of the bindings lose a dict's entries, so it gets a string.
            self._device = self._soapy.Device(",".join(map("=".join, pairs.items())))
        except RuntimeError as error:
            raise RadioError(
                f"cannot open the radio {args} ({error}); check its cable and power, and that "
                "its SoapySDR module is installed"
            ) from error
        self.hardware = self._device.getHardwareKey()
        self.n_rx, self.n_tx = (self._device.getNumChannels(way) for way in self._ways.values())
        self.is_full_duplex = bool(self.n_tx) and self._device.getFullDuplex(self._ways["tx"], 0)
        self._used: list[tuple[int, int]] = []  # Direction and channel.
        self._streams: dict[Direction, Any] = {}
        self._feeder: Feeder | None = None
        self._size = self._width = 0

    @staticmethod
    def load_libraries() -> None:
        require("SoapySDR", "a SoapySDR radio").loadModules()

    def prepare(self, n_rx: int, n_tx: int) -> None:
        rx, tx = self._ways.values()
        self._width = n_rx
        self._used = [(rx, c) for c in range(n_rx)] + [(tx, c) for c in range(n_tx)]
        for channel in range(n_rx):
            for loop in "GainMode", "DCOffsetMode", "IQBalanceMode":
                if getattr(self._device, f"has{loop}", lambda *_: False)(rx, channel):
                    getattr(self._device, f"set{loop}")(rx, channel, False)

    def port(self, direction: Direction, name: str | None) -> str | None:
        way = self._ways[direction]
        if not (ports := self._device.listAntennas(way, 0)):
            return super().port(direction, name)
        if name is not None:
            check_port(direction, name, ports)
            for place in self._places(direction):
                self._device.setAntenna(*place, name)
        return self._device.getAntenna(way, 0)

    def samp_rate(self) -> Knob:
        return self._knob("sample rate in Hz", "SampleRate", self._used)

    def bandwidth(self) -> Knob | None:
        knob = self._knob("bandwidth in Hz", "Bandwidth", self._used)
        return knob if knob.ranges else None

    def frequency(self, direction: Direction) -> Knob:
        return self._knob("carrier in Hz", "Frequency", self._places(direction))

    def gain(self, direction: Direction, channel: int) -> Knob:
        name = f"{direction.upper()} gain in dB"
        return self._knob(name, "Gain", [(self._ways[direction], channel)])

    def transmit(self, cycle: Complex) -> None:
        if self._feeder:
            self._feeder.stop()
        stream = self._stream("tx", cycle.shape[1])
        self._feeder = Feeder(self._soapy, self._device, stream, cycle, self._buffer_size())

    def silence(self) -> None:
        # Each step is taken even if another fails. They run from the last one up.
        with ExitStack() as steps:
            steps.callback(self._end_stream, "tx")
            steps.callback(self._stop_feeding)
            for channel in range(self.n_tx):
                steps.callback(self._mute, channel)

    def silence_abandoned(self) -> None:
        # Drivers switch the transmitter off along with its stream, so it needs one to end.
        self.silence()
        self._streams["tx"] = self._device.setupStream(
            self._ways["tx"], "CF32", [*range(self.n_tx)]
        )
        self._end_stream("tx")

    def flush(self) -> None:
        self._stream("rx", self._width)
        self._size = self._buffer_size()
        until, n_reads = time.monotonic() + _STALE_S, 0
        while n_reads < _STALE_S / BUFFER_S or time.monotonic() < until:
            with suppress(Overflow):
                self.read()
            n_reads += 1

    def read(self) -> Complex:
        rows = np.empty((self._width, self._size), np.complex64)
        done, deadline = 0, time.monotonic() + _DEAD_S
        while done < self._size:
            rests = [row[done:] for row in rows]
            result = self._device.readStream(
                self._streams["rx"], rests, self._size - done, timeoutUs=_TIMEOUT_US
            )
            if result.ret == self._soapy.SOAPY_SDR_OVERFLOW:
                raise Overflow
            if result.ret > 0:
                done += result.ret
            elif (
                result.ret not in (0, self._soapy.SOAPY_SDR_TIMEOUT) or time.monotonic() > deadline
            ):
                raise RadioError(f"receiving failed: {self._soapy.errToStr(result.ret)}")
        if self._feeder:
            self._feeder.check()
        return rows.T

    def hopper(self, n_samples: int, tolerance_hz: float) -> Hopper:
        def check_transmitter() -> None:
            with suppress(Overflow):  # The reference slips along with the echo.
                if self._feeder:
                    self._feeder.check()

        inlet = Inlet(self._soapy, self._device, self._stream("rx", 2), check_transmitter)
        kind = TimedHopper if inlet.has_time() else RestartingHopper
        return kind(self, n_samples, tolerance_hz, inlet)

    def close(self) -> None:
        self._stop_feeding()
        for direction in "tx", "rx":
            with suppress(RuntimeError):
                self._end_stream(direction)
        with suppress(RuntimeError):
            self._device.close()

    def _knob(self, name: str, what: str, places: list[tuple[int, int]]) -> Knob:
        def write(value: float) -> None:
            for place in places:
                getattr(self._device, f"set{what}")(*place, float(value))

        def read() -> float:
            first, *others = (getattr(self._device, f"get{what}")(*place) for place in places)
            if what == "SampleRate" and not np.allclose(others, first, rtol=1e-9):
                raise RadioError(f"its channels run at {[first, *others]} Hz; choose another rate")
            return first

        found = getattr(self._device, f"get{what}Range")(*places[0])
        spans = [found] if hasattr(found, "minimum") else found
        return Knob(name, [(span.minimum(), span.maximum()) for span in spans], write, read)

    def _places(self, direction: Direction) -> list[tuple[int, int]]:
        return [place for place in self._used if place[0] == self._ways[direction]]

    def _activate(self, stream: Any, is_timed: bool) -> int:
        """A USRP refuses to start two receivers but at a stated time. Others refuse a time."""
        if is_timed and self._device.hasHardwareTime():
            soon_ns = self._device.getHardwareTime() + _START_NS
            if not self._device.activateStream(stream, self._soapy.SOAPY_SDR_HAS_TIME, soon_ns):
                return 0
        return self._device.activateStream(stream)

    def _buffer_size(self) -> int:
        return round(BUFFER_S * self._device.getSampleRate(self._ways["rx"], 0))

    def _stream(self, direction: Direction, width: int) -> Any:
        if direction not in self._streams:
            stream = self._device.setupStream(self._ways[direction], "CF32", list(range(width)))
            self._streams[direction] = stream
            if code := self._activate(stream, is_timed=direction == "rx" and width > 1):
                raise RadioError(
                    f"{direction.upper()} does not start: {self._soapy.errToStr(code)}"
                )
        return self._streams[direction]

    def _end_stream(self, direction: Direction) -> None:
        if (stream := self._streams.pop(direction, None)) is not None:
            try:
                if code := self._device.deactivateStream(stream):
                    raise RadioError(f"a stream does not stop: {self._soapy.errToStr(code)}")
            finally:
                self._device.closeStream(stream)

    def _stop_feeding(self) -> None:
        if self._feeder:
            self._feeder.stop()
        self._feeder = None

    def _mute(self, channel: int) -> None:
        knob = self.gain("tx", channel)
        knob.write(knob.low)


def _pair(item: str) -> tuple[str, str]:
    key, _, value = item.partition("=")
    return key.strip(), value.strip()
