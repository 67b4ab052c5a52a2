"""Charts of every variogram, before and after masking."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from ..base.feedback import Feedback
from ..base.text import listing, tr
from ..geostat.drift import detrended
from ..geostat.network import Field, Network
from ..geostat.variography.fit import FittedField, empirical_variogram
from ..geostat.variography.least_squares import Empirical, Lags, directional
from ..geostat.variography.session import expected_semivariance
from .page import Report, new_figure
from .panels import BLUE, ORANGE

_AZIMUTHS_DEG = (0, 45, 90, 135)
_PANELS = 5  # in a row, which is one picture


def variogram_report(
    network: Network, fitted: Mapping[Field, FittedField], lag_count: int, feedback: Feedback
) -> Report:
    report = Report(network.depths.origin.mark(tr("Variograms")))
    report.paragraph(
        tr(
            "One chart for each duration and rank. Grey rings: all stations. Blue dots: after masking the outliers. "
            "Orange line: the model. A pooled model is fitted to the stations themselves and shares its shape with "
            "the other ranks, "
            "so it need not follow the dots at long distances, which matter little. Masking shapes the model only; "
            "masked stations still "
            "condition the simulation."
        )
    )
    report.paragraph(
        tr("Where the curves of the four directions rise at clearly different rates, turn on 'Look for anisotropy'.")
    )
    figure, panels = _row_of_panels()
    for done, duration in enumerate(network.depths.durations_min):
        report.heading(tr("{duration} min", duration=duration))
        lags = Lags(network.stations.xy[network.present(duration)], lag_count)
        source = detrended(network, fitted[duration, 1].variogram.covariates)
        report.chart(
            _directions(source, duration, lags), tr("Directional variograms for {duration} min", duration=duration)
        )
        ranks = range(1, network.depths.ranks + 1)
        for first in range(0, len(ranks), _PANELS):
            feedback.progress((done + first / len(ranks)) / len(network.depths.durations_min))
            shown = ranks[first : first + _PANELS]
            for position, panel in enumerate(panels):
                panel.set_visible(position < len(shown))
            for rank, panel in zip(shown, panels):
                field = fitted[duration, rank]
                before, after = (
                    empirical_variogram(source, lags, (duration, rank), masked) for masked in ([], list(field.masked))
                )
                distance_m = np.linspace(0, max(before.lag_m.max() * 1.05, 1), 60)
                model = expected_semivariance(network, (duration, rank), field.variogram, distance_m)
                _draw(panel, before, after, (distance_m, model))
                panel.set_title(tr("rank {rank}, {count} masked", rank=rank, count=len(field.masked)), fontsize=9, y=1)
            report.chart(
                figure, tr("Variograms for {duration} min, ranks {ranks}", duration=duration, ranks=listing(shown))
            )
        masked: dict[str, list[int]] = {}
        for rank in ranks:
            for index in fitted[duration, rank].masked:
                masked.setdefault(network.stations.ids[index], []).append(rank)
        if masked:
            report.table(
                [tr("Masked station"), tr("Ranks")], [(station, listing(at, len(at))) for station, at in masked.items()]
            )
    return report


def _directions(network: Network, duration_min: int, lags: Lags) -> Any:
    figure = new_figure(6, 2.2)
    figure.subplots_adjust(left=0.11, right=0.8, bottom=0.2, top=0.88)
    panel = figure.subplots()
    depth_mm = np.mean([network.depth_mm(field) for field in network.fields_of(duration_min)], axis=0)
    for azimuth, semivariance in zip(_AZIMUTHS_DEG, directional(lags, depth_mm, _AZIMUTHS_DEG)):
        panel.plot(lags.lag_m / 1000, semivariance, ".-", linewidth=1, label=f"{azimuth}°")
    panel.set(xlim=(0, None), ylim=(0, None))
    panel.set_title(tr("the mean of the ranks, by azimuth"), fontsize=9)
    panel.set_xlabel(tr("distance (km)"), fontsize=8)
    panel.set_ylabel(tr("semivariance (mm²)"), fontsize=8)
    panel.tick_params(labelsize=8)
    panel.legend(fontsize=8, loc="upper left", bbox_to_anchor=(1, 1))
    return figure


def _row_of_panels() -> tuple[Any, list[Any]]:
    """Drawn over again for every row: making axes costs more than drawing them."""
    figure = new_figure(12, 2.2)
    figure.subplots_adjust(left=0.055, right=0.99, bottom=0.2, top=0.88, wspace=0.25)
    panels = list(figure.subplots(1, _PANELS))
    for panel in panels:
        panel.plot([], [], "o", color="0.55", markerfacecolor="none", markersize=6)
        panel.plot([], [], "o", color=BLUE, markersize=3.5)
        panel.plot([], [], color=ORANGE)
        panel.locator_params(nbins=4)
        panel.tick_params(labelsize=8)
        panel.set_xlabel(tr("distance (km)"), fontsize=8)
        panel.xaxis.set_label_coords(0.5, -0.19)
    panels[0].set_ylabel(tr("semivariance (mm²)"), fontsize=8)
    return figure, panels


def _draw(panel: Any, before: Empirical, after: Empirical, model: tuple[np.ndarray, np.ndarray]) -> None:
    curves = [(before.lag_m, before.semivariance_mm2), (after.lag_m, after.semivariance_mm2), model]
    for line, (x, y) in zip(panel.lines, curves):
        line.set_data(x / 1000, y)
    panel.set_xlim(0, model[0][-1] / 1000)
    panel.set_ylim(0, 1.1 * np.nanmax(np.concatenate([y for _, y in curves])) or 1)
