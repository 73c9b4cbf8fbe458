"""Simulated chests that fade and sway, so that their echo follows no single arc."""

import numpy as np
import pytest
from gnuradio import vitals
from gnuradio.vitals.core.findings import Cause, Finding
from gnuradio.vitals.physiology.checks.confidence import joined
from gnuradio.vitals.physiology.decision import NOTHING, Estimate
from gnuradio.vitals.physiology.heart.methods import DefaultHeart
from gnuradio.vitals.physiology.vitals_estimator import VitalsEstimator
from gnuradio.vitals.simulation.cw import samples_of
from gnuradio.vitals.simulation.scenes import Scene, SweepScene, Visitor
from gnuradio.vitals.simulation.sweeps import sweep_truth_of, sweeps_of
from gnuradio.vitals.targets.demodulator import PhaseDemodulator
from gnuradio.vitals.targets.epochs import Epochs
from gnuradio.vitals.targets.locator import RADAR_LEAD_S
from support import Person, of_type, rate_errors, readings, simulate


def analysed(duration_s, carrier_hz=61e9, samp_rate=100, seed=0, radio=(), **person):
    samples, truth = simulate(
        duration_s,
        Person(chest="real", **person),
        samp_rate=samp_rate,
        carrier_hz=carrier_hz,
        seed=seed,
        **dict(radio),
    )
    return vitals.analyze(samples, samp_rate, carrier_hz), truth


@pytest.mark.parametrize(
    ("carrier_hz", "samp_rate", "radio"),
    [
        (2.4e9, 250, {}),
        (5.8e9, 100, {}),
        (24e9, 50, {}),
        (61e9, 2000, {"coupling_hz": 3}),
        (77e9, 36, {}),
    ],
)
def test_one_person_is_there_and_has_right_rates(carrier_hz, samp_rate, radio):
    heart, breath = [], []
    for seed, (heart_bpm, breath_bpm) in enumerate([(58, 11), (76, 15), (104, 21)]):
        records, truth = analysed(
            45, carrier_hz, samp_rate, seed, radio, heart_bpm=heart_bpm, breath_bpm=breath_bpm
        )
        settled = readings(records, 20)
        assert {reading["state"] for reading in settled} == {"still"}
        heart += [*rate_errors(settled, truth, "heart")]
        assert not np.any(np.abs(heart[-len(settled) :]) > max(5, 0.1 * heart_bpm))
        breath += [*rate_errors(settled, truth, "breath")]

    assert np.mean(np.abs(heart) < 3) > 0.75
    assert np.mean(np.abs(breath) < 1.5) > 0.85
    assert not np.any(np.abs(breath) > 3)


@pytest.mark.parametrize("seed", range(3))
def test_a_chest_without_a_heartbeat_gets_no_heart_rate(seed):
    records, _ = analysed(60, seed=seed, heart_mm=0, sound_um=0, fidgets_per_min=6)

    assert not any(reading["heart_rate_bpm"] for reading in readings(records))
    assert "absent" not in {reading["state"] for reading in readings(records)}


@pytest.mark.parametrize("carrier_hz", [5.8e9, 61e9])
@pytest.mark.parametrize("seed", range(2))
def test_a_held_breath_is_seen_and_has_no_rate(carrier_hz, seed):
    records, truth = analysed(100, carrier_hz, seed=seed, holds=((35, 62),))

    assert {reading["state"] for reading in readings(records, 49, 61)} == {"breath_hold"}
    assert not any(reading["breath_rate_bpm"] for reading in readings(records, 47, 62))
    assert {reading["state"] for reading in readings(records, 68)} == {"still"}
    assert np.all(np.abs(rate_errors(readings(records, 95), truth, "breath")) < 1.5)


def test_the_heart_rate_is_back_soon_after_a_twitch():
    records, truth = analysed(50, moves=((35.1, 35.9),))

    assert readings(records, 36, 36)[0]["state"] == "moving"
    assert np.all(np.abs(rate_errors(readings(records, 40), truth, "heart")) < 5)


def test_a_doubt_withholds_the_heart_rate_after_a_twitch_too():
    person = Person(chest="real", moves=((35.1, 35.9),))
    samples, _ = simulate(41, person, samp_rate=100, carrier_hz=61e9)
    subject = VitalsEstimator(DefaultHeart)
    traces = map(
        PhaseDemodulator(100, 61e9, "circle").trace, Epochs(100, RADAR_LEAD_S).cut(samples)
    )

    *_, last = (subject.update(trace, Finding(Cause.COPIED_HEART))[-1] for trace in traces)

    assert subject.calm is None
    assert subject.measurement.heart.is_given
    assert (last["heart_rate_bpm"], last["reason_codes"][0]) == (None, "copied_heart")


def test_breaths_are_sent_once_each_at_one_point_of_the_breath():
    records, truth = analysed(90)

    found = np.array([breath["t"] for breath in of_type(records, "breath") if breath["t"] > 25])
    turns = np.interp(found, truth["breaths"], np.arange(len(truth["breaths"])))
    assert len(found) > 13
    assert np.diff(turns) == pytest.approx(1, abs=0.2)


@pytest.mark.parametrize("carrier_hz", [5.8e9, 24e9])
def test_two_people_in_one_beam_get_no_rate_that_is_neithers(carrier_hz):
    people = (
        Person(chest="real", heart_bpm=60, breath_bpm=11),
        Person(chest="real", heart_bpm=85, breath_bpm=18),
    )
    samples = np.concatenate(list(samples_of(Scene(people=people, carrier_hz=carrier_hz), 60)))

    for reading in readings(vitals.analyze(samples, 250, carrier_hz)):
        assert min(abs((reading["heart_rate_bpm"] or 60) - bpm) for bpm in (60, 85)) < 6
        assert min(abs((reading["breath_rate_bpm"] or 11) - bpm) for bpm in (11, 18)) < 3


@pytest.mark.parametrize("ranges_m", [(1.5,), (1.2, 2.0)])
@pytest.mark.parametrize("start_hz", [6e9, 60e9])
def test_a_deep_trunk_and_its_echo_off_a_wall_are_one_person(start_hz, ranges_m):
    people = [
        Visitor(chest="real", range_m=range_m, heart_bpm=64 + 20 * i, breath_bpm=13 + 6 * i)
        for i, range_m in enumerate(ranges_m)
    ]
    band = {"start_hz": start_hz, "step_hz": 30e6, "n_steps": 100, "sweep_rate": 30}
    scene = SweepScene(people=tuple(people), ghosts=((1.6, -8),), **band)

    frames = np.concatenate(list(sweeps_of(scene, 45)))
    settled = readings(vitals.analyze_sweeps(frames, 30, freqs_hz=scene.freqs_hz), 30)

    assert len(settled) == 16 * len(people)
    for truth in sweep_truth_of(scene, 45)["subjects"]:
        own = [r for r in settled if abs(r["range_m"] - truth["range_m"]) < 0.2]
        assert len({reading["subject"] for reading in own}) == 1
        assert np.mean(np.abs(rate_errors(own, truth, "breath")) < 1.5) > 0.8


@pytest.mark.parametrize(
    ("tracked", "heard", "rate_bpm", "confidence"),
    [
        ((70, 0.9), None, 70, 0.9),
        (None, (72, 0.8), 72, 0.8),
        ((70, 0.9), (72, 0.9), 70, 18 / 19),
        ((70, 0.5), (72, 0.95), 72, 20 / 21),
        ((70, 0.95), (140, 0.95), None, 19 / 39),
        ((70, 0.5), (140, 0.99), 140, 99 / 101),
    ],
)
def test_two_opinions_make_one_confidence(tracked, heard, rate_bpm, confidence):
    heart = joined(*(Estimate(x[0], confidence=x[1]) if x else NOTHING for x in (tracked, heard)))

    assert heart.confidence == pytest.approx(confidence, abs=1e-3)
    assert rate_bpm in (None, heart.rate_bpm)
