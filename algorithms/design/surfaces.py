"""A catchment's runoff coefficient, from the surfaces that it is made of."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

from shapely.ops import unary_union

from ..base.text import tr
from ..spatial.overlap import sound

_SLIVER = 0.001  # of the catchment; two layers digitised apart never meet exactly


@dataclass(frozen=True)
class Surface:
    """Peak flow is sized on the peak coefficient, and volumes on the mean one."""

    name: str
    area_m2: float
    peak_runoff: float
    mean_runoff: float


def usual_surfaces() -> dict[str, tuple[float, float]]:
    """List the peak and mean coefficients of common surfaces, after table 9 of DWA-A 138-1:2024."""
    return {
        tr("Roof"): (1.0, 0.9),
        tr("Green roof, under 10 cm"): (0.5, 0.3),
        tr("Green roof, 10 cm or more"): (0.4, 0.2),
        tr("Asphalt or concrete"): (1.0, 0.9),
        tr("Pavers or slabs on sand"): (0.9, 0.7),
        tr("Permeable pavers"): (0.4, 0.25),
        tr("Grass pavers"): (0.4, 0.2),
        tr("Loose gravel"): (0.3, 0.2),
        tr("Lawn or garden, flat"): (0.2, 0.1),
        tr("Lawn or garden, steep"): (0.3, 0.2),
    }


def combined(surfaces: Sequence[Surface]) -> Surface:
    """Sum the areas, and weigh the coefficients by area: ψ = Σ ψi Ai / Σ Ai.

    >>> combined([Surface("roof", 100, 1.0, 0.9), Surface("lawn", 300, 0.2, 0.1)])
    Surface(name='', area_m2=400, peak_runoff=0.4, mean_runoff=0.3)
    """
    area_m2 = sum(each.area_m2 for each in surfaces)
    return Surface(
        name="",
        area_m2=area_m2,
        peak_runoff=sum(each.area_m2 * each.peak_runoff for each in surfaces) / (area_m2 or 1),
        mean_runoff=sum(each.area_m2 * each.mean_runoff for each in surfaces) / (area_m2 or 1),
    )


def cover_shares(catchment: Any, cover: Iterable[tuple[str, Any]]) -> dict[str | None, float]:
    """Cut land cover by a catchment, and give each class's share of it. The key None is what no class covers.

    `cover` pairs a class with a shapely polygon in the catchment's CRS. Where polygons overlap, the smaller one
    counts, as a building does on its plot. The shares sum to 1.
    """
    polygons = [(name, shape) for name, shape in ((name, sound(each)) for name, each in cover) if shape is not None]
    areas: dict[str | None, float] = {}
    taken: list[tuple[tuple[float, ...], Any]] = []
    for name, polygon in sorted(polygons, key=lambda pair: pair[1].area):
        piece = sound(polygon.intersection(catchment))
        if piece is None or not piece.area:
            continue
        west, south, east, north = piece.bounds
        near = [each for box, each in taken if box[0] < east and west < box[2] and box[1] < north and south < box[3]]
        areas[name] = areas.get(name, 0) + (piece.difference(unary_union(near)) if near else piece).area
        taken.append((piece.bounds, piece))
    rest = catchment.area - sum(areas.values())
    if rest > _SLIVER * catchment.area:
        areas[None] = rest
    return {name: area / sum(areas.values()) for name, area in areas.items() if area > 0}
