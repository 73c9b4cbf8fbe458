"""The blocks that hand records to an output: text, files, a report or a stream."""

import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import pmt

from ...core.errors import InputError
from ...core.records import Record
from ...outputs.files.csv_tables import CsvTables, table_paths
from ...outputs.files.edf_file import EdfFile
from ...outputs.files.jsonl import json_line
from ...outputs.output import Output
from ...outputs.reports.page import ending_of
from ...outputs.reports.redaction import Redactor
from ...outputs.reports.report import Report
from ...outputs.screens.table import Table
from ...outputs.streams.lsl import LslOutput
from ...outputs.streams.mqtt import MqttOutput
from ...outputs.streams.mqtt_broker import FileName, broker_at
from ...outputs.streams.naming import stream_name
from ...recordings import claims
from ..base import Block
from ..messages import RECORDS_PORT, record_from_pmt
from ..stdout_watch import StdoutWatch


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


class record_sink(StdoutWatch, RecordConsumer):
    """Writes records as a "table" or as "jsonl", to standard output or the end of a file."""

    def __init__(self, path: str | os.PathLike[str] = "", style: str = "table") -> None:
        if style not in ("table", "jsonl"):
            raise InputError(f"style must be table or jsonl, got '{style}'")
        super().__init__(self._write)
        self._path = claims.stamped(path)
        self._format = Table().lines if style == "table" else json_line
        self._put("")  # A path that cannot be written fails now, and not in mid-run.

    def _write(self, record: Record) -> None:
        self._put(self._format(record))

    def _put(self, text: str) -> None:
        if self._path:
            with claims.naming(Path(self._path)), open(self._path, "a", encoding="utf-8") as file:
                file.write(text)
        else:
            print(text, end="", file=sys.stdout, flush=True)


class csv_sink(RecordConsumer):
    """Writes PATH-readings.csv, PATH-beats.csv and the other tables, as the records come."""

    def __init__(self, path: str | os.PathLike[str], overwrite: bool = False) -> None:
        claims.check(table_paths(name := claims.stamped(path)), overwrite)
        super().__init__(CsvTables(name, overwrite).add)


class edf_sink(RecordConsumer):
    """Saves the records as EDF+, as they come."""

    def __init__(self, path: str | os.PathLike[str], overwrite: bool = False) -> None:
        claims.check([path := Path(claims.stamped(path))], overwrite)
        self._file = EdfFile(path, overwrite)
        super().__init__(self._file.add)

    def stop(self) -> bool:
        super().stop()
        try:
            self._file.save()
        except Exception as error:
            self._fail(error)
        return True


class report_sink(RecordConsumer):
    """Saves readings as one web page, as they come."""

    def __init__(
        self,
        path: str | os.PathLike[str],
        title: str = "",
        overwrite: bool = False,
        *,
        details: bool = False,
    ) -> None:
        if Path(path).suffix.lower() not in (".html", ".htm"):
            raise InputError(f"a report is a web page; end the name '{path}' in .html")
        claims.check([path := Path(claims.stamped(path))], overwrite)
        redactor = Redactor(bool(details), [path])
        self._report = Report(path, title, overwrite, saves_drafts=True, redactor=redactor)
        super().__init__(self._report.add)

    def stop(self) -> bool:
        super().stop()
        try:
            self._report.close(ending_of(self.error))
        except Exception as error:
            self._fail(error)
        return True


class _StreamSink(RecordConsumer):
    def __init__(self, output: Output) -> None:
        super().__init__(output.add)
        self._output = output

    def stop(self) -> bool:
        super().stop()
        self._output.close()
        return True


class mqtt_sink(_StreamSink):
    """Sends records to MQTT and to Lab Streaming Layer.

    Publishes live readings to the broker at mqtt://[USER@]HOST[:PORT], or mqtts://.

    The password is in password_file, or else in the variable GR_VITALS_MQTT_PASSWORD.
    """

    def __init__(
        self, url: str, name: str = "", *, password_file: FileName = "", ca_file: FileName = ""
    ) -> None:
        super().__init__(MqttOutput(broker_at(url, password_file, ca_file), stream_name(name)))


class lsl_sink(_StreamSink):
    """Offers rates, waveforms and events as LSL streams, to this machine or to the network."""

    def __init__(self, name: str = "", *, network: bool = False) -> None:
        super().__init__(LslOutput(stream_name(name), bool(network)))
