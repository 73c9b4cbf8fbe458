"""The count of lost samples, against a clock that is known."""

import numpy as np
import pytest
from gnuradio.vitals.core.findings import Cause
from gnuradio.vitals.core.tags import Tag
from gnuradio.vitals.radios.timeline import Timeline

RATE, BUFFER = 1000, np.zeros((50, 1), np.complex64)


@pytest.mark.parametrize("n_between", [3, 120])
def test_the_delays_of_buffers_do_not_add_up_over_many_outages(n_between):
    rng, timeline = np.random.default_rng(0), Timeline(RATE, 1)
    n_true, items = 0, []
    for _ in range(30):
        for index in range(n_between):
            n_true += len(BUFFER)
            # The first after an outage is the latest, as when the computer was busy.
            delay_s = rng.uniform(0, 0.002) + 0.04 * (index == 0)
            items += timeline.add(BUFFER, n_true / RATE + delay_s)
        n_counted = sum(len(item) for item in items if not isinstance(item, Tag))
        assert n_counted == pytest.approx(n_true, abs=0.05 * RATE)
        n_true += rng.integers(100, 2000)
        items += timeline.interrupt(Cause.OVERFLOW.reason, n_true / RATE)
