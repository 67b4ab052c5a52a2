"""Coordinates as people type and paste them. The dock, Processing and the command all read them here."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from shapely.geometry import Point

from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.text import tr
from .geojson import read_geojson
from .projection import WGS84, crs_facts, project_points
from .whereabouts import degrees_text, in_poland, in_words, nearest_town

_NUMBER = r"\d+(?:\.\d+)?"
_ANGLE = re.compile(rf"(-?)({_NUMBER})(?:\s*[°º](?:\s*({_NUMBER})\s*['′’](?:\s*({_NUMBER})\s*(?:[\"″”]|''))?)?)?")
_POLISH_SYSTEMS = ("EPSG:2180", "EPSG:2176", "EPSG:2177", "EPSG:2178", "EPSG:2179")  # PL-1992, and PL-2000's zones
_MARGIN_DEG = 3.0  # a projection is still used this far beyond its official area: half a UTM zone
# Nearly all of Europe lies within the first distance of a listed town. Beyond the second lie seas and wilderness.
_SETTLED_KM = 300
_REMOTE_KM = 700


@dataclass(frozen=True)
class Position:
    """Where typed coordinates fell. `xy` has east first, in `crs`."""

    xy: tuple[float, float]
    crs: str
    lon: float
    lat: float
    doubt: str = ""  # a warning to show, if the text was read in an unusual way or could mean another place

    @property
    def words(self) -> str:
        return in_words(self.lon, self.lat)


@dataclass(frozen=True)
class _Pair:
    """Two typed numbers. With the letters N and E, or X and Y, they are in that order whichever was typed first."""

    first: float
    second: float
    letters: str  # 'NE', 'XY' or none

    @property
    def in_degrees(self) -> bool:
        return max(abs(self.first), abs(self.second)) <= 180


def read_position(
    text: str,
    systems: Sequence[str] = (),
    inside: Callable[[Position], bool] | None = None,
    stated_crs: str = "",
) -> Position:
    """Read a typed place. This is the order in which two numbers are taken:

    - letters settle it: 52.23N 21.01E, or N 486787 E 637231;
    - a CRS in brackets puts east first, as QGIS writes it: 21.01,52.23 [EPSG:4326];
    - other degrees have latitude first, as web maps write them;
    - metres have east first, in the first of `systems` that can hold them; but X is the northing if they are
      labelled X and Y in a system such as the Polish ones, which surveyors write in that way.

    The other order is taken if only that is possible or, given `inside`, if only that passes it. The result's
    `doubt` then says so, as it does where both orders are likely.

    >>> read_position("52,25 21").xy, read_position("21°E, 52°15'N").xy, read_position("21,52.25 [EPSG:4326]").xy
    ((21.0, 52.25), (21.0, 52.25), (21.0, 52.25))
    """
    text, bracketed = split_crs(text)
    stated_crs = stated_crs or bracketed
    pair = _pair(text)
    if stated_crs and crs_facts(stated_crs).in_degrees != pair.in_degrees:
        raise InputError(
            tr(
                "'{text}' does not fit {crs}: one is in degrees and the other in metres.",
                text=text,
                crs=crs_facts(stated_crs).name,
            )
        )
    if stated_crs or pair.in_degrees:
        tried = [stated_crs or WGS84]
    else:
        tried = [crs for crs in (*systems, *(_POLISH_SYSTEMS if inside else ())) if crs]
        tried = [crs for crs in tried if not crs_facts(crs).in_degrees]
    if not tried:
        raise InputError(tr("'{text}' is not in degrees. Add its CRS, as in 637231,486787 [EPSG:2180].", text=text))
    outside: list[Position] = []
    for crs in tried:
        usual, swapped = _readings(pair, crs, bool(stated_crs))
        passed = [each if each and (inside is None or inside(each)) else None for each in (usual, swapped)]
        if any(passed):
            chosen = _likelier(passed[0], passed[1], pair, stated=bool(stated_crs), located=inside is not None)
            if crs not in (*systems, stated_crs, WGS84):
                note = tr("The numbers were read in {crs}.", crs=crs_facts(crs).name)
                return replace(chosen, doubt=f"{note} {chosen.doubt}".strip())
            return chosen
        outside += [each for each in (usual, swapped) if each]
    if outside:
        raise InputError(tr("This place is outside the atlas: {place}.", place=outside[0].words))
    raise InputError(
        tr("'{text}' lies outside the area of {crs}, in either order.", text=text, crs=crs_facts(tried[0]).name)
    )


def split_crs(text: str) -> tuple[str, str]:
    """Part the coordinates from the CRS that may follow them in square brackets.

    >>> split_crs("21,52 [EPSG:4326]"), split_crs("52 21")
    (('21,52', 'EPSG:4326'), ('52 21', ''))
    """
    found = re.fullmatch(r"(?s)([^\[]*)\[(.*)\]\s*\)?\s*", text)
    return (found[1].strip(), found[2].strip()) if found else (text.strip(), "")


def _pair(text: str) -> _Pair:
    spelled = re.sub(r"(?<=\d)\s*M\b", "", text.upper().replace("−", "-"))
    if "." not in spelled and re.search(r"[\s;]", spelled):
        decimal = re.sub(r"(?<=\d),(?=\d)", ".", spelled)
        spelled = decimal if len(_ANGLE.findall(decimal)) >= 2 else spelled
    if len(_ANGLE.findall(spelled)) > 2 and re.search(r"[;,NEXY]", spelled):
        spelled = re.sub(r"(?<![.\d])\d{1,3}(\s\d{3})+(?!\d)", lambda found: re.sub(r"\s", "", found[0]), spelled)
    angles, letters = _ANGLE.findall(spelled), "".join(re.findall("[NSEWXY]", spelled))
    if (
        len(angles) != 2
        or not re.fullmatch("|[NS][EW]|[EW][NS]|XY|YX", letters)
        or re.search(r"[^\s,;:=()NSEWXY]", _ANGLE.sub("", spelled))
        or any(float(part or 0) >= 60 for angle in angles for part in angle[2:])
    ):
        raise InputError(tr("Type latitude and longitude, such as 52.23, 21.01, or x and y in the project's CRS."))
    values = [
        (-1 if sign else 1) * (float(whole) + float(minutes or 0) / 60 + float(seconds or 0) / 3600)
        for sign, whole, minutes, seconds in angles
    ]
    if not letters:
        return _Pair(values[0], values[1], "")
    values = [-abs(value) if letter in "SW" else value for value, letter in zip(values, letters)]
    first, second = values if letters[0] in "NSX" else values[::-1]
    return _Pair(first, second, "XY" if "X" in letters else "NE")


def _readings(pair: _Pair, crs: str, stated: bool) -> Iterator[Position | None]:
    """Yield the position in the usual order and in the other; None for one that is impossible in this CRS."""
    facts = crs_facts(crs)
    if pair.letters == "XY":
        north_first = facts.north_first and not facts.in_degrees
    else:
        north_first = pair.letters == "NE" or (facts.in_degrees and not stated)
    usual = (pair.second, pair.first) if north_first else (pair.first, pair.second)
    west, south, east, north = facts.bounds
    for xy, allowed in ((usual, True), (usual[::-1], pair.letters != "NE")):
        ((lon, lat),) = project_points(np.array([xy]), crs, WGS84).tolist()
        span = (east - west) % 360 or 360
        possible = (
            max(south - _MARGIN_DEG, -90) <= lat <= min(north + _MARGIN_DEG, 90)
            and (lon - west + _MARGIN_DEG) % 360 <= span + 2 * _MARGIN_DEG
        )
        yield Position((xy[0], xy[1]), crs, lon, lat) if allowed and possible else None


def _likelier(usual: Position | None, swapped: Position | None, pair: _Pair, stated: bool, located: bool) -> Position:
    """Choose between the two orders, of which at least one is possible."""
    if usual is None or swapped is None or usual == swapped:
        return usual or _with_swap_noted(swapped)
    if pair.in_degrees and not located:
        is_polish = in_poland(swapped.lon, swapped.lat)
        is_settled = nearest_town(swapped.lon, swapped.lat)[1] < _SETTLED_KM
        if not (is_polish or (is_settled and nearest_town(usual.lon, usual.lat)[1] > _REMOTE_KM)):
            return usual
        if not stated:
            return _with_swap_noted(swapped)
    elif stated or not (located or crs_facts(usual.crs).north_first):
        return usual
    return replace(
        usual,
        doubt=tr(
            "The numbers were read as {place}. In the other order they are {other}. If that was meant, type {text}.",
            place=usual.words,
            other=swapped.words,
            text=_unmistakable(swapped),
        ),
    )


def _with_swap_noted(position: Any) -> Position:
    doubt = tr("The two numbers were taken in the other order than usual, which gives {place}.", place=position.words)
    return Position(position.xy, position.crs, position.lon, position.lat, doubt)


def _unmistakable(position: Position) -> str:
    east, north = position.xy
    return degrees_text(east, north) if abs(east) <= 180 and abs(north) <= 90 else f"N {north:.10g} E {east:.10g}"


def read_places(text: str, feedback: Feedback = SILENT) -> tuple[list[Any], pd.DataFrame, str]:
    """Return the geometries, attributes and CRS of a GeoJSON file, or of one typed place."""
    if text.lower().endswith((".geojson", ".json")) or (len(text) < 250 and Path(text).is_file()):
        return read_geojson(Path(text))
    position = read_position(text)
    feedback.info(position.words)
    if position.doubt:
        feedback.warn(position.doubt)
    return [Point(position.lon, position.lat)], pd.DataFrame({"lat": [position.lat], "lon": [position.lon]}), WGS84
