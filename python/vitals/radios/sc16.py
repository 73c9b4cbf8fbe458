"""Samples that stay 16-bit I and Q, as most radios deliver them, until they are slowed down."""

import numpy as np

from .._native import kernel
from ..core.arrays import Complex, Samples
from ..core.stage import Step

SC16 = np.dtype("V4")  # I and then Q. It is opaque, so that no arithmetic is done on it by mistake.


def as_complex(samples: Samples, full_scale: float | None) -> Complex:
    """With a full scale of 1. Samples that are not SC16 have that already."""
    if full_scale is None or samples.dtype != SC16:
        return samples
    parts = np.multiply(_parts_of(samples), np.float32(1 / full_scale), dtype=np.float32)
    return parts.view(np.complex64)


class Sc16Downconverter(Step):
    """A ddc for each channel. SC16 has no NaN, so a chunk of any other type is lost samples."""

    def __init__(
        self, samp_rate: float, if_freq: float, out_rate: float, width: int, full_scale: float
    ) -> None:
        super().__init__(samp_rate, out_rate, width, width)
        settings = samp_rate, if_freq, out_rate, full_scale
        self._ddcs = [kernel.ddc_sc16(*settings) for _ in range(width)]

    def process(self, samples: Samples) -> Complex:
        return np.column_stack(
            [
                ddc.process(_parts_of(x)) if x.dtype == SC16 else ddc.process_lost(len(x))
                for ddc, x in zip(self._ddcs, samples.T, strict=True)
            ]
        )


def _parts_of(samples: Samples) -> Samples:
    return np.ascontiguousarray(samples).view(np.int16)
