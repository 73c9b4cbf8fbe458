"""Text for a reader who may stall or go away, and must hold up nothing else."""

import math
import os
import tempfile
import threading
import time

IN_MEMORY_BYTES = 2**20
MOST_BYTES = 2**28  # A night of waveforms.
_PIECE_BYTES = 2**16
_GATHER_S = 0.02  # Waking for each record would slow the analysis of a file.


class SpooledText:
    """A thread writes it to the descriptor. What has to wait is kept in a temporary file."""

    def __init__(self, descriptor: int) -> None:
        self.error: OSError | None = None
        self._descriptor = descriptor
        self._spool = tempfile.SpooledTemporaryFile(IN_MEMORY_BYTES)  # noqa: SIM115
        self._n_written = self._n_spooled = 0
        self._changed, self._is_closed = threading.Condition(), False
        threading.Thread(target=self._keep_writing, daemon=True).start()

    def write(self, text: str, waits_at_bytes: float = math.inf) -> None:
        """After an error, this does nothing. It waits for a reader who is that far behind."""
        with self._changed:
            if self._n_spooled >= waits_at_bytes:
                self._changed.wait_for(lambda: self.error or not self._n_spooled)
            try:
                if self._n_spooled > MOST_BYTES:
                    raise OSError(f"its reader is {MOST_BYTES // 10**6} MB behind")
                if not self.error:
                    self._spool.seek(self._n_spooled)
                    self._n_spooled += self._spool.write(text.encode(errors="backslashreplace"))
            except OSError as error:
                self.error = self.error or error
            self._changed.notify_all()

    def wait(self, timeout_s: float) -> bool:
        """Whether all is written, or no more can be."""
        with self._changed:
            return self._changed.wait_for(
                lambda: bool(self.error) or not self._n_spooled, timeout_s
            )

    def close(self) -> None:
        with self._changed:
            self._is_closed = True
            self._changed.notify_all()

    def _keep_writing(self) -> None:
        try:
            with self._spool:
                while piece := self._next():
                    self._advance(os.write(self._descriptor, piece))
                    if len(piece) < _PIECE_BYTES:
                        time.sleep(_GATHER_S)
        except OSError as error:
            with self._changed:
                self.error = self.error or error
                self._changed.notify_all()

    def _next(self) -> bytes:
        with self._changed:
            self._changed.wait_for(lambda: self._n_spooled or self._is_closed)
            self._spool.seek(self._n_written)
            return self._spool.read(min(_PIECE_BYTES, self._n_spooled - self._n_written))

    def _advance(self, n_bytes: int) -> None:
        with self._changed:
            self._n_written += n_bytes
            if self._n_written == self._n_spooled:
                self._n_written = self._n_spooled = self._spool.truncate(0) or 0
                self._changed.notify_all()
