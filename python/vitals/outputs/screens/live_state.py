"""What a live screen shows. Records go in at once, and the screen looks when it has time."""

import threading
import time
from collections import defaultdict, deque
from collections.abc import Callable
from dataclasses import dataclass, field

from ...core.findings import Cause, Finding
from ...core.records import Record
from ...physiology.decision import verdict_on

TREND_S, MAP_S, WAVE_S = 300, 120, 30
RATES = {"breath_rate_bpm": "breaths/min", "heart_rate_bpm": "beats/min"}
NOTICE = "For research; not a medical device."

_KEPT_S = {"reading": TREND_S, "marker": TREND_S, "aim": MAP_S, "hrv": 31}
_KEPT_S |= dict.fromkeys(("waveform", "beat", "breath"), WAVE_S + 3)  # These come late.
_MOST_RECORDS = 5000  # Of one type, even if time stands still.
_STALE_S = 3.0
_SETTLE_S = 0.05  # A second's readings come one by one, and are shown together.


@dataclass(frozen=True)
class PersonView:
    reading: Record
    past: dict[str, list[Record]]  # By type, oldest first.

    @property
    def name(self) -> str:
        if (subject := self.reading["subject"]) is not None:
            return f"Subject {subject}"
        return "Nobody is there" if self.state == "absent" else "No subject"

    @property
    def state(self) -> str:
        return self.reading["state"].replace("_", " ")

    @property
    def place(self) -> str:
        range_m, angle_deg = self.reading.get("range_m"), self.reading.get("angle_deg")
        if range_m is not None:
            return f"{range_m:.2f} m"
        return "" if angle_deg is None else f"{round(angle_deg)} deg"

    @property
    def hrv(self) -> str:
        if not self.past["hrv"] or self.reading["heart_rate_bpm"] is None:
            return ""
        record = self.past["hrv"][-1]
        known = [name for name in ("SDNN", "RMSSD") if record.get(name) is not None]
        return ", ".join(f"{name} {record[name]:.0f} ms" for name in known)

    def number(self, key: str) -> str:
        value = self.reading.get(key)
        return "-" if value is None else f"{value:.1f}"


@dataclass(frozen=True)
class View:
    t: float = 0
    trouble: str = "waiting for the first reading"  # Why nothing is current; or empty.
    settings: Record = field(default_factory=dict)
    people: tuple[PersonView, ...] = ()
    past: dict[str, list[Record]] = field(default_factory=lambda: defaultdict(list))

    @property
    def clock(self) -> str:
        minutes, seconds = divmod(int(self.t), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"


class LiveState:
    """An Output that keeps the last minutes. Any other thread may ask for the view."""

    wants_waveforms = True

    def __init__(self, clock: Callable[[], float] = time.monotonic) -> None:
        self._clock, self._lock = clock, threading.Lock()
        self._past = {kind: deque[Record](maxlen=_MOST_RECORDS) for kind in _KEPT_S}
        self._settings: Record = {}
        self._heard = self._viewed = clock()
        self._is_closed = self._is_changed = False
        self._view = View()

    def add(self, record: Record, sent: float | None = None) -> None:
        """sent is the clock's time when the record was made, if that was not just now."""
        kind = record.get("type")
        with self._lock:
            if kind == "run":
                self._settings = record.get("settings") or {}
                for records in self._past.values():
                    records.clear()
            elif kind in self._past:
                self._past[kind].append(record)
            if kind == "reading":
                self._heard = self._clock() if sent is None else sent
                self._is_closed, self._is_changed = False, True
                self._forget(record["t"])

    def close(self) -> None:
        self._is_closed = True

    def view(self, at_once: bool = False) -> View:
        """It is the same object as last time unless there is something new to draw."""
        with self._lock:
            now, trouble = self._clock(), self._trouble()
            is_settled = now - self._heard >= _SETTLE_S or now - self._viewed >= 0.5
            is_due = self._is_changed and (is_settled or at_once)
            if not is_due and trouble == self._view.trouble:
                return self._view
            past = {kind: list(records) for kind, records in self._past.items()}
            self._is_changed, self._viewed = False, now
        t = past["reading"][-1]["t"] if past["reading"] else 0
        people = [_person(r, past, trouble) for r in past["reading"] if r["t"] == t]
        self._view = View(t, trouble, self._settings, tuple(people), past)
        return self._view

    def _trouble(self) -> str:
        if self._is_closed:
            return "the measurement has ended"
        if not self._past["reading"]:
            return View.trouble
        silence_s = self._clock() - self._heard
        return f"no reading for {silence_s:.0f} s" if silence_s > _STALE_S else ""

    def _forget(self, t: float) -> None:
        for kind, records in self._past.items():
            while records and records[0]["t"] <= t - _KEPT_S[kind]:
                records.popleft()


def _person(reading: Record, past: dict[str, list[Record]], trouble: str) -> PersonView:
    subject = reading["subject"]
    if trouble:
        blank = verdict_on(reading["t"], Finding(Cause.INTERRUPTED, words=trouble)).record()
        reading = blank | {"subject": subject, "state": "no_data"}
    own = {kind: [r for r in past[kind] if r.get("subject", -1) == subject] for kind in past}
    return PersonView(reading, own)
