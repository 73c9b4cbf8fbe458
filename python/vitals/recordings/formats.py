"""The table of file formats, which picks the reader for a path.

tools/formats.py writes the list in docs/formats.md from it.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from ..core.errors import InputError, blaming
from ..core.files import check_file, first_bytes
from .containers import octave
from .readers import meta_sink, raw, sdriq, sigmf
from .readers.delimited_text import open_csv
from .readers.named_arrays import open_hdf5, open_matlab, open_numpy, open_octave
from .readers.sound import open_sound
from .readers.tdms import open_tdms
from .readers.touchstone import is_touchstone
from .stream import Hints, Stream
from .tables import workbook
from .tables.cells import is_text

Reader = Callable[[Path, Hints], Stream]
Test = Callable[[Path, Hints], bool]


@dataclass(frozen=True)
class Format:
    """A path is in a format if it passes the test, or else has one of the suffixes."""

    name: str
    read: Reader | str  # A string is the reason for refusing it.
    suffixes: str = ""  # In lower case, with spaces between.
    test: Test | None = None  # Of its content, its name, or a file beside it.
    known_by: str = ""  # What the test looks for, in the docs' words.
    needs_test: bool = False  # Other formats share its suffixes, which then only guide batch.
    has_sweeps: bool = False  # It can hold sweeps, chirps or range profiles.
    may_be_folder: bool = False  # The test and the reader are given folders as well as files.
    others: Callable[[Path], list[Path]] | None = None  # The rest of a file's recording.
    # What --sample-type does: it is refused, goes to the reader, or has the file read as raw.
    sample_type: Literal["refused", "used", "raw"] = "refused"

    def has_suffix(self, path: Path) -> bool:
        return path.name.lower().endswith(tuple(self.suffixes.split()))

    def fits(self, path: Path, hints: Hints) -> bool:
        if path.is_dir():
            return bool(self.may_be_folder and self.test and self.test(path, hints))
        if self.has_suffix(path) and not self.needs_test:
            return True
        return bool(self.test and path.is_file() and self.test(path, hints))


def starts_with(pattern: bytes) -> Test:
    """A test of a file's first bytes against a regular expression."""
    return lambda path, _: bool(re.match(pattern, first_bytes(path), re.DOTALL))


def _is_matlab_text(path: Path, _: Hints) -> bool:
    return path.suffix.lower() == ".mat" and bool(re.match(rb"[-+.\deE\s]{16}", first_bytes(path)))


RAW = Format("Raw samples", raw.open_raw, raw.SUFFIXES, others=raw.notes_of, sample_type="used")
_SOUND = rb"RIF[FX]|RF64|riff\x2e\x91|FORM....AIF|fLaC|OggS\0|ID3[\2-\4]|caff\0|\.snd\0"

# The first that fits wins, so a format that shares a suffix or a container stands before its owner.
FORMATS = (
    Format("SigMF", sigmf.open_pair, ".sigmf-meta", has_sweeps=True, others=sigmf.data_of),
    Format("SigMF", sigmf.open_pair, ".sigmf-data", has_sweeps=True, sample_type="raw"),
    Format(
        "SigMF",
        sigmf.open_archive,
        ".sigmf .sigmf.gz .sigmf.xz .sigmf.zip",
        has_sweeps=True,
        sample_type="used",
    ),
    Format(
        "File Meta Sink",
        meta_sink.open_meta_sink,
        ".dat .bin .raw .iq",
        meta_sink.is_meta_sink,
        "content, or a `.hdr` beside it",
        needs_test=True,
        others=meta_sink.other_half,
        sample_type="used",
    ),
    Format("SDRangel", sdriq.open_sdriq, ".sdriq", sdriq.is_sdriq, "content", sample_type="used"),
    RAW,
    replace(RAW, suffixes=".raw .s8", test=raw.is_named_by_a_recorder, needs_test=True),
    Format(
        "Touchstone",
        "it is one sweep of a network analyser; list its echoes with 'profile'",
        test=lambda path, _: is_touchstone(path),
        known_by="`.s2p` and the like, or `.ts`; only for `profile` and `calibrate`",
    ),
    Format("Excel", open_csv, " ".join(workbook.SUFFIXES)),
    Format("Workbook", "it is a workbook that we cannot read; save it as .xlsx", ".xls .xlsb .ods"),
    Format("LabVIEW", open_csv, ".lvm"),
    Format("LabVIEW", open_tdms, ".tdms", starts_with(b"TDSm"), "content"),
    Format("Octave", open_octave, test=starts_with(octave.SIGNATURE), known_by="content"),
    Format("MATLAB", open_csv, test=_is_matlab_text, known_by="text from `-ascii`"),
    Format(
        "JSON", "it is JSON, and not samples; name the radar's recording", ".json .jsonl .ndjson"
    ),
    Format("Compressed", "it is compressed; unpack it first", ".gz .xz .bz2 .zst .7z .rar"),
    Format("AAC", "it is compressed sound that we cannot decode; export it as WAV", ".m4a .aac"),
    Format("Sound", open_sound, test=starts_with(_SOUND), known_by="content"),
    replace(RAW, suffixes="", test=raw.is_misnamed),
    Format("Sound", open_sound, ".wav .wave .w64 .rf64 .flac .aif .aiff .ogg .mp3"),
    Format("HDF5", open_hdf5, ".h5 .hdf5 .hdf .he5", starts_with(b"\x89HDF"), "content"),
    Format("MATLAB", open_matlab, ".mat", starts_with(rb"MATLAB \d\.\d MAT-file"), "content"),
    Format(
        "NumPy",
        open_numpy,
        ".npy .npz",
        starts_with(b"\x93NUMPY|PK\3\4"),
        "content",
        has_sweeps=True,
    ),
    Format("Text", open_csv, ".csv .tsv .txt"),
    Format(
        "Text", open_csv, test=lambda path, _: is_text(path), known_by="content", sample_type="raw"
    ),
)


def format_of(path: Path, hints: Hints) -> Format:
    found = next((each for each in FORMATS if each.fits(path, hints)), RAW)
    return RAW if hints.sample_type and found.sample_type == "raw" else found


def open_stream(path: Path, hints: Hints) -> Stream:
    if not path.exists() and (meta := Path(f"{path}.sigmf-meta")).exists():
        path = meta
    with blaming(path):
        found = format_of(path, hints)
        if not (found.may_be_folder and path.is_dir()):
            check_file(path)
        if isinstance(found.read, str):
            raise InputError(found.read)
        if hints.sample_type and found.sample_type == "refused":
            raise InputError(
                "--sample-type is for raw files, and this states its own; leave it out"
            )
        if hints.wants_sweeps and not found.has_sweeps:
            raise InputError(
                "it is no file of sweeps; name a .npz file or a SigMF recording, or for profile "
                "and calibrate a Touchstone file, which ends like .s2p"
            )
        stream = found.read(path, hints)
        if not stream.n_samples:
            raise InputError("it holds no samples; check that the recorder wrote to it")
    return stream


def is_recording(path: Path) -> bool:
    """Whether a search of folders takes it: it fits a format, and is named as that one's are."""
    return any(
        callable(each.read) and (path.is_dir() or each.has_suffix(path)) and _fits(each, path)
        for each in FORMATS
    )


def parts_of(path: Path) -> list[Path]:
    """The files that a recording consists of."""
    if path.is_dir() and is_recording(path):
        return sorted(part for part in path.rglob("[!.]*") if part.is_file())
    others = next((each.others for each in FORMATS if each.others and _fits(each, path)), None)
    return [path, *(others(path) if others else ())]


def _fits(candidate: Format, path: Path) -> bool:
    try:
        return candidate.fits(path, Hints())
    except (OSError, ValueError):  # Opening it reports the damage.
        return False
