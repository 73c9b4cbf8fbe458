"""From bytes, cut anywhere, to samples."""

import re
from collections.abc import Callable
from typing import Protocol

import numpy as np

from ...core.arrays import Samples
from ...core.errors import InputError
from ...core.text.line_form import LineForm, samples_in

_FIRST_LINES = 9  # So many alike settle how a line is worded.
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
    """A line has I and Q, or one mixer's output, with any wording around them.

    A damaged line repeats the last sample, which keeps the time right.
    """

    def __init__(self) -> None:
        self._rest, self._n_unused = b"", 0
        self._lines: list[str] = []
        self._form: LineForm | None = None
        self._places: list[int] = []  # Of I and Q among a line's values.
        self._last: complex | None = None
        self._example = ""

    def decode(self, data: bytes) -> Samples:
        *lines, self._rest = re.split(rb"[\r\n]", self._rest + data)
        self._lines += [line.decode("latin_1") for line in lines if line]
        self._n_unused += len(data)
        if lines and not self._form and (form := LineForm(self._lines)).n_fitting >= _FIRST_LINES:
            self._form, self._places = form, _places_of_iq(form)
        samples: list[complex] = []
        if self._form:
            for line in self._lines:
                if values := self._form.values(line):
                    self._last = complex(*(float(values[place]) for place in self._places))
                    self._example, self._n_unused = line, len(self._rest)
                if self._last is not None:
                    samples += [self._last] * (1 if values else samples_in(line, self._example))
            self._lines = []
        if self._n_unused > _MOST_UNUSED_BYTES:
            raise InputError(
                "no lines of I and Q come from the port; check its baud=N, or for binary samples "
                "give their type, such as ci16_le"
            )
        with np.errstate(over="ignore"):
            return np.array(samples, np.complex64)


def _places_of_iq(form: LineForm) -> list[int]:
    names = [name.partition(" (")[0].upper() for name in form.names]
    if "I" in names and "Q" in names:
        return [names.index("I"), names.index("Q")]
    places = [place for place, is_stamp in enumerate(form.is_stamp) if not is_stamp]
    if not 1 <= len(places) <= 2:
        raise InputError(
            f"the port's lines have {len(places)} numbers; print only I and Q, with points for "
            "decimals, or label them like I:512,Q:498"
        )
    return places
