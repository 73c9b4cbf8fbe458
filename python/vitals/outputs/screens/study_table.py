"""A study's records as tables for people."""

from collections.abc import Sequence

from ...core.records import Record
from ...core.text.terminal import escaped
from ...evaluation.repeated_measures import FEWEST_PARTICIPANTS, FIGURES
from .evaluation_table import table_lines

TITLES = {
    "heart": ("Heart rate", "beats/min"),
    "breath": ("Breathing rate", "breaths/min"),
    "MeanNN": ("Mean interval", "ms"),
    "SDNN": ("SDNN", "ms"),
    "RMSSD": ("RMSSD", "ms"),
}
_HEADING = "people", "seconds", "coverage", "mean error", "bias", "lower limit", "upper limit"
_FORMS = {"coverage": "{:.1%}", "error": "{:.2f}"}


def study_text(rows: Sequence[Record], agreements: Sequence[Record]) -> str:
    """HRV has few values for one participant, so those are left to the files and the records."""
    rows, agreements = list(map(escaped, rows)), list(map(escaped, agreements))
    lines = []
    for measure, (title, unit) in TITLES.items():
        records = [record for record in agreements if record["measure"] == measure]
        records = [r for r in records if r["unit"] != "ms" or r["scope"] != "participant"]
        if records:
            lines += [f"{title} ({unit})", *_table(records)]
            if invented_s := records[-1]["invented_s"]:
                lines.append(f"Not in the table: {invented_s} s with a rate, but no events.")
            lines.append("")
    if any(r["coverage_ci"] is None or r["error_ci"] is None for r in _groups(agreements)):
        lines.append(f"An interval needs {FEWEST_PARTICIPANTS} participants whose figures differ.")
    if any(_is_opinion(row["evaluation"] or {}) for row in rows):
        lines.append("Saved records are a second opinion, and not the truth: either may be wrong.")
    failed = [row for row in rows if row["failure"] is not None]
    lines.append(f"Rows compared: {len(rows) - len(failed)} of {len(rows)}.")
    for row in failed:
        whose = f"{row['participant']}, {row['condition']}"
        lines.append(f"Row {row['row']} ({whose}) failed, and adds no pairs: {row['failure']}")
    return "\n".join(lines) + "\n"


def _groups(agreements: Sequence[Record]) -> list[Record]:
    return [record for record in agreements if record["scope"] != "participant"]


def _is_opinion(evaluation: Record) -> bool:
    kinds = (evaluation.get(kind) or {} for kind in ("heart", "breath"))
    return any(figures.get("reference") == "records" for figures in kinds)


def _table(records: Sequence[Record]) -> list[str]:
    table = []
    for record in records:
        label = record["participant"] or f"all, {record['condition'] or 'pooled'}"
        counts = str(record["participants"]), str(record["seconds"])
        figures = (_number(name, record[name]) for name in FIGURES)
        failed = f"{record['failed_rows']} of {record['rows']} rows failed"
        table.append([label, *counts, *figures, failed if record["failed_rows"] else ""])
        if any(ends := [record[f"{name}_ci"] for name in FIGURES]):
            cells = [
                "..".join(_number(name, end) for end in pair).replace("%.", ".") if pair else "-"
                for name, pair in zip(FIGURES, ends, strict=True)
            ]
            table.append(["  95 % CI", "", "", *cells])
    return table_lines(["", *_HEADING, ""], table)


def _number(name: str, value: float | None) -> str:
    if value is None:
        return "-"
    return _FORMS[name].format(value) if name in _FORMS else f"{round(value, 2) + 0.0:+.2f}"
