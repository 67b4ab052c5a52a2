"""Stations whose depth would distort a variogram."""

from __future__ import annotations

import numpy as np
from scipy.spatial import cKDTree

GLOBAL, LOCAL, BY_USER = "global", "local", "user"
_NEIGHBOURS = 6
_FEWEST_STATIONS = 10  # with fewer, nothing can be said to stand out
_ORDINARY_SCORE = 2.5
_MAD_TO_DEVIATION = 1.4826


def nearest_others(xy: np.ndarray) -> np.ndarray:
    """For each station, its nearest neighbours without itself, even where several share one place."""
    count = min(_NEIGHBOURS, len(xy) - 1)
    nearest = cKDTree(xy).query(xy, count + 1)[1]
    itself_last = np.argsort(nearest == np.arange(len(xy))[:, None], axis=1, kind="stable")
    return np.take_along_axis(nearest, itself_last, axis=1)[:, :count]


def find_outliers(
    depth_mm: np.ndarray, neighbours: np.ndarray, threshold: float, share: float, exempt: np.ndarray
) -> dict[int, str]:
    """The stations to mask, worst first, each with its reason; `share` of all at most, rounded up.

    A global outlier is far from the median of all stations, a local one from the median of its neighbours,
    both in robust standard deviations.
    """
    if len(depth_mm) < _FEWEST_STATIONS:
        return {}
    overall = _robust_score(depth_mm)
    score = np.where(exempt, 0, np.maximum(overall, _robust_score(depth_mm - np.median(depth_mm[neighbours], axis=1))))
    worst = np.argsort(-score, kind="stable")[: int(np.ceil(share * len(depth_mm) - 1e-9))]
    return {
        int(station): GLOBAL if overall[station] > threshold else LOCAL
        for station in worst
        if score[station] > threshold
    }


def tamed(depth_mm: np.ndarray, neighbours: np.ndarray, masked: np.ndarray) -> np.ndarray:
    """The depths with the masked ones pulled in to where they no longer stand out from their neighbours."""
    around = np.median(depth_mm[neighbours], axis=1)
    reach = _ORDINARY_SCORE * _robust_deviation(depth_mm - around)
    return np.where(masked, np.clip(depth_mm, around - reach, around + reach), depth_mm)


def _robust_deviation(values: np.ndarray) -> float:
    distance = np.abs(values - np.median(values))
    # When most stations agree exactly, the median distance is 0 and the mean one has to serve.
    return float(_MAD_TO_DEVIATION * np.median(distance) or np.sqrt(np.pi / 2) * distance.mean())


def _robust_score(values: np.ndarray) -> np.ndarray:
    return np.abs(values - np.median(values)) / (_robust_deviation(values) or 1)
