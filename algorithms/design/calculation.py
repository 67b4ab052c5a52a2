"""One catchment's peak flow and storage from what the designer has typed so far."""

from __future__ import annotations

import contextlib
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, replace
from typing import Any

import numpy as np

from ..base import limits
from ..base.errors import InputError
from ..base.text import tr
from . import settings as own
from .infiltration import Ground, infiltration
from .rain import Rain
from .runoff import peak_flow, retention
from .settings import Device, InfiltrationSettings
from .sizing import Curve, Drainage, Sized
from .surfaces import Surface, combined

_USUAL = InfiltrationSettings()
LIMITS = {
    "area_ha": own.AREA_HA,
    "runoff": limits.RUNOFF,
    "flow_time_min": limits.FLOW_TIME_MIN,
    "risk_factor": limits.RISK_FACTOR,
    "outflow": limits.OUTFLOW_L_S,
    "conductivity_m_s": own.CONDUCTIVITY_M_S,
    "soil_factor": own.SOIL_FACTOR,
    "drain_l_s": limits.OUTFLOW_L_S,
    "swale_area_m2": own.SWALE_AREA_M2,
    "swale_depth_m": own.SWALE_DEPTH_M,
    "trench_width_m": own.TRENCH_SIDE_M,
    "trench_height_m": own.TRENCH_SIDE_M,
    "void_share": own.VOID_SHARE,
}
OPTIONAL = ("area_ha", "runoff", "flow_time_min", "outflow", "conductivity_m_s", "drain_l_s", "swale_area_m2")


@dataclass(frozen=True)
class Inputs:
    """None is a value not yet given. Projects store these by their names."""

    area_ha: float | None = None  # None takes the polygon's own
    runoff: float | None = None
    surfaces: tuple[Surface, ...] = ()  # if there are any, they replace the area and the runoff coefficient
    flow_time_min: float | None = 10.0  # the shortest rain that sewers are usually sized on
    device: Device = Device.TANK
    risk_factor: float = 1.2
    outflow: float | None = None  # of a tank, in l/s or in l/(s ha)
    outflow_per_hectare: bool = False
    conductivity_m_s: float | None = None
    soil_factor: float = _USUAL.soil_factor
    drain_l_s: float | None = None  # the throttled outflow of a swale or a trench
    swale_area_m2: float | None = None
    swale_depth_m: float = _USUAL.swale_depth_m
    trench_width_m: float = _USUAL.trench_width_m
    trench_height_m: float = _USUAL.trench_height_m
    void_share: float = _USUAL.void_share

    def to_json(self) -> dict[str, Any]:
        return {**asdict(self), "device": self.device.value}

    @classmethod
    def from_json(cls, stored: Any) -> Inputs:
        """Rebuild stored inputs. A value that is missing or senseless gets its default."""
        readers: dict[str, Any] = {name: limit.read for name, limit in LIMITS.items()}
        readers.update(device=Device, outflow_per_hectare=bool, surfaces=_stored_surfaces)
        values: dict[str, Any] = {}
        for name, read in readers.items():
            with contextlib.suppress(KeyError, TypeError, ValueError, InputError):
                values[name] = None if stored[name] is None and name in OPTIONAL else read(stored[name])
        return cls(**values)

    def area_or(self, polygon_ha: float) -> float:
        """Give the area to size on, in ha; 0 for a point that has been given none."""
        return combined(self.surfaces).area_m2 / 10_000 if self.surfaces else self.area_ha or polygon_ha

    @property
    def peak_runoff(self) -> float | None:
        return combined(self.surfaces).peak_runoff if self.surfaces else self.runoff

    @property
    def mean_runoff(self) -> float | None:
        return combined(self.surfaces).mean_runoff if self.surfaces else self.runoff


@dataclass(frozen=True)
class Result:
    """`values` has the columns of the Processing algorithm. It is empty if there are `missing` inputs or `faults`."""

    values: Mapping[str, Any] = field(default_factory=dict)
    missing: tuple[str, ...] = ()
    faults: tuple[str, ...] = ()
    cautions: tuple[str, ...] = ()
    volumes_m3: Curve | None = None


def merged_inputs(names: Sequence[str], polygons_ha: Sequence[float], parts: Sequence[Inputs]) -> Inputs:
    """Join catchments that drain to one outlet: their surfaces are listed, and the longest flow time holds.

    Outflows in l/s and a swale's area belong to the parts' own devices, and must be given again.
    """
    surfaces: list[Surface] = []
    for name, polygon_ha, part in zip(names, polygons_ha, parts):
        if part.surfaces:
            surfaces += [replace(each, name=f"{name}: {each.name}") for each in part.surfaces]
        elif part.runoff is not None:
            surfaces.append(Surface(name, 10_000 * part.area_or(polygon_ha), part.runoff, part.runoff))
        elif any(each.peak_runoff is not None for each in parts):
            raise InputError(tr("Give {name} its runoff coefficient first.", name=name))
    typed_areas = not surfaces and any(part.area_ha for part in parts)
    same_rate = all(part.outflow_per_hectare and part.outflow == parts[0].outflow for part in parts)
    return replace(
        parts[0],
        area_ha=sum(part.area_or(area) for part, area in zip(parts, polygons_ha)) if typed_areas else None,
        runoff=None,
        surfaces=tuple(surfaces),
        flow_time_min=max((part.flow_time_min for part in parts if part.flow_time_min), default=None),
        outflow=parts[0].outflow if same_rate else None,
        drain_l_s=None,
        swale_area_m2=None,
    )


def size_flow(rain: Rain, inputs: Inputs, frequency_years: float) -> Result:
    """Size the peak flow of the one catchment of `rain`."""
    missing = _missing(rain, inputs, {tr("flow time"): inputs.flow_time_min})
    if missing:
        return Result(missing=missing)
    return _result(peak_flow(rain, _drainage(rain, inputs, inputs.peak_runoff), frequency_years))


def size_storage(rain: Rain, inputs: Inputs, frequency_years: float) -> Result:
    """Size the tank, swale or trench of the one catchment of `rain`."""
    if inputs.device is Device.TANK:
        needed = {tr("flow time"): inputs.flow_time_min, tr("permitted outflow"): inputs.outflow}
    else:
        needed = {tr("conductivity of the soil"): inputs.conductivity_m_s}
    missing = _missing(rain, inputs, needed)
    if missing:
        return Result(missing=missing)
    drainage = _drainage(rain, inputs, inputs.mean_runoff)
    if inputs.device is Device.TANK:
        outflow_l_s = _one(inputs.outflow) * (drainage.area_ha if inputs.outflow_per_hectare else 1)
        return _result(retention(rain, drainage, outflow_l_s, frequency_years, inputs.risk_factor, attenuate=True))
    ground = Ground(_one(inputs.conductivity_m_s), _one(inputs.drain_l_s or 0), _one(inputs.swale_area_m2))
    settings = InfiltrationSettings(
        device=inputs.device,
        soil_factor=inputs.soil_factor,
        swale_depth_m=inputs.swale_depth_m,
        trench_width_m=inputs.trench_width_m,
        trench_height_m=inputs.trench_height_m,
        void_share=inputs.void_share,
    )
    drainage = Drainage(drainage.area_ha, drainage.runoff_coefficient, flow_time_min=_one(None))
    return _result(infiltration(rain, drainage, ground, settings, frequency_years, inputs.risk_factor))


def _stored_surfaces(stored: Any) -> tuple[Surface, ...]:
    return tuple(
        Surface(
            name=str(each["name"]),
            area_m2=own.SURFACE_M2.read(each["area_m2"]),
            peak_runoff=limits.RUNOFF.read(each["peak_runoff"]),
            mean_runoff=limits.RUNOFF.read(each["mean_runoff"]),
        )
        for each in stored
    )


def _one(value: float | None) -> np.ndarray:
    return np.array([value], dtype=float)


def _drainage(rain: Rain, inputs: Inputs, runoff: float | None) -> Drainage:
    return Drainage(rain.catchments.area_ha, _one(runoff), _one(inputs.flow_time_min))


def _missing(rain: Rain, inputs: Inputs, others: Mapping[str, float | None]) -> tuple[str, ...]:
    needed = {tr("area"): rain.catchments.area_ha[0] or None, tr("runoff coefficient"): inputs.peak_runoff, **others}
    return tuple(name for name, value in needed.items() if value is None)


def _result(sized: Sized) -> Result:
    faults = tuple(reason for reason, where in sized.faults.items() if where[0])
    return Result(
        values={} if faults else sized.frame.iloc[0].to_dict(),
        faults=faults,
        cautions=tuple(reason for reason, where in sized.cautions.items() if where[0]),
        volumes_m3=sized.volumes_m3,
    )
