"""Prints or stores records."""

import os
import sys
from collections.abc import Callable
from typing import Any

import pmt

from ..core.errors import InputError
from ..core.records import Record
from ..outputs.jsonl import json_line
from ..outputs.table import Table
from .base import Block
from .messages import RECORDS_PORT, record_from_pmt


class RecordConsumer(Block):
    """Hands each message on the port "records" to a function, as a dict."""

    def __init__(self, deliver: Callable[[Record], None]) -> None:
        super().__init__()
        self._deliver = deliver
        self.message_port_register_in(pmt.intern(RECORDS_PORT))
        self.set_msg_handler(pmt.intern(RECORDS_PORT), self._handle)

    def _handle(self, message: Any) -> None:
        try:
            if self.error is None:
                self._deliver(record_from_pmt(message))
        except Exception as error:
            self._fail(error)

    def stop(self) -> bool:
        # The scheduler can see the producer's "done" before its last messages.
        while not self.empty_p(pmt.intern(RECORDS_PORT)):
            self._handle(self.delete_head_nowait(pmt.intern(RECORDS_PORT)))
        return True


class record_sink(RecordConsumer):
    """Writes records as a "table" or as "jsonl", to standard output or the end of a file."""

    def __init__(self, path: str | os.PathLike[str] = "", style: str = "table") -> None:
        if style not in ("table", "jsonl"):
            raise InputError(f"style must be table or jsonl, got '{style}'")
        super().__init__(self._write)
        self._path = path
        self._format = Table().lines if style == "table" else json_line
        self._put("")  # A path that cannot be written fails now, and not in mid-run.

    def _write(self, record: Record) -> None:
        self._put(self._format(record))

    def _put(self, text: str) -> None:
        if self._path:
            with open(self._path, "a", encoding="utf-8") as file:
                file.write(text)
        else:
            print(text, end="", file=sys.stdout, flush=True)
