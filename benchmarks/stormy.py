"""Synthetic networks of any density, length, shape and range, in which near gauges share storms."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyproj
from scipy.spatial.distance import cdist
from scipy.special import log_ndtr

from ..algorithms.frequency.gpd import Gpd
from ..algorithms.maxima.table import Maxima, read_maxima
from ..algorithms.spatial.stations import Stations
from ..algorithms.tables.table import Table

_SIDE_M = 500_000
_WAVES = 60


@dataclass(frozen=True)
class Climate:
    """`storms` is 'years' (annual maxima, correlated over `storm_m`) or 'cells' (peaks of discs of that radius)."""

    stations: int = 100
    years: tuple[int, int] = (30, 30)
    shape: float = 0.1
    range_m: float = 150_000
    storm_m: float = 30_000
    storms: str = "years"
    durations_min: tuple[int, ...] = (60,)
    seed: int = 0

    def truth(self, xy: np.ndarray, duration_min: int) -> Gpd:
        """The level varies by 15 % and the spread by 5 % more, each as a smooth random surface."""
        random = np.random.default_rng([self.seed, 1])
        level, spread = (
            np.cos(xy @ random.normal(0, 6**0.5 / self.range_m, (2, _WAVES)) + random.uniform(0, 7, _WAVES)).sum(axis=1)
            * (2 / _WAVES) ** 0.5
            for _ in range(2)
        )
        mu = 14 * (duration_min / 60) ** 0.3 * np.exp(0.15 * level)
        return Gpd(mu, 0.33 * mu * np.exp(0.05 * spread), np.full(len(xy), self.shape))

    def network(self) -> tuple[Stations, Maxima]:
        random = np.random.default_rng([self.seed, 0])
        xy = 200_000 + _SIDE_M * random.random((self.stations, 2))
        ids = np.arange(self.stations).astype(str).astype(object)
        lengths = random.integers(self.years[0], self.years[1] + 1, self.stations)
        draw = self._annual if self.storms == "years" else self._peaks
        frequencies = draw(xy, lengths, random)
        frames = []
        for duration in self.durations_min:
            for station, own, *gpd in zip(ids, frequencies, *self.truth(xy, duration)):
                order = np.arange(1, len(own) + 1)
                which = {"year": 1950 + order} if self.storms == "years" else {"rank": order, "years": len(own)}
                frames.append(
                    pd.DataFrame(
                        {"station": station, "duration_min": duration, "depth_mm": Gpd(*gpd).depth_mm(own), **which}
                    )
                )
        maxima = read_maxima(Table("synthetic", pd.concat(frames, ignore_index=True)))
        return Stations(ids, ids, xy, pyproj.CRS("EPSG:2180").to_wkt()), maxima

    def _annual(self, xy: np.ndarray, lengths: np.ndarray, random: np.random.Generator) -> list[np.ndarray]:
        """Each station's maxima, as their true frequencies."""
        root = np.linalg.cholesky(np.exp(-cdist(xy, xy) / max(self.storm_m, 1)) + 1e-9 * np.eye(len(xy)))
        frequency = -1 / log_ndtr(root @ random.normal(size=(len(xy), lengths.max())))
        return [row[:length] for row, length in zip(frequency, lengths)]

    def _peaks(self, xy: np.ndarray, lengths: np.ndarray, random: np.random.Generator) -> list[np.ndarray]:
        """Storms are bell-shaped in frequency (Smith's model), so that near gauges share even their rarest ones."""
        side, floor = _SIDE_M + 8 * self.storm_m, 0.25
        count = random.poisson(lengths.max() * side**2 / (2 * np.pi * self.storm_m**2) / floor)
        centres = 200_000 - 4 * self.storm_m + side * random.random((count, 2))
        strength, year = floor / random.random(count), random.integers(lengths.max(), size=count)
        felt = strength * np.exp(-cdist(xy, centres, "sqeuclidean") / (2 * self.storm_m**2))
        return [np.sort(row[year < length])[::-1][:length] for row, length in zip(felt, lengths)]
