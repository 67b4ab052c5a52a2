"""The colours and charts by which a built atlas is judged, in the analyst's window and in its account."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..atlas.builds import NOTABLE_CHANGE, Build, Judgement
from ..atlas.model import ESTIMATE, Atlas
from ..base.text import tr, with_decimal_mark
from ..validation.folds import LEFT_OUT, OURS, USED
from .evidence import BLUE, GREY, RED, chart_text, set_margins, small_labels
from .validation import method_names

_BLUE_TO_RED = ("#053061", "#2166ac", "#67a9cf", "#dddddd", "#f4a582", "#d6604d", "#a50f15")


@dataclass(frozen=True)
class Classes:
    """A colour for each class between ascending `edges`, and one more at either end."""

    edges: np.ndarray
    colours: Sequence[str]

    @classmethod
    def of_depths(cls, depth_mm: np.ndarray, count: int = 10) -> Classes:
        """Round classes from dry to wet."""
        from matplotlib.colors import LinearSegmentedColormap, to_hex
        from matplotlib.ticker import MaxNLocator

        low, high = float(np.nanmin(depth_mm)), float(np.nanmax(depth_mm))
        edges = MaxNLocator(count, steps=[1, 2, 2.5, 5, 10]).tick_values(low, max(high, 1.01 * low))
        edges = edges[1:-1] if len(edges) > 2 else edges[1:]
        ramp = LinearSegmentedColormap.from_list("", ["#ffffcc", "#a1dab4", "#41b6c4", "#2c7fb8", "#16246b"])
        return cls(edges, [to_hex(each) for each in ramp(np.linspace(0, 1, len(edges) + 1))])

    @classmethod
    def of_changes(cls) -> Classes:
        """For changes in percent."""
        least = 100 * NOTABLE_CHANGE
        return cls(np.array([-15, -5, -least, least, 5, 15]), _BLUE_TO_RED)

    @classmethod
    def of_errors(cls) -> Classes:
        """For errors in percent. Red is for too little, the error that floods a street."""
        return cls(np.array([-30, -15, -5, 5, 15, 30]), _BLUE_TO_RED[::-1])

    @property
    def entries(self) -> list[tuple[str, str]]:
        """Each colour with its label."""
        edges = [with_decimal_mark(f"{each:g}") for each in self.edges]
        between = [f"{low}…{high}" for low, high in zip(edges, edges[1:])]
        return list(zip(self.colours, [f"< {edges[0]}", *between, f"> {edges[-1]}"]))

    def colours_of(self, values: np.ndarray) -> list[str]:
        return [self.colours[each] for each in np.digitize(values, self.edges)]

    def picture_of(self, values: np.ndarray) -> np.ndarray:
        """A (row, column) array as RGBA bytes, clear where it is NaN."""
        palette = np.array([[*bytes.fromhex(colour[1:]), 255] for colour in self.colours], dtype=np.uint8)
        return np.asarray(palette[np.digitize(values, self.edges)] * ~np.isnan(values)[..., None], dtype=np.uint8)


def residuals_at(judgement: Judgement | None, duration_min: int) -> dict[str, float]:
    """Each station's error on unseen years, in percent."""
    rows = [] if judgement is None else judgement.residuals
    return {row["station"]: row["error_percent"] for row in rows if row["duration_min"] == duration_min}


def quality_words(build: Build, duration_min: int, frequency_years: float) -> str:
    """How sure the atlas is of these depths, and how far it missed the gauges that it had not seen."""
    depths = build.atlas.depths_mm(
        [duration_min], [frequency_years], slice(None, None, 1 + len(build.atlas.cells) // 2000)
    )
    errors, sentences = list(residuals_at(build.judgement, duration_min).values()), []
    if "lower" in depths and "upper" in depths:
        sentences.append(
            tr(
                "At {duration} min and C = {frequency:g} years, the 90 % interval is typically ±{width:.0%}.",
                duration=duration_min,
                frequency=frequency_years,
                width=np.median((depths["upper"] - depths["lower"]) / (2 * depths[ESTIMATE])),
            )
        )
    if errors:
        sentences.append(
            tr(
                "In cross-validation, half of the gauges' 2-year depths are met within {error:.0f} %.",
                error=np.median(np.abs(errors)),
            )
        )
    return " ".join(sentences)


def score_table(judgement: Judgement) -> pd.DataFrame:
    """The losses, with a row for each method, by its name, and a column for each kind of place."""
    scores = pd.DataFrame(judgement.scores)
    table = scores.pivot(index="method", columns="where", values="relative_loss")
    table = table.reindex(index=scores["method"].unique(), columns=scores["where"].unique())
    return table.rename(
        index=method_names(), columns={USED: tr("at the gauges used"), LEFT_OUT: tr("at left-out gauges")}
    )


def judgement_words(judgement: Judgement) -> str:
    """What the scores mean, and how far the two halves of the record agree."""
    how = tr(
        "An atlas of the odd years is scored on the annual maxima of the even years, and the reverse, by the quantile "
        "loss. Kriging of the gauges' own quantiles scores 1."
    )
    if judgement.halves_differ_percent is None or judgement.halves_agree_percent is None:
        return how
    halves = tr(
        "The two halves' 100-year depths differ by {differ:.0f} %, and agree within their intervals at {agree:.0f} % "
        "of the gauges.",
        differ=judgement.halves_differ_percent,
        agree=judgement.halves_agree_percent,
    )
    return f"{how} {halves}"


def draw_scores(figure: Any, judgement: Judgement) -> None:
    """A dot for each method's loss: to the left is better."""
    table, axes = score_table(judgement), figure.subplots()
    set_margins(figure, left=1.35, right=0.15, bottom=0.85, top=0.28)
    rows = np.arange(len(table))
    for (place, losses), marker, colour in zip(table.items(), "os^", (BLUE, "#d9700a", GREY)):
        axes.plot(losses, rows, marker, color=colour, label=place, markersize=6, alpha=0.85)
    axes.set_yticks(rows)
    axes.set_yticklabels([textwrap.fill(name, 19) for name in table.index])
    axes.set_ylim(len(table) - 0.5, -0.5)
    axes.locator_params(axis="x", nbins=4)
    for row, text in zip(rows, axes.get_yticklabels()):
        if table.index[row] == method_names()[OURS]:
            text.set_fontweight("bold")
            axes.axhspan(row - 0.5, row + 0.5, color=BLUE, alpha=0.08, linewidth=0)
    small_labels(axes, tr("loss, if kriging's is 1: less is better"), "", tr("Unseen years, all durations"))
    figure.legend(loc="lower center", ncol=2, fontsize=7.5, frameon=False, handletextpad=0.1, columnspacing=0.5)


@dataclass(frozen=True)
class GaugeCurve:
    """A gauge's own maxima of one duration, and the cells of the latest and the earlier atlas that it lies in."""

    label: str
    duration_min: int
    frequency_years: np.ndarray
    depth_mm: np.ndarray
    latest: tuple[Atlas, int]
    earlier: tuple[Atlas, int] | None


def draw_gauge_curve(figure: Any, curve: GaugeCurve) -> None:
    axes = figure.subplots()
    set_margins(figure, left=0.58, right=0.15, bottom=0.45, top=0.28)
    atlas, position = curve.latest
    frequencies = np.geomspace(*atlas.frequency_range, 40).clip(*atlas.frequency_range)

    def depths_mm(of: Atlas, at: int) -> dict[str, np.ndarray]:
        found = of.depths_mm([curve.duration_min], frequencies.tolist(), np.array([at]))
        return {name: depth[0, :, 0] for name, depth in found.items()}

    latest = depths_mm(atlas, position)
    if "lower" in latest and "upper" in latest:
        axes.fill_between(
            frequencies,
            latest["lower"],
            latest["upper"],
            color=BLUE,
            alpha=0.18,
            linewidth=0,
            label=tr("90 % interval"),
        )
    axes.plot(frequencies, latest[ESTIMATE], color=BLUE, label=tr("atlas"))
    if curve.earlier is not None:
        axes.plot(
            frequencies, depths_mm(*curve.earlier)[ESTIMATE], "--", color="0.4", linewidth=1, label=tr("build before")
        )
    shown = curve.frequency_years >= 0.9 * frequencies[0]
    if shown.any():
        axes.plot(
            curve.frequency_years[shown],
            curve.depth_mm[shown],
            "o",
            color=RED,
            markersize=4,
            label=tr("the gauge's maxima"),
        )
    axes.set_xscale("log")
    axes.set_xticks([1, 2, 5, 10, 20, 50, 100])
    axes.xaxis.set_major_formatter("{x:g}")
    axes.minorticks_off()
    axes.set_ylim(bottom=0)
    axes.legend(loc="lower right", fontsize=7.5)
    title = f"{chart_text(curve.label, 36)}, {curve.duration_min} min"
    small_labels(axes, tr("frequency C (years)"), tr("depth (mm)"), title)


def draw_atlas_map(figure: Any, atlas: Atlas, depth_mm: np.ndarray, title: str) -> None:
    """The depths of the cells, with the stations as dots."""
    from matplotlib.patches import Patch

    axes, grid, classes = figure.subplots(), atlas.grid, Classes.of_depths(depth_mm)
    left, bottom, right, top = grid.bounds(range(grid.rows), range(grid.columns))
    picture = classes.picture_of(grid.spread(atlas.cells, depth_mm))
    axes.imshow(picture, extent=(left, right, bottom, top), interpolation="nearest")
    stations = atlas.provenance.stations
    axes.plot([each.x for each in stations], [each.y for each in stations], ".", color="black", markersize=2)
    keys = [Patch(facecolor=colour, label=label) for colour, label in classes.entries]
    axes.legend(handles=keys, title="mm", loc="center left", bbox_to_anchor=(1, 0.5), fontsize=8, frameon=False)
    axes.set_title(atlas.provenance.origin.mark(title), fontsize=10)
    axes.set_axis_off()
    set_margins(figure, left=0.1, right=1.3, bottom=0.1, top=0.35)
