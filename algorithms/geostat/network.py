"""The network: stations in a metric CRS, joined to their ranked depths."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.spatial.distance import cdist

from ..frequency.ranks import RankedDepths
from ..frequency.regional import Regions
from ..spatial.stations import Stations

FEWEST_STATIONS = 3
_YEARLY_NOISE = 0.15  # the usual variance of a station's log level, times its years

Field = tuple[int, int]  # duration in minutes, rank


@dataclass(frozen=True)
class Network:
    stations: Stations  # in the order of the depths
    depths: RankedDepths
    weigh_by_years: bool = True
    covariate: np.ndarray | None = None  # at each station

    def present(self, duration_min: int) -> np.ndarray:
        """Which stations have this duration."""
        return self.depths.years[self.depths.durations_min.index(duration_min)] > 0

    def depth_mm(self, field: Field) -> np.ndarray:
        """The depths of the stations that have the field's duration."""
        duration_min, rank = field
        return self.depths.depth_mm[self.depths.durations_min.index(duration_min), rank - 1, self.present(duration_min)]

    def years(self, duration_min: int) -> np.ndarray:
        """What the same stations' records are worth: fewer years than they have where depths are derived."""
        row, present = self.depths.durations_min.index(duration_min), self.present(duration_min)
        return 1 / (1 / self.depths.years[row, present] + self.depths.scaling_error[row, present] ** 2 / _YEARLY_NOISE)

    def noise(self, duration_min: int) -> np.ndarray:
        """Their nuggets as multiples of the model's, which is that of the median record."""
        years = self.years(duration_min)
        return np.median(years) / years if self.weigh_by_years else np.ones(len(years))

    def select(self, keep: np.ndarray) -> Network:
        depths = self.depths.select(np.full(len(self.depths.durations_min), True), keep)
        return Network(
            self.stations.select(keep),
            depths,
            self.weigh_by_years,
            None if self.covariate is None else self.covariate[keep],
        )

    def fields_of(self, duration_min: int) -> list[Field]:
        return [(duration_min, rank) for rank in range(1, self.depths.ranks + 1)]

    @property
    def fields(self) -> list[Field]:
        return [field for duration in self.depths.durations_min for field in self.fields_of(duration)]

    @property
    def regions(self) -> Regions:
        return Regions.of(self.stations.xy, self.depths.durations_min, self.depths.years, self.depths.depth_mm)


def declustering_weights(xy: np.ndarray) -> np.ndarray:
    """Weights that sum to 1: a station counts less the more stations lie within the network's mean spacing."""
    # The area of the rectangle over which evenly spread stations would have this scatter.
    spreads = np.sqrt(12 * np.maximum(np.linalg.eigvalsh(np.cov(xy.T, bias=True)), 0))
    spacing_m = max(np.sqrt(spreads.prod() / len(xy)), spreads.max() / len(xy), 1.0)
    weights = 1 / np.exp(-cdist(xy, xy, "sqeuclidean") / spacing_m**2).sum(axis=1)
    return weights / weights.sum()


def station_blocks(xy: np.ndarray, most: int) -> list[np.ndarray]:
    """The stations' positions in compact groups of at most this size."""
    if len(xy) <= most:
        return [np.arange(len(xy))]
    halves = np.array_split(np.argsort(xy[:, np.ptp(xy, axis=0).argmax()], kind="stable"), 2)
    return [half[block] for half in halves for block in station_blocks(xy[half], most)]
