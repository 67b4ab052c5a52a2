"""rainatlas:radarmaxima"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from ..algorithms.base import limits
from ..algorithms.base.text import tr
from .common import atlas_inputs as inputs
from .common import check_outputs as checks
from .common import radar_inputs as radar
from .common import series_inputs as series
from .common.algorithm import GAUGES, Algorithm
from .common.parameters import TABLE, Destination, Number, Run

if TYPE_CHECKING:
    from .common.outputs import Outputs

SPACING = Number(
    "SPACING",
    tr("Spacing (m)"),
    tr("Of the points laid over the rasters if no stations are given."),
    default=25_000,
    limit=limits.RADAR_SPACING_M,
)
OUTPUT = Destination("OUTPUT", tr("Radar maxima"), tr("A row for each station, duration and rank or year."), kind=TABLE)
OUTPUT_STATIONS = Destination(
    "OUTPUT_STATIONS", tr("Radar points"), tr("Where the maxima were taken."), optional=True, kind=TABLE
)


class RadarMaxima(Algorithm):
    NAME = "radarmaxima"
    TITLE = tr("Extract maxima from radar")
    GROUP = GAUGES
    HELP = (
        tr("Samples rasters of rain at the stations, or on a lattice of points, and searches those series for maxima."),
        tr(
            "Give the maxima and the points to 'Fit variograms', lowering its shortest record if the archive is short. "
            "Radar shows how rain varies in space; its depths are not a gauge's."
        ),
        tr("A time without a raster is a gap, so keep the dry rasters in the folder too."),
    )
    PARAMETERS = (
        radar.RASTERS,
        checks.STATIONS,
        inputs.STATION_FIELD,
        SPACING,
        series.DURATIONS,
        series.SAMPLING,
        series.COUNT,
        *radar.RADAR,
        inputs.STATIONS_CRS,
        series.DRY_GAP,
        series.MIN_YEAR_SHARE,
        series.STAMP,
        series.STEP,
        series.TIME_ZONE,
        series.REJECTED,
        OUTPUT,
        OUTPUT_STATIONS,
    )
    NEEDS = ((radar.RASTERS,),)

    def execute(self, run: Run, outputs: Outputs) -> None:
        import pandas as pd

        from ..algorithms.maxima.extract import extract_maxima
        from ..algorithms.maxima.table import maxima_frame
        from ..algorithms.series.reading.radar import radar_series
        from ..algorithms.series.reading.radar_sampling import lattice
        from .common.styles import Look, markers
        from .common.table_files import placed_rows, table_rows

        paths, search = run[radar.RASTERS], series.search_settings(run)
        stations = checks.optional_stations(run) or lattice(paths[0], run[SPACING])
        sampled = radar_series(
            paths, stations, radar.radar_settings(run), radar.radar_reading(run), run.feedback.part(0, 0.95)
        )
        maxima = extract_maxima(sampled, search, run.feedback)
        look = Look(tr("Radar maxima"), maxima.origin)
        outputs.write_table(OUTPUT, table_rows(maxima_frame(maxima)), look)
        if outputs.wanted(OUTPUT_STATIONS):
            points = pd.DataFrame({"station": stations.ids, "x": stations.xy[:, 0], "y": stations.xy[:, 1]})
            rows = placed_rows([points[points["station"].isin(maxima.station)]], stations.crs)
            outputs.write_table(
                OUTPUT_STATIONS, rows, replace(look, title=tr("Radar points"), style=markers("#1f5fa8"))
            )
