"""The variogram and its cloud, as a chart that is drawn once and then follows every change."""

from __future__ import annotations

from typing import Any

import numpy as np

from ..atlas.variogram_work import FieldPicture
from ..base.text import tr
from .evidence import BLUE, RED, set_margins, small_labels


class VariogramChart:
    """The axes take most of the time to draw, so their picture is kept for as long as their limits can stay."""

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
        self._limits: tuple[float, float, float] | None = None  # of the distance, the variogram and the cloud
        self._background: Any = None
        self._lines = [self._automatic, self._model, self._empirical, self._kept, self._masked]
        model.legend(loc="lower right", fontsize=7.5)
        cloud.legend(loc="upper right", fontsize=7.5)
        for line in self._lines:  # after the legends, whose samples would take it over
            line.set_animated(True)
        small_labels(model, tr("distance (km)"), tr("semivariance (mm²)"), tr("Variogram"))
        small_labels(cloud, tr("distance (km)"), "mm²")
        for axes in (model, cloud):
            axes.locator_params(nbins=5)
        # One outlying gauge would press all other pairs against a linear axis.
        cloud.set_yscale("function", functions=(lambda y: np.sqrt(np.maximum(y, 0)), np.square))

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
        top = self._fit_axes(distance_km[-1], np.nanmax(values), points[:, 1].max(initial=1e-6), picture.cloud.thinned)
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
        for artist in (*self._lines, *self._counts):
            self._figure.draw_artist(artist)

    def _fit_axes(self, reach_km: float, highest_mm2: float, highest_pair_mm2: float, thinned: bool) -> float:
        """Draw the axes anew unless they still suit these values, and return the top of the variogram's."""
        if self._limits is not None and self._limits[0] == reach_km:
            filled = np.array([highest_mm2, highest_pair_mm2]) / self._limits[1:]
            if ((filled > 0.45) & (filled < 0.93)).all():
                return self._limits[1]
        self._limits = (reach_km, 1.3 * highest_mm2, 1.3 * highest_pair_mm2)
        self.model_axes.set(xlim=(0, reach_km), ylim=(0, self._limits[1]))
        self.cloud_axes.set_yticks(_round_ticks(self._limits[2]))
        self.cloud_axes.set(xlim=(0, reach_km), ylim=(0, self._limits[2]))
        self.cloud_axes.title.set_text(
            tr("Cloud: the highest pairs, and a sample of the rest")
            if thinned
            else tr("Cloud: a point for each pair of gauges")
        )
        self._figure.canvas.draw()
        self._background = self._figure.canvas.copy_from_bbox(self._figure.bbox)
        return self._limits[1]


def _round_ticks(top: float) -> list[float]:
    """Round values that lie about evenly on an axis of square roots."""
    return [0, *(float(f"{top * share**2:.1g}") for share in (0.2, 0.4, 0.6, 0.8))]


def cloud_points(picture: FieldPicture) -> np.ndarray:
    """The cloud as it is drawn: (pair, 2), in km and mm²."""
    return np.column_stack([picture.cloud.distance_m / 1000, picture.cloud.semivariance_mm2])
