"""The places' sheets on their way out of the dock."""

from __future__ import annotations

import configparser
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from qgis.core import QgsCoordinateReferenceSystem, QgsMemoryProviderUtils, QgsProject, QgsWkbTypes
from qgis.PyQt.QtCore import QLocale

from ..algorithms.base.feedback import SILENT
from ..algorithms.base.staging import Staging, write_lines
from ..algorithms.base.text import tr
from ..algorithms.design.figures import given, rain_label, unit_of
from ..algorithms.design.rain import design_rain
from ..algorithms.design.sheet import Sheet
from ..algorithms.design.source import assumptions
from ..algorithms.design.storms import storm_frame
from ..algorithms.design.summary import joint_rain, storm_set, summary_frame
from ..algorithms.design.swmm import swmm_lines
from ..algorithms.reports.sheet_docx import write_docx
from ..algorithms.reports.sheet_report import TitleBlock, calculation_report
from ..algorithms.tables.values import guard_formula
from ..processing_provider.common.design_inputs import look_of, shaped_rows
from ..processing_provider.common.loaded import with_layers_closed
from ..processing_provider.common.styles import result_symbols
from ..processing_provider.common.table_files import table_rows, write_rows
from .pdf import map_background, write_pdf
from .place import to_qgis


@dataclass(frozen=True)
class Exports:
    sheets: Sequence[Sheet]
    atlas_path: Path
    atlas_name: str
    map_layers: Sequence[Any]  # for the report's map

    @property
    def name(self) -> str:
        return self.sheets[0].name if len(self.sheets) == 1 else ""

    def as_text(self) -> str:
        """Give the tables with their notes, tab-separated, with numbers as the user's spreadsheet reads them."""
        locale, lines = QLocale(), []
        locale.setNumberOptions(QLocale.NumberOption.OmitGroupSeparator)
        for sheet in self.sheets:
            lines.append([tr("Duration (min)"), *_headers(sheet)])
            lines += [
                [str(duration), *(locale.toString(float(value), "f", 2) for value in values)]
                for duration, values in zip(sheet.durations_min, sheet.values())
            ]
            lines += [[], *([guard_formula(" ".join(note.replace('"', "'").split()))] for note in _notes(sheet)), []]
        return "\n".join("\t".join(line) for line in lines)

    def save_report(self, target: Path, title_block: TitleBlock, storm_min: int | None = None) -> None:
        """Write a Word file if the target ends in .docx, and else a PDF."""
        with Staging([self.atlas_path], with_layers_closed) as staging:
            path = staging.draft(target)
            background = map_background(self.sheets, self.map_layers)
            report = calculation_report(
                self.sheets, title_block, self.atlas_name, _plugin_version(), background, storm_min
            )
            (write_docx if target.suffix.lower() == ".docx" else write_pdf)(path, report)

    def save_storms(self, target: Path, durations_min: Sequence[int], frequencies_years: Sequence[float]) -> None:
        """Write SWMM's sections if the target ends in .inp, and else a table."""
        rain = joint_rain(self.sheets)
        storms = storm_set(rain, durations_min, frequencies_years, self.sheets[0].request.storm)
        with Staging([self.atlas_path], with_layers_closed) as staging:
            path = staging.draft(target)
            if target.suffix.lower() == ".inp":
                write_lines(path, swmm_lines(rain, storms, [sheet.name or "design_storm" for sheet in self.sheets]))
            else:
                frame = pd.concat([storm_frame(rain, each) for each in storms]).sort_index(kind="stable")
                frame["place"] = [self.sheets[row].title for row in frame.index]
                write_rows(path, tr("Design storm"), table_rows(frame), SILENT)

    def save_table(self, target: Path) -> None:
        """Write every value of the rain. A workbook also gets the table as shown, the notes and the results."""
        values = _stacked(
            (sheet, design_rain(sheet.rain, sheet.durations_min, sheet.frequencies_years)) for sheet in self.sheets
        )
        pages = {target.stem: values}
        if target.suffix.lower() == ".xlsx":
            notes = dict.fromkeys(note for sheet in self.sheets for note in _notes(sheet))
            matrices = _stacked((sheet, _matrix(sheet)) for sheet in self.sheets)
            pages = {
                tr("Table"): matrices if len(self.sheets) > 1 else _matrix(self.sheets[0]),
                tr("All values"): values,
                tr("Notes"): pd.DataFrame({tr("Notes"): list(notes)}),
                tr("Results"): summary_frame(self.sheets),
            }
        with Staging([self.atlas_path], with_layers_closed) as staging:
            path = staging.draft(target)
            for name, frame in pages.items():
                write_rows(path, name, table_rows(frame), SILENT)

    def add_to_project(self) -> None:
        """Add a scratch layer with a feature for each place, which holds its rain, flow and volume."""
        atlas, request = self.sheets[0].atlas, self.sheets[0].request
        crs = QgsCoordinateReferenceSystem(atlas.grid.crs)
        for kind in dict.fromkeys(to_qgis(sheet.geometry).type() for sheet in self.sheets):
            sheets = [sheet for sheet in self.sheets if to_qgis(sheet.geometry).type() == kind]
            frame, shapes = summary_frame(sheets), [to_qgis(sheet.geometry) for sheet in sheets]
            rows = shaped_rows(table_rows(frame), shapes, QgsWkbTypes.multiType(shapes[0].wkbType()), crs)
            layer = QgsMemoryProviderUtils.createMemoryLayer("", rows.fields, rows.geometry_type, crs)
            rows.add_to(layer.dataProvider(), Path(), SILENT)
            layer.updateExtents()
            shown = next(name for name in ("volume_m3", "peak_flow_l_s", "depth_mm") if name in frame)
            title = f"{self.name or tr('Results')}: {rain_label(request.duration_min, request.frequency_years)}"
            look_of(atlas, title, result_symbols(shown, frame[shown].to_numpy())).apply(layer)
            QgsProject.instance().addMapLayer(layer, False)
            QgsProject.instance().layerTreeRoot().insertLayer(0, layer)


def _plugin_version() -> str:
    metadata = configparser.ConfigParser(interpolation=None)
    metadata.read(Path(__file__).parents[1] / "metadata.txt", encoding="utf-8")
    return metadata["general"]["version"]


def _headers(sheet: Sheet) -> list[str]:
    return [f"C = {given(each, 4)} [{unit_of(sheet.request.quantity)}]" for each in sheet.frequencies_years]


def _matrix(sheet: Sheet) -> pd.DataFrame:
    matrix = pd.DataFrame(sheet.values().round(2), columns=_headers(sheet))
    matrix.insert(0, tr("Duration (min)"), sheet.durations_min)
    return matrix.assign(**{tr("Notes"): each for each in _synthetic(sheet)})


def _stacked(frames: Iterable[tuple[Sheet, pd.DataFrame]]) -> pd.DataFrame:
    return pd.concat([frame.assign(place=sheet.title)[["place", *frame.columns]] for sheet, frame in frames])


def _synthetic(sheet: Sheet) -> list[str]:
    return [tr("This atlas is synthetic, not for design.")] if sheet.atlas.provenance.origin.synthetic else []


def _notes(sheet: Sheet) -> list[str]:
    notes = [
        *_synthetic(sheet),
        sheet.title,
        *sheet.warnings,
        *assumptions(sheet.rain),
        *sheet.atlas.notes,
        *sheet.origin,
        sheet.atlas.provenance.origin.credit,
    ]
    return [note for note in notes if note]
