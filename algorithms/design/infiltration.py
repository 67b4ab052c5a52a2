"""Infiltration swales and trenches, by the simple method of DWA-A 138-1:2024.

Both store V = max over D of (h(D) (Ac + Ar) - (k As + Q) D) fZ. Here h is the depth of rain, Ac the reduced area of the
catchment, Ar the device's own area that is open to the rain, As the area through which water soaks away at the design
rate k, and Q a throttled outflow. In this module all of them are in metres and seconds.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..base.text import tr
from .rain import Rain
from .settings import CONDUCTIVITY_M_S, Device, InfiltrationSettings
from .sizing import (
    Curve,
    Drainage,
    Sized,
    any_reason,
    critical_rain,
    searched_durations,
    simple_method_cautions,
    tabulate,
)

SUITABLE_M_S = (1e-6, 1e-3)  # the soils that DWA-A 138-1 holds fit for infiltration


@dataclass(frozen=True)
class Ground:
    """An array of one value for each catchment."""

    conductivity_m_s: np.ndarray
    outflow_l_s: np.ndarray  # throttled, besides what soaks away; 0 for none
    swale_area_m2: np.ndarray  # NaN asks for the smallest swale that keeps to the depth


def infiltration(
    rain: Rain,
    drainage: Drainage,
    ground: Ground,
    settings: InfiltrationSettings,
    frequency_years: float,
    risk_factor: float,
) -> Sized:
    """Size a swale's area, depth and volume, or a trench's length and volume, for each catchment."""
    conductivity, is_swale = ground.conductivity_m_s, settings.device is Device.SWALE
    least, most = CONDUCTIVITY_M_S.least, CONDUCTIVITY_M_S.most
    faults = {
        **drainage.faults(needs_flow_time=False),
        tr("the soil's conductivity must be from {least:g} to {most:g} m/s", least=least, most=most): ~(
            (conductivity >= least) & (conductivity <= most)
        ),
        tr("the throttled outflow must not be negative"): ~(ground.outflow_l_s >= 0),
        tr("the swale's area must be above 0"): is_swale & (ground.swale_area_m2 <= 0),
    }
    # Columns are catchments' values and rows are durations', so that they broadcast to (catchment, duration).
    durations = searched_durations(rain)
    seconds = 60 * durations
    rain_m = rain.design_mm(durations.tolist(), frequency_years) / 1000
    reduced_m2 = np.where(any_reason(faults), np.nan, 10_000 * drainage.impervious_ha)[:, None]
    rate_m_s = settings.soil_factor * conductivity[:, None]
    throttled_m3_s = ground.outflow_l_s[:, None] / 1000
    inflow_m3 = rain_m * reduced_m2 - throttled_m3_s * seconds
    if is_swale:
        room_m = settings.swale_depth_m / risk_factor + rate_m_s * seconds - rain_m
        needed_m2 = np.maximum((inflow_m3 / np.where(room_m > 0, room_m, np.nan)).max(axis=1), 0)
        soaking_m2 = np.where(np.isnan(ground.swale_area_m2), needed_m2, ground.swale_area_m2)
        faults[tr("the rain that falls on the swale itself would fill it; allow a greater depth")] = np.isnan(
            soaking_m2
        ) & ~any_reason(faults)
        open_m2 = soaking_m2
    else:
        width, height = settings.trench_width_m, settings.trench_height_m
        per_metre_m2 = width * height * settings.void_share / risk_factor + (width + height) * rate_m_s * seconds
        length_m = np.maximum(((inflow_m3 - width * height * rate_m_s * seconds) / per_metre_m2).max(axis=1), 0)
        soaking_m2 = width * length_m + height * (length_m + width)  # the floor, and the walls to half their height
        open_m2 = np.zeros_like(length_m)
    balance_m3 = inflow_m3 + rain_m * open_m2[:, None] - rate_m_s * soaking_m2[:, None] * seconds
    volumes = Curve(durations, balance_m3 * risk_factor)
    volume_m3, critical, unsettled = critical_rain(volumes, drainage.flow_time_min)
    soaking_m2 = np.where(np.isnan(volume_m3), np.nan, soaking_m2)
    soaking_l_s = 1000 * rate_m_s[:, 0] * soaking_m2
    leaving_l_s = soaking_l_s + ground.outflow_l_s
    emptying_h = volume_m3 / (3.6 * leaving_l_s)
    results = {
        "device": settings.device.value,
        "conductivity_m_s": conductivity,
        "soil_factor": settings.soil_factor,
        "outflow_l_s": ground.outflow_l_s,
        "risk_factor": risk_factor,
        "critical_duration_min": critical,
        "volume_m3": volume_m3,
        "emptying_h": emptying_h,
        "infiltration_area_m2": soaking_m2,
        "infiltration_l_s": soaking_l_s,
    }
    cautions = {
        **simple_method_cautions(
            drainage, leaving_l_s / (reduced_m2[:, 0] / 10_000), frequency_years, critical, emptying_h
        ),
        tr("the soil's conductivity is outside 10⁻⁶ to 10⁻³ m/s, the range fit for infiltration"): ~any_reason(faults)
        & ((conductivity < SUITABLE_M_S[0]) | (conductivity > SUITABLE_M_S[1])),
    }
    if is_swale:
        depth_m = volume_m3 / np.where(soaking_m2 > 0, soaking_m2, np.nan)
        results["water_depth_m"] = depth_m
        cautions[tr("the water stands deeper than allowed; enlarge the swale")] = (
            depth_m > settings.swale_depth_m + 1e-9
        )
        cautions[tr("DWA-A 138-1 limits the water in a swale to 0.30 m")] = (
            depth_m > InfiltrationSettings.swale_depth_m + 1e-9
        )
    else:
        results["trench_width_m"] = settings.trench_width_m
        results["trench_height_m"] = settings.trench_height_m
        results["void_share"] = settings.void_share
        results["trench_length_m"] = np.where(np.isnan(volume_m3), np.nan, length_m)
    sized = tabulate(rain, drainage, frequency_years, results, critical, {**faults, **unsettled}, cautions)
    return replace(sized, volumes_m3=volumes)
