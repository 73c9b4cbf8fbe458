"""A picture of the legs' swings, in which a faint leg counts nearly as much as a strong one."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ..core.arrays import Mask, Real
from .doppler import TINY, Doppler, beams_of, channel_sum, power_of, without_static
from .radar import Radar
from .walk import BEHIND_M_S, Walk, foot_speed_m_s

HOP_S = 0.01
SHARES = np.linspace(0.12, 1.15, 29)  # Of the way from the torso's speed to a foot's highest.
_FEET_M = -0.2, 0.3  # From the torso's range. At its fastest, a foot passes under the body.
_FAINTEST = 1e-3  # Of the torso's power.
_OVER_NOISE = 3.0
_SPREAD_M_S = 0.08
_BLOCK = 200  # Windows at a time.


@dataclass(frozen=True, eq=False)
class Swings:
    """Each array has a value every HOP_S."""

    t: Real
    levels: Real  # [times, SHARES]; 0 where there is no echo.
    speed_m_s: Real  # The torso's, without its ripple.
    ripple_m_s: Real
    is_clear: Mask  # Of other people, and of lost frames.


def blur(x: Real, sigma_s: float) -> Real:
    return gaussian_filter1d(x, sigma_s / HOP_S, axis=0, mode="reflect")


def swings_of(walk: Walk, radar: Radar) -> Swings:
    t = np.arange(walk.t[0], walk.t[-1], HOP_S)
    sign = np.sign(np.mean(walk.torso_m_s))
    torso = sign * np.interp(t, walk.t, walk.torso_m_s)
    speed = np.maximum(blur(torso, 0.3), 0.1)
    doppler = Doppler(radar, 0.3, (0.05, 0.14))
    powers = _spectrogram(walk, radar, doppler, t)
    powers = gaussian_filter1d(powers, _SPREAD_M_S / doppler.bin_m_s, mode="wrap")

    def at(table: Real, speeds: Real) -> Real:
        return doppler.at(table, sign * speeds)

    # The second term is hum, which is there between the swings too.
    noise = np.maximum(np.quantile(powers, 0.25), np.quantile(powers, 0.1, axis=0))
    body = np.exp(blur(np.log(at(powers, torso) + TINY), 0.3))
    speeds = speed[:, None] + np.outer(foot_speed_m_s(speed) - speed, SHARES)
    clicks = np.maximum(np.quantile(powers / (noise + TINY), 0.15, axis=1), 1)
    floor = _OVER_NOISE * at(np.outer(clicks, noise), speeds)
    # A lost frame spreads the body's echo over every speed.
    is_lost = ~np.isfinite(walk.frames).all(axis=(1, 2))
    lost = np.interp(t, walk.t, gaussian_filter1d(1.0 * is_lost, doppler.n / 6))
    floor += ((_FAINTEST + 10 * lost / doppler.n) * body)[:, None]
    ratios = at(powers, speeds) / (floor + TINY)
    # Faster than this, an echo folds back onto the body's.
    is_free = speeds < radar.span_m_s - BEHIND_M_S
    is_bad = walk.is_crowded | is_lost
    is_clear = blur(np.interp(t, walk.t, is_bad), 0.05) < 0.3
    is_clear &= (t - t[0] > 0.03) & (t[-1] - t > 0.03)  # Where the windows are whole enough.
    return Swings(t, is_free * np.log1p(ratios), speed, torso - blur(torso, 0.3), is_clear)


def _spectrogram(walk: Walk, radar: Radar, doppler: Doppler, t: Real) -> Real:
    n = min(round(np.ptp(_FEET_M) / radar.resolution_m), 16)
    offsets_m = np.linspace(*_FEET_M, n + 1) if n else np.zeros(1)
    beams = beams_of(without_static(walk.frames, radar), radar, walk.range_m, offsets_m)
    middles = np.arange(0, len(walk.t), max(1, int(HOP_S * radar.frame_rate_hz)))
    blocks = []
    for start in range(0, len(middles), _BLOCK):
        spectra = doppler.spectra(doppler.windows(beams, middles[start : start + _BLOCK]))
        blocks.append(power_of(spectra).sum(axis=2))
    powers = channel_sum(np.concatenate(blocks))
    places = np.interp(t, walk.t[middles], np.arange(len(middles)))
    before = np.minimum(places.astype(int), len(middles) - 2)
    shares = (places - before)[:, None]
    return (1 - shares) * powers[before] + shares * powers[before + 1]
