"""Separates the people in a stream of sweeps by their ranges."""

from collections import deque

import numpy as np

from ..core.arrays import Complex
from ..core.errors import log
from ..core.signal import SweepFormat
from ..dsp.products import mix
from ..dsp.windows import changes_of
from ..frontends.sweeps.range_profile import range_bins
from .epochs import Epoch
from .locator import RADAR_LEAD_S, Targets
from .mti import MovingTarget, MovingTargetIndicator, ghost_shares
from .pace import Pace
from .receiver_faults import frames_fault
from .trace import TRACE_S, Trace
from .track import Track, combined, combining_weights

_MOST_TRACKS = 8
_FULL_S = 10  # For how long a mover is left out before that is said.
_FORGET_S = 5
_GHOST_S = 8  # Two people can breathe alike for a while.
_SHIFT_M, _SHIFTING_S = 0.8, 15  # How far, and how long after moving, someone is looked for.
_WEIGH_S, _MIXED_S = 15, 20
_WEIGH_EVERY_S = 12  # At the longest, while nobody moves and all weights stay.
_BRIDGE_S = 0.2
_RETURN_M = 0.5


class RangeTrack(Track):
    def __init__(self, mover: MovingTarget, form: SweepFormat, centre_method: str, t: int) -> None:
        super().__init__(form.frame_rate_hz, form.carrier_hz, centre_method, t)
        self.range_m, self.power = mover.range_m, mover.power
        self.ghost_s = 0  # For how long its mover has looked like a ghost.

    @property
    def place(self) -> dict[str, float]:
        return {"range_m": round(self.range_m, 3)}

    def distance(self, other: "RangeTrack") -> float:
        has_shifted = other.seen_s - other.moved_s < _SHIFTING_S
        return abs(self.range_m - other.range_m) / (_SHIFT_M if has_shifted else _RETURN_M)


class RangeLocator:
    """Keeps a track for whatever moves and is no ghost. Physiology decides which are people."""

    lead_s = RADAR_LEAD_S

    def __init__(self, form: SweepFormat, centre_method: str) -> None:
        self._form, self._centre_method = form, centre_method
        self._bins = range_bins(form)
        self._finder = MovingTargetIndicator(self._bins, form.frame_rate_hz)
        self._past: deque[Epoch] = deque(maxlen=TRACE_S)
        self._tracks: list[RangeTrack] = []
        self._full_s = 0
        self._pace, self._weighed = Pace(_WEIGH_EVERY_S, 0.5), set[RangeTrack]()

    def update(self, epoch: Epoch) -> Targets:
        """The tracks come nearest first."""
        frames = epoch.samples.reshape(-1, self._form.n_channels, self._form.n_steps)
        self._past.append(epoch := self._bridged(epoch._replace(samples=frames)))
        if fault := epoch.told or frames_fault(epoch.samples):
            self._finder.interrupt()
        elif len(epoch.samples):
            movers = self._finder.update(epoch.samples)
            self._assign(movers, epoch.t)
            self._weigh(movers, epoch.t)
        traces: dict[Track, Trace] = {track: track.trace(epoch) for track in self._tracks}
        levels = self._finder.levels
        profile = None if fault or levels is None else (self._bins.ranges_m, levels)
        return Targets(traces, fault, self._finder.is_ready, profile)

    def _bridged(self, epoch: Epoch) -> Epoch:
        """A broken sweep or two should not start everybody's rates afresh."""
        frames = epoch.samples
        is_whole = np.isfinite(frames).all(axis=(1, 2))
        n_broken = len(frames) - is_whole.sum()
        if not n_broken:
            return epoch
        if not is_whole.any() or n_broken > max(1, _BRIDGE_S * self._form.frame_rate_hz):
            return epoch._replace(samples=np.full_like(frames, np.nan))
        whole = np.flatnonzero(is_whole)
        places = np.interp(np.arange(len(frames)), whole, np.arange(len(whole)))
        before, after = (frames[whole[f(places).astype(int)]] for f in (np.floor, np.ceil))
        frames = before + (after - before) * (places % 1)[:, None, None].astype(np.float32)
        return epoch._replace(samples=frames, told=None, is_interrupted=False)

    def _assign(self, movers: list[MovingTarget], t: int) -> None:
        near_m = 1.5 * self._bins.resolution_m
        pairs = [(track, mover) for track in self._tracks for mover in movers]
        free = list(movers)
        for track, mover in sorted(pairs, key=lambda p: abs(p[0].range_m - p[1].range_m)):
            has_shifted = t - track.moved_s < _SHIFTING_S and not mover.is_ghost
            reach_m = max(near_m, _SHIFT_M * has_shifted)
            if track.seen_s < t and mover in free and abs(track.range_m - mover.range_m) < reach_m:
                free.remove(mover)
                track.seen_s, track.ghost_s = t, track.ghost_s + 1 if mover.is_ghost else 0
                if not mover.is_ghost:
                    track.range_m, track.power = mover.range_m, mover.power
        self._tracks = [track for track in self._tracks if _lives(track, t)]
        is_full = False
        for mover in sorted(free, key=lambda mover: -mover.power):
            is_new = all(abs(track.range_m - mover.range_m) >= near_m for track in self._tracks)
            if is_new and not mover.is_ghost:
                is_full = len(self._tracks) >= _MOST_TRACKS
                if not is_full:
                    self._tracks.append(RangeTrack(mover, self._form, self._centre_method, t))
        self._full_s += is_full
        if is_full and self._full_s == _FULL_S:
            log.warning(
                "more than %d people or things move, and only that many are followed; the others "
                "get no reading",
                _MOST_TRACKS,
            )
        self._tracks.sort(key=lambda track: track.range_m)

    def _weigh(self, movers: list[MovingTarget], t: int) -> None:
        # While a breath is held there is too little movement to weigh by.
        tracks = [track for track in self._tracks if track.seen_s == t and not track.ghost_s]
        is_same = {*tracks} == self._weighed and all(t - x.moved_s > _WEIGH_S for x in tracks)
        if not tracks or (not self._pace.is_due(t) and is_same):
            return
        past, changes = list(self._past), _whole(changes_of(*self._slow(_WEIGH_S)))
        ranges_m, noise = [mover.range_m for mover in movers], self._finder.noise
        is_mixed = tracks[1:] and len(past) >= _MIXED_S
        steps = _whole(np.diff(self._slow(TRACE_S)[0], axis=0)) if is_mixed else None
        nearer: list[Complex] = []
        for track in tracks:
            weights = combining_weights(changes, self._bins.around(track.range_m, ranges_m), noise)
            if nearer and steps is not None and len(steps) > 100:
                # A nearer person's ghost may lie at this very range.
                others = np.column_stack([combined(steps, other) for other in nearer])
                weights -= mix(np.stack(nearer, -1), ghost_shares(combined(steps, weights), others))
            nearer.append(weights)
            is_same &= track.weigh(weights, past, changes)
        self._weighed = {*tracks}
        self._pace.note(t, is_same and len(past) > _MIXED_S)

    def _slow(self, seconds: int) -> tuple[Complex, float]:
        """The last frames, thinned out, and their rate."""
        rate = self._form.frame_rate_hz
        stride = max(1, int(rate / 20))
        frames = np.concatenate([epoch.samples[::stride] for epoch in list(self._past)[-seconds:]])
        return frames.astype(complex), rate / stride


def _whole(changes: Complex) -> Complex:
    return changes[np.isfinite(changes[:, 0, 0])]


def _lives(track: RangeTrack, t: int) -> bool:
    if track.is_held:
        return track.ghost_s < _GHOST_S
    return not track.ghost_s and t - track.seen_s < _FORGET_S
