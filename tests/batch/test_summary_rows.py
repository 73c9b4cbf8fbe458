import csv

from gnuradio.vitals.core.records import beat_record, episode_record, hrv_record, reading_record
from gnuradio.vitals.evaluation.summary import Summary
from gnuradio.vitals.outputs.files.summary_table import SummaryTable


def rows_of(records):
    summary = Summary()
    for record in records:
        summary.add(record)
    return summary.rows()


def picked(row, names):
    return [row[name] for name in names.split()]


def test_each_person_has_a_row_that_accounts_for_every_second():
    states = ["still"] * 3 + ["breath_hold"] * 3 + ["moving", "breath_hold"]
    records = [reading_record(t, None, "starting") for t in (1, 2)]
    records += [
        reading_record(t, 0, state, 10.0 + t if state == "still" else None)
        for t, state in enumerate(states, 3)
    ]
    records += [reading_record(9, 1, "still", None, 60), reading_record(10, 1, "still", None, 70)]

    first, second = rows_of(records)

    rates = "breath_rate_bpm breath_coverage_pct heart_rate_bpm heart_coverage_pct"
    assert picked(first, rates) == [14, 30, None, 0]
    assert picked(second, rates) == [None, 0, 65, 20]
    times = "starting_s absent_s moving_s still_s breath_hold_s"
    assert (picked(first, times), picked(second, times)) == ([2, 0, 1, 3, 4], [2, 6, 0, 2, 0])
    assert picked(first, "breath_holds longest_breath_hold_s") == [2, 3]


def test_hrv_is_weighted_by_the_intervals_behind_it():
    short = hrv_record(30, 0, {"duration_s": 30, "RMSSD": 50, "LF": None, "HF": None})
    long = hrv_record(90, 0, {"duration_s": 90, "RMSSD": 30, "LF": None, "HF": 400})

    [row] = rows_of([reading_record(1, 0, "still"), short, long])

    assert picked(row, "RMSSD LF HF") == [35, None, 400]


def test_an_empty_room_has_a_row_with_no_rate_and_no_count_of_holds():
    [row] = rows_of([reading_record(t, None, "absent") for t in (1, 2)])

    assert picked(row, "subject heart_rate_bpm breath_holds absent_s") == [None, None, None, 2]


def test_events_count_over_valid_signal_and_hrv_over_the_whole_recording():
    records = [
        reading_record(t, 0, "still" if t <= 1800 else "moving", 12.0) for t in range(1, 3601)
    ]
    records += [episode_record(kind, 0, 0, 20) for kind in ("apnoea", "hypopnoea", "movement")]
    records += [beat_record(0.8 * n, 0, 800, True) for n in range(1, 101)]
    records += [beat_record(1000 + n, 0, 1000, n > 0) for n in range(101)]

    [row] = rows_of(records)

    assert picked(row, "valid_s apnoeas hypopnoeas events_per_hour") == [1800, 1, 1, 4]
    assert picked(row, "whole_MeanNN whole_RMSSD whole_duration_s") == [900, 0, 180]


def test_a_table_without_the_newer_columns_keeps_its_rows(tmp_path):
    path = tmp_path / "summary.csv"
    path.write_text("file,subject,SDNN,error,options,version,fingerprint,format\na,0,41,,,1,f,1\n")

    table = SummaryTable(path)
    table.load()
    table.save()

    [row] = csv.DictReader(path.read_text().splitlines())
    assert picked(row, "file SDNN apnoeas") == ["a", "41", ""]
