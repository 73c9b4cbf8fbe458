"""LabVIEW's, Excel's and Octave's files."""

from datetime import datetime, timedelta

import numpy as np
import pytest
from gnuradio.vitals import open_recording
from gnuradio.vitals.recordings.containers import octave
from nptdms import ChannelObject, TdmsWriter
from openpyxl import Workbook
from reading_support import RATE, assert_same, complaint, cut_short, pairs, samples, tone

X = tone(300)
T = np.arange(300) / RATE


def lvm(path, n_x=1, n_rows=100, n_headers=300, restarts=True, pause_s=0.0, step_s=1 / RATE):
    """n_x is the number of X columns."""

    def across(tag, i, q):
        return "\t".join([tag, i, *[tag if tag == "X_Value" else ""] * (n_x == 2), q, ""])

    lines = ["LabVIEW Measurement\t", "Separator\tTab", "Time\t14:20:10.5", "***End_of_Header***"]
    for n, x in enumerate(X):
        x_s = T[n % n_rows] if restarts else T[n]
        if n % n_rows == 0 and n // n_rows < n_headers:
            stamp = f"14:20:{11 + T[n] + pause_s * (n >= 200):.7f}"
            tags = {"Samples": n_rows, "Time": stamp, "X0": f"{x_s:E}", "Delta_X": f"{step_s:f}"}
            lines += ["\t", *(across(tag, str(value), str(value)) for tag, value in tags.items())]
            lines += ["***End_of_Header***", across("X_Value", "ai0", "ai1") + "Comment"]
        cells = [f"{x_s:f}" * bool(n_x), f"{x.real:f}", *[f"{x_s:f}"] * (n_x == 2), f"{x.imag:f}"]
        lines.append("\t".join(cells + ["seated"] * (n == 7)))
    path.write_text("\n".join(lines) + "\n")
    return path


@pytest.mark.parametrize("n_x", [0, 1, 2])
@pytest.mark.parametrize(
    ("form", "marks"),
    [
        ({"n_headers": 1, "restarts": False}, {}),
        ({"n_headers": 1}, {"\t": ","}),
        ({"restarts": False}, {}),
        ({}, {".": ","}),
        ({"n_rows": 1, "step_s": 1.0}, {}),
    ],
)
def test_labviews_forms_give_the_same_samples(tmp_path, caplog, n_x, form, marks):
    path = lvm(tmp_path / "x.lvm", n_x, **form)
    path.write_text(path.read_text().translate(str.maketrans(marks)))
    assert open_recording(path).samp_rate == pytest.approx(RATE)
    assert_same(samples(path), X)
    assert not caplog.text


def test_a_pause_between_segments_is_a_gap(tmp_path):
    path = lvm(tmp_path / "x.lvm", n_x=0, pause_s=1.0)
    assert_same(samples(path), np.insert(X, 200, np.full(100, np.nan)))


def tdms(path, properties, **channels):
    with TdmsWriter(path) as writer:
        for part in slice(200), slice(200, None):
            writer.write_segment(
                [ChannelObject("run", name, x[part], properties) for name, x in channels.items()]
            )
    return path


def test_a_tdms_waveform_states_its_rate_and_start(tmp_path):
    waveform = {"wf_increment": 0.01, "wf_start_time": np.datetime64("2024-03-05T14:20:11")}
    path = tdms(tmp_path / "x.tdms", waveform, ai0=X.real.astype("f4"), ai1=X.imag)
    assert open_recording(path).samp_rate == RATE
    assert open_recording(path).start_utc == "2024-03-05T14:20:11Z"
    assert_same(samples(path), X)
    assert_same(samples(path, iq="run/ai1"), X.imag)

    cut_short(path, 0.95)
    assert_same(samples(path)[:200], X[:200])


@pytest.mark.parametrize("times", [T, np.datetime64("2024-03-05") + (1e6 * T).astype("m8[us]")])
def test_tdms_may_have_a_channel_of_times(tmp_path, times):
    path = tdms(tmp_path / "x.tdms", {"wf_increment": 1.0}, Time=times, Q=X.imag, I=X.real)
    assert open_recording(path).samp_rate == pytest.approx(RATE)
    assert_same(samples(path), X, 1e-4)


@pytest.mark.parametrize("times", [T, [datetime(2024, 3, 5) + timedelta(seconds=t) for t in T]])
def test_a_workbooks_table_is_found_behind_its_notes(tmp_path, times):
    book = Workbook()
    book.active.append(["Participant", 7])
    sheet = book.create_sheet()
    for row in [["Radar"], [], ["Time", "I", "Q"], *zip(times, X.real, X.imag, strict=True)]:
        sheet.append(row)
    book.save(path := tmp_path / "x.xlsx")
    assert open_recording(path).samp_rate == pytest.approx(RATE)
    assert_same(samples(path), X)

    book.copy_worksheet(sheet)
    book.save(path)
    assert "the one to read in front" in complaint(path)


def variable(name, kind, *lines):
    return "\n".join([f"# name: {name}", f"# type: {kind}", *lines, "\n\n"])


def matrix(name, values, kind="matrix", form=" {}"):
    rows = ["".join(map(form.format, row)) for row in values]
    return variable(name, kind, f"# rows: {len(values)}", f"# columns: {len(values[0])}", *rows)


FS = variable("fs", "scalar", "100")


@pytest.mark.parametrize(
    "text",
    [
        FS + matrix("iq", pairs(X)),
        FS + matrix("z", [X], "complex matrix", " ({0.real},{0.imag})"),
        variable("t", "double_range", "# base, limit, increment", "0 2.99 0.01")
        + variable("who", "sq_string", "# elements: 1", "# length: 3", "1 2")
        + matrix("I", [X.real])
        + matrix("Q", [X.imag], "float matrix"),
        variable("s", "scalar struct", "# ndims: 2", " 1 1", "# length: 1")
        + variable("iq", "matrix", "# ndims: 2", " 300 2", *map(str, pairs(X).T.ravel()))
        + FS,
    ],
    ids=["columns", "complex", "rows", "struct"],
)
def test_octaves_text_is_read_in_pieces(tmp_path, monkeypatch, text):
    monkeypatch.setattr(octave, "_PIECE_CHARS", 101)
    (path := tmp_path / "x.mat").write_text("# Created by Octave 8.4.0\n" + text)
    assert open_recording(path).samp_rate == pytest.approx(RATE)
    assert_same(samples(path), X)


@pytest.mark.parametrize("values", [pairs(X), pairs(X).T], ids=["columns", "rows"])
def test_matlabs_ascii_is_a_table(tmp_path, values):
    np.savetxt(tmp_path / "x.mat", values, "%16.7e", "")
    assert_same(samples(tmp_path / "x.mat", rate=RATE), X)
