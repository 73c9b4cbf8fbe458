"""Saves a study's tables, paired values and figures in a folder."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import cycle
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np

from ...core.errors import InputError, require
from ...core.records import FORMAT_VERSION, Record
from ...core.text.terminal import escaped
from ...evaluation.repeated_measures import FIGURES
from ...evaluation.study import HRV_MEASURES, UNITS, Outcome
from ...recordings import claims
from ..files.csv_tables import csv_line
from ..new_file import new_file
from ..screens.study_table import TITLES
from .picture import figure_type
from .redaction import Redactor

_WIDTH_IN = 3.5
_RATES = "heart", "breath"
_MARKS = ("o", "0.1"), ("^", "0.55"), ("s", "0.3"), ("x", "0.1"), ("D", "0.55"), ("+", "0.3")
_MOST_VECTOR_DOTS = 2000
_LONGEST_LABEL = 16
_STYLE = {
    "svg.fonttype": "none",
    "svg.hashsalt": "gr-vitals",  # The same study gives the same bytes.
    "text.parse_math": False,
    "font.sans-serif": ["Arial", "Helvetica", "Liberation Sans", "DejaVu Sans"],
    "font.size": 7.5,
    "axes.titlesize": 7.5,
    "axes.titlelocation": "left",
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "lines.linewidth": 0.8,
    "legend.frameon": False,
}

Outcomes = Sequence[Outcome]
Records = Sequence[Record]


def save_drawing(name: str, outcomes: Outcomes, agreements: Records, file: BinaryIO) -> None:
    """Figures for print: one column wide, in black and grey, with text that stays text."""
    style = require("matplotlib.style", "--output")
    with style.context(["default", _STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph")  # The viewer's fonts draw the text.
        figure = figure_type()(figsize=(_WIDTH_IN, 1), layout="constrained")
        DRAWINGS[name](figure, outcomes, agreements)
        figure.savefig(file, format="svg", dpi=600, metadata={"Date": None})


def _bland_altman(
    measures: Sequence[str], figure: Any, outcomes: Outcomes, agreements: Records
) -> None:
    pooled = [r for r in agreements if r["scope"] == "pooled" and r["measure"] in measures]
    if not pooled:
        figure.text(0.5, 0.5, "nothing to compare", ha="center")
        return
    conditions = list(dict.fromkeys(outcome.row.condition for outcome in outcomes))
    marks = _MARKS[: len(conditions) if len(conditions) <= len(_MARKS) else 1]
    sensors = {outcome.sensor for outcome in outcomes if outcome.sensor}
    sensor = sensors.pop() if len(sensors) == 1 else "sensor"
    figure.set_figheight(2.1 * len(pooled) + 0.3)
    panels = figure.subplots(len(pooled), squeeze=False)[:, 0]
    for panel, record in zip(panels, pooled, strict=True):
        name, unit = TITLES[record["measure"]]
        panel.set_title(_title(name, record))
        panel.set_xlabel(f"Mean of {sensor} and reference ({unit})")
        panel.set_ylabel(f"{sensor.capitalize()} \N{MINUS SIGN} reference ({unit})")
        for condition, mark in zip(conditions, cycle(marks)):
            _dots(panel, [o for o in outcomes if o.row.condition == condition], record, mark)
        _limits(panel, record)
    figure.align_ylabels()
    if len(marks) > 1:
        legend = panels[0].legend(
            [panels[0].scatter([], [], s=14, **_mark_style(mark)) for mark in marks],
            ["condition"] * len(marks),
            loc="lower left",
            bbox_to_anchor=(0, 1.22),
            ncol=2 if max(map(len, conditions)) > 8 else 3,
            borderaxespad=0,
            handletextpad=0.1,
        )
        # Given as a label, a name that starts with _ would be left out.
        for text, condition in zip(legend.get_texts(), conditions, strict=True):
            text.set_text(_short(condition))


def _title(name: str, record: Record) -> str:
    coverage = "no" if record["coverage"] is None else f"{100 * record['coverage']:.1f} %"
    if record["failed_rows"]:
        name += f" ({record['failed_rows']} of {record['rows']} recordings failed)"
    counts = (f"{record[k]} {k[:-1] if record[k] == 1 else k}" for k in ("participants", "pairs"))
    return f"{name}\n{', '.join(counts)}, {coverage} coverage"


def _mark_style(mark: tuple[str, str]) -> dict[str, Any]:
    shape, grey = mark
    return {"marker": shape, "color": grey, "lw": 0.6 if shape in "x+" else 0}


def _dots(panel: Any, outcomes: Outcomes, record: Record, mark: tuple[str, str]) -> None:
    both = [o.pairs[record["measure"]].both() for o in outcomes if record["measure"] in o.pairs]
    ours, theirs = np.concatenate([np.empty((2, 0)), *both], axis=1)
    size = {"s": 4, "alpha": 0.6} if record["pairs"] > 300 else {"s": 14}
    is_many = record["pairs"] > _MOST_VECTOR_DOTS
    panel.scatter(
        (ours + theirs) / 2, ours - theirs, rasterized=is_many, **size, **_mark_style(mark)
    )


def _limits(panel: Any, record: Record) -> None:
    """The values stand to the right, where they hide no point. Bands are the 95 % intervals."""
    lines = {"upper_limit": "upper", "bias": "bias", "lower_limit": "lower"}
    lines = {key: word for key, word in lines.items() if record[key] is not None}
    if not lines:
        panel.text(0.5, 0.5, "nothing to compare", ha="center", transform=panel.transAxes)
        panel.set(xticks=[], yticks=[])
    for key in lines:
        panel.axhline(record[key], color="black", ls="-" if key == "bias" else "--", zorder=3)
        if record[f"{key}_ci"]:
            panel.axhspan(*record[f"{key}_ci"], color="0.87", lw=0, zorder=0)
    middle = record["bias"] or 0.0  # Rounding errors alone must not fill the axis.
    low, high = panel.get_ylim()
    low, high = panel.set_ylim(min(low, middle - 0.05), max(high, middle + 0.05))
    gap = 0.08 * (high - low)
    for key, word in lines.items():
        bias, value = record["bias"], record[key]
        y = {"upper": max(value, bias + gap), "lower": min(value, bias - gap)}.get(word, bias)
        text = f"{word} {round(value, 2) + 0.0:+.2f}".replace("-", "\N{MINUS SIGN}")
        panel.text(1.02, y, text, va="center", size=7, transform=panel.get_yaxis_transform())


def _by_participant(figure: Any, _: Outcomes, agreements: Records) -> None:
    """A row for each participant, so that an error is never seen without its coverage."""
    tables = [
        [r for r in agreements if r["measure"] == measure and r["scope"] != "condition"]
        for measure in _RATES
    ]
    if not (tables := [table for table in tables if table]):
        figure.text(0.5, 0.5, "nothing to compare", ha="center")
        return
    figure.set_figheight(len(tables) * (0.75 + 0.125 * len(tables[0])))
    grid = figure.subplots(len(tables), 2, squeeze=False, sharey="row")
    for (errors, coverages), table in zip(grid, tables, strict=True):
        name, unit = TITLES[table[0]["measure"]]
        _bars(errors, table, "error", 1)
        _bars(coverages, table, "coverage", 100)
        labels = [
            _short(r["participant"] or "pooled") + "*" * bool(r["failed_rows"]) for r in table
        ]
        errors.set_yticks(range(len(table)), labels, size=7)
        errors.set(title=name, xlabel=f"Mean error ({unit})", ylim=(len(table) - 0.4, -0.6))
        errors.set_xlim(left=0)
        coverages.set(xlabel="Coverage (%)", xlim=(0, 100))
        if table[-1]["failed_rows"]:
            coverages.set_title("* a recording failed", loc="right")


def _bars(panel: Any, table: Records, key: str, scale: float) -> None:
    values = scale * np.array([record[key] for record in table], float)
    greys = ["0.7"] * (len(table) - 1) + ["0.45"]
    panel.barh(range(len(table)), np.nan_to_num(values), 0.7, color=greys)
    for y in np.flatnonzero(np.isnan(values)):
        panel.text(0.02, y, "none", va="center", size=7, transform=panel.get_yaxis_transform())
    if ends := table[-1][f"{key}_ci"]:
        ends = scale * np.array(ends)
        panel.plot(ends, [len(table) - 1] * 2, color="black", marker="|", ms=4, clip_on=False)
    panel.tick_params(axis="y", length=0)
    panel.grid(axis="x", color="0.9", lw=0.5)
    panel.set_axisbelow(True)


def _short(label: str) -> str:
    """Names often differ only at their ends."""
    label, half = escaped(label), _LONGEST_LABEL // 2
    is_long = len(label) > _LONGEST_LABEL
    return f"{label[:half]}\N{HORIZONTAL ELLIPSIS}{label[1 - half :]}" if is_long else label


DRAWINGS: dict[str, Callable[[Any, Outcomes, Records], None]] = {
    "bland-altman.svg": partial(_bland_altman, _RATES),
    "participants.svg": _by_participant,
    "hrv.svg": partial(_bland_altman, HRV_MEASURES),
}


_SCOPES = {"participants.csv": "participant", "conditions.csv": "condition", "pooled.csv": "pooled"}
_NAMES = "rows.csv", "pairs.csv", *_SCOPES, *DRAWINGS
_COUNTS = "participants", "rows", "failed_rows", "seconds", "pairs", "invented_s"
_OF_ROW = "row", "participant", "condition", "recording", "reference", "failure"
_OF_EVALUATION = (
    *(("alignment", key) for key in ("method", "offset_s", "drift_ppm")),
    *(
        (kind, key)
        for kind in ("heart", "breath")
        for key in ("reference", "seconds", "coverage", "error_bpm", "within_3_bpm", "bias_bpm")
    ),
    ("heart", "beat_f1"),
    ("heart", "interval_error_ms"),
)

Table = Iterator[Iterable[object]]


def check_study_folder(folder: Path, overwrite: bool, inputs: Iterable[Path]) -> None:
    figure_type()
    if folder.is_dir():
        claims.claim([folder / name for name in _NAMES], overwrite, inputs)
    elif folder.exists() or folder.is_symlink():
        raise InputError(f"{folder} is a file; name a folder for --output")
    else:
        claims.check([folder], overwrite)


def save_study(
    folder: Path, outcomes: Outcomes, agreements: Records, overwrite: bool, keeps_details: bool
) -> None:
    folder.mkdir(exist_ok=True)
    tables = {"rows.csv": _rows(outcomes, keeps_details), "pairs.csv": _pairs(outcomes)}
    tables |= {name: _agreements(agreements, scope) for name, scope in _SCOPES.items()}
    for name, table in tables.items():
        with new_file(folder / name, overwrite) as file:
            file.write(csv_line([*next(table), "format"]).encode())
            file.writelines(csv_line([*cells, FORMAT_VERSION]).encode() for cells in table)
    for name in DRAWINGS:
        with new_file(folder / name, overwrite) as file:
            save_drawing(name, outcomes, agreements, file)


def _rows(outcomes: Sequence[Outcome], keeps_details: bool) -> Table:
    yield *_OF_ROW, *map("_".join, _OF_EVALUATION)
    for outcome in outcomes:
        record, result = outcome.record(), outcome.evaluation or {}
        files = {key: record[key] for key in ("recording", "reference")}
        if not keeps_details:
            record |= {key: Path(name).name for key, name in files.items()}
        if outcome.failure:
            record["failure"] = Redactor(keeps_details, files.values()).error(outcome.failure)
        figures = ((result.get(part) or {}).get(key) for part, key in _OF_EVALUATION)
        yield *(record[key] for key in _OF_ROW), *figures


def _pairs(outcomes: Sequence[Outcome]) -> Table:
    yield "row", "participant", "condition", "measure", "unit", "t", "measured", "reference"
    for outcome in outcomes:
        whose = outcome.row.number, outcome.row.participant, outcome.row.condition
        for measure, pairs in outcome.pairs.items():
            columns = (column.round(4).tolist() for column in (pairs.t, pairs.ours, pairs.theirs))
            for values in zip(*columns, strict=True):
                yield *whose, measure, UNITS[measure], *values


def _agreements(agreements: Sequence[Record], scope: str) -> Table:
    keys = *([scope] if scope != "pooled" else []), "measure", "unit", *_COUNTS
    parts = ("",) if scope == "participant" else ("", "_ci_low", "_ci_high")
    yield *keys, *(name + part for name in FIGURES for part in parts)
    for record in agreements:
        if record["scope"] == scope:
            figures = ((record[n], *(record[f"{n}_ci"] or (None, None))) for n in FIGURES)
            yield *(record[key] for key in keys), *(x for f in figures for x in f[: len(parts)])
