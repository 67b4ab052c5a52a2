"""A calculation report as the simple HTML that Qt can lay out and print."""

from __future__ import annotations

from collections.abc import Sequence
from html import escape

from .sheet_blocks import TEXT_WIDTH_IN, Block, Grid, Heading, Paragraph, runs

_HEADING_PT = (15, 11.5, 10)
_STYLES = {"formula": "margin-left: 22px", "warning": "background: #fff3cd"}


def space_before(block: Block) -> int:
    """Give the gap above a block, in pixels."""
    return 13 if isinstance(block, Heading) else 7 if getattr(block, "style", "") == "caption" else 4


def blocks_html(blocks: Sequence[Block], dpi: float) -> str:
    """Write the blocks, with no gap above the first. A picture's source is its position among the blocks."""
    parts = []
    for position, block in enumerate(blocks):
        margin = f"margin: {min(space_before(block), 5) if position else 0}px 0 0 0"
        if isinstance(block, Heading):
            style = f"font-size: {_HEADING_PT[block.level]}pt; font-weight: bold"
            parts.append(f'<p style="{margin}; {style}">{_text(block.text)}</p>')
        elif isinstance(block, Paragraph):
            parts.append(f'<p style="{margin}; {_STYLES.get(block.style, "")}">{_text(block.text)}</p>')
        elif isinstance(block, Grid):
            parts.append(_table(block, margin))
        else:
            size = f'width="{TEXT_WIDTH_IN * dpi - 3:.0f}" height="{block.height_in * dpi:.0f}"'
            parts.append(f'<p style="{margin}"><img src="{position}" {size}></p>')
    return "".join(parts)


def _text(text: str) -> str:
    pieces = (f"<sub>{escape(piece)}</sub>" if low else escape(piece) for piece, low in runs(text))
    return "".join(pieces).replace("\n", "<br>").replace(" %", "&nbsp;%")


def _table(grid: Grid, margin: str) -> str:
    lines = []
    for row, texts in enumerate(grid.rows):
        is_header, cells = grid.has_header and row == 0, []
        for column, (text, share) in enumerate(zip(texts, grid.shares)):
            marked = (row, column) == grid.marked
            colour = ' bgcolor="#ffd8a8"' if marked else ' bgcolor="#ececec"' if is_header else ""
            content = f"<b>{_text(text)}</b>" if is_header or marked else _text(text)
            side = "left" if column < grid.text_columns else "right"
            cells.append(
                f'<td style="padding: 2px 4px" width="{100 * share:.1f}%" align="{side}"{colour}>{content}</td>'
            )
        lines.append(f"<thead><tr>{''.join(cells)}</tr></thead>" if is_header else f"<tr>{''.join(cells)}</tr>")
    style = f"border-collapse: collapse; border-color: #999; border-style: solid; {margin}; font-size: 8.5pt"
    return f'<table border="1" cellpadding="2" width="100%" style="{style}">{"".join(lines)}</table>'
