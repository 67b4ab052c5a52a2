"""Official design rain for some places, as an atlas that holds the source's own cells under them."""

from __future__ import annotations

import datetime
import functools
import json
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from shapely.geometry import box
from shapely.ops import unary_union

from ..atlas.model import Atlas
from ..atlas.official import noaa, pmaxtp
from ..atlas.official.points import PointTable, SourceGrid, point_atlas
from ..base.errors import InputError
from ..base.feedback import Feedback
from ..base.text import listing, tr
from ..spatial.grid import Grid
from ..spatial.overlap import overlap, sound
from ..spatial.projection import WGS84, project_geometries
from .client import Client, Item, Outside
from .kostra import HOME_URL, kostra_atlas
from .sources import MOST_POINTS, AtlasSource, Source

_MOST_REPLY_BYTES = 2_000_000  # PMAXTP's reply takes 18 kB, and NOAA's 4 kB
_DECIMALS = 4  # of the degrees that are sent
_MOST_OFFSET_DEGREES = 0.05  # between the place that was asked for and the one in the reply: a few cells
_RECORD_KEY = "fetch"  # among the settings in an atlas's header


@dataclass(frozen=True)
class FetchRecord:
    """Where a fetched atlas came from."""

    source: AtlasSource
    server: str  # the mirror, if it was not the source's own
    extent: tuple[float, ...]  # of the places that were asked for; see `extent_of`
    remarks: tuple[str, ...]  # the warnings about its values, in the language of the fetch

    @classmethod
    def of(cls, atlas: Atlas) -> FetchRecord:
        try:
            record = atlas.provenance.settings[_RECORD_KEY]
            return cls(
                source=AtlasSource(record["source"]),
                server=str(record["server"]),
                extent=tuple(record["extent"]),
                remarks=tuple(map(str, record.get("remarks", ()))),
            )
        except (KeyError, TypeError, ValueError) as error:
            raise InputError(tr("This atlas was not fetched from a known source.")) from error


@dataclass(frozen=True)
class _PointService:
    address: str  # with {lon} and {lat}
    home_url: str
    file_name: str
    grid: SourceGrid
    read: Callable[[bytes, str], PointTable]
    says_outside: Callable[[bytes], bool]


def _pmaxtp_says_outside(head: bytes) -> bool:
    try:
        reply = json.loads(head)
        return "point" in reply and not reply["data"]
    except (LookupError, TypeError, ValueError, RecursionError):
        return False


_POINT_SERVICES: dict[Source, _PointService] = {
    # P asks for peaks over threshold, whose frequencies are the plugin's own.
    AtlasSource.PMAXTP: _PointService(
        address="https://powietrze.imgw.pl/tpmax-api/point/P/KS/{lat:.4f}/{lon:.4f}",
        home_url="https://klimat.imgw.pl/opady-maksymalne",
        file_name="pmaxtp.json",
        grid=pmaxtp.GRID,
        read=pmaxtp.read_reply,
        says_outside=_pmaxtp_says_outside,
    ),
    # Inches, because NOAA rounds its metric answers to whole millimetres.
    AtlasSource.NOAA: _PointService(
        address="https://hdsc.nws.noaa.gov/cgi-bin/hdsc/new/fe_text.csv"
        "?lat={lat:.4f}&lon={lon:.4f}&data=depth&units=english&series=pds",
        home_url="https://hdsc.nws.noaa.gov/pfds/",
        file_name="noaa.csv",
        grid=noaa.GRID,
        read=noaa.read_reply,
        says_outside=lambda head: b"not within a project area" in head,
    ),
}


def fetch_atlas(client: Client, places: Sequence[Any], crs: str, names: Sequence[str] = ()) -> Atlas:
    """Fetch the source's values for shapely geometries in `crs`, which may be invalid or None.

    Places that the source does not cover are named in a warning, by `names` or else by their row. If it covers none
    of them, that is refused.
    """
    service = _POINT_SERVICES.get(client.source)
    remarks: list[str] = []

    def remark(text: str) -> None:
        remarks.append(text)
        client.feedback.warn(text)

    feedback = replace(client.feedback, warn=remark)
    if not any(sound(each) is not None for each in places):
        raise InputError(tr("There is no place to fetch the rain for. Give points, lines or polygons."))
    country = unary_union([box(*each) for each in client.about.boxes])
    in_degrees = [sound(each) for each in project_geometries([sound(each) for each in places], crs, WGS84)]
    shapes = [None if each is None else sound(each.intersection(country)) for each in in_degrees]
    atlas, covered = None, [False] * len(shapes)
    if any(each is not None for each in shapes):
        atlas, covered = (
            _ask_for_points(client, service, shapes, feedback) if service else kostra_atlas(client, shapes, feedback)
        )
    labels = names or [tr("row {row}", row=row + 1) for row in range(len(shapes))]
    outside = listing(label for label, inside in zip(labels, covered) if not inside)
    if atlas is None:
        problem = tr(
            "The place is outside the source, which has values only within {country}. Check the place and its "
            "coordinate system, or choose another source.",
            country=client.about.country,
        )
        raise Outside(client.explain(service.home_url if service else HOME_URL, problem))
    if outside:
        client.feedback.warn(
            tr(
                "Outside {source} or without a geometry, and so left out: {places}.",
                source=client.about.title,
                places=outside,
            )
        )
    record = {
        "source": client.source.value,
        "server": client.server,
        "date": datetime.date.today().isoformat(),
        "extent": list(extent_of(in_degrees)),
        "remarks": remarks,
    }
    provenance = replace(atlas.provenance, settings={**atlas.provenance.settings, _RECORD_KEY: record})
    return replace(atlas, provenance=provenance)


def extent_of(shapes: Sequence[Any]) -> tuple[float, ...]:
    """West, south, east and north of shapes in degrees, rounded to about 10 m."""
    bounds = np.array([each.bounds for each in shapes if each is not None])
    return tuple(np.r_[bounds[:, :2].min(axis=0), bounds[:, 2:].max(axis=0)].round(_DECIMALS).tolist())


def _ask_for_points(
    client: Client, service: _PointService, shapes: Sequence[Any], feedback: Feedback
) -> tuple[Atlas | None, list[bool]]:
    """Ask once for each of the source's cells under the shapes, one after another."""
    positions, cells_of_shapes = _positions(client, _world_grid(service.grid), shapes)
    items = {
        cell: Item(
            service.address.format(lon=lon, lat=lat),
            _MOST_REPLY_BYTES,
            name=service.file_name,
            identity=f"{service.address} cell {cell}",
            says_outside=service.says_outside,
        )
        for cell, (lon, lat) in positions.items()
    }
    cached = sum(map(client.has, items.values()))
    client.announce(
        tr("Requests to make: {count}. Cells already downloaded: {cached}.", count=len(items) - cached, cached=cached)
    )
    tables = {}
    for done, (cell, item) in enumerate(items.items()):
        feedback.progress(0.9 * done / len(items))
        try:
            tables[cell] = client.read(item, functools.partial(_read_point, service, positions[cell]))
        except Outside:
            continue
    atlas = point_atlas(list(tables.values()), feedback) if tables else None
    return atlas, [any(cell in tables for cell in cells) for cells in cells_of_shapes]


def _read_point(service: _PointService, lon_lat: tuple[float, float], path: Path) -> PointTable:
    table = service.read(path.read_bytes(), f"{lon_lat[1]:.4f}, {lon_lat[0]:.4f}")
    if table.lon_lat is not None and np.abs(np.subtract(table.lon_lat, lon_lat)).max() > _MOST_OFFSET_DEGREES:
        raise InputError(
            tr("it is for {lat:.4f}, {lon:.4f}, not for the place asked.", lat=table.lon_lat[1], lon=table.lon_lat[0])
        )
    return replace(table, lon_lat=lon_lat)


def _world_grid(source: SourceGrid) -> Grid:
    """A source's grid continued over the globe. Its lengths are degrees, not metres."""
    west = source.lon - (math.ceil((source.lon + 180) / source.width) + 0.5) * source.width
    north = source.lat + (math.ceil((90 - source.lat) / source.height) + 0.5) * source.height
    return Grid(
        crs=WGS84,
        left_m=west,
        top_m=north,
        cell_size_m=source.width,
        rows=math.ceil(180 / source.height) + 2,
        columns=math.ceil(360 / source.width) + 2,
        aspect=source.height / source.width,
    )


def _positions(
    client: Client, grid: Grid, shapes: Sequence[Any]
) -> tuple[dict[int, tuple[float, float]], list[list[int]]]:
    """The longitude and latitude to ask for in each cell under the shapes, and each shape's cells.

    That is the user's own point if there is one, and else the cell's centre. More than `MOST_POINTS` are refused.
    """
    positions: dict[int, tuple[float, float]] = {}
    cells_of_shapes = []
    for shape in shapes:
        if shape is not None and shape.area > MOST_POINTS * grid.cell_size_m * grid.cell_height_m:
            raise _too_many(client)
        cells = np.empty(0, dtype=np.int64) if shape is None else overlap(grid, shape, client.feedback)[0]
        asked = grid.centres(cells).round(_DECIMALS)
        if shape is not None and shape.geom_type == "Point":
            own = np.round([[shape.x, shape.y]], _DECIMALS)
            asked = own if np.array_equal(grid.cells_at(own), cells) else asked
        for cell, (lon, lat) in zip(cells.tolist(), asked.tolist()):
            positions.setdefault(cell, (lon, lat))
        if len(positions) > MOST_POINTS:
            raise _too_many(client)
        cells_of_shapes.append(cells.tolist())
    return positions, cells_of_shapes


def _too_many(client: Client) -> InputError:
    return InputError(
        tr(
            "{source} answers one point at a time, so at most {most} of its cells, each about 1 km across, are asked "
            "for at once. These places cover more, and nothing was sent. Select fewer, or give large catchments as "
            "points.",
            source=client.about.title,
            most=MOST_POINTS,
        )
    )
