"""A second build in the same session, with the first one's layers loaded."""

import threading
import time

import pytest
from qgis.core import QgsApplication, QgsCoordinateReferenceSystem, QgsFields, QgsProcessingException, QgsTask

from rainatlas.algorithms.base.errors import RainAtlasError
from rainatlas.processing_provider.common.crs_cache import task_pools
from rainatlas.processing_provider.common.layers import transform_to
from rainatlas.processing_provider.common.table_files import Rows
from rainatlas.processing_provider.provider import Provider
from rainatlas.scripts.headless import run_into_project
from support.toolbox import Listener

TEMPORARY = "TEMPORARY_OUTPUT"


@pytest.fixture
def build(project, network_files, tmp_path):
    def build(cell_size_m, cells, listener=None):
        outputs = {"OUTPUT": tmp_path / "atlas.tif", **({"OUTPUT_CELLS": cells} if cells else {})}
        values = {**network_files, "CELL_SIZE": cell_size_m, "REALISATIONS": 10}
        return run_into_project(project, "rainatlas:buildatlas", values, outputs, listener)

    return build


def layer_named(project, start):
    (layer,) = (each for each in project.mapLayers().values() if each.name().startswith(start))
    return layer


def test_the_temporary_layers_of_an_atlas_follow_its_rebuild(build, project):
    build(80_000, TEMPORARY)
    cells, ids, listener = layer_named(project, "Cells"), set(project.mapLayers()), Listener()
    before = cells.featureCount()
    assert build(40_000, TEMPORARY, listener) == [] and set(project.mapLayers()) == ids
    assert cells.featureCount() > 3 * before and not any("earlier build" in each for each in listener.warnings)


@pytest.mark.parametrize(("first", "second"), [(TEMPORARY, None), ("first.gpkg", TEMPORARY)])
def test_layers_that_do_not_follow_are_named(build, project, tmp_path, first, second):
    build(80_000, first if first == TEMPORARY else tmp_path / first)
    cells, listener = layer_named(project, "Cells"), Listener()
    source = cells.source()
    build(40_000, second, listener)
    (warning,) = (each for each in listener.warnings if "earlier build of atlas.tif" in each)
    assert cells.name() in warning and cells.source() == source


@pytest.mark.parametrize("name", ["Cells", "Stations", "Variograms"])
def test_no_layer_of_a_geopackage_is_replaced_while_it_is_edited(build, project, tmp_path, name):
    build(80_000, tmp_path / "cells.gpkg")
    layer_named(project, name).startEditing()
    listener = Listener()
    with pytest.raises(QgsProcessingException, match=f"{name}.* is being edited"):
        build(40_000, tmp_path / "cells.gpkg", listener)
    assert not listener.percents


def test_editing_that_begins_during_the_work_keeps_the_old_files(build, project, tmp_path):
    build(80_000, tmp_path / "cells.gpkg")
    stations, cells, listener = layer_named(project, "Stations"), layer_named(project, "Cells"), Listener()
    before = (tmp_path / "atlas.tif").read_bytes(), len(list(cells.getFeatures()))
    listener.progressChanged.connect(lambda _: stations.startEditing())
    with pytest.raises(QgsProcessingException, match="is being edited"):
        build(40_000, tmp_path / "cells.gpkg", listener)
    assert ((tmp_path / "atlas.tif").read_bytes(), len(list(cells.getFeatures()))) == before


def wait(seconds, until=bool):
    deadline = time.monotonic() + seconds
    while not until() and time.monotonic() < deadline:
        QgsApplication.processEvents()
        time.sleep(0.005)


def test_a_crs_that_a_task_used_first_outlasts_a_pause():
    """Left alone, the task's thread would end in the pause, and take the definition with it."""
    for pool in task_pools():
        pool.setExpiryTimeout(100)
    Provider()
    made = []
    task = QgsTask.fromFunction("", lambda _: made.append(QgsCoordinateReferenceSystem("EPSG:32717").toWkt()))
    QgsApplication.taskManager().addTask(task)
    wait(60, lambda: made)
    layers_crs = QgsCoordinateReferenceSystem("EPSG:32717")
    assert "17S" in layers_crs.toWkt()
    wait(0.5)
    assert "17S" in layers_crs.toWkt()


def test_a_crs_that_qgis_has_lost_is_refused():
    made, used = threading.Event(), threading.Event()

    def script():
        QgsCoordinateReferenceSystem("EPSG:32718").toWkt()
        made.set()
        used.wait()

    threading.Thread(target=script).start()
    made.wait()
    crs = QgsCoordinateReferenceSystem("EPSG:32718")
    crs.toWkt()
    used.set()
    wait(2, lambda: not crs.toWkt())
    if crs.toWkt():
        pytest.skip("this QGIS keeps the definition")
    with pytest.raises(RainAtlasError, match="has lost the definition"):
        transform_to("EPSG:2180", crs, "catchments", None)
    with pytest.raises(RainAtlasError, match="has lost the definition"):
        Rows(QgsFields(), [], crs=crs)
