"""The parameters for reading series and searching them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, Optional

from qgis.core import QgsProcessingParameterFile

from ...algorithms.base import limits
from ...algorithms.base.feedback import Feedback
from ...algorithms.base.text import tr
from ...algorithms.maxima.settings import Sampling, SearchSettings
from ...algorithms.series.layout import Layout
from ...algorithms.series.settings import DateOrder, Kind, ReadSettings, Stamp, Unit
from .parameters import Choice, Files, Folder, Number, Numbers, Parameter, Run, Source, Text, Whole
from .table_source import Layers, TableSource

if TYPE_CHECKING:
    from ...algorithms.maxima.table import Maxima
    from ...algorithms.tables.documents import Document


@dataclass(frozen=True)
class _LayoutFile(Parameter[Optional[Layout]]):
    def _define(self) -> Any:
        return QgsProcessingParameterFile(self.name, self.label, optional=True, fileFilter="JSON (*.json)")

    def read(self, run: Run) -> Layout | None:
        from ...algorithms.series.layout_file import read_layout

        return read_layout(self.files(run)[0]) if run.given(self) else None

    def files(self, run: Run) -> list[Path]:
        return [Path(run.ask("File", self))] if run.given(self) else []


FOLDER = Folder(
    "FOLDER", tr("Folder of series"), tr("Every series file in the folder is read; its subfolders are not.")
)
FILES = Files("FILES", tr("Series files"), tr("Instead of a folder, or as well."))
LAYERS = Layers("LAYERS", tr("Series in the project"), tr("Tables laid out like a plain series file."))
DURATIONS = Numbers(
    "DURATIONS", tr("Durations (min)"), tr("A list such as 5,15,60. Left empty: all that the data allow.")
)

STAMP = Choice(
    "STAMP",
    tr("Time stamps mark"),
    tr("A date without a time always names its own day."),
    advanced=True,
    options={Stamp.END: tr("the end of the step"), Stamp.START: tr("the start of the step")},
)
STEP = Whole(
    "STEP", tr("Step (min)"), tr("0 finds it from the time stamps."), advanced=True, limit=limits.SERIES_STEP_MIN
)
DATE_ORDER = Choice(
    "DATE_ORDER",
    tr("Order of day and month"),
    tr("For dates such as 01/02/2024."),
    advanced=True,
    options={
        DateOrder.AUTOMATIC: tr("as the file shows"),
        DateOrder.DAY_FIRST: tr("day first"),
        DateOrder.MONTH_FIRST: tr("month first"),
        DateOrder.YEAR_FIRST: tr("year first"),
    },
)
DEPTH_COLUMN = Text(
    "DEPTH_COLUMN", tr("Depth column"), tr("Its header, where a file has several columns of numbers."), advanced=True
)
SERIES_KIND = Choice(
    "SERIES_KIND",
    tr("Rows are"),
    tr("Tips, counters and traces are summed to steps of one minute, or of 'Step'."),
    advanced=True,
    options={
        Kind.AUTOMATIC: tr("as the file shows"),
        Kind.STEPS: tr("depths of steps"),
        Kind.TIPS: tr("tips of a bucket"),
        Kind.COUNTER: tr("readings of a counter"),
        Kind.PLUVIOGRAPH: tr("break points of a pluviograph"),
    },
)
SERIES_UNIT = Choice(
    "SERIES_UNIT",
    tr("Unit"),
    tr("For files that state none. A file that states another is refused."),
    advanced=True,
    options={unit: unit.value or tr("as the file states, else mm") for unit in Unit},
)
TIP_DEPTH = Number(
    "TIP_DEPTH",
    tr("Depth of a tip (mm)"),
    tr("For files that count tips. 0 takes it from the file."),
    advanced=True,
    default=0,
    limit=limits.TIP_DEPTH_MM,
)
TIME_ZONE = Text(
    "TIME_ZONE",
    tr("Time zone"),
    tr("Of stamps that state none, such as UTC+1 or Europe/Warsaw; they become UTC. Left empty: they stay as written."),
    advanced=True,
)
REJECTED = TableSource(
    "REJECTED",
    tr("Rejected periods"),
    tr("A review sheet, or any table with station, start and end. The periods become gaps; no file is changed."),
    advanced=True,
    optional=True,
)
LAYOUT = _LayoutFile(
    "LAYOUT",
    tr("Layout"),
    tr("For files that are refused or misread without it. Make it in Plugins > Rain Atlas > Preview a series file."),
    optional=True,
)
READING = (STAMP, STEP, DATE_ORDER, DEPTH_COLUMN, SERIES_KIND, SERIES_UNIT, TIP_DEPTH, TIME_ZONE, REJECTED, LAYOUT)

SAMPLING = Choice(
    "SAMPLING",
    tr("Kind of maxima"),
    tr("Peaks are the largest rains of the whole record; annual maxima are one a year."),
    options={Sampling.PEAKS: tr("peaks over threshold"), Sampling.ANNUAL: tr("annual maxima")},
)
COUNT = Whole(
    "COUNT",
    tr("Number of peaks"),
    tr("0 takes as many as the station has years."),
    optional=True,
    limit=limits.PEAK_COUNT,
)
DRY_GAP = Whole(
    "DRY_GAP",
    tr("Dry time between peaks (min)"),
    tr("0 lets peaks touch, as the published method does."),
    advanced=True,
    limit=limits.DRY_GAP_MIN,
)
MIN_YEAR_SHARE = Number(
    "MIN_YEAR_SHARE",
    tr("Least observed share of a year"),
    tr("Years with less of the station's season give no annual maximum."),
    advanced=True,
    default=SearchSettings.least_year_share,
    limit=limits.YEAR_SHARE,
)


def read_settings(run: Run) -> ReadSettings:
    from ...algorithms.series.reading.rejected import HEADER_NAMES, read_periods
    from .layers import table_of

    rejected = (
        read_periods(table_of(run, REJECTED, HEADER_NAMES), run[DATE_ORDER], run.feedback)
        if run.given(REJECTED)
        else ()
    )
    return ReadSettings(
        stamp=run[STAMP],
        step_min=run[STEP],
        date_order=run[DATE_ORDER],
        depth_column=run[DEPTH_COLUMN],
        kind=run[SERIES_KIND],
        unit=run[SERIES_UNIT],
        tip_mm=run[TIP_DEPTH],
        time_zone=run[TIME_ZONE],
        rejected=rejected,
        layout=run[LAYOUT],
    )


def search_settings(run: Run) -> SearchSettings:
    return SearchSettings(DURATIONS.whole(run), run[SAMPLING], run[COUNT], run[DRY_GAP], run[MIN_YEAR_SHARE])


def folder_of(run: Run) -> list[Path]:
    """The folder's files, but for the run's other tables, which may lie there too."""
    tables = [each for each in run.algorithm.PARAMETERS if isinstance(each, Source)]
    others = {path.resolve() for each in tables for path in each.files(run)}
    return [path for path in run[FOLDER] if path.resolve() not in others]


def series_of(run: Run) -> list[Path | Document]:
    """All that FOLDER, FILES and LAYERS give."""
    from .layers import series_source

    return [*folder_of(run), *run[FILES], *(series_source(run, layer) for layer in run[LAYERS])]


def maxima_of(
    paths: Sequence[Path | Document], reading: ReadSettings, search: SearchSettings, feedback: Feedback
) -> Maxima:
    from ...algorithms.maxima.extract import extract_maxima
    from ...algorithms.series.reading.read import read_series

    return extract_maxima(read_series(paths, reading, feedback), search, feedback)
