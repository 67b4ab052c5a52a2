"""What a release wrote, and what scripts were written against, must work in every later one.

The files in stored/ are synthetic. Add to them for a new format version or parameter; never change or remove any.
"""

import json
from pathlib import Path

import pandas as pd
import pytest

from rainatlas import api
from rainatlas.algorithms.atlas.atlas_file import read_atlas
from rainatlas.algorithms.atlas.header import FORMAT_VERSION
from rainatlas.algorithms.spatial import raster
from support.checks import assert_consistent
from support.surface import processing_surface, python_surface
from support.toolbox import run

STORED = Path(__file__).with_name("stored")
VERSIONS = range(1, FORMAT_VERSION + 1)


@pytest.mark.parametrize("backend", ["rasterio", "gdal"])
@pytest.mark.parametrize("name", [f"{kind}-{version}" for kind in ("atlas", "imported") for version in VERSIONS])
def test_a_stored_atlas_gives_the_same_table(monkeypatch, backend, name):
    from shapely.geometry import box

    monkeypatch.setattr(raster, "backend_name", lambda: backend)
    expected = pd.read_csv(STORED / f"{name}.csv")
    found = api.design_rain(
        STORED / f"{name}.tif",
        [box(490_000, 390_000, 510_000, 420_000)],
        crs="EPSG:2180",
        durations_min=[15, 40, 60],
        frequencies_years=[1, 3, 100],
    )
    pd.testing.assert_frame_equal(
        found.reset_index(drop=True)[expected.columns], expected, check_dtype=False, rtol=1e-9
    )
    assert read_atlas(STORED / f"{name}.tif").provenance.origin.credit == "Źródło: <synthetic>"


@pytest.mark.parametrize("version", VERSIONS)
def test_stored_steps_still_lead_to_their_atlas(qgis, tmp_path, version):
    tables = {name.upper(): STORED / f"{name}-{version}.csv" for name in ("stations", "maxima", "variograms")}
    run("buildatlas", **tables, CRS="EPSG:2180", CELL_SIZE=100_000, OUTPUT=tmp_path / "from-tables.tif")
    run("fitcells", INPUT=STORED / f"fields-{version}.tif", OUTPUT=tmp_path / "from-fields.tif")
    # A later release may estimate better, but not outside what the stored atlas held possible.
    stored = read_atlas(STORED / f"atlas-{version}.tif").depths_mm([15, 60], [2, 10])
    for name in ("from-tables", "from-fields"):
        rebuilt = read_atlas(tmp_path / f"{name}.tif")
        assert_consistent(rebuilt)
        depth_mm = rebuilt.depths_mm([15, 60], [2, 10])["mean"]
        assert ((stored["lower"] < depth_mm) & (depth_mm < stored["upper"])).all()
        assert depth_mm.mean(axis=2) == pytest.approx(stored["mean"].mean(axis=2), rel=0.05)


def test_what_release_0_2_stored_keeps_its_depths_cautions_and_estimate(qgis, tmp_path):
    from shapely.geometry import Point

    places = [Point(500_000, 400_000), Point(-50_000, 850_000)]
    expected = pd.read_csv(STORED / "atlas-0.2.csv")
    found = api.design_rain(STORED / "atlas-0.2.tif", places, crs="EPSG:2180", frequencies_years=[1, 100])
    pd.testing.assert_frame_equal(
        found.reset_index(drop=True)[expected.columns], expected, check_dtype=False, rtol=1e-9
    )
    assert "far from gauges" in found.note.iloc[-1] and "far" not in found.note.iloc[0]
    stored = read_atlas(STORED / "atlas-0.2.tif")
    run("fitcells", INPUT=STORED / "fields-0.2.tif", OUTPUT=tmp_path / "from-fields.tif")
    rebuilt = read_atlas(tmp_path / "from-fields.tif")
    assert rebuilt.depths_mm([15], [10])["upper"] == pytest.approx(stored.depths_mm([15], [10])["upper"], rel=0.01)
    assert (rebuilt.cautions == stored.cautions).all()
    tables = {"STATIONS": STORED / "stations-1.csv", "MAXIMA": STORED / "maxima-1.csv"}
    run(
        "buildatlas",
        **tables,
        VARIOGRAMS=STORED / "variograms-0.2.csv",
        CRS="EPSG:2180",
        CELL_SIZE=100_000,
        OUTPUT=tmp_path / "again.tif",
    )
    assert_consistent(read_atlas(tmp_path / "again.tif"))


def test_a_stored_project_restores_the_dock(qgis):
    from qgis.core import QgsProject

    from rainatlas.ui.request_form import RequestForm
    from rainatlas.ui.state import State

    assert QgsProject.instance().read(str(STORED / "project-1.qgs"))
    state, form = State.read(), RequestForm()
    QgsProject.instance().clear()
    form.set_values(state.choices)
    assert state.choices.items() <= form.values().items() and form.request().rain.climate_factor == 1.2
    assert (state.place.title, state.atlas_layer) == ("Rynek (52.2500°N, 21.0000°E)", "atlas_layer_id")


def test_a_stored_project_restores_every_sizing_and_the_title_block(qgis):
    from qgis.core import QgsProject

    from rainatlas.ui.request_form import RequestForm
    from rainatlas.ui.state import State

    def as_stored(value):
        return json.loads(json.dumps(value))

    project, form = QgsProject.instance(), RequestForm()
    assert project.read(str(STORED / "project-2.qgs"))
    place, more, title = (
        json.loads(project.readEntry("rainatlas", key)[0]) for key in ("place", "more_places", "title_block")
    )
    state = State.read()
    project.clear()
    form.set_values(state.choices)
    assert (
        state.choices.items() <= as_stored(form.values()).items() and title.items() <= vars(state.title_block).items()
    )
    assert [each.name for each in state.places] == ["Rynek", "Parking"]
    for stored, restored in zip([place, *more], state.places):
        assert stored["inputs"].items() <= as_stored(restored.inputs.to_json()).items()


def test_the_public_surface_only_grows(qgis):
    released, now = json.loads((STORED / "surface.json").read_text()), {**processing_surface(), **python_surface()}
    assert {name: now.get(name, [])[: len(entry)] for name, entry in released.items()} == released
    old_algorithms = {name.split()[0] for name in released}
    assert not [
        name
        for name, entry in now.items()
        if name not in released and name.split()[0] in old_algorithms and "needed" in entry
    ]
