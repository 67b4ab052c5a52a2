"""The parameters that the algorithms for synthetic series share."""

from __future__ import annotations

import contextlib
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingParameterFile

from ...algorithms.base import limits
from ...algorithms.base.errors import InputError
from ...algorithms.base.feedback import Feedback
from ...algorithms.base.text import tr
from ...algorithms.cascades.settings import EnsembleSettings, Generator
from . import series_inputs as series
from .parameters import FILE, Choice, Destination, Parameter, Run, Text, Whole

if TYPE_CHECKING:
    from ...algorithms.cascades.model import Cascade
    from ...algorithms.series.record import Series


@dataclass(frozen=True)
class CascadeFile(Parameter[list[Path]]):
    """The file, in a list that is empty if none is given."""

    def _define(self) -> Any:
        return QgsProcessingParameterFile(self.name, self.label, optional=True, fileFilter=JSON_FILTER)

    def read(self, run: Run) -> list[Path]:
        return [Path(run.ask("File", self))] if run.given(self) else []

    def files(self, run: Run) -> list[Path]:
        return self.read(run)


JSON_FILTER = "JSON (*.json)"
LIBRARIES = ("scipy.optimize", "matplotlib.figure", "matplotlib.backends.backend_agg")

STATION = Text("STATION", tr("Station"), tr("Its id, where the files hold more than one station."))
YEARS = Text("YEARS", tr("Years to use"), tr("A list such as 1998-2003,2005. Left empty: all."))
RECORD = (series.FOLDER, series.FILES, series.LAYERS, STATION, YEARS)

CASCADE = CascadeFile("CASCADE", tr("Cascade file"), tr("From 'Fit cascade'. Left empty: the Wrocław preset."))
PRESET = Choice(
    "PRESET",
    tr("Wrocław preset"),
    tr("Which published cascade to use when there is no cascade file."),
    options={generator: generator.label for generator in Generator},
)
SEED = Whole(
    "SEED",
    tr("Random seed"),
    tr("The same seed gives the same series."),
    advanced=True,
    default=EnsembleSettings.seed,
    limit=limits.SEED,
)
OUTPUT_SERIES = Destination(
    "OUTPUT",
    tr("5-minute series"),
    tr("CSV, or a SWMM rain file if the name ends in .dat. Each realisation is a station in it."),
    kind=FILE,
    file_filter="CSV (*.csv);;SWMM (*.dat)",
)


def realisations(default: int) -> Whole:
    return Whole(
        "REALISATIONS",
        tr("Realisations"),
        tr("How many series to draw."),
        default=default,
        limit=limits.SERIES_REALISATIONS,
    )


def report(description: str) -> Destination:
    return Destination(
        "OUTPUT_REPORT", tr("Charts"), description, optional=True, kind=FILE, file_filter="HTML (*.html *.htm)"
    )


def series_of(run: Run, feedback: Feedback) -> Series:
    """The chosen years of the chosen station."""
    from ...algorithms.series.reading.read import read_series
    from ...algorithms.series.selection import in_years, one_station, parse_years

    years = parse_years(run[YEARS], YEARS.label)
    paths = series.series_of(run)
    if not paths:
        raise InputError(
            tr("Give a folder of series (FOLDER), series files (FILES) or tables of the project (LAYERS).")
        )
    stations: Any = read_series(paths, series.read_settings(run), feedback)
    with contextlib.closing(stations):
        return in_years(one_station(stations, run[STATION]), years)


def cascade_of(run: Run) -> Cascade:
    from ...algorithms.cascades.cascade_file import read_cascade
    from ...algorithms.cascades.wroclaw import wroclaw

    if run[CASCADE]:
        cascade = read_cascade(run[CASCADE][0])
    else:
        cascade = wroclaw(run[PRESET])
        run.feedback.warn(
            tr("The Wrocław preset describes one gauge's summer rain. Elsewhere, fit a cascade to a local series.")
        )
    if cascade.origin.synthetic:
        run.feedback.warn(tr("This cascade was fitted to synthetic rain."))
    if not cascade.generator.keeps_totals:
        run.feedback.warn(tr("A canonical cascade keeps totals only on average: each one may grow, shrink or vanish."))
    return cascade
