"""rainatlas:retention"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..algorithms.base import limits
from ..algorithms.base.text import tr
from .common import design_inputs as inputs
from .common.algorithm import DESIGN, Algorithm
from .common.drainage_inputs import DRAINAGE, constant_or_field, drainage_of, values_of, warn_of, with_areas
from .common.parameters import TABLE, Destination, Number, Run, Switch

if TYPE_CHECKING:
    from .common.outputs import Outputs

OUTFLOW = constant_or_field("OUTFLOW", tr("Permitted outflow (l/s)"), tr("What the tank may let out."), 1e7)
OUTFLOW_PER_HECTARE = Switch(
    "OUTFLOW_PER_HECTARE", tr("The outflow is per hectare"), tr("Of the whole catchment, in l/(s ha).")
)
RISK_FACTOR = Number(
    "RISK_FACTOR",
    tr("Risk factor"),
    tr("1.2 for a low risk of a tank too small, 1.15 for a medium one, 1.1 for a high one."),
    default=1.2,
    limit=limits.RISK_FACTOR,
)
ATTENUATION = Switch(
    "ATTENUATION",
    tr("Count attenuation in the sewers"),
    tr("A long flow time lowers the volume a little."),
    advanced=True,
    default=True,
)
OUTPUT = Destination("OUTPUT", tr("Retention volume"), tr("A row for each catchment."), kind=TABLE)


class Retention(Algorithm):
    NAME = "retention"
    TITLE = tr("Retention volume")
    GROUP = DESIGN
    HELP = (
        tr(
            "The simple method of DWA-A 117: the largest excess of inflow over the permitted outflow, and the "
            "critical duration that gives it."
        ),
        tr("A catchment that cannot be sized gets NULL, and its 'remark' says why."),
    )
    PARAMETERS = (
        inputs.ATLAS,
        inputs.INPUT,
        inputs.FREQUENCY,
        *DRAINAGE,
        *OUTFLOW,
        OUTFLOW_PER_HECTARE,
        RISK_FACTOR,
        inputs.BASIS,
        ATTENUATION,
        *inputs.FACTORS,
        OUTPUT,
    )

    def execute(self, run: Run, outputs: Outputs) -> None:
        from ..algorithms.design.runoff import retention

        atlas = inputs.atlas_of(run)
        places = with_areas(run, inputs.places_of(run, atlas))
        drainage = drainage_of(run, places)
        outflow_l_s = values_of(run, places, *OUTFLOW) * (drainage.area_ha if run[OUTFLOW_PER_HECTARE] else 1)
        sized = retention(
            places.rain(run, atlas), drainage, outflow_l_s, run[inputs.FREQUENCY], run[RISK_FACTOR], run[ATTENUATION]
        )
        warn_of(run, places, sized)
        outputs.write_table(OUTPUT, places.joined(sized.frame), inputs.look_of(atlas, self.TITLE))
