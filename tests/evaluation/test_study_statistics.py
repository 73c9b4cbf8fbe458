import numpy as np
import pytest
from gnuradio.vitals.evaluation import repeated_measures
from gnuradio.vitals.evaluation.repeated_measures import FIGURES, Sample, estimates, intervals
from scipy.signal import lfilter
from scipy.stats import foldnorm

# Bland and Altman 2007, Table 1 (data of Dr L. S. Bowling): for each subject, the ejection
# fraction by radionuclide ventriculography less that by impedance cardiography.
EJECTION = (
    (1.26, 1.80, 0.99, 0.55, 1.53),
    (2.10, 2.97, 2.45, 2.45),
    (0.04, -0.26, -0.22, -0.24, 0.04, -0.25),
    (0.07, -0.59, -0.89, -0.81, -1.12),
    (0.10, 0.12, 0.08, 0.71, 0.77, 0.69),
    (0.02, 0.61, 0.22, 0.51),
    (2.04, 1.99, 1.97, 1.84),
    (-0.18, 0.20, 0.75, 1.09, 1.03, 1.37),
    (1.31, 1.80, 1.01),
    (-0.13, 0.03, 1.58, 0.91, 0.97),
    (-0.42, -0.02, -0.48, -0.68, -0.99, -1.04),
    (0.56, 0.52, 1.10, 1.00, 0.70, 0.60),
)
BIAS, BETWEEN = 0.3, 0.7
SPREAD = np.hypot(BETWEEN, 1)
TRUTH = (
    0.8,
    foldnorm.mean(BIAS / SPREAD, scale=SPREAD),
    BIAS,
    BIAS - 1.96 * SPREAD,
    BIAS + 1.96 * SPREAD,
)


def whole(groups):
    return [Sample(np.array(group, float), len(group), len(group)) for group in groups]


def figures(samples):
    return dict(zip(FIGURES, estimates(samples), strict=True))


def study(rng, n_people):
    """Each has their own bias, length and coverage, and errors of size 1 that last for seconds."""
    samples = []
    for seconds in rng.integers(60, 240, n_people):
        n = rng.binomial(seconds, rng.beta(8, 2))
        errors = lfilter([0.6], [1, -0.8], rng.standard_normal(n + 30))[30:]
        samples.append(Sample(rng.normal(BIAS, BETWEEN) + errors, n, seconds))
    return samples


def test_the_limits_are_those_of_the_published_example():
    result = figures(whole(EJECTION))

    assert result["bias"] == pytest.approx(0.6021667, abs=1e-6)
    assert result["lower_limit"] == pytest.approx(-1.3394565, abs=1e-6)
    assert result["upper_limit"] == pytest.approx(2.5437899, abs=1e-6)


def test_a_large_study_finds_the_variances_that_it_was_made_with():
    np.testing.assert_allclose(estimates(study(np.random.default_rng(0), 4000)), TRUTH, atol=0.05)


@pytest.mark.parametrize("groups", [[[1, 2, 6]], [[1], [2], [6]], [[], [1, 2, 6]]])
def test_one_person_or_one_reading_each_gives_the_ordinary_limits(groups):
    assert figures(whole(groups))["upper_limit"] == pytest.approx(3 + 1.96 * np.sqrt(7))


def test_two_conditions_that_differ_alike_in_everyone_give_the_spread_of_their_mixture():
    assert figures(whole([[0, 16]] * 20))["upper_limit"] == pytest.approx(8 + 1.96 * 8)


def test_one_difference_has_no_limits_and_none_has_no_error():
    assert np.isnan(figures(whole([[2]]))["upper_limit"])
    assert np.isnan(estimates([])).all()
    np.testing.assert_equal(estimates([Sample(np.empty(0), 0, 50)]), [0, *[np.nan] * 4])


def test_intervals_hold_the_truth_about_19_times_in_20(monkeypatch):
    monkeypatch.setattr(repeated_measures, "RESAMPLES", 500)
    rng = np.random.default_rng(1)
    ends = np.array([intervals(study(rng, 20)) for _ in range(300)])

    held = np.mean((ends[..., 0] <= TRUTH) & (ends[..., 1] >= TRUTH), axis=0)

    # Three standard errors of 300 trials are 0.038.
    np.testing.assert_allclose(held, 0.95, atol=0.038)


def test_repeating_each_reading_does_not_narrow_the_interval_of_the_bias():
    once, often = whole(EJECTION), whole([group * 50 for group in EJECTION])
    bias = FIGURES.index("bias")

    np.testing.assert_allclose(intervals(often)[bias], intervals(once)[bias])


def test_too_few_people_or_identical_ones_get_no_interval():
    silent = [Sample(np.empty(0), 0, 5)] * 3

    assert np.isnan(intervals(whole(EJECTION[:9]))).all()
    assert np.isnan(intervals(whole([EJECTION[0]] * 12))).all()
    assert np.isfinite(intervals(whole(EJECTION[:9]) + silent)[:, 0]).tolist() == [1, 0, 0, 0, 0]
