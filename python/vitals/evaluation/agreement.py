"""How well records agree with a reference."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ..core.arrays import Mask, Real
from ..core.errors import InputError
from ..core.records import FORMAT_VERSION, Record
from ..physiology.events import BREATH_WINDOW_S, HEART_WINDOW_S, rate_bpm
from .alignment import Alignment, start_option
from .event_agreement import event_figures
from .saved_records import timeline_of
from .timeline import UNSENT_S, Events, Timeline, nearest

_WINDOWS_S = {"heart": HEART_WINDOW_S, "breath": BREATH_WINDOW_S}
_CLOSE_BPM = 3
_SAME_BEAT_S = 0.075
_SAME_RATE = 0.05


class PairedRates(NamedTuple):
    """For each of our readings. NaN is no rate."""

    t: Real
    ours: Real
    theirs: Real
    is_usable: Mask  # Whether the reference is good, even if it has too few events for a rate.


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
    clocks = {"method": alignment.method, "offset_s": alignment.offset_s, "drift_ppm": drift_ppm}
    result: Record = {
        "type": "evaluation",
        "format": FORMAT_VERSION,
        "subject": reference.subject,
        "person": reference.person,
        "alignment": _rounded(clocks) | {"start": start_option(reference, alignment)},
        **dict.fromkeys(_WINDOWS_S),
    }
    ours, moved = timeline_of(records), reference.moved(alignment.offset_s, alignment.drift or 0.0)
    scored = event_figures(ours.scoring, moved.scoring)
    result["events"] = {kind: _rounded(figures) for kind, figures in scored.items()} or None
    n_compared = sum(figures["reference_count"] for figures in scored.values())
    for kind, pair in paired_rates(records, reference, alignment).items():
        events, (source, channel) = moved.events[kind], reference.sources[kind]
        figures = {"reference": source, "channel": channel, **_rates(pair)}
        n_compared += figures["seconds"] + figures["eventless_s"]
        if kind == "heart":
            figures |= _beats(ours.events["heart"], events)
        left_out = moved.rates[kind].missing() if kind in moved.rates else events.bad
        figures["left_out"] = [[round(float(t), 1) for t in span] for span in left_out]
        result[kind] = _rounded(figures)
    if not n_compared:
        raise InputError(
            f"no reading has a good stretch or an event of the reference beside it (offset "
            f"{alignment.offset_s:.1f} s); check the alignment, and the reference's signal"
        )
    return result


def paired_rates(
    records: Sequence[Record], reference: Timeline, alignment: Alignment
) -> dict[str, PairedRates]:
    readings = sorted((r for r in records if r["type"] == "reading"), key=lambda r: r["t"])
    moved = reference.moved(alignment.offset_s, alignment.drift or 0.0)
    return {kind: _paired(readings, kind, moved) for kind in moved.events}


def _paired(readings: Sequence[Record], kind: str, reference: Timeline) -> PairedRates:
    """The reference is averaged over the same windows as our rates."""
    window_s, events = _WINDOWS_S[kind], reference.events[kind]
    t = np.array([reading["t"] for reading in readings], float)
    ours = np.array([reading.get(f"{kind}_rate_bpm") for reading in readings], float)
    is_usable = events.covers(t - window_s, t)
    theirs = np.array([rate_bpm(events.times, second, window_s) for second in t], float)
    if kind in reference.rates:
        given = reference.rates[kind].at(t)
        # Events that contradict the sensor's own rate lack one that was found too late to send.
        is_complete = is_usable & (np.abs(theirs - given) <= _SAME_RATE * given)
        theirs, is_usable = np.where(is_complete, theirs, given), np.isfinite(given)
    is_usable &= t >= window_s
    return PairedRates(t, ours, np.where(is_usable, theirs, np.nan), is_usable)


def _rates(pair: PairedRates) -> Record:
    _, ours, theirs, is_usable = pair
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
        is_inside = (times >= HEART_WINDOW_S) & (times <= ours.span[1] - UNSENT_S)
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
