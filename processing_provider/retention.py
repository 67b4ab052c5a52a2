"""rainatlas:retention"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..algorithms.base import limits
from ..algorithms.base.text import tr
from .common import design_inputs as inputs
from .common import drainage_inputs as drainage
from .common.algorithm import DESIGN, Algorithm
from .common.parameters import TABLE, Destination, Run, Switch

if TYPE_CHECKING:
    from .common.outputs import Outputs

OUTFLOW = drainage.constant_or_field(
    "OUTFLOW", tr("Permitted outflow (l/s)"), tr("What the tank may let out."), limits.OUTFLOW_L_S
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
        *drainage.DRAINAGE,
        *OUTFLOW,
        drainage.OUTFLOW_PER_HECTARE,
        drainage.RISK_FACTOR,
        inputs.BASIS,
        ATTENUATION,
        *inputs.FACTORS,
        OUTPUT,
        inputs.OUTPUT_LAYER,
    )
    NEEDS = (drainage.RUNOFF, drainage.FLOW_TIME, OUTFLOW)

    def execute(self, run: Run, outputs: Outputs) -> None:
        from ..algorithms.design.runoff import retention

        atlas = inputs.atlas_of(run)
        places = drainage.with_areas(run, inputs.places_of(run, atlas))
        sized = retention(
            places.rain(run, atlas),
            drainage.drainage_of(run, places),
            drainage.outflows_of(run, places, *OUTFLOW),
            run[inputs.FREQUENCY],
            run[drainage.RISK_FACTOR],
            run[ATTENUATION],
        )
        drainage.write_sized(run, outputs, OUTPUT, places, sized, atlas, "volume_m3")
