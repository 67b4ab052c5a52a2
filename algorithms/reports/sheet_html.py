"""A calculation report as the simple HTML that Qt can lay out and print."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

from .sheet_blocks import Block, Grid, Heading, Paragraph, runs

_HEADING_PT = (15, 11.5, 10)
_STYLES = {
    "text": "margin: 3px 0",
    "caption": "margin: 7px 0 2px 0",
    "formula": "margin: 1px 0 4px 22px",
    "warning": "margin: 4px 0; background: #fff3cd",
}


def blocks_html(blocks: Sequence[Block], width: int, dpi: int) -> str:
    """Write the blocks for text `width` pixels wide. A picture's source is its position among the blocks."""
    parts = []
    for position, block in enumerate(blocks):
        if isinstance(block, Heading):
            style = f"font-size: {_HEADING_PT[block.level]}pt; font-weight: bold"
            parts.append(f'<p style="{style}; margin: {12 if block.level else 0}px 0 4px 0">{_text(block.text)}</p>')
        elif isinstance(block, Paragraph):
            parts.append(f'<p style="{_STYLES[block.style]}">{_text(block.text)}</p>')
        elif isinstance(block, Grid):
            parts.append(_table(block))
        else:
            size = f'width="{width}" height="{block.height_in * dpi:.0f}"'
            parts.append(f'<p style="margin: 5px 0"><img src="{position}" {size}></p>')
    return "".join(parts)


def _text(text: str) -> str:
    pieces = (f"<sub>{escape(piece)}</sub>" if low else escape(piece) for piece, low in runs(text))
    return "".join(pieces).replace("\n", "<br>")


def _table(grid: Grid) -> str:
    lines = []
    for row, texts in enumerate(grid.rows):
        is_header, cells = grid.has_header and row == 0, []
        for column, (text, share) in enumerate(zip(texts, grid.shares)):
            marked = (row, column) == grid.marked
            colour = ' bgcolor="#ffd8a8"' if marked else ' bgcolor="#ececec"' if is_header else ""
            content = f"<b>{_text(text)}</b>" if is_header or marked else _text(text)
            side = "left" if column < grid.text_columns else "right"
            cells.append(f'<td width="{100 * share:.1f}%" align="{side}"{colour}>{content}</td>')
        lines.append(f"<thead><tr>{''.join(cells)}</tr></thead>" if is_header else f"<tr>{''.join(cells)}</tr>")
    style = "border-collapse: collapse; border-color: #999; border-style: solid; margin: 3px 0 5px 0; font-size: 8.5pt"
    return f'<table border="1" cellpadding="2" width="100%" style="{style}">{"".join(lines)}</table>'
