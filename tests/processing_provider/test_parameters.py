"""A typed value is read as typed, or refused with what is allowed."""

import sys

import numpy as np
import pytest
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsPointXY,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProperty,
    QgsReferencedPointXY,
    QgsVectorLayer,
)

from rainatlas.algorithms.atlas.atlas_file import read_atlas
from rainatlas.algorithms.spatial.projection import WGS84, project_points
from rainatlas.processing_provider.common.parameters import Choice, Number, Run, Switch, Whole
from support.toolbox import Listener, frame_of, memory_layer, run


def algorithms():
    provider = QgsApplication.processingRegistry().providerById("rainatlas")
    return [each for each in provider.algorithms() if hasattr(each, "PARAMETERS")]


@pytest.fixture
def catchment(small_atlas_path):
    square = "POLYGON((500000 400000, 500200 400000, 500200 400200, 500000 400200, 500000 400000))"
    return {"ATLAS": small_atlas_path, "INPUT": memory_layer("Polygon?crs=EPSG:2180", [(square,)])}


def test_every_number_of_every_algorithm_takes_a_comma_and_is_refused_with_its_range():
    context = QgsProcessingContext()
    for algorithm in algorithms():
        for parameter in (each for each in algorithm.PARAMETERS if isinstance(each, (Number, Whole))):
            limit, name = parameter.limit, parameter.name
            assert limit.most > limit.least, name
            inside = limit.most if isinstance(parameter, Whole) else 0.75 * limit.least + 0.25 * limit.most
            typed = f"{inside:.12f}".replace(".", ",")
            assert Run(algorithm, {name: typed}, context)[parameter] == pytest.approx(inside)
            for bad in (limit.most + 1, limit.least - 1 - limit.or_zero * limit.least, "5 mm", float("nan"), [1, 2]):
                accepted, message = algorithm.checkParameterValues({name: bad}, context)
                assert not accepted and f"({name}): must be {limit.words}" in message, (algorithm.name(), name, bad)


def test_no_choice_or_switch_takes_a_word_for_its_default():
    context = QgsProcessingContext()
    for algorithm in algorithms():
        for parameter in (each for each in algorithm.PARAMETERS if isinstance(each, (Choice, Switch))):
            for bad in ("maybe", 99, -1, 0.5):
                assert f"({parameter.name}): must be" in "".join(algorithm.problems({parameter.name: bad}, context))
            if isinstance(parameter, Switch):
                assert Run(algorithm, {parameter.name: "no"}, context)[parameter] is False


@pytest.mark.parametrize(
    ("algorithm", "values"),
    [
        ("rainfrequency", {"DEPTH": "25,4"}),
        ("peakflow", {"RUNOFF": "0,6", "FLOW_TIME": "17,5"}),
        ("retention", {"RUNOFF": "0,6", "FLOW_TIME": "7,5", "OUTFLOW": "7,5", "CLIMATE_FACTOR": "1,2"}),
    ],
)
def test_a_decimal_comma_gives_the_result_of_a_point(catchment, algorithm, values):
    expected = frame_of(
        run(algorithm, **catchment, **{name: float(text.replace(",", ".")) for name, text in values.items()})["OUTPUT"]
    )
    assert frame_of(run(algorithm, **catchment, **values)["OUTPUT"]).equals(expected)
    expressions = {name: QgsProperty.fromExpression(f"'{text}'") for name, text in values.items()}
    assert frame_of(run(algorithm, **catchment, **expressions)["OUTPUT"]).equals(expected)


def test_a_step_of_a_model_is_checked_too(catchment):
    """A model calls `run`, and not `checkParameterValues`."""
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("rainatlas:peakflow")
    values = {**catchment, "ATLAS": str(catchment["ATLAS"]), "RUNOFF": 60, "FLOW_TIME": "x", "OUTPUT": "memory:"}
    with pytest.raises(QgsProcessingException, match=r"(?s)RUNOFF\): must be a number from 0 to 1.*FLOW_TIME\): must"):
        algorithm.run(values, QgsProcessingContext(), Listener(), {}, False)


def test_a_shipped_model_takes_commas_and_checks_all_its_steps_before_the_first(catchment):
    import processing

    model = QgsApplication.processingRegistry().createAlgorithmById("rainatlas:catchmentstodesign")
    outputs = {each.name(): "TEMPORARY_OUTPUT" for each in model.destinationParameterDefinitions()}
    values = {"RUNOFF": "0,6", "FLOW_TIME": "7,5", "OUTFLOW": "7,5", "FREQUENCY": "2,5", "STEP": 15}
    results = processing.run(model, {**catchment, "ATLAS": str(catchment["ATLAS"]), **values, **outputs})
    (tank,) = (frame for frame in (frame_of(results[name]) for name in outputs) if "outflow_l_s" in frame)
    assert (tank.outflow_l_s[0], tank.frequency_years[0]) == (7.5, 2.5)
    accepted, message = model.checkParameterValues({"RUNOFF": 60, "OUTFLOW": "x"}, QgsProcessingContext())
    assert not accepted and all(words in message for words in ("(ATLAS)", "(INPUT)", "from 0 to 1,", "(OUTFLOW): must"))


def test_a_misspelt_parameter_is_named(catchment):
    listener = Listener()
    run("designrain", listener, **catchment, CLIMATE_FAKTOR=1.2)
    assert listener.warned("CLIMATE_FAKTOR has no effect", "Was CLIMATE_FACTOR meant?")


@pytest.mark.parametrize(
    ("project_crs", "site"),
    [
        ("", "52.23, 21.01"),
        ("EPSG:4326", "52.23, 21.01"),
        ("EPSG:4326", "21.01,52.23"),
        ("EPSG:2180", "52°13'48\"N 21°0'36\"E"),
        ("EPSG:2180", "X=486787 Y=637231"),
        ("EPSG:3857", "637231,486787 [EPSG:2180]"),
        ("", QgsReferencedPointXY(QgsPointXY(21.01, 52.23), QgsCoordinateReferenceSystem("EPSG:4326"))),
    ],
)
def test_a_typed_site_falls_in_warsaw_and_the_log_says_so(tmp_path, project, project_crs, site):
    (tmp_path / "idf.csv").write_text("duration_min,2,5,10\n15,14,18,21\n60,21,27,32\n")
    project.setCrs(QgsCoordinateReferenceSystem(project_crs))
    listener = Listener()
    path = run("importatlas", listener, INPUT=tmp_path / "idf.csv", LOCATION=site, OUTPUT=tmp_path / "a.tif")["OUTPUT"]
    grid = read_atlas(tmp_path / path).grid
    centre = project_points(grid.centres(np.array([0])), grid.crs, WGS84)[0]
    assert centre == pytest.approx((21.01, 52.23), abs=0.001)
    assert any("km from Warsaw, Poland" in line for line in listener.infos)


def test_every_algorithm_links_to_a_page_of_the_manual():
    for algorithm in algorithms():
        assert algorithm.manual_page().is_file() and algorithm.helpUrl().startswith("file:"), algorithm.name()


def test_a_layer_may_be_removed_once_the_run_is_prepared(tmp_path, project):
    """From then on the algorithm may be on another thread, and must not touch the project's layers."""
    (tmp_path / "a.csv").write_text("time,depth_mm\n" + "".join(f"2020-07-01 0{h}:00,{h}\n" for h in range(10)))
    layer = project.addMapLayer(QgsVectorLayer(str(tmp_path / "a.csv"), "gauge"))
    layer.setSubsetString("depth_mm < '8'")
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("rainatlas:extractmaxima")
    context, listener = QgsProcessingContext(), Listener()
    context.setProject(project)
    values = {"LAYERS": [layer.id()], "DURATIONS": "60", "COUNT": 1, "OUTPUT": str(tmp_path / "maxima.csv")}
    assert algorithm.prepare(values, context, listener)
    project.removeMapLayer(layer)
    algorithm.runPrepared(values, context, listener)
    assert frame_of(tmp_path / "maxima.csv").depth_mm.tolist() == [7]


def test_a_missing_package_is_named_with_its_remedy_before_the_work(catchment, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert frame_of(run("designstorm", **catchment, STEP=15)["OUTPUT"]).depth_mm.sum() > 5
    listener = Listener()
    with pytest.raises(QgsProcessingException, match="not installed: matplotlib.*apt install python3-matplotlib"):
        run("designstorm", listener, **catchment, STEP=15, OUTPUT_CHART="TEMPORARY_OUTPUT")
    assert not listener.percents
