import pytest
from gnuradio.vitals import InputError
from gnuradio.vitals.evaluation.manifest import plain_number, read_manifest

HEADER = "participant,condition,recording,reference"


def read(folder, text, encoding="utf-8"):
    (folder / "data").mkdir()
    for name in "a.jsonl", "b.jsonl", "a.edf":
        (folder / "data" / name).touch()
    (folder / "study.csv").write_bytes(text.encode(encoding))
    return read_manifest(folder / "study.csv", ["offset", "ref-rate"])


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (f"{HEADER},ref_rate,offset\nZoë,at rest,data/a.jsonl,data/a.edf,250,\n", "utf-8-sig"),
        (
            "Sleep study;;\r\n\r\nCondition;Participant;Recording;Reference;Ref rate (Hz);;\r\n"
            "at rest;Zoë;data\\a.jsonl;data\\a.edf;250;;\r\n;;;;;;\r\n",
            "cp1252",
        ),
        (
            f'{HEADER},--ref-rate,offset\n# pilot\n"Zoë", at rest ,data/a.jsonl,data/a.edf,250,NA',
            "utf-16",
        ),
    ],
)
def test_a_manifest_is_read_however_it_was_saved(tmp_path, text, encoding):
    (row,) = read(tmp_path, text, encoding)

    assert (row.participant, row.condition, row.options) == ("Zoë", "at rest", {"ref-rate": "250"})
    assert (row.recording, row.reference) == (tmp_path / "data/a.jsonl", tmp_path / "data/a.edf")


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("B,,data/b.jsonl,data/a.edf", "row 4: it has no condition"),
        ("B,rest,data/b.jsonl", "row 4: it has no reference"),
        ("B,rest,b.jsonl,data/a.edf", "row 4: the recording .*b.jsonl is no file"),
        ("B,rest,data/b.jsonl,data/a.edf,1,5", "row 4: it has more cells"),
        ("a,rest,data/b.jsonl,data/a.edf", "row 4: the participant a is A in row 2"),
        ("B,rest,./data/a.jsonl,data/a.edf", "row 4: it has the files of row 2"),
    ],
)
def test_a_bad_row_is_named(tmp_path, row, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, f"{HEADER},offset\nA,rest,data/a.jsonl,data/a.edf\n\n{row}\n")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "lacks participant, condition"),
        ("participant,recording,reference\n", "lacks condition;"),
        (f"{HEADER}\n", "no rows"),
        (f"{HEADER},offset,Offset\n", "two columns called offset"),
    ],
)
def test_a_bad_header_is_refused(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, text)


def test_a_misspelt_option_is_not_ignored_in_silence(tmp_path, caplog):
    read(tmp_path, f"{HEADER},ofset\nA,rest,data/a.jsonl,data/a.edf,3\n")

    assert "ofset" in caplog.text


def test_a_decimal_comma_is_read_unless_it_could_group_thousands():
    cells = "-1,5", "0,250", "1.250", "2.0", "2.4G"

    assert [plain_number(cell, "offset") for cell in cells] == ["-1.5", "0.25", "1.25", "2", "2.4G"]
    with pytest.raises(InputError, match="two ways"):
        plain_number("1,250", "offset")


def test_a_point_beside_decimal_commas_is_not_guessed(tmp_path):
    text = f"{HEADER},offset,ref-rate\nA,rest,data/a.jsonl,data/a.edf,".replace(",", ";")

    with pytest.raises(InputError, match=r"row 2: the ref-rate 1\.000 can be read in two ways"):
        read(tmp_path, f"{text}-1,5;1.000")
