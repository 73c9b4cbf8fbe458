"""Serial lines, a serial port's clock, and chunks pushed from Python."""

from itertools import islice
from types import SimpleNamespace

import numpy as np
import pytest
from gnuradio import vitals
from gnuradio.vitals.core.signal import Signal
from gnuradio.vitals.radios.feeds import feed
from gnuradio.vitals.radios.feeds.decoders import Lines
from gnuradio.vitals.simulation.array import array_samples_of
from gnuradio.vitals.simulation.scenes import ArrayScene, SweepScene
from gnuradio.vitals.simulation.sweeps import sweeps_of
from support import simulate


@pytest.mark.parametrize(
    "form",
    [
        *("{},{}\n", "{} {}\r\n", "I:{}\tQ:{}\r", "A0={}; A1={};\n", "({}, {})\n"),
        *("14:20:11.033 -> {},{}\n", "t=7ms Q={1} I={0}\n"),
    ],
)
def test_lines_give_their_numbers_however_they_are_cut(form):
    data = b"hello\n" + "".join(form.format(n / 2, -n) for n in range(20)).encode()
    lines = Lines()

    samples = np.concatenate([lines.decode(data[n : n + 3]) for n in range(0, len(data), 3)])

    assert samples.tolist() == [n / 2 - 1j * n for n in range(20)]


def test_lines_that_ran_together_keep_both_places_and_a_message_takes_none():
    samples = Lines().decode(b"10,20\n" * 9 + b"10,2010,20\nbattery 87\n40,50\n")

    assert samples.tolist() == [10 + 20j] * 11 + [40 + 50j]


def test_a_damaged_line_keeps_its_place_in_time():
    samples = Lines().decode(b"98\n" + b"1,2\n" * 10 + b"3\n4,5\n")

    assert samples.tolist() == [1 + 2j] * 11 + [4 + 5j]


@pytest.mark.parametrize(
    ("data", "advice"), [(b"1,2,3\n" * 9, "only I and Q"), (b"\xfe" * 5000, "baud")]
)
def test_lines_that_cannot_be_used_are_refused(data, advice):
    with pytest.raises(vitals.InputError, match=advice):
        Lines().decode(data)


def test_a_microcontroller_that_runs_slow_is_told_its_rate(monkeypatch):
    clock = SimpleNamespace(now_s=0.0, time=lambda: 0.0, monotonic=lambda: clock.now_s)

    def read():
        clock.now_s += 0.05
        return b"1,2\n" * 10

    monkeypatch.setattr(feed, "time", clock)
    pieces = feed.Feed(lambda: SimpleNamespace(read=read), Lines, Signal("cw", 250), True).start()

    with pytest.raises(vitals.InputError, match="200 samples come a second, not 250"):
        list(islice(pieces, 1000))


def pushed(analyzer, samples):
    chunks = np.split(samples, [0, 1, 2, 90, 91, 400])
    return [record for chunk in chunks for record in analyzer.push(chunk)]


def test_chunks_give_the_records_of_the_whole():
    one = simulate(14)[0]
    several = np.concatenate(list(array_samples_of(ArrayScene(), 12)))
    frames, freqs_hz = np.concatenate(list(sweeps_of(SweepScene(), 12))), SweepScene().freqs_hz

    assert pushed(vitals.Analyzer(250, 5.8e9), one) == vitals.analyze(one, 250, 5.8e9)
    assert pushed(vitals.Analyzer(250, 5.8e9, spacing_m=0.025), several) == vitals.analyze_array(
        several, 250, 5.8e9, spacing_m=0.025
    )
    assert pushed(vitals.Analyzer(50, freqs_hz=freqs_hz), frames) == vitals.analyze_sweeps(
        frames, 50, freqs_hz=freqs_hz
    )


def test_a_chunk_of_another_kind_is_refused():
    analyzer = vitals.Analyzer(250)
    analyzer.push([1j, 2j])

    with pytest.raises(vitals.InputError, match="like the first"):
        analyzer.push([1.0, 2.0])
