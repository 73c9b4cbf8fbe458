"""The baseband recordings of Novelda's XeThru modules.

Each frame is a header, and then I and Q, or amplitude and phase, of all bins as 32-bit floats.
The frames' times are in the index xethru_recording_meta.dat.
"""

import struct
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ...core.arrays import Samples
from ...core.choices import MAX_STEPS
from ...core.errors import InputError, log
from ...core.files import first_bytes
from ..containers.stored_array import Extent, mapped
from ..dates import from_unix, utc_text
from ..frames.streams import frame_stream
from ..frames.timing import Timing, timing_of
from ..stream import Hints, Stream

FLOATS_REFUSAL = (
    "XeThru's float frames do not state their ranges, or whether they are baseband; save the "
    "baseband as a complex array [frames, bins], and give --ranges FIRST,STEP and --rate HZ"
)

# The counter, the bins, a bin's length, the sample rate, the carrier, and the first bin's range.
_HEADER = struct.Struct("<2I4f")

_INDEX = "xethru_recording_meta.dat"
_INDEX_HEAD = struct.Struct("<8sQ69xI")  # Its version, the start in ms, and the length of a name.
_INDEX_VERSION = struct.pack("<2I", 0xA0B1C2D3, 13)
_ENTRY = struct.Struct("<BI24xI")  # Its kind, the frame's type, and the time in ms.
_FRAME, _END_OF_FILE = 1, 2
_AMPLITUDE_PHASE, _IQ = 1, 2
_BLOCK = 256


def is_xethru(path: Path, _: Hints) -> bool:
    """Whether a plausible header comes again after one frame."""
    head = first_bytes(path, 2 * _HEADER.size + 8 * MAX_STEPS)
    if len(head) < _HEADER.size:
        return False
    _counter, n_bins, bin_m, _rate, carrier_hz, _first = _HEADER.unpack_from(head)
    is_repeated = head[_HEADER.size + 8 * n_bins :][4 : _HEADER.size] == head[4 : _HEADER.size]
    return is_repeated and n_bins > 0 and 1e-3 < bin_m < 1 and 1e9 < carrier_hz < 2e10


def is_floats(path: Path, _: Hints) -> bool:
    return path.name.startswith("xethru_datafloat_")


def others_of(path: Path) -> list[Path]:
    return [index] if (index := path.with_name(_INDEX)).is_file() else []


def open_xethru(path: Path, hints: Hints) -> Stream:
    hints.refuse_for_sweeps()
    file = mapped(path)
    _, n_bins, bin_m, _, carrier_hz, first_m = _HEADER.unpack(head := file.head(_HEADER.size))
    record = np.dtype([("counter", "<u4"), ("form", "V20"), ("parts", "<f4", (2, n_bins))])
    count, rest = divmod(len(file), size := record.itemsize)
    if rest:
        log.warning("%s ends in the middle of a frame; reading what is complete", path)

    def records(some: range) -> Samples:
        found = np.frombuffer(file.part(some.start * size).head(len(some) * size), record)
        if np.any(found["form"] != np.void(head[4:])):
            raise InputError("its range changes, or it is damaged; split it at that frame")
        return found

    sizes, angles = records(range(min(count, _BLOCK)))["parts"].swapaxes(0, 1)
    is_polar = bool(sizes.min() >= 0 and 1 < np.abs(angles).max() < 2.001 * np.pi)

    def read(some: range) -> Samples:
        first, second = records(some)["parts"].swapaxes(0, 1)[:, :, None, None]
        with np.errstate(invalid="ignore"):
            return first * np.exp(1j * second) if is_polar else first + 1j * second

    blocks = (range(count)[at : at + _BLOCK] for at in range(0, count, _BLOCK))
    lost = timing_of((n for some in blocks for n in records(some)["counter"].tolist()), 1).lost
    start_ms, entries = _index(path)
    frame_type = _AMPLITUDE_PHASE if is_polar else _IQ
    rate_hz = timing_of(_stamps(entries, frame_type)).rate_hz
    if rate_hz is None and hints.samp_rate is None and not hints.wants_sweeps:
        raise InputError(
            f"its frame rate is unknown without its {_INDEX}; give it with --rate HZ, which is 17 "
            "for an X4M200 or X4M300"
        )
    is_whole = sum(1 for _ in _stamps(entries, frame_type)) == count  # Or it may be a later part.
    return frame_stream(
        read,
        count,
        (1, 1, n_bins),
        Timing(rate_hz, lost),
        ("ranges_m", first_m + bin_m * np.arange(n_bins)),
        carrier_hz=carrier_hz,
        start_utc=utc_text(from_unix(start_ms / 1000)) if is_whole else None,
    )


def _index(path: Path) -> tuple[int, Extent]:
    """The start and the entries, if there is an index in the version that we know."""
    for index in map(mapped, others_of(path)):
        if len(index) >= _INDEX_HEAD.size and index.head(8) == _INDEX_VERSION:
            _, start_ms, n_letters = _INDEX_HEAD.unpack(index.head(_INDEX_HEAD.size))
            return start_ms, index.part(_INDEX_HEAD.size + n_letters + 4)
    return 0, Extent(b"", 0, 0)


def _stamps(entries: Extent, wanted: int) -> Iterator[float]:
    n_bytes = len(entries) // _ENTRY.size * _ENTRY.size
    for at in range(0, n_bytes, step := _BLOCK * _ENTRY.size):
        block = entries.part(at).head(min(step, n_bytes - at))
        for kind, frame_type, time_ms in _ENTRY.iter_unpack(block):
            if kind not in (_FRAME, _END_OF_FILE):
                return
            if (kind, frame_type) == (_FRAME, wanted):
                yield time_ms / 1000
