from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from rainatlas.algorithms.base.errors import InputError
from rainatlas.algorithms.cascades.ensemble import daily_totals, realisations
from rainatlas.algorithms.cascades.fit import fine_days, fit_cascade, fit_model, wet_blocks
from rainatlas.algorithms.cascades.model import Cascade, Microcanonical, Split
from rainatlas.algorithms.cascades.settings import CascadeFitSettings, EnsembleSettings, Generator
from rainatlas.algorithms.cascades.wroclaw import wroclaw
from rainatlas.algorithms.series.selection import in_years, one_station, parse_years
from rainatlas.algorithms.series.whole_days import whole_days
from support.cascades import (
    beta_lognormal,
    beta_normal,
    danish_days,
    days_of,
    halved,
    on_both_gauges,
    stand_in_totals,
    synthetic_days,
)
from support.records import dense_series, minute, read_text


@pytest.mark.parametrize(
    ("generator", "wet_share", "squares", "peak_mm"),
    [
        (Generator.CANONICAL, 0.2486, 0.0412, 3.75),
        (Generator.FORCED, 0.702, 0.0146, 1.97),
        (Generator.BETA, 0.2206, 0.0845, 8.46),
        (Generator.BETA_NORMAL, 0.2206, 0.0839, 7.66),
    ],
)
def test_the_wroclaw_cascades_give_the_check_figures(generator, wet_share, squares, peak_mm):
    random, sums, batches, size = np.random.default_rng(0), [], 50, 2000
    for _ in range(batches):
        block, _, units = wroclaw(generator).disaggregate(np.full(size, 49.5), random)
        depth, totals = units / 1e6, np.bincount(block, units, size)
        peaks = np.maximum.reduceat(depth, np.flatnonzero(np.diff(block, prepend=-1)))
        sums.append([len(depth) / 256, depth @ depth / 49.5**2, peaks.sum(), depth.sum(), np.sum(totals == 0)])
        assert (totals == 49_500_000).all() == generator.keeps_totals
    *figures, vanished = np.sum(sums, axis=0) / (batches * size)
    assert figures == pytest.approx([wet_share, squares, peak_mm, 49.5], rel=0.02)
    if generator is Generator.CANONICAL:
        assert vanished == pytest.approx(0.037, abs=0.002)


def test_the_canonical_cascade_gives_the_published_dry_shares():
    # Licznar (2009), table 6.1, which counts each level's cells as the cascade makes them.
    published = [0.690, 0.739, 0.781, 0.816, 0.845, 0.870, 0.891, 0.908]
    totals, random = np.where(np.arange(50_000) % 1000 < 369, 10.0, 0), np.random.default_rng(0)
    cells = [len(wroclaw(Generator.CANONICAL).disaggregate(totals, random, levels)[0]) for levels in range(1, 9)]
    assert 1 - np.array(cells) / (len(totals) * 2 ** np.arange(1, 9)) == pytest.approx(published, abs=0.002)


@pytest.mark.parametrize(("beta", "sigma2"), [(0.251, 0.251), (0.4, 0.1), (0.1, 0.35)])
def test_a_planted_canonical_cascade_is_recovered(beta, sigma2):
    random = np.random.default_rng(1)
    blocks = halved(random.uniform(2, 10, 6000), beta_lognormal(beta, sigma2, random))
    model = fit_cascade(days_of(blocks), CascadeFitSettings(Generator.CANONICAL)).cascade.model
    assert model.beta == pytest.approx(beta, abs=0.005) and model.sigma2 == pytest.approx(sigma2, abs=0.025)


def test_a_planted_forcing_is_recovered():
    random = np.random.default_rng(2)
    totals = stand_in_totals(8000, random)
    blocks = halved(totals, beta_lognormal(np.maximum(-0.08 * np.log(totals / 110), 0), 0.251, random))
    model = fit_cascade(days_of(blocks), CascadeFitSettings(Generator.FORCED)).cascade.model
    assert model.slope == pytest.approx(-0.08, abs=0.004) and model.r_max_mm == pytest.approx(110, rel=0.15)
    assert model.sigma2 == pytest.approx(0.251, abs=0.035)


def test_a_record_without_forcing_is_refused_for_that_generator():
    blocks = np.repeat(stand_in_totals(300, np.random.default_rng(0))[:, None], 256, axis=1)
    with pytest.raises(InputError, match="no large-scale forcing"):
        fit_model(blocks, CascadeFitSettings(Generator.FORCED))


def test_a_planted_beta_cascade_is_recovered():
    random, k = np.random.default_rng(3), 2.0 ** np.arange(7, -1, -1)
    laws = beta_normal(lambda _, k: 0.08 * k**0.35, 0, 1, lambda _, k: 4 * k**-0.4, 0.1, random)
    days = days_of(halved(stand_in_totals(4000, random), laws))
    levels = fit_cascade(days, CascadeFitSettings(Generator.BETA, 1)).cascade.model.levels
    assert [split.p0 for (split,) in levels] == pytest.approx(0.08 * k**0.35, abs=0.02)
    assert [split.a for (split,) in levels] == pytest.approx(4 * k**-0.4, rel=0.07)
    assert [
        split.p_beta for (split,) in fit_cascade(days, CascadeFitSettings(depth_classes=1)).cascade.model.levels
    ] == [1] * 8


def test_a_planted_beta_normal_cascade_is_recovered():
    random = np.random.default_rng(4)
    days = days_of(halved(np.full(6000, 30), beta_normal(0.2, 0.3, 0.6, 0.8, 0.12, random)))
    for (split,) in fit_cascade(days, CascadeFitSettings(depth_classes=1)).cascade.model.levels:
        assert (split.p0, split.p05, split.sigma) == pytest.approx((0.2, 0.3, 0.12), abs=0.02)
        assert (split.p_beta, split.a) == pytest.approx((0.6, 0.8), abs=0.06)


def test_depth_classes_recover_and_reproduce_a_law_that_changes_with_depth():
    random = np.random.default_rng(5)
    laws = beta_normal(lambda parents, k: np.where(parents > 0.03 * k, 0.05, 0.6), 0, 1, 2, 0.1, random)
    totals = stand_in_totals(4000, random)
    blocks = halved(totals, laws)
    cascade = fit_cascade(days_of(blocks), CascadeFitSettings(Generator.BETA, 8)).cascade
    assert (cascade.model.levels[0][0].p0, cascade.model.levels[0][-1].p0) == pytest.approx((0.6, 0.05), abs=0.04)
    depth = cascade.disaggregate(totals, random)[2] / 1e6
    assert np.percentile(depth, 99) == pytest.approx(np.percentile(blocks[blocks > 0], 99), rel=0.1)


def test_a_parent_on_the_edge_belongs_to_the_lighter_class():
    level = (Split.beta(0, 1, 1), Split(0.2, 0, 1, 1, 1, 0))
    cascade = Cascade(Generator.BETA_NORMAL, Microcanonical([level] * 8))
    block, _, units = cascade.disaggregate(np.array([0.2, 0.8]), np.random.default_rng(0))
    assert list(block) == [0, 1, 1, 1, 1] and set(units) == {200_000}


@pytest.mark.parametrize(("gauge", "tip_mm"), [(synthetic_days, 0.5), (danish_days, 0.2)], ids=["synthetic", "danish"])
def test_a_tipping_bucket_can_be_fitted(gauge, tip_mm):
    """The bucket is so large that single tips make up the lightest class, and never wet both halves."""
    days = gauge()
    tips = np.diff(np.floor(np.cumsum(days.depth_mm) / tip_mm), prepend=0).reshape(-1, 288)
    cascade = fit_cascade(replace(days, depth_mm=tip_mm * tips)).cascade
    lightest, next_class = cascade.model.levels[-1][:2]
    assert lightest.p0 == 1 and next_class.above_mm == tip_mm


def test_blocks_never_span_a_gap():
    days = days_of(np.repeat(np.arange(1.0, 13), 288)).only(np.arange(12) != 2)
    blocks = wet_blocks(days)
    assert len(blocks) == 2 + 10 and not ((blocks == 2).any(axis=1) & (blocks == 4).any(axis=1)).any()


@on_both_gauges
def test_a_broken_year_is_named_and_kept_out_of_the_fit(gauge, log):
    days = gauge().only(gauge().year < 2002)
    even = np.where((days.year == 2000)[:, None], days.depth_mm.mean(axis=1, keepdims=True), days.depth_mm)
    series = replace(days, depth_mm=even).as_series()
    assert fit_cascade(fine_days(series, log.feedback)).cascade.calibration.years == "1998-1999,2001"
    assert log.warned("2000", "spread evenly")
    with pytest.raises(InputError, match="structure is faulty.*2000"):
        fine_days(in_years(series, [2000]))


@pytest.mark.parametrize(
    ("series", "words"),
    [
        (dense_series(np.ones(20_000), 10), "1 or 5 min"),
        (dense_series(np.ones(10 * 288), 5), "too few wet days"),
        (dense_series(np.full(288, 7.0), 5), "1970-01-01 00:00 has 2016 mm"),
    ],
)
def test_series_unfit_for_a_fit_are_refused(series, words):
    with pytest.raises(InputError, match=words):
        fine_days(series)


def test_too_few_splits_are_refused():
    with pytest.raises(InputError, match="Only 20 spans of 1280 min"):
        fit_model(np.ones((20, 256)), CascadeFitSettings())


@given(
    st.lists(st.one_of(st.none(), st.just(0), st.integers(1, 300_000_000)), min_size=1, max_size=30).filter(any),
    st.sampled_from([Generator.BETA, Generator.BETA_NORMAL]),
    st.sampled_from([0, 360, 350]),
    st.integers(0, 2**31 - 1),
)
def test_every_total_is_kept_exactly_and_gaps_stay_gaps(units, generator, start, seed):
    days = days_of(np.array([each or 0 for each in units]) / 1e6, 1440)
    days = replace(days, start_min=days.start_min + start).only(np.array([each is not None for each in units]))
    (series,) = realisations(wroclaw(generator), daily_totals(days.as_series()), EnsembleSettings(1, seed))
    day = (series.start_min - minute("2001-01-01") - start) // 1440
    assert list(np.bincount(day, np.rint(series.depth_mm * 1e6), len(units))) == [each or 0 for each in units]
    assert (series.depth_mm > 0).all() and (np.diff(series.start_min) >= 5).all() and series.origin.synthetic
    assert np.array_equal(series.observed[5], days.observed)


def test_a_realisation_depends_on_its_seed_and_number_alone():
    def draw(count, seed):
        drawn = realisations(wroclaw(Generator.BETA), days_of(np.ones(20), 1440), EnsembleSettings(count, seed))
        return [each.depth_mm.tobytes() for each in drawn]

    assert draw(5, 1)[:2] == draw(2, 1) and len({*draw(5, 1), *draw(5, 2)}) == 10


def test_one_slot_a_day_stays_dry_and_no_time_of_day_is_favoured():
    even = Cascade(Generator.BETA_NORMAL, Microcanonical([(Split(0, 0, 1, 1, 1, 0),)] * 8))
    (series,) = realisations(even, days_of(np.full(9000, 25.6), 1440), EnsembleSettings(1))
    slots = whole_days(series, 160).depth_mm
    assert np.allclose(np.sort(slots), [0] + [3.2] * 8)
    assert (slots == 0).mean(axis=0) == pytest.approx(np.full(9, 1 / 9), abs=0.01)


def test_a_gauge_read_at_six_keeps_its_days_and_years(tmp_path):
    stamps = np.datetime64("2000-12-20T06:00") + np.arange(30) * np.timedelta64(1, "D")
    (series,) = read_text(
        tmp_path, "time,mm\n" + "".join(f"{stamp},{day % 4 // 2 * day}\n" for day, stamp in enumerate(stamps))
    )
    days = daily_totals(in_years(series, [2000]))
    assert list(days.total_mm) == [day % 4 // 2 * day for day in range(13)]
    assert (days.start_min[0], days.start_min[-1]) == (minute("2000-12-19T06:00"), minute("2000-12-31T06:00"))


def test_a_day_with_a_missing_hour_is_a_gap_and_its_rain_is_reported(log):
    series = replace(dense_series(np.ones(72), 60), observed={60: np.array([[0, 1500], [1560, 4320]])})
    assert list(daily_totals(series, log.feedback).total_mm) == [24, 24]
    assert log.warned("count as gaps", "24.0 mm") and log.warned("Only their daily totals")


def test_choosing_a_station_and_years():
    stations = [replace(dense_series([1], 1440), station=name) for name in ("007", "7")]
    assert one_station(stations, "7") is stations[1] and one_station(stations[:1], "") is stations[0]
    for choose, words in (
        (lambda: one_station(stations, ""), "007, 7.*STATION"),
        (lambda: one_station(stations, "8"), "no station '8'"),
        (lambda: in_years(stations[0], [1999]), "no record in 1999. It runs from 1970 to 1970"),
        (lambda: parse_years("2005-2001", "Years"), "'2005-2001'"),
        (lambda: parse_years("10", "Years"), "'10'"),
    ):
        with pytest.raises(InputError, match=words):
            choose()
