"""The aim record: what someone who places the antennas wants to see."""

from collections.abc import Iterable

import numpy as np

from ..core.arrays import Real
from ..core.records import Record, significant
from ..dsp.windows import block_means
from ..targets.trace import TRACE_RATE, Trace
from .checks.signal_quality import Levels

_SHOWN_S, _POINT_RATE = 6, 20
_SHORTEST_S = 3
_MOST_RANGES = 256


def aim_record(
    t: int,
    traces: Iterable[Trace],
    headroom_db: float | None,
    profile: tuple[Real, Real] | None = None,
) -> Record:
    """profile holds even ranges, and the power of the movement at each."""
    rated = [(Levels(x, _SHOWN_S).db(0.1, 3), x) for x in traces if x.duration_s >= _SHORTEST_S]
    snr_db, trace = max(rated, key=lambda pair: pair[0], default=(None, None))
    points, arc = np.empty(0, complex), None
    if trace:
        points = block_means(trace.signal[-_SHOWN_S * TRACE_RATE :], TRACE_RATE // _POINT_RATE)
        arc = trace.arc
    return {
        "type": "aim",
        "t": t,
        "i": significant(points.real, 7),
        "q": significant(points.imag, 7),
        "centre_i": arc and float(arc.centre.real),
        "centre_q": arc and float(arc.centre.imag),
        "radius": arc and float(arc.radius),
        "snr_db": None if snr_db is None else round(snr_db, 1),
        "headroom_db": None if headroom_db is None else round(headroom_db, 1),
        **_profile_fields(profile),
    }


def _profile_fields(profile: tuple[Real, Real] | None) -> Record:
    if profile is None:
        return dict.fromkeys(("first_range_m", "range_step_m", "levels_db"))
    size = -(-len(profile[0]) // _MOST_RANGES)
    ranges_m, powers = (block_means(x, size) for x in profile)
    return {
        "first_range_m": round(float(ranges_m[0]), 4),
        "range_step_m": round(float(np.ptp(ranges_m)) / (len(ranges_m) - 1), 6),
        "levels_db": np.round(10 * np.log10(powers + 1e-12), 1).tolist(),
    }
