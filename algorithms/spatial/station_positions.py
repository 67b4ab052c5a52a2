"""The columns of a station list that give positions, in degrees of any usual spelling or in metres."""

from __future__ import annotations

import math
import re

import numpy as np

from ..base.errors import InputError
from ..base.text import listing, tr
from ..tables.table import Table
from ..tables.values import MISSING_WORDS
from .projection import WGS84

_ENDINGS = ("", "_deg", "_dd", "_dec", "_wgs84", "_geograficzna", "_geogr", "_geo")
_LON_NAMES = (
    *(name + ending for ending in _ENDINGS for name in ("lon", "longitude", "long", "lng", "dlugosc")),
    *("geolaenge", "geolange", "geogr_laenge", "geogr_lange", "laengengrad", "langengrad", "lange", "laenge"),
)
_LAT_NAMES = (
    *(name + ending for ending in _ENDINGS for name in ("lat", "latitude", "szerokosc")),
    *("geobreite", "geogr_breite", "breitengrad", "breite"),
)
_EAST_NAMES = ("x", "easting")
_NORTH_NAMES = ("y", "northing")
POSITION_NAMES = (*_LON_NAMES, *_LAT_NAMES, *_EAST_NAMES, *_NORTH_NAMES)

_PART = r"(\d{1,3}(?:\.\d+)?)"
_ANGLE = re.compile(rf"([-+NSEW]?) ?{_PART}(?:[ °º:]+{_PART}(?:[ '′’:]+{_PART})?)?[ °º'′’\"″”]*([NSEW]?)")
# IMGW's list has seconds such as 70. Whatever was meant, the station is within a kilometre or two.
_MOST_MINUTES_AND_SECONDS = (60, 100)
_MOST_UNREAD_SHARE = 0.02  # of a column's angles; those stations are left out and named, and more are a refusal
_THREE_PARTS = re.compile(r"\d{1,3} +\d{1,2} +\d{1,2}([.,]\d+)?")


def table_positions(table: Table, crs: str) -> tuple[np.ndarray, str]:
    """Return each row's east and north as (n, 2), NaN where they are empty, and their CRS.

    Longitude and latitude are in WGS 84, and x and y in `crs`.
    """
    lon_header, lat_header = table.find(*_LON_NAMES), table.find(*_LAT_NAMES)
    if lon_header and lat_header:
        table = _realigned(table, lon_header, lat_header)
        return np.column_stack([_degrees(table, lon_header, "EW"), _degrees(table, lat_header, "NS")]), WGS84
    headers = table.find(*_EAST_NAMES), table.find(*_NORTH_NAMES)
    if all(headers):
        return np.column_stack([table.numbers(header) for header in headers]), crs
    if any(re.fullmatch(r"[1-4]\d{8}", str(header)) for header in table.frame.columns):
        raise InputError(
            tr(
                "{name} lists IMGW's stations, but has no header and no columns of coordinates. Their positions are "
                "in IMGW's kody_stacji.csv, in its editions since 2024.",
                name=table.name,
            )
        )
    raise InputError(
        tr(
            "{name} has no coordinates: neither points nor the columns 'lon' and 'lat', or 'x' and 'y'. Its columns "
            "are: {columns}.",
            name=table.name,
            columns=listing(table.frame.columns),
        )
    )


def parse_angle(text: str, letters: str) -> float:
    """Return the degrees that a text gives, or NaN. `letters` are those that it may have: 'NS' or 'EW'.

    >>> parse_angle("50 10 30", "NS"), parse_angle("0°30'W", "EW"), parse_angle("50 75 00", "NS")
    (50.175, -0.5, nan)
    """
    found = _ANGLE.fullmatch(text.upper().replace(",", ".").replace("−", "-"))
    if not found:
        return math.nan
    mark, parts = found[1] + found[5], [part for part in found.groups()[1:4] if part]
    if (
        mark not in ("", "+", "-", *letters)
        or "." in "".join(parts[:-1])
        or any(float(part) >= most for part, most in zip(parts[1:], _MOST_MINUTES_AND_SECONDS))
    ):
        return math.nan
    degrees = round(sum(float(part) / 60**place for place, part in enumerate(parts)), 9)
    return -degrees if mark in ("-", "S", "W") else degrees


def _degrees(table: Table, header: str, letters: str) -> np.ndarray:
    texts = table.texts(header)
    spelled = np.array([bool(re.search(r"\d[ :]+\d|[°º]|\d ?[NSEW]$|^[NSEW] ?\d", text, re.I)) for text in texts], bool)
    spelled &= ~np.isin(texts, MISSING_WORDS)
    degrees = np.full(len(texts), np.nan)
    degrees[~spelled] = table.rows(~spelled).numbers(header)
    degrees[spelled] = [parse_angle(text, letters) for text in texts[spelled]]
    unread = spelled & np.isnan(degrees)
    table.refuse(
        unread & (unread.sum() > _MOST_UNREAD_SHARE * len(unread)),
        header,
        tr("is not an angle such as 52.23, 52 13 48 or 52°13'48\"N"),
    )
    return degrees


def _realigned(table: Table, lon_header: str, lat_header: str) -> Table:
    """Put back the positions of rows that lack one delimiter, as some in IMGW's list do.

    Such a row has two angles in degrees, minutes and seconds, one column to the left of the two that should hold them.
    """
    first, second = sorted(list(table.frame.columns).index(header) for header in (lon_header, lat_header))
    if not first or second != first + 1:
        return table
    cells = table.frame.iloc[:, first - 1 : second + 1]
    is_angle = np.array([[bool(_THREE_PARTS.fullmatch(str(c).strip())) for c in row] for row in cells.to_numpy()], bool)
    shifted = (is_angle.reshape(-1, 3) == [True, True, False]).all(axis=1)
    if not shifted.any():
        return table
    frame = table.frame.astype(object)
    frame.iloc[shifted, [first, second]] = cells.to_numpy()[shifted, :2]
    return Table(table.name, frame)
