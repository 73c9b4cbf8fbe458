"""Saves a study's tables, paired values and figures in a folder."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from ..core.errors import InputError
from ..core.records import FORMAT_VERSION, Record
from ..evaluation.repeated_measures import FIGURES
from ..evaluation.study import UNITS, Outcome
from .csv_text import csv_line
from .new_file import check_new_file, new_file
from .picture import figure_type
from .study_figures import DRAWINGS, save_drawing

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


def check_study_folder(folder: Path, overwrite: bool, inputs: Sequence[str]) -> None:
    figure_type()
    if folder.is_dir():
        for name in _NAMES:
            check_new_file(folder / name, overwrite, inputs)
    elif folder.exists() or folder.is_symlink():
        raise InputError(f"{folder} is a file; name a folder for --output")
    else:
        check_new_file(folder, overwrite)


def save_study(
    folder: Path, outcomes: Sequence[Outcome], agreements: Sequence[Record], overwrite: bool
) -> None:
    folder.mkdir(exist_ok=True)
    tables = {"rows.csv": _rows(outcomes), "pairs.csv": _pairs(outcomes)}
    tables |= {name: _agreements(agreements, scope) for name, scope in _SCOPES.items()}
    for name, table in tables.items():
        with new_file(folder / name, overwrite) as file:
            file.write(csv_line([*next(table), "format"]).encode())
            file.writelines(csv_line([*cells, FORMAT_VERSION]).encode() for cells in table)
    for name in DRAWINGS:
        with new_file(folder / name, overwrite) as file:
            save_drawing(name, outcomes, agreements, file)


def _rows(outcomes: Sequence[Outcome]) -> Table:
    yield *_OF_ROW, *map("_".join, _OF_EVALUATION)
    for outcome in outcomes:
        record, result = outcome.record(), outcome.evaluation or {}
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
