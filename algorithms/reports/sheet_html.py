"""A place's sheet as simple HTML, which Qt can lay out and print."""

from __future__ import annotations

import datetime
from collections.abc import Iterable
from html import escape

from ..base.errors import InputError
from ..base.text import tr
from ..design.sheet import Sheet, assumptions, format_value

_TABLE = '<table border="1" cellpadding="2" width="100%" style="border-collapse: collapse; border-color: #bbb">'
_MOST_ROWS = 24  # of durations, or the first page would overflow
_STORM_COLUMNS, _MOST_STORM_STEPS = 12, 48


def _paragraph(lines: Iterable[str]) -> str:
    return "<p>" + "<br>".join(map(escape, lines)) + "</p>"


def _line(header: str, cells: Iterable[str], tag: str = "td") -> str:
    return (
        f'<tr><th align="right">{escape(header)}</th>'
        + "".join(f'<{tag} align="right">{cell}</{tag}>' for cell in cells)
        + "</tr>"
    )


def table_html(sheet: Sheet) -> str:
    values, (chosen_row, chosen_column) = sheet.table, sheet.chosen
    lines = [_line("min", (f"C = {each:.4g}" for each in sheet.frequencies_years), "th")]
    for row in sorted({*range(0, len(values), -(-len(values) // _MOST_ROWS)), chosen_row}):
        cells = values[row]
        if row == chosen_row:
            cells[chosen_column] = f'<b style="background: #ffd8a8">{cells[chosen_column]}</b>'
        lines.append(_line(str(sheet.durations_min[row]), cells))
    return _TABLE + "".join(lines) + "</table>"


def older_html(sheet: Sheet) -> str:
    """The formulas that hold here, each against the atlas and with its flaw; then the range of each of the others."""
    request, parts = (
        sheet.request,
        [_paragraph([tr("For comparison only. Percentages are against the atlas's estimate, without any factor.")])],
    )
    for formula, percent in sorted(sheet.older(), key=lambda pair: pair[1] is None):
        if formula.depth_mm is None:
            text = escape(tr("no value; it holds for: {range}", range=formula.valid_range))
        else:
            value = format_value(request.quantity.of(formula.depth_mm, request.duration_min), request.quantity)
            text = f"<b>{value} {request.quantity.unit} ({percent:+.0f} %)</b>. {escape(formula.flaw)}"
        parts.append(f"<p>{escape(formula.name)}: {text}</p>")
    return "".join(parts)


def report_html(sheet: Sheet, place: str, atlas_name: str, width: int) -> str:
    """The report. It refers to the pictures `map`, `curves` and `storm`, made to suit this width of text."""
    request, provenance = sheet.request, sheet.atlas.provenance
    banner = ""
    if provenance.origin.synthetic:
        warning = escape(tr("This atlas is synthetic, not for design."))
        banner = f'<p style="background: #b3261e; color: white"><b>&nbsp;{warning}</b></p>'
    asked = tr(
        "{duration:g} min, C = {frequency:g} years", duration=request.duration_min, frequency=request.frequency_years
    )
    source = [
        tr(
            "Atlas: {name}. Report made with Rain Atlas on {date}.",
            name=atlas_name,
            date=datetime.date.today().isoformat(),
        ),
        *([tr("Data: {credit}", credit=provenance.origin.credit)] if provenance.origin.credit else []),
    ]
    parts = [
        f"<h1>{escape(tr('Design rain'))}</h1>{banner}",
        _paragraph([place, *sheet.warnings]),
        f"<h2>{escape(asked)}: {escape(sheet.headline)}</h2>",
        _paragraph([*sheet.ranges, *sheet.factors]),
        f'<p><img src="map" width="{width // 2 - 2}"><img src="curves" width="{width // 2 - 2}"></p>',
        f"<h3>{escape(tr('In {unit}, by duration and frequency C in years', unit=request.quantity.unit))}</h3>",
        table_html(sheet),
        f'<h3 style="page-break-before: always">{escape(tr("Design storm"))}</h3>{banner}',
        _storm_html(sheet, width),
        f"<h3>{escape(tr('Assumptions and data'))}</h3>",
        _paragraph([*assumptions(sheet.rain), *sheet.origin, *source]),
    ]
    if request.older != type(request.older)():  # the user has told the formulas something, and so wants them
        parts += [f"<h3>{escape(tr('Older formulas'))}</h3>", f'<div style="font-size: 7pt">{older_html(sheet)}</div>']
    return "".join(parts)


def _storm_html(sheet: Sheet, width: int) -> str:
    try:
        storms = sheet.storms()
    except InputError as error:
        return _paragraph([str(error)])
    lines = []
    for start in range(0, len(storms.minutes) if len(storms.minutes) <= _MOST_STORM_STEPS else 0, _STORM_COLUMNS):
        block = slice(start, start + _STORM_COLUMNS)
        lines += [
            _line(tr("from minute"), map(str, storms.minutes[block]), "th"),
            _line("mm", map(format_value, storms.depth_mm[0, block])),
        ]
    return (
        _paragraph([storms.title])
        + f'<p><img src="storm" width="{width}"></p>'
        + (_TABLE + "".join(lines) + "</table>" if lines else "")
    )
