"""What holds for both stages."""

from functools import cache

import numpy as np
import pytest
from blocks.block_support import Bench
from gnuradio import vitals
from gnuradio.vitals.frontends.setups.registry import step_of
from module_support import RATE, trial_of
from setups.setup_support import n_rates

EACH_SETUP = pytest.mark.parametrize("setup", ["ac:corner=2", "single:corner=2"])


@cache
def trial_and_channel(setup):
    trial = trial_of(setup, 36, 7, carrier_hz=2.4e9, snr_db=85)
    channel = trial.channels()
    assert np.isfinite(channel[-1])
    return trial, channel


def assert_alike(given, expected):
    np.testing.assert_allclose(given, expected, rtol=0, atol=1e-5 * np.nanmax(np.abs(expected)))


@EACH_SETUP
def test_neither_the_scale_nor_the_splitting_of_the_input_matters(setup):
    trial, channel = trial_and_channel(setup)
    cuts = np.sort([0, 1, 2, *np.random.default_rng(0).integers(len(trial.samples), size=200)])

    for scale in 2.0**-70, 2.0**70:
        stage = trial.stage()
        pieces = [stage.process(piece) for piece in np.split(trial.samples * scale, cuts)]

        assert_alike(np.concatenate(pieces) / scale, channel)


@EACH_SETUP
@pytest.mark.filterwarnings("error")
def test_the_output_comes_back_after_a_lost_sample(setup):
    trial, _ = trial_and_channel(setup)
    samples = trial.samples.copy()
    samples[[11 * RATE, 12 * RATE]] = [[np.inf], [np.nan]]

    channel = trial.stage().process(samples)

    assert np.isnan(channel[12 * RATE])
    assert np.isfinite(channel[-1])


@EACH_SETUP
@pytest.mark.filterwarnings("error")
def test_a_dead_input_gives_nothing_that_moves(setup):
    trial, _ = trial_and_channel(setup)

    assert not np.nan_to_num(trial.stage().process(np.zeros_like(trial.samples))).any()


@pytest.mark.parametrize("setup", ["ac:corner=20", "single", "single:corner=20"])
def test_an_empty_room_is_absent(setup):
    for seed in range(2):
        some = trial_of(setup, 40, seed, people=()).readings(start=0)

        assert n_rates(some) == 0
        assert some[-1]["state"] == "absent"


def test_the_block_gives_the_stages_output():
    trial, channel = trial_and_channel("ac:corner=2")

    bench = Bench(vitals.ac_restorer(RATE, RATE, [2]), "c").run(trial.samples[:, 0])

    assert_alike(bench.data(), channel[:, 0])


@pytest.mark.parametrize(
    ("setup", "samp_rate", "if_freq", "remedy"),
    [
        ("ac", 1000, 0, "add corner="),
        ("ac:corner=100", 1000, 0, "from 0.001 to 40"),
        ("ac:corner=1,corner=1,corner=1", 1000, 0, "number of corners"),
        ("single", 50, 0, "from 100"),
        ("single", 1000, 200, "leave --if out"),
    ],
)
def test_what_cannot_work_is_refused_with_a_remedy(setup, samp_rate, if_freq, remedy):
    with pytest.raises(vitals.InputError, match=remedy):
        step_of(setup, samp_rate, if_freq, 1)
