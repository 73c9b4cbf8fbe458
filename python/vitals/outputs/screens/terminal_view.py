"""The live view on a terminal."""

import os
import threading
from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, TextIO

from rich.console import Console, Group
from rich.panel import Panel
from rich.table import Table as Grid
from rich.text import Text

from ...core.records import Record
from ...core.text.terminal import escaped
from .live_state import NOTICE, RATES, LiveState, PersonView, View
from .table import Table

_SAVE, _RESTORE, _DOWN = "\x1b7", "\x1b8", "\x1bD"
_RELEASE = f"{_SAVE}\x1b[r{_RESTORE}\x1b[J"

_REFRESH_S = 0.2
_MOST_LINES = 4000  # That wait for a terminal that is stopped.
_BARS, _SPARK_S, _LEAST_SPAN_BPM = "▁▂▃▄▅▆▇█", 60, 10
_STYLES = {"still": "green", "breath hold": "magenta", "moving": "yellow", "fault": "red"}


class Footer:
    """Keeps the last rows of a terminal for a live view.

    Only the rows above it scroll. The cursor stays there, so typing and warnings, even those from
    C++, work as they always do, and the terminal's modes are never changed.

    Each method returns what to write to the terminal.
    """

    def __init__(self) -> None:
        self._size: os.terminal_size | None = None
        self._height = 0

    def show(self, lines: Sequence[str], size: os.terminal_size) -> str:
        """There must be at least two lines fewer than the terminal has."""
        text = ""
        if size != self._size or len(lines) > self._height:
            text = self.remove()
            self._size, self._height = size, len(lines)
            text += f"{_DOWN * self._height}\x1b[{self._height}A"
        above = size.lines - self._height
        padded = [*lines, *[""] * (self._height - len(lines))]
        rows = (f"\x1b[{row};1H\x1b[2K{line}" for row, line in enumerate(padded, above + 1))
        return f"{text}{_SAVE}\x1b[1;{above}r{''.join(rows)}{_RESTORE}"

    def remove(self) -> str:
        was_shown, self._size, self._height = self._height, None, 0
        return _RELEASE if was_shown else ""


class TerminalView:
    """A thread of its own draws, so a terminal that is slow or stopped holds up nothing.

    Markers scroll by above the view. So does the table, unless markers are being typed there.
    """

    wants_waveforms = False

    def __init__(self, terminal: TextIO, takes_markers: bool) -> None:
        self._descriptor, self._takes_markers = terminal.fileno(), takes_markers
        self._console = Console(file=terminal, markup=False, highlight=False, emoji=False)
        self._state, self._table, self._footer = LiveState(), Table(), Footer()
        self._lines: deque[str] = deque(maxlen=_MOST_LINES)
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._keep_drawing)
        self._thread.start()

    def add(self, record: Record) -> None:
        if record["type"] not in ("waveform", "aim"):
            self._state.add(escaped(record))
        is_listed = record["type"] == "marker" or not self._takes_markers
        if is_listed and (text := self._table.lines(record)):
            self._lines.append(text)

    def close(self) -> None:
        self._closing.set()
        self._thread.join(2)  # Files are yet to be closed, and must not wait for the terminal.

    def _keep_drawing(self) -> None:
        shown = None
        with suppress(OSError):  # The terminal is gone.
            try:
                while not self._closing.wait(_REFRESH_S) and threading.main_thread().is_alive():
                    self._write(self._new_lines())
                    view, size = self._state.view(), self._size()
                    if not shown or view is not shown[0] or size != shown[1]:
                        lines = self._render(view, size, False)[: max(size.lines - 2, 1)]
                        self._write(self._footer.show(lines, size))
                        shown = view, size
            finally:
                self._write(self._footer.remove() + self._new_lines())
            if self._takes_markers and (view := self._state.view(at_once=True)).people:
                self._write("\r" + "\n".join(self._render(view, self._size(), True)) + "\n")

    def _size(self) -> os.terminal_size:
        size = os.get_terminal_size(self._descriptor)
        return os.terminal_size((size.columns or 80, size.lines or 24))

    def _new_lines(self) -> str:
        return "".join(self._lines.popleft() for _ in range(len(self._lines)))

    def _write(self, text: str) -> None:
        data = text.encode(errors="replace")
        while data:
            data = data[os.write(self._descriptor, data) :]

    def _render(self, view: View, size: os.terminal_size, is_last: bool) -> list[str]:
        hint = "Type a marker and press Enter. Ctrl-C stops." if self._takes_markers else NOTICE
        panel = Panel(
            _people(view, size.columns) if view.people else Text(view.trouble),
            title=f"Last reading, at {view.clock}" if is_last else f"gr-vitals {view.clock}",
            subtitle=NOTICE if is_last else hint,
            title_align="left",
            subtitle_align="left",
        )
        self._console.size = size.columns, size.lines
        with self._console.capture() as captured:
            self._console.print(panel)
        return captured.get().splitlines()


def _people(view: View, width: int) -> Group:
    n_bars = min(max((width - 66) // 2, 0), _SPARK_S // 2)
    widths = 20, 11, 11 + n_bars, 11 + n_bars
    is_named = n_bars >= 13 and "true_heart_rate_bpm" not in view.people[0].reading
    titles = [f"{title}, last minute" if is_named else title for title in RATES.values()]
    rows: list[Any] = [_row(widths, [Text(title, "dim") for title in ("", "state", *titles)])]
    for person in view.people:
        rates = [_rate(person, key, view.t, n_bars) for key in RATES]
        state = Text(person.state, _STYLES.get(person.state, ""))
        rows.append(_row(widths, [Text(f"{person.name}  {person.place}"), state, *rates]))
        if note := "; ".join(filter(None, (person.reading["reason"], person.hrv))):
            rows.append(Text(f"  {note}", "italic"))
    return Group(*rows)


def _row(widths: tuple[int, ...], cells: list[Text]) -> Grid:
    grid = Grid.grid(padding=(0, 2))
    for width in widths:
        grid.add_column(width=width, no_wrap=True)
    grid.add_row(*cells)
    return grid


def _rate(person: PersonView, key: str, t: float, n_bars: int) -> Text:
    text = Text.assemble((f"{person.number(key):>5} ", "bold"))
    if f"true_{key}" in person.reading:
        text.append(f"(truth {person.number(f'true_{key}')})")
    elif n_bars:
        text.append(_spark(person.past["reading"], key, t, n_bars + 5), "cyan")
    return text


def _spark(readings: list[Record], key: str, t: float, n_bars: int) -> str:
    """The last minute, with a blank where there was no rate."""
    by_second = {reading["t"]: reading[key] for reading in readings}
    rates = [by_second.get(t - _SPARK_S * age // n_bars) for age in reversed(range(n_bars))]
    known = [rate for rate in rates if rate is not None] or [0]
    span = max(max(known) - min(known), _LEAST_SPAN_BPM)
    low = (max(known) + min(known) - span) / 2
    return "".join(" " if x is None else _BARS[round(7 * (x - low) / span)] for x in rates)
