"""Stations' levels and growths with frequency, and how much of their differences chance alone would make."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .gpd import DECADES_YEARS, Gpd, from_l_moments, l_moments

_TRIALS = 2000
_LEAST_L_CV = 0.01


@dataclass(frozen=True)
class Growth:
    """Arrays of three follow the decades. A noise is a variance, times the years of record."""

    level: np.ndarray  # for each station, the log of its mean over the ranks
    anomaly: np.ndarray  # and how far its growth to 100 years is above the region's, as a share
    curve: np.ndarray  # the region's depths over their mean
    level_noise: float
    century_noise: float  # of the anomaly
    depth_noise: np.ndarray  # of level and growth together
    share_of_century: np.ndarray  # the size of a decade's anomaly, against that of 100 years
    along_century: np.ndarray  # and the part of it that goes with that one
    correlation: np.ndarray  # between the noise of level and of growth


def growth_of(depth_mm: np.ndarray, years: np.ndarray) -> Growth:
    """`depth_mm` is (rank, station), largest first.

    Depths are linearised in the L-moments about the regional curve, which keeps short records free of bias.
    The noise comes from seeded trial records of that curve, whose peaks arrive at random.
    """
    ranks = len(depth_mm)
    moments = np.array(l_moments(depth_mm[::-1]))
    regional = np.average(moments / moments[0], axis=1, weights=years)
    regional[1] = max(regional[1], _LEAST_L_CV)
    gpd = _fitted(regional)
    curve = gpd.depth_mm(DECADES_YEARS)
    slopes = (
        np.array([_fitted(regional + step).depth_mm(DECADES_YEARS) - curve for step in 1e-6 * np.eye(3)[1:]]).T / 1e-6
    )

    def anomalies(sample: np.ndarray) -> np.ndarray:
        return slopes @ (sample[1:] / sample[0] - regional[1:, None]) / curve[:, None]

    rates = np.cumsum(np.random.default_rng(0).exponential(1 / ranks, (ranks, _TRIALS)), axis=0)
    trials = np.array(l_moments(np.maximum(gpd.depth_mm(1 / rates[::-1]), 0.05)))
    noise = ranks * np.cov(np.vstack([np.log(trials[0]), anomalies(trials)]))
    of_level, of_growth, between = noise[0, 0], np.diag(noise)[1:], noise[0, 1:]
    return Growth(
        np.log(moments[0]),
        anomalies(moments)[-1],
        curve,
        float(of_level),
        float(of_growth[-1]),
        of_level + of_growth + 2 * between,
        np.sqrt(of_growth / of_growth[-1]),
        noise[-1, 1:] / of_growth[-1],
        between / np.sqrt(of_level * of_growth),
    )


def _fitted(moments: np.ndarray) -> Gpd:
    return from_l_moments(moments[0], moments[1], moments[2] / moments[1])
