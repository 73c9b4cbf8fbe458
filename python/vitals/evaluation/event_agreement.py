"""How well our events agree with those that were scored in a reference."""

import math
from statistics import fmean

from ..core.records import Record
from .timeline import RESPIRATORY, Episode, Scoring, Span

EITHER = "apnoea_or_hypopnoea"


def event_figures(ours: Scoring | None, theirs: Scoring | None) -> dict[str, Record]:
    """For each kind that was scored, and occurs in the time that both cover."""
    if not ours or not theirs:
        return {}
    span = max(ours.span[0], theirs.span[0]), min(ours.span[1], theirs.span[1])
    groups = {"apnoea": ["apnoea"], "hypopnoea": ["hypopnoea"], EITHER: [*RESPIRATORY]}
    groups |= {kind: [kind] for kind in theirs.kinds}
    figures = {}
    for name, kinds in groups.items():
        found, true = (_inside(side, kinds, span) for side in (ours, theirs))
        if kinds[0] in theirs.kinds and (found or true):
            figures[name] = _figures(found, true, (span[1] - span[0]) / 3600)
    return figures


def _inside(scoring: Scoring, kinds: list[str], span: Span) -> list[Episode]:
    """Those of these kinds whose middle is in the span, each once and in order."""
    of_kinds = {episode for episode in scoring.episodes if episode.kind in kinds}
    return sorted(e for e in of_kinds if span[0] < (e.start + e.end) / 2 < span[1])


def _figures(ours: list[Episode], theirs: list[Episode], hours: float) -> Record:
    delays = [found.start - true.start for found, true in _matches(ours, theirs)]
    return {
        "count": len(ours),
        "reference_count": len(theirs),
        "matched": len(delays),
        "f1": 2 * len(delays) / (len(ours) + len(theirs)),
        "start_error_s": fmean(map(abs, delays)) if delays else math.nan,
        "start_bias_s": fmean(delays) if delays else math.nan,
        "per_hour": len(ours) / hours,
        "reference_per_hour": len(theirs) / hours,
    }


def _matches(ours: list[Episode], theirs: list[Episode]) -> list[tuple[Episode, Episode]]:
    """Two that overlap are a pair, and none is in two pairs."""
    pairs, i, k = [], 0, 0
    while i < len(ours) and k < len(theirs):
        is_early, is_late = ours[i].end <= theirs[k].start, theirs[k].end <= ours[i].start
        if not is_early and not is_late:
            pairs.append((ours[i], theirs[k]))
        i, k = i + (is_early or not is_late), k + (not is_early)
    return pairs
