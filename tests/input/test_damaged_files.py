"""Cut files of the kinds that are no recording, and what fuzzing found."""

import gzip
import struct

import numpy as np
import pytest
import wfdb
from gnuradio import vitals
from gnuradio.vitals.cli.config import with_config
from gnuradio.vitals.evaluation.manifest import read_manifest
from gnuradio.vitals.recordings.measurement import read_measurement
from gnuradio.vitals.simulation.walkers.trc import read_trc
from input_support import SIGNAL, meta_text, recording, reference, sigmf, written

POINTS = "".join(f"{3e9 + 1e7 * n} 1.250e-01 -2.500e-01\n" for n in range(8))
VERSION_2 = "[Version] 2.0\n# Hz S RI R 50\n[Number of Ports] 1\n[Number of Frequencies] 8\n"
FRAMES = "Frame#\tTime\tA\n" + "".join(f"{n}\t{n / 20}\t1\t2\t3\n" for n in range(20))


def xdf(*chunks):
    """A strap's intervals of 800 ms, with more chunks after them."""
    info = (
        b"<info><name>a</name><type>RR</type><channel_count>1</channel_count><nominal_srate>0"
        b"</nominal_srate><channel_format>float32</channel_format></info>"
    )
    rows = b"".join(struct.pack("<Bdf", 8, 0.8 * n, 800) for n in range(6))
    return b"XDF:" + b"".join(
        struct.pack("<BIHI", 4, len(body) + 6, tag, 1) + body
        for tag, body in ((2, info), (3, b"\1\6" + rows), *chunks)
    )


@pytest.mark.parametrize("n_lost", range(2, 33, 3))
@pytest.mark.parametrize(
    ("name", "head"), [("x.s1p", "# Hz S RI R 50\n"), ("x.ts", VERSION_2 + "[Network Data]\n")]
)
def test_a_cut_touchstone_file_is_refused(tmp_path, name, head, n_lost):
    with pytest.raises(vitals.InputError, match=r"cut short|is whole"):
        read_measurement(written(tmp_path / name, head + POINTS[:-n_lost]))


def test_cut_annotations_give_their_beats(tmp_path, caplog):
    at = 2000 * np.arange(1, 21)  # So far apart that each needs a skip.
    wfdb.wrann("x", "atr", at, ["N"] * 20, write_dir=str(tmp_path))
    written(tmp_path / "x.hea", "x 0 2500\n")
    path = written(tmp_path / "x.atr", (tmp_path / "x.atr").read_bytes()[:-7])

    assert reference(path).events["heart"].times == pytest.approx(at[:-1] / 2500)
    assert "cut short" in caplog.text


def test_a_comment_among_the_definitions_of_annotations_is_passed_over(tmp_path):
    notes = b"## by a program.", b"## time resolution: 250."
    data = b"".join(struct.pack("<2H", 22 << 10, 63 << 10 | len(note)) + note for note in notes)
    path = written(tmp_path / "x.atr", data + struct.pack("<4H", 1224, 1224, 1224, 0))
    assert reference(path).events["heart"].times == pytest.approx([0.8, 1.6, 2.4])


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("x.xdf", xdf((6, b"<info/>"))[:-12]),
        ("x.xdfz", gzip.compress(xdf((6, b"<info/>")), 0)[:-12]),
        ("x.xdf", xdf((3, struct.pack("<BQ", 8, 2**40)), (6, b"<info/>"))),
    ],
    ids=["cut in a tag", "compressed", "claims too many samples"],
)
def test_a_damaged_xdf_file_gives_its_sound_chunks(tmp_path, caplog, name, data):
    times = reference(written(tmp_path / name, data)).events["heart"].times
    assert times == pytest.approx(0.8 * np.arange(6))
    assert "cut short" in caplog.text


def test_a_cut_motion_capture_gives_a_warning(tmp_path, caplog):
    path = written(tmp_path / "x.trc", "DataRate\tNumFrames\tUnits\n20\t50\tmm\n" + FRAMES)
    assert len(read_trc(path).t) == 20
    assert "holds 20 of 50 frames" in caplog.text


def test_a_motion_capture_needs_no_rate_beside_its_times(tmp_path):
    path = written(tmp_path / "x.trc", "DataRates\tUnits\n20\tmm\n" + FRAMES)
    assert read_trc(path).t == pytest.approx(np.arange(20) / 20)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32", "cp1252"])
def test_settings_may_be_saved_in_any_usual_encoding(tmp_path, monkeypatch, encoding):
    path = written(tmp_path / "x.toml", 'Room = "Küche"\r\n'.encode(encoding))
    assert with_config(path, lambda parser: parser.add_argument("--room")).room == "Küche"

    written(tmp_path / "X.SIGMF-DATA", SIGNAL.tobytes())
    path = written(tmp_path / "X.SIGMF-META", meta_text().encode(encoding))
    assert np.array_equal(recording(path), SIGNAL)


def test_a_value_beyond_single_precision_is_infinite(tmp_path):
    np.save(tmp_path / "x.npy", np.append(SIGNAL.astype(complex), 1e300))
    assert np.isinf(recording(tmp_path / "x.npy", rate=100)).tolist() == [False] * 100 + [True]


def test_an_absurd_value_in_a_reference_is_a_lost_sample(tmp_path):
    t = np.arange(240) / 4
    belt = np.where(t == 30, 9e99, np.cos(2 * np.pi * t / 4))
    t[-1] = 1e308
    np.savetxt(tmp_path / "x.csv", np.column_stack([t, belt]), header="time belt")

    breaths = reference(tmp_path / "x.csv").events["breath"]

    assert (30, 30.25) in breaths.bad
    assert np.diff(breaths.times) == pytest.approx(4, abs=0.1)


def test_an_infinite_interval_is_a_missing_one(tmp_path, caplog):
    times = reference(written(tmp_path / "x.txt", "800 800 inf 800 800")).events["heart"].times
    assert times == pytest.approx(0.8 * np.arange(5))
    assert "some intervals are missing" in caplog.text


def test_a_complex_time_leaves_a_real_signal_real(tmp_path):
    rows = "".join(f"{n / 100}+0j,0.{n % 7}\n" for n in range(50))
    got = recording(written(tmp_path / "x.csv", "time,x\n" + rows))
    assert got == pytest.approx(np.arange(50) % 7 / 10)


def test_a_form_feed_among_touchstone_points_is_a_blank_line(tmp_path):
    path = written(tmp_path / "x.ts", f"{VERSION_2}[Network Data]\n\f\n{POINTS}")
    assert len(read_measurement(path).axis) == 8


def test_a_time_that_is_a_signalling_nan_is_passed_over(tmp_path):
    t = np.arange(300) / 100
    x = np.exp(1j * t)
    t.view("u8")[50] = 0x7FF0000000000001
    np.savez(tmp_path / "x.npz", x=x, t=t)
    assert recording(tmp_path / "x.npz") == pytest.approx(x, abs=1e-3)


def test_times_that_hardly_move_give_no_rate(tmp_path):
    np.savez(tmp_path / "x.npz", x=SIGNAL, t=1e-320 * np.arange(100))
    with pytest.raises(vitals.InputError, match="give --rate"):
        recording(tmp_path / "x.npz")


def test_a_date_at_the_end_of_the_calendar_is_named(tmp_path):
    path = sigmf(tmp_path, captures=[{"core:datetime": "9999-12-31T23:59:59-05:00"}])
    with pytest.raises(vitals.InputError, match="core:datetime is"):
        recording(path)


def test_a_name_too_long_for_a_file_is_no_file(tmp_path):
    text = f"participant,condition,recording,reference\na,b,{'x' * 300},y\n"
    with pytest.raises(vitals.InputError, match=r"row 2: the recording .* is no file"):
        read_manifest(written(tmp_path / "x.csv", text), ())
