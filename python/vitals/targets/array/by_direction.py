"""Separates the people in front of an antenna array by how their echoes reach it."""

from collections import deque

import numpy as np
from scipy.optimize import linear_sum_assignment

from ...core.arrays import Complex, Real
from ...core.findings import Cause, Finding
from ...dsp.products import mix
from ...dsp.windows import changes_of
from ..epochs import Epoch
from ..locator import RADAR_LEAD_S, Targets
from ..pace import Pace
from ..receiver_faults import array_fault
from ..trace import TRACE_S, Trace
from ..track import Track, likeness
from .beams import BeamTrack, DoaEstimator, Walkers
from .doa import LineArray
from .source_finder import SHORTEST_S, SURE_S, SlowWindow, SourceFinder

_EVERY_S = 3  # From one search to the next, once the window is long enough to be sure,
_STEADY_EVERY_S = 12  # and at the longest, while it finds the same movers and beams.
_RESTLESS_S = 20  # Movement that lasts longer is searched along with the rest.
_SAME = 0.5  # The likeness of signatures.
_GLITCH_S, _HOLD_S = 7, 90  # How long a person is kept unseen, if breathing and if not.


class DirectionLocator:
    """Keeps a beam on each mover, with nulls on the rest. Physiology decides which are people."""

    lead_s = RADAR_LEAD_S

    def __init__(
        self,
        samp_rate: float,
        array: LineArray,
        separation: str,
        false_alarm: float,
        centre_method: str,
    ) -> None:
        self._array, self._settings = array, (samp_rate, array.carrier_hz, centre_method)
        self._slow = SlowWindow(samp_rate, array.n_antennas, TRACE_S)
        self._finder = SourceFinder(self._slow.rate, array.carrier_hz, separation, false_alarm)
        self._doa = DoaEstimator(array)
        self._past: deque[Epoch] = deque(maxlen=TRACE_S)
        self._tracks: list[BeamTrack] = []
        self._searched_s = self._broken_s = 0
        self._window_s = 0.0  # Of the last search.
        self._pace = Pace(_STEADY_EVERY_S, 0.5)

    def update(self, epoch: Epoch) -> Targets:
        t = epoch.t
        if fault := epoch.told or array_fault(epoch.samples):
            self._past.append(epoch := epoch._replace(told=fault, is_interrupted=True))
            self._slow.clear()
            self._broken_s = t
        else:
            self._past.append(epoch)
            # The search ends a second ago, since nobody knows yet whether this one is calm.
            if window_s := self._due_s(t):
                self._search(t, window_s)
            self._slow.add(epoch.samples)
        traces: dict[Track, Trace] = {track: track.trace(epoch) for track in self._tracks}
        if any(track.is_held and trace.is_broken for track, trace in traces.items()):
            self._slow.clear()  # A step, as from a new gain, would pass for a mover.
            self._broken_s = t
        elif any(track.moved_s == t for track in self._tracks):
            self._walkers.follow(self._slow.last(1), self._tracks)
            self._doa.aim(self._tracks, self._scales)
        self._question()
        is_full = len(traces) > 1 and len(traces) >= np.count_nonzero(self._scales)
        return Targets(traces, fault, self._searched_s > self._broken_s, is_full=is_full)

    def _due_s(self, t: int) -> float:
        """The length of the window that is to be searched now, or 0."""
        moved_s = max((track.moved_s for track in self._tracks), default=-np.inf)
        calm_s = min(t - 1 - moved_s, self._slow.duration_s + 0.5)
        # A first look at an unknown room is worth having, but would spoil a beam that works.
        if calm_s < (SURE_S if any(track.is_held for track in self._tracks) else SHORTEST_S):
            is_stale = t - max(self._searched_s, self._broken_s) > _RESTLESS_S
            return _RESTLESS_S if is_stale and calm_s < 2 else 0.0
        can_wait = self._tracks and SURE_S <= self._window_s <= calm_s
        if can_wait and not self._pace.is_due(t):
            # The last search still stands, so this time does not count against anyone.
            for track in self._tracks:
                track.seen_s = max(track.seen_s, t - _EVERY_S)
            return 0.0
        return 0.0 if can_wait and t < self._searched_s + _EVERY_S else calm_s

    def _search(self, t: int, window_s: float) -> None:
        window, scales = self._slow.whitened(window_s)
        self._scales: Real = scales
        self._searched_s, self._window_s = t, window_s
        self._walkers: Walkers = Walkers(window, scales)
        signatures, powers = self._finder.find(window)
        signatures = signatures / np.where(scales > 0, scales, np.inf)
        owners = self._owners(signatures)
        # If someone who breathes is missing, the search was wrong about the others too.
        is_glitch = any(
            track.sits and not track.is_holding and _lives(track, t)
            for track in self._tracks
            if track not in owners.values()
        )
        renewed, is_same = [], len(owners) == len(signatures) == len(self._tracks)
        for i, signature in enumerate(signatures):
            if i not in owners:
                owners[i] = BeamTrack(signature, *self._settings, t)
                self._tracks.append(owners[i])
            if not (is_glitch and owners[i].sits):
                owners[i].signature, owners[i].power = signature, powers[i]
                renewed.append(owners[i])
            owners[i].seen_s = t
        living = (track for track in self._tracks if _lives(track, t))
        self._tracks = sorted(living, key=lambda track: (-track.seen_s, -track.power))
        del self._tracks[self._array.n_antennas :]
        past, changes = list(self._past), changes_of(self._slow.last(window_s), self._slow.rate)
        for track in renewed:
            is_same &= track.weigh(track.beam(self._tracks, scales), past, changes)
        self._pace.note(t, is_same)
        self._doa.aim(self._tracks, scales)

    def _owners(self, signatures: Complex) -> dict[int, BeamTrack]:
        """The track that each signature carries on, if any does."""
        alike = np.zeros((len(self._tracks), len(signatures)))
        for row, track in zip(alike, self._tracks, strict=True):
            whitener = track.whitener(self._tracks, self._scales)
            known = mix(whitener, track.signature)
            row[:] = [likeness(known, mix(whitener, found)) for found in signatures]
        # A person's own track comes before one that was never anybody.
        is_held = np.array([track.is_held for track in self._tracks])[:, None]
        pairs = linear_sum_assignment((alike + 0.3 * is_held) * (alike > _SAME), maximize=True)
        return {j: self._tracks[i] for i, j in zip(*pairs, strict=True) if alike[i, j] > _SAME}

    def _question(self) -> None:
        is_shared = len(self._tracks) > 1
        for track in self._tracks:
            track.doubt = None
            has_moved = track.moved_s > min(track.seen_s - 2, self._searched_s - self._window_s)
            if has_moved or (is_shared and self._window_s < SURE_S):
                track.doubt = Finding(Cause.UNSEPARATED)
            elif is_shared and track.seen_s < self._searched_s:
                track.doubt = Finding(Cause.OUTSHONE)


def _lives(track: BeamTrack, t: int) -> bool:
    patience_s = _HOLD_S if track.is_holding else _GLITCH_S
    return t - track.seen_s < (patience_s if track.sits else 1)
