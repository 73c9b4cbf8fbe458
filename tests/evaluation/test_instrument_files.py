"""Straps, oximeters and ECG recorders, as their own programs save them."""

from datetime import datetime, timedelta

import edfio
import numpy as np
import openpyxl
import pytest
from evaluation_support import BEATS, assert_times, complaint, ecg, radar_records, reference
from gnuradio.vitals import InputError
from gnuradio.vitals.evaluation.agreement import evaluation_record
from gnuradio.vitals.evaluation.alignment import Alignment, align
from gnuradio.vitals.evaluation.saved_records import timeline_of
from scipy.io import savemat
from support import true_rate

START = datetime(2024, 3, 5, 23, 59, 30)
RR_MS = np.diff(1e3 * BEATS, prepend=0).round().astype(int)
RATE, DURATION_S = 130, 40
ECG = ecg(RATE)[: DURATION_S * RATE]
T, FIRST_BEATS = np.arange(len(ECG)) / RATE, BEATS[BEATS < DURATION_S]


def stamp(t):
    return (START + timedelta(seconds=float(t))).isoformat(timespec="milliseconds")


@pytest.fixture
def saved(tmp_path):
    def write(*lines, name="x.txt"):
        (tmp_path / name).write_text("\n".join(map(str, [*lines, ""])))
        return tmp_path / name

    return write


def hrm(interval, values):
    settings = "Date=20240305", "StartTime=23:59:30.0", f"Interval={interval}"
    return "[Params]", *settings, "", "[HRZones]", 190, 171, "", "[HRData]", *values


def test_polars_hrm_holds_intervals_or_rates(saved):
    beats = reference(saved(*hrm(238, RR_MS), name="a.hrm"))
    rates = reference(saved(*hrm(5, ["70\t0", "0\t0", "74\t0"]), name="b.HRM")).rates["heart"]

    assert_times(beats.events["heart"], BEATS, 0.001)
    assert beats.start == START
    np.testing.assert_equal(rates.at(np.array([1, 5, 9])), [70, np.nan, 74])
    assert "[HRData]" in complaint(saved(*hrm(238, []), name="c.hrm"))


@pytest.mark.parametrize("unit", [1, 1.024])
@pytest.mark.parametrize(
    ("header", "form", "separator"),
    [
        ("time,hr,rr", '"[{}]"', ", "),
        ("time,hr,rr", "[{}]", ", "),
        ("time,hr,rr", "{}", " "),
        ("time,hr,rr", "{}", ";"),
        ("time,hr,rr", "{}", "|"),
        ("time,hr,rr", "{}", ","),
        ("time,hr,RR1,RR2,RR3", "{}", ","),
    ],
)
def test_a_row_each_second_may_hold_several_intervals(saved, caplog, header, form, separator, unit):
    texts = (unit * RR_MS).round().astype(int).astype(str)
    cells = (form.format(separator.join(texts[np.ceil(BEATS) == t])) for t in range(1, 121))

    path = saved(header, *(f"{t},70,{cell}" for t, cell in enumerate(cells, 1)))

    lags = reference(path).events["heart"].times - BEATS
    assert np.ptp(lags) < 0.01
    assert 0 < lags[0] < 1  # A row comes at the end of its second.
    assert not caplog.text


def test_a_decimal_comma_makes_no_list(saved):
    rows = (f"{t:.3f};{rr:.3f}".replace(".", ",") for t, rr in zip(BEATS, RR_MS + 0.5, strict=True))
    assert_times(reference(saved("Zeit;RR", *rows)).events["heart"], BEATS, 0.04)


def test_bluetooths_unit_without_stamps_shows_in_the_radars_beats(saved):
    path, radar = saved("RR", *(1.024 * RR_MS).round()), timeline_of(radar_records())

    with pytest.raises(InputError, match="give --ref-rate 1024"):
        align(radar, reference(path), None, 0.0)
    assert_times(reference(path, 1024).events["heart"], BEATS, 0.01)
    assert align(radar, reference(path, 1024), None, None) == Alignment("none")


@pytest.mark.parametrize(
    ("header", "form", "step_s"),
    [
        ("time,SpO2,pulse,resp", "{t},97,{heart:.0f},{breath:.0f}", 1),
        ("Time [s], HR, RESP", "{t}, {heart:.0f}, {breath:.0f}", 1),
        ("time_ms;Heart Rate;Breathing Rate (bpm)", "{t}000;{heart:.1f};{breath:.1f}", 1),
        ("Date,Time,SpO2(%),PR(bpm)", "5/3/2024,{clock:.8},97,{heart:.0f}", 1),
        ("Time,Oxygen Level,Pulse Rate,PR Reminder", "{clock:.8} Mar 05 2024,97,{heart:.0f},0", 2),
        ("Время,Частота пульса", "{clock:.8},{heart:.0f}", 1),
    ],
)
def test_an_oximeters_rates_are_compared_as_they_are(saved, header, form, step_s):
    def row(t):
        heart, breath = np.nan_to_num([true_rate(BEATS, t, 10), 15])
        heart = 255 if 60 <= t < 70 else heart
        line = form.format(t=t, clock=stamp(t)[11:], heart=heart, breath=breath)
        return line.replace("97,0", "--,--")

    timeline = reference(saved(header, *map(row, range(0, 121, step_s))))
    result = evaluation_record(radar_records(), timeline, Alignment("none"))

    assert result["heart"]["reference"] == "heart_rate"
    assert result["heart"]["error_bpm"] < 0.35
    assert result["heart"]["seconds"] == pytest.approx(101, abs=1)
    assert result["heart"]["beat_f1"] is None
    assert bool(result["breath"]) == ("{breath" in form)


def test_polars_rates_gain_columns_as_they_go(saved, caplog):
    header = "Phone timestamp;HR [bpm];HRV [ms];Breathing interval [rpm];"
    rows = [f"{stamp(t)};70" + ";12,1" * (t > 1) + ";14,5" * (t > 30) for t in range(100)]

    timeline = reference(saved(header, *rows))

    np.testing.assert_equal(timeline.rates["heart"].at(np.array([0, 99])), [70, 70])
    np.testing.assert_equal(timeline.rates["breath"].at(np.array([30, 31])), [np.nan, 14.5])
    assert (timeline.start, caplog.text) == (START, "")


def test_rates_without_times_need_their_rate(saved):
    path = saved("HR", *[70, 71] * 20)
    assert "give --ref-rate" in complaint(path)
    assert reference(path, 0.5).rates["heart"].t[-1] == 78


@pytest.mark.parametrize("form", ["repeated", "first", "last", "bursts", "sensor"])
def test_an_ecg_may_be_stamped_by_the_packet(saved, caplog, form):
    rows, packets = np.arange(len(ECG)), np.arange(len(ECG)) // 73
    arrivals = (packets * 73 / RATE + np.random.default_rng(0).uniform(0, 0.05, 99)[packets]).round(
        3
    )
    arrivals += (form == "bursts") * (rows % 73) * 1e-4
    is_stamped = {"first": rows % 73 == 0, "last": rows % 73 == 72}.get(form, rows >= 0)
    lines = [
        f"{stamp(arrivals[n]) * int(is_stamped[n])};{1e3 * ECG[n]:.0f}"
        + f";{599616000000000000 + n * 7692308}" * (form == "sensor")
        for n in rows[packets != 40]
    ]
    header = "Phone timestamp;ecg [uV]" + ";sensor timestamp [ns]" * (form == "sensor")

    timeline = reference(saved(header, *lines))

    heart = timeline.events["heart"]
    trusted = heart.times[heart.covers(heart.times, heart.times)]
    assert np.abs(trusted[:, None] - BEATS).min(axis=1).max() < 0.025
    assert len(trusted) >= len(FIRST_BEATS) - 6
    assert abs(timeline.start - START) < timedelta(seconds=0.06)
    assert not caplog.text


def test_labcharts_comments_are_markers(saved):
    head = "Interval=\t0.0076923 s", "ChannelTitle=\tECG", "Range=\t2.000 mV"
    rows = (f"{t:.5f}\t{x:.4f}" + "\t#* rest " * int(t == 5) for t, x in zip(T, ECG, strict=True))

    timeline = reference(saved(*head, *rows))

    assert_times(timeline.events["heart"], FIRST_BEATS, 0.01)
    assert timeline.markers == [(5, "rest")]


def test_an_apple_watchs_ecg(saved):
    head = (
        "Name,A B",
        'Device,"Watch6,2"',
        "Sample Rate,130 hertz",
        "",
        "Lead,Lead I",
        "Unit,µV",
        "",
    )
    heart = reference(saved(*head, *(1e3 * ECG).round(3), name="x.csv")).events["heart"]
    assert_times(heart, FIRST_BEATS, 0.01)


def test_an_ad8232s_mark_for_a_lead_that_is_off_keeps_its_place(saved, caplog):
    lines = np.where((T < 9) | (np.abs(T - 25) < 1), "!", (400 + 200 * ECG).astype(int).astype(str))

    heart = reference(saved(*lines), RATE, ecg="1").events["heart"]

    np.testing.assert_allclose(heart.bad, [(0, 9), (24, 26)], atol=1)
    assert np.abs(heart.times[:, None] - BEATS).min(axis=1).max() < 0.01
    assert not caplog.text


@pytest.mark.parametrize(
    ("arrays", "name"),
    [
        ({"ecg": ECG, "fs": RATE}, None),
        ({"ecg": ECG[:, None], "fs_ecg": RATE, "radar": np.ones(99, complex), "fs_radar": 9}, None),
        ({"lab": {"ECG": ECG, "time": T}}, None),
        ({"data": np.column_stack([T, 0 * T, ECG])}, "data:3"),
        ({"rr": np.diff(FIRST_BEATS, prepend=0)}, None),
    ],
)
def test_a_matlab_file(tmp_path, arrays, name):
    savemat(tmp_path / "x.mat", arrays)
    assert_times(reference(tmp_path / "x.mat", ecg=name).events["heart"], FIRST_BEATS, 0.01)


def test_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    for row in ("time", "RR (ms)"), *zip(BEATS.tolist(), RR_MS.tolist(), strict=True):
        book.active.append(row)
    book.save(tmp_path / "x.xlsx")
    assert_times(reference(tmp_path / "x.xlsx").events["heart"], BEATS, 0.001)


@pytest.mark.parametrize("n_noted", [None, 0, 8])
def test_an_edf_named_rec_whose_annotation_channel_is_empty(tmp_path, n_noted):
    signals = [edfio.EdfSignal(ECG, RATE, label="ECG")]
    signals += [edfio.EdfSignal(np.zeros(8 * DURATION_S), 8, label="EDF Annotationz")]
    data = edfio.Edf(signals[: 1 if n_noted is None else 2]).to_bytes()
    if n_noted is not None:
        head = data[:768].replace(b"Annotationz", b"Annotations")
        head = head.replace(b"130     8 ", b"130     %d " % n_noted)
        records = np.frombuffer(data[768:], "<i2").reshape(DURATION_S, -1) * (np.arange(138) < RATE)
        data = head + records[:, : RATE + n_noted].astype("<i2").tobytes()
    (tmp_path / "x.rec").write_bytes(data)

    assert_times(reference(tmp_path / "x.rec").events["heart"], FIRST_BEATS, 0.01)
