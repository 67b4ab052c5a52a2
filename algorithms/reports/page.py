"""Self-contained HTML reports with charts. All text goes through `escape`, so users' names stay text."""

from __future__ import annotations

import base64
import io
from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path
from typing import Any

from ..base.staging import writing

_STYLE = """
body { font-family: sans-serif; margin: 2em auto; max-width: 75em; padding: 0 1em; color: #222 }
img { max-width: 100%; display: block }
table { border-collapse: collapse; margin: 1em 0 }
th, td { border-bottom: 1px solid #ccc; padding: 0.2em 0.7em; text-align: left }
"""


def new_figure(width_in: float, height_in: float) -> Any:
    """Create a figure without pyplot, whose global state and windows do not mix with QGIS's threads."""
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    figure = Figure(figsize=(width_in, height_in), dpi=100)
    FigureCanvasAgg(figure)
    return figure


class Report:
    """A page built from top to bottom."""

    def __init__(self, title: str) -> None:
        self._parts = [
            f'<!DOCTYPE html>\n<html><head><meta charset="utf-8"><title>{escape(title)}</title>',
            f"<style>{_STYLE}</style></head><body><h1>{escape(title)}</h1>",
        ]

    def heading(self, text: str) -> None:
        self._parts.append(f"<h2>{escape(text)}</h2>")

    def paragraph(self, text: str) -> None:
        self._parts.append(f"<p>{escape(text)}</p>")

    def table(self, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        def line(tag: str, cells: Sequence[object]) -> str:
            return "<tr>" + "".join(f"<{tag}>{escape(str(cell))}</{tag}>" for cell in cells) + "</tr>"

        self._parts += ["<table>", line("th", header), *(line("td", row) for row in rows), "</table>"]

    def chart(self, figure: Any, description: str) -> None:
        picture = io.BytesIO()
        figure.canvas.print_png(picture)
        data = base64.b64encode(picture.getvalue()).decode("ascii")
        self._parts.append(f'<img alt="{escape(description)}" src="data:image/png;base64,{data}">')

    def write(self, path: Path) -> None:
        with writing(path):
            path.write_text("\n".join([*self._parts, "</body></html>\n"]), encoding="utf-8")
