"""Climate factors that vary with duration and frequency, from the user's own table."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from ..base import limits
from ..base.errors import InputError
from ..base.text import listing, tr
from ..tables.durations import full_header, read_durations, refuse_likely_hours, unit_of_time_min
from ..tables.table import Table
from .settings import ClimateTable

_DURATION = ("duration_min", "duration", "czas trwania", "czas", "min")
_FREQUENCY = ("frequency_years", "frequency", "częstość", "C")
_FACTOR = ("factor", "climate_factor", "współczynnik")
HEADERS = (*_DURATION, *_FREQUENCY, *_FACTOR)
_FREQUENCY_HEADER = re.compile(r"(?i)\s*[ct]?\s*=?\s*(\d+(?:[.,]\d+)?)\s*(?:a|y|years?|lata?|rok)?\s*")


def table_factors(table: ClimateTable, durations_min: np.ndarray, frequencies_years: Sequence[float]) -> np.ndarray:
    """Interpolate the table, linearly in the logarithms of duration and of frequency.

    Beyond the table's edge the factor of the edge holds. The result has the shape of `durations_min`, and one more
    axis for the frequency.

    >>> table = ClimateTable((60, 240), (2,), ((1.3,), (1.1,)))
    >>> table_factors(table, np.array([5, 120, 1440]), [10]).ravel().round(3).tolist()
    [1.3, 1.2, 1.1]
    """
    by_duration = _weights(durations_min, table.durations_min)
    by_frequency = _weights(np.asarray(frequencies_years), table.frequencies_years)
    return np.asarray(by_duration @ np.array(table.factors) @ by_frequency.T)


def _weights(asked: np.ndarray, known: Sequence[float]) -> np.ndarray:
    """Give the weight of each known value in each asked one, on a last axis."""
    logs = np.log(np.asarray(asked, dtype=float))
    return np.stack([np.interp(logs, np.log(known), row) for row in np.eye(len(known))], axis=-1)


def read_climate_table(table: Table) -> ClimateTable:
    """Read durations down and frequencies across, or the column `factor` beside a duration, a frequency or both."""
    duration, frequency, factor = table.find(*_DURATION), table.find(*_FREQUENCY), table.find(*_FACTOR)
    if not len(table.frame) or (duration is None and (frequency is None or factor is None)):
        raise InputError(
            tr(
                "{name} is not a table of climate factors. It needs the column duration_min and a column for each "
                "frequency (C=2, C=10), or the column factor beside duration_min, frequency_years or both.",
                name=table.name,
            )
        )
    durations = _durations(table, duration)
    if factor is not None:
        frequencies = {factor: _positive(table, frequency)}
    else:
        others = [
            header for header in table.frame.columns if header != duration and (header or any(table.texts(header)))
        ]
        frequencies = {header: np.full(len(durations), _frequency_of(header, table)) for header in others}
    rows = [
        row for header, years in frequencies.items() for row in zip(durations, years, _checked_factors(table, header))
    ]
    frame = pd.DataFrame(rows, columns=["duration", "frequency", "factor"])
    twice = frame.duplicated(["duration", "frequency"]).any()
    if twice or not len(frame) or len(frame) != frame["duration"].nunique() * frame["frequency"].nunique():
        raise InputError(tr("{name} must give exactly one factor for each duration and frequency.", name=table.name))
    grid = frame.pivot(index="duration", columns="frequency", values="factor")
    return ClimateTable(
        tuple(grid.index.tolist()), tuple(grid.columns.tolist()), tuple(map(tuple, grid.to_numpy().tolist()))
    )


def _durations(table: Table, header: str | None) -> np.ndarray:
    if header is None:
        return _positive(table, header)
    minutes, has_unit = read_durations(table, header, unit_of_time_min(full_header(table, header)))
    if not has_unit:
        refuse_likely_hours(table.name, minutes)
    return minutes.astype(float)


def _positive(table: Table, header: str | None) -> np.ndarray:
    """Read an axis. One that the table lacks gets a single value, which then holds everywhere."""
    if header is None:
        return np.ones(len(table.frame))
    values = table.numbers(header)
    table.refuse(~((values > 0) & np.isfinite(values)), header, tr("must be a number above 0"))
    return values


def _frequency_of(header: str, table: Table) -> float:
    found = _FREQUENCY_HEADER.fullmatch(str(header))
    years = float(found[1].replace(",", ".")) if found else 0
    if not years:
        raise InputError(
            tr(
                "{name}: the header '{header}' is not a frequency such as C=10. The columns are: {columns}.",
                name=table.name,
                header=header,
                columns=listing(table.frame.columns),
            )
        )
    return years


def _checked_factors(table: Table, header: str) -> np.ndarray:
    factors, limit = table.numbers(header), limits.CLIMATE_FACTOR
    table.refuse(
        ~((factors >= limit.least) & (factors <= limit.most)),
        header,
        tr("must be a factor from {least:g} to {most:g}; write 1.2 for 20 % more", least=limit.least, most=limit.most),
    )
    return factors


def stored_climate_table(stored: Any) -> ClimateTable | None:
    """Rebuild a table from the dictionary that a project keeps; None if there is none, or it is senseless."""
    try:
        frame = pd.DataFrame(stored["factors"], columns=[f"C={each:f}" for each in stored["frequencies_years"]])
        return read_climate_table(Table("", frame.assign(duration_min=stored["durations_min"])))
    except (KeyError, TypeError, ValueError, InputError):
        return None
