"""Coordinates as people type and paste them."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

import pandas as pd
from shapely.geometry import Point

from ..base.errors import InputError
from ..base.text import tr
from .geojson import read_geojson
from .projection import WGS84

_NUMBER = r"\d+(?:\.\d+)?"
_ANGLE = re.compile(rf"(-?)({_NUMBER})(?:\s*°(?:\s*({_NUMBER})\s*['′’](?:\s*({_NUMBER})\s*(?:[\"″”]|''))?)?)?")


def parse_coordinates(text: str) -> tuple[float, float, bool]:
    """East, north, and whether they are degrees. Without letters, degrees come latitude first and metres east first.

    >>> parse_coordinates("52,25 21"), parse_coordinates("21°E, 52°15'N"), parse_coordinates("637000; 487000")
    ((21.0, 52.25, True), (21.0, 52.25, True), (637000.0, 487000.0, False))
    """
    spelled = text.upper().replace("−", "-")
    if "." not in spelled and re.search(r"[\s;]", spelled.strip()):
        spelled = re.sub(r"(?<=\d),(?=\d)", ".", spelled)
    angles, letters = _ANGLE.findall(spelled), re.findall("[NSEW]", spelled)
    axes = sorted(letter in "NS" for letter in letters)
    if len(angles) != 2 or axes not in ([], [False, True]) or re.search(r"[^\s,;()NSEW]", _ANGLE.sub("", spelled)):
        raise InputError(tr("Type latitude and longitude, such as 52.23, 21.01, or x and y in the project's CRS."))
    values = [
        (-1 if sign else 1) * (float(whole) + float(minutes or 0) / 60 + float(seconds or 0) / 3600)
        for sign, whole, minutes, seconds in angles
    ]
    degrees = max(map(abs, values)) <= 180
    if letters:
        values = [-abs(value) if letter in "SW" else value for value, letter in zip(values, letters)]
    north_first = letters[0] in "NS" if letters else degrees
    return (values[1], values[0], degrees) if north_first else (values[0], values[1], degrees)


def read_places(text: str) -> tuple[list[Any], pd.DataFrame, str]:
    """The geometries, attributes and CRS of a GeoJSON file, or of one latitude and longitude."""
    if Path(text).suffix.lower() in (".geojson", ".json") or Path(text).is_file():
        return read_geojson(Path(text))
    east, north, degrees = parse_coordinates(text)
    if not degrees:
        raise InputError(tr("'{value}' is not a latitude and longitude in degrees.", value=text))
    return [Point(east, north)], pd.DataFrame({"lat": [north], "lon": [east]}), WGS84
