"""An atlas whose every value can be worked out by hand."""

import numpy as np
import pandas as pd
from shapely.geometry import box

from rainatlas.algorithms.atlas.published import import_atlas
from rainatlas.algorithms.atlas.settings import ImportSettings
from rainatlas.algorithms.design.calculation import Inputs
from rainatlas.algorithms.design.catchments import locate
from rainatlas.algorithms.design.rain import Rain
from rainatlas.algorithms.design.settings import RainSettings
from rainatlas.algorithms.design.sheet import Request, Sheet
from rainatlas.algorithms.tables.table import Table

X, Y = 500_000, 400_000


def formula_mm(duration_min, frequency_years):
    return 6 * np.asarray(duration_min, dtype=float) ** 0.3 * (1 + 0.3 * np.log(frequency_years))


def site_atlas(frame=None, **settings):
    durations = np.array([5, 15, 60, 360, 1440])
    frame = (
        pd.DataFrame({"duration_min": durations, **{f"T{each}": formula_mm(durations, each) for each in (1, 10, 100)}})
        if frame is None
        else frame
    )
    return import_atlas(
        Table("table", frame), ImportSettings(**{"site": (X, Y), "crs": "EPSG:2180", "cell_size_m": 50_000, **settings})
    )


def square_rain(atlas, *sides_m, **settings):
    return Rain(atlas, locate(atlas, [box(X, Y, X + side, Y + side) for side in sides_m]), RainSettings(**settings))


def site_sheet(atlas=None, name="Plot", request=None, **inputs):
    """The sheet of a square of 100 m, sized as exactly 1 ha unless the inputs say otherwise."""
    atlas, square = atlas or site_atlas(), box(X, Y, X + 100, Y + 100)
    request = request or Request(frequency_years=5)
    return Sheet(
        atlas, square, locate(atlas, [square]), request, Inputs(**{"area_ha": 1, **inputs}), name, "51°N, 19°E"
    )
