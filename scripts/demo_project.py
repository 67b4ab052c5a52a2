"""Builds the demo atlas, a design map and one catchment's design rain, and saves them as a QGIS project."""

from __future__ import annotations

import argparse
import time
from pathlib import Path

from qgis.core import (
    QgsFillSymbol,
    QgsGeometry,
    QgsProcessingFeedback,
    QgsProject,
    QgsReferencedRectangle,
    QgsVectorLayer,
)

from .headless import run_into_project, start_qgis

_CATCHMENT = "POLYGON((19.86 50.02, 20.05 50.01, 20.08 50.09, 19.95 50.12, 19.84 50.08, 19.86 50.02))"


class Progress(QgsProcessingFeedback):
    def __init__(self) -> None:
        super().__init__(False)
        self._shown = 0
        self.progressChanged.connect(self._show)

    def _show(self, percent: float) -> None:
        if percent >= self._shown + 10:
            self._shown = int(percent // 10 * 10)
            print(f"{self._shown} %", flush=True)


def build_project(folder: Path, demo_settings: dict[str, float]) -> Path:
    project = QgsProject.instance()
    atlas, catchment = folder / "atlas.tif", folder / "catchment.geojson"
    layers = run_into_project(
        project, "rainatlas:demo", demo_settings, {"OUTPUT": atlas, "OUTPUT_CELLS": folder / "cells.gpkg"}, Progress()
    )
    inputs = {"ATLAS": str(atlas), "DURATION": 15, "FREQUENCY": 5, "QUANTITY": 1}
    (design_map,) = run_into_project(project, "rainatlas:designmap", inputs, {"OUTPUT": folder / "map-15min-c5.tif"})
    outline = _example_catchment(catchment)
    project.addMapLayer(outline)
    run_into_project(
        project,
        "rainatlas:designrain",
        {"ATLAS": str(atlas), "INPUT": outline},
        {"OUTPUT": folder / "design-rain.gpkg"},
    )
    tree = project.layerTreeRoot()
    for layer in layers:
        node = tree.findLayer(layer)
        node.setExpanded(False)
        if layer.source().endswith("stations"):
            tree.insertChildNode(0, node.clone())
            tree.removeChildNode(node)
        else:
            node.setItemVisibilityChecked(False)
    project.setCrs(design_map.crs())
    project.setTitle("Rain Atlas demo (synthetic, not for design)")
    project.viewSettings().setDefaultViewExtent(QgsReferencedRectangle(design_map.extent(), design_map.crs()))
    path = folder / "demo.qgz"
    if not project.write(str(path)):
        raise SystemExit(f"Could not write {path}: {project.error()}")
    project.clear()
    return path


def _example_catchment(path: Path) -> QgsVectorLayer:
    geometry = QgsGeometry.fromWkt(_CATCHMENT).asJson(4)
    path.write_text(
        f'{{"type": "Feature", "properties": {{"name": "Example"}}, "geometry": {geometry}}}', encoding="utf-8"
    )
    layer = QgsVectorLayer(str(path), "Example catchment", "ogr")
    layer.renderer().setSymbol(
        QgsFillSymbol.createSimple({"style": "no", "outline_color": "#d9700a", "outline_width": "0.6"})
    )
    return layer


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder.resolve()
    started = time.monotonic()
    start_qgis()
    path = build_project(folder, {})
    print(f"Built in {time.monotonic() - started:.0f} s from synthetic data. Open it with:\n  scripts/qgis {path}")


if __name__ == "__main__":
    main()
