"""The stations' ids, names and positions, from a table or a layer."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.text import listing, tr
from ..tables.table import STATION_NAMES, Table
from .projection import WGS84, project_points
from .station_positions import POSITION_NAMES, table_positions

_ID_NAMES = (*STATION_NAMES, "id", "code", "kod", "ifcid")
_NAME_NAMES = ("name1", "name", "nazwa", "station_name", "nazwa_stacji", "stationsname")
HEADER_NAMES = (*_ID_NAMES, *POSITION_NAMES, *_NAME_NAMES)


@dataclass(frozen=True)
class Stations:
    """Ids and names as (n,) arrays of text, and positions as (n, 2) east and north in `crs`."""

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
    """Read stations that stand at `xy` or, failing that, at the table's lon and lat (WGS 84) or x and y (in `crs`).

    Rows without an id or a position are named and left out.
    """
    if xy is None:
        xy, crs = table_positions(table, crs)
    id_header = _id_header(table, id_column)
    ids = table.texts(id_header)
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
    return Stations(ids, table.texts(table.find(*_NAME_NAMES)), xy, crs).select(np.sort(first))


def _id_header(table: Table, id_column: str) -> str:
    header = table.require(id_column) if id_column else table.find(*_ID_NAMES)
    if header is None:
        raise InputError(
            tr(
                "{name} has no column 'station'. Choose the column of ids as 'Station id field' (STATION_FIELD): "
                "{columns}.",
                name=table.name,
                columns=listing(table.frame.columns),
            )
        )
    return header


def station_values(table: Table, id_column: str, header: str, ids: np.ndarray) -> np.ndarray:
    """Return a column of the stations' table for these stations; NaN where it is empty."""
    position = match_ids(ids, table.texts(_id_header(table, id_column)))
    return np.r_[table.numbers(header), np.nan][[position.get(station, -1) for station in ids]]


def match_ids(wanted: Iterable[str], ids: Iterable[str]) -> dict[str, int]:
    """Return the position in `ids` of each wanted id that is there.

    An integer field has lost its leading zeros, so '007' matches '7', and a spreadsheet may have grouped the digits.
    Ids that differ only in case match too. No such rule applies where it would leave a choice.

    >>> match_ids(["007", "08", "8", "S1"], ["8", "7", "s1"])
    {'8': 0, '007': 1, 'S1': 2}
    >>> match_ids(["90 001", "9 0002"], ["90002", "90001"])
    {'90 001': 1}
    """
    wanted = list(dict.fromkeys(wanted))
    position = {name: index for index, name in enumerate(ids)}
    found = {name: position[name] for name in wanted if name in position}
    asked, there = (_grouped((name for name in names if name not in found), _loose_id) for names in (wanted, position))
    found.update(
        {names[0]: position[there[key][0]] for key, names in asked.items() if len(names) == len(there[key]) == 1}
    )
    return found


def _loose_id(name: str) -> str:
    ungrouped = re.sub(r"\D", "", name) if re.fullmatch(r"\d{1,3}([\s'’]\d{3})+", name) else name
    number = re.fullmatch(r"0*(\d+)(\.0+)?", ungrouped)
    return number[1] if number else name.casefold()


def _grouped(names: Iterable[str], key: Callable[[str], str]) -> dict[str, list[str]]:
    groups = defaultdict(list)
    for name in names:
        groups[key(name)].append(name)
    return groups
