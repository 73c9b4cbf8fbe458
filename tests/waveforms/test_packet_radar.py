"""Packet radar, from raw samples to rates."""

import numpy as np
import pytest
from gnuradio import vitals
from gnuradio.vitals.core.findings import Cause
from gnuradio.vitals.frontends.setups.packets import PacketReceiver
from gnuradio.vitals.simulation.scenes import ArrayVisitor
from setups.setup_support import Trial, n_rates, tally
from waveform_support import errors, someone, with_empty_room

SLOW = "packet:rate=3.77,jitter=0.2,loss=0.1"


def reasons(trial, setup=None):
    stage = trial.stage(setup)
    stage.process(trial.samples)
    return {reason for _, reason in stage.breaks}


@pytest.mark.parametrize("seed", range(3))
def test_few_uneven_packets_give_the_breathing_and_no_heart(seed):
    trial = Trial(SLOW, 40, people=(someone(seed),), seed=seed)

    some = trial.readings(start=30)

    assert errors(some, trial, "breath").max() < 0.5
    assert np.isnan(errors(some, trial, "heart")).all()


def test_fifty_packets_a_second_give_the_heart_where_the_plain_chain_gives_nothing():
    trial = Trial("packet:rate=50", 30, people=(someone(0),))

    assert errors(trial.readings(), trial, "heart").max() < 2
    assert tally(trial.plain_readings(), trial.subjects[0])[2] == 0


def test_the_channel_is_the_echo_at_its_own_time_whatever_the_receivers_offset():
    t = np.arange(40_000) / 4000
    starts = np.cumsum(np.random.default_rng(0).uniform(0.01, 0.03, 600)) - 0.03
    is_on = t - starts[np.searchsorted(starts, t) - 1] < 0.003
    samples = is_on * (3 + np.exp(2j * np.pi * t)) + 20j + 0.05 * t

    channel = PacketReceiver(4000, 0, 0, 1, packet_rate=50).process(samples[:, None])[5:, 0]

    expected = 3 + np.exp(2j * np.pi * (5 + np.arange(len(channel))) / 50)
    np.testing.assert_allclose(channel, expected, atol=2 * np.pi * 1e-3)  # A millisecond.


def test_where_a_packets_edges_fall_between_samples_does_not_matter():
    trial = Trial("packet", 10, people=(), samp_rate=2000, clutter_db=-300)

    channel = trial.channels()

    assert channel.std() < 1e-3 * abs(channel.mean())  # A heartbeat is 3e-3 of the leakage.


@pytest.mark.parametrize(
    "person",
    [ArrayVisitor(breath_bpm=60), ArrayVisitor(breath_mm=0, heart_bpm=110, heart_mm=1)],
    ids=["panting", "a heart whose second harmonic aliases"],
)
@pytest.mark.parametrize("setup", [SLOW, "packet:jitter=0,loss=0"])
def test_what_is_too_fast_for_the_packets_gives_no_rate(setup, person):
    trial = Trial(setup, 35, people=(person,), samp_rate=2000)

    assert n_rates(trial.readings(start=0)) == 0
    assert Cause.SPARSE_PACKETS.reason in reasons(trial)


def test_too_few_packets_are_not_passed_off_as_many():
    assert Cause.FEW_PACKETS.reason in reasons(Trial("packet:rate=25,loss=0", 3), "packet:rate=50")
    assert reasons(Trial("packet:loss=1", 3)) == {Cause.NO_PACKETS.reason}


def test_an_empty_rooms_spectrum_takes_out_a_transmitters_false_breathing(tmp_path):
    setup = "packet:sag=0.02,sag_hz=0.3"
    subtracted = with_empty_room(setup, tmp_path)
    trial = Trial(setup, 40, people=(ArrayVisitor(range_m=2, breath_bpm=11),))

    assert n_rates(Trial(setup, 45, people=()).readings(subtracted, start=0)) == 0
    assert Cause.POWER_CYCLE.reason in reasons(trial)
    assert errors(trial.readings(subtracted, start=35), trial, "breath").max() < 2


@pytest.mark.parametrize("seed", range(6))
def test_whatever_the_transmitters_power_does_a_rate_that_is_given_is_right(seed):
    sag, sag_hz, range_m = np.random.default_rng(seed).uniform((0.003, 0.15, 1), (0.03, 0.6, 2.5))
    person, room = someone(seed, range_m=range_m), {"samp_rate": 2000, "seed": seed}
    setup = f"packet:sag={sag},sag_hz={sag_hz}"
    trial = Trial(setup, 40, people=(person,), **room)

    assert not (errors(trial.readings(start=0), trial, "breath") > 2).any()
    assert n_rates(Trial(setup, 30, people=(), **room).readings(start=0)) == 0


def test_a_power_cycle_is_not_taken_for_the_heart_of_someone_who_is_there():
    trial = Trial("packet:rate=50,sag=0.01,sag_hz=2", 30, people=(someone(1),), samp_rate=2000)

    assert not (errors(trial.readings(start=0), trial, "heart") > 5).any()


@pytest.mark.parametrize(("rate", "heart_bpm"), [(3, 165), (3.77, 208)])
def test_a_heart_at_nearly_the_rate_of_even_packets_is_no_breath(rate, heart_bpm):
    person = ArrayVisitor(breath_mm=0, heart_bpm=heart_bpm)
    trial = Trial(f"packet:rate={rate},jitter=0,loss=0", 35, people=(person,), samp_rate=2000)

    assert n_rates(trial.readings(start=0)) == 0
    assert Cause.ALIASED_HEART.reason in reasons(trial)


def test_few_even_packets_still_give_the_breathing():
    trial = Trial("packet:jitter=0,loss=0", 35, people=(someone(0),), samp_rate=2000)

    assert errors(trial.readings(start=30), trial, "breath").max() < 0.5


def test_a_heart_survives_the_subtraction_of_a_line_at_its_own_rate(tmp_path):
    setup = "packet:rate=50,sag=0.02,sag_hz=1.017"
    trial = Trial(setup, 32, people=(ArrayVisitor(heart_bpm=61),))

    assert errors(trial.readings(with_empty_room(setup, tmp_path)), trial, "heart").max() < 2


def test_an_empty_room_without_packets_is_refused(tmp_path):
    np.save(tmp_path / "a.npy", Trial("packet:loss=1", 1).samples[:, 0])

    with pytest.raises(vitals.InputError, match="record 20 s"):
        vitals.packet_receiver(4000, 5, 3.77, empty_room=tmp_path / "a.npy")
