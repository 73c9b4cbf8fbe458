"""Any radio with a SoapySDR driver."""

import ctypes
import threading
import time
from contextlib import ExitStack, suppress
from dataclasses import replace
from typing import Any

import numpy as np

from ...core.arrays import Complex, Samples
from ...core.errors import InputError, require
from ..radio import BUFFER_S, Direction, Hopper, Knob, Overflow, Radio, RadioError, check_port
from ..sc16 import SC16
from .soapy_continuity import Continuity
from .soapy_hopper import Inlet, RestartingHopper, TimedHopper

_TIMEOUT_US = 100_000

_START_NS = 100_000_000
_DEAD_S = 1.5
_STALE_S = 0.4  # Longer than a driver's queues, there and back.
_STALE_SAMPLES = 2**18  # The same, at a low rate.
_TX_QUEUE_S = 0.08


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
        self._ways: dict[Direction, int] = {
            "rx": self._soapy.SOAPY_SDR_RX,
            "tx": self._soapy.SOAPY_SDR_TX,
        }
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
        self._size = self._n_heard = 0

    @staticmethod
    def load_libraries() -> None:
        require("SoapySDR", "a SoapySDR radio").loadModules()

    def prepare(self, n_rx: int, n_tx: int) -> None:
        if self._device.getDriverKey() == "PlutoSDR":
            raise InputError(
                "SoapySDR's Pluto driver loses samples without saying so, which could give a "
                "wrong rate; name the radio as ad936x:ip:192.168.2.1, or by its own address"
            )
        rx, tx = self._ways.values()
        self._n_heard = n_rx
        self.full_scale = self._cs16_full_scale()
        # A B210 and a bladeRF stream only as many channels one way as the other. A spare
        # transmitter stays muted and sends zeros, and a spare receiver's samples are dropped.
        if n_tx and max(n_rx, n_tx) <= min(self.n_rx, self.n_tx):
            n_rx = n_tx = max(n_rx, n_tx)
        self._used = [(rx, c) for c in range(n_rx)] + [(tx, c) for c in range(n_tx)]
        for channel in range(n_rx):
            for loop in "GainMode", "DCOffsetMode":
                if getattr(self._device, f"has{loop}")(rx, channel):
                    getattr(self._device, f"set{loop}")(rx, channel, False)
            # A B210 denies that it has this loop, and SoapySDR 0.7 lacks the call.
            with suppress(AttributeError, RuntimeError):
                self._device.setIQBalanceMode(rx, channel, False)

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
        """The receiver's. The transmitter gets the nearest that its own filters allow."""
        rx, *others = (
            self._knob("bandwidth in Hz", "Bandwidth", places)
            for direction in self._ways
            if (places := self._places(direction))
        )

        def write(hz: float) -> None:
            rx.write(hz)
            for tx in others:
                if choices := [min(max(hz, low), high) for low, high in tx.ranges]:
                    tx.write(min(choices, key=lambda choice: abs(choice - hz)))

        return replace(rx, write=write) if rx.ranges else None

    def frequency(self, direction: Direction) -> Knob:
        first, *others = self._places(direction)

        def write(hz: float) -> None:
            # A channel that shares the oscillator is left alone. Once both of a LimeSDR's have
            # been tuned, each small step resets its sample clock and leaves one of them off.
            self._device.setFrequency(*first, float(hz))
            for place in others:
                if self._device.getFrequency(*place) != self._device.getFrequency(*first):
                    self._device.setFrequency(*place, float(hz))

        return replace(self._knob("carrier in Hz", "Frequency", [first]), write=write)

    def gain(self, direction: Direction, channel: int) -> Knob:
        name = f"{direction.upper()} gain in dB"
        return self._knob(name, "Gain", [(self._ways[direction], channel)])

    def transmit(self, cycle: Complex) -> None:
        if self._feeder:
            self._feeder.stop()
        stream = self._stream("tx")
        cycle = np.pad(cycle, ((0, 0), (0, len(self._places("tx")) - cycle.shape[1])))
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
        self._stream("rx")
        self._size, self._continuity = self._buffer_size(), Continuity(self._rate())
        stale_s = max(_STALE_S, _STALE_SAMPLES / self._rate())
        until, n_reads = time.monotonic() + stale_s, 0
        while n_reads < stale_s / BUFFER_S or time.monotonic() < until:
            with suppress(Overflow):
                self.receive()
            n_reads += 1

    def receive(self) -> Samples:
        kind = SC16 if self.full_scale else np.dtype(np.complex64)
        rows = np.empty((len(self._places("rx")), self._size), kind)
        done, deadline = 0, time.monotonic() + _DEAD_S
        while done < self._size:
            rests = [row[done:] for row in rows]
            result = self._device.readStream(
                self._streams["rx"], rests, self._size - done, timeoutUs=_TIMEOUT_US
            )
            if self._shows_loss(result):
                self._continuity = Continuity(self._rate())
                raise Overflow
            if result.ret > 0:
                done += result.ret
            elif (
                result.ret not in (0, self._soapy.SOAPY_SDR_TIMEOUT) or time.monotonic() > deadline
            ):
                raise RadioError(f"receiving failed: {self._soapy.errToStr(result.ret)}")
        if self._feeder:
            self._feeder.check()
        return rows[: self._n_heard].T

    def hopper(self, n_samples: int, tolerance_hz: float) -> Hopper:
        def check_transmitter() -> None:
            with suppress(Overflow):  # The reference slips along with the echo.
                if self._feeder:
                    self._feeder.check()

        self.full_scale = None  # The steps are cut out of a stream of floats.
        inlet = Inlet(self._soapy, self._device, self._stream("rx"), check_transmitter)
        kind = TimedHopper if inlet.has_time() else RestartingHopper
        return kind(self, n_samples, tolerance_hz, inlet)

    def close(self) -> None:
        self._stop_feeding()
        for direction in "tx", "rx":
            with suppress(RuntimeError):
                self._end_stream(direction)
        with suppress(RuntimeError):
            self._device.close()

    def _cs16_full_scale(self) -> float | None:
        """None unless it receives CS16 natively. The bindings cannot make this call, and C can."""
        ask = ctypes.CDLL(self._soapy._SoapySDR.__file__).SoapySDRDevice_getNativeStreamFormat
        ask.restype, scale, rx = ctypes.c_char_p, ctypes.c_double(), self._ways["rx"]
        device = ctypes.c_void_p(int(self._device.this))
        native = ask(device, rx, ctypes.c_size_t(0), ctypes.byref(scale))
        # SoapySDR answers CS16 for a driver that does not say, and some state an impossible scale.
        is_offered = "CS16" in self._device.getStreamFormats(rx, 0)
        return (
            scale.value if native == b"CS16" and is_offered and 1 < scale.value <= 2**15 else None
        )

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

    def _shows_loss(self, result: Any) -> bool:
        if result.ret > 0 and result.flags & self._soapy.SOAPY_SDR_HAS_TIME:
            return not self._continuity.follows(result.timeNs, result.ret)
        return result.ret == self._soapy.SOAPY_SDR_OVERFLOW

    def _activate(self, stream: Any) -> int:
        """A USRP starts two receivers only at a stated time. Others refuse a time, or miss it."""
        try:
            return self._device.activateStream(stream)
        except RuntimeError:
            if not self._device.hasHardwareTime():
                raise
        soon_ns = self._device.getHardwareTime() + _START_NS
        return self._device.activateStream(stream, self._soapy.SOAPY_SDR_HAS_TIME, soon_ns)

    def _rate(self) -> float:
        return self._device.getSampleRate(self._ways["rx"], 0)

    def _buffer_size(self) -> int:
        return round(BUFFER_S * self._rate())

    def _stream_args(self, direction: Direction) -> Any:
        """Left to itself, a LimeSDR queues four seconds of what is to be sent."""
        args = self._soapy.SoapySDRKwargs()
        offered = self._device.getStreamArgsInfo(self._ways[direction], 0)
        if direction == "tx" and any(info.key == "bufferLength" for info in offered):
            args["bufferLength"] = str(round(_TX_QUEUE_S * self._rate()))
        return args

    def _stream(self, direction: Direction) -> Any:
        if direction not in self._streams:
            channels = [channel for _, channel in self._places(direction)]
            form = "CS16" if direction == "rx" and self.full_scale else "CF32"
            stream = self._device.setupStream(
                self._ways[direction], form, channels, self._stream_args(direction)
            )
            self._streams[direction] = stream
            if code := self._activate(stream):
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
