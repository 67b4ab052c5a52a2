"""Official design rain in the panel: as the atlas where the user has none, or beside the user's own."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QObject, QSignalBlocker
from qgis.utils import iface

from ..algorithms.base.errors import RainAtlasError
from ..algorithms.base.text import tr
from ..algorithms.services.sources import AtlasSource, about
from ..algorithms.spatial.projection import WGS84
from .atlas_picker import HELD
from .menu import SCOPE
from .official_country import has_country_map, show_countries, sources_at
from .official_offer import Offer
from .official_store import Kept, Store, is_kept
from .official_task import FetchTask
from .state import State
from .widgets import reported

_COMPARE_ENTRY = "compare_official"


class Official(QObject):
    """Follows the dock's places. A request is made only by `_fetch`, for the source whose terms the offer shows."""

    def __init__(self, dock: Any) -> None:
        super().__init__(dock)
        self._dock = dock
        self._project = QgsProject.instance()
        self._store = Store()
        self.task: FetchTask | None = None
        self._source: AtlasSource | None = None  # the one on offer
        self._preferred: AtlasSource | None = None  # on a border, the user's choice for these places
        self._trusted: set[AtlasSource] = set()  # those to fetch from without asking again
        self._instead = False  # the user asked for official rain in place of an atlas of their own
        self._problem = ""
        self._compared: Kept | None = None
        self._updating = False
        self.offer = Offer()
        self.offer.accepted.connect(self._accept)
        self.offer.cancelled.connect(self._cancel)
        self.offer.changed.connect(self._offer_changed)
        self.offer.map_wanted.connect(self._show_map)
        dock.offers.addWidget(self.offer)
        menu = dock.atlases.menu
        menu.addSeparator()
        self.instead_action = menu.addAction(tr("Official rain for this place"), self._ask_instead)
        self.compare_action = menu.addAction(tr("Compare with the official rain"))
        self.compare_action.setCheckable(True)
        self.compare_action.toggled.connect(self._compare)
        self.ask_action = menu.addAction(tr("Ask before each fetch again"), self._distrust)
        menu.addAction(tr("Server of the official rain…"), self.offer.ask_for_server)
        dock.picked.connect(self._picked)
        dock.atlases.changed.connect(self.update)
        iface.projectRead.connect(self._restore)
        self._project.cleared.connect(self._restore)
        self._restore()

    def release(self) -> None:
        iface.projectRead.disconnect(self._restore)
        self._project.cleared.disconnect(self._restore)
        self._abandon()

    def update(self) -> None:
        """Bring the offer, the chosen atlas and the comparison in line with the dock's places."""
        if self._updating:  # choosing an atlas makes the dock call back
            return
        self._updating = True
        try:
            self._update()
        except RainAtlasError as error:
            self.offer.say(problems=[str(error)])
        finally:
            self._updating = False
        self.ask_action.setVisible(bool(self._trusted))

    def _update(self) -> None:
        places, chosen = list(self._dock.places), self._dock.atlases.path
        as_answer = chosen is None or is_kept(chosen) or self._instead
        comparing = not as_answer and self.compare_action.isChecked()
        self._source = None
        kept = None
        try:
            if places and (as_answer or comparing):
                kept = self._store.find(places, first=chosen)
        finally:
            self._compare_with(kept if comparing else None)
        if kept is not None and as_answer:
            self._answer_from(kept)
        if self.task is not None:
            self.offer.show_fetching(self.task.source)
        elif kept is not None:
            self.offer.show_fetched(kept.record.server, kept.record.remarks)
        elif places and (as_answer or comparing):
            self._make_offer(places[0].shape_in(WGS84).representative_point())
        elif chosen is None or self._instead:
            self.offer.invite(with_map=not self._project.count() and has_country_map())
        else:
            self.offer.say()

    def _make_offer(self, point: Any) -> None:
        sources = sources_at(point.x, point.y)
        if not sources:
            self.offer.say(
                tr(
                    "Official design rain can be fetched only for Poland, Germany and the United States. For this "
                    "place, import a published table or build an atlas from gauges."
                )
            )
            return
        self._source = self.offer.choose(sources, self._preferred)
        self.offer.always.setChecked(self._source in self._trusted or not about(self._source).sends_coordinates)
        self.offer.offer(self._source, self._problem)

    def _answer_from(self, kept: Kept) -> None:
        self._instead = False
        chosen = self._dock.atlases.path
        if chosen is None or chosen.resolve() != kept.path:
            self._dock.atlases.hold(kept.path, about(kept.record.source).title)

    def _compare_with(self, kept: Kept | None) -> None:
        if kept is not self._compared:
            self._compared = kept
            self._dock.compare_with(kept.atlas if kept else None, about(kept.record.source).title if kept else "")

    def _picked(self, *_: Any) -> None:
        self._problem = ""
        self._preferred = None
        self.update()
        self._fetch_if_trusted()

    def _fetch_if_trusted(self) -> None:
        if self._source in self._trusted and self.offer.sources.count() == 1:
            self._fetch()

    def _accept(self) -> None:
        if self._source is not None:
            (self._trusted.add if self.offer.always.isChecked() else self._trusted.discard)(self._source)
            self._fetch()
            if not self._project.count() and has_country_map():  # or the answer would stand beside no map at all
                self._show_map()

    def _fetch(self) -> None:
        if self._source is not None and self.task is None:
            self._problem = ""
            self.task = FetchTask(self._source, self._shapes(), self._fetched)
            self.offer.progress.setRange(0, 0)
            self.task.progressChanged.connect(self._show_progress)
            self.task.start()
            self.update()

    def _shapes(self) -> list[Any]:
        return [place.shape_in(WGS84) for place in self._dock.places]

    def _show_progress(self, percent: float) -> None:
        self.offer.progress.setRange(0, 100)
        self.offer.progress.setValue(round(percent))

    def _fetched(self, task: FetchTask) -> None:
        self.task = None
        moved_on = True
        try:
            if task.succeeded:
                self._store.keep(task.path)
                task.path.unlink()
            moved_on = self._shapes() != task.shapes
            if not moved_on:
                self._problem = task.problem
        except RainAtlasError as error:
            self._problem = str(error)
            moved_on = False
        self.update()
        if moved_on and task.succeeded:
            self._fetch_if_trusted()

    def _abandon(self) -> None:
        if self.task is not None:
            self.task.abandon()
            self.task = None

    def _cancel(self) -> None:
        self._abandon()
        self.update()

    def _offer_changed(self) -> None:
        self._problem = ""
        self._preferred = self.offer.sources.value()
        self._trusted.clear()  # the user agreed to send places to another server
        self.update()

    def _distrust(self) -> None:
        self._trusted.clear()
        self.update()

    def _show_map(self) -> None:
        with reported():
            show_countries(iface.mapCanvas(), self._shapes()[0].buffer(3).bounds if self._dock.places else None)
        self.update()

    def _ask_instead(self) -> None:
        self._instead = True
        self.update()

    def _compare(self, on: bool) -> None:
        self._instead = False
        self._project.writeEntry(SCOPE, _COMPARE_ENTRY, "1" if on else "")
        self.update()

    def _restore(self) -> None:
        self._abandon()
        self._store.forget()
        self._trusted.clear()
        self._instead = State.read().atlas_layer == HELD
        self._dock.atlases.hold(None)
        self._problem = ""
        with QSignalBlocker(self.compare_action):
            self.compare_action.setChecked(bool(self._project.readEntry(SCOPE, _COMPARE_ENTRY)[0]))
        self.update()
