"""Tells that the radar is held in a hand, which makes the whole room move like a body."""

from ...core.findings import Cause, Finding
from ...targets.trace import Trace
from ..breathing.peaks import Breaths
from .signal_quality import Levels, breath_likeness

_TREMOR_HZ = 8.0, 12.0  # Every hand trembles there.
_BESIDE_HZ = (4.5, 6.5), (14.0, 18.0)  # A heartbeat, and a body's jerks, fill these too.
_STANDS_OUT_DB = 10.0
_PLAIN_BREATHS = 6.0  # With breaths so alike, it is the person who trembles.


def hand_tremor(trace: Trace, breaths: Breaths) -> Finding | None:
    if trace.bandwidth_hz < _BESIDE_HZ[1][1]:
        return None
    levels = Levels(trace, 12)
    excess_db = levels.db(*_TREMOR_HZ) - max(levels.db(*band) for band in _BESIDE_HZ)
    if excess_db < _STANDS_OUT_DB or breath_likeness(breaths) > _PLAIN_BREATHS:
        return None
    return Finding(Cause.ONLY_SHAKE, excess_db, _STANDS_OUT_DB)
