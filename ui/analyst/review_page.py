"""Page 2: look at each finding, and rule on it."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from qgis.PyQt.QtCore import QDateTime, Qt
from qgis.PyQt.QtGui import QKeySequence
from qgis.PyQt.QtWidgets import QDateTimeEdit, QLabel, QLineEdit, QSplitter

from ...algorithms.base.text import tr
from ...algorithms.checks.cases import Case
from ...algorithms.checks.evidence import Storm, Years
from ...algorithms.checks.rulings import Ruling, Verdict, with_ruling
from ...algorithms.reports.evidence import draw_evidence
from ..widgets import Options, button, row
from .case_table import CaseTable
from .gauge_map import GaugeMap, Marks, legend_of
from .page import Page, on_key, plain_label
from .plot import Plot
from .session import Session

_OPEN = "#e08a00"
_SETTLED = "#2e7d32"
_SOUND = "#c9d6e3"
_ZOOMS = (1 / 16, 256)


class _TimeField(QDateTimeEdit):
    """A time in the records' own clock, as minutes since 1970."""

    def __init__(self) -> None:
        super().__init__(displayFormat="yyyy-MM-dd HH:mm")
        self.setTimeSpec(Qt.TimeSpec.UTC)

    def minutes(self) -> int:
        return int(self.dateTime().toSecsSinceEpoch() // 60)

    def set_minutes(self, minutes: float) -> None:
        self.setDateTime(QDateTime.fromSecsSinceEpoch(60 * int(minutes), Qt.TimeSpec.UTC))


class ReviewPage(Page):
    def __init__(self, session: Session, gauge_map: GaugeMap) -> None:
        super().__init__(session, gauge_map)
        self.gauge = Options({"": tr("All findings")})
        self.table = CaseTable(self.label_of)
        self.plot = Plot(draggable=True)
        self.start, self.end = _TimeField(), _TimeField()
        self.comment = QLineEdit(placeholderText=tr("Why? It goes into the account."))
        self.evidence: Storm | Years | None = None
        self._count, self._detail = QLabel(), plain_label()
        self._zoom = 1.0
        self._listed: tuple[Ruling, ...] = ()
        self._all = button(tr("Back to all findings"), lambda: self.pick(""))
        self._verdicts = [
            button(tr("Accept (A)"), lambda: self.rule(Verdict.ACCEPTED), tr("It is real, and stays in the atlas.")),
            button(tr("Reject (R)"), lambda: self.rule(Verdict.REJECTED), tr("It is a fault, and becomes a gap.")),
            button(tr("No verdict (U)"), self.withdraw),
        ]
        self._only = button(
            tr("Reject only this"), lambda: self.reject_period(self.start.minutes(), self.end.minutes())
        )
        self._arrange()
        for key, each in zip("ARU", self._verdicts):
            on_key(self, QKeySequence(key), each.click)
        for key, step in (("+", 1), ("=", 1), ("-", -1)):
            on_key(self, QKeySequence(key), lambda step=step: self._zoom_by(step))  # type: ignore[misc]
        self.gauge.activated.connect(lambda: self.pick(self.gauge.value()))
        self.table.selectionModel().currentRowChanged.connect(self._show_new_case)
        self.plot.dragged.connect(self._reject_dragged)
        self.plot.wheeled.connect(self._zoom_by)
        self.comment.editingFinished.connect(self._save_comment)
        self.comment.returnPressed.connect(self.table.setFocus)
        session.surveyed.connect(self._offer_gauges)
        session.changed.connect(self._follow_rulings)

    def enter(self) -> None:
        self._save_comment()
        case = self.table.case
        self._list((case.station, case.key) if case else None)
        self.table.setFocus()

    def pick(self, station: str) -> None:
        self.gauge.setValue(station)
        self.enter()

    def rule(self, verdict: Verdict) -> None:
        """Rule on the chosen case and go on to the next. A period that was narrowed stays so if rejected again."""
        case, earlier = self.table.case, self._ruling()
        if case is None:
            return
        ruling = Ruling.on(case, verdict)
        if earlier is not None and (earlier.verdict is verdict or not case.check):
            ruling = replace(earlier, verdict=verdict)
        elif earlier is not None:
            ruling = replace(ruling, comment=earlier.comment, other_cells=earlier.other_cells)
        if self._save(case, ruling):
            self.table.choose_next_open()

    def withdraw(self) -> None:
        if self.table.case is not None:
            self._save(self.table.case, None)

    def reject_period(self, start_min: int, end_min: int) -> None:
        """Reject this period in place of the whole of the chosen case."""
        case = self.table.case
        if case is None:
            return
        if end_min <= start_min:
            self.session.refused.emit(tr("The end of the period must be later than its start."))
        elif end_min <= case.start_min or start_min >= case.end_min:
            self.session.refused.emit(tr("That period lies outside the finding, so nothing was rejected."))
        else:
            ruling = replace(self._ruling() or Ruling.on(case, Verdict.REJECTED), verdict=Verdict.REJECTED)
            self._save(case, ruling.over(start_min, end_min))

    def _arrange(self) -> None:
        self.gauge.setMinimumWidth(280)
        self.gauge.setMaxVisibleItems(20)
        top = row(QLabel(tr("Show")), self.gauge, self._all, self._count)
        top.addStretch()
        splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        splitter.addWidget(self.table)
        splitter.addWidget(self.plot)
        splitter.setSizes([180, 320])
        period = row(QLabel(tr("Drag across the chart, or set")), self.start, QLabel("–"), self.end, self._only)
        period.addStretch()
        self.column.addLayout(top)
        self.column.addWidget(splitter, 1)
        self.column.addWidget(self._detail)
        self.column.addLayout(row(*self._verdicts, self.comment))
        self.column.addLayout(period)

    def _offer_gauges(self) -> None:
        survey = self.session.survey
        stations = [] if survey is None else sorted(survey.checked.stations)
        self.gauge.offer({"": tr("All findings"), **{station: self.label_of(station) for station in stations}})
        self.table.show_cases((), (), None)

    def _follow_rulings(self) -> None:
        """Go to the case whose verdict changed, so that an undo can be seen."""
        differing = set(self._listed) ^ set(self.session.decisions.rulings)
        if differing and self.in_front:
            self._list(next(iter(differing)).key)

    def _list(self, chosen: tuple[str, str] | None) -> None:
        survey, station = self.session.survey, self.gauge.value()
        self._listed = self.session.decisions.rulings
        self._all.setVisible(bool(station))
        self.table.selectionModel().blockSignals(True)
        self.table.show_cases([] if survey is None else survey.agenda(self._listed, station), self._listed, chosen)
        self.table.selectionModel().blockSignals(False)
        self.table.scrollTo(self.table.currentIndex())
        if survey is not None:
            still_open = [case.station for case in survey.cases if self.table.rows.verdict(case) is Verdict.OPEN]
            self._count.setText(
                tr("Findings: {count}; without a verdict: {open}.", count=len(survey.cases), open=len(still_open))
            )
            self._mark_gauges(survey.gauges, set(still_open))
        self._show_case()

    def _mark_gauges(self, gauges: Any, still_open: set[str]) -> None:
        gauges = gauges.sort_values("findings")  # so that those with findings lie on top
        colours = [
            _OPEN if station in still_open else _SETTLED if findings else _SOUND
            for station, findings in gauges["findings"].items()
        ]
        marks = Marks(
            list(gauges.index),
            gauges[["x", "y"]].to_numpy(),
            colours,
            np.where(gauges["findings"] > 0, 4.5, 2.5),
            [self.label_of(station) for station in gauges.index],
        )
        entries = [(_OPEN, tr("wants a verdict")), (_SETTLED, tr("all ruled on")), (_SOUND, tr("no findings"))]
        hint = tr("Black rings: the gauges in the chart. Click a gauge to list its findings and its largest storms.")
        if len(gauges):
            self.map.show_marks(marks, legend_of(tr("Gauges"), entries, hint))

    def _ruling(self) -> Ruling | None:
        case = self.table.case
        return None if case is None else self.table.rows.rulings.get((case.station, case.key))

    def _show_new_case(self) -> None:
        self._zoom = 1.0
        self._show_case()

    def _show_case(self) -> None:
        case, ruling, survey = self.table.case, self._ruling(), self.session.survey
        for each in self._verdicts:
            each.setEnabled(case is not None)
        self.comment.setEnabled(ruling is not None)
        self.comment.setText(ruling.comment if ruling else "")
        self._detail.setText("" if case is None else self._in_words(case))
        self.evidence = evidence = survey.witnesses.evidence(case, self._zoom) if case and survey else None
        divisible = isinstance(evidence, Storm) or (evidence is not None and len(evidence.marked) > 1)
        for each in (self.start, self.end, self._only):
            each.setEnabled(case is not None and case.dated and divisible)
        self.map.ring(evidence.stations if evidence else [], bring_into_view=True)
        if case is None or evidence is None:
            self.plot.say(self._why_no_chart(case))
            return
        period = (ruling and ruling.period) or (case.start_min, case.end_min)
        if case.dated:
            self.start.set_minutes(period[0])
            self.end.set_minutes(period[1])
        self.plot.plot(lambda figure: draw_evidence(figure, evidence, period))

    def _in_words(self, case: Case) -> str:
        rejection = self.table.rows.rejected_in(case)
        if rejection is None:
            return case.sentence
        gap = tr(
            "Rejected, and so a gap in the atlas: {when}. The chart shows the record as it is.",
            when=rejection.exactly_when,
        )
        return f"{case.sentence} {gap}"

    def _why_no_chart(self, case: Case | None) -> str:
        if self.session.survey is None:
            return self.session.lack()
        if case is None:
            return tr("The checks found nothing. To look at a gauge's largest storms, choose it above or on the map.")
        return tr("There are no data of this station to draw.")

    def _zoom_by(self, step: int) -> None:
        if isinstance(self.evidence, Storm):
            self._zoom = float(np.clip(self._zoom / 2**step, *_ZOOMS))
            self._show_case()

    def _reject_dragged(self, left: float, right: float) -> None:
        if self.evidence is not None:
            self.reject_period(*self.evidence.period_between(left, right))

    def _save(self, case: Case, ruling: Ruling | None) -> bool:
        key = (case.station, case.key)
        saved = self.session.change(lambda old: replace(old, rulings=with_ruling(old.rulings, key, ruling)))
        if saved:
            self.session.told.emit(
                tr(
                    "Saved: {station}, {when}: {verdict}.",
                    station=self.label_of(case.station),
                    when=(ruling or case).when,
                    verdict=ruling.verdict.title if ruling else tr("no verdict"),
                )
            )
        self.table.setFocus()
        return saved

    def _save_comment(self) -> None:
        case, ruling = self.table.case, self._ruling()
        if case is not None and ruling is not None and ruling.comment != self.comment.text().strip():
            self._save(case, replace(ruling, comment=self.comment.text().strip()))
