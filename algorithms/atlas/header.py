"""The JSON header by which each of our GeoTIFFs says what it is."""

from __future__ import annotations

import contextlib
import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ..base.errors import InputError
from ..base.feedback import SILENT, Feedback
from ..base.text import tr
from ..spatial.raster import Raster, open_raster
from .provenance import Provenance

TAG = "RAINATLAS"
FORMAT_VERSION = 1
ATLAS, FIELDS, REALISATIONS, DESIGN_MAP = "atlas", "fields", "realisations", "design map"


def header_tags(kind: str, provenance: Provenance, **content: Any) -> dict[str, str]:
    header = {"kind": kind, "format_version": FORMAT_VERSION, **content, **provenance.to_json()}
    # GDAL stores tags as XML, and its versions differ in how often they unescape; so the header needs no escaping.
    text = (
        json.dumps(header, separators=(",", ":"))
        .replace("&", r"\u0026")
        .replace("<", r"\u003c")
        .replace(">", r"\u003e")
    )
    return {TAG: text, "TIFFTAG_IMAGEDESCRIPTION": provenance.origin.mark(f"Rain Atlas: {kind}")}


@contextlib.contextmanager
def open_kind(path: Path, kind: str) -> Iterator[tuple[Raster, Mapping[str, Any]]]:
    """A raster of this kind with its header. A header that lacks what the block asks of it is reported as damaged."""
    wrong_kind = {
        ATLAS: tr("{name} is not an atlas. Choose the output of 'Build atlas' or 'Fit cells'.", name=path.name),
        FIELDS: tr("{name} does not hold simulated fields. Choose the output of 'Simulate fields'.", name=path.name),
    }[kind]
    with open_raster(path) as raster:
        try:
            header = json.loads(raster.tags.get(TAG, "{}"))
            if header.get("kind") != kind:
                raise InputError(wrong_kind)
            if header["format_version"] > FORMAT_VERSION:
                raise InputError(
                    tr(
                        "{name} has format version {version}, and this Rain Atlas reads up to {known}. Update the "
                        "plugin.",
                        name=path.name,
                        version=header["format_version"],
                        known=FORMAT_VERSION,
                    )
                )
            _, width, row_turn, _, column_turn, height = raster.transform
            if row_turn or column_turn or width <= 0 or height >= 0 or not raster.crs:
                raise ValueError(tr("its grid is no longer upright in a known CRS"))
            yield raster, header
        except (AttributeError, KeyError, TypeError, ValueError) as error:
            raise InputError(
                tr("{name} is damaged, or was changed by another program: {cause}", name=path.name, cause=error)
            ) from error


def is_atlas(path: Path) -> bool:
    """Whether the file says that it is one. Reading it may still fail."""
    try:
        with open_raster(path) as raster:
            return bool(json.loads(raster.tags.get(TAG, "{}")).get("kind") == ATLAS)
    except (InputError, AttributeError, ValueError):
        return False


def read_bands(raster: Raster, names: list[str], cells: np.ndarray, feedback: Feedback = SILENT) -> np.ndarray:
    """The named bands at these cells, as (band, cell)."""
    position = {name: band for band, name in enumerate(raster.band_names)}
    values = np.empty((len(names), len(cells)), dtype=np.float32)
    for row, name in enumerate(names):
        feedback.check()
        values[row] = raster.read(position[name]).ravel()[cells]
    if len(cells) == 0 or not np.isfinite(values).all():
        raise ValueError(tr("some cells lack values"))
    return values


def cells_with_data(raster: Raster) -> np.ndarray:
    return np.flatnonzero(~np.isnan(raster.read(0)))
