"""Keeps an EDF+ file whole on the disk while its run goes on."""

import os
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from ...recordings.claims import SYNC_S, naming
from ..new_file import new_file
from .edf_spool import Note
from .edf_writer import Layout, tal

_GROWTH = 4.0  # Room for larger values, so that the file is seldom laid out again.
_SPARE_BYTES = 256
_LATE_S = 3  # Waveforms come after the reading of their second.


class GrowingEdf:
    """Records are added at the end, and then counted in the header.

    When a new signal or a larger value no longer fits, the whole file is replaced.
    """

    def __init__(self, path: Path, lay_out: Callable[[int, float, int], Layout]) -> None:
        """lay_out takes the duration, the growth and the spare bytes."""
        self._path, self._lay_out = path, lay_out
        self._layout: Layout | None = None
        self._duration_s = 0
        self._last_texts: list[bytes] = []
        self._fresh: list[Note] = []
        self._sync_at_s = 0.0

    def add_note(self, note: Note) -> None:
        self._fresh.append(note)

    def extend(self, duration_s: int, unfinished: Sequence[Note]) -> None:
        """The unfinished notes stand in the last record, until there is another."""
        if duration_s <= self._duration_s:
            return
        layout = self._layout
        if layout and layout.holds_the_signals and self._path.exists():
            texts = [*self._last_texts, *self._new_texts(layout, duration_s)]
            if not self._fresh and self._append(layout, duration_s, texts, unfinished):
                return
        # Twice the room, since the length of an unfinished note has yet to grow.
        spare_bytes = _SPARE_BYTES + 2 * sum(len(tal(note, 0.5)) for note in unfinished)
        self._layout = layout = self._lay_out(duration_s, _GROWTH, spare_bytes)
        with new_file(self._path, overwrite=True) as file:
            texts = layout.write(file, duration_s, _LATE_S)
        self._duration_s, self._fresh = duration_s, []
        self._append(layout, duration_s, texts, unfinished)

    def _new_texts(self, layout: Layout, duration_s: int) -> list[bytes]:
        texts, n_placed = [], 0
        for second in range(self._duration_s, duration_s):
            text = tal(Note(second, None, ""), layout.offset_s)
            for words in (tal(note, layout.offset_s) for note in self._fresh[n_placed:]):
                if len(text + words) > layout.width - (second == duration_s - 1) * _SPARE_BYTES / 2:
                    break
                text, n_placed = text + words, n_placed + 1
            texts.append(text)
        del self._fresh[:n_placed]
        return texts

    def _append(
        self, layout: Layout, duration_s: int, texts: list[bytes], unfinished: Sequence[Note]
    ) -> bool:
        """Returns whether the annotations fit."""
        last = texts[-1] + b"".join(tal(note, layout.offset_s) for note in unfinished)
        if len(last) > layout.width:
            return False
        with naming(self._path):
            try:
                with self._path.open("r+b") as file:
                    layout.rewrite(file, duration_s - len(texts), [*texts[:-1], last])
                    file.flush()
                    if time.monotonic() > self._sync_at_s:
                        os.fdatasync(file.fileno())
                        self._sync_at_s = time.monotonic() + SYNC_S
                    layout.set_duration(file, duration_s)
            except OSError:
                os.truncate(self._path, layout.size(self._duration_s))
                raise
        self._duration_s, self._last_texts = duration_s, texts[-_LATE_S:]
        return True
