"""Rain Atlas from Python, without QGIS. This module is the whole of the public Python interface.

Tables come as paths of delimited files or as pandas frames, and go as frames, with the columns of the Processing
algorithms. Warnings and notes go to the logger `rainatlas`. A refusal is a `RainAtlasError`.
"""

from __future__ import annotations

import contextlib
import logging
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd

from .algorithms.atlas import arguments, demo, recipe
from .algorithms.atlas.arguments import AnyPath, AnyTable
from .algorithms.atlas.atlas_file import read_atlas, write_atlas
from .algorithms.atlas.settings import BuildSettings, Method
from .algorithms.base import limits
from .algorithms.base.checkpoints import Checkpoints
from .algorithms.base.errors import InputError, RainAtlasError
from .algorithms.base.feedback import Feedback
from .algorithms.base.parallel import Workers, workers_at
from .algorithms.base.staging import Staging
from .algorithms.base.text import tr
from .algorithms.checks.findings import left_out_frame
from .algorithms.checks.screening import log_findings
from .algorithms.checks.series_screening import screened_maxima
from .algorithms.checks.settings import CheckSettings
from .algorithms.design import rain
from .algorithms.design.catchments import locate
from .algorithms.design.settings import RainSettings
from .algorithms.frequency.settings import DailySettings, RankSettings
from .algorithms.geostat.settings import SimulationSettings
from .algorithms.maxima.settings import Sampling, SearchSettings
from .algorithms.maxima.table import maxima_frame
from .algorithms.series.reading.read import read_series
from .algorithms.services import atlases, gauges
from .algorithms.services.client import Client
from .algorithms.services.network import standard_network
from .algorithms.services.sources import MARGIN_KM, USUAL_MARGIN_KM, YEAR, AtlasSource, GaugeSource, Source
from .algorithms.spatial.covariate import RasterCovariate
from .algorithms.spatial.projection import WGS84, project_geometries

__all__ = [
    "RainAtlasError",
    "build_atlas",
    "build_demo",
    "design_rain",
    "extract_maxima",
    "fetch_atlas",
    "fetch_gauges",
]

Progress = Callable[[float], object]  # is told the share of the work done


def extract_maxima(
    series: AnyPath | Iterable[AnyPath],
    *,
    durations_min: Sequence[int] = (),
    annual: bool = False,
    count: int = 0,
    progress: Progress | None = None,
    rejected: AnyTable | None = None,
    reading: Mapping[str, Any] | None = None,
    keep_all: bool = False,
) -> pd.DataFrame:
    """Return the maxima table of series files, or of folders of them, as `rainatlas:extractmaxima` would.

    By default it has the standard durations that the step allows, and as many peaks as each station has years.
    `rejected` is a table of rejected periods. `reading` says what the files cannot tell, such as {"unit": "0.1 mm"};
    docs/batch.md lists its keys. `keep_all` keeps what the screening would leave out.
    """
    search = SearchSettings(
        durations_min=arguments.whole_durations(durations_min),
        sampling=Sampling.ANNUAL if annual else Sampling.PEAKS,
        count=limits.PEAK_COUNT.read(count, "count"),
    )
    feedback = _feedback(progress)
    settings = arguments.read_settings(reading)
    periods = arguments.periods(rejected, settings, feedback)
    given = [series] if isinstance(series, (str, os.PathLike)) else series
    paths = arguments.series_paths(given, arguments.files_among(rejected))
    stations = read_series(paths, replace(settings, rejected=periods), feedback)
    maxima, findings = screened_maxima(stations, search, CheckSettings(keep_all=keep_all), periods, feedback)
    log_findings(findings, feedback)
    return maxima_frame(maxima)


def build_atlas(
    stations: AnyTable,
    maxima: AnyTable,
    output: AnyPath,
    *,
    station_field: str = "",
    boundary: AnyPath | None = None,
    crs: str = "",
    cell_size_m: float = BuildSettings.cell_size_m,
    durations_min: Sequence[int] = (),
    min_years: int = RankSettings.least_years,
    envelope_mm: float | None = None,
    covariate: AnyPath | Sequence[AnyPath] | None = None,
    daily_gauges: bool = False,
    credit: str = "",
    realisations: int = SimulationSettings.realisations,
    seed: int = SimulationSettings.seed,
    threads: int = 0,
    executor: str | Executor = "",
    progress: Progress | None = None,
    method: str = Method.OURS.value,
    rejected: AnyTable | None = None,
    reading: Mapping[str, Any] | None = None,
    variograms: AnyTable | None = None,
    keep_all: bool = False,
    mean_rainfall: bool = False,
) -> pd.DataFrame:
    """Write the atlas that `rainatlas:buildatlas` would, and return the table of all that was left out of it.

    `stations` has lon and lat, or x and y in `crs`. `maxima` is a table or a folder of series, `boundary` a GeoJSON
    file and `covariate` a raster or several. `mean_rainfall` tries the stations' own mean yearly totals as one more.
    `executor` is a Dask scheduler's address, or an executor with `threads` workers.
    `method` is "rainatlas" or "published", and `variograms` a table from `rainatlas:fitvariograms`. For `rejected`,
    `reading` and `keep_all`, see `extract_maxima`.
    """
    settings = BuildSettings(
        cell_size_m=limits.CELL_SIZE_M.read(cell_size_m, "cell_size_m"),
        ranks=RankSettings(
            durations_min=arguments.whole_durations(durations_min),
            least_years=limits.MIN_YEARS.read(min_years, "min_years"),
            daily=DailySettings() if daily_gauges else None,
            mean_rainfall=mean_rainfall,
        ),
        simulation=SimulationSettings(
            realisations=limits.REALISATIONS.read(realisations, "realisations"), seed=limits.SEED.read(seed, "seed")
        ),
        credit=credit,
        screening=CheckSettings(
            envelope_mm=None if envelope_mm is None else limits.ENVELOPE_MM.read(envelope_mm, "envelope_mm"),
            keep_all=keep_all,
        ),
    ).for_method(arguments.option(Method, method, "method"))
    threads = limits.THREADS.read(threads, "threads")
    read_settings = arguments.read_settings(reading)
    feedback = _feedback(progress)
    rasters = [covariate] if isinstance(covariate, (str, os.PathLike)) else list(covariate or ())
    files = arguments.files_among(stations, maxima, boundary, *rasters, rejected, variograms)
    pool = (
        workers_at(executor, threads)
        if isinstance(executor, str)
        else contextlib.nullcontext(Workers(threads, executor))
    )
    with Staging(files) as staging, pool as workers, Checkpoints(feedback) as checkpoints:
        draft = staging.draft(Path(output))
        inputs = recipe.Inputs(
            stations=arguments.stations(stations, station_field, crs, feedback),
            records=arguments.records(maxima, read_settings, files, feedback),
            crs=crs,
            rejected=arguments.periods(rejected, read_settings, feedback),
            boundary=arguments.boundary(boundary),
            covariates=[RasterCovariate(Path(each), feedback=feedback) for each in rasters],
            variograms=arguments.variograms(variograms),
        )
        built = recipe.build(inputs, settings, workers, checkpoints, feedback, partial(write_atlas, draft))
        feedback.progress(1)
    return left_out_frame(built.findings)


def build_demo(
    output: AnyPath,
    *,
    years: int = 30,
    cell_size_m: float = BuildSettings.cell_size_m,
    progress: Progress | None = None,
) -> None:
    """Write an atlas of synthetic series at a hundred sites in Poland. It is not for design."""
    years = limits.DEMO_YEARS.read(years, "years")
    cell_size_m = limits.CELL_SIZE_M.read(cell_size_m, "cell_size_m")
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
    """Return the design-rain table for shapely geometries in `crs`. Its index is each one's position."""
    climate_factor = limits.CLIMATE_FACTOR.read(climate_factor, "climate_factor")
    durations_min = [limits.DURATION_MIN.read(each, "durations_min") for each in durations_min]
    frequencies_years = [limits.FREQUENCY_YEARS.read(each, "frequencies_years") for each in frequencies_years]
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


def fetch_atlas(
    source: str,
    places: Iterable[Any],
    output: AnyPath,
    *,
    accept_terms: bool = False,
    crs: str = WGS84,
    server: str = "",
    progress: Progress | None = None,
) -> None:
    """Write the official design rain of shapely geometries in `crs` as an atlas.

    `source` is "pmaxtp", "kostra" or "noaa". Without `accept_terms` nothing is sent, and the refusal states the terms.
    `server` is a mirror to ask instead of the source.
    """
    client = _client(source, AtlasSource, accept_terms, server, _feedback(progress))
    with Staging() as staging:
        draft = staging.draft(Path(output))
        write_atlas(draft, atlases.fetch_atlas(client, list(places), crs))
        client.feedback.progress(1)


def fetch_gauges(
    source: str,
    boundary: AnyPath,
    folder: AnyPath,
    *,
    accept_terms: bool = False,
    first_year: int | None = None,
    last_year: int | None = None,
    margin_km: float = USUAL_MARGIN_KM,
    positions: AnyTable | None = None,
    skip_unreadable: bool = False,
    server: str = "",
    progress: Progress | None = None,
) -> pd.DataFrame:
    """Download the series of the gauges in and around an area into `folder`, and return their stations.

    `source` is "imgw-daily", "imgw-10min", "dwd-10min" or "dwd-hourly", and `boundary` a GeoJSON file. The default
    is the last 30 whole years. `positions` is a table with station, lon and lat, for gauges that the source does not
    place. `accept_terms` and `server` are those of `fetch_atlas`.
    """
    client = _client(source, GaugeSource, accept_terms, server, _feedback(progress))
    area = arguments.boundary(boundary)
    if area is None:
        raise InputError("boundary must be a GeoJSON file of the area.")
    request = gauges.GaugeRequest(
        boundary=area,
        first_year=None if first_year is None else YEAR.read(first_year, "first_year"),
        last_year=None if last_year is None else YEAR.read(last_year, "last_year"),
        margin_km=MARGIN_KM.read(margin_km, "margin_km"),
        positions=None if positions is None else arguments.stations(positions, "", "", client.feedback),
        skip_unreadable=skip_unreadable,
    )
    with gauges.fetched_gauges(client, request, Path(folder)) as fetched:
        return fetched.stations


def _client(name: str, known: Iterable[Source], accept_terms: bool, server: str, feedback: Feedback) -> Client:
    sources = {each.value: each for each in known}
    if name not in sources:
        raise InputError(f"source must be one of {', '.join(sources)}, not {name!r}.")
    return Client(
        sources[name],
        standard_network,
        accept_terms=accept_terms,
        server=server,
        feedback=feedback,
        announce=logging.getLogger("rainatlas.fetch").info,
    )


def _feedback(progress: Progress | None) -> Feedback:
    log = logging.getLogger("rainatlas")
    feedback = Feedback(log.info, log.warning)
    return replace(feedback, on_progress=progress) if progress else feedback
