"""rainatlas:infiltration"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from ..algorithms.base import limits
from ..algorithms.base.text import tr
from ..algorithms.design import settings
from ..algorithms.design.settings import Device, InfiltrationSettings
from .common import design_inputs as inputs
from .common import drainage_inputs as drainage
from .common.algorithm import DESIGN, Algorithm
from .common.parameters import TABLE, Choice, Destination, Number, Run

if TYPE_CHECKING:
    from .common.outputs import Outputs

DEVICE = Choice(
    "DEVICE",
    tr("Device"),
    tr("A swale is an open, grassed hollow. A trench is buried, and filled with gravel or crates."),
    options={each: each.label for each in (Device.SWALE, Device.TRENCH)},
)
CONDUCTIVITY = drainage.constant_or_field(
    "CONDUCTIVITY",
    tr("Soil kf [m/s]"),
    tr("The soil's hydraulic conductivity, such as 2e-5 for fine sand."),
    settings.CONDUCTIVITY_M_S,
)
SOIL_FACTOR = Number(
    "SOIL_FACTOR",
    tr("Correction of the conductivity"),
    tr("The share of the measured conductivity that the design counts on."),
    default=InfiltrationSettings.soil_factor,
    limit=settings.SOIL_FACTOR,
)
SWALE_DEPTH = Number(
    "SWALE_DEPTH",
    tr("Swale: greatest depth of water (m)"),
    tr("DWA-A 138-1 allows 0.30 m."),
    default=InfiltrationSettings.swale_depth_m,
    limit=settings.SWALE_DEPTH_M,
)
SWALE_AREA = drainage.constant_or_field(
    "SWALE_AREA",
    tr("Swale: area (m²)"),
    tr("Left empty: the smallest area that keeps to the depth."),
    settings.SWALE_AREA_M2,
)
TRENCH_WIDTH = Number(
    "TRENCH_WIDTH",
    tr("Trench: width (m)"),
    tr("The trench's width."),
    default=InfiltrationSettings.trench_width_m,
    limit=settings.TRENCH_SIDE_M,
)
TRENCH_HEIGHT = Number(
    "TRENCH_HEIGHT",
    tr("Trench: height (m)"),
    tr("The height of the trench's fill."),
    default=InfiltrationSettings.trench_height_m,
    limit=settings.TRENCH_SIDE_M,
)
VOID_SHARE = Number(
    "VOID_SHARE",
    tr("Trench: share of voids"),
    tr("The share of voids: about 0.35 for gravel, 0.95 for plastic crates."),
    default=InfiltrationSettings.void_share,
    limit=settings.VOID_SHARE,
)
OUTFLOW = drainage.constant_or_field(
    "OUTFLOW",
    tr("Throttled outflow (l/s)"),
    tr("A throttled outflow besides what soaks away, if there is one."),
    limits.OUTFLOW_L_S,
)
OUTPUT = Destination("OUTPUT", tr("Infiltration"), tr("A row for each catchment."), kind=TABLE)


class Infiltration(Algorithm):
    NAME = "infiltration"
    TITLE = tr("Infiltration swale or trench")
    GROUP = DESIGN
    HELP = (
        tr(
            "The simple method of DWA-A 138-1: the largest excess of inflow over what soaks away. It gives the volume, "
            "a swale's area and depth or a trench's length, the critical duration and the time to empty."
        ),
        tr("The flow time does not change the volume. If it is given, a critical rain shorter than it is remarked on."),
        tr("A catchment that cannot be sized gets NULL, and its 'remark' says why."),
    )
    PARAMETERS = (
        inputs.ATLAS,
        inputs.INPUT,
        inputs.FREQUENCY,
        *drainage.RUNOFF,
        drainage.AREA_FIELD,
        *CONDUCTIVITY,
        SOIL_FACTOR,
        DEVICE,
        SWALE_DEPTH,
        *SWALE_AREA,
        TRENCH_WIDTH,
        TRENCH_HEIGHT,
        VOID_SHARE,
        drainage.RISK_FACTOR,
        inputs.BASIS,
        *(replace(each, advanced=True) for each in (*OUTFLOW, drainage.OUTFLOW_PER_HECTARE, *drainage.FLOW_TIME)),
        *inputs.FACTORS,
        OUTPUT,
        inputs.OUTPUT_LAYER,
    )
    NEEDS = (drainage.RUNOFF, CONDUCTIVITY)

    def execute(self, run: Run, outputs: Outputs) -> None:
        import numpy as np

        from ..algorithms.design.infiltration import Ground, infiltration

        atlas = inputs.atlas_of(run)
        places = drainage.with_areas(run, inputs.places_of(run, atlas))
        if run[DEVICE] is Device.SWALE:
            device = InfiltrationSettings(Device.SWALE, soil_factor=run[SOIL_FACTOR], swale_depth_m=run[SWALE_DEPTH])
            swale_area_m2 = drainage.values_of(run, places, *SWALE_AREA)
        else:
            device = InfiltrationSettings(
                Device.TRENCH,
                soil_factor=run[SOIL_FACTOR],
                trench_width_m=run[TRENCH_WIDTH],
                trench_height_m=run[TRENCH_HEIGHT],
                void_share=run[VOID_SHARE],
            )
            swale_area_m2 = np.full(len(places.attributes), np.nan)
        ground = Ground(
            conductivity_m_s=drainage.values_of(run, places, *CONDUCTIVITY),
            outflow_l_s=np.nan_to_num(drainage.outflows_of(run, places, *OUTFLOW)),
            swale_area_m2=swale_area_m2,
        )
        sized = infiltration(
            places.rain(run, atlas),
            drainage.drainage_of(run, places),
            ground,
            device,
            run[inputs.FREQUENCY],
            run[drainage.RISK_FACTOR],
        )
        drainage.write_sized(run, outputs, OUTPUT, places, sized, atlas, "volume_m3")
