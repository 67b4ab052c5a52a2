"""rainatlas:covariates"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from ..algorithms.base.text import tr
from .common import atlas_inputs as inputs
from .common import atlas_settings as choices
from .common import covariate_inputs
from .common import screening_inputs as screening
from .common.algorithm import STEPS, Algorithm
from .common.parameters import TABLE, Destination, FieldName, Run
from .common.series_inputs import DURATIONS

if TYPE_CHECKING:
    from .common.outputs import Outputs

ELEVATION_FIELD = FieldName(
    "ELEVATION_FIELD",
    tr("Elevation field"),
    tr("Left empty: 'elevation_m', if there is one."),
    parent=inputs.STATIONS.name,
)
TOTAL_FIELD = FieldName(
    "TOTAL_FIELD",
    tr("Yearly total field"),
    tr("Left empty: 'yearly_total_mm', if there is one."),
    parent=inputs.STATIONS.name,
)
COVARIATE = replace(covariate_inputs.COVARIATE, help=tr("Its mean over 5 km around each station is correlated too."))
OUTPUT = Destination(
    "OUTPUT",
    tr("Correlations"),
    tr("A row for each covariate, duration and rank; a NULL rank is the mean of the ranks."),
    kind=TABLE,
)


class Covariates(Algorithm):
    NAME = "covariates"
    TITLE = tr("Correlate with covariates")
    GROUP = STEPS
    HELP = (
        tr(
            "Gives Spearman's rank correlation of the stations' maxima with elevation, yearly total, position and a "
            "raster."
        ),
        tr(
            "Where it is strong, give 'Build atlas' that raster as its covariate. The p-values take the stations as "
            "independent, so they are too small for near ones."
        ),
    )
    PARAMETERS = (
        inputs.STATIONS,
        inputs.STATION_FIELD,
        inputs.MAXIMA,
        ELEVATION_FIELD,
        TOTAL_FIELD,
        COVARIATE,
        DURATIONS,
        inputs.CRS,
        inputs.STATIONS_CRS,
        choices.MIN_YEARS,
        screening.ENVELOPE,
        screening.KEEP_ALL,
        screening.REJECTED,
        OUTPUT,
    )
    LIBRARIES = ("scipy.stats",)

    def execute(self, run: Run, outputs: Outputs) -> None:
        from ..algorithms.atlas.recipe import prepare
        from ..algorithms.geostat.covariates import spearman_frame
        from ..algorithms.spatial.stations import station_values
        from .common.styles import Look
        from .common.table_files import table_rows
        from .common.table_inputs import station_table

        settings = choices.build_settings(run)
        sources = prepare(inputs.inputs_of(run), settings, feedback=run.feedback.part(0, 0)).sources
        network = replace(sources, covariates=()).network(settings, run.feedback)
        stations = network.stations
        table = station_table(run, inputs.STATIONS, run[inputs.STATION_FIELD])
        covariates = {}
        for name, parameter in (("elevation_m", ELEVATION_FIELD), ("yearly_total_mm", TOTAL_FIELD)):
            column = table.require(run[parameter]) if run[parameter] else table.find(name)
            if column:
                covariates[name] = station_values(table, run[inputs.STATION_FIELD], column, stations.ids)
        covariates.update(x=stations.xy[:, 0], y=stations.xy[:, 1])
        for raster in sources.covariates:
            covariates["raster"] = raster(stations.xy, stations.crs)
        frame = spearman_frame(network, covariates, run.feedback)
        outputs.write_table(OUTPUT, table_rows(frame), Look(tr("Correlations"), network.depths.origin))
