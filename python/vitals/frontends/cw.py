"""The steps that turn a CW radio's samples into slow channels."""

import numpy as np

from .._native import kernel
from ..core.arrays import Complex, Samples
from ..core.errors import InputError, check_range
from ..core.signal import Signal
from ..core.stage import Step

MAX_CHANNEL_RATE = 500.0  # The ddc is then flat to 100 Hz, which holds the heart sounds.
_MOST_DECIMATION = 1e8  # The ddc's limit.


def check_tuning(samp_rate: float, if_freq: float, is_real: bool = False) -> None:
    check_range("the sample rate", samp_rate, 5, 1e10)
    check_range("the IF in Hz", if_freq, -1e12, 1e12)
    if is_real and if_freq == 0:
        raise InputError(
            "the signal is real, and both I and Q are needed: name them with --iq A,B, "
            "or give two files; or give --if HZ if it was sampled at an IF"
        )
    if not is_real and not abs(if_freq) <= samp_rate / 2:
        raise InputError(
            f"the IF must be within half the sample rate, {samp_rate / 2:g} Hz, got "
            f"{if_freq:g}; check --if and --rate"
        )


def channel_rate(
    samp_rate: float, if_freq: float, is_real: bool = False, max_rate: float = MAX_CHANNEL_RATE
) -> float:
    check_tuning(samp_rate, if_freq, is_real)
    if if_freq == 0:
        return min(samp_rate, max_rate)
    # A receiver's DC offset, and a real signal's mirror image, must be filtered out.
    period = samp_rate / 2 if is_real else samp_rate
    clearance_hz = abs((if_freq + period / 2) % period - period / 2)
    if clearance_hz < (least_hz := max(4, samp_rate / _MOST_DECIMATION)):
        raise InputError(
            f"an IF of {if_freq:g} Hz lands within {least_hz:g} Hz of DC or of its own "
            "mirror image; check --if and --rate"
        )
    return min(max_rate, 1.25 * clearance_hz)


class Downconverter(Step):
    """A ddc for each channel, unless it would change nothing.

    Real samples become I and Q if they were taken at an IF, and otherwise stay real.
    """

    def __init__(
        self, samp_rate: float, if_freq: float, out_rate: float, width: int, is_real: bool = False
    ) -> None:
        super().__init__(samp_rate, out_rate, width, width)
        self.if_freq, self.is_real = if_freq, is_real
        self.is_needed = bool(if_freq) or out_rate != samp_rate
        self.stays_real = is_real and not if_freq
        ddc = kernel.ddc_real if is_real and if_freq else kernel.ddc
        self._ddcs = [ddc(samp_rate, if_freq, out_rate) for _ in range(width) if self.is_needed]

    def process(self, samples: Samples) -> Complex:
        slow = [ddc.process(x) for ddc, x in zip(self._ddcs, samples.T, strict=False)]
        channels = np.column_stack(slow) if slow else samples.astype(np.complex64)
        return channels.real if self.stays_real else channels


class OneMixer(Step):
    """Slows a module's one output down, as the I of a channel whose Q is zero."""

    def __init__(self, samp_rate: float) -> None:
        super().__init__(samp_rate, channel_rate(samp_rate, 0.0), 1, 1)
        self._ddc = Downconverter(samp_rate, 0.0, self.out_rate, 1)

    def process(self, samples: Samples) -> Complex:
        return self._ddc.process(samples.astype(np.complex64))


def slowed_loopback(samples: Samples, like: Signal, out_rate: float) -> Complex:
    """A whole recording of the transmitter at the channel's rate, with its carrier left in."""
    if np.iscomplexobj(samples) == like.is_real:
        raise InputError("the loopback must be recorded like the signal: both real, or both I/Q")
    ddc = kernel.ddc_real if like.is_real else kernel.ddc
    return ddc(like.rate_hz, like.if_freq, out_rate).process(samples)


class PhaseReference(Step):
    """Takes the oscillators' phase out of the channels, with the transmitter's sample after them.

    With keeps_reference, that sample's amplitude stays as the last channel.
    """

    def __init__(self, samp_rate: float, n_channels: int, keeps_reference: bool = False) -> None:
        super().__init__(samp_rate, samp_rate, n_channels + 1, n_channels + keeps_reference)

    def process(self, samples: Samples) -> Complex:
        return np.hstack(against_reference(samples[:, :-1], samples[:, -1:]))[:, : self.n_outputs]


def against_reference(channel: Complex, reference: Complex) -> tuple[Complex, Complex]:
    """Both, turned back by the reference's phase. Where it is missing or zero they are NaN."""
    # In double precision, so that rounding does not depend on how the input is split.
    exact = reference.astype(complex)
    size = np.abs(exact)
    with np.errstate(invalid="ignore", divide="ignore"):
        turned = channel * exact.conj() / size
    return turned.astype(np.complex64), size.astype(np.complex64)
