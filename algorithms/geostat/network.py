"""The network: stations in a metric CRS, joined to their ranked depths."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.text import listing, tr
from ..frequency.ranks import RankedDepths, rank_maxima
from ..frequency.regional import Regions
from ..frequency.settings import RankSettings
from ..maxima.table import Maxima
from .projection import WGS84, crs_name, metric_crs
from .region import Boundary, require_near
from .stations import Stations, match_ids

_FEW_STATIONS = 20
_EARTH_RADIUS_M = 6_371_000
_STRAY_DISTANCE_M = 1_500_000

Field = tuple[int, int]  # duration in minutes, rank


@dataclass(frozen=True)
class Network:
    stations: Stations  # in the order of the depths
    depths: RankedDepths
    weigh_by_years: bool = True

    def present(self, duration_min: int) -> np.ndarray:
        """Which stations have this duration."""
        return self.depths.years[self.depths.durations_min.index(duration_min)] > 0

    def depth_mm(self, field: Field) -> np.ndarray:
        """The depths of the stations that have the field's duration."""
        duration_min, rank = field
        return self.depths.depth_mm[self.depths.durations_min.index(duration_min), rank - 1, self.present(duration_min)]

    def noise(self, duration_min: int) -> np.ndarray:
        """For the same stations, the nugget as a multiple of the model's, which is that of the median record."""
        years = self.depths.years[self.depths.durations_min.index(duration_min), self.present(duration_min)]
        return np.median(years) / years if self.weigh_by_years else np.ones(len(years))

    def fields_of(self, duration_min: int) -> list[Field]:
        return [(duration_min, rank) for rank in range(1, self.depths.ranks + 1)]

    @property
    def fields(self) -> list[Field]:
        return [field for duration in self.depths.durations_min for field in self.fields_of(duration)]

    @property
    def regions(self) -> Regions:
        return Regions.of(self.stations.xy, self.depths.durations_min, self.depths.years, self.depths.depth_mm)


def place_stations(
    stations: Stations, crs: str = "", boundary: Boundary | None = None, feedback: Feedback = SILENT
) -> Stations:
    """The stations in the CRS to work in, which is chosen if `crs` is empty."""
    if boundary is not None:
        require_near(stations, boundary)
    lon_lat = stations.projected(WGS84).xy
    stray = _strays(lon_lat)
    if stray.any():
        feedback.warn(
            tr(
                "Left out, lying far from all the others (are the coordinates zero, or swapped?): {stations}.",
                stations=listing(stations.ids[stray]),
            )
        )
    crs = metric_crs(lon_lat[~stray], crs, [stations.crs, *([boundary.crs] if boundary else [])])
    feedback.info(tr("Distances are measured in {name}.", name=crs_name(crs)))
    return stations.select(~stray).projected(crs)


def _strays(lon_lat: np.ndarray) -> np.ndarray:
    lon, lat = np.radians(lon_lat).T
    position = _EARTH_RADIUS_M * np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    distance = np.linalg.norm(position - np.median(position, axis=0), axis=1)
    return distance > max(_STRAY_DISTANCE_M, 5 * np.quantile(distance, 0.75))


def make_network(
    stations: Stations, maxima: Maxima, settings: RankSettings = RankSettings(), feedback: Feedback = SILENT
) -> Network:
    """Join stations from `place_stations` to their maxima. Ids keep the spelling they have in the maxima."""
    measured = list(dict.fromkeys(maxima.station))
    position = match_ids(measured, stations.ids)
    if not position:
        raise InputError(
            tr(
                "No station of the maxima ({measured}) is among the stations ({placed}). Check 'Station id field' "
                "(STATION_FIELD).",
                measured=listing(measured, 3),
                placed=listing(stations.ids, 3),
            )
        )
    unplaced = [station for station in measured if station not in position]
    if unplaced:
        feedback.warn(
            tr(
                "{count} stations have maxima but no position, and are left out: {stations}.",
                count=len(unplaced),
                stations=listing(unplaced),
            )
        )
    depths = rank_maxima(
        maxima.select(np.array([station in position for station in maxima.station])), settings, feedback
    )
    if len(depths.stations) < _FEW_STATIONS:
        feedback.warn(
            tr(
                "With only {count} stations the spatial pattern is poorly known; {few} or more are advisable.",
                count=len(depths.stations),
                few=_FEW_STATIONS,
            )
        )
    used = stations.select(np.array([position[station] for station in depths.stations]))
    return Network(replace(used, ids=np.array(depths.stations, dtype=object)), depths, settings.weigh_by_years)
