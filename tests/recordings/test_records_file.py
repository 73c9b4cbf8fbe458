import json

import pytest
from gnuradio.vitals import InputError
from gnuradio.vitals.recordings.json_files import read_records

RUN = {"type": "run", "format": 1, "start_utc": "2024-03-05T14:00:00Z"}
READING = {"type": "reading", "t": 1, "heart_rate_bpm": 61.5, "breath_rate_bpm": None}


def text_of(*records):
    return "".join(json.dumps(record) + "\n" for record in records)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_records_survive_a_windows_shell_and_later_additions(tmp_path, encoding):
    records = [RUN, {**READING, "new": 1}, {"type": "new_kind"}]
    path = tmp_path / "x.jsonl"
    path.write_text(text_of(*records) + "\n", encoding, newline="\r\n")
    assert read_records(path) == records


def test_a_cut_file_gives_its_whole_records(tmp_path, caplog):
    (tmp_path / "x.jsonl").write_text(text_of(RUN, READING, READING)[:-20])
    assert read_records(tmp_path / "x.jsonl") == [RUN, READING]
    assert "middle of a record" in caplog.text


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (text_of({**RUN, "format": 2}, READING), "format version 2; upgrade"),
        (text_of(RUN, READING, RUN, READING), "2 runs"),
        (text_of(RUN), "no readings"),
        ("t  state  breath  heart\n", "line 1 is not JSON"),
        (text_of(RUN, [1]), "line 2: it is not a record"),
        (text_of(RUN, {**READING, "t": float("nan")}), "line 2: t must be a number"),
        (text_of(RUN, {**READING, "heart_rate_bpm": "61"}), "heart_rate_bpm must be a number"),
        (text_of(READING, {"type": "marker", "t": 1}), "has no label"),
        (text_of({**RUN, "start_utc": "Tuesday"}, READING), "start_utc is 'Tuesday'"),
    ],
)
def test_bad_records_are_named(tmp_path, text, words):
    (tmp_path / "x.jsonl").write_text(text)
    with pytest.raises(InputError, match=words):
        read_records(tmp_path / "x.jsonl")
