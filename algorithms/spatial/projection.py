"""Coordinate systems: choosing one that measures in metres, and moving coordinates into it.

A CRS is passed around as text that PROJ understands, usually WKT.
"""

from __future__ import annotations

import functools
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any, Callable, TypeVar, cast

import numpy as np
import pyproj
import shapely.ops

from ..base.errors import InputError
from ..base.text import tr

WGS84 = "EPSG:4326"
_MOST_PIECES = 200  # of one edge
_GOOD_DISTORTION = 0.01  # to be chosen automatically
_WORST_DISTORTION = 0.1  # to be accepted from the user

Function = TypeVar("Function", bound=Callable[..., Any])


@dataclass(frozen=True)
class CrsFacts:
    name: str
    in_degrees: bool
    north_first: bool  # its official first axis, X, is the northing, as in all Polish systems
    bounds: tuple[float, float, float, float]  # of the area that it is made for: west, south, east, north, in degrees


def _on_own_thread(function: Function) -> Function:
    """pyproj ties its state to Python's threads. QGIS reuses native threads without theirs, and the second
    run on one can crash. So pyproj runs on a fresh thread, and none of its objects leaves it."""

    @functools.wraps(function)
    def call(*arguments: Any) -> Any:
        with ThreadPoolExecutor(1) as pool:
            try:
                return pool.submit(function, *arguments).result()
            except pyproj.exceptions.ProjError as error:
                raise InputError(tr("A coordinate system cannot be used: {cause}", cause=error)) from error

    return cast(Function, call)


def _transformer(source: str, target: str) -> Any:
    return pyproj.Transformer.from_crs(source, target, always_xy=True)


@_on_own_thread
def project_points(xy: np.ndarray, source: str, target: str) -> np.ndarray:
    """(n, 2) coordinates in another CRS; infinite where they cannot be projected."""
    return np.column_stack(_transformer(source, target).transform(xy[:, 0].tolist(), xy[:, 1].tolist()))


@_on_own_thread
def project_geometries(geometries: Sequence[Any], source: str, target: str) -> list[Any]:
    """Shapely geometries, or None, in another CRS. Long edges are divided first, since they come out curved."""
    # The sphere of an official atlas's grid has no datum, so a place in an old datum is first brought to WGS 84.
    if source != WGS84 and getattr(pyproj.CRS(target).ellipsoid, "inverse_flattening", None) == 0:
        geometries, source = project_geometries(geometries, source, WGS84), WGS84
    transformer = _transformer(source, target)
    longest = 0.05 if pyproj.CRS(source).is_geographic else 5000

    def move(x: Any, y: Any, *_: Any) -> Any:
        x, y = np.atleast_1d(x, y)
        pieces = np.r_[0, np.cumsum(np.clip(np.ceil(np.hypot(np.diff(x), np.diff(y)) / longest), 1, _MOST_PIECES))]
        along = np.arange(pieces[-1] + 1)
        return transformer.transform(np.interp(along, pieces, x).tolist(), np.interp(along, pieces, y).tolist())

    return [None if each is None else _with_vertices_moved(each, move) for each in geometries]


def _with_vertices_moved(geometry: Any, move: Callable[..., Any]) -> Any:
    """`move` takes the x and the y of one point, line or ring, and may return more vertices than it got."""
    if hasattr(shapely, "transform_coordseq"):  # from shapely 2.2, which deprecates the other
        return shapely.transform_coordseq(geometry, move, interleaved=False)
    return shapely.ops.transform(move, geometry)


@_on_own_thread
def areal_scale(xy: np.ndarray, crs: str) -> np.ndarray:
    """How many square metres on the ground one of the map is, at each point."""
    transformer, globe = _transformer(crs, WGS84), pyproj.Geod(ellps="WGS84")
    here, east, north = (
        transformer.transform((xy[:, 0] + dx).tolist(), (xy[:, 1] + dy).tolist())
        for dx, dy in ((0, 0), (100, 0), (0, 100))
    )
    (to_east, _, width), (to_north, _, height) = (np.array(globe.inv(*here, *there)) for there in (east, north))
    return np.abs(width * height * np.sin(np.radians(to_east - to_north))) / 100**2


@_on_own_thread
def crs_name(crs: str) -> str:
    return str(pyproj.CRS(crs).name)


@_on_own_thread
def crs_facts(crs: str) -> CrsFacts:
    system = pyproj.CRS(crs)
    code = system.to_epsg()  # a CRS read from a GeoTIFF has lost its area of use and the official order of its axes
    system = pyproj.CRS.from_epsg(code) if code else system
    return CrsFacts(
        name=str(system.name),
        in_degrees=bool(system.is_geographic),
        north_first=bool(system.axis_info) and system.axis_info[0].direction == "north",
        bounds=system.area_of_use.bounds if system.area_of_use else (-180, -90, 180, 90),
    )


@_on_own_thread
def metric_crs(lon_lat: np.ndarray, asked: str, preferred: list[str]) -> str:
    """The WKT of the CRS to work in: `asked` if given, else the first of `preferred` that is true to scale
    at these places, else their UTM zone, else an equal-area projection centred on them."""
    if asked:
        if _distortion(asked, lon_lat) > _WORST_DISTORTION:
            raise InputError(
                tr(
                    "The CRS '{name}' does not measure true metres at the stations. Choose a projected CRS made for "
                    "this area, or leave CRS empty. If it is the right one, the stations' coordinates may be swapped.",
                    name=pyproj.CRS(asked).name,
                )
            )
        return str(pyproj.CRS(asked).to_wkt())
    lon = float(np.degrees(np.angle(np.exp(1j * np.radians(lon_lat[:, 0])).mean())))  # sound across 180 degrees
    lat = float(lon_lat[:, 1].mean())
    utm = f"EPSG:{(32600 if lat >= 0 else 32700) + int((lon + 180) // 6) % 60 + 1}"
    centred = f"+proj=laea +lat_0={lat:.0f} +lon_0={lon:.0f} +datum=WGS84 +units=m +type=crs"
    chosen = next((crs for crs in [*preferred, utm] if _distortion(crs, lon_lat) <= _GOOD_DISTORTION), centred)
    return str(pyproj.CRS(chosen).to_wkt())


def _distortion(crs: str, lon_lat: np.ndarray) -> float:
    """The worst error of a short distance, north or east, at all but the most remote places."""
    system = pyproj.CRS(crs)
    if not system.is_projected or abs(system.axis_info[0].unit_conversion_factor - 1) > 1e-9:
        return np.inf
    transformer, globe = _transformer(WGS84, crs), pyproj.Geod(ellps="WGS84")
    lon, lat = lon_lat.T.tolist()
    here = np.array(transformer.transform(lon, lat))
    errors = []
    for azimuth in (0.0, 90.0):
        there = np.array(transformer.transform(*globe.fwd(lon, lat, [azimuth] * len(lon), [100.0] * len(lon))[:2]))
        with np.errstate(invalid="ignore"):
            errors.append(np.abs(np.hypot(*(there - here)) / 100 - 1))
    return float(np.quantile(np.nan_to_num(np.max(errors, axis=0), nan=1e9, posinf=1e9), 0.95))
