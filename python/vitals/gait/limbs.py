"""Follows the knees, feet and hands through a walk."""

import numpy as np

from .radar import Radar
from .tracks import PARTS, TRACK_RATE_HZ, Tracks
from .walk import Steps, Walk


def tracks_of(walk: Walk, steps: Steps | None, radar: Radar) -> Tracks:
    t = np.arange(np.ceil(walk.t[0] * TRACK_RATE_HZ), walk.t[-1] * TRACK_RATE_HZ) / TRACK_RATE_HZ
    velocities = np.full((len(t), len(PARTS)), np.nan)
    velocities[:, 0] = np.interp(t, walk.t, walk.torso_m_s)
    return Tracks(t, velocities, None)
