"""Claims the files that a command will save, against every file that its options name."""

import argparse
import os
import re
import time
from collections.abc import Iterable, Iterator
from pathlib import Path

from ..recordings import claims

_OUTPUTS = "record", "csv", "edf", "report", "output", "picture", "tracks", "components"
_COMPANIONS = ".sigmf-meta", ".sigmf-data", ".hea", ".dat", ".atr"  # Of SigMF and of WFDB.
_IN_A_SETUP = re.compile(r"\bempty=([^,]+)")


def stamp_names(args: argparse.Namespace) -> None:
    now = time.gmtime()
    for option in _OUTPUTS:
        if name := getattr(args, option, None):
            setattr(args, option, type(name)(claims.stamped(name, now)))


def claim(args: argparse.Namespace, names: Iterable[claims.Name | None]) -> None:
    paths = [Path(name) for name in names if name is not None]
    claims.claim(paths, args.force, inputs_of(args) if paths else ())


def inputs_of(args: argparse.Namespace) -> Iterator[Path]:
    """Any word of any option may name a file, which may have companions."""
    from ..recordings.formats import parts_of

    values = [value for key, value in vars(args).items() if key not in (*_OUTPUTS, "words")]
    for word in _words(values):
        stem, ending = word.rpartition(".")[::2]
        is_one_of_a_set = f".{ending}" in _COMPANIONS
        stem = stem if is_one_of_a_set else word
        sets = _COMPANIONS[:2] if "sigmf" in ending and is_one_of_a_set else _COMPANIONS
        for name in word, *(stem + companion for companion in sets):
            yield Path(name)
            if os.path.exists(name):
                yield from parts_of(Path(name))


def _words(value: object) -> Iterator[str]:
    if isinstance(value, list | tuple):
        for item in value:
            yield from _words(item)
    elif isinstance(value, str | Path) and str(value):
        yield from (str(value), *_IN_A_SETUP.findall(str(value)))
