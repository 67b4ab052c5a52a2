"""Synthetic networks whose true design depths are known. The tests use them too."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import genpareto

from ..algorithms.atlas.build import Sources, build_atlas
from ..algorithms.atlas.demo import CRS, SITES
from ..algorithms.atlas.model import Atlas
from ..algorithms.atlas.settings import BuildSettings
from ..algorithms.base.feedback import SILENT, Feedback
from ..algorithms.base.parallel import Workers
from ..algorithms.base.units import STANDARD_DURATIONS_MIN
from ..algorithms.checks.positions import place_stations
from ..algorithms.maxima.table import Maxima, read_maxima
from ..algorithms.spatial.region import Boundary
from ..algorithms.spatial.stations import Stations, read_stations
from ..algorithms.tables.table import Table

PANDA = SITES.parent


def panda_stations() -> Stations:
    return place_stations(read_stations(Table("stations", pd.read_csv(SITES))), CRS)


def true_depth_mm(xy: np.ndarray, duration_min: float, frequency_years: Any) -> np.ndarray:
    """A GPD of shape 0.1 whose level varies smoothly by about 20 % either way, wettest in the south."""
    x, y = np.asarray(xy).T / 1000
    level = 1 + 0.12 * np.sin(x / 110) * np.cos(y / 140) + 0.25 * np.exp(-(((y - 150) / 160) ** 2))
    return np.asarray(level * 10 * (duration_min / 15) ** 0.28 * genpareto.isf(1 / frequency_years, 0.1, 1, 0.35))


def planted_frame(
    stations: Stations, durations_min: Sequence[int] = STANDARD_DURATIONS_MIN, years: Any = 30, seed: int = 0
) -> pd.DataFrame:
    """The maxima table of independent peaks. `years` is one length for all stations, or one for each."""
    random = np.random.default_rng(seed)
    rows = []
    for station, xy, length in zip(stations.ids, stations.xy, np.broadcast_to(years, len(stations.ids))):
        for duration in durations_min:
            depths = true_depth_mm(xy, duration, 1 / np.sort(random.random(length)))
            rows += [(station, duration, depth, rank + 1, length) for rank, depth in enumerate(depths)]
    return pd.DataFrame(rows, columns=["station", "duration_min", "depth_mm", "rank", "years"])


def planted_maxima(
    stations: Stations, durations_min: Sequence[int] = STANDARD_DURATIONS_MIN, years: Any = 30, seed: int = 0
) -> Maxima:
    return read_maxima(Table("maxima", planted_frame(stations, durations_min, years, seed)))


def build(
    stations: Stations,
    maxima: Maxima,
    boundary: Boundary | None = None,
    workers: Workers = Workers(),
    feedback: Feedback = SILENT,
    **choices: Any,
) -> Atlas:
    """An atlas, with `choices` as its `BuildSettings`."""
    return build_atlas(Sources(stations, maxima, boundary), BuildSettings(**choices), workers, feedback=feedback)[0]
