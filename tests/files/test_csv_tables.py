import csv

import numpy as np
import pytest
from file_support import fed, sines, wave
from gnuradio.vitals import InputError
from gnuradio.vitals.core.records import marker_record, reading_record, run_record
from gnuradio.vitals.outputs.files.csv_tables import CsvTables, table_paths, text_cell


def table(folder, ending):
    with open(folder / f"a-{ending}.csv", newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("text", ["=1+1", "+A1", "-2+3", "@SUM(A1)", "  =1", "-inf", "\uff1d1"])
def test_a_would_be_formula_stays_text(text):
    assert text_cell(text) == f"'{text}"


@pytest.mark.parametrize("separator", ";\t\r\n")
def test_no_formula_hides_behind_another_separator(separator):
    assert text_cell(f"a{separator}=1") == f"a{separator}'=1"


@pytest.mark.parametrize("value", [-3, -1.5e-7, "-3", "-1.5e-07", "lying down", "a=b"])
def test_numbers_and_plain_text_are_unchanged(value):
    assert text_cell(value) == str(value)


def test_rows_are_in_the_files_before_they_are_closed(tmp_path):
    tables = CsvTables(f"{tmp_path}/a.csv", False)

    tables.add(run_record({"meta": {"who": "=P1"}}, "2025-03-01T22:00:00Z"))
    tables.add(reading_record(1, 0, "still", 15.0) | {"angle_deg": -20.5, "spo2_pct": 97})
    tables.add(marker_record(0.5, 'Schlaf, "tief"\rü'))
    tables.add({"type": "aim", "t": 1})

    [reading] = table(tmp_path, "readings")
    assert (reading["breath_rate_bpm"], reading["heart_rate_bpm"]) == ("15.0", "")
    assert (reading["angle_deg"], reading["spo2_pct"]) == ("-20.5", "97")
    assert table(tmp_path, "markers") == [{"t": "0.5", "label": 'Schlaf, "tief"\rü'}]
    run = {row["key"]: row["value"] for row in table(tmp_path, "run")}
    assert (run["settings.meta.who"], run["start_utc"]) == ("'=P1", "2025-03-01T22:00:00Z")


def test_each_sample_has_its_time_person_and_unit(tmp_path):
    records = wave(3), wave(7.5, 1, "relative", has_breath=False)

    fed(CsvTables(f"{tmp_path}/a", False), records)

    rows = table(tmp_path, "waveforms")
    t, heart = np.array([(row["t"], row["heart"]) for row in rows], float).T
    assert (len(t), t[0], t[-1]) == (400, 3, 8.495)
    assert heart == pytest.approx(sines(t, 2e-3)[1], abs=1e-8)
    assert [rows[-1][key] for key in ("subject", "unit", "breath")] == ["1", "relative", ""]


def test_a_run_that_never_starts_replaces_nothing(tmp_path):
    (tmp_path / "a-beats.csv").write_text("old")

    fed(CsvTables(f"{tmp_path}/a", True), [])

    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("name", ["", "study/", ".", ".csv"])
def test_the_tables_need_a_name(name):
    with pytest.raises(InputError, match="need a name"):
        table_paths(name)
