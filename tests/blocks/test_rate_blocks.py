"""The rate estimators, as they would sit in someone else's radio."""

import numpy as np
import pytest
from block_support import EITHER_RESTART, Bench, foreign_tags, tag, time_tag, times, wait_until
from gnuradio import vitals

RATE = 50
LINE = np.sin(2 * np.pi * 1.25 * times(32, RATE))
BREAK = round(15.5 * RATE)
BROKEN = np.delete(LINE, np.s_[BREAK : BREAK + 20])  # Half a period is lost.


@pytest.fixture(params=["fft_rate", "autocorrelation_rate", "peak_rate", "ssm_rate"])
def bench(request):
    return Bench(getattr(vitals, request.param)(RATE), port="rate")


def rates_of(bench):
    return {record["t"]: record["rate_bpm"] for record in bench.records()}


@pytest.mark.parametrize("scale", [1e-12, 1e9])
def test_the_rate_depends_on_neither_scale_nor_other_peoples_tags(bench, scale):
    rates = rates_of(bench.run(scale * LINE[:BREAK], tags=foreign_tags(13 * RATE)))

    assert rates == pytest.approx(dict.fromkeys([12, 13, 14, 15], 75), abs=1)


def test_windows_clear_of_an_unannounced_break_give_the_rate(bench):
    rates = rates_of(bench.run(BROKEN + (np.arange(len(BROKEN)) > BREAK)))

    assert [rates[t] for t in (14, 15, 29, 30)] == pytest.approx([75] * 4, abs=1)


@pytest.mark.parametrize(
    "tags",
    [
        [tag(BREAK, "vitals_gap", "lost")],
        [tag(0, "rx_freq", 2.4e9), tag(BREAK, "rx_freq", 2.5e9)],
        [time_tag(0, 0), time_tag(BREAK, 15.9)],
    ],
    ids=["gap", "retune", "time"],
)
def test_no_window_that_holds_an_announced_break_gives_a_rate(bench, tags):
    rates = rates_of(bench.run(BROKEN, tags=tags))

    assert {rates[t] for t in range(16, 28)} == {None}
    assert [rates[t] for t in (14, 15, 29, 30)] == pytest.approx([75] * 4, abs=1)


@EITHER_RESTART
def test_nothing_from_before_a_restart_is_in_a_rate(bench, restart):
    bench.start(np.sin(2 * np.pi * 2 * times(1, RATE)), repeat=True)
    wait_until(bench.records)

    rates = rates_of(bench.restart(restart, LINE[:BREAK]).wait())

    assert rates == pytest.approx(dict.fromkeys([12, 13, 14, 15], 75), abs=1)
