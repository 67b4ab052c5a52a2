"""Running algorithms in this process's QGIS, and reading what they wrote."""

import pandas as pd
from qgis.core import QgsFeature, QgsGeometry, QgsProcessingFeedback, QgsVectorLayer

from rainatlas.processing_provider.common.compat import plain_value


class Listener(QgsProcessingFeedback):
    def __init__(self, cancel_at=None):
        super().__init__(False)
        self.warnings, self.infos, self.percents = [], [], []
        self._cancel_at = cancel_at
        self.progressChanged.connect(self._progress)

    def _progress(self, percent):
        self.percents.append(percent)
        if self._cancel_at is not None and percent >= self._cancel_at:
            self.cancel()

    def pushWarning(self, text):
        self.warnings.append(text)

    def pushInfo(self, text):
        self.infos.append(text)

    def warned(self, *words):
        return any(all(word in line for word in words) for line in self.warnings)


def run(algorithm, feedback=None, **values):
    import processing

    values = {name: str(value) if hasattr(value, "exists") else value for name, value in values.items()}
    return processing.run(f"rainatlas:{algorithm}", {"OUTPUT": "TEMPORARY_OUTPUT", **values}, feedback=feedback)


def memory_layer(uri, rows):
    """Each row is a WKT geometry (or None) followed by the attributes."""
    layer = QgsVectorLayer(uri, "layer", "memory")
    for wkt, *attributes in rows:
        feature = QgsFeature(layer.fields())
        feature.setAttributes(attributes)
        if wkt:
            feature.setGeometry(QgsGeometry.fromWkt(wkt))
        assert layer.dataProvider().addFeature(feature)
    return layer


def frame_of(layer):
    layer = layer if isinstance(layer, QgsVectorLayer) else QgsVectorLayer(str(layer), "", "ogr")
    assert layer.isValid()
    return pd.DataFrame(
        [list(map(plain_value, each.attributes())) for each in layer.getFeatures()], columns=layer.fields().names()
    )
