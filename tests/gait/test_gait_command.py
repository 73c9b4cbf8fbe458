"""gr-vitals gait, and the files that it saves."""

import csv
import json
import subprocess
import sys

import numpy as np
import pytest
from blocks.block_support import Bench
from gnuradio import vitals
from gnuradio.vitals.frontends.calibration.iq import _FILE
from gnuradio.vitals.outputs.screens.table import Table
from gnuradio.vitals.simulation.gait import gait_frames_of
from gnuradio.vitals.simulation.gait_scene import GaitScene, Walker
from support import command, of_type

CW = "--rate", "500", "--carrier", "5.8G"


def frames_of(duration_s, **scene):
    return np.concatenate(list(gait_frames_of(GaitScene(**scene), duration_s)))


def table_in(path):
    with path.open() as file:
        rows = list(csv.DictReader(file))
    return {key: [float(row[key]) if row[key] else None for row in rows] for key in rows[0]}


@pytest.fixture
def gait(monkeypatch, tmp_path):
    """Gives the exit code and stderr."""
    monkeypatch.chdir(tmp_path)
    np.save("empty.npy", frames_of(1, walkers=(), freqs_hz=(5.8e9,), frame_rate_hz=500).ravel())

    def run(*words):
        result = command("gait", *words)
        return result.returncode, result.stderr

    return run


def test_the_command_the_block_and_numpy_give_the_same_records(tmp_path):
    samples = frames_of(2, freqs_hz=(5.8e9,), frame_rate_hz=1000).ravel()
    np.save(tmp_path / "a.npy", samples)
    files = "--tracks", "tracks.csv", "--components", "components.csv", "--picture", "a.png"
    options = "--rate", "1k", "--carrier", "5.8G", "--jsonl"
    block = vitals.gait_radar(1000, 5.8e9, tracks=True, components=True)

    result = command("gait", "a.npy", *options, *files, cwd=tmp_path)
    records = vitals.analyze_gait(samples, 1000, 5.8e9, tracks=True, components=True)

    run, walk, tracks, components = records
    assert (result.returncode, result.stderr) == (0, "")
    assert [json.loads(line) for line in result.stdout.splitlines()] == [run, walk]
    assert Bench(block, port="records").run(samples).records() == records
    assert walk["speed_m_s"] == pytest.approx(1.2, rel=0.05)
    for record in tracks, components:
        table = table_in(tmp_path / f"{record.pop('type')}.csv")
        assert table.pop("t") == record.pop("times")
        assert set(table.pop("subject")) == {record.pop("subject")}
        assert table == record
    assert set(components["range_m"]) == {None}
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")


def test_each_of_two_people_gets_a_panel_and_slow_sweeps_a_warning(gait, tmp_path):
    walkers = Walker(range_m=6.8, speed_m_s=1), Walker(range_m=1.5, heading_deg=180, speed_m_s=0.8)
    frames = frames_of(2, walkers=walkers, frame_rate_hz=70)
    np.savez("two.npz", sweeps=frames, freqs_hz=GaitScene.freqs_hz, frame_rate_hz=70)

    code, errors = gait("two.npz", "--picture", "two.svg")

    assert code == 0
    picture = (tmp_path / "two.svg").read_text()
    assert picture.count("velocity toward the radar") == 3
    assert picture.count("range (m)") == 1
    assert "too few for the feet" in errors


def test_an_iq_calibration_takes_away_a_walkers_mirror_image(gait, tmp_path):
    clean = frames_of(2, freqs_hz=(5.8e9,), frame_rate_hz=500).ravel()
    np.save("a.npy", clean.real + 1.5j * (clean * np.exp(0.5j)).imag)
    (tmp_path / "iq.json").write_text(_FILE.text({}, gain=1.5, phase_deg=np.degrees(0.5)))

    assert gait("a.npy", *CW, "--calibration", "iq.json", "--tracks", "a.csv") == (0, "")

    (tracks,) = of_type(vitals.analyze_gait(clean, 500, 5.8e9, tracks=True), "tracks")
    assert table_in(tmp_path / "a.csv")["torso_m_s"] == pytest.approx(
        tracks["torso_m_s"], abs=0.003
    )


def test_an_empty_room_says_so_and_still_gives_its_files(gait, tmp_path):
    (tmp_path / "a.csv").write_text("old")

    code, errors = gait("empty.npy", *CW, "--picture", "a.PDF", "--tracks", "a.csv", "--force")

    assert code == 0
    assert "no walk" in errors
    assert (tmp_path / "a.PDF").read_bytes().startswith(b"%PDF")
    assert (tmp_path / "a.csv").read_text().startswith("t,subject,torso_m_s,knee_a_m_s,")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (("--rate", "500", "--tracks", "a.csv"), "--carrier"),
        (("--rate", "100", "--carrier", "24G"), "at least 161"),
        ((*CW, "--picture", "a.jpg"), ".png, .svg, .pdf"),
        ((*CW, "--picture", "nowhere/a.png"), "does not exist"),
        ((*CW, "--tracks", ""), "is a folder"),
        ((*CW, "--tracks", "empty.npy", "--force"), "also an input"),
        ((*CW, "--tracks", "a.csv", "--components", "./a.csv"), "same name"),
    ],
)
def test_bad_usage_is_refused_and_leaves_no_file(gait, tmp_path, options, words):
    code, message = gait("empty.npy", *options)

    assert (code, message.count("\n")) == (2, 1)
    assert words in message
    assert [path.name for path in tmp_path.iterdir()] == ["empty.npy"]


def test_without_matplotlib_a_picture_is_refused_before_the_work(gait, monkeypatch, tmp_path):
    monkeypatch.setitem(sys.modules, "matplotlib.figure", None)

    code, message = gait("empty.npy", *CW, "--picture", "a.png", "--tracks", "a.csv")

    assert code == 1
    assert "pip install 'matplotlib>=" in message
    assert not (tmp_path / "a.csv").exists()


def test_the_table_has_a_row_for_a_walk_or_a_stand_and_none_for_arrays():
    table, times = Table(), {"subject": 1, "start": 2.0, "end": 7.5}
    walk = {"type": "walk", **times, "speed_m_s": -1.234, "cadence_steps_min": None}

    *heading, row = table.lines(walk | {"reason": "why"}).splitlines()

    assert row.split() == ["walk", "1", "2.0", "7.5", "-1.23", *"------", "why"]
    assert heading[1].index("m/s") + 3 == row.index("-1.23") + 5
    assert table.lines({"type": "stand", **times, "range_m": 3.04}).endswith("at 3.0 m\n")
    assert table.lines({"type": "tracks"}) == ""


def test_the_help_does_not_wait_for_numpy():
    code = "import sys, gnuradio.vitals.cli.main; sys.exit('numpy' in sys.modules)"

    assert subprocess.run([sys.executable, "-c", code]).returncode == 0
