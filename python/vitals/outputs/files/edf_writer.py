"""Lays a spool out as EDF+ (Kemp & Olivan 2003), in data records of one second.

edfio holds a whole file in memory, so it makes the header, and the data records follow in pieces.
"""

import io
import math
from collections import deque
from collections.abc import Iterator, Sequence
from datetime import datetime
from itertools import islice
from typing import BinaryIO, NamedTuple

import numpy as np

from ...core.errors import require
from ...core.version import __version__
from ...evaluation.references.edf import EQUIPMENT, FORMAT, LOCAL, RATE_LABELS
from .edf_spool import Key, Note, Spool

_PIECE_S = 60
_WAVE_LABELS = {"displacement": "Disp", "breath": "Resp", "heart": "Pulse"}
# By a record's unit: the end of the label, the EDF dimension, and the factor that leads to it.
_UNITS = {"m": ("", "mm", 1e3), "rad": (" rad", "rad", 1.0), "relative": (" rel", "a.u.", 1.0)}
_USUAL_TOP_BPM = {"breath_rate_bpm": 60, "heart_rate_bpm": 240}
_HEADROOM = 1.25  # So that no sample comes near the minimum, which marks a gap.
_N_RECORDS_AT = 236
_TIME_STAMP_BYTES = 20


class _Signal(NamedTuple):
    key: Key
    label: str
    dimension: str
    steps_per_unit: float  # From a record's value to the stored integer.
    physical: tuple[float, float]
    digital: tuple[int, int]


class Layout:
    """The header, and the data records that go with it.

    With growth and spare_bytes, it has room for larger values and more annotations.
    """

    def __init__(
        self,
        spool: Spool,
        duration_s: int,
        start: datetime | None,
        sensor: str,
        growth: float = 1.0,
        spare_bytes: int = 0,
        blank: Sequence[Key] = (),
    ) -> None:
        self._spool = spool
        peaks = dict.fromkeys(blank, 0.0) | {key: x.peak for key, x in spool.signals.items()}
        keys = sorted(peaks, key=lambda key: (key.subject, -key.rate_hz))
        self._peaks = {k: max(growth * peaks[k], _USUAL_TOP_BPM.get(k.field, 0)) for k in keys}
        self._signals = [_signal(key, peak) for key, peak in self._peaks.items()]
        self.offset_s = start.microsecond / 1e6 if start else 0.0
        tals = (tal(note, self.offset_s) for note in spool.notes())
        width = _TIME_STAMP_BYTES + max(map(len, tals), default=0)
        while not _fits(spool, duration_s, self.offset_s, width):
            width += width // 2
        self._header, self.width = _header(self._signals, start, sensor, width + spare_bytes)
        self._filled_width = self.width - spare_bytes
        self._record_bytes = 2 * sum(key.rate_hz for key in keys) + self.width

    @property
    def holds_the_signals(self) -> bool:
        signals = self._spool.signals.items()
        return all(extent.peak <= self._peaks.get(key, -1) for key, extent in signals)

    def write(self, file: BinaryIO, duration_s: int, n_last: int = 0) -> list[bytes]:
        """The whole file. Returns the annotations of its last records."""
        header = bytearray(self._header)
        header[_N_RECORDS_AT : _N_RECORDS_AT + 8] = b"%-8d" % duration_s
        file.write(header)
        notes = _note_records(self._spool, duration_s, self.offset_s, self._filled_width)
        last: deque[bytes] = deque(maxlen=n_last)
        for first_s in range(0, duration_s, _PIECE_S):
            last += (texts := list(islice(notes, _PIECE_S)))
            self._write_records(file, first_s, texts)
        return list(last)

    def rewrite(self, file: BinaryIO, first_s: int, texts: Sequence[bytes]) -> None:
        """The records from this second on, with these annotations. The header is left."""
        file.seek(self.size(first_s))
        for done in range(0, len(texts), _PIECE_S):
            self._write_records(file, first_s + done, texts[done : done + _PIECE_S])

    def size(self, duration_s: int) -> int:
        return len(self._header) + duration_s * self._record_bytes

    @staticmethod
    def set_duration(file: BinaryIO, duration_s: int) -> None:
        file.seek(_N_RECORDS_AT)
        file.write(b"%-8d" % duration_s)

    def _write_records(self, file: BinaryIO, first_s: int, texts: Sequence[bytes]) -> None:
        columns = []
        for signal in self._signals:
            samples = self._spool.samples(signal.key, first_s, first_s + len(texts))
            steps = np.rint(samples * signal.steps_per_unit)
            steps[~np.isfinite(steps)] = signal.digital[0]
            columns.append(steps.astype("<i2").reshape(len(texts), -1))
        for row, text in zip(np.hstack(columns), texts, strict=True):
            file.write(row.tobytes() + text.ljust(self.width, b"\0"))


def _signal(key: Key, peak: float) -> _Signal:
    if key.field in RATE_LABELS:
        top = math.ceil(peak)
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
    signals: Sequence[_Signal], start: datetime | None, sensor: str, width: int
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
            additional=(
                __version__,
                FORMAT,
                sensor,
                LOCAL if start and not start.tzinfo else "UTC",
            ),
        ),
        starttime=start.time() if start else None,
        data_record_duration=1,
        annotations=[edfio.EdfAnnotation(0, None, "x" * width)],
    )
    second = io.BytesIO()
    edf.write(second)
    header = second.getvalue()[: edf.bytes_in_header_record]
    sample_bytes = 2 * sum(signal.key.rate_hz for signal in signals)
    return header, len(second.getvalue()) - len(header) - sample_bytes


def _fits(spool: Spool, duration_s: int, offset_s: float, width: int) -> bool:
    return all(len(text) <= width for text in _note_records(spool, duration_s, offset_s, width))


def _note_records(spool: Spool, duration_s: int, offset_s: float, width: int) -> Iterator[bytes]:
    """What does not fit in its own second goes in a later one, and the last takes all the rest."""
    notes = spool.notes()
    note = next(notes, None)
    for second in range(duration_s):
        text = tal(Note(second, None, ""), offset_s)
        is_last = second == duration_s - 1
        while note and len(text) <= width:
            words = tal(note, offset_s)
            if not is_last and (note.onset_s >= second + 1 or len(text) + len(words) > width):
                break
            text, note = text + words, next(notes, None)
        yield text


def tal(note: Note, offset_s: float) -> bytes:
    """A time-stamped annotation list. Its times count from the header's whole second."""
    timing = f"{note.onset_s + offset_s:+.6f}".rstrip("0").rstrip(".")
    if note.duration_s is not None:
        timing += f"\x15{note.duration_s:.4f}".rstrip("0").rstrip(".")
    return f"{timing}\x14{note.text}\x14\0".encode()
