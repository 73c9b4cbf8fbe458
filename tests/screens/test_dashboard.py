"""What the dashboard shows for made-up records, on an X server."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from gnuradio.vitals.core.records import marker_record, run_record
from screens.screen_support import absent, aim, reading, signals, xvfb

DASH = "\N{EM DASH}"


@pytest.fixture(scope="module")
def shown():
    driver = [sys.executable, Path(__file__).with_name("dashboard_driver.py")]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with xvfb() as desktop, subprocess.Popen(driver, env=desktop.env, **pipes) as process:

        def show(*records, silence_s=1, **settings):
            line = json.dumps([[run_record(settings, None), *records], silence_s])
            print(line, file=process.stdin, flush=True)
            return json.loads(process.stdout.readline())

        yield show


def one_person(start, end, unit="m"):
    return [r for t in range(start, end) for r in (aim(t), *signals(t, unit=unit), reading(t))]


def test_a_person_has_rates_and_waveforms_in_mm_with_the_beats_on_their_peaks(shown):
    screen = shown(*one_person(2, 21))

    (person,) = screen["people"]
    assert person["card"] == ["Subject 0", "still", "15.0", "breaths/min", "60.0", "beats/min"]
    assert np.ptp(person["breath"][1]) == pytest.approx(4, rel=0.01)
    times, heights = person["beats"]
    assert times == [t + 0.5 for t in range(9, 19)]
    assert heights == pytest.approx([0.1] * 10, rel=0.01)
    assert screen["centre"] == [[3], [4]]
    assert screen["aim"] == ["Signal 55 dB over the noise", "Headroom 12 dB"]


def test_a_missing_rate_is_a_dash_with_its_reason_and_a_gap_in_the_trend(shown):
    unsure = reading(12, heart=None, reason="the beats are unclear")

    (person,) = shown(*one_person(2, 10), reading(11), unsure)["people"]

    assert person["card"][2:] == ["15.0", "breaths/min", DASH, "beats/min", "the beats are unclear"]
    assert [t for t, rate in zip(*person["trend"], strict=True) if np.isnan(rate)] == [10, 12]


def test_nothing_stays_on_show_when_the_readings_stop(shown):
    screen = shown(*one_person(2, 10), silence_s=5)

    (person,) = screen["people"]
    assert person["card"][1:5] == ["no data", DASH, "breaths/min", DASH]
    assert person["card"][-1] == "no reading for 5 s"
    assert screen["aim"] == [f"Signal {DASH}", f"Headroom {DASH}"]
    assert screen["centre"] == [[], []]


def test_three_people_in_sweeps_have_a_row_and_a_track_each(shown):
    levels_db = [50.0 if step == 15 else 0.0 for step in range(40)]
    profile = {"first_range_m": 0.5, "range_step_m": 0.1, "levels_db": levels_db}
    records = []
    for t in 1, 2, 4:
        people = [reading(t, n, heart=60 + 10 * n, range_m=n + 1) for n in range(3)]
        records += [aim(t, **profile), *people]

    screen = shown(*records, waveform="sfcw")

    assert [(person["card"][0], person["card"][4]) for person in screen["people"]] == [
        ("Subject 0 at 1.00 m", "60.0"),
        ("Subject 1 at 2.00 m", "70.0"),
        ("Subject 2 at 3.00 m", "80.0"),
    ]
    assert screen["brightest_m"] == pytest.approx(2.0)
    assert [track[-1] for track in screen["tracks"]] == [1, 2, 3]


def test_an_array_shows_angles(shown):
    screen = shown(aim(1), reading(1, angle_deg=-30), reading(1, 1, angle_deg=25), n_antennas=4)

    assert screen["people"][0]["card"][0] == "Subject 0 at -30 deg"
    assert [track for track in screen["tracks"] if track] == [[-30], [25]]


def test_someone_who_has_left_leaves_no_number_or_waveform(shown):
    empty = aim(10, i=[], q=[], centre_i=None, centre_q=None, radius=None, snr_db=None)

    (nobody,) = shown(*one_person(2, 10), empty, absent(10))["people"]

    assert nobody["card"][:5] == ["Nobody is there", "absent", DASH, "breaths/min", DASH]
    assert nobody["heart"] == nobody["trend"] == [[], []]


def test_a_waveform_is_not_joined_across_a_break_or_a_change_of_unit(shown):
    records = *one_person(2, 5, "relative"), *one_person(5, 7), *one_person(9, 11)

    times, values = shown(*records)["people"][0]["breath"]

    assert times[0] == 3
    assert np.array(times)[np.isnan(values)].tolist() == [5]


def test_poor_levels_come_with_advice(shown):
    screen = shown(aim(1, snr_db=20, headroom_db=2), marker_record(0.9, "<b>up"), reading(1))

    assert "move closer" in screen["aim"][0]
    assert "lower the gain" in screen["aim"][1]
    assert screen["status"] == "Marker at 1 s: <b>up"


def test_it_tells_how_to_get_the_waveforms_unless_it_is_a_camera(shown):
    assert "turn on Waveforms" in shown(reading(1))["status"]
    camera = shown(reading(1), sensor="camera")
    assert (camera["status"], camera["aim"]) == ("", [])
