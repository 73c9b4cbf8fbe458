"""What a row of the table of formats can say, and that batch follows it."""

from gnuradio.vitals.cli.batch.files import FILE_OPTIONS, find_recordings, fingerprint
from gnuradio.vitals.recordings import formats
from gnuradio.vitals.recordings.readers.raw import open_raw
from reading_support import RATE, assert_same, samples, tone

SETTINGS = dict.fromkeys([*FILE_OPTIONS, "sample_type"])


def test_batch_takes_each_recording_once_and_no_other_file(tmp_path):
    recordings = ["a.cfile", "b.C16", "c.wav", "gqrx_20240305_142011_5800000000_500_fc.raw"]
    for name in *recordings, "b.TXT", "other.dat", "other.raw", "notes.json", "sweep.s2p":
        (tmp_path / name).write_text("sample_rate=500\n")
    assert [path.name for path in find_recordings([str(tmp_path)], SETTINGS)] == recordings


def test_a_folder_can_be_one_recording(tmp_path, monkeypatch):
    kit = formats.Format(
        "Kit",
        lambda path, hints: open_raw(path / "samples.cfile", hints),
        test=lambda path, _: (path / "kit.ini").exists(),
        may_be_folder=True,
    )
    monkeypatch.setattr(formats, "FORMATS", (kit, *formats.FORMATS))
    (folder := tmp_path / "rest").mkdir()
    tone().astype("<c8").tofile(folder / "samples.cfile")
    (folder / "kit.ini").write_text("a")
    before = fingerprint(folder, SETTINGS)
    (folder / "kit.ini").write_text("b")

    assert_same(samples(folder, rate=RATE), tone())
    assert find_recordings([str(tmp_path), str(folder)], SETTINGS) == [folder]
    assert fingerprint(folder, SETTINGS) != before
