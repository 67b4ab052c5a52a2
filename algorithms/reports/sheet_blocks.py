"""The blocks that a calculation report is made of, whatever format it is then written in."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Union

from .design_charts import Draw, chart_figure

TEXT_WIDTH_IN = 6.6  # A4 less margins of 25 and 17 mm
_PICTURE_DPI = 200


class Symbols(str):
    """Text of our own in which `V_[max]` has a subscript. A user's text is a plain `str`, and is never read so."""


def runs(text: str) -> Iterator[tuple[str, bool]]:
    """Split a text into its pieces, each with whether it is a subscript.

    >>> list(runs(Symbols("f_[Z] = 1"))), list(runs("f_[Z]"))
    ([('f', False), ('Z', True), (' = 1', False)], [('f_[Z]', False)])
    """
    pieces = re.split(r"_\[(.*?)\]", text) if isinstance(text, Symbols) else [text]
    return ((piece, number % 2 == 1) for number, piece in enumerate(pieces) if piece)


@dataclass(frozen=True)
class Heading:
    text: str
    level: int  # 0 is the title


@dataclass(frozen=True)
class Paragraph:
    text: str
    style: str = "text"  # or 'caption', which stays with what follows it, 'formula' or 'warning'


@dataclass(frozen=True)
class Grid:
    """A table. The first `text_columns` are set to the left, and the others, which hold numbers, to the right."""

    rows: Sequence[Sequence[str]]
    widths: Sequence[float]  # in proportion
    has_header: bool = True
    text_columns: int = 1
    marked: tuple[int, int] | None = None  # the row and column of a value to stress

    @property
    def shares(self) -> list[float]:
        return [width / sum(self.widths) for width in self.widths]


@dataclass(frozen=True)
class Picture:
    png: bytes
    height_in: float
    description: str


Block = Union[Heading, Paragraph, Grid, Picture]


@dataclass(frozen=True)
class Document:
    title: str
    author: str
    footer: str  # stands before the page number
    blocks: Sequence[Block]


def kept_together(blocks: Sequence[Block]) -> Iterator[list[Block]]:
    """Group each block with the headings and the caption that lead to it, and a formula with its next lines."""
    group: list[Block] = []
    for block, following in zip(blocks, [*blocks[1:], None]):
        group.append(block)
        leads = isinstance(block, Heading) or getattr(block, "style", "") == "caption"
        if following is None or not (leads or getattr(following, "style", "") == "formula"):
            yield group
            group = []


def picture(draw: Draw, height_in: float, description: str) -> Picture:
    """Draw a chart as wide as the text."""
    figure, png = chart_figure(draw, TEXT_WIDTH_IN, height_in), io.BytesIO()
    figure.set_dpi(_PICTURE_DPI)
    figure.canvas.print_png(png)
    return Picture(png.getvalue(), height_in, description)
