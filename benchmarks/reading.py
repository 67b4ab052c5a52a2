"""How fast series are read, in CPU seconds.

Always: a dense synthetic one-minute file, against pandas.read_csv with parsed dates. Given a folder of IMGW's daily
files: that folder. Given also the same days as one wide table: whether the two give the same maxima.
"""

from __future__ import annotations

import argparse
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import numpy as np
import pandas as pd

from rainatlas.algorithms.maxima.extract import extract_maxima
from rainatlas.algorithms.maxima.table import maxima_frame
from rainatlas.algorithms.series import intervals
from rainatlas.algorithms.series.combine import cut
from rainatlas.algorithms.series.reading.read import read_series, series_files

Result = TypeVar("Result")
_DAY_START_MIN = 360  # of IMGW's days, which a table of bare dates begins at midnight


def timed(work: Callable[[], Result]) -> tuple[Result, float]:
    start = time.process_time()
    return work(), time.process_time() - start


def dense_file() -> None:
    times, random = pd.date_range("2001-01-01", "2005-01-01", freq="min"), np.random.default_rng(0)
    depth_mm = ((random.random(len(times)) < 0.01) * random.exponential(0.15, len(times))).round(1)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "gauge.csv"
        pd.DataFrame({"time": times, "depth_mm": depth_mm}).to_csv(path, index=False)
        theirs = min(timed(lambda: pd.read_csv(path, parse_dates=["time"]))[1] for _ in range(3))
        ours = min(timed(lambda: list(read_series([path])))[1] for _ in range(3))
    print(f"{len(times)} minutes: {ours:.2f} s, {ours / theirs:.2f} times pandas")


def imgw_folder(folder: Path, wide_table: Path | None) -> None:
    stations, seconds = timed(lambda: list(read_series(series_files(folder))))
    print(f"{len(stations)} stations: {seconds:.1f} s")
    if wide_table is None:
        return
    wide = list(read_series([wide_table]))
    end_min = max(each.observed_intervals[-1, 1] for each in wide) + _DAY_START_MIN
    later = intervals.union(np.array([end_min]), np.array([2 * end_min]))
    same_days = [each for each in (cut(station, later) for station in stations) if each.observed]
    ours, theirs = (maxima_frame(extract_maxima(each)) for each in (same_days, wide))
    both = ours.merge(theirs, "outer", ["station", "duration_min", "rank"])
    differ = (both["depth_mm_x"] != both["depth_mm_y"]) | (both["years_x"] != both["years_y"])
    print(f"{differ.sum()} of {len(both)} maxima differ")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, nargs="?")
    parser.add_argument("wide_table", type=Path, nargs="?")
    arguments = parser.parse_args()
    dense_file()
    if arguments.folder:
        imgw_folder(arguments.folder, arguments.wide_table)
