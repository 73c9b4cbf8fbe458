"""The subspace estimator on a chest: the heart and the breathing, or no rate."""

import numpy as np
import pytest
from gnuradio import vitals
from gnuradio.vitals import kernel
from native_support import in_pieces, noise, run_block, source_of, times
from support import Person, simulate, true_rate

RATE = 100


def displacement(samples, rate=RATE):
    return kernel.arctan_demod(rate).process(samples)


def rates(target, signal, rate=RATE, **settings):
    estimates = kernel.subspace_estimator(rate, target=target, **settings).process(*signal)
    return {estimate.t: estimate.rate_bpm for estimate in estimates}


def errors(given, truth, target, start_s):
    events, window_s = {"heart": ("beats", 10), "breathing": ("breaths", 30)}[target]
    pairs = [
        (bpm, true_rate(truth[events], t, window_s)) for t, bpm in given.items() if t >= start_s
    ]
    return np.abs(np.subtract(*np.array(pairs).T))


@pytest.mark.parametrize("rate", [30, 100, 1953.125])
@pytest.mark.parametrize("is_iq", [False, True])
def test_a_displacement_or_its_echo_gives_both_rates_at_any_slow_rate(rate, is_iq):
    samples, truth = simulate(45, Person(heart_bpm=66, breath_bpm=17), samp_rate=rate, snr_db=85)
    signal = [samples if is_iq else displacement(samples, rate)]

    assert errors(rates("heart", signal, rate), truth, "heart", 20).max() < 3
    assert errors(rates("breathing", signal, rate), truth, "breathing", 35).max() < 1


@pytest.mark.parametrize("seed", range(8))
def test_a_heart_rate_that_is_given_is_right(seed):
    rng = np.random.default_rng([18, seed])
    person = Person(heart_bpm=rng.uniform(42, 175), breath_bpm=rng.uniform(7, 30))
    samples, truth = simulate(60, person, samp_rate=RATE, seed=seed, snr_db=rng.uniform(60, 85))

    off = errors(rates("heart", [displacement(samples)]), truth, "heart", 0)

    assert not np.any(off > max(5, 0.1 * person.heart_bpm))


@pytest.mark.parametrize("breath_bpm", [9, 14, 19, 24])
def test_the_harmonics_of_breathing_are_no_heartbeat(breath_bpm):
    person = Person(breath_bpm=breath_bpm, heart_mm=0, sound_um=0)
    samples, _ = simulate(90, person, samp_rate=RATE, snr_db=95)

    assert np.isnan([*rates("heart", [displacement(samples)]).values()]).all()


@pytest.mark.parametrize("target", ["heart", "breathing"])
@pytest.mark.parametrize("rate", [10, RATE])
@pytest.mark.parametrize("colour", [np.asarray, np.real, lambda x: x.real.cumsum()])
def test_ten_minutes_of_noise_give_no_rate(target, rate, colour):
    given = rates(target, [colour(noise(600 * rate))], rate)

    assert len(given) > 560
    assert np.isnan([*given.values()]).all()


def test_white_noise_has_no_strongest_line():
    assert np.isnan([*rates("line", [noise(6000)], 10).values()]).all()


def test_a_line_is_found_at_a_rate_far_above_its_band():
    t = times(20, 500)
    signal = np.sin(2 * np.pi * 1.2 * t) + 3 * np.sin(2 * np.pi * 0.25 * t) + noise(len(t)).real

    assert [*rates("line", [signal], 500).values()] == pytest.approx([72] * 6, abs=0.5)


def test_psns_finds_the_heart_through_an_oscillator_that_hides_it_from_music():
    samples, truth = simulate(40, samp_rate=RATE)
    sent = np.exp(0.05j * noise(len(samples)).real.cumsum())

    psns = rates("heart", [samples * sent, sent], method="psns")

    assert errors(psns, truth, "heart", 20).max() < 3
    assert np.isnan([*rates("heart", [samples * sent]).values()]).all()


@pytest.mark.parametrize("target", ["heart", "breathing"])
def test_splitting_the_input_changes_no_rate(target):
    signal = displacement(simulate(40, samp_rate=RATE)[0])
    estimator = kernel.subspace_estimator(RATE, target=target)

    split = [e.rate_bpm for piece in in_pieces(estimator.process, signal) for e in piece]

    np.testing.assert_array_equal(split, [*rates(target, [signal]).values()])
    assert split[-1] > 0


@pytest.mark.parametrize(
    "tags",
    [
        [(2000, "vitals_gap", "overflow")],
        [(0, "rx_freq", 2e9), (2000, "rx_freq", 2.1e9)],
        [(0, "rx_time", (5, 0.0)), (2000, "rx_time", (25, 0.5))],
    ],
)
def test_no_rate_is_given_across_a_gap(tags):
    signal = displacement(simulate(45, samp_rate=RATE)[0])
    block = vitals.subspace_estimator(RATE, target="heart", is_real=True)

    messages = run_block(block, [source_of(signal, tags)], None, "rate")

    given = [message["t"] for message in messages if message["rate_bpm"]]
    assert given == [*range(13, 21), *range(34, 46)]
