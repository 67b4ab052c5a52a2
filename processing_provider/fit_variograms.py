"""rainatlas:fitvariograms"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..algorithms.base.text import tr
from .common import atlas_inputs as inputs
from .common import atlas_settings as choices
from .common import screening_inputs as screening
from .common.algorithm import STEPS, Algorithm
from .common.covariate_inputs import COVARIATES
from .common.parameters import FILE, TABLE, Destination, Run
from .common.series_inputs import DURATIONS

if TYPE_CHECKING:
    from .common.outputs import Outputs

OUTPUT = Destination(
    "OUTPUT",
    tr("Variograms"),
    tr("A row for each duration and rank. Edit it, and give it to 'Simulate fields'."),
    kind=TABLE,
)
OUTPUT_MASKED = Destination(
    "OUTPUT_MASKED",
    tr("Masked stations"),
    tr("A point for each masked depth, with the reason."),
    optional=True,
    kind=TABLE,
)
OUTPUT_REPORT = Destination(
    "OUTPUT_REPORT",
    tr("Charts"),
    tr("Every variogram, before and after masking."),
    optional=True,
    kind=FILE,
    file_filter="HTML (*.html *.htm)",
)


class FitVariograms(Algorithm):
    NAME = "fitvariograms"
    TITLE = tr("Fit variograms")
    GROUP = STEPS
    HELP = (
        tr(
            "Brings the stations to common ranks, and fits a variogram for each duration and rank: a nugget and up "
            "to two structures."
        ),
        tr(
            "Stations that stand out from all others, or from their neighbours, are masked for the fit. "
            "They still condition the simulation."
        ),
        tr("Models are spherical, exponential or gaussian. Ranges are practical ranges in metres; sills are in mm²."),
    )
    PARAMETERS = (
        inputs.STATIONS,
        inputs.STATION_FIELD,
        inputs.MAXIMA,
        DURATIONS,
        inputs.CRS,
        *COVARIATES,
        *choices.DAILY,
        choices.METHOD,
        inputs.STATIONS_CRS,
        screening.REJECTED,
        *choices.RECORDS,
        *choices.VARIOGRAPHY,
        OUTPUT,
        OUTPUT_MASKED,
        OUTPUT_REPORT,
    )
    LIBRARIES = ("gstools", "matplotlib.figure", "matplotlib.backends.backend_agg")

    def execute(self, run: Run, outputs: Outputs) -> None:
        from ..algorithms.atlas.recipe import prepare
        from ..algorithms.geostat.variography.fit import fit_variograms
        from ..algorithms.geostat.variography.table import masked_frame, variogram_frame
        from ..algorithms.reports.variograms import variogram_report
        from .common.styles import Look, markers
        from .common.table_files import placed_rows, table_rows

        whole = choices.build_settings(run)
        sources = prepare(inputs.inputs_of(run), whole, feedback=run.feedback.part(0, 0)).sources
        network, settings = sources.network(whole, run.feedback), whole.variograms
        fitted = fit_variograms(network, settings, run.feedback.part(0, 0.2))
        if outputs.wanted(OUTPUT_REPORT):
            variogram_report(network, fitted, settings.lags, run.feedback.part(0.2, 1)).write(
                outputs.draft(OUTPUT_REPORT)
            )
        origin = network.depths.origin
        frame = variogram_frame({field: each.variogram for field, each in fitted.items()}, origin)
        outputs.write_table(OUTPUT, table_rows(frame), Look(tr("Variograms"), origin))
        if outputs.wanted(OUTPUT_MASKED):
            rows = placed_rows([masked_frame(network, fitted)], network.stations.crs)
            outputs.write_table(OUTPUT_MASKED, rows, Look(tr("Masked stations"), origin, markers("#d9700a")))
