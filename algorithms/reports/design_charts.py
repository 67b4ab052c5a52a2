"""Charts of design rain, drawn on matplotlib axes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..base.origin import Origin
from ..base.text import tr
from ..base.units import Quantity
from ..design.sheet import Sheet, format_value
from ..design.storms import Storms
from ..spatial.projection import crs_name
from .page import new_figure
from .panels import BLUE, ORANGE, duration_axis, log_axis

_MOST_STORM_PANELS = 12
_MOST_CELLS_DRAWN = 400


def plain(text: str) -> str:
    """Text that matplotlib will not read as a formula."""
    return text.replace("$", r"\$")


def draw_curves(panel: Any, sheet: Sheet) -> None:
    """Depth or intensity against duration: the frequency asked for with its bands, and the others faintly."""
    durations, (row, column), values = sheet.durations_min, sheet.chosen, sheet.values()
    others = [each for each in range(len(sheet.frequencies_years)) if each != column]
    if others:
        lines = panel.plot(durations, values[:, others], color="0.7", linewidth=0.7)
        lines[0].set_label(f"C = {sheet.frequencies_years[others[0]]:g} … {sheet.frequencies_years[others[-1]]:g}")
    for low, high, opacity, label in (("lower", "upper", 0.18, tr("90 % interval")), ("q1", "q3", 0.3, "Q1–Q3")):
        if {low, high} <= set(sheet.depths_mm):
            panel.fill_between(
                durations,
                sheet.values(low)[:, column],
                sheet.values(high)[:, column],
                color=BLUE,
                alpha=opacity,
                linewidth=0,
                label=label,
            )
    panel.plot(durations, values[:, column], color=BLUE, label=f"C = {sheet.request.frequency_years:g}")
    panel.plot(durations[row], values[row, column], "o", color=ORANGE)
    duration_axis(panel, durations)
    log_axis(panel, "")
    _dress(panel, tr("Duration (min)"), sheet.request.quantity.unit)
    panel.legend(fontsize=7, loc="upper left" if sheet.request.quantity is Quantity.DEPTH else "upper right")


def draw_storm(panel: Any, storms: Storms, row: int = 0, quantity: Quantity = Quantity.DEPTH) -> None:
    step, depth_mm = storms.settings.step_min, storms.depth_mm[row]
    panel.stairs(quantity.of(depth_mm, step), np.r_[storms.minutes, storms.duration_min], fill=True, color=BLUE)
    panel.set_xlim(0, storms.duration_min)
    panel.margins(y=0.15)
    panel.text(
        0.98, 0.96, f"Σ {format_value(depth_mm.sum())} mm", transform=panel.transAxes, ha="right", va="top", fontsize=8
    )
    _dress(panel, tr("Time (min)"), tr("mm in {step} min", step=step) if quantity is Quantity.DEPTH else quantity.unit)


def map_bounds(sheet: Sheet) -> tuple[float, float, float, float]:
    """A square around the place, wide enough to show its surroundings."""
    left, bottom, right, top = sheet.geometry.bounds
    half = max(
        0.8 * (right - left), 0.8 * (top - bottom), 1000 if sheet.geometry.area else sheet.atlas.grid.cell_size_m * 1.2
    )
    return (left + right) / 2 - half, (bottom + top) / 2 - half, (left + right) / 2 + half, (bottom + top) / 2 + half


def draw_place(panel: Any, sheet: Sheet, background: np.ndarray) -> None:
    """The place and its cells over a picture of `map_bounds`, in kilometres of the atlas's CRS."""
    left, bottom, right, top = np.array(map_bounds(sheet)) / 1000
    panel.imshow(background, extent=(left, right, bottom, top), alpha=0.6)
    for cell in sheet.cells if len(sheet.cells) <= _MOST_CELLS_DRAWN else []:
        west, south, east, north = np.array(sheet.atlas.grid.bounds_of(cell)) / 1000
        panel.plot([west, east, east, west, west], [south, south, north, north, south], color="0.2", linewidth=0.5)
    outline = sheet.geometry.boundary if sheet.geometry.area else sheet.geometry
    for part in getattr(outline, "geoms", [outline]):
        panel.plot(*np.array(part.coords).T / 1000, color="#e8590c", marker="o" if len(part.coords) == 1 else "")
    panel.text(
        0.02,
        0.02,
        plain(crs_name(sheet.atlas.grid.crs)),
        transform=panel.transAxes,
        fontsize=6,
        bbox={"color": "white", "alpha": 0.8, "pad": 1},
    )
    panel.set(xlim=(left, right), ylim=(bottom, top))
    panel.ticklabel_format(useOffset=False)
    panel.locator_params(nbins=5)
    _dress(panel, tr("east (km)"), tr("north (km)"))
    panel.grid(False)


def storms_figure(storms: Storms, names: Sequence[str], origin: Origin) -> Any:
    """The first storms that lie inside the atlas."""
    shown = np.flatnonzero(~np.isnan(storms.depth_mm[:, 0]))[:_MOST_STORM_PANELS]
    columns = min(max(len(shown), 1), 3)
    rows = max(-(-len(shown) // columns), 1)
    figure = new_figure(3.5 + 3.2 * columns, 1.2 + 2.4 * rows)
    for number, row in enumerate(shown, start=1):
        panel = figure.add_subplot(rows, columns, number)
        draw_storm(panel, storms, row)
        panel.set_title(plain(names[row][:40]), fontsize=9)
    figure.suptitle(origin.mark(storms.title), fontsize=10)
    figure.tight_layout()
    return figure


def _dress(panel: Any, x_label: str, y_label: str) -> None:
    panel.set_xlabel(x_label, fontsize=8)
    panel.set_ylabel(y_label, fontsize=8)
    panel.tick_params(labelsize=8)
    panel.grid(alpha=0.25)
