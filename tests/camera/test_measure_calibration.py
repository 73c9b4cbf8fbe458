import argparse
import json
import math
from pathlib import Path

import numpy as np
import pytest
from gnuradio.vitals.camera.measures import measures_of
from gnuradio.vitals.cli.commands import calibrate
from gnuradio.vitals.core.errors import InputError
from gnuradio.vitals.recordings import claims
from measure_support import Trace
from support import refusal

SPO2 = {0.5: 98, 0.6: 95, 0.7: 92, 0.8: 89}  # 113 - 30 ratio.
PRESSURES = {
    ms: f"{120 - 60 * math.log(ms / 50):.1f}/{80 - 30 * math.log(ms / 50):.1f}"
    for ms in (40, 50, 60)
}


@pytest.fixture(autouse=True)
def _in_a_new_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def save(name, raws, field="ratio", colours="r,b", start_utc=None):
    records = [{"type": "run", "start_utc": start_utc}] + [
        {"type": "reading", "t": t, "colours": colours, field: raw} for t, raw in enumerate(raws, 1)
    ]
    Path(name).write_text("".join(json.dumps(record) + "\n" for record in records))
    return name


def run(*words):
    parser = argparse.ArgumentParser()
    calibrate.add_arguments(parser)
    try:
        calibrate.run(parser.parse_args([*map(str, words), "--output", "saved.json"]))
    finally:
        claims.release()
    return json.loads(Path("saved.json").read_text())


def sessions(values, field="ratio", colours="r,b"):
    words = []
    for raw, value in values.items():
        words += ["--session", save(f"at{raw}.jsonl", [None] + [raw] * 9, field, colours), value]
    return words


def test_sessions_beside_an_oximeter_give_spo2_in_their_span(capsys):
    run("spo2", *sessions(SPO2))
    assert "SpO2 = 113.0 - 30.0 ratio, with an error of 0.0 %" in capsys.readouterr().out

    fields = Trace(ratio=0.65).measured(calibrations=["saved.json"])
    assert fields["spo2_pct"] == pytest.approx(93.5, abs=0.4)
    assert not fields["experimental"]

    fields = Trace(ratio=1.0).measured(calibrations=["saved.json"])
    assert fields["ratio"] is not None
    assert fields["spo2_pct"] is None
    assert "outside the calibrated span" in fields["reason"]


def test_the_error_is_the_scatter_about_the_line(capsys):
    # These misses leave the line where it is, and four points have two degrees of freedom.
    run("spo2", *sessions({0.5: 98.5, 0.6: 94.5, 0.7: 91.5, 0.8: 89.5}), "--jsonl")
    line = json.loads(capsys.readouterr().out)["spo2_pct"]
    assert line == pytest.approx({"slope": -30, "intercept": 113, "error": 0.5**0.5}, abs=0.01)


def test_ones_own_calibration_goes_before_the_published_one():
    run("spo2", *sessions(SPO2))
    fields = Trace().measured(calibrations=["saved.json"], experimental=True, has_other=False)
    assert fields["spo2_pct"] == pytest.approx(95, abs=0.4)
    assert not fields["experimental"]


def test_sessions_beside_a_cuff_give_both_pressures(capsys):
    run("pressure", *sessions(PRESSURES, "transit_ms"))
    assert "diastolic" in capsys.readouterr().out
    fields = Trace(transit_s=0.045).measured(calibrations=["saved.json"])
    assert fields["systolic_mmhg"] == pytest.approx(120 - 60 * math.log(0.9), abs=1)
    assert fields["diastolic_mmhg"] == pytest.approx(80 - 30 * math.log(0.9), abs=1)
    assert Trace(transit_s=0.08).measured(calibrations=["saved.json"])["systolic_mmhg"] is None
    with pytest.raises(InputError, match="--other-region"):
        measures_of(calibrations=["saved.json"])


def test_a_diastolic_pressure_that_never_varied_is_left_out():
    run("pressure", *sessions({40: "133/80", 50: "120/81", 60: "109/80"}, "transit_ms"))
    fields = Trace(transit_s=0.05).measured(calibrations=["saved.json"])
    assert fields["systolic_mmhg"] == pytest.approx(120, abs=1)
    assert fields["diastolic_mmhg"] is None


@pytest.mark.parametrize(
    ("stamp", "options"),
    [
        (lambda t: t, ()),
        (lambda t: t + 20, ("--offset", "-20")),
        (lambda t: f"2024-03-05T14:{(t + 80) // 60:02}:{(t + 80) % 60:02}Z", ()),
    ],
)
def test_an_oximeters_table_is_averaged_over_each_ratios_window(stamp, options):
    def spo2(t):
        return 93 + 5 * np.cos(t / 25)

    ratios = [(113 - spo2(np.arange(t - 30, t + 1)).mean()) / 30 for t in range(1, 241)]
    save("a.jsonl", [None] * 29 + ratios[29:], start_utc="2024-03-05T14:01:20Z")
    rows = [f"{stamp(t)},{0 if t == 100 else spo2(t):.2f},70\n" for t in range(-20, 240)]
    Path("oximeter.csv").write_text("time,SpO2 (%),pulse\n" + "".join(rows))
    line = run("spo2", "--session", "a.jsonl", "oximeter.csv", *options)["spo2_pct"]
    assert (line["slope"], line["intercept"]) == pytest.approx((-30, 113), abs=0.3)


@pytest.mark.parametrize(
    ("table", "why"),
    [
        ("time,a,b\n0,97,60\n1,96,60\n", "--column"),
        ("spo2\n97\n96\n97\n", "no times"),
        ("time,spo2\n0,0.97\n1,0.96\n", "percentages"),
        ("time,spo2\n500,97\n501,96\n", "--offset"),
    ],
)
def test_a_table_that_cannot_be_paired_is_refused(table, why):
    Path("oximeter.csv").write_text(table)
    with pytest.raises(InputError, match=why):
        run("spo2", "--session", save("a.jsonl", [0.6] * 60), "oximeter.csv")


@pytest.mark.parametrize(
    ("kind", "values", "why"),
    [
        ("spo2", {0.5: 98, 0.8: 89}, "need 3 points"),
        ("spo2", {0.5: 98, 0.6: 97, 0.7: 96}, "spans 4 %"),
        ("spo2", {0.5: 98, 0.501: 95, 0.502: 92}, "ratio only goes"),
        ("spo2", {0.5: 89, 0.6: 92, 0.7: 95}, "wrong way"),
        ("spo2", {0.5: 97, 0.6: 91, 0.7: 98, 0.8: 92}, "lost in their scatter"),
        ("spo2", {0.5 + k / 50: 96 - k + 4 * (-1) ** k for k in range(20)}, "scatters by"),
        ("spo2", {0.5: 0.98}, "from 70 to 100"),
        ("spo2", {None: 98}, "0 of its readings"),
        ("pressure", {40: "110/70", 50: "121/75", 60: "130/80"}, "wrong way"),
        ("pressure", {40: "120"}, "as in 120/80"),
        ("pressure", {40: "80/120"}, "not well above"),
        ("pressure", {-40: "120/80"}, "swap"),
    ],
)
def test_data_that_support_no_line_are_refused(kind, values, why):
    with pytest.raises(InputError, match=why):
        run(kind, *sessions(values, "ratio" if kind == "spo2" else "transit_ms"))
    assert not Path("saved.json").exists()


def test_the_ratio_rises_with_spo2_if_red_is_the_denominator():
    assert run("spo2", *sessions({1: 89, 1.1: 92, 1.2: 95}, colours="b,r"))["spo2_pct"]["slope"] > 0


def test_sessions_must_be_distinct_and_share_their_colours():
    with pytest.raises(InputError, match="same --colours"):
        run("spo2", *sessions(SPO2), *sessions({0.9: 86}, colours="r,g"))
    with pytest.raises(InputError, match="twice"):
        run("spo2", *sessions(SPO2), *sessions({0.5: 98}))


@pytest.mark.parametrize(
    ("change", "why"),
    [
        ({"colours": "r,g"}, "give --colours r,g"),
        ({"version": 2}, "upgrade"),
        ({"type": "iq_calibration"}, "no calibration of a camera"),
        ({"span": [0.8, 0.5]}, "span"),
        ({"spo2_pct": {"slope": "steep"}}, "slope"),
        ({"spo2_pct": None}, "slope"),
    ],
)
def test_a_file_that_does_not_fit_is_refused(change, why):
    Path("changed.json").write_text(json.dumps(run("spo2", *sessions(SPO2)) | change))
    with pytest.raises(InputError, match=why):
        measures_of(calibrations=["changed.json"])


def test_the_command_refuses_a_radars_records_in_one_line():
    radar = save("radar.jsonl", [60] * 9, "heart_rate_bpm")
    message = refusal("calibrate", "spo2", "--session", radar, 97, "--output", "saved.json")
    assert "not from a camera" in message
