"""Follows an echo that winds round and round, but on no one circle.

At short wavelengths a breath is several turns, and the parts of a real chest turn at their own
rates, so the radius keeps changing.
"""

import numpy as np

from ..core.arrays import Complex
from .trace import TRACE_RATE

LOWEST_CARRIER_HZ = 15e9

_BREATH = 4 * TRACE_RATE
_FADE = 0.3
_ROUND = 0.5  # The signal's narrowest spread over its widest.
_LEAST_TURN_RAD = 2.0
_STEADY = 0.9  # How alike two samples must be, 15 ms apart. Noise's are not.


def may_wind(carrier_hz: float) -> bool:
    """An unknown carrier, which is 0, may be high."""
    return carrier_hz >= LOWEST_CARRIER_HZ or not carrier_hz


def unwound(signal: Complex) -> Complex | None:
    """Distance along the track and across it; None unless breaths take the echo well round."""
    if len(signal) < _BREATH:
        return None
    # The echo rests between breaths, so a plain mean would lie near the resting point.
    speeds = np.abs(np.diff(signal)).astype(float) + 1e-300
    centred = signal - np.average(signal[1:], weights=speeds)
    power = np.vdot(centred, centred).real
    is_round = abs(np.sum(centred**2)) < power * (1 - _ROUND**2) / (1 + _ROUND**2)
    if not is_round or abs(np.vdot(centred[:-3], centred[3:])) < _STEADY * power:
        return None
    # Near the centre the phase means little, so a step there counts for less.
    products = centred[1:] * centred[:-1].conj()
    sizes = np.abs(products)
    steps = np.angle(products) * sizes / (sizes + _FADE * sizes.mean())
    phase = np.append(0, np.cumsum(steps - steps.mean()))  # Fades add up to a false drift.
    spans = np.ptp(phase[len(phase) % _BREATH :].reshape(-1, _BREATH), axis=1)
    radii = np.abs(centred)
    return radii.mean() * phase + 1j * radii if np.median(spans) > _LEAST_TURN_RAD else None
