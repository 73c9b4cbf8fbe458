"""vitals.read, as an analyst uses it."""

import json
import re

import matplotlib
import neurokit2 as nk
import numpy as np
import pandas as pd
import pytest
from gnuradio import vitals
from support import ROOT, command, of_type, records_from, simulate

matplotlib.use("agg")

SCENE = "--duration", 300, "--person", "heart=66,breath=12,move=120-124", "--seed", 3


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Five minutes with a movement, which leaves a gap in the beats."""
    path = tmp_path_factory.mktemp("read")
    command("simulate", path / "rest", *SCENE, "--chest", "ideal")
    files = "--csv", path / "rest", "--edf", path / "rest.edf"
    (path / "records.json").write_text(
        json.dumps(records_from("analyze", path / "rest.sigmf-meta", "--offline", *files))
    )
    return path


@pytest.fixture(scope="module")
def result(folder):
    return vitals.Result(json.loads((folder / "records.json").read_text()))


def true_intervals_ms(folder, start=0, end=300):
    beats = np.array(json.loads((folder / "rest.truth.json").read_text())["subjects"][0]["beats"])
    return 1e3 * np.diff(beats[(beats > start) & (beats < end)])


@pytest.mark.parametrize("chest", ["ideal", "real"])
def test_the_beat_files_intervals_give_the_true_rmssd_with_no_cleaning(chest, tmp_path):
    command("simulate", tmp_path / "rest", *SCENE, "--chest", chest)
    true = np.sqrt(np.mean(np.diff(true_intervals_ms(tmp_path)) ** 2))

    command("analyze", tmp_path / "rest.sigmf-meta", "--csv", tmp_path / "rest")

    intervals = pd.read_csv(tmp_path / "rest-beats.csv")["interval_ms"]
    assert intervals[1:].isna().any()
    assert np.sqrt((intervals.diff() ** 2).mean()) == pytest.approx(true, rel=0.1)


def test_hrv_of_a_span_is_neurokits_and_near_the_truth(folder, result):
    beats = result.beats.query("140 <= t <= 290 and normal")
    theirs = nk.hrv_time({"RRI": beats.interval_ms.to_numpy(), "RRI_Time": beats.t.to_numpy()})

    ours = result.hrv(140, 290)

    for name in "MeanNN", "SDNN", "RMSSD":
        assert ours[name] == pytest.approx(theirs[f"HRV_{name}"].item(), rel=1e-3)
    assert ours["SDNN"] == pytest.approx(true_intervals_ms(folder, 140, 290).std(), rel=0.1)
    assert result.hrv(0, 20) is None


def test_the_tables_hold_every_record(result):
    for name in "reading", "beat", "breath", "event":
        assert len(getattr(result, f"{name}s")) == len(of_type(result.records, name)) > 0
    assert result.readings.heart_rate_bpm.median() == pytest.approx(66, abs=2)
    assert result.events.query("kind == 'movement'").start.item() == pytest.approx(120, abs=1)


def test_the_plot_shows_the_rates(result):
    heart, _, breath, *_ = result.plot().axes

    assert np.nanmedian(heart.lines[0].get_ydata()) == pytest.approx(66, abs=2)
    assert np.nanmedian(breath.lines[0].get_ydata()) == pytest.approx(12, abs=1)


def test_the_manuals_example_runs(folder, monkeypatch):
    page = (ROOT / "docs/outputs.md").read_text()
    (code,) = re.findall(r"```python\n(.*?)```", page, re.DOTALL)
    monkeypatch.chdir(folder)

    exec(code, names := {})

    assert names["hrv"]["HRV_MeanNN"].item() == pytest.approx(60_000 / 66, rel=0.03)
    assert "movement" in names["raw"].annotations.description


def test_a_file_is_read_with_the_commands_options(tmp_path):
    simulate(25, samp_rate=50)[0].astype("<c8").tofile(path := tmp_path / "a.cf32")

    result = vitals.read(path, rate=50, carrier=5.8e9, method="music")

    words = "--rate", 50, "--carrier", "5.8G", "--method", "music"
    assert result.records == records_from("analyze", path, *words)
    with pytest.raises(vitals.InputError, match="rate"):
        vitals.read(path)
    with pytest.raises(TypeError, match="samp_rate"):
        vitals.read(path, samp_rate=50)


def test_an_empty_room_has_empty_tables_and_a_plot():
    result = vitals.Result(vitals.analyze(simulate(8, None)[0], 250))

    assert result.beats.empty
    assert "interval_ms" in result.beats
    assert result.hrv() is None
    assert not any(np.isfinite(line.get_ydata()).any() for line in result.plot().axes[0].lines)
