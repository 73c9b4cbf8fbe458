"""Where a command's records go: standard output, and whatever else its options ask for."""

import argparse
import os
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, NoReturn

from ..core.errors import InputError, require
from ..core.records import Record
from ..outputs.files.csv_tables import CsvTables, table_paths
from ..outputs.output import Output
from ..outputs.reports.redaction import Redactor
from .console import StandardOutput, printer
from .saving import claim

if TYPE_CHECKING:
    from ..outputs.reports.report import Report
    from ..outputs.streams.mqtt_broker import Broker

_LIVE_COMMANDS = "monitor", "camera"


class Job(NamedTuple):
    command: str
    inputs: tuple[str, ...] = ()  # The files that are read; or the radio, if it is live.
    is_live: bool = False
    stop: Callable[[], None] = lambda: None  # Ends the measurement in good order.


class Delivery:
    def __init__(self, outputs: list[Output]) -> None:
        self._outputs = outputs
        self.wants_waveforms = any(output.wants_waveforms for output in outputs)

    def __call__(self, record: Record) -> None:
        for output in self._outputs:
            output.add(record)


class _Destination(ABC):
    @abstractmethod
    def add_arguments(self, add: Callable[..., Any], command: str) -> None: ...

    @abstractmethod
    def paths(self, args: argparse.Namespace) -> list[Path]:
        """The files that it will save. This is also the moment to refuse bad options."""

    @abstractmethod
    def outputs(self, args: argparse.Namespace, job: Job) -> Iterator[Output]:
        """What the options ask for."""


class _ToReport(_Destination):
    """One web page."""

    def add_arguments(self, add: Callable[..., Any], command: str) -> None:
        add("--report", type=Path, metavar="FILE.html", help="save a report as one web page")
        add(
            "--report-details",
            action="store_true",
            help="let a report hold the radio's address and the names of folders",
        )

    def redactor(self, args: argparse.Namespace) -> Redactor:
        return Redactor(args.report_details, vars(args).values())

    def paths(self, args: argparse.Namespace) -> list[Path]:
        if args.report is None:
            return []
        if args.report.suffix.lower() not in (".html", ".htm"):
            raise InputError(f"--report saves a web page; end the name '{args.report}' in .html")
        return [args.report]

    def outputs(self, args: argparse.Namespace, job: Job) -> Iterator[Output]:
        if args.report:
            from ..outputs.reports.report import Report

            names = job.inputs if job.is_live else [Path(name).name for name in job.inputs]
            source = "live from " * job.is_live + " and ".join(names)
            if job.is_live and not args.report_details:
                source = "live from a camera" if job.command == "camera" else "live from a radio"
            report = Report(args.report, source, args.force, job.is_live, self.redactor(args))
            yield _Reporter(report)


class _ToFiles(_Destination):
    """CSV tables and EDF+."""

    def add_arguments(self, add: Callable[..., Any], command: str) -> None:
        add(
            "--csv",
            metavar="NAME",
            help="save tables, as NAME-readings.csv, NAME-beats.csv and so on",
        )
        add("--edf", type=Path, metavar="FILE", help="save waveforms, rates and events as EDF+")

    def paths(self, args: argparse.Namespace) -> list[Path]:
        tables = [] if args.csv is None else table_paths(args.csv)
        if not args.edf:
            return tables
        require("edfio", "--edf")  # Before a radio is touched.
        return [*tables, args.edf]

    def outputs(self, args: argparse.Namespace, job: Job) -> Iterator[Output]:
        if args.csv:
            yield CsvTables(args.csv, args.force)
        if args.edf:
            from ..outputs.files.edf_file import EdfFile

            yield EdfFile(args.edf, args.force)


class _ToStreams(_Destination):
    """MQTT and Lab Streaming Layer."""

    def add_arguments(self, add: Callable[..., Any], command: str) -> None:
        if command not in _LIVE_COMMANDS:
            return
        add(
            "--mqtt",
            metavar="URL",
            help="publish to mqtt://[USER@]HOST[:PORT], or mqtts:// for TLS",
        )
        add(
            "--mqtt-password-file",
            metavar="FILE",
            help="holds the password (or set GR_VITALS_MQTT_PASSWORD)",
        )
        add("--mqtt-password", type=_refuse_password, help=argparse.SUPPRESS)
        add("--mqtt-ca", metavar="FILE", help="trust this certificate (default: the system's)")
        add("--lsl", action="store_true", help="offer Lab Streaming Layer streams on this machine")
        add("--lsl-network", action="store_true", help="offer them to anyone on the network")
        add("--stream-name", metavar="NAME", help="in MQTT and LSL (default: the host's name)")

    def paths(self, args: argparse.Namespace) -> list[Path]:
        if "mqtt" not in args:
            return []
        if args.mqtt is None and (args.mqtt_password_file or args.mqtt_ca):
            raise InputError("--mqtt-password-file and --mqtt-ca need a broker; add --mqtt URL")
        if args.stream_name and not _has_streams(args):
            raise InputError("--stream-name needs a stream; add --mqtt URL or --lsl")
        if _has_streams(args):
            from ..outputs.streams.naming import stream_name

            stream_name(args.stream_name)
            args.broker = _broker(args)  # The password may be in a pipe, which is read only once.
        return []

    def outputs(self, args: argparse.Namespace, job: Job) -> Iterator[Output]:
        if not _has_streams(args):
            return
        if not job.is_live:
            raise InputError("a file's rates would pass for live ones; leave out --mqtt and --lsl")
        from ..outputs.streams.naming import stream_name

        suffix = "-sim" if job.inputs[0].partition(":")[0] == "sim" else ""
        name = stream_name(args.stream_name, "-camera" if job.command == "camera" else suffix)
        if args.broker:
            from ..outputs.streams.mqtt import MqttOutput

            yield MqttOutput(args.broker, name)
        if args.lsl or args.lsl_network:
            from ..outputs.streams.lsl import LslOutput

            yield LslOutput(name, args.lsl_network)


class _ToScreen(_Destination):
    """Standard output, and the dashboard."""

    def add_arguments(self, add: Callable[..., Any], command: str) -> None:
        add(
            "--explain",
            action="store_true",
            help="under each reading, list its findings, with what was measured and the limit",
        )
        if command in ("demo", "monitor", "camera"):
            add("--gui", action="store_true", help="show the dashboard; closing it ends the run")

    def paths(self, args: argparse.Namespace) -> list[Path]:
        if getattr(args, "gui", False):
            from ..outputs.screens.dashboard_window import check_display

            check_display()
        return []

    def outputs(self, args: argparse.Namespace, job: Job) -> Iterator[Output]:
        is_plain = args.jsonl or args.explain
        if job.command in ("demo", "monitor") and not is_plain and _owns_a_terminal():
            require("rich", "the live view")
            from ..outputs.screens.terminal_view import TerminalView

            yield TerminalView(sys.stdout, takes_markers=job.is_live)
        else:
            yield _Printer(args, job.is_live or job.command == "demo")
        if getattr(args, "gui", False):
            from ..outputs.screens.dashboard_window import DashboardWindow

            yield DashboardWindow(f"gr-vitals {job.command}: {', '.join(job.inputs)}", job.stop)


REPORT = _ToReport()
_FILES = REPORT, _ToFiles()
_DESTINATIONS = *_FILES, _ToStreams(), _ToScreen()


def add_destinations(parser: argparse.ArgumentParser, command: str) -> None:
    add = parser.add_argument_group("where the readings go").add_argument
    add("--jsonl", action="store_true", help="print one JSON object a line")
    add("--waveforms", action="store_true", help="with --jsonl, print the waveforms too")
    for kind in _DESTINATIONS:
        kind.add_arguments(add, command)
    add("--force", action="store_true", help="replace files that exist")


def claim_destinations(args: argparse.Namespace, others: Iterable[Path] = ()) -> None:
    """Refuse before a radio is touched, or any work is done. others are saved too."""
    if args.waveforms and not args.jsonl:
        raise InputError("the table has no room for waveforms; add --jsonl, or save them as --csv")
    claim(args, [*others, *(path for kind in _DESTINATIONS for path in kind.paths(args))])


@contextmanager
def delivery(args: argparse.Namespace, job: Job) -> Iterator[Delivery]:
    """The files are finished first, since a screen or a stream may keep them waiting."""
    with ExitStack() as opened:
        outputs, files = [], ExitStack()
        try:
            for kind in _DESTINATIONS:
                for output in kind.outputs(args, job):
                    (files if kind in _FILES else opened).callback(output.close)
                    outputs.append(output)
        finally:
            opened.push(files)
        yield Delivery(outputs)


def report_with_picture(args: argparse.Namespace) -> list[Path]:
    """Refuse, before the work, a report that Matplotlib is to draw for."""
    if paths := REPORT.paths(args):
        require("matplotlib.figure", "--report")
    return paths


class _Reporter:
    """Tells the report if it is closed by an exception on its way out."""

    wants_waveforms = True

    def __init__(self, report: "Report") -> None:
        self._report = report

    def add(self, record: Record) -> None:
        self._report.add(record)

    def close(self) -> None:
        from ..outputs.reports.page import ending_of

        self._report.close(ending_of(sys.exc_info()[1]))


def _has_streams(args: argparse.Namespace) -> bool:
    return "mqtt" in args and (args.mqtt is not None or args.lsl or args.lsl_network)


def _broker(args: argparse.Namespace) -> "Broker | None":
    from ..outputs.streams.mqtt_broker import broker_at

    if args.mqtt is None:
        return None
    return broker_at(args.mqtt, args.mqtt_password_file, args.mqtt_ca)


def _refuse_password(text: str) -> NoReturn:
    """As an unknown option, it would be repeated in the message."""
    from ..outputs.streams.mqtt_broker import PASSWORD_ADVICE

    raise argparse.ArgumentTypeError(f"a password is not safe here; {PASSWORD_ADVICE}")


def _owns_a_terminal() -> bool:
    """A job in the background must not draw over the shell."""
    try:
        is_in_front = os.tcgetpgrp(sys.stdout.fileno()) == os.getpgrp()
    except OSError:
        return False
    return is_in_front and os.environ.get("TERM", "dumb") not in ("dumb", "unknown", "")


class _Printer:
    def __init__(self, args: argparse.Namespace, is_live: bool) -> None:
        others = "csv", "edf", "report", "record", "gui", "mqtt", "lsl", "lsl_network"
        is_alone = not any(getattr(args, option, None) for option in others)
        self._out, self.wants_waveforms = StandardOutput(is_alone, is_live), args.waveforms
        self._show = printer(args.jsonl, args.explain, self._out.write)

    def add(self, record: Record) -> None:
        if self.wants_waveforms or record["type"] not in ("waveform", "aim"):
            self._show(record)

    def close(self) -> None:
        self._out.close()
