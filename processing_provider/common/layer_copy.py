"""What an algorithm needs of a layer, copied on the main thread.

The user may edit or remove a layer of the project while an algorithm runs, so its thread must not touch one.
"""

from __future__ import annotations

from typing import Any

from qgis import core

VECTOR = core.QgsProcessingUtils.LayerHint.Vector
RASTER_LAYER = core.QgsProcessingUtils.LayerHint.Raster


class LayerCopy:
    """It answers as the layer did when it was copied, to the few of its methods that the plugin calls."""

    def __init__(self, layer: Any) -> None:
        self._name = layer.name()
        self._source = layer.source()
        self._provider_type = layer.providerType()
        self._crs = layer.crs()
        if isinstance(layer, core.QgsVectorLayer):
            self._fields = layer.fields()
            self._features = core.QgsVectorLayerFeatureSource(layer)  # made to be read from another thread
            # Whether it shows its data with no filter, edit or added field.
            self.is_as_stored = (
                not layer.subsetString()
                and not layer.isModified()
                and layer.fields().count() == layer.dataProvider().fields().count()
            )

    def name(self) -> str:
        return str(self._name)

    def source(self) -> str:
        return str(self._source)

    def providerType(self) -> str:
        return str(self._provider_type)

    def crs(self) -> Any:
        return self._crs

    def fields(self) -> Any:
        return self._fields

    def getFeatures(self) -> Any:
        return self._features.getFeatures(core.QgsFeatureRequest())


def open_layer(value: Any, context: Any, hint: Any = None) -> Any:
    """Return the layer that a parameter's value names, or None. A file is opened only if `hint` gives its kind."""
    if isinstance(value, core.QgsProcessingFeatureSourceDefinition):
        value = value.source
    if isinstance(value, core.QgsProperty):
        value = value.value(context.expressionContext())[0]
    if isinstance(value, str):
        how = (False,) if hint is None else (True, hint)
        value = core.QgsProcessingUtils.mapLayerFromString(value, context, *how)
    return value if isinstance(value, core.QgsMapLayer) and value.isValid() else None
