"""All that is shown about one place: in the dock, in its exports and in its report."""

from __future__ import annotations

import functools
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..atlas.model import ESTIMATE, Atlas
from ..base.errors import InputError
from ..base.text import listing, tr
from ..base.units import Quantity
from .calculation import Inputs, Result, size_flow, size_storage
from .catchments import Catchments
from .figures import format_value, given, rounded, unit_of
from .older_formulas import OlderDepth, Site, older_depths
from .rain import Rain
from .settings import Basis, RainSettings, StormSettings
from .source import basis_label, nearest_stations, stations_in_words
from .storms import Storms, design_storms, fitting_step

_AREAS_DIFFER = 0.02  # more than careful digitising explains
_MOST_USED_FREQUENCIES = (2, 5, 10, 100, 1, 20, 50, 30, 25, 200, 3, 500, 1000)


@dataclass(frozen=True)
class Request:
    duration_min: int = 15
    frequency_years: float = 2.0
    quantity: Quantity = Quantity.DEPTH
    rain: RainSettings = RainSettings()
    storm: StormSettings = StormSettings()
    older: Site = Site()


@dataclass(frozen=True)
class Comparison:
    """Another atlas, such as the official one, and the place on its cells."""

    title: str
    atlas: Atlas
    catchment: Catchments

    def depths_mm(self, durations_min: list[int], frequency_years: float) -> np.ndarray:
        """Give its estimate at each duration, without any factor; NaN beyond its range."""
        durations, depths = np.array(durations_min), np.full(len(durations_min), np.nan)
        known = (durations >= self.atlas.durations_min[0]) & (durations <= self.atlas.durations_min[-1])
        least, most = self.atlas.frequency_range
        if known.any() and least <= frequency_years <= most:
            depths[known] = Rain(self.atlas, self.catchment).design_mm(durations[known].tolist(), frequency_years)[0]
        return depths


@dataclass(frozen=True)
class Sheet:
    """`geometry` is a sound shapely geometry in the atlas's CRS, and `catchment` what `locate` made of it."""

    atlas: Atlas
    geometry: Any
    catchment: Catchments
    request: Request
    inputs: Inputs = Inputs()
    name: str = ""
    position: str = ""
    comparison: Comparison | None = None

    def __post_init__(self) -> None:
        if self.catchment.covered_share[0] == 0:
            raise InputError(tr("This place is outside the atlas."))
        self.rain.atlas.require([self.request.duration_min], [self.request.frequency_years])

    @property
    def title(self) -> str:
        return f"{self.name} ({self.position})" if self.name else self.position

    @property
    def area_ha(self) -> float:
        """The area that is sized on, and that rain is reduced for."""
        return self.inputs.area_or(float(self.catchment.area_ha[0]))

    @functools.cached_property
    def rain(self) -> Rain:
        return Rain(self.atlas, replace(self.catchment, area_ha=np.array([self.area_ha])), self.request.rain)

    @functools.cached_property
    def flow(self) -> Result:
        return size_flow(self.rain, self.inputs, self.request.frequency_years)

    @functools.cached_property
    def storage(self) -> Result:
        return size_storage(self.rain, self.inputs, self.request.frequency_years)

    @property
    def cells(self) -> np.ndarray:
        return np.asarray(self.atlas.cells[self.catchment.weights.indices])

    @functools.cached_property
    def durations_min(self) -> list[int]:
        return sorted({*self.atlas.durations_min, self.request.duration_min})

    @functools.cached_property
    def frequencies_years(self) -> list[float]:
        return sorted({*self.atlas.usual_frequencies_years, self.request.frequency_years})

    @property
    def chosen(self) -> tuple[int, int]:
        """The row and column of the rain asked for."""
        row = self.durations_min.index(self.request.duration_min)
        return row, self.frequencies_years.index(self.request.frequency_years)

    def columns(self, most: int) -> list[int]:
        """Pick the columns for a table of limited width: the frequency asked for, then those most used in design."""
        wanted = [self.request.frequency_years, *_MOST_USED_FREQUENCIES, *self.frequencies_years]
        known = [each for each in dict.fromkeys(wanted) if each in self.frequencies_years]
        return sorted(map(self.frequencies_years.index, known[:most]))

    @functools.cached_property
    def depths_mm(self) -> dict[str, np.ndarray]:
        """Each surface as (duration, frequency)."""
        return {name: each[0] for name, each in self.rain.depths_mm(self.durations_min, self.frequencies_years).items()}

    def values(self, surface: str | None = None, quantity: Quantity | None = None) -> np.ndarray:
        """Give a surface as (duration, frequency); by default the one to design on, in the unit asked for."""
        depths = self.depths_mm[surface or self.request.rain.basis.value]
        return np.asarray((quantity or self.request.quantity).of(depths, np.array(self.durations_min)[:, None]))

    def compared(self, quantity: Quantity) -> np.ndarray | None:
        """Give the other atlas's value at each duration, for the frequency asked for."""
        if self.comparison is None:
            return None
        depths = self.comparison.depths_mm(self.durations_min, self.request.frequency_years)
        return np.asarray(quantity.of(depths, np.array(self.durations_min)))

    def depth_mm(self, duration_min: float) -> float:
        """Give the design depth of any duration, at the frequency asked for."""
        return float(self.rain.design_mm([duration_min], self.request.frequency_years).item())

    @property
    def design_mm(self) -> float:
        return float(self.depths_mm[self.request.rain.basis.value][self.chosen])

    @property
    def quantities(self) -> tuple[Quantity, Quantity]:
        """The depth, and the intensity in the unit asked for."""
        asked = self.request.quantity
        return Quantity.DEPTH, Quantity.INTENSITY_L_S_HA if asked is Quantity.DEPTH else asked

    @property
    def headline(self) -> str:
        depth, intensity = (self._stated(self.values(quantity=each)[self.chosen], each) for each in self.quantities)
        return f"h = {depth},  q = {intensity}"

    def bounds(self, row: int, quantity: Quantity) -> str:
        """Write the atlas's bounds at one duration as '16.1–19.4' or '≤ 19.4'; empty if it has none."""
        lower, upper = (
            format_value(self.values(name, quantity)[row, self.chosen[1]], quantity) if name in self.depths_mm else ""
            for name in ("lower", "upper")
        )
        return f"{lower}–{upper}" if lower and upper else f"≤ {upper}" if upper else f"≥ {lower}" if lower else ""

    @property
    def bounds_label(self) -> str:
        held = [name for name in ("lower", "upper") if name in self.depths_mm]
        return self.atlas.interval_label if len(held) == 2 else self.atlas.bound_label(held[0]) if held else ""

    @property
    def ranges(self) -> list[str]:
        """The bounds of the rain asked for, and the other atlas's value, in words."""
        row, lines = self.chosen[0], []
        if self.request.rain.basis is Basis.UPPER:
            estimate = self._stated(self.depths_mm[ESTIMATE][self.chosen], Quantity.DEPTH)
            lines.append(
                tr("Design value: {basis}; the best estimate is {value}.", basis=basis_label(self.rain), value=estimate)
            )
        if self.bounds_label:
            both = ", ".join(f"{self.bounds(row, each)} {unit_of(each)}" for each in self.quantities)
            lines.append(f"{self.bounds_label[:1].upper()}{self.bounds_label[1:]}: {both}")
        if self.comparison is not None:
            duration = self.request.duration_min
            (depth,) = self.comparison.depths_mm([duration], self.request.frequency_years)
            both = ", ".join(self._stated(each.of(depth, duration), each) for each in self.quantities)
            if self.factors(duration):
                both = tr("{value} (no factors)", value=both)
            lines.append(f"{self.comparison.title}: " + (tr("no value for this rain") if np.isnan(depth) else both))
        return lines

    def factors(self, duration_min: float) -> list[str]:
        """State the areal and climate factors that the design depth of a duration includes."""
        settings, durations, lines = self.request.rain, np.array([duration_min]), []
        if settings.areal_reduction:
            factor = rounded(self.rain.areal_factors(durations).item())
            lines.append(tr("Areal reduction factor: {factor}.", factor=factor))
        if settings.has_climate_factor:
            factor = given(self.rain.climate_factors(durations, [self.request.frequency_years]).item(), 4)
            lines.append(tr("Climate factor: {factor}.", factor=factor))
        return lines

    def storms(self, duration_min: int = 0) -> Storms:
        """Give the storm asked for, or another of its shape. The step is shortened until it divides the duration."""
        request = self.request
        duration = duration_min or request.duration_min
        settings = replace(request.storm, step_min=fitting_step(duration, request.storm.step_min))
        return design_storms(self.rain, duration, request.frequency_years, settings)

    def older(self) -> list[tuple[OlderDepth, float | None]]:
        """List each older formula, with its percentage above or below the atlas's estimate without any factor."""
        duration, frequency = self.request.duration_min, self.request.frequency_years
        estimate = self.rain.at_points([duration], [frequency])[ESTIMATE].item()
        return [
            (each, each.difference_percent(estimate)) for each in older_depths(duration, frequency, self.request.older)
        ]

    @property
    def warnings(self) -> list[str]:
        """The reasons to doubt the rain at this place."""
        lines = self.catchment.warnings(lambda _: [self.name or self.position])
        if any(station.derived for station, _ in nearest_stations(self.atlas, self.geometry)):
            lines.append(tr("Near here, short rains are not measured but derived from daily totals."))
        return lines

    @property
    def area_warnings(self) -> list[str]:
        polygon_ha = self.catchment.area_ha[0]
        if not polygon_ha or abs(self.area_ha / polygon_ha - 1) <= _AREAS_DIFFER:
            return []
        text = tr(
            "The calculation uses an area of {used} ha; the outline on the map has {own} ha.",
            used=given(self.area_ha, 4),
            own=given(polygon_ha, 4),
        )
        return [text]

    @property
    def origin(self) -> list[str]:
        """The cells and gauges that this place's rain comes from."""
        stations = nearest_stations(self.atlas, self.geometry)
        cells = (
            [tr("Ids of the atlas's cells used here: {cells}.", cells=listing(self.cells, 6))]
            if len(self.atlas.cells) > 1
            else []
        )
        return [*cells, stations_in_words(stations)] if stations else cells

    @staticmethod
    def _stated(value: float, quantity: Quantity) -> str:
        return f"{format_value(value, quantity)} {unit_of(quantity)}"
