"""rainatlas:simulate"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from ..algorithms.base import limits
from ..algorithms.base.text import tr
from .common import atlas_inputs as inputs
from .common import atlas_settings as choices
from .common import screening_inputs as screening
from .common.algorithm import STEPS, Algorithm
from .common.covariate_inputs import COVARIATES
from .common.parameters import RASTER, Destination, Numbers, Run, Whole
from .common.series_inputs import DURATIONS

if TYPE_CHECKING:
    from pathlib import Path

    from .common.outputs import Outputs
    from .common.styles import Style

KEEP_RANKS = Numbers(
    "KEEP_RANKS", tr("Ranks of the single realisations"), tr("A list such as 1,15,30."), advanced=True, default=(1,)
)
KEEP_COUNT = Whole(
    "KEEP_COUNT",
    tr("Single realisations of each field"),
    tr("How many to write."),
    advanced=True,
    default=4,
    limit=limits.KEPT_REALISATIONS,
)
OUTPUT = Destination(
    "OUTPUT", tr("Simulated fields"), tr("Bands of the mean, Q1 and Q3 for each duration and rank."), kind=RASTER
)
OUTPUT_REALISATIONS = Destination(
    "OUTPUT_REALISATIONS",
    tr("Single realisations"),
    tr("A band for each duration, chosen rank and realisation."),
    optional=True,
    kind=RASTER,
    usual=False,
)


class Simulate(Algorithm):
    NAME = "simulate"
    TITLE = tr("Simulate fields")
    GROUP = STEPS
    HELP = (
        tr(
            "Spreads the stations' depth of each duration and rank over a grid, by direct sequential simulation in "
            "millimetres."
        ),
        tr(
            "The output holds the mean and the quartiles Q1 and Q3 of the realisations, and is the input of 'Fit "
            "cells'. "
            "Q1 to Q3 is the middle half of what a gauge there might have recorded, not a confidence interval."
        ),
    )
    PARAMETERS = (
        inputs.STATIONS,
        inputs.STATION_FIELD,
        inputs.MAXIMA,
        inputs.VARIOGRAMS,
        inputs.BOUNDARY,
        inputs.CRS,
        choices.CELL_SIZE,
        DURATIONS,
        choices.CREDIT,
        *COVARIATES,
        *choices.DAILY,
        choices.METHOD,
        inputs.STATIONS_CRS,
        screening.REJECTED,
        *choices.RECORDS,
        *choices.VARIOGRAPHY,
        *choices.SIMULATION,
        choices.STEADY,
        KEEP_RANKS,
        KEEP_COUNT,
        OUTPUT,
        OUTPUT_REALISATIONS,
        screening.OUTPUT_LEFT_OUT,
    )
    LIBRARIES = ("gstools",)

    def execute(self, run: Run, outputs: Outputs) -> None:
        from ..algorithms.atlas.build import prepare_simulation, simulate_fields
        from ..algorithms.atlas.fields_file import kept_fields, write_fields, write_realisations
        from ..algorithms.atlas.recipe import prepare
        from ..algorithms.base.checkpoints import Checkpoints
        from ..algorithms.base.parallel import Workers
        from .common.styles import Look

        settings = choices.build_settings(run)
        workers = Workers(run[choices.THREADS])
        prepared = prepare(inputs.inputs_of(run), settings, workers, run.feedback.part(0, 0))
        planned = prepare_simulation(prepared.sources, settings, workers, run.feedback.part(0, 0.25))
        simulation = planned.simulation
        kept = (
            kept_fields(simulation, KEEP_RANKS.whole(run), run[KEEP_COUNT])
            if outputs.wanted(OUTPUT_REALISATIONS)
            else []
        )
        feedback = run.feedback.part(0.25, 0.6 if kept else 1)
        with Checkpoints(run.feedback) as checkpoints:
            fields = simulate_fields(planned, settings, checkpoints, feedback.part(0, 0.9))
            fields = replace(fields, provenance=prepared.recorded_in(fields.provenance))
            write_fields(outputs.draft(OUTPUT), fields, feedback.part(0.9, 1))
        origin, duration = fields.provenance.origin, simulation.network.depths.durations_min[0]
        title = tr("Simulated fields: mean, {duration} min, rank 1", duration=duration)
        outputs.raster_written(OUTPUT, Look(title, origin, _first_band(outputs.draft(OUTPUT))))
        screening.write_left_out(run, outputs, prepared.findings, origin)
        if kept:
            path = outputs.draft(OUTPUT_REALISATIONS)
            write_realisations(path, simulation, fields.provenance, kept, run[KEEP_COUNT], run.feedback.part(0.6, 1))
            title = tr("Realisations: the first, {duration} min, rank {rank}", duration=duration, rank=kept[0][1])
            outputs.raster_written(OUTPUT_REALISATIONS, Look(title, origin, _first_band(path)))


def _first_band(path: Path) -> Style:
    from ..algorithms.spatial.raster import open_raster
    from .common.styles import raster_classes

    with open_raster(path) as raster:
        return raster_classes(raster.read(0), "mm")
