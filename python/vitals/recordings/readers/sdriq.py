"""SDRangel's recordings: a header of 32 bytes, and then I and Q of 16 bits, or 24 bits in 32."""

import struct
import zlib
from dataclasses import replace
from pathlib import Path

from ...core.errors import InputError
from ...core.files import first_bytes
from ..dates import from_unix, unix_unit, utc_text
from ..file_names import as_carrier
from ..stream import Hints, Stream
from .raw import raw_stream

_HEADER = struct.Struct("<IQQI4xI")  # Rate, centre frequency, start, bits and CRC.
_TYPE_OF_BITS = {16: "ci16_le", 24: "ci32_le"}


def is_sdriq(path: Path, _: Hints) -> bool:
    if len(head := first_bytes(path, _HEADER.size)) < _HEADER.size:
        return False
    *_fields, bits, crc = _HEADER.unpack(head)
    return bits in _TYPE_OF_BITS and crc == zlib.crc32(head[:-4])


def open_sdriq(path: Path, hints: Hints) -> Stream:
    if not is_sdriq(path, hints):
        if not hints.sample_type:
            raise InputError(
                "its header is damaged; give --rate, and --sample-type ci16_le, or ci32_le for "
                "24 bits"
            )
        return raw_stream(path, hints, hints.sample_type, _HEADER.size)
    rate, centre_hz, stamp, bits, _ = _HEADER.unpack(first_bytes(path, _HEADER.size))
    stream = raw_stream(path, hints, hints.sample_type or _TYPE_OF_BITS[bits], _HEADER.size)
    gain = 256 if bits == 24 else 1
    return replace(
        stream,
        chunks=lambda: (gain * chunk for chunk in stream.chunks()),
        samp_rate=rate or None,
        carrier_hz=as_carrier(float(centre_hz)),
        start_utc=utc_text(from_unix(stamp * (unix_unit(stamp) or 0))),  # In s, or in ms.
    )
