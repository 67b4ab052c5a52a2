"""The calculation report: what a reviewer needs to follow a design and redo it."""

from __future__ import annotations

import functools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..base.text import tr
from ..base.units import Quantity
from ..design.figures import format_value, given, quantity_label, rain_label, rounded, sentence
from ..design.older_formulas import Site
from ..design.settings import ClimateTable, StormShape
from ..design.sheet import Request, Sheet
from ..design.source import assumptions, frequency_in_words, method_in_words
from ..design.storms import USUAL_PEAK
from ..spatial.projection import WGS84, project_points
from ..spatial.whereabouts import in_words
from .design_charts import draw_curves, draw_storm
from .sheet_basis import basis_blocks
from .sheet_blocks import TEXT_WIDTH_IN, Block, Document, Grid, Heading, Paragraph, picture
from .sheet_map import MAP_ASPECT, draw_map, shown_cells
from .sheet_sizing import flow_blocks, storage_blocks, surface_blocks
from .sheet_tables import grouped_warnings, older_formulas, overview, rain_details, rain_matrix, storage_results

_MOST_PLACES_WITH_CHARTS = 3
_RESULT_ROWS = 30  # what fits below the title block
_MOST_FREQUENCIES = 10
_STORM_COLUMNS, _MOST_STORM_STEPS = 12, 72

Section = tuple[str, Iterator[Block]]


@dataclass(frozen=True)
class TitleBlock:
    """What is left empty can be filled in by hand."""

    investor: str = ""
    project: str = ""
    plot: str = ""
    author: str = ""
    date: str = ""
    checker: str = ""


def calculation_report(
    sheets: Sequence[Sheet],
    title_block: TitleBlock,
    atlas_name: str,
    version: str,
    background: np.ndarray | None = None,
    storm_min: int | None = None,
) -> Document:
    """Compose the report of places that share an atlas and a request. Only complete sizings go into it.

    `storm_min` is the duration of the design storm; 0 leaves the storm out, and None takes `usual_storm_min`.
    """
    storm_min = usual_storm_min(sheets) if storm_min is None else storm_min
    sheets = [_at_its_own_rain(sheet) for sheet in sheets]
    origin = sheets[0].atlas.provenance.origin
    sized = any(sheet.flow.values or sheet.storage.values for sheet in sheets)
    title = tr("Stormwater calculation") if sized else tr("Design rain")
    blocks: list[Block] = [Heading(title, 0)]
    if origin.synthetic:
        blocks.append(Paragraph(tr("This atlas is synthetic, not for design."), "warning"))
    rows = [
        [tr("Investor"), title_block.investor],
        [tr("Project"), title_block.project],
        [tr("Plot"), title_block.plot],
        [tr("Prepared by"), title_block.author],
        [tr("Date"), title_block.date],
        [tr("Signature"), " \n \n "],
    ]
    if title_block.checker:
        rows += [[tr("Checked by"), title_block.checker], rows[-1]]
    blocks.append(Grid(rows, [1, 3.5], has_header=False, text_columns=2))
    sections = [
        (tr("Results"), _results(sheets)),
        (tr("Location"), _location(sheets, background)),
        (tr("Source of the rain, and assumptions"), _source(sheets[0], atlas_name)),
    ]
    if len(sheets) == 1:
        sections += _place_sections(sheets[0], storm_min, with_charts=True)
    else:
        with_charts = len(sheets) <= _MOST_PLACES_WITH_CHARTS
        for number, sheet in enumerate(sheets, start=1):
            name = tr("Catchment {number}: {name}", number=number, name=sheet.title)
            sections.append((name, _headed(_place_sections(sheet, storm_min, with_charts), 2, f"{len(sections) + 1}.")))
    sections.append((tr("Basis of the calculation"), basis_blocks(sheets)))
    blocks += _headed(sections, 1, "")
    return Document(origin.mark(title), title_block.author, origin.mark(f"Rain Atlas {version}"), blocks)


def usual_storm_min(sheets: Sequence[Sheet]) -> int:
    """Give the duration that the user chose or, if none was, the storage's critical one in whole steps."""
    request = sheets[0].request
    critical = [each.storage.values["critical_duration_min"] for each in sheets if each.storage.values.get("volume_m3")]
    if not critical or request.duration_min != Request.duration_min:
        return request.duration_min
    step = request.storm.step_min
    return min(math.ceil(max(critical) / step) * step, sheets[0].atlas.durations_min[-1])


def _at_its_own_rain(sheet: Sheet) -> Sheet:
    """Turn a sized sheet to the rain that its flow, or else its storage, rests on."""
    storage = sheet.storage.values
    duration = sheet.flow.values.get("flow_time_min") or (storage.get("volume_m3") and storage["critical_duration_min"])
    return replace(sheet, request=replace(sheet.request, duration_min=duration)) if duration else sheet


def _headed(sections: Sequence[Section], level: int, prefix: str) -> Iterator[Block]:
    for number, (name, blocks) in enumerate(sections, start=1):
        yield Heading(f"{prefix}{number}. {name}", level)
        yield from blocks


def _place_sections(sheet: Sheet, storm_min: int, with_charts: bool) -> list[Section]:
    sections = [(tr("Design rain"), _rain(sheet, with_charts))]
    if sheet.inputs.surfaces:
        sections.append((tr("Surfaces of the catchment"), surface_blocks(sheet)))
    if sheet.flow.values:
        sections.append((tr("Peak flow"), flow_blocks(sheet)))
    if sheet.storage.values:
        sections.append((sheet.inputs.device.label, storage_blocks(sheet, with_charts)))
    if storm_min:
        sections.append((tr("Design storm"), _storm(sheet, storm_min, with_charts)))
    if sheet.request.older != Site():  # the user has told the formulas something, and so wants them
        sections.append((tr("Older formulas"), _older(sheet)))
    return sections


def _results(sheets: Sequence[Sheet]) -> Iterator[Block]:
    first = sheets[0]
    asked = rain_label(first.request.duration_min, first.request.frequency_years)
    if len(sheets) > 1:
        topics = ["flow"] if any(sheet.flow.values for sheet in sheets) else []
        topics += ["storage"] if any(sheet.storage.values for sheet in sheets) else []
        years = given(first.request.frequency_years, 4)
        sized = tr("Each catchment is sized by itself, for C = {years}.", years=years)
        yield Paragraph(sized if topics else f"{tr('Design rain')}, {asked}:", "caption")
        table = overview(sheets, topics or ["rain"])
        for start in range(1, len(table.rows), _RESULT_ROWS):
            yield replace(table, rows=[table.rows[0], *table.rows[start : start + _RESULT_ROWS]])
    else:
        rows = [(f"{tr('Design rain')}, {asked}", first.headline)]
        if first.area_ha:
            rows.append((tr("Catchment's area"), f"{given(first.area_ha, 5)} ha"))
        if first.flow.values:
            rows.append((tr("Runoff coefficient"), given(first.flow.values["runoff_coefficient"], 3)))
            rows.append((tr("Peak flow"), f"{rounded(first.flow.values['peak_flow_l_s'])} {tr('l/s')}"))
        marked = None
        if first.storage.values:
            rows += _storage_summary(first)
            marked = len(rows), 1
            rows += storage_results(first)
        yield Grid(rows, [1.2, 1], has_header=False, text_columns=2, marked=marked)
    warnings = [_warnings(sheet) for sheet in sheets]
    yield from (Paragraph(line, "warning") for line in (grouped_warnings(warnings) if len(sheets) > 1 else warnings[0]))


def _storage_summary(sheet: Sheet) -> list[tuple[str, str]]:
    values, rows = sheet.storage.values, [(tr("Device"), sheet.inputs.device.label)]
    if values["runoff_coefficient"] != sheet.flow.values.get("runoff_coefficient"):
        rows.append((tr("Runoff coefficient for the volume"), given(values["runoff_coefficient"], 3)))
    if "conductivity_m_s" in values:
        rows.append((tr("Soil's conductivity"), f"{given(values['conductivity_m_s'])} m/s"))
    if values["outflow_l_s"]:
        rows.append((tr("Throttled outflow"), f"{given(values['outflow_l_s'], 4)} {tr('l/s')}"))
    return rows


def _warnings(sheet: Sheet) -> list[str]:
    cautions = [each for result in (sheet.flow, sheet.storage) if result.values for each in result.cautions]
    return [*sheet.warnings, *sheet.area_warnings, *map(sentence, dict.fromkeys(cautions))]


def _location(sheets: Sequence[Sheet], background: np.ndarray | None) -> Iterator[Block]:
    centre = np.mean([sheet.geometry.centroid.coords[0] for sheet in sheets], axis=0, keepdims=True)
    where = in_words(*project_points(centre, sheets[0].atlas.grid.crs, WGS84)[0])
    places = ": ".join(filter(None, [sheets[0].name if len(sheets) == 1 else tr("Centre of the catchments"), where]))
    dotted = tr("Dotted lines bound the cells of the atlas.") if shown_cells(sheets) else ""
    yield Paragraph(f"{places}. {dotted}", "caption")
    draw = functools.partial(draw_map, sheets=sheets, background=background)
    yield picture(draw, TEXT_WIDTH_IN / MAP_ASPECT, tr("Location"))


def _source(sheet: Sheet, atlas_name: str) -> Iterator[Block]:
    atlas, settings = sheet.atlas, sheet.request.rain
    credit = atlas.provenance.origin.credit
    yield Paragraph(
        tr("Atlas: {name}.", name=atlas_name) + (" " + tr("Data: {credit}", credit=credit) if credit else "")
    )
    yield Paragraph(" ".join(method_in_words(atlas)))
    if atlas.notes:
        yield Paragraph(" ".join(atlas.notes))
    _, *choices = assumptions(sheet.rain)
    yield Paragraph(" ".join(frequency_in_words(sheet.request.frequency_years)))
    yield Paragraph(" ".join(choices))
    if settings.climate_table is not None:
        yield from _climate(settings.climate_table)
    if sheet.comparison is not None:
        other = sheet.comparison.atlas
        shown = tr("Shown for comparison, without any factor: {name}.", name=sheet.comparison.title)
        yield Paragraph(" ".join([shown, *other.notes, other.provenance.origin.credit]))


def _climate(table: ClimateTable) -> Iterator[Block]:
    yield Paragraph(
        tr("Climate factors, interpolated in the logarithms of t and C, and constant beyond the table:"), "caption"
    )
    columns = [f"C={given(each)}" for each in table.frequencies_years]
    durations = [given(each) for each in table.durations_min]
    header = ["t [min]", *(columns if len(columns) > 1 else [tr("any")])]
    rows = zip(durations if len(durations) > 1 else [tr("any")], table.factors)
    yield Grid([header, *([name, *map(given, factors)] for name, factors in rows)], [1] * len(header), text_columns=0)


def _rain(sheet: Sheet, with_charts: bool) -> Iterator[Block]:
    request = sheet.request
    yield Paragraph(f"{rain_label(request.duration_min, request.frequency_years)}: {sheet.headline}", "caption")
    yield from (Paragraph(line, "formula") for line in (*sheet.ranges, *sheet.factors(request.duration_min)))
    if sheet.origin:
        yield Paragraph(" ".join(sheet.origin))
    caption = tr("Depth h and intensity q by duration t, for C = {years}", years=given(request.frequency_years, 4))
    yield Paragraph(caption + (f" ({sheet.bounds_label}):" if sheet.bounds_label else ":"), "caption")
    yield rain_details(sheet)
    if with_charts:
        yield Paragraph(
            tr("{quantity}, by duration and frequency:", quantity=quantity_label(request.quantity)), "caption"
        )
        yield rain_matrix(sheet, _MOST_FREQUENCIES, request.quantity)
        yield picture(functools.partial(draw_curves, sheet=sheet), 2.6, quantity_label(request.quantity))


def _storm(sheet: Sheet, duration_min: int, with_chart: bool) -> Iterator[Block]:
    storms = sheet.storms(duration_min)
    shape, steps = storms.settings.shape, len(storms.minutes)
    facts = tr(
        "Hyetograph: {storm}, in steps of {step} min, {depth} mm in all.",
        storm=storms.title,
        step=storms.settings.step_min,
        depth=format_value(storms.depth_mm.sum()),
    )
    lines = [facts, *storms.notes]
    if shape is not StormShape.BLOCK:
        rule = tr(
            "The steps are the increments of the depth curve, with the peak at {share} of the duration.",
            share=given(storms.settings.peak_share or USUAL_PEAK[shape]),
        )
        lines.insert(1, rule)
    yield Paragraph(" ".join(lines), "caption")
    if with_chart:
        yield picture(functools.partial(draw_storm, storms=storms, quantity=Quantity.DEPTH), 1.7, tr("Design storm"))
    for start in range(0, steps if steps <= _MOST_STORM_STEPS else 0, _STORM_COLUMNS):
        block = slice(start, start + _STORM_COLUMNS)
        blanks = [""] * (min(steps, _STORM_COLUMNS) - len(storms.minutes[block]))
        rows = [
            [tr("from minute"), *map(str, storms.minutes[block]), *blanks],
            ["h [mm]", *map(format_value, storms.depth_mm[0, block]), *blanks],
        ]
        yield Grid(rows, [2] + [1] * (len(rows[0]) - 1))


def _older(sheet: Sheet) -> Iterator[Block]:
    site = sheet.request.older
    total = [tr("Mean yearly total: {total} mm.", total=given(site.yearly_total_mm))] if site.yearly_total_mm else []
    use = tr("For comparison only. Percentages are against the atlas's estimate, without any factor.")
    yield Paragraph(" ".join([use, *total]), "caption")
    rows = [line for line in older_formulas(sheet) if line[1]]
    yield Grid([(tr("Formula"), tr("Value"), tr("Notes")), *rows], [1.3, 1.4, 3.5], text_columns=3)
