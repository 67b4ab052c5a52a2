"""A calculation report as a PDF, and the picture of the project's layers for its map."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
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
    QGuiApplication,
    QImage,
    QPageLayout,
    QPageSize,
    QPainter,
    QPalette,
    QPdfWriter,
    QTextDocument,
)

from ..algorithms.base.staging import writing
from ..algorithms.base.text import tr
from ..algorithms.design.sheet import Sheet
from ..algorithms.reports.sheet_blocks import Block, Document, Picture, kept_together
from ..algorithms.reports.sheet_html import blocks_html, space_before
from ..algorithms.reports.sheet_map import MAP_ASPECT, map_bounds

_FONT = "Arial"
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
    pages = _paginate(report, writer)
    painter = QPainter(writer)
    for number, pieces in enumerate(pages, start=1):
        if number > 1:
            writer.newPage()
        for piece in pieces:
            _paint(painter, piece)
        painter.setPen(QColor("black"))
        painter.setFont(QFont(_FONT, 8))
        footer = f"{report.footer} · {tr('page')} {number} / {len(pages)}"
        corner = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom
        painter.drawText(QRectF(0, 0, writer.width(), writer.height()), corner, footer)
    painter.end()
    with writing(path):
        path.write_bytes(bytes(buffer.data()))


@dataclass(frozen=True)
class _Piece:
    text: Any  # a laid-out QTextDocument
    part: Any  # the rectangle of it that goes on the page
    top: float  # where on the page


def _paginate(report: Document, writer: Any) -> list[list[_Piece]]:
    """Fill pages with whole groups of blocks. Only a group that is higher than a page is cut."""
    width, height = writer.width(), writer.height() - _FOOTER_PX
    pages: list[list[_Piece]] = [[]]
    top = 0.0
    for group in kept_together(report.blocks):
        text = _laid_out(group, writer)
        needed = text.size().height()
        top += space_before(group[0]) if top else 0
        if needed > height:
            text.setPageSize(QSizeF(width, height))
            parts = (QRectF(0, each * height, width, height) for each in range(text.pageCount()))
            pages += [[_Piece(text, part, 0)] for part in parts]
            top = height
            continue
        if top + needed > height:
            pages.append([])
            top = 0
        pages[-1].append(_Piece(text, QRectF(0, 0, width, needed), top))
        top += needed
    return list(filter(None, pages))


def _laid_out(blocks: Sequence[Block], writer: Any) -> Any:
    text = QTextDocument()
    text.documentLayout().setPaintDevice(writer)
    text.setDefaultFont(QFont(_FONT, 9))
    text.setDocumentMargin(1)
    text.setTextWidth(writer.width())
    for position, block in enumerate(blocks):
        if isinstance(block, Picture):
            text.addResource(QTextDocument.ResourceType.ImageResource, QUrl(str(position)), QImage.fromData(block.png))
    # Qt takes the sizes in HTML for pixels of the screen, and scales them to the paper.
    screen_dpi = QGuiApplication.primaryScreen().logicalDotsPerInch()
    text.setHtml(blocks_html(blocks, screen_dpi))
    return text


def _paint(painter: Any, piece: _Piece) -> None:
    context = QAbstractTextDocumentLayout.PaintContext()
    context.clip = piece.part
    context.palette.setColor(QPalette.ColorRole.Text, QColor("black"))  # a dark theme's text is white
    painter.save()
    painter.translate(0, piece.top - piece.part.top())
    painter.setClipRect(piece.part)
    piece.text.documentLayout().draw(painter, context)
    painter.restore()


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
