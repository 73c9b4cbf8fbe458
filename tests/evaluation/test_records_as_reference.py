"""One sensor's saved records as the reference for another's."""

import json

import numpy as np
import pytest
from evaluation_support import BEATS, BREATHS, complaint, radar_records, reference
from gnuradio.vitals import InputError
from gnuradio.vitals.evaluation.agreement import evaluation_record
from gnuradio.vitals.evaluation.alignment import Alignment, align
from gnuradio.vitals.evaluation.saved_records import timeline_of
from support import command, refusal

OFFSET_S = -12.3  # The camera began first.
RADAR = radar_records(BEATS + OFFSET_S, BREATHS + OFFSET_S, 105, "2024-03-05T14:00:12.3Z")
RADAR.append({"type": "marker", "t": 20 + OFFSET_S, "label": "clap"})


def camera_records(blind=(0, 0), has_events=True, breathes=True):
    """It gives no rate in the seconds from one end of blind to the other."""
    run, *rest = radar_records(start_utc="2024-03-05T14:00:00Z")
    records = [
        run | {"settings": {"sensor": "camera"}},
        {"type": "marker", "t": 20, "label": "clap"},
    ]
    for record in rest:
        if record["type"] == "reading":
            is_blind = blind[0] <= record["t"] <= blind[1]
            lost = ["heart_rate_bpm"] * is_blind + ["breath_rate_bpm"] * (is_blind or not breathes)
            records.append(record | dict.fromkeys(lost))
        elif has_events and not blind[0] - 2 < record["t"] < blind[1] - 2:
            records.append(record)
    return records


def saved(path, records):
    path.write_text("".join(json.dumps(record) + "\n" for record in records))
    return path


def against(tmp_path, records, ours=RADAR):
    theirs = reference(saved(tmp_path / "camera.jsonl", records))
    return evaluation_record(ours, theirs, Alignment("offset", OFFSET_S))


@pytest.mark.parametrize("method", [None, "timestamps", "markers", "fit"])
def test_every_alignment_finds_the_offset(tmp_path, method):
    theirs = reference(saved(tmp_path / "camera.jsonl", camera_records((60, 69))))

    assert align(timeline_of(RADAR), theirs, method, None).offset_s == pytest.approx(OFFSET_S)


def test_rough_beats_are_fitted_to_their_own_person_only(tmp_path):
    def person(seed):
        """Most of the change in the intervals comes with each breath, and so repeats."""
        noise = np.random.default_rng(seed).standard_normal(140)
        return np.cumsum(0.85 * (1 + 0.04 * np.sin(1.3 * np.arange(140)) + 0.013 * noise))

    rough = person(0) + 0.012 * np.random.default_rng(9).standard_normal(140)
    theirs = reference(saved(tmp_path / "camera.jsonl", radar_records(rough, np.empty(0))))
    same, other = (timeline_of(radar_records(person(seed) + OFFSET_S)) for seed in (0, 1))

    assert align(same, theirs, "fit", None).offset_s == pytest.approx(OFFSET_S, abs=0.02)
    with pytest.raises(InputError, match="ambiguous"):
        align(other, theirs, "fit", None)


def test_beats_are_compared_where_the_reference_has_them(tmp_path):
    result = against(tmp_path, camera_records())

    assert (result["heart"]["reference"], result["heart"]["channel"]) == ("records", "camera")
    assert result["heart"]["beat_f1"] == 1
    assert result["heart"]["error_bpm"] < 0.01
    assert result["breath"]["error_bpm"] < 0.01


def test_rates_are_compared_where_it_has_no_beats(tmp_path):
    fast = [r | {"heart_rate_bpm": (r.get("heart_rate_bpm") or 0) + 2} for r in RADAR]

    heart = against(tmp_path, camera_records(has_events=False), fast)["heart"]

    assert heart["bias_bpm"] == pytest.approx(2, abs=0.1)
    assert (heart["seconds"], heart["beat_f1"]) == (96, None)


@pytest.mark.parametrize("has_events", [True, False])
def test_just_the_seconds_without_a_rate_are_left_out(tmp_path, has_events):
    result = against(tmp_path, camera_records((60, 69), has_events))

    assert (result["heart"]["seconds"], result["breath"]["seconds"]) == (96 - 10, 76 - 10)
    for kind in "heart", "breath":
        np.testing.assert_allclose(result[kind]["left_out"][-1], np.add([59.5, 69.5], OFFSET_S))
        assert (result[kind]["coverage"], result[kind]["invented_s"]) == (1, 0)
        assert result[kind]["error_bpm"] < 0.2


def test_a_breath_that_was_never_sent_does_not_count_against_us(tmp_path):
    records = [r for r in camera_records() if (r["type"], r.get("t")) != ("breath", BREATHS[12])]

    assert against(tmp_path, records)["breath"]["error_bpm"] < 0.1


def test_a_reference_that_never_saw_breathing_is_of_the_heart_alone(tmp_path):
    assert against(tmp_path, camera_records(breathes=False))["breath"] is None


def test_records_that_are_no_reference_are_refused(tmp_path):
    path, records = tmp_path / "camera.jsonl", camera_records()

    assert "no rate" in complaint(saved(path, camera_records((0, 999))))
    assert "several people" in complaint(saved(path, [*records, records[-1]]))
    assert "no channels" in complaint(saved(path, records), ecg="II")


def test_the_command_draws_the_agreement_and_says_what_it_is_worth(tmp_path):
    files = saved(tmp_path / "radar.jsonl", RADAR), saved(tmp_path / "c.jsonl", camera_records())
    (picture := tmp_path / "a.svg").touch()
    assert "--force" in refusal("evaluate", *files, "--picture", picture)
    assert ".png" in refusal("evaluate", *files, "--picture", tmp_path / "a.doc")

    result = command("evaluate", *files, "--picture", picture, "--force")

    assert (result.returncode, result.stderr) == (0, "")
    assert "Left out, where the breath reference gives no rate" in result.stdout
    assert "second opinion" in result.stdout
    for words in (
        "second opinion",
        "radar less camera (beats/min)",
        "Breathing rate",
        "Bland-Altman",
    ):
        assert words in picture.read_text()
