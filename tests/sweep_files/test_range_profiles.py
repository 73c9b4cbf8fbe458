"""Point echoes are listed at their range and strength, and nothing else is."""

import numpy as np
import pytest
from gnuradio.vitals import InputError
from gnuradio.vitals.frontends.sweeps.echo_detection import profile_of_bins, profile_of_sweeps
from gnuradio.vitals.frontends.sweeps.range_profile import RangeTransform
from gnuradio.vitals.recordings.measurement import read_measurement
from sweep_file_support import CELL_M, FREQS, noise, save_sweeps, sweep_of

WINDOWS = "hann", "hamming", "blackman", "rectangular"
PLANS = {
    "jittered": FREQS + np.random.default_rng(0).uniform(-8e6, 8e6, 50),
    "with a skipped band": np.delete(FREQS, range(20, 26)),
    "logarithmic": np.geomspace(2e9, 4e9, 100),
    "in two segments": np.append(np.arange(3e9, 3.5e9, 10e6), np.arange(3.5e9, 4e9, 20e6)),
}


def echoes_in(sweep, freqs=FREQS, window="hann"):
    return np.array(profile_of_sweeps(RangeTransform(freqs, window), sweep).echoes)


@pytest.mark.parametrize("window", WINDOWS)
@pytest.mark.parametrize("range_m", [0, 1.2345, 7.2])
def test_one_echo_has_no_sidelobes_listed(window, range_m):
    echoes = echoes_in(sweep_of({range_m: 0.1}), window=window)

    assert echoes == pytest.approx(np.array([[range_m, 0.1]]), abs=2e-4)


def test_a_weak_echo_is_found_beside_strong_ones():
    scene = {0.9: 1, 4.1: 0.3, 2.6: 0.01}

    echoes = echoes_in(sweep_of(scene) + noise(50, 1e-3))

    assert echoes[:, 0] == pytest.approx(list(scene), abs=0.02)
    assert echoes[:, 1] == pytest.approx(list(scene.values()), rel=0.1)


def test_the_sidelobes_of_two_merged_echoes_are_not_listed():
    for cells in np.linspace(0.3, 2.4, 60):
        echoes = echoes_in(sweep_of({3: 1, 3 + cells * CELL_M: 0.4}))

        assert np.all(np.abs(echoes[:, 0] - 3 - cells * CELL_M / 2) < (1 + cells / 2) * CELL_M)


def test_echoes_that_fill_a_short_sweep_are_not_taken_for_noise():
    scene = {1.0: 1, 3.4: 0.9, 5.8: 0.8}

    echoes = echoes_in(sweep_of(scene, FREQS[:16]) + noise(16, 0.01), FREQS[:16])

    assert echoes[:, 0] == pytest.approx(list(scene), abs=0.03)


def test_a_narrower_window_parts_nearer_echoes():
    # They are in phase at the middle of the band, where two echoes merge most readily.
    apart_m = 1.7 * CELL_M
    sweep = sweep_of({2: 1, 2 + apart_m: 1}, FREQS - FREQS.mean())

    assert len(echoes_in(sweep, window="blackman")) == 1
    assert len(echoes_in(sweep, window="rectangular")) == 2


@pytest.mark.parametrize("plan", PLANS)
def test_uneven_steps_give_the_fourier_sum_and_no_ghosts(plan):
    freqs = PLANS[plan]
    transform, sweep = RangeTransform(freqs), sweep_of({1.5: 1, 3.3: 0.5}, freqs)
    direct = [
        abs(transform.weights @ (sweep / sweep_of({m: 1}, freqs))) for m in transform.ranges_m
    ]

    assert transform.amplitudes(sweep) == pytest.approx(direct, abs=1e-7)
    assert echoes_in(sweep, freqs)[:, 0] == pytest.approx([1.5, 3.3], abs=0.02)


def test_noise_is_seldom_an_echo():
    assert sum(len(echoes_in(noise(50, 1, seed))) for seed in range(100)) <= 1


def test_a_pulse_between_two_bins_is_interpolated():
    ranges_m = 0.3 + 0.06 * np.arange(40)
    pulse = 5 * np.exp(-(((ranges_m - 1.234) / 0.08) ** 2))

    echoes = profile_of_bins(ranges_m, pulse + noise((30, 40), 0.02)).echoes

    assert np.array(echoes) == pytest.approx(np.array([[1.234, 5]]), rel=0.003)


def test_the_background_goes_whatever_the_order_of_the_steps(tmp_path):
    room = {0.2: 3, 2.0: 1}
    frames = sweep_of(room | {2.1: 0.1}) + noise((500, 50), 1e-3)
    frames[7] = np.nan
    scene = save_sweeps(tmp_path / "a.npz", frames[:, ::-1], FREQS[::-1])

    measurement = read_measurement(scene, save_sweeps(tmp_path / "b.npz", sweep_of(room)))

    echoes = echoes_in(measurement.frames, measurement.axis)
    assert echoes == pytest.approx(np.array([[2.1, 0.1]]), abs=1e-3)


def test_an_echo_whose_phase_turns_keeps_its_level(tmp_path):
    frames = np.outer(np.exp(2j * np.pi * np.arange(200) / 25), sweep_of({1: 0.5}))

    measurement = read_measurement(save_sweeps(tmp_path / "a.npz", frames))

    assert echoes_in(measurement.frames) == pytest.approx(np.array([[1, 0.5]]), abs=1e-3)


def test_a_background_at_other_frequencies_is_refused(tmp_path):
    scene = save_sweeps(tmp_path / "a.npz", sweep_of({1: 1}))

    with pytest.raises(InputError, match="same steps"):
        read_measurement(scene, save_sweeps(tmp_path / "b.npz", sweep_of({2: 1}), FREQS + 1e6))
