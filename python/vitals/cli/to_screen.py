"""The options for the screen."""

import argparse
import os
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..core.errors import require
from ..core.records import Record
from ..outputs.output import Output
from .console import printer

if TYPE_CHECKING:
    from .destinations import Job


def add_arguments(add: Callable[..., Any], command: str) -> None:
    add(
        "--explain",
        action="store_true",
        help="under each reading, list its findings, with what was measured and the limit",
    )
    if command in ("demo", "monitor", "camera"):
        add("--gui", action="store_true", help="show the dashboard; closing it ends the run")


def check(args: argparse.Namespace) -> None:
    if getattr(args, "gui", False):
        from ..outputs.dashboard_window import check_display

        check_display()


def paths(args: argparse.Namespace) -> list[Path]:
    return []


def outputs(args: argparse.Namespace, job: "Job") -> Iterator[Output]:
    is_plain = args.jsonl or args.explain
    if job.command in ("demo", "monitor") and not is_plain and _owns_a_terminal():
        require("rich", "the live view")
        from ..outputs.terminal_view import TerminalView

        yield TerminalView(sys.stdout, takes_markers=job.is_live)
    else:
        yield _Printer(args.jsonl, args.explain, args.waveforms)
    if getattr(args, "gui", False):
        from ..outputs.dashboard_window import DashboardWindow

        yield DashboardWindow(f"gr-vitals {job.command}: {', '.join(job.inputs)}", job.stop)


def _owns_a_terminal() -> bool:
    """A job in the background must not draw over the shell."""
    try:
        is_in_front = os.tcgetpgrp(sys.stdout.fileno()) == os.getpgrp()
    except OSError:
        return False
    return is_in_front and os.environ.get("TERM", "dumb") not in ("dumb", "unknown", "")


class _Printer:
    def __init__(self, as_json: bool, explains: bool, wants_waveforms: bool) -> None:
        self._show, self.wants_waveforms = printer(as_json, explains), wants_waveforms

    def add(self, record: Record) -> None:
        if self.wants_waveforms or record["type"] not in ("waveform", "aim"):
            self._show(record)

    def close(self) -> None:
        pass
