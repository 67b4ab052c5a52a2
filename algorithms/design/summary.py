"""Several places' sheets together: their storms, and a row of results for each."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from .catchments import locate
from .rain import Rain, design_rain
from .settings import StormSettings
from .sheet import Sheet
from .storms import Storms, design_storms, fitting_step

# The columns of a sizing that go into the summary, and their names there.
_FLOW = {"runoff_coefficient": "peak_runoff_coefficient", "flow_time_min": "", "peak_flow_l_s": ""}
_STORAGE = (
    "runoff_coefficient",
    "outflow_l_s",
    "conductivity_m_s",
    "volume_m3",
    "critical_duration_min",
    "emptying_h",
    "infiltration_area_m2",
    "water_depth_m",
    "trench_length_m",
)


def joint_rain(sheets: Sequence[Sheet]) -> Rain:
    """Give the rain of all the places, which share an atlas and a request, each with the area that it is sized on."""
    catchments = locate(sheets[0].atlas, [sheet.geometry for sheet in sheets])
    catchments.area_ha[:] = [sheet.area_ha for sheet in sheets]
    return replace(sheets[0].rain, catchments=catchments)


def storm_set(
    rain: Rain, durations_min: Sequence[int], frequencies_years: Sequence[float], settings: StormSettings
) -> list[Storms]:
    """Make the storms of every frequency and duration. A step that does not divide a duration is shortened for it."""
    return [
        design_storms(rain, duration, frequency, replace(settings, step_min=fitting_step(duration, settings.step_min)))
        for frequency in frequencies_years
        for duration in durations_min
    ]


def summary_frame(sheets: Sequence[Sheet]) -> pd.DataFrame:
    """Tabulate each place's sizings, as far as they are complete, and its design rain."""
    rows = []
    for sheet in sheets:
        request, flow, storage = sheet.request, sheet.flow.values, sheet.storage.values
        rain = design_rain(sheet.rain, [request.duration_min], [request.frequency_years]).iloc[0].to_dict()
        remarks = [*sheet.warnings, *sheet.flow.cautions, *sheet.storage.faults, *sheet.storage.cautions]
        row = {"place": sheet.name or sheet.position, "area_ha": sheet.area_ha or float("nan")}
        row.update({renamed or name: flow[name] for name, renamed in _FLOW.items() if flow})
        if storage:
            row["device"] = sheet.inputs.device.value
            row.update({name: storage[name] for name in _STORAGE if name in storage})
        rows.append(
            {**row, "basis": sheet.rain.basis_name, **rain, "remark": "; ".join(dict.fromkeys(remarks)) or None}
        )
    return pd.DataFrame(rows)
