"""--offline, against the simulator's truth and beside the causal records."""

import gc

import numpy as np
import pytest
from gnuradio import vitals
from gnuradio.vitals.chain import build, push
from gnuradio.vitals.core.options import Options
from gnuradio.vitals.core.signal import Signal
from gnuradio.vitals.physiology.offline.sighting import Sighting
from gnuradio.vitals.physiology.offline.stage import LAG_S
from gnuradio.vitals.simulation.scenes import SweepScene, Visitor
from gnuradio.vitals.simulation.sweeps import sweeps_of
from support import Person, command, of_type, rate_errors, readings, records_from, simulate

RATE = 100


@pytest.fixture(scope="module")
def scene():
    return simulate(110, Person(moves=((40, 44),), holds=((80, 100),)), samp_rate=RATE)


@pytest.fixture(scope="module")
def records(scene):
    return vitals.analyze(scene[0], RATE, 5.8e9, offline=True)


def seconds_with(name, some_readings):
    return {r["t"] for r in some_readings if r[f"{name}_rate_bpm"]}


@pytest.mark.parametrize("name", ["heart", "breath"])
def test_rates_come_from_the_first_seconds_and_on_both_sides_of_a_movement(records, name):
    given = seconds_with(name, readings(records))

    assert given >= {*range(4, 40), *range(50, 80)}
    assert not given & {41, 42, 43, 44}


@pytest.mark.parametrize(("name", "limit"), [("heart", 5), ("breath", 3)])
def test_no_rate_is_wrong(scene, records, name, limit):
    assert np.nanmax(np.abs(rate_errors(readings(records, end=80), scene[1], name))) < limit


def test_no_causal_heart_rate_is_lost_and_each_second_has_one_reading(scene, records):
    causal = readings(vitals.analyze(scene[0], RATE, 5.8e9))

    assert [r["t"] for r in readings(records)] == [r["t"] for r in causal]
    assert seconds_with("heart", readings(records)) > seconds_with("heart", causal)


def test_a_hold_begins_when_the_next_breath_was_due(scene, records):
    last_breath_s = max(t for t in scene[1]["breaths"] if t < 85)

    held = [r["t"] for r in readings(records) if r["state"] == "breath_hold"]

    assert held[0] == pytest.approx(last_breath_s + 4, abs=1.5)


def test_the_first_beats_are_there_with_their_true_intervals(scene, records):
    beats = [beat for beat in of_type(records, "beat") if beat["t"] < 12]
    true = np.array(scene[1]["beats"])
    nearest = np.abs(true - beats[0]["t"] + 0.1).argmin()

    assert beats[0]["t"] < 4
    expected_ms = 1e3 * np.diff(true[nearest:][: len(beats)])
    np.testing.assert_allclose([beat["interval_ms"] for beat in beats[1:]], expected_ms, atol=15)


def test_an_empty_room_is_absent_from_its_first_second():
    records = vitals.analyze(simulate(30, None, samp_rate=RATE)[0], RATE, offline=True)

    assert {r["state"] for r in readings(records)} == {"absent"}


def test_two_people_are_each_read_before_they_were_known():
    people = Visitor(), Visitor(range_m=2.5, heart_bpm=60, breath_bpm=11)
    scene = SweepScene(people=people, n_steps=32, step_hz=30e6)
    sweeps = np.concatenate(list(sweeps_of(scene, 30)))

    records = vitals.analyze_sweeps(sweeps, scene.sweep_rate, freqs_hz=scene.freqs_hz, offline=True)

    early = sorted((r["range_m"], r["heart_rate_bpm"]) for r in readings(records, 9, 9))
    np.testing.assert_allclose(early, [(1, 72), (2.5, 60)], rtol=0.07)


def test_records_leave_after_the_lag_and_no_more_than_that_is_kept():
    samples = simulate(2 * LAG_S + 20, samp_rate=8)[0]
    chain = build(Signal("cw", 8), Options(offline=True))

    given = readings(list(push(chain, [samples[:, None]])))

    assert given[-1]["t"] == LAG_S + 20
    assert sum(type(x) is Sighting for x in gc.get_objects()) <= 2 * LAG_S


def test_the_command_is_causal_unless_it_is_asked(tmp_path):
    command("simulate", tmp_path / "a", "--duration", 25, "--rate", RATE)
    path = tmp_path / "a.sigmf-meta"

    causal, offline = records_from("analyze", path), records_from("analyze", path, "--offline")

    assert "offline" not in causal[0]["settings"]
    assert offline[0]["settings"]["offline"] is True
    assert not seconds_with("heart", readings(causal, 5, 5))
    assert seconds_with("heart", readings(offline, 5, 5))
