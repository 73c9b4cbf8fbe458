"""The numeric arrays of the text that Octave saves by default, whatever the file is named."""

import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import TextIO

import numpy as np

from ...core.files import check_entries, check_unpacked, open_text
from .stored_array import Contents, MappedArray, unpacked

SIGNATURE = rb"(# Created by .*?\n)?# name: .*?\n# type: "

_PIECE_CHARS = 2**20  # A row vector is one line, however long.
_NUMERIC = re.compile(r"(global )?(float |u?int\d+ )?(complex )?(scalar|matrix)")
_NO_NUMBER = str.maketrans("(,)", "   ")


class _Variable:
    def __init__(self, name: str) -> None:
        self.name = name
        self.tags: dict[str, str] = {}
        self.dimensions: list[int] = []  # Where they stand on a line of their own.
        self.n_values = 0

    @property
    def shape(self) -> list[int]:
        return self.dimensions or [int(self.tags.get(key, 1)) for key in ("rows", "columns")]

    @property
    def n_members(self) -> int:
        """The variables that follow and belong to it."""
        kind = self.tags.get("type", "")
        if kind.endswith("struct"):
            return int(self.tags.get("length", 0))
        return math.prod(self.shape) if kind.endswith("cell") else 0


def octave_contents(path: Path) -> Contents:
    """The numbers go to a temporary file, so that a long recording takes no memory."""
    variables: list[_Variable] = []
    with open_text(path) as file:
        extents = unpacked(_parts(file, variables), path.stat().st_size)
    contents = Contents()
    owners: list[str] = []  # The struct or cell of each variable still to come, the next one last.
    for variable, data in zip(variables, extents, strict=True):
        name = (owners.pop() if owners else "") + variable.name
        check_entries(len(owners) + variable.n_members)
        owners += [f"{name}/"] * variable.n_members
        if variable.n_values:
            kind = variable.tags["type"]
            shape = [variable.n_values] if "range" in kind else variable.shape
            dtype = np.dtype(complex if "complex" in kind else float)
            order = "F" if variable.dimensions else "C"
            contents.arrays[name] = MappedArray(data, [n for n in shape if n != 1], dtype, order)
    return contents


def _parts(file: TextIO, variables: list[_Variable]) -> Iterator[Iterator[bytes]]:
    """Each variable's numbers, which must be taken in turn. variables gets the rest about them."""
    line = file.readline(_PIECE_CHARS)

    def numbers(variable: _Variable) -> Iterator[bytes]:
        nonlocal line
        rest = ""
        while (line := file.readline(_PIECE_CHARS)) and not line.startswith("# name: "):
            kind = variable.tags.get("type", "")
            if line.startswith("# "):
                key, _, value = line[2:].partition(":")
                variable.tags[key.strip()] = value.strip()
            elif "ndims" in variable.tags and not variable.dimensions:
                variable.dimensions = [*map(int, line.split())]
            elif kind.endswith("range") and line.strip():
                yield _range(variable, *map(float, line.split()[:3]))
            elif _NUMERIC.fullmatch(kind):
                words = (rest + line).translate(_NO_NUMBER).replace("NA", "nan").split()
                rest = words.pop() if words and line[-1] not in " \n(,)" else ""
                variable.n_values += len(words)
                yield np.array(words, float).tobytes()

    while line:
        if line.startswith("# name: "):
            variables.append(_Variable(line.removeprefix("# name: ").strip()))
            check_entries(len(variables))
            yield numbers(variables[-1])
        else:
            line = file.readline(_PIECE_CHARS)


def _range(variable: _Variable, base: float, limit: float, step: float) -> bytes:
    """Such as 0:0.01:40, which is stored as those three."""
    variable.n_values = max(0, math.floor((limit - base) / step + 1e-9) + 1) if step else 0
    check_unpacked(8 * variable.n_values, 0)
    return (base + step * np.arange(variable.n_values)).tobytes()
