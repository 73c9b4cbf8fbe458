"""profile, calibrate range, analyze and evaluate, on files of sweeps."""

import json

import numpy as np
import pytest
from gnuradio.vitals.core.records import reading_record, run_record
from gnuradio.vitals.outputs.screens.table import Table
from support import command, of_type, readings, records_from, refusal
from sweep_file_support import FREQS, noise, save_sweeps, sweep_of, touchstone_text

CABLES = sweep_of({0.8: 1})


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A room behind cables that add 0.8 m, and their calibration."""
    folder, room = tmp_path_factory.mktemp("room"), {0: 1, 4: 0.2}
    for name, targets in {"empty": {}, "plate": {1: 0.1}, "two": {1.5: 0.01, 2.5: 0.1}}.items():
        (folder / f"{name}.s2p").write_text(touchstone_text(CABLES * sweep_of(room | targets)))
    t = np.arange(500) / 20
    chest_m = 1.5 + 0.003 * (1 + 0.1 * np.sin(0.4 * t)) * np.sin(2 * np.pi * 0.3 * t)
    frames = CABLES * np.array([sweep_of(room | {m: 0.1}) for m in chest_m])
    save_sweeps(folder / "person.npz", frames + noise(frames.shape, 1e-3))
    words = "plate.s2p --background empty.s2p --distance 1 --output cables.json"
    result = command("calibrate", "range", *words.split(), cwd=folder)
    assert "(0.800 m of range)" in result.stdout, result.stderr
    return folder


def test_profile_lists_calibrated_echoes_and_saves_the_profile(folder, tmp_path):
    files = "--background", folder / "empty.s2p", "--calibration", folder / "cables.json"
    saving = "--csv", tmp_path / "a.csv", "--max-range", 3

    echoes = of_type(records_from("profile", folder / "two.s2p", *files, *saving), "echo")

    assert [echo["range_m"] for echo in echoes] == pytest.approx([2.5, 1.5], abs=0.01)
    assert [echo["level_db"] for echo in echoes] == pytest.approx([-20, -40], abs=0.2)
    ranges_m, levels_db = np.loadtxt(tmp_path / "a.csv", delimiter=",", skiprows=1).T
    assert (ranges_m[levels_db.argmax()], ranges_m[-1]) == pytest.approx((2.5, 3), abs=0.02)


def test_profile_prints_a_table(folder):
    result = command("profile", folder / "person.npz", "--min-range", 1, "--max-echoes", 1)

    assert result.stdout.split() == ["range/m", "level/dB", "4.800", "-14.0"]


def test_analyze_gives_the_calibrated_range_and_the_breathing(folder):
    records = records_from(
        "analyze", folder / "person.npz", "--calibration", folder / "cables.json"
    )

    assert readings(records)[-1]["range_m"] == pytest.approx(1.5, abs=0.05)
    assert readings(records)[-1]["breath_rate_bpm"] == pytest.approx(18, abs=0.5)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("analyze person.npz --if 100", "--if is for CW"),
        ("analyze person.npz --iq sweeps", "leave --iq out"),
        ("analyze person.npz --carrier 3G", "leave --carrier out"),
        ("analyze two.s2p", "'profile'"),
        ("profile person.npz --parameter S21", "leave --parameter out"),
        ("profile two.s2p --csv two.s2p --force", "also an input"),
        ("calibrate range plate.s2p --output new.json", "--distance M, or --through"),
        ("calibrate range plate.s2p --distance 1 --output cables.json", "--force"),
        ("calibrate range plate.s2p --distance 1 --output new.json", "--background"),
    ],
)
def test_bad_usage_is_refused_and_changes_no_file(words, message, folder):
    before = {path: path.read_bytes() for path in folder.iterdir()}

    assert message in refusal(*words.split(), cwd=folder)
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_force_replaces_a_calibration(tmp_path):
    (tmp_path / "a.json").write_text("an older one")
    saving = "--output", tmp_path / "a.json", "--force"

    records_from(
        "calibrate", "range", save_sweeps(tmp_path / "a.npz", CABLES), "--through", *saving
    )

    assert json.loads((tmp_path / "a.json").read_text())["freqs_hz"] == FREQS.tolist()


def test_the_table_says_who_and_where():
    table = Table()
    table.lines(run_record({"waveform": "profiles"}, None))

    heading, row = table.lines(reading_record(9, 2, "still", 15) | {"range_m": 1.5}).splitlines()

    assert heading.split()[:5] == ["t/s", "state", "subject", "range/m", "breaths/min"]
    assert row.split()[:5] == ["9", "still", "2", "1.50", "15.0"]


def test_evaluate_scores_one_of_two_people(tmp_path):
    # Subject 1 is seen for only half of the 40 seconds that have a reference rate.
    records = [reading_record(t, 0, "still", None, 90) for t in range(1, 50)]
    records += [reading_record(t, 1, "still", None, 60) for t in range(30, 50)]
    (tmp_path / "a.jsonl").write_text("".join(json.dumps(record) + "\n" for record in records))
    truth = {"duration": 50, "subjects": [{"beats": [k + 0.5 for k in range(50)], "breaths": []}]}
    (tmp_path / "a.truth.json").write_text(json.dumps(truth))
    words = "evaluate", tmp_path / "a.jsonl", tmp_path / "a.truth.json"

    (result,) = records_from(*words, "--subject", 1)

    assert (result["heart"]["error_bpm"], result["heart"]["coverage"]) == (0, 0.5)
    assert records_from(*words) == [result]
