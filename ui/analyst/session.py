"""What the pages share: the folder of decisions, and the data that they are about."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...algorithms.atlas.decisions import DecisionFolder, Decisions
from ...algorithms.base.errors import RainAtlasError
from ...algorithms.base.text import tr
from ...algorithms.checks.survey import Survey
from ...processing_provider.build_atlas import BuildAtlas
from ...processing_provider.check_records import CheckRecords
from .background import Job
from .reading import Reader, has_records, load_libraries, survey_key
from .workbench import Workbench


class Session(QObject):
    opened = pyqtSignal()  # another folder
    changed = pyqtSignal()  # any decision
    surveyed = pyqtSignal()  # `survey` is another, or None
    refused = pyqtSignal(str)
    told = pyqtSignal(str)  # what has just been done
    review_wanted = pyqtSignal(str)  # of this station

    def __init__(self) -> None:
        super().__init__()
        self.folder: DecisionFolder | None = None
        self.survey: Survey | None = None
        self.reader = Reader()
        self.workbench = Workbench(self.reader)
        self.reading = Job(tr("Reading and checking the records"))
        self.reading.done.connect(self._set_survey)
        self.jobs: list[Any] = [self.reading]  # the pages add theirs
        self._surveyed_key: object = None

    @property
    def decisions(self) -> Decisions:
        return Decisions() if self.folder is None else self.folder.decisions

    def values(self) -> dict[str, Any]:
        """The parameters of `buildatlas`."""
        return {} if self.folder is None else self.folder.build_values()

    def lack(self) -> str:
        """What is still needed before variograms can be fitted or an atlas built; empty if nothing is."""
        if self.survey is None and self.reading.running:
            return self.reading.title + "…"
        if self.survey is None:
            return tr("The records have not been read yet. See page 1.")
        return "" if self.survey.crs else tr("An atlas needs the stations. Choose them on page 1.")

    @staticmethod
    def load_gstools() -> None:
        load_libraries(BuildAtlas)

    def open(self, path: Path) -> bool:
        try:
            folder = DecisionFolder(path)
        except RainAtlasError as error:
            self.refused.emit(str(error))
            return False
        for job in self.jobs:
            job.cancel()
        self.folder = folder
        self._surveyed_key = None
        self._set_survey(None)
        self.opened.emit()
        self._follow()
        return True

    def change(self, how: Callable[[Decisions], Decisions], as_step: bool = True) -> bool:
        """Make and save a decision. If it cannot be saved it is not made, and the window says why."""
        return self._attempt(lambda folder: folder.change(how, as_step))

    def undo(self) -> None:
        self._attempt(DecisionFolder.undo)

    def redo(self) -> None:
        self._attempt(DecisionFolder.redo)

    def refresh(self) -> bool:
        """Take in edits that another program made to the files. False if they cannot be read."""
        return self._attempt(DecisionFolder.refresh)

    def read_again(self) -> None:
        self.reader = Reader()
        self.workbench = Workbench(self.reader)
        self._surveyed_key = None
        self._follow()

    def release(self) -> None:
        for job in self.jobs:
            job.release()

    def _attempt(self, action: Callable[[DecisionFolder], object]) -> bool:
        if self.folder is None:
            return False
        before, problem = self.decisions, ""
        try:
            action(self.folder)
        except RainAtlasError as error:
            problem = str(error)
        if self.decisions is not before:
            self._follow()
        if problem:
            self.refused.emit(problem)
        return not problem

    def _follow(self) -> None:
        """Read the data again if a decision has changed what they are."""
        decisions, reader = self.decisions, self.reader
        if survey_key(decisions) != self._surveyed_key:
            self._surveyed_key = survey_key(decisions)
            self.reading.drop()
            self.survey = None
            if has_records(decisions):
                load_libraries(CheckRecords)
                self.reading.start(reader.survey(decisions))
            self._set_survey(None)  # only now, so that the pages say that the reading has begun
        self.changed.emit()

    def _set_survey(self, survey: Survey | None) -> None:
        self.survey = survey
        self.surveyed.emit()
