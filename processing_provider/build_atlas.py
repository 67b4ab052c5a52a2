"""rainatlas:buildatlas"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from ..algorithms.base.text import tr
from .common import atlas_inputs as inputs
from .common import atlas_settings as choices
from .common import series_inputs as series
from .common.algorithm import ATLAS, Algorithm
from .common.atlas_outputs import FREQUENCY_MEANING, OUTPUT, OUTPUT_CELLS, write_atlas_outputs
from .common.parameters import Run, Text

if TYPE_CHECKING:
    from .common.outputs import Outputs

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
        tr("Read the log: it names every station and maximum that was left out, and why."),
        tr("A run that was cancelled or killed takes up its finished fields when started again."),
        FREQUENCY_MEANING,
    )
    PARAMETERS = (
        inputs.STATIONS,
        inputs.STATION_FIELD,
        *inputs.MAXIMA_OR_FOLDER,
        inputs.BOUNDARY,
        inputs.CRS,
        choices.CELL_SIZE,
        series.DURATIONS,
        choices.CREDIT,
        *series.READING,
        inputs.COVARIATE,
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
    )
    LIBRARIES = ("gstools",)

    def execute(self, run: Run, outputs: Outputs) -> None:
        from ..algorithms.atlas.build import Sources, build_atlas
        from ..algorithms.base.checkpoints import Checkpoints
        from ..algorithms.base.parallel import workers_at
        from ..algorithms.geostat.variogram import load_gstools
        from ..algorithms.spatial.region import outline

        settings, boundary, variograms = choices.build_settings(run), inputs.boundary_of(run), inputs.variograms_of(run)
        stations = inputs.stations_of(run, boundary)
        # What would stop the run is found before the series are read, which can take minutes.
        load_gstools()
        outline(stations, boundary, settings.cell_size_m)
        reading = 0.5 if run.given(series.FOLDER) else 0
        with workers_at(run[SCHEDULER], run[choices.THREADS]) as workers, Checkpoints(run.feedback) as checkpoints:
            maxima = inputs.maxima_or_folder(run, settings.ranks, run.feedback.part(0, reading), workers)
            sources, feedback = (
                Sources(stations, maxima, boundary, variograms, inputs.covariate_of(run)),
                run.feedback.part(reading, 1),
            )
            atlas, fields = build_atlas(sources, settings, workers, checkpoints, feedback.part(0, 0.85))
            write_atlas_outputs(outputs, atlas, fields, feedback.part(0.85, 1))
