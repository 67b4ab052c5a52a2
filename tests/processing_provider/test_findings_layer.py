"""The findings of `checkrecords` as a layer to rule in."""

from qgis.core import QgsProject

from rainatlas.scripts.headless import run_into_project
from support.analyst import FAULTY, annual_frame, station_frame
from support.toolbox import frame_of, run


def test_findings_are_named_points_whose_verdict_is_chosen_from_a_list(tmp_path, qgis):
    station_frame().to_csv(tmp_path / "stations.csv", index=False)
    annual_frame(fault=6).to_csv(tmp_path / "maxima.csv", index=False)
    data = {
        "STATIONS": str(tmp_path / "stations.csv"),
        "MAXIMA": str(tmp_path / "maxima.csv"),
        "STATIONS_CRS": "EPSG:2180",
    }
    project = QgsProject()
    values = {**data, "OUTPUT_REPORT": str(tmp_path / "report.html")}
    (layer,) = run_into_project(project, "rainatlas:checkrecords", values, {"OUTPUT": tmp_path / "found.gpkg"})
    (finding,) = layer.getFeatures()
    expected = station_frame().set_index("station").loc[FAULTY]
    assert finding["name"] == expected["name"] and tuple(finding.geometry().asPoint()) == (expected.x, expected.y)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert f'alt="{FAULTY} &lt;b&gt;Łąka ${FAULTY}^$, 2012' in page and "<b>" not in page

    column = layer.fields().indexOf("verdict")
    choices = {
        label: value for each in layer.editorWidgetSetup(column).config()["map"] for label, value in each.items()
    }
    assert list(choices) == ["no verdict", "accepted", "rejected"]
    layer.dataProvider().changeAttributeValues({finding.id(): {column: choices["rejected"]}})
    assert frame_of(run("checkrecords", **data, REJECTED=tmp_path / "found.gpkg")["OUTPUT"]).empty
