#!/usr/bin/env python3
"""Checks that the public services still answer as Rain Atlas expects. It needs a network, so CI never runs it.

Install the package first (pip install .). Each atlas is asked for one place, and each archive for one year around one
town. Nothing is taken from the cache. All sources together download about 500 MB, nearly all of it for imgw-10min.
"""

from __future__ import annotations

import argparse
import json
import logging
import os
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from shapely.geometry import Point, mapping

from rainatlas import api
from rainatlas.algorithms.services.sources import AtlasSource, GaugeSource, about

# Longitude, latitude, duration in minutes, frequency in years, and the depth in mm of a recorded reply.
KNOWN_DEPTHS = {
    AtlasSource.PMAXTP: (16.9299, 52.4069, 15, 5, 15.87),  # Poznań
    AtlasSource.KOSTRA: (13.40, 52.52, 60, 100, 48.9),  # Berlin
    AtlasSource.NOAA: (-83.7218, 42.2919, 15, 5, 0.844 * 25.4),  # Ann Arbor
}
# Longitude, latitude, and the duration in minutes that the archive's step must serve.
TOWNS = {
    GaugeSource.IMGW_DAILY: (18.71, 49.99, 1440),  # Warszowice
    GaugeSource.IMGW_10_MIN: (18.71, 49.99, 10),
    GaugeSource.DWD_10_MIN: (7.88, 51.11, 10),  # Attendorn
    GaugeSource.DWD_HOURLY: (7.88, 51.11, 60),
}
YEAR = 2020
# Wide bounds for the median of the gauges' largest depths in one year. They catch a wrong unit or column.
PLAUSIBLE_MM = {10: (2, 40), 60: (5, 70), 1440: (15, 150)}


def check_atlas(source: AtlasSource, folder: Path, server: str) -> tuple[bool, str]:
    lon, lat, duration, frequency, expected_mm = KNOWN_DEPTHS[source]
    path, places = folder / f"{source.value}.tif", [Point(lon, lat)]
    api.fetch_atlas(source.value, places, path, accept_terms=True, server=server)
    depth_mm = api.design_rain(path, places, durations_min=[duration], frequencies_years=[frequency])["depth_mm"].item()
    report = f"{duration} min, C = {frequency}: {depth_mm:.2f} mm, recorded as {expected_mm:.2f}"
    return abs(depth_mm - expected_mm) < 0.01, report


def check_gauges(source: GaugeSource, folder: Path, server: str) -> tuple[bool, str]:
    lon, lat, duration = TOWNS[source]
    area, series = folder / "area.geojson", folder / source.value
    area.write_text(json.dumps(mapping(Point(lon, lat).buffer(0.05))), encoding="utf-8")
    stations = api.fetch_gauges(
        source.value, area, series, accept_terms=True, first_year=YEAR, last_year=YEAR, margin_km=20, server=server
    )
    depths_mm = api.extract_maxima(series, durations_min=[duration], count=1)["depth_mm"]
    least, most = PLAUSIBLE_MM[duration]
    report = (
        f"{len(stations)} gauges; the median of their largest {duration} min in {YEAR} is {depths_mm.median():.1f} mm"
    )
    return bool(least <= depths_mm.median() <= most), report


def main(arguments: Sequence[str] | None = None) -> int:
    sources: dict[str, AtlasSource | GaugeSource] = {each.value: each for each in AtlasSource}
    sources.update({each.value: each for each in GaugeSource})
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--only", nargs="+", choices=sources, default=list(sources), help="default: all")
    parser.add_argument(
        "--accept-terms", action="store_true", help="without it, the terms are printed and nothing is sent"
    )
    parser.add_argument("--server", default="", help="check a mirror instead")
    options = parser.parse_args(arguments)
    if not options.accept_terms:
        for name in options.only:
            print(about(sources[name]).title, *about(sources[name]).notice, sep="\n  ")
        print("Nothing was sent. Run again with --accept-terms.")
        return 2
    logging.basicConfig(format="     %(message).300s")
    failures = 0
    with tempfile.TemporaryDirectory() as folder:
        os.environ["XDG_CACHE_HOME"] = folder
        for name in options.only:
            source = sources[name]
            try:
                if isinstance(source, AtlasSource):
                    passed, report = check_atlas(source, Path(folder), options.server)
                else:
                    passed, report = check_gauges(source, Path(folder), options.server)
            except api.RainAtlasError as error:
                passed, report = False, str(error)
            print(f"{'ok  ' if passed else 'FAIL'} {name}: {report}", flush=True)
            failures += not passed
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
