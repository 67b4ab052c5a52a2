"""GeoJSON, the one vector format that can be read without QGIS."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import pandas as pd
from shapely.errors import ShapelyError
from shapely.geometry import shape

from ..base.errors import InputError
from ..base.text import tr
from .projection import WGS84


def read_geojson(path: Path) -> tuple[list[Any], pd.DataFrame, str]:
    """The features' geometries (None where they have none), their properties, and the CRS."""
    try:
        data = json.loads(path.read_bytes())
        features = {"FeatureCollection": data.get("features"), "Feature": [data]}.get(
            data["type"], [{"geometry": data}]
        )
        geometries = [shape(each["geometry"]) if each.get("geometry") else None for each in features]
        properties = pd.DataFrame(
            [each.get("properties") or {} for each in features], index=range(len(features)), dtype=object
        )
        return geometries, properties, str(data["crs"]["properties"]["name"]) if data.get("crs") else WGS84
    except OSError as error:
        raise InputError(tr("{name} cannot be read: {cause}", name=path.name, cause=error.strerror)) from error
    except (AttributeError, LookupError, TypeError, ValueError, RecursionError, ShapelyError) as error:
        raise InputError(tr("{name} is not GeoJSON in UTF-8: {cause}", name=path.name, cause=error)) from error
