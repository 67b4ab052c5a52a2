"""QGIS without its desktop, with Processing and this plugin loaded."""

from __future__ import annotations

import atexit
import shutil
import tempfile
from typing import Any

from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingOutputLayerDefinition, QgsProcessingUtils

from .. import classFactory

_kept: list[Any] = []  # QGIS dies with its last reference


def start_qgis() -> None:
    if _kept:
        return
    profile = tempfile.mkdtemp()
    atexit.register(shutil.rmtree, profile, ignore_errors=True)
    application = QgsApplication([], True, profile)
    application.initQgis()
    from processing.core.Processing import Processing

    Processing.initialize()
    plugin = classFactory(None)
    plugin.initProcessing()
    _kept.extend([application, plugin])


def run_into_project(
    project: Any, algorithm: str, inputs: dict[str, Any], outputs: dict[str, Any], feedback: Any = None
) -> list[Any]:
    """Run an algorithm and load its outputs as the toolbox would."""
    import processing

    context = QgsProcessingContext()
    context.setProject(project)
    destinations = {name: QgsProcessingOutputLayerDefinition(str(path), project) for name, path in outputs.items()}
    processing.run(algorithm, {**inputs, **destinations}, context=context, feedback=feedback, is_child_algorithm=True)
    layers = []
    for source, details in context.layersToLoadOnCompletion().items():
        opened = QgsProcessingUtils.mapLayerFromString(source, context, typeHint=details.layerTypeHint)
        layer = context.takeResultLayer(opened.id())
        project.addMapLayer(layer)
        details.postProcessor().postProcessLayer(layer, context, feedback)
        layers.append(layer)
    return layers
