"""The passes over range-Doppler maps, against NumPy and SciPy."""

import numpy as np
import pytest
from gnuradio.vitals._native import average_lines, blur_powers, divide_by_floors, rank_totals
from gnuradio.vitals.gait.doppler import gaussian_taps
from scipy.ndimage import gaussian_filter1d

MAPS = np.random.default_rng(0).exponential(size=(11, 3, 13, 21)) ** 4
WEIGHTS = np.array([0.5, 0.0, 2.0])
TOTALS = np.einsum("tcrb,c->trb", MAPS, WEIGHTS)
FLOOR, LIFTS = TOTALS.mean(axis=0), np.linspace(1, 2, len(MAPS))


@pytest.mark.parametrize("sigma", [0.1, 1.3, 12.0])  # The last goes twice round the circle.
def test_powers_are_merged_and_blurred_round_the_circle(each_vector_unit, sigma):
    spectra = np.random.default_rng(1).normal(size=(5, 3, 21, 2)) @ [1, 1j]

    expected = gaussian_filter1d(np.mean(np.abs(spectra) ** 2, axis=1), sigma, mode="wrap")
    np.testing.assert_allclose(blur_powers(spectra, gaussian_taps(sigma)), expected)


@pytest.mark.parametrize("rank", [0, 2, 10])
def test_a_rank_is_that_of_a_whole_sort(each_vector_unit, rank):
    ranked, greatest = rank_totals(MAPS, WEIGHTS, rank)

    np.testing.assert_allclose(ranked, np.sort(TOTALS, axis=0)[rank])
    assert greatest == pytest.approx(TOTALS.max())


def test_a_floor_has_its_lift_and_both_sidelobes(each_vector_unit):
    floors = FLOOR * LIFTS[:, None, None] + 0.1 * TOTALS.max(axis=1, keepdims=True)
    floors += 0.03 * TOTALS.max(axis=2, keepdims=True)

    ratios = divide_by_floors(MAPS, WEIGHTS, FLOOR, LIFTS, 0.1, 0.03)

    np.testing.assert_allclose(ratios, TOTALS / floors, rtol=1e-6)


def test_lines_go_round_the_circle_of_ranges():
    bins, shifts = [20, 0, 7, 7], np.random.default_rng(2).integers(0, 30, (len(TOTALS), 4))

    expected = [
        np.mean([np.roll(table[:, k], -shift) for table, shift in zip(TOTALS, own, strict=True)], 0)
        for k, own in zip(bins, shifts.T, strict=True)
    ]
    np.testing.assert_allclose(average_lines(TOTALS, bins, shifts), expected, rtol=1e-6)


@pytest.mark.parametrize(
    ("kernel", "tables"),
    [
        (average_lines, (TOTALS, [21], np.zeros((11, 1)))),
        (average_lines, (TOTALS, [20], np.zeros((10, 1)))),
        (blur_powers, (MAPS[0], np.ones(2))),
        (blur_powers, (MAPS[0, ..., :0], np.ones(3))),
        (rank_totals, (MAPS, WEIGHTS, len(MAPS))),
        (rank_totals, (MAPS, WEIGHTS[:2], 0)),
        (divide_by_floors, (MAPS, WEIGHTS, FLOOR.T, LIFTS, 0, 0)),
        (divide_by_floors, (MAPS, WEIGHTS, FLOOR, LIFTS[1:], 0, 0)),
    ],
)
def test_tables_that_do_not_fit_are_refused(kernel, tables):
    with pytest.raises(ValueError, match="wrong shapes"):
        kernel(*tables)
