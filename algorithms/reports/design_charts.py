"""Charts of design rain, flows and volumes, drawn on matplotlib axes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ..base.origin import Origin
from ..base.text import tr, with_decimal_mark
from ..base.units import Quantity
from ..design.figures import format_value, given, quantity_label, rounded, unit_of
from ..design.sheet import Sheet
from ..design.sizing import searched_durations
from ..design.storms import Storms
from .page import new_figure
from .panels import duration_axis, log_axis

Draw = Callable[[Any], None]

# Mid tones, which can be read on white and on a dark theme's grey alike.
BLUE, ORANGE, GREEN, GREY = "#3585d6", "#e8740c", "#2f9e44", "#8c8c8c"
_MOST_STORM_PANELS = 12
_MOST_CURVES = 7
_BEYOND_THE_CURVE = 10  # of the searched durations, shown after the volume has fallen to 0
_FONT_PT = 8
_LABEL_IN = 0.22  # the height of a point's label


def plain(text: str) -> str:
    """Escape text so that matplotlib will not read it as a formula."""
    return text.replace("$", r"\$")


def chart_figure(draw: Draw, width_in: float, height_in: float, ink: str = "black", paper: str = "white") -> Any:
    """Draw one chart that fills a figure, with its text and frame in the colour `ink`."""
    figure = new_figure(width_in, height_in)
    figure.set_facecolor(paper)
    panel = figure.add_axes((0.58 / width_in, 0.42 / height_in, 1 - 0.72 / width_in, 1 - 0.5 / height_in))
    panel.set_facecolor(paper)
    draw(panel)
    panel.tick_params(colors=ink)
    legend = panel.get_legend()
    for text in (panel.xaxis.label, panel.yaxis.label, *panel.texts, *(legend.get_texts() if legend else ())):
        if text.get_color() == "black":
            text.set_color(ink)
    for spine in panel.spines.values():
        spine.set_color(ink)
    return figure


def draw_curves(panel: Any, sheet: Sheet) -> None:
    """Draw depth or intensity against duration, each curve labelled with its frequency, and the bounds of one."""
    durations, quantity = sheet.durations_min, sheet.request.quantity
    row, column = sheet.chosen
    values = sheet.values()
    shown = sheet.columns(_MOST_CURVES)
    panel.plot(durations, values[:, shown], color=GREY, linewidth=0.7)
    if sheet.bounds_label:
        low, high = (
            sheet.values(name if name in sheet.depths_mm else "mean")[:, column] for name in ("lower", "upper")
        )
        panel.fill_between(durations, low, high, color=BLUE, alpha=0.25, linewidth=0, label=plain(sheet.bounds_label))
    panel.plot(durations, values[:, column], color=BLUE, linewidth=1.8)
    if sheet.comparison is not None:
        panel.plot(durations, sheet.compared(quantity), "--", color=GREEN, label=plain(sheet.comparison.title))
    panel.plot(durations[row], values[row, column], "o", color=ORANGE)
    duration_axis(panel, durations)
    log_axis(panel, "")
    panel.set_yticklabels([given(tick) for tick in panel.get_yticks()])
    _dress(panel, tr("Duration t [min]"), quantity_label(quantity))
    labels = [f"C = {given(sheet.frequencies_years[each], 3)}" for each in shown]
    _label_ends(panel, durations[-1], values[-1, shown], labels, shown.index(column))
    if panel.get_legend_handles_labels()[0]:
        panel.legend(fontsize=7, frameon=False, loc="upper left" if quantity is Quantity.DEPTH else "lower left")


def _label_ends(panel: Any, x: float, ends: np.ndarray, labels: Sequence[str], chosen: int) -> None:
    """Write each curve's label to the right of the chart, moved apart where curves end close together."""
    width_in, height_in = panel.figure.get_size_inches()
    box = panel.get_position()
    panel.set_position([box.x0, box.y0, box.width - 0.5 / width_in, box.height])
    line = 1.15 * _FONT_PT / 72 / (box.height * height_in)  # of text, as a share of the chart's height
    low, high = np.log(panel.get_ylim())
    lift = line * np.arange(len(ends))
    wanted = (np.log(ends) - low) / (high - low)
    heights = np.maximum.accumulate(wanted - lift) + lift
    heights -= np.clip(np.mean(heights - wanted), heights[-1] - 0.98, heights[0] - 0.02)
    for number, (end, height, label) in enumerate(zip(ends, heights, labels)):
        panel.annotate(
            label,
            (x, end),
            (1.035, height),
            textcoords="axes fraction",
            va="center",
            fontsize=_FONT_PT - 1,
            color=BLUE if number == chosen else "black",
            weight="bold" if number == chosen else "normal",
            arrowprops={"arrowstyle": "-", "color": GREY, "linewidth": 0.4, "relpos": (0, 0.5), "shrinkB": 0},
        )


def draw_storm(panel: Any, storms: Storms, row: int = 0, quantity: Quantity = Quantity.DEPTH) -> None:
    step, depth_mm = storms.settings.step_min, storms.depth_mm[row]
    heights = quantity.of(depth_mm, step)
    edges = np.r_[storms.minutes, storms.duration_min]
    panel.fill_between(edges, np.r_[heights, heights[-1]], step="post", color=BLUE, linewidth=0)
    panel.set_xlim(0, storms.duration_min)
    _leave_room_for_label(panel, heights)
    total = f"Σ {format_value(depth_mm.sum())} mm"
    panel.text(0.98, 0.96, total, transform=panel.transAxes, ha="right", va="top", fontsize=_FONT_PT)
    unit = tr("mm in {step} min", step=step) if quantity is Quantity.DEPTH else unit_of(quantity)
    _dress(panel, tr("Time [min]"), unit)
    _local_ticks(panel.xaxis, panel.yaxis)


def draw_flows(panel: Any, sheet: Sheet) -> None:
    """Draw the peak flow that each flow time would give, and mark the catchment's own."""
    result = sheet.flow.values
    durations = searched_durations(sheet.rain)
    durations = durations[durations <= max(12 * result["flow_time_min"], durations[0] * 2)]
    depth_mm = sheet.rain.design_mm(durations.tolist(), sheet.request.frequency_years)[0]
    flows = Quantity.INTENSITY_L_S_HA.of(depth_mm, durations) * result["area_ha"] * result["runoff_coefficient"]
    label = f"{rounded(result['peak_flow_l_s'])} {tr('l/s')}"
    _draw_marked(panel, durations, flows, (result["flow_time_min"], result["peak_flow_l_s"]), label)
    _dress(panel, tr("Flow time [min]"), f"Q [{tr('l/s')}]")


def draw_volumes(panel: Any, sheet: Sheet) -> None:
    """Draw the volume that each rain would need, and mark the largest."""
    curve, result = sheet.storage.volumes_m3, sheet.storage.values
    if curve is not None:
        critical, volume = result.get("critical_duration_min", np.nan), result.get("volume_m3", np.nan)
        label = f"{rounded(volume)} m³, {given(critical)} min"
        needed = np.flatnonzero(curve.values[0] > 0)
        shown = slice(needed[-1] + _BEYOND_THE_CURVE if len(needed) else None)
        _draw_marked(
            panel, curve.durations_min[shown], np.maximum(curve.values[0, shown], 0), (critical, volume), label
        )
    _dress(panel, tr("Duration t [min]"), "V [m³]")


def _draw_marked(panel: Any, durations: np.ndarray, values: np.ndarray, mark: tuple[float, float], label: str) -> None:
    panel.fill_between(durations, values, color=BLUE, alpha=0.15, linewidth=0)
    panel.plot(durations, values, color=BLUE)
    duration_axis(panel, durations.tolist())
    _leave_room_for_label(panel, values)
    if not np.isnan(mark[0]):
        late = mark[0] ** 2 > durations[0] * durations[-1]
        panel.vlines(mark[0], 0, mark[1], color=ORANGE, linewidth=0.8, linestyles=":")
        panel.plot(*mark, "o", color=ORANGE)
        side = "right" if late else "left"
        panel.annotate(label, mark, (0, 5), textcoords="offset points", ha=side, fontsize=_FONT_PT)
    _local_ticks(panel.yaxis)


def storms_figure(storms: Storms, names: Sequence[str], origin: Origin) -> Any:
    """Draw the first storms that lie inside the atlas, a panel for each."""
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


def _leave_room_for_label(panel: Any, values: np.ndarray) -> None:
    label_share = _LABEL_IN / (panel.get_position().height * panel.figure.get_figheight())
    panel.set_ylim(0, np.nan_to_num(values).max() / (1 - min(label_share, 0.5)) or 1)


def _local_ticks(*axes: Any) -> None:
    for axis in axes:
        axis.set_major_formatter(lambda value, _: with_decimal_mark(f"{value:.7g}"))


def _dress(panel: Any, x_label: str, y_label: str) -> None:
    panel.set_xlabel(x_label, fontsize=_FONT_PT, labelpad=2)
    panel.set_ylabel(y_label, fontsize=_FONT_PT, labelpad=2)
    panel.tick_params(labelsize=_FONT_PT)
    panel.grid(color=GREY, alpha=0.25)
