"""Infiltration, the layer of results, the climate table and the models' validity, through Processing."""

import pytest
from qgis.core import QgsApplication, QgsProcessingException, QgsProcessingModelAlgorithm, QgsProject, QgsRenderContext

from rainatlas.algorithms.atlas.atlas_file import write_atlas
from rainatlas.algorithms.design.settings import Device
from rainatlas.scripts.complete_models import FOLDER, stale_values
from rainatlas.scripts.headless import run_into_project
from support.tables import X, Y, formula_mm, site_atlas, site_sheet
from support.toolbox import Listener, frame_of, memory_layer, run

SIZING = {"RUNOFF": 0.5, "FLOW_TIME": 10}


@pytest.fixture
def inputs(tmp_path):
    write_atlas(tmp_path / "site.tif", site_atlas())
    square = "POLYGON(({0} {1}, {2} {1}, {2} {3}, {0} {3}, {0} {1}))".format
    rows = [
        (square(X, Y, X + 100, Y + 100), "a", "2e-5"),
        (square(X, Y, X + 50, Y + 50), "b", None),
        (square(0, 0, 9, 9), "far", None),
        (None, "nowhere", None),
    ]
    layer = memory_layer("Polygon?crs=EPSG:2180&field=name:string&field=kf:string", rows)
    return {"ATLAS": str(tmp_path / "site.tif"), "INPUT": layer}


@pytest.mark.parametrize(("option", "device"), [(0, Device.SWALE), (1, Device.TRENCH)])
def test_infiltration_gives_what_the_dock_gives(inputs, option, device):
    listener = Listener()
    values = {"RUNOFF": 0.5, "CONDUCTIVITY": "5e-5", "CONDUCTIVITY_FIELD": "kf", "DEVICE": option, "OUTFLOW": 0.5}
    frame = frame_of(run("infiltration", listener, **inputs, **values)["OUTPUT"])
    for row, conductivity in enumerate((2e-5, 5e-5)):
        given = {"area_ha": frame.area_ha[row], "conductivity_m_s": conductivity, "drain_l_s": 0.5}
        expected = site_sheet(runoff=0.5, device=device, **given).storage.values
        assert (frame.volume_m3[row], frame.emptying_h[row]) == (expected["volume_m3"], expected["emptying_h"])
    assert frame.volume_m3[2:].isna().all() and not listener.warned("no effect")


def test_all_missing_inputs_are_named_at_once(inputs):
    with pytest.raises(QgsProcessingException, match="RUNOFF.*FLOW_TIME.*OUTFLOW"):
        run("retention", **inputs)


@pytest.mark.parametrize(
    ("name", "values", "column"),
    [
        ("designrain", {"DURATIONS": "15,60", "FREQUENCIES": "2;7,5"}, "depth_mm_15min_c2"),
        ("peakflow", SIZING, "peak_flow_l_s"),
        ("retention", {**SIZING, "OUTFLOW": 5}, "volume_m3"),
        ("infiltration", {"RUNOFF": 0.5, "CONDUCTIVITY": 5e-5}, "volume_m3"),
    ],
)
def test_the_layer_has_each_feature_once_styled_and_labelled(tmp_path, inputs, name, values, column):
    project = QgsProject()
    outputs = {"OUTPUT": tmp_path / "table.gpkg", "OUTPUT_LAYER": tmp_path / "layer.gpkg"}
    loaded = run_into_project(project, f"rainatlas:{name}", {**inputs, **values}, outputs)
    layer, table = sorted(loaded, key=lambda each: not each.isSpatial())
    features, frame = list(layer.getFeatures()), frame_of(layer)
    assert [each.geometry().area() for each in features[:3]] == [10_000, 2500, 81] and len(features) == 4
    if name == "designrain":
        assert frame["depth_mm_60min_c7.5"][0] == pytest.approx(formula_mm(60, 7.5), rel=1e-5)
    else:
        assert frame[column][:2].tolist() == frame_of(table)[column][:2].tolist()
    index, context = layer.fields().indexOf(column), QgsRenderContext()
    setup = layer.editorWidgetSetup(index)
    formatter = QgsApplication.fieldFormatterRegistry().fieldFormatter(setup.type())
    shown = formatter.representValue(layer, index, setup.config(), None, features[0][column])
    assert shown == f"{frame[column][0]:.1f}" and "[" in layer.attributeDisplayName(index)
    layer.renderer().startRender(context, layer.fields())
    colours = []
    for feature in features[:3]:
        context.expressionContext().setFeature(feature)
        colours.append(layer.renderer().symbolForFeature(feature, context).color().name())
    layer.renderer().stopRender(context)
    assert colours[0] != colours[2] == "#bbbbbb"


def test_a_climate_table_from_a_file(tmp_path, inputs):
    (tmp_path / "factors.csv").write_text("duration_min;C=2;C=10\n15;1,3;1,4\n60;1,1;1,2\n")
    frame = frame_of(run("designstorm", **inputs, FREQUENCY=10, CLIMATE_TABLE=tmp_path / "factors.csv")["OUTPUT"])
    depths = frame.query("name == 'a'").depth_mm
    assert (depths.sum(), depths.max()) == pytest.approx(formula_mm([60, 5], 10) * [1.2, 1.4], rel=1e-5)


@pytest.mark.parametrize("path", sorted(FOLDER.glob("*.model3")), ids=lambda path: path.stem)
def test_every_step_of_a_model_is_valid_in_the_designer(qgis, path):
    model = QgsProcessingModelAlgorithm()
    assert model.fromFile(str(path))
    assert not stale_values(model), "run: python -m rainatlas.scripts.complete_models"
    assert model.validate() == (True, [])
