"""From a radar's signal to records: the one stage behind the blocks, the command and NumPy."""

import math

from ..core.arrays import Complex
from ..core.choices import GAIT_METHODS
from ..core.errors import InputError, log
from ..core.records import Record
from ..core.stage import Stage
from ..frontends.gait_frames import CwFrames, GaitFrames
from .components import components_of
from .finder import LEAST_RATE_HZ, WalkFinder
from .limbs import tracks_of
from .measures import stand_record, walk_record
from .radar import Radar
from .series import components_record, tracks_record
from .sketch import Sketch
from .steps import steps_of
from .walk import BEHIND_M_S, Stand, Walk, foot_speed_m_s

_SLOWEST_WALK_M_S, _USUAL_WALK_M_S = 0.5, 1.4


class GaitStage(Stage):
    """tracks and components add those records after each walk. A sketch is shown everything."""

    def __init__(
        self,
        front_end: GaitFrames,
        tracks: bool = False,
        components: bool = False,
        method: str = GAIT_METHODS[0],
    ) -> None:
        if method not in GAIT_METHODS:
            raise InputError(f"the method must be one of {', '.join(GAIT_METHODS)}, got '{method}'")
        rate = front_end.frame_rate_hz
        super().__init__(rate, front_end.settings | {"channel_rate": rate, "method": method})
        self.front_end = front_end
        self.radar = Radar(rate, front_end.freqs_hz, front_end.n_channels)
        _check_rate(self.radar, front_end)
        self.sketch: Sketch | None = None
        self._wants_tracks, self._wants_components, self._method = tracks, components, method
        self._finder = WalkFinder(self.radar)

    def interrupt(self, reason: str) -> None:
        self._finder.interrupt()

    def process(self, samples: Complex, *others: Complex) -> list[Record]:
        """Take what the front end takes."""
        return super().process(self.front_end.process(samples, *others))

    def finish(self) -> list[Record]:
        """The records of whatever is under way when the stream ends."""
        return self._records_of(self._finder.finish())

    def _analyse(self, samples: Complex) -> list[Record]:
        if self.sketch:
            self.sketch.add_frames(samples)
        return self._records_of(self._finder.process(samples))

    def _records_of(self, findings: list[Walk | Stand]) -> list[Record]:
        records = []
        for found in findings:
            records += self._walk(found) if isinstance(found, Walk) else [stand_record(found)]
            if self.sketch and isinstance(found, Stand):
                self.sketch.add_stand(found)
        return records

    def _walk(self, walk: Walk) -> list[Record]:
        steps = steps_of(walk, self.radar)
        tracks = tracks_of(walk, steps, self.radar)
        records = [record := walk_record(walk, steps, tracks, self.radar)]
        if record["warning"]:
            log.warning("the walk at %.1f s: %s", record["start"], record["warning"])
        if self._wants_tracks:
            records.append(tracks_record(walk, tracks))
        if self._wants_components or self.sketch:
            components = components_of(walk, self.radar, self._method)
            if self._wants_components:
                records.append(components_record(walk, components))
            if self.sketch:
                self.sketch.add_walk(walk, record, tracks, components)
        return records


def _check_rate(radar: Radar, front_end: GaitFrames) -> None:
    least_hz = math.ceil(max(4 * _SLOWEST_WALK_M_S / radar.wavelength_m, LEAST_RATE_HZ))
    if radar.frame_rate_hz >= least_hz:
        return
    limbs_m_s = float(foot_speed_m_s(_USUAL_WALK_M_S)) + BEHIND_M_S
    good_hz = max(2 * limbs_m_s / radar.wavelength_m, least_hz)
    unit, remedy = "frames" if radar.has_range else "samples", "record"
    if isinstance(front_end, CwFrames) and front_end.front_end.samp_rate >= least_hz:
        unit, remedy = "samples, which is what this IF leaves,", "raise the IF to leave"
    raise InputError(
        f"at {radar.freqs_hz.mean() / 1e9:.3g} GHz no walk can be seen in "
        f"{radar.frame_rate_hz:.4g} {unit} each second; {remedy} at least {least_hz}, or "
        f"{10 * math.ceil(good_hz / 10)} to follow the feet"
    )
