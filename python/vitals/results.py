"""A whole recording for analysts: read() takes any file, and gives pandas tables."""

import math
import os
from collections.abc import Iterable
from dataclasses import fields
from functools import cached_property
from typing import Any

from .chain import build, run
from .core.errors import InputError, require
from .core.options import Calibrations, FileName, Options
from .core.records import Record
from .frontends.calibration.iq import is_iq_calibration
from .outputs.files.csv_tables import columns_of
from .outputs.reports.overview import overview
from .physiology.heart.hrv import Measures, hrv_of
from .recordings.opening import FileOptions

_CHAIN_OPTIONS = "method", "centre_method", "separation", "false_alarm"
_TYPES = {"subject": "Int64", "normal": bool}
_TYPES |= dict.fromkeys(("state", "reason", "reason_codes", "unit", "kind", "label"), object)


def read(
    path: FileName,
    q_path: FileName | None = None,
    *,
    offline: bool = False,
    spacing: float | None = None,
    calibration: Calibrations = (),
    loopback: FileName | None = None,
    **options: Any,
) -> "Result":
    """Analyse any file that `gr-vitals analyze` takes, or two that hold I and Q.

    The keywords are that command's options, such as rate=250, carrier=24e9 or if_freq=100e3.
    calibration is a file, or a list of two. Raises InputError.
    """
    require("pandas", "vitals.read")
    of_chain = {name: options.pop(name) for name in _CHAIN_OPTIONS if name in options}
    if unknown := options.keys() - {known.name for known in fields(FileOptions)}:
        raise TypeError(f"read() has no option '{min(unknown)}'")
    for name in [calibration] if isinstance(calibration, str | os.PathLike) else calibration:
        of_chain["iq_calibration" if is_iq_calibration(str(name)) else "calibration"] = name
    of_file = FileOptions(**options)
    file = of_file.open(str(path), None if q_path is None else str(q_path))
    if loopback is not None:
        of_chain["loopback"] = of_file.loopback(str(loopback), file.signal)
    chain = build(file.signal, Options(offline=offline, spacing_m=spacing, **of_chain))
    return Result(run(chain, file.pieces()))


class Result:
    """Tables of records, such as read() or analyze() gives. An unknown number is NaN."""

    def __init__(self, records: Iterable[Record]) -> None:
        self.records = list(records)
        run_record = next(iter(self.records), {})
        self.settings: dict[str, Any] = run_record.get("settings", {})
        self.start_utc: str | None = run_record.get("start_utc")

    @cached_property
    def readings(self) -> Any:
        return self._table("reading", "reason_codes")

    @cached_property
    def beats(self) -> Any:
        return self._table("beat")

    @cached_property
    def breaths(self) -> Any:
        return self._table("breath")

    @cached_property
    def events(self) -> Any:
        return self._table("event").sort_values("start", kind="stable", ignore_index=True)

    @cached_property
    def markers(self) -> Any:
        return self._table("marker")

    def hrv(
        self, start: float = 0.0, end: float = math.inf, subject: int | None = None
    ) -> Measures | None:
        """Of the normal intervals that end from start to end, in seconds; None under 30 s of them.

        subject is needed if there are several.
        """
        if not start < end:
            raise InputError(f"start must be before end, got {start:g} and {end:g}")
        beats = self.beats[self.beats.subject == self._one(subject)]
        beats = beats[beats.t.between(start, end)]
        measures = hrv_of(beats.t, beats.interval_ms, beats.normal)
        return measures and {name: x for name, x in measures.items() if name != "jitter_ms"}

    def plot(self) -> Any:
        """Return a pyplot figure of everyone's rates, intervals, depths and events."""
        pyplot = require("matplotlib.pyplot", "plot()")
        figure = pyplot.figure(figsize=(11, 8), layout="constrained")
        overview(figure, self.readings, self.beats, self.breaths, self.events)
        return figure

    def __repr__(self) -> str:
        names = "readings", "beats", "breaths", "events"
        return f"<Result: {', '.join(f'{len(getattr(self, x))} {x}' for x in names)}>"

    def _table(self, kind: str, *more: str) -> Any:
        columns = [*columns_of(kind), *more]
        rows = [record for record in self.records if record["type"] == kind]
        table = require("pandas", "a table").DataFrame(rows, columns=columns)
        return table.astype({name: _TYPES.get(name, float) for name in columns})

    def _one(self, subject: int | None) -> int:
        known = sorted(map(int, self.readings.subject.dropna().unique())) or [0]
        if subject not in known and (subject is not None or len(known) > 1):
            raise InputError(f"give subject, as one of {known}")
        return known[0] if subject is None else subject
