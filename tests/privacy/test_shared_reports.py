"""What is made to be shared names no radio's address and no folder, unless asked to."""

import json
from argparse import ArgumentParser
from xml.etree import ElementTree

import pytest
from gnuradio import vitals
from gnuradio.vitals.cli.destinations import Job, add_destinations, delivery
from gnuradio.vitals.core.records import marker_record, reading_record, run_record
from gnuradio.vitals.outputs.reports.redaction import Redactor
from support import command

FOLDER, HOST = "Ann Smith", "bedroom-7"
RADIO = f"ad936x:ip:{HOST}:30431"
SETTINGS = {
    "radio": {"address": RADIO, "hardware": "Pluto"},
    "sound_card": {"device": f"hw:{HOST}"},
    "setup": f"packet:rate=100,empty={FOLDER}/empty",
    "meta": {"dose": "5 mg/kg", "notes": f"/home/{FOLDER}/notes.txt"},
}
RECORDS = [
    run_record(SETTINGS, None),
    marker_record(0.5, f"moved {HOST}"),
    *(reading_record(t, 0, "still", 15, 60) for t in range(1, 20)),
    reading_record(20, None, "fault", reason=f"no answer from {HOST}"),
]


@pytest.fixture
def folder(tmp_path):
    (tmp_path / FOLDER).mkdir()
    return tmp_path / FOLDER


def assert_private_unless(is_asked, text, *words):
    assert [word in text for word in words] == [is_asked] * len(words)


@pytest.mark.parametrize("is_asked", [False, True])
def test_a_live_run_that_fails(folder, is_asked):
    parser, page = ArgumentParser(), folder / "r.html"
    add_destinations(parser, "monitor")
    args = parser.parse_args(["--jsonl", "--report", str(page), *["--report-details"] * is_asked])
    error = RuntimeError(f"{HOST} is gone, and {folder}/n.edf is full at mqtt://u:Sekr3t@broker")

    with pytest.raises(RuntimeError), delivery(args, Job("monitor", (RADIO,), True)) as deliver:  # noqa: PT012
        for record in RECORDS:
            deliver(record)
        raise error

    text = page.read_text()
    assert_private_unless(is_asked, text, HOST, "30431", "Ann", "Smith", folder.parent.name)
    assert all(words in text for words in ("Pluto", "5 mg/kg", "notes.txt", "n.edf is full"))
    assert "Sekr3t" not in text


@pytest.mark.parametrize("is_asked", [False, True])
def test_the_sink(folder, is_asked):
    sink = vitals.report_sink(folder / "r.html", **{"details": True} if is_asked else {})
    for record in RECORDS:
        sink._deliver(record)
    sink.stop()

    assert_private_unless(is_asked, (folder / "r.html").read_text(), HOST, "Smith")


@pytest.mark.parametrize("name", ["analyze", "gait"])
def test_the_recording_of_a_radio(folder, name):
    path = folder / "a.sigmf-meta"
    command("simulate", path, "--duration", 2)
    meta = json.loads(path.read_text())
    meta["global"]["vitals:settings"] = SETTINGS
    path.write_text(json.dumps(meta))

    result = command(name, path, "--report", folder / "r.html")

    assert result.returncode == 0, result.stderr
    text = (folder / "r.html").read_text()
    assert "Pluto" in text
    assert_private_unless(False, text, HOST, "Ann Smith", folder.parent.name)


def test_an_evaluation_and_a_study(folder):
    records = folder / "a.jsonl"
    records.write_text("\n".join(map(json.dumps, RECORDS)))
    (folder / "b.jsonl").write_text(records.read_text())
    (folder / "cut.jsonl").write_text("not records\n")
    rows = "1,_c,a.jsonl,a.jsonl", "1,rest,b.jsonl,a.jsonl", "2,rest,cut.jsonl,a.jsonl"
    (folder / "m.csv").write_text("\n".join(["participant,condition,recording,reference", *rows]))

    command("evaluate", records, records, "--offset", 0, "--report", folder / "r.html")
    study = command(
        "evaluate", "--study", folder / "m.csv", "--offset", 0, "--output", folder / "o"
    )

    for path in folder / "r.html", *(folder / "o").iterdir():
        assert_private_unless(False, path.read_text(), HOST, "Ann Smith", folder.parent.name)
    assert "cut.jsonl: " in (folder / "o/rows.csv").read_text()
    # Matplotlib takes a label that starts with _ for one to hide.
    figure = ElementTree.parse(folder / "o/bland-altman.svg")
    assert "_c" in [text.text for text in figure.iterfind(".//{*}text")]
    assert "Warning" not in study.stderr


@pytest.mark.parametrize(
    ("text", "left"),
    [
        ("No space: '/home/Ann Smith/night 1/a.edf'", "No space: 'a.edf'"),
        ("the folder /home/ann is gone", "the folder … is gone"),
        ("the folder Ann Smith is gone", "the folder … is gone"),
        ("Ann Smith/night: it is empty", "night: it is empty"),
        ("see bob/night/a.wav, please", "see a.wav, please"),
        ("no radio at 192.0.2.1 or ip:pluto.local", "no radio at … or …"),
        ("I/Q at 1.5 m/s, 3/4.5 on 12/03/2024", "I/Q at 1.5 m/s, 3/4.5 on 12/03/2024"),
    ],
)
def test_an_error_keeps_all_but_its_folders_and_addresses(text, left):
    assert Redactor(given=[f"{FOLDER}/night"]).error(text) == left
