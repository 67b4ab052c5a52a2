"""All that is shown about one place: in the dock, in its exports and in its report."""

from __future__ import annotations

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..atlas.model import ESTIMATE, Atlas
from ..base.errors import InputError
from ..base.text import listing, tr, with_decimal_mark
from ..base.units import Quantity
from .catchments import WHOLLY_COVERED, Catchments
from .older_formulas import OlderDepth, Site, older_depths
from .rain import Rain
from .settings import Basis, RainSettings, StormSettings
from .storms import Storms, design_storms

_NEAREST_STATIONS = 3


@dataclass(frozen=True)
class Request:
    duration_min: int = 15
    frequency_years: float = 2.0
    quantity: Quantity = Quantity.DEPTH
    rain: RainSettings = RainSettings()
    storm: StormSettings = StormSettings()
    older: Site = Site()


@dataclass(frozen=True)
class Sheet:
    """`geometry` is a sound shapely geometry in the atlas's CRS, and `catchment` what `locate` made of it."""

    atlas: Atlas
    geometry: Any
    catchment: Catchments
    request: Request

    def __post_init__(self) -> None:
        if self.catchment.covered_share[0] == 0:
            raise InputError(tr("This place is outside the atlas."))
        self.rain.atlas.require([self.request.duration_min], [self.request.frequency_years])

    @property
    def rain(self) -> Rain:
        return Rain(self.atlas, self.catchment, self.request.rain)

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
        return self.durations_min.index(self.request.duration_min), self.frequencies_years.index(
            self.request.frequency_years
        )

    @functools.cached_property
    def depths_mm(self) -> dict[str, np.ndarray]:
        """Each surface as (duration, frequency)."""
        return {name: each[0] for name, each in self.rain.depths_mm(self.durations_min, self.frequencies_years).items()}

    def values(self, surface: str | None = None) -> np.ndarray:
        """A surface, by default the one to design on, in the unit asked for."""
        return np.asarray(
            self.request.quantity.of(
                self.depths_mm[surface or self.request.rain.basis.value], np.array(self.durations_min)[:, None]
            )
        )

    @property
    def table(self) -> list[list[str]]:
        return [[format_value(value, self.request.quantity) for value in row] for row in self.values()]

    @property
    def design_mm(self) -> float:
        return float(self.depths_mm[self.request.rain.basis.value][self.chosen])

    @property
    def headline(self) -> str:
        quantities = dict.fromkeys([self.request.quantity, Quantity.DEPTH, Quantity.INTENSITY_L_S_HA])
        return "  ·  ".join(
            f"{format_value(each.of(self.design_mm, self.request.duration_min), each)} {each.unit}"
            for each in quantities
        )

    @property
    def ranges(self) -> list[str]:
        """The bands around the rain asked for, in words."""
        value = {name: format_value(self.values(name)[self.chosen], self.request.quantity) for name in self.depths_mm}
        unit, lines = self.request.quantity.unit, []
        if self.request.rain.basis is Basis.UPPER:
            lines.append(
                tr("This is the upper bound; the estimate is {value} {unit}.", value=value[ESTIMATE], unit=unit)
            )
        if {"lower", "upper"} <= set(value):
            lines.append(
                tr(
                    "The true value is from {low} to {high} {unit}, nine times in ten.",
                    low=value["lower"],
                    high=value["upper"],
                    unit=unit,
                )
            )
        if {"q1", "q3"} <= set(value):
            lines.append(
                tr(
                    "Half of the gauges here would show {low} to {high} {unit} (Q1 to Q3).",
                    low=value["q1"],
                    high=value["q3"],
                    unit=unit,
                )
            )
        return lines

    @property
    def factors(self) -> list[str]:
        """Those that are on, for the rain asked for."""
        settings, lines = self.request.rain, []
        if settings.areal_reduction:
            factor = self.rain.areal_factors(np.array([self.request.duration_min])).item()
            lines.append(tr("Areal reduction factor: {factor:.2f}.", factor=factor))
        if settings.climate_factor != 1:
            lines.append(tr("Climate factor: {factor:g}.", factor=settings.climate_factor))
        return lines

    def storms(self) -> Storms:
        return design_storms(self.rain, self.request.duration_min, self.request.frequency_years, self.request.storm)

    def older(self) -> list[tuple[OlderDepth, float | None]]:
        """Each older formula, and its percentage above or below the atlas's estimate without any factor."""
        duration, frequency = self.request.duration_min, self.request.frequency_years
        estimate = self.rain.at_points([duration], [frequency])[ESTIMATE].item()
        return [
            (each, each.difference_percent(estimate)) for each in older_depths(duration, frequency, self.request.older)
        ]

    @property
    def warnings(self) -> list[str]:
        share = self.catchment.covered_share[0]
        lines = (
            [
                tr(
                    "Only {share:.0%} of this place is inside the atlas; the values are those of that part.",
                    share=min(share, 0.99),
                )
            ]
            if share < WHOLLY_COVERED
            else []
        )
        if any(station.derived for station, _ in self.nearest_stations):
            lines.append(tr("Near here, short rains are not measured but derived from daily totals."))
        return lines

    @functools.cached_property
    def nearest_stations(self) -> list[tuple[Any, float]]:
        """With their distances in km."""
        x, y = self.geometry.centroid.coords[0]
        distances = [(each, float(np.hypot(each.x - x, each.y - y)) / 1000) for each in self.atlas.provenance.stations]
        return sorted(distances, key=lambda pair: pair[1])[:_NEAREST_STATIONS]

    @property
    def origin(self) -> list[str]:
        """Where the figures come from."""
        area_ha, stations = self.catchment.area_ha[0], self.atlas.provenance.stations
        lines = [tr("Area: {area} ha.", area=format_value(area_ha))] if area_ha else []
        lines.append(
            tr("Cell: {cells}.", cells=self.cells[0])
            if len(self.cells) == 1
            else tr("Cells: {cells}.", cells=listing(self.cells, 6))
        )
        if stations:
            nearest = (
                tr(
                    "{name} ({distance:.0f} km, {years:.0f} years)",
                    name=each.name or each.station,
                    distance=distance,
                    years=each.years,
                )
                for each, distance in self.nearest_stations
            )
            lines.append(tr("Nearest gauges: {stations}.", stations=listing(nearest)))
            lines.append(
                tr(
                    "Gauges in the atlas: {count}, with {years:.0f} years in all.",
                    count=len(stations),
                    years=sum(each.years for each in stations),
                )
            )
        else:
            lines.append(tr("The values are those of a published table."))
        return lines


def assumptions(rain: Rain) -> list[str]:
    settings = rain.settings
    return [
        tr(
            "The frequency C is in years: the depth is exceeded once in C years on average. It is not an annual "
            "probability."
        ),
        tr("Designed on: {basis}.", basis=settings.basis.label),
        tr("Reduced for area by the formula of the British Flood Studies Report.")
        if settings.areal_reduction
        else tr("No areal reduction."),
        tr("Climate factor: {factor:g}.", factor=settings.climate_factor)
        if settings.climate_factor != 1
        else tr("No climate factor."),
    ]


def format_value(value: float, quantity: Quantity = Quantity.DEPTH) -> str:
    """Three digits, which is more than any of them is known to; but depths keep the tenth that tables print.

    >>> [format_value(each) for each in (2.345, 17.46, 231.4)], format_value(231.4, Quantity.INTENSITY_L_S_HA)
    (['2.35', '17.5', '231.4'], '231')
    """
    decimals = 2 if value < 9.995 else 1 if value < 99.95 or quantity is Quantity.DEPTH else 0
    return with_decimal_mark(f"{value:.{decimals}f}")
