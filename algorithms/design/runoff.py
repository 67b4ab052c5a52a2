"""Peak flow by the rational method, and retention volume by the simple method of DWA-A 117."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..base.text import tr
from ..base.units import Quantity
from .rain import Rain

_SEARCHED_DURATIONS = 150
_LARGEST_AREA_HA = 200


@dataclass(frozen=True)
class Drainage:
    """For each catchment; NaN where unknown."""

    area_ha: np.ndarray
    runoff_coefficient: np.ndarray
    flow_time_min: np.ndarray

    @property
    def impervious_ha(self) -> np.ndarray:
        return self.area_ha * self.runoff_coefficient

    def faults(self) -> dict[str, np.ndarray]:
        return {
            tr("it has no area: give a polygon or an area field"): ~(self.area_ha > 0),
            tr("the runoff coefficient must be above 0 and at most 1"): ~(
                (self.runoff_coefficient > 0) & (self.runoff_coefficient <= 1)
            ),
            tr("the flow time must be above 0"): ~(self.flow_time_min > 0),
        }


@dataclass(frozen=True)
class Sized:
    """A row for each catchment. `faults` say why results are NULL, and `cautions` what to know of others."""

    frame: pd.DataFrame
    faults: dict[str, np.ndarray]
    cautions: dict[str, np.ndarray]


def peak_flow(rain: Rain, drainage: Drainage, frequency_years: float) -> Sized:
    """Q = runoff coefficient x intensity at the flow time x area."""
    shortest, longest = rain.atlas.durations_min[0], rain.atlas.durations_min[-1]
    rain.atlas.require([shortest], [frequency_years])
    beyond = (drainage.flow_time_min < shortest) | (drainage.flow_time_min > longest)
    faults = {
        **drainage.faults(),
        tr("the flow time is outside the atlas's {least} to {most} min", least=shortest, most=longest): beyond,
    }
    duration = np.where(_any(faults), np.nan, drainage.flow_time_min)
    intensity = Quantity.INTENSITY_L_S_HA.of(rain.design_each_mm(duration, frequency_years), duration)
    results = {"intensity_l_s_ha": intensity, "peak_flow_l_s": intensity * drainage.impervious_ha}
    return _sized(rain, drainage, frequency_years, results, duration, faults, {})


def retention(
    rain: Rain, drainage: Drainage, outflow_l_s: np.ndarray, frequency_years: float, risk_factor: float, attenuate: bool
) -> Sized:
    """The largest (r(D) - q) D 0.06 fZ fA over the durations, with rain r and outflow q per impervious hectare."""
    stored = rain.atlas.durations_min
    durations = np.unique(np.r_[stored, np.geomspace(stored[0], stored[-1], _SEARCHED_DURATIONS).round()])
    faults = {**drainage.faults(), tr("the permitted outflow must be above 0"): ~(outflow_l_s > 0)}
    impervious_ha = np.where(_any(faults), np.nan, drainage.impervious_ha)
    specific = outflow_l_s / impervious_ha
    excess_m3_ha = 10 * rain.design_mm(durations.tolist(), frequency_years) - 0.06 * specific[:, None] * durations
    critical, largest = (
        durations[np.nan_to_num(excess_m3_ha, nan=0).argmax(axis=1)],
        np.maximum(excess_m3_ha.max(axis=1), 0),
    )
    # At either end of the atlas's range the true maximum may lie beyond it.
    unsettled = {
        tr("the volume still grows at the atlas's longest duration"): (largest > 0) & (critical == stored[-1]),
        tr("the critical rain is shorter than the atlas's shortest"): (largest >= 0)
        & (critical == stored[0])
        & (stored[0] > np.maximum(drainage.flow_time_min, 5)),
    }
    largest = np.where(_any(unsettled), np.nan, largest)
    critical = np.where(largest > 0, critical, np.nan)
    valid = (drainage.flow_time_min <= 30) & (specific >= 2) & (specific <= 40) & (frequency_years <= 10)
    attenuation = np.where(
        valid & attenuate, attenuation_factor(drainage.flow_time_min, specific, 1 / frequency_years), 1.0
    )
    results = {
        "outflow_l_s": outflow_l_s,
        "risk_factor": risk_factor,
        "attenuation_factor": attenuation,
        "critical_duration_min": critical,
        "volume_m3": largest * risk_factor * attenuation * impervious_ha,
    }
    cautions = {
        tr("attenuation was not counted, being known only up to 30 min, C = 10, and for 2 to 40 l/(s ha)"): attenuate
        & ~valid
        & (largest > 0),
        tr("the critical rain is shorter than the flow time, so the method overstates the volume"): critical
        < drainage.flow_time_min,
    }
    return _sized(rain, drainage, frequency_years, results, critical, {**faults, **unsettled}, cautions)


def attenuation_factor(flow_time_min: np.ndarray, outflow_l_s_ha: np.ndarray, rate: float) -> np.ndarray:
    """DWA-A 117's fA, for rain that comes `rate` times a year.

    >>> attenuation_factor(np.array([10]), np.array([10]), 0.2).round(4).tolist()
    [0.9924]
    """
    cubic, square, linear = (
        np.polyval([*terms, 0], flow_time_min)
        for terms in ((1e-10, -8e-9, 1e-8), (1.6e-8, -9.15e-7, 1.14e-6), (1.8e-7, -1.25e-5, 1.56e-5))
    )
    yearly = 1 - cubic * outflow_l_s_ha**3 + square * outflow_l_s_ha**2 + linear * outflow_l_s_ha
    return np.minimum((0.6134 * rate + 0.3866) * yearly - (0.6134 * rate - 0.6134), 1)


def _any(flags: dict[str, np.ndarray]) -> np.ndarray:
    return np.any(list(flags.values()), axis=0)


def _sized(
    rain: Rain,
    drainage: Drainage,
    frequency_years: float,
    results: dict,
    duration_min: np.ndarray,
    faults: dict[str, np.ndarray],
    cautions: dict[str, np.ndarray],
) -> Sized:
    inside = rain.catchments.covered_share > 0
    frame = pd.DataFrame(
        {**vars(drainage), "frequency_years": float(frequency_years), "basis": rain.basis_name, **results}
    )
    frame["area_ha"] = np.where(drainage.area_ha > 0, drainage.area_ha, np.nan)
    large = {
        tr("the method is meant for catchments under {area} ha", area=_LARGEST_AREA_HA): drainage.area_ha
        > _LARGEST_AREA_HA
    }
    faults, cautions = (
        {reason: where & inside for reason, where in each.items()} for each in (faults, {**cautions, **large})
    )
    remarks = {**faults, **cautions}
    frame["remark"] = [
        "; ".join(reason for reason, where in remarks.items() if where[row]) or None for row in range(len(frame))
    ]
    return Sized(rain.annotated(frame, duration_min), faults, cautions)
