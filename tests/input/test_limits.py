"""Each limit of docs/formats.md. The files are small: what they claim, or unpack to, is not."""

import gzip
import io
import json
import os
import struct
import tarfile
import tracemalloc
import zipfile

import h5py
import numpy as np
import pytest
import soundfile
from gnuradio import vitals
from gnuradio.vitals.camera.colour_traces import ColourFile
from gnuradio.vitals.cli.config import with_config
from gnuradio.vitals.core import files
from gnuradio.vitals.evaluation.manifest import read_manifest
from gnuradio.vitals.evaluation.references.formats import read_reference
from gnuradio.vitals.recordings.measurement import read_measurement
from gnuradio.vitals.recordings.readers import touchstone
from gnuradio.vitals.simulation.walkers.trc import read_trc
from input_support import SIGNAL, recording, reference, sigmf, written
from scipy.io import savemat

FREQS = 3e9 + 1e6 * np.arange(8)


def refused(read, path, words):
    """Before anything large is allocated."""
    tracemalloc.start()
    try:
        with pytest.raises(vitals.InputError, match=words):
            read(path)
        assert tracemalloc.get_traced_memory()[1] < 30e6
    finally:
        tracemalloc.stop()


def hollow(path, head, size):
    """A file that takes no room on the disk."""
    os.truncate(written(path, head), size)
    return path


def npy_header(shape):
    header = {"descr": "<c8", "fortran_order": False, "shape": shape}
    np.lib.format.write_array_header_1_0(file := io.BytesIO(), header)
    return file.getvalue()


@pytest.fixture
def low_allowance(monkeypatch):
    """The same bombs, in a hundredth of the time."""
    monkeypatch.setattr(files, "_FREE_BYTES", 10**5)


def test_a_raw_file_of_many_gigabytes_opens(tmp_path):
    opened = vitals.open_recording(hollow(tmp_path / "x.cs16", b"", 40 * 10**9), rate=61.44e6)
    assert opened.n_samples == 10**10
    assert not next(opened.chunks()).any()


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"core:sample_rate": 4}, "5 to 1e10"),
        ({"core:sample_rate": 2e10}, "5 to 1e10"),
        ({"core:num_channels": 17}, "may have 16"),
        ({"core:num_channels": 4097}, "1 to 4096"),
    ],
)
def test_rates_and_channels(tmp_path, fields, words):
    refused(recording, sigmf(tmp_path, fields), words)


@pytest.mark.parametrize(
    ("shape", "rate", "words"),
    [
        ((1, 4097), 20, "4 to 4096"),
        ((1, 3), 20, "4 to 4096"),
        ((1, 65, 8), 20, "1 to 64"),
        ((1, 8), 10_001, "1 to 10000"),
        ((1, 8), 0.5, "1 to 10000"),
        ((1, 4096), 1000, "values a second"),
    ],
)
def test_steps_channels_and_frame_rates(tmp_path, shape, rate, words):
    def analyse(path):
        sweeps = vitals.open_sweeps(path)
        vitals.analyze_sweeps(next(sweeps.chunks()), rate, freqs_hz=sweeps.format.freqs_hz)

    freqs, frames = 3e9 + 1e6 * np.arange(shape[-1]), np.ones(shape, "c8")
    np.savez(tmp_path / "x.npz", sweeps=frames, freqs_hz=freqs, frame_rate_hz=rate)
    refused(analyse, tmp_path / "x.npz", words)


@pytest.mark.parametrize("shape", [(10**16,), (10**9, 10**9), (-5,), (1,) * 40])
def test_an_impossible_shape(tmp_path, shape):
    refused(recording, written(tmp_path / "x.npy", npy_header(shape)), "claims an array")


def test_an_array_is_as_long_as_its_file_whatever_it_claims(tmp_path):
    savemat(mat := tmp_path / "x.mat", {"x": SIGNAL})
    mat.write_bytes(
        mat.read_bytes().replace(struct.pack("<2i", 1, 100), struct.pack("<2i", 1, 2**30))
    )
    npy = written(tmp_path / "x.npy", npy_header((10**14,)) + SIGNAL.tobytes())
    with h5py.File(hdf5 := tmp_path / "x.h5", "w") as file:
        file.create_dataset("x", (10**14,), "c8", chunks=(100,))[:100] = SIGNAL

    for path in mat, npy, hdf5:
        assert np.array_equal(recording(path, rate=100), SIGNAL)


def test_an_array_with_more_columns_is_no_signal(tmp_path):
    np.save(tmp_path / "x.npy", np.ones((300, 257), "c8"))
    refused(recording, tmp_path / "x.npy", r"300 x 257")


def test_a_zip_that_announces_a_bomb(tmp_path):
    with zipfile.ZipFile(tmp_path / "x.npz", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("x.npy", npy_header((10**8,)))
        archive.filelist[0].file_size = 10**9
    refused(recording, tmp_path / "x.npz", "unpacks to over 100 times")


def test_a_zip_that_hides_a_bomb(tmp_path):
    with zipfile.ZipFile(tmp_path / "x.npz", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("x.npy", npy_header((10**8,)) + bytes(10**6))
        archive.filelist[0].file_size = 1000
    refused(recording, tmp_path / "x.npz", "damaged")


@pytest.mark.parametrize(
    "name", ["x.npz", "cut.npz", "x.mat", "x.h5", "x.sigmf.gz", "x.sigmf.xz", "x.flac", "x.xdfz"]
)
def test_a_bomb(tmp_path, low_allowance, name):
    path, zeros = tmp_path / name, np.zeros(400_000, "c8")
    if name.endswith(".npz"):
        np.savez_compressed(path, x=zeros)
        os.truncate(path, path.stat().st_size - 100 * (name == "cut.npz"))
    elif name == "x.mat":
        savemat(path, {"x": zeros}, do_compression=True)
    elif name == "x.h5":
        with h5py.File(path, "w") as file:
            file.create_dataset("x", data=zeros, chunks=zeros.shape, compression="gzip")
    elif name == "x.flac":
        soundfile.write(path, np.zeros((400_000, 2)), 8000)
    elif name == "x.xdfz":
        path.write_bytes(gzip.compress(b"XDF:" + zeros.tobytes()))
    else:
        with tarfile.open(path, f"w:{name[-2:]}", **({"preset": 0} if "xz" in name else {})) as tar:
            tar.add(hollow(tmp_path / "zeros", b"", zeros.nbytes), "x.sigmf-data")
    refused(reference if name == "x.xdfz" else recording, path, "unpacks to over 100 times")


def test_a_vast_hdf5_chunk(tmp_path):
    with h5py.File(tmp_path / "x.h5", "w") as file:
        file.create_dataset("x", (10**8,), "c8", chunks=(10**8,), compression="gzip")
    refused(recording, tmp_path / "x.h5", "chunks of over 256 MB")


def test_a_vast_tar_header(tmp_path):
    entry = tarfile.TarInfo("x")
    entry.type, entry.size = tarfile.XHDTYPE, 2**32
    refused(recording, written(tmp_path / "x.sigmf", entry.tobuf()), "header claims")


@pytest.mark.parametrize("suffix", [".npz", ".mat", ".h5", ".sigmf"])
def test_too_many_entries(tmp_path, monkeypatch, suffix):
    monkeypatch.setattr(files, "MAX_ENTRIES", 5)
    path, arrays = tmp_path / f"x{suffix}", dict.fromkeys("abcdef", 1.0)
    if suffix == ".h5":
        with h5py.File(path, "w") as file:
            file.update(arrays)
    elif suffix == ".sigmf":
        path.write_bytes(6 * tarfile.TarInfo("x").tobuf())
    else:
        savemat(path, arrays) if suffix == ".mat" else np.savez(path, **arrays)
    refused(recording, path, "over 5 entries")


def test_gaps_that_dwarf_the_samples(tmp_path):
    def gap(n_lost, rate):
        captures = [
            {"core:global_index": 0},
            {"core:sample_start": 50, "core:global_index": n_lost},
        ]
        return sigmf(tmp_path, {"core:sample_rate": rate}, captures)

    assert vitals.open_recording(gap(250 * 80_000, 250)).n_samples == 250 * 80_000 + 50
    refused(recording, gap(250 * 90_000, 250), "more than a day")
    refused(recording, gap(10**12, 1e8), "1e.12 samples lost")
    rows = "".join(f"{n / 100 + 8e4 * max(0, n - 90)},0.{n % 7},0.{n % 3}\n" for n in range(100))
    refused(recording, written(tmp_path / "x.csv", "t,I,Q\n" + rows), "samples lost")


def test_long_lines_and_wide_tables(tmp_path):
    refused(recording, hollow(tmp_path / "x.csv", b"I,Q " * 100, 10**10), "line of over")
    refused(reference, hollow(tmp_path / "x.jsonl", b"{   " * 100, 10**10), "line of over")
    refused(recording, written(tmp_path / "y.csv", ("0.5," * 1025 + "\n") * 17), "may have 1024")


@pytest.mark.parametrize(
    ("name", "read", "size"),
    [
        ("x.sigmf-meta", recording, 10**8),
        ("x.truth.json", reference, 10**8),
        ("x.hea", reference, 10**8),
        ("x.atr", reference, 10**8),
        ("x.s2p", read_measurement, 10**8),
        ("x.json", vitals.load_iq_calibration, 10**8),
        ("x.trc", read_trc, 64 * 2**20),
        ("x.csv", lambda path: read_manifest(path, ()), 2 * 10**7),
        ("x.toml", lambda path: with_config(path, lambda _: None), 65536),
    ],
)
def test_a_text_too_large_to_parse(tmp_path, name, read, size):
    refused(read, hollow(tmp_path / name, b"{" * 300, size + 1), r"\d+ [kM]B")


def test_deeply_nested_json(tmp_path):
    refused(recording, written(tmp_path / "x.sigmf-meta", "[" * 10**5), "nested too deeply")


def test_ports_and_frequencies(tmp_path, monkeypatch):
    text = "# Hz S RI R 50\n" + "".join(f"{f} 1 0\n" for f in FREQS)
    refused(read_measurement, written(tmp_path / "x.s65p", text), "ports must be from 1 to 64")
    keys = "[Version] 2.0\n[Number of Ports] 100000\n[Network Data]\n"
    refused(read_measurement, written(tmp_path / "x.ts", keys + text), "ports must be")
    monkeypatch.setattr(touchstone, "_MAX_FREQUENCIES", 7)
    refused(read_measurement, written(tmp_path / "x.s1p", text), "number of frequencies")


@pytest.mark.parametrize("rate", [3, 501])
def test_the_frame_rate_of_a_trace(tmp_path, rate):
    rows = "".join(f"{n / rate},{n % 7}.5\n" for n in range(50))
    refused(ColourFile, written(tmp_path / "x.csv", "time_s,G\n" + rows), "4 to 500")


def test_a_reference_too_long_or_too_fast(tmp_path):
    truth = json.dumps({"duration": 3e6, "subjects": []})
    refused(reference, written(tmp_path / "x.json", truth), "31 days")
    refused(reference, written(tmp_path / "x.jsonl", '{"type": "reading", "t": 2e8}'), "0 to 1e.08")
    refused(reference, written(tmp_path / "x.txt", "1\n2\n3\n4\n5.5\n3e6\n"), "31 days")
    rows = "".join(f"{n * 1e-9},0.{n % 7}\n" for n in range(50))
    refused(reference, written(tmp_path / "x.csv", f"t,ecg\n{rows}9000,0\n"), "to 1e5 are needed")
    refused(lambda path: read_reference(path, {}, 2e5), tmp_path / "x.csv", "--ref-rate must be")


@pytest.mark.parametrize(
    "header",
    [
        "x 1 250 9000000000\nx.dat 508\n",
        "x 1 250 8\nx.dat 16:9000000000\n",
        "x/1 1 250\n~ 9000000000\n",
    ],
    ids=["length", "skew", "gap"],
)
def test_a_reference_too_large_to_load(tmp_path, header):
    import wfdb  # noqa: F401 (Its import is not the file's memory.)

    written(tmp_path / "x.dat", bytes(16))
    refused(reference, written(tmp_path / "x.hea", header), "a reference may have 5e.08")


@pytest.mark.parametrize("name", ["x.csv", "x.jsonl", "x.json", "x.edf", "x.s2p"])
def test_a_pipe_is_not_waited_for(tmp_path, name):
    os.mkfifo(tmp_path / name)
    for read in reference, read_measurement, vitals.load_iq_calibration, recording:
        refused(read, tmp_path / name, "a pipe")
