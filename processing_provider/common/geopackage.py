"""Outputs that go into a GeoPackage, which may be the user's whole project. Its other layers are never touched."""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from osgeo import gdal, ogr

from ...algorithms.base.errors import InputError
from ...algorithms.base.staging import write_failure
from ...algorithms.base.text import tr

MARK = "Made by Rain Atlas"  # the description of every layer that it writes, by which a later run knows its own
_ATLAS_LAYERS = {"cells", "stations", "variograms"}  # version 0.1 wrote these without the mark
_OPTIONAL_ATLAS_LAYERS = {"derived"}


class GeoPackage:
    """A target that exists already. Making one checks that it can be changed."""

    def __init__(self, path: Path, inputs: set[str]) -> None:
        """`inputs` are the tables that the run reads, in lower case."""
        self.path = path
        self._inputs = inputs
        self._chosen: dict[str, str] = {}
        with self._opened() as package:
            for statement in ("BEGIN IMMEDIATE", "ROLLBACK"):  # fails if another program is writing to it
                package.ExecuteSQL(statement)
                _require(gdal.GetLastErrorType() < gdal.CE_Failure)
            result = package.ExecuteSQL("SELECT table_name, description FROM gpkg_contents")
            _require(result is not None)
            descriptions = {row.GetField(0).casefold(): row.GetField(1) for row in result}
            package.ReleaseResultSet(result)
        self._tables = set(descriptions) - {"layer_styles"}
        self._own = {name for name, description in descriptions.items() if description == MARK}
        if not self._own and _ATLAS_LAYERS <= self._tables <= _ATLAS_LAYERS | _OPTIONAL_ATLAS_LAYERS:
            self._own = set(self._tables)

    def table_for(self, name: str, may_replace: bool = False) -> str:
        """Choose the table for a drafted layer: `name`, or `name_2` if that is an input or a table of the user's.

        `may_replace` says that the user chose this very table.
        """
        if may_replace and name.casefold() in self._inputs:
            raise InputError(tr("{path} is an input of this run. Choose another name for the output.", path=name))
        taken = self._inputs | (set() if may_replace else self._tables - self._own)
        candidates = itertools.chain([name], (f"{name}_{number}" for number in itertools.count(2)))
        return self._chosen.setdefault(name, next(each for each in candidates if each.casefold() not in taken))

    def is_users(self, table: str) -> bool:
        return table.casefold() in self._tables - self._own

    def holds_more_than(self, *names: str) -> bool:
        return bool(self._tables - {name.casefold() for name in names})

    @property
    def has_users_tables(self) -> bool:
        return bool(self._tables - self._own)

    def take(self, draft: Path) -> None:
        """Copy in all the layers of a drafted GeoPackage, in one transaction."""
        with self._opened() as package:
            source = ogr.Open(str(draft))
            _require(source is not None and package.StartTransaction() == 0)  # OGR's calls give 0 for success
            try:
                drafted = {layer.GetName(): layer for layer in source}
                for name, layer in drafted.items():
                    _copy(layer, package, self.table_for(name))
                if set(drafted) >= _ATLAS_LAYERS:  # an earlier atlas's layer would pass for this one's
                    for name in (_OPTIONAL_ATLAS_LAYERS & self._own) - set(drafted) - self._inputs:
                        package.DeleteLayer(name)
                _require(package.CommitTransaction() == 0)
            except RuntimeError:
                with contextlib.suppress(RuntimeError):
                    package.RollbackTransaction()
                raise

    @contextlib.contextmanager
    def _opened(self) -> Iterator[Any]:
        gdal.PushErrorHandler("CPLQuietErrorHandler")
        try:
            package = ogr.GetDriverByName("GPKG").Open(str(self.path), 1)
            if package is None:
                raise RuntimeError(gdal.GetLastErrorMsg() or tr("it is not a GeoPackage"))
            gdal.ErrorReset()
            try:
                yield package
            finally:
                # Closed now, whatever still refers to it. Before GDAL 3.8 there is only `Destroy`.
                (getattr(package, "Close", None) or package.Destroy)()
        except RuntimeError as error:
            raise write_failure(self.path, error) from None
        finally:
            gdal.PopErrorHandler()


def _copy(drafted: Any, package: Any, name: str) -> None:
    options = ["OVERWRITE=YES", f"DESCRIPTION={MARK}", f"FID={drafted.GetFIDColumn()}"]
    layer = package.CreateLayer(name, drafted.GetSpatialRef(), drafted.GetGeomType(), options)
    _require(layer is not None and not any(map(layer.CreateField, drafted.schema)))
    _require(not any(layer.CreateFeature(feature) for feature in drafted))
    _require(layer.SyncToDisk() == 0)


def _require(succeeded: bool) -> None:
    """GDAL raises errors itself only if another plugin has told it to."""
    if not succeeded:
        raise RuntimeError(gdal.GetLastErrorMsg())


def count_layers(path: Path) -> int:
    """Count the layers or sheets of any vector file; 0 if it cannot be opened."""
    with contextlib.suppress(RuntimeError):
        source = ogr.Open(str(path))
        return int(source.GetLayerCount()) if source else 0
    return 0
