"""rainatlas:disaggregatedesign"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..algorithms.base import limits
from ..algorithms.base.origin import GENERATED
from ..algorithms.base.text import tr
from ..algorithms.cascades.settings import EnsembleSettings
from .common import generator_inputs as inputs
from .common.algorithm import GENERATORS, Algorithm
from .common.atlas_outputs import FREQUENCY_MEANING
from .common.compat import plain_value
from .common.design_inputs import ATLAS, FREQUENCY, INPUT, Places, atlas_of, places_of
from .common.parameters import TABLE, Destination, FieldName, Number, Run

if TYPE_CHECKING:
    from .common.outputs import Outputs

NAME_FIELD = FieldName(
    "NAME_FIELD", tr("Field of names"), tr("Names the series. Left empty: they are numbered."), parent=INPUT.name
)
DURATION = Number(
    "DURATION",
    tr("Duration (min)"),
    tr("10, 20, 40, 80, 160, 320, 640, 1280 or 1440."),
    default=160,
    limit=limits.DURATION_MIN,
)
REALISATIONS = inputs.realisations(100)
OUTPUT = inputs.OUTPUT_SERIES
OUTPUT_TABLE = Destination(
    "OUTPUT_TABLE", tr("Realisations"), tr("A row for each feature and realisation."), optional=True, kind=TABLE
)
OUTPUT_REPORT = inputs.report(tr("The storms, and their wettest parts beside the atlas."))


class DisaggregateDesign(Algorithm):
    NAME = "disaggregatedesign"
    TITLE = tr("Disaggregate design rain")
    GROUP = GENERATORS
    HELP = (
        tr(
            "Takes each feature's design depth from the atlas, and splits it into many 5-minute storms with a random "
            "cascade. All begin on 2000-01-01 at 00:00. They are synthetic, not for design, and say so."
        ),
        tr("Only the whole depth has the design frequency; a storm's wettest minutes do not."),
        FREQUENCY_MEANING,
    )
    PARAMETERS = (
        ATLAS,
        INPUT,
        NAME_FIELD,
        DURATION,
        FREQUENCY,
        inputs.CASCADE,
        inputs.PRESET,
        REALISATIONS,
        inputs.SEED,
        OUTPUT,
        OUTPUT_TABLE,
        OUTPUT_REPORT,
    )
    LIBRARIES = inputs.LIBRARIES

    def execute(self, run: Run, outputs: Outputs) -> None:
        from ..algorithms.cascades.writer import write_generated
        from ..algorithms.design.cascade_storms import StormEnsemble, require_level
        from ..algorithms.reports.cascade_storms import storm_report
        from ..algorithms.reports.ensemble import swmm_advice
        from .common.styles import Look

        atlas = atlas_of(run)
        duration = require_level(run[DURATION])
        frequency = run[FREQUENCY]
        atlas.require([duration], [frequency])
        cascade = inputs.cascade_of(run)
        ensemble = EnsembleSettings(realisations=run[REALISATIONS], seed=run[inputs.SEED])
        places = places_of(run, atlas)
        depth_mm = places.rain(run, atlas).design_mm([duration], frequency).ravel()
        storms = StormEnsemble(cascade, ensemble, duration, frequency, _names(run, places), depth_mm)
        path = outputs.draft(OUTPUT)
        write_generated(
            path,
            storms.series(run.feedback.part(0.4, 0.8)),
            cascade,
            ensemble.seed,
            atlas.provenance.origin,
            run.feedback,
        )
        advice = swmm_advice(path, next(storms.series()).station, run.feedback)
        if outputs.wanted(OUTPUT_TABLE):
            look = Look(OUTPUT_TABLE.label, GENERATED.join(atlas.provenance.origin), None, FREQUENCY_MEANING)
            outputs.write_table(OUTPUT_TABLE, places.joined(storms.frame(run.feedback.part(0.8, 0.9))), look)
        if outputs.wanted(OUTPUT_REPORT):
            report = storm_report(storms, atlas, places.catchments, advice, run.feedback.part(0.9, 1))
            report.write(outputs.draft(OUTPUT_REPORT))


def _names(run: Run, places: Places) -> list[str]:
    from ..algorithms.tables.values import to_text

    field = run[NAME_FIELD]
    column = places.fields.lookupField(field)
    if field and column < 0:
        raise NAME_FIELD.refusal(tr("the layer has no field '{field}'.", field=field))
    return [
        (to_text(plain_value(values[column])) if field else "") or f"feature{row}"
        for row, values in enumerate(places.attributes, start=1)
    ]
