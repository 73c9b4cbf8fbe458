"""The limbs' likelihood, against the Gaussian density written out in full."""

import numpy as np
import pytest
from gnuradio.vitals._native import fit_scatterers
from gnuradio.vitals.gait.limbs.likelihood import _SPREAD_M, _SPREAD_M_S, Echoes, score_of

N_WINDOWS, N_TIMES, CARRIER_RAD_M = 19, 9, 150.0  # The windows fill no vector unit evenly.
OFFSETS_S = (np.arange(N_TIMES) - N_TIMES // 2) / 200
POWERS = np.array([0.6, 0.3, 0.01])


def terms_of(step_rad_m, paths_m, nearer_m):
    """[kinds, scatterers, samples]: echoes, and their derivatives by velocity and nearness."""
    steps = step_rad_m[:, None]
    rad_m = CARRIER_RAD_M + steps
    echoes = np.exp(1j * (rad_m * paths_m.T[:, None] + steps * nearer_m[:, None, None]))
    terms = np.array([echoes, 1j * rad_m * OFFSETS_S * echoes, 1j * steps * echoes])
    return (terms - terms.mean(axis=-1, keepdims=True)).reshape(3, len(POWERS), -1)


def covariance_of(terms, powers, noise):
    priors = np.outer([1, _SPREAD_M_S**2, _SPREAD_M**2], powers)
    signal = np.einsum("ki,kia,kib->ab", priors, terms, terms.conj())
    return signal + noise * np.eye(len(signal))


def log_density(samples, covariance):
    misfit = np.sum(samples.T.conj() * np.linalg.solve(covariance, samples.T)).real
    return -misfit - len(samples) * np.linalg.slogdet(covariance)[1]


@pytest.mark.parametrize(("n_steps", "n_channels"), [(1, 1), (1, 3), (4, 1), (5, 2)])
@pytest.mark.parametrize("usual_noise", [0.003, 3.0])
def test_a_score_is_that_of_the_gaussian(each_vector_unit, n_steps, n_channels, usual_noise):
    rng = np.random.default_rng(0)
    step_rad_m = 4.0 * (np.arange(n_steps) - (n_steps - 1) / 2)
    paths_m = rng.uniform(-5, 5, (N_WINDOWS, 1, 3)) * OFFSETS_S[:, None]
    nearer_m = rng.uniform(-0.5, 0.5, (N_WINDOWS, 3))
    noise = usual_noise * rng.uniform(1, 2, N_WINDOWS)
    terms = np.array([terms_of(step_rad_m, *each) for each in zip(paths_m, nearer_m, strict=True)])
    sizes, hiss = (
        rng.normal(size=(N_WINDOWS, n_channels, n, 2)) @ [1, 1j] for n in (3, terms.shape[-1])
    )
    windows = (sizes * POWERS**0.5) @ terms[:, 0] + hiss * usual_noise**0.5
    windows = windows.reshape(N_WINDOWS, n_channels, n_steps, N_TIMES)
    windows -= windows.mean(axis=-1, keepdims=True)
    echoes = Echoes(windows, step_rad_m, CARRIER_RAD_M, OFFSETS_S)

    score = score_of(echoes, paths_m, nearer_m, POWERS, noise)

    for i, own in enumerate(terms):
        samples = windows[i].reshape(n_channels, -1)
        covariance = covariance_of(own, POWERS, noise[i])
        density, inverse = log_density(samples, covariance), np.linalg.inv(covariance)
        # A step's mean is no sample, so its noise is not in the determinant.
        means = n_channels * n_steps * np.log(noise[i])
        # The misfit is what is left of the energy, in single precision.
        rounding = 1e-3 + 20 * np.finfo("f4").eps * np.sum(np.abs(samples) ** 2) / noise[i]
        assert score.likelihood[i] == pytest.approx(density + means, abs=rounding)

        parts = np.einsum("i,ia,ib->iab", POWERS, own[0], own[0].conj())
        evidence = [density - log_density(samples, covariance - part) for part in parts]
        np.testing.assert_allclose(score.evidence[i], evidence, rtol=3e-3, atol=1e-3)

        changes = np.einsum("i,kia,ib->kiab", POWERS, own[1 : 2 + (n_steps > 1)], own[0].conj())
        changes = np.concatenate(changes + changes.conj().swapaxes(-1, -2))
        turned, whitened = inverse @ changes, inverse @ samples.T
        slope = np.einsum("ac,kab,bc->k", whitened.conj(), changes, whitened)
        slope -= n_channels * np.einsum("kaa->k", turned)
        fisher = n_channels * np.einsum("kab,lba->kl", turned, turned)
        for found, expected in (score.slope[i], slope), (score.curvature[i], fisher):
            np.testing.assert_allclose(found, expected.real, atol=3e-3 * np.abs(expected).max())


def test_tables_that_do_not_fit_each_other_are_refused():
    echoes = Echoes(np.zeros((2, 1, 1, N_TIMES)), np.zeros(1), CARRIER_RAD_M, OFFSETS_S)
    good = [*echoes, np.ones(2), np.zeros((2, N_TIMES, 3)), np.zeros((2, 3)), POWERS, [0.05]]
    fit_scatterers(*good)

    for i in (0, 1, *range(3, len(good))):
        with pytest.raises(ValueError, match="wrong shapes"):
            fit_scatterers(*good[:i], good[i][:-1], *good[i + 1 :])
