"""How full the converter is, and the receive gain that leaves it room."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from ..core.arrays import Complex, Real, Samples
from .radio import BUFFER_S, Cancelled, Knob, Overflow, Radio, RadioError
from .sc16 import as_complex

LEAST_HEADROOM_DB, MOST_HEADROOM_DB = 6, 40
PEAK_DBFS = -12.0

_RAIL = 0.99
_CLIPPED_SHARE = 0.01  # A packet from someone's Wi-Fi may clip; the tone may not.
_STRIDE = 13
_STEP_DOWN_DB = 15.0
_N_TRIES = 10


def listen(radio: Radio, seconds: float = BUFFER_S) -> Complex:
    """An unbroken stretch of samples from after the last change."""
    radio.flush()
    buffers: list[Complex] = []
    for _ in range(_N_TRIES):
        try:
            while len(buffers) < round(seconds / BUFFER_S):
                if radio.stopping.is_set():
                    raise Cancelled
                buffers.append(radio.read())
            return np.concatenate(buffers)
        except Overflow:
            buffers = []
    raise RadioError("the radio keeps losing samples; lower --rate, or use a faster connection")


def is_clipped(samples: Samples, full_scale: float | None = None, stride: int = _STRIDE) -> bool:
    some = as_complex(samples[::stride].T, full_scale)  # NumPy is quick along the last axis.
    at_rail = np.maximum(np.abs(some.real), np.abs(some.imag)) >= _RAIL
    return bool(at_rail.mean(axis=-1).max() > _CLIPPED_SHARE)


def peak_dbfs(samples: Samples, full_scale: float | None = None) -> Real:
    """For each channel, leaving out rare bursts."""
    some = as_complex(samples[::_STRIDE], full_scale)
    return 20 * np.log10(np.percentile(np.abs(some), 99, axis=0) + 1e-9)


def set_headroom(radio: Radio, n_channels: int) -> list[float]:
    """Bring each channel's peaks to PEAK_DBFS, as far as its gain allows. Returns the gains."""
    knobs = [radio.gain("rx", channel) for channel in range(n_channels)]
    return fit_gains(knobs, lambda: listen(radio))


def fit_gains(knobs: Sequence[Knob], hear: Callable[[], Complex]) -> list[float]:
    """As set_headroom, for whatever samples hear() gives."""
    wanted = [float((knob.low + knob.high) // 2) for knob in knobs]
    for _ in range(_N_TRIES):
        gains = [knob.set(db, math.inf) for knob, db in zip(knobs, wanted, strict=True)]
        samples, previous = hear(), list(wanted)
        for i, knob in enumerate(knobs):
            channel = samples[:, i : i + 1]
            change = -_STEP_DOWN_DB if is_clipped(channel) else PEAK_DBFS - peak_dbfs(channel)[0]
            if abs(change) > 3:
                wanted[i] = float(np.clip(round(gains[i] + change), knob.low, knob.high))
        if wanted == previous:
            break
    return gains
