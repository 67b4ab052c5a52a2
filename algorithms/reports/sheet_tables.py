"""The tables that the dock and the report both show."""

from __future__ import annotations

import itertools
import math
from collections.abc import Sequence

from ..base.text import tr
from ..base.units import Quantity
from ..design.figures import format_value, given, rounded, unit_of
from ..design.settings import Device
from ..design.sheet import Sheet
from .sheet_blocks import Grid


def rain_matrix(sheet: Sheet, most_frequencies: int, quantity: Quantity) -> Grid:
    """Tabulate one quantity, with durations down and frequencies across."""
    columns = sheet.columns(most_frequencies)
    header = ["t [min]", *(f"C={given(sheet.frequencies_years[each], 3)}" for each in columns)]
    rows = [
        [given(duration), *(format_value(value, quantity) for value in line[columns])]
        for duration, line in zip(sheet.durations_min, sheet.values(quantity=quantity))
    ]
    marked = sheet.chosen[0] + 1, columns.index(sheet.chosen[1]) + 1
    return Grid([header, *rows], [1] * len(header), text_columns=0, marked=marked)


def rain_details(sheet: Sheet) -> Grid:
    """Tabulate depth and intensity at the frequency asked for, with their bounds and the other atlas's depth."""
    columns = {"t\n[min]": [given(each) for each in sheet.durations_min]}
    for symbol, quantity in zip("hq", sheet.quantities):
        values = sheet.values(quantity=quantity)[:, sheet.chosen[1]]
        columns[f"{symbol}\n[{unit_of(quantity)}]"] = [format_value(value, quantity) for value in values]
        if sheet.bounds_label:
            header = tr("bounds\nof {symbol}", symbol=symbol)
            columns[header] = [sheet.bounds(row, quantity) for row in range(len(values))]
    compared = sheet.compared(Quantity.DEPTH)
    if sheet.comparison is not None and compared is not None:
        columns[sheet.comparison.title.split()[0][:10] + "\nh [mm]"] = [format_value(value) for value in compared]
    rows = [list(columns), *map(list, zip(*columns.values()))]
    return Grid(rows, [1] * len(columns), text_columns=0, marked=(sheet.chosen[0] + 1, 1))


def _place_label(sheet: Sheet, number: int, with_device: bool) -> str:
    return f"{number}. {sheet.name or sheet.position}" + (f" ({sheet.inputs.device.label.lower()})" * with_device)


def overview(sheets: Sequence[Sheet], topics: Sequence[str]) -> Grid:
    """Tabulate several places, a row for each. `topics` are any of 'rain', 'flow' and 'storage'.

    Areas and volumes are summed, unless one is unknown. Peak flows are not, since they come at different times.
    """
    columns: dict[str, list[float]] = {"A\n[ha]": [sheet.area_ha or math.nan for sheet in sheets]}
    if "rain" in topics:
        for symbol, quantity in zip("hq", sheets[0].quantities):
            values = [quantity.of(sheet.design_mm, sheet.request.duration_min) for sheet in sheets]
            columns[f"{symbol}\n[{unit_of(quantity)}]"] = values
    if "flow" in topics:
        columns[f"Q\n[{tr('l/s')}]"] = [sheet.flow.values.get("peak_flow_l_s", math.nan) for sheet in sheets]
    if "storage" in topics:
        for header, name in (("V\n[m³]", "volume_m3"), (tr("emptying\n[h]"), "emptying_h")):
            columns[header] = [sheet.storage.values.get(name, math.nan) for sheet in sheets]
    devices_differ = "storage" in topics and len({sheet.inputs.device for sheet in sheets}) > 1
    rows = [
        [_place_label(sheet, row + 1, devices_differ), *(rounded(values[row]) for values in columns.values())]
        for row, sheet in enumerate(sheets)
    ]
    sums = [rounded(sum(values)) if header[:2] in ("A\n", "V\n") else "" for header, values in columns.items()]
    return Grid([[tr("Catchment"), *columns], *rows, [tr("Total"), *sums]], [2.6] + [1.1] * len(columns))


def grouped_warnings(warnings: Sequence[Sequence[str]]) -> list[str]:
    """Say each of several catchments' warnings once, after the numbers of those that it concerns.

    >>> grouped_warnings([["Too large."], ["Too large.", "Too slow."]])
    ['Catchments 1, 2: Too large.', 'Catchment 2: Too slow.']
    """
    lines = []
    for text in dict.fromkeys(text for each in warnings for text in each):
        numbers = [number for number, each in enumerate(warnings, start=1) if text in each]
        if len(numbers) == 1:
            lines.append(tr("Catchment {number}: {name}", number=numbers[0], name=text))
        else:
            lines.append(tr("Catchments {numbers}: {text}", numbers=_spans(numbers), text=text))
    return lines


def _spans(numbers: Sequence[int]) -> str:
    """Write ascending numbers with their runs shortened.

    >>> _spans([1, 2, 4, 5, 6])
    '1, 2, 4–6'
    """
    runs = [[n for _, n in run] for _, run in itertools.groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])]
    return ", ".join(f"{run[0]}–{run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in runs)


def storage_results(sheet: Sheet) -> list[tuple[str, str]]:
    """List what a sized tank, swale or trench comes to, as a name and a value with its unit. The volume is first."""
    values = sheet.storage.values
    lines = [(tr("Volume needed"), f"{rounded(values['volume_m3'])} m³")]
    if not values["volume_m3"]:
        return lines
    if sheet.inputs.device is Device.SWALE:
        lines.append((tr("Swale's area"), f"{rounded(values['infiltration_area_m2'])} m²"))
        lines.append((tr("Depth of water"), f"{rounded(values['water_depth_m'], 2)} m"))
    if sheet.inputs.device is Device.TRENCH:
        lines.append((tr("Trench's length"), f"{rounded(values['trench_length_m'])} m"))
    lines.append((tr("Critical duration"), f"{given(values['critical_duration_min'])} min"))
    return [*lines, (tr("Time to empty"), f"{rounded(values['emptying_h'])} h")]


def older_formulas(sheet: Sheet) -> list[tuple[str, str, str]]:
    """List each older formula's name, value and flaw; those that do not hold here come last, with their range."""
    request, lines = sheet.request, []
    for formula, percent in sorted(sheet.older(), key=lambda pair: pair[1] is None):
        if formula.depth_mm is None:
            lines.append((formula.name, "", tr("no value; it holds for: {range}", range=formula.valid_range)))
        else:
            value = format_value(request.quantity.of(formula.depth_mm, request.duration_min), request.quantity)
            lines.append((formula.name, f"{value} {unit_of(request.quantity)} ({percent:+.0f} %)", formula.flaw))
    return lines
