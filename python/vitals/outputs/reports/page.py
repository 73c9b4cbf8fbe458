"""What all reports share: one HTML page that loads nothing, and how they write values.

It is built as a tree, so a string can only ever become text.
"""

import base64
import io
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, BinaryIO
from xml.etree.ElementTree import Element, tostring

from ...core.records import Record
from ...core.text.passwords import without_passwords
from ...core.version import __version__
from ...recordings.dates import start_of_run
from ..new_file import new_file

Content = Element | str | None

_FORMAT = "1"
_POLICY = (
    "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; "
    "form-action 'none'"
)
_LONGEST_TEXT = 500

_MOST_SETTINGS = 200


def tag(name: str, /, *contents: Content, **attributes: str) -> Element:
    """name may end in classes, as in "p.note". None is left out."""
    name, *classes = name.split(".")
    element = Element(name, {key.replace("_", "-"): value for key, value in attributes.items()})
    if classes:
        element.set("class", " ".join(classes))
    for content in contents:
        if isinstance(content, Element):
            element.append(content)
        elif content and len(element):
            element[-1].tail = (element[-1].tail or "") + content
        elif content:
            element.text = (element.text or "") + content
    return element


def plain(value: object) -> str:
    """Someone else's text, cut short, with control characters and stray bytes made visible."""
    text = str(value)
    text = text if len(text) <= _LONGEST_TEXT else text[:_LONGEST_TEXT] + "…"
    return "".join(
        " " if letter.isspace() else letter if letter.isprintable() else "\ufffd" for letter in text
    )


def note(text: str) -> Element:
    return tag("p.note", text)


def table(heads: Sequence[str], rows: Iterable[Sequence[Content]], kind: str = "") -> Element:
    """kind is a class: "figures" aligns numbers, and "cards" gives a phone one row at a time."""
    head = tag("thead", tag("tr", *(tag("th", text, scope="col") for text in heads)))
    lines = (
        tag("tr", *(tag("td", cell, data_head=text) for text, cell in zip(heads, row, strict=True)))
        for row in rows
    )
    return tag(f"table.{kind}" if kind else "table", head, tag("tbody", *lines))


def picture(draw: Callable[[BinaryIO], None], description: str) -> Element:
    """draw saves a PNG."""
    draw(file := io.BytesIO())
    source = "data:image/png;base64," + base64.b64encode(file.getvalue()).decode()
    return tag(
        "figure",
        tag("div.wide", tag("img", src=source, alt=description)),
        tag("figcaption", description, tag("span.narrow", " Scroll sideways for the rest.")),
    )


def save_page(path: Path, overwrite: bool, title: str, source: str, *contents: Content) -> None:
    """source names what was measured."""
    source = plain(without_passwords(source))
    head = tag(
        "head",
        tag("meta", charset="utf-8"),
        tag("meta", http_equiv="Content-Security-Policy", content=_POLICY),
        tag("meta", name="viewport", content="width=device-width, initial-scale=1"),
        tag("meta", name="gr-vitals-report", content=_FORMAT),
        tag("title", f"{title}: {source}" if source else title),
        tag("style", Path(__file__).with_name("report.css").read_text(encoding="utf-8")),
    )
    caution = tag("p.caution", "For research, not a medical device.")
    header = tag("header", tag("h1", title), tag("p.source", source), caution)
    footer = tag("footer", f"Made by gr-vitals {__version__}.")
    page = tag("html", head, tag("body", header, tag("main", *contents), footer), lang="en")
    text = f"<!DOCTYPE html>\n{tostring(page, encoding='unicode', method='html')}\n"
    with new_file(path, overwrite) as file:
        file.write(text.encode(errors="replace"))


def clock(t: float) -> str:
    minutes, seconds = divmod(max(0, int(t)), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def length(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    parts = {"h": minutes // 60, "min": minutes % 60, "s": rest if minutes < 60 else 0}
    return " ".join(f"{n}\u00a0{unit}" for unit, n in parts.items() if n) or "0\u00a0s"


def share(part: float, whole: float) -> str:
    """Only none is 0 %, and only all is 100 %."""
    percent = round(100 * part / whole) if part else 0
    if 0 < part < whole and percent in (0, 100):
        return ">99\u00a0%" if percent else "<1\u00a0%"
    return f"{percent}\u00a0%"


def counted(n: int, one: str, many: str = "") -> str:
    return f"{n} {one if n == 1 else many or one + 's'}"


def alert(text: str) -> Element | None:
    return tag("p.alert", plain(text)) if text else None


def ending_of(error: BaseException | None) -> str:
    """What a reader must know of a run that ended with this exception."""
    if error is None:
        return ""
    if isinstance(error, KeyboardInterrupt | BrokenPipeError):
        return "Incomplete: the run was interrupted. This is what it had measured."
    return f"Incomplete: the run failed ({error}). This is what it had measured."


def start_of(run: Record) -> str:
    start = start_of_run(run)
    return f", from {start:%Y-%m-%d %H:%M:%S} {start.tzname() or 'local time'}" if start else ""


def settings_section(run: Record) -> Element | None:
    rows = list(_flat("", run.get("settings") or {}))
    if len(rows) > _MOST_SETTINGS:
        rows[_MOST_SETTINGS:] = [("…", f"and {len(rows) - _MOST_SETTINGS} more")]
    if not rows:
        return None
    return tag("section", tag("h2", "Settings"), table(["Setting", "Value"], rows, "words"))


def _flat(name: str, value: Any) -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for key, inner in value.items():
            yield from _flat(f"{name}.{key}" if name else key, inner)
    else:
        yield plain(name), plain(_setting(value))


def _setting(value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, float):
        return f"{value:,.12g}".replace(",", "\u00a0")
    if isinstance(value, list):
        return ", ".join(map(_setting, value)) or "\u2013"
    return "\u2013" if value is None else str(value)
