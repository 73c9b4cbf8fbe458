"""Parts two walkers who share a range, by how their echoes reach the antennas.

Most cells of a spectrogram belong to one of the two, so the cells' signatures form two clusters.
Neither the antennas' places nor their gains need be known.
"""

import numpy as np

from ..core.arrays import Complex, Real
from .doppler import TINY, Doppler, beams_of, power_of, without_static
from .radar import Radar
from .torso import Course
from .walk import foot_speed_m_s

_HOP_S, _BLOCK_S, _REACH_S = 0.05, 0.5, 0.75
_OVER_NOISE = 30.0  # Of a cell that counts in full, over the quietest fifth.
_LEAST_SHARE = 0.03  # Of the second direction in a block.
_MOST_LIKENESS = 0.8  # One body's two sides are more alike than this.


def parted(
    t: Real, frames: Complex, course: Course, doppler: Doppler, radar: Radar
) -> list[Complex]:
    """The moving echoes from each of two directions, or nothing if they come from one."""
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
