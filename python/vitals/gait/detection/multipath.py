"""Tells a walker's echo from a ghost, and from that of another walker at the same range."""

import numpy as np

from ...core.arrays import Complex, Mask, Real
from ..doppler import TINY, Doppler, beams_of, power_of, without_static
from ..radar import Radar
from ..walk import foot_speed_m_s
from .torso import Course
from .torso_detector import RangeGrid, is_among_limbs
from .torso_echo import blur

# For an echo that is this much weaker in dB, the likeness that makes it a ghost.
_WEAKER_DB, _LIKENESS = (0, 6, 15, 25), (0.9, 0.75, 0.5, 0.35)
_HEELS_M = 1.0
_BACKSWING_M_S, _HAND_DB = 0.8, 15  # A hand moves against a brisk walk, slowly and faintly.
_IN_STEP = 0.6
_SHARED = 0.6  # Of a ghost's time.


def is_ghost_of(course: Course, source: Course) -> bool:
    """A ghost keeps step with its source, by a longer or a lossier way."""
    is_shared = (course.t >= source.t[0]) & (course.t <= source.t[-1])
    if is_shared.mean() < _SHARED:
        return False

    def both(own: Real, theirs: Real) -> tuple[Real, Real]:
        return own[is_shared], np.interp(course.t[is_shared], source.t, theirs)

    own, theirs = both(course.power, source.power)
    weaker_db = 10 * np.median(np.log10((theirs + TINY) / (own + TINY)))
    is_farther = False
    speed_m_s = course.velocity_m_s.mean()
    is_backswing = speed_m_s * source.velocity_m_s.mean() < 0 and abs(speed_m_s) < _BACKSWING_M_S
    if course.range_m is None and is_backswing and weaker_db > _HAND_DB:
        return True
    if course.range_m is not None and source.range_m is not None:
        behind_m = np.subtract(*both(course.range_m, source.range_m))
        is_farther = behind_m.min() > 0
        # In noise no likeness shows, but nobody keeps so close and so exactly behind.
        if is_farther and behind_m.max() < _HEELS_M and np.ptp(behind_m) < 0.2 and weaker_db > 4:
            return True
    if weaker_db < (-3 if is_farther else 3):
        return False
    ripples = both(*(c.ripple_m_s * np.sign(c.velocity_m_s) for c in (course, source)))
    limbs = both(*(c.limbs - blur(c.limbs, 0.25) for c in (course, source)))
    likeness = max(_likeness(*ripples), _likeness(*limbs))
    own, theirs = both(*(np.abs(blur(c.velocity_m_s, 0.3)) for c in (course, source)))
    if np.mean(own) > 1.15 * np.mean(theirs) + 0.05:
        return False
    return bool(likeness > np.interp(weaker_db, _WEAKER_DB, _LIKENESS))


def are_two(a: Course, b: Course) -> bool:
    """Whether echoes from two directions are two people, and not one by two paths."""
    ripple_m_s = np.interp(a.t, b.t, b.ripple_m_s, left=0, right=0)
    is_in_step = _likeness(a.ripple_m_s, ripple_m_s) > _IN_STEP
    return not (is_in_step or is_ghost_of(a, b) or is_ghost_of(b, a))


def crowding(course: Course, other: Course, grid: RangeGrid, radar: Radar) -> Mask:
    """With range, where their limbs can meet. Without, where their velocities can."""
    is_shared = (course.t >= other.t[0]) & (course.t <= other.t[-1])
    if course.range_m is not None and other.range_m is not None:
        apart_m = grid.wrapped(course.range_m - np.interp(course.t, other.t, other.range_m))
        return is_shared & (np.abs(apart_m) < 1.25 * grid.reach_m)
    own = blur(course.velocity_m_s, 0.3)
    theirs = np.interp(course.t, other.t, blur(other.velocity_m_s, 0.3))
    return is_shared & is_among_limbs(np.sign(own) * foot_speed_m_s(own), theirs, radar)


def _likeness(a: Real, b: Real) -> float:
    return float(np.dot(a, b) / (np.linalg.norm(a) * np.linalg.norm(b) + TINY))


_HOP_S, _BLOCK_S, _REACH_S = 0.05, 0.5, 0.75
_OVER_NOISE = 30.0  # Of a cell that counts in full, over the quietest fifth.
_LEAST_SHARE = 0.03  # Of the second direction in a block.
_MOST_LIKENESS = 0.8  # One body's two sides are more alike than this.


def parted(
    t: Real, frames: Complex, course: Course, doppler: Doppler, radar: Radar
) -> list[Complex]:
    """Parts two walkers who share a range, by how their echoes reach the antennas.

    Most cells of a spectrogram belong to one of the two, so the cells' signatures form two
    clusters. Neither the antennas' places nor their gains need be known.

    The moving echoes from each of two directions, or nothing if they come from one.
    """
    moving = without_static(frames, radar)
    range_m = None if course.range_m is None else np.interp(t, course.t, course.range_m)
    times = np.arange(course.t[0], course.t[-1], _HOP_S)
    beam = beams_of(moving, radar, range_m, np.zeros(1))[:, :, 0]
    cells = doppler.spectra(doppler.windows(beam, np.searchsorted(t, times)))
    scales = np.sqrt(np.quantile(power_of(cells), 0.2, axis=(0, 2))) + TINY
    speed = course.velocity_m_s.mean()
    limbs_m_s = np.sign(speed) * np.arange(0.3, foot_speed_m_s(speed), doppler.bin_m_s)
    cells = np.moveaxis(cells[..., np.unique(doppler.bins(limbs_m_s))], 1, 2) / scales

    middles = np.arange(times[0] + _BLOCK_S, times[-1], _BLOCK_S)
    blocks = {at: _signatures(np.concatenate(cells[abs(times - at) < _REACH_S])) for at in middles}
    pairs = {at: pair for at, pair in blocks.items() if pair is not None}
    if len(pairs) <= len(blocks) / 2:
        return []
    projectors, last = [], next(iter(pairs.values()))
    for pair in pairs.values():
        likeness = power_of(np.einsum("ca,cb->ab", last.conj(), pair))
        last = pair if 2 * np.trace(likeness) > likeness.sum() else pair[:, ::-1]
        projectors.append(np.einsum("cp,pd->pcd", last, np.linalg.pinv(last)))

    parts = np.zeros((2, *frames.shape), complex)
    for projector, row in zip(projectors, np.eye(len(pairs)), strict=True):
        at = np.flatnonzero(shares := np.interp(t, list(pairs), row))
        share = moving[at] / scales[:, None] * shares[at, None, None]
        parts[:, at] += np.einsum("pcd,tds->ptcs", projector * scales[:, None], share)
    parts[:, ~np.isfinite(frames).all(axis=(1, 2))] = np.nan
    return list(parts)


def _signatures(cells: Complex) -> Complex | None:
    """Unit vectors [channels, 2] of [cells, channels], which are in units of the noise."""
    powers = power_of(cells).sum(axis=1, keepdims=True)
    strong = max(_OVER_NOISE * cells.shape[1], powers.mean())
    cells = cells * np.sqrt(powers) / (powers + strong)
    sizes, axes = np.linalg.eigh(np.einsum("nc,nd->cd", cells, cells.conj()))
    sizes, axes = sizes[-2:], axes[:, -2:]
    if sizes[0] <= _LEAST_SHARE * sizes[1]:
        return None
    # Whitened, the two signatures are orthogonal: opposite points of the Poincare sphere.
    a, b = np.einsum("nc,ck->kn", cells, axes.conj() / np.sqrt(sizes))
    cross = 2 * a.conj() * b
    points = np.array([cross.real, cross.imag, power_of(a) - power_of(b)])
    points /= np.sqrt(power_of(a) + power_of(b) + TINY)
    x, y, z = np.linalg.eigh(np.einsum("in,jn->ij", points, points))[1][:, -1]
    turn = np.linalg.eigh(np.array([[z, x - 1j * y], [x + 1j * y, -z]]))[1]
    pair = np.einsum("ck,kp->cp", axes * np.sqrt(sizes), turn)
    pair /= np.linalg.norm(pair, axis=0)
    return pair if abs(np.sum(pair[:, 0].conj() * pair[:, 1])) ** 2 < _MOST_LIKENESS else None
