"""What scorers call apnoeas and other events."""

import math
import re
from collections.abc import Iterable
from typing import Any

from ..timeline import Episode, Scoring

_LABELS = {
    "": r"^(?!.*\bwith\b).*(arousal|desat)|^no[nt]?\b|\b(end|stop|limb|legs?|arms?|eye|index)\b",
    "hypopnoea": r"h?[yi]popn|^([ocm]h|hyp( [ocm])?)$|гипопно|低通气|低呼吸",
    "apnoea": r"apn[eoéö]|^[ocmu]s?a$|breath ?hold|апно|呼吸暂停|無呼吸",
    "movement": r"^(body |major body )?(movements?|moving|motion)\b",
    "absence": r"^(absen(ce|t)|out of bed)\b",
}
SHORTEST_S = 10.0  # Of an apnoea, and so the length of an event for which none is given.


def kind_of(label: str) -> str:
    """Ours for a scorer's label, such as APNEA-OBSTRUCTIVE. Empty if we have no such event."""
    plain = re.sub(r"[\W_]+", " ", label[:200].casefold()).strip()
    return next((kind for kind, pattern in _LABELS.items() if re.search(pattern, plain)), "")


def annotated(notes: Iterable[Any], duration_s: float) -> Scoring | None:
    """Of EDF+. A file of annotations alone has no duration."""
    episodes = [
        Episode(note.onset, note.onset + (note.duration or SHORTEST_S), kind)
        for note in notes
        if (kind := kind_of(note.text))
    ]
    return Scoring(episodes, (0.0, duration_s or math.inf)) if episodes else None
