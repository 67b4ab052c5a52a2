"""What the sizing of flows, tanks and infiltration devices has in common."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..base.text import tr
from .rain import Rain

Reasons = dict[str, np.ndarray]  # a reason, and for each catchment whether it applies

# The limits of DWA-A 117's simple method, which DWA-A 138-1 takes over.
LARGEST_AREA_HA = 200
RAREST_YEARS = 10
LEAST_OUTFLOW_L_S_HA = 2

_USUAL_EMPTYING_H = 24  # no limit of the method, but a rule of water companies such as Poznań's
_SEARCHED_DURATIONS = 150  # finds the largest volume to 0.03 %, as a test against every minute shows
_SHORTEST_RAIN_MIN = 5  # no design standard asks for shorter rain


@dataclass(frozen=True)
class Drainage:
    """An array of one value for each catchment, NaN where it is unknown."""

    area_ha: np.ndarray
    runoff_coefficient: np.ndarray
    flow_time_min: np.ndarray

    @property
    def impervious_ha(self) -> np.ndarray:
        return self.area_ha * self.runoff_coefficient

    def faults(self, needs_flow_time: bool = True) -> Reasons:
        runoff = self.runoff_coefficient
        no_time = ~(self.flow_time_min > 0) if needs_flow_time else self.flow_time_min <= 0
        return {
            tr("it has no area: give a polygon or an area field"): ~(self.area_ha > 0),
            tr("the runoff coefficient must be above 0 and at most 1"): ~((runoff > 0) & (runoff <= 1)),
            tr("the flow time must be above 0"): no_time,
        }


@dataclass(frozen=True)
class Curve:
    """A result for every rain that was tried."""

    durations_min: np.ndarray
    values: np.ndarray  # (catchment, duration)


@dataclass(frozen=True)
class Sized:
    """A row for each catchment. `faults` say why results are NULL, and `cautions` where a method's limit is passed."""

    frame: pd.DataFrame
    faults: Reasons
    cautions: Reasons
    volumes_m3: Curve | None = None


def searched_durations(rain: Rain) -> np.ndarray:
    """List the whole minutes at which the critical rain is sought: the atlas's own, and many between them."""
    stored = rain.atlas.durations_min
    return np.unique(np.r_[stored, np.geomspace(stored[0], stored[-1], _SEARCHED_DURATIONS).round()])


def critical_rain(needs: Curve, flow_time_min: np.ndarray) -> tuple[np.ndarray, np.ndarray, Reasons]:
    """Find each catchment's largest need of storage, and the duration that gives it.

    The need is 0, with no duration, where the outflow takes every rain. Both are NaN, for the reasons returned,
    where the largest lies at an end of the atlas's durations and so may lie beyond it.
    """
    durations = needs.durations_min
    critical = durations[np.nan_to_num(needs.values, nan=0).argmax(axis=1)]
    largest = np.maximum(needs.values.max(axis=1), 0)
    shorter_rain_matters = durations[0] > np.fmax(flow_time_min, _SHORTEST_RAIN_MIN)
    unsettled = {
        tr("the volume still grows at the atlas's longest duration"): (largest > 0) & (critical == durations[-1]),
        tr("the critical rain is shorter than the atlas's shortest"): (largest >= 0)
        & (critical == durations[0])
        & shorter_rain_matters,
    }
    largest = np.where(any_reason(unsettled), np.nan, largest)
    return largest, np.where(largest > 0, critical, np.nan), unsettled


def simple_method_cautions(
    drainage: Drainage,
    outflow_l_s_ha: np.ndarray,
    frequency_years: float,
    critical_min: np.ndarray,
    emptying_h: np.ndarray,
) -> Reasons:
    """Say where storage sized on one block rain is outside DWA-A 117's limits. The outflow is per impervious ha."""
    return {
        tr(
            "the simple method holds only up to C = {years}; rarer rain calls for a long-term simulation",
            years=RAREST_YEARS,
        ): np.full(len(critical_min), frequency_years > RAREST_YEARS),
        tr(
            "the outflow is below {least} l/(s·ha) of reduced area, the limit of the simple method; the next rain may "
            "find the storage still full",
            least=LEAST_OUTFLOW_L_S_HA,
        ): outflow_l_s_ha < LEAST_OUTFLOW_L_S_HA - 1e-9,
        tr("the critical rain is shorter than the flow time, so the method overstates the volume"): critical_min
        < drainage.flow_time_min,
        tr("emptying takes more than the usual {hours} h", hours=_USUAL_EMPTYING_H): emptying_h > _USUAL_EMPTYING_H,
    }


def any_reason(reasons: Reasons) -> np.ndarray:
    return np.any(list(reasons.values()), axis=0)


def tabulate(
    rain: Rain,
    drainage: Drainage,
    frequency_years: float,
    results: dict[str, Any],
    duration_min: np.ndarray,
    faults: Reasons,
    cautions: Reasons,
) -> Sized:
    """Put inputs, results and remarks into one frame. `duration_min` is the rain that each result rests on."""
    inside = rain.catchments.covered_share > 0
    frame = pd.DataFrame(
        {**vars(drainage), "frequency_years": float(frequency_years), "basis": rain.basis_name, **results}
    )
    frame["area_ha"] = np.where(drainage.area_ha > 0, drainage.area_ha, np.nan)
    too_large = tr("the method is meant for catchments under {area} ha", area=LARGEST_AREA_HA)
    cautions = {**cautions, too_large: drainage.area_ha > LARGEST_AREA_HA}
    faults = {reason: where & inside for reason, where in faults.items()}
    cautions = {reason: where & inside for reason, where in cautions.items()}
    remarks = {**faults, **cautions}
    frame["remark"] = [
        "; ".join(reason for reason, where in remarks.items() if where[row]) or None for row in range(len(frame))
    ]
    return Sized(rain.annotated(frame, duration_min), faults, cautions)
