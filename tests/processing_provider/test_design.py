"""Storms, flows, retention, rarity, import and the models, through Processing."""

import numpy as np
import pandas as pd
import pytest
from qgis.core import QgsApplication, QgsProcessingException

from rainatlas.algorithms.atlas.atlas_file import read_atlas, write_atlas
from support.real_data import real
from support.records import rain_frame
from support.tables import X, Y, formula_mm, site_atlas
from support.toolbox import Listener, frame_of, memory_layer, run


@pytest.fixture
def inputs(tmp_path):
    write_atlas(tmp_path / "site.tif", site_atlas())
    square = "POLYGON(({0} {1}, {2} {1}, {2} {3}, {0} {3}, {0} {1}))".format
    rows = [
        (square(X, Y, X + 200, Y + 200), "../a $x$", "0,6"),
        (square(X, Y, X + 100, Y + 100), "b", None),
        (square(0, 0, 9, 9), "far", "0,6"),
    ]
    return {
        "ATLAS": str(tmp_path / "site.tif"),
        "INPUT": memory_layer("Polygon?crs=EPSG:2180&field=name:string&field=psi:string", rows),
    }


def test_a_storm_as_table_chart_and_swmm_text(tmp_path, inputs):
    frame = frame_of(
        run(
            "designstorm",
            **inputs,
            DURATION=60,
            FREQUENCY=5,
            STEP=5,
            OUTPUT_CHART=tmp_path / "storm.png",
            OUTPUT_SWMM=tmp_path / "storm.inp",
        )["OUTPUT"]
    )
    first = frame[frame.name == "b"]
    assert first.minute.tolist() == list(range(0, 60, 5)) and first.depth_mm.argmax() == 3
    assert first.depth_mm.sum() == pytest.approx(formula_mm(60, 5)) and frame[frame.name == "far"].depth_mm.isna().all()
    text = (tmp_path / "storm.inp").read_text(encoding="utf-8")
    assert "a_x  VOLUME  0:05" in text and "far" not in text
    assert (tmp_path / "storm.png").read_bytes()[1:4] == b"PNG"


def test_fields_come_before_constants_and_areas_are_those_on_the_ground(inputs):
    frame = frame_of(run("peakflow", **inputs, FREQUENCY=2, RUNOFF=0.9, RUNOFF_FIELD="psi", FLOW_TIME=15)["OUTPUT"])
    assert frame.area_ha[0] == pytest.approx(4 / 0.9993**2, rel=1e-5)  # the map's scale on its central meridian
    assert frame.peak_flow_l_s[:2].tolist() == pytest.approx(formula_mm(15, 2) / 0.09 * np.array([2.4, 0.9]), rel=0.002)
    assert pd.isna(frame.peak_flow_l_s[2])
    with pytest.raises(QgsProcessingException, match="FLOW_TIME_FIELD"):
        run("peakflow", **inputs, RUNOFF=0.9)


def test_retention_names_the_catchments_it_cannot_size(inputs):
    listener = Listener()
    frame = frame_of(
        run("retention", listener, **inputs, RUNOFF_FIELD="psi", FLOW_TIME=10, OUTFLOW=10, OUTFLOW_PER_HECTARE=True)[
            "OUTPUT"
        ]
    )
    assert (
        frame.outflow_l_s[0] == pytest.approx(40, rel=0.002)
        and frame.volume_m3[0] > 0
        and frame.volume_m3[1:].isna().all()
    )
    assert listener.warned("runoff coefficient", "row 2 (b)")


def test_the_rarity_of_a_depth_and_of_a_series(tmp_path, inputs):
    single = frame_of(run("rainfrequency", **inputs, DEPTH=float(formula_mm(45, 7)), DURATION=45)["OUTPUT"])
    assert single.frequency_years[0] == pytest.approx(7, rel=1e-4) and pd.isna(single.verdict[2])
    times = pd.date_range("2024-06-01 10:01", periods=60, freq="1min")
    pd.DataFrame({"time": times, "mm": formula_mm(60, 20) / 60}).to_csv(tmp_path / "gauge.csv", index=False)
    series = (
        frame_of(run("rainfrequency", **inputs, FILES=[str(tmp_path / "gauge.csv")])["OUTPUT"])
        .query("name == 'b'")
        .set_index("duration_min")
    )
    assert (
        series.frequency_years[60] == pytest.approx(20, rel=1e-3)
        and series.verdict[5] == "C < 1"
        and series.start[60] == "2024-06-01 10:00"
    )


@pytest.mark.slow
def test_kostra_comes_back_to_its_printed_precision(tmp_path, qgis_process):
    source = real("kostra/kostra-2010r.csv.gz")
    qgis_process.run("importatlas", INPUT=source, CRS="EPSG:3034", CREDIT="DWD", OUTPUT=tmp_path / "kostra.tif")
    table, atlas = pd.read_csv(source), read_atlas(tmp_path / "kostra.tif")
    cells = table.drop_duplicates("cell")
    corners = memory_layer(
        "Point?crs=EPSG:3034&field=cell:integer",
        [(f"POINT({row.xmax - 1} {row.ymin + 1})", row.cell) for row in cells[::40].itertuples()],
    )
    found = frame_of(run("designrain", ATLAS=tmp_path / "kostra.tif", INPUT=corners)["OUTPUT"])
    published = table.melt(["cell", "duration_min"], table.filter(like="T").columns, "frequency_years")
    both = found.merge(published.assign(frequency_years=published.frequency_years.str[1:].astype(float)))
    assert len(both) == len(found) == 136 * 18 * 9 and (both.depth_mm - both.value).abs().max() < 1e-4
    assert found[["q1_mm", "q3_mm", "lower_mm", "upper_mm"]].isna().all(axis=None)
    every = atlas.depths_mm(atlas.durations_min, atlas.frequencies_years)["mean"]
    np.testing.assert_allclose(np.sort(every.ravel()), np.sort(published.value), atol=1e-4)
    assert atlas.provenance.origin.credit == "DWD"


def test_a_pasted_table_for_one_site_and_cells_as_polygons(tmp_path):
    (tmp_path / "site.txt").write_text(
        "Tabela opadów\nt [min]\tp=50%\tp=10%\n15\t133,3\t200\n60\t50\t75\n", encoding="cp1250"
    )
    run(
        "importatlas",
        INPUT=tmp_path / "site.txt",
        QUANTITY=1,
        PROBABILITY=1,
        LOCATION="21.01,52.23 [EPSG:4326]",
        OUTPUT=tmp_path / "site.tif",
    )
    place = memory_layer("Point?crs=EPSG:4326", [("POINT(21.02 52.22)",)])
    assert frame_of(
        run("designrain", ATLAS=tmp_path / "site.tif", INPUT=place)["OUTPUT"]
    ).intensity_l_s_ha.tolist() == pytest.approx([133.3, 200, 50, 75])
    squares = [
        (f"POLYGON(({x} {Y}, {x + 900} {Y}, {x + 900} {Y + 900}, {x} {Y + 900}, {x} {Y}))", 15, depth)
        for x, depth in ((X, 12), (X + 1800, 14))
    ]
    run(
        "importatlas",
        INPUT=memory_layer("Polygon?crs=EPSG:2180&field=t:integer&field=T2:double", squares),
        OUTPUT=tmp_path / "cells.tif",
    )
    assert read_atlas(tmp_path / "cells.tif").cells.tolist() == [0, 2]


def test_the_design_model(inputs):
    outputs = dict.fromkeys(["designrain:rain", "designstorm:storm", "retention:retention"], "TEMPORARY_OUTPUT")
    result = run("catchmentstodesign", **inputs, RUNOFF=0.5, FLOW_TIME=10, OUTFLOW=20, **outputs)
    assert [len(frame_of(result[name])) for name in outputs] == [3 * 5 * 3, 3 * 12, 3]
    direct = run("retention", **inputs, RUNOFF=0.5, FLOW_TIME=10, OUTFLOW=20)["OUTPUT"]
    pd.testing.assert_frame_equal(frame_of(result["retention:retention"]), frame_of(direct))


def test_the_atlas_model_through_qgis_process(tmp_path, qgis_process):
    (tmp_path / "series").mkdir()
    for station in range(4):
        rain_frame("2001-01-01", "2011-01-01", 1440, station, 0.4).eval("depth_mm = depth_mm * 8").to_csv(
            tmp_path / "series" / f"{station}.csv", index=False
        )
    (tmp_path / "stations.csv").write_text("station,lon,lat\n0,19,50\n1,19.4,50\n2,19,50.3\n3,19.5,50.4\n")
    outputs = {
        "extractmaxima:maxima": tmp_path / "m.csv",
        "fitvariograms:variograms": tmp_path / "v.csv",
        "fitcells:atlas": tmp_path / "a.tif",
    }
    qgis_process.run("seriestoatlas", FOLDER=tmp_path / "series", STATIONS=tmp_path / "stations.csv", **outputs)
    assert read_atlas(tmp_path / "a.tif").durations_min == (1440, 2880, 4320)
    assert (
        QgsApplication.processingRegistry().algorithmById("rainatlas:seriestoatlas").displayName() == "Series to atlas"
    )
