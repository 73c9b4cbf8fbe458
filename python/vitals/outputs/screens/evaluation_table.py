"""An evaluation record as a table for people."""

import io
from collections.abc import Iterable, Sequence

from ...core.errors import require
from ...core.records import Record

_NEVER_WRAPS = 10**6

_ROWS = (
    ("seconds compared", "seconds", "{:d}"),
    ("coverage", "coverage", "{:.1%}"),
    ("mean error (/min)", "error_bpm", "{:.2f}"),
    ("within 3/min", "within_3_bpm", "{:.1%}"),
    ("bias (/min)", "bias_bpm", "{:+.2f}"),
    ("lower limit of agreement", "lower_limit_bpm", "{:+.2f}"),
    ("upper limit of agreement", "upper_limit_bpm", "{:+.2f}"),
    ("rates without events (s)", "invented_s", "{:d}"),
    ("beat F1", "beat_f1", "{:.3f}"),
    ("beat delay (ms)", "beat_delay_ms", "{:.0f}"),
    ("interval error (ms)", "interval_error_ms", "{:.1f}"),
)
_MAX_LISTED = 10


def table_lines(heading: Sequence[str], rows: Iterable[Sequence[str]]) -> list[str]:
    """Lines up a table that is shown all at once.

    The same for any terminal or pipe. Columns with a title hold numbers, the others words.
    """
    table = require("rich.table", "a table").Table(box=None, pad_edge=False)
    for title in heading:
        table.add_column(title, justify="right" if title else "left")
    for row in rows:
        table.add_row(*row)
    console = require("rich.console", "a table").Console(
        file=io.StringIO(), width=_NEVER_WRAPS, markup=False, emoji=False, highlight=False
    )
    lines = console.render_lines(table, pad=False)
    return ["".join(segment.text for segment in line).rstrip() for line in lines]


def evaluation_text(record: Record) -> str:
    kinds = [kind for kind in ("heart", "breath") if record[kind]]
    lines = table_lines(["", *kinds], ([title, *cells] for title, cells in evaluation_rows(record)))
    return "\n".join([*lines, "", *evaluation_notes(record)]) + "\n"


def evaluation_rows(record: Record) -> list[tuple[str, list[str]]]:
    """Each figure's title, and its value for the heart and then breathing, as far as it has one."""
    rows, kinds = [], [kind for kind in ("heart", "breath") if record[kind]]
    for title, key, form in _ROWS:
        if values := [record[kind][key] for kind in kinds if key in record[kind]]:
            rows.append((title, ["-" if value is None else form.format(value) for value in values]))
    return rows


def evaluation_notes(record: Record) -> list[str]:
    kinds = [kind for kind in ("heart", "breath") if record[kind]]
    alignment = record["alignment"]
    drift = "" if alignment["drift_ppm"] is None else f", drift {alignment['drift_ppm']:+.0f} ppm"
    lines = [f"Alignment: {alignment['method']}, offset {alignment['offset_s']:+.3f} s{drift}"]
    is_opinion = any(record[kind]["reference"] == "records" for kind in kinds)
    for kind in kinds:
        name = record[kind]["channel"] or ""
        channel = f", from {'channel ' * name.isdigit()}{name}" if name else ""
        lines.append(f"{kind.capitalize()} reference: {record[kind]['reference']}{channel}")
        if spans := record[kind]["left_out"]:
            form = "{:.1f} to {:.1f}" if is_opinion else "{:.0f} to {:.0f}"
            listed = ", ".join(form.format(*span) for span in spans[:_MAX_LISTED])
            more = f", and {len(spans) - _MAX_LISTED} more" if len(spans) > _MAX_LISTED else ""
            fault = "gives no rate" if is_opinion else "is bad"
            lines.append(f"Left out, where the {kind} reference {fault} (s): {listed}{more}")
    if is_opinion:
        lines.append("The reference is a second opinion, and not the truth: either may be wrong.")
    return lines
