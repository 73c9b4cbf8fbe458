"""Offset removal with gain ranging: the loop, and the stitching."""

import numpy as np
import pytest
from blocks.block_support import Bench
from gnuradio import vitals
from gnuradio.vitals.core.findings import Cause
from gnuradio.vitals.frontends.setups.gain_ranging import RangeStitcher
from gnuradio.vitals.simulation.scenes import ArrayVisitor
from setups.setup_support import Trial, n_rates, tally


def test_ranging_shows_a_person_who_is_smaller_than_the_converters_step():
    ranged, fixed = Trial("ranging", 30), Trial("ranging:max_gain=1", 30)

    assert tally(ranged.readings(), ranged.subjects[0]) == pytest.approx([1, 0, 1, 0])
    assert n_rates(fixed.plain_readings()) == 0


@pytest.mark.parametrize("n_late", [0, 1, 23, 50])
@pytest.mark.parametrize(("offset", "gain"), [(0.3 + 0.01j, 4), (0.31, 8), (0.3, 16)])
def test_a_late_and_inexact_step_leaves_no_mark(n_late, offset, gain):
    n = np.arange(1500)
    signal = 0.3 + 0.02 * np.exp(1j * np.sin(2 * np.pi * 0.25 * n / 500))
    before, after = 8 * (signal - 0.3), gain * (signal - offset - 0.002)
    asked = np.where(n[:, None] < 700, (0.3, 8), (offset, gain))
    samples = np.column_stack([np.where(n < 700 + n_late, before, after), asked])

    stitched = RangeStitcher(500, 0, 500, 3).process(samples)[:, 0]

    # A heartbeat is a twentieth of the echo.
    np.testing.assert_allclose(stitched, (signal - signal[0])[: len(stitched)], atol=0.02 / 1000)


def test_the_loop_backs_off_when_someone_comes_and_the_rates_follow():
    trial = Trial("ranging", 40, people=(ArrayVisitor(enters_s=12),), leakage_db=30)
    gains = trial.samples[::500, 2].real

    assert gains[20] < gains[10]
    assert tally(trial.readings(start=36), trial.subjects[0]) == pytest.approx([1, 0, 1, 0])


def test_what_was_clipped_is_withheld():
    samples = Trial("ranging", 3).samples
    samples[1000, 0] = 1
    stage = RangeStitcher(500, 0, 500, 3)

    assert np.flatnonzero(np.isnan(stage.process(samples))).tolist() == [1000]
    assert list(stage.breaks) == [(1000, Cause.CONVERTER_CLIPPING.reason)]


def test_an_empty_room_at_the_highest_gain_has_no_rate():
    assert n_rates(Trial("ranging", 45, people=()).readings(start=0)) == 0


def test_the_block_commands_what_fills_the_converter_without_clipping():
    samples = Trial("ranging", 12).samples  # Its receiver has obeyed the same loop.
    block = vitals.gain_ranger(500, offset_step=2**-11)

    bench = Bench(block, "ccc", "command").run(samples[:, 0])

    np.testing.assert_array_equal(np.column_stack([bench.data(i) for i in range(3)]), samples)
    first, *_, last = bench.records()
    assert first == {"offset_i": 0, "offset_q": 0, "gain": 1}
    assert (complex(last["offset_i"], last["offset_q"]), last["gain"]) == tuple(samples[-1, 1:])
    assert 0.1 < np.abs(samples[-2000:, 0].copy().view(np.float32)).max() < 0.9
