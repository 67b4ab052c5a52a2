"""A generator against an observed series: the series' own daily totals are disaggregated, and both are measured."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from ..base.feedback import SILENT, Feedback
from ..base.origin import GENERATED
from ..base.text import tr
from ..maxima.settings import SearchSettings
from ..series.coverage import coverage
from ..series.selection import format_years
from ..series.whole_days import WholeDays
from .ensemble import realisations
from .model import Cascade
from .settings import EnsembleSettings
from .traits import Traits

_KEYS = ["statistic", "duration_min", "threshold_mm", "hour"]
_AMPLE_YEARS = 5  # a choice: fewer annual maxima draw a warning


@dataclass(frozen=True)
class Judgement:
    cascade: Cascade
    days: WholeDays
    ensemble: EnsembleSettings
    years: np.ndarray  # those complete enough for annual maxima
    frame: pd.DataFrame

    def rows(self, statistic: str) -> pd.DataFrame:
        return self.frame[self.frame["statistic"] == statistic]


def judge(cascade: Cascade, days: WholeDays, ensemble: EnsembleSettings, feedback: Feedback = SILENT) -> Judgement:
    """Disaggregate the daily totals of observed 5-minute days, and compare the realisations with those days.

    The frame has a row for each statistic: its observed value, and the realisations' mean and 5 % and 95 %
    quantiles.
    """
    covered = coverage(days.observed)
    years = covered.year[covered.share >= SearchSettings.least_year_share - 1e-9]
    if len(years) < _AMPLE_YEARS:
        feedback.warn(
            tr(
                "Years complete enough for annual maxima: {count}. That is too few for a firm comparison.",
                count=len(years),
            )
        )
    seen = sorted(set(days.year.tolist()) & cascade.calibration.years_of(days.station))
    if seen:
        feedback.warn(
            tr(
                "The cascade was fitted to {years} of this station, so it will look better here than on other years.",
                years=format_years(seen),
            )
        )
    traits = Traits(days, years, covered.years)
    observed = traits.of(days.as_series())
    generated = np.empty((ensemble.realisations, len(observed)))
    for number, series in enumerate(realisations(cascade, days, ensemble, feedback)):
        generated[number] = [trait.value for trait in traits.of(series)]
    frame = pd.DataFrame(observed).rename(columns={"value": "observed"})[[*_KEYS, "observed"]]
    spread = pd.DataFrame(generated)  # which passes over the NaN of a realisation without storms
    frame["generated"] = spread.mean()
    frame["lower"] = spread.quantile(0.05)
    frame["upper"] = spread.quantile(0.95)
    frame["error_percent"] = (100 * (frame["generated"] / frame["observed"].where(frame["observed"] > 0) - 1)).round(1)
    frame = GENERATED.mark_table(frame.astype({"duration_min": "Int64", "hour": "Int64"}))
    return Judgement(cascade, days, ensemble, years, frame)
