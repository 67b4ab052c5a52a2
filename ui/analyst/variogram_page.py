"""Page 3: a field's variogram and cloud, linked to the map, with masks and edits."""

from __future__ import annotations

import functools
from typing import Any

import numpy as np
from qgis.PyQt.QtWidgets import QLabel

from ...algorithms.atlas.decisions import ALL_RANKS
from ...algorithms.atlas.variogram_work import (
    FieldPicture,
    automatic_again,
    masks_of,
    with_edit,
    with_mask,
    with_refitted,
)
from ...algorithms.base.errors import RainAtlasError
from ...algorithms.base.text import tr, with_decimal_mark
from ...algorithms.geostat.network import FEWEST_STATIONS, Field
from ...algorithms.reports.judging import Classes
from ...algorithms.reports.variogram_chart import VariogramChart, cloud_points
from ..widgets import Options, button, row
from .background import Job
from .gauge_map import NO_MARKS, GaugeMap, Marks, legend_of
from .page import Page, plain_label
from .plot import Plot
from .session import Session
from .settings_form import Question
from .variogram_form import VariogramForm
from .workbench import Fitted


class VariogramPage(Page):
    def __init__(self, session: Session, gauge_map: GaugeMap) -> None:
        super().__init__(session, gauge_map)
        self.fitting = Job(tr("Fitting the variograms"))
        session.jobs.append(self.fitting)
        self.duration, self.rank = Options({}), Options({})
        self.scope = Options({True: tr("the whole duration"), False: tr("this rank only")})
        self.question = Question(session)
        self.plot = Plot(draws_itself=True)
        self.form = VariogramForm()
        self.errors, self.state = plain_label(), plain_label()
        self.fitted: Fitted | None = None
        self.chart: VariogramChart | None = None
        self._reset = button(tr("Automatic again"), self._reset_scope, tr("Drops the masks and edits made here."))
        self._reset_all = button(tr("All automatic again"), self._reset_everything, tr("At every duration and rank."))
        self._asked: object = None
        self._pointed = ""
        self._arrange()
        for choice in (self.duration, self.rank):
            choice.activated.connect(lambda: self._refit())
        self.form.edited.connect(self._edit)
        self.fitting.done.connect(self._show)
        self.fitting.failed.connect(self._show_failure)
        self.plot.clicked.connect(lambda axes, position: self.pick(self._gauge_at(axes, position)))
        self.plot.hovered.connect(lambda axes, position: self.hover(self._gauge_at(axes, position)))
        session.changed.connect(lambda: self._refit() if self.in_front else None)

    @property
    def picture(self) -> FieldPicture | None:
        return None if self.fitted is None else self.fitted.picture

    def enter(self) -> None:
        self._asked = None
        self._clear(self.session.lack() or tr("Fitting the variograms") + "…")
        if not self.session.lack():
            self.session.load_gstools()
        self._refit()

    def pick(self, station: str) -> None:
        """Mask the gauge, or unmask it."""
        picture = self.picture
        if picture is None or station not in picture.stations:
            return
        masked = not picture.masked[picture.stations.index(station)]
        if masked and (~picture.masked).sum() <= FEWEST_STATIONS:
            self.session.refused.emit(
                tr("Masking leaves fewer than {least} stations. Mask fewer.", least=FEWEST_STATIONS)
            )
        elif self.session.change(lambda old: with_mask(old, self._scope(picture.field), station, masked)):
            name = self.label_of(station)
            self.map.ring([station], bring_into_view=True)
            self.session.told.emit(
                tr("Saved: {station} is masked.", station=name)
                if masked
                else tr("Saved: {station} is unmasked.", station=name)
            )

    def hover(self, station: str) -> None:
        """Ring the gauge on the map, and its pairs in the cloud."""
        picture = self.picture
        if picture is None or self.chart is None or self.plot.figure is None or station == self._pointed:
            return
        self._pointed = station
        at = picture.stations.index(station) if station in picture.stations else -1
        self.plot.highlight(self.chart.cloud_axes, cloud_points(picture)[(picture.cloud.pairs == at).any(axis=1)])
        self.map.ring([station] if station else [])

    def _arrange(self) -> None:
        self.scope.setMinimumWidth(190)
        top = row(
            QLabel(tr("Duration")), self.duration, QLabel(tr("Rank")), self.rank,
            QLabel(tr("Masks and edits apply to")), self.scope,
        )  # fmt: skip
        top.addStretch()
        bottom = row(self.state, self._reset, self._reset_all)
        bottom.setStretchFactor(self.state, 1)
        # Room for its longest words: were it to grow, the chart would be resized and drawn anew.
        self.state.setMinimumHeight(3 * self.state.fontMetrics().lineSpacing())
        self.errors.setStyleSheet("font-weight: bold")
        self.errors.setToolTip(
            tr("How far a gauge's depth is missed when it is kriged from the others. Less is better.")
        )
        self.column.addLayout(top)
        self.column.addWidget(self.question)
        self.column.addWidget(self.plot, 1)
        self.column.addWidget(self.form)
        self.column.addWidget(self.errors)
        self.column.addLayout(bottom)

    def _scope(self, field: Field) -> Field:
        return (field[0], ALL_RANKS) if self.scope.value() else field

    def _refit(self) -> None:
        decisions, field = self.session.decisions, (self.duration.value(), self.rank.value())
        self._reset_all.setEnabled(bool(decisions.masks or decisions.variograms))
        # Saving a fit changes the decisions too, and must not start another.
        asked = (with_refitted(decisions, {}), field)
        if asked != self._asked and not self.session.lack():
            self._asked = asked
            self.fitting.start(functools.partial(self.session.workbench.fit, decisions, field))

    def _clear(self, message: str) -> None:
        self.fitted = self.chart = None
        self.plot.say(message)
        self.question.ask("")
        self.form.setEnabled(False)
        self._reset.setEnabled(False)
        self.errors.clear()
        self.state.clear()
        if self.in_front:
            self.map.show_marks(NO_MARKS, "")

    def _show_failure(self, refusal: str) -> None:
        self._clear("" if refusal else tr("The fitting was stopped. Turn to this page again to go on."))
        self.question.ask(refusal)

    def _show(self, fitted: Fitted) -> None:
        if with_refitted(self.session.decisions, {}) != with_refitted(fitted.decisions, {}):
            return  # a decision was made on another page meanwhile
        picture, earlier = fitted.picture, self.picture
        self.fitted = fitted
        self._asked = (with_refitted(fitted.decisions, {}), picture.field)
        if with_refitted(self.session.decisions, fitted.refitted) != self.session.decisions:
            self.session.change(lambda old: with_refitted(old, fitted.refitted), as_step=False)
        self.question.ask("")
        self.duration.offer({each: f"{each} min" for each in fitted.durations_min})
        self.rank.offer({each: str(each) for each in range(1, fitted.ranks + 1)})
        self.duration.setValue(picture.field[0])
        self.rank.setValue(picture.field[1])
        self.form.setEnabled(True)
        if earlier is None or earlier.field != picture.field:
            self.form.reset_to(picture.variogram)
        self.form.show_variogram(picture.variogram)
        self._say_state(picture)
        if self.chart is None or self.plot.figure is None:
            self.plot.plot(self._draw)
        else:
            self.chart.show(picture)
            self.plot.refresh()
        self._pointed = ""
        if self.in_front:
            self._mark_gauges(picture)

    def _draw(self, figure: Any) -> list[Any]:
        self.chart = VariogramChart(figure)
        if self.picture is not None:
            self.chart.show(self.picture)
        return [self.chart.cloud_axes]

    def _say_state(self, picture: FieldPicture) -> None:
        own, automatic = (
            "–" if np.isnan(each) else with_decimal_mark(f"{each:.2f} %")
            for each in (picture.error_percent, picture.automatic_error_percent)
        )
        self.errors.setText(
            tr("Leave-one-out error: {own}. With the automatic fit: {automatic}.", own=own, automatic=automatic)
        )
        decisions = self.session.decisions
        self._reset.setEnabled(automatic_again(decisions, (picture.field[0], ALL_RANKS)) != decisions)
        masked = tr(
            "Of {gauges} gauges, {automatic} are masked automatically and {own} by you.",
            gauges=len(picture.masked),
            automatic=int(picture.masked.sum()) - len(self._own_masks(picture)),
            own=len(self._own_masks(picture)),
        )
        how = (
            tr("The model was set by hand, so masks do not move it.") if picture.by_hand else tr("The model is fitted.")
        )
        shared = tr("Its curve starts below the nugget, because near gauges share their storms.")
        starts_low = picture.curve_mm2[0] < 0.9 * picture.variogram.nugget_mm2
        self.state.setText(" ".join([masked, how, shared if starts_low else ""]))

    def _own_masks(self, picture: FieldPicture) -> frozenset[str]:
        said = masks_of(self.session.decisions.masks, picture.field)
        return frozenset(name for name, masked in zip(picture.stations, picture.masked) if masked and said.get(name))

    def _mark_gauges(self, picture: FieldPicture) -> None:
        classes = Classes.of_depths(picture.depth_mm, count=6)
        order = np.argsort(picture.depth_mm).tolist()  # so that the wettest lie on top
        stations = [picture.stations[at] for at in order]
        marks = Marks(
            stations,
            picture.xy[order],
            classes.colours_of(picture.depth_mm[order]),
            np.full(len(order), 5 if len(order) < 400 else 3.2),
            [f"{self.label_of(picture.stations[at])}\n{picture.depth_mm[at]:.1f} mm" for at in order],
            frozenset(station for station, masked in zip(picture.stations, picture.masked) if masked),
            self._own_masks(picture),
        )
        title = tr("Depth (mm) at {duration} min, rank {rank}", duration=picture.field[0], rank=picture.field[1])
        hint = tr(
            "Click a gauge, or a point of the cloud, to mask or unmask it. Red ×: masked automatically; black ×: by "
            "you. A masked gauge stays in the atlas."
        )
        self.map.show_marks(marks, legend_of(title, classes.entries, hint))

    def _gauge_at(self, axes: Any, position: np.ndarray) -> str:
        picture = self.picture
        pair = None if axes is None or picture is None else self.plot.nearest(axes, cloud_points(picture), position)
        return "" if picture is None or pair is None else picture.stations[picture.gauge_of_pair(pair)]

    def _edit(self) -> None:
        fitted = self.fitted
        try:
            typed = self.form.variogram()
        except RainAtlasError as error:
            self.session.refused.emit(str(error))
            return
        if fitted is not None and typed is not None:
            field, whole = fitted.picture.field, self.scope.value()
            if self.session.change(lambda old: with_edit(old, field, typed, fitted.in_use, whole)):
                self.form.reset_to(typed)
                self.session.told.emit(tr("Saved: the variogram is set by hand."))

    def _reset_scope(self) -> None:
        if self.picture is not None:
            self.session.change(functools.partial(automatic_again, scope=self._scope(self.picture.field)))

    def _reset_everything(self) -> None:
        self.session.change(functools.partial(automatic_again, scope=None))
