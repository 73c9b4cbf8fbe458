"""From bytes, cut anywhere, to samples."""

import re
from collections import Counter
from collections.abc import Callable
from typing import Protocol

import numpy as np

from ...core.arrays import Samples
from ...core.errors import InputError

_NUMBER = re.compile(rb"(?<![\w.])[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")  # Not the 0 of A0.
_FIRST_LINES = 9  # They settle how many numbers a line has.
_MOST_UNUSED_BYTES = 4096


class Decoder(Protocol):
    def decode(self, data: bytes) -> Samples: ...


class Binary:
    def __init__(self, sample_bytes: int, decode: Callable[[bytes], Samples]) -> None:
        self._size, self._decode, self._rest = sample_bytes, decode, b""

    def decode(self, data: bytes) -> Samples:
        data = self._rest + data
        end = len(data) - len(data) % self._size
        self._rest = data[end:]
        return self._decode(data[:end])


class Lines:
    """A line has I and Q, or one mixer's output, with any labels and separators around them.

    A damaged line repeats the last sample, which keeps the time right.
    """

    def __init__(self) -> None:
        self._rest, self._n_unused = b"", 0
        self._rows: list[list[bytes]] = []
        self._width = 0
        self._last: complex | None = None

    def decode(self, data: bytes) -> Samples:
        *lines, self._rest = re.split(rb"[\r\n]", self._rest + data)
        self._rows += filter(None, map(_NUMBER.findall, lines))
        self._n_unused += len(data)
        if not self._width and len(self._rows) >= _FIRST_LINES:
            self._settle_width()
        samples = []
        for row in self._rows if self._width else ():
            if len(row) == self._width:
                self._last, self._n_unused = complex(*map(float, row)), len(self._rest)
            samples += [] if self._last is None else [self._last]
        self._rows = [] if self._width else self._rows
        if self._n_unused > _MOST_UNUSED_BYTES:
            raise InputError(
                "no lines of I and Q come from the port; check its baud=N, or for binary samples "
                "give their type, such as ci16_le"
            )
        with np.errstate(over="ignore"):
            return np.array(samples, np.complex64)

    def _settle_width(self) -> None:
        self._width = Counter(map(len, self._rows)).most_common(1)[0][0]
        if self._width > 2:
            raise InputError(
                f"the port's lines have {self._width} numbers; print only I and Q, with points for "
                "decimals"
            )
