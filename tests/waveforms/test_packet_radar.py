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
    trial = Trial(setup, 45, people=())

    assert n_rates(trial.readings(start=0)) > 0
    assert n_rates(trial.readings(with_empty_room(setup, tmp_path), start=0)) == 0


def test_a_heart_survives_the_subtraction_of_a_line_at_its_own_rate(tmp_path):
    setup = "packet:rate=50,sag=0.02,sag_hz=1.017"
    trial = Trial(setup, 32, people=(ArrayVisitor(heart_bpm=61),))

    assert errors(trial.readings(with_empty_room(setup, tmp_path)), trial, "heart").max() < 2


def test_an_empty_room_without_packets_is_refused(tmp_path):
    np.save(tmp_path / "a.npy", Trial("packet:loss=1", 1).samples[:, 0])

    with pytest.raises(vitals.InputError, match="record 20 s"):
        vitals.packet_receiver(4000, 5, 3.77, empty_room=tmp_path / "a.npy")
