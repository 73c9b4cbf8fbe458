"""A synthesiser that sweeps by its own clock, and a converter that knows nothing of it."""

import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, vitals
from gnuradio.vitals import kernel
from gnuradio.vitals.frontends.sweeps.step_alignment import StepAligner, first_step

C = 299_792_458
N, SWEEP_RATE, RATE = 50, 200, 50_000
FREQS = 2e9 + 20e6 * np.arange(N)
TARGET_M = 1.5
ROOM = (0.05, 3.0), (2.9, 1.0), (4.4, 0.7)  # Range and size; the target's is 1.


def triangle_m(t):
    """2 mm from end to end, at 0.5 Hz."""
    return 2e-3 * abs(t % 2 - 1)


def echoes(t, freqs_hz):
    ranges = [(TARGET_M - triangle_m(t), 1.0), *ROOM]
    return sum(size * np.exp(-4j * np.pi * freqs_hz * range_m / C) for range_m, size in ranges)


def stream(duration_s, seed=0, ppm=200, jitter=0.02, noise=0.02, rate=RATE, wander_ppm=0):
    """Starts anywhere in a sweep. The frequency glides for two fifths of each step."""
    rng = np.random.default_rng(seed)
    t = np.arange(round(duration_s * rate)) / rate
    clock_s = t * (1 + 1e-6 * ppm) + 1e-6 * wander_ppm * np.sin(2 * np.pi * t) / (2 * np.pi)
    place = clock_s * SWEEP_RATE * N + rng.uniform(1, N + 1)
    edges = np.arange(place[-1] + 2)
    edges += jitter * rng.standard_normal(len(edges))
    step = np.searchsorted(edges, place) - 1
    glide = np.sin(np.pi / 2 * np.clip((place - edges[step]) / 0.4, 0, 1)) ** 2
    before, after = FREQS[(step - 1) % N], FREQS[step % N]
    samples = echoes(t, before + glide * (after - before))
    return samples + noise / np.sqrt(2) * rng.standard_normal(2 * len(t)).view(complex)


def aligned(samples, rate=RATE, piece=10_000):
    aligner = StepAligner(rate, N, SWEEP_RATE)
    pieces = np.split(samples.astype(np.complex64), range(piece, len(samples), piece))
    found = [sweep for samples in pieces for sweep in aligner.process(samples)]
    return tuple(map(np.array, zip(*found, strict=True)))


def errors(times, sweeps):
    """Of each sweep, rms, in units of the target's echo. One step out of place gives over 1."""
    return np.sqrt(np.mean(abs(sweeps - echoes(times[:, None], FREQS)) ** 2, axis=1))


def through_block(samples, tags=()):
    tags = [
        gr.python_to_tag({"offset": at, "key": pmt.intern(key), "value": pmt.to_pmt(value)})
        for at, key, value in tags
    ]
    graph, sink = gr.top_block(), blocks.vector_sink_c(N)
    aligner = vitals.step_aligner(RATE, N, SWEEP_RATE)
    graph.connect(blocks.vector_source_c(samples, tags=tags), aligner, sink)
    graph.run()
    assert aligner.error is None
    found = {}
    for tag in map(gr.tag_to_python, sink.tags()):
        found.setdefault(tag.key, {})[tag.offset] = tag.value
    times = np.array(list(found.pop("vitals_time").values()))
    return times, np.reshape(sink.data(), (-1, N)), found


@pytest.mark.parametrize("ppm", [-200, 200])
@pytest.mark.parametrize("seed", range(3))
def test_a_2_mm_triangle_is_recovered_within_5_percent(seed, ppm):
    times, sweeps, tags = through_block(stream(8, seed, ppm))

    taper = np.hanning(N)
    target = sweeps @ (taper * np.exp(4j * np.pi * FREQS * TARGET_M / C)) / taper.sum()
    # The bin holds the target alone, so the arc's centre is zero.
    metres = kernel.arctan_demod(SWEEP_RATE, FREQS.mean(), "offset").process(target)

    truth = triangle_m(times)
    size_error, error = np.polyfit(truth, metres, 1)[0] - 1, np.std(metres - truth) / np.std(truth)
    print(f"size {size_error:+.2%}, rms {error:.2%}")
    assert tags == {}
    assert np.diff(times).mean() * SWEEP_RATE == pytest.approx(1 - 1e-6 * ppm, abs=5e-6)
    assert abs(size_error) < 0.05
    assert error < 0.05


@pytest.mark.parametrize("seed", range(20))
def test_the_first_step_is_found_from_any_start(seed):
    times, sweeps, _ = aligned(stream(0.1, seed))

    assert times[0] < 2 / SWEEP_RATE
    assert errors(times, sweeps).max() < 0.2


def test_among_too_many_echoes_the_first_step_is_found_or_withheld():
    rng = np.random.default_rng(0)
    rooms = (np.exp(-2j * np.pi * np.outer(np.arange(N), rng.random(40))) for _ in range(100))

    firsts = {first_step(echoes @ rng.standard_normal(80).view(complex)) for echoes in rooms}

    assert {None, 0} <= firsts <= {None, 0, 1, N - 1}


@pytest.mark.parametrize(
    "trouble",
    [
        {"ppm": 1000},
        {"ppm": -1000},
        {"wander_ppm": 500},
        {"jitter": 0.06},
        {"noise": 0.3},
        {"rate": 43_210},
        {"rate": 200_000},
    ],
    ids=str,
)
def test_lock_is_held(trouble):
    times, sweeps, _ = aligned(stream(1, **trouble), trouble.get("rate", RATE))

    assert len(times) >= SWEEP_RATE - 5
    assert errors(times, sweeps).max() < 0.5


@pytest.mark.parametrize("n_lost", [2, 5, 35, 123])
def test_a_silent_loss_of_samples_gives_nan_and_then_sweeps_again(n_lost):
    samples = np.delete(stream(0.4), np.s_[10_000 : 10_000 + n_lost])

    times, sweeps, faults = aligned(samples)

    good = faults == ""
    assert np.isnan(sweeps[~good]).all()
    assert good[abs(times - 0.2) > 0.03].all()
    assert times[-1] > 0.37
    assert errors(times[good], sweeps[good]).max() < 0.5


@pytest.mark.parametrize(("level", "noise"), [(0, 1), (1, 0), (0, 0), (np.inf, 0)])
def test_a_stream_without_steps_gives_no_sweep(level, noise):
    samples = level + noise * np.random.default_rng(0).standard_normal(2 * RATE // 4).view(complex)

    _, sweeps, faults = aligned(samples)

    assert np.isnan(sweeps).all()
    assert all(faults)


def test_the_split_of_the_input_changes_nothing():
    samples = stream(0.1)

    for whole, split in zip(aligned(samples), aligned(samples, piece=7), strict=True):
        assert np.array_equal(whole, split)


def test_tags_move_to_the_sweep_that_holds_their_sample():
    tags = [(5000, "vitals_marker", "cough"), (7500, "vitals_gap", "clipped"), (0, "rx_freq", 2e9)]

    times, sweeps, found = through_block(stream(0.2), tags)

    marked, broken = (int(abs(times - t).argmin()) for t in (0.1, 0.15))
    assert found == {"vitals_marker": {marked: "cough"}, "vitals_gap": {broken: "clipped"}}
    assert np.flatnonzero(np.isnan(sweeps[:, 0])).tolist() == [broken]


def test_too_few_samples_in_a_step_are_refused():
    with pytest.raises(vitals.InputError, match="samples in a step"):
        vitals.step_aligner(20_000, N, SWEEP_RATE)
