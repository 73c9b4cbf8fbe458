"""Makes users' text safe to print: a terminal obeys control characters, and a journal keeps all."""

import logging
import re
import sys
import traceback
from functools import cache
from typing import Any

from .passwords import without_passwords

# C0, DEL and C1; Unicode's line breaks and bidirectional controls; and bytes that were no UTF-8.
_CONTROLS = re.compile(
    r"[\x00-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069\ud800-\udfff]"
)


def escaped(value: Any) -> Any:
    r"""A text, or a record, with each control character written out, as in \x1b."""
    if isinstance(value, str):
        return _CONTROLS.sub(lambda found: found[0].encode("unicode_escape").decode(), value)
    if isinstance(value, dict):
        return {key: escaped(inner) for key, inner in value.items()}
    return value


def message(text: object) -> str:
    """One line for standard error."""
    return without_passwords(escaped(str(text)))


def _lines(text: str) -> str:
    return "\n".join(map(message, text.split("\n")))


def clean_entry(entry: logging.LogRecord) -> bool:
    """A filter for a logger or a handler."""
    entry.msg, entry.args = message(entry.getMessage().rstrip("\n")), ()
    if entry.exc_info:
        entry.exc_text = _lines(logging.Formatter().formatException(entry.exc_info))
    return True


def log_to_stderr() -> None:
    """For a command: the libraries' logs and Python's warnings are cleaned too."""
    handler = logging.StreamHandler()
    handler.addFilter(clean_entry)
    logging.basicConfig(format="gr-vitals: warning: %(message)s", handlers=[handler])
    logging.captureWarnings(True)
    clean_tracebacks()


@cache
def clean_tracebacks() -> None:
    """A traceback quotes its causes, and the line of a flowgraph with a block's parameters.

    One that needs no cleaning is left to the hook that was there.
    """
    usual_hook = sys.excepthook

    def hook(*failure: Any) -> None:
        text = "".join(traceback.format_exception(*failure))
        if (clean := _lines(text)) == text:
            usual_hook(*failure)
        else:
            sys.stderr.write(clean)

    sys.excepthook = hook
