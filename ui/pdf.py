"""A place's report as a PDF."""

from __future__ import annotations

import contextlib
import functools
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsMapRendererSequentialJob, QgsMapSettings, QgsRectangle
from qgis.PyQt.QtCore import QBuffer, QIODevice, QMarginsF, QSize, QSizeF, QUrl
from qgis.PyQt.QtGui import QFont, QImage, QPageLayout, QPageSize, QPdfWriter, QTextDocument

from ..algorithms.base.errors import InputError
from ..algorithms.base.staging import writing
from ..algorithms.base.text import tr
from ..algorithms.design.sheet import Sheet
from ..algorithms.reports.design_charts import draw_curves, draw_place, draw_storm, map_bounds
from ..algorithms.reports.sheet_html import report_html
from .widgets import chart_image

_LAYOUT_DPI, _PICTURE_DPI = 96, 220
_MAP_PIXELS = 650


def write_pdf(path: Path, sheet: Sheet, place: str, atlas_name: str, canvas: Any) -> None:
    """The map shows the layers that are visible on the canvas."""
    buffer = QBuffer()  # QPdfWriter says nothing when it cannot write a file
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setResolution(_LAYOUT_DPI)
    writer.setPageLayout(
        QPageLayout(
            QPageSize(QPageSize.PageSizeId.A4),
            QPageLayout.Orientation.Portrait,
            QMarginsF(20, 14, 16, 14),
            QPageLayout.Unit.Millimeter,
        )
    )
    writer.setTitle(sheet.atlas.provenance.origin.mark(tr("Design rain")))
    document = QTextDocument()
    document.documentLayout().setPaintDevice(writer)
    document.setDefaultFont(QFont(QFont().family(), 8))
    document.setDocumentMargin(0)
    document.setPageSize(QSizeF(writer.width(), writer.height()))
    width_in = writer.width() / _LAYOUT_DPI
    pictures = {
        "map": (functools.partial(draw_place, sheet=sheet, background=_background(sheet, canvas)), width_in / 2, 3.2),
        "curves": (functools.partial(draw_curves, sheet=sheet), width_in / 2, 3.2),
    }
    with contextlib.suppress(InputError):  # the report then says why there is no storm
        pictures["storm"] = (
            functools.partial(draw_storm, storms=sheet.storms(), quantity=sheet.request.quantity),
            width_in,
            2.1,
        )
    for name, (draw, *size_in) in pictures.items():
        document.addResource(
            QTextDocument.ResourceType.ImageResource,
            QUrl(name),
            chart_image(draw, size_in[0], size_in[1], _PICTURE_DPI),
        )
    document.setHtml(report_html(sheet, place, atlas_name, writer.width()))
    document.print(writer)
    del document, writer
    with writing(path):
        path.write_bytes(bytes(buffer.data()))


def _background(sheet: Sheet, canvas: Any) -> np.ndarray:
    settings = QgsMapSettings()
    settings.setLayers(canvas.layers())
    settings.setTransformContext(canvas.mapSettings().transformContext())
    settings.setDestinationCrs(QgsCoordinateReferenceSystem(sheet.atlas.grid.crs))
    settings.setOutputSize(QSize(_MAP_PIXELS, _MAP_PIXELS))
    settings.setOutputDpi(_PICTURE_DPI * 0.7)
    settings.setExtent(QgsRectangle(*map_bounds(sheet)))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage().convertToFormat(QImage.Format.Format_RGBA8888)
    return np.frombuffer(image.constBits().asstring(image.sizeInBytes()), dtype=np.uint8).reshape(
        _MAP_PIXELS, _MAP_PIXELS, 4
    )
