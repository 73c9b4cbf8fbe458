"""Each block that turns streams into streams, as it would sit in someone else's radio."""

import numpy as np
import pmt
import pytest
from block_support import (
    EITHER_RESTART,
    Bench,
    foreign_tags,
    noise,
    tag,
    time_tag,
    times,
    wait_until,
)
from gnuradio import vitals
from support import SPEED_OF_LIGHT

RATE, IF_HZ, CARRIER_HZ = 100, 25, 5.8e9
T = times(60, RATE)
BREATH, HEART = 4e-3 * np.sin(2 * np.pi * 0.25 * T), 3e-4 * np.sin(2 * np.pi * 1.2 * T)
ECHO = np.exp(4j * np.pi * CARRIER_HZ / SPEED_OF_LIGHT * BREATH) + 1e-3 * noise(len(T))
TONE = np.exp(2j * np.pi * IF_HZ * T)
LINE = np.exp(2j * np.pi * 1.2 * T) + 0.1 * noise(len(T))

# Parameters, inputs, outputs, the output's rate, and the power of the input's scale in it.
BLOCKS = {
    "ddc": ((RATE, IF_HZ, 10), [ECHO * TONE], "c", 10, 1),
    "ddc_real": ((RATE, IF_HZ, 10), [(ECHO * TONE).real], "c", 10, 1),
    "clutter_canceller": ((RATE,), [3 + ECHO], "c", RATE, 1),
    "arctan_demod": ((RATE, CARRIER_HZ), [3 + ECHO], "f", RATE, 0),
    "subspace_estimator": ((RATE, 0.7, 3, "music", 10, 1), [LINE], "s", 1, 0),
    "phase_reference": ((), [ECHO * TONE, TONE], "cc", RATE, 1),
    "breath_subtractor": ((RATE,), [BREATH + HEART], "ff", 20, 1),
    "synchrosqueezer": ((RATE,), [BREATH + HEART], "ffff", 20, 1),
}
EACH_BLOCK = pytest.mark.parametrize("name", BLOCKS)


def bench_of(name):
    parameters, _, outputs, *_ = BLOCKS[name]
    return Bench(getattr(vitals, name)(*parameters), outputs)


def inputs_of(name):
    return [x[: 30 * RATE] for x in BLOCKS[name][1]]


def offset_of(name, seconds):
    """The first spectrum holds the first 10 s, and the sample at 10 s is in the second."""
    return seconds - 9 if name == "subspace_estimator" else seconds * BLOCKS[name][3]


def without(x, start, n):
    return np.delete(x, np.s_[start : start + n])


@EACH_BLOCK
def test_tags_of_any_type_keep_their_time_and_change_nothing(name):
    sent = [*foreign_tags(12 * RATE), tag(12 * RATE, "rx_freq", 5.8e9), time_tag(12 * RATE, 12)]
    sent += [tag(12 * RATE, "rx_rate", "fast")]

    tagged = bench_of(name).run(*inputs_of(name), tags=[time_tag(0, 0), *sent])

    came = [t for t in tagged.tags() if t.offset and pmt.eq(t.srcid, sent[0].srcid)]
    assert [t.offset for t in came] == [offset_of(name, 12)] * len(sent)
    for one in sent:
        assert any(pmt.eq(t.key, one.key) and pmt.equal(t.value, one.value) for t in came)
    np.testing.assert_array_equal(tagged.data(), bench_of(name).run(*inputs_of(name)).data())


@EACH_BLOCK
def test_the_scale_of_the_input_does_not_matter(name):
    plain = bench_of(name).run(*inputs_of(name)).data()

    for scale in 2.0**-40, 2.0**30:
        scaled = bench_of(name).run(*(scale * x for x in inputs_of(name))).data()
        assert scaled / scale ** BLOCKS[name][4] == pytest.approx(
            plain, abs=1e-4 * np.ptp(abs(plain))
        )


@EACH_BLOCK
@EITHER_RESTART
def test_after_a_restart_samples_and_tags_are_those_of_a_new_block(name, restart):
    inputs, tags = inputs_of(name), [tag(12 * RATE, "event", 1)]
    bench = bench_of(name).start(*(x[::-1] for x in inputs), repeat=True)
    wait_until(lambda: len(bench.data()))

    bench.restart(restart, *inputs, tags=tags).wait()

    new = bench_of(name).run(*inputs)
    np.testing.assert_array_equal(bench.data(), new.data())
    assert bench.values("event") == [(offset_of(name, 12), 1)]
    assert bench.values("vitals_demod") == new.values("vitals_demod")


@pytest.mark.parametrize("name", ["ddc", "ddc_real"])
def test_lost_samples_turn_the_ddcs_output_by_their_share_of_the_if(name):
    x = without(TONE if name == "ddc" else TONE.real, 20 * RATE, 3)

    out = bench_of(name).run(x).data()

    assert out[: 19 * 10] == pytest.approx(1, abs=1e-3)
    assert out[21 * 10 :] == pytest.approx(np.exp(2j * np.pi * IF_HZ * 3 / RATE), abs=1e-3)


def test_the_canceller_removes_leakage_again_after_its_phase_jumps():
    x = (100 + ECHO) * np.where(T < 20, 1, np.exp(2j))

    out = bench_of("clutter_canceller").run(x).data()

    assert abs(out[21 * RATE :]).max() < 2  # The echo, less a point within its circle.


@pytest.mark.parametrize(("lost", "jump_rad"), [(70, 0), (0, 2)])
def test_the_demodulator_reads_the_breath_again_after_a_break(lost, jump_rad):
    x = without((3 + ECHO) * np.where(T < 20, 1, np.exp(1j * jump_rad)), 20 * RATE, lost)

    out = bench_of("arctan_demod").run(x).data()

    assert np.ptp(out[-10 * RATE :] - BREATH[-10 * RATE :]) < 0.02 * np.ptp(BREATH)


def test_the_subspace_estimator_reads_the_line_in_every_window_clear_of_a_break():
    bench = Bench(vitals.subspace_estimator(10), port="rate")

    rates = bench.run(without(LINE[::10], 200, 4)).records()

    clear = [r["rate_bpm"] for r in rates if not 20 < r["t"] < 35]
    assert clear == pytest.approx([72] * 31, abs=0.5)


def test_a_reference_takes_out_lost_samples_and_a_retune():
    oscillator = TONE * np.where(T < 20, 1, np.exp(2j))
    oscillator[100] = 0
    signal, reference, echo = (without(x, 4000, 3) for x in (ECHO * oscillator, oscillator, ECHO))

    bench = bench_of("phase_reference").run(signal, 5 * reference)

    assert np.isnan(bench.data()[100])
    assert without(bench.data(), 100, 1) == pytest.approx(without(echo, 100, 1), abs=1e-5)
    assert bench.data(1) == pytest.approx(5 * abs(reference))


@pytest.mark.parametrize(("name", "port"), [("breath_subtractor", 1), ("synchrosqueezer", 0)])
def test_a_separator_finds_the_breath_again_after_lost_samples_and_a_step(name, port):
    x = without(BREATH + HEART + 5e-3 * (T > 6), 6 * RATE, 70)

    breath = bench_of(name).run(x).data(port)

    error = breath[42 * 20 : 46 * 20] - without(BREATH, 0, 70)[42 * RATE : 46 * RATE : 5]
    assert np.ptp(error) < 0.1 * np.ptp(BREATH)
