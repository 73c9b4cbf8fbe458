"""Walks that are oblique, far or shared, and tones that are no walk."""

import json

import numpy as np
import pytest
from gnuradio.vitals.gait.radar import Radar
from gnuradio.vitals.gait.stage import GaitStage
from gnuradio.vitals.simulation.gait_scene import GaitScene, Walker, steps_from
from support import command, of_type, records_from
from walks_support import CW, noise, records_of, simulated, true_walk


def by_command(words, folder):
    """The walks that are found, and each walker's true one."""
    assert command("simulate", folder / "x", *words.split()).returncode == 0
    subjects = json.loads((folder / "x.truth.json").read_text())["subjects"]
    return of_type(records_from("gait", folder / "x"), "walk"), [s["walks"][0] for s in subjects]


def test_the_default_steps_do_not_fold_a_walk(tmp_path):
    (walk,), (truth,) = by_command("--waveform sfcw --walker range=12,stop=4", tmp_path)

    ranges_m = walk["start_range_m"], walk["end_range_m"]
    assert ranges_m == pytest.approx(truth["ranges_m"], abs=0.15)


@pytest.mark.parametrize(("range_m", "folds"), [(12, True), (6, False)])
def test_a_walk_whose_echo_hardly_grows_as_it_nears_gets_no_range(range_m, folds):
    scene = GaitScene(walkers=(Walker(range_m=range_m),), freqs_hz=steps_from(3e9, 20e6, 24))

    (walk,) = records_of(*simulated(scene, 3))

    assert walk["speed_m_s"] == pytest.approx(1.2, rel=0.04)
    assert walk["start_range_m"] == (None if folds else pytest.approx(range_m, abs=0.2))


def test_an_oblique_walk_gets_its_cadence_but_no_step_length(tmp_path):
    (walk,), (truth,) = by_command("--walker heading=45,side=-2,range=6,stop=5", tmp_path)

    assert walk["cadence_steps_min"] == pytest.approx(truth["cadence_steps_min"], abs=2)
    assert walk["step_length_m"] is walk["stride_length_m"] is None
    assert "straight to or from" in walk["reason"]


@pytest.mark.parametrize("seed", range(6))
def test_whatever_heading_is_drawn_a_step_length_that_is_given_is_right(seed):
    rng = np.random.default_rng(seed)
    walker = Walker(
        speed_m_s=rng.uniform(0.8, 1.4),
        range_m=rng.uniform(6.5, 8),
        heading_deg=rng.uniform(-10, 10) * seed,
        phase=rng.random(),
    )
    scene = GaitScene(walkers=(walker,), seed=seed, **CW)

    (walk,) = records_of(*simulated(scene, 4))

    right = pytest.approx(true_walk(scene, 4)["step_length_m"], rel=0.07)
    assert walk["step_length_m"] in ((None, right) if seed else (right,))


def test_two_who_walk_together_get_no_step_length_between_theirs(tmp_path):
    walks, truths = by_command(
        "--walker speed=1.2,side=-0.4 --walker speed=0.95,side=0.4,height=1.55,range=6.5", tmp_path
    )

    right = [pytest.approx(truth["step_length_m"], rel=0.05) for truth in truths]
    assert all(walk["step_length_m"] in (None, *right) for walk in walks)


@pytest.mark.parametrize("seed", [9, 11, 17, 44])
def test_a_tone_that_wanders_and_switches_on_is_no_walk(seed):
    rng, t = np.random.default_rng(seed), np.arange(7750) / 775
    hz, on_s = rng.uniform(15, 80) * rng.choice([-1, 1]), rng.uniform(1, 6)
    size = 10 ** rng.uniform(-0.3, 2.5) * (t > on_s) * (t < on_s + rng.uniform(2, 8))
    phase = 2 * np.pi * hz * t + seed % 2 * np.cumsum(rng.normal(0, 0.03, len(t)))
    samples = 1000 + size * np.exp(1j * phase) + noise(t.shape, seed)
    stage = GaitStage(Radar(775, np.array([5.8e9])), {}, False, False, "combined")

    assert not of_type([*stage.process(samples[:, None]), *stage.finish()], "walk")
