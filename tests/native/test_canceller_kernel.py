import numpy as np
import pytest
from gnuradio.vitals import kernel
from native_support import db, echo, figure, in_pieces, noise, rms, sine_in, times, tone

RATE = 500
LEAKAGE = 0.8 * np.exp(1j)


def breath(t, hz=0.25):
    return echo(4e-3 * np.sin(2 * np.pi * hz * t), 2.4e9)


@pytest.mark.parametrize("rate", [10, 500, 100_000])
def test_static_leakage_is_30_db_down_within_2_s(rate):
    t = times(5, rate)
    wanted = abs(LEAKAGE) * (0.01 * breath(t) + 0.01 * noise(len(t)))

    out = kernel.clutter_canceller(rate).process(LEAKAGE + wanted)

    left = np.abs(out - wanted)[t >= 0.5].max() / abs(LEAKAGE)
    assert figure("suppression from 0.5 s on, dB", -db(left)) >= 30


def test_drifting_leakage_is_followed_one_time_constant_behind():
    t = times(600, 50)
    rad_per_s = np.radians(1) / 60
    x = LEAKAGE * np.exp(1j * rad_per_s * t)

    left = np.abs(kernel.clutter_canceller(50).process(x) / LEAKAGE)

    assert left[-1] == pytest.approx(rad_per_s * 60, rel=0.02)
    assert figure("suppression at 1 degree a minute, dB", -db(left.max())) >= 30
    assert -db(abs(x[-1] / LEAKAGE - 1)) < 16  # What a fixed weight would leave.


@pytest.mark.parametrize("start_rad", [0, 1, 2])
def test_a_breath_at_0_1_hz_changes_by_under_5_percent(start_rad):
    t = times(120, 50)
    wanted = 1e-3 * echo(4e-3 * np.sin(2 * np.pi * 0.1 * t + start_rad), 2.4e9)

    out = kernel.clutter_canceller(50).process(LEAKAGE + wanted)

    # Of amplitude and phase together.
    change = abs(sine_in(out.imag, t, 0.1) / sine_in(wanted.imag, t, 0.1) - 1)
    assert figure("change in a 0.1 Hz breath, %", 100 * change) < 5
    assert change == pytest.approx(1 / (2 * np.pi * 0.1 * 60), rel=0.15)


def test_a_step_in_the_leakage_is_gone_within_0_7_s():
    t = times(20, RATE)
    x = np.where(t < 10.03, LEAKAGE, -1j * LEAKAGE) + 1e-3 * breath(t)

    out = kernel.clutter_canceller(RATE).process(x)

    assert np.abs(out[t >= 10.73]).max() < 2e-3


def test_breathing_with_pauses_is_not_taken_for_a_step():
    t = times(60, RATE)
    chest_m = 5e-3 * np.maximum(0, np.sin(2 * np.pi * 0.3 * t)) ** 2
    x = LEAKAGE + 0.1 * echo(chest_m, 24e9)

    weights = x - kernel.clutter_canceller(RATE).process(x)

    assert np.abs(np.diff(weights[RATE:])).max() < 0.2 / (60 * RATE) + 1e-6


@pytest.mark.parametrize("reference_level", [1e-6, 1, 3000])
def test_a_reference_removes_leakage_at_an_if_with_its_phase_noise(reference_level):
    n = 4 * RATE
    sent = tone(60, RATE, n) * np.exp(0.1j * np.cumsum(noise(n).real))
    wanted = 1e-3 * noise(n, seed=1)
    x = LEAKAGE * sent + wanted
    canceller = kernel.clutter_canceller(RATE)

    out = canceller.process(x, reference_level * sent)

    left = rms((out - wanted)[RATE // 2 :]) / abs(LEAKAGE)
    assert figure("suppression with a reference, dB", -db(left)) >= 30
    assert canceller.weight() == pytest.approx(LEAKAGE / reference_level, rel=1e-3)
    assert rms(kernel.clutter_canceller(RATE).process(x)) > 0.9 * abs(LEAKAGE)


def test_the_first_weight_is_the_least_squares_solution():
    reference = noise(RATE // 2)
    x = LEAKAGE * reference + noise(RATE // 2, seed=1)
    canceller = kernel.clutter_canceller(RATE)

    canceller.process(x, reference)

    (best,) = np.linalg.lstsq(reference[:, None], x, rcond=None)[0]
    assert canceller.weight() == pytest.approx(best, rel=1e-5)


def test_a_silent_reference_passes_the_input():
    x = noise(100).astype(np.complex64)

    np.testing.assert_array_equal(kernel.clutter_canceller(RATE).process(x, np.zeros(100)), x)


def test_splitting_the_input_changes_no_bit():
    t = times(8, RATE)
    reference = tone(20, RATE, len(t))
    x = np.where(t < 5, LEAKAGE, 1) * reference + 0.01 * noise(len(t))
    canceller = kernel.clutter_canceller(RATE)

    whole = canceller.process(x, reference)
    canceller.reset()

    np.testing.assert_array_equal(np.concatenate(in_pieces(canceller.process, x, reference)), whole)


@pytest.mark.parametrize("bad", [np.nan, np.inf])
@pytest.mark.parametrize("port", [0, 1])
def test_bad_samples_leave_the_weight_alone(bad, port):
    inputs = [LEAKAGE + 0.01 * noise(2000), np.ones(2000, complex)]
    is_bad = np.isin(np.arange(2000), [0, 100, *range(1000, 1200)])
    inputs[port][is_bad] = bad

    out = kernel.clutter_canceller(RATE).process(*inputs)

    assert not np.isfinite(out[is_bad]).any()
    without = kernel.clutter_canceller(RATE).process(inputs[0][~is_bad])
    np.testing.assert_array_equal(out[~is_bad], without)


@pytest.mark.parametrize("scale", [1e-25, 32768, 1e30])
def test_it_behaves_the_same_at_any_scale(scale):
    t = times(6, RATE)
    x = np.where(t < 3, LEAKAGE, 1) + 0.01 * breath(t)

    out = kernel.clutter_canceller(RATE).process(scale * x).astype(complex) / scale

    np.testing.assert_allclose(out, kernel.clutter_canceller(RATE).process(x), atol=1e-6)
