"""The fetching algorithms and their model, in QGIS, against a server on loopback."""

from pathlib import Path

import numpy as np
import pytest
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsGeometry,
    QgsNetworkAccessManager,
    QgsProcessingException,
    QgsProcessingModelAlgorithm,
    QgsSettings,
)
from shapely.geometry import Point

from rainatlas import api
from rainatlas.algorithms.atlas.atlas_file import depth_map, read_atlas
from rainatlas.algorithms.spatial.projection import WGS84, project_points
from rainatlas.processing_provider.common.models import FOLDER
from support import replies
from support.toolbox import Listener, frame_of, memory_layer, run

AREA = "POLYGON((19.1 50, 19.75 50, 19.75 50.55, 19.1 50.55, 19.1 50))"


@pytest.fixture
def area():
    return memory_layer("Polygon?crs=EPSG:4326", [(AREA,)])


def test_official_rain_for_a_layer_reaches_the_design_table_with_its_credit(server):
    places = memory_layer("Point?crs=EPSG:2180", [("POINT(359200 506700)",), ("POINT(0 0)",)])
    log = Listener()
    atlas = run("fetchatlas", log, INPUT=places, ACCEPT_TERMS=True, SERVER=server.url)["OUTPUT"]
    table = frame_of(run("designrain", ATLAS=atlas, INPUT=places, DURATIONS="15", FREQUENCIES="5")["OUTPUT"])
    (asked,) = server.requests
    lat, lon = map(float, asked.path.split("/")[-2:])
    assert (lon, lat) == pytest.approx(replies.POZNAN, abs=0.01) and "QGIS" in asked.headers["User-Agent"]
    assert table.depth_mm[0] == pytest.approx(replies.planted_mm(15, 5, replies.pmaxtp_level(lon, lat)))
    assert log.warnings == ["Outside PMAXTP (IMGW-PIB) or without a geometry, and so left out: row 2."]
    assert "Instytut Meteorologii" in read_atlas(Path(atlas)).provenance.origin.credit


@pytest.mark.parametrize("algorithm", ["fetchatlas", "fetchgauges"])
def test_nothing_is_sent_until_the_terms_are_accepted(server, area, algorithm):
    place = {"INPUT" if algorithm == "fetchatlas" else "BOUNDARY": area}
    with pytest.raises(QgsProcessingException, match="Business use"):
        run(algorithm, SERVER=server.url, **place)
    assert not server.requests
    assert (
        "Business use" in QgsApplication.processingRegistry().algorithmById(f"rainatlas:{algorithm}").shortHelpString()
    )


def test_gauges_can_be_cancelled_and_resumed(server, area, tmp_path):
    own = memory_layer("Point?crs=EPSG:2180&field=kod:integer", [("POINT(521400 259300)", 250199990)])
    values = {"BOUNDARY": area, "FIRST_YEAR": 1996, "LAST_YEAR": 2000, "ACCEPT_TERMS": True, "SERVER": server.url}
    values.update(
        STATIONS=own, STATION_FIELD="kod", OUTPUT=tmp_path / "series", OUTPUT_STATIONS=tmp_path / "stations.gpkg"
    )
    with pytest.raises(QgsProcessingException, match="Cancelled"):
        run("fetchgauges", Listener(cancel_at=40), **values)
    assert not list(tmp_path.iterdir()) and server.asked("zip$")
    log = Listener()
    results = run("fetchgauges", log, **values)
    stations = frame_of(results["OUTPUT_STATIONS"]).set_index("station")
    assert len(server.asked("zip$")) == len(list((tmp_path / "series").iterdir())) == 6 and not log.warnings
    assert stations.loc["250199990", ["lon", "lat"]].tolist() == pytest.approx([19.3, 50.2], abs=0.01)
    assert results["OUTPUT"] == str(tmp_path / "series") and len(stations) == 7


def test_the_model_is_valid_in_the_designer():
    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(FOLDER / "areatoatlas.model3")) and model.validate() == (True, [])


def run_model(server, tmp_path, **values):
    import processing

    model = QgsApplication.processingRegistry().algorithmById("rainatlas:areatoatlas")
    names = [each.name() for each in model.destinationParameterDefinitions()]
    outputs = dict.fromkeys(set(names) - {"checkrecords:records", "crossvalidate:accuracy"}, "TEMPORARY_OUTPUT")
    outputs["buildatlas:atlas"] = str(tmp_path / "atlas.tif")
    results = processing.run(model, {"ACCEPT_TERMS": True, "SERVER": server.url, **outputs, **values})
    return read_atlas(tmp_path / "atlas.tif"), results


def test_one_model_run_leads_from_an_area_to_a_checked_atlas(server, area, tmp_path):
    atlas, results = run_model(server, tmp_path, BOUNDARY=area, FIRST_YEAR=1991, LAST_YEAR=2000, CELL_SIZE=20_000)
    near = [*replies.POLISH_GAUGES[:5], replies.SYNOPTIC_GAUGE]
    assert {each.station for each in atlas.provenance.stations} == {each[0] for each in near}
    assert "Instytut Meteorologii" in atlas.provenance.origin.credit
    # 110 wet days a year with exponential depths of mean 6 mm: 6 ln(110 C) mm, times 1.13 for fixed days.
    assert depth_map(atlas, 1440, 2).mean() == pytest.approx(1.13 * 32.4, rel=0.15)
    assert "rainatlas" in set(frame_of(results["crossvalidate:errors"]).method)
    assert not frame_of(results["fetchgauges:stations"]).empty


def test_a_place_in_an_old_datum_finds_the_cell_that_was_fetched_for_it(server):
    lon_lat = np.array([[13.489588 + 0.01001 * 750.48, 52.2044]])  # 14 m from the cell's eastern edge
    (xy,) = project_points(lon_lat, WGS84, "EPSG:2172").tolist()  # Poland's system of 1965
    layer = memory_layer("Point?crs=EPSG:2172", [(Point(xy).wkt,)])
    atlas = run("fetchatlas", INPUT=layer, ACCEPT_TERMS=True, SERVER=server.url)["OUTPUT"]
    in_qgis = frame_of(run("designrain", ATLAS=atlas, INPUT=layer, DURATIONS="15", FREQUENCIES="5")["OUTPUT"])
    outside_qgis = api.design_rain(atlas, [Point(xy)], crs="EPSG:2172", durations_min=[15], frequencies_years=[5])
    expected = replies.planted_mm(15, 5, replies.pmaxtp_level(*lon_lat[0]))
    assert [in_qgis.depth_mm[0], outside_qgis.depth_mm[0]] == pytest.approx([expected] * 2)


def test_qgis_asks_through_its_own_proxy(server, dead_server):
    """The server plays the proxy too. Without it, the request would end at a closed port."""
    settings, manager = QgsSettings(), QgsNetworkAccessManager.instance()
    proxy = {"Enabled": True, "Type": "HttpProxy", "Host": "127.0.0.1", "Port": server.server_port}
    for name, value in proxy.items():
        settings.setValue(f"proxy/proxy{name}", value)
    try:
        manager.setupDefaultProxyAndCache()
        place = memory_layer("Point?crs=EPSG:4326", [("POINT(21 52)",)])
        run("fetchatlas", INPUT=place, ACCEPT_TERMS=True, SERVER=dead_server)
    finally:
        settings.remove("proxy")
        manager.setupDefaultProxyAndCache()
    assert server.asked() == [f"{dead_server}{replies.PMAXTP}52.0000/21.0000"]


def test_a_stored_project_still_holds_its_official_rain(project):
    from rainatlas.ui.official_store import Store
    from rainatlas.ui.place import Place

    assert project.read(str(Path(__file__).parents[1] / "stored" / "project-official-1.qgz"))
    kept = Store().find([Place(QgsGeometry.fromWkt("POINT(21.01 52.23)"), QgsCoordinateReferenceSystem(WGS84))])
    assert kept.record.source.value == "pmaxtp" and kept.atlas.provenance.origin.synthetic
    assert depth_map(kept.atlas, 15, 5).item() == pytest.approx(
        replies.planted_mm(15, 5, replies.pmaxtp_level(21.01, 52.23))
    )
