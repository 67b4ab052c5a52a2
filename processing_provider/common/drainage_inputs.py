"""What is known of each catchment, from its fields or from constants."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from ...algorithms.base import limits
from ...algorithms.base.text import listing, tr
from .design_inputs import INPUT, Places, look_of
from .parameters import Destination, FieldName, Number, Run, Switch

if TYPE_CHECKING:
    import numpy as np

    from ...algorithms.atlas.model import Atlas
    from ...algorithms.design.sizing import Drainage, Sized
    from .outputs import Outputs


def constant_or_field(name: str, label: str, help: str, limit: limits.Limit) -> tuple[Number, FieldName]:
    return (
        Number(name, label, help, optional=True, limit=limit),
        FieldName(
            f"{name}_FIELD",
            tr("{label}: field", label=label),
            tr("Where it is empty, the constant is taken."),
            parent=INPUT.name,
        ),
    )


RUNOFF = constant_or_field(
    "RUNOFF", tr("Runoff coefficient"), tr("The share of the rain that runs off, up to 1."), limits.RUNOFF
)
FLOW_TIME = constant_or_field(
    "FLOW_TIME", tr("Flow time (min)"), tr("From the catchment's far end to its outlet."), limits.FLOW_TIME_MIN
)
AREA_FIELD = FieldName(
    "AREA_FIELD", tr("Area field (ha)"), tr("Left empty: the polygon's own area."), parent=INPUT.name
)
DRAINAGE = (*RUNOFF, *FLOW_TIME, AREA_FIELD)
OUTFLOW_PER_HECTARE = Switch(
    "OUTFLOW_PER_HECTARE", tr("The outflow is per hectare"), tr("Of the whole catchment, in l/(s ha).")
)
RISK_FACTOR = Number(
    "RISK_FACTOR",
    tr("Safety factor"),
    tr("1.2 for a low risk of a tank too small, 1.15 for a medium one, 1.1 for a high one."),
    default=1.2,
    limit=limits.RISK_FACTOR,
)


def values_of(run: Run, places: Places, constant: Number, field: FieldName) -> np.ndarray:
    """Give each catchment its field's value, or else the constant, or else NaN."""
    import numpy as np

    values = places.numbers(run, field) if run[field] else np.full(len(places.attributes), np.nan)
    if not np.isnan(values).any():
        run.no_effect(constant, tr("every catchment has a value in the field '{field}'.", field=run[field]))
    return np.where(np.isnan(values), run[constant], values) if run.given(constant) else values


def outflows_of(run: Run, places: Places, constant: Number, field: FieldName) -> np.ndarray:
    """Give each catchment's outflow in l/s."""
    return values_of(run, places, constant, field) * (places.catchments.area_ha if run[OUTFLOW_PER_HECTARE] else 1)


def with_areas(run: Run, places: Places) -> Places:
    """Give the places the areas of the area field, where it has any. Areal reduction then uses them too."""
    import numpy as np

    if not run[AREA_FIELD]:
        return places
    given = places.numbers(run, AREA_FIELD)
    return replace(
        places,
        catchments=replace(places.catchments, area_ha=np.where(np.isnan(given), places.catchments.area_ha, given)),
    )


def drainage_of(run: Run, places: Places) -> Drainage:
    from ...algorithms.design.sizing import Drainage

    return Drainage(places.catchments.area_ha, values_of(run, places, *RUNOFF), values_of(run, places, *FLOW_TIME))


def write_sized(
    run: Run, outputs: Outputs, table: Destination, places: Places, sized: Sized, atlas: Atlas, shown: str
) -> None:
    """Write the table and the layer, which is coloured by the column `shown`, and warn of faults and cautions."""
    outputs.write_table(table, places.joined(sized.frame), look_of(atlas, table.label))
    places.write_layer(outputs, sized.frame, atlas, table.label, shown)
    for reason, where in sized.faults.items():
        if where.any():
            run.feedback.warn(
                tr(
                    "Left NULL, because {reason}: {places}.",
                    reason=reason,
                    places=listing(places.named(where.nonzero()[0])),
                )
            )
    for reason, where in sized.cautions.items():
        if where.any():
            run.feedback.warn(
                tr("Note that {reason}: {places}.", reason=reason, places=listing(places.named(where.nonzero()[0])))
            )
