"""The private C++ that measures windows, echoes and events, against NumPy and SciPy."""

import numpy as np
import pytest
from gnuradio.vitals import _native as native
from scipy import ndimage, signal


def noise(*shape, dtype=float):
    pairs = np.random.default_rng(shape).standard_normal((*shape, 2))
    return pairs[..., 0] if dtype is float else pairs.view(complex)[..., 0].astype(dtype)


def gaussian(x, sigma):
    reach = int(3.5 * sigma) + 1
    taps = signal.windows.gaussian(2 * reach + 1, sigma)
    return np.convolve(np.pad(x, reach, "reflect", reflect_type="odd"), taps / taps.sum(), "valid")


@pytest.mark.usefixtures("each_vector_unit")
@pytest.mark.parametrize(("n", "sigma"), [(1, 2), (2, 3), (47, 0.3), (49, 40), (601, 50)])
def test_smoothing_is_a_gaussian_over_odd_reflections(n, sigma):
    assert native.smooth(noise(n), sigma) == pytest.approx(gaussian(noise(n), sigma))


@pytest.mark.parametrize("n", [2, 7, 100])
def test_the_plain_statistics_are_numpys(n):
    x, z = noise(n), noise(n, dtype=complex)
    steps = np.abs(np.diff(z))

    assert native.median(x) == pytest.approx(np.median(x))
    for percent in 0, 15, 100:
        assert native.percentile(x, percent) == pytest.approx(np.percentile(x, percent))
    assert native.variance(x) == pytest.approx(x.var())
    assert native.detrended(x) == pytest.approx(signal.detrend(x))
    assert native.block_means(x, 3) == pytest.approx(x[n % 3 :].reshape(-1, 3).mean(axis=1))
    assert native.echo_means(z, 3) == pytest.approx(z[n % 3 :].reshape(-1, 3).mean(axis=1))
    assert native.mean_piece(x, np.array([0, 1]), n - 1) == pytest.approx((x[1:] + x[:-1]) / 2)
    assert native.step_sizes(z) == pytest.approx(steps)
    assert native.step_spread(z) == pytest.approx((steps.std(), steps.mean()))
    assert native.corners(z) == tuple(complex(f(z.real), f(z.imag)) for f in (min, max))


def test_a_survey_finds_a_rail_a_straight_line_and_a_lost_sample():
    x = np.minimum(np.sin(np.linspace(0, 2 * np.pi, 202)), 0) + 1j * noise(202)

    assert native.survey(x, 1e-9)[1:] == pytest.approx((0.5, 0), abs=0.01)
    assert native.survey(np.array([0, 1 + 2j, 2, 3, 4]), 0)[0] == pytest.approx(0.5)
    assert np.isnan(native.survey(np.append(x, np.inf), 0)).all()


@pytest.mark.usefixtures("each_vector_unit")
@pytest.mark.parametrize("n", [1, 2, 129, 130, 1000])
def test_small_and_large_turns_add_up_to_the_unwrapped_phase(n):
    phase = np.cumsum(np.clip(0.1 * noise(n) ** 3, -3, 3))
    radii = 2 + np.sin(np.arange(n))
    path = radii * np.exp(1j * phase)

    found, distances = native.polar_path((path + 3j).astype(np.complex64), 3j)

    assert found == pytest.approx(phase - phase[0], abs=1e-5)
    assert distances == pytest.approx(radii, abs=1e-5)
    assert native.turns(path, 3) == pytest.approx(np.diff(phase[::3]))


def test_speeds_and_band_powers_are_those_of_the_last_samples():
    x, bands = noise(333, dtype=np.complex64), noise(2, 200)
    slow = np.abs(np.diff(x[-210:].astype(complex).reshape(-1, 10).mean(axis=1)))
    last = signal.detrend(x[-200:].astype(complex), type="constant") * np.hanning(202)[1:-1]

    fast_rms, slow_rms, steps = native.speeds(x, 200, 10)

    assert [fast_rms**2, slow_rms**2] == pytest.approx(
        [np.mean(np.abs(np.diff(x[-201:])) ** 2), np.mean(slow**2)], rel=1e-5
    )
    assert steps == pytest.approx(slow)
    assert native.band_powers(x, bands) == pytest.approx(bands @ np.abs(np.fft.fft(last)) ** 2)


def test_excursions_are_the_swing_of_an_arc_once_it_shows_its_centre():
    x = (5 + np.exp(0.8j * np.sin(np.arange(1000) * np.pi / 100))).astype(np.complex64)
    demodulator = native.kernel.arctan_demod(200.0)

    spans, bends = np.transpose(native.excursions(demodulator, x, 1000, 40, 200, 300))

    assert spans == pytest.approx([1.6] * 21, rel=0.01)
    # A sine's mean size is 2 / pi of its peak over whole half cycles, which the longest are.
    assert bends[3:] == pytest.approx(0.8 * (np.pi / 100) ** 2 * 2 / np.pi, rel=0.02)


@pytest.mark.parametrize("n_terms", [4, 8])
def test_what_is_unexplained_is_the_residual_of_least_squares(n_terms):
    other = gaussian(noise(600), 8)
    x = other**2 + 0.01 * noise(601)[1:]
    place = (other - other.mean()) / other.std()
    speed, seat = np.gradient(place), gaussian(place, 50)
    terms = place, speed, place**2, place * speed, place**3, place * seat, speed**2
    columns = x, other, *terms, np.gradient(speed)
    quick = np.column_stack([(y - gaussian(y, 50))[6:-6] for y in columns])
    wanted, basis = quick[:, 0], quick[:, 2 : 2 + n_terms]
    rest = wanted - basis @ np.linalg.lstsq(basis, wanted, rcond=None)[0]

    found = native.unexplained(x, other, n_terms, 50, 6)

    assert found == pytest.approx((wanted.var(), quick[:, 1].var(), rest.var()))
    assert native.unexplained(x, 0 * x, n_terms, 50, 6) == pytest.approx((found[0], 0, found[0]))


def test_a_removed_source_leaves_nothing_along_it():
    columns, source = noise(30, 7, dtype=np.complex64), noise(30, dtype=np.complex64)
    source /= np.linalg.norm(source)
    expected = np.einsum("n,nk->k", source.conj(), columns)
    rest = columns - np.outer(source, expected)

    assert native.remove_source(columns, source) == pytest.approx(expected, abs=1e-5)
    assert columns == pytest.approx(rest, abs=1e-5)


def test_crests_are_scipys_peaks_with_their_prominences():
    wave = np.round(8 * gaussian(noise(2000), 3))  # So that some are flat.
    ended = np.append(wave, wave.min())
    expected, shape = signal.find_peaks(ended, prominence=0, wlen=41, plateau_size=(0, 6))

    peaks, places, depths, falls = native.crests(wave, 20, 6)

    assert peaks.tolist() == expected[expected < len(wave) - 1].tolist()
    assert depths == pytest.approx(shape["prominences"][: len(peaks)])
    assert falls == pytest.approx([wave[i] - wave[i:].min() for i in peaks])
    assert places == pytest.approx(peaks, abs=0.5)
    assert native.crests(-((np.arange(9) - 4.3) ** 2), 9, 1)[1] == pytest.approx([4.3])


def test_the_measures_of_event_times():
    times = np.array([0, 1, 2, 3, 3.5, 4.5, 5.5])
    rows = np.array([times, np.where(times < 1.5, times, np.nan)])

    assert native.median_interval(times) == 1
    assert native.uneven_share(times, 0.15) == pytest.approx(2 / 5)
    assert native.rates_between(rows, 1, 5) == pytest.approx([4 / 3.5, 0])
    assert np.ravel(native.mark_shifts(times[:-1] + 0.2, times)) == pytest.approx([0.2, 0, -0.8, 0])
    assert native.phase_locking((times[1:] + times[:-1]) / 2, times) == pytest.approx(1)
    assert native.phase_locking(np.array([1.1, 2.6]), times) == pytest.approx(0, abs=1e-9)
    assert np.isnan(native.phase_locking(times + 5, times))


@pytest.mark.parametrize("length", [4, 79])
def test_timing_information_weighs_each_lines_snr_by_its_frequency(length):
    places = 90.3 * np.arange(20)
    x = noise(2000) + 5 * np.sin(np.pi / 90.3 * np.arange(2000)) ** 40
    starts, speeds = places.astype(int), 2 * np.pi / length * np.arange(1, length // 4 + 1)
    spectra = np.fft.rfft(x[starts[:, None] + np.arange(length)])[:, 1 : len(speeds) + 1]
    spectra *= np.exp(1j * np.outer(places - starts, speeds))
    noises = ndimage.uniform_filter1d(spectra.var(axis=0, ddof=1), 3)
    snrs = np.abs(spectra.mean(axis=0)) ** 2 / noises - 1 / len(places)

    assert native.timing_information(x, places, length) == pytest.approx(2 * speeds**2 @ snrs)


NONE, FEW = np.empty(0), np.arange(5.0)


@pytest.mark.parametrize(
    ("name", "arguments"),
    [
        ("smooth", (NONE, 1)),
        ("smooth", (FEW, np.nan)),
        ("block_means", (FEW, 0)),
        ("mean_piece", (FEW, np.array([3]), 3)),
        ("percentile", (FEW, 101)),
        ("median_interval", (FEW[:1],)),
        ("step_spread", (NONE,)),
        ("speeds", (FEW, 200, 10)),
        ("band_powers", (FEW, np.ones((1, 6)))),
        ("polar_path", (NONE, 0)),
        ("excursions", (native.kernel.arctan_demod(200.0), FEW, 6, 1, 3, 3)),
        ("unexplained", (FEW, FEW, 9, 1, 0)),
        ("remove_source", (np.ones((4, 2), np.complex64), FEW)),
        ("crests", (NONE, 1, 1)),
        ("mark_shifts", (FEW, FEW[:1])),
        ("timing_information", (FEW, np.array([0, np.nan]), 4)),
    ],
)
def test_what_would_be_read_out_of_bounds_is_refused(name, arguments):
    with pytest.raises(ValueError, match="must be in"):
        getattr(native, name)(*arguments)
