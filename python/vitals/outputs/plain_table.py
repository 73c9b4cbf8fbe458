"""Lines up a table that is shown all at once."""

import io
from collections.abc import Iterable, Sequence

from ..core.errors import require

_NEVER_WRAPS = 10**6


def table_lines(heading: Sequence[str], rows: Iterable[Sequence[str]]) -> list[str]:
    """The same for any terminal or pipe. Columns with a title hold numbers, the others words."""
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
