"""Checks of where the stations lie."""

from __future__ import annotations

import numpy as np

from ..base.feedback import SILENT, Feedback
from ..base.text import listing, tr
from ..spatial.projection import WGS84, crs_name, metric_crs
from ..spatial.region import Boundary, require_near
from ..spatial.stations import Stations

_EARTH_RADIUS_M = 6_371_000
_STRAY_DISTANCE_M = 1_500_000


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
