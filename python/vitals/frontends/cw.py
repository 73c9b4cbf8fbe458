"""The CW front end: which stages turn a radio's samples into one channel."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from types import ModuleType
from typing import Any

import numpy as np

from .._native import kernel
from ..core.arrays import Complex, Samples
from ..core.errors import InputError, check_range

_MAX_CHANNEL_RATE = 500.0  # The ddc is then flat to 100 Hz, which holds the heart sounds.
_MOST_DECIMATION = 1e8  # The ddc's limit.
# A weight that moves bends the arc, and the demodulator follows drift by itself. So the
# canceller settles at once, and then moves far more slowly than any breath.
_CONVERGE_S = 0.1
_TRACKING_S = 600.0


@dataclass(frozen=True)
class CwFrontEnd:
    samp_rate: float
    if_freq: float = 0.0
    is_real: bool = False
    max_rate: float = _MAX_CHANNEL_RATE

    def __post_init__(self) -> None:
        check_range("the sample rate", self.samp_rate, 5, 1e10)
        check_range("the IF in Hz", self.if_freq, -1e12, 1e12)
        if self.is_real and self.if_freq == 0:
            raise InputError(
                "the signal is real, and both I and Q are needed: name them with --iq A,B, "
                "or give two files; give --if HZ if it was sampled at an IF, or --setup single if "
                "the receiver has only one channel"
            )
        if not self.is_real and not abs(self.if_freq) <= self.samp_rate / 2:
            raise InputError(
                f"the IF must be within half the sample rate, {self.samp_rate / 2:g} Hz, got "
                f"{self.if_freq:g}; check --if and --rate"
            )

    @property
    def channel_rate(self) -> float:
        if self.if_freq == 0:
            return min(self.samp_rate, self.max_rate)
        # A receiver's DC offset, and a real signal's mirror image, must be filtered out.
        period = self.samp_rate / 2 if self.is_real else self.samp_rate
        clearance_hz = abs((self.if_freq + period / 2) % period - period / 2)
        if clearance_hz < (least_hz := max(4, self.samp_rate / _MOST_DECIMATION)):
            raise InputError(
                f"an IF of {self.if_freq:g} Hz lands within {least_hz:g} Hz of DC or of its own "
                "mirror image; check --if and --rate"
            )
        return min(self.max_rate, 1.25 * clearance_hz)

    @property
    def settings(self) -> dict[str, Any]:
        return {
            "waveform": "cw",
            "samp_rate": float(self.samp_rate),
            "if_freq": float(self.if_freq),
        }

    def converter(self, maker: ModuleType) -> list[Any]:
        """A ddc, if one is needed. maker is the module of kernels, or that of blocks."""
        is_slow = self.channel_rate == self.samp_rate and self.if_freq == 0
        return [] if is_slow else [self._ddc(maker)]

    def slowed(self, pieces: Iterable[Sequence[Samples]]) -> Iterator[list[Complex]]:
        """Successive pieces of some signals, as pieces of their channels."""
        converters: list[list[Any]] = []
        for piece in pieces:
            converters = converters or [self.converter(kernel) for _ in piece]
            pairs = zip(converters, piece, strict=True)
            yield [ddc[0].process(x) if ddc else x.astype(np.complex64) for ddc, x in pairs]

    def canceller(self, maker: ModuleType) -> Any:
        return maker.clutter_canceller(self.channel_rate, _CONVERGE_S, _TRACKING_S)

    def to_baseband(self, samples: Samples) -> Complex:
        """Bring a whole signal to the channel's rate, and leave its carrier in."""
        if np.iscomplexobj(samples) == self.is_real:
            raise InputError(
                "the loopback must be recorded like the signal: both real, or both I/Q"
            )
        return self._ddc(kernel).process(samples)

    def _ddc(self, maker: ModuleType) -> Any:
        ddc = maker.ddc_real if self.is_real else maker.ddc
        return ddc(self.samp_rate, self.if_freq, self.channel_rate)
