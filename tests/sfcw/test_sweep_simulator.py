"""The simulated room holds what it was asked to."""

import numpy as np
import pytest
from gnuradio import vitals
from gnuradio.vitals.simulation.scenes import Person, SweepScene, Visitor
from gnuradio.vitals.simulation.sweeps import sweep_truth_of, sweeps_of

C = 299_792_458
RANGES_M = np.arange(0, 7, 0.01)
BARE = {"furniture": (), "leakage_db": -300, "snr_db": 300, "sweep_rate": 10}


def record(duration_s, **settings):
    scene = SweepScene(**BARE | settings)
    return np.concatenate(list(sweeps_of(scene, duration_s))), scene


def profiles(sweeps, scene):
    """Of the first channel."""
    steering = np.exp(4j * np.pi * np.outer(scene.form.freqs_hz, RANGES_M) / C)
    taper = np.hanning(scene.n_steps)
    return sweeps[:, 0] * taper @ steering / taper.sum()


def test_furniture_is_at_its_range_and_level_behind_the_cable():
    sweeps, scene = record(1, people=(), furniture=((3.0, 6.0),), cable_m=0.8)

    profile = abs(profiles(sweeps, scene)[0])

    assert RANGES_M[profile.argmax()] == pytest.approx(3.8, abs=0.01)
    assert 20 * np.log10(profile.max()) == pytest.approx(6, abs=0.05)


def test_only_people_and_their_ghosts_move():
    people = Person(range_m=1.0), Person(range_m=2.0)
    sweeps, scene = record(20, people=people, furniture=((6.0, 10.0),), ghosts=((2.5, -10),))

    motion = profiles(sweeps, scene).std(axis=0)

    first, second, ghost, furniture = motion[[100, 200, 350, 600]]
    assert second / first == pytest.approx(1 / 4, rel=0.25)
    assert ghost / first == pytest.approx(10 ** (-10 / 20), rel=0.05)
    assert furniture < 0.03 * first


def test_the_echo_advances_at_each_breath_in_the_truth():
    sweeps, scene = record(30)

    phase = np.unwrap(np.angle(profiles(sweeps, scene)[:, 100]))
    metres = phase * C / (4 * np.pi * scene.form.carrier_hz)

    (subject,) = sweep_truth_of(scene, 30)["subjects"]
    peaks = np.interp(subject["breaths"], np.arange(300) / 10, metres)
    assert peaks.mean() - np.percentile(metres, 10) == pytest.approx(5e-3, rel=0.2)


def test_a_visitor_enters_shifts_and_leaves():
    visitor = Visitor(range_m=2, enters_s=3, shifts=((7, 8, 2.6),), leaves_s=12)
    sweeps, scene = record(14, people=(visitor,))

    sizes = abs(profiles(sweeps, scene))

    assert sizes[np.r_[:30, 121:140]].max() < 1e-9
    assert RANGES_M[sizes[[60, 90]].argmax(axis=1)] == pytest.approx([2, 2.6], abs=0.03)
    (truth,) = sweep_truth_of(scene, 14)["subjects"]
    assert (truth["range_m"], truth["present"]) == (2, [3, 12])
    assert truth["moving"] == [[3, 5], [7, 8], [10, 12]]
    assert 3 <= truth["beats"][0] < truth["beats"][-1] < 12


def test_channels_have_their_gains_and_the_same_noise():
    settings = {"people": (), "furniture": ((2, 0),), "gains": (1, 0.01j), "snr_db": 70}
    sweeps, scene = record(40, **settings)

    mean = sweeps.mean(axis=0)
    assert np.mean(mean[1] / mean[0]) == pytest.approx(0.01j, abs=3e-4)
    noise = np.var(np.diff(sweeps, axis=0), axis=(0, 2)) / 2
    assert noise / scene.n_steps / scene.sweep_rate == pytest.approx([1e-7, 1e-7], rel=0.05)


def test_ripple_swings_the_gain_by_its_size():
    sweeps, _ = record(1, people=(), leakage_db=0, ripple_db=2)

    assert np.ptp(20 * np.log10(abs(sweeps[0, 0]))) == pytest.approx(4, abs=0.05)


def test_a_shorter_run_is_the_start_of_a_longer():
    assert np.array_equal(record(2.5, snr_db=60)[0], record(5, snr_db=60)[0][:25])


def test_a_scene_that_cannot_be_is_refused():
    with pytest.raises(vitals.InputError, match="number of steps"):
        SweepScene(n_steps=2)
    with pytest.raises(vitals.InputError, match="shift"):
        Visitor(shifts=((5, 4, 2.0),))
