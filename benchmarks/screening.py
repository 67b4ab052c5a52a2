"""What the screening catches, what it takes from real networks, and its share of a build's time.

scripts/benchmark screening [slips [NETWORKS] | factors | real | time]
"""

from __future__ import annotations

import sys
import time
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..algorithms.atlas.recipe import Inputs, SeriesFiles, build, prepare
from ..algorithms.checks.findings import Check
from ..algorithms.checks.screening import screen_maxima
from ..algorithms.checks.series_screening import screen_series
from ..algorithms.maxima.table import HEADER_NAMES, Maxima, read_maxima
from ..algorithms.series.reading.read import read_series
from ..algorithms.spatial.stations import read_stations
from ..algorithms.tables.table import read_table
from .planted import panda_stations, planted_maxima
from .spoiled import CleanNetwork, Trials, every_slip, maxima_of_storms
from .timing import real_data

_FIRST_SEED = 100  # the thresholds were tried on lower ones


def real_network(name: str) -> Inputs:
    """Norway's or Canada's annual maxima, or Poland's daily series."""
    folder = real_data() / name
    stations = read_stations(read_table(folder / "stations.csv", ["station"]), crs="EPSG:25833")
    if name == "poland":
        return Inputs(stations, SeriesFiles([folder / "daily-wide.csv.gz"]))
    return Inputs(stations, read_maxima(read_table(folder / "annual-maxima.csv", HEADER_NAMES)))


def _places(inputs: Inputs) -> tuple[Maxima, dict[str, np.ndarray]]:
    sources = prepare(inputs).sources
    return sources.maxima, dict(zip(sources.stations.ids, sources.stations.xy))


def slips(networks: str = "3") -> None:
    """Every slip in every form of record, once on each of so many synthetic networks."""
    rows = []
    for seed in range(_FIRST_SEED, _FIRST_SEED + int(networks)):
        trials, random = Trials(CleanNetwork(seed)), np.random.default_rng(seed)
        for slip, form in every_slip():
            outcome = trials.run(slip, form, random)
            rows.append((slip, bool(outcome.said), np.isnan(outcome.error), outcome.sound, outcome.error))
            if not outcome.sound:
                print(f"{seed}, {slip}, {form}, x{outcome.factor:.3g}: {outcome.error:.0%}. {outcome.said[:200]}")
    frame = pd.DataFrame(rows, columns=["slip", "named", "refused", "sound", "worst"])
    how = {"named": ["size", "sum"], "refused": "sum", "sound": "sum", "worst": "max"}
    print(frame.groupby("slip", sort=False).agg(how).round(2).to_string())


def factors() -> None:
    """The share of faults that are left out and named, by their factor and length, planted in Canada's records."""
    maxima, places = _places(real_network("canada"))
    years_of = pd.Series(maxima.year).groupby(maxima.station).unique()
    random = np.random.default_rng(_FIRST_SEED)
    for length in (1, 3, 1000):
        shares = []
        for factor in (2, 3, 5, 10, 0.1):
            outcomes = []
            for chosen in np.array_split(random.permutation(years_of.index), 40):
                spoiled = np.zeros(len(maxima), dtype=bool)
                for station in chosen:
                    years = np.sort(years_of[station])
                    first = random.integers(max(len(years) - length + 1, 1))
                    spoiled |= (maxima.station == station) & np.isin(maxima.year, years[first : first + length])
                # The start, which the table lacks, marks the spoiled maxima among those that are kept.
                marked = replace(maxima, start_min=np.where(spoiled, 0, np.nan))
                screened = screen_maxima(
                    replace(marked, depth_mm=maxima.depth_mm * np.where(spoiled, factor, 1)), places
                )
                kept = set(screened.maxima.station[screened.maxima.start_min == 0])
                named = {each.station for each in screened.findings}
                outcomes += [(station not in kept, station in named) for station in chosen]
            shares.append("x{:g}: {:.0%} left out, {:.0%} named".format(factor, *np.mean(outcomes, axis=0)))
        print(f"{length} years, {len(years_of)} trials:", "; ".join(shares))


def real() -> None:
    """All that the screening finds in the three real networks."""
    for name in ("norway", "canada", "poland"):
        findings = [each for each in prepare(real_network(name)).findings if isinstance(each.check, Check)]
        print(name, dict(Counter((each.check.value, "left out" if each.left_out else "kept") for each in findings)))
        for each in findings:
            print(f"  {'left out' if each.left_out else 'kept'}: {each.subject}: {each.detail}")


def _cpu_seconds(work: Callable[..., Any], *arguments: Any) -> float:
    started = time.process_time()
    work(*arguments)
    return time.process_time() - started


def _timed_cases() -> Iterator[tuple[str, Inputs]]:
    sites = panda_stations()
    yield "100 synthetic gauges, 16 durations", Inputs(sites, planted_maxima(sites))
    for name in ("norway", "canada", "poland"):
        yield name, real_network(name)


def share_of_time() -> None:
    """The screening's CPU time, and a whole build's with the default settings."""
    for name, inputs in _timed_cases():
        screening = _cpu_seconds(screen_maxima, *_places(inputs))
        if isinstance(inputs.records, SeriesFiles):
            screening += sum(_cpu_seconds(screen_series, each) for each in read_series(inputs.records.paths))
        whole = _cpu_seconds(build, inputs)
        print(f"{name}: {screening:.2f} s of {whole:.1f} s, {screening / whole:.1%}", flush=True)
    small = CleanNetwork(count=100)
    ids = np.array([f"G{number}" for number in range(4000)], dtype=object)
    places = dict(zip(ids, 1e6 * np.random.default_rng(0).random((len(ids), 2))))
    for form in ("annual", "dated peaks"):
        maxima = maxima_of_storms(ids, np.tile(small.storms_mm, (40, 1, 1)), form)
        print(f"4,000 stations, {len(maxima)} {form}: {_cpu_seconds(screen_maxima, maxima, places):.2f} s")


def main() -> None:
    parts: dict[str, Callable[..., None]] = {"slips": slips, "factors": factors, "real": real, "time": share_of_time}
    for name in sys.argv[1:2] or parts:
        parts[name](*sys.argv[2:])
