"""The scatterers in each moment of a walk, by the state-space methods of Foroughian 2021.

st-ssm adds the walker's ranges into one series (5.2.1), block takes the whole sweep (5.2.2), and
combined takes the walker's ranges alone (6.3.1). With CW, the three are the same.
"""

import math
from dataclasses import dataclass

import numpy as np

from ...core.arrays import Complex, Real
from ...core.choices import GAIT_METHODS
from ...core.errors import InputError
from ...dsp.state_space import peeled_modes
from ..doppler import without_static
from ..radar import Radar
from ..walk import TRACK_RATE_HZ, Walk
from .windows import Gate, noise_rms_of, window_starts

_WINDOW_S_AT_1_M = 0.3  # It goes with the root of the wavelength, as a limb speeds up within it.
_FEWEST, _MOST = 8, 32  # Frames in a window.
_MOST_STEPS = 64  # The cost goes with their square.
_REACH_M = 0.9  # No limb is farther from the torso, with room for its echo's width.
_MOST_GROWTH = 5.0  # In nepers over a window. A mode that dies faster is a glitch.


@dataclass(frozen=True, eq=False)
class Components:
    """A row for each scatterer of each moment."""

    t: Real
    velocity_m_s: Real
    range_m: Real  # NaN if unknown.
    level_db: Real  # Over the noise in one sample.


def components_of(walk: Walk, radar: Radar, method: str = GAIT_METHODS[0]) -> Components:
    if method not in GAIT_METHODS:
        raise InputError(f"the method must be one of {', '.join(GAIT_METHODS)}, got '{method}'")
    n = round(_WINDOW_S_AT_1_M * math.sqrt(radar.wavelength_m) * radar.frame_rate_hz)
    n = min(max(n, _FEWEST), _MOST)
    moving = without_static(walk.frames, radar)
    noise_rms = noise_rms_of(moving)
    if walk.range_m is not None:
        # A scatterer that crosses range bins is no single mode, so the bins go with the torso.
        moving *= np.exp(1j * np.outer(walk.range_m, radar.rad_m - radar.rad_m.mean()))[:, None]
    gate = Gate(radar, _REACH_M, _MOST_STEPS)
    if method == "block":
        gate = Gate(radar, max(_REACH_M, _MOST_STEPS * radar.resolution_m / 2), _MOST_STEPS)
    floor = noise_rms * gate.noise_gain
    is_summed = method == "st-ssm" or not radar.has_range
    starts = window_starts(len(walk.t), n, radar.frame_rate_hz / TRACK_RATE_HZ)
    rows = [np.empty((4, 0))]
    for start in starts if noise_rms else []:
        table = _strongest(gate.windows(moving, None, np.array([start]), n)[0])
        # A sum over the range bins is the same as one step of the sweep.
        modes = peeled_modes(table[len(table) // 2][None] if is_summed else table, floor)
        middle = start + n // 2
        velocity = np.angle(modes.time_poles) * radar.span_m_s / (2 * np.pi)
        range_m = np.full(len(velocity), np.nan)
        if walk.range_m is not None and not is_summed:
            step_rad_m = gate.rad_m[1] - gate.rad_m[0]
            range_m = walk.range_m[middle] - np.angle(modes.step_poles) / step_rad_m
        row = (
            np.full(len(velocity), walk.t[start : start + n].mean()),
            unwrapped(velocity, walk.torso_m_s[middle], radar.span_m_s),
            range_m,
            20 * np.log10(modes.amplitudes / noise_rms + 1e-12),
        )
        is_steady = np.abs(np.log(np.abs(modes.time_poles) + 1e-12)) * n < _MOST_GROWTH
        rows.append(np.array(row)[:, is_steady])
    return Components(*np.hstack(rows))


def unwrapped(velocity_m_s: Real, torso_m_s: float, span_m_s: float) -> Real:
    """Limbs go from a standstill to about three and a half times the torso's velocity."""
    lowest = 1.6 * torso_m_s - span_m_s / 2
    return lowest + (velocity_m_s - lowest) % span_m_s


def _strongest(window: Complex) -> Complex:
    """The best mixture of the channels, as [steps, times]."""
    if len(window) == 1:
        return window[0]
    gram = np.einsum("ast,bst->ab", window, window.conj())
    return np.einsum("a,ast->st", np.linalg.eigh(gram)[1][:, -1].conj(), window)
