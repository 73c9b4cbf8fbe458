"""Tells from its content whether a file without a header holds complex 32-bit floats.

Take the floats as one sequence. If they are I and Q in turn, each line of its spectrum has an
image, mirrored about a quarter of the rate. One real signal has no such images.
"""

from pathlib import Path
from typing import Literal

import numpy as np

from ..core.arrays import Real
from ..core.errors import InputError
from ..core.files import first_bytes

_HEAD_VALUES, _SPREAD_VALUES, _FEWEST_VALUES = 2**18, 2**14, 64
_NAN = 0x7FC00000
_MOST_LINES = 32
_LINE, _IMAGE = 200.0, 8.0  # In power, over the median of the noise.
_PLAIN_IMAGE = 0.05  # Of its line's power. It counts even where signal hides the noise.


def holds_floats(path: Path) -> bool:
    """Other bytes, read as floats, have exponents that no signal has."""
    bits = _head(path).view("<u4") & 0x7FFFFFFF
    exponents = (bits[(bits != 0) & (bits != _NAN)] >> 23).astype(int) - 127
    if not exponents.size:
        return True
    low, high = np.percentile(exponents, [2, 98])
    return bool(low > -70 and high < 40 and high - low < 32)


def check_complex(path: Path) -> None:
    """Mere noise passes, since it gives no rates however it is read."""
    head = _head(path)
    # The lower halves of doubles that hold whole numbers are zero.
    if not holds_floats(path) or (not head[::2].any() and _kind(head[1::2]) == "complex"):
        raise InputError(
            "it is in no known format, and does not hold 32-bit floats; if it is raw samples, "
            "give their type with --sample-type, such as ci16_le, cu8 or cf64_le"
        )
    if (_kind(head) or _kind(_spread(path))) == "real":
        raise InputError(
            "it looks real, or like integers, and not complex; give --sample-type rf32_le for a "
            "File Sink of floats, ci16_le for 16-bit I and Q, or cf32_le if it is complex after all"
        )


def _head(path: Path) -> Real:
    data = first_bytes(path, 4 * _HEAD_VALUES)
    return np.frombuffer(data, "<f4", len(data) // 4)


def _spread(path: Path) -> Real:
    """From all through a file that is longer than its head. An odd step keeps I and Q in turn."""
    count = path.stat().st_size // 4
    values = []
    with path.open("rb", buffering=0) as file:
        for at in range(0, count * (count > _HEAD_VALUES), count // _SPREAD_VALUES | 1):
            file.seek(4 * at)
            values.append(file.read(4))
    return np.frombuffer(b"".join(values), "<f4")


def _kind(values: Real) -> Literal["real", "complex"] | None:
    """None if nothing stands out of the noise."""
    pairs = values[: len(values) // 2 * 2].reshape(-1, 2)
    pairs = pairs[np.isfinite(pairs).all(axis=1)].astype(float)
    if pairs.size < _FEWEST_VALUES:
        return None
    power = np.abs(np.fft.rfft((pairs.ravel() - pairs.mean()) * np.hanning(pairs.size))) ** 2
    power += 1e-12 * power.max()  # Rounding has lines of its own.
    lines = np.argsort(-power)[:_MOST_LINES]
    lines = lines[power[lines] > _LINE * np.median(power)]
    if not lines.size:
        return None
    cycles = lines / pairs.size  # From one value to the next.
    if abs(cycles[0] - 0.25) < 0.005:  # Its own image: a usual real IF, and no complex one.
        return "real"
    if cycles[0] > 0.48 or _is_copied(pairs):  # The first is where I and Q differ in their means.
        return "complex"
    reach, images = len(power) // 16, len(power) - 1 - lines
    noise = np.array([np.median(power[max(0, at - reach) : at + reach + 1]) for at in images])
    is_seen = power[images] > np.minimum(_IMAGE * noise, _PLAIN_IMAGE * power[lines])
    # The images of one signal in both I and Q are faint, and may show only at some lines.
    is_telling = (cycles < 0.02) & (power[lines] * (np.pi * cycles) ** 2 > _IMAGE * noise)
    is_seen = is_seen[is_telling] if is_telling.any() else is_seen
    return "complex" if is_seen.mean() >= 0.5 else "real"


def _is_copied(pairs: Real) -> bool:
    """Whether Q moves with its own I more than with the next. A real signal's value lies midway."""
    i, q = np.diff(pairs, axis=0).T
    votes = np.sign(np.abs(q[:-1] - i[1:]) - np.abs(q[:-1] - i[:-1]))
    return bool(votes.sum() > np.count_nonzero(votes) / 2)
