"""The names and decimals with which a loaded layer shows the plugin's fields. Names and values stay as stored."""

from __future__ import annotations

import re
from typing import Any

from qgis.core import QgsEditorWidgetSetup

from ...algorithms.base.text import tr, with_decimal_mark
from .compat import kind_of

_OF_ONE_RAIN = re.compile(r"(depth_mm|intensity_l_s_ha)_([\d.]+)min_c([\d.]+)")
_ANY_NUMBER = 1e15
_OTHER_DECIMALS = 3


def _known() -> dict[str, tuple[str, int | None]]:
    """List each field's alias and decimals. None shows a number as stored."""
    return {
        "place": (tr("Place"), None),
        "station": (tr("Station"), None),
        "duration_min": (tr("Duration t [min]"), None),
        "frequency_years": (tr("Frequency C [years]"), 2),
        "depth_mm": (tr("Depth h [mm]"), 2),
        "lower_mm": (tr("Lower bound of h [mm]"), 1),
        "upper_mm": (tr("Upper bound of h [mm]"), 1),
        "q1_mm": (tr("Lower quartile of h [mm]"), 1),
        "q3_mm": (tr("Upper quartile of h [mm]"), 1),
        "intensity_l_s_ha": (tr("Intensity q [l/(s·ha)]"), 1),
        "intensity_mm_h": (tr("Intensity [mm/h]"), 1),
        "areal_factor": (tr("Areal reduction factor"), 3),
        "climate_factor": (tr("Climate factor"), 3),
        "covered_share": (tr("Share inside the atlas"), 2),
        "minute": (tr("Start of the step [min]"), None),
        "shape": (tr("Shape of the storm"), None),
        "basis": (tr("Design value"), None),
        "area_ha": (tr("Area [ha]"), 4),
        "runoff_coefficient": (tr("Runoff coefficient"), 2),
        "peak_runoff_coefficient": (tr("Peak runoff coefficient"), 2),
        "flow_time_min": (tr("Flow time [min]"), None),
        "peak_flow_l_s": (tr("Peak flow Q [l/s]"), 1),
        "outflow_l_s": (tr("Outflow [l/s]"), 2),
        "risk_factor": (tr("Safety factor"), 2),
        "attenuation_factor": (tr("Attenuation factor fA"), 3),
        "critical_duration_min": (tr("Critical duration [min]"), 0),
        "volume_m3": (tr("Volume V [m³]"), 1),
        "emptying_h": (tr("Time to empty [h]"), 1),
        "device": (tr("Device"), None),
        "conductivity_m_s": (tr("Soil kf [m/s]"), None),
        "soil_factor": (tr("Correction of the conductivity"), 2),
        "infiltration_area_m2": (tr("Area of infiltration [m²]"), 1),
        "infiltration_l_s": (tr("Flow into the ground [l/s]"), 2),
        "water_depth_m": (tr("Depth of water [m]"), 2),
        "trench_width_m": (tr("Width [m]"), 2),
        "trench_height_m": (tr("Height [m]"), 2),
        "trench_length_m": (tr("Trench's length [m]"), 1),
        "void_share": (tr("Share of voids"), 2),
        "lower_years": (tr("Lower bound of C [years]"), 1),
        "upper_years": (tr("Upper bound of C [years]"), 1),
        "remark": (tr("Remarks on the calculation"), None),
        "note": (tr("Note on the data"), None),
    }


def alias_of(name: str) -> tuple[str, int | None]:
    """Give a field's alias and decimals. Of an unknown field only the unit that ends its name is known."""
    rain = _OF_ONE_RAIN.fullmatch(name)
    if rain:
        alias, _ = _known()[rain[1]]
        return f"{alias}, {with_decimal_mark(rain[2])} min, C = {with_decimal_mark(rain[3])}", 1
    has_unit = name.endswith(("_mm", "_percent", "_km", "_years"))
    return _known().get(name, ("", _OTHER_DECIMALS if has_unit else None))


def dress_fields(layer: Any) -> None:
    for index, field in enumerate(layer.fields()):
        alias, decimals = alias_of(field.name())
        if alias:
            layer.setFieldAlias(index, alias)
        if decimals is not None and kind_of(field) is float:
            look = {"Precision": decimals, "Min": -_ANY_NUMBER, "Max": _ANY_NUMBER, "Step": 1.0, "AllowNull": True}
            layer.setEditorWidgetSetup(index, QgsEditorWidgetSetup("Range", {**look, "Style": "SpinBox"}))
