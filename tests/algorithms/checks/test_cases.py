"""Cases, their effect on the design rain, the evidence that is drawn of them, and the table of verdicts."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.stats import gumbel_r

from rainatlas.algorithms.base.errors import InputError
from rainatlas.algorithms.checks.rulings import (
    HEADER_NAMES,
    Ruling,
    Verdict,
    as_periods,
    read_rulings,
    rulings_frame,
    with_ruling,
)
from rainatlas.algorithms.checks.survey import stations_beside
from rainatlas.algorithms.checks.verdicts import without_rejected
from rainatlas.algorithms.reports.evidence import draw_evidence
from rainatlas.algorithms.reports.page import new_figure
from rainatlas.algorithms.tables.table import Table, read_table
from rainatlas.algorithms.tables.writing import write_csv
from support.analyst import (
    FAULTY,
    FAULTY_YEAR,
    annual_frame,
    station_frame,
    store_of,
    survey_of_maxima,
    survey_of_series,
)
from support.records import dense_series, minute

START = minute("2015-01-01")
SPIKE = 200 * 144 + 70  # a step of ten minutes


def nearest_stations(count):
    frame = station_frame().set_index("station")
    return list(np.hypot(frame.x - frame.x[FAULTY], frame.y - frame.y[FAULTY]).sort_values().index[:count])


@pytest.fixture(scope="module")
def annual():
    frame = annual_frame()
    frame.loc[(frame.station == "G00") & (frame.year == 2003), "depth_mm"] = [75.0, 125.0]
    frame.loc[(frame.station == FAULTY) & (frame.year == FAULTY_YEAR), "depth_mm"] = [90.0, 170.0]
    return frame, survey_of_maxima(frame)


@pytest.fixture(scope="module")
def depths():
    """Two years of ten-minute steps at five gauges. The third nearest is out of order when the spike comes."""
    random = np.random.default_rng(0)
    wet = np.repeat(random.random(730 * 24) < 0.06, 6)
    rain = {name: (wet * random.exponential(0.25, len(wet))).round(1) for name in nearest_stations(5)}
    rain[FAULTY][SPIKE - 3 : SPIKE + 4] = [0, 0, 0, 480, 0, 0, 0]
    return rain


@pytest.fixture(scope="module")
def spiked(depths):
    records = [replace(dense_series(rain, 10, START), station=name) for name, rain in depths.items()]
    records[3] = replace(dense_series(depths[records[3].station][: 100 * 144], 10, START), station=records[3].station)
    days = depths[records[1].station][36:-108].reshape(-1, 144).sum(axis=1)  # from 06:00
    daily = replace(dense_series(days, 1440, START), station=FAULTY, dates_only=True)
    return survey_of_series(records, daily=store_of([daily]), radar=store_of([replace(records[2], station=FAULTY)]))


def test_the_effect_is_the_change_in_the_pooled_ten_year_depth(annual):
    frame, survey = annual
    assert [(case.station, case.when) for case in survey.cases[:2]] == [(FAULTY, "2012"), ("G00", "2003")]

    def ten_year_mm(depths):
        scale = np.abs(depths[:, None] - depths).sum() / (2 * len(depths) * (len(depths) - 1)) / np.log(2)
        return gumbel_r.ppf(np.exp(-0.1), depths.mean() - np.euler_gamma * scale, scale)

    pool = frame[frame.station.isin(nearest_stations(5)) & (frame.duration_min == 60)]
    without = pool[(pool.station != FAULTY) | (pool.year != FAULTY_YEAR)]
    expected = ten_year_mm(pool.depth_mm.to_numpy()) / ten_year_mm(without.depth_mm.to_numpy()) - 1
    assert survey.cases[0].effect == pytest.approx(expected) and expected > 0.05


def test_a_year_stands_beside_the_same_year_of_the_nearest_gauges_that_have_it(annual):
    frame, _ = annual
    absent = nearest_stations(2)[1]
    survey = survey_of_maxima(frame[(frame.station != absent) | (frame.year != FAULTY_YEAR)])
    years = survey.witnesses.evidence(survey.cases[0])
    assert years.stations == [each for each in nearest_stations(7) if each != absent] and years.marked == [FAULTY_YEAR]
    for station, shown in zip(years.stations, years.depths_mm):
        expected = frame[(frame.station == station) & (frame.year == FAULTY_YEAR)].depth_mm
        assert shown.loc[FAULTY_YEAR].tolist() == expected.tolist()
    assert years.period_between(2010.7, 2012.2) == (minute("2011-01-01"), minute("2013-01-01"))
    assert years.period_between(2012.1, 2012.2) == (minute("2012-01-01"), minute("2013-01-01"))
    figure = new_figure(8, 3)
    draw_evidence(figure, years)
    figure.canvas.draw()  # the names hold formula markup


def test_a_spike_that_the_screening_cuts_still_has_its_effect_and_its_own_step(spiked, depths):
    case = spiked.cases[0]
    assert (case.station, case.start_min, case.left_out) == (FAULTY, START + 10 * SPIKE, True) and case.effect > 1
    storm = spiked.witnesses.evidence(case)
    own, *neighbours, daily, radar = storm.traces
    assert [each.station for each in neighbours] == [nearest_stations(5)[at] for at in (1, 2, 4)]
    for trace in (own, *neighbours):
        expected = depths[trace.station][SPIKE - 10 : SPIKE + 11]
        assert trace.depth_mm.tolist() == expected[expected > 0].tolist() and trace.usual_step_min == 10
    assert "daily gauge" in daily.label and "radar" in radar.label
    wider = spiked.witnesses.storm(case, zoom=100).traces[-2]
    assert len(wider.start_min) and (wider.start_min % 1440 == 360).all()
    days = [(case.start_min + each) / 1440 for each in (-3, 12)]
    assert storm.period_between(*days) == (case.start_min, case.end_min)
    figure = new_figure(8, 4)
    assert len(draw_evidence(figure, storm)) == 6
    figure.canvas.draw()


def test_a_long_period_is_drawn_as_daily_totals_that_keep_its_rain(spiked, depths):
    case = replace(spiked.cases[0], start_min=START, end_min=START + 365 * 1440)
    own = spiked.witnesses.storm(case).traces[0]
    assert own.usual_step_min == 1440 and own.gaps[0, 1] == START
    assert own.total_mm(case.start_min, case.end_min) == pytest.approx(depths[FAULTY][: 365 * 144].sum())


def test_the_store_gives_back_each_series_as_it_was(depths):
    series = replace(dense_series(depths[FAULTY], 10, START), dates_only=True)
    back = store_of([dense_series([1, 0, 2]), replace(series, station="t")])["t"]
    assert back.dates_only and back.observed is series.observed
    for name in ("start_min", "step_min", "depth_mm"):
        np.testing.assert_array_equal(getattr(back, name), getattr(series, name))


def test_a_gauges_agenda_lists_its_storms_once_and_keeps_rulings_without_a_finding(annual):
    frame, survey = annual
    agenda = survey.agenda((), FAULTY)
    assert agenda[0] is survey.cases[0] and len({case.when for case in agenda}) == len(agenda) == 10
    ruled = Ruling.on(agenda[1], Verdict.REJECTED)
    assert ruled.key in [(case.station, case.key) for case in survey.agenda([ruled])]
    assert len(survey.agenda([ruled], FAULTY)) == 10 and len(with_ruling([ruled], ruled.key, ruled)) == 1


@pytest.mark.parametrize("dated", [True, False])
def test_a_rejected_case_takes_its_own_maxima_from_a_build_and_no_others(annual, dated):
    frame, survey = annual
    if not dated:
        rank = frame.groupby(["station", "duration_min"]).depth_mm.rank("first", ascending=False)
        survey = survey_of_maxima(frame.drop(columns="year").assign(rank=rank, years=20))
    case, maxima = survey.cases[0], survey.checked.maxima
    rest, _ = without_rejected(maxima, as_periods([Ruling.on(case, Verdict.REJECTED)]))
    lost = set(zip(maxima.station, maxima.depth_mm)) - set(zip(rest.station, rest.depth_mm))
    assert lost == ({(FAULTY, 90), (FAULTY, 170)} if dated else {(FAULTY, 170)})
    assert survey.witnesses.evidence(case).marked == [FAULTY_YEAR if dated else 1]


texts = st.text(st.characters(whitelist_categories=("L", "N"), whitelist_characters="=,\"' -"), max_size=8).map(
    lambda text: text.strip(" '")
)


@settings(max_examples=15)
@given(texts, st.integers(-30_000_000, 30_000_000), st.integers(1, 10**6), st.sampled_from(Verdict), st.booleans())
def test_rulings_survive_their_table(comment, start, length, verdict, whole_days):
    unit = 1440 if whole_days else 1
    start = start // unit * unit
    rulings = (
        Ruling("007", verdict, start, start + -(-length // unit) * unit, comment=comment, whole_days=whole_days),
        Ruling("=B", Verdict.REJECTED, duration_min=60, depth_mm=12.25, finding="x", other_cells=(("who", "Ola"),)),
    )
    frame, file = rulings_frame(rulings), io.StringIO()
    write_csv(file, frame.columns, frame.where(frame.notna(), None).to_numpy().tolist())
    back = pd.read_csv(io.StringIO(file.getvalue()), dtype=object, keep_default_na=False, na_values=[""])
    assert read_rulings(Table("rejected.csv", back)) == rulings


def test_a_table_that_polish_excel_saved_is_read_as_a_build_reads_it(tmp_path):
    path = tmp_path / "rejected.csv"
    lines = ["station;start;end;verdict;uwagi", "7;21.06.2017 14:05;21.06.2017 15:00;Rejected;żaba", "8;;;accepted;"]
    path.write_text("\r\n".join(lines), encoding="cp1250")
    first, second = read_rulings(read_table(path, HEADER_NAMES))
    assert first.period == (minute("2017-06-21 14:05"), minute("2017-06-21 15:00"))
    assert first.other_cells == (("uwagi", "żaba"),) and as_periods([second])[0].whole_record
    path.write_text("station,start,end,verdict\n7,2017-06-21,2017-06-22,maybe\n")
    with pytest.raises(InputError, match="row 2: 'maybe'"):
        read_rulings(read_table(path, HEADER_NAMES))


def test_the_stations_are_guessed_only_if_one_file_is_called_so(tmp_path):
    (tmp_path / "series").mkdir()
    (tmp_path / "Stacje.csv").touch()
    assert stations_beside(tmp_path / "series") == stations_beside(tmp_path / "maxima.csv") == tmp_path / "Stacje.csv"
    (tmp_path / "stations.gpkg").touch()
    assert stations_beside(tmp_path / "series") is None
