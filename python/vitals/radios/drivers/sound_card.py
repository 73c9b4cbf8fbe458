"""A radar module's outputs on a sound card: I on the left, and Q on the right."""

import ctypes
import errno
import time
from collections.abc import Iterator
from contextlib import suppress
from ctypes import c_char_p, c_int, c_long, c_uint, c_ulong, c_void_p
from functools import cache

import numpy as np

from ...core.arrays import Complex, Real
from ...core.errors import InputError, check_range, log
from ...core.findings import Cause
from ...core.tags import SETTINGS, Tag
from ..radio import BUFFER_S, Overflow, RadioError
from ..timeline import Timeline

_CAPTURE, _NONBLOCK, _INTERLEAVED = 1, 1, 3
_FORMATS = {10: "<i4", 2: "<i2"}  # By ALSA's numbers, the finest first.
_QUEUE_US = 500_000
_BREAKS = -errno.EPIPE, -86  # An overrun, and ESTRPIPE after a suspend.
_ARGUMENTS = {
    "snd_pcm_open": (c_void_p, c_char_p, c_int, c_int),
    "snd_pcm_set_params": (c_void_p, c_int, c_int, c_uint, c_uint, c_int, c_uint),
    "snd_pcm_start": (c_void_p,),
    "snd_pcm_prepare": (c_void_p,),
    "snd_pcm_wait": (c_void_p, c_int),
    "snd_pcm_readi": (c_void_p, c_void_p, c_ulong),
    "snd_pcm_close": (c_void_p,),
}
# The library would print its own account of each failure beside ours.
_SILENCE = ctypes.CFUNCTYPE(None)(lambda: None)

_RETRY_S = 0.5


class Capture:
    """Captures from one ALSA device, through libasound.

    GNU Radio's audio source takes the nearest sample rate for the one asked for, and tells nobody
    downstream of an overrun. Either would give wrong rates. PortAudio opens every device to list
    them.

    It has exactly this rate, and two channels, or one if that is enough and all there is.
    """

    def __init__(self, device: str, samp_rate: int, n_channels: int) -> None:
        self._alsa, self._pcm, self._device = _library(), c_void_p(), device
        code = self._alsa.snd_pcm_open(
            ctypes.byref(self._pcm), device.encode(), _CAPTURE, _NONBLOCK
        )
        if code < 0:
            raise RadioError(
                f"the sound card '{device}' cannot be opened ({_words(code)}); name one that "
                "'arecord -L' lists, such as hw:1,0, and close other programs that use it"
            )
        for width in range(2, n_channels - 1, -1):
            for number, kind in _FORMATS.items():
                form = number, _INTERLEAVED, width, samp_rate, 0, _QUEUE_US
                if self._alsa.snd_pcm_set_params(self._pcm, *form) >= 0:
                    self._buffer = np.empty((round(BUFFER_S * samp_rate), width), kind)
                    self._n_channels, self._is_running = n_channels, False
                    return
        self.close()
        raise InputError(
            f"the sound card '{device}' cannot record {'stereo' if n_channels > 1 else 'anything'} "
            f"at {samp_rate} samples a second in 16 or 32 bits; try another rate, such as 44100, "
            "or plughw: for hw:"
        )

    def read(self) -> Real:
        """[n, channels] with a full scale of 1. It is empty if nothing came in time."""
        if not self._is_running:
            self._check(self._alsa.snd_pcm_prepare(self._pcm))
            self._check(self._alsa.snd_pcm_start(self._pcm))
            self._is_running = True
        if (n := self._take()) == -errno.EAGAIN:
            self._alsa.snd_pcm_wait(self._pcm, round(1000 * BUFFER_S))
            n = self._take()
        if n in _BREAKS:
            self._is_running = False
            raise Overflow
        n = 0 if n in (-errno.EAGAIN, -errno.EINTR) else self._check(n)
        return self._buffer[:n, : self._n_channels] / -float(np.iinfo(self._buffer.dtype).min)

    def close(self) -> None:
        if self._pcm:
            self._alsa.snd_pcm_close(self._pcm)
            self._pcm = c_void_p()

    def _take(self) -> int:
        return self._alsa.snd_pcm_readi(self._pcm, self._buffer.ctypes.data, len(self._buffer))

    def _check(self, code: int) -> int:
        if code < 0:
            raise RadioError(
                f"the sound card '{self._device}' fails ({_words(code)}); check its cable"
            )
        return code


def _words(code: int) -> str:
    return _library().snd_strerror(code).decode(errors="replace")


@cache
def _library() -> ctypes.CDLL:
    try:
        alsa = ctypes.CDLL("libasound.so.2")
    except OSError as error:
        raise RadioError(
            "a sound card needs Linux with ALSA; install libasound2, or record a WAV file and "
            "give that to 'analyze'"
        ) from error
    for name, arguments in _ARGUMENTS.items():
        getattr(alsa, name).argtypes = arguments
    alsa.snd_pcm_readi.restype, alsa.snd_strerror.restype = c_long, c_char_p
    alsa.snd_lib_error_set_handler(_SILENCE)
    return alsa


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
