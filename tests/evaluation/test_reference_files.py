"""An ECG and a belt in EDF, WFDB, XDF and CSV, and the simulator's truth."""

import json
from datetime import date, datetime, time, timezone

import edfio
import numpy as np
import pytest
import wfdb
from evaluation_support import (
    BEATS,
    BELT_RATE,
    BREATHS,
    ECG_RATE,
    assert_times,
    belt,
    complaint,
    ecg,
    reference,
    write_xdf,
)

START = datetime(2024, 3, 5, 14, 0, 7)
T = np.arange(len(ecg())) / ECG_RATE


def as_edf(folder, suffix=".edf"):
    file, signal = (
        (edfio.Edf, edfio.EdfSignal) if suffix == ".edf" else (edfio.Bdf, edfio.BdfSignal)
    )
    signals = [
        signal(np.full(120, 15.0), 1, label="Resp rate", physical_range=(0, 60)),
        signal(ecg(), ECG_RATE, label="ECG II"),
        signal(belt(), BELT_RATE, label="Thorax"),
    ]
    file(
        signals,
        recording=edfio.Recording(startdate=date(2024, 3, 5)),
        starttime=time(14, 0, 7),
        annotations=[edfio.EdfAnnotation(12.5, None, "sync")],
    ).write(folder / f"x{suffix}")
    return folder / f"x{suffix}"


def as_bdf(folder):
    return as_edf(folder, ".bdf")


def as_wfdb(folder, fmt="16"):
    signals = np.column_stack([belt(ECG_RATE), ecg()])
    wfdb.wrsamp(
        "x",
        ECG_RATE,
        ["V", "mV"],
        ["RESP", "MLII"],
        signals,
        fmt=[fmt] * 2,
        base_time=START.time(),
        base_date=START.date(),
        write_dir=str(folder),
    )
    return folder / "x.hea"


def as_wfdb_212(folder):
    return as_wfdb(folder, "212")


def as_xdf(folder):
    jitter = np.append(0, np.random.default_rng(0).normal(0, 0.003, len(T) - 1))
    streams = [
        ("Amp", "ECG", ECG_RATE, 5000 + T + jitter, ecg(), 0),
        ("Belt", "Respiration", BELT_RATE, 5000 + T[::10], belt(), 321.5),
        ("Keys", "Markers", 0, [5012.5], ["sync"], 0),
    ]
    return write_xdf(folder / "x.xdf", streams)


def as_csv(folder):
    lines = [
        f"{1709647207 + t:.3f},{x:.4f},{y:.4f},{'sync' if 12.5 <= t < 12.6 else ''}"
        for t, x, y in zip(T, ecg(), belt(ECG_RATE), strict=True)
    ]
    (folder / "x.csv").write_text("\n".join(["timestamp,ECG (mV),belt,marker", *lines, ""]))
    return folder / "x.csv"


@pytest.mark.parametrize(
    ("write", "start", "has_marker"),
    [
        (as_edf, START, True),
        (as_bdf, START, True),
        (as_wfdb, START, False),
        (as_wfdb_212, START, False),
        (as_xdf, None, True),
        (as_csv, START.replace(tzinfo=timezone.utc), True),
    ],
)
def test_each_format_gives_the_beats_and_breaths(tmp_path, caplog, write, start, has_marker):
    timeline = reference(write(tmp_path))

    assert_times(timeline.events["heart"], BEATS, 0.01)
    assert_times(timeline.events["breath"], BREATHS, 0.15)
    assert [kind for kind, _ in timeline.sources.values()] == ["ecg", "belt"]
    assert timeline.start == start
    assert timeline.markers == [(pytest.approx(12.5, abs=0.005), "sync")] * has_marker
    assert not caplog.text


@pytest.mark.parametrize("write", [as_edf, as_bdf, as_wfdb, as_wfdb_212, as_xdf])
def test_a_cut_file_gives_what_it_holds(tmp_path, caplog, write):
    path = write(tmp_path)
    data = path.with_suffix(".dat") if path.suffix == ".hea" else path
    data.write_bytes(data.read_bytes()[: data.stat().st_size // 2 + 1])

    heart = reference(path).events["heart"]

    assert heart.span[1] == pytest.approx(60, abs=2)
    assert_times(heart, BEATS[BEATS < 58], 0.01)
    assert ["cut short" in message for message in caplog.messages] == [True]


def test_named_channels_are_the_only_ones_used(tmp_path):
    path = as_edf(tmp_path)
    assert reference(path, belt="thorax").sources == {"breath": ("belt", "Thorax")}
    assert "it holds Resp rate, ECG II, Thorax" in complaint(path, ecg="V5")


def test_edf_with_pauses_is_refused(tmp_path):
    path = as_edf(tmp_path)
    path.write_bytes(
        path.read_bytes().replace(b"EDF+C", b"EDF+D").replace(b"+119\x14", b"+300\x14")
    )
    assert "EDF+D" in complaint(path)


def test_wfdb_annotations_are_beat_times(tmp_path):
    as_wfdb(tmp_path)
    at = np.append(25, np.round(BEATS * ECG_RATE).astype(int))
    symbols, notes = ["+"] + ["N"] * len(BEATS), ["(N"] + [""] * len(BEATS)
    wfdb.wrann("x", "atr", at, symbols, aux_note=notes, write_dir=str(tmp_path))

    timeline = reference(tmp_path / "x.atr")

    np.testing.assert_allclose(timeline.events["heart"].times, BEATS, atol=0.0021)
    assert (timeline.start, timeline.markers) == (START, [(0.1, "(N")])


def test_a_dropout_in_xdf_moves_no_beat(tmp_path):
    kept = (T < 50) | (T > 51.5)
    path = write_xdf(tmp_path / "x.xdf", [("Amp", "ECG", ECG_RATE, T[kept], ecg()[kept], 0)])

    heart = reference(path).events["heart"]

    trusted = heart.times[heart.covers(heart.times, heart.times)]
    assert len(trusted) > len(BEATS) - 8
    assert np.abs(trusted[:, None] - BEATS).min(axis=1).max() < 0.01
    assert [start < 50.1 and end > 51.4 for start, end in heart.bad] == [True]


def test_a_strap_in_xdf_keeps_its_clock_and_numeric_markers(tmp_path):
    streams = [
        ("Polar", "RR", 0, 900 + BEATS[1:], 1e3 * np.diff(BEATS), 40),
        ("Trigger", "Markers", 0, [900, 930], [1, 7], 0),
    ]
    timeline = reference(write_xdf(tmp_path / "x.xdf", streams))
    assert_times(timeline.events["heart"], BEATS, 0.002)
    assert timeline.markers == [(0, "1"), (30, "7")]


def test_a_bare_ecg_needs_its_column_and_rate(tmp_path):
    path = tmp_path / "x.txt"
    np.savetxt(path, ecg(), "%.4f")
    assert "name one with --ecg" in complaint(path, ECG_RATE)
    assert "give --ref-rate" in complaint(path, ecg="1")
    assert "--ref-rate must be" in complaint(path, 0, ecg="1")
    assert_times(reference(path, ECG_RATE, ecg="1").events["heart"], BEATS, 0.01)


def test_physionet_text_is_read(tmp_path):
    lines = [f"'{int(t // 60)}:{t % 60:06.3f}',{x:.3f}" for t, x in zip(T, ecg(), strict=True)]
    (tmp_path / "x.csv").write_text(
        "\n".join(["'Elapsed time','II'", "'hh:mm:ss.mmm','mV'", *lines])
    )
    assert_times(reference(tmp_path / "x.csv").events["heart"], BEATS, 0.01)


def test_an_oscilloscopes_time_counts_from_its_first_row(tmp_path):
    np.savetxt(tmp_path / "x.csv", np.column_stack([T - 60, ecg()]), "%.4f", ",", header="TIME,CH1")
    assert_times(reference(tmp_path / "x.csv", ecg="CH1").events["heart"], BEATS, 0.01)


@pytest.mark.parametrize("suffix", [".edf", ".hea", ".xdf", ".json", ".mat", ".csv"])
@pytest.mark.parametrize("size", [0, 4000])
def test_an_empty_or_foreign_file_is_refused_by_name(tmp_path, suffix, size):
    path = tmp_path / f"x{suffix}"
    path.write_bytes(np.random.default_rng(0).bytes(size))
    assert complaint(path).startswith(f"{path}: ")


PERSON = {"beats": [1.0, 2.0], "breaths": [1.5]}


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"version": 2}, "format version 2; upgrade"),
        ({"duration": None}, "name the .truth.json"),
        ({"duration": "60"}, "duration must be a number"),
        ({"subjects": [PERSON, PERSON]}, "2 people"),
        ({"subjects": [{**PERSON, "beats": [2.0, 1.0]}]}, "beats must be a list of rising times"),
        ({"subjects": [{**PERSON, "breaths": [None]}]}, "breaths must be"),
    ],
)
def test_bad_truth_names_the_field(tmp_path, fields, words):
    path = tmp_path / "x.truth.json"
    path.write_text(json.dumps({"version": 1, "duration": 60, "subjects": [PERSON], **fields}))
    assert words in complaint(path)
