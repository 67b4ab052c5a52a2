"""A station's model as an atlas of one cell, so that all that reads an atlas works from a single gauge."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..analysis.station.model import StationModel
from ..base.origin import Origin
from ..spatial.region import Region
from .model import ESTIMATE, Atlas
from .provenance import Provenance, StationUsed


def station_atlas(model: StationModel, site: Region, settings: Mapping[str, Any], origin: Origin = Origin()) -> Atlas:
    """`site` comes from `site_region`."""
    ((x, y),) = site.grid.centres(site.cells).round(1).tolist()
    years = [float(sample.years) for sample in model.samples]
    station = StationUsed(model.station, "", x, y, max(years), min(years))
    curves = {ESTIMATE: model.estimate, "lower": model.lower, "upper": model.upper}
    return Atlas(
        site.grid,
        site.cells,
        model.durations_min,
        {name: np.array(gpd, dtype=np.float32)[..., None] for name, gpd in curves.items()},
        Provenance((station,), settings, origin),
    )
