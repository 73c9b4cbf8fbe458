"""Finds the signal among the named arrays of an HDF5, MATLAB or NumPy file."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from ...core.arrays import Real, Samples
from ...core.choices import MAX_STEPS
from ...core.errors import InputError, check_range, log
from ..containers.hdf5 import hdf5_contents
from ..containers.matlab import is_hdf5_inside, matlab_contents
from ..containers.npy import numpy_contents
from ..containers.octave import octave_contents
from ..containers.stored_array import Contents, StoredArray
from ..dates import from_unix, unix_unit, utc_text
from ..stream import CHUNK_SAMPLES, Hints, Stream
from ..tables import timebase
from ..tables.columns import Column, choose, combine, listing, names_a_rate, partner_of, words_of

_MIN_SIGNAL_LENGTH = 16
_MAX_COLUMNS = 256
_CARRIER_NAMES = {"fc", "carrier", "carrierhz", "carrierfrequency", "centerfreq", "centerfrequency"}
_INTERVAL_NAMES = re.compile(
    r"(?:ts|dt|deltat|tinterval|timestep|xincrement|samp(?:le|ling)(?:time|interval|period))(.*)"
)

_AXIS_OF = {"sweeps": "freqs_hz", "profiles": "ranges_m"}


@dataclass(frozen=True)
class _Variable:
    """An array on disk, or some of its columns. Time runs along its longer axis."""

    name: str
    array: StoredArray
    columns: range

    @property
    def length(self) -> int:
        return int(max(self.array.shape))

    @property
    def is_complex(self) -> bool:
        return self.array.dtype.kind in "cV"

    def n_held(self) -> int:
        """Its length, less what a cut has taken from its last column."""
        axis = self.array.shape.index(self.length)
        return self.array.n_held(axis, [self.columns[-1]] * self.array.ndim)

    def read(self, start: int, stop: int) -> Samples:
        rows = range(start, stop)
        if self.array.ndim == 1:
            block = self.array.read(rows)[:, None]
        elif self.array.shape[0] == self.length:
            block = self.array.read(rows, self.columns)
        else:
            block = self.array.read(self.columns, rows).T
        return combine([block[part] for part in block.dtype.names]) if block.dtype.names else block

    def column(self, index: int) -> "_Variable":
        return _Variable(f"{self.name}:{index + 1}", self.array, range(index, index + 1))


def stream_from(file: Contents, hints: Hints) -> tuple[Stream, bool]:
    """Finds the signal and its rate among the named arrays of a MATLAB, HDF5 or NumPy file.

    The signal, and whether all of it is there.
    """
    arrays = {name: array for name, array in file.arrays.items() if _is_numeric(array.dtype)}
    contents = listing([_describe(name, array) for name, array in arrays.items() if array.size])
    variables = [
        _Variable(name, array, range(array.size // max(array.shape)))
        for name, array in arrays.items()
        if array.ndim in (1, 2) and array.size and max(array.shape) >= _MIN_SIGNAL_LENGTH
    ]
    parts = _choose_parts(variables, hints.iq, contents)
    length = parts[0].length
    if parts[-1].length != length:
        raise InputError(f"I and Q differ in length; it holds {contents}; choose others with --iq")
    if file.is_cut and hints.iq is None and _is_lone_i(parts):
        raise InputError(f"Q is lost; it holds {contents}; copy or save it again")

    scalars = {
        name: float(np.ravel(array.values())[0])
        for name, array in arrays.items()
        if array.size == 1 and array.dtype.kind in "iuf" and array.is_whole
    }
    rate = _only(scalars, [n for n in scalars if names_a_rate(_setting(n, parts[0].name))])
    clocks = [v for v in variables if _time_unit(v) and v.length == length and v.n_held()]
    clocks = clocks or _times_beside(parts, variables)
    clock = clocks[0] if len(clocks) == 1 and rate is None and hints.samp_rate is None else None
    n_held = min(variable.n_held() for variable in [*parts, *filter(None, [clock])])
    if clock:
        rate = timebase.rate_of(_seconds(clock, 0, min(n_held, timebase.HEAD_SAMPLES)))
    rate = rate or _rate_of_interval(scalars, parts[0].name)
    start = from_unix(_seconds(clocks[0], 0, 1)[0]) if len(clocks) == 1 else None

    def blocks() -> Iterator[tuple[int, Samples]]:
        size = CHUNK_SAMPLES // min(len(parts[0].columns), 16)
        for at in range(0, n_held, size):
            yield at, combine([part.read(at, min(at + size, n_held)) for part in parts])

    def chunks() -> Iterator[Samples]:
        if clock and rate:
            stamped = ((_seconds(clock, at, at + len(block)), block) for at, block in blocks())
            return timebase.on_even_grid(stamped, rate)
        return (block for _, block in blocks())

    carriers = [
        n for n in scalars if "".join(_last_words(n)) in _CARRIER_NAMES and scalars[n] >= 1e6
    ]
    is_real = len(parts) == 1 and not parts[0].is_complex
    width, carrier_hz = len(parts[0].columns), _only(scalars, carriers)
    stream = Stream(
        chunks, n_held, is_real, contents, width, rate, carrier_hz, start_utc=utc_text(start)
    )
    return stream, n_held == length


def _is_lone_i(parts: list[_Variable]) -> bool:
    return len(parts) == 1 and not parts[0].is_complex and bool(partner_of(parts[0].name))


def _choose_parts(variables: list[_Variable], iq: str | None, contents: str) -> list[_Variable]:
    whole = [v for v in variables if len(v.columns) <= _MAX_COLUMNS]
    named = [v for v in whole if f"{_aliases(v.name)[1]}:".casefold() in (iq or "").casefold()]
    singles = [v.column(i) for v in named if len(v.columns) > 1 for i in v.columns]
    columns = [
        Column(v.name, v.is_complex, v_is_whole and not _time_unit(v), _aliases(v.name))
        for group, v_is_whole in ((whole, True), (singles, False))
        for v in group
    ]
    # Two unnamed variables may as well be a radar and an ECG.
    parts = [(whole + singles)[i] for i in choose(columns, iq, contents, any_two=False)]
    first, width = parts[0], len(parts[0].columns)
    if len(parts[-1].columns) != width:
        raise InputError(f"I and Q differ in shape; it holds {contents}; choose others with --iq")
    if len(parts) == 2 or width == 1:
        return parts
    if first.is_complex:
        return [replace(first, columns=first.columns[1:])] if _rises(first.column(0)) else parts
    if width == 3 and _rises(first.column(0)):
        return [first.column(1), first.column(2)]
    if width > 2 and iq is None:
        raise InputError(
            f"cannot tell which columns are I and Q; it holds {contents}; use --iq {first.name} "
            f"for the first two, or name them like --iq {first.name}:2,{first.name}:3"
        )
    if iq is None and _rises(first.column(0)):
        raise InputError(
            f"its first column rises like a time; it holds {contents}; use --iq {first.name}:2 "
            f"for the second alone, or --iq {first.name} if they are I and Q"
        )
    return [first.column(0), first.column(1)]


def _rises(column: _Variable) -> bool:
    values = column.read(0, min(column.n_held(), CHUNK_SAMPLES))[:, 0]
    is_rising = not values.imag.any() and np.all(values.real[1:] > values.real[:-1])
    return len(values) >= _MIN_SIGNAL_LENGTH and bool(is_rising)


def _times_beside(parts: list[_Variable], variables: list[_Variable]) -> list[_Variable]:
    """The first column of the signal's matrix, if that is left over and rises."""
    if any(0 in part.columns for part in parts):
        return []
    firsts = [v.column(0) for v in variables if v.array is parts[0].array]
    return [first for first in firsts if _rises(first)]


def _aliases(name: str) -> tuple[str, ...]:
    return "/" + name, name.rpartition("/")[2], name.replace("/", ".")


def _last_words(name: str) -> list[str]:
    return words_of(name.rpartition("/")[2])


def _setting(name: str, signal: str) -> str:
    """Of radar_i, fs in its group and fs_radar are both fs, but fs_ecg and ecg/fs are not."""
    group = name.rpartition("/")[0]
    if group and not f"{signal.partition(':')[0]}/".startswith(f"{group}/"):
        return ""
    return "".join(w for w in _last_words(name) if w not in words_of(signal))


def _rate_of_interval(scalars: dict[str, float], signal: str) -> float | None:
    """From the time between samples, such as Ts or dt_ms."""
    rates = {}
    for name, value in scalars.items():
        match = _INTERVAL_NAMES.fullmatch(_setting(name, signal))
        if match and (seconds := value * timebase.SECONDS_PER_UNIT.get(match[1] or "s", 0)) > 0:
            rates[name] = float(f"{1 / seconds:.7g}")
    return _only(rates, list(rates))


def _only(scalars: dict[str, float], names: list[str]) -> float | None:
    values = {scalars[name] for name in names}
    return values.pop() if len(values) == 1 else None


def _time_unit(variable: _Variable) -> float | None:
    if variable.is_complex or len(variable.columns) > 1:
        return None
    return timebase.time_unit_of(variable.name.rpartition("/")[2])


def _seconds(clock: _Variable, start: int, stop: int) -> Real:
    unit = _time_unit(clock) or 1.0
    if unit == 1:
        unit = unix_unit(float(clock.read(0, 1)[0, 0].real)) or unit
    with np.errstate(over="ignore", invalid="ignore"):
        return clock.read(start, stop)[:, 0].real.astype(float) * unit


def _is_numeric(dtype: Any) -> bool:
    parts = [name.lower() for name in dtype.names or ()]
    is_pair = parts in (["real", "imag"], ["re", "im"], ["r", "i"], ["i", "q"])
    return dtype.kind in "iufc" or (is_pair and dtype[0].kind in "iuf" and dtype[1].kind in "iuf")


def _describe(name: str, array: StoredArray) -> str:
    kind = " complex" if array.dtype.kind in "cV" else ""
    if array.size == 1 and not array.is_whole:
        return f"{name} (lost)"
    return f"{name} ({' x '.join(map(str, array.shape)) or 1}{kind})"


def holds_sweeps(arrays: Mapping[str, StoredArray]) -> bool:
    """A lone number called sweeps may be a setting of some other recording."""
    return any(
        name in arrays and (axis in arrays or arrays[name].ndim > 1)
        for name, axis in _AXIS_OF.items()
    )


def sweep_stream_from(file: Contents, hints: Hints) -> tuple[Stream, bool]:
    """The frames, and whether all are there. A file that has both gives sweeps, not profiles."""
    hints.refuse_for_sweeps()
    arrays = {name: a for name, a in file.arrays.items() if name in _AXIS_OF or a.is_whole}
    contents = listing(list(arrays))
    names = [name for name, axis in _AXIS_OF.items() if name in arrays and axis in arrays]
    if not names:
        raise InputError(
            f"it holds {contents}; save sweeps with freqs_hz, or profiles with ranges_m"
        )
    name, axis_name = names[0], _AXIS_OF[names[0]]
    frames, axis = arrays[name], arrays[axis_name]
    check_range(f"the length of {axis_name}", axis.size, 4, MAX_STEPS)
    if not frames.size:
        raise InputError(f"{name} is empty; save one complex array")
    if frames.dtype.kind != "c":
        raise InputError(f"{name} is {frames.dtype}, which has no phase; save it as I + 1j * Q")
    if not 1 <= frames.ndim <= 3 or frames.shape[-1] != axis.size:
        raise InputError(
            f"{name} has the shape {frames.shape}, and {axis_name} has {axis.size} values; save "
            f"it as [frames, {axis.size}] or [frames, channels, {axis.size}]"
        )
    is_lone = frames.ndim == 1
    length = 1 if is_lone else frames.shape[0]
    n_held = int(frames.is_whole) if is_lone else frames.n_held(0, [n - 1 for n in frames.shape])
    width = frames.size // length
    size = max(1, CHUNK_SAMPLES // width)

    def chunks() -> Iterator[Samples]:
        for start in range(0, n_held, size):
            spans = range(start, min(start + size, n_held)), *map(range, frames.shape[1:])
            yield (frames.values() if is_lone else frames.read(*spans)).reshape(-1, width)

    rate = _number(arrays, "frame_rate_hz")
    carrier_hz = _number(arrays, "carrier_hz") if name == "profiles" else None
    steps = axis_name, axis.values()
    stream = Stream(chunks, n_held, False, contents, width, rate, carrier_hz, axis=steps)
    return stream, n_held == length


def _number(arrays: Mapping[str, StoredArray], name: str) -> float | None:
    if (array := arrays.get(name)) is None:
        return None
    if array.size != 1 or array.dtype.kind not in "iuf":
        raise InputError(f"{name} must be one real number; save it as that")
    return float(np.ravel(array.values())[0])


def open_hdf5(path: Path, hints: Hints) -> Stream:
    return _stream(path, hdf5_contents(path), hints)


def open_matlab(path: Path, hints: Hints) -> Stream:
    return _stream(path, (hdf5_contents if is_hdf5_inside(path) else matlab_contents)(path), hints)


def open_octave(path: Path, hints: Hints) -> Stream:
    return _stream(path, octave_contents(path), hints)


def open_numpy(path: Path, hints: Hints) -> Stream:
    contents = numpy_contents(path)
    return _stream(path, contents, hints, hints.wants_sweeps or holds_sweeps(contents.arrays))


def _stream(path: Path, contents: Contents, hints: Hints, is_sweeps: bool = False) -> Stream:
    is_cut = contents.is_cut
    try:
        if is_cut and not contents.arrays:
            raise InputError("no array is left; copy or save it again")
        stream, is_whole = (sweep_stream_from if is_sweeps else stream_from)(contents, hints)
    except InputError as error:
        if is_cut:
            raise InputError(f"it is cut short, and {error}") from error
        if contents.left_out:
            raise InputError(
                f"{error}, or save plain arrays in place of {listing(contents.left_out)}, which "
                "we never load"
            ) from error
        raise
    if not stream.n_samples and (is_cut or not is_whole):
        raise InputError(
            "it is cut short, and lacks whole columns, all of Q, or its index; copy it again"
        )
    if is_cut or not is_whole:
        log.warning("%s is cut short; reading what it holds", path)
    return stream
