"""The report and the picture of a recording's walks."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from scipy import ndimage

from ...core.arrays import Indices, Real
from ...core.records import Record
from ...gait.spectrogram_summary import Outline, SpectrogramSummary, Strip
from ...gait.walk import PARTS, foot_speed_m_s
from .page import (
    Content,
    alert,
    counted,
    length,
    note,
    picture,
    plain,
    save_page,
    settings_section,
    start_of,
    table,
    tag,
)
from .picture import new_figure, save_figure
from .redaction import Redactor

_PART_COLOURS = {"torso": "#ff3b30", "knee": "#ffb000", "foot": "#2f9bff", "hand": "#2fd06a"}
_SUBJECT_COLOURS = "#ff3b30", "#2f9bff", "#2fd06a", "#ffb000", "#d36bff"
_DOT_COLOUR = "#8a2be2"
_DEPTHS_DB = 20, 40  # From white to black, in a weak recording and a strong one.
_PEAKS_S = 1.0
_MARKS_SHARE = 0.12  # Of a panel's height.
_MOST_LABELS = 12
_SHARE_FOR_LIMBS, _SHARE_FOR_WORD = 0.03, 0.06  # Of the width, that a walk must fill.


def save_picture(summary: SpectrogramSummary, title: str, file: BinaryIO, kind: str) -> None:
    """Draws a recording's micro-Doppler spectrogram, with the walks that were found in it.

    kind is png, svg or pdf.
    """
    subjects = {walk.record["subject"] for walk in summary.walks}
    people = sorted(summary.people) if len(subjects) > 1 else []
    heights = [3.0] * summary.radar.has_range + [3.0 if people else 5.0] + [3.5] * len(people)
    figure = new_figure(title, sum(heights) + 1)
    grid = figure.subplots(
        len(heights), sharex=True, squeeze=False, gridspec_kw={"height_ratios": heights}
    )
    panels = list(grid[:, 0])
    panels[-1].set(xlabel="time (s)", xlim=(0, summary.spectrogram.limits_s[1]))
    if summary.radar.has_range:
        _range_panel(panels.pop(0), summary)
    _doppler_panel(panels[0], summary, summary.spectrogram, summary.walks, not people)
    for panel, subject in zip(panels[1:], people, strict=True):
        own = [walk for walk in summary.walks if walk.record["subject"] == subject]
        _doppler_panel(panel, summary, summary.people[subject], own, True)
        panel.set_title(f"subject {subject}", loc="left")
    if people:
        panels[0].set_title("everyone", loc="left")
    save_figure(figure, file, kind)


def _range_panel(panel: Any, summary: SpectrogramSummary) -> None:
    _shade(panel, summary.range_time, np.arange(len(summary.ranges_m)), summary.ranges_m)
    farthest_m = 0.0
    for walk in summary.walks:
        assert walk.range_m is not None
        panel.plot(walk.t, walk.range_m, **_subject_style(walk.record["subject"]))
        farthest_m = np.max(walk.range_m, initial=farthest_m)
    for stand in summary.stands:
        style = _subject_style(stand.subject) | {"label": f"subject {stand.subject}, still"}
        panel.plot([stand.start, stand.end], [stand.range_m] * 2, linestyle=":", **style)
        farthest_m = max(farthest_m, stand.range_m)
    top_m = min(summary.ranges_m[-1], farthest_m + 2) if farthest_m else summary.ranges_m[-1]
    panel.set(ylabel="range (m)", ylim=(0, max(top_m, farthest_m)))
    _legend(panel)


def _doppler_panel(
    panel: Any,
    summary: SpectrogramSummary,
    strip: Strip,
    walks: Sequence[Outline],
    shows_limbs: bool,
) -> None:
    low, high = _velocity_limits(summary, walks)
    axis, half_m_s = summary.velocities_m_s, summary.radar.span_m_s / 2
    step = axis[1] - axis[0]
    rows = np.arange(np.floor((low - axis[0]) / step), (high - axis[0]) / step + 1).astype(int)
    _shade(panel, strip, rows % len(axis), axis[0] + step * rows)
    for edge in -half_m_s, half_m_s:
        if low < edge < high:
            panel.axhline(edge, color="0.4", linestyle="-.", linewidth=0.7, label="alias limit")
    for walk in walks:
        if shows_limbs:
            _draw_limbs(panel, walk, high)
            _mark_walk(panel, walk)
        else:
            panel.plot(walk.t, walk.velocities_m_s[:, 0], **_subject_style(walk.record["subject"]))
    if shows_limbs and walks:
        high += (high - low) * _MARKS_SHARE / (1 - _MARKS_SHARE)
    panel.set(ylabel="velocity toward the radar (m/s)", ylim=(low, high))
    _legend(panel)


def _velocity_limits(summary: SpectrogramSummary, walks: Sequence[Outline]) -> tuple[float, float]:
    """They hold the limbs, whether or not those were labelled."""
    most_m_s = -summary.velocities_m_s[0]
    if not walks:
        return -most_m_s, most_m_s
    ends = [-1.0, 1.0]
    for walk in walks:
        known = walk.velocities_m_s[np.isfinite(walk.velocities_m_s)]
        ends += [known.min(initial=0), known.max(initial=0)]
        if speed_m_s := walk.record["speed_m_s"]:
            ends.append(np.sign(speed_m_s) * foot_speed_m_s(speed_m_s))
        else:
            ends += [-most_m_s, most_m_s]
    low, high = 1.2 * min(ends), 1.2 * max(ends)
    is_whole = most_m_s > 0.499 * summary.radar.span_m_s  # Or the map could not be repeated.
    return (low, high) if is_whole else (max(low, -most_m_s), min(high, summary.velocities_m_s[-1]))


def _shade(panel: Any, strip: Strip, rows: Indices, axis: Real) -> None:
    """An echo fades fast with range, so each moment is scaled by the peaks near it."""
    is_known = np.isfinite(strip.levels_db)
    noise_db = np.percentile(strip.levels_db[is_known], 20) if is_known.any() else 0.0
    levels_db = np.where(is_known, strip.levels_db, noise_db)
    reach = max(1, round(_PEAKS_S * len(levels_db) / np.ptp(strip.limits_s)))
    peaks_db = ndimage.maximum_filter1d(levels_db.max(axis=1), reach)
    peaks_db = ndimage.uniform_filter1d(peaks_db, reach)
    depth_db = np.clip(peaks_db.max() - noise_db - 10, *_DEPTHS_DB)
    half = (axis[1] - axis[0]) / 2
    image = panel.imshow(
        levels_db[:, rows].T - np.maximum(peaks_db, noise_db + depth_db + 3),
        cmap="Greys",
        vmin=-depth_db,
        vmax=0,
        origin="lower",
        aspect="auto",
        extent=(*strip.limits_s, axis[0] - half, axis[-1] + half),
    )
    panel.figure.colorbar(image, ax=panel, label="dB from nearby peaks", pad=0.01, aspect=30)


def _draw_limbs(panel: Any, walk: Outline, top_m_s: float) -> None:
    style = {"color": _DOT_COLOUR, "alpha": 0.35, "linewidths": 0, "rasterized": True}
    panel.scatter(*walk.dots[:, walk.dots[1] <= top_m_s], s=4, label="components", **style)
    n_parts = len(PARTS) if _share(panel, walk) > _SHARE_FOR_LIMBS else 1
    for part, track in zip(PARTS[:n_parts], walk.velocities_m_s.T, strict=False):
        if np.isfinite(track).any():
            name, _, side = part.partition("_")
            style = {"color": _PART_COLOURS[name], "linestyle": "--" if side == "b" else "-"}
            style |= {"linewidth": 1.2 if side else 1.8, "zorder": 2 if side else 3}
            panel.plot(walk.t, track, label=f"{name} {side}".strip(), **style)


def _mark_walk(panel: Any, walk: Outline) -> None:
    """A bar along the top, with its steps and as many words as there is room for."""
    at_top = {"transform": panel.get_xaxis_transform(), "color": "black"}
    record, share = walk.record, _share(panel, walk)
    ends = record["start"], record["end"]
    panel.plot(ends, [0.93] * 2, marker="|", linewidth=1, label="walk", **at_top)
    if (steps := record["step_times"]) and share > _SHARE_FOR_LIMBS:
        panel.plot(steps, [0.905] * len(steps), "v", markersize=5, label="step", **at_top)
    values = {"{:+.2f} m/s": "speed_m_s", "{:.0f} steps/min": "cadence_steps_min"}
    words = [text.format(record[key]) for text, key in values.items() if record[key]]
    label = ", ".join(words[: int(share / _SHARE_FOR_WORD)])
    panel.text(sum(ends) / 2, 0.945, label, ha="center", size=9, **at_top)


def _share(panel: Any, walk: Outline) -> float:
    """Of the panel's width."""
    return float((walk.record["end"] - walk.record["start"]) / panel.get_xlim()[1])


def _subject_style(subject: int) -> dict[str, Any]:
    colour = _SUBJECT_COLOURS[subject % len(_SUBJECT_COLOURS)]
    return {"color": colour, "linewidth": 1.5, "label": f"subject {subject}"}


def _legend(panel: Any) -> None:
    handles, labels = panel.get_legend_handles_labels()
    entries = list(dict(zip(labels, handles, strict=True)).items())[:_MOST_LABELS]
    if entries:
        names, marks = zip(*entries, strict=True)
        place = {"loc": "lower right", "bbox_to_anchor": (1, 1), "borderaxespad": 0}
        panel.legend(
            marks, names, ncol=len(names), frameon=False, markerscale=1.3, fontsize=8, **place
        )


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
    """The report of a recording's walks."""

    def __init__(self, path: Path, source: str, overwrite: bool, redactor: Redactor) -> None:
        self._redactor = redactor
        self._path, self._source, self._overwrite = path, source, overwrite
        self._run: Record = {}
        self._listed: dict[str, list[Record]] = {"walk": [], "stand": []}
        self._counts = dict.fromkeys(self._listed, 0)

    def add(self, record: Record) -> None:
        if (kind := record["type"]) == "run":
            self._run = self._redactor.record(record)
        elif kind in self._listed:
            self._counts[kind] += 1
            if self._counts[kind] <= _MOST_ROWS:
                self._listed[kind].append(record)

    def save(self, summary: SpectrogramSummary, duration_s: float, ending: str = "") -> None:
        """ending tells why the run was cut short."""

        def draw(file: BinaryIO) -> None:
            save_picture(summary, "", file, "png")

        n_walks = self._counts["walk"]
        found = f"It has {counted(n_walks, 'walk')}." if n_walks else "No walk was found."
        caption = "The echoes by velocity over time, darker where they are stronger."
        save_page(
            self._path,
            self._overwrite,
            "Gait",
            self._source,
            alert(self._redactor.error(ending)),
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
