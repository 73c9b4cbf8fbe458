import numpy as np
import pytest
from gnuradio.vitals import kernel
from native_support import figure, in_pieces, noise, times
from numpy.lib.stride_tricks import sliding_window_view

RATE = 10
T = times(15, RATE)
ORDER, N_SIGNALS = 50, 8


def line(hz, t=T):
    return np.exp(2j * np.pi * hz * t)


def covariance(x, order=ORDER):
    """Forward-backward averaged."""
    rows = sliding_window_view(x, order)
    snapshots = np.concatenate([rows, rows[:, ::-1].conj()])
    return snapshots.T @ snapshots.conj() / len(snapshots)


def plain_spectrum_db(x, grid_hz, patterns, n_signals=N_SIGNALS):
    """One over the share of the shifted patterns that lies in the noise subspace."""
    order = patterns.shape[1]
    noise_space = np.linalg.eigh(covariance(x - x.mean(), order))[1][:, :-n_signals]
    shifts = line(grid_hz[:, None], np.arange(order) / RATE)
    power = sum(np.abs((shifts * pattern).conj() @ noise_space) ** 2 for pattern in patterns)
    return -10 * np.log10(power.sum(axis=1) / np.sum(np.abs(patterns) ** 2))


def wander(rng):
    """An oscillator whose phase is a random walk, with a line 0.25 Hz wide."""
    return np.exp(0.4j * np.cumsum(rng.standard_normal(len(T))))


def spurs(rng):
    """One whose phase swings so far that its sidebands outgrow its carrier."""
    return np.exp(1.6j * np.sin(2 * np.pi * 0.4 * T + rng.uniform(0, 2 * np.pi)))


def share_right(method, oscillator, is_simultaneous):
    """The percentage of 100 noisy lines that are found within 3 bpm."""
    estimator, right = kernel.subspace_estimator(RATE, method=method), 0
    for seed in range(100):
        rng = np.random.default_rng([seed, 1])
        hz, sent, sent_earlier = rng.uniform(1.2, 2.2), oscillator(rng), oscillator(rng)
        x = line(hz) * sent + 0.3 * noise(len(T), seed)
        estimate = estimator.estimate(x, sent if is_simultaneous else sent_earlier)
        right += abs(estimate.rate_bpm - 60 * hz) < 3
    return figure(f"{method}, {oscillator.__name__}, simultaneous {is_simultaneous}, %", right)


@pytest.mark.parametrize("part", [np.real, np.asarray])
@pytest.mark.usefixtures("each_vector_unit")
def test_music_equals_the_textbook_computation(part):
    x = part(2 + line(1.2) + 0.5 * line(2.1) + 0.3 * line(-0.9) + 0.1 * noise(len(T)))
    estimator = kernel.subspace_estimator(RATE, -3, 3)
    expected = plain_spectrum_db(x, np.linspace(-3, 3, 256), np.ones((1, ORDER)))

    error_db = np.abs(estimator.estimate(x).spectrum_db - expected).max()

    assert figure("MUSIC against NumPy, dB", error_db) < 0.01
    np.testing.assert_allclose(estimator.frequencies_hz(), np.linspace(-3, 3, 256), atol=1e-12)


@pytest.mark.parametrize(("order", "n_signals"), [(4, 1), (5, 3), (17, 9), (51, 40), (100, 8)])
@pytest.mark.parametrize("part", [np.real, np.asarray])
@pytest.mark.usefixtures("each_vector_unit")
def test_music_equals_the_textbook_computation_at_any_size(part, order, n_signals):
    x = part(line(1.2) + noise(len(T))).astype(np.complex64).astype(complex)
    estimator = kernel.subspace_estimator(RATE, -3, 3, order=order, n_signals=n_signals)
    expected = plain_spectrum_db(x, np.linspace(-3, 3, 256), np.ones((1, order)), n_signals)

    np.testing.assert_allclose(estimator.estimate(x).spectrum_db, expected, atol=1e-4)


@pytest.mark.parametrize("n_signals", [2, 8, 47])
@pytest.mark.parametrize("pair", [[1, 0, -1, 0], [1 + 1j, 0, -1 - 1j, 0]])
@pytest.mark.usefixtures("each_vector_unit")
def test_a_line_with_no_noise_at_all_is_found(pair, n_signals):
    # Its two eigenvalues are exactly equal, and all the others are zero.
    estimator = kernel.subspace_estimator(RATE, order=48, n_signals=n_signals)

    estimate = estimator.estimate(np.tile(pair, 40))

    assert estimate.rate_bpm == pytest.approx(60 * RATE / 4, abs=0.01)
    assert estimate.spectrum_db.min() > -1e-6  # No share of a pattern exceeds the whole.


@pytest.mark.usefixtures("each_vector_unit")
def test_psns_projects_each_principal_component_of_the_loopback():
    sent = wander(np.random.default_rng(0)) * line(0.1)
    x = line(1.5) * sent + 0.1 * noise(len(T))
    powers, vectors = np.linalg.eigh(covariance(sent))
    estimator = kernel.subspace_estimator(RATE, method="psns")
    expected = plain_spectrum_db(x, np.linspace(0.7, 3, 256), (vectors * abs(powers) ** 0.5).T)

    np.testing.assert_allclose(estimator.estimate(x, sent).spectrum_db, expected, atol=0.01)


def test_psns_is_music_when_the_loopback_is_a_pure_carrier():
    x = line(1.3) + 0.1 * noise(len(T))

    psns = kernel.subspace_estimator(RATE, method="psns").estimate(x, np.full(len(T), 2j))

    music = kernel.subspace_estimator(RATE).estimate(x)
    np.testing.assert_allclose(psns.spectrum_db, music.spectrum_db, atol=1e-3)


@pytest.mark.parametrize(("oscillator", "is_simultaneous"), [(wander, True), (spurs, False)])
def test_psns_beats_music_when_the_loopback_shows_the_phase_noise(oscillator, is_simultaneous):
    assert share_right("psns", oscillator, is_simultaneous) >= 95
    assert share_right("music", oscillator, is_simultaneous) < 60


def test_psns_does_not_beat_music_with_random_phase_noise_from_another_time():
    assert share_right("psns", wander, False) <= share_right("music", wander, False)


@pytest.mark.parametrize("hz", [0.75, 1.2345, 2.9])
@pytest.mark.usefixtures("each_vector_unit")
def test_the_rate_is_finer_than_the_grid(hz):
    x = line(hz).real + 3 * line(0.25).real + 0.01 * noise(len(T)).real

    estimate = kernel.subspace_estimator(RATE, n_bins=64).estimate(x)  # Bins of 2.2 bpm.

    assert estimate.rate_bpm == pytest.approx(60 * hz, abs=0.05)


def test_lines_closer_than_a_fourier_transform_can_part_are_resolved():
    # Half of 1 / 15 s apart.
    x = line(1.2) + line(1.2 + 1 / 30) + 1e-3 * noise(len(T))
    estimator = kernel.subspace_estimator(RATE, 1.2, 1.2 + 1 / 30, n_signals=3, n_bins=9)

    spectrum_db = estimator.estimate(x).spectrum_db

    assert min(spectrum_db[0], spectrum_db[-1]) > spectrum_db[4] + 10


@pytest.mark.usefixtures("each_vector_unit")
def test_the_strongest_line_wins_with_its_true_snr_and_margin():
    t = times(200, RATE)
    x = 0.5 * line(1.0, t) + line(2.0, t) + 0.1 * noise(len(t))

    estimate = kernel.subspace_estimator(RATE).estimate(x)

    assert estimate.rate_bpm == pytest.approx(120, abs=0.1)
    assert estimate.snr_db == pytest.approx(10 * np.log10(ORDER / 0.1**2), abs=1)
    assert estimate.margin_db == pytest.approx(20 * np.log10(2), abs=0.2)


def test_noise_alone_gives_a_low_snr():
    estimator = kernel.subspace_estimator(RATE)

    snrs_db = [estimator.estimate(noise(len(T), seed)).snr_db for seed in range(100)]

    assert figure("highest SNR of noise, dB", np.nanmax(snrs_db)) < 12


def test_splitting_the_input_changes_no_bit():
    t = times(70, RATE)
    x, sent = line(1.1, t) + noise(len(t)), 1 + 0.1 * noise(len(t), seed=1)
    estimator = kernel.subspace_estimator(RATE, method="psns", hop_s=2.5)

    whole = estimator.process(x, sent)
    estimator.reset()
    split = [estimate for piece in in_pieces(estimator.process, x, sent) for estimate in piece]

    assert [estimate.t for estimate in split] == list(np.arange(15, 70.1, 2.5))
    np.testing.assert_array_equal([e.spectrum_db for e in split], [e.spectrum_db for e in whole])
    assert split[-1].rate_bpm == estimator.estimate(x[-150:], sent[-150:]).rate_bpm


@pytest.mark.parametrize("bad", [np.nan, np.inf])
@pytest.mark.parametrize("port", [0, 1])
def test_only_the_windows_that_hold_a_bad_sample_are_unknown(bad, port):
    t = times(40, RATE)
    inputs = [line(1.1, t) + 0.1 * noise(len(t)), np.ones(len(t), complex)]
    inputs[port][205] = bad

    estimates = kernel.subspace_estimator(RATE, method="psns").process(*inputs)

    expected = [np.nan if 20.5 < end_s < 35.5 else 66 for end_s in range(15, 41)]
    np.testing.assert_allclose([estimate.rate_bpm for estimate in estimates], expected, atol=0.2)


@pytest.mark.parametrize("level", [0, 0.1 + 0.7j])
def test_a_flat_window_is_unknown(level):
    estimate = kernel.subspace_estimator(RATE).estimate(np.full(len(T), level))

    assert np.isnan([estimate.rate_bpm, estimate.snr_db, estimate.margin_db]).all()
    assert np.isnan(estimate.spectrum_db).all()


@pytest.mark.parametrize("scale", [1e-25, 32768, 1e30])
def test_the_estimate_is_the_same_at_any_scale(scale):
    sent = spurs(np.random.default_rng(0))
    x = line(1.5) * sent + 0.1 * noise(len(T))
    estimator = kernel.subspace_estimator(RATE, method="psns")

    scaled, plain = estimator.estimate(scale * x, scale * sent), estimator.estimate(x, sent)

    assert (scaled.rate_bpm, scaled.snr_db) == pytest.approx((plain.rate_bpm, plain.snr_db), 1e-4)
