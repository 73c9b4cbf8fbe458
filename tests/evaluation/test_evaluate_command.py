import json

import numpy as np
import pytest
from evaluation_support import BEATS, BREATHS, ECG_RATE, belt, ecg, radar_records
from support import command, records_from, refusal

OFFSET_S = -12.3  # The reference began first.


@pytest.fixture(scope="module")
def session(tmp_path_factory):
    """A perfect radar's records, and an ECG and a belt. The ECG is off from 70 to 80 s."""
    folder = tmp_path_factory.mktemp("session")
    records = radar_records(BEATS + OFFSET_S, BREATHS + OFFSET_S, 105, "2024-03-05T14:00:12.3Z")
    records.append({"type": "marker", "t": 20 + OFFSET_S, "label": "1"})
    (folder / "radar.jsonl").write_text("".join(json.dumps(record) + "\n" for record in records))
    t = np.arange(len(ecg())) / ECG_RATE
    table = [1709647200 + t, ecg() * (np.abs(t - 75) > 5), belt(ECG_RATE), t == 20]
    forms = ["%.3f", "%.3f", "%.3f", "%d"]
    np.savetxt(folder / "lab.csv", np.transpose(table), forms, ",", header="time,ECG,Resp,marker")
    return folder / "radar.jsonl", folder / "lab.csv"


@pytest.mark.parametrize(
    ("options", "method"),
    [((), "timestamps"), (("--align", "markers"), "markers"), (("--align", "fit"), "fit")],
)
def test_every_alignment_gives_the_same_agreement(session, options, method):
    (result,) = records_from("evaluate", *session, *options)

    assert (result["type"], result["format"]) == ("evaluation", 1)
    assert result["alignment"]["method"] == method
    assert result["alignment"]["offset_s"] == pytest.approx(OFFSET_S, abs=0.01)
    assert (result["heart"]["reference"], result["heart"]["channel"]) == ("ecg", "ECG")
    assert result["heart"]["beat_f1"] == 1
    assert result["heart"]["error_bpm"] < 0.1
    assert result["breath"]["error_bpm"] < 0.2
    np.testing.assert_allclose(result["heart"]["left_out"], [np.add([70, 80], OFFSET_S)], atol=2)


def test_the_table_says_what_was_compared_and_left_out(session):
    result = command("evaluate", *session, "--ecg", "ecg", "--offset", OFFSET_S)

    assert (result.returncode, result.stderr) == (0, "")
    lines = [" ".join(line.split()) for line in result.stdout.splitlines()]
    assert {"heart", "coverage 100.0%", "beat F1 1.000"} <= set(lines)
    assert {"Alignment: offset, offset -12.300 s", "Heart reference: ecg, from ECG"} <= set(lines)
    assert lines[-1].startswith("Left out, where the heart reference is bad")


def test_a_recording_is_analysed_and_compared_with_its_truth(tmp_path):
    assert command("simulate", tmp_path / "s", "--duration", 60).returncode == 0

    (result,) = records_from("evaluate", tmp_path / "s.sigmf-meta", tmp_path / "s.truth.json")

    assert result["alignment"]["method"] == "none"
    assert result["breath"]["coverage"] > 0.8
    assert result["breath"]["error_bpm"] < 1
    assert result["heart"]["seconds"] >= 49


def test_an_ambiguous_fit_is_bad_input(session, tmp_path):
    np.savetxt(tmp_path / "paced.txt", np.full(150, 850), "%d")
    assert "ambiguous" in refusal("evaluate", session[0], tmp_path / "paced.txt", "--align", "fit")


def test_mistakes_in_usage_are_named(session):
    assert "the reference second" in refusal("evaluate", *session[::-1])
    assert "analysed already" in refusal("evaluate", *session, "--method", "fft")
    assert "not allowed with" in refusal("evaluate", *session, "--ecg", "A", "--beats", "B")
