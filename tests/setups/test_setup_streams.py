"""What holds for the stage and the block of every set-up."""

from functools import cache

import numpy as np
import pytest
from blocks.block_support import Bench, foreign_tags, tag, time_tag
from gnuradio import vitals
from gnuradio.vitals.blocks.queued import StepBlock
from gnuradio.vitals.core.findings import Cause
from setup_support import Trial

ROOMS = {
    "switched": {},
    "transmitters": {},
    "bistatic:transmitter=handheld": {},
    "handheld": {"samp_rate": 2000, "if_freq": 500},
    "sway": {},
}
EACH_SETUP = pytest.mark.parametrize("setup", ROOMS)


@cache
def trial_of(setup):
    return Trial(setup, 12, **ROOMS[setup])


def assert_alike(given, expected, share=1e-6):
    np.testing.assert_allclose(given, expected, rtol=0, atol=share * np.nanmax(np.abs(expected)))


@EACH_SETUP
@pytest.mark.parametrize("scale", [2.0**-70, 2.0**70])
def test_the_scale_of_the_input_does_not_matter(setup, scale):
    trial = trial_of(setup)
    gain = 1 if setup.startswith("bistatic") else scale  # A node's channel is a ratio.

    scaled = trial.stage().process((trial.samples * scale).astype(np.complex64))

    assert_alike(scaled / gain, trial.channels(), 1e-4)


@EACH_SETUP
@pytest.mark.parametrize("lost", [np.nan, np.inf])
def test_a_lost_sample_is_marked_and_the_output_comes_back(setup, lost):
    trial = trial_of(setup)
    samples, stage = trial.samples.copy(), trial.stage()
    samples[round(5.2 * stage.samp_rate)] = lost

    is_lost = ~np.isfinite(stage.process(samples)).all(axis=1)

    assert is_lost[round(5.2 * stage.out_rate)]
    assert not is_lost[round(10 * stage.out_rate) :].any()


@EACH_SETUP
@pytest.mark.filterwarnings("error")
def test_a_dead_receiver_gives_nothing_that_moves(setup):
    trial = trial_of(setup)

    assert not np.nan_to_num(trial.stage().process(np.zeros_like(trial.samples))).any()


def test_each_transmitters_channel_holds_only_its_own_tone():
    t = np.arange(8000) / 4000
    gains = np.array([[1, 2j], [1e-3, -1e-3j]])  # Transmitters by receivers.
    samples = np.einsum("nk,kr->nr", np.exp(2j * np.pi * np.outer(t, [500, 1200])), gains)

    channels = trial_of("transmitters").stage().process(samples)

    np.testing.assert_allclose(channels, np.tile(gains.ravel(), (len(channels), 1)), rtol=0.05)


@EACH_SETUP
def test_the_block_gives_the_stages_output_and_keeps_tags_at_their_times(setup):
    trial = trial_of(setup)
    stage = trial.stage()
    at, out_at = round(6 * stage.samp_rate), round(6 * stage.out_rate)
    tags = [tag(0, "rx_rate", stage.samp_rate), tag(at, "vitals_marker", "a"), time_tag(at, 6)]
    tags += foreign_tags(at)

    bench = Bench(StepBlock(stage), "c" * stage.n_outputs).run(*trial.samples.T, tags=tags)

    for port, channel in enumerate(trial.channels().T):
        assert_alike(bench.data(port), channel)
        assert bench.values("rx_rate", port) == [(0, pytest.approx(stage.out_rate))]
        assert sum(found.offset == out_at for found in bench.tags(port)) == len(tags) - 1


@pytest.mark.parametrize(("key", "value"), [("vitals_gap", "overflow"), ("rx_freq", 2e9)])
def test_a_gap_or_a_retune_makes_a_canceller_learn_again(key, value):
    tags = [tag(0, "rx_freq", 1e9), tag(1510, key, value)]

    bench = Bench(vitals.sway_canceller(250, 0, 250), "c").run(
        *trial_of("sway").samples.T, tags=tags
    )

    assert np.isnan(bench.data()[1510:2510]).all()
    assert (1625, Cause.COMPARING_VIEWS.reason) in bench.values("vitals_gap")


def test_a_restart_keeps_the_order_of_a_switched_array():
    trial = Trial("switched:order=start", 2)
    samples = trial.samples[:, 0]
    bench = Bench(vitals.switched_array(10e3, 0, 100, 4, 400, "start"), "cccc").run(
        samples[:10_000]
    )

    bench.restart("stop", samples[10_025:]).wait()

    assert [bench.data(i)[-1] for i in range(4)] == pytest.approx(trial.channels()[-1], rel=0.1)


def test_a_wrong_sample_rate_stops_the_block():
    block = vitals.shake_canceller(250, 0, 250)

    Bench(block, "c").run(*trial_of("sway").samples.T, tags=[tag(0, "rx_rate", 500.0)])

    assert isinstance(block.error, vitals.InputError)
