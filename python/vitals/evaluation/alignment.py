"""Puts a reference on the radar's clock: t_radar = offset_s + (1 + drift) * t_reference."""

import unicodedata
from dataclasses import dataclass, replace
from datetime import timedelta
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ..core.arrays import Mask, Real
from ..core.errors import InputError, log
from ..recordings.dates import utc_text
from .references.beat_lists import BLUETOOTH_RATE
from .timeline import UNDATED, Events, Timeline, nearest

_RUN = {"heart": 24, "breath": 10}  # Intervals that are matched at a time.
_TOLERANCE_S = {"heart": 0.075, "breath": 0.6}
_MAX_RUNS = 60
_MOST_OVERLAID = 300, 5000  # Of our events, and of the reference's.
_PIVOTS = 6
_CLEAR_LEAD = 0.6  # The best match's misfit over the next one's.
_SIGNIFICANCE = 5.5  # Fisher's z. High, because the best of many shifts is tested.
_MAX_DRIFT = 0.005
_TOGETHER_S = 1.0  # A smaller shift may be the delay from the R peak to the beat's mark.
_LEAST_ANCHORS = 3  # Fewer may agree by chance.
_MARKER_DRIFT_S = 300  # Key presses are too rough to show drift over less.
_DAY_S = 86400


@dataclass(frozen=True)
class Alignment:
    method: str
    offset_s: float = 0.0
    drift: float | None = None  # None if it was not measured.


def align(
    radar: Timeline, reference: Timeline, method: str | None, offset_s: float | None
) -> Alignment:
    _refuse_other_unit(radar, reference)
    _refuse_lost_time(radar, reference)
    if offset_s is not None:
        return Alignment("offset", offset_s)
    if method is not None:
        return {"timestamps": _by_timestamps, "markers": _by_markers, "fit": _by_fit}[method](
            radar, reference
        )
    if reference.scoring and reference.scoring.is_by_clock:
        return _by_clock(radar, reference, "give --align timestamps, or --offset 0")
    # Our start has no zone only if it was typed so, to be on another instrument's clock.
    if radar.start and reference.start and (reference.start.tzinfo or not radar.start.tzinfo):
        return _by_timestamps(radar, reference)
    if reference.is_truth:
        return Alignment("none")
    fit = _best_fit(radar, reference)
    if fit and abs(fit.offset_s) > _TOGETHER_S:
        return fit
    if not fit:
        log.warning("taking both to start together; if they did not, use --align or --offset")
    return Alignment("none")


def start_option(reference: Timeline, alignment: Alignment) -> str | None:
    """The reference's clock at our time zero, as --start takes it."""
    if reference.start is None or alignment.method in ("none", "timestamps"):
        return None
    before_s = alignment.offset_s / (1 + (alignment.drift or 0.0))
    start = reference.start - timedelta(seconds=round(before_s, 3))
    if reference.start.date() == UNDATED > start.date():  # EDF has no earlier day.
        start += timedelta(days=1)
    return utc_text(start) or start.isoformat(timespec="milliseconds")


def with_scoring(reference: Timeline, scored: Timeline) -> Timeline:
    """Takes the events from another file of the same instrument."""
    if not scored.scoring or not scored.scoring.episodes:
        raise InputError("it names no apnoea, hypopnoea, movement or absence; leave --events out")
    offset_s = 0.0
    if scored.scoring.is_by_clock:
        remedy = "add their dates, or the word elapsed to the column's name"
        offset_s = _by_clock(reference, scored, remedy).offset_s
    elif reference.start and scored.start:
        offset_s = _by_timestamps(reference, scored).offset_s
    span = min((e.span[0] for e in reference.events.values()), default=0.0), reference.end_s
    scoring = replace(scored.scoring.moved(offset_s, 0.0), span=span, is_by_clock=False)
    return replace(reference, scoring=scoring)


def _by_clock(recording: Timeline, table: Timeline, remedy: str) -> Alignment:
    """Without a date, 01:10:00 may be a time of day, or count from the start of the recording."""
    assert table.start
    assert table.scoring
    starts = np.array([episode.start for episode in table.scoring.episodes])

    def share_inside(offset_s: float) -> float:
        return float(np.mean((starts + offset_s >= 0) & (starts + offset_s <= recording.end_s)))

    as_elapsed = share_inside(0.0) if table.start.date() == UNDATED else 0.0
    by_clock = _by_timestamps(recording, table) if recording.start else None
    if by_clock and (not as_elapsed or share_inside(by_clock.offset_s) > as_elapsed):
        return by_clock
    if as_elapsed and by_clock and share_inside(by_clock.offset_s) and abs(by_clock.offset_s) > 1:
        raise InputError(f"the events' times may be of the day, or count from the start; {remedy}")
    if as_elapsed < 1 and not by_clock:
        raise InputError(
            "the events have times of day, and the recording has no start time; give it with "
            "--start, or give --offset"
        )
    log.warning("taking the events' times to count from the start of the recording")
    return Alignment("none")


def _refuse_other_unit(radar: Timeline, reference: Timeline) -> None:
    """Without time stamps, only the radar's beats show that a strap did not count in ms."""
    if reference.sources.get("heart", ("",))[0] != "intervals":
        return
    shorter = reference.events["heart"].moved(0.0, 1e3 / BLUETOOTH_RATE - 1)
    if _fit(radar.events["heart"].times, shorter, _RUN["heart"], _TOLERANCE_S["heart"]):
        raise InputError(
            f"the intervals match the radar's beats in units of 1/{BLUETOOTH_RATE} s, as Bluetooth "
            f"sends them; give --ref-rate {BLUETOOTH_RATE}, or correct the radar's --rate"
        )


def _refuse_lost_time(radar: Timeline, reference: Timeline) -> None:
    """A dropout in a list of intervals shows only as a step in the shift to the radar's beats."""
    ours, theirs = radar.events["heart"].times, reference.events.get("heart")
    if reference.is_truth or not theirs or min(len(ours), len(theirs.times) - 2) <= _RUN["heart"]:
        return
    x, shifts = _anchors(ours, theirs.times, _RUN["heart"])
    is_step = np.abs(np.diff(shifts)) > _TOGETHER_S + _MAX_DRIFT * np.abs(np.diff(x))
    groups = np.split(np.arange(len(x)), np.flatnonzero(is_step) + 1)
    for before, after in pairwise(group for group in groups if len(group) >= _LEAST_ANCHORS):
        (start, end), step_s = x[[before[-1], after[0]]], shifts[after[0]] - shifts[before[-1]]
        if end > start and abs(step_s) > _TOGETHER_S + _MAX_DRIFT * (end - start):
            raise InputError(
                f"the {'reference' if step_s > 0 else 'first file'} lost {abs(step_s):.1f} s, "
                f"between {start:.0f} and {end:.0f} s of the reference; cut it there, or use one "
                "with time stamps"
            )


def _by_timestamps(radar: Timeline, reference: Timeline) -> Alignment:
    if radar.start is None or reference.start is None:
        which = "first file" if radar.start is None else "reference"
        raise InputError(
            f"the {which} has no start time, such as 2024-03-05T14:00:00Z; use "
            f"{'--start, ' * (radar.start is None)}--align fit, or --offset"
        )
    if radar.start.tzinfo and not reference.start.tzinfo:
        log.warning("the reference has no time zone; taking this computer's (set TZ to change it)")
    ours = radar.start
    if reference.start.tzinfo:
        ours = ours.astimezone()
    elif ours.tzinfo:
        ours = ours.astimezone().replace(tzinfo=None)
    offset_s = (reference.start - ours).total_seconds()
    if UNDATED in (ours.date(), reference.start.date()):  # The nearest day is meant.
        episodes = reference.scoring.episodes if reference.scoring else []
        first_s = min((episode.start for episode in episodes), default=0.0)
        offset_s -= _DAY_S * round((offset_s + first_s - min(radar.end_s, _DAY_S) / 2) / _DAY_S)
    return Alignment("timestamps", round(offset_s, 6))


def _by_markers(radar: Timeline, reference: Timeline) -> Alignment:
    pairs = []
    for label in {_plain(label) for _, label in radar.markers}:
        ours, theirs = (
            sorted(t for t, name in side.markers if _plain(name) == label)
            for side in (radar, reference)
        )
        if len(ours) == len(theirs):
            pairs += list(zip(theirs, ours, strict=True))
    if not pairs:
        ours_named, theirs_named = (
            ", ".join(sorted({label for _, label in side.markers})) or "none"
            for side in (radar, reference)
        )
        raise InputError(
            f"no marker occurs equally often in both (radar: {ours_named}; reference: "
            f"{theirs_named}); use --align fit, or --offset"
        )
    x, y = np.array(pairs).T
    if np.ptp(y - x) > 1 + _MAX_DRIFT * np.ptp(x):
        raise InputError(f"the markers disagree by {np.ptp(y - x):.1f} s; use --align fit")
    if np.ptp(x) < _MARKER_DRIFT_S:
        return Alignment("markers", float(np.mean(y - x)))
    drift, offset_s = np.polyfit(x, y - x, 1)
    return Alignment("markers", float(offset_s), float(drift))


def _plain(label: str) -> str:
    return unicodedata.normalize("NFKC", label).strip().casefold()


def _best_fit(radar: Timeline, reference: Timeline) -> Alignment | None:
    """The pattern of intervals is a fingerprint, unless the rhythm is too even to have one."""
    for kind in ("heart", "breath"):
        if kind in reference.events:
            ours, theirs = radar.events[kind].times, reference.events[kind]
            if fit := _fit(ours, theirs, _RUN[kind], _TOLERANCE_S[kind]):
                return fit
    return None


def _by_fit(radar: Timeline, reference: Timeline) -> Alignment:
    if fit := _best_fit(radar, reference):
        return fit
    if not any(len(some.times) for some in reference.events.values()):
        raise InputError(
            "the reference has no beats or breaths to fit; use --align timestamps or markers, or "
            "--offset"
        )
    raise InputError(
        "the fit is ambiguous: no one alignment clearly matches the rhythms; check that both "
        "are of the same measurement, or use markers or --offset"
    )


def _fit(ours: Real, reference: Events, run: int, tolerance_s: float) -> Alignment | None:
    theirs = reference.times
    if len(ours) <= run or len(theirs) <= run + 2:
        return None
    x, shifts = _anchors(ours, theirs, run)
    if not len(x):
        x, shifts = _overlaid(ours, reference, run, tolerance_s)
    if not len(x):
        return None
    is_agreed = np.abs(shifts - np.median(shifts)) < 2 * tolerance_s + _MAX_DRIFT * np.ptp(x)
    if is_agreed.mean() < 0.75:
        return None
    x, shifts = x[is_agreed], shifts[is_agreed]
    drift, offset_s = np.polyfit(x, shifts, 1) if len(x) > 2 else (0.0, shifts.mean())
    for _ in range(3):
        moved = offset_s + (1 + drift) * theirs
        shared = ours[reference.moved(offset_s, drift).covers(ours, ours)]
        partners = nearest(moved, shared)
        is_match = np.abs(partners - shared) < tolerance_s
        if is_match.sum() < run or is_match.mean() < 0.6:
            return None
        x = (partners[is_match] - offset_s) / (1 + drift)
        drift, offset_s = np.polyfit(x, shared[is_match] - x, 1)
    if abs(drift) > _MAX_DRIFT or not _vary_together(shared, moved, is_match):
        return None
    return Alignment("fit", float(offset_s), float(drift))


def _vary_together(ours: Real, theirs: Real, is_match: Mask) -> bool:
    """Two people with the same rate pair up by chance, but their intervals do not correlate."""
    partners = nearest(theirs, ours)
    is_next = np.diff(np.searchsorted(theirs, partners)) == 1
    is_pair = is_match[1:] & is_match[:-1] & is_next
    a, b = np.diff(ours)[is_pair], np.diff(partners)[is_pair]
    if len(a) < 4 or not a.std() or not b.std():
        return False
    correlation = np.clip(np.corrcoef(a, b)[0, 1], 0, 0.999)
    return bool(np.arctanh(correlation) * np.sqrt(len(a) - 3) > _SIGNIFICANCE)


def _anchors(ours: Real, theirs: Real, run: int) -> tuple[Real, Real]:
    """Reference times at which a run of our intervals matches uniquely, and the shift there."""
    candidates = sliding_window_view(np.diff(theirs), run)
    anchors = []
    for start in range(0, len(ours) - run, max(run // 2, len(ours) // _MAX_RUNS)):
        times = ours[start : start + run + 1]
        misfits = np.mean(np.abs(candidates - np.diff(times)), axis=1)
        best, second = np.argsort(misfits)[:2]
        # The millisecond keeps two perfect matches from looking like one.
        if misfits[best] + 1e-3 < _CLEAR_LEAD * (misfits[second] + 1e-3):
            match = theirs[best : best + run + 1]
            anchors.append((match.mean(), np.median(times - match)))
    x, shifts = np.array(anchors).reshape(-1, 2).T
    return x, shifts


def _overlaid(ours: Real, reference: Events, run: int, tolerance_s: float) -> tuple[Real, Real]:
    """One anchor, or none, from all events at once. A camera's are too rough for short runs."""
    ours, theirs = ours[: _MOST_OVERLAID[0]], reference.times[: _MOST_OVERLAID[1]]
    shifts, misfits = [], []
    for pivot in ours[np.linspace(0, len(ours) - 1, _PIVOTS + 2).astype(int)[1:-1]]:
        moved = ours - (pivot - theirs)[:, None]
        is_shared = reference.covers(moved, moved)
        is_enough = is_shared.sum(axis=1) >= 1.5 * run
        misses = np.where(is_shared, moved - nearest(reference.times, moved), np.nan)[is_enough]
        if len(misses):
            middles = np.nanmedian(misses, axis=1)
            shifts += list(pivot - theirs[is_enough] + middles)
            sizes = np.minimum(np.abs(misses - middles[:, None]), 2 * tolerance_s)
            misfits += list(np.nanmean(sizes, axis=1))
    if shifts:
        shift = shifts[np.argmin(misfits)]
        rivals = np.array(misfits)[np.abs(np.subtract(shifts, shift)) > 2 * tolerance_s]
        if min(misfits) + 1e-3 < _CLEAR_LEAD * (rivals.min(initial=np.inf) + 1e-3):
            return np.array([ours.mean() - shift]), np.array([shift])
    return np.empty(0), np.empty(0)
