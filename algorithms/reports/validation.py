"""A cross-validation as a page with charts."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ..base.text import listing, tr
from ..validation.cross_validation import OURS, ROUNDS, Validation
from ..validation.tables import DESIGN_DEPTH, RANKED_FIELD, pooled
from .page import Report, new_figure
from .panels import duration_axis


def method_names() -> dict[str, str]:
    return {
        OURS: "Rain Atlas",
        "published": tr("the published method"),
        "nearest": tr("nearest gauge"),
        "inverse_distance": tr("inverse distance"),
        "kriging": tr("kriging of the gauges' quantiles"),
        "simple_kriging": tr("simple kriging"),
        "ordinary_kriging": tr("ordinary kriging"),
    }


def validation_report(validation: Validation, errors: pd.DataFrame, residuals: pd.DataFrame) -> Report:
    report = Report(validation.network.depths.origin.mark(tr("Cross-validation")))
    design, fields = (errors[errors["target"] == target] for target in (DESIGN_DEPTH, RANKED_FIELD))
    report.paragraph(
        tr(
            "{stations} stations in {folds} folds. Each prediction is compared with the depth that the left-out gauge "
            "observed once in C years, for C = {frequencies}. That depth has a sampling error of its own, which is "
            "part of every figure here: the error against the true depth is smaller.",
            stations=len(validation.network.stations.ids),
            folds=validation.folds,
            frequencies=listing(f"{each:g}" for each in validation.frequencies_years),
        )
    )
    report.heading(tr("Design depths"))
    _table(report, pooled(design, "method"), tr("Method"))
    report.chart(_by_duration(design), tr("Error and bias by duration"))
    report.chart(_residuals(residuals), tr("Predicted against observed depths, and each station's mean error"))
    report.heading(tr("Rain Atlas by duration and frequency"))
    report.paragraph(
        tr(
            "Q1 to Q3 should hold about half of the observed depths. The 90 % interval is for the true depth; widened "
            "here by each gauge's own sampling error, it should hold about nine in ten."
        )
    )
    _table(
        report,
        pooled(design[design["method"] == OURS], "duration_min", "frequency_years"),
        tr("Duration (min), C (years)"),
    )
    if len(fields):
        report.heading(tr("Ranked fields"))
        _table(report, pooled(fields, "method"), tr("Method"))
        report.chart(_by_duration(fields), tr("Error and bias by duration"))
    report.heading(tr("What was refitted"))
    report.paragraph(
        tr(
            "The folds are dealt into up to {rounds} rounds. Variograms, masks, trends, histograms, scaling exponents "
            "and the interval's model are fitted anew in each round, without any of its stations. Each fold is then "
            "predicted from all other stations, at its stations' own positions, as the value that ever more "
            "realisations would tend to. Only the number of common ranks and the list of durations come from all "
            "stations.",
            rounds=ROUNDS,
        )
    )
    return report


def _table(report: Report, scores: pd.DataFrame, first_column: str) -> None:
    def label(key: Any) -> str:
        return listing(f"{each:g}" for each in key) if isinstance(key, tuple) else method_names()[key]

    header = [
        first_column,
        tr("Mean absolute error"),
        tr("Bias"),
        tr("Within Q1 to Q3"),
        tr("Within the 90 % interval"),
    ]
    report.table(
        header,
        ([label(key), *("" if np.isnan(each) else f"{each:.1f} %" for each in row)] for key, row in scores.iterrows()),
    )


def _by_duration(errors: pd.DataFrame) -> Any:
    figure = new_figure(11, 3.8)
    panels = figure.subplots(1, 2)
    scores, durations = pooled(errors, "method", "duration_min"), sorted(set(errors["duration_min"]))
    for panel, column, label in zip(panels, ("mape_percent", "bias_percent"), (tr("Mean absolute error"), tr("Bias"))):
        for method in dict.fromkeys(errors["method"]):
            own = scores.loc[method, column]
            panel.plot(
                own.index.to_numpy(),
                own.to_numpy(),
                "o-",
                markersize=3,
                linewidth=2.5 if method == OURS else 1,
                label=method_names()[method],
            )
        duration_axis(panel, durations)
        panel.set_ylabel(f"{label} (%)")
        panel.grid(alpha=0.3)
    panels[0].set_ylim(bottom=0)
    panels[0].legend(fontsize=8)
    figure.tight_layout()
    return figure


def _residuals(residuals: pd.DataFrame) -> Any:
    figure = new_figure(11, 4.6)
    scatter, places = figure.subplots(1, 2)
    ends = [residuals["observed_mm"].min(), residuals["observed_mm"].max()]
    scatter.plot(
        residuals["observed_mm"].to_numpy(), residuals["predicted_mm"].to_numpy(), ".", markersize=3, alpha=0.4
    )
    scatter.plot(ends, ends, color="black", linewidth=0.8)
    scatter.set(xlabel=tr("observed (mm)"), ylabel=tr("predicted (mm)"))
    stations = residuals.groupby("station")[["x", "y", "error_percent"]].mean()
    reach = stations["error_percent"].abs().quantile(0.95) + 1e-6
    dots = places.scatter(
        stations["x"] / 1000,
        stations["y"] / 1000,
        c=stations["error_percent"],
        s=22,
        cmap="RdBu",
        vmin=-reach,
        vmax=reach,
        edgecolors="0.4",
        linewidths=0.3,
    )
    places.set(xlabel="x (km)", ylabel="y (km)", aspect="equal")
    figure.colorbar(dots, label=tr("mean error (%); red: the atlas is too low"))
    figure.tight_layout()
    return figure
