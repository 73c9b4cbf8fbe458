"""The report of an evaluation: its figures and its Bland-Altman plots."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple
from xml.etree.ElementTree import Element

import numpy as np

from ...core.records import Record
from ...evaluation.agreement import PairedRates, paired_rates
from ...evaluation.alignment import Alignment
from ...evaluation.event_agreement import EITHER
from ...evaluation.saved_records import timeline_of
from ...evaluation.timeline import Timeline
from ..screens.evaluation_table import evaluation_heading, evaluation_notes, evaluation_tables
from .page import note, picture, plain, save_page, table, tag
from .picture import new_figure, save_figure

_QUANTITIES = {"heart": ("Heart rate", "beats/min"), "breath": ("Breathing rate", "breaths/min")}
_REFERENCES = {"ecg": "ECG", "intervals": "beat intervals", "beats": "beat times"}
_REFERENCES |= dict.fromkeys(("heart_rate", "breath_rate"), "reference")
_OURS, _THEIRS = "#0072b2", "#e69f00"
_LEAST_SPANS_BPM = 6.0, 1.0  # Of rates and of differences, so that rounding does not look large.
_MOST_VECTOR_DOTS = 2000

_NAMES = {"heart": "Heart", "breath": "Breathing"}


class Evaluated(NamedTuple):
    """One person's evaluation record, and what it was made from."""

    result: Record
    records: list[Record]
    reference: Timeline
    alignment: Alignment


def save_agreement(
    people: Sequence[Evaluated], sensor: str, title: str, file: BinaryIO, kind: str
) -> None:
    """Draws two instruments' rates over time with their Bland-Altman plots, and their events.

    sensor is radar or camera.
    """
    is_opinion = any(source == "records" for source, _ in people[0].reference.sources.values())
    title += "\nThe reference is a second opinion, and not the truth." * is_opinion
    n_rows = sum(len(each.reference.events) + bool(each.result["events"]) for each in people)
    figure = new_figure(title, 3.6 * n_rows + 0.7)
    rows = iter(figure.subplots(n_rows, 2, squeeze=False, gridspec_kw={"width_ratios": [5, 3]}))
    for person in people:
        whose = f"{heading}: " if (heading := evaluation_heading(person.result)) else ""
        for quantity, pair in paired_rates(*person[1:]).items():
            over_time, differences = next(rows)
            figures, (name, unit) = person.result[quantity], _QUANTITIES[quantity]
            other = figures["channel"] if is_opinion else figures["reference"]
            other = "reference" if other == sensor else _REFERENCES.get(other, other)
            _time_panel(over_time, pair, figures, sensor, other)
            over_time.set_title(whose + name, loc="left", weight="bold")
            over_time.set(xlabel=f"the {sensor}'s time (s)", ylabel=unit)
            _difference_panel(differences, pair, figures)
            differences.set(
                xlabel=f"mean of the two ({unit})", ylabel=f"{sensor} less {other} ({unit})"
            )
        if person.result["events"]:
            over_time, per_hour = next(rows)
            _event_panels(over_time, per_hour, person, sensor)
            over_time.set_title(f"{whose}Events", loc="left", weight="bold")
    save_figure(figure, file, kind)


def _event_panels(over_time: Any, per_hour: Any, person: Evaluated, sensor: str) -> None:
    figures = {kind: some for kind, some in person.result["events"].items() if kind != EITHER}
    ours = timeline_of(person.records)
    theirs = person.reference.moved(person.alignment.offset_s, person.alignment.drift or 0.0)
    sides = (
        (ours, sensor, _OURS, "per_hour", -0.17),
        (theirs, "reference", _THEIRS, "reference_per_hour", 0.17),
    )
    for timeline, name, colour, key, shift in sides:
        episodes = timeline.scoring.episodes if timeline.scoring else []
        for row, kind in enumerate(figures):
            bars = [(e.start, e.end - e.start) for e in episodes if e.kind == kind]
            over_time.broken_barh(bars, (row + shift - 0.15, 0.3), color=colour, lw=0.5)
        rows, values = np.arange(len(figures)) + shift, [some[key] for some in figures.values()]
        per_hour.bar_label(per_hour.barh(rows, values, 0.3, color=colour, label=name), fmt=" %.1f")
    for panel in over_time, per_hour:
        panel.set_yticks(range(len(figures)), list(figures))
        panel.set_ylim(len(figures) - 0.5, -0.5)
    over_time.set(xlim=(0, ours.end_s + 1), xlabel=f"the {sensor}'s time (s)")
    per_hour.set_xlabel("events an hour")
    per_hour.margins(x=0.15)
    per_hour.legend(
        loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0, ncol=2, frameon=False
    )


def _time_panel(panel: Any, pair: PairedRates, figures: Record, ours: str, theirs: str) -> None:
    dots = {"marker": ".", "rasterized": len(pair.t) > _MOST_VECTOR_DOTS}
    panel.plot(pair.t, pair.ours, color=_OURS, lw=1, ms=4, zorder=3, label=ours, **dots)
    panel.plot(pair.t, pair.theirs, color=_THEIRS, lw=3, ms=5, label=theirs, **dots)
    for index, span in enumerate(figures["left_out"]):
        panel.axvspan(*span, color="0.9", lw=0, label=None if index else "left out")
    panel.set_xlim(0, pair.t.max() + 1)
    _widen(panel.get_ylim(), panel.set_ylim, _LEAST_SPANS_BPM[0])
    panel.grid(alpha=0.3)
    panel.legend(loc="lower right", bbox_to_anchor=(1, 1), borderaxespad=0, ncol=3, frameon=False)


def _difference_panel(panel: Any, pair: PairedRates, figures: Record) -> None:
    n_both = int(np.isfinite(pair.ours - pair.theirs).sum())
    panel.set_title(f"Bland-Altman, {n_both} s with both rates", loc="left")
    if not n_both:
        panel.text(0.5, 0.5, "nothing to compare", ha="center", transform=panel.transAxes)
        panel.set(xticks=[], yticks=[])
        return
    style = {"color": _OURS, "alpha": 0.5, "lw": 0, "rasterized": n_both > _MOST_VECTOR_DOTS}
    panel.scatter((pair.ours + pair.theirs) / 2, pair.ours - pair.theirs, s=18, **style)
    panel.axhline(0, color="0.7", lw=0.7, zorder=0)
    panel.axhline(bias := figures["bias_bpm"], color="black", lw=1, label=f"bias {bias:+.2f}")
    low, high = figures["lower_limit_bpm"], figures["upper_limit_bpm"]
    if low is not None:
        dashes = {"color": "black", "lw": 1, "ls": "--"}
        panel.axhline(low, label=f"95 % limits {low:+.2f} to {high:+.2f}", **dashes)
        panel.axhline(high, **dashes)
    _widen(panel.get_xlim(), panel.set_xlim, _LEAST_SPANS_BPM[0])
    _widen(panel.get_ylim(), panel.set_ylim, _LEAST_SPANS_BPM[1])
    bottom, top = panel.get_ylim()
    panel.set_ylim(bottom, top + 0.15 * (top - bottom))  # Room for the legend.
    panel.legend(loc="upper center", ncol=2, frameon=False, fontsize=9)


def _widen(limits: tuple[float, float], set_limits: Any, least: float) -> None:
    margin = max(0.0, least - (limits[1] - limits[0])) / 2
    set_limits(limits[0] - margin, limits[1] + margin)


def save_evaluation_report(
    people: Sequence[Evaluated], sensor: str, source: str, path: Path, overwrite: bool
) -> None:
    parts = (part for person in people for part in _section(person, sensor))
    save_page(path, overwrite, "Agreement with a reference", source, *parts)


def _section(person: Evaluated, sensor: str) -> Iterator[Element | None]:
    def draw(file: BinaryIO) -> None:
        save_agreement([person], sensor, "", file, "png")

    result, has_rates = person.result, bool(person.reference.events)
    yield tag("h2", evaluation_heading(result) or "Figures")
    for names, rows in evaluation_tables(result):
        yield table(["", *(_NAMES.get(name, name.capitalize()) for name in names)], rows, "figures")
    if has_rates:
        yield note(
            f"Coverage is the share of the seconds compared in which the {sensor} gave a rate, and "
            f"the errors are of those seconds only. Bias is the {sensor} less the reference. The "
            "limits of agreement are 1.96 standard deviations to each side of it. Neighbouring "
            "seconds are not independent, so they describe this recording, and not a population."
        )
    if result["events"]:
        yield note(
            "An event is in both if the two overlap. Events an hour are of the whole time that "
            "both cover, and not of the time asleep."
        )
    yield tag("h2", "Rates and Bland-Altman plots" if has_rates else "Events")
    captions = [
        "Left: both rates over time. Right: their difference against their mean."
    ] * has_rates
    captions += ["Events are shown over time, and for each hour."] * bool(result["events"])
    yield picture(draw, " ".join(captions))
    yield tag("h2", "Reference and alignment")
    yield from (tag("p", plain(line)) for line in evaluation_notes(result))
