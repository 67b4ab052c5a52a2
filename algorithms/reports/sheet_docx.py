"""A calculation report as a Word file (Office Open XML, ECMA-376).

It is written by hand because QGIS ships no library for the format. Headings use Word's built-in styles, so that they
take on the look of the document that they are pasted into.
"""

from __future__ import annotations

import re
import zipfile
from html import escape
from pathlib import Path

from ..base.staging import writing
from ..base.text import tr
from .sheet_blocks import TEXT_WIDTH_IN, Block, Document, Grid, Heading, Paragraph, Picture, kept_together, runs

_SCHEMAS = "http://schemas.openxmlformats.org"
_RELATIONS = f"{_SCHEMAS}/officeDocument/2006/relationships"
_NAMESPACES = f'xmlns:w="{_SCHEMAS}/wordprocessingml/2006/main" xmlns:r="{_RELATIONS}"'
_WORD_TYPE = "application/vnd.openxmlformats-officedocument.wordprocessingml"
_TWIPS_PER_INCH, _EMU_PER_INCH = 1440, 914_400
_NOT_XML = re.compile("[^\t\n\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")

# By identifier: the name, the paragraph's properties and the text's. Sizes are in half points.
_STYLES = {
    "Title": ("Title", '<w:keepNext/><w:spacing w:after="120"/>', '<w:b/><w:sz w:val="30"/>'),
    "Heading1": (
        "heading 1",
        '<w:keepNext/><w:spacing w:before="240"/><w:outlineLvl w:val="0"/>',
        '<w:b/><w:sz w:val="24"/>',
    ),
    "Heading2": ("heading 2", '<w:keepNext/><w:spacing w:before="180"/><w:outlineLvl w:val="1"/>', "<w:b/>"),
    "caption": ("Lead-in", '<w:keepNext/><w:spacing w:before="120" w:after="40"/>', ""),
    "formula": ("Formula", '<w:ind w:left="340"/>', ""),
    "warning": ("Warning", '<w:shd w:val="clear" w:color="auto" w:fill="FFF3CD"/>', ""),
    "cell": ("Table text", '<w:spacing w:before="20" w:after="20"/>', '<w:sz w:val="17"/>'),
}


def write_docx(path: Path, document: Document) -> None:
    pictures = {number: each for number, each in enumerate(document.blocks, start=1) if isinstance(each, Picture)}
    leading = [block is not group[-1] for group in kept_together(document.blocks) for block in group]
    body = "".join(map(_block, document.blocks, range(1, len(leading) + 1), leading))
    section = (
        '<w:sectPr><w:footerReference w:type="default" r:id="footer"/><w:pgSz w:w="11906" w:h="16838"/><w:pgMar '
        'w:top="964" w:right="984" w:bottom="1134" w:left="1418" w:header="567" w:footer="567" w:gutter="0"/>'
        "</w:sectPr>"
    )
    links = {"styles": ("styles", "styles.xml"), "footer": ("footer", "footer.xml")}
    links.update({f"picture{number}": ("image", f"media/{number}.png") for number in pictures})
    parts = {
        "[Content_Types].xml": _content_types(),
        "_rels/.rels": _relationships({"document": ("officeDocument", "word/document.xml")}),
        "word/document.xml": f"<w:document {_NAMESPACES}><w:body>{body}{section}</w:body></w:document>",
        "word/_rels/document.xml.rels": _relationships(links),
        "word/styles.xml": _styles(),
        "word/footer.xml": _footer(document.footer),
    }
    with writing(path), zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, xml in parts.items():
            archive.writestr(name, '<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n' + xml)
        for number, each in pictures.items():
            archive.writestr(f"word/media/{number}.png", each.png)


def _block(block: Block, number: int, leads: bool) -> str:
    if isinstance(block, Heading):
        return _paragraph(_runs(block.text), f"Heading{block.level}" if block.level else "Title")
    if isinstance(block, Paragraph):
        return _paragraph(
            _runs(block.text), block.style if block.style in _STYLES else "Normal", "<w:keepNext/>" * leads
        )
    if isinstance(block, Grid):
        # Without a paragraph after it, Word would join a table to the next.
        return _table(block) + _paragraph("", "Normal", '<w:spacing w:after="0" w:line="120" w:lineRule="exact"/>')
    return _paragraph(_drawing(block, number), "Normal")


def _paragraph(content: str, style: str, properties: str = "") -> str:
    return f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{properties}</w:pPr>{content}</w:p>'


def _runs(text: str, bold: bool = False) -> str:
    parts = []
    for piece, low in runs(text):
        look = "<w:b/>" * bold + '<w:vertAlign w:val="subscript"/>' * low
        lines = (f'<w:t xml:space="preserve">{_safe(line)}</w:t>' for line in piece.split("\n"))
        parts.append(f"<w:r><w:rPr>{look}</w:rPr>{'<w:br/>'.join(lines)}</w:r>")
    return "".join(parts)


def _safe(text: str) -> str:
    return escape(_NOT_XML.sub(" ", text))


def _table(grid: Grid) -> str:
    widths = [round(share * TEXT_WIDTH_IN * _TWIPS_PER_INCH) for share in grid.shares]
    sides = ("top", "left", "bottom", "right", "insideH", "insideV")
    borders = "".join(f'<w:{side} w:val="single" w:sz="4" w:space="0" w:color="999999"/>' for side in sides)
    margins = "".join(f'<w:{side} w:w="60" w:type="dxa"/>' for side in ("left", "right"))
    lines = []
    for row, texts in enumerate(grid.rows):
        is_header, cells = grid.has_header and row == 0, []
        together = "<w:keepNext/>" * (row < len(grid.rows) - 1)
        for column, (text, width) in enumerate(zip(texts, widths)):
            marked = (row, column) == grid.marked
            fill = "FFD8A8" if marked else "ECECEC" if is_header else "auto"
            side = "left" if column < grid.text_columns else "right"
            content = _paragraph(_runs(text, is_header or marked), "cell", f'{together}<w:jc w:val="{side}"/>')
            look = f'<w:tcW w:w="{width}" w:type="dxa"/><w:shd w:val="clear" w:color="auto" w:fill="{fill}"/>'
            cells.append(f"<w:tc><w:tcPr>{look}</w:tcPr>{content}</w:tc>")
        lines.append(f"<w:tr><w:trPr><w:cantSplit/>{'<w:tblHeader/>' * is_header}</w:trPr>{''.join(cells)}</w:tr>")
    columns = "".join(f'<w:gridCol w:w="{width}"/>' for width in widths)
    return (
        f'<w:tbl><w:tblPr><w:tblW w:w="{sum(widths)}" w:type="dxa"/><w:tblBorders>{borders}</w:tblBorders>'
        f'<w:tblLayout w:type="fixed"/><w:tblCellMar>{margins}</w:tblCellMar></w:tblPr>'
        f"<w:tblGrid>{columns}</w:tblGrid>{''.join(lines)}</w:tbl>"
    )


def _drawing(picture: Picture, number: int) -> str:
    size = f'cx="{TEXT_WIDTH_IN * _EMU_PER_INCH:.0f}" cy="{picture.height_in * _EMU_PER_INCH:.0f}"'
    drawing = f"{_SCHEMAS}/drawingml/2006"
    return (
        f'<w:r><w:drawing><wp:inline xmlns:wp="{drawing}/wordprocessingDrawing" '
        f'distT="0" distB="0" distL="0" distR="0"><wp:extent {size}/>'
        f'<wp:docPr id="{number}" name="{number}.png" descr="{_safe(picture.description)}"/>'
        f'<a:graphic xmlns:a="{drawing}/main"><a:graphicData uri="{drawing}/picture">'
        f'<pic:pic xmlns:pic="{drawing}/picture"><pic:nvPicPr><pic:cNvPr id="{number}" name="{number}.png"/>'
        f'<pic:cNvPicPr/></pic:nvPicPr><pic:blipFill><a:blip r:embed="picture{number}"/><a:stretch><a:fillRect/>'
        f'</a:stretch></pic:blipFill><pic:spPr><a:xfrm><a:off x="0" y="0"/><a:ext {size}/></a:xfrm>'
        '<a:prstGeom prst="rect"><a:avLst/></a:prstGeom></pic:spPr></pic:pic></a:graphicData></a:graphic>'
        "</wp:inline></w:drawing></w:r>"
    )


def _footer(text: str) -> str:
    page, pages = (f'<w:fldSimple w:instr="{name}">{_runs("1")}</w:fldSimple>' for name in ("PAGE", "NUMPAGES"))
    content = _runs(f"{text} · {tr('page')} ") + page + _runs(" / ") + pages
    right = '<w:jc w:val="right"/>'
    return f"<w:ftr {_NAMESPACES}>{_paragraph(content, 'cell', right)}</w:ftr>"


def _styles() -> str:
    own = "".join(
        f'<w:style w:type="paragraph" w:styleId="{key}"><w:name w:val="{name}"/><w:basedOn w:val="Normal"/>'
        f"<w:qFormat/><w:pPr>{paragraph}</w:pPr><w:rPr>{text}</w:rPr></w:style>"
        for key, (name, paragraph, text) in _STYLES.items()
    )
    return (
        f"<w:styles {_NAMESPACES}><w:docDefaults><w:rPrDefault><w:rPr>"
        f'<w:rFonts w:ascii="Arial" w:hAnsi="Arial" w:cs="Arial"/><w:sz w:val="19"/><w:lang w:val="{tr("en-GB")}"/>'
        '</w:rPr></w:rPrDefault><w:pPrDefault><w:pPr><w:spacing w:after="70"/></w:pPr></w:pPrDefault></w:docDefaults>'
        f'<w:style w:type="paragraph" w:default="1" w:styleId="Normal"><w:name w:val="Normal"/></w:style>{own}'
        "</w:styles>"
    )


def _relationships(links: dict[str, tuple[str, str]]) -> str:
    """List a part's links, given by identifier as their type and target."""
    each = (
        f'<Relationship Id="{key}" Type="{_RELATIONS}/{kind}" Target="{target}"/>'
        for key, (kind, target) in links.items()
    )
    return f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">{"".join(each)}</Relationships>'


def _content_types() -> str:
    own = "".join(
        f'<Override PartName="/word/{part}.xml" ContentType="{_WORD_TYPE}.{kind}+xml"/>'
        for part, kind in (("document", "document.main"), ("styles", "styles"), ("footer", "footer"))
    )
    return (
        f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
        '<Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>'
        '<Default Extension="xml" ContentType="application/xml"/><Default Extension="png" ContentType="image/png"/>'
        f"{own}</Types>"
    )
