"""Picks the reader for a file: by its extension, or failing that by its first bytes."""

from collections.abc import Callable
from pathlib import Path

from ..core.errors import InputError, blaming
from ..core.files import check_file
from .readers.delimited_text import open_csv
from .readers.named_arrays import open_hdf5, open_matlab, open_numpy
from .readers.raw import has_raw_suffix, open_raw
from .readers.sigmf import open_archive, open_pair
from .readers.sound import open_sound
from .readers.touchstone import is_touchstone
from .stream import Hints, Stream
from .tables.cells import is_text

Reader = Callable[[Path, Hints], Stream]

_BY_SUFFIX: dict[tuple[str, ...], Reader] = {
    (".sigmf-meta", ".sigmf-data"): open_pair,
    (".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip"): open_archive,
    (".wav", ".wave", ".w64", ".rf64", ".flac", ".aif", ".aiff"): open_sound,
    (".csv", ".tsv", ".txt"): open_csv,
    (".mat",): open_matlab,
    (".h5", ".hdf5", ".hdf", ".he5"): open_hdf5,
    (".npy", ".npz"): open_numpy,
}
_BY_MAGIC: dict[tuple[bytes, ...], Reader] = {
    (b"RIFF", b"RF64", b"fLaC"): open_sound,
    (b"MATLAB",): open_matlab,
    (b"\x89HDF",): open_hdf5,
    (b"\x93NUMPY", b"PK\3\4"): open_numpy,
}


def open_stream(path: Path, hints: Hints) -> Stream:
    if not path.exists() and (meta := Path(f"{path}.sigmf-meta")).exists():
        path = meta
    with blaming(path):
        check_file(path)
        reader = reader_for(path, hints)
        if hints.wants_sweeps and reader not in (open_pair, open_archive, open_numpy):
            raise InputError(
                "it is no file of sweeps; name a .npz file or a SigMF recording, or for profile "
                "and calibrate a Touchstone file, which ends like .s2p"
            )
        stream = reader(path, hints)
        if not stream.n_samples:
            raise InputError("it holds no samples; check that the recorder wrote to it")
    return stream


def reader_for(path: Path, hints: Hints) -> Reader:
    name = path.name.lower()
    if has_raw_suffix(path) or (hints.sample_type and name.endswith(".sigmf-data")):
        return open_raw
    if is_touchstone(path):
        raise InputError("it is one sweep of a network analyser; list its echoes with 'profile'")
    if name.endswith((".xlsx", ".xls", ".ods")):
        raise InputError("it is a workbook; save the sheet as CSV")
    if name.endswith((".json", ".jsonl", ".ndjson")):
        raise InputError("it is JSON, and not samples; name the radar's recording")
    reader = next((r for suffixes, r in _BY_SUFFIX.items() if name.endswith(suffixes)), None)
    if reader is None and name.endswith((".gz", ".xz", ".bz2", ".zst", ".7z", ".rar")):
        raise InputError("it is compressed; unpack it first")
    if reader is None:
        with path.open("rb") as file:
            head = file.read(8)
        reader = next((r for magic, r in _BY_MAGIC.items() if head.startswith(magic)), None)
    if reader not in (None, open_archive) and hints.sample_type:
        raise InputError("--sample-type is for raw files, and this states its own; leave it out")
    return reader or (open_csv if not hints.sample_type and is_text(path) else open_raw)


def has_recording_suffix(path: Path) -> bool:
    return has_raw_suffix(path) or any(map(path.name.lower().endswith, _BY_SUFFIX))
