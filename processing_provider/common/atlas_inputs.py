"""The data that an atlas is made from, as the inputs of an algorithm."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING

from ...algorithms.base.errors import InputError
from ...algorithms.base.feedback import SILENT, Feedback
from ...algorithms.base.text import tr
from . import series_inputs as series
from .covariate_inputs import covariates_of
from .parameters import Crs, FieldName, Run, Source, SourceType, crs_text
from .screening_inputs import periods_of
from .table_source import TableSource

if TYPE_CHECKING:
    from ...algorithms.atlas.recipe import Inputs
    from ...algorithms.geostat.network import Field
    from ...algorithms.geostat.variogram import Variogram
    from ...algorithms.maxima.table import Maxima
    from ...algorithms.spatial.region import Boundary
    from ...algorithms.spatial.stations import Stations

STATIONS = TableSource("STATIONS", tr("Stations"), tr("Points, or a table with the columns lon and lat, or x and y."))
STATION_FIELD = FieldName(
    "STATION_FIELD", tr("Station id field"), tr("Left empty: the field called 'station'."), parent=STATIONS.name
)
MAXIMA = TableSource(
    "MAXIMA",
    tr("Maxima"),
    tr(
        "A table with station, duration_min, depth_mm, and either rank and years, or year; or years down and "
        "durations across. A workbook, zip or folder may hold a table for each station."
    ),
)
BOUNDARY = Source(
    "BOUNDARY",
    tr("Boundary"),
    tr("Left empty: an outline around the stations."),
    optional=True,
    kind=SourceType.TypeVectorPolygon,
)
CRS = Crs(
    "CRS", tr("CRS of the results"), tr("It must measure in metres. Left empty: one is chosen to suit the stations.")
)
VARIOGRAMS = TableSource(
    "VARIOGRAMS",
    tr("Variograms"),
    tr("The table from 'Fit variograms', edited or not. Left empty: they are fitted."),
    optional=True,
)

STATIONS_CRS = Crs(
    "STATIONS_CRS", tr("CRS of the stations"), tr("For x and y columns, or a layer without a CRS."), advanced=True
)
MAXIMA_OR_SERIES = (replace(MAXIMA, optional=True), series.FOLDER, series.FILES)


def inputs_of(run: Run, reading: Feedback = SILENT) -> Inputs:
    """Read the data of a build, or of one of its steps. Inputs that the algorithm lacks are left empty.

    `reading` hears how far the reading has come.
    """
    from ...algorithms.atlas.recipe import Inputs, SeriesFiles
    from ...algorithms.maxima.files import holds_maxima, read_maxima_table
    from ...algorithms.maxima.table import read_maxima

    boundary, stations, variograms = boundary_of(run), given_stations(run), variograms_of(run)
    records: Maxima | SeriesFiles
    has_series = run.given(series.FOLDER) or run.given(series.FILES)
    if has_series and run.given(MAXIMA):
        raise InputError(tr("Give either a table of maxima (MAXIMA) or series (FOLDER or FILES), not both."))
    folder = Path(run.ask("File", series.FOLDER)) if run.given(series.FOLDER) else None
    if folder and holds_maxima(folder):
        records, periods = read_maxima(read_maxima_table(folder, run.feedback), run.feedback), periods_of(run)
    elif has_series:
        records = SeriesFiles([*series.folder_of(run), *run[series.FILES]], series.read_settings(run))
        periods = records.reading.rejected
    else:
        records, periods = maxima_table_of(run, reading), periods_of(run)
    return Inputs(
        stations,
        records,
        crs=run[CRS],
        rejected=periods,
        boundary=boundary,
        covariates=covariates_of(run),
        variograms=variograms,
    )


def stations_of(run: Run) -> Stations:
    """Read the stations, and place them in the CRS to work in."""
    from ...algorithms.checks.positions import place_stations

    return place_stations(given_stations(run), run[CRS], feedback=run.feedback)


def given_stations(run: Run) -> Stations:
    """Read the stations in their own CRS."""
    from ...algorithms.spatial.stations import read_stations
    from .layers import has_geometry, points_of
    from .table_inputs import station_table

    source = run[STATIONS]
    xy = points_of(run, source) if has_geometry(source) else None
    crs = run[STATIONS_CRS] or (run[CRS] if xy is None else crs_text(source.sourceCrs()))
    table = station_table(run, STATIONS, run[STATION_FIELD])
    stations = read_stations(table, run[STATION_FIELD], crs, xy, run.feedback)
    if stations.crs != crs:
        run.no_effect(STATIONS_CRS, tr("the columns lon and lat are in WGS 84."))
    return stations


def boundary_of(run: Run) -> Boundary | None:
    from ...algorithms.spatial.region import make_boundary
    from .layers import features, to_shapely

    source = run[BOUNDARY]
    if source is None:
        return None
    return make_boundary(
        source.sourceName(),
        (to_shapely(each.geometry()) for each in features(run, source)),
        crs_text(source.sourceCrs()),
    )


def maxima_table_of(run: Run, reading: Feedback = SILENT) -> Maxima:
    from ...algorithms.maxima.table import read_maxima
    from .table_inputs import maxima_table

    table = maxima_table(run, MAXIMA)
    reading.progress(0.5)
    return read_maxima(table, run.feedback)


def variograms_of(run: Run) -> dict[Field, Variogram] | None:
    from ...algorithms.geostat.variography.table import HEADER_NAMES, read_variograms
    from .layers import table_of

    return None if run[VARIOGRAMS] is None else read_variograms(table_of(run, VARIOGRAMS, HEADER_NAMES))
