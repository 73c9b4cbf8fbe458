"""What gr-vitals saved as the first file: its tables, its EDF+, and several people."""

import json
import time
from datetime import datetime, timedelta

import edfio
import numpy as np
import pytest
from evaluation_support import BEATS, BREATHS, ECG_RATE, ecg, radar_records, rhythm
from support import command, records_from, refusal, simulate

PSG_START, LEAD_S = datetime(2024, 3, 5, 23, 59, 50), 17.25


@pytest.fixture
def far_from_utc():
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TZ", "JST-9")
        time.tzset()
        yield
    time.tzset()


def test_a_fit_gives_the_start_that_puts_an_export_on_the_references_clock(tmp_path, far_from_utc):
    samples, truth = simulate(50, samp_rate=500, if_freq=0)
    np.save(radar := tmp_path / "radar.npy", samples)
    edfio.Edf(
        [edfio.EdfSignal(ecg(beats=np.add(truth["beats"], LEAD_S)), ECG_RATE, label="ECG")],
        recording=edfio.Recording(startdate=PSG_START.date()),
        starttime=PSG_START.time(),
    ).write(psg := tmp_path / "psg.edf")

    told = command("evaluate", radar, psg, "--rate", 500, "--align", "fit").stdout
    start = told.partition("--start ")[2].split()[0]
    saves = "--edf", tmp_path / "out.edf", "--csv", tmp_path / "out"
    run, *records = records_from("analyze", radar, "--rate", 500, "--start", start, *saves)

    export = edfio.read_edf(tmp_path / "out.edf")
    began = datetime.combine(export.startdate, export.starttime)
    assert began == datetime.fromisoformat(start)
    assert run["start_utc"].startswith(f"{began - timedelta(hours=9):%Y-%m-%dT%H:%M:%S}")
    # The fit has taken up the delay from the R peak to the chest's beat.
    beats = [(began - PSG_START).total_seconds() + r["t"] for r in records if r["type"] == "beat"]
    assert np.abs(np.subtract.outer(beats, truth["beats"]) - LEAD_S).min(axis=1).max() < 0.03
    results = [
        records_from("evaluate", tmp_path / name, psg)[0]
        for name in ("out.edf", "out-readings.csv", "out-beats.csv", "out")
    ]
    for result in results:
        assert result["alignment"]["method"] == "timestamps"
        assert abs(result["heart"]["beat_delay_ms"]) < 10
        assert result["heart"]["beat_f1"] == results[0]["heart"]["beat_f1"] > 0.9


def test_a_start_is_a_date_and_a_time(tmp_path):
    np.save(path := tmp_path / "x.npy", np.ones(200, complex))
    words = "analyze", path, "--rate", 100, "--start"

    assert records_from(*words, "2024-03-05 23:10+01:00")[0]["start_utc"] == "2024-03-05T22:10:00Z"
    assert "2024-03-05T23:10:00" in refusal(*words, "05/03/2024 23:10")


@pytest.mark.parametrize(("delimiter", "point"), [(",", "."), (";", ",")])
def test_tables_with_only_their_first_columns(tmp_path, delimiter, point):
    def write(ending, *rows):
        lines = (delimiter.join(str(x or "").replace(".", point) for x in row) for row in rows)
        (tmp_path / f"a-{ending}.csv").write_text("\n".join(lines) + "\n")

    names = "t", "subject", "state", "breath_rate_bpm", "heart_rate_bpm"
    readings = [r | {"state": "still"} for r in radar_records() if r["type"] == "reading"]
    write("readings", names, *(map(reading.get, names) for reading in readings))
    np.savetxt(tmp_path / "beats.txt", BEATS, "%.3f")
    words = "evaluate", tmp_path / "a-readings.csv", tmp_path / "beats.txt"
    assert "keep the tables together" in refusal(*words)
    write("beats", names[:2], *((t, None) for t in BEATS))

    (result,) = records_from(*words)

    assert (result["heart"]["error_bpm"], result["heart"]["beat_f1"]) == (0, 1)


PEOPLE = [(BEATS, BREATHS), (rhythm(0.85, 0.04, 5), rhythm(4, 0.08, 6)), (BEATS[::2], BREATHS)]


def room(folder, subjects):
    """subjects gives the person whom each one is."""
    records = [
        record | {"subject": subject}
        for subject, person in subjects.items()
        for record in radar_records(*PEOPLE[person])[1:]
    ]
    (folder / "room.jsonl").write_text("".join(json.dumps(record) + "\n" for record in records))
    return folder / "room.jsonl"


def test_people_are_paired_and_one_who_was_missed_counts(tmp_path):
    people = [{"beats": beats.tolist(), "breaths": breaths.tolist()} for beats, breaths in PEOPLE]
    (truth := tmp_path / "t.json").write_text(json.dumps({"duration": 120, "subjects": people}))
    words = "evaluate", room(tmp_path, {3: 1, 7: 0}), truth

    results = records_from(*words)

    assert [(r["person"], r["subject"]) for r in results] == [(0, 7), (1, 3), (2, None)]
    assert [r["heart"]["coverage"] for r in results] == [1, 1, 0]
    assert records_from(*words, "--subject", 3) == [results[1]]
    wrong = command(*words, "--subject", 3, "--person", 0)
    assert "subject 7 is more like the reference" in wrong.stderr
    assert "Subject 3 against person 0" in wrong.stdout


def test_a_strap_is_paired_with_its_wearer_unless_two_fit(tmp_path):
    np.savetxt(strap := tmp_path / "strap.txt", BEATS + 20, "%.3f")

    (result,) = records_from("evaluate", room(tmp_path, {0: 1, 1: 0}), strap)

    assert (result["subject"], result["alignment"]["offset_s"]) == (1, -20)
    assert "--subject" in refusal("evaluate", room(tmp_path, {0: 0, 1: 0}), strap)
