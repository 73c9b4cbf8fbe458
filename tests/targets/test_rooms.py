"""Rooms that could mislead: people who come and go, too many of them, and what folds or aliases."""

import json

import numpy as np
import pytest
from gnuradio import vitals
from gnuradio.vitals.radios.setup import Plan
from gnuradio.vitals.simulation.array import array_samples_of, array_truth_of
from gnuradio.vitals.simulation.scenes import ArrayScene, ArrayVisitor, SweepScene, Visitor
from gnuradio.vitals.simulation.sweeps import sweep_truth_of, sweeps_of
from gnuradio.vitals.targets.array.doa import chance_of_line
from support import SPEED_OF_LIGHT, command, rate_errors, readings, records_from


def with_rates(records):
    return [r for r in readings(records) if r["heart_rate_bpm"] or r["breath_rate_bpm"]]


def by_command(words, folder):
    """The records, and each person's truth."""
    assert command("simulate", folder / "x", *words.split()).returncode == 0
    truth = json.loads((folder / "x.truth.json").read_text())
    return records_from("analyze", folder / "x"), truth["subjects"]


def by_sweeps(duration_s, people, rate=25, seed=0):
    scene = SweepScene(people=tuple(Visitor(**p) for p in people), sweep_rate=rate, seed=seed)
    frames = np.concatenate(list(sweeps_of(scene, duration_s)))
    records = vitals.analyze_sweeps(frames, rate, freqs_hz=scene.freqs_hz)
    return records, sweep_truth_of(scene, duration_s)["subjects"]


def whose(reading, truths):
    """Those who are there, and have all of its rates."""
    return {
        i
        for i, truth in enumerate(truths)
        if truth["present"][0] <= reading["t"] <= truth["present"][1]
        and not abs(rate_errors([reading], truth, "heart")[0]) > 6
        and not abs(rate_errors([reading], truth, "breath")[0]) > 3
    }


def owners(records, truths):
    """For each subject number, who all of its rates are right for."""
    found = {}
    for reading in with_rates(records):
        own = whose(reading, truths)
        found[reading["subject"]] = found.get(reading["subject"], own) & own
    return list(found.values())


def test_three_people_on_two_antennas_get_no_mixed_rates(tmp_path):
    records, truths = by_command(
        "--duration 80 --antennas 2 --person angle=-30,heart=60,breath=10 "
        "--person angle=5,heart=78,breath=16 --person angle=40,heart=100,breath=22",
        tmp_path,
    )

    assert all(whose(reading, truths) for reading in with_rates(records))
    assert "crowded" in readings(records)[-1]["reason_codes"]


@pytest.mark.parametrize("seed", range(2))
def test_whatever_crowd_is_drawn_a_rate_that_is_given_is_someones(seed):
    rng = np.random.default_rng(seed)
    people = tuple(
        ArrayVisitor(
            angle_deg=angle + rng.uniform(-10, 10),
            range_m=rng.uniform(1, 1.5),
            heart_bpm=rng.uniform(52, 105),
            breath_bpm=rng.uniform(10, 22),
            chest="real",
        )
        for angle in (-40, 0, 40)
    )
    scene = ArrayScene(people=people, samp_rate=100, n_antennas=2, seed=seed)

    samples = np.concatenate(list(array_samples_of(scene, 30)))
    records = vitals.analyze_array(samples, 100, scene.carrier_hz)

    truths = array_truth_of(scene, 30)["subjects"]
    assert all(whose(reading, truths) for reading in with_rates(records))


def test_who_takes_a_leavers_direction_gets_a_new_number(tmp_path):
    records, _ = by_command(
        "--duration 90 --antennas 4 --person angle=-30,heart=60,breath=11,leave=40 "
        "--person angle=-30,heart=95,breath=19,enter=48",
        tmp_path,
    )

    assert {reading["subject"] for reading in readings(records, 15, 40)} == {0}
    assert {reading["subject"] for reading in readings(records, 55)} == {1}


@pytest.mark.parametrize("seed", range(2))
def test_a_leaver_takes_their_rates_and_number_along_though_the_newcomer_is_alike(seed):
    rng = np.random.default_rng(seed)
    seat = {"range_m": rng.uniform(1, 2), "heart_bpm": rng.uniform(60, 90)}
    people = seat | {"leaves_s": 18}, seat | {"enters_s": 18 + rng.uniform(4, 8)}

    assert owners(*by_sweeps(42, people, seed=seed)) == [{0}, {1}]


def test_two_who_swap_seats_do_not_swap_numbers():
    people = (
        {"range_m": 1.2, "heart_bpm": 68, "shifts": ((18, 22, 2.2),)},
        {"range_m": 2.2, "heart_bpm": 84, "breath_bpm": 19, "shifts": ((18, 22, 1.2),)},
    )

    records, truths = by_sweeps(38, people)

    assert sorted(map(sorted, owners(readings(records, 10), truths))) == [[0], [0], [1], [1]]


def test_the_default_steps_do_not_fold_within_a_room(tmp_path):
    records, _ = by_command("--duration 40 --waveform sfcw --snr 100 --person range=8.7", tmp_path)

    ranges_m = [reading["range_m"] for reading in readings(records, 15)]
    assert ranges_m == pytest.approx([8.7] * 26, abs=0.05)
    assert SPEED_OF_LIGHT / (2 * Plan().step_hz) > 11


@pytest.mark.parametrize(("rate", "breath_bpm"), [(1, 40), (1, 46), (1.2, 45)])
def test_breaths_that_alias_get_no_rate(rate, breath_bpm):
    records, _ = by_sweeps(35, [{"breath_bpm": breath_bpm, "range_m": 1.3}], rate)

    assert not with_rates(records)


def test_an_angle_without_a_calibration_says_what_it_counts_from(tmp_path):
    records, _ = by_command(
        "--duration 40 --antennas 4 --gains 1,0.7+0.7j,1j,-0.7+0.7j --person angle=0", tmp_path
    )
    saved = tmp_path / "array.json"
    command("calibrate", "array", tmp_path / "x", "--angle", 0, "--output", saved)

    plain = readings(records)[-1]
    calibrated = readings(records_from("analyze", tmp_path / "x", "--calibration", saved))[-1]

    # The cables add an eighth of a turn at each antenna, as a wave with the sine 1/4 does.
    assert plain["angle_origin"] == "equal_phase"
    assert plain["angle_deg"] == pytest.approx(np.degrees(np.arcsin(1 / 4)), abs=5)
    assert calibrated["angle_origin"] == "broadside"
    assert calibrated["angle_deg"] == pytest.approx(0, abs=2)


@pytest.mark.parametrize("n_antennas", [3, 4])
def test_random_cables_pass_for_equal_as_seldom_as_is_reckoned(n_antennas):
    cables = np.exp(2j * np.pi * np.random.default_rng(0).random((600, n_antennas)))

    chances = np.array([chance_of_line(gains, np.ones(n_antennas, bool)) for gains in cables])

    assert np.mean(chances < 0.1) == pytest.approx(0.1, abs=0.04)
