"""The grid of an atlas that holds one site."""

from __future__ import annotations

import numpy as np

from ..base.errors import InputError
from ..base.text import tr
from .grid import Grid
from .projection import WGS84, metric_crs, project_points
from .region import Region


def site_region(xy: tuple[float, float], crs: str, side_m: float) -> Region:
    """One square cell centred on a point, in its CRS if that measures metres and in a chosen one if not."""
    point = np.array([xy], dtype=float)
    lon_lat = project_points(point, crs, WGS84)
    if not (np.abs(lon_lat) <= [360, 90]).all():
        problem = tr("lies off the globe. Check the CRS, and whether latitude and longitude are swapped")
        raise InputError(f"{xy[0]:g}, {xy[1]:g} {problem}.")
    metric = metric_crs(lon_lat, "", [crs])
    ((x, y),) = project_points(point, crs, metric).tolist()
    return Region(Grid(metric, x - side_m / 2, y + side_m / 2, side_m, 1, 1), np.array([0]))
