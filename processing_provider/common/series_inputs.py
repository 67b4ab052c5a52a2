"""The parameters for reading series and searching them."""

from __future__ import annotations

from typing import TYPE_CHECKING

from ...algorithms.base.feedback import Feedback
from ...algorithms.base.text import tr
from ...algorithms.maxima.settings import Sampling, SearchSettings
from ...algorithms.series.settings import DateOrder, ReadSettings, Stamp
from .parameters import Choice, Files, Folder, Number, Numbers, Run, Text, Whole

if TYPE_CHECKING:
    from pathlib import Path

    from ...algorithms.maxima.table import Maxima

FOLDER = Folder(
    "FOLDER", tr("Folder of series"), tr("Every series file in the folder is read; its subfolders are not.")
)
FILES = Files("FILES", tr("Series files"), tr("Instead of a folder, or as well."))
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
STEP = Whole("STEP", tr("Step (min)"), tr("0 finds it from the time stamps."), advanced=True, most=1440)
DATE_ORDER = Choice(
    "DATE_ORDER",
    tr("Order of day and month"),
    tr("For dates such as 01/02/2024."),
    advanced=True,
    options={
        DateOrder.AUTOMATIC: tr("as the file shows"),
        DateOrder.DAY_FIRST: tr("day first"),
        DateOrder.MONTH_FIRST: tr("month first"),
    },
)
DEPTH_COLUMN = Text(
    "DEPTH_COLUMN", tr("Depth column"), tr("Its header, where a file has several columns of numbers."), advanced=True
)
READING = (STAMP, STEP, DATE_ORDER, DEPTH_COLUMN)

SAMPLING = Choice(
    "SAMPLING",
    tr("Kind of maxima"),
    tr("Peaks are the largest rains of the whole record; annual maxima are one a year."),
    options={Sampling.PEAKS: tr("peaks over threshold"), Sampling.ANNUAL: tr("annual maxima")},
)
COUNT = Whole(
    "COUNT", tr("Number of peaks"), tr("0 takes as many as the station has years."), optional=True, most=10_000
)
DRY_GAP = Whole(
    "DRY_GAP",
    tr("Dry time between peaks (min)"),
    tr("0 lets peaks touch, as the published method does."),
    advanced=True,
    most=43_200,
)
MIN_YEAR_SHARE = Number(
    "MIN_YEAR_SHARE",
    tr("Least observed share of a year"),
    tr("Years with less of the station's season give no annual maximum."),
    advanced=True,
    default=SearchSettings.least_year_share,
    most=1,
)


def read_settings(run: Run) -> ReadSettings:
    return ReadSettings(run[STAMP], run[STEP], run[DATE_ORDER], run[DEPTH_COLUMN])


def maxima_of(paths: list[Path], reading: ReadSettings, search: SearchSettings, feedback: Feedback) -> Maxima:
    from ...algorithms.maxima.extract import extract_maxima
    from ...algorithms.series.read import read_series

    return extract_maxima(read_series(paths, reading, feedback), search, feedback)
