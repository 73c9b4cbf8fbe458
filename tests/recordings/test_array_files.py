"""MATLAB, HDF5 and NumPy files."""

import contextlib
import io
import zipfile
from types import SimpleNamespace

import h5py
import numpy as np
import pytest
from gnuradio.vitals import InputError, open_recording, open_sweeps
from reading_support import RATE, assert_same, complaint, cut_short, pairs, samples, tone
from scipy.io import savemat

X, TIME = tone(), np.arange(500) / RATE
NOISY = np.random.default_rng(0).uniform(-1, 1, 10_000).view(complex)  # It does not compress.


def save_hdf5(path, variables):
    with h5py.File(path, "w") as file:
        file.update(variables)


def save_matlab_7_3(path, variables):
    """HDF5 behind a 512-byte header, with 2-D transposed arrays and real and imag fields."""
    with h5py.File(path, "w", userblock_size=512) as file:
        for name, value in variables.items():
            array = np.atleast_2d(value).T
            if np.iscomplexobj(array):
                array = np.rec.fromarrays([array.real, array.imag], names="real,imag")
            file.create_dataset(name, data=array).attrs["MATLAB_class"] = np.bytes_("double")
    with path.open("r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


WRITERS = {
    "v4.mat": lambda path, variables: savemat(path, variables, format="4"),
    "v7.mat": lambda path, variables: savemat(path, variables, do_compression=True),
    "v73.mat": save_matlab_7_3,
    "x.h5": save_hdf5,
    "x.npz": lambda path, variables: np.savez_compressed(path, **variables),
}


@pytest.fixture(params=WRITERS)
def saved(request, tmp_path):
    def save(**variables):
        WRITERS[request.param](tmp_path / request.param, variables)
        return tmp_path / request.param

    return save


@pytest.mark.parametrize(
    "variables",
    [
        {"x": X, "fs": RATE},
        {"radar_I": X.real, "radar_Q": X.imag, "ecg": TIME**2, "fs_radar": RATE, "fs_ecg": 2e3},
        {"data": pairs(X), "sample_rate": RATE},
        {"data": pairs(X).T, "Fs": RATE},
        {"x": X, "time_ms": 1e3 * TIME},
        {"x": X, "Tinterval": np.float32(0.01), "Tstart": 3.0},
        {"x": X, "Ts": 0.01, "dt_ecg": 0.002},
        {"x": X, "dt_ms": 10},
        {"m": np.column_stack([TIME, pairs(X)])},
        {"m": np.column_stack([TIME, X])},
    ],
    ids=["complex", "named", "columns", "rows", "times", "Pico", "Ts", "dt", "t,I,Q", "t,IQ"],
)
def test_the_signal_and_its_rate_are_found(saved, variables):
    path = saved(**variables, fc=24e9)
    recording = open_recording(path)
    assert (recording.samp_rate, recording.carrier_hz) == (RATE, 24e9)
    assert_same(samples(path), X)


def test_a_missing_rate_lists_the_variables(saved):
    message = complaint(saved(echo=X, fs_ecg=500.0))
    assert all(word in message for word in ("echo (", "500", "fs_ecg", "--rate"))


def test_two_unnamed_signals_are_not_guessed(saved):
    path = saved(a=X.imag, b=X.real, fs=RATE)
    assert all(word in complaint(path) for word in ("a (", "b (", "--iq"))
    assert "'c' was not found" in complaint(path, iq="a,c")
    assert_same(samples(path, iq="b,a"), X)


def test_columns_of_a_wide_matrix_must_be_named(saved):
    path = saved(m=np.hstack([pairs(X), pairs(-X)]), fs=RATE)
    assert "use --iq m " in complaint(path)
    assert_same(samples(path, iq="m"), X)
    assert_same(samples(path, iq="m:3,m:4"), -X)


def test_a_column_of_times_is_not_taken_for_i(saved):
    path = saved(m=np.column_stack([TIME, X.real]), fs=RATE)
    assert "rises like a time" in complaint(path)
    assert_same(samples(path, iq="m:2"), X.real)


def test_complex_columns_are_channels(saved):
    path = saved(x=X[:, None] * [1, 1j, -1], fs=RATE)
    assert_same(samples(path, channel=1), 1j * X)


def test_i_and_q_of_different_lengths_are_refused(saved):
    assert "differ in length" in complaint(saved(i=X.real, q=X.imag[:-1], fs=RATE))


@pytest.mark.parametrize(
    "variables",
    [{"x": NOISY}, {"i": NOISY.real, "q": NOISY.imag}, {"m": pairs(NOISY)}, {"m": pairs(NOISY).T}],
    ids=["complex", "named", "columns", "rows"],
)
def test_a_cut_container_gives_what_it_holds(saved, caplog, variables):
    path = saved(fs=RATE, **variables)
    cut_short(path, 0.8)

    got = samples(path, rate=RATE)

    # Where all of I comes first, the last fifth of the file is two fifths of Q.
    assert 0.55 < len(got) / len(NOISY) < 0.82
    assert_same(got, NOISY[: len(got)])
    assert ["cut short" in message for message in caplog.messages] == [True]


def test_no_cut_gives_a_wrong_value(saved):
    path = saved(fs=RATE, i=X.real[:40], q=X.imag[:40])
    whole, lengths = path.read_bytes(), set()
    for size in range(len(whole) - 1, 0, -len(whole) // 90):
        path.with_stem("cut").unlink(missing_ok=True)
        path.with_stem("cut").write_bytes(whole[:size])
        with contextlib.suppress(InputError):
            recording = open_recording(path.with_stem("cut"))
            got = np.concatenate(list(recording.chunks()))
            assert_same(got, X[: len(got)])
            assert recording.samp_rate == RATE
            lengths.add(len(got))
    assert len(lengths) > 2


def test_a_container_that_lost_all_of_q_says_so(saved):
    path = saved(fs=RATE, i=NOISY.real, q=NOISY.imag)
    cut_short(path, 0.4)
    assert "cut short" in complaint(path, rate=RATE)


def test_chunks_that_a_cut_took_from_the_middle_are_lost_samples(tmp_path):
    with h5py.File(tmp_path / "x.h5", "w") as file:
        data = file.create_dataset("x", NOISY.shape, complex, chunks=(500,))
        for at in 0, *range(1000, 5000, 500), 500:
            data.id.write_direct_chunk((at,), NOISY[at : at + 500].tobytes())
    cut_short(tmp_path / "x.h5", 0.95)
    expected = np.where(np.arange(5000) // 500 == 1, np.nan, NOISY)
    assert_same(samples(tmp_path / "x.h5", rate=RATE), expected)


def test_a_cut_hdf5_file_gives_its_whole_chunks(tmp_path, caplog):
    with h5py.File(tmp_path / "x.h5", "w") as file:
        file.create_dataset("x", data=NOISY, chunks=(500,), compression="gzip").attrs["fs"] = RATE
    cut_short(tmp_path / "x.h5", 0.55)
    assert_same(samples(tmp_path / "x.h5"), NOISY[:2500])
    assert "cut short" in caplog.text


@pytest.mark.parametrize("method", [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED])
@pytest.mark.parametrize("is_piped", [False, True])
def test_an_npz_whose_writer_was_killed_is_read(tmp_path, method, is_piped):
    file = io.BytesIO()
    target = SimpleNamespace(write=file.write, flush=file.flush) if is_piped else file
    with zipfile.ZipFile(target, "w", method) as archive:
        for name, value in ("fs", RATE), ("x", NOISY):
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.save(member, value)
                (tmp_path / "x.npz").write_bytes(file.getvalue()[:40_000])

    got = samples(tmp_path / "x.npz")

    assert len(got) > 2400
    assert_same(got, NOISY[: len(got)])


@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
def test_a_spoiled_npz_is_refused(tmp_path, save):
    save(tmp_path / "x.npz", x=NOISY, fs=RATE)
    data = bytearray((tmp_path / "x.npz").read_bytes())
    data[5000] ^= 1
    (tmp_path / "x.npz").write_bytes(data)
    assert "damaged" in complaint(tmp_path / "x.npz")


def test_cut_sweeps_give_their_whole_frames(tmp_path, caplog):
    frames, freqs = NOISY.reshape(-1, 2, 5), 3e9 + 1e7 * np.arange(5)
    np.savez(tmp_path / "a.npz", freqs_hz=freqs, frame_rate_hz=20, sweeps=frames)
    np.savez(tmp_path / "b.npz", sweeps=frames, freqs_hz=freqs, frame_rate_hz=20)
    for name in "a.npz", "b.npz":
        cut_short(tmp_path / name, 0.5)

    got = np.concatenate(list(open_sweeps(tmp_path / "a.npz").chunks()))

    assert 245 <= len(got) <= 250
    assert_same(got, frames[: len(got)])
    assert "cut short" in caplog.text
    assert "cut short, and it holds sweeps; save sweeps with freqs_hz" in complaint(
        tmp_path / "b.npz"
    )


@pytest.mark.parametrize("kind", ["i1", "u1", "i2", "u2", "i4", "u4", "i8", "u8", "f4", "f8"])
def test_matlab_numbers_of_every_type_are_read(tmp_path, kind):
    counts = np.round(50 * pairs(X) + 50).astype(kind)
    savemat(tmp_path / "x.mat", {"m": counts, "fs": np.array(RATE, kind)})
    assert_same(samples(tmp_path / "x.mat"), counts[:, 0] + 1j * counts[:, 1])


def test_matlab_structs_are_searched(tmp_path):
    savemat(tmp_path / "x.mat", {"radar": {"iq": X, "fs": RATE}, "ecg": {"fs": 500}, "who": "A"})
    assert open_recording(tmp_path / "x.mat").samp_rate == RATE
    assert_same(samples(tmp_path / "x.mat", iq="radar.iq"), X)


def test_hdf5_groups_and_attributes_are_searched(tmp_path):
    with h5py.File(tmp_path / "x.h5", "w") as file:
        file["radar/adc"] = np.round(2000 * pairs(X) + 2048).astype("u2")
        file["radar/adc"].attrs.update(sample_rate=RATE, unit="counts")
    assert open_recording(tmp_path / "x.h5").samp_rate == RATE
    assert_same(samples(tmp_path / "x.h5"), 2000 * X + 2048 + 2048j, 1)


@pytest.mark.parametrize(
    "array",
    [X, X.astype(">c8"), pairs(X), pairs(X).T, np.rec.fromarrays(pairs(X).T, names="I,Q")],
    ids=["complex", "big-endian", "columns", "fortran", "fields"],
)
def test_a_cut_npy_file_gives_what_it_holds(tmp_path, caplog, array):
    np.save(tmp_path / "x.npy", array)
    assert_same(samples(tmp_path / "x.npy", rate=RATE), X)

    cut_short(tmp_path / "x.npy", 0.5)
    got = samples(tmp_path / "x.npy", rate=RATE)

    assert 235 < len(got) < 250
    assert_same(got, X[: len(got)])
    assert "cut short" in caplog.text


def test_a_cut_npy_file_that_lost_q_is_refused(tmp_path):
    np.save(tmp_path / "x.npy", np.array([X.real, X.imag]))
    cut_short(tmp_path / "x.npy", 0.4)
    assert "lacks whole columns" in complaint(tmp_path / "x.npy", rate=RATE)


def test_pickles_are_left_unread(tmp_path):
    np.savez(tmp_path / "x.npz", settings={"fs": RATE}, x=X)
    assert "it holds x (500 complex); give --rate" in complaint(tmp_path / "x.npz")
