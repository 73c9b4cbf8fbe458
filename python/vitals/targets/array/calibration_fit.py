"""Measures an array's channels from one mover at a known angle."""

from collections.abc import Iterable

import numpy as np

from ...core.arrays import Samples
from ...core.errors import InputError, check_range
from ...core.signal import Signal
from ...dsp.blind_separation import signal_subspace
from ...dsp.products import mix
from ...dsp.windows import changes_of
from ...frontends.calibration.array import ArrayCalibration
from ..track import likeness
from .doa import LineArray
from .source_finder import SlowWindow

_SHORTEST_S, _LONGEST_S = 8, 120
_LEAST_SNR_DB = 15.0  # At each antenna.
_ALONE_DB = 13.0  # Over anything else that moves.
_STEADY = 0.99  # The likeness of the two halves' signatures.


def fit_array(
    signal: Signal, chunks: Iterable[Samples], angle_deg: float
) -> tuple[ArrayCalibration, list[float]]:
    """From short chunks of slow channels, the calibration and each antenna's SNR in dB."""
    array = LineArray(signal.n_channels, signal.carrier_hz, signal.spacing_m)
    check_range("the angle in degrees", angle_deg, -80, 80)
    if angle_deg:
        array.need_geometry()
    slow = _longest_stretch(chunks, signal.rate_hz, array.n_antennas)
    window, scales = slow.whitened(_LONGEST_S)
    changes = changes_of(window, slow.rate)
    first, second = signal_subspace(changes, 2).T
    power, other = (np.mean(np.abs(mix(changes, x.conj())) ** 2) / 2 for x in (first, second))
    snrs_db = 10 * np.log10(np.abs(first) ** 2 * power + 1e-30)
    if snrs_db.max() < _LEAST_SNR_DB:
        raise InputError("nothing moves clearly; record someone who sits near and breathes deeply")
    if snrs_db.min() < _LEAST_SNR_DB:
        raise InputError(f"antenna {snrs_db.argmin()} hardly sees the mover; check its cable")
    halves = (signal_subspace(half, 1) for half in np.array_split(changes, 2))
    if 10 * np.log10(power / (other + 1e-30)) < _ALONE_DB or likeness(*halves) < _STEADY:
        raise InputError("the movement comes from several places; record one person who stays put")
    gains = first / scales / array.steering([angle_deg])[:, 0]
    return ArrayCalibration(gains / gains[0], array.carrier_hz, array.spacing_m), snrs_db.tolist()


def _longest_stretch(chunks: Iterable[Samples], rate_hz: float, width: int) -> SlowWindow:
    """Or the first that is long enough."""
    best = slow = SlowWindow(rate_hz, width, _LONGEST_S)
    for channels in chunks:
        if np.isfinite(channels).all():
            slow.add(channels)
        else:
            slow = SlowWindow(rate_hz, width, _LONGEST_S)
        best = slow if slow.duration_s > best.duration_s else best
        if best.duration_s > _LONGEST_S - 1:
            break
    if best.duration_s < _SHORTEST_S:
        raise InputError(f"{_SHORTEST_S} s without a gap are needed; record for longer")
    return best
