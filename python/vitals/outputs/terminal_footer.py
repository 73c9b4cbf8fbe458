"""Keeps the last rows of a terminal for a live view.

Only the rows above it scroll. The cursor stays there, so typing and warnings, even those from
C++, work as they always do, and the terminal's modes are never changed.
"""

import os
from collections.abc import Sequence

_SAVE, _RESTORE, _DOWN = "\x1b7", "\x1b8", "\x1bD"
_RELEASE = f"{_SAVE}\x1b[r{_RESTORE}\x1b[J"


class Footer:
    """Each method returns what to write to the terminal."""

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
