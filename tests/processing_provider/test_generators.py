import re

import numpy as np
import pandas as pd
import pytest
from qgis.core import QgsProcessingException
from swmm.toolkit import output, shared_enum, solver

from rainatlas.algorithms.cascades.cascade_file import read_cascade
from rainatlas.algorithms.series.reading.read import read_series
from support.cascades import beta_normal, days_of, halved, on_both_gauges, stand_in_totals, write_days
from support.records import minute
from support.toolbox import Listener, frame_of, memory_layer, run

MARK = "synthetic, not for design"
MODEL = """[OPTIONS]
FLOW_UNITS LPS
START_DATE {start}
END_DATE {end}
REPORT_STEP 0:05:00
WET_STEP 0:05:00
DRY_STEP 0:05:00
IGNORE_ROUTING YES
[RAINGAGES]
{gauge}
[SUBCATCHMENTS]
Roof Gauge Out 1 100 100 1 0
[SUBAREAS]
Roof 0.01 0.1 0 0 100 OUTLET
[INFILTRATION]
Roof 3 0.5 4 7 0
[OUTFALLS]
Out 0 FREE
[REPORT]
SUBCATCHMENTS ALL
"""


def swmm_rain(folder, log, start, end):
    """Each 5-minute step's depth as the SWMM engine sees it, with the line of the log as its rain gauge."""
    (gauge,) = (line.split("]: ")[1] for line in log.infos if "[RAINGAGES]" in line)
    files = [str(folder / f"model.{suffix}") for suffix in ("inp", "rpt", "out")]
    (folder / "model.inp").write_text(MODEL.format(gauge=gauge, start=start, end=end))
    solver.swmm_run(*files)
    handle = output.init()
    output.open(handle, files[2])
    periods = output.get_times(handle, shared_enum.Time.NUM_PERIODS)
    intensity = output.get_subcatch_series(handle, 0, shared_enum.SubcatchAttribute.RAINFALL, 0, periods - 1)
    output.close(handle)
    total = re.search(r"Total Precipitation \.+ +\S+ +(\S+)", (folder / "model.rpt").read_text())
    return np.array(intensity) / 12, float(total[1])


@pytest.fixture(scope="module")
def fine_file(tmp_path_factory):
    """Two years of a planted cascade, under a name that is markup to HTML and to matplotlib."""
    random = np.random.default_rng(0)
    totals = stand_in_totals(822, random) * (random.random(822) < 0.6)
    days = days_of(halved(totals, beta_normal(0.25, 0, 1, 1.5, 0.1, random)))
    path = write_days(tmp_path_factory.mktemp("fine") / "fine.csv", days)
    pd.read_csv(path).assign(station="<b>$x_$").to_csv(path, index=False)
    path.write_text(f"# {MARK}\n" + path.read_text())
    return str(path)


@pytest.fixture
def daily(tmp_path):
    """Three summers, with one day's gap, a week's gap, and 70 dry days."""
    random = np.random.default_rng(1)
    dates = np.concatenate([np.datetime64(f"{year}-04-20") + np.arange(180) for year in (2001, 2002, 2004)])
    depth = (stand_in_totals(540, random) * (random.random(540) < 0.4)).round(1)
    depth[200:270], depth[[0, 9, 11, 179]], depth[10], depth[400:407] = 0, 12.3, np.nan, np.nan
    frame = pd.DataFrame({"station": "007", "date": dates, "depth_mm": depth})
    frame.to_csv(tmp_path / "daily.csv", index=False)
    return frame.set_index("date").depth_mm.dropna()


def test_scaling_gives_tables_and_charts(fine_file, tmp_path):
    log, report = Listener(), tmp_path / "report.html"
    results = run("analysescaling", log, FILES=[fine_file], OUTPUT_CURVES="TEMPORARY_OUTPUT", OUTPUT_REPORT=report)
    table, curves = frame_of(results["OUTPUT"]), frame_of(results["OUTPUT_CURVES"])
    assert list(table.year.fillna(0)) == [0, 2001, 2002] and set(table.note) == set(curves.note) == {MARK}
    # E[W^2] = p0 / 2 + (1 - p0) (1/4 + Var W), and K(2) = log2(4 E[W^2]).
    assert table.k2[0] == pytest.approx(np.log2(4 * (0.125 + 0.75 * (0.25 + 1 / 16))), abs=0.05)
    assert curves.query("curve == 'k' and x == 2").y.item() == pytest.approx(table.k2[0], abs=1e-4)
    page = report.read_text(encoding="utf-8")
    assert page.count("<img") == 4 and "<b>" not in page and MARK in page
    assert log.percents == sorted(log.percents) and table.fault.isna().all()


@on_both_gauges
def test_the_record_check_names_the_months_of_evenly_spread_totals(gauge, tmp_path):
    days = gauge().only(np.isin(gauge().year, [2001, 2002]))
    summer = slice(365 + 151, 365 + 243)
    days.depth_mm[summer] = days.depth_mm[summer].mean(axis=1, keepdims=True)
    files = [str(write_days(tmp_path / "gauge.csv", days))]
    found = frame_of(run("checkrecords", FILES=files)["OUTPUT"]).query("check == 'structure'")
    assert [(minute(row.start), minute(row.end)) for row in found.itertuples()] == [
        (minute("2002-06-01"), minute("2002-09-01"))
    ]
    assert list(frame_of(run("analysescaling", FILES=files)["OUTPUT"]).fault.fillna("")) == ["", "", "spread"]


def test_a_fitted_cascade_is_judged_on_other_years(fine_file, tmp_path):
    cascade, fitted, judged, log = tmp_path / "c.json", tmp_path / "fit.html", tmp_path / "judge.html", Listener()
    results = run(
        "fitcascade",
        FILES=[fine_file],
        YEARS="2001",
        GENERATOR=1,
        DEPTH_CLASSES=1,
        OUTPUT=cascade,
        OUTPUT_TABLE="TEMPORARY_OUTPUT",
        OUTPUT_REPORT=fitted,
    )
    table = frame_of(results["OUTPUT_TABLE"])
    stored = read_cascade(cascade)
    assert list(table.p0) == pytest.approx([0.25] * 8, abs=0.06) and table.a.mean() == pytest.approx(1.5, rel=0.1)
    assert (stored.calibration.station, stored.calibration.years, stored.origin.synthetic) == ("<b>$x_$", "2001", True)
    values = {"FILES": [fine_file], "YEARS": "2002", "CASCADE": cascade, "REALISATIONS": 5, "OUTPUT_REPORT": judged}
    dry = frame_of(run("judgecascade", log, **values)["OUTPUT"]).query("statistic == 'dry_share'")
    # A wet day has 1.75^8 wet steps on average.
    assert 1 - dry.generated.iloc[0] == pytest.approx((1 - dry.observed.iloc[-1]) * 1.75**8 / 288, rel=0.06)
    assert dry.error_percent.iloc[-1] == 0
    assert log.warned("fitted to synthetic rain") and not log.warned("will look better")
    for page, charts in ((fitted.read_text(encoding="utf-8"), 2), (judged.read_text(encoding="utf-8"), 3)):
        assert page.count("<img") == charts and "<b>" not in page and MARK in page


def test_a_canonical_fit_has_its_report(fine_file, tmp_path):
    run("fitcascade", FILES=[fine_file], GENERATOR=2, OUTPUT=tmp_path / "c.json", OUTPUT_REPORT=tmp_path / "r.html")
    # A parent has 1.75 wet halves on average, which is 2^(1 - beta).
    assert read_cascade(tmp_path / "c.json").model.beta == pytest.approx(1 - np.log2(1.75), abs=0.02)
    assert "sigma2" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_the_csv_keeps_every_total_to_the_last_digit(daily, tmp_path):
    log, path, report = Listener(), tmp_path / "rain.csv", tmp_path / "report.html"
    values = {"FILES": [str(tmp_path / "daily.csv")], "REALISATIONS": 3, "OUTPUT_TABLE": "TEMPORARY_OUTPUT"}
    table = frame_of(run("disaggregate", log, **values, OUTPUT=path, OUTPUT_REPORT=report)["OUTPUT_TABLE"])
    rain = pd.read_csv(path, comment="#", parse_dates=["time"]).dropna()
    units = (
        (rain.depth_mm * 1e6).round().groupby([rain.station, (rain.time - pd.Timedelta("5min")).dt.floor("D")]).sum()
    )
    assert list(table.station) == ["007_r001", "007_r002", "007_r003"] and (table.day_error_mm == 0).all()
    for station in table.station:
        assert units[station].index.isin(daily.index).all()
        assert list(units[station].reindex(daily.index, fill_value=0)) == list((daily * 1e6).round())
    assert list(table.peak_5min_mm) == list(rain.groupby("station").depth_mm.max())
    assert log.warned("Wrocław preset") and report.read_text(encoding="utf-8").count("<img") == 2


@pytest.mark.parametrize("suffix", ["csv", "dat"])
def test_generated_files_read_back_with_their_gaps_and_their_mark(suffix, daily, tmp_path):
    values = {"FILES": [str(tmp_path / "daily.csv")], "REALISATIONS": 2}
    for each in {"csv", suffix}:
        run("disaggregate", **values, OUTPUT=tmp_path / f"rain.{each}")
    rain = pd.read_csv(tmp_path / "rain.csv", comment="#").query("depth_mm > 0")
    day_min = daily.index.to_numpy().astype("datetime64[m]").astype(np.int64)
    edges = np.setxor1d(day_min, day_min + 1440).reshape(-1, 2)
    found = list(read_series([tmp_path / f"rain.{suffix}"]))
    assert [series.station for series in found] == ["007_r001", "007_r002"]
    for series in found:
        own = rain[rain.station == series.station]
        assert list(series.start_min + 5) == [minute(time) for time in own.time]
        assert series.depth_mm == pytest.approx(own.depth_mm.to_numpy(), abs=1e-9)
        assert list(series.observed) == [5] and series.observed[5].tolist() == edges.tolist()
    maxima = frame_of(run("extractmaxima", FILES=[str(tmp_path / f"rain.{suffix}")], DURATIONS="5")["OUTPUT"])
    assert set(maxima.note) == {MARK} and set(maxima.years) == {3}
    assert list(maxima.query("rank == 1").depth_mm) == list(rain.groupby("station").depth_mm.max())


def test_swmm_reads_the_same_rain_at_the_same_times(daily, tmp_path):
    log, values = Listener(), {"FILES": [str(tmp_path / "daily.csv")], "REALISATIONS": 2}
    run("disaggregate", log, **values, OUTPUT=tmp_path / "my rain.dat")
    run("disaggregate", **values, OUTPUT=tmp_path / "rain.csv")
    depth_mm, total_mm = swmm_rain(tmp_path, log, "04/19/2001", "06/01/2001")
    assert total_mm == pytest.approx(daily[:"2001-05-31"].sum(), abs=0.002)
    rain = pd.read_csv(tmp_path / "rain.csv", comment="#", parse_dates=["time"]).query("station == '007_r001'")
    # SWMM's first report is at 00:05, and gives the rain of the step that begins then.
    ends = pd.date_range("2001-04-19 00:10", periods=len(depth_mm), freq="5min")
    assert depth_mm[:-1] == pytest.approx(rain.set_index("time").depth_mm.reindex(ends).fillna(0)[:-1], abs=1e-4)


@pytest.fixture
def design(small_atlas_path):
    rows = [("POINT(20 52)", "../Łódź; $x_$"), ("POINT(0 0)", "far"), ("POINT(17 51)", None)]
    places = memory_layer("Point?crs=EPSG:4326&field=name:string", rows)
    return {"ATLAS": str(small_atlas_path), "INPUT": places}


def test_design_depths_become_storms_that_swmm_and_extractmaxima_read(design, tmp_path):
    log, path, report = Listener(), tmp_path / "storms.dat", tmp_path / "report.html"
    depth_mm = frame_of(run("designrain", **design, DURATIONS="80", FREQUENCIES="10")["OUTPUT"]).depth_mm
    values = {"NAME_FIELD": "name", "DURATION": 80, "FREQUENCY": 10, "REALISATIONS": 12, "OUTPUT_REPORT": report}
    results = run("disaggregatedesign", log, **design, **values, OUTPUT=path, OUTPUT_TABLE="TEMPORARY_OUTPUT")
    table = frame_of(results["OUTPUT_TABLE"])
    assert list(table.station[[0, 13]]) == ["Lodz_x_r001", "feature3_r001"] and log.warned("far")
    assert list(table.depth_mm) == pytest.approx(list(depth_mm.repeat([12, 1, 12])), abs=1e-6, nan_ok=True)
    assert table.peak_5min_mm.nunique() > 20 and report.read_text(encoding="utf-8").count("<img") == 2
    assert swmm_rain(tmp_path, log, "01/01/2000", "01/02/2000")[1] == pytest.approx(depth_mm[0], abs=0.002)
    maxima = frame_of(run("extractmaxima", FILES=[str(path)], DURATIONS="80")["OUTPUT"])
    assert list(maxima.depth_mm) == pytest.approx(list(table.depth_mm.dropna())) and set(maxima.note) == {MARK}


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"DURATION": 60}, "cannot start from 60 min.*10, 20, 40"),
        ({"DURATION": 1440}, "covers durations from 15 to 360"),
        ({"FREQUENCY": 500}, "covers frequencies"),
        ({"NAME_FIELD": "nome"}, "no field 'nome'"),
        ({"CASCADE": "/nowhere/c.json"}, "c.json cannot be read"),
        ({"OUTPUT": "storms.xlsx"}, "must end in"),
    ],
)
def test_design_refusals(design, values, words):
    with pytest.raises(QgsProcessingException, match=words):
        run("disaggregatedesign", **design, **values)


@pytest.mark.parametrize("algorithm", ["analysescaling", "fitcascade", "disaggregate", "judgecascade"])
def test_a_cancel_leaves_the_old_output_and_nothing_else(algorithm, fine_file, tmp_path):
    old = tmp_path / ("old.json" if algorithm == "fitcascade" else "old.csv")
    old.write_text("old")
    log = Listener(cancel_at=50)
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        run(algorithm, log, FILES=[fine_file], OUTPUT=old)
    assert list(tmp_path.iterdir()) == [old] and old.read_text() == "old" and max(log.percents) < 65


@pytest.mark.slow
def test_the_command_line_fits_and_disaggregates(qgis_process, fine_file, daily, tmp_path):
    qgis_process.run("fitcascade", FILES=fine_file, OUTPUT=tmp_path / "c.json")
    values = {"FILES": [str(tmp_path / "daily.csv")], "CASCADE": tmp_path / "c.json", "REALISATIONS": 2, "SEED": 7}
    run("disaggregate", **values, OUTPUT=tmp_path / "toolbox.csv")
    qgis_process.run("disaggregate", **{**values, "FILES": tmp_path / "daily.csv"}, OUTPUT=tmp_path / "shell.csv")
    assert (tmp_path / "shell.csv").read_bytes() == (tmp_path / "toolbox.csv").read_bytes()
