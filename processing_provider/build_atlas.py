"""rainatlas:buildatlas"""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from ..algorithms.base.text import tr
from .common import atlas_inputs as inputs
from .common import atlas_settings as choices
from .common import screening_inputs as screening
from .common import series_inputs as series
from .common.algorithm import ATLAS, Algorithm
from .common.atlas_outputs import FREQUENCY_MEANING, OUTPUT, OUTPUT_CELLS, write_atlas_output, write_cells_output
from .common.covariate_inputs import COVARIATES
from .common.parameters import Run, Text

if TYPE_CHECKING:
    from .common.outputs import Outputs

_READ = 0.06  # the share of the progress at which the inputs have been read

SCHEDULER = Text(
    "SCHEDULER",
    tr("Dask scheduler"),
    tr("An address such as tcp://host:8786, to work on a cluster instead of on threads."),
    advanced=True,
)


class BuildAtlas(Algorithm):
    NAME = "buildatlas"
    TITLE = tr("Build atlas")
    GROUP = ATLAS
    HELP = (
        tr(
            "Builds a design-rainfall atlas in one go: maxima, variograms, simulation, and a distribution for every "
            "cell."
        ),
        tr(
            "Give the stations, and either a table of their maxima or a folder of their series. The CRS, the outline "
            "and "
            "the durations are chosen for you if left empty. Records may differ in length, and be peaks or annual "
            "maxima."
        ),
        tr(
            "The data are screened first. Read the log: it says where the stations lie, what was left out as grossly "
            "wrong, and what is doubtful."
        ),
        tr("A run that was cancelled or killed takes up its finished fields when started again."),
        FREQUENCY_MEANING,
    )
    PARAMETERS = (
        inputs.STATIONS,
        inputs.STATION_FIELD,
        *inputs.MAXIMA_OR_SERIES,
        inputs.BOUNDARY,
        inputs.CRS,
        choices.CELL_SIZE,
        series.DURATIONS,
        choices.CREDIT,
        *series.READING,
        *COVARIATES,
        *choices.DAILY,
        choices.METHOD,
        inputs.STATIONS_CRS,
        *choices.RECORDS,
        replace(inputs.VARIOGRAMS, advanced=True),
        *choices.VARIOGRAPHY,
        *choices.SIMULATION,
        *choices.FITTING,
        SCHEDULER,
        OUTPUT,
        OUTPUT_CELLS,
        screening.OUTPUT_LEFT_OUT,
    )
    NEEDS = (inputs.MAXIMA_OR_SERIES,)
    LIBRARIES = ("gstools",)

    def execute(self, run: Run, outputs: Outputs) -> None:
        from ..algorithms.atlas.recipe import build
        from ..algorithms.base.checkpoints import Checkpoints
        from ..algorithms.base.parallel import workers_at

        settings, feedback = choices.build_settings(run), run.feedback
        data = inputs.inputs_of(run, feedback.part(0, _READ))
        built_share = 0.85 if outputs.wanted(OUTPUT_CELLS) else 1
        write = partial(write_atlas_output, outputs)
        with workers_at(run[SCHEDULER], run[choices.THREADS]) as workers, Checkpoints(feedback) as checkpoints:
            built = build(data, settings, workers, checkpoints, feedback.part(_READ, built_share), write)
            write_cells_output(outputs, built.atlas, built.fields, feedback.part(built_share, 1))
            screening.write_left_out(run, outputs, built.findings, built.atlas.provenance.origin)
