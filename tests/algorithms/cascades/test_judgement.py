from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from rainatlas.algorithms.base.feedback import SILENT
from rainatlas.algorithms.cascades.ensemble import realisations
from rainatlas.algorithms.cascades.fit import fit_cascade
from rainatlas.algorithms.cascades.judgement import judge
from rainatlas.algorithms.cascades.model import Calibration
from rainatlas.algorithms.cascades.settings import CascadeFitSettings, EnsembleSettings, Generator
from rainatlas.algorithms.cascades.traits import storms
from rainatlas.algorithms.cascades.wroclaw import wroclaw
from rainatlas.algorithms.reports.cascade_judgement import judgement_report, verdict
from rainatlas.algorithms.series.whole_days import whole_days
from support.cascades import danish_days, days_of, on_both_gauges
from support.records import dense_series


def test_storms_follow_their_definition():
    depths = np.zeros(600)
    depths[[0, 48]] = 5  # 235 min apart: one storm
    depths[[200, 249]] = 9, 10  # 240 min apart, and drizzle does not join them
    depths[201:249] = 0.09
    depths[400:500] = 0.3 - 0.2  # a hair under 0.1 in binary
    depth_mm, duration_min = storms(dense_series(depths, 5))
    assert depth_mm == pytest.approx([10, 10, 10]) and list(duration_min) == [245, 5, 500]


@on_both_gauges
def test_the_observed_statistics_agree_with_pandas(gauge):
    days = gauge().only(np.isin(gauge().year, [2001, 2002, 2003]))
    judgement = judge(wroclaw(Generator.BETA), days, EnsembleSettings(1))
    rain = pd.Series(days.depth_mm.ravel(), pd.date_range("2001-01-01", periods=days.depth_mm.size, freq="5min"))
    for row in judgement.rows("dry_share").itertuples():
        assert row.observed == pytest.approx((rain.resample(f"{row.duration_min}min").sum() == 0).mean())
    for mean, sd in zip(*(judgement.rows(f"annual_max_{name}_mm").itertuples() for name in ("mean", "sd"))):
        maxima = rain.rolling(mean.duration_min // 5).sum().groupby(rain.index.year).max()
        assert (mean.observed, sd.observed) == pytest.approx((maxima.mean(), maxima.std()), abs=1e-4)
    wet = rain[rain > 0]
    for row in judgement.rows("exceedance").itertuples():
        assert row.observed == pytest.approx((wet.round(7) >= row.threshold_mm).mean())
    by_hour = wet.groupby(wet.index.hour).size() / len(wet)
    assert list(judgement.rows("wet_share_by_hour").observed) == pytest.approx(list(by_hour))
    last, first = days.depth_mm[:-1, -1] > 0, days.depth_mm[1:, 0] > 0
    assert judgement.rows("continues_into_next_day").observed.item() == pytest.approx(first[last].mean())


def test_a_cascade_passes_against_its_own_rain_and_another_fails():
    totals = days_of(np.random.default_rng(0).uniform(5, 20, 20 * 365) * (np.arange(20 * 365) % 4 == 0), 1440)
    (series,) = realisations(wroclaw(Generator.BETA_NORMAL), totals, EnsembleSettings(1, 99))
    days = whole_days(series, 5)
    own = judge(wroclaw(Generator.BETA_NORMAL), days, EnsembleSettings(20))
    frame = own.frame
    assert frame.observed.between(frame.lower - 1e-9, frame.upper + 1e-9).mean() > 0.7 and verdict(own)[0]
    near, sentence = verdict(judge(wroclaw(Generator.FORCED), days, EnsembleSettings(2)))
    assert not near and "5 min (-" in sentence


@pytest.mark.parametrize(
    ("early", "published"), [(True, [15, 18, 16, 28, 12, -2, -3, 2]), (False, [-13, -16, -10, 6, 15, 5, 1, -11])]
)
@pytest.mark.slow
def test_the_danish_gauge_split_in_halves_gives_the_errors_in_the_manual(early, published, log):
    """The defaults were chosen on this gauge. Fewer realisations than in the manual add a few points of noise."""
    days = danish_days()
    fitted, judged = days.only((days.year <= 2007) == early), days.only((days.year <= 2007) != early)

    def errors(settings, count):
        judgement = judge(fit_cascade(fitted, settings).cascade, judged, EnsembleSettings(count), log.feedback)
        rows = judgement.rows("annual_max_mean_mm")
        return rows.error_percent[rows.duration_min <= 360]

    classes = errors(CascadeFitSettings(), 50)
    assert classes.abs().mean() < 15 and list(classes) == pytest.approx(published, abs=5) and not log.warnings
    assert errors(CascadeFitSettings(depth_classes=1), 5).mean() > 40


def test_a_short_record_that_was_fitted_to_is_judged_with_warnings(log, tmp_path):
    days = days_of(np.tile(np.r_[0.01, 0.02, 0.04, np.zeros(573)], 30))
    cascade = replace(wroclaw(Generator.BETA), calibration=Calibration("s", "2000-2001"))
    judgement = judge(cascade, days, EnsembleSettings(2), log.feedback)
    assert log.warned("fitted to 2001") and log.warned("too few for a firm")
    assert judgement.rows("storms_per_year").observed.item() == 0 and not verdict(judgement)[0]
    judgement_report(judgement, SILENT).write(tmp_path / "report.html")
    assert "No year is complete enough" in (tmp_path / "report.html").read_text(encoding="utf-8")
