"""A parameter that is given has its effect, or the run says that it has none.

`scripts/benchmark parameters` changes every parameter of every algorithm in turn. Here that is done for the quick
algorithms, and the combinations of settings that it found idle are checked for all.
"""

import pytest
from qgis.core import QgsApplication, QgsProcessingContext

from rainatlas.benchmarks.parameter_cases import NOT_AUDITED, cases, write_inputs
from rainatlas.benchmarks.parameters import audit, failures
from rainatlas.processing_provider.common import effects
from rainatlas.processing_provider.common.parameters import Run
from support.toolbox import Listener, memory_layer, run

QUICK = ("extractmaxima", "designrain", "designmap", "peakflow", "importatlas")


@pytest.fixture(scope="module")
def folder(qgis, tmp_path_factory, small_atlas_path):
    folder = tmp_path_factory.mktemp("audit")
    write_inputs(folder)
    (folder / "atlas.tif").write_bytes(small_atlas_path.read_bytes())
    return folder


def algorithms():
    provider = QgsApplication.processingRegistry().providerById("rainatlas")
    return {each.name(): each for each in provider.algorithms() if hasattr(each, "PARAMETERS")}


def idle(algorithm, **values):
    listener = Listener()
    effects.warn_before(Run(algorithms()[algorithm], values, QgsProcessingContext(), listener))
    return {line.split(") has no effect")[0].split("(")[-1] for line in listener.warnings}


@pytest.mark.parametrize("name", QUICK)
def test_no_parameter_is_ignored_in_silence(folder, name):
    for case in (each for each in cases(folder) if each.algorithm == name):
        outcomes = audit(case, folder)
        assert outcomes and not failures(case, outcomes)


def test_the_audit_has_a_case_for_every_algorithm(tmp_path):
    assert {case.algorithm for case in cases(tmp_path)} | set(NOT_AUDITED) == set(algorithms())


@pytest.mark.parametrize(
    ("algorithm", "settings", "ignored"),
    [
        ("buildatlas", {"MAXIMA": "m.csv"}, {"STAMP": 1, "SERIES_UNIT": 2, "TIP_DEPTH": "0,2"}),
        ("buildatlas", {}, {"SHORT_EXPONENT": 0.4, "EXPONENT_BREAK": 60, "LAGS": 20}),
        ("buildatlas", {"METHOD": 1, "LAGS": 20, "FIT_METHOD": 1}, {"STEADY": True, "ANISOTROPY": True}),
        ("buildatlas", {"VARIOGRAMS": "v.csv"}, {"ALWAYS_MASK": "S1", "MASK_SHARE": 0.1, "VARIOGRAM_FIT": 1}),
        ("buildatlas", {"SCHEDULER": "tcp://127.0.0.1:1"}, {"THREADS": 2}),
        ("crossvalidate", {"VARIOGRAM_FIT": 1, "LAGS": 20}, {"ANISOTROPY": True}),
        ("fitvariograms", {"MASK_SHARE": 0, "LAGS": 20, "OUTPUT_REPORT": "r.html"}, {"NEVER_MASK": "S1"}),
        ("simulate", {}, {"KEEP_RANKS": "2", "KEEP_COUNT": 9}),
        ("radarmaxima", {"RASTERS": "r", "SQUARE": 2, "STEP": 5}, {"STATISTIC": 1, "STATION_FIELD": "id"}),
        ("checkrecords", {"MAXIMA": "m.csv", "STATIONS": "s.csv"}, {"RADIUS": 1000, "MIN_YEAR_SHARE": 0.5}),
        ("verifymaxima", {"DAILY_FOLDER": "d", "MIN_RATIO": 0.5}, {"MIN_RADAR_RATIO": 0.9, "SQUARE": 1}),
        ("fitcascade", {"GENERATOR": 2}, {"DEPTH_CLASSES": 2}),
        ("disaggregate", {"CASCADE": "c.json"}, {"PRESET": 1}),
    ],
)
def test_settings_that_others_make_idle_are_named_and_no_others(algorithm, settings, ignored):
    assert idle(algorithm, **settings, **ignored) == set(ignored)


def test_a_dialogs_defaults_bring_no_warning():
    for name, algorithm in algorithms().items():
        defaults = {each.name(): each.defaultValue() for each in algorithm.parameterDefinitions()}
        assert not idle(name, **defaults), name


def test_a_parameter_that_the_run_never_read_is_named(folder):
    listener, place = Listener(), {"ATLAS": folder / "atlas.tif", "INPUT": folder / "catchment.geojson"}
    run("rainfrequency", listener, **place, DEPTH=20, TIME_ZONE="UTC+1")
    assert listener.warned("(TIME_ZONE) has no effect")


def test_areal_reduction_of_a_point_is_named(folder):
    listener, point = Listener(), memory_layer("Point?crs=EPSG:4326", [("POINT(19 52)",)])
    run("designrain", listener, ATLAS=folder / "atlas.tif", INPUT=point, AREAL_REDUCTION=True)
    assert listener.warned("(AREAL_REDUCTION) has no effect")
