"""The variogram and its cloud, as a chart that is drawn once and then follows every change."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..atlas.variogram_work import FieldPicture
from ..base.text import tr
from .evidence import BLUE, RED, set_margins, small_labels

_SCALE_WIDTH_POINTS = 28


class VariogramChart:
    """The axes take most of the time to draw, so their picture is kept for as long as the distances stay.

    The scales of semivariance change with every field, and are drawn on that picture as plain lines and words.
    """

    def __init__(self, figure: Any) -> None:
        self.model_axes, self.cloud_axes = model, cloud = figure.subplots(1, 2)
        set_margins(figure, left=0.62, right=0.1, bottom=0.42, top=0.26, wspace=0.21)
        (self._automatic,) = model.plot([], [], "--", color="0.45", linewidth=1.2, label=tr("automatic fit"))
        (self._model,) = model.plot([], [], color="#d9700a", linewidth=2, label=tr("model in use"))
        (self._empirical,) = model.plot([], [], "o", color=BLUE, markersize=5, label=tr("measured, with its pairs"))
        (self._kept,) = cloud.plot([], [], ".", color=BLUE, markersize=3, markeredgewidth=0, alpha=0.6)
        (self._masked,) = cloud.plot([], [], "x", color=RED, markersize=3, alpha=0.6, label=tr("with a masked gauge"))
        self._counts: list[Any] = []
        self._figure = figure
        self._drawn_for: tuple[float, bool] | None = None  # the distances' reach, and whether the cloud is thinned
        self._tops = np.full(2, np.inf)  # of the variogram's axis and the cloud's
        self._scales: list[Any] = []
        self._background: Any = None
        self._lines = [self._automatic, self._model, self._empirical, self._kept, self._masked]
        model.legend(loc="lower right", fontsize=7.5)
        cloud.legend(loc="upper right", fontsize=7.5)
        for line in self._lines:  # after the legends, whose samples would take it over
            line.set_animated(True)
        small_labels(model, tr("distance (km)"), tr("semivariance (mm²)"), tr("Variogram"))
        small_labels(cloud, tr("distance (km)"), "mm²")
        for axes in (model, cloud):
            axes.locator_params(axis="x", nbins=5)
            axes.yaxis.labelpad = _SCALE_WIDTH_POINTS
        # One outlying gauge would press all other pairs against a linear axis.
        cloud.set_yscale("function", functions=(lambda y: np.sqrt(np.maximum(y, 0)), np.square))
        for axes in (model, cloud):
            axes.set_yticks([])

    def show(self, picture: FieldPicture) -> None:
        """Draw the picture on the figure's canvas."""
        distance_km, empirical = picture.distance_m / 1000, picture.empirical
        self._automatic.set_data(distance_km, picture.automatic_curve_mm2)
        self._model.set_data(distance_km, picture.curve_mm2)
        self._empirical.set_data(empirical.lag_m / 1000, empirical.semivariance_mm2)
        for text in self._counts:
            text.remove()
        values = np.r_[empirical.semivariance_mm2, picture.curve_mm2, picture.automatic_curve_mm2, 1e-6]
        points = cloud_points(picture)
        self._fit_distances(distance_km[-1], picture.cloud.thinned)
        self._fit_scales(np.array([np.nanmax(values), points[:, 1].max(initial=1e-6)]))
        top = self._tops[0]
        self._counts = [
            self.model_axes.text(
                lag_m / 1000, value + 0.025 * top, str(pairs), fontsize=6.5, ha="center", color=BLUE, animated=True
            )
            for lag_m, value, pairs in zip(empirical.lag_m, empirical.semivariance_mm2, empirical.pairs)
            if pairs
        ]
        masked = picture.masked[picture.cloud.pairs].any(axis=1)
        for line in (self._kept, self._masked):
            line.set_markersize(3 if len(points) > 1500 else 4 if line is self._masked else 7)
        self._kept.set_data(*points[~masked].T)
        self._masked.set_data(*points[masked].T)
        self._figure.canvas.restore_region(self._background)
        for artist in (*self._scales, *self._lines, *self._counts):
            self._figure.draw_artist(artist)

    def _fit_distances(self, reach_km: float, thinned: bool) -> None:
        if self._drawn_for == (reach_km, thinned):
            return
        self._drawn_for = (reach_km, thinned)
        for axes in (self.model_axes, self.cloud_axes):
            axes.set_xlim(0, reach_km)
        self.cloud_axes.title.set_text(
            tr("Cloud: the highest pairs, and a sample of the rest")
            if thinned
            else tr("Cloud: a point for each pair of gauges")
        )
        self._figure.canvas.draw()
        self._background = self._figure.canvas.copy_from_bbox(self._figure.bbox)

    def _fit_scales(self, highest_mm2: np.ndarray) -> None:
        """The scales stay while they suit the values, so that the eye can follow a change."""
        from matplotlib.ticker import MaxNLocator

        filled = highest_mm2 / self._tops
        if ((filled > 0.45) & (filled < 0.93)).all():
            return
        self._tops = model_top, cloud_top = 1.3 * highest_mm2
        for artist in self._scales:
            artist.remove()
        self._scales = [
            *_scale(self.model_axes, model_top, MaxNLocator(5, steps=[1, 2, 5, 10]).tick_values(0, model_top)),
            *_scale(self.cloud_axes, cloud_top, _round_ticks(cloud_top)),
        ]


def _scale(axes: Any, top: float, ticks: Sequence[float]) -> list[Any]:
    """Set the height of the axes, and return a grid line and a number for each tick."""
    axes.set_ylim(0, top)
    shown = [each for each in ticks if each <= top]
    style = {"transform": axes.get_yaxis_transform(), "animated": True}
    across = np.tile([0, 1, np.nan], len(shown)), np.repeat(shown, 3)
    lines = axes.plot(*across, color="black", alpha=0.08, linewidth=0.8, scalex=False, scaley=False, **style)
    return [
        *lines,
        *(axes.text(-0.012, each, f"{each:g}", fontsize=8, ha="right", va="center", **style) for each in shown),
    ]


def _round_ticks(top: float) -> list[float]:
    """Round values that lie about evenly on an axis of square roots."""
    return [0, *(float(f"{top * share**2:.1g}") for share in (0.2, 0.4, 0.6, 0.8))]


def cloud_points(picture: FieldPicture) -> np.ndarray:
    """The cloud as it is drawn: (pair, 2), in km and mm²."""
    return np.column_stack([picture.cloud.distance_m / 1000, picture.cloud.semivariance_mm2])
