"""PlutoSDR and other AD936x radios, through pyadi-iio."""

import errno
import math
import re
import socket
import threading
import time
from contextlib import ExitStack, suppress
from typing import Any
from urllib.parse import urlsplit

import numpy as np

from ...core.arrays import Complex, Samples
from ...core.errors import InputError, log, require
from ...core.packages import libiio_fault
from ..radio import BUFFER_S, Direction, Hopper, Knob, Overflow, Radio, RadioError, check_port
from ..sc16 import SC16, as_complex
from .ad936x_hopper import FastlockHopper

_IIOD_PORT = 30431
_CONNECT_S, _DEADLINE_S = 4.0, 6.0
_REPLY_MS = 1500
_CALIBRATING_MS = 6000  # A change of rate calibrates the chip, and may tune its digital interface.


def _load_iio() -> Any:
    if fault := libiio_fault():
        raise RadioError("; ".join(fault))
    return require("iio", "an AD936x radio")


def connect(uri: str) -> Any:
    """Connects to one named IIO device, and never lets libiio search for one."""
    # Given anything less, libiio takes the first radio that it can find.
    if not re.fullmatch(r"ip:\S+|usb:\d+\.\d+(\.\d+)?|serial:\S+|local:", uri):
        raise InputError(
            f"'{uri}' does not name one radio; write ad936x:ip:HOST (a Pluto is at 192.168.2.1), "
            "ad936x:usb:BUS.DEVICE.INTERFACE or ad936x:local:"
        )
    place = _host_and_port(uri) if uri.startswith("ip:") else None
    iio = _load_iio()
    outcome: list[Any] = []

    def attempt() -> None:
        try:
            context = iio.Context(_numeric(*place) if place else uri)
            context.set_timeout(_REPLY_MS)
            outcome.append(context)
        except OSError as error:
            outcome.append(error.strerror or str(error))

    # Neither the resolver nor libiio's greeting can be given a time limit.
    thread = threading.Thread(target=attempt, daemon=True)
    thread.start()
    thread.join(_DEADLINE_S)
    result = outcome[0] if outcome else "no answer"
    if isinstance(result, str):
        raise RadioError(
            f"cannot reach the radio at {uri} ({result}); check its address, cable and power"
        )
    return result


def _host_and_port(uri: str) -> tuple[str, int]:
    text = uri.removeprefix("ip:")
    if text.count(":") > 1 and not text.startswith("["):
        text = f"[{text}]"
    try:
        parts = urlsplit(f"//{text}")
        if parts.hostname and not parts.path:
            return parts.hostname, parts.port or _IIOD_PORT
    except ValueError:
        pass
    raise InputError(f"'{uri}' is not an address; write ad936x:ip:HOST or ad936x:ip:HOST:PORT")


def _numeric(host: str, port: int) -> str:
    """libiio hands a name that it cannot resolve to Avahi, so it only ever gets a number."""
    with socket.create_connection((host, port), _CONNECT_S) as connection:
        number = connection.getpeername()[0]
    if port == _IIOD_PORT:  # Older libraries cannot parse a port.
        return f"ip:{number}"
    return f"ip:[{number}]:{port}" if ":" in number else f"ip:{number}:{port}"


_TX_SCALE = 32767
_SLOWEST_HZ, _FASTEST_HZ = 521e3, 61.44e6  # With the FIR filter that pyadi-iio loads.
_MUTE_DB = -89.75
_KERNEL_BUFFERS = 4  # Also what libiio starts with.
_CLOSING_S = 0.3
_STATUS, _OVERFLOWED = 0x80000088, 4
_NO_REGISTERS = errno.ENOENT, errno.EACCES, errno.EPERM, errno.ENOSYS
_TRACKING = "quadrature_tracking_en", "rf_dc_offset_tracking_en", "bb_dc_offset_tracking_en"
_DEVICES = "ad9361-phy", "cf-ad9361-lpc", "cf-ad9361-dds-core-lpc"


class Ad936x(Radio):
    full_scale = 2048

    def __init__(self, uri: str) -> None:
        self._context = context = connect(uri)
        self._phy, self._adc, self._dac = devices = [context.find_device(n) for n in _DEVICES]
        if any(device is None for device in devices):
            raise InputError(f"{uri} is an IIO device, but no AD936x radio; check the address")
        self.hardware = context.attrs.get("hw_model", "AD936x")
        self.n_rx = 2 if self._adc.find_channel("voltage2") else 1
        self.n_tx = 2 if self._dac.find_channel("voltage2", True) else 1
        adi = require("adi", "an AD936x radio")
        self._sdr = (adi.ad9361 if max(self.n_rx, self.n_tx) == 2 else adi.ad9364)(context)
        self._buffer: Any = None
        self._width = 1
        self._n_queued: int | None = None
        self._sees_overflows = self._may_track = True

    @staticmethod
    def load_libraries() -> None:
        _load_iio()
        require("adi", "an AD936x radio")

    def prepare(self, n_rx: int, n_tx: int) -> None:
        self._width = n_rx
        self._sdr.tx_enabled_channels = list(range(n_tx))
        self._sdr.tx_cyclic_buffer = True
        # SoapyPlutoSDR leaves both oscillators powered down, and tuning does not wake them.
        self._switch("altvoltage0", "powerdown", "0", True)
        if n_tx:  # The chip calibrates its transmitter when it is tuned, and needs the oscillator.
            self._switch("altvoltage1", "powerdown", "0", True)
        for channel in range(n_rx):
            setattr(self._sdr, f"gain_control_mode_chan{channel}", "manual")
        self._may_track = True  # It goes on until we receive, to settle at our rate and carrier.

    def port(self, direction: Direction, name: str | None) -> str | None:
        attributes = self._phy.find_channel("voltage0", direction == "tx").attrs
        if "rf_port_select" not in attributes:
            return super().port(direction, name)
        current = attributes["rf_port_select"].value.strip()
        if name not in (None, current):
            choices = attributes.get("rf_port_select_available")
            check_port(direction, str(name), choices.value.split() if choices else ())
            try:
                attributes["rf_port_select"].value = name
            except OSError as error:
                if error.errno != errno.EINVAL:
                    raise
                raise InputError(
                    f"this radio's {direction.upper()} port is fixed at {current}; leave out "
                    f"--{direction}-port"
                ) from error
        return attributes["rf_port_select"].value.strip()

    def samp_rate(self) -> Knob:
        def write(hz: float) -> None:
            self._context.set_timeout(_CALIBRATING_MS)
            self._sdr.sample_rate = round(hz)
            self._context.set_timeout(_REPLY_MS)
            # Another program may have left the FPGA's decimator and interpolator on.
            actual = str(self._sdr.sample_rate)
            for channel in (
                self._adc.find_channel("voltage0"),
                self._dac.find_channel("voltage0", 1),
            ):
                if "sampling_frequency_available" in channel.attrs:
                    channel.attrs["sampling_frequency"].value = actual

        ranges = [(_SLOWEST_HZ, _FASTEST_HZ)]
        return Knob("sample rate in Hz", ranges, write, lambda: self._sdr.sample_rate)

    def bandwidth(self) -> Knob:
        def write(hz: float) -> None:
            self._sdr.rx_rf_bandwidth = self._sdr.tx_rf_bandwidth = round(hz)

        ranges = self._ranges("voltage0", "rf_bandwidth", True, (200e3, 40e6))
        return Knob("bandwidth in Hz", ranges, write, lambda: self._sdr.rx_rf_bandwidth)

    def frequency(self, direction: Direction) -> Knob:
        channel = "altvoltage1" if direction == "tx" else "altvoltage0"
        return Knob(
            "carrier in Hz",
            self._ranges(channel, "frequency", True, (70e6, 6e9)),
            lambda hz: setattr(self._sdr, f"{direction}_lo", round(hz)),
            lambda: getattr(self._sdr, f"{direction}_lo"),
        )

    def gain(self, direction: Direction, channel: int) -> Knob:
        is_tx, name = direction == "tx", f"{direction}_hardwaregain_chan{channel}"
        ranges = self._ranges(
            "voltage0", "hardwaregain", is_tx, (_MUTE_DB, 0) if is_tx else (0, 62)
        )
        if is_tx and ranges[0][1] > 0:  # Old firmware gives attenuation, in thousandths of a dB.
            ranges = [(_MUTE_DB, 0)]
        return Knob(
            f"{direction.upper()} gain in dB",
            ranges,
            lambda db: setattr(self._sdr, name, float(db)),
            lambda: getattr(self._sdr, name),
        )

    def transmit(self, cycle: Complex) -> None:
        self._sdr.tx_destroy_buffer()
        rows = list(np.round(_TX_SCALE * cycle.T))
        self._sdr.tx(rows if len(rows) > 1 else rows[0])

    def silence(self) -> None:
        """The oscillator stays on, because neither gr-iio nor pyadi-iio would power it up."""
        # Each step is taken even if another fails. They run from the last one up.
        with ExitStack() as steps:
            steps.callback(self._sdr.disable_dds)  # It also cuts off another program's buffer.
            steps.callback(self._sdr.tx_destroy_buffer)
            # Without a buffer, the converter plays the FPGA's own test tones.
            steps.callback(setattr, self._sdr, "dds_scales", [0] * 4 * self.n_tx)
            for channel in range(self.n_tx):
                steps.callback(setattr, self._sdr, f"tx_hardwaregain_chan{channel}", _MUTE_DB)

    def restore(self) -> None:
        self._buffer = None
        for name in _TRACKING:
            self._switch("voltage0", name, "1")
        for channel in range(self.n_rx):
            setattr(self._sdr, f"gain_control_mode_chan{channel}", "slow_attack")
        self._queue(_KERNEL_BUFFERS)  # iiod keeps the count for its next client.

    def flush(self) -> None:
        self._open_buffer(8 * round(BUFFER_S * self._sdr.sample_rate / 8), _KERNEL_BUFFERS)
        self._buffer.refill()  # The filters settle in this one.
        if self._sees_overflows:
            try:
                self._adc.reg_write(_STATUS, _OVERFLOWED)
            except OSError as error:
                if error.errno not in _NO_REGISTERS:
                    raise
                self._sees_overflows = False
                log.warning("the radio's registers cannot be read, so overflows show only as jumps")

    def receive(self) -> Samples:
        self._buffer.refill()
        if self._sees_overflows and self._adc.reg_read(_STATUS) & _OVERFLOWED:
            # The break lies somewhere behind the buffers that are queued.
            self.flush()
            raise Overflow
        return self._samples()

    def hopper(self, n_samples: int, tolerance_hz: float) -> Hopper:
        def capture() -> Complex:
            self._buffer.refill()
            return as_complex(self._samples(), self.full_scale)

        # Otherwise each move of 100 MHz would start a calibration of the transmitter.
        self.set_calibration_mode("manual")
        self._open_buffer(8 * math.ceil(n_samples / 8), 1)
        # A lone buffer is filled only when it is asked for, except for the first time.
        self._buffer.refill()
        oscillators = [self._phy.find_channel(f"altvoltage{side}", True) for side in (0, 1)]
        return FastlockHopper(self, n_samples, tolerance_hz, oscillators, capture)

    def calibration_mode(self) -> str:
        return self._phy.attrs["calib_mode"].value.split()[0]  # A phase may follow.

    def set_calibration_mode(self, mode: str) -> None:
        self._phy.attrs["calib_mode"].value = mode
        if (actual := self.calibration_mode()) != mode:
            raise RadioError(
                f"calib_mode was set to {mode} and reads back as {actual}; check that no other "
                "program uses the radio"
            )

    def close(self) -> None:
        self._buffer = None
        with suppress(AttributeError):  # It is closed already.
            self._sdr.tx_destroy_buffer()
        self._sdr = self._context = self._phy = self._adc = self._dac = None

    def _open_buffer(self, size: int, n_queued: int) -> None:
        self._buffer = None
        if self._may_track:
            self._stop_tracking()
        for index in range(2 * self.n_rx):
            self._adc.find_channel(f"voltage{index}").enabled = index < 2 * self._width
        self._queue(n_queued)
        # pyadi-iio's rx() converts a sample at a time, which costs more than all the rest.
        self._buffer = require("iio", "an AD936x radio").Buffer(self._adc, size)

    def _stop_tracking(self) -> None:
        for name in _TRACKING:
            if not self._switch("voltage0", name, "0"):
                log.warning("this radio's driver has no %s, so it cannot be turned off", name)
        self._may_track = False

    def _queue(self, n_buffers: int) -> None:
        """Before 0.23, iiod refuses this while it is still closing the last buffer."""
        until_s = time.monotonic() + _CLOSING_S
        while self._n_queued != n_buffers:
            is_last_try = time.monotonic() > until_s
            try:
                self._adc.set_kernel_buffers_count(n_buffers)
                self._n_queued = n_buffers
            except OSError as error:
                if error.errno != errno.EBUSY or is_last_try:
                    raise
                time.sleep(0.005)

    def _samples(self) -> Samples:
        parts = np.frombuffer(self._buffer.read(), "<i2").astype(np.int16, copy=False)
        return parts.view(SC16).reshape(-1, self._width)

    def _attribute(self, channel: str, name: str, is_output: bool = False) -> Any:
        return self._phy.find_channel(channel, is_output).attrs[name]

    def _switch(self, channel: str, name: str, value: str, is_output: bool = False) -> bool:
        """Write an attribute, unless the driver is too old to have it."""
        if has_it := name in self._phy.find_channel(channel, is_output).attrs:
            self._attribute(channel, name, is_output).value = value
        return has_it

    def _ranges(
        self, channel: str, name: str, is_output: bool, usual: tuple[float, float]
    ) -> list[tuple[float, float]]:
        """The driver gives "[low step high]". Old firmware does not, and gets the data sheet's."""
        try:
            words = self._attribute(channel, f"{name}_available", is_output).value.strip("[]\n ")
        except KeyError:
            return [usual]
        return [(float(words.split()[0]), float(words.split()[-1]))]
