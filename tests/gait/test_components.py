import numpy as np
import pytest
from gnuradio.vitals.dsp.state_space import enhanced_hankel, peeled_modes, truncated_svd
from gnuradio.vitals.gait.limbs.components import components_of
from gnuradio.vitals.gait.radar import Radar
from gnuradio.vitals.gait.walk import Walk

RADAR = Radar(200, 3e9 + 20e6 * np.arange(50))


def noise(*shape):
    return np.random.default_rng(0).standard_normal((*shape, 2)).view(complex)[..., 0] / 2**0.5


def table_of(*modes):
    steps, times = np.ogrid[:12, :18]
    return sum(size * np.exp(1j * (a * steps + b * times)) for size, a, b in modes)


def walk_of(scatterers, radar=RADAR):
    """Each is (size, range, velocity), and the first is the torso. A wall is 40 dB over them."""
    t = np.arange(120) / radar.frame_rate_hz
    frames = 0.01 * noise(len(t), len(radar.freqs_hz))
    for size, range_m, velocity in [*scatterers, (100, 5.2, 0)]:
        frames += size * np.exp(-1j * np.outer(range_m - velocity * (t - 0.3), radar.rad_m))
    _, range_m, velocity = scatterers[0]
    ranges = range_m - velocity * (t - 0.3) if radar.has_range else None
    return Walk(0, t, frames[:, None], np.full(len(t), velocity), ranges, np.zeros(len(t), bool))


def test_a_mode_25_db_down_is_found_once_the_strong_one_is_peeled_off():
    found = peeled_modes(table_of((1, 0.3, 0.5), (0.056, -0.9, 1.4)) + 0.01 * noise(12, 18), 0.01)

    assert np.angle(found.time_poles) == pytest.approx([0.5, 1.4], abs=0.02)
    assert np.angle(found.step_poles) == pytest.approx([0.3, -0.9], abs=0.02)
    assert found.amplitudes == pytest.approx([1, 0.056], rel=0.1)


def test_modes_with_one_velocity_are_told_apart_by_range():
    found = peeled_modes(table_of((1, 0.0, 0.5), (0.9, 0.8, 0.5)) + 0.01 * noise(12, 18), 0.01)

    assert sorted(np.angle(found.step_poles)) == pytest.approx([0, 0.8], abs=0.01)
    assert np.angle(found.time_poles) == pytest.approx([0.5, 0.5], abs=0.01)


@pytest.mark.parametrize("n_steps", [1, 12, 50])
def test_noise_has_no_modes(n_steps):
    assert not len(peeled_modes(noise(n_steps, 18), 1.0).time_poles)


def test_the_truncated_svd_agrees_with_the_full_one():
    table = table_of((1, 0.3, 0.5), (0.2, -0.9, 1.4), (0.05, 2, -1)) + 0.01 * noise(12, 18)
    hankel = enhanced_hankel(table, 7, 10)

    vectors, values = truncated_svd(hankel, 3)

    all_vectors, all_values, _ = np.linalg.svd(hankel)
    assert values == pytest.approx(all_values[:3], rel=1e-3)
    assert np.abs(np.sum(vectors.conj() * all_vectors[:, :3], axis=0)) == pytest.approx(1, abs=1e-3)


@pytest.mark.parametrize("method", ["combined", "block", "st-ssm"])
def test_velocities_come_from_time_and_are_unwrapped_around_the_torso(method):
    # The span is 8.6 m/s, so the last would pass for -3.8 m/s.
    walk = walk_of([(1, 4.0, 1.5), (0.3, 4.2, 2.7), (0.15, 3.7, 4.8)])

    found = components_of(walk, RADAR, method)

    # A scatterer that crosses range bins within a window comes as several modes close together.
    now = np.flatnonzero(found.t == found.t[np.abs(found.t - 0.3).argmin()])
    apart = np.abs(np.subtract.outer(found.velocity_m_s[now], [1.5, 2.7, 4.8]))
    at = now[apart.argmin(axis=0)]
    assert apart.min(axis=0).max() < 0.1
    assert apart.min(axis=1)[found.level_db[now] > 10].max() < 0.4
    if method == "st-ssm":
        assert np.isnan(found.range_m).all()
    else:
        assert found.range_m[at] == pytest.approx([4.0, 4.2, 3.7], abs=RADAR.resolution_m / 2)


def test_only_the_block_method_sees_beyond_the_walker():
    walk = walk_of([(1, 4.0, 1.5), (0.5, 6.5, 0.7)])

    for method, sees in ("block", True), ("combined", False):
        found = components_of(walk, RADAR, method)
        is_other = (np.abs(found.velocity_m_s - 0.7) < 0.2) & (found.level_db > 25)
        assert is_other.any() == sees


def test_cw_gives_velocities_and_no_ranges():
    radar = Radar(400, np.array([5.8e9]))

    found = components_of(walk_of([(1, 4.0, -1.0), (0.2, 4.0, -2.5)], radar), radar)

    at = np.flatnonzero(found.t == found.t[len(found.t) // 2])
    assert found.velocity_m_s[at[:2]] == pytest.approx([-1.0, -2.5], abs=0.05)
    assert np.isnan(found.range_m).all()
