"""The columns of a maxima table: their names, their units, and whether the values bear the units out."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
import pandas as pd

from ..base.errors import InputError
from ..base.text import tr
from ..tables.durations import full_header, read_durations, refuse_likely_hours, unit_of_time_min
from ..tables.measures import Measure, measure_of, split_unit, stated_measures
from ..tables.table import STATION_NAMES, Table
from ..tables.values import column_key

DURATION_NAMES = (
    *("duration_min", "duration", "duration_h", "duration_hr", "duration_hours", "duration_minutes"),
    *("czas_trwania", "czas_trwania_min", "czas_trwania_h", "dauer", "dauerstufe", "dauer_min", "dauer_h"),
)
INTENSITY_NAMES = ("intensity", "natezenie", "regenspende", "intensitat")
DEPTH_NAMES = (
    *("depth_mm", "depth", "rain", "rainfall", "precipitation", "opad", "wysokosc_opadu", "suma_opadu"),
    *("niederschlag", "niederschlagshohe", "niederschlagshoehe", "regenhohe", *INTENSITY_NAMES),
)
RANK_NAMES = ("rank", "ranga", "rang")
YEARS_NAMES = ("years", "lata", "liczba_lat", "jahre")
YEAR_NAMES = ("year", "rok", "jahr", "annee", "water_year", "rok_hydrologiczny")
# The R package IDF names the intensity in mm/h and the duration in hours so.
R_IDF_NAMES = {"xdat": "intensity [mm/h]", "ds": "duration [h]"}
HEADER_NAMES = (*STATION_NAMES, *DURATION_NAMES, *DEPTH_NAMES, *RANK_NAMES, *YEARS_NAMES, *YEAR_NAMES, *R_IDF_NAMES)

# Depth grows as the duration to a power of about 0.2 to 0.5. Intensities taken for depths lower that power by 1, and
# depths taken for intensities raise it by 1; these limits lie between.
POWER_RANGE = (-0.2, 1.05)
_LEAST_SPAN = 3  # of the longest duration over the shortest, for the power to be judged


def depth_column(table: Table) -> tuple[str, Measure]:
    """Return the header of a long table's depths or intensities, and their unit."""
    bare = {column_key(split_unit(header)[0]): header for header in table.frame.columns}
    name = next((name for name in DEPTH_NAMES if name in bare or table.find(name)), DEPTH_NAMES[0])
    header = table.find(name) or bare.get(name) or table.require(name)
    stated = {split_unit(header)[1], measure_of(table.units.get(header, ""))}
    return header, one_measure(table, header, stated, is_intensity=name in INTENSITY_NAMES)


def one_measure(table: Table, header: str, stated: Iterable[Measure | None], is_intensity: bool = False) -> Measure:
    """Return the one unit that is `stated` for a column; failing that the preamble's, and failing that mm."""
    measures = list(set(filter(None, stated)) or stated_measures(table.preamble))
    if len(measures) > 1 or (is_intensity and not any(each.is_intensity for each in measures)):
        raise InputError(
            tr(
                "{name}: the unit of column '{column}' is in doubt. State one in its header, like 'depth [mm]'.",
                name=table.name,
                column=header,
            )
        )
    return measures[0] if measures else Measure()


def durations_of(table: Table) -> np.ndarray:
    """Return a long table's durations in minutes."""
    header = table.require(*DURATION_NAMES)
    minutes, unit_known = read_durations(table, header, unit_of_time_min(full_header(table, header)))
    if not unit_known:
        refuse_likely_hours(table.name, minutes.tolist())
    return minutes


def check_growth(name: str, station: np.ndarray, minutes: np.ndarray, depth_mm: np.ndarray, measure: Measure) -> None:
    """Refuse a table in which most stations' depths fall with the duration, or grow faster than it."""
    medians = pd.DataFrame({"station": station, "minutes": minutes.astype(np.int64), "depth": depth_mm})
    medians = medians.groupby(["station", "minutes"], as_index=False)["depth"].median()
    shortest, longest = (medians.drop_duplicates("station", keep=end) for end in ("first", "last"))
    span, growth = (longest[column].to_numpy() / shortest[column].to_numpy() for column in ("minutes", "depth"))
    judged = span >= _LEAST_SPAN
    if not judged.any():
        return
    power = np.median(np.log(growth[judged]) / np.log(span[judged]))
    if power < POWER_RANGE[0] and not measure.is_intensity:
        raise InputError(
            tr(
                "{name}: the values fall as the duration grows, so they are probably intensities, not depths. State "
                "their unit in the header, as in '15 min [mm/h]' or 'intensity [l/(s ha)]'.",
                name=name,
            )
        )
    if power > POWER_RANGE[1] and measure.is_intensity:
        raise InputError(
            tr(
                "{name}: the values rise with the duration, so they are probably depths, not intensities in {unit}. "
                "Correct the unit in the header.",
                name=name,
                unit=measure.label,
            )
        )
