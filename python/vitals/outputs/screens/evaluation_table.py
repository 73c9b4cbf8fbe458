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
_EVENT_ROWS = (
    ("events", "count", "{:d}"),
    ("in the reference", "reference_count", "{:d}"),
    ("in both", "matched", "{:d}"),
    ("F1", "f1", "{:.3f}"),
    ("start error (s)", "start_error_s", "{:.1f}"),
    ("start bias (s)", "start_bias_s", "{:+.1f}"),
    ("events an hour", "per_hour", "{:.1f}"),
    ("an hour in the reference", "reference_per_hour", "{:.1f}"),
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
    lines = [f"{whose}:"] if (whose := evaluation_heading(record)) else []
    for names, rows in evaluation_tables(record):
        lines += [*table_lines(["", *names], rows), ""]
    return "\n".join([*lines, *evaluation_notes(record)]) + "\n" + "\n" * bool(whose)


def evaluation_heading(record: Record) -> str:
    """Who was paired with whom, if there was a choice."""
    subject, person = record["subject"], record["person"]
    if subject is None and person is None:
        return ""
    ours = "No subject" if subject is None else f"Subject {subject}"
    return ours if person is None else f"{ours} against person {person}"


def evaluation_tables(record: Record) -> list[tuple[list[str], list[list[str]]]]:
    """That of the rates and that of the events: the columns' names, and the rows with titles."""
    rates = {kind: record[kind] for kind in ("heart", "breath") if record[kind]}
    tables = []
    for columns, figures in (rates, _ROWS), (record["events"], _EVENT_ROWS):
        if columns:
            rows = [
                [title, *(_cell(column, key, form) for column in columns.values())]
                for title, key, form in figures
                if any(key in column for column in columns.values())
            ]
            tables.append(([name.replace("_", " ") for name in columns], rows))
    return tables


def _cell(figures: Record, key: str, form: str) -> str:
    if key not in figures:
        return ""
    return "-" if figures[key] is None else form.format(figures[key])


def evaluation_notes(record: Record) -> list[str]:
    kinds = [kind for kind in ("heart", "breath") if record[kind]]
    alignment = record["alignment"]
    drift = "" if alignment["drift_ppm"] is None else f", drift {alignment['drift_ppm']:+.0f} ppm"
    lines = [f"Alignment: {alignment['method']}, offset {alignment['offset_s']:+.3f} s{drift}"]
    if alignment["start"]:
        lines.append(
            f"To put an export on the reference's clock, give --start {alignment['start']}"
        )
    is_opinion = any(record[kind]["reference"] == "records" for kind in kinds)
    for kind in kinds:
        name, source = record[kind]["channel"] or "", record[kind]["reference"].replace("_", " ")
        channel = f", from {'channel ' * name.isdigit()}{name}" if name else ""
        lines.append(f"{kind.capitalize()} reference: {source}{channel}")
        if spans := record[kind]["left_out"]:
            form = "{:.1f} to {:.1f}" if is_opinion else "{:.0f} to {:.0f}"
            listed = ", ".join(form.format(*span) for span in spans[:_MAX_LISTED])
            more = f", and {len(spans) - _MAX_LISTED} more" if len(spans) > _MAX_LISTED else ""
            gives_rates = is_opinion or record[kind]["reference"].endswith("_rate")
            fault = "gives no rate" if gives_rates else "is bad"
            lines.append(f"Left out, where the {kind} reference {fault} (s): {listed}{more}")
    if is_opinion:
        lines.append("The reference is a second opinion, and not the truth: either may be wrong.")
    return lines
