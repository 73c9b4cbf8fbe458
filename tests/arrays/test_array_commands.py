"""simulate, analyze, calibrate and monitor, with several antennas."""

import json

import numpy as np
import pytest
from array_support import (
    CARRIER,
    LEFT,
    RATE,
    RIGHT,
    SPACING,
    UNEQUAL,
    analysed,
    by_subject,
    owners,
    room,
)
from gnuradio import vitals
from support import command, of_type, readings, records_from, refusal

GAINS = "--gains", ",".join(map(str, UNEQUAL))
PAIR = "--person", "angle=-35,heart=62,breath=12", "--person", "angle=40,heart=95,breath=19"


def simulated(path, *options):
    radar = "--antennas", 4, "--rate", RATE, "--carrier", CARRIER, "--duration", 30
    result = command("simulate", path, *radar, "--chest", "ideal", *options)
    assert result.returncode == 0, result.stderr
    truths = json.loads(path.with_suffix(".truth.json").read_text())["subjects"]
    return path.with_suffix(".sigmf-meta"), truths


@pytest.fixture(scope="module")
def pair(tmp_path_factory):
    return simulated(tmp_path_factory.mktemp("array") / "pair", *PAIR, *GAINS)


@pytest.fixture(scope="module")
def calibration(tmp_path_factory):
    folder = tmp_path_factory.mktemp("calibration")
    recording, _ = simulated(folder / "one", "--person", "angle=20", *GAINS)
    path = folder / "array.json"
    return path, records_from("calibrate", "array", recording, "--angle", 20, "--output", path)


def test_a_recording_needs_no_options_and_gives_what_numpy_does(pair):
    recording = vitals.open_recording(pair[0], all_antennas=True)

    records = records_from("analyze", pair[0])

    assert recording.spacing_m == pytest.approx(SPACING)
    assert records == analysed(np.concatenate(list(recording.chunks())))
    owners(records, pair[1], 25)


def test_calibration_measures_each_channel(calibration):
    gains = [
        10 ** (c["gain_db"] / 20) * np.exp(1j * np.radians(c["phase_deg"])) for c in calibration[1]
    ]

    # The belly lies a little to one side of the chest, which bends the wave.
    assert np.angle(np.divide(gains, UNEQUAL), deg=True) == pytest.approx([0] * 4, abs=5)
    assert np.abs(gains) == pytest.approx(np.abs(UNEQUAL), rel=0.05)


def test_a_calibration_brings_the_angles_into_the_table(pair, calibration):
    lines = command("analyze", pair[0], "--calibration", calibration[0]).stdout.splitlines()

    assert lines[0].split()[:4] == ["t/s", "state", "subject", "angle/deg"]
    last = sorted(float(line.split()[3]) for line in lines if line.split()[0] == "30")
    assert last == pytest.approx([-35, 40], abs=2)


def test_a_switched_array_is_calibrated_through_its_switch(tmp_path):
    setup = "--setup", "switched:antennas=4,rate=400,order=idle"
    command("simulate", tmp_path / "a", *setup, *GAINS, "--duration", 12, check=True)

    records = records_from("calibrate", "array", tmp_path / "a", "--output", tmp_path / "a.json")

    assert [r["gain_db"] for r in records] == pytest.approx(20 * np.log10(np.abs(UNEQUAL)), abs=0.5)


def test_a_version_1_calibration_is_read(tmp_path):
    channels = [{"gain_db": 0, "phase_deg": 0}, {"gain_db": 20, "phase_deg": 90}]
    content = {"type": "array_calibration", "version": 1, "spacing_m": 0.06, "channels": channels}
    (path := tmp_path / "a.json").write_text(json.dumps(content))

    loaded = vitals.load_array_calibration(path)

    assert loaded.correction == pytest.approx([1, -0.1j])
    assert (loaded.spacing_m, loaded.carrier_hz) == (0.06, 0)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"version": 2}, "upgrade"),
        ({"type": "range_calibration"}, "calibrate array"),
        ({"channels": [{"gain_db": 0, "phase_deg": 0}] * 3}, "3 antennas"),
        ({"channels": [{"gain_db": 0}] * 4}, "phase_deg"),
        ({"carrier_hz": 5.8e9}, "5800 MHz"),
    ],
)
def test_a_calibration_that_does_not_fit_is_refused(pair, calibration, tmp_path, change, words):
    (path := tmp_path / "a.json").write_text(
        json.dumps(json.loads(calibration[0].read_text()) | change)
    )

    assert words in refusal("analyze", pair[0], "--calibration", path)


@pytest.mark.parametrize(
    ("people", "duration_s", "dead", "words"),
    [
        ((), 20, None, "nothing moves"),
        ((LEFT, RIGHT), 20, None, "several places"),
        ((LEFT,), 5, None, "record for longer"),
        ((LEFT,), 20, 2, "antenna 2"),
    ],
)
def test_a_scene_that_cannot_calibrate_is_refused(tmp_path, people, duration_s, dead, words):
    np.save(tmp_path / "a.npy", room(duration_s, *people)[0] * (np.arange(4) != dead))
    options = "--rate", RATE, "--output", tmp_path / "a.json"

    assert words in refusal("calibrate", "array", tmp_path / "a.npy", *options)
    assert not (tmp_path / "a.json").exists()


def test_a_matrix_at_an_if_is_an_array_too(tmp_path):
    samples, truths = room(28, LEFT, RIGHT, samp_rate=2000, if_freq=500)
    np.save(tmp_path / "a.npy", samples)
    options = "--rate", "2k", "--if", 500, "--carrier", CARRIER, "--spacing", SPACING

    left, right = owners(records_from("analyze", tmp_path / "a.npy", *options), truths, 24)

    assert [left[-1]["angle_deg"], right[-1]["angle_deg"]] == pytest.approx([-35, 40], abs=2)


def test_options_for_an_array_are_refused_without_one(pair):
    assert "--spacing is for an array" in refusal(
        "analyze", pair[0], "--channel", 0, "--spacing", 1
    )
    assert "--rx2 antenna" in refusal("monitor", "--radio", "sim", "--separation", "ica")


def test_monitor_separates_two_people_with_two_antennas_and_analyze_repeats_it(tmp_path):
    radio = "--radio", "sim:speed=0,range2=1.2,angle=-20", "--rate", "20k", "--rx2", "antenna"
    path = tmp_path / "a.sigmf-meta"

    records = records_from("monitor", *radio, "--duration", 26, "--spacing", 0.06, "--record", path)

    last = [own[-1] for own in by_subject(records, 26).values()]
    rates = sorted((r["heart_rate_bpm"], r["breath_rate_bpm"]) for r in last)
    assert np.ravel(rates) == pytest.approx([60, 11, 72, 15], rel=0.1)
    assert of_type(records, "run")[0]["settings"]["spacing_m"] == 0.06
    assert {reading["angle_deg"] for reading in readings(records)} == {None}
    assert records_from("analyze", path) == records
