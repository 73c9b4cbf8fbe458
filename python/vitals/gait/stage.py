"""From a radar's frames to the records of walks."""

import math
from typing import Any

from ..core.arrays import Samples
from ..core.choices import GAIT_METHODS, check_choice
from ..core.errors import InputError, log
from ..core.records import Record
from ..core.stage import Stage
from .detection.finder import LEAST_RATE_HZ, WalkFinder
from .limbs.components import components_of
from .limbs.tracker import tracks_of
from .radar import Radar
from .records import components_record, stand_record, tracks_record, walk_record
from .spectrogram_summary import SpectrogramSummary
from .steps import steps_of
from .tones import is_tone
from .walk import BEHIND_M_S, Stand, Walk, foot_speed_m_s

_SLOWEST_WALK_M_S, _USUAL_WALK_M_S = 0.5, 1.4


class GaitStage(Stage):
    """tracks and components add those records after each walk. A summary is shown everything."""

    def __init__(
        self, radar: Radar, settings: dict[str, Any], tracks: bool, components: bool, method: str
    ) -> None:
        check_choice("the method", method, GAIT_METHODS)
        _check_rate(radar, settings.get("samp_rate", 0.0))
        super().__init__(radar.frame_rate_hz, settings)
        self.radar = radar
        self.summary: SpectrogramSummary | None = None
        self._wants_tracks, self._wants_components, self._method = tracks, components, method
        self._finder = WalkFinder(radar)

    def finish(self) -> list[Record]:
        return self._records_of(self._finder.finish())

    def _interrupt(self, reason: str) -> None:
        self._finder.interrupt()

    def _analyse(self, samples: Samples) -> list[Record]:
        frames = self.radar.frames(samples)
        if self.summary:
            self.summary.add_frames(frames)
        return self._records_of(self._finder.process(frames))

    def _records_of(self, findings: list[Walk | Stand]) -> list[Record]:
        records = []
        for found in findings:
            records += self._walk(found) if isinstance(found, Walk) else [stand_record(found)]
            if self.summary and isinstance(found, Stand):
                self.summary.add_stand(found)
        return records

    def _walk(self, walk: Walk) -> list[Record]:
        steps = steps_of(walk, self.radar)
        if steps is None and is_tone(walk, self.radar):
            return []
        tracks = tracks_of(walk, steps, self.radar)
        records = [record := walk_record(walk, steps, tracks, self.radar)]
        if record["warning"]:
            log.warning("the walk at %.1f s: %s", record["start"], record["warning"])
        if self._wants_tracks:
            records.append(tracks_record(walk, tracks))
        if self._wants_components or self.summary:
            components = components_of(walk, self.radar, self._method)
            if self._wants_components:
                records.append(components_record(walk, components))
            if self.summary:
                self.summary.add_walk(walk, record, tracks, components)
        return records


def _check_rate(radar: Radar, radio_rate: float) -> None:
    least_hz = math.ceil(max(4 * _SLOWEST_WALK_M_S / radar.wavelength_m, LEAST_RATE_HZ))
    if radar.frame_rate_hz >= least_hz:
        return
    limbs_m_s = float(foot_speed_m_s(_USUAL_WALK_M_S)) + BEHIND_M_S
    good_hz = max(2 * limbs_m_s / radar.wavelength_m, least_hz)
    unit, remedy = "frames" if radar.has_range else "samples", "record"
    if radio_rate >= least_hz:
        unit, remedy = "samples, which is what this IF leaves,", "raise the IF to leave"
    raise InputError(
        f"at {radar.freqs_hz.mean() / 1e9:.3g} GHz no walk can be seen in "
        f"{radar.frame_rate_hz:.4g} {unit} each second; {remedy} at least {least_hz}, or "
        f"{10 * math.ceil(good_hz / 10)} to follow the feet"
    )
