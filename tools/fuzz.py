"""Feeds our file readers mutated files, guided by coverage.

A finding is any error but a one-line InputError, a fault of our own code that only the catch-all
turned into one, or a Python warning. A hang, a crash or too much memory ends the run.

    ./run test --version  # Installs the readers' packages.
    ./run python -m pip install atheris
    ./run python tools/fuzz.py --seconds 600
    ./run python tools/fuzz.py matlab numpy

It exits 0 if it found nothing. Findings are saved in build/fuzz, beside a corpus from which the
next run goes on. libFuzzer saves a hang or a crash there too, with one byte in front that picks the
reader. hdf5 runs only when named, as it mostly tests libhdf5.
"""

import argparse
import logging
import os
import shutil
import sys
import tempfile
import time
import traceback
import warnings
from collections import Counter
from collections.abc import Callable
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import atheris
import fuzz_samples as samples
from gnuradio import gr  # noqa: F401 (It is not to be instrumented.)

with atheris.instrument_imports(include=["gnuradio.vitals"], enable_loader_override=False):
    from gnuradio.vitals.camera.calibration_curves import load_curve
    from gnuradio.vitals.camera.colour_traces import ColourFile
    from gnuradio.vitals.core.errors import InputError, blaming
    from gnuradio.vitals.evaluation.manifest import read_manifest
    from gnuradio.vitals.evaluation.references.formats import read_reference
    from gnuradio.vitals.frontends.calibration.array import load_array_calibration
    from gnuradio.vitals.frontends.calibration.iq import load_iq_calibration
    from gnuradio.vitals.frontends.calibration.range import load_range_calibration
    from gnuradio.vitals.recordings.formats import open_stream
    from gnuradio.vitals.recordings.measurement import read_measurement
    from gnuradio.vitals.recordings.opening import Sweeps, recording_of
    from gnuradio.vitals.recordings.stream import Hints
    from gnuradio.vitals.simulation.walkers.trc import read_trc

# Changing bytes at random would seldom spell these.
WORDS = "1e308 1e-320 9e99 99999999999999999999 nan inf -1 0 1j null true [] {} ## ../ 23:59:60"
CHUNKS = 8  # A gap of a day is valid, and long.
LIMITS = "-timeout=20", "-rss_limit_mb=2000", "-max_len=16384"
# What these raise about a damaged file is theirs to word.
LIBRARIES = "h5py", "pyxdf", "skrf", "soundfile", "wfdb", "zipfile", "tarfile", "csv", "lib/format"


def recording(path: Path) -> None:
    stream = open_stream(path, Hints())
    rate = None if stream.samp_rate else 10.0
    file = (
        Sweeps(path, stream, rate)
        if stream.axis
        else recording_of(path, stream, rate, None, None, None, all_antennas=True)
    )
    list(islice(file.chunks(), CHUNKS))


def reference(path: Path) -> None:
    read_reference(path, {}, None)


def colours(path: Path) -> None:
    list(islice(ColourFile(path).chunks(), CHUNKS))


def calibration(path: Path) -> None:
    kinds = {b"iq": load_iq_calibration, b"range": load_range_calibration, b"spo2": load_curve}
    data = path.read_bytes()
    next((load for kind, load in kinds.items() if kind in data), load_array_calibration)(path)


def motion_capture(path: Path) -> None:
    with blaming(path):
        read_trc(path)


class Target(NamedTuple):
    suffix: str
    read: Callable[[Path], Any]
    seeds: Callable[[], list[bytes]]


TARGETS = {
    "text": Target(".csv", recording, samples.tables),
    "raw": Target(".bin", recording, lambda: [samples.DATA]),
    "headers": Target(".dat", recording, samples.with_headers),
    "sigmf": Target(".sigmf-meta", recording, samples.sigmf),
    "archive": Target(".sigmf", recording, samples.archives),
    "numpy": Target(".npz", recording, samples.numpy_files),
    "matlab": Target(".mat", recording, samples.matlab_files),
    "sound": Target(".wav", recording, samples.sounds),
    "touchstone": Target(".s2p", read_measurement, samples.touchstones),
    "reference": Target(".txt", reference, samples.references),
    "records": Target(".jsonl", reference, samples.records),
    "truth": Target(".json", reference, samples.truths),
    "wfdb": Target(".hea", reference, samples.wfdb_headers),
    "annotations": Target(".atr", reference, samples.wfdb_annotations),
    "xdf": Target(".xdf", reference, samples.xdf_files),
    "manifest": Target(".csv", lambda path: read_manifest(path, ["offset"]), samples.manifests),
    "calibration": Target(".json", calibration, samples.calibrations),
    "colours": Target(".csv", colours, samples.colours),
    "trc": Target(".trc", motion_capture, samples.motion_captures),
    "hdf5": Target(".h5", recording, samples.hdf5_files),
}


def fault_in(target: Target, path: Path) -> tuple[str, str] | None:
    """Where it lies, and what it is."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", RuntimeWarning)
            target.read(path)
    except Exception as error:
        cause: BaseException = error
        while "cannot be read (" in str(cause) and cause.__cause__:
            cause = cause.__cause__
        frames = traceback.extract_tb(cause.__traceback__)
        is_theirs = any(
            name in frame.filename
            for frame in frames
            for name in LIBRARIES
            if "/vitals/" not in frame.filename
        )
        is_clear = isinstance(error, InputError) and "\n" not in str(error)
        if is_clear and (
            isinstance(cause, InputError) or (is_theirs and not isinstance(cause, Warning))
        ):
            return None
        ours = [frame for frame in frames if "/vitals/" in frame.filename][-1]
        return f"{Path(ours.filename).stem}-{ours.lineno}", repr(cause)[:200]
    finally:
        path.unlink()
    return None


class Run:
    """An input's first byte picks the target, and the rest is the file."""

    def __init__(self, names: list[str], seconds: float, output: Path, folder: Path) -> None:
        self._names, self._output, self._folder = names, output, folder
        self._end = time.monotonic() + seconds
        self._counts: Counter[str] = Counter()
        self._places: set[str] = set()
        for name in "x.sigmf-data", "x.dat":
            (folder / name).write_bytes(samples.DATA)

    def __call__(self, data: bytes) -> None:
        if time.monotonic() > self._end:
            self._finish()
        if not data or (name := list(TARGETS)[data[0] % len(TARGETS)]) not in self._names:
            return
        self._counts[name] += 1
        path = self._folder / f"x{TARGETS[name].suffix}"
        path.write_bytes(data[1:])
        if (fault := fault_in(TARGETS[name], path)) and fault[0] not in self._places:
            self._places.add(fault[0])
            (kept := self._output / f"{fault[0]}{path.suffix}").write_bytes(data[1:])
            print(f"finding: {kept}: {fault[1]}", flush=True)

    def _finish(self) -> None:
        print(", ".join(f"{name} {count}" for name, count in self._counts.most_common()))
        print(f"{self._counts.total()} files, {len(self._places)} findings", flush=True)
        shutil.rmtree(self._folder)
        os._exit(bool(self._places))  # libFuzzer never returns.


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "targets", nargs="*", help=f"of {', '.join(TARGETS)} (default: all but hdf5)"
    )
    parser.add_argument("--seconds", type=float, default=300, help="(default: 300)")
    parser.add_argument(
        "--output", type=Path, default=Path("build/fuzz"), help="for the corpus and findings"
    )
    args = parser.parse_args()
    if unknown := set(args.targets) - TARGETS.keys():
        parser.error(f"there is no target {unknown.pop()}")

    logging.disable()
    (corpus := args.output / "corpus").mkdir(parents=True, exist_ok=True)
    for number, (name, target) in enumerate(TARGETS.items()):
        for index, data in enumerate(target.seeds()):
            (corpus / f"{name}-{index}").write_bytes(bytes([number]) + data)
    names = args.targets or [name for name in TARGETS if name != "hdf5"]
    run = Run(names, args.seconds, args.output, Path(tempfile.mkdtemp()))
    (words := args.output / "words").write_text("".join(f'"{word}"\n' for word in WORDS.split()))
    places = str(corpus), f"-dict={words}", f"-artifact_prefix={args.output}/"
    atheris.Setup([sys.argv[0], *places, *LIMITS], run)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
