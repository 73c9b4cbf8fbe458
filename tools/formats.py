"""Writes the list in docs/formats.md from the table of formats."""

import re
from pathlib import Path

from gnuradio.vitals.recordings.formats import FORMATS, Format

PAGE = Path(__file__).resolve().parents[1] / "docs/formats.md"

_START = "<!-- Made from recordings/formats.py by `./run python tools/formats.py`. -->"


def page() -> str:
    named: dict[str, list[Format]] = {}
    for each in FORMATS:
        if callable(each.read) or each.known_by:
            named.setdefault(each.name, []).append(each)
    lines = [_START, "", "| Format | Known by |", "|---|---|"]
    lines += [_row(name, named[name]) for name in sorted(named, key=str.casefold)]
    old = PAGE.read_text(encoding="utf-8")
    return re.sub(
        rf"(?s){re.escape(_START)}.*?\n(?=\n[^|])", lambda _: "\n".join(lines) + "\n", old
    )


def _row(name: str, formats: list[Format]) -> str:
    signs = [f"`{end}`" for each in formats if not each.needs_test for end in each.suffixes.split()]
    signs += [each.known_by for each in formats if each.known_by]
    star = "*" * any(each.has_sweeps for each in formats)
    return f"| {name}{star} | {', '.join(dict.fromkeys(signs))} |"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
