"""The comparison of distributions as a page."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..analysis.distributions.catalogue import DISTRIBUTIONS, distribution_names
from ..analysis.distributions.distribution import ScipyDistribution
from ..analysis.distributions.moments import sample_l_moments
from ..analysis.distributions.ranking import overall
from ..analysis.samples import StationSample
from ..base.feedback import SILENT, Feedback
from ..base.origin import Origin
from ..base.text import tr
from .page import Report
from .panels import COLOURS, frame_table, new_panels

_COLOUR = dict(zip(DISTRIBUTIONS, COLOURS))
_MOST_POINTS = 3000
_FEW_STATIONS = 30


def comparison_report(
    samples: Sequence[StationSample], ranking: pd.DataFrame, level: float, origin: Origin, feedback: Feedback = SILENT
) -> Report:
    report = Report(origin.mark(tr("Comparison of distributions")))
    keys = overall(ranking)["distribution"].tolist()
    _ranking_section(report, samples, ranking, level)
    report.heading(tr("L-moment diagram"))
    report.chart(_moment_diagram(samples, keys, origin), tr("L-moment diagram"))
    report.heading(tr("Q-Q and P-P diagrams"))
    report.paragraph(
        tr(
            "Each distribution is fitted to each sample by L-moments, and the samples are drawn together, so depths "
            "are given over their sample's mean. Under a good distribution the dots follow the diagonal. To see one "
            "sample, run again with one station and one duration."
        )
    )
    shown = samples[:: -(-sum(map(len, samples)) // _MOST_POINTS)]
    if len(shown) < len(samples):
        # Evenly spaced ones could all be of one duration.
        shown = [samples[each] for each in np.random.default_rng(0).choice(len(samples), len(shown), replace=False)]
        report.paragraph(
            tr("Shown: {shown} of the {count} samples, chosen at random.", shown=len(shown), count=len(samples))
        )
    for first in range(0, len(keys), 2):
        feedback.progress(first / len(keys))
        figure = _fit_diagrams(shown, keys[first : first + 2], origin)
        feedback.check()
        report.chart(figure, tr("Q-Q and P-P diagrams"))
    return report


def verdict(ranking: pd.DataFrame) -> str:
    """Put the outcome in words, and name the distribution that PANDa's rank sum alone would choose."""
    whole = overall(ranking)
    names = distribution_names()
    first = whole.iloc[0]
    by_aic = whole.sort_values("aic_rank_sum").iloc[0]
    if not first["passes"]:
        outcome = tr("No distribution passes the tests over these samples.")
    elif pd.isna(first["aic_rank_sum"]):
        outcome = tr(
            "Only Wakeby's five parameters pass the tests: no simpler distribution describes all these samples."
        )
    else:
        outcome = tr(
            "First among the distributions that pass the tests: {distribution}.",
            distribution=names[first["distribution"]],
        )
    return " ".join(
        [outcome, tr("Lowest AIC rank sum of all: {distribution}.", distribution=names[by_aic["distribution"]])]
    )


def _ranking_section(report: Report, samples: Sequence[StationSample], ranking: pd.DataFrame, level: float) -> None:
    stations = len({sample.station for sample in samples})
    names = distribution_names()
    kind = tr("annual maxima") if samples[0].annual else tr("peaks over threshold")
    report.paragraph(
        tr("Samples: {count} ({kind}). Stations: {stations}.", count=len(samples), kind=kind, stations=stations)
    )
    report.paragraph(verdict(ranking))
    if stations < _FEW_STATIONS:
        report.paragraph(
            tr(
                "So few stations seldom tell similar distributions apart, and AIC favours distributions with a sharp "
                "threshold. Take every distribution that passes as possible."
            )
        )
    if samples[0].annual:
        report.paragraph(
            tr(
                "These are annual maxima. Where peaks follow the atlas's GPD, annual maxima follow the GEV "
                "distribution."
            )
        )
    report.paragraph(
        tr(
            "In each sample the distributions are ranked by AIC, 1 being the best, and the ranks are summed. Wakeby "
            "has no likelihood fit, and so no AIC. A distribution passes unless a test rejects it clearly more often "
            "than {level:g} % of the time, or the samples lie to one side of it in the L-moment diagram (mean z).",
            level=100 * level,
        )
    )
    whole = overall(ranking)
    best_at = ranking[ranking["station"].notna() & (ranking["position"] == 1)]["distribution"].value_counts()
    frame_table(
        report,
        whole.assign(
            name=whole["distribution"].map(names),
            passes=np.where(whole["passes"], tr("yes"), tr("no")),
            stations=[best_at.get(key, 0) for key in whole["distribution"]],
        ),
        {
            "name": (tr("Distribution"), ""),
            "passes": (tr("Passes"), ""),
            "aic_rank_sum": (tr("AIC rank sum"), "g"),
            "stations": (tr("First at stations"), "d"),
            "ks_rejected_share": (tr("Rejected by Kolmogorov"), ".1%"),
            "chi2_rejected_share": (tr("by chi-square"), ".1%"),
            "ad_rejected_share": (tr("by Anderson-Darling"), ".1%"),
            "mean_l_moment_z": (tr("Mean z"), "+.2f"),
        },
    )
    report.heading(tr("AIC rank sums by duration"))
    sums = ranking[ranking["duration_min"].notna()].pivot(
        index="duration_min", columns="distribution", values="aic_rank_sum"
    )
    ranked = whole.dropna(subset=["aic_rank_sum"])["distribution"]
    frame_table(
        report, sums.reset_index(), {"duration_min": ("min", "d"), **{key: (names[key], "g") for key in ranked}}
    )


def _moment_diagram(samples: Sequence[StationSample], keys: Sequence[str], origin: Origin) -> Any:
    figure, (panel,) = new_panels(tr("L-moment diagram"), origin, 1, 5.6)
    _, second, third, fourth, _ = np.array([sample_l_moments(sample.depth_mm[::-1]) for sample in samples]).T
    skewness = third / second
    kurtosis = fourth / second
    panel.plot(skewness, kurtosis, ".", color="0.65", markersize=3 if len(samples) > 200 else 7, label=tr("samples"))
    for key, distribution in DISTRIBUTIONS.items():
        # A distribution that starts at 0 lies on the line of its three-parameter form.
        if key in keys and isinstance(distribution, ScipyDistribution) and not distribution.from_zero:
            style = "-" if len(distribution.shapes) else "s"
            panel.plot(
                *(distribution.standard_moments[2:] / distribution.standard_moments[1]),
                style,
                color=_COLOUR[key],
                label=distribution_names()[key],
            )
    if len(samples) > 1:
        # The mean of a curved cloud lies off the curve, so means are taken in narrow classes of L-skewness.
        classes = np.array_split(np.argsort(skewness), int(np.clip(len(samples) // 30, 1, 8)))
        means = np.array([[skewness[each].mean(), kurtosis[each].mean()] for each in classes])
        panel.plot(*means.T, "D", color="black", markerfacecolor="none", label=tr("class means"))
    panel.set_xlim(min(skewness.min() - 0.03, -0.02), max(skewness.max() + 0.03, 0.6))
    panel.set_ylim(min(kurtosis.min() - 0.03, -0.02), max(kurtosis.max() + 0.03, 0.45))
    panel.set_xlabel(tr("L-skewness"))
    panel.set_ylabel(tr("L-kurtosis"))
    panel.legend(fontsize=9, loc="upper left")
    return figure


def _fit_diagrams(samples: Sequence[StationSample], keys: Sequence[str], origin: Origin) -> Any:
    figure, panels = new_panels(tr("Q-Q and P-P diagrams"), origin, 2 * len(keys), 3.4)
    figure.subplots_adjust(wspace=0.33)
    for key, quantiles, probabilities in zip(keys, panels[::2], panels[1::2]):
        distribution = DISTRIBUTIONS[key]
        points = []
        for sample in samples:
            depth = sample.depth_mm[::-1] / sample.depth_mm.mean()
            fitted = distribution.fit(sample_l_moments(depth))
            position = (np.arange(len(depth)) + 0.56) / (len(depth) + 0.12)  # Gringorten's plotting position
            points.append([distribution.quantile(position, fitted), depth, distribution.cdf(depth, fitted), position])
        for panel, (x, y), title in zip((quantiles, probabilities), np.split(np.hstack(points), 2), ("Q-Q", "P-P")):
            ends = min(x.min(), y.min()), max(x.max(), y.max())
            panel.plot(x, y, ".", color=_COLOUR[key], markersize=2 if len(x) > 500 else 5, alpha=0.6)
            panel.plot(ends, ends, color="0.2", linewidth=0.8)
            panel.set_title(f"{title}: {distribution_names()[key]}", fontsize=10)
            panel.set_xlabel(tr("fitted"))
    panels[0].set_ylabel(tr("observed"))
    return figure
