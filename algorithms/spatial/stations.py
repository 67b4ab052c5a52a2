"""Where the stations are."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.text import listing, tr
from ..tables.table import STATION_NAMES, Table
from .projection import WGS84, project_points

_ID_NAMES = (*STATION_NAMES, "id", "code", "kod")
_LON_NAMES = ("lon", "longitude", "long", "lng", "dlugosc", "dlugosc_geograficzna", "lange", "laenge")
_LAT_NAMES = ("lat", "latitude", "szerokosc", "szerokosc_geograficzna", "breite")
HEADER_NAMES = (*_ID_NAMES, *_LON_NAMES, *_LAT_NAMES, "x", "y", "name")


@dataclass(frozen=True)
class Stations:
    ids: np.ndarray
    names: np.ndarray
    xy: np.ndarray
    crs: str

    def select(self, keep: np.ndarray) -> Stations:
        return Stations(self.ids[keep], self.names[keep], self.xy[keep], self.crs)

    def projected(self, crs: str) -> Stations:
        return Stations(self.ids, self.names, project_points(self.xy, self.crs, crs), crs)


def read_stations(
    table: Table, id_column: str = "", crs: str = "", xy: np.ndarray | None = None, feedback: Feedback = SILENT
) -> Stations:
    """Stations at `xy` or, failing that, at the table's lon and lat (WGS 84) or x and y (in `crs`).

    Rows without an id or a position are named and left out.
    """
    id_header = _id_header(table, id_column)
    ids = table.texts(id_header)
    if xy is None:
        xy, crs = _coordinates(table, crs)
    if not crs:
        raise InputError(
            tr(
                "{name} has no coordinate system. Give the layer one, or set 'CRS of the stations' (STATIONS_CRS).",
                name=table.name,
            )
        )
    placed = np.isfinite(xy).all(axis=1) & (ids != "")
    if not placed.any():
        raise InputError(tr("{name} holds no station with an id and a position.", name=table.name))
    if not placed.all():
        unplaced = (name or tr("row {row}", row=row) for name, row in zip(ids[~placed], table.frame.index[~placed]))
        feedback.warn(
            tr(
                "{name}: left out for lack of an id or a position: {stations}.",
                name=table.name,
                stations=listing(unplaced),
            )
        )
    table, ids, xy = table.rows(placed), ids[placed], xy[placed]
    _, first, same_id = np.unique(ids, return_index=True, return_inverse=True)
    table.refuse(
        (xy != xy[first][same_id]).any(axis=1),
        id_header,
        tr("already stands at another position. Give each station one row"),
    )
    lon_lat = project_points(xy, crs, WGS84)
    table.refuse(
        ~(np.abs(lon_lat) <= [360, 90]).all(axis=1),
        id_header,
        tr("lies off the globe. Check the CRS, and whether latitude and longitude are swapped"),
    )
    return Stations(ids, table.texts(table.find("name", "nazwa", "station_name")), xy, crs).select(np.sort(first))


def _id_header(table: Table, id_column: str) -> str:
    return table.require(id_column) if id_column else table.require(*_ID_NAMES)


def station_values(table: Table, id_column: str, header: str, ids: np.ndarray) -> np.ndarray:
    """A column of the stations' table, for these stations; NaN where it is empty."""
    position = match_ids(ids, table.texts(_id_header(table, id_column)))
    return np.r_[table.numbers(header), np.nan][[position.get(station, -1) for station in ids]]


def _coordinates(table: Table, crs: str) -> tuple[np.ndarray, str]:
    for east, north, system in ((_LON_NAMES, _LAT_NAMES, WGS84), (("x", "easting"), ("y", "northing"), crs)):
        headers = table.find(*east), table.find(*north)
        if all(headers):
            return np.column_stack([table.numbers(header) for header in headers]), system
    raise InputError(
        tr(
            "{name} has neither points nor the columns 'lon' and 'lat', or 'x' and 'y'. Its columns are: {columns}.",
            name=table.name,
            columns=listing(table.frame.columns),
        )
    )


def match_ids(wanted: Iterable[str], ids: Iterable[str]) -> dict[str, int]:
    """The position in `ids` of each wanted id that is there.

    An integer field has lost its leading zeros, so '007' matches '7', unless that leaves any doubt.

    >>> match_ids(["007", "08", "8"], ["8", "7"])
    {'8': 0, '007': 1}
    """
    wanted, position = list(wanted), {name: index for index, name in enumerate(ids)}
    found = {name: position[name] for name in wanted if name in position}
    by_value: dict[str, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
    for side, names in enumerate((wanted, position)):
        for name in names:
            if name not in found and (number := re.fullmatch(r"0*(\d+)(\.0+)?", name)):
                by_value[number[1]][side].append(name)
    found.update({asked[0]: position[there[0]] for asked, there in by_value.values() if len(asked) == len(there) == 1})
    return found
