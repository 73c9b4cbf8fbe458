"""Lays a spool out as EDF+ (Kemp & Olivan 2003), in data records of one second.

edfio holds a whole file in memory, so it makes the header, and the data records follow in pieces.
"""

import io
import math
import sqlite3
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import BinaryIO, NamedTuple

import numpy as np

from ...core.arrays import Real
from ...core.errors import require
from ...core.version import __version__
from ...evaluation.references.edf import EQUIPMENT, FORMAT, RATE_LABELS

_SLIP = 2  # Stretches that follow each other can be this many samples apart, by rounding.

_PIECE_S = 60
_WAVE_LABELS = {"displacement": "Disp", "breath": "Resp", "heart": "Pulse"}
# By a record's unit: the end of the label, the EDF dimension, and the factor that leads to it.
_UNITS = {"m": ("", "mm", 1e3), "rad": (" rad", "rad", 1.0), "relative": (" rel", "a.u.", 1.0)}
_USUAL_TOP_BPM = {"breath_rate_bpm": 60, "heart_rate_bpm": 240}
_HEADROOM = 1.25  # So that no sample comes near the minimum, which marks a gap.
_N_RECORDS_FIELD = slice(236, 244)
_TIME_STAMP_BYTES = 20


class Key(NamedTuple):
    subject: int
    field: str
    unit: str
    rate_hz: int


class Note(NamedTuple):
    onset_s: float
    duration_s: float | None
    text: str


@dataclass
class Extent:
    number: int
    peak: float = 0.0
    longest: int = 0  # Of its stretches, in samples.
    end: int | None = None


class Spool:
    """Keeps a run's signals and annotations on disk until the size of an EDF file is known."""

    def __init__(self) -> None:
        # Without a name, it is a temporary file that goes with the process.
        self._db = sqlite3.connect("", check_same_thread=False)
        self._db.executescript(
            """CREATE TABLE stretches (signal, start, samples);
            CREATE INDEX by_start ON stretches (signal, start);
            CREATE TABLE notes (onset, duration, text);
            CREATE INDEX by_onset ON notes (onset);"""
        )
        self.signals: dict[Key, Extent] = {}

    def add_samples(self, key: Key, start: int, values: Sequence[float | None]) -> None:
        samples = np.array(values, np.float32)
        extent = self.signals.setdefault(key, Extent(len(self.signals)))
        if key.rate_hz > 1 and extent.end is not None and 0 < start - extent.end <= _SLIP:
            start, samples = extent.end, np.pad(samples, (start - extent.end, 0), "edge")
        extent.peak = float(np.abs(samples[np.isfinite(samples)]).max(initial=extent.peak))
        extent.longest, extent.end = max(extent.longest, len(samples)), start + len(samples)
        row = extent.number, start, samples.tobytes()
        self._db.execute("INSERT INTO stretches VALUES (?, ?, ?)", row)

    def add_note(self, note: Note) -> None:
        self._db.execute("INSERT INTO notes VALUES (?, ?, ?)", note)

    def samples(self, key: Key, start_s: int, end_s: int) -> Real:
        """NaN where there are none."""
        extent, first, n = self.signals[key], start_s * key.rate_hz, (end_s - start_s) * key.rate_hz
        result = np.full(n, np.nan)
        for start, blob in self._db.execute(
            "SELECT start, samples FROM stretches WHERE signal = ? AND start > ? AND start < ? "
            "ORDER BY start",
            (extent.number, first - extent.longest, first + n),
        ):
            at = max(start - first, 0)
            part = np.frombuffer(blob, np.float32)[max(first - start, 0) :][: n - at]
            result[at : at + len(part)] = part
        return result

    def notes(self) -> Iterator[Note]:
        return map(Note._make, self._db.execute("SELECT * FROM notes ORDER BY onset"))

    def close(self) -> None:
        self._db.close()


class _Signal(NamedTuple):
    key: Key
    label: str
    dimension: str
    steps_per_unit: float  # From a record's value to the stored integer.
    physical: tuple[float, float]
    digital: tuple[int, int]


def write_edf(
    file: BinaryIO,
    spool: Spool,
    keys: Sequence[Key],
    duration_s: int,
    start: datetime | None,
    sensor: str,
) -> None:
    signals = [_signal(key, spool.signals[key].peak) for key in keys]
    offset_s = start.microsecond / 1e6 if start else 0.0
    width = _TIME_STAMP_BYTES + max(
        (len(_tal(note, offset_s)) for note in spool.notes()), default=0
    )
    while not _fits(spool, duration_s, offset_s, width):
        width += width // 2
    header, width = _header(signals, duration_s, start, sensor, width)
    file.write(header)
    notes = _note_records(spool, duration_s, offset_s, width)
    for first_s in range(0, duration_s, _PIECE_S):
        end_s = min(first_s + _PIECE_S, duration_s)
        columns = []
        for signal in signals:
            steps = np.rint(spool.samples(signal.key, first_s, end_s) * signal.steps_per_unit)
            steps[~np.isfinite(steps)] = signal.digital[0]
            columns.append(steps.astype("<i2").reshape(end_s - first_s, -1))
        for row in np.hstack(columns):
            file.write(row.tobytes() + next(notes).ljust(width, b"\0"))


def _signal(key: Key, peak: float) -> _Signal:
    if key.field in RATE_LABELS:
        top = max(_USUAL_TOP_BPM[key.field], math.ceil(peak))
        steps = min(100, 32767 // top)
        label = f"{RATE_LABELS[key.field]} S{key.subject}"
        return _Signal(key, label, "bpm", steps, (-1, top), (-steps, steps * top))
    ending, dimension, factor = _UNITS[key.unit]
    # The header has eight characters for a limit, so the smallest values need another dimension.
    while 0 < peak * factor < 1e-3 or peak * factor > 1e6:
        factor *= 1e3 if peak * factor < 1 else 1e-3
        dimension = f"1e{-round(math.log10(factor))}{'' if key.unit == 'relative' else key.unit}"
    top_value = _round_up(_HEADROOM * peak * factor or 1.0)
    label = f"{_WAVE_LABELS[key.field]} S{key.subject}{ending}"
    limits = (-top_value, top_value), (-32767, 32767)
    return _Signal(key, label, dimension, factor * 32767 / top_value, *limits)


def _round_up(value: float) -> float:
    step = 10.0 ** math.floor(math.log10(value))
    return float(f"{math.ceil(value / step) * step:.1g}")


def _header(
    signals: Sequence[_Signal], duration_s: int, start: datetime | None, sensor: str, width: int
) -> tuple[bytes, int]:
    """The header, and the bytes that it gives each second's annotations: width or more."""
    edfio = require("edfio", "saving EDF")
    edf = edfio.Edf(
        [
            edfio.EdfSignal(
                np.zeros(signal.key.rate_hz),
                signal.key.rate_hz,
                label=signal.label,
                transducer_type=f"{sensor}; the digital minimum means no value",
                physical_dimension=signal.dimension,
                physical_range=signal.physical,
                digital_range=signal.digital,
            )
            for signal in signals
        ],
        recording=edfio.Recording(
            startdate=start.date() if start else None,
            equipment_code=EQUIPMENT,
            additional=(__version__, FORMAT, sensor, "UTC"),
        ),
        starttime=start.time() if start else None,
        data_record_duration=1,
        annotations=[edfio.EdfAnnotation(0, None, "x" * width)],
    )
    second = io.BytesIO()
    edf.write(second)
    header = bytearray(second.getvalue()[: edf.bytes_in_header_record])
    header[_N_RECORDS_FIELD] = b"%-8d" % duration_s
    sample_bytes = 2 * sum(signal.key.rate_hz for signal in signals)
    return bytes(header), len(second.getvalue()) - len(header) - sample_bytes


def _fits(spool: Spool, duration_s: int, offset_s: float, width: int) -> bool:
    return all(len(text) <= width for text in _note_records(spool, duration_s, offset_s, width))


def _note_records(spool: Spool, duration_s: int, offset_s: float, width: int) -> Iterator[bytes]:
    """What does not fit in its own second goes in a later one, and the last takes all the rest."""
    notes = spool.notes()
    note = next(notes, None)
    for second in range(duration_s):
        text = _tal(Note(second, None, ""), offset_s)
        is_last = second == duration_s - 1
        while note and len(text) <= width:
            tal = _tal(note, offset_s)
            if not is_last and (note.onset_s >= second + 1 or len(text) + len(tal) > width):
                break
            text, note = text + tal, next(notes, None)
        yield text


def _tal(note: Note, offset_s: float) -> bytes:
    """A time-stamped annotation list. Its times count from the header's whole second."""
    timing = f"{note.onset_s + offset_s:+.6f}".rstrip("0").rstrip(".")
    if note.duration_s is not None:
        timing += f"\x15{note.duration_s:.4f}".rstrip("0").rstrip(".")
    return f"{timing}\x14{note.text}\x14\0".encode()
