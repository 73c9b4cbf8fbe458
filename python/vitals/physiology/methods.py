"""The heart-rate methods, by name."""

from collections.abc import Callable
from functools import partial

from ..core.choices import METHODS
from ..core.errors import InputError
from .default_heart import DefaultHeart
from .heart import HeartMethod
from .loopback import Loopback
from .spectral_heart import ESTIMATORS, PsnsHeart, SpectralHeart


def heart_method(name: str, loopback: Loopback | None) -> Callable[[], HeartMethod]:
    """What makes the method afresh. Only PSNS has a loopback."""
    if name not in METHODS:
        raise InputError(f"the method must be one of {', '.join(METHODS)}, got '{name}'")
    if loopback:
        return partial(PsnsHeart, loopback)
    return DefaultHeart if name == "beats" else partial(SpectralHeart, ESTIMATORS[name])
