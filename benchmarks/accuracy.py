"""The figures of docs/accuracy.md that come from real networks and from the planted one."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ..algorithms.atlas.atlas_file import depth_map
from ..algorithms.atlas.build import Sources, build_atlas
from ..algorithms.atlas.settings import BuildSettings
from ..algorithms.frequency.settings import DailySettings
from ..algorithms.geostat.gauges import Gauges
from ..algorithms.geostat.settings import SimulationSettings
from ..algorithms.spatial.covariate import RasterCovariate
from ..algorithms.spatial.grid import positions_in
from ..algorithms.validation.cross_validation import cross_validate
from ..algorithms.validation.folds import OURS
from ..algorithms.validation.tables import error_frame, pooled
from ..algorithms.validation.unseen import UnseenYears, unseen_years
from .networks import DURATIONS_MIN, Case, canada, norway, poland, recording_only_at, with_ranks
from .planted import panda_stations, planted_maxima, true_depth_mm
from .timing import real_data


def design_scores(sources: Sources, settings: BuildSettings, with_published: bool = False) -> pd.DataFrame:
    errors = error_frame(cross_validate(sources, settings, folds=5, with_published=with_published))
    return pooled(errors, "target", "method")


def unseen_scores(unseen: UnseenYears | None) -> pd.DataFrame:
    if unseen is None:
        raise ValueError("The network has no dates.")
    scores = unseen.scores().pivot(index="method", columns="where", values="relative_loss")
    scores["halves differ (%)"] = [unseen.halves_differ(method) for method in scores.index]
    scores.loc[OURS, "halves agree (%)"] = unseen.halves_agree_percent
    return scores


def real_networks(data: Path) -> None:
    for load in (norway, poland, canada):
        sources, settings = case = load(data)
        print(load.__name__, len(sources.network(settings).stations.ids), "stations")
        print(unseen_scores(unseen_years(sources, settings, with_published=True)).round(3).to_string())
        print(design_scores(sources, settings, with_published=True).round(1).to_string())
        others = {}
        if load is not canada:
            others["the DEM"] = (
                replace(sources, covariates=[RasterCovariate(data / load.__name__ / "dem-wgs84.asc")]),
                settings,
            )
        if load is poland:
            others["mean rainfall"] = with_ranks(case, mean_rainfall=True)
        for name, other in others.items():
            print(f"with {name}:", unseen_scores(unseen_years(*other)).loc[OURS].round(3).to_dict())


def daily_gauges(case: Case, every: int) -> pd.DataFrame:
    """Hide the short durations of a network's gauges, but for each `every`-th (0: none), and build an atlas.

    Gives its errors at the gauges whose short durations were hidden, against what they observed.
    """
    sources, settings = case
    gauges, frequencies = Gauges.of(sources.stations, sources.maxima, settings.ranks), np.array([2.0, 5, 10])
    rows = []
    for first in range(min(every, 5) or 1):
        recording = np.arange(len(gauges.stations.ids)) % (every or np.inf) == (first if every else -1)
        hidden = recording_only_at(case, gauges.stations.ids[recording])
        for scaled in (True, False)[: 2 if every else 1]:
            kept, chosen = with_ranks(hidden, daily=DailySettings() if scaled else None)
            atlas, _ = build_atlas(kept, replace(chosen, cell_size_m=10_000, simulation=SimulationSettings(20)))
            cells = positions_in(atlas.cells, atlas.grid.cells_at(gauges.stations.xy[~recording]))
            for duration in DURATIONS_MIN[:-1]:
                depths = atlas.depths_mm([duration], frequencies.tolist(), cells)
                observed = gauges.records.observed_mm(duration, frequencies)[:, ~recording]
                known = ~np.isnan(observed)
                error = (depths["mean"][0] / observed - 1)[known]
                held = ((depths["lower"][0] <= observed) & (observed <= depths["upper"][0]))[known]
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
    for load in (norway, canada):
        for every in (0, 5, 15):
            print(load.__name__, "with", f"every {every}th gauge recording" if every else "daily gauges alone")
            print(daily_gauges(load(data), every).round(1).to_string())
