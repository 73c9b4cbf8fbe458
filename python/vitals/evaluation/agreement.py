"""How well records agree with a reference."""

import math
from collections.abc import Sequence

import numpy as np

from ..core.arrays import Real
from ..core.errors import InputError
from ..core.records import FORMAT_VERSION, Record
from ..physiology.events import BREATH_WINDOW_S, HEART_WINDOW_S, rate_bpm
from ..recordings.dates import parse_utc
from .alignment import Alignment
from .timeline import Events, Marker, Timeline, nearest

_WINDOWS_S = {"heart": HEART_WINDOW_S, "breath": BREATH_WINDOW_S}
_CLOSE_BPM = 3
_SAME_BEAT_S = 0.075
_UNSENT_S = 2  # The last beats of a recording are never sent.


def timeline_of(records: Sequence[Record], markers: Sequence[Marker] = ()) -> Timeline:
    def times(kind: str) -> Real:
        return np.array(sorted(r["t"] for r in records if r["type"] == kind), float)

    span = 0.0, float(times("reading").max(initial=0))
    start = next((r.get("start_utc") for r in records if r["type"] == "run"), None)
    return Timeline(
        {"heart": Events(times("beat"), span), "breath": Events(times("breath"), span)},
        parse_utc(start),
        [*markers, *((r["t"], r["label"]) for r in records if r["type"] == "marker")],
    )


def evaluation_record(
    records: Sequence[Record], reference: Timeline, alignment: Alignment
) -> Record:
    readings = [record for record in records if record["type"] == "reading"]
    if len({reading["t"] for reading in readings}) < len(readings):
        raise InputError(
            "the records have several readings for one second, and a reference is of one person; "
            "keep only that subject's records"
        )
    drift_ppm = None if alignment.drift is None else 1e6 * alignment.drift
    result: Record = {
        "type": "evaluation",
        "format": FORMAT_VERSION,
        "alignment": _rounded(
            {"method": alignment.method, "offset_s": alignment.offset_s, "drift_ppm": drift_ppm}
        ),
        **dict.fromkeys(_WINDOWS_S),
    }
    n_compared = 0
    for kind, events in reference.events.items():
        events = events.moved(alignment.offset_s, alignment.drift or 0.0)
        source, channel = reference.sources[kind]
        figures = {"reference": source, "channel": channel, **_rates(readings, kind, events)}
        n_compared += figures["seconds"] + figures["eventless_s"]
        if kind == "heart":
            figures |= _beats(timeline_of(records).events["heart"], events)
        figures["left_out"] = [[round(t, 1) for t in span] for span in events.bad]
        result[kind] = _rounded(figures)
    if not n_compared:
        raise InputError(
            f"no reading has a good stretch of the reference beside it (offset "
            f"{alignment.offset_s:.1f} s); check the alignment, and the reference's signal"
        )
    return result


def _rates(readings: Sequence[Record], kind: str, events: Events) -> Record:
    """The reference is averaged over the same windows as our rates."""
    window_s = _WINDOWS_S[kind]
    t = np.array([reading["t"] for reading in readings], float)
    ours = np.array([reading.get(f"{kind}_rate_bpm") for reading in readings], float)
    is_usable = events.covers(t - window_s, t) & (t >= window_s)
    theirs = np.array([rate_bpm(events.times, second, window_s) for second in t], float)
    is_known, is_eventless = is_usable & np.isfinite(theirs), is_usable & np.isnan(theirs)
    errors = (ours - theirs)[is_known & np.isfinite(ours)]
    bias = _mean(errors)
    spread = 1.96 * errors.std(ddof=1) if len(errors) > 1 else math.nan
    return {
        "seconds": int(is_known.sum()),
        "coverage": _mean(np.isfinite(ours[is_known])),
        "error_bpm": _mean(np.abs(errors)),
        "within_3_bpm": _mean(np.abs(errors) <= _CLOSE_BPM),
        "bias_bpm": bias,
        "lower_limit_bpm": bias - spread,
        "upper_limit_bpm": bias + spread,
        "eventless_s": int(is_eventless.sum()),
        "invented_s": int(np.isfinite(ours[is_eventless]).sum()),
    }


def _beats(ours: Events, theirs: Events) -> Record:
    """One constant delay is free, because the chest moves after the R peak."""
    figures = dict.fromkeys(("beat_f1", "beat_delay_ms", "interval_error_ms"), math.nan)

    def scored(times: Real) -> Real:
        is_inside = (times >= HEART_WINDOW_S) & (times <= ours.span[1] - _UNSENT_S)
        return times[is_inside & theirs.covers(times, times)]

    truth = scored(theirs.times)
    if not len(truth) or not len(ours.times):
        is_anything = len(truth) or len(scored(ours.times))
        return figures | {"beat_f1": 0.0 if is_anything else math.nan}
    lags = np.sort(nearest(ours.times, truth) - truth)
    crowding = np.searchsorted(lags, lags + _SAME_BEAT_S) - np.arange(len(lags))
    first = int(np.argmax(crowding))
    delay = np.median(lags[first : first + crowding[first]])

    misses = nearest(ours.times - delay, truth) - truth
    is_hit = np.abs(misses) <= _SAME_BEAT_S
    is_pair = is_hit[1:] & is_hit[:-1] & theirs.covers(truth[:-1], truth[1:])
    # A beat just inside a border may have its partner just outside, and is no extra then.
    partners = nearest(ours.times - delay, theirs.times)
    partners = partners[np.abs(partners - theirs.times) <= _SAME_BEAT_S]
    n_ours = is_hit.sum() + np.isin(scored(ours.times - delay), partners, invert=True).sum()
    values = (
        2 * is_hit.sum() / (len(truth) + n_ours),
        1e3 * delay,
        1e3 * _mean(np.abs(np.diff(misses))[is_pair]),
    )
    return dict(zip(figures, values, strict=True))


def _mean(x: Real) -> float:
    return float(np.mean(x)) if len(x) else math.nan


def _rounded(figures: Record) -> Record:
    def plain(value: object) -> object:
        if not isinstance(value, float):
            return value
        return round(float(value), 4) if math.isfinite(value) else None

    return {key: plain(value) for key, value in figures.items()}
