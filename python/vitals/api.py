"""The chain without a scheduler, for NumPy users."""

import numpy as np
from numpy.typing import ArrayLike

from ._native import kernel
from .core.arrays import Complex, Samples
from .core.errors import InputError
from .core.records import Record
from .frontends.cw import CwFrontEnd
from .physiology.vital_signs import VitalSigns

_CHUNK_S = 10


def analyze(
    samples: ArrayLike,
    samp_rate: float,
    carrier_hz: float | None = None,
    if_freq: float = 0.0,
    *,
    method: str = "beats",
    centre_method: str = "circle",
    loopback: ArrayLike | None = None,
) -> list[Record]:
    """Return the records of a CW radar's samples, exactly as `gr-vitals analyze` gives them.

    samples are complex, or real if they were taken at an IF; NaN marks a lost one. loopback,
    for the psns method, is a recording of the transmitter alone, made in the same way.
    Raises InputError, a ValueError, for anything that cannot be used.
    """
    signal = _as_signal(samples, "samples")
    front_end = CwFrontEnd(samp_rate, if_freq, is_real=not np.iscomplexobj(signal))
    pattern = None if loopback is None else _as_signal(loopback, "loopback")
    vital_signs = VitalSigns.behind(front_end, carrier_hz or 0.0, method, centre_method, pattern)
    stages = front_end.stages(kernel)
    records = []
    size = int(_CHUNK_S * samp_rate)
    for start in range(0, len(signal), size):
        channel: Complex = signal[start : start + size]
        for stage in stages:
            channel = stage.process(channel)
        records += vital_signs.process(channel)
    return records


def _as_signal(samples: ArrayLike, name: str) -> Samples:
    array = np.atleast_1d(np.squeeze(samples))
    if array.ndim != 1 or array.dtype.kind not in "iufc" or not array.size:
        raise InputError(
            f"{name} must be one channel of numbers, such as i + 1j * q; "
            f"got shape {array.shape} and type {array.dtype}"
        )
    return array
