"""What a worker of batch does. Only plain data goes in and out."""

import argparse
import io
import logging
import os
import threading
from contextlib import redirect_stderr
from pathlib import Path
from typing import Any

from ...core.errors import InputError, log
from ...core.records import Record
from ...core.version import __version__
from ...evaluation.summary import Summary
from ..commands.analyze import chain_for, records_of
from ..options import file_options
from .files import fingerprint

# The log is the process's, and two analyses in one would only take turns at the interpreter.
_ONE_AT_A_TIME = threading.Lock()


def obstacle(version: str, paths: list[str]) -> str | None:
    """Why this worker cannot do the job."""
    if version != __version__:
        return f"has gr-vitals {__version__}, and this is {version}; install the same on both"
    if missing := next((path for path in paths if not os.path.lexists(path)), None):
        return f"cannot see {missing}; share the recordings with every worker, at the same path"
    return None


def summarise(version: str, path: str, settings: dict[str, Any]) -> list[Record]:
    """The recording's rows, or one with the error."""
    if why := obstacle(version, [path]):  # A worker may join after the check of all.
        return [{"error": f"its worker {why}"}]
    summary, warnings = Summary(), _Warnings()
    args = argparse.Namespace(**settings)
    # With no terminal, there is no progress bar of analyze's.
    with _ONE_AT_A_TIME, redirect_stderr(io.StringIO()):
        log.addHandler(warnings)
        propagates, log.propagate = log.propagate, False
        try:
            # First, so that a file that is still growing is redone the next time.
            found: Record = {"fingerprint": fingerprint(Path(path), settings)}
            file = file_options(args).open(path)
            for record in records_of(file, chain_for(file, args)):
                summary.add(record)
        except Exception as error:
            is_ours = isinstance(error, InputError | RuntimeError | OSError)
            text = str(error) if is_ours else f"{type(error).__name__}: {error}"
            return [{"error": text.removeprefix(f"{path}: ") or type(error).__name__}]
        finally:
            log.removeHandler(warnings)
            log.propagate = propagates
    found["warning"] = " | ".join(warnings.texts).replace(f"{path}: ", "")
    return [row | found for row in summary.rows()]


class _Warnings(logging.Handler):
    _MOST = 5

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.texts: list[str] = []

    def emit(self, record: logging.LogRecord) -> None:
        if len(self.texts) < self._MOST and record.getMessage() not in self.texts:
            self.texts.append(record.getMessage())
