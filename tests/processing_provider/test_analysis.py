import re

import numpy as np
import pandas as pd
import pytest
from qgis.core import QgsProcessingException

from rainatlas.algorithms.atlas.atlas_file import read_atlas
from rainatlas.algorithms.base.origin import SYNTHETIC_NOTE
from rainatlas.algorithms.base.text import set_language
from rainatlas.benchmarks.gauges import gauge_of
from support.real_data import danish_minutes, real
from support.toolbox import Listener, frame_of, memory_layer, run

ODD = "=<b>$x_{$"
WARSAW = "21.01,52.23 [EPSG:4326]"
TEMPORARY = "TEMPORARY_OUTPUT"


@pytest.fixture(scope="module")
def maxima(tmp_path_factory):
    """Synthetic annual maxima of two stations."""
    rows = [
        (station, each.duration_min, round(depth, 1), year, f"{year}-07-01 12:00", SYNTHETIC_NOTE)
        for seed, station in enumerate(["007", ODD])
        for each in gauge_of([5, 15, 60, 360], 20, 0.1, True, seed)
        for depth, year in zip(each.depth_mm, np.random.default_rng(seed).permutation(each.year))
    ]
    path = tmp_path_factory.mktemp("gauges") / "maxima.csv"
    pd.DataFrame(rows, columns=["station", "duration_min", "depth_mm", "year", "start", "note"]).to_csv(
        path, index=False
    )
    return path


def places(*points):
    return memory_layer("Point?crs=EPSG:4326&field=name:string", [(f"POINT({each})", ODD) for each in points])


def assert_marked_page(path, charts):
    page = path.read_text(encoding="utf-8")
    assert SYNTHETIC_NOTE in page and "<b>" not in page and page.count("<img") >= charts
    assert not re.search(r"\bnan\b", re.sub(r'src="[^"]*"', "", page))


def test_a_one_site_atlas_gives_the_stations_design_rain(maxima, tmp_path, qgis_process):
    atlas, table, page = tmp_path / "site.tif", tmp_path / "rain.csv", tmp_path / "page.html"
    qgis_process.run(
        "fitstation", MAXIMA=maxima, STATION=7, LOCATION=WARSAW, OUTPUT=table, OUTPUT_ATLAS=atlas, OUTPUT_REPORT=page
    )
    own = frame_of(table)
    rain = frame_of(run("designrain", ATLAS=atlas, INPUT=places("21.1 52.25", "21.5 52.23"))["OUTPUT"])
    columns = ["duration_min", "frequency_years", "depth_mm", "lower_mm", "upper_mm", "intensity_l_s_ha"]
    assert rain[columns][:28].to_numpy(dtype=float) == pytest.approx(own[columns].to_numpy(dtype=float), rel=1e-5)
    assert rain.depth_mm[28:].isna().all() and rain.q1_mm.isna().all()
    assert set(own.station) == {"007"} and set(own.note) == set(rain.note) == {SYNTHETIC_NOTE}
    (station,) = read_atlas(atlas).provenance.stations
    assert (station.station, station.years) == ("007", 20)
    assert_marked_page(page, 2)


@pytest.mark.parametrize(
    ("values", "problem"),
    [
        ({"LOCATION": WARSAW}, "holds one station. Choose one of: 007"),
        ({"STATION": "007"}, "LOCATION.*give the place"),
        ({"STATION": "007", "LOCATION": "637000,486000"}, "LOCATION.*Add its CRS"),
        ({"STATION": "007", "LOCATION": "637000,486000 [EPSG:4326]"}, "one is in degrees"),
        ({"STATION": "8", "LOCATION": WARSAW}, "no station '8', only: 007"),
        ({"FREQUENCIES": "5,200"}, "no value for: 200"),
        ({"STATION": "007", "LOCATION": WARSAW, "DURATIONS": "45"}, "no maxima for 45 min"),
    ],
)
def test_refusals_write_nothing(maxima, tmp_path, values, problem):
    with pytest.raises(QgsProcessingException, match=problem):
        run("fitstation", MAXIMA=maxima, OUTPUT=tmp_path / "rain.csv", OUTPUT_ATLAS=tmp_path / "site.tif", **values)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("algorithm", "tables", "charts"),
    [
        ("fitstation", {"OUTPUT": 14, "OUTPUT_PARAMETERS": 2, "OUTPUT_POWER_LAW": 8}, 4),
        ("comparedistributions", {"OUTPUT": 8 * 4, "OUTPUT_FITS": 2 * 15}, 5),
        ("analysetrends", {"OUTPUT": 2, "OUTPUT_SEASONS": 24, "OUTPUT_RECORDS": 1}, 4),
    ],
)
def test_every_output_of_one_duration_and_a_cancel(maxima, tmp_path, algorithm, tables, charts):
    files = {name: tmp_path / f"{name}.gpkg" for name in tables}
    values = {"MAXIMA": maxima, "DURATIONS": "15", "OUTPUT_REPORT": tmp_path / "page.html", **files}
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        run(algorithm, Listener(cancel_at=10), **values)
    assert not list(tmp_path.iterdir())
    listener = Listener()
    run(algorithm, listener, **values)
    assert listener.percents == sorted(listener.percents)
    for name, rows in tables.items():
        frame = frame_of(files[name])
        assert (
            len(frame) == rows and set(frame.note) == {SYNTHETIC_NOTE} and set(frame.station.dropna()) <= {"007", ODD}
        )
    assert_marked_page(tmp_path / "page.html", charts)


def test_changes_come_from_the_table_before_the_common_year(maxima):
    changes, listener = (
        memory_layer("None?field=station:integer&field=year:integer", [(None, 7, 1990), (None, 9, 1990)]),
        Listener(),
    )
    frame = frame_of(run("analysetrends", listener, MAXIMA=maxima, CHANGES=changes, CHANGE_YEAR=1992)["OUTPUT"])
    assert dict(zip(frame.station, frame.change_year)) == {"007": 1990, ODD: 1992} and frame.change_q.notna().all()
    assert listener.warned("have a change", "9")


def test_older_formulas_beside_an_atlas(small_atlas_path, tmp_path):
    values = {
        "ATLAS": small_atlas_path,
        "INPUT": places("21 52.2", "5 45", "17 51"),
        "DURATIONS": "15,240",
        "FREQUENCIES": "5",
    }
    page = tmp_path / "page.html"
    frame = frame_of(run("compareformulas", YEARLY_TOTAL=600, REGION=1, OUTPUT_REPORT=page, **values)["OUTPUT"])
    atlas_mm = np.repeat(frame_of(run("designrain", **values)["OUTPUT"]).depth_mm.to_numpy(), 5)
    assert len(frame) == 30 and frame.formula_mm[:2].tolist() == pytest.approx([11.9, 19.0], abs=0.05)
    assert frame.difference_percent.to_numpy() == pytest.approx(100 * (frame.formula_mm / atlas_mm - 1), nan_ok=True)
    assert frame.formula[5:10][frame.formula_mm.notna()].tolist() == ["lambor"] and "33 %" in frame.flaw[0]
    assert "<b>" not in page.read_text(encoding="utf-8") and page.read_text(encoding="utf-8").count("<img") == 2
    listener = Listener()
    set_language("pl")
    try:
        bare = frame_of(run("compareformulas", listener, **values)["OUTPUT"])
    finally:
        set_language("en")
    assert set(bare.dropna(subset=["formula_mm"]).formula) == {"reinhold", "chomicz"}
    assert listener.warned("Błaszczyk", "rocznej sumy") and not listener.warned("poza Polską")


def test_norways_faulty_year_is_shown_but_holds_no_record():
    path = real("norway/annual-maxima.csv")
    found = run("analysetrends", MAXIMA=path, DURATIONS="1440", ENVELOPE=120, OUTPUT_RECORDS=TEMPORARY)
    records, table = frame_of(found["OUTPUT_RECORDS"]), pd.read_csv(path).query("duration_min == 1440")
    assert set(records.station[records.beyond_envelope == 1]) == {"26500", "26580", "26590"}
    assert records.depth_mm[0] == table.depth_mm[table.depth_mm < 543].max()
    assert records.world_percent[0] == pytest.approx(100 * records.depth_mm[0] / (422 * 24**0.475))


def test_a_synthetic_impossible_year_is_shown_but_holds_no_record(tmp_path):
    depths_mm = [*range(31, 50), 1200]
    table = pd.DataFrame({"station": "a", "year": range(2001, 2021), "duration_min": 1440, "depth_mm": depths_mm})
    table.to_csv(tmp_path / "maxima.csv", index=False)
    found = run("analysetrends", MAXIMA=tmp_path / "maxima.csv", ENVELOPE=120, OUTPUT_RECORDS=TEMPORARY)
    records = frame_of(found["OUTPUT_RECORDS"])
    assert list(zip(records.depth_mm, records.beyond_envelope)) == [(49, 0), (1200, 1)]
    assert records.world_percent[0] == pytest.approx(100 * 49 / (422 * 24**0.475))


@pytest.mark.slow
def test_the_danish_gauge_agrees_with_idf_analysis(tmp_path):
    from idf_analysis import IntensityDurationFrequencyAnalyse

    minutes = danish_minutes()
    minutes.to_csv(tmp_path / "5056.csv", index=False)

    def model(**search):
        found = run("extractmaxima", FILES=[str(tmp_path / "5056.csv")], **search)["OUTPUT"]
        return frame_of(run("fitstation", MAXIMA=found)["OUTPUT"]).set_index(["duration_min", "frequency_years"])

    # idf-analysis takes one peak a storm, with four dry hours between storms, and e peaks a year.
    ours, alike = model(), model(DRY_GAP=240, COUNT=49)
    other = IntensityDurationFrequencyAnalyse(extended_durations=True)
    other.duration_steps = [each for each in other.duration_steps if each <= 4320]  # ours end there
    other.set_series(minutes.groupby("time").depth_mm.sum())
    theirs = pd.Series([other.depth_of_rainfall(*rain) for rain in ours.index], ours.index, dtype=float)
    assert len(ours) == 16 * 7 and theirs[15, 5] == pytest.approx(12.8, abs=0.05)
    assert ours.index[~theirs.between(ours.lower_mm, ours.upper_mm)].tolist() == [(5, 5)]
    assert theirs.between(alike.lower_mm, alike.upper_mm).all()
    assert (np.abs(ours.depth_mm / theirs - 1).groupby("frequency_years").mean().loc[:20] < 0.06).all()
