"""The report's map of the places, with a scale bar and a north arrow."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..design.figures import given
from ..design.sheet import Sheet
from ..spatial.projection import WGS84, crs_name, project_points
from .design_charts import ORANGE, plain

MAP_ASPECT = 2.2  # width over height
_AROUND_A_POINT_M = 500
_LEAST_HALF_HEIGHT_M = 40
_MOST_CELLS_DRAWN = 400
_BACKING = {"color": "white", "alpha": 0.85, "pad": 1.5}


def map_bounds(sheets: Sequence[Sheet]) -> tuple[float, float, float, float]:
    """Give a rectangle around the places that shows their surroundings, in the atlas's CRS."""
    boxes = np.array([sheet.geometry.bounds for sheet in sheets])
    (left, bottom), (right, top) = boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0)
    size = max((right - left) / MAP_ASPECT, top - bottom)
    half = max(0.75 * size, _LEAST_HALF_HEIGHT_M) if size else _AROUND_A_POINT_M
    x, y = (left + right) / 2, (bottom + top) / 2
    return x - MAP_ASPECT * half, y - half, x + MAP_ASPECT * half, y + half


def shown_cells(sheets: Sequence[Sheet]) -> list[tuple[float, float, float, float]]:
    """List the bounds of the places' cells; none if they are too many, or if one holds the whole map."""
    left, bottom, right, top = map_bounds(sheets)
    cells = np.unique(np.concatenate([sheet.cells for sheet in sheets]))
    boxes = [sheets[0].atlas.grid.bounds_of(cell) for cell in cells] if len(cells) <= _MOST_CELLS_DRAWN else []
    return [box for box in boxes if not (box[0] < left and box[1] < bottom and box[2] > right and box[3] > top)]


def draw_map(panel: Any, sheets: Sequence[Sheet], background: np.ndarray | None) -> None:
    """Draw the places and their cells over `background`, a picture of `map_bounds`."""
    left, bottom, right, top = map_bounds(sheets)
    grid = sheets[0].atlas.grid
    panel.set_position([0.002, 0.004, 0.996, 0.992])
    if background is not None:
        panel.imshow(background, extent=(left, right, bottom, top), alpha=0.75)
    for west, south, east, north in shown_cells(sheets):
        panel.plot([west, east, east, west, west], [south, south, north, north, south], ":", color="0.3", linewidth=0.6)
    for number, sheet in enumerate(sheets, start=1):
        outline = sheet.geometry.boundary if sheet.geometry.area else sheet.geometry
        for part in getattr(outline, "geoms", [outline]):
            panel.plot(*np.array(part.coords).T, color=ORANGE, linewidth=2, marker="o" if len(part.coords) == 1 else "")
        name = str(number) if len(sheets) > 1 else plain(sheet.name[:40])
        centre = sheet.geometry.representative_point().coords[0]
        lifted = (0, 0 if sheet.geometry.area else 8)
        panel.annotate(name, centre, lifted, textcoords="offset points", ha="center", fontsize=8, bbox=_BACKING)
    panel.set(xlim=(left, right), ylim=(bottom, top), xticks=[], yticks=[], aspect="equal")
    panel.text(0.99, 0.025, plain(crs_name(grid.crs)), transform=panel.transAxes, ha="right", fontsize=6, bbox=_BACKING)
    north_per_metre = _northward((left + right) / 2, (bottom + top) / 2, grid.crs)
    _scale_bar(panel, right - left, float(np.hypot(*north_per_metre)))
    arrow = {"arrowstyle": "<|-", "color": "black"}
    tip = 22 * north_per_metre / np.hypot(*north_per_metre)
    panel.annotate(
        "N",
        (0.96, 0.78),
        tuple(tip * 1.3),
        xycoords="axes fraction",
        textcoords="offset points",
        ha="center",
        fontsize=9,
        arrowprops=arrow,
    )


def _northward(x: float, y: float, crs: str) -> np.ndarray:
    """Give the step on the map that one metre due north on the ground makes."""
    lon, lat = project_points(np.array([[x, y]]), crs, WGS84)[0]
    ends = project_points(np.array([[lon, lat], [lon, lat + 0.001]]), WGS84, crs)
    return np.asarray(ends[1] - ends[0]) / 111.2  # metres in a thousandth of a degree of latitude, to 0.6 %


def _scale_bar(panel: Any, width: float, units_per_metre: float) -> None:
    """Draw a bar of round length, about a fifth of the map's width. A survey's CRS is taken as true to scale."""
    width_m = width / (units_per_metre if abs(units_per_metre - 1) > 0.01 else 1)
    power = 10 ** np.floor(np.log10(width_m / 4))
    length_m = power * max(step for step in (1, 2, 5) if step * power <= width_m / 4)
    start, end = 0.03, 0.03 + length_m / width_m
    for colour, thickness, stop in (("black", 5, end), ("white", 3.4, (start + end) / 2)):
        line = {"color": colour, "linewidth": thickness, "solid_capstyle": "butt", "transform": panel.transAxes}
        panel.plot([start + 0.001 * (colour == "white"), stop], [0.05, 0.05], **line)
    label = f"{given(length_m / 1000)} km" if length_m >= 1000 else f"{given(length_m)} m"
    for x, text in ((start, "0"), (end, label)):
        panel.text(x, 0.085, text, transform=panel.transAxes, ha="center", fontsize=7, bbox=_BACKING)
