"""What the dock remembers in the project. Entries that are missing or senseless are simply not restored."""

from __future__ import annotations

import json
from dataclasses import dataclass
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsGeometry, QgsProject

from ..processing_provider.common.parameters import crs_text
from .menu import SCOPE
from .place import Place

_VERSION = 1


@dataclass(frozen=True)
class State:
    atlas_layer: str
    place: Place | None
    choices: dict[str, Any]

    def write(self) -> None:
        """An entry that has not changed is left alone, so that only looking does not make the project unsaved."""
        project, place = QgsProject.instance(), self.place
        entries = {
            "version": str(_VERSION),
            "atlas": self.atlas_layer,
            "place": json.dumps({"wkt": place.geometry.asWkt(9), "crs": crs_text(place.crs), "name": place.name})
            if place
            else "",
            "choices": json.dumps(self.choices),
        }
        for key, text in entries.items():
            if project.readEntry(SCOPE, key)[0] != text:
                project.writeEntry(SCOPE, key, text)

    @classmethod
    def read(cls) -> State:
        stored = _entry("place")
        geometry = QgsGeometry.fromWkt(str(stored.get("wkt", "")))
        place = Place(geometry, QgsCoordinateReferenceSystem(str(stored.get("crs", ""))), str(stored.get("name", "")))
        return cls(
            QgsProject.instance().readEntry(SCOPE, "atlas")[0], None if geometry.isEmpty() else place, _entry("choices")
        )


def _entry(key: str) -> dict[str, Any]:
    try:
        return dict(json.loads(QgsProject.instance().readEntry(SCOPE, key)[0]))
    except (TypeError, ValueError):
        return {}
