"""The report of an evaluation: its figures and its Bland-Altman plots."""

from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ...core.records import Record
from ...evaluation.agreement import PairedRates
from ..screens.evaluation_table import evaluation_notes, evaluation_rows
from .page import note, picture, plain, save_page, table, tag
from .picture import new_figure, save_figure

_QUANTITIES = {"heart": ("Heart rate", "beats/min"), "breath": ("Breathing rate", "breaths/min")}
_REFERENCES = {"ecg": "ECG", "intervals": "beat intervals", "beats": "beat times"}
_OURS, _THEIRS = "#0072b2", "#e69f00"
_LEAST_SPANS_BPM = 6.0, 1.0  # Of rates and of differences, so that rounding does not look large.
_MOST_VECTOR_DOTS = 2000

_NAMES = {"heart": "Heart", "breath": "Breathing"}


def save_agreement(
    pairs: dict[str, PairedRates],
    result: Record,
    sensor: str,
    title: str,
    file: BinaryIO,
    kind: str,
) -> None:
    """Draws two instruments' rates over time, and their Bland-Altman plots.

    result is the evaluation record of sensor, which is radar or camera.
    """
    is_opinion = any(result[quantity]["reference"] == "records" for quantity in pairs)
    title += "\nThe reference is a second opinion, and not the truth." * is_opinion
    figure = new_figure(title, 3.6 * len(pairs) + 0.7)
    grid = figure.subplots(len(pairs), 2, squeeze=False, gridspec_kw={"width_ratios": [5, 3]})
    for (over_time, differences), (quantity, pair) in zip(grid, pairs.items(), strict=True):
        figures, (name, unit) = result[quantity], _QUANTITIES[quantity]
        reference = figures["channel"] if is_opinion else figures["reference"]
        reference = "reference" if reference == sensor else _REFERENCES.get(reference, reference)
        _time_panel(over_time, pair, figures, sensor, reference)
        over_time.set_title(name, loc="left", weight="bold")
        over_time.set(xlabel=f"the {sensor}'s time (s)", ylabel=unit)
        _difference_panel(differences, pair, figures)
        differences.set(
            xlabel=f"mean of the two ({unit})", ylabel=f"{sensor} less {reference} ({unit})"
        )
    save_figure(figure, file, kind)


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
    pairs: dict[str, PairedRates],
    result: Record,
    sensor: str,
    source: str,
    path: Path,
    overwrite: bool,
) -> None:
    def draw(file: BinaryIO) -> None:
        save_agreement(pairs, result, sensor, "", file, "png")

    names = [name for kind, name in _NAMES.items() if result[kind]]
    rows = [[title, *cells, *[""] * len(names)] for title, cells in evaluation_rows(result)]
    save_page(
        path,
        overwrite,
        "Agreement with a reference",
        source,
        tag("h2", "Figures"),
        table(["", *names], [row[: len(names) + 1] for row in rows], "figures"),
        note(
            f"Coverage is the share of the seconds compared in which the {sensor} gave a rate, and "
            f"the errors are of those seconds only. Bias is the {sensor} less the reference. The "
            "limits of agreement are 1.96 standard deviations to each side of it. Neighbouring "
            "seconds are not independent, so they describe this recording, and not a population."
        ),
        tag("h2", "Rates and Bland-Altman plots"),
        picture(draw, "Left: both rates over time. Right: their difference against their mean."),
        tag("h2", "Reference and alignment"),
        *(tag("p", plain(line)) for line in evaluation_notes(result)),
    )
