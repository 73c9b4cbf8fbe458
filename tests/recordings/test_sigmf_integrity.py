"""Samples that were changed or cut after they were recorded."""

import hashlib
import json
import tarfile
import tracemalloc

import numpy as np
import pytest
from gnuradio import vitals
from gnuradio.vitals.recordings.sigmf_writer import SigmfWriter
from support import refusal

DATA = np.exp(0.1j * np.arange(1000)).astype("<c8").tobytes()


def saved(folder, data, whole=DATA):
    digest = hashlib.sha512(whole).hexdigest().upper()
    top = {"core:datatype": "cf32_le", "core:sample_rate": 100, "core:sha512": digest}
    (folder / "a.sigmf-meta").write_text(json.dumps({"global": top}))
    (folder / "a.sigmf-data").write_bytes(data)
    with tarfile.open(folder / "a.sigmf", "w") as archive:
        for name in "a.sigmf-meta", "a.sigmf-data":
            archive.add(folder / name, name)


def n_samples(path):
    return sum(map(len, vitals.open_recording(path).chunks()))


@pytest.mark.parametrize("name", ["a.sigmf-meta", "a.sigmf"])
def test_a_stated_checksum_is_checked(tmp_path, name, caplog):
    saved(tmp_path, DATA)
    assert (n_samples(tmp_path / name), caplog.text) == (1000, "")

    for data in DATA[:-1] + b"\0", DATA[:-8], DATA + DATA[:8]:
        saved(tmp_path, data)
        assert "do not match its core:sha512" in refusal("analyze", tmp_path / name)


def test_a_file_that_is_plainly_cut_gives_what_it_holds(tmp_path, caplog):
    saved(tmp_path, DATA[:-3])

    assert n_samples(tmp_path / "a.sigmf-meta") == 999
    assert "core:sha512" in caplog.text


def test_the_check_takes_little_memory(tmp_path):
    saved(tmp_path, DATA * 2000, DATA * 2000)
    vitals.open_recording(tmp_path / "a.sigmf-meta")  # The imports do not count.
    tracemalloc.start()
    try:
        vitals.open_recording(tmp_path / "a.sigmf-meta")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()

    assert peak < 2000 * len(DATA) / 2


def test_a_cut_between_the_samples_of_our_own_recording_shows(tmp_path, caplog):
    writer = SigmfWriter(tmp_path / "a", 100, 1e9, 0)
    writer.write(np.frombuffer(DATA, "<c8"))
    writer.close()
    assert (n_samples(tmp_path / "a.sigmf-meta"), caplog.text) == (1000, "")

    (tmp_path / "a.sigmf-data").write_bytes(DATA[:-8])

    assert n_samples(tmp_path / "a.sigmf-meta") == 999
    assert "shorter than its metadata says" in caplog.text
