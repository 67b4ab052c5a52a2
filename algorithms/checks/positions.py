"""Checks of where the stations lie."""

from __future__ import annotations

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.text import listing, tr
from ..spatial.projection import WGS84, crs_name, metric_crs
from ..spatial.region import Boundary, require_near
from ..spatial.stations import Stations
from ..spatial.whereabouts import in_words, network_in_words
from .findings import Check, Finding

_EARTH_RADIUS_M = 6_371_000
_STRAY_DISTANCE_M = 1_500_000  # from the middle of the network
_SMALLEST_NETWORK_M = 2000  # across; read as metres, degrees and kilometres give less
_LEAST_GAP_M = 50_000
_GAP_SPACINGS = 5  # times the spacing that nine in ten stations do not exceed
_MOST_REMOTE = 3  # stations together; more are a part of the network


def place_stations(
    stations: Stations,
    crs: str = "",
    boundary: Boundary | None = None,
    feedback: Feedback = SILENT,
    keep_all: bool = False,
) -> Stations:
    """Return the stations in the CRS to work in, which is chosen if `crs` is empty, and log where they lie.

    Coordinates that cannot be metres, or that miss the boundary, are refused. Unless all are to be kept, stations on
    another part of the globe are left out.
    """
    lon_lat = stations.projected(WGS84).xy
    _require_metres(stations, lon_lat)
    stray = _strays(lon_lat) & (not keep_all)
    feedback.info(network_in_words(lon_lat[~stray]))
    if boundary is not None:
        require_near(stations, boundary, feedback)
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


def _positions_m(lon_lat: np.ndarray) -> np.ndarray:
    """Points of the globe as (n, 3), in metres from its centre."""
    lon, lat = np.radians(lon_lat).T
    return _EARTH_RADIUS_M * np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def _strays(lon_lat: np.ndarray) -> np.ndarray:
    position = _positions_m(lon_lat)
    distance = np.linalg.norm(position - np.median(position, axis=0), axis=1)
    return np.asarray(distance > max(_STRAY_DISTANCE_M, 5 * np.quantile(distance, 0.75)))


def _require_metres(stations: Stations, lon_lat: np.ndarray) -> None:
    """Refuse degrees or kilometres that were read as metres: they crowd the network at its CRS's origin."""
    span = np.ptp(stations.xy, axis=0).max()
    ground_m = np.ptp(_positions_m(lon_lat), axis=0).max()
    crs_is_in_degrees = ground_m > 1000 * span
    if crs_is_in_degrees or not 0 < ground_m < _SMALLEST_NETWORK_M or np.abs(stations.xy).max() > 10_000:
        return
    x, y = np.median(stations.xy, axis=0)
    reach = np.abs(stations.xy).max(axis=0)
    if reach.max() <= 360 and reach.min() <= 90:
        lon, lat = (x, y) if reach[1] <= 90 else (y, x)
        advice = tr(
            "They look like degrees, of a place near {place}. Name the columns 'lon' and 'lat', or set 'CRS of the "
            "stations' (STATIONS_CRS) to EPSG:4326.",
            place=in_words(lon, lat, decimals=1),
        )
    else:
        advice = tr("They look like kilometres. Multiply them by 1000.")
    raise InputError(
        tr(
            "The stations' coordinates, such as {x:g} and {y:g}, cannot be metres in '{crs}': all stations would lie "
            "within {span:.0f} m. {advice}",
            x=stations.xy[0, 0],
            y=stations.xy[0, 1],
            crs=crs_name(stations.crs),
            span=np.ceil(ground_m),
            advice=advice,
        )
    )


def remote_findings(ids: np.ndarray, xy: np.ndarray) -> list[Finding]:
    """Doubt the position of up to three stations together that a wide gap parts from all others.

    The gap is at least 50 km, five times the network's spacing, and three quarters of its radius. Such a station may be
    mistyped or truly remote, so it is kept. `xy` is (station, 2) in metres, and NaN where unknown.
    """
    placed = np.isfinite(xy).all(axis=1)
    ids, xy = ids[placed], xy[placed]
    if len(ids) < 5:
        return []
    distance_m, near = cKDTree(xy).query(xy, _MOST_REMOTE + 2)
    most = int(0.9 * (len(ids) - 1)) - 1  # the place, in a sorted list, that the remote stations do not reach
    spacing_m = np.sort(distance_m[:, 1])[most]
    radius_m = np.sort(np.hypot(*(xy - np.median(xy, axis=0)).T))[most]
    station, column = np.nonzero(distance_m < max(_LEAST_GAP_M, _GAP_SPACINGS * spacing_m, 0.75 * radius_m))
    links = coo_matrix((np.ones(len(station)), (station, near[station, column])), shape=(len(ids), len(ids)))
    group = connected_components(links, directed=False)[1]
    findings = []
    for remote in np.flatnonzero(np.bincount(group)[group] <= min(_MOST_REMOTE, len(ids) / 5)):
        gap_km = distance_m[remote][group[near[remote]] != group[remote]].min() / 1000
        detail = tr("it lies {distance:.0f} km from the rest of the network; check its coordinates", distance=gap_km)
        findings.append(Finding(ids[remote], Check.POSITION, detail=detail))
    return findings
