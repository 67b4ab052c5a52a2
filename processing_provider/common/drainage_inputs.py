"""What is known of each catchment, from its fields or from constants."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from ...algorithms.base.errors import InputError
from ...algorithms.base.text import listing, tr
from .design_inputs import INPUT, Places
from .parameters import FieldName, Number, Run

if TYPE_CHECKING:
    import numpy as np

    from ...algorithms.design.runoff import Drainage, Sized


def constant_or_field(name: str, label: str, help: str, most: float) -> tuple[Number, FieldName]:
    return (
        Number(name, label, help, optional=True, most=most),
        FieldName(
            f"{name}_FIELD",
            tr("{label}: field", label=label),
            tr("Where it is empty, the constant is taken."),
            parent=INPUT.name,
        ),
    )


RUNOFF = constant_or_field("RUNOFF", tr("Runoff coefficient"), tr("The share of the rain that runs off, up to 1."), 1)
FLOW_TIME = constant_or_field(
    "FLOW_TIME", tr("Flow time (min)"), tr("From the catchment's far end to its outlet."), 100_000
)
AREA_FIELD = FieldName(
    "AREA_FIELD", tr("Area field (ha)"), tr("Left empty: the polygon's own area."), parent=INPUT.name
)
DRAINAGE = (*RUNOFF, *FLOW_TIME, AREA_FIELD)


def values_of(run: Run, places: Places, constant: Number, field: FieldName) -> np.ndarray:
    import numpy as np

    if not run.given(constant) and not run[field]:
        raise InputError(
            tr(
                "Give '{label}' as a number ({constant}) or as a field ({field}).",
                label=constant.label,
                constant=constant.name,
                field=field.name,
            )
        )
    values = places.numbers(run, field) if run[field] else np.full(len(places.attributes), np.nan)
    return np.where(np.isnan(values), run[constant], values) if run.given(constant) else values


def with_areas(run: Run, places: Places) -> Places:
    """The places with the areas of the area field, where it has any. Areal reduction then uses them too."""
    import numpy as np

    if not run[AREA_FIELD]:
        return places
    given = places.numbers(run, AREA_FIELD)
    return replace(
        places,
        catchments=replace(places.catchments, area_ha=np.where(np.isnan(given), places.catchments.area_ha, given)),
    )


def drainage_of(run: Run, places: Places) -> Drainage:
    from ...algorithms.design.runoff import Drainage

    return Drainage(places.catchments.area_ha, values_of(run, places, *RUNOFF), values_of(run, places, *FLOW_TIME))


def warn_of(run: Run, places: Places, sized: Sized) -> None:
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
