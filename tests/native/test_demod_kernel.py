import numpy as np
import pytest
from gnuradio.vitals import kernel
from native_support import echo, figure, in_pieces, noise, rms, sine_in, times
from support import SPEED_OF_LIGHT

RATE = 100
CENTRE = 3 - 2j
FITS = ["circle", "median", "lp"]


def chest_m(t, breath_m=4e-3):
    return breath_m * np.sin(2 * np.pi * 0.25 * t) + 0.05 * breath_m * np.sin(2 * np.pi * 1.2 * t)


def received(toward_m, carrier_hz, start_rad=1.0, noise_rms=1e-3):
    turned = np.exp(1j * start_rad) * echo(toward_m, carrier_hz)
    return CENTRE + turned + noise_rms * noise(len(toward_m))


def error_share(out, truth):
    """Displacement has no zero, so means are left out."""
    return np.std(out - truth) / np.std(truth)


@pytest.mark.parametrize("method", FITS)
@pytest.mark.parametrize("carrier_hz", [2.4e9, 5.8e9, 24e9, 60e9])
def test_each_fit_finds_the_centre_and_the_displacement(method, carrier_hz):
    t = times(20, RATE)
    demod = kernel.arctan_demod(RATE, carrier_hz, method)

    out = demod.process(received(chest_m(t), carrier_hz))

    assert not demod.linear()
    assert figure(f"{method}: centre error, % of radius", 100 * abs(demod.centre() - CENTRE)) < 2
    error = error_share(out[t > 8], chest_m(t)[t > 8])
    assert figure(f"{method}: displacement error, %", 100 * error) < 2


@pytest.mark.parametrize("method", ["median", "lp"])
def test_the_robust_fits_ignore_outliers(method):
    t = times(20, RATE)
    x = received(chest_m(t), 5.8e9)
    x[t % 2 < 0.08] += 0.5 + 0.3j
    robust, plain = kernel.arctan_demod(RATE, method=method), kernel.arctan_demod(RATE)

    robust.process(x)
    plain.process(x)

    assert (
        figure(f"{method}: centre error with outliers, %", 100 * abs(robust.centre() - CENTRE)) < 1
    )
    assert not abs(plain.centre() - CENTRE) < 0.05


def test_a_measured_offset_gives_true_metres_from_the_first_sample_of_a_tiny_arc():
    truth = chest_m(times(10, RATE), 0.1e-3)
    demod = kernel.arctan_demod(RATE, 2.4e9, "offset", CENTRE)

    out = demod.process(received(truth, 2.4e9, noise_rms=0))

    assert (demod.linear(), demod.centre()) == (False, CENTRE)
    np.testing.assert_allclose(out, truth, atol=1e-8)


def test_without_a_carrier_the_output_is_in_radians():
    phase = np.linspace(0, 20, 300)

    out = kernel.arctan_demod(RATE, method="offset").process(np.exp(1j * phase))

    np.testing.assert_allclose(out, phase, atol=1e-5)


@pytest.mark.parametrize("method", FITS)
def test_a_drifting_centre_is_followed(method):
    t = times(60, RATE)
    drift = 0.3j * t / 60
    demod = kernel.arctan_demod(RATE, 24e9, method, window_s=8)

    out = demod.process(received(chest_m(t, 2e-3), 24e9) + drift)

    assert abs(demod.centre() - CENTRE - drift[-4 * RATE]) < 0.03
    assert error_share(out[t > 50], chest_m(t, 2e-3)[t > 50]) < 0.03


@pytest.mark.parametrize("method", FITS)
@pytest.mark.parametrize("start_rad", [0, 1, np.pi / 2])
def test_a_short_arc_is_read_along_its_line(method, start_rad):
    t = times(20, RATE)
    truth = chest_m(t, 0.5e-3)  # 0.1 rad from end to end.
    demod = kernel.arctan_demod(RATE, 2.4e9, method, window_s=8)

    out = demod.process(received(truth, 2.4e9, start_rad))

    assert demod.linear()
    assert np.isnan(demod.centre())
    assert figure("short arc: correlation", abs(np.corrcoef(out[t > 8], truth[t > 8])[0, 1])) > 0.99


@pytest.mark.parametrize("method", FITS)
def test_changing_mode_makes_no_jump(method):
    # A short arc, a long one, and then a short one on a circle that has slid away.
    t = times(60, RATE)
    depth_m = np.interp(t, [12, 16, 28, 32], [0.2e-3, 4e-3, 4e-3, 0.2e-3])
    truth = depth_m * np.sin(2 * np.pi * 0.25 * t)
    x = received(truth, 5.8e9, noise_rms=1e-4) + np.interp(t, [32, 44], [0, 0.3 * np.exp(1j)])
    demod = kernel.arctan_demod(RATE, 0, method, window_s=8)

    out, linear = np.transpose([(demod.process([z])[0], demod.linear()) for z in x])

    assert linear[[10 * RATE, 25 * RATE, -1]].tolist() == [True, False, True]
    changes = np.flatnonzero(np.diff(linear))
    # The slope may change, since a line's scale is a guess, but no step may stand out.
    steps = np.abs(np.diff(out))
    at = steps[np.add.outer(changes, [0, 1, 2])].max(axis=1)
    beside = steps[np.add.outer(changes, [*range(-10, 0), *range(3, 13)])].max(axis=1)
    assert figure("step at a change of mode, over its neighbours", (at / beside).max()) < 1.5


@pytest.mark.parametrize("method", FITS)
@pytest.mark.parametrize("start_rad", [0, np.pi / 2, np.pi, -np.pi / 2])
def test_the_null_point_of_either_channel_does_no_harm(method, start_rad):
    t = times(16, RATE)
    truth = 4e-3 * np.sin(2 * np.pi * 0.25 * t)
    x = received(truth, 2.4e9, start_rad)
    null = x.real if start_rad % np.pi == 0 else x.imag
    assert abs(sine_in(null, t, 0.25)) < 0.1 * abs(sine_in(null, t, 0.5))

    out = kernel.arctan_demod(RATE, 2.4e9, method).process(x)

    error = error_share(out[t >= 8], truth[t >= 8])
    assert figure(f"{method}: error at a null point, %", 100 * error) < 2


def walk_error_percent(method, carrier_hz, speed_m_s, direction, standing_s, snr_db=40, seed=0):
    """Between 3 m and 1 m, over which the amplitude changes ninefold. The SNR is at 3 m."""
    walk_s = 2 / speed_m_s
    t = times(standing_s + walk_s + 2, 500)
    progress = np.clip((t - standing_s) / walk_s, 0, 1)
    toward_m = direction * (1 - np.cos(np.pi * progress)) + chest_m(t, 2e-3)
    range_m = 2 + direction - toward_m
    x = np.exp(1j * seed) * echo(toward_m, carrier_hz) * (3 / range_m) ** 2
    x += CENTRE + 10 ** (-snr_db / 20) * noise(len(t), seed)

    out = kernel.arctan_demod(500, carrier_hz, method, CENTRE).process(x)

    return 100 * abs((out[-1] - out[0]) - (toward_m[-1] - toward_m[0])) / 2


def random_walk_errors(method, snr_db):
    rng = np.random.default_rng(0)
    errors = []
    for seed in range(50):
        carrier_hz, direction = rng.choice([2.4e9, 5.8e9, 24e9]), rng.choice([-1, 1])
        # Faster, and the echo would turn by more than half a turn per sample.
        speed_m_s = rng.uniform(0.1, 0.8 if carrier_hz == 24e9 else 1.2)
        walk = carrier_hz, speed_m_s, direction, rng.choice([0, rng.uniform(0, 8)])
        errors.append(walk_error_percent(method, *walk, snr_db, seed))
    return np.array(errors)


@pytest.mark.parametrize("method", [*FITS, "offset"])
def test_a_2_m_walk_is_followed_to_1_percent(method):
    assert figure(f"{method}: worst walk error, %", random_walk_errors(method, 40).max()) < 1


@pytest.mark.parametrize("method", [*FITS, "offset"])
def test_most_walks_are_followed_to_1_percent_even_in_heavy_noise(method):
    errors = random_walk_errors(method, 20)

    figure(f"{method}: worst walk error at 20 dB, %", errors.max())
    assert figure(f"{method}: walks of 50 within 1 % at 20 dB", np.sum(errors < 1)) >= 40


@pytest.mark.parametrize("method", FITS)
def test_the_start_of_a_walk_counts_though_no_centre_was_known_yet(method):
    assert walk_error_percent(method, 2.4e9, 0.5, 1, standing_s=0) < 1


def test_replay_reads_the_start_with_the_centre_found_later():
    t = times(12, RATE)
    x = received(chest_m(t), 5.8e9)
    demod, untouched = kernel.arctan_demod(RATE, 5.8e9), kernel.arctan_demod(RATE, 5.8e9)
    demod.process(x)
    untouched.process(x)

    assert rms(demod.replay(x) - chest_m(t)) < 0.005 * rms(chest_m(t))
    np.testing.assert_array_equal(demod.process(x), untouched.process(x))


@pytest.mark.parametrize("method", [*FITS, "offset"])
def test_splitting_the_input_changes_no_bit(method):
    t = times(12, RATE)
    x = received(chest_m(t) + 0.3 * np.clip(t - 6, 0, 3), 2.4e9)
    demod = kernel.arctan_demod(RATE, 2.4e9, method, CENTRE)

    whole = demod.process(x)
    demod.reset()

    np.testing.assert_array_equal(np.concatenate(in_pieces(demod.process, x)), whole)


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_bad_samples_give_nan_and_are_then_forgotten(bad):
    t = times(20, RATE)
    x = received(chest_m(t), 5.8e9)
    is_bad = (t == 0) | ((t > 10) & (t < 10.5))
    x[is_bad] = bad

    out = kernel.arctan_demod(RATE, 5.8e9).process(x)

    np.testing.assert_array_equal(np.isnan(out), is_bad)
    good = ~is_bad & (t > 8)
    assert error_share(out[good], chest_m(t)[good]) < 0.01


@pytest.mark.parametrize("method", FITS)
@pytest.mark.parametrize("level", [0, CENTRE])
def test_a_constant_input_is_no_movement(method, level):
    out = kernel.arctan_demod(RATE, 0, method).process(np.full(5 * RATE, level))

    np.testing.assert_array_equal(out, 0)


@pytest.mark.parametrize("method", FITS)
@pytest.mark.parametrize("scale", [1e-25, 32768, 1e30])
def test_the_displacement_is_the_same_at_any_scale(method, scale):
    t = times(12, RATE)

    out = kernel.arctan_demod(RATE, 24e9, method).process(scale * received(chest_m(t), 24e9))

    assert error_share(out[t > 6], chest_m(t)[t > 6]) < 0.01


def test_a_quarter_of_a_wavelength_per_sample_is_the_limit():
    quarter_m = SPEED_OF_LIGHT / 24e9 / 4

    def last_step(share):
        x = echo(share * quarter_m * np.arange(10), 24e9)
        return np.diff(kernel.arctan_demod(RATE, 24e9, "offset").process(x))[-1] / quarter_m

    assert last_step(0.98) == pytest.approx(0.98, rel=1e-4)
    assert last_step(1.02) == pytest.approx(-0.98, rel=1e-4)
