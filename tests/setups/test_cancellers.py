"""Shake and sway, and the bistatic node."""

import numpy as np
import pytest
from gnuradio.vitals.core.findings import Cause
from gnuradio.vitals.frontends.setups.bistatic import BistaticReceiver
from gnuradio.vitals.simulation.scenes import ArrayVisitor
from setup_support import NODE, UNSTEADY, Trial, n_rates, removed_db, tally, two_carriers_db

SEEDS = range(3)
EACH_WAY = pytest.mark.parametrize("name", UNSTEADY)


@EACH_WAY
def test_cancellation_removes_20_db(name):
    assert np.min([removed_db(name, 30, seed) for seed in SEEDS]) >= 20


@EACH_WAY
def test_cancellation_recovers_rates_that_one_antenna_loses(name):
    trials = [Trial(UNSTEADY[name][0], 35, seed=seed) for seed in SEEDS]

    plain = tally(trials[0].plain_readings(), trials[0].subjects[0])
    shares = np.mean([tally(t.readings(), t.subjects[0]) for t in trials], axis=0)

    assert plain[0] < 0.5
    assert shares[::2].min() >= 0.9
    assert shares[1::2].max() == 0


@pytest.mark.parametrize(
    "setup",
    [
        "handheld",
        "handheld:furniture=-10",
        NODE,
        "bistatic:modulation=1",
        "sway",
    ],
)
def test_an_empty_room_has_no_rate_although_whoever_holds_the_radar_breathes(setup):
    trials = [Trial(setup, 40, people=(), seed=seed) for seed in (0, 3)]

    assert [n_rates(trial.readings(start=0)) for trial in trials] == [0, 0]


@pytest.mark.parametrize("seed", range(8))
def test_at_any_angle_from_a_hand_held_transmitter_a_rate_that_is_given_is_right(seed):
    apart_deg, carrier_hz = np.random.default_rng(seed).uniform((0, 2e9), (45, 24e9))
    setup, room = f"{NODE},apart={apart_deg}", {"carrier_hz": carrier_hz, "seed": seed}
    trial = Trial(setup, 35, **room)

    assert not tally(trial.readings(start=0), trial.subjects[0])[1::2].any()
    assert n_rates(Trial(setup, 35, people=(), **room).readings(start=0)) == 0


def test_a_nodes_output_may_be_slower_than_the_hands_tremor():
    trial = Trial(f"{NODE},apart=30", 10, people=())
    stage = BistaticReceiver(250, 0, 10, 2, transmitter="handheld")

    assert np.isnan(stage.process(trial.samples)[50:]).all()
    assert list(stage.breaks) == [(40, Cause.ONLY_SHAKE.reason)]


def test_a_shake_of_several_wavelengths_does_not_make_furniture_breathe():
    trial = Trial("handheld:furniture=-20", 60, people=(), carrier_hz=24e9, seed=3)

    assert n_rates(trial.readings(start=0)) == 0


@pytest.mark.parametrize("setup", ["handheld:shake_mm=0", "sway:sway_mm=0"])
def test_with_nothing_to_cancel_the_person_is_not_cancelled(setup):
    trial = Trial(setup, 35)

    assert tally(trial.readings(), trial.subjects[0]) == pytest.approx([1, 0, 1, 0])


@pytest.mark.parametrize("setup", ["handheld:furniture=-15", NODE, "sway:sway_share=0.8"])
def test_what_is_left_of_the_movement_does_not_fill_a_held_breath(setup):
    trial = Trial(setup, 55, people=(ArrayVisitor(holds=((25, 55),)),))

    assert {reading["breath_rate_bpm"] for reading in trial.readings(start=38)} == {None}


def test_nobody_is_left_when_the_person_who_swayed_has_gone():
    trial = Trial("sway", 60, people=(ArrayVisitor(leaves_s=20),))

    assert n_rates(trial.readings(start=22)) == 0


def test_an_abdomen_that_is_taken_for_the_back_gives_a_reason_and_no_channel():
    trial = Trial("sway:view=abdomen", 15)
    stage = trial.stage("sway:view=back")

    assert np.isnan(stage.process(trial.samples)).all()
    assert stage.breaks[-1][1] == Cause.ADDS_SWAY.reason


def test_two_carriers_see_one_displacement_so_their_difference_loses_the_breathing_too():
    assert min(two_carriers_db(2.4e9, 5.8e9, seed=0)) > 20


def test_a_node_needs_neither_the_transmitters_clock_nor_its_data():
    trial = Trial("bistatic:modulation=1,offset=-1234,linewidth=100", 35)

    assert tally(trial.readings(), trial.subjects[0]) == pytest.approx([1, 0, 1, 0])
    assert not tally(trial.plain_readings(), trial.subjects[0])[::2].any()


def test_a_nodes_channel_does_not_follow_the_transmitters_power():
    # The reference falls from 20 to 10 dB over its noise, which would take 8 % off a plain ratio.
    rng = np.random.default_rng(0)
    sent, *noises = rng.standard_normal((3, 100_000)).view(complex)
    sent *= np.repeat([10, 10**0.5], 25_000)
    samples = np.column_stack([0.8j * sent + noises[0], sent + noises[1]])

    channel = Trial("bistatic", 1).stage().process(samples)[:, 0]

    assert [half.mean() for half in np.array_split(channel, 2)] == pytest.approx(
        [0.8j] * 2, rel=0.02
    )


def test_a_node_that_hears_no_transmitter_gives_nothing():
    noise = np.random.default_rng(0).standard_normal((5000, 4)).view(complex)

    assert np.isnan(Trial("bistatic", 1).stage().process(noise)).all()
