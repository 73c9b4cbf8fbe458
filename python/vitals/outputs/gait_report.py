"""The report of a recording's walks."""

from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from ..core.records import Record
from ..gait.sketch import Sketch
from .gait_picture import save_picture
from .report_page import Content, note, picture, plain, save_page, table, tag
from .report_words import alert, counted, length, settings_section, start_of

_FIGURES = {
    "speed_m_s": ("Speed (m/s)", "+.2f"),
    "cadence_steps_min": ("Cadence (steps/min)", ".1f"),
    "step_length_m": ("Step (m)", ".2f"),
    "stride_length_m": ("Stride (m)", ".2f"),
    "step_time_cv_pct": ("Step time CV (%)", ".1f"),
    "symmetry": ("Symmetry", ".2f"),
    "peak_foot_speed_m_s": ("Peak foot speed (m/s)", ".1f"),
}
_MOST_ROWS = 1000


class GaitReport:
    def __init__(self, path: Path, source: str, overwrite: bool) -> None:
        self._path, self._source, self._overwrite = path, source, overwrite
        self._run: Record = {}
        self._listed: dict[str, list[Record]] = {"walk": [], "stand": []}
        self._counts = dict.fromkeys(self._listed, 0)

    def add(self, record: Record) -> None:
        if (kind := record["type"]) == "run":
            self._run = record
        elif kind in self._listed:
            self._counts[kind] += 1
            if self._counts[kind] <= _MOST_ROWS:
                self._listed[kind].append(record)

    def save(self, sketch: Sketch, duration_s: float, ending: str = "") -> None:
        """ending tells why the run was cut short."""

        def draw(file: BinaryIO) -> None:
            save_picture(sketch, "", file, "png")

        n_walks = self._counts["walk"]
        found = f"It has {counted(n_walks, 'walk')}." if n_walks else "No walk was found."
        caption = "The echoes by velocity over time, darker where they are stronger."
        save_page(
            self._path,
            self._overwrite,
            "Gait",
            self._source,
            alert(ending),
            tag("h2", "Summary"),
            tag("p", f"The run covers {length(duration_s)}{start_of(self._run)}. {found}"),
            *self._walks(),
            *self._stands(),
            tag("h2", "Spectrogram"),
            picture(draw, caption + " Lines are the tracks that were found." * bool(n_walks)),
            settings_section(self._run),
        )

    def _walks(self) -> Iterator[Content]:
        if not (walks := self._listed["walk"]):
            return
        has_range = any(walk["start_range_m"] is not None for walk in walks)
        heads = ["Walk", "Subject", "Time (s)", *["Range (m)"] * has_range]
        rows = []
        for number, walk in enumerate(walks, 1):
            row = [str(number), str(walk["subject"]), _from_to(walk["start"], walk["end"])]
            row += [_from_to(walk["start_range_m"], walk["end_range_m"])] * has_range
            rows.append(row + [_text(walk[key], form) for key, (_, form) in _FIGURES.items()])
        yield from self._shortfall("walk")
        yield table(heads + [title for title, _ in _FIGURES.values()], rows, "cards")
        yield note(
            "Speed is along the line of sight, and positive toward the radar. Symmetry is one "
            "side's step time over the other's, so 1 is even. A dash is a value that was not sure."
        )
        remarks = [
            [str(number), plain("; ".join(words))]
            for number, walk in enumerate(walks, 1)
            if (words := [walk[key] for key in ("reason", "warning") if walk.get(key)])
        ]
        if remarks:
            yield tag("h3", "Why values are missing")
            yield table(["Walk", "Reason"], remarks)

    def _stands(self) -> Iterator[Content]:
        if stands := self._listed["stand"]:
            rows = (
                [str(s["subject"]), _from_to(s["start"], s["end"]), _text(s["range_m"], ".1f")]
                for s in stands
            )
            yield tag("h3", "People who kept still")
            yield from self._shortfall("stand")
            yield table(["Subject", "Time (s)", "Range (m)"], rows)

    def _shortfall(self, kind: str) -> Iterator[Content]:
        if self._counts[kind] > _MOST_ROWS:
            yield tag("p", f"These are the first {_MOST_ROWS} of {self._counts[kind]}.")


def _text(value: float | None, form: str) -> str:
    return "\u2013" if value is None else format(value, form)


def _from_to(first: float | None, last: float | None) -> str:
    return f"{_text(first, '.1f')}\u00a0to\u00a0{_text(last, '.1f')}"
