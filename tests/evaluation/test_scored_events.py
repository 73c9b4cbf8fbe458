"""Our events against those in EDF+ annotations, or in a table."""

import json
from datetime import datetime, timedelta

import edfio
import numpy as np
import pytest
from evaluation_support import complaint, reference
from gnuradio.vitals.evaluation.references.scored_events import kind_of
from support import command, records_from, refusal

START = datetime(2024, 3, 5, 23, 50)
SCORED = [
    (100, 20, "Obstructive Apnea"),
    (400, 15, "Central apnoea"),
    (500, 30, "Sleep stage 2"),
    (700, 12, "APNEA-MIXED"),
    (1000, 25, "Hypopnea"),
    (1300, 20, "Hypopnoea"),
]
# Two apnoeas are found, 1 s late and 2 s early. One is taken for a hypopnoea, and one is missed.
OURS = [
    (101, 121, "apnoea"),
    (398, 415, "apnoea"),
    (700, 712, "hypopnoea"),
    (1000, 1020, "hypopnoea"),
    (1500, 1505, "movement"),
]


@pytest.fixture
def night(tmp_path):
    """Half an hour."""
    records = [{"type": "reading", "t": t, "subject": 0} for t in (1, 1800)]
    for start, end, kind in OURS:
        records.append({"type": "event", "subject": 0, "kind": kind, "start": start, "end": end})
    (tmp_path / "night.jsonl").write_text("".join(json.dumps(r) + "\n" for r in records))
    return tmp_path / "night.jsonl"


def table(folder, header, form, events=SCORED):
    def row(t, n, label):
        first, last = (START + timedelta(seconds=each) for each in (t, t + n))
        since = timedelta(seconds=t)
        return form.format(t=t, n=n, end=t + n, label=label, first=first, last=last, since=since)

    (folder / "x.csv").write_text(header + "".join(row(*event) + "\n" for event in events))
    return folder / "x.csv"


def assert_scored(result):
    apnoea, hypopnoea, either = result["events"].values()
    assert (apnoea["f1"], apnoea["start_error_s"], apnoea["start_bias_s"]) == (0.8, 1.5, -0.5)
    assert (apnoea["per_hour"], apnoea["reference_per_hour"]) == (4, 6)
    assert (hypopnoea["f1"], hypopnoea["count"], hypopnoea["reference_count"]) == (0.5, 2, 2)
    assert (either["matched"], either["per_hour"], either["reference_per_hour"]) == (4, 8, 10)


@pytest.mark.parametrize(
    ("header", "form"),
    [
        ("onset\tduration\ttrial_type\n", "{t}\t{n}\t{label}"),
        ("# MNE-Annotations\n# onset, duration, description\n", "{t}.0,{n}.0,{label}"),
        ("subject,kind,start,end\n", "CA,{label},{t},{end}"),
        ("Type;Start epoch;Start (ms);Duration (s)\n", "{label};7;{t}000;{n},0"),
        ("Elapsed time,Duration,Event\n", "{since},00:{n},{label}"),
        ("", "{t}.000\t{end}.000\t{label}"),
        ("начало;длительность;событие\n", "{t};{n};{label}"),
        (
            "Patient:\tA\n\nStage\tTime [hh:mm:ss]\tEvent\tDuration[s]\n",
            "S2\t{first:%X}\t{label}\t{n}",
        ),
        ("Event,Start Time,End Time\n", "{label},{first:%m/%d/%Y %I:%M:%S %p},{last:%I:%M:%S %p}"),
        ("Event,Start,End\n", "{label},{first},{last}"),
        (
            "Start Time: 05/03/2024 23:50:00\nUnit: s\n\n",
            "{first:%X},000-{last:%X},000; {n};{label}",
        ),
    ],
)
def test_every_table_gives_the_same_scores(night, header, form):
    path = table(night.parent, header, form, SCORED[::-1])
    start = ("--start", START) * ("{first" in form)

    assert_scored(*records_from("evaluate", night, path, *start))


@pytest.mark.parametrize("has_signal", [True, False])
def test_annotations_are_scored_on_their_own_clock(night, has_signal):
    edfio.Edf(
        [edfio.EdfSignal(np.zeros(1900), 1, label="SpO2")] * has_signal,
        recording=edfio.Recording(startdate=START.date()),
        starttime=(START - timedelta(seconds=60)).time(),
        annotations=[edfio.EdfAnnotation(t + 60, n, label) for t, n, label in SCORED],
    ).write(psg := night.with_name("psg.edf"))

    assert_scored(*records_from("evaluate", night, psg, "--start", START))
    assert_scored(*records_from("evaluate", night, psg, "--offset", -60))


def test_events_may_be_in_another_file_of_the_reference(night):
    pulse = edfio.EdfSignal(np.full(1900, 60.0), 1, label="Pulse")
    edfio.Edf([pulse], starttime=(START - timedelta(seconds=60)).time()).write(
        psg := night.with_name("psg.edf")
    )
    scored = table(night.parent, "Time,Duration,Event\n", "{first:%X},{n},{label}")

    assert_scored(*records_from("evaluate", night, psg, "--events", scored, "--offset", -60))


def test_the_table_and_the_report_show_them(night):
    path = table(night.parent, "onset,duration,event\n", "{t},{n},{label}")

    result = command("evaluate", night, path, "--report", page := night.with_name("a.html"))

    lines = {" ".join(line.split()) for line in result.stdout.splitlines()}
    assert {"F1 0.800 0.500 0.889", "events an hour 4.0 4.0 8.0"} <= lines
    assert ">0.889<" in page.read_text()


def test_times_that_cannot_be_placed_are_refused(night):
    path = table(night.parent, "Time,Duration,Event\n", "{first:%X},{n},{label}")
    assert "--start" in refusal("evaluate", night, path)

    path = table(night.parent, "Time,Duration,Event\n", "{first:%X},{n},{label}", SCORED[3:])
    words = "evaluate", night, path, "--start", START
    assert "--align timestamps, or --offset 0" in refusal(*words)
    assert records_from(*words, "--align", "timestamps")[0]["events"]["hypopnoea"]["f1"] == 0.5

    assert "start_ms" in complaint(
        table(night.parent, "start,duration,x\n", "{t}000,{n}000,{label}")
    )


def test_a_signals_markers_are_no_table_of_events(tmp_path):
    (tmp_path / "x.csv").write_text(
        "time,HR,note\n" + "".join(f"{t},70,apnea\n" for t in range(30))
    )
    assert reference(tmp_path / "x.csv").scoring is None


@pytest.mark.parametrize(
    ("kind", "labels"),
    [
        ("apnoea", ["OA", "Apnée centrale", "Obstructive apnea|Obstructive Apnea"]),
        ("hypopnoea", ["HYP-C", "Obstructive Hypopnea", "Hypopnea with arousal"]),
        ("movement", ["Movement time", "Body movement"]),
        ("", ["Limb movement", "Arousal (Apnea)", "No apnea", "apnea end", "SpO2 desaturation"]),
    ],
)
def test_usual_spellings(kind, labels):
    assert set(map(kind_of, labels)) == {kind}


def test_our_events_may_come_from_our_tables(tmp_path):
    rows = "t,subject,state,breath_rate_bpm,heart_rate_bpm", "1,0,still,,", "1800,0,still,,"
    (tmp_path / "a-readings.csv").write_text("\n".join(rows))
    (tmp_path / "a-beats.csv").write_text("t,subject\n")
    events = "".join(f"0,{kind},{start},{end}\n" for start, end, kind in OURS)
    (tmp_path / "a-events.csv").write_text("subject,kind,start,end\n" + events)
    scored = table(tmp_path, "onset,duration,event\n", "{t},{n},{label}")

    assert_scored(*records_from("evaluate", tmp_path / "a-events.csv", scored))
