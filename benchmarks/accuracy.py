"""The figures of docs/accuracy.md that come from real networks and from the planted one."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ..algorithms.atlas.atlas_file import depth_map
from ..algorithms.atlas.build import Sources, build_atlas
from ..algorithms.atlas.recipe import Inputs, prepare
from ..algorithms.atlas.settings import BuildSettings
from ..algorithms.checks.positions import place_stations
from ..algorithms.frequency.settings import DailySettings, RankSettings
from ..algorithms.geostat.gauges import Gauges
from ..algorithms.geostat.settings import SimulationSettings, VariogramSettings
from ..algorithms.maxima.extract import extract_maxima
from ..algorithms.maxima.table import read_maxima
from ..algorithms.series.reading.read import read_series
from ..algorithms.spatial.covariate import RasterCovariate
from ..algorithms.spatial.grid import positions_in
from ..algorithms.spatial.stations import read_stations
from ..algorithms.tables.table import Table, read_table
from ..algorithms.validation.cross_validation import OURS, cross_validate
from ..algorithms.validation.tables import error_frame, pooled
from .planted import panda_stations, planted_maxima, true_depth_mm
from .timing import real_data

NORWAY_DURATIONS_MIN = (10, 60, 360, 1440)


def norway(data: Path) -> tuple[Sources, BuildSettings]:
    table = pd.read_csv(data / "norway" / "stations.csv").query("y < 7100000")
    maxima = read_maxima(read_table(data / "norway" / "annual-maxima.csv", ["station"]))
    stations = place_stations(read_stations(Table("stations", table), crs="EPSG:25833"))
    return prepare(Inputs(stations, maxima)).sources, BuildSettings(
        ranks=RankSettings(NORWAY_DURATIONS_MIN, least_years=15)
    )


def poland(data: Path) -> tuple[Sources, BuildSettings]:
    maxima = extract_maxima(read_series([data / "poland" / "daily-wide.csv.gz"]))
    stations = place_stations(read_stations(read_table(data / "poland" / "stations.csv", ["station"])))
    return Sources(stations, maxima.select(maxima.years >= 13)), BuildSettings(
        ranks=RankSettings(apply_step_factor=False)
    )


def design_scores(sources: Sources, settings: BuildSettings, with_published: bool = False) -> pd.DataFrame:
    errors = error_frame(cross_validate(sources, settings, folds=5, with_published=with_published))
    return pooled(errors, "target", "method")


def real_networks(data: Path) -> None:
    for load in (norway, poland):
        sources, settings = load(data)
        print(load.__name__, len(sources.network(settings).stations.ids), "stations")
        print(design_scores(sources, settings, with_published=True).round(1).to_string())
        with_dem = replace(sources, covariate=RasterCovariate(data / load.__name__ / "dem-wgs84.asc"))
        anisotropic = replace(settings, variograms=VariogramSettings(anisotropy=True))
        for name, case in (("with the DEM", (with_dem, settings)), ("with anisotropy", (sources, anisotropic))):
            print(f"{name}: {design_scores(*case).loc[('design depth', OURS), 'mape_percent']:.1f} %")


def daily_gauges(data: Path, every: int) -> pd.DataFrame:
    """Hide the short durations of southern Norway's gauges, but for each `every`-th (0: none), and build an atlas.

    Gives its errors at the gauges whose short durations were hidden, against what they observed.
    """
    sources, settings = norway(data)
    gauges, frequencies = Gauges.of(sources.stations, sources.maxima, settings.ranks), np.array([2.0, 5, 10])
    maxima, rows = sources.maxima, []
    for first in range(every or 1):
        recording = (
            np.arange(len(gauges.stations.ids)) % every == first if every else np.full(len(gauges.stations.ids), False)
        )
        kept = maxima.select((maxima.duration_min == 1440) | np.isin(maxima.station, gauges.stations.ids[recording]))
        for scaled in (True, False)[: 2 if every else 1]:
            chosen = replace(
                settings,
                ranks=replace(settings.ranks, daily=DailySettings() if scaled else None),
                simulation=SimulationSettings(20),
            )
            atlas, _ = build_atlas(replace(sources, maxima=kept), chosen)
            cells = positions_in(atlas.cells, atlas.grid.cells_at(gauges.stations.xy[~recording]))
            for duration in NORWAY_DURATIONS_MIN[:-1]:
                depths = {
                    name: each[0] for name, each in atlas.depths_mm([duration], frequencies.tolist(), cells).items()
                }
                observed = gauges.records.observed_mm(duration, frequencies)[:, ~recording]
                error, held = (
                    depths["mean"] / observed - 1,
                    (depths["lower"] <= observed) & (observed <= depths["upper"]),
                )
                rows.append((scaled, duration, 100 * np.abs(error).mean(), 100 * error.mean(), 100 * held.mean()))
    columns = ["scaled_down", "duration_min", "mape_percent", "bias_percent", "in_interval_percent"]
    return pd.DataFrame(rows, columns=columns).groupby(columns[:2]).mean()


def planted_network(networks: int = 5) -> None:
    stations = panda_stations()
    for name, settings in ((OURS, BuildSettings()), ("published", BuildSettings().as_published())):
        errors = []
        for seed in range(networks):
            sources = Sources(stations, planted_maxima(stations, (15, 120, 1440), seed=seed))
            atlas, _ = build_atlas(sources, settings)
            ungauged, xy = ~np.isin(atlas.cells, atlas.grid.cells_at(stations.xy)), atlas.grid.centres(atlas.cells)
            errors += [
                [
                    np.abs(depth_map(atlas, duration, frequency) / true_depth_mm(xy, duration, frequency) - 1)[
                        ungauged
                    ].mean()
                    for frequency in (10, 100)
                ]
                for duration in atlas.durations_min
            ]
        other, _ = build_atlas(sources, replace(settings, simulation=replace(settings.simulation, seed=2)))
        apart = np.quantile(np.abs(depth_map(other, 120, 100) / depth_map(atlas, 120, 100) - 1), 0.95)
        print(f"planted, {name}: C = 10, 100: {(100 * np.mean(errors, axis=0)).round(1)} %; seeds {apart:.2%}")


def main() -> None:
    data = real_data()
    planted_network()
    real_networks(data)
    for every in (0, 5):
        print("daily gauges,", f"every {every}th recording" if every else "stated exponents")
        print(daily_gauges(data, every).round(1).to_string())
