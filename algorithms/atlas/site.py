"""The grid of an atlas that holds one site."""

from __future__ import annotations

import numpy as np

from ..geostat.grid import Grid
from ..geostat.projection import WGS84, metric_crs, project_points
from ..geostat.region import Region


def site_region(xy: tuple[float, float], crs: str, side_m: float) -> Region:
    """One square cell centred on a point, in its CRS if that measures metres and in a chosen one if not."""
    point = np.array([xy], dtype=float)
    metric = metric_crs(project_points(point, crs, WGS84), "", [crs])
    ((x, y),) = project_points(point, crs, metric).tolist()
    return Region(Grid(metric, x - side_m / 2, y + side_m / 2, side_m, 1, 1), np.array([0]))
