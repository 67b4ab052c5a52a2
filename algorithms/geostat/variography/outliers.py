"""Stations whose depth would distort a variogram."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

GLOBAL, LOCAL, BY_USER = "global", "local", "user"
_NEIGHBOURS = 6  # a station's natural neighbours number six on average
_FEWEST_STATIONS = 10  # with fewer, nothing can be said to stand out
_ORDINARY_SCORE = 2.5  # in robust standard deviations; 99 % of normal values lie within
_MAD_TO_DEVIATION = 1.4826  # for a normal distribution


def nearest_others(xy: np.ndarray) -> np.ndarray:
    """For each station, its nearest neighbours without itself, even where several share one place."""
    count = min(_NEIGHBOURS, len(xy) - 1)
    nearest = cKDTree(xy).query(xy, count + 1)[1]
    itself_last = np.argsort(nearest == np.arange(len(xy))[:, None], axis=1, kind="stable")
    return np.take_along_axis(nearest, itself_last, axis=1)[:, :count]


def find_outliers(
    depth_mm: np.ndarray,
    neighbours: np.ndarray,
    threshold: float,
    share: float,
    exempt: np.ndarray,
    noise: np.ndarray | float = 1.0,
) -> dict[int, str]:
    """Return the stations to mask, worst first, each with its reason; `share` of all at most, rounded up.

    A global outlier is far from the median of all stations, a local one from the median of its neighbours, both in
    robust standard deviations. A station whose `noise` is above 1, for its short record, is allowed more.
    """
    if len(depth_mm) < _FEWEST_STATIONS:
        return {}
    allowance = np.sqrt(np.maximum(noise, 1))
    overall = _robust_score(depth_mm, allowance)
    local = _robust_score(depth_mm - np.median(depth_mm[neighbours], axis=1), allowance)
    score = np.where(exempt, 0, np.maximum(overall, local))
    worst = np.argsort(-score, kind="stable")[: int(np.ceil(share * len(depth_mm) - 1e-9))]
    return {
        int(station): GLOBAL if overall[station] > threshold else LOCAL
        for station in worst
        if score[station] > threshold
    }


def winsorised(values: np.ndarray, neighbours: np.ndarray, masked: np.ndarray, variance: np.ndarray) -> np.ndarray:
    """Return the values with the masked ones pulled in to where they no longer stand out from their neighbours.

    Stations whose sampling `variance` is above the median are allowed more.
    """
    around = np.median(values[neighbours], axis=1)
    allowance = np.sqrt(np.maximum(variance / np.median(variance), 1))
    reach = _ORDINARY_SCORE * robust_deviation((values - around) / allowance) * allowance
    return np.where(masked, np.clip(values, around - reach, around + reach), values)


def robust_deviation(values: np.ndarray) -> float:
    """Return the standard deviation that the median absolute deviation implies."""
    distance = np.abs(values - np.median(values))
    # When most stations agree exactly, the median distance is 0 and the mean one has to serve.
    return float(_MAD_TO_DEVIATION * np.median(distance) or np.sqrt(np.pi / 2) * distance.mean())


def _robust_score(values: np.ndarray, allowance: np.ndarray) -> np.ndarray:
    departures = (values - np.median(values)) / allowance
    return np.abs(departures) / (robust_deviation(departures) or 1)
