"""Every difference between QGIS 3.22 and 4 that the plugin meets."""

from __future__ import annotations

from typing import Any

from qgis.core import Qgis, QgsField, QgsProcessingFeatureSource, QgsProcessingParameterDefinition

if Qgis.QGIS_VERSION_INT >= 33800:
    from qgis.PyQt.QtCore import QMetaType

    _FIELD_TYPES = {str: QMetaType.Type.QString, int: QMetaType.Type.LongLong, float: QMetaType.Type.Double}
else:
    from qgis.PyQt.QtCore import QVariant

    _FIELD_TYPES = {str: QVariant.String, int: QVariant.LongLong, float: QVariant.Double}  # noqa: QGS402

if Qgis.QGIS_VERSION_INT >= 33600:
    ADVANCED = Qgis.ProcessingParameterFlag.Advanced
    ANY_GEOMETRY = Qgis.ProcessingFeatureSourceFlag.SkipGeometryValidityChecks
else:
    ADVANCED = QgsProcessingParameterDefinition.Flag.FlagAdvanced
    ANY_GEOMETRY = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks

SHORT_NAMED_FORMATS = ("shp", "dbf")  # they would cut the names of the output fields to ten letters


def new_field(name: str, kind: type) -> QgsField:
    return QgsField(name, _FIELD_TYPES[kind])


def kind_of(field: QgsField) -> type:
    """`int`, `float` or, for all other fields, `str`."""
    if not field.isNumeric():
        return str
    return float if field.type() == _FIELD_TYPES[float] else int


def plain_value(value: Any) -> Any:
    """An attribute without Qt's types: None for NULL, and ISO text for dates and times."""
    if value is None or isinstance(value, (str, int, float)):
        return value
    if hasattr(value, "isNull") and value.isNull():
        return None
    for converter in ("toPyDateTime", "toPyDate", "toPyTime"):
        if hasattr(value, converter):
            return str(getattr(value, converter)())
    return str(value)
