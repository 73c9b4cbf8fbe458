"""The heart-rate methods, by name."""

from collections.abc import Callable
from functools import partial

import numpy as np

from .._native import kernel
from ..core.arrays import Complex
from ..core.choices import METHODS
from ..core.errors import InputError, log
from .beat_tracker import BeatTracker
from .heart import HeartMethod
from .spectral_heart import ESTIMATORS, LOOPBACK_RATE, PsnsHeart, SpectralHeart

_LOOPBACK_S = 13


def heart_method(
    name: str, loopback: Complex | None, samp_rate: float
) -> Callable[[], HeartMethod]:
    """What makes the method afresh. loopback, for PSNS, is a channel at samp_rate."""
    if name not in METHODS:
        raise InputError(f"the method must be one of {', '.join(METHODS)}, got '{name}'")
    if name == "psns":
        return partial(PsnsHeart, _pattern(loopback, samp_rate))
    if loopback is not None:
        raise InputError("only the psns method uses a loopback; add --method psns")
    return BeatTracker if name == "beats" else partial(SpectralHeart, ESTIMATORS[name])


def _pattern(loopback: Complex | None, samp_rate: float) -> Complex:
    if loopback is None:
        log.warning("psns has no loopback, so it takes the carrier to be pure, as MUSIC does")
        return np.ones(_LOOPBACK_S * LOOPBACK_RATE, np.complex64)
    if len(loopback) < _LOOPBACK_S * samp_rate or not np.isfinite(loopback).all():
        raise InputError(f"the loopback must hold {_LOOPBACK_S} s without gaps; record it again")
    return kernel.ddc(samp_rate, 0.0, LOOPBACK_RATE).process(loopback)
