"""Page 4: build the atlas, and judge it."""

from __future__ import annotations

from enum import Enum
from typing import Any

import numpy as np
from qgis.core import QgsProject, QgsRasterLayer
from qgis.PyQt.QtWidgets import QApplication, QLabel

from ...algorithms.atlas.atlas_file import depth_map, overview
from ...algorithms.atlas.builds import Build, Change, changes_in_words, earlier_depth_mm, facts_of, positions_at
from ...algorithms.atlas.decisions import ACCOUNT, ATLAS
from ...algorithms.atlas.model import Atlas
from ...algorithms.base.text import tr
from ...algorithms.reports.judging import (
    Classes,
    GaugeCurve,
    draw_gauge_curve,
    draw_scores,
    judgement_words,
    quality_words,
    residuals_at,
)
from ...processing_provider.common.atlas_outputs import atlas_look
from ...processing_provider.common.loaded import layers_on
from ...processing_provider.common.styles import lower_to_backdrop
from ..widgets import WARNING_STYLE, Note, Options, button, row
from .builder import Builder
from .gauge_map import GaugeMap, Marks, legend_of, plain_tip
from .page import Page, open_outside, plain_label, show_lines
from .plot import Plot
from .reading import READING_SETTINGS
from .session import Session
from .settings_form import SETTINGS, Question, SettingsDialog

_FIRST_SETTINGS = ("CELL_SIZE", "DURATIONS", "CREDIT")


class Shown(Enum):
    DEPTH = "depth"
    BEFORE = "before"
    CHANGE = "change"
    RESIDUALS = "residuals"


class BuildPage(Page):
    def __init__(self, session: Session, gauge_map: GaugeMap) -> None:
        super().__init__(session, gauge_map)
        self.builder = Builder(session)
        self.question = Question(session)
        self.stale = Note(WARNING_STYLE)
        self.outcome = plain_label()
        self.shown, self.duration, self.frequency, self.gauge = (Options({}) for _ in range(4))
        self.scores, self.curve = Plot(), Plot()
        self.start = button(tr("Build the atlas"), self._build)
        self.command = button(tr("Command…"), self._show_command, tr("The command that builds the same atlas."))
        self.account = button(tr("Account"), self._open_account, tr("The data, decisions and errors, on one page."))
        self.add = button(tr("Add to the project"), self._add_to_project)
        self._settings = button(tr("Settings…"), self._open_settings)
        self._warnings = button("", lambda: show_lines(self, tr("Warnings"), self._latest_warnings()))
        self._review = button(tr("Review this gauge"), lambda: session.review_wanted.emit(self.gauge.value() or ""))
        self._offered: Atlas | None = None
        self._wanted = ""  # the gauge that the user looked at last, on any page
        self._arrange()
        for choice in (self.shown, self.duration, self.frequency, self.gauge):
            choice.activated.connect(lambda: self._show_atlas())
        self.builder.changed.connect(lambda: self.enter() if self.in_front else None)
        self.builder.failed.connect(self.question.ask)
        session.changed.connect(self._show_state)
        session.opened.connect(lambda: self.question.ask(""))

    def enter(self) -> None:
        self.builder.complete()
        self._offer_choices()
        self._show_state()
        self._show_atlas()

    def pick(self, station: str) -> None:
        self._wanted = station
        self._offer_choices()
        latest = self.builder.builds.latest
        if latest is not None and any(each.station == station for each in latest.atlas.provenance.stations):
            self.gauge.setValue(station)
            self._show_gauge()

    def _arrange(self) -> None:
        self.start.setStyleSheet("font-weight: bold")
        self.gauge.setMaxVisibleItems(20)
        actions = row(self.start, self._settings, self._warnings)
        actions.addStretch()
        for each in (self.add, self.account, self.command):
            actions.addWidget(each)
        choices = row(QLabel(tr("Map of")), self.shown, QLabel(tr("Duration")), self.duration, self.frequency)
        choices.setStretchFactor(self.shown, 1)
        gauge = row(QLabel(tr("Gauge")), self.gauge, self._review)
        gauge.setStretchFactor(self.gauge, 1)
        self.frequency.setMinimumContentsLength(11)
        self.column.addLayout(actions)
        for widget in (self.question, self.stale, self.outcome):
            self.column.addWidget(widget)
        self.column.addLayout(choices)
        self.column.addLayout(row(self.scores, self.curve), 1)
        self.column.addLayout(gauge)

    def _build(self) -> None:
        self.question.ask("")
        self.builder.build()

    def _open_settings(self) -> None:
        names = dict.fromkeys([*_FIRST_SETTINGS, *(name for name in SETTINGS if name not in READING_SETTINGS)])
        SettingsDialog(self, self.session, tr("Settings of the build"), list(names)).open()

    def _latest_warnings(self) -> list[str]:
        return [] if self.builder.builds.latest is None else self.builder.builds.latest.warnings

    def _show_command(self) -> None:
        QApplication.clipboard().setText(self.builder.command())
        title = tr("The command that builds this atlas (copied to the clipboard)")
        pending = tr("It takes the decisions as they are now, which the atlas in the folder does not hold yet.")
        replaces = tr("It is one line, and replaces {name}. For another file, change --OUTPUT.", name=ATLAS)
        show_lines(self, title, [self.builder.command(), replaces, *([pending] if self.stale.isVisible() else [])])

    def _open_account(self) -> None:
        if self.session.folder is not None:
            open_outside(self.session.folder.path / ACCOUNT)

    def _add_to_project(self) -> None:
        folder, latest = self.session.folder, self.builder.builds.latest
        if folder is not None and latest is not None:
            if not layers_on((folder.path / ATLAS).resolve()):
                layer = QgsRasterLayer(str(folder.path / ATLAS), "", "gdal")
                atlas_look(latest.atlas).apply(layer)
                QgsProject.instance().addMapLayer(layer)
                lower_to_backdrop(layer.id())
            self.session.told.emit(tr("The atlas is in the project."))

    def _show_state(self) -> None:
        folder, latest, lack = self.session.folder, self.builder.builds.latest, self.session.lack()
        self.start.setText(tr("Build the atlas") if latest is None else tr("Build it again"))
        self.start.setEnabled(not lack and not self.builder.building)
        self.command.setEnabled(not lack)
        self._settings.setEnabled(folder is not None)
        self.account.setEnabled(folder is not None and latest is not None and (folder.path / ACCOUNT).exists())
        self._warnings.setText(tr("Warnings ({count})…", count=len(self._latest_warnings())))
        self._warnings.setVisible(bool(self._latest_warnings()))
        for each in (self.add, self.shown, self.duration, self.frequency, self.gauge, self._review):
            each.setEnabled(latest is not None)
        if lack or folder is None or latest is None or self.builder.building:
            self.stale.say(lack)
        elif latest.facts is None:
            self.stale.say(tr("This atlas was not built in this window. Build it again to have it judged."))
        else:
            since = changes_in_words(latest.facts, facts_of(self.session.decisions, folder.path))
            self.stale.say(since and tr("Not in this atlas yet: {decisions}. Build it again.", decisions=since))

    def _offer_choices(self) -> None:
        """A rebuilt atlas is first shown by its change: at the user's duration if that moved, else where most did."""
        latest, earlier = self.builder.builds.latest, self.builder.builds.earlier
        if latest is None or latest.atlas is self._offered:
            return
        atlas = self._offered = latest.atlas
        shown = {Shown.DEPTH: tr("the depth"), Shown.RESIDUALS: tr("the residuals on unseen years")}
        if earlier is not None:
            shown[Shown.BEFORE] = tr("the depth in the build before")
            shown[Shown.CHANGE] = tr("the change since the build before")
        duration, frequency = overview(atlas)
        change, stations = self.builder.change, sorted(each.station for each in atlas.provenance.stations)
        longest = max(atlas.provenance.stations, key=lambda each: each.years).station if stations else None
        for choice, options, first in (
            (self.shown, shown, Shown.DEPTH),
            (self.duration, {each: f"{each} min" for each in atlas.durations_min}, duration),
            (
                self.frequency,
                {each: tr("C = {years:g} years", years=each) for each in atlas.usual_frequencies_years},
                frequency,
            ),
            (
                self.gauge,
                {each: self.label_of(each) for each in stations},
                self._wanted if self._wanted in stations else longest,
            ),
        ):
            chosen = choice.value()
            choice.offer(options)
            choice.setValue(chosen if chosen in options else first)
        here = earlier and Change.at(atlas, earlier.atlas, self.duration.value(), self.frequency.value())
        change = here if here and here.moved_cells else change
        if change is not None and change.moved_cells:
            self.gauge.setValue(change.station)
            self.duration.setValue(change.duration_min)
            self.shown.setValue(Shown.CHANGE)

    def _show_atlas(self) -> None:
        latest, earlier = self.builder.builds.latest, self.builder.builds.earlier
        if latest is None:
            self.outcome.clear()
            self.scores.say(self.builder.doing or tr("There is no atlas yet."))
            self.curve.say("")
            self._show_plain_gauges()
            return
        self.outcome.setText(self._in_words(latest, earlier))
        judgement = latest.judgement
        self.scores.setToolTip(
            plain_tip(judgement_words(judgement), wrap=True) if judgement and judgement.scores else ""
        )
        if judgement is not None and judgement.scores:
            self.scores.plot(lambda figure: draw_scores(figure, judgement))
        elif judgement is not None:
            self.scores.say(judgement.impossible)
        elif self.builder.doing:
            self.scores.say(self.builder.doing)
        else:
            self.scores.say(tr("The error on unseen years was not measured. Build the atlas again."))
        self._show_map(latest, earlier)
        self._show_gauge()

    def _show_plain_gauges(self) -> None:
        if self.session.survey is not None and len(self.session.survey.gauges):
            gauges = self.session.survey.gauges
            stations, count = list(gauges.index), len(gauges)
            tips = list(map(self.label_of, stations))
            self.map.show_marks(
                Marks(stations, gauges[["x", "y"]].to_numpy(), ["#ffffff"] * count, np.full(count, 2.2), tips), ""
            )

    def _in_words(self, latest: Build, earlier: Build | None) -> str:
        atlas, survey = latest.atlas, self.session.survey
        duration, frequency, used = self.duration.value(), self.frequency.value(), len(atlas.provenance.stations)
        read = used if survey is None else max(len(survey.checked.stations), used)
        size = tr("Gauges used: {used} of {read}.", used=used, read=read)
        why = tr("'Warnings' says why the others are not.") if used < read else ""
        lines = [[atlas.provenance.origin.mark(size), why, quality_words(latest, duration, frequency)]]
        if earlier is not None:
            decided = (
                "" if earlier.facts is None or latest.facts is None else changes_in_words(earlier.facts, latest.facts)
            )
            change = Change.at(atlas, earlier.atlas, duration, frequency)
            since = decided and tr("Since the build before: {decisions}.", decisions=decided)
            lines.append([since, change.words if change else ""])
        return "\n".join(" ".join(filter(None, line)) for line in lines)

    def _show_map(self, latest: Build, earlier: Build | None) -> None:
        atlas, shown, duration, frequency = (
            latest.atlas,
            self.shown.value(),
            self.duration.value(),
            self.frequency.value(),
        )
        values = depth_mm = depth_map(atlas, duration, frequency)
        before_mm = depth_mm if earlier is None else earlier_depth_mm(atlas, earlier.atlas, duration, frequency)
        classes = Classes.of_depths(np.r_[depth_mm, before_mm])  # one scale for both, so that they can be compared
        title = tr("Depth (mm) at {duration} min, C = {years:g} years", duration=duration, years=frequency)
        if shown is Shown.BEFORE:
            values = before_mm
        elif shown is Shown.CHANGE:
            values, classes = 100 * (depth_mm / before_mm - 1), Classes.of_changes()
            title = tr("Change (%) at {duration} min, C = {years:g} years", duration=duration, years=frequency)
        used = atlas.provenance.stations
        errors = residuals_at(latest.judgement, duration) if shown is Shown.RESIDUALS else {}
        colours, tips = ["#ffffff"] * len(used), [self.label_of(each.station) for each in used]
        radii = np.full(len(used), 2.2 if len(used) < 400 else 1.3)
        surface = (atlas.grid, classes.picture_of(atlas.grid.spread(atlas.cells, values)))
        if shown is Shown.RESIDUALS:
            classes = Classes.of_errors()
            title = tr(
                "Error (%) on unseen years at {duration} min; below 0, the atlas gives too little", duration=duration
            )
            for at, each in enumerate(used):
                if each.station in errors:
                    colours[at] = classes.colours_of(np.array([errors[each.station]]))[0]
                    radii[at] *= 2.4
                    tips[at] += f"\n{errors[each.station]:+.0f} %"
        marks = Marks(
            [each.station for each in used], np.array([(each.x, each.y) for each in used]), colours, radii, tips
        )
        if len(used):
            self.map.set_crs(atlas.grid.crs, marks.xy)
        legend = legend_of(title, classes.entries, tr("Click a gauge to see its maxima against the atlas."), sign="■")
        if shown is Shown.RESIDUALS and not errors:
            legend = legend_of(self.builder.doing or tr("There are no residuals at this duration."), [], "")
        self.map.show_marks(marks, legend, None if shown is Shown.RESIDUALS else surface)

    def _show_gauge(self) -> None:
        latest, earlier, station = self.builder.builds.latest, self.builder.builds.earlier, self.gauge.value()
        if latest is None or station is None:
            return
        self.map.ring([station], bring_into_view=True)
        atlas, duration = latest.atlas, self.duration.value()
        xy = np.array([(each.x, each.y) for each in atlas.provenance.stations if each.station == station])
        cells: list[Any] = []
        for each in (atlas, earlier.atlas if earlier else None):
            covers = each is not None and each.durations_min[0] <= duration <= each.durations_min[-1]
            position = int(positions_at(each, xy, atlas.grid.crs)[0]) if each is not None and covers else -1
            cells.append((each, position) if position >= 0 else None)
        if cells[0] is None:
            self.curve.say(tr("This gauge lies outside the atlas."))
            return
        frequency_years, depth_mm = self.builder.own_maxima(station, duration)
        curve = GaugeCurve(self.label_of(station), duration, frequency_years, depth_mm, *cells)
        self.curve.plot(lambda figure: draw_gauge_curve(figure, curve))
