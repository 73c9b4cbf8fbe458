import csv
import json
from xml.etree import ElementTree

import numpy as np
import pytest
from evaluation_support import BEATS, BREATHS, DURATION_S, complaint, radar_records, rhythm
from gnuradio.vitals import InputError
from gnuradio.vitals.evaluation.references.truth import read_truth
from gnuradio.vitals.evaluation.study import hrv_pairs
from gnuradio.vitals.evaluation.timeline import Events
from gnuradio.vitals.outputs.screens.evaluation_table import table_lines
from gnuradio.vitals.outputs.screens.study_table import study_text
from support import command, of_type, refusal

FORMULA = "=1+$x$<b>"


def withheld(records, start, end):
    """No heart rate and no beats in that time."""
    return [
        r | {"heart_rate_bpm": None} if r["type"] == "reading" and start < r["t"] <= end else r
        for r in records
        if not (r["type"] == "beat" and start < r["t"] <= end)
    ]


def write_truth(path, *people):
    subjects = [{"beats": beats.tolist(), "breaths": BREATHS.tolist()} for beats in people]
    path.write_text(json.dumps({"version": 1, "duration": DURATION_S, "subjects": subjects}))
    return path


def table(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_hrv_is_compared_only_where_both_have_beats():
    # The rhythm is steady but for the middle, which the radar withholds.
    intervals = np.tile([0.79, 0.81], 75)
    intervals[52:98] = np.tile([0.74, 0.86], 23)
    beats = np.cumsum(intervals)
    records = withheld(radar_records(beats + 0.2), 40, 80)

    (pair,) = hrv_pairs(records, Events(beats, (0, DURATION_S)), 0.2)

    for measures in pair.ours, pair.theirs:
        assert measures["RMSSD"] == pytest.approx(20)
        assert measures["SDNN"] == pytest.approx(10, abs=0.1)
        assert measures["MeanNN"] == pytest.approx(800, abs=0.3)
    assert pair.compared_s / pair.reference_s == pytest.approx((108 - 42) / 108, abs=0.03)


def test_jitter_in_our_beats_shows_in_every_five_minutes_of_rmssd():
    beats = np.arange(0, 900, 0.8)
    jitter = 0.01 * np.random.default_rng(0).standard_normal(len(beats))

    pairs = hrv_pairs(radar_records(beats + jitter, duration_s=900), Events(beats, (0, 900)), 0)

    assert [pair.t for pair in pairs] == [310, 610, 898]
    for pair in pairs:  # A second difference of white noise has six times its variance.
        assert pair.ours["RMSSD"] - pair.theirs["RMSSD"] == pytest.approx(10 * 6**0.5, rel=0.15)


def test_the_timing_noise_that_our_records_state_is_taken_out_of_the_pairs():
    rng = np.random.default_rng(0)
    beats = np.cumsum(rng.normal(0.8, 0.02, 380))
    records = radar_records(beats + 0.004 * rng.standard_normal(380), duration_s=300)
    stated = [*records, {"type": "hrv", "t": 300, "subject": 0, "jitter_ms": 4}]

    (raw,), (pair,) = (hrv_pairs(some, Events(beats, (0, 300)), 0) for some in (records, stated))

    assert pair.ours["RMSSD"] ** 2 == pytest.approx(raw.ours["RMSSD"] ** 2 - 6 * 4**2)


def test_a_row_that_cannot_be_aligned_lowers_the_coverage(tmp_path):
    write_truth(tmp_path / "a.truth.json", BEATS)
    lines = map(json.dumps, radar_records(BEATS))
    (tmp_path / "a.jsonl").write_text("\n".join(lines))
    (tmp_path / "b.jsonl").write_text("\n".join(map(json.dumps, radar_records(BEATS[:9]))))
    rows = "1,rest,a.jsonl,a.truth.json,\n2,rest,b.jsonl,a.truth.json,markers\n"
    (tmp_path / "m.csv").write_text(f"participant,condition,recording,reference,align\n{rows}")

    result = command("evaluate", "--study", "m.csv", "--output", "out", "--jsonl", cwd=tmp_path)

    (pooled,) = heart([*map(json.loads, result.stdout.splitlines())], "pooled")
    assert (result.returncode, pooled["failed_rows"]) == (1, 1)
    assert pooled["coverage"] == pytest.approx(0.5, abs=0.02)


def test_a_radar_without_beats_has_no_hrv_and_no_coverage():
    (pair,) = hrv_pairs(radar_records(np.empty(0), np.empty(0)), Events(BEATS, (0, 120)), 0)

    assert (pair.ours, pair.compared_s) == (None, 0)
    assert pair.reference_s > 100


def test_one_of_a_truth_files_people_can_be_picked(tmp_path):
    path = write_truth(tmp_path / "two.truth.json", BEATS, BEATS[::2])

    np.testing.assert_equal(read_truth(path, 1)[0].events["heart"].times, BEATS[::2])
    assert "2 people; pick one with --person" in complaint(path)
    for person in 2, -1:
        with pytest.raises(InputError, match="2 people; pick one with --person"):
            read_truth(path, person)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """Person n's heart rate is n / 10 too high. When restless, 50 s of 111 are withheld."""
    folder = tmp_path_factory.mktemp("study")
    lines = ["participant,condition,recording,reference,person,offset"]
    for n in range(10):
        beats = rhythm(0.7 + 0.03 * n, 0.04, seed=n)
        write_truth(folder / f"{n}.json", BEATS, beats)
        records = [
            r | {"heart_rate_bpm": r["heart_rate_bpm"] + n / 10} if r.get("heart_rate_bpm") else r
            for r in radar_records(beats)
        ]
        for condition, some in ("rest", records), ("restless", withheld(records, 30, 80)):
            (folder / f"{n}{condition}.jsonl").write_text("\n".join(map(json.dumps, some)))
            lines.append(f"{n or FORMULA},{condition},{n}{condition}.jsonl,{n}.json,1,0")
    (folder / "cut.jsonl").write_text("not records\n")
    lines.insert(3, "lost,rest,cut.jsonl,0.json,1,")
    (folder / "manifest.csv").write_text("\n".join(lines))
    words = "--study", folder / "manifest.csv", "--output", folder / "out", "--align", "markers"
    result = command("evaluate", *words, "--jsonl")
    return folder, result, [json.loads(line) for line in result.stdout.splitlines()]


def heart(records, scope):
    agreements = of_type(records, "study_agreement")
    return [r for r in agreements if (r["measure"], r["scope"]) == ("heart", scope)]


def test_errors_come_with_their_coverage(study):
    (rest, restless), (pooled,) = heart(study[2], "condition"), heart(study[2], "pooled")
    errors = [r["error"] for r in heart(study[2], "participant") if r["participant"] != "lost"]

    np.testing.assert_allclose(errors, np.arange(10) / 10, atol=1e-3)
    assert (rest["coverage"], restless["coverage"]) == (1, pytest.approx(61 / 111, abs=1e-4))
    assert (pooled["participants"], pooled["seconds"], pooled["pairs"]) == (10, 2220, 1720)
    spread = 1.96 * np.std(np.arange(10) / 10, ddof=1)
    assert pooled["upper_limit"] == pytest.approx(0.45 + spread, abs=1e-3)
    assert pooled["bias_ci"] == pytest.approx([0.45 - 0.2166, 0.45 + 0.2166], abs=0.02)  # Student's


def test_a_row_that_fails_is_counted_and_the_rest_go_on(study):
    folder, result, records = study
    rows = of_type(records, "study_row")
    (failed,) = [row for row in rows if row["failure"]]

    assert (result.returncode, len(rows), failed["row"]) == (1, 21, 4)
    assert "row 4: failed" in result.stderr
    assert "1 of 21 rows failed" in result.stderr.splitlines()[-1]
    assert [r["failed_rows"] for r in heart(records, "condition")] == [1, 0]
    assert "not JSON" in table(folder / "out/rows.csv")[2]["failure"]
    text = study_text(rows, of_type(records, "study_agreement"))
    assert "Row 4 (lost, rest) failed" in text
    assert "55.0%" in text


def test_a_table_shows_names_as_typed_however_narrow_the_terminal(monkeypatch):
    monkeypatch.setenv("COLUMNS", "20")
    monkeypatch.setenv("FORCE_COLOR", "1")
    name = "[bold]A[/x] :smile: " * 10 + "B"

    lines = table_lines(["", "n"], [[name, "1"], ["C", "22"]])

    assert lines == [" " * len(name) + "   n", name + "   1", "C".ljust(len(name)) + "  22"]


def test_the_saved_pairs_give_the_saved_table(study):
    pairs = [row for row in table(study[0] / "out/pairs.csv") if row["measure"] == "heart"]
    errors = [float(row["measured"]) - float(row["reference"]) for row in pairs if row["measured"]]
    pooled = table(study[0] / "out/pooled.csv")[0]

    assert float(pooled["coverage"]) == pytest.approx(len(errors) / len(pairs), abs=1e-4)
    assert float(pooled["bias"]) == pytest.approx(np.mean(errors), abs=1e-4)
    assert pairs[0]["participant"] == f"'{FORMULA}"


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("bland-altman", "bias +0.45"),
        ("participants", FORMULA),
        ("hrv", "RMSSD (1 of 21 recordings failed)"),
    ],
)
def test_figures_are_a_column_wide_with_real_text(study, name, words):
    root = ElementTree.parse(study[0] / f"out/{name}.svg").getroot()

    assert root.get("width") == "252pt"
    assert words in [text.text for text in root.iterfind(".//{*}text")]


def test_a_bad_cell_or_earlier_results_stop_the_study_before_it_starts(study):
    manifest, bad = study[0] / "manifest.csv", study[0] / "bad.csv"
    bad.write_text(manifest.read_text() + "\nlate,rest,1rest.jsonl,2.json,1,soon")

    assert "row 23: offset" in refusal("evaluate", "--study", bad)
    assert "--force" in refusal("evaluate", "--study", manifest, "--output", study[0] / "out")


@pytest.mark.parametrize(
    ("words", "remedy"),
    [
        (["a.jsonl"], "REFERENCE"),
        (["a.jsonl", "--output", "x", "a.edf"], "--output is for --study"),
        (["a.jsonl", "--study", "m.csv"], "leave FILE"),
        (["--study", "m.csv", "--report", "x.html"], "--output FOLDER"),
    ],
)
def test_options_for_one_recording_and_for_a_study_do_not_mix(words, remedy):
    assert remedy in refusal("evaluate", *words)
