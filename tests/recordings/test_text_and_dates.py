"""Bytes become text, and text a date, without a guess."""

import pytest
from gnuradio.vitals.core.files import open_text, whole_text
from gnuradio.vitals.recordings.dates import parse_utc, utc_text
from gnuradio.vitals.recordings.tables.cells import is_text

ROWS = "0.01,1,-1\n" * 10_000


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("text", ["°", "! 23 °C\n", "t (µs),€\n" + ROWS], ids=len)
def test_units_keep_their_signs(tmp_path, text, encoding):
    (path := tmp_path / "x.csv").write_text(text, encoding)

    assert whole_text(path) == text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("at", [32_766, 65_532, 65_533, 65_534, 65_535, 90_000])
def test_a_character_may_lie_across_the_end_of_the_head_or_beyond(tmp_path, at, encoding):
    text = ROWS[:at] + "\N{ANATOMICAL HEART}" + ROWS
    (path := tmp_path / "x.csv").write_text(text, encoding)

    with open_text(path) as file:
        assert file.read() == text


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "shift_jis"])
def test_a_table_in_any_script_is_text_and_quiet_samples_are_not(tmp_path, encoding):
    (path := tmp_path / "x").write_text("795,安静にして座っている\n" * 50 + "\0", encoding)
    assert is_text(path)

    path.write_bytes(b"\x76\x0d\x9e\x0a\xb5\x0d\x35\x0a" * 500)
    assert not is_text(path)


def test_a_title_in_another_code_page_spares_the_numbers(tmp_path):
    (path := tmp_path / "x.csv").write_text("心拍、呼吸\n" + ROWS, "shift_jis")

    assert whole_text(path).endswith(ROWS)


@pytest.mark.parametrize(
    "text",
    [
        "2024-03-05T14:00:00.25Z",
        "2024-03-05t14:00:00.250000000z",
        "2024-03-05 14:00:00,25",
        "2024/03/05 15:00:00.25 +0100",
        "2024.03.05 09:00:00.25-05:00",
    ],
)
def test_a_date_with_its_year_first_is_read(text):
    assert utc_text(parse_utc(text)) == "2024-03-05T14:00:00.250000Z"


@pytest.mark.parametrize(
    "text",
    [
        "05/03/2024 14:00:00",
        "24-03-05 14:00:00",
        "2024-13-05 14:00:00",
        "2024-03-05 14:00:00 CET",
        "2024-03-05 14:00:00+99:00",
        "0001-01-01 00:00:00+01:00",
        "2024-03-05",
        "14:00:00",
        "20240305",
        "12.5",
    ],
)
def test_what_needs_a_guess_is_no_date(text):
    assert parse_utc(text) is None
