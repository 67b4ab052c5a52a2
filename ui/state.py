"""What the dock remembers in the project. Entries that are missing or senseless are simply not restored."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry, QgsProject

from ..algorithms.design.calculation import Inputs
from ..algorithms.reports.sheet_report import TitleBlock
from ..processing_provider.common.parameters import crs_text
from .menu import SCOPE
from .place import Place

_VERSION = 2  # version 1 has one place, without inputs, and no title block


@dataclass(frozen=True)
class State:
    atlas_layer: str
    places: list[Place]
    choices: dict[str, Any]
    title_block: TitleBlock

    @property
    def place(self) -> Place | None:
        """The first place, which has the entry that every version reads."""
        return self.places[0] if self.places else None

    def write(self) -> None:
        """An entry that has not changed is left alone, so that only looking does not make the project unsaved."""
        project = QgsProject.instance()
        entries = {
            "version": str(_VERSION),
            "atlas": self.atlas_layer,
            "place": json.dumps(_stored(self.place)) if self.place else "",
            "more_places": json.dumps([_stored(place) for place in self.places[1:]]),
            "choices": json.dumps(self.choices),
            "title_block": json.dumps(asdict(self.title_block)),
        }
        for key, text in entries.items():
            if project.readEntry(SCOPE, key)[0] != text:
                project.writeEntry(SCOPE, key, text)

    @classmethod
    def read(cls) -> State:
        stored = [_entry("place", dict), *_entry("more_places", list)]
        places = [_restored(each) for each in stored if isinstance(each, dict)]
        title = _entry("title_block", dict)
        return cls(
            atlas_layer=QgsProject.instance().readEntry(SCOPE, "atlas")[0],
            places=[place for place in places if not place.geometry.isEmpty()],
            choices=_entry("choices", dict),
            title_block=TitleBlock(**{name: str(title.get(name, "")) for name in vars(TitleBlock())}),
        )


def _stored(place: Place) -> dict[str, Any]:
    wkt = place.geometry.asWkt(9)
    return {"wkt": wkt, "crs": crs_text(place.crs), "name": place.name, "inputs": place.inputs.to_json()}


def _restored(stored: dict[str, Any]) -> Place:
    return Place(
        geometry=QgsGeometry.fromWkt(str(stored.get("wkt", ""))),
        crs=QgsCoordinateReferenceSystem(str(stored.get("crs", ""))),
        name=str(stored.get("name", "")),
        inputs=Inputs.from_json(stored.get("inputs")),
    )


def _entry(key: str, kind: type) -> Any:
    try:
        value = json.loads(QgsProject.instance().readEntry(SCOPE, key)[0])
    except ValueError:
        return kind()
    return value if isinstance(value, kind) else kind()
