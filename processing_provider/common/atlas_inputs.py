"""The parameters of the steps from maxima to an atlas."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING

from ...algorithms.atlas.settings import BuildSettings
from ...algorithms.base.text import tr
from ...algorithms.frequency.settings import FEWEST_RANKS, FitMethod, FitSettings, RankSettings
from ...algorithms.geostat.settings import Conditioning, Kriging, SimulationSettings, VariogramFit, VariogramSettings
from .parameters import Choice, Crs, FieldName, Number, Run, Source, SourceType, Switch, Text, Whole, crs_text
from .series_inputs import DURATIONS

if TYPE_CHECKING:
    from ...algorithms.geostat.network import Field
    from ...algorithms.geostat.region import Boundary
    from ...algorithms.geostat.stations import Stations
    from ...algorithms.geostat.variogram import Variogram
    from ...algorithms.maxima.table import Maxima

STATIONS = Source("STATIONS", tr("Stations"), tr("Points, or a table with the columns lon and lat, or x and y."))
STATION_FIELD = FieldName(
    "STATION_FIELD", tr("Station id field"), tr("Left empty: the field called 'station'."), parent=STATIONS.name
)
MAXIMA = Source(
    "MAXIMA", tr("Maxima"), tr("A table with station, duration_min, depth_mm, and either rank and years, or year.")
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
CELL_SIZE = Number(
    "CELL_SIZE", tr("Cell size (m)"), tr("5 km is 5000."), default=BuildSettings.cell_size_m, least=0.001, most=1e6
)
CREDIT = Text(
    "CREDIT",
    tr("Data credit"),
    tr("Whose data these are. It is stored in the atlas and goes with all that is made from it."),
)
VARIOGRAMS = Source(
    "VARIOGRAMS",
    tr("Variograms"),
    tr("The table from 'Fit variograms', edited or not. Left empty: they are fitted."),
    optional=True,
)

STATIONS_CRS = Crs(
    "STATIONS_CRS", tr("CRS of the stations"), tr("For x and y columns, or a layer without a CRS."), advanced=True
)
MIN_YEARS = Whole(
    "MIN_YEARS",
    tr("Shortest record (years)"),
    tr("Stations with fewer years are left out and named."),
    advanced=True,
    default=RankSettings.least_years,
    least=1,
    most=200,
)
ENVELOPE = Number(
    "ENVELOPE",
    tr("Envelope (mm in one hour)"),
    tr(
        "Maxima above this depth times (hours)^0.475 are left out and named. 120 covers Poland's records, 422 the "
        "world's."
    ),
    advanced=True,
    default=RankSettings.envelope_mm,
    least=1,
    most=100_000,
)
STEP_FACTOR = Switch(
    "STEP_FACTOR",
    tr("Correct for fixed steps"),
    tr("Multiplies depths by the maxima's step_factor: 1.14 for a day read once a day."),
    advanced=True,
    default=True,
)
WEIGH_BY_YEARS = Switch(
    "WEIGH_BY_YEARS",
    tr("Trust short records less"),
    tr("A station's nugget grows as its record shortens."),
    advanced=True,
    default=True,
)
RANKS = Whole(
    "RANKS",
    tr("Common ranks"),
    tr("0 takes the stations' median record length, but no fewer than 10 and no more than 30."),
    advanced=True,
    most=100,
)
RECORDS = (STATIONS_CRS, MIN_YEARS, ENVELOPE, STEP_FACTOR, WEIGH_BY_YEARS, RANKS)

VARIOGRAM_FIT = Choice(
    "VARIOGRAM_FIT",
    tr("Variogram fit"),
    tr("Sharing the shape between ranks gives steadier maps and smaller errors."),
    advanced=True,
    options={
        VariogramFit.POOLED: tr("likelihood, shape shared between ranks"),
        VariogramFit.EACH: tr("least squares, each rank alone (as published)"),
    },
)
LAGS = Whole(
    "LAGS",
    tr("Distance classes"),
    tr("Of the empirical variograms."),
    advanced=True,
    default=VariogramSettings.lags,
    least=4,
    most=50,
)
MASK_THRESHOLD = Number(
    "MASK_THRESHOLD",
    tr("Outlier threshold"),
    tr("In robust standard deviations, from all stations or from the six nearest."),
    advanced=True,
    default=VariogramSettings.mask_threshold,
    least=2.5,
    most=100,
)
MASK_SHARE = Number(
    "MASK_SHARE",
    tr("Largest share of stations masked"),
    tr("0 turns automatic masking off."),
    advanced=True,
    default=VariogramSettings.mask_share,
    most=0.25,
)
ALWAYS_MASK = Text("ALWAYS_MASK", tr("Stations always masked"), tr("Their ids, with commas between."), advanced=True)
NEVER_MASK = Text("NEVER_MASK", tr("Stations never masked"), tr("Their ids, with commas between."), advanced=True)
VARIOGRAPHY = (VARIOGRAM_FIT, LAGS, MASK_THRESHOLD, MASK_SHARE, ALWAYS_MASK, NEVER_MASK)

REALISATIONS = Whole(
    "REALISATIONS",
    tr("Realisations"),
    tr("More give steadier quartiles."),
    advanced=True,
    default=SimulationSettings.realisations,
    least=4,
    most=10_000,
)
SEED = Whole(
    "SEED", tr("Random seed"), tr("The same seed gives the same atlas."), advanced=True, default=SimulationSettings.seed
)
KRIGING = Choice(
    "KRIGING",
    tr("Kriging"),
    tr("Simple kriging takes the declustered mean of the stations as known."),
    advanced=True,
    options={Kriging.SIMPLE: tr("simple"), Kriging.ORDINARY: tr("ordinary")},
)
CONDITIONING = Choice(
    "CONDITIONING",
    tr("Gauges condition"),
    tr("Giving a cell its gauge's value copies that gauge's sampling error into the atlas."),
    advanced=True,
    options={
        Conditioning.TRUE_POSITION: tr("from their true positions"),
        Conditioning.CELL: tr("as the value of their cell (as published)"),
    },
)
NEIGHBOURS = Whole(
    "NEIGHBOURS",
    tr("Neighbours"),
    tr("Stations and simulated cells in each cell's kriging system."),
    advanced=True,
    default=SimulationSettings.neighbours,
    least=4,
    most=48,
)
THREADS = Whole(
    "THREADS",
    tr("Threads"),
    tr("0 takes one for each core. The result does not depend on it."),
    advanced=True,
    most=256,
)
SIMULATION = (REALISATIONS, SEED, KRIGING, CONDITIONING, NEIGHBOURS, THREADS)

FIT_METHOD = Choice(
    "FIT_METHOD",
    tr("Fit of the distribution"),
    tr("L-moments are the steadier for samples this small."),
    advanced=True,
    options={FitMethod.L_MOMENTS: tr("L-moments"), FitMethod.LIKELIHOOD: tr("constrained likelihood")},
)
STEADY = Switch(
    "STEADY",
    tr("Steady the curves regionally"),
    tr("Draws each cell's spread and tail towards those of the stations around it."),
    advanced=True,
    default=True,
)
FITTING = (FIT_METHOD, STEADY)


def rank_settings(run: Run) -> RankSettings:
    if 0 < run[RANKS] < FEWEST_RANKS:
        raise RANKS.refusal(tr("a distribution needs at least {least}.", least=FEWEST_RANKS))
    return RankSettings(
        DURATIONS.whole(run), run[MIN_YEARS], run[ENVELOPE], run[STEP_FACTOR], run[WEIGH_BY_YEARS], run[RANKS]
    )


def variogram_settings(run: Run) -> VariogramSettings:
    always, never = (tuple(filter(None, re.split(r"\s*[,;]\s*", run[each]))) for each in (ALWAYS_MASK, NEVER_MASK))
    return VariogramSettings(run[VARIOGRAM_FIT], run[LAGS], run[MASK_THRESHOLD], run[MASK_SHARE], always, never)


def build_settings(run: Run) -> BuildSettings:
    simulation = SimulationSettings(run[REALISATIONS], run[SEED], run[KRIGING], run[CONDITIONING], run[NEIGHBOURS])
    return BuildSettings(
        run[CELL_SIZE], rank_settings(run), variogram_settings(run), simulation, run[CREDIT], run[THREADS]
    )


def fit_settings(run: Run) -> FitSettings:
    return FitSettings(run[FIT_METHOD], run[STEADY])


def stations_of(run: Run, boundary: Boundary | None = None) -> Stations:
    """The stations, in the CRS to work in."""
    from ...algorithms.geostat.network import place_stations
    from ...algorithms.geostat.stations import HEADER_NAMES, read_stations
    from .layers import has_geometry, points_of, table_of

    source = run[STATIONS]
    xy = points_of(run, source) if has_geometry(source) else None
    crs = run[STATIONS_CRS] or (run[CRS] if xy is None else crs_text(source.sourceCrs()))
    table = table_of(run, STATIONS, (*HEADER_NAMES, run[STATION_FIELD]))
    return place_stations(
        read_stations(table, run[STATION_FIELD], crs, xy, run.feedback), run[CRS], boundary, run.feedback
    )


def boundary_of(run: Run) -> Boundary | None:
    from ...algorithms.geostat.region import make_boundary
    from .layers import features, to_shapely

    source = run[BOUNDARY]
    if source is None:
        return None
    return make_boundary(
        source.sourceName(),
        (to_shapely(each.geometry()) for each in features(run, source)),
        crs_text(source.sourceCrs()),
    )


def maxima_table_of(run: Run) -> Maxima:
    from ...algorithms.maxima.table import HEADER_NAMES, read_maxima
    from .layers import table_of

    return read_maxima(table_of(run, MAXIMA, HEADER_NAMES), run.feedback)


def variograms_of(run: Run) -> dict[Field, Variogram] | None:
    from ...algorithms.geostat.variogram_table import HEADER_NAMES, read_variograms
    from .layers import table_of

    return None if run[VARIOGRAMS] is None else read_variograms(table_of(run, VARIOGRAMS, HEADER_NAMES))
