"""The network: stations in a metric CRS, joined to their ranked depths."""

from __future__ import annotations

import functools
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from scipy.spatial.distance import cdist

from ..base.text import tr
from ..frequency.ranks import RankedDepths, RankedSample, usual_length
from ..spatial.stations import Stations
from .daily import DailyRelation

FEWEST_STATIONS = 3
BLOCK_STATIONS = 300  # larger networks are fitted in blocks, so that time grows linearly with the stations
MEAN_RAINFALL = "mean_rainfall"  # the name of that covariate; rasters are raster1, raster2 and so on
_YEARLY_NOISE = 0.15  # the variance of a station's log level times its years, as in Norway and Poland
_MOST_SAMPLE_BLOCKS = 4  # some thousand stations settle a variogram
_LEAST_EXTENT_M = 20_000
_DECLUSTERING_SPACINGS = 6  # further off, a station's weight is lost in rounding

Field = tuple[int, int]  # duration in minutes, rank


@dataclass(frozen=True)
class Network:
    """Arrays are (station,), in the order of `stations`."""

    stations: Stations
    depths: RankedDepths
    weigh_by_years: bool = True
    # The maxima behind the depths, by duration and station id. Without them the ranked depths stand in.
    samples: Mapping[int, Mapping[str, RankedSample]] = field(default_factory=dict)
    daily_relations: Mapping[int, DailyRelation] = field(default_factory=dict)  # by duration
    covariates: Mapping[str, np.ndarray] = field(default_factory=dict)  # each raster's values, by name
    yearly_total_mm: np.ndarray | None = None  # the mean, NaN where unknown; None unless it is to be a covariate
    computed: dict[Any, Any] = field(default_factory=dict, init=False, repr=False)  # kept by `climate` for reuse

    def present(self, duration_min: int) -> np.ndarray:
        """Tell which stations have depths of this duration, measured or derived from daily maxima."""
        return self.depths.years[self.depths.durations_min.index(duration_min)] > 0

    def measured(self, duration_min: int) -> np.ndarray:
        """Tell which stations measured this duration."""
        row = self.depths.durations_min.index(duration_min)
        return (self.depths.years[row] > 0) & (self.depths.scaling_error[row] == 0)

    @functools.cached_property
    def measured_durations_min(self) -> list[int]:
        """The durations that enough stations measured, those with the most stations first."""
        counts = {each: int(self.measured(each).sum()) for each in self.depths.durations_min}
        return sorted((each for each in counts if counts[each] >= FEWEST_STATIONS), key=lambda each: -counts[each])

    def samples_of(self, duration_min: int) -> list[RankedSample]:
        """Return the maxima of the stations that measured this duration."""
        if self.samples:
            return [self.samples[duration_min][each] for each in self.stations.ids[self.measured(duration_min)]]
        ranks = np.arange(self.depths.ranks, 0, -1)
        ranked = self.depths.depth_mm[self.depths.durations_min.index(duration_min)][::-1, self.measured(duration_min)]
        return [RankedSample(ranks, each, np.zeros_like(ranks), len(ranks), annual=False) for each in ranked.T]

    def depth_mm(self, field: Field) -> np.ndarray:
        """Return the depths of the stations that have the field's duration."""
        duration_min, rank = field
        return self.depths.depth_mm[self.depths.durations_min.index(duration_min), rank - 1, self.present(duration_min)]

    def years(self, duration_min: int) -> np.ndarray:
        """Return the record lengths of the stations that have this duration."""
        return self.depths.years[self.depths.durations_min.index(duration_min), self.present(duration_min)]

    def usual_years(self, duration_min: int) -> float:
        """Return the record length for which a variogram's nugget is stated."""
        return usual_length(self.years(duration_min))

    def noise(self, duration_min: int) -> np.ndarray:
        """Return the nugget of each station that has this duration, as a multiple of the variogram's.

        It is inversely proportional to the station's years, and larger where depths are derived from daily maxima.
        """
        years = self.years(duration_min)
        if not self.weigh_by_years:
            return np.ones(len(years))
        derived = self.depths.scaling_error[self.depths.durations_min.index(duration_min), self.present(duration_min)]
        return self.usual_years(duration_min) * (1 / years + derived**2 / _YEARLY_NOISE)

    def select(self, keep: np.ndarray) -> Network:
        """Return the network of the stations that `keep` marks."""
        return replace(
            self,
            stations=self.stations.select(keep),
            depths=self.depths.select(np.full(len(self.depths.durations_min), True), keep),
            covariates={name: values[keep] for name, values in self.covariates.items()},
            yearly_total_mm=None if self.yearly_total_mm is None else self.yearly_total_mm[keep],
        )

    def fields_of(self, duration_min: int) -> list[Field]:
        return [(duration_min, rank) for rank in range(1, self.depths.ranks + 1)]

    @property
    def fields(self) -> list[Field]:
        return [field for duration in self.depths.durations_min for field in self.fields_of(duration)]


def raster_name(position: int) -> str:
    """Return the name of the raster covariate at this position, counted from 0."""
    return f"raster{position + 1}"


def covariate_label(name: str) -> str:
    """Return a covariate's name in the user's words."""
    return (
        tr("mean rainfall") if name == MEAN_RAINFALL else tr("covariate {number}", number=name.removeprefix("raster"))
    )


def extent_m(xy: np.ndarray) -> float:
    """Return about the longest distance between the stations: 0.8 times the diagonal of the box around them."""
    return max(0.8 * float(np.hypot(*np.ptp(xy, axis=0))), _LEAST_EXTENT_M)


def declustering_weights(xy: np.ndarray) -> np.ndarray:
    """Return weights that sum to 1: a station counts less the more stations lie within the network's mean spacing."""
    # The area of the rectangle over which evenly spread stations would have this scatter.
    spreads = np.sqrt(12 * np.maximum(np.linalg.eigvalsh(np.cov(xy.T, bias=True)), 0))
    spacing_m = max(np.sqrt(spreads.prod() / len(xy)), spreads.max() / len(xy), 1.0)
    weights = np.empty(len(xy))
    for block in station_blocks(xy, BLOCK_STATIONS):
        lowest, highest = xy[block].min(axis=0), xy[block].max(axis=0)
        near = (np.abs(xy - np.clip(xy, lowest, highest)) <= _DECLUSTERING_SPACINGS * spacing_m).all(axis=1)
        weights[block] = 1 / np.exp(-cdist(xy[block], xy[near], "sqeuclidean") / spacing_m**2).sum(axis=1)
    return weights / weights.sum()


def station_blocks(xy: np.ndarray, most: int) -> list[np.ndarray]:
    """Split the stations into compact groups of at most this size, by halving the longer side. Returns indices."""
    if len(xy) <= most:
        return [np.arange(len(xy))]
    halves = np.array_split(np.argsort(xy[:, np.ptp(xy, axis=0).argmax()], kind="stable"), 2)
    return [half[block] for half in halves for block in station_blocks(xy[half], most)]


def sample_blocks(xy: np.ndarray) -> list[np.ndarray]:
    """Return the blocks to fit on: compact ones and, if they are several, one thinned from all, for long ranges."""
    blocks = station_blocks(xy, BLOCK_STATIONS)
    if len(blocks) == 1:
        return blocks
    return [
        *blocks[:: -(-len(blocks) // _MOST_SAMPLE_BLOCKS)],
        np.concatenate(blocks)[:: -(-2 * len(xy) // BLOCK_STATIONS)],
    ]
