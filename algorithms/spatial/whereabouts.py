"""Where a place lies, in words that show at a glance whether its coordinates were read as they were meant."""

from __future__ import annotations

import csv
import functools
from pathlib import Path

import numpy as np

from ..base.text import language, tr, with_decimal_mark

TOWNS = Path(__file__).parents[2] / "data" / "towns.csv"
_EARTH_RADIUS_KM = 6371.0


def in_poland(lon: float, lat: float) -> bool:
    """Tell whether a place lies in the rectangle around Poland."""
    return 14.1 <= lon <= 24.2 and 49.0 <= lat <= 54.9


def degrees_text(lon: float, lat: float, decimals: int = 4) -> str:
    """Write a position with its hemispheres, so that it can be typed back in one way only.

    >>> degrees_text(-70.67, -33.45, 2)
    '33.45°S, 70.67°W'
    """
    north, east = (with_decimal_mark(f"{abs(angle):.{decimals}f}") for angle in (lat, lon))
    return f"{north}°{'N' if lat >= 0 else 'S'}, {east}°{'E' if lon >= 0 else 'W'}"


def nearest_town(lon: float, lat: float) -> tuple[str, float]:
    """Return the nearest of some 200 large towns, with its country, and the great-circle distance to it in km."""
    towns, directions = _towns()
    distances_km = _distances_km(directions, _directions(np.array([[lon, lat]]))[0])
    nearest = int(distances_km.argmin())
    return towns[nearest].get(language(), towns[nearest]["en"]), float(distances_km[nearest])


def in_words(lon: float, lat: float, decimals: int = 4) -> str:
    """Describe a position by its degrees and the nearest large town.

    >>> in_words(20, 50, decimals=1)
    '50.0°N, 20.0°E (8 km from Kraków, Poland)'
    """
    town, distance_km = nearest_town(lon, lat)
    return tr(
        "{position} ({distance:.0f} km from {town})",
        position=degrees_text(lon, lat, decimals),
        distance=distance_km,
        town=town,
    )


def network_in_words(lon_lat: np.ndarray) -> str:
    """Say in a sentence where stations lie. `lon_lat` has the shape (stations, 2), in degrees."""
    directions = _directions(lon_lat)
    # A median of unit vectors is not moved by a stray station, nor by the jump of longitude at 180 degrees.
    x, y, z = centre = np.median(directions, axis=0)
    lon, lat = np.degrees([np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))])
    return tr(
        "The stations lie within {reach:.0f} km of {centre}.",
        reach=_distances_km(directions, centre).max(),
        centre=in_words(lon, lat, decimals=1),
    )


def _directions(lon_lat: np.ndarray) -> np.ndarray:
    """Turn (n, 2) degrees into (n, 3) unit vectors from the Earth's centre."""
    lon, lat = np.radians(lon_lat).T
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def _distances_km(directions: np.ndarray, origin: np.ndarray) -> np.ndarray:
    return _EARTH_RADIUS_KM * np.arctan2(np.linalg.norm(np.cross(directions, origin), axis=1), directions @ origin)


@functools.cache
def _towns() -> tuple[list[dict[str, str]], np.ndarray]:
    with TOWNS.open(encoding="utf-8", newline="") as file:
        towns = list(csv.DictReader(file))
    return towns, _directions(np.array([(float(town["lon"]), float(town["lat"])) for town in towns]))
