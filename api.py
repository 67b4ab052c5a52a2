"""Rain Atlas from Python, without QGIS. This module is the whole of the public Python interface.

Tables come as paths of delimited files or as pandas frames, and go as frames, with the columns of the Processing
algorithms. Warnings and notes go to the logger `rainatlas`. A refusal is a `RainAtlasError`.
"""

from __future__ import annotations

import contextlib
import logging
import os
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from pathlib import Path
from typing import Any, Union

import pandas as pd

from .algorithms.atlas import build, demo
from .algorithms.atlas.atlas_file import read_atlas, write_atlas
from .algorithms.atlas.settings import BuildSettings
from .algorithms.base.checkpoints import Checkpoints
from .algorithms.base.errors import InputError, RainAtlasError
from .algorithms.base.feedback import Feedback
from .algorithms.base.parallel import Workers, workers_at
from .algorithms.base.staging import Staging
from .algorithms.base.text import tr
from .algorithms.checks.positions import place_stations
from .algorithms.design import rain
from .algorithms.design.catchments import locate
from .algorithms.design.settings import RainSettings
from .algorithms.frequency.settings import DailySettings, RankSettings
from .algorithms.geostat.settings import SimulationSettings
from .algorithms.maxima import extract
from .algorithms.maxima import table as maxima_table
from .algorithms.maxima.files import holds_maxima, read_maxima_table
from .algorithms.maxima.settings import Sampling, SearchSettings
from .algorithms.series.reading.read import read_series, series_files
from .algorithms.spatial import stations as station_table
from .algorithms.spatial.covariate import RasterCovariate
from .algorithms.spatial.geojson import read_geojson
from .algorithms.spatial.projection import WGS84, project_geometries
from .algorithms.spatial.region import make_boundary
from .algorithms.spatial.station_lists import read_station_table
from .algorithms.tables.table import Table

__all__ = ["RainAtlasError", "build_atlas", "build_demo", "design_rain", "extract_maxima"]

AnyPath = Union[str, "os.PathLike[str]"]
Progress = Callable[[float], object]  # is told the share of the work done


def extract_maxima(
    series: AnyPath | Iterable[AnyPath],
    *,
    durations_min: Sequence[int] = (),
    annual: bool = False,
    count: int = 0,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """The maxima table of series files, or of folders of them.

    By default: the standard durations that the step allows, and as many peaks as each station has years.
    """
    _require_whole(0, count=[count])
    _require_whole(1, durations_min=durations_min)
    given = [Path(series)] if isinstance(series, (str, os.PathLike)) else [Path(each) for each in series]
    paths = [path for each in given for path in (series_files(each) if each.is_dir() else [each])]
    search = SearchSettings(_sorted(durations_min), Sampling.ANNUAL if annual else Sampling.PEAKS, count)
    feedback = _feedback(progress)
    return maxima_table.maxima_frame(extract.extract_maxima(read_series(paths, feedback=feedback), search, feedback))


def build_atlas(
    stations: AnyPath | pd.DataFrame,
    maxima: AnyPath | pd.DataFrame,
    output: AnyPath,
    *,
    station_field: str = "",
    boundary: AnyPath | None = None,
    crs: str = "",
    cell_size_m: float = BuildSettings.cell_size_m,
    durations_min: Sequence[int] = (),
    min_years: int = RankSettings.least_years,
    envelope_mm: float = RankSettings.envelope_mm,
    covariate: AnyPath | None = None,
    daily_gauges: bool = False,
    credit: str = "",
    realisations: int = SimulationSettings.realisations,
    seed: int = SimulationSettings.seed,
    threads: int = 0,
    executor: str | Executor = "",
    progress: Progress | None = None,
) -> None:
    """Write the atlas that `rainatlas:buildatlas` would.

    `stations` has lon and lat, or x and y in `crs`. `maxima` is a table or a folder of series, `boundary` a GeoJSON
    file and `covariate` a raster. `executor` is a Dask scheduler's address, or an executor with `threads` workers.
    """
    _require_whole(0, seed=[seed], threads=[threads])
    _require_whole(1, durations_min=durations_min, min_years=[min_years])
    _require_whole(4, realisations=[realisations])
    _require_positive(cell_size_m=cell_size_m, envelope_mm=envelope_mm)
    ranks = RankSettings(
        _sorted(durations_min), min_years, envelope_mm, daily=DailySettings() if daily_gauges else None
    )
    settings = BuildSettings(
        float(cell_size_m), ranks, simulation=SimulationSettings(realisations, seed), credit=credit
    )
    feedback, files = (
        _feedback(progress),
        [Path(each) for each in (stations, maxima, boundary, covariate) if isinstance(each, (str, os.PathLike))],
    )
    team = (
        workers_at(executor, threads)
        if isinstance(executor, str)
        else contextlib.nullcontext(Workers(threads, executor))
    )
    with Staging(files) as staging, team as workers, Checkpoints(feedback) as checkpoints:
        draft, outline = staging.draft(Path(output)), None
        if boundary is not None:
            geometries, _, boundary_crs = read_geojson(Path(boundary))
            outline = make_boundary(Path(boundary).name, geometries, boundary_crs)
        table = _table(stations, "stations", lambda path: read_station_table(path, station_field, feedback))
        placed = place_stations(
            station_table.read_stations(table, station_field, crs, feedback=feedback), crs, outline, feedback
        )
        if not isinstance(maxima, pd.DataFrame) and Path(maxima).is_dir() and not holds_maxima(Path(maxima)):
            paths = [path for path in series_files(Path(maxima)) if path.resolve() != files[0].resolve()]
            found = build.maxima_of_series(paths, ranks, workers=workers, feedback=feedback.part(0, 0.5))
            feedback = feedback.part(0.5, 1)
        else:
            found = maxima_table.read_maxima(
                _table(maxima, "maxima", lambda path: read_maxima_table(path, feedback)), feedback
            )
        sources = build.Sources(
            placed, found, outline, covariate=None if covariate is None else RasterCovariate(Path(covariate))
        )
        write_atlas(draft, build.build_atlas(sources, settings, workers, checkpoints, feedback)[0], feedback)
        feedback.progress(1)


def build_demo(
    output: AnyPath,
    *,
    years: int = 30,
    cell_size_m: float = BuildSettings.cell_size_m,
    progress: Progress | None = None,
) -> None:
    """Write an atlas of synthetic series at a hundred sites in Poland. It is not for design."""
    _require_whole(10, years=[years])
    _require_positive(cell_size_m=cell_size_m)
    with Staging() as staging:
        draft = staging.draft(Path(output))
        write_atlas(draft, demo.build_demo(years, SimulationSettings.seed, cell_size_m, None, _feedback(progress))[0])


def design_rain(
    atlas: AnyPath,
    places: Iterable[Any],
    *,
    crs: str = WGS84,
    durations_min: Sequence[float] = (),
    frequencies_years: Sequence[float] = (),
    areal_reduction: bool = False,
    climate_factor: float = 1.0,
) -> pd.DataFrame:
    """The design-rain table for shapely geometries in `crs`. Its index is each one's position."""
    _require_positive(climate_factor=climate_factor)
    opened, feedback = read_atlas(Path(atlas)), _feedback(None)
    if opened.provenance.origin.synthetic:
        feedback.warn(tr("This atlas is synthetic, not for design."))
    for note in opened.notes:
        feedback.warn(note)
    catchments = locate(opened, project_geometries(list(places), crs, opened.grid.crs))
    for line in catchments.warnings(lambda rows: [tr("row {row}", row=row + 1) for row in rows]):
        feedback.warn(line)
    source = rain.Rain(opened, catchments, RainSettings(areal_reduction=areal_reduction, climate_factor=climate_factor))
    return rain.design_rain(
        source, list(durations_min) or opened.durations_min, list(frequencies_years) or opened.usual_frequencies_years
    )


def _feedback(progress: Progress | None) -> Feedback:
    log = logging.getLogger("rainatlas")
    feedback = Feedback(log.info, log.warning)
    return replace(feedback, on_progress=progress) if progress else feedback


def _table(source: AnyPath | pd.DataFrame, name: str, read: Callable[[Path], Table]) -> Table:
    if isinstance(source, pd.DataFrame):
        return Table(name, source.reset_index(drop=True).rename(columns=str))
    return read(Path(source))


def _sorted(durations_min: Sequence[int]) -> tuple[int, ...]:
    return tuple(sorted(set(map(int, durations_min))))


def _require_whole(least: int, **arguments: Sequence[float]) -> None:
    for name, values in arguments.items():
        for value in values:
            if not (value >= least and float(value).is_integer()):
                raise InputError(f"{name} must be a whole number of {least} or more, not {value}.")


def _require_positive(**arguments: float) -> None:
    for name, value in arguments.items():
        if not 0 < value < float("inf"):
            raise InputError(f"{name} must be above 0, not {value}.")
