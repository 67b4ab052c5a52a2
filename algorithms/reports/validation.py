"""A cross-validation as a page with charts."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ..base.origin import Origin
from ..base.text import listing, tr
from ..validation.cross_validation import ROUNDS, Validation
from ..validation.folds import LEFT_OUT, OURS, USED
from ..validation.tables import DESIGN_DEPTH, RANKED_FIELD, pooled
from ..validation.unseen import UnseenYears
from .page import Report
from .panels import duration_axis, label, log_x_axis, new_panels


def method_names() -> dict[str, str]:
    return {
        OURS: "Rain Atlas",
        "published": tr("the published method"),
        "nearest": tr("nearest gauge"),
        "inverse_distance": tr("inverse distance"),
        "kriging": tr("kriging of the gauges' quantiles"),
        "kostra": tr("the method of KOSTRA"),
        "noaa": tr("the method of NOAA Atlas 14"),
        "simple_kriging": tr("simple kriging"),
        "ordinary_kriging": tr("ordinary kriging"),
    }


def unseen_summary(unseen: UnseenYears) -> list[str]:
    """Return the result of the test on unseen years as lines for a log."""
    losses = unseen.scores().set_index(["method", "where"])["relative_loss"]
    lines = [
        tr(
            "Unseen years, {method}: {used:.3f} times the loss of kriging at the gauges used, and {left_out:.3f} at "
            "left-out ones.",
            method=method_names()[method],
            used=losses[method, USED],
            left_out=losses[method, LEFT_OUT],
        )
        for method in losses.index.unique("method")
    ]
    return [*lines, _halves(unseen)]


def _halves(unseen: UnseenYears) -> str:
    return tr(
        "The 100-year maps of the odd and the even years differ by {differ:.1f} % on average, and agree within their "
        "90 % intervals at {agree:.0f} % of the gauges.",
        differ=unseen.halves_differ_percent,
        agree=unseen.halves_agree_percent,
    )


def _unseen_section(report: Report, unseen: UnseenYears | None) -> None:
    report.heading(tr("Unseen years"))
    if unseen is None:
        report.paragraph(
            tr(
                "This test could not be made. It needs maxima with a year or a start, and some stations with at least "
                "five odd and five even years."
            )
        )
        return
    report.paragraph(
        tr(
            "Each method is built on the odd years and scored on the annual maxima of the even years, and the reverse. "
            "The score is the quantile loss at C = 2, 5, 10, 20 and 100, as a multiple of that of kriging; less is "
            "better. Most of this loss is the weather itself, so one per cent is a lot."
        )
    )
    losses = unseen.scores().set_index(["method", "where"])["relative_loss"]
    report.table(
        [tr("Method"), tr("At the gauges used"), tr("At left-out gauges"), tr("The halves' 100-year maps differ by")],
        (
            [
                method_names()[method],
                *(f"{losses[method, where]:.3f}" for where in (USED, LEFT_OUT)),
                f"{unseen.halves_differ(method):.1f} %",
            ]
            for method in losses.index.unique("method")
        ),
    )
    report.paragraph(_halves(unseen))
    report.chart(_losses_by_frequency(unseen), tr("Loss on unseen years"))


def _losses_by_frequency(unseen: UnseenYears) -> Any:
    figure, panels = new_panels("", unseen.network.depths.origin, 2, 3.8)
    losses = unseen.by_duration().groupby(["where", "method", "frequency_years"], sort=False)["relative_loss"].mean()
    losses = losses.sort_index(level="frequency_years", sort_remaining=False)
    for panel, where, title in zip(panels, (USED, LEFT_OUT), (tr("At the gauges used"), tr("At left-out gauges"))):
        for method in unseen.scores()["method"].unique():
            own = losses[
                (losses.index.get_level_values("where") == where) & (losses.index.get_level_values("method") == method)
            ]
            frequencies = own.index.get_level_values("frequency_years").to_numpy()
            width = 2.5 if method == OURS else 1
            panel.plot(frequencies, own.to_numpy(), "o-", markersize=3, linewidth=width, label=method_names()[method])
        log_x_axis(panel, frequencies.tolist())
        panel.set_ylim(top=min(panel.get_ylim()[1], 1.2))
        label(panel, title, tr("Frequencies C (years)"), tr("loss, as a multiple of that of kriging"))
    return figure


def validation_report(
    validation: Validation, unseen: UnseenYears | None, errors: pd.DataFrame, residuals: pd.DataFrame
) -> Report:
    origin = validation.network.depths.origin
    report = Report(origin.mark(tr("Cross-validation")))
    _unseen_section(report, unseen)
    report.heading(tr("Left-out gauges in the same years"))
    design, fields = (errors[errors["target"] == target] for target in (DESIGN_DEPTH, RANKED_FIELD))
    report.paragraph(
        tr(
            "{stations} stations in {folds} folds. Each prediction is compared with the depth that the left-out gauge "
            "observed once in C years, for C = {frequencies}. That depth has a sampling error of its own, which is "
            "part of every figure here: the error against the true depth is smaller. This test favours a map that "
            "remembers storms, since the neighbours saw the same ones.",
            stations=len(validation.network.stations.ids),
            folds=validation.folds,
            frequencies=listing(f"{each:g}" for each in validation.frequencies_years),
        )
    )
    _table(report, pooled(design, "method"), tr("Method"))
    report.chart(_by_duration(design, origin), tr("Error and bias by duration"))
    report.chart(_residuals(residuals, origin), tr("Predicted against observed depths, and each station's mean error"))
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
        report.chart(_by_duration(fields, origin), tr("Error and bias by duration"))
    report.heading(tr("What was refitted"))
    report.paragraph(
        tr(
            "On unseen years, everything is fitted anew for each half and each of five folds; above 300 stations, "
            "the folds of a half share their variograms. In the same years, the "
            "folds are dealt into up to {rounds} rounds; variograms, masks, the choice of covariates and the relations "
            "to daily rain are fitted anew in each round, without any of its stations. A prediction is the value that "
            "ever more realisations would tend to, at the station's own position. Only the screening, the number of "
            "common ranks, the list of durations, a table of variograms that you gave and, on unseen years, mean "
            "rainfall come from all the data.",
            rounds=ROUNDS,
        )
    )
    return report


def _table(report: Report, scores: pd.DataFrame, first_column: str) -> None:
    def name(key: Any) -> str:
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
        ([name(key), *("" if np.isnan(each) else f"{each:.1f} %" for each in row)] for key, row in scores.iterrows()),
    )


def _by_duration(errors: pd.DataFrame, origin: Origin) -> Any:
    figure, panels = new_panels("", origin, 2, 3.8)
    scores, durations = pooled(errors, "method", "duration_min"), sorted(set(errors["duration_min"]))
    for panel, column, title in zip(panels, ("mape_percent", "bias_percent"), (tr("Mean absolute error"), tr("Bias"))):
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
        panel.set_ylabel(f"{title} (%)")
        panel.grid(alpha=0.3)
    panels[0].set_ylim(bottom=0)
    panels[0].legend(fontsize=8)
    figure.tight_layout()
    return figure


def _residuals(residuals: pd.DataFrame, origin: Origin) -> Any:
    figure, (scatter, places) = new_panels("", origin, 2, 4.6)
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
