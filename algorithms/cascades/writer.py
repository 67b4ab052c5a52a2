"""Generated series in one file, as CSV or as a SWMM rain file: a station for each realisation.

Only wet steps are written, and the first and last step of every observed span. A row without a depth opens a gap,
which lasts until the next row; in a SWMM file, which cannot hold gaps, that row is a comment.
"""

from __future__ import annotations

import functools
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ..base.feedback import SILENT, Feedback
from ..base.origin import SYNTHETIC_NOTE, Origin
from ..base.staging import writing
from ..base.units import MINUTES_PER_DAY
from ..series.reading.formats.generated import CREDIT, CSV_HEADER, SIGNATURE, STEP_MIN, SWMM_GAP
from ..series.record import Series
from .model import Cascade
from .settings import UNITS_PER_MM

_ROWS_AT_ONCE = 200_000
_NO_DEPTH = -1
_THOUSANDTHS = np.array([b"%03d" % number for number in range(1000)])
_TRIMMED = np.array([digits.rstrip(b"0") for digits in _THOUSANDTHS.tolist()], dtype="S3")


def is_swmm(path: Path) -> bool:
    return path.suffix.lower() == ".dat"


def write_generated(
    path: Path, realisations: Iterable[Series], cascade: Cascade, seed: int, origin: Origin, feedback: Feedback = SILENT
) -> None:
    """Write realisations as CSV, or for SWMM if the path ends in .dat. Station names must be plain ASCII words."""
    swmm = is_swmm(path)
    mark, stamped = (";", "start") if swmm else ("#", "end")
    # SWMM gives up on a file that has no depth in its first five lines.
    remark = f"mm in {STEP_MIN} min stamped at the {stamped} ({cascade.generator.value} with seed {seed})"
    credit = origin.join(cascade.origin).credit
    comments = [SYNTHETIC_NOTE, f"{SIGNATURE}: {remark}", *([CREDIT + " ".join(credit.split())] if credit else [])]
    head = [f"{mark} {comment}" for comment in comments] + ([] if swmm else [CSV_HEADER])
    with writing(path), path.open("wb") as file:
        file.write("".join(line + "\n" for line in head).encode())
        for series in realisations:
            start_min, units = _rows(series)
            stamp_min = start_min if swmm else start_min + STEP_MIN
            for first in range(0, len(units), _ROWS_AT_ONCE):
                feedback.check()
                part = slice(first, first + _ROWS_AT_ONCE)
                file.write(_lines(series.station, stamp_min[part], units[part], swmm))


def _rows(series: Series) -> tuple[np.ndarray, np.ndarray]:
    """Return each row's start, and its depth in millionths of a millimetre or `_NO_DEPTH`."""
    begin, end = series.observed[STEP_MIN].T
    dry = np.setdiff1d(np.r_[begin, end - STEP_MIN], series.start_min)
    start_min = np.r_[series.start_min, dry, end[:-1]]
    units = np.r_[np.rint(series.depth_mm * UNITS_PER_MM), np.zeros(len(dry)), np.full(len(end) - 1, _NO_DEPTH)]
    order = np.argsort(start_min, kind="stable")
    return start_min[order], units[order].astype(np.int64)


@functools.cache
def _clocks(swmm: bool) -> np.ndarray:
    pattern = b" %02d %02d " if swmm else b" %02d:%02d,"
    return np.array([pattern % divmod(minute, 60) for minute in range(MINUTES_PER_DAY)])


def _lines(station: str, stamp_min: np.ndarray, units: np.ndarray, swmm: bool) -> bytes:
    """Format rows as text, by looking up their dates, times and digits in tables.

    Formatting each of tens of millions of rows in Python would take far longer than generating them. The pieces are
    laid side by side as fixed-width byte strings, and the padding is then removed.
    """
    day, minute = np.divmod(stamp_min, MINUTES_PER_DAY)
    days, day = np.unique(day, return_inverse=True)
    dates = np.datetime_as_string(days.astype("datetime64[D]")).astype("S10")
    gap = units == _NO_DEPTH
    whole, fraction = np.divmod(np.maximum(units, 0), UNITS_PER_MM)
    wholes, whole = np.unique(whole, return_inverse=True)
    high, low = np.divmod(fraction, 1000)
    parts = [
        np.where(gap & swmm, b";", b""),
        np.array(station.encode("ascii") + (b" " if swmm else b",")),
        (np.char.replace(dates, b"-", b" ") if swmm else dates)[day],
        _clocks(swmm)[minute],
        np.where(gap, SWMM_GAP.encode() if swmm else b"", np.array([b"%d" % each for each in wholes])[whole]),
        np.where(fraction > 0, b".", b""),
        np.where(low > 0, _THOUSANDTHS[high], _TRIMMED[high]),
        _TRIMMED[low],
        np.array(b"\n"),
    ]
    table = np.zeros(len(units), dtype=[("", part.dtype) for part in parts])
    for name, part in zip(table.dtype.names or (), parts):
        table[name] = part
    return table.tobytes().translate(None, b"\0")  # short parts were padded with NULs
