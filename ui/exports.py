"""A place's sheet on its way out of the dock."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
from qgis.core import QgsCoordinateReferenceSystem, QgsFillSymbol, QgsMemoryProviderUtils, QgsProject, QgsWkbTypes
from qgis.PyQt.QtCore import QLocale

from ..algorithms.base.feedback import SILENT
from ..algorithms.base.staging import Staging, write_lines
from ..algorithms.base.text import tr
from ..algorithms.design.rain import design_rain
from ..algorithms.design.sheet import Sheet, assumptions
from ..algorithms.design.storms import storm_frame
from ..algorithms.design.swmm import swmm_lines
from ..algorithms.tables.values import guard_formula
from ..processing_provider.common.design_inputs import look_of
from ..processing_provider.common.table_files import Rows, table_rows, write_rows
from .map_tools import to_qgis
from .pdf import write_pdf
from .place import Place


@dataclass(frozen=True)
class Exports:
    sheet: Sheet
    place: Place
    atlas_path: Path
    canvas: Any

    def as_text(self) -> str:
        """The table with its notes, tab-separated, with numbers as the user's spreadsheet reads them."""
        locale, sheet = QLocale(), self.sheet
        locale.setNumberOptions(QLocale.NumberOption.OmitGroupSeparator)
        lines = [[tr("Duration (min)"), *self._headers()]]
        lines += [
            [str(duration), *(locale.toString(float(value), "f", 2) for value in values)]
            for duration, values in zip(sheet.durations_min, sheet.values())
        ]
        lines += [[], *([guard_formula(" ".join(note.replace('"', "'").split()))] for note in self._notes())]
        return "\n".join("\t".join(line) for line in lines) + "\n"

    def save(self, kind: str, target: Path) -> None:
        """`kind` is 'csv', 'xlsx', 'storm', 'swmm' or 'pdf'."""
        sheet = self.sheet
        with Staging([self.atlas_path]) as staging:
            path = staging.draft(target)
            if kind == "pdf":
                write_pdf(path, sheet, self.place.title, self.atlas_path.name, self.canvas)
            elif kind == "swmm":
                write_lines(path, swmm_lines(sheet.rain, sheet.storms(), [self.place.name or "design_storm"]))
            elif kind == "xlsx":
                matrix = pd.DataFrame(sheet.values().round(2), columns=self._headers())
                matrix.insert(0, tr("Duration (min)"), sheet.durations_min)
                pages = {
                    tr("Table"): matrix.assign(**self._mark()),
                    tr("All values"): self._all_values(),
                    tr("Notes"): pd.DataFrame({tr("Notes"): self._notes()}),
                }
                for name, frame in pages.items():
                    write_rows(path, name, table_rows(frame), SILENT)
            else:
                write_rows(
                    path,
                    path.stem,
                    table_rows(storm_frame(sheet.rain, sheet.storms()) if kind == "storm" else self._all_values()),
                    SILENT,
                )

    def add_to_project(self) -> Any:
        """All the values as a scratch layer, each row with the place's geometry."""
        sheet, geometry = self.sheet, to_qgis(self.sheet.geometry)
        rows = table_rows(self._all_values())
        layer = QgsMemoryProviderUtils.createMemoryLayer(
            "", rows.fields, geometry.wkbType(), QgsCoordinateReferenceSystem(sheet.atlas.grid.crs)
        )
        Rows(rows.fields, rows.values, shape=lambda _: geometry).add_to(layer.dataProvider(), Path(), SILENT)
        layer.updateExtents()
        look_of(sheet.atlas, f"{tr('Design rain')}: {self.place.name or self.place.position}").apply(layer)
        if layer.geometryType() == QgsWkbTypes.GeometryType.PolygonGeometry:
            layer.renderer().setSymbol(
                QgsFillSymbol.createSimple({"style": "no", "outline_color": "#e8590c", "outline_width": "0.5"})
            )
        return QgsProject.instance().addMapLayer(layer)

    def _headers(self) -> list[str]:
        return [f"C = {each:.4g} [{self.sheet.request.quantity.unit}]" for each in self.sheet.frequencies_years]

    def _mark(self) -> dict[str, str]:
        return (
            {tr("Notes"): tr("This atlas is synthetic, not for design.")}
            if self.sheet.atlas.provenance.origin.synthetic
            else {}
        )

    def _all_values(self) -> pd.DataFrame:
        frame = design_rain(self.sheet.rain, self.sheet.durations_min, self.sheet.frequencies_years)
        frame.insert(0, "place", self.place.title)
        return frame

    def _notes(self) -> list[str]:
        sheet = self.sheet
        notes = [
            *self._mark().values(),
            self.place.title,
            *sheet.warnings,
            *assumptions(sheet.rain),
            *sheet.origin,
            sheet.atlas.provenance.origin.credit,
        ]
        return [note for note in notes if note]
