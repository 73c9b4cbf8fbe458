"""What holds for every format."""

import shutil
import tracemalloc

import h5py
import numpy as np
import pytest
import soundfile
from gnuradio.vitals import open_recording
from reading_support import RATE, assert_same, complaint, pairs, samples, tone
from scipy.io import savemat
from support import readings, records_from, refusal, simulate, true_rate


def save(path, signal):
    match path.suffix:
        case ".cfile":
            signal.astype("<c8").tofile(path)
        case ".wav":
            soundfile.write(path, pairs(signal), int(RATE), "FLOAT")
        case ".csv":
            table = np.column_stack([np.arange(len(signal)) / RATE, pairs(signal)])
            np.savetxt(path, table, "%.7f", ",", header="time,I,Q")
        case ".mat":
            savemat(path, {"x": signal})
        case ".npy":
            np.save(path, signal)
        case ".npz":
            np.savez(path, x=signal)
        case ".h5":
            with h5py.File(path, "w") as file:
                file["x"] = signal
    return path


@pytest.mark.parametrize("suffix", [".cfile", ".wav", ".csv", ".mat", ".npy", ".npz", ".h5"])
def test_chunks_join_up_and_can_be_read_again(tmp_path, suffix):
    signal = tone(70_000)
    path = save(tmp_path / f"x{suffix}", signal)
    recording = open_recording(path, rate=None if suffix == ".csv" else RATE)

    chunks = list(recording.chunks())

    assert len(chunks) > 1
    assert_same(np.concatenate(chunks), signal)
    assert_same(next(recording.chunks()), chunks[0])
    assert recording.n_samples == pytest.approx(len(signal), rel=0.05)


@pytest.mark.parametrize("suffix", [".cfile", ".wav", ".npy", ".npz", ".h5"])
def test_a_long_file_is_never_in_memory_at_once(tmp_path, suffix):
    path = save(tmp_path / f"x{suffix}", np.ones(2_000_000, np.complex64))

    tracemalloc.start()
    n_read = sum(map(len, open_recording(path, rate=RATE).chunks()))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()

    assert n_read == 2_000_000
    assert peak < path.stat().st_size / 4


@pytest.mark.parametrize("suffix", [".wav", ".mat", ".npy", ".h5"])
def test_a_file_without_its_extension_is_known_by_its_first_bytes(tmp_path, suffix):
    shutil.copy(save(tmp_path / f"x{suffix}", tone()), tmp_path / "x.dat")
    assert_same(samples(tmp_path / "x.dat", rate=RATE), tone())


@pytest.mark.parametrize(
    "suffix", [".sigmf-meta", ".sigmf", ".wav", ".csv", ".mat", ".npy", ".h5", ".xlsx", ".bin"]
)
@pytest.mark.parametrize("size", [0, 4000])
def test_an_empty_or_foreign_file_is_refused_by_name(tmp_path, suffix, size):
    path = tmp_path / f"x{suffix}"
    path.write_bytes(np.random.default_rng(0).bytes(size))
    message = complaint(path, rate=RATE)
    assert message.startswith(f"{path}: ")
    assert "; " in message


def test_what_is_no_file_is_refused(tmp_path):
    assert "No such file" in complaint(tmp_path / "gone.wav")
    assert "name a file" in complaint(tmp_path)


@pytest.mark.parametrize("rate", [0, -100, 1, np.nan])
def test_an_impossible_rate_is_refused(tmp_path, rate):
    assert "--rate must be" in complaint(save(tmp_path / "x.npy", tone()), rate=rate)


def test_the_command_reads_breathing_from_a_foreign_file(tmp_path):
    signal, truth = simulate(45, samp_rate=RATE)

    last = readings(records_from("analyze", save(tmp_path / "x.csv", signal)))[-1]

    expected = true_rate(truth["breaths"], last["t"], 30)
    assert last["breath_rate_bpm"] == pytest.approx(expected, abs=1)


def test_damage_that_shows_only_while_running_is_still_bad_input(tmp_path):
    path = save(tmp_path / "x.csv", tone(6000))
    path.write_text(path.read_text().replace("\n55.0000000,", "\n54.5000000,"))
    assert "jumps from 54.99 to 54.5" in refusal("analyze", path)
