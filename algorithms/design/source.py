"""Where a design's rain comes from and what was assumed of it, in words."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..atlas.model import Atlas
from ..atlas.provenance import StationUsed
from ..base.text import listing, tr
from .figures import given
from .rain import Rain
from .settings import Basis, land_uses

_NEAREST_STATIONS = 3


def basis_label(rain: Rain) -> str:
    return rain.atlas.bound_label("upper") if rain.settings.basis is Basis.UPPER else Basis.ESTIMATE.label


def assumptions(rain: Rain) -> list[str]:
    """Say what C means, which of the atlas's values is designed on, and which factors are applied."""
    settings = rain.settings
    lines = [
        tr(
            "The frequency C is in years: the depth is exceeded once in C years on average. It is not an annual "
            "probability."
        ),
        tr("Design value: {basis}.", basis=basis_label(rain)),
        tr("Reduced for area by the formula of the British Flood Studies Report.")
        if settings.areal_reduction
        else tr("No areal reduction."),
    ]
    if settings.climate_factor != 1:
        lines.append(tr("Climate factor: {factor}.", factor=given(settings.climate_factor)))
    if settings.climate_table is not None:
        lines.append(tr("Climate factors by duration and frequency, from the designer's table."))
    return lines if settings.has_climate_factor else [*lines, tr("No climate factor.")]


def frequency_in_words(frequency_years: float) -> list[str]:
    """State C, its p, and its place in PN-EN 752."""
    use = next((use for use, years in land_uses().items() if years == frequency_years), None)
    return [
        tr(
            "Frequency C = {years}: the depth is reached or exceeded once in C years on average, which design practice "
            "writes as p = 1/C = {percent} %.",
            years=given(frequency_years, 4),
            percent=given(100 / frequency_years, 3),
        ),
        tr("PN-EN 752:2017 recommends this frequency for sizing sewers in: {use}.", use=use)
        if use
        else tr("The frequency is the designer's choice; for sizing sewers PN-EN 752:2017 recommends 1, 2, 5 or 10."),
    ]


def method_in_words(atlas: Atlas) -> list[str]:
    """Say how the atlas was made, and the range in which it holds."""
    stations = atlas.provenance.stations
    years = round(sum(each.years for each in stations))
    if not stations:
        method = tr("The values are those of a published table.")
    elif len(stations) == 1:
        method = tr("The values come from a distribution fitted to one gauge's record (years: {years}).", years=years)
    else:
        method = tr(
            "The atlas was built from rain-gauge records (gauges: {count}, years in all: {years}). Their ranked maxima "
            "were spread over cells of {size} km by geostatistical simulation, and a generalised Pareto distribution "
            "was fitted in each cell. This follows the PANDa method (Licznar and Zaleski 2020), but the values are "
            "not those of the PANDa atlas.",
            count=len(stations),
            years=years,
            size=given(atlas.grid.cell_size_m / 1000, 3),
        )
    least, most = atlas.frequency_range
    return [
        method,
        tr(
            "The atlas holds for durations from {shortest} to {longest} min and for C from {least} to {most}. Between "
            "its durations, the logarithm of depth is linear in that of duration; nothing is extrapolated. It "
            "describes the past climate.",
            shortest=atlas.durations_min[0],
            longest=atlas.durations_min[-1],
            least=given(least, 3),
            most=given(most, 4),
        ),
    ]


def nearest_stations(atlas: Atlas, geometry: Any) -> list[tuple[StationUsed, float]]:
    """List the gauges nearest to a geometry's centre, with their distances in km."""
    x, y = geometry.centroid.coords[0]
    distances = [(each, float(np.hypot(each.x - x, each.y - y)) / 1000) for each in atlas.provenance.stations]
    return sorted(distances, key=lambda pair: pair[1])[:_NEAREST_STATIONS]


def stations_in_words(stations: list[tuple[StationUsed, float]]) -> str:
    nearest = (
        tr(
            "{name} ({distance:.0f} km, {years:.0f} years)",
            name=each.name or each.station,
            distance=distance,
            years=each.years,
        )
        for each, distance in stations
    )
    return tr("Nearest gauges: {stations}.", stations=listing(nearest))
