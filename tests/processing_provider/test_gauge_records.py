"""Reading and checking records from the toolbox and the command line."""

import numpy as np
import openpyxl
import pandas as pd
import pytest
from qgis.core import QgsProcessingException, QgsVectorLayer
from qgis.PyQt.QtCore import QDateTime
from scipy.ndimage import gaussian_filter

from rainatlas.algorithms.atlas import recipe
from rainatlas.algorithms.atlas.atlas_file import read_atlas
from rainatlas.algorithms.maxima.extract import extract_maxima
from rainatlas.algorithms.maxima.settings import SearchSettings
from rainatlas.algorithms.maxima.table import maxima_frame
from rainatlas.algorithms.series.reading.read import read_series
from support.radar import LEFT, TOP, write_bands
from support.real_data import real
from support.records import rain_frame
from support.toolbox import Listener, frame_of, memory_layer, run

TEMPORARY = "TEMPORARY_OUTPUT"


def test_the_km2_file_gives_the_expected_maxima_directly():
    found = frame_of(run("extractmaxima", FILES=[str(real("denmark/gauge-5056.km2"))])["OUTPUT"])
    both = found.merge(pd.read_csv(real("denmark/expected-maxima.csv")), "outer", ["duration_min", "rank"])
    excess = both.depth_mm_x - both.depth_mm_y
    # Two are larger, by the tie rule: tests/algorithms/maxima/test_search.py holds them against brute force.
    assert len(both) == 288 and (excess > -0.0051).all()
    assert both.loc[excess > 0.0051, ["duration_min", "rank"]].to_numpy().tolist() == [[60, 17], [60, 18]]


@pytest.mark.slow
def test_imgw_zips_give_the_maxima_of_the_wide_table_and_their_credit_reaches_the_atlas(tmp_path, monkeypatch):
    """On 2019 to 2024, which has both layouts. benchmarks/reading.py compares all the years."""
    folder, seen, maxima_of = tmp_path / "imgw", [], recipe.screened_maxima
    folder.mkdir()
    for path in sorted(real("poland/imgw-daily").glob("*.zip"))[9 * 12 :]:
        (folder / path.name).symlink_to(path)
    wide = pd.read_csv(real("poland/daily-wide.csv.gz")).query("date >= '2019'").dropna(axis=1, how="all")
    wide.to_csv(tmp_path / "wide.csv", index=False)
    # Listening in, so that the folder is read only once.
    monkeypatch.setattr(recipe, "screened_maxima", lambda *given: seen.append(maxima_of(*given)) or seen[0])
    (tmp_path / "later.csv").write_text("station,start,end\n*,2024-01-01,2024-12-31\n")
    stations = pd.read_csv(real("poland/stations.csv"), dtype=str)[::16]
    stations.to_excel(tmp_path / "stations.xlsx", index=False, startrow=2)
    atlas = run(
        "buildatlas", FOLDER=folder, STATIONS=tmp_path / "stations.xlsx", REJECTED=tmp_path / "later.csv",
        DURATIONS="1440,4320", CELL_SIZE=50_000, REALISATIONS=4, MIN_YEARS=5, CREDIT="Ours.",
        OUTPUT=tmp_path / "atlas.tif",
    )["OUTPUT"]  # fmt: skip
    credit = read_atlas(tmp_path / atlas).provenance.origin.credit
    assert credit.startswith("Ours. | Źródłem pochodzenia danych jest") and credit.endswith("zostały przetworzone.")
    ours, wide = (
        maxima_frame(each).set_index(["station", "duration_min", "rank"]).sort_index()[["depth_mm", "years"]]
        for each in (
            seen[0][0],
            extract_maxima(read_series([tmp_path / "wide.csv"]), SearchSettings((1440, 4320))),
        )
    )
    pd.testing.assert_frame_equal(ours, wide)
    assert len(ours) > 5000


def test_tables_of_the_project_as_series(tmp_path):
    frame = rain_frame("2020-01-01", "2020-01-09", 10)
    rows = [(None, QDateTime(time.to_pydatetime()), depth) for time, depth in frame.to_numpy()]
    in_memory = memory_layer("None?field=czas:datetime&field=opad:double", rows)
    frame.assign(station=np.where(frame.index < 500, "a", "b")).to_csv(tmp_path / "two.csv", index=False)
    filtered = QgsVectorLayer(str(tmp_path / "two.csv"), "two", "ogr")
    assert filtered.setSubsetString("station = 'b'")
    found = frame_of(run("extractmaxima", LAYERS=[in_memory, filtered], DURATIONS="30")["OUTPUT"])
    sums = frame.depth_mm.rolling(3).sum()
    assert dict(zip(found.station, found.depth_mm)) == pytest.approx({"layer": sums.max(), "b": sums[502:].max()})


@pytest.fixture
def gauges(tmp_path):
    """Two synthetic gauges with awkward names; the first has a spike. Their daily totals are true."""
    (tmp_path / "series").mkdir()
    random, steps = np.random.default_rng(0), rain_frame("2018-01-01", "2021-01-01", 10, wet_share=1)
    wet = (np.convolve(random.random(len(steps)) < 0.005, np.ones(4), "same") > 0 for _ in range(2))
    true = pd.concat(
        steps.assign(station=name, depth_mm=steps.depth_mm * each) for name, each in zip(("007", "=<b>$x^$"), wet)
    )
    days = true.groupby(["station", (true.time - pd.Timedelta(minutes=370)).dt.date]).depth_mm.sum().round(1)
    days.reset_index().to_csv(tmp_path / "daily.csv", index=False)
    spoiled = true.copy()
    spoiled.loc[(spoiled.time == "2019-05-05 12:00") & (spoiled.station == "007"), "depth_mm"] = 44.0
    spoiled[spoiled.depth_mm > 0].to_csv(tmp_path / "series" / "gauges.csv", index=False)
    text = "Stations\n\nstacja;lon;lat\n7;20,1;52\n=<b>$x^$;20,2;52\n"
    (tmp_path / "series" / "stations.txt").write_text(text, encoding="utf-16")
    return {"FOLDER": tmp_path / "series", "STATIONS": tmp_path / "series" / "stations.txt"}


def test_check_records_on_the_command_line(tmp_path, gauges, qgis_process):
    outputs = {
        "OUTPUT": "found.csv",
        "OUTPUT_YEARS": "years.xlsx",
        "OUTPUT_STATIONS": "s.gpkg",
        "OUTPUT_REPORT": "r.html",
    }
    said = qgis_process.run("checkrecords", **gauges, **{name: tmp_path / file for name, file in outputs.items()})
    assert "Left out" not in said and "Findings: 1" in said
    found, stations = frame_of(tmp_path / "found.csv"), QgsVectorLayer(str(tmp_path / "s.gpkg"))
    assert found[["station", "check", "start", "end"]].to_numpy().tolist() == [
        ["007", "spike", "2019-05-05 11:50", "2019-05-05 12:00"]
    ]
    assert frame_of(stations).set_index("station").findings.to_dict() == {"007": 1, "=<b>$x^$": 0}
    assert all(each.hasGeometry() for each in stations.getFeatures())
    cells = [row[0] for row in openpyxl.load_workbook(tmp_path / "years.xlsx").active.iter_rows(min_row=2)]
    assert [(cell.value, cell.data_type) for cell in cells] == [("007", "s")] * 3 + [("=<b>$x^$", "s")] * 3
    assert (tmp_path / "r.html").read_text(encoding="utf-8").count("<img") == 3


def test_from_maxima_through_a_verdict_to_the_next_largest(tmp_path, gauges):
    search = {"FOLDER": gauges["FOLDER"], "DURATIONS": "10,60"}
    source = (gauges["FOLDER"] / "gauges.csv").read_bytes()
    longer = frame_of(run("extractmaxima", **search, COUNT=4)["OUTPUT"])
    run("extractmaxima", **search, OUTPUT=tmp_path / "maxima.xlsx")
    verified = run(
        "verifymaxima", MAXIMA=tmp_path / "maxima.xlsx", DAILY_FILES=[str(tmp_path / "daily.csv")],
        STATIONS=gauges["STATIONS"], OUTPUT_STATIONS=TEMPORARY, OUTPUT_REPORT=tmp_path / "report.html",
    )  # fmt: skip
    classes = frame_of(verified["OUTPUT"])
    assert ((classes.daily_class == "confirmed") == (classes.depth_mm < 44)).all()
    assert frame_of(verified["OUTPUT_STATIONS"]).findings.tolist() == [2, 0]
    assert "<b>" not in (tmp_path / "report.html").read_text(encoding="utf-8")
    run("reviewsheet", MAXIMA=verified["OUTPUT"], OUTPUT=tmp_path / "sheet.xlsx")
    sheet = pd.read_excel(tmp_path / "sheet.xlsx", dtype=str)
    assert sheet.doubts.notna().sum() == 1
    sheet.assign(
        verdict=np.where(sheet.doubts.notna(), "Rejected", "ok"), station=sheet.station.str.replace("=", "'=")
    ).to_excel(tmp_path / "sheet.xlsx", index=False)
    after = frame_of(run("extractmaxima", **search, REJECTED=tmp_path / "sheet.xlsx")["OUTPUT"])
    expected = longer[longer["rank"] != np.where(longer.station == "007", 1, 4)]
    assert after.depth_mm.tolist() == expected.depth_mm.tolist() and len(after) == 12
    assert (gauges["FOLDER"] / "gauges.csv").read_bytes() == source


def test_radar_series_with_a_quality_index(tmp_path):
    starts = [f"2020-06-01 {hour}:00" for hour in (10, 12, 14)]
    pd.DataFrame({"station": "a", "duration_min": 10, "depth_mm": 10, "year": [1, 2, 3], "start": starts}).to_csv(
        tmp_path / "m.csv"
    )
    radar = rain_frame("2020-06-01", "2020-06-02", 10, wet_share=0).assign(QI=1.0).set_index("time")
    radar.loc[pd.to_datetime(starts) + pd.Timedelta(minutes=10)] = [[6, 0.8], [2, 0.8], [9, 0.1]]
    radar.to_csv(tmp_path / "a.csv")
    found = frame_of(run("verifymaxima", MAXIMA=tmp_path / "m.csv", RADAR_FILES=[str(tmp_path / "a.csv")])["OUTPUT"])
    assert found.radar_class.tolist() == ["confirmed", "suspect", "no_data"] and found.radar_ratio[:2].tolist() == [
        0.6,
        0.2,
    ]


def test_maxima_from_rasters_go_to_fitvariograms_and_verify_against_them(tmp_path):
    (tmp_path / "radar").mkdir()
    rain = np.exp(1 + 12 * gaussian_filter(np.random.default_rng(2).normal(size=(365, 33, 33)), (0, 6, 6)))
    days = pd.date_range("2018-01-01", periods=len(rain)).strftime("%Y-%m-%d")
    write_bands(tmp_path / "radar" / "all.tif", dict(zip(days, rain)))
    radar = {"RASTERS": tmp_path / "radar", "SQUARE": 2}
    made = run("radarmaxima", **radar, SPACING=5000, DURATIONS="1440", COUNT=12, OUTPUT_STATIONS=TEMPORARY)
    maxima, points = frame_of(made["OUTPUT"]), frame_of(made["OUTPUT_STATIONS"])
    assert len(points) == 49
    for station, x, y in points.to_numpy():
        expected = np.sort(rain[:, int((TOP - y) // 1000), int((x - LEFT) // 1000)])[::-1][:12]
        assert maxima.depth_mm[maxima.station == station].tolist() == pytest.approx(expected, abs=1e-4)
    both = {"MAXIMA": made["OUTPUT"], "STATIONS": made["OUTPUT_STATIONS"]}
    variograms = frame_of(run("fitvariograms", **both, MIN_YEARS=1)["OUTPUT"])
    assert (variograms.sill_1_mm2 > 0).all() and len(variograms) >= 10
    assert set(frame_of(run("verifymaxima", **both, **radar, DAY_START=0)["OUTPUT"]).radar_ratio) == {1}


@pytest.mark.parametrize(
    ("algorithm", "given", "message"),
    [
        ("checkrecords", [], "Needed, but not given: Folder"),
        ("verifymaxima", ["MAXIMA"], "Needed.*DAILY_FOLDER.*RASTERS"),
        ("reviewsheet", ["MAXIMA"], "need a column 'start'"),
        ("radarmaxima", [], "RASTERS"),
    ],
)
def test_refusals(tmp_path, network_files, algorithm, given, message):
    with pytest.raises(QgsProcessingException, match=message):
        run(algorithm, **{name: network_files[name] for name in given}, OUTPUT=tmp_path / "out.csv")
    assert not list(tmp_path.iterdir())


def test_a_cancelled_check_writes_nothing(tmp_path, gauges):
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        run(
            "checkrecords",
            Listener(cancel_at=92),
            **gauges,
            OUTPUT=tmp_path / "out" / "f.csv",
            OUTPUT_REPORT=tmp_path / "out" / "r.html",
        )
    assert not list((tmp_path / "out").iterdir())
