"""Single stages beside their peers: the window search, files to maxima, and the fits."""

from __future__ import annotations

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from scipy.stats import genpareto

from ..algorithms.atlas.demo import write_demo_series
from ..algorithms.base.units import STANDARD_DURATIONS_MIN
from ..algorithms.frequency.gpd import fit_l_moments, fit_likelihood
from ..algorithms.maxima.extract import extract_maxima
from ..algorithms.series.reading.read import read_series, series_files
from .timing import alone, real_data, seconds


def window_search() -> None:
    from idf_analysis import IntensityDurationFrequencyAnalyse

    path = real_data() / "denmark" / "gauge-5056.km2"
    if not path.exists():
        print("window search: skipped, without the Danish gauge")
        return
    (series,) = read_series([path])
    minutes = pd.Series(series.depth_mm, (series.start_min + 1).astype("datetime64[m]").astype("datetime64[ns]"))

    def peer() -> None:
        analysis = IntensityDurationFrequencyAnalyse()
        analysis.set_series(minutes)
        analysis.duration_steps = list(STANDARD_DURATIONS_MIN)
        analysis.depth_of_rainfall(15, 5)  # which extracts every duration's maxima; the fit after it is instant

    ours, theirs = seconds(lambda: extract_maxima([series]), 3), seconds(peer)
    print(f"window search: {ours:.2f} s, idf-analysis {theirs:.1f} s, {theirs / ours:.0f} times")


def to_maxima(paths: list[Path]) -> float:
    return seconds(lambda: extract_maxima(read_series(paths)))


def with_pandas(paths: list[Path]) -> float:
    return sum(seconds(lambda: pd.read_csv(path, comment="#", parse_dates=["time"])) for path in paths)  # noqa: B023


def files_to_maxima() -> None:
    with tempfile.TemporaryDirectory() as name:
        write_demo_series(Path(name), 30, 1)
        wet = series_files(Path(name))
        (series,) = read_series(wet[:1])
        depth_mm = np.bincount(series.start_min - series.start_min[0], series.depth_mm).round(1)
        times = (series.start_min[0] + 1 + np.arange(len(depth_mm))).astype("datetime64[m]")
        dense = Path(name) / "dense.csv"
        pd.DataFrame({"time": np.datetime_as_string(times), "depth_mm": depth_mm}).to_csv(dense, index=False)
        for label, paths in (
            ("100 gauges, wet minutes", wet),
            ("10 of them", wet[:10]),
            ("one gauge, every minute", [dense]),
        ):
            (ours, peak), theirs = alone(to_maxima, paths), alone(with_pandas, paths)[0]
            print(
                f"30 years, {label}: {ours:.1f} s and {peak:.0f} MB; pandas {theirs:.1f} s; {ours / theirs:.2f} times"
            )


def fits() -> None:
    samples = genpareto.rvs(0.1, 10, 4, size=(30, 12_900), random_state=1)
    peer = seconds(lambda: [genpareto.fit(sample) for sample in samples.T[:100]]) / 100 * samples.shape[1]
    for fit in (fit_l_moments, fit_likelihood):
        ours = seconds(lambda: fit(samples), 3)  # noqa: B023
        print(f"{fit.__name__}, 12,900 cells: {1000 * ours:.1f} ms; scipy {peer:.0f} s; {peer / ours:,.0f} times")


def main() -> None:
    window_search()
    files_to_maxima()
    fits()
