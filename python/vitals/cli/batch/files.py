"""Finds the recordings for batch, and tells whether one has changed."""

import hashlib
import json
import os
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from ...core.errors import InputError, blaming
from ...core.version import __version__
from ...outputs.files.csv_tables import is_table
from ...outputs.files.summary_table import is_summary
from ...recordings.formats import is_recording, parts_of

FILE_OPTIONS = "loopback", "calibration", "iq_calibration", "radar_config"

_META, _DATA = ".sigmf-meta", ".sigmf-data"
_CHUNK_BYTES = 1 << 20


def find_recordings(names: Iterable[str], settings: dict[str, Any]) -> list[Path]:
    """Absolute paths in order, each once. A SigMF pair goes by its metadata."""
    helpers = {_one_of_pair(Path(settings[key])) for key in FILE_OPTIONS if settings[key]}
    found: set[Path] = set()
    for name in names:
        path = Path(name)
        if path.is_dir() and not is_recording(path):
            inside = {_one_of_pair(each) for each in _in_folder(path)} - helpers
            if not inside:
                raise InputError(
                    f"{name} holds no file with a recording's extension; name the files themselves"
                )
            found |= inside
        elif settings["sample_type"] and path.suffix == _DATA and path.exists():
            found.add(path.resolve())  # It is read as a raw file.
        elif os.path.lexists(path) or (path := Path(name + _META)).exists():
            found |= set() if _is_result(path) else {_one_of_pair(path)}
        else:
            raise InputError(f"{name} does not exist; name a recording or a folder")
    if not found:
        raise InputError("these are tables of results; name the recordings")
    return sorted(found)


def fingerprint(path: Path, settings: dict[str, Any]) -> str:
    """Of all that the results depend on: the contents, the options and our version."""
    contents = {key: _digests(Path(settings[key])) for key in FILE_OPTIONS if settings[key]}
    given = {key: value for key, value in settings.items() if value is not None}
    text = json.dumps([__version__, _digests(path), given | contents], sort_keys=True)
    return "sha256:" + hashlib.sha256(text.encode()).hexdigest()[:24]


def _digests(path: Path) -> list[str]:
    digests = []
    for part in parts_of(_one_of_pair(path)):
        digest = hashlib.sha256()
        with blaming(part):
            if part.exists() and not part.is_file():
                raise InputError("it is a folder, a pipe or a device; name a file")
            with part.open("rb") as file:
                while chunk := file.read(_CHUNK_BYTES):
                    digest.update(chunk)
        digests.append(digest.hexdigest())
    return digests


def _one_of_pair(path: Path) -> Path:
    path = path.absolute().parent.resolve() / path.name
    if path.suffix == _DATA and path.with_suffix(_META).exists():
        return path.with_suffix(_META)
    bare = Path(f"{path}{_META}")
    return bare if not path.exists() and bare.exists() else path


def _in_folder(top: Path) -> Iterator[Path]:
    def refuse(error: OSError) -> None:
        raise InputError(f"{error.filename}: {error.strerror}; name folders that can be read")

    for folder, folders, names in os.walk(top, onerror=refuse):
        paths = [Path(folder, name) for name in (*folders, *names) if not name.startswith(".")]
        found = {path for path in paths if is_recording(path) and not _is_result(path)}
        yield from found - {part for path in found for part in parts_of(path)[1:]}
        rest = {path.name for path in paths if path not in found}
        folders[:] = [name for name in folders if name in rest]


def _is_result(path: Path) -> bool:
    try:
        return path.is_file() and (is_summary(path) or is_table(path))
    except OSError:  # It gets a row with the error.
        return False
