"""A calculation report as a PDF, and the picture of the project's layers for its map."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProject,
    QgsRectangle,
)
from qgis.PyQt.QtCore import QBuffer, QIODevice, QMarginsF, QRectF, QSize, QSizeF, Qt, QUrl
from qgis.PyQt.QtGui import (
    QAbstractTextDocumentLayout,
    QColor,
    QFont,
    QImage,
    QPageLayout,
    QPageSize,
    QPainter,
    QPalette,
    QPdfWriter,
    QTextCursor,
    QTextDocument,
    QTextFormat,
)

from ..algorithms.base.staging import writing
from ..algorithms.base.text import tr
from ..algorithms.design.sheet import Sheet
from ..algorithms.reports.sheet_blocks import Document, Heading, Paragraph, Picture
from ..algorithms.reports.sheet_html import blocks_html
from ..algorithms.reports.sheet_map import MAP_ASPECT, map_bounds

_DPI = 96
_FOOTER_PX = 28
_MAP_HEIGHT_PX, _MAP_DPI = 600, 170


def write_pdf(path: Path, report: Document) -> None:
    buffer = QBuffer()  # QPdfWriter says nothing when it cannot write a file
    buffer.open(QIODevice.OpenModeFlag.WriteOnly)
    writer = QPdfWriter(buffer)
    writer.setResolution(_DPI)
    writer.setPageLayout(
        QPageLayout(
            QPageSize(QPageSize.PageSizeId.A4),
            QPageLayout.Orientation.Portrait,
            QMarginsF(25, 17, 17, 12),
            QPageLayout.Unit.Millimeter,
        )
    )
    writer.setTitle(report.title)
    writer.setCreator(report.footer)
    font = QFont("Arial", 9)
    page = QSizeF(writer.width(), writer.height() - _FOOTER_PX)
    text = QTextDocument()
    text.documentLayout().setPaintDevice(writer)
    text.setDefaultFont(font)
    text.setDocumentMargin(1)
    text.setPageSize(page)
    for position, block in enumerate(report.blocks):
        if isinstance(block, Picture):
            text.addResource(QTextDocument.ResourceType.ImageResource, QUrl(str(position)), QImage.fromData(block.png))
    text.setHtml(blocks_html(report.blocks, writer.width() - 4, _DPI))
    _keep_together(text, report, page.height())
    painter = QPainter(writer)
    for number in range(text.pageCount()):
        if number:
            writer.newPage()
        _paint_page(painter, text, page, number)
        painter.setFont(QFont(font.family(), 8))
        footer = f"{report.footer} · {tr('page')} {number + 1} / {text.pageCount()}"
        corner = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom
        painter.drawText(QRectF(0, page.height(), page.width(), _FOOTER_PX), corner, footer)
    painter.end()
    with writing(path):
        path.write_bytes(bytes(buffer.data()))


def _paint_page(painter: Any, text: Any, page: Any, number: int) -> None:
    context = QAbstractTextDocumentLayout.PaintContext()
    context.clip = QRectF(0, number * page.height(), page.width(), page.height())
    context.palette.setColor(QPalette.ColorRole.Text, QColor("black"))  # a dark theme's text is white
    painter.save()
    painter.translate(0, -context.clip.top())
    painter.setClipRect(context.clip)
    text.documentLayout().draw(painter, context)
    painter.restore()
    painter.setPen(QColor("black"))


def _keep_together(text: Any, report: Document, page_height: float) -> None:
    """Move a table or picture that a page would cut to the next page, with the headings and caption that lead to it."""
    parts, each = [], text.rootFrame().begin()
    while not each.atEnd():
        if each.currentFrame() is not None or each.currentBlock().text():  # Qt sets empty blocks around tables
            parts.append(each.currentFrame() or each.currentBlock())
        each += 1
    first = None
    for part, block in zip(parts, report.blocks):
        first = first or part
        if isinstance(block, Heading) or (isinstance(block, Paragraph) and block.style == "caption"):
            continue
        top, bottom = _span(text, first)[0], _span(text, part)[1]
        if top // page_height != bottom // page_height and bottom - top < page_height:
            _break_before(first)
        first = None


def _span(text: Any, part: Any) -> tuple[float, float]:
    layout = text.documentLayout()
    box = layout.frameBoundingRect(part) if hasattr(part, "frameFormat") else layout.blockBoundingRect(part)
    return box.top() + 1, box.bottom() - 1


def _break_before(part: Any) -> None:
    is_table = hasattr(part, "frameFormat")
    look = part.format() if is_table else part.blockFormat()
    look.setPageBreakPolicy(QTextFormat.PageBreakFlag.PageBreak_AlwaysBefore)
    part.setFormat(look) if is_table else QTextCursor(part).setBlockFormat(look)


def map_background(sheets: Sequence[Sheet], layers: Sequence[Any]) -> np.ndarray:
    """Draw layers around the places, as an array of (row, column, RGBA)."""
    width = round(_MAP_HEIGHT_PX * MAP_ASPECT)
    settings = QgsMapSettings()
    settings.setLayers(layers)
    settings.setTransformContext(QgsProject.instance().transformContext())
    settings.setDestinationCrs(QgsCoordinateReferenceSystem(sheets[0].atlas.grid.crs))
    settings.setOutputSize(QSize(width, _MAP_HEIGHT_PX))
    settings.setOutputDpi(_MAP_DPI)
    settings.setExtent(QgsRectangle(*map_bounds(sheets)))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    image = job.renderedImage().convertToFormat(QImage.Format.Format_RGBA8888)
    pixels = np.frombuffer(image.constBits().asstring(image.sizeInBytes()), dtype=np.uint8)
    return pixels.reshape(_MAP_HEIGHT_PX, width, 4)
