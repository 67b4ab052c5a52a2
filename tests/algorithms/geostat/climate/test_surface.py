"""Kriging through correlated noise, against gstools and against fields drawn from the model itself."""

from dataclasses import replace

import gstools
import numpy as np
import pytest
from scipy.spatial.distance import cdist

from rainatlas.algorithms.geostat.climate.likelihood import Prior, error_in_other_years, fit_amplitude, fit_signal
from rainatlas.algorithms.geostat.climate.noise import Noise, fit_correlation, usual_correlation
from rainatlas.algorithms.geostat.climate.surface import Observations, Surface
from rainatlas.algorithms.geostat.variogram import Anisotropy, Structure, Variogram

SIGNAL = Variogram(0.0, (Structure("gaussian", 250_000, 0.02), Structure("exponential", 90_000, 0.01)))
STORMS = Variogram(0.0, (Structure("exponential", 150_000, 0.8),))


def places(count, seed=0):
    return np.random.default_rng(seed).random((count, 2)) * 500_000


def drawn(covariance, count, seed=1):
    root = np.linalg.cholesky(covariance + 1e-9 * np.eye(len(covariance)))
    return root @ np.random.default_rng(seed).normal(size=(len(covariance), count))


def signal_between(xy):
    distance = cdist(xy, xy)
    return 0.02 * np.exp(-3 * (distance / 250_000) ** 2) + 0.01 * np.exp(-3 * distance / 90_000)


def stormy_years(xy, years, seed=2):
    """(station, year), with a variance of 0.1 of which 80 % is shared over 150 km."""
    return drawn(0.1 * (0.8 * np.exp(-3 * cdist(xy, xy) / 150_000) + 0.2 * np.eye(len(xy))), years, seed)


def windows(count, years):
    first = np.random.default_rng(3).integers(0, years - 4, count)[:, None]
    return ((np.arange(years) >= first) & (np.arange(years) < first + 10)).astype(float)


def test_with_independent_noise_it_is_gstools_external_drift_kriging():
    xy, targets = places(60), places(40, 5)
    variance = np.random.default_rng(1).uniform(0.002, 0.02, 60)
    values, height, target_height = (
        drawn(signal_between(xy), 1)[:, 0],
        np.sin(xy[:, 0] / 9e3),
        np.sin(targets[:, 0] / 9e3),
    )
    noise = Noise.of(xy, np.ones((60, 1)), variance, Variogram(0.0))
    data = Observations(values, noise, np.column_stack([np.ones(60), height]), np.zeros(2))
    found = Surface(data, replace(SIGNAL, structures=SIGNAL.structures[1:])).at(
        targets, np.c_[np.ones(40), target_height]
    )
    model = gstools.Exponential(dim=2, var=0.01, len_scale=30_000)
    peer = gstools.krige.ExtDrift(model, xy.T, values, height, cond_err=variance)(targets.T, ext_drift=target_height)
    np.testing.assert_allclose(found, peer, atol=1e-8)


def test_the_noise_is_that_of_means_over_partly_shared_years():
    xy, observed = places(8) / 5, windows(8, 16)
    means = (stormy_years(xy, 16 * 20_000).reshape(8, -1, 16) * observed[:, None]).sum(axis=2) / observed.sum(axis=1)[
        :, None
    ]
    np.testing.assert_allclose(Noise.of(xy, observed, np.full(8, 0.1), STORMS).covariance(), np.cov(means), atol=5e-4)


def test_the_variance_and_the_error_in_other_years_are_those_that_occur():
    xy, observed = places(60) / 2, windows(50, 16)
    noise = Noise.of(xy[:50], observed, np.full(50, 0.1), STORMS)
    truth = drawn(signal_between(xy), 200)
    seen, unseen = (truth[:50] + drawn(noise.covariance(), 200, seed) for seed in (5, 6))
    found = np.array(
        [Surface(Observations.level(each, noise), SIGNAL).at(xy[50:], np.ones((10, 1))) for each in seen.T]
    )
    assert np.mean((found[:, 0] - truth[50:].T) ** 2 / found[:, 1]) == pytest.approx(1, abs=0.12)
    total, squares = signal_between(xy[:50]) + noise.covariance(), []
    for out in range(50):
        others = np.arange(50) != out
        system = np.block([[total[others][:, others], np.ones((49, 1))], [np.ones(49), 0]])
        weights = np.linalg.solve(system, np.r_[total[others, out], 1])[:-1]
        squares.append(np.mean((weights @ seen[others] - unseen[out]) ** 2))
    expected = np.mean([error_in_other_years(Observations.level(each, noise), SIGNAL) ** 2 for each in seen.T])
    assert expected == pytest.approx(np.average(squares, weights=1 / noise.variance), rel=0.06)


def test_a_large_network_in_tiles_is_kriged_nearly_as_if_whole():
    xy, targets = places(700), places(300, 7)
    noise = Noise.of(xy, windows(700, 16), np.full(700, 0.1), STORMS)
    total = signal_between(xy) + noise.covariance()
    values, between = drawn(total, 1)[:, 0], signal_between(np.vstack([xy, targets]))[:700, 700:]
    right = np.vstack([between, np.ones(300)])
    weights = np.linalg.solve(np.block([[total, np.ones((700, 1))], [np.ones(700), 0]]), right)
    mean, variance = Surface(Observations.level(values, noise), SIGNAL).at(targets, np.ones((300, 1)))
    assert mean == pytest.approx(values @ weights[:-1], abs=2e-3)
    assert np.sqrt(variance) == pytest.approx(np.sqrt(0.03 - (weights * right).sum(axis=0)), rel=0.06)


@pytest.mark.parametrize("stations", [150, 500])
def test_the_storms_correlation_and_the_signal_are_recovered(stations):
    xy, observed, distance = places(stations), windows(stations, 16), np.array([15e3, 40e3, 100e3])
    correlations, semivariances = [], []
    for seed in range(1500 // stations):
        years = stormy_years(xy, 16, seed) * observed
        means = years.sum(axis=1) / observed.sum(axis=1)
        anomalies = (years - means[:, None]) * observed / 0.1**0.5
        correlations.append(fit_correlation(xy, anomalies, observed, usual_correlation(5)).covariance(distance))
        values = drawn(signal_between(xy), 1, 100 + seed)[:, 0] + means
        data = Observations.level(values, Noise.of(xy, observed, np.full(stations, 0.1), STORMS))
        semivariances.append(fit_signal(data, Prior.vague(values.var(), xy)).semivariance(distance))
    assert np.mean(correlations, axis=0) == pytest.approx(0.8 * np.exp(-3 * distance / 150_000), abs=0.06)
    assert np.mean(semivariances, axis=0) == pytest.approx(SIGNAL.semivariance(distance), rel=0.3)


@pytest.mark.parametrize(("ratio", "expected"), [(1, Anisotropy()), (0.3, Anisotropy(60, 0.35))])
def test_anisotropy_is_found_only_where_it_was_planted(ratio, expected):
    xy = places(250)
    model = gstools.Spherical(dim=2, var=8, len_scale=250_000, anis=ratio, angles=np.radians(90 - 60))
    values = gstools.SRF(model, seed=1)(xy.T) + np.random.default_rng(1).normal(0, 0.3, 250)
    data = Observations.level(values, Noise.of(xy, np.ones((250, 1)), np.full(250, 0.09), Variogram(0.0)))
    assert fit_signal(data, Prior.vague(8, xy), anisotropy=True).anisotropy == expected


def test_the_amplitude_is_larger_where_the_signal_is_rougher():
    xy, sides = places(300), np.array([[50e3, 250e3], [450e3, 250e3]])
    signal = Variogram(0.0, (Structure("exponential", 90_000, 0.01),))
    values = drawn(0.01 * np.exp(-3 * cdist(xy, xy) / 90_000), 1)[:, 0] * np.where(xy[:, 0] > 250e3, 1.6, 0.6)
    data = Observations.level(values, Noise.of(xy, np.ones((300, 1)), np.full(300, 1e-4), Variogram(0.0)))
    assert fit_amplitude(data, signal).at(sides) == pytest.approx([0.6, 1.6], rel=0.25)


def test_a_dense_cluster_without_noise_is_fitted_though_rounded_distances_make_its_matrix_indefinite():
    xy = np.vstack([places(120) / 10, places(10, 1) * 4])
    values = np.sin(xy[:, 0] / 9000) * np.cos(xy[:, 1] / 7000)
    data = Observations.level(values, Noise.of(xy, np.ones((130, 1)), np.full(130, 1e-8), Variogram(0.0)))
    surface = Surface(data, fit_signal(data, Prior.vague(values.var(), xy)))
    assert np.abs(surface.at_stations() - values)[:120].mean() < 0.1
