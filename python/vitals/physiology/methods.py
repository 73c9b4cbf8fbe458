"""The heart-rate methods, by name."""

from collections.abc import Callable
from functools import partial

from ..core.choices import METHODS, check_choice
from .default_heart import DefaultHeart
from .heart import HeartMethod
from .loopback import Loopback
from .spectral_heart import ESTIMATORS, PsnsHeart, SpectralHeart


def heart_method(name: str, loopback: Loopback | None = None) -> Callable[[], HeartMethod]:
    """What makes the method afresh. Only PSNS has a loopback."""
    check_choice("the method", name, METHODS)
    if loopback:
        return partial(PsnsHeart, loopback)
    return DefaultHeart if name == "beats" else partial(SpectralHeart, ESTIMATORS[name])
