"""A file makes us run nothing, and open nothing outside its folder."""

import io
import os
import pickle
import tarfile
import zipfile

import h5py
import numpy as np
import pytest
from gnuradio import vitals
from gnuradio.vitals.recordings.formats import parts_of
from gnuradio.vitals.recordings.measurement import read_measurement
from input_support import SIGNAL, meta_text, recording, reference, sigmf, written


@pytest.fixture
def inside(tmp_path):
    """A folder, beside which lie sound files that must not be read."""
    written(tmp_path / "outside.dat", SIGNAL.tobytes())
    with h5py.File(tmp_path / "outside.h5", "w") as file:
        file["x"] = SIGNAL
    (tmp_path / "inside").mkdir()
    return tmp_path / "inside"


@pytest.mark.parametrize("name", ["../outside.dat", "{}/../outside.dat", "link.dat", ".."])
def test_sigmf_names_no_data_elsewhere(inside, name):
    (inside / "link.dat").symlink_to("../outside.dat")
    path = sigmf(inside, {"core:dataset": name.format(inside)})

    with pytest.raises(vitals.InputError, match="same folder"):
        recording(path)
    assert {part.resolve().parent for part in parts_of(path)} == {inside}


def test_a_user_may_link_the_data_to_another_disk(inside):
    (inside / "x.sigmf-data").symlink_to("../outside.dat")
    assert np.array_equal(recording(written(inside / "x.sigmf-meta", meta_text())), SIGNAL)


@pytest.mark.parametrize("kind", [tarfile.SYMTYPE, tarfile.LNKTYPE, tarfile.GNUTYPE_SPARSE])
def test_links_in_an_archive_are_not_followed(inside, kind):
    with tarfile.open(inside / "a.sigmf", "w", format=tarfile.GNU_FORMAT) as tar:
        tar.add(sigmf(inside), "x.sigmf-meta")
        entry = tarfile.TarInfo("x.sigmf-data")
        entry.type, entry.linkname = kind, str(inside.parent / "outside.dat")
        tar.addfile(entry)
    with pytest.raises(vitals.InputError, match="one whole SigMF recording"):
        recording(inside / "a.sigmf")


@pytest.mark.parametrize("name", ["a.sigmf", "a.sigmf.zip", "a.npz"])
def test_members_are_never_extracted(inside, monkeypatch, name):
    monkeypatch.chdir(inside)
    np.save(npy := io.BytesIO(), SIGNAL)
    members = {
        ".sigmf-meta": meta_text().encode(),
        ".sigmf-data": SIGNAL.tobytes(),
        ".npy": npy.getvalue(),
    }
    with (
        tarfile.open(name, "w")
        if name == "a.sigmf"
        else zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED) as archive
    ):
        for suffix, data in members.items():
            if name == "a.sigmf":
                entry = tarfile.TarInfo(f"../escaped{suffix}")
                entry.size = len(data)
                archive.addfile(entry, io.BytesIO(data))
            else:
                archive.writestr(f"../escaped{suffix}", data)
    before = set(inside.parent.rglob("*"))

    assert np.array_equal(recording(inside / name, rate=100), SIGNAL)
    assert set(inside.parent.rglob("*")) == before


@pytest.mark.parametrize("way", ["link", "storage", "virtual"])
def test_hdf5_reads_no_other_file(inside, way):
    other = str(inside.parent / "outside.h5")
    with h5py.File(inside / "x.h5", "w") as file:
        if way == "link":
            file["x"], file["alias"] = h5py.ExternalLink(other, "x"), h5py.SoftLink("/x")
        elif way == "storage":
            file.create_dataset(
                "x", (100,), "c8", external=[(inside.parent / "outside.dat", 0, 800)]
            )
        else:
            layout = h5py.VirtualLayout((100,), "c8")
            layout[:] = h5py.VirtualSource(other, "x", (100,))
            file.create_virtual_dataset("x", layout)
    with h5py.File(inside / "x.h5") as file:
        assert np.array_equal(file["x"], SIGNAL)  # The library would.

    with pytest.raises(vitals.InputError, match=r"x \(in another file\)"):
        recording(inside / "x.h5", rate=100)


def test_an_hdf5_group_may_hold_itself(inside):
    with h5py.File(inside / "x.h5", "w") as file:
        file["g/x"] = SIGNAL
        file["g/loop"], file["twin"] = file["g"], file["g/x"]
    assert np.array_equal(recording(inside / "x.h5", rate=100), SIGNAL)


@pytest.mark.parametrize(
    "header",
    [
        "x 1 25 400\n../outside.dat 16 200 12 0 0 0 0 resp\n",
        "x 1 25 400\n{}/../outside.dat 16 200 12 0 0 0 0 resp\n",
        "x 1 25 400\nlink.dat 16 200 12 0 0 0 0 resp\n",
        "x/1 1 25 400\npart 400\n",
    ],
)
def test_a_wfdb_header_names_no_signal_elsewhere(inside, header):
    (inside / "link.dat").symlink_to("../outside.dat")
    written(inside / "part.hea", "part 1 25 400\nlink.dat 16 200 12 0 0 0 0 resp\n")
    with pytest.raises(vitals.InputError, match="same folder"):
        reference(written(inside / "x.hea", header.format(inside)))


@pytest.mark.parametrize(
    "suffix", [".npy", ".npz", ".mat", ".h5", ".pkl", ".json", ".s2p", ".xdf", ".edf", ".atr"]
)
def test_no_reader_loads_a_pickle(tmp_path, suffix):
    class Maker:
        def __reduce__(self):
            return os.mkdir, (str(tmp_path / "made"),)

    np.save(npy := io.BytesIO(), np.array([Maker()]))
    for content in pickle.dumps(Maker()), npy.getvalue():
        for read in recording, reference, read_measurement, vitals.load_range_calibration:
            with pytest.raises(vitals.InputError):
                read(written(tmp_path / f"x{suffix}", content))
    assert not (tmp_path / "made").exists()
