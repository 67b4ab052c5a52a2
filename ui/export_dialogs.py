"""The dialogs that ask for the report's title block, and for a set of storms."""

from __future__ import annotations

import datetime
from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.gui import QgsFileWidget
from qgis.PyQt.QtWidgets import QCheckBox, QFileDialog, QFormLayout, QLineEdit

from ..algorithms.base.errors import InputError
from ..algorithms.base.feedback import Feedback
from ..algorithms.base.limits import WHOLE_DURATION_MIN, number_text
from ..algorithms.base.names import plain_names
from ..algorithms.base.text import listing, tr
from ..algorithms.base.units import parse_numbers, parse_whole_numbers
from ..algorithms.reports.sheet_report import TitleBlock, usual_storm_min
from .dialogs import Dialog, busy
from .exports import Exports
from .files import announce_saved, ask_save, may_replace, usual_folder
from .widgets import NumberField

_STORM_DURATIONS_MIN = (15, 30, 60, 120, 180, 360)
_STORM_FREQUENCIES_YEARS = (2, 5, 10)


class ReportDialog(Dialog):
    """`typed` holds what was typed the last time for these places, and takes what is typed now."""

    def __init__(self, parent: Any, exports: Exports, title_block: TitleBlock, typed: dict[str, str]) -> None:
        super().__init__(parent, tr("Report"), _contents(exports))
        self._exports, self._typed = exports, typed
        labels = {
            "investor": tr("Investor"),
            "project": tr("Project"),
            "plot": tr("Plot"),
            "author": tr("Prepared by"),
            "checker": tr("Checked by"),
            "date": tr("Date"),
        }
        today = datetime.date.today().strftime(tr("%Y-%m-%d"))
        self.fields = {name: QLineEdit(text) for name, text in vars(replace(title_block, date=today)).items()}
        self.file = QgsFileWidget()
        self.file.setStorageMode(QgsFileWidget.StorageMode.SaveFile)
        self.file.setOptions(QFileDialog.Option.DontConfirmOverwrite)  # asked on saving, once the format is known
        self.file.setFilter("PDF, Word (*.pdf *.docx)")
        self.file.setFilePath(str(usual_folder() / (plain_names([f"{tr('Report')} {exports.name}"])[0] + ".pdf")))
        if "report" in typed:
            self.file.setFilePath(typed["report"])
        self.with_storm = QCheckBox(tr("Design storm of"), checked=True)
        self.storm_min = NumberField(WHOLE_DURATION_MIN, "min", step=5, name=tr("Design storm"))
        self.storm_min.setValue(usual_storm_min(exports.sheets))
        self.with_storm.toggled.connect(self.storm_min.setEnabled)
        form = QFormLayout()
        for name, label in labels.items():
            form.addRow(label, self.fields[name])
        for name in ("author", "checker"):
            self.fields[name].setPlaceholderText(tr("name, and number of the licence"))
        form.addRow(self.with_storm, self.storm_min)
        form.addRow(tr("File"), self.file)
        self.add(form)
        self.pdf_button = self.add_action(tr("Save as PDF"), lambda: self._save(".pdf"))
        self.word_button = self.add_action(tr("Save for Word (DOCX)"), lambda: self._save(".docx"))
        self.pdf_button.setDefault(True)
        self.file.fileChanged.connect(self._follow_suffix)
        self.fields["investor"].setFocus()

    @property
    def title_block(self) -> TitleBlock:
        return TitleBlock(**{name: field.text().strip() for name, field in self.fields.items()})

    def _follow_suffix(self, name: str) -> None:
        (self.word_button if name.lower().endswith(".docx") else self.pdf_button).setDefault(True)

    def _save(self, suffix: str) -> bool:
        typed = Path(self.file.filePath().strip()).expanduser()
        if not typed.name:
            raise InputError(tr("Give the file a name."))
        stem = typed.stem if typed.suffix.lower() in (".pdf", ".docx") else typed.name
        path = (usual_folder() / typed).with_name(stem + suffix)
        storm_min = self.storm_min.value() if self.with_storm.isChecked() else 0
        if not may_replace(self, path):
            return False
        with busy():
            self._exports.save_report(path, self.title_block, storm_min)
        self._typed["report"] = str(path)
        announce_saved(path)
        return True


def _contents(exports: Exports) -> str:
    """Say which calculations the report will hold, and why it lacks the others."""
    parts, lacking = [tr("Design rain")], []
    for sheet in exports.sheets:
        for label, result in ((tr("Peak flow"), sheet.flow), (sheet.inputs.device.label, sheet.storage)):
            if result.values:
                parts.append(label)
            else:
                place = f"{sheet.name or sheet.position}: " if len(exports.sheets) > 1 else ""
                reason = "; ".join(result.faults) or tr("not given: {inputs}", inputs=listing(result.missing))
                lacking.append(f"{place}{label.lower()} ({reason})")
    lines = [tr("The report will hold: {parts}.", parts=listing(dict.fromkeys(parts)).lower())]
    if lacking:
        lines.append(tr("It will not hold: {parts}.", parts=listing(lacking, 4)))
    if not exports.map_layers:
        lines.append(tr("Its map will have no background, because no other layer is visible in QGIS."))
    return "\n".join(lines)


class StormSetDialog(Dialog):
    def __init__(self, parent: Any, exports: Exports, typed: dict[str, str]) -> None:
        request, atlas = exports.sheets[0].request, exports.sheets[0].atlas
        introduction = tr(
            "One file with a storm for each duration, frequency and catchment. Shape: {shape}. The step is {step} min, "
            "or the longest below it that divides the duration. Separate the numbers with semicolons.",
            shape=request.storm.shape.label,
            step=request.storm.step_min,
        )
        super().__init__(parent, tr("Set of storms"), introduction)
        self._exports, self._typed = exports, typed
        usual = [each for each in _STORM_DURATIONS_MIN if atlas.durations_min[0] <= each <= atlas.durations_min[-1]]
        least, most = atlas.frequency_range
        years = {*(each for each in _STORM_FREQUENCIES_YEARS if least <= each <= most), request.frequency_years}
        self.durations = QLineEdit(typed.get("durations", "; ".join(map(str, sorted({*usual, request.duration_min})))))
        self.frequencies = QLineEdit(typed.get("frequencies", "; ".join(map(number_text, sorted(years)))))
        form = QFormLayout()
        form.addRow(tr("Durations (min)"), self.durations)
        form.addRow(tr("Frequencies C (years)"), self.frequencies)
        self.add(form)
        self.add_action(tr("Save for SWMM…"), lambda: self._save("SWMM (*.inp)"))
        self.add_action(tr("Save for Excel…"), lambda: self._save("Excel (*.xlsx)"))
        self.csv_button = self.add_action(tr("Save as CSV…"), lambda: self._save("CSV (*.csv)"))

    def _save(self, file_type: str) -> bool:
        doubts: list[str] = []
        feedback = Feedback(warn=doubts.append)
        durations = parse_whole_numbers(self.durations.text(), tr("Durations (min)"), feedback=feedback)
        frequencies = parse_numbers(self.frequencies.text(), tr("Frequencies C (years)"), feedback)
        if doubts:  # show the lists as they were read; the next press saves them
            self.durations.setText("; ".join(map(str, durations)))
            self.frequencies.setText("; ".join(map(number_text, frequencies)))
            raise InputError(" ".join(doubts))
        self._exports.sheets[0].atlas.require(durations, frequencies)
        self._typed.update(durations=self.durations.text(), frequencies=self.frequencies.text())
        path = ask_save(self, f"{tr('Set of storms')} {self._exports.name}", file_type)
        if path is None:
            return False
        with busy():
            self._exports.save_storms(path, durations, frequencies)
        announce_saved(path)
        return True
