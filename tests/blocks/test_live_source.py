"""How a live source ends, whatever its device is doing just then."""

from itertools import chain, cycle, repeat
from types import SimpleNamespace

import numpy as np
import pytest
from gnuradio.vitals.blocks.runner import Run
from gnuradio.vitals.blocks.sources import base
from gnuradio.vitals.chain import build_live
from gnuradio.vitals.core.options import Options
from gnuradio.vitals.core.signal import Signal
from support import of_type

RATE = 48_000
PAUSE, SHORT_READ, READ = 0, 48, 2400


@pytest.fixture
def play(monkeypatch):
    """Runs a device that gives a second of samples, and then follows a script on its own clock.

    Returns the markers' times, and for how much longer the device was read.
    """
    clock = SimpleNamespace(now_s=0.0, monotonic=lambda: clock.now_s)
    monkeypatch.setattr(base, "time", clock)
    source = base.LiveSource(Signal("cw", RATE), 0, {})

    def device(script):
        yield np.ones(RATE, np.complex64)
        for step in script:
            assert clock.now_s < 5, "it does not stop"
            if step == "stop":
                source._finish()
            elif step == "mark":
                source.mark("here")
            else:
                clock.now_s += (step or READ) / RATE
                yield np.ones(step, np.complex64)

    def play(*parts):
        source._play(source._marked(device(chain(*parts))))
        records, (front, slow) = [], build_live(source.signal, Options())
        Run(source, slow, records.append, front).to_the_end()
        return [marker["t"] for marker in of_type(records, "marker")], clock.now_s

    return play


@pytest.mark.parametrize("first", [[PAUSE] * 6, []], ids=["a pause", "short reads"])
def test_a_marker_just_before_a_stop_gets_through_the_filters(play, first):
    times, _ = play(["mark", "stop"], first, repeat(SHORT_READ))

    assert times == pytest.approx([1], abs=0.01)


def test_a_marker_that_a_stop_overtook_is_kept(play):
    times, _ = play(["stop", READ, READ, "mark"], repeat(READ))

    assert times == pytest.approx([1.1], abs=0.01)


@pytest.mark.parametrize(
    ("later", "longest_s"),
    [([READ], 0.2), ([PAUSE], 0.2), (["mark", READ], 0.7), (["mark", PAUSE, "stop"], 1.2)],
    ids=["reads", "silence", "endless markers", "markers in silence"],
)
def test_a_stop_is_not_held_up(play, later, longest_s):
    _, took_s = play(["stop"], cycle(later))

    assert took_s == pytest.approx(longest_s, abs=0.06)
