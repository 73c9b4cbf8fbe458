"""Separates the people in front of an antenna array by how their echoes reach it."""

from collections import deque

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..core.arrays import Complex, Real
from .direction import LineArray, plane_wave, unit
from .faults import array_fault
from .seconds import Second
from .slow_window import SlowWindow
from .sources import SourceFinder, Sources
from .trace import TRACE_S, Trace
from .track import Track, likeness
from .walker import Walker

_WINDOW_S, _SHORTEST_S, _SURE_S = 30, 4, 12
_EVERY_S = 3  # Once the window is long enough to be sure.
_RESTLESS_S = 15  # Movement that lasts longer is searched along with the rest.
_SAME, _RETURNED = 0.5, 0.7  # Likenesses of signatures.
_FORGET_S, _HOLD_S = 4, 60
_LOOKS = 4  # At a walker, each second.
_WALKING = 4.0  # Times the power with which everyone together usually moves.
# How much of a signature may be no plane wave: of anyone's, and of the best if the channels are
# only taken to be equal.
_MISFIT, _MISFIT_IF_EQUAL = 0.3, 0.04


class BeamTrack(Track):
    def __init__(
        self, signature: Complex, samp_rate: float, carrier_hz: float, centre_method: str, t: int
    ) -> None:
        super().__init__(samp_rate, carrier_hz, centre_method, t)
        self.signature = signature  # In the receivers' own units.
        self.angle_deg: float | None = None
        self.walker: Walker | None = None

    @property
    def place(self) -> dict[str, float | None]:
        return {"angle_deg": None if self.angle_deg is None else round(self.angle_deg, 1) + 0.0}

    def distance(self, other: "BeamTrack") -> float:
        return (1 - likeness(self.signature, other.signature)) / (1 - _RETURNED)


class PeopleByDirection:
    """Keeps a beam on whatever moves, with nulls on the rest. Physiology decides which are people."""

    def __init__(
        self,
        samp_rate: float,
        array: LineArray,
        separation: str,
        false_alarm: float,
        centre_method: str,
    ) -> None:
        self._array, self._settings = array, (samp_rate, array.carrier_hz, centre_method)
        self._slow = SlowWindow(samp_rate, array.n_antennas, _WINDOW_S)
        self._finder = SourceFinder(self._slow.rate, separation, false_alarm)
        self._past: deque[Second] = deque(maxlen=TRACE_S)
        self._tracks: list[BeamTrack] = []
        self._scales: Real = np.ones(array.n_antennas)
        self._usual = 0.0
        self._searched_s = self._broken_s = 0
        self._window_s = 0.0
        self._is_line = False
        self.fault: str | None = None  # Of the last second.

    @property
    def is_ready(self) -> bool:
        return self._searched_s > self._broken_s

    def update(self, second: Second) -> dict[Track, Trace]:
        t = second.t
        self.fault = second.told or array_fault(second.samples)
        if self.fault:
            second = second._replace(told=self.fault, is_interrupted=True)
        self._past.append(second)
        # The search ends a second ago, since nobody knows yet whether this one is calm.
        if not self.fault and (window_s := self._due_s(t)):
            self._search(t, window_s)
        if self.fault:
            self._slow.clear()
            self._broken_s = t
        else:
            self._slow.add(second.samples)
        traces: dict[Track, Trace] = {track: track.trace(second) for track in self._tracks}
        if any(track.moved_s == t for track in self._tracks) and self._slow.duration_s > 1:
            self._follow()
        self._aim()
        return traces

    def _due_s(self, t: int) -> float:
        """The length of the window that is to be searched now, or 0."""
        moved_s = max((track.moved_s for track in self._tracks), default=-np.inf)
        calm_s = min(t - 1 - moved_s, self._slow.duration_s)
        if calm_s < _SHORTEST_S - 0.5:
            is_stale = t - max(self._searched_s, self._broken_s) > _RESTLESS_S
            return self._slow.duration_s if is_stale else 0.0
        is_sure = self._window_s > _SURE_S and calm_s > self._window_s - 1 and self._tracks
        return 0.0 if is_sure and t < self._searched_s + _EVERY_S else calm_s

    def _search(self, t: int, window_s: float) -> None:
        window, self._scales = self._slow.whitened(window_s)
        sources = self._finder.find(window)
        self._searched_s, self._window_s = t, window_s
        self._usual = float(np.mean(np.abs(np.diff(window, axis=0)) ** 2))
        self._assign(sources, t)
        self._tracks = [track for track in self._tracks if _lives(track, t)]
        self._tracks.sort(key=lambda track: (-track.seen_s, -track.power))
        del self._tracks[self._array.n_antennas :]
        lag = max(1, round(0.4 * self._slow.rate))
        raw = self._slow.last(window_s)
        past, changes = list(self._past), raw[lag:] - raw[:-lag]
        for track in self._tracks:
            if track.seen_s == t:
                track.weigh(self._beam(track), past, changes)
            is_early = len(self._tracks) > 1 and window_s < _SURE_S
            track.doubt = (
                "the echo is too weak to tell from the others'"
                if track.seen_s < t and len(self._tracks) > 1
                else "more signal is needed to tell people apart"
                if is_early
                else None
            )
            track.is_echo = track.doubt is not None
            if track.seen_s == t:
                track.walker = None

    def _assign(self, sources: Sources, t: int) -> None:
        known = [unit(track.signature * self._scales) for track in self._tracks]
        found = sources.signatures.T
        alike = np.array([[likeness(a, b) for b in found] for a in known])
        alike = alike.reshape(len(known), len(found))
        # A person's own track comes before one that was never anybody.
        merits = alike + 0.3 * np.array([track.is_held for track in self._tracks])[:, None]
        owners = {
            j: self._tracks[i]
            for i, j in zip(*linear_sum_assignment(merits, maximize=True), strict=True)
            if alike[i, j] > _SAME
        }
        gains = np.divide(1, self._scales, out=np.zeros_like(self._scales), where=self._scales > 0)
        for j, signature in enumerate(found):
            if j not in owners:
                owners[j] = BeamTrack(signature, *self._settings, t)
                self._tracks.append(owners[j])
            track = owners[j]
            track.signature, track.power, track.seen_s = signature * gains, sources.powers[j], t

    def _beam(self, track: BeamTrack) -> Complex:
        """Each null is as deep as it must be to put its mover under the noise."""
        covariance = np.eye(self._array.n_antennas, dtype=complex)
        for other in self._tracks:
            if other is not track:
                signature = unit(other.signature * self._scales)
                covariance += _NULL * other.power * np.outer(signature, signature.conj())
        weights = np.linalg.solve(covariance, track.signature * self._scales)
        return unit(weights).conj() * self._scales

    def _follow(self) -> None:
        """Whoever walks outweighs the rest, so the strongest direction of each moment is theirs."""
        steps = np.diff(self._slow.last(1 + 1 / self._slow.rate), axis=0)
        for piece in np.array_split(steps, _LOOKS):
            for track in self._tracks:
                if track.walker:
                    track.walker.predict(1 / _LOOKS)
            if np.mean(np.abs(piece * self._scales) ** 2) > _WALKING * self._usual:
                self._credit(np.linalg.eigh(piece.T @ piece.conj())[1][:, -1])
        for track in self._tracks:
            track.signature = track.walker.signature if track.walker else track.signature

    def _credit(self, seen: Complex) -> None:
        """Who is under way keeps the echo, even while they pass someone who sits."""
        under_way = [track for track in self._tracks if track.walker]
        for tracks in under_way, self._tracks:
            walkers = {track: track.walker or Walker(track.signature) for track in tracks}
            surprises = {track: walker.surprise(seen) for track, walker in walkers.items()}
            if min(surprises.values(), default=1) < 1:
                track = min(surprises, key=surprises.__getitem__)
                track.walker = walkers[track]
                track.walker.correct(seen)
                return

    def _aim(self) -> None:
        """Unequal channels bend every signature, and two antennas could not show it."""
        array = self._array
        waves = [plane_wave(track.signature * array.correction) for track in self._tracks]
        best = min((misfit for _, misfit in waves), default=1.0)
        most = _MISFIT_IF_EQUAL * (2 if self._is_line else 1)
        self._is_line = array.is_calibrated or (array.n_antennas > 2 and best < most)
        for track, (step_rad, misfit) in zip(self._tracks, waves, strict=True):
            is_known = self._is_line and misfit < _MISFIT
            track.angle_deg = array.angle_deg(step_rad) if is_known else None


_NULL = 30.0


def _lives(track: BeamTrack, t: int) -> bool:
    """Someone who fades without moving is holding their breath."""
    if track.seen_s == t:
        return True
    return track.is_held and t - track.seen_s < (
        _HOLD_S if track.moved_s < track.seen_s - 2 else _FORGET_S
    )
