import json
import tarfile
import zipfile

import numpy as np
import pytest
import sigmf
from gnuradio.vitals import open_recording
from gnuradio.vitals.recordings.sigmf_writer import SigmfWriter
from reading_support import RATE, assert_same, complaint, cut_short, pairs, samples, tone

PARTS = [
    f"{p}_{order}" for p in ("f32", "f64", "i16", "i32", "u16", "u32") for order in ("le", "be")
]
DATATYPES = [kind + part for kind in "cr" for part in (*PARTS, "i8", "u8")]


def write(folder, data, datatype="cf32_le", top=None, captures=None, notes=()):
    """A recording by the sigmf package. Returns its metadata's path, and its object."""
    data_path, meta_path = folder / "x.sigmf-data", folder / "x.sigmf-meta"
    data_path.write_bytes(data.tobytes())
    info = {"core:datatype": datatype, "core:sample_rate": RATE, **(top or {})}
    peer = sigmf.SigMFFile(data_file=str(data_path), global_info=info)
    for start, fields in (captures or {0: {}}).items():
        peer.add_capture(start, metadata=fields)
    for start, label in notes:
        peer.add_annotation(start, 1, metadata={"core:label": label})
    meta_path.write_text(peer.dumps())
    return meta_path, peer


def edit(path, change):
    meta = json.loads(path.read_text())
    change(meta)
    path.write_text(json.dumps(meta))


@pytest.fixture
def plain(tmp_path):
    return write(tmp_path, tone().astype("<c8"))[0]


def test_a_centre_frequency_of_nan_is_unknown(plain):
    edit(plain, lambda meta: meta["captures"][0].update({"core:frequency": float("nan")}))
    assert open_recording(plain).carrier_hz == 0


@pytest.mark.parametrize("datatype", DATATYPES)
def test_every_sample_type_has_full_scale_one(tmp_path, datatype):
    part, _, order = datatype[1:].partition("_")
    kind, bits = part[0], int(part[1:])
    signal = tone() if datatype[0] == "c" else tone().real
    values, half = pairs(signal) if datatype[0] == "c" else signal, 2.0 ** (bits - 1)
    if kind != "f":
        values = np.round(values * half) + (half if kind == "u" else 0)
    stored = values.astype(f"{'>' if order == 'be' else '<'}{kind}{bits // 8}")
    path, _ = write(tmp_path, stored, datatype)

    got = samples(path)

    assert_same(got, signal, max(1 / half, 1e-6))
    assert got.dtype == (np.complex64 if datatype[0] == "c" else np.float32)


@pytest.mark.parametrize(("datatype", "dtype"), [("ci16_le", "<i2"), ("cu8", "u1")])
def test_integers_are_scaled_as_the_sigmf_package_scales_them(tmp_path, datatype, dtype):
    path, peer = write(tmp_path, np.arange(256).astype(dtype), datatype)
    assert_same(samples(path), peer.read_samples())


@pytest.mark.parametrize("name", ["x.sigmf-meta", "x.sigmf-data", "x"])
def test_metadata_makes_options_needless(tmp_path, name):
    capture = {"core:frequency": 5.8e9, "core:datetime": "2024-03-05T14:00:00.25Z"}
    write(tmp_path, tone().astype("<c8"), captures={0: capture}, notes=[(250, "sync")])
    edit(tmp_path / "x.sigmf-meta", lambda meta: meta["global"].update({"vitals:if_freq": -20}))

    recording = open_recording(tmp_path / name)

    assert (recording.samp_rate, recording.carrier_hz, recording.if_freq) == (RATE, 5.8e9, -20)
    assert (recording.n_samples, recording.n_channels, recording.is_real) == (500, 1, False)
    assert recording.start_utc == "2024-03-05T14:00:00.250000Z"
    assert recording.markers == [(2.5, "sync")]


def test_options_override_the_metadata(plain, caplog):
    recording = open_recording(plain, rate=200, carrier=24e9, if_freq=10)
    assert (recording.samp_rate, recording.carrier_hz, recording.if_freq) == (200, 24e9, 10)
    assert "says 100 samples a second" in caplog.text


def test_each_channel_of_an_array_can_be_read(tmp_path, caplog):
    array = tone()[:, None] * [1, 1j, -1]
    path, _ = write(tmp_path, array.astype("<c8"), top={"core:num_channels": 3})

    for channel in range(3):
        assert_same(samples(path, channel=channel), array[:, channel])
    assert not caplog.text
    assert open_recording(path).n_channels == 3
    assert "--channel" in caplog.text
    assert "--channel must be from 0 to 2" in complaint(path, channel=3)


def test_two_real_channels_can_be_i_and_q(tmp_path):
    path, _ = write(tmp_path, pairs(tone()).astype("<f4"), "rf32_le", {"core:num_channels": 2})
    assert_same(samples(path, iq="1,2"), tone())


@pytest.mark.parametrize("compression", [None, "gz", "xz", "zip"])
def test_archives_are_read_in_place(tmp_path, compression):
    _, peer = write(tmp_path, tone().astype("<c8"))
    folder = tmp_path / "archives"
    folder.mkdir()
    path = folder / ".".join(filter(None, ("a.sigmf", compression)))
    peer.archive(str(path), compression=compression)

    assert_same(samples(path), tone())
    assert list(folder.iterdir()) == [path]


@pytest.mark.parametrize(("mode", "name"), [("w", "a.sigmf"), ("w:gz", "a.sigmf.gz")])
def test_a_cut_archive_gives_what_it_holds(tmp_path, caplog, mode, name):
    noise = np.random.default_rng(0).standard_normal(40000).astype("<f4").view("<c8")
    meta, _ = write(tmp_path, noise)
    with tarfile.open(tmp_path / name, mode) as tar:
        for member in (meta, meta.with_suffix(".sigmf-data")):
            tar.add(member, f"a/{member.name}")
    cut_short(tmp_path / name, 0.5)

    got = samples(tmp_path / name)

    assert 7000 < len(got) < 11000
    assert_same(got, noise[: len(got)])
    assert "cut short" in caplog.text


@pytest.mark.parametrize("method", [zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED])
def test_a_cut_zip_gives_what_it_holds(tmp_path, caplog, method):
    noise = np.random.default_rng(0).standard_normal(8000).astype("<f4").view("<c8")
    meta, _ = write(tmp_path, noise)
    with zipfile.ZipFile(tmp_path / "a.sigmf.zip", "w", method) as archive:
        for member in (meta, meta.with_suffix(".sigmf-data")):
            archive.write(member, member.name)
    cut_short(tmp_path / "a.sigmf.zip", 0.5)

    got = samples(tmp_path / "a.sigmf.zip")

    assert 1900 < len(got) < 2000
    assert_same(got, noise[: len(got)])
    assert "cut short" in caplog.text


def test_an_archive_that_lost_its_metadata_is_read_with_options(plain, tmp_path):
    with tarfile.open(path := tmp_path / "a.sigmf", "w", format=tarfile.USTAR_FORMAT) as tar:
        for member in (plain.with_suffix(".sigmf-data"), plain):
            tar.add(member, member.name)
    path.write_bytes(path.read_bytes()[: 512 + 8 * 300])

    assert "give --sample-type" in complaint(path)
    assert_same(samples(path, sample_type="cf32_le", rate=RATE), tone(300))


def test_metadata_that_lost_only_annotations_is_read(tmp_path, caplog):
    path, _ = write(tmp_path, tone().astype("<c8"), notes=[(100, "kept"), (400, "lost")])
    text = path.read_text()

    path.write_text(text[: text.index("lost")])
    assert open_recording(path).markers == [(1.0, "kept")]
    assert "cut short" in caplog.text
    for spoiled in text[: text.index("core:sample_start")], text.rstrip()[:-1] + ",}":
        path.write_text(spoiled)
        assert "not valid JSON" in complaint(path)


def test_an_archive_of_two_recordings_lists_them(plain, tmp_path):
    with tarfile.open(tmp_path / "two.sigmf", "w") as tar:
        for name in ("a.sigmf-meta", "a.sigmf-data", "b.sigmf-meta", "b.sigmf-data"):
            tar.add(plain, name)
    assert "b.sigmf-meta" in complaint(tmp_path / "two.sigmf")


@pytest.mark.parametrize(
    "second", [{"core:global_index": 1350}, {"core:datetime": "2024-03-05T14:00:03.5Z"}]
)
def test_lost_samples_keep_their_time(tmp_path, second):
    first = {"core:global_index": 1000, "core:datetime": "2024-03-05T14:00:00Z"}
    captures = {0: first, 200: second}
    path, _ = write(tmp_path, tone().astype("<c8"), captures=captures, notes=[(300, "after")])

    assert_same(samples(path), np.insert(tone(), 200, np.full(150, np.nan)))
    assert open_recording(path).markers == [(4.5, "after")]


def test_stamps_in_whole_seconds_make_no_gap(tmp_path):
    captures = {
        0: {"core:datetime": "2024-03-05T14:00:00Z"},
        240: {"core:datetime": "2024-03-05T14:00:03Z"},
    }
    assert_same(samples(write(tmp_path, tone().astype("<c8"), captures=captures)[0]), tone())


def test_headers_and_trailers_in_another_file_are_skipped(plain):
    data = tone().astype("<c8")
    body = b"head" + data[:100].tobytes() + b"middle" + data[100:].tobytes() + b"end"
    plain.with_name("other.bin").write_bytes(body)
    captures = [{"core:sample_start": at, "core:header_bytes": n} for at, n in ((0, 4), (100, 6))]
    edit(plain, lambda meta: meta.update(captures=captures))
    edit(
        plain, lambda m: m["global"].update({"core:dataset": "other.bin", "core:trailing_bytes": 3})
    )
    assert_same(samples(plain), tone())


def test_a_cut_data_file_gives_its_whole_samples(plain, caplog):
    cut_short(plain.with_suffix(".sigmf-data"), 0.501)
    assert_same(samples(plain), tone(250))
    assert "middle of a sample" in caplog.text


def test_annotations_past_the_end_show_a_cut(tmp_path, caplog):
    path, _ = write(tmp_path, tone().astype("<c8"), notes=[(400, "late")])
    cut_short(path.with_suffix(".sigmf-data"), 0.5)
    assert len(samples(path)) == 250
    assert "shorter than its metadata" in caplog.text


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"core:sample_rate": None}, "give --rate"),
        ({"core:sample_rate": float("nan")}, "core:sample_rate must be a number"),
        ({"core:sample_rate": "100"}, "core:sample_rate must be a number"),
        ({"core:datatype": "cf16_le"}, "'cf16_le' is not a sample type"),
        ({"vitals:settings": 3}, "vitals:settings must be an object"),
        ({"core:sample_rate": 10**400}, "core:sample_rate must be a number"),
        ({"core:datatype": None}, "no core:datatype"),
        ({"core:version": "2.0.0"}, "SigMF 2.0.0"),
        ({"core:extensions": [{"name": "vitals", "version": "2.0.0"}]}, "upgrade gr-vitals"),
        ({"core:dataset": "../x.bin"}, "same folder"),
        ({"core:dataset": "gone.bin"}, "gone.bin is missing"),
    ],
)
def test_bad_metadata_names_the_field(plain, fields, words):
    edit(plain, lambda meta: meta["global"].update(fields))
    assert words in complaint(plain)


def test_a_later_minor_version_of_the_extension_is_read(plain):
    later = [{"name": "vitals", "version": "1.7.0"}]
    edit(plain, lambda meta: meta["global"].update({"core:extensions": later, "vitals:new": 1}))
    assert_same(samples(plain), tone())


def test_options_that_do_not_apply_are_refused(plain):
    assert "leave --iq out" in complaint(plain, iq="1,2")
    assert "--sample-type is for raw files" in complaint(plain, sample_type="ci16_le")


def test_what_we_write_is_valid_to_the_sigmf_package(tmp_path):
    path = tmp_path / "ours.sigmf-meta"
    writer = SigmfWriter(path, RATE, 2.4e9, 12.5)
    for chunk in np.split(tone(), 5):
        writer.write(chunk)
    writer.close()

    peer = sigmf.sigmffile.fromfile(str(path))
    peer.validate()

    assert_same(peer.read_samples(), tone())
    assert peer.get_global_field("vitals:if_freq") == 12.5
    assert peer.get_captures()[0]["core:frequency"] == 2.4e9
