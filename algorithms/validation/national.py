"""The methods of two national atlases, KOSTRA-DWD-2020 and NOAA Atlas 14, and gauges' own quantiles, as baselines.

All get the same screened maxima as the atlas, peaks or annual, and krige with variograms fitted by likelihood. Curves
have the form h(C) = mu + sigma (C^k - 1) / k: a GPD for peaks, and for annual maxima a GEV at P = exp(-1 / C).
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy.spatial import cKDTree
from scipy.special import gamma
from scipy.stats import rankdata

from ..frequency.gpd import SHAPE_LIMIT, Gpd, from_l_moments
from ..frequency.moments import l_moments
from ..frequency.ranks import RankedSample

KOSTRA_SHAPE = 0.1
_REGION_STATIONS = 20  # NOAA's regions of influence have 15 to 25 (Licznar and Zaleski 2020, section 7.1.3)
_OFFSETS_H = np.array([0.0, 0.02, 0.05, 0.1, 0.2, 0.4])  # the values of theta and eta that KOSTRA's fit tries
_EXPONENTS = np.linspace(0.4, 0.98, 30)
_USUAL_OFFSET_H = 0.05  # where a station has too few durations to tell theta


def curve_of(mean: np.ndarray, scale: np.ndarray, skewness: np.ndarray) -> Gpd:
    """Return the GEV with these L-moments of annual maxima (Hosking and Wallis 1997)."""
    c = 2 / (3 + np.clip(skewness, -0.99, 0.99)) - np.log(2) / np.log(3)
    return _gev(mean, scale, np.clip(-7.859 * c - 2.9554 * c**2, -SHAPE_LIMIT, SHAPE_LIMIT))


def _gev(mean: np.ndarray, scale: np.ndarray, k: np.ndarray) -> Gpd:
    k = np.where(np.abs(k) < 1e-6, 1e-6, k)
    sigma = scale * k / ((2**k - 1) * gamma(1 - k))
    return Gpd(mean - sigma * (gamma(1 - k) - 1) / k, sigma, k)


def _once_a_year(sample: RankedSample) -> np.ndarray:
    """The annual maxima, or as many of the largest peaks as the record has years."""
    return sample.depth_mm[-max(round(sample.years), 3) :]


def annual_l_moments(samples: Sequence[RankedSample]) -> np.ndarray:
    """Return the mean, L-CV and L-skewness of each station's annual maxima, as (3, station).

    For peaks they are those of the annual maxima that the peaks' own GPD implies.
    """
    mean, scale, third = np.array([l_moments(_once_a_year(each)) for each in samples]).T
    skewness, annual = third / np.maximum(scale, 1e-12), np.array([each.annual for each in samples])
    mu, sigma, k = from_l_moments(mean, scale, skewness)
    k = np.where(np.abs(k) < 1e-6, 1e-6, k)
    mean = np.where(annual, mean, mu + sigma * (gamma(1 - k) - 1) / k)
    scale = np.where(annual, scale, sigma * (2**k - 1) * gamma(1 - k) / k)
    return np.array([mean, scale / mean, np.where(annual, skewness, 2 * (3**k - 1) / (2**k - 1) - 3)])


def regional_ratios(xy: np.ndarray, ratios: np.ndarray, years: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """Return NOAA's L-CV and L-skewness as (2, target): the nearest stations' `ratios`, weighted by their years."""
    nearest = cKDTree(xy).query(targets, min(_REGION_STATIONS, len(xy)))[1].reshape(len(targets), -1)
    return (ratios[:, nearest] * years[nearest]).sum(axis=2) / years[nearest].sum(axis=1)


def kostra_parameters(samples: dict[int, RankedSample]) -> np.ndarray:
    """Fit KOSTRA's model to one station's maxima by duration. Returns theta, eta, ln mu and ln sigma.

    The intensity is i(d, C) = a(C) / (d + theta)^eta, with d in hours (Koutsoyiannis et al. 1998). Theta and eta make
    the rescaled maxima of all durations most alike, by the Kruskal-Wallis statistic, and a(C) is one curve of shape
    0.1 through them all. With one duration they have no effect.
    """
    hours = np.concatenate([np.full(len(_once_a_year(each)), duration / 60) for duration, each in samples.items()])
    intensity = np.concatenate([_once_a_year(each) for each in samples.values()]) / hours
    offsets = _OFFSETS_H if len(samples) > 2 else np.array([_USUAL_OFFSET_H])
    theta, eta = (each.ravel() for each in np.meshgrid(offsets, _EXPONENTS if len(samples) > 1 else np.ones(1)))
    rescaled = intensity * (hours + theta[:, None]) ** eta[:, None]
    ranks = rankdata(rescaled, axis=1) - (len(hours) + 1) / 2
    statistic = sum(ranks[:, hours == each].sum(axis=1) ** 2 / (hours == each).sum() for each in np.unique(hours))
    best = int(np.argmin(statistic))
    mean, scale = l_moments(np.sort(rescaled[best]), 2)
    if next(iter(samples.values())).annual:
        mu, sigma, _ = _gev(mean, scale, np.array(KOSTRA_SHAPE))
    else:
        mu, sigma, _ = from_l_moments(mean, scale, np.array((1 + KOSTRA_SHAPE) / (3 - KOSTRA_SHAPE)))
    return np.array([theta[best], eta[best], np.log(np.maximum(mu, 0.1 * mean)), np.log(np.maximum(sigma, 1e-6))])


def kostra_depths(parameters: np.ndarray, durations_min: Sequence[int], frequencies: np.ndarray) -> np.ndarray:
    """Return depths as (duration, frequency, place), from `kostra_parameters` as (4, place)."""
    theta, eta, log_mu, log_sigma = parameters
    hours = np.array(durations_min)[:, None, None] / 60
    curve = Gpd(np.exp(log_mu), np.exp(log_sigma), np.array(KOSTRA_SHAPE)).depth_mm(frequencies[:, None])
    return curve * hours / (hours + np.maximum(theta, 0)) ** eta
