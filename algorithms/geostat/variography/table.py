"""The variogram table, which users may edit and feed back, and the table of masked stations."""

from __future__ import annotations

import re
from collections.abc import Mapping

import numpy as np
import pandas as pd

from ...base.origin import Origin
from ...base.text import listing, tr
from ...base.units import LONGEST_DURATION_MIN
from ...tables.table import Table
from ..network import MEAN_RAINFALL, Field, Network, raster_name
from ..variogram import MODELS, Anisotropy, Structure, Variogram
from .fit import FittedField

_STRUCTURE_COLUMNS = (("model_1", "range_1_m", "sill_1_mm2"), ("model_2", "range_2_m", "sill_2_mm2"))
HEADER_NAMES = (
    "duration_min",
    "rank",
    "nugget_mm2",
    *_STRUCTURE_COLUMNS[0],
    *_STRUCTURE_COLUMNS[1],
    "variance_factor",
    "azimuth_deg",
    "range_ratio",
    "trend",
    "covariates",
    "typical_mm",
    "sampling_mm2",
)
_SHORTEST_RANGE_M = 500
_WIDEST_MM2 = 1e9


def variogram_frame(variograms: Mapping[Field, Variogram], origin: Origin) -> pd.DataFrame:
    rows = []
    for field, variogram in variograms.items():
        structures = [value for each in variogram.structures for value in (each.model, each.range_m, each.sill_mm2)]
        absent = [None, np.nan, np.nan] * (len(_STRUCTURE_COLUMNS) - len(variogram.structures))
        rows.append(
            [
                *field,
                variogram.nugget_mm2,
                *structures,
                *absent,
                variogram.variance_factor,
                float(variogram.anisotropy.azimuth_deg),
                variogram.anisotropy.ratio,
                int(bool(variogram.covariates)),
                "+".join(variogram.covariates) or None,
                variogram.typical_mm or np.nan,
                variogram.sampling_mm2 or np.nan,
            ]
        )
    return origin.mark_table(pd.DataFrame(rows, columns=HEADER_NAMES))


def masked_frame(network: Network, fitted: Mapping[Field, FittedField]) -> pd.DataFrame:
    """A row for each masked depth, with the station's `x` and `y`."""
    stations, depths = network.stations, network.depths
    rows = [
        (
            stations.ids[index],
            duration,
            rank,
            depths.depth_mm[depths.durations_min.index(duration), rank - 1, index],
            reason,
            *stations.xy[index],
        )
        for (duration, rank), field in fitted.items()
        for index, reason in field.masked.items()
    ]
    kinds = {
        "station": object,
        "duration_min": int,
        "rank": int,
        "depth_mm": float,
        "reason": object,
        "x": float,
        "y": float,
    }
    return depths.origin.mark_table(pd.DataFrame(rows, columns=list(kinds)).astype(kinds))


def read_variograms(table: Table) -> dict[Field, Variogram]:
    rank_column, nugget_column = table.require("rank"), table.require("nugget_mm2")
    durations = table.whole_numbers(table.require("duration_min"), 1, LONGEST_DURATION_MIN)
    fields = list(zip(durations.tolist(), table.whole_numbers(rank_column, 1, 1000).tolist()))
    table.refuse(
        pd.Series(fields, dtype=object).duplicated().to_numpy(), rank_column, tr("occurs twice for its duration")
    )
    nuggets = _variances(table, nugget_column, np.full(len(fields), True))
    factors, ratios = (
        _optional(table, "variance_factor", 1, 1e-6, _WIDEST_MM2),
        _optional(table, "range_ratio", 1, 0.1, 1),
    )
    anisotropies = map(Anisotropy, _optional(table, "azimuth_deg", 0, 0, 360), ratios)
    structures = zip(*(_structures(table, *columns) for columns in _STRUCTURE_COLUMNS))
    typical, sampling = (_optional(table, name, 0, 0, _WIDEST_MM2) for name in ("typical_mm", "sampling_mm2"))
    rows = zip(fields, nuggets.tolist(), structures, factors, anisotropies, _covariates(table), typical, sampling)
    return {field: Variogram(nugget, tuple(filter(None, both)), *rest) for field, nugget, both, *rest in rows}


def _covariates(table: Table) -> list[tuple[str, ...]]:
    """Each row's covariates: none unless `trend` is 1, and then those named, or else the first raster."""
    column, trends = table.find("covariates"), _optional(table, "trend", 0, 0, 1)
    texts = [""] * len(trends) if column is None else table.texts(column)
    names = [tuple(dict.fromkeys(re.findall(r"[^\s+,;]+", text.casefold()))) for text in texts]
    unknown = [not all(re.fullmatch(rf"raster[1-9]\d*|{MEAN_RAINFALL}", name) for name in row) for row in names]
    table.refuse(np.array(unknown), column, tr("must be names such as raster1+raster2+mean_rainfall"))
    return [(row or (raster_name(0),)) if trend else () for row, trend in zip(names, trends)]


def _optional(table: Table, name: str, default: float, least: float, most: float) -> list[float]:
    column = table.find(name)
    values = np.nan_to_num(table.numbers(column), nan=default)
    table.refuse(
        (values < least) | (values > most), column, tr("must be from {least:g} to {most:g}", least=least, most=most)
    )
    return list(values.tolist())


def _variances(table: Table, header: str | None, needed: np.ndarray) -> np.ndarray:
    variances = table.numbers(header)
    table.refuse(
        needed & ~((variances >= 0) & (variances <= _WIDEST_MM2)), header, tr("must be a variance of 0 or more")
    )
    return variances


def _structures(table: Table, model_name: str, range_name: str, sill_name: str) -> list[Structure | None]:
    if not any(map(table.find, (model_name, range_name, sill_name))):
        return [None] * len(table.frame)
    model_column, range_column, sill_column = map(table.require, (model_name, range_name, sill_name))
    models = np.array([model.casefold() for model in table.texts(model_column)], dtype=object)
    given = (models != "") | (table.numbers(sill_column) > 0)
    table.refuse(
        given & ~np.isin(models, MODELS), model_column, tr("must be one of: {choices}", choices=listing(MODELS))
    )
    ranges, sills = table.numbers(range_column), _variances(table, sill_column, given)
    table.refuse(
        given & ~(ranges >= _SHORTEST_RANGE_M),
        range_column,
        tr("must be in metres, and {least} or more", least=_SHORTEST_RANGE_M),
    )
    return [
        Structure(model, float(range_m), float(sill)) if model else None
        for model, range_m, sill in zip(models, ranges, sills)
    ]
