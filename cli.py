"""Design rainfall from rain-gauge records. Exit status: 0 done, 1 refused, 2 wrong usage, 130 interrupted."""

from __future__ import annotations

import argparse
import contextlib
import io
import logging
import math
import os
import sys
import traceback
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from .algorithms.atlas.settings import BuildSettings, Method
from .algorithms.base import limits
from .algorithms.base.errors import RainAtlasError
from .algorithms.base.feedback import Feedback
from .algorithms.base.requirements import missing_explained
from .algorithms.base.staging import Staging, system_failure
from .algorithms.base.units import parse_numbers, parse_whole_numbers
from .algorithms.series.settings import DateOrder, Kind, Stamp, Unit
from .algorithms.services.sources import USUAL_MARGIN_KM, AtlasSource, GaugeSource

_USUAL = BuildSettings()
_LOG = Feedback(logging.getLogger("rainatlas").info, logging.getLogger("rainatlas").warning)


def main(arguments: Sequence[str] | None = None) -> int:
    options = _parser().parse_args(arguments)
    logging.basicConfig(format="%(message)s")
    logging.getLogger("rainatlas").setLevel(logging.INFO if options.verbose else logging.WARNING)
    logging.getLogger("rainatlas.fetch").setLevel(logging.INFO)  # how much will be downloaded
    if isinstance(sys.stdout, io.TextIOWrapper):  # a redirected stream on Windows would lack most Polish letters
        sys.stdout.reconfigure(encoding="utf-8", errors="replace")
    try:
        with missing_explained():
            options.run(options)
        with _printing():
            sys.stdout.flush()
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # a reader such as `head` has had enough
        return 0
    except Exception as error:
        if options.verbose and not isinstance(error, (RainAtlasError, MemoryError, OSError)):
            traceback.print_exc()
        print(f"rainatlas: {_in_one_line(error)}", file=sys.stderr)
        return 1
    return 0


def _in_one_line(error: Exception) -> str:
    if isinstance(error, MemoryError):
        return "The computer ran out of memory. Use larger cells, fewer realisations or fewer threads."
    if isinstance(error, OSError):
        return str(system_failure(error))
    text = " ".join(str(error).split())
    if isinstance(error, RainAtlasError):
        return text
    return f"An unexpected error stopped the run ({type(error).__name__}: {text}). --verbose shows where."


@contextlib.contextmanager
def _printing() -> Iterator[None]:
    """After a failure, what is left in the buffer of standard output is dropped, or Python would report it on exit."""
    try:
        yield
    except OSError as error:
        with contextlib.suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            raise
        raise RainAtlasError(f"Could not write to standard output: {error.strerror or error}.") from error


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="rainatlas", description=__doc__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    def command(name: str, run: Callable[[argparse.Namespace], None], summary: str) -> Callable[..., Any]:
        added = commands.add_parser(name, help=summary, description=summary)
        added.set_defaults(run=run)
        added.add_argument("-v", "--verbose", action="store_true", help="say how each file was read and each step went")
        return added.add_argument

    cell_size: dict[str, Any] = {
        "type": _number(limits.CELL_SIZE_M),
        "default": _USUAL.cell_size_m,
        "metavar": "M",
        "help": "in metres (default: %(default)g)",
    }
    durations: dict[str, Any] = {
        "default": "",
        "metavar": "LIST",
        "help": "in minutes, such as 5,15,60 (default: all that the data allow)",
    }
    table: dict[str, Any] = {"type": Path, "metavar": "CSV", "help": "the file to write (default: standard output)"}

    add = command("demo", _demo, "build an atlas from synthetic series, to try the other commands on")
    add("folder", type=Path, metavar="OUT_DIR", help="where atlas.tif goes")
    add("--years", type=_number(limits.DEMO_YEARS), default=30, help="of series (default: %(default)s)")
    add("--cell-size", **cell_size)

    add = command("maxima", _maxima, "find the largest rains of each duration in series")
    add("series", type=Path, nargs="+", help="files, or folders of them")
    add("-o", "--output", **table)
    add("--durations", **durations)
    add("--annual", action="store_true", help="annual maxima instead of peaks over threshold")
    add(
        "--count",
        type=_number(limits.PEAK_COUNT),
        default=0,
        help="of peaks (default: as many as the station has years)",
    )
    _add_record_options(add)

    add = command("build", _build, "build an atlas from stations and their maxima or series")
    add("stations", type=Path, help="a table with the columns station, and lon and lat or x and y")
    add("maxima", type=Path, help="a maxima table, or a folder of series")
    add("-o", "--output", type=Path, required=True, metavar="TIF", help="the atlas to write")
    add("--station-field", default="", metavar="NAME", help="the stations' id column (default: station)")
    add("--boundary", type=Path, metavar="GEOJSON", help="default: an outline around the stations")
    add("--crs", default="", help="of the atlas, and of x and y, such as EPSG:2180 (default: chosen)")
    add("--cell-size", **cell_size)
    add("--durations", **durations)
    add(
        "--min-years",
        type=_number(limits.MIN_YEARS),
        default=_USUAL.ranks.least_years,
        metavar="N",
        help="the shortest record (default: 3, beside some of 10; 10 with the published method)",
    )
    add(
        "--envelope",
        type=_number(limits.ENVELOPE_MM),
        metavar="MM",
        help="the most rain possible in an hour (default: 422, the world record; 120 with the published method)",
    )
    add("--covariate", type=Path, action="append", metavar="RASTER", help="such as a DEM; may be repeated")
    add("--daily-gauges", action="store_true", help="scale daily gauges down to short durations")
    add("--credit", default="", metavar="TEXT", help="whose data these are")
    add(
        "--realisations",
        type=_number(limits.REALISATIONS),
        default=_USUAL.simulation.realisations,
        metavar="N",
        help="default: %(default)s",
    )
    add("--seed", type=_number(limits.SEED), default=_USUAL.simulation.seed, metavar="N", help="default: %(default)s")
    add("--threads", type=_number(limits.THREADS), default=0, metavar="N", help="default: one a core")
    add("--scheduler", default="", metavar="ADDRESS", help="of a Dask cluster to work on")
    add("--method", choices=[each.value for each in Method], default=Method.OURS.value, help="default: %(default)s")
    add("--variograms", type=Path, metavar="TABLE", help="from rainatlas:fitvariograms (default: they are fitted)")
    add("--left-out", type=Path, metavar="CSV", help="where to list all that was left out, and why")
    _add_record_options(add)
    add("--mean-rainfall", action="store_true", help="try the gauges' mean yearly totals as a covariate")

    add = command("rain", _rain, "give the design rain of a point, or of the features of a GeoJSON file")
    add("atlas", type=Path, help="an atlas GeoTIFF")
    add("place", help="latitude and longitude, such as 52.23,21.01 or 33.9S,18.4E, or a GeoJSON file")
    add("-o", "--output", **table)
    add("--durations", **durations)
    add("--frequencies", default="", metavar="LIST", help="C in years, from 1 to 100 (default: the usual ones)")
    add("--areal-reduction", action="store_true", help="reduce polygons' rain for their area")
    add(
        "--climate-factor",
        type=_number(limits.CLIMATE_FACTOR),
        default=1.0,
        metavar="X",
        help="a multiple of every depth",
    )

    terms: dict[str, Any] = {"action": "store_true", "help": "without it, the terms are printed and nothing is sent"}
    server: dict[str, Any] = {"default": "", "metavar": "URL", "help": "a mirror to ask instead of the source"}

    add = command("fetchatlas", _fetch_atlas, "download the official design rain of a point or of a GeoJSON file")
    add("source", choices=[each.value for each in AtlasSource], help="for Poland, Germany or the United States")
    add("place", help="latitude and longitude, such as 52.23,21.01 or 42.29N,83.72W, or a GeoJSON file")
    add("-o", "--output", type=Path, required=True, metavar="TIF", help="the atlas to write")
    add("--accept-terms", **terms)
    add("--server", **server)

    add = command("fetchgauges", _fetch_gauges, "download the series and stations of the gauges in and around an area")
    add("source", choices=[each.value for each in GaugeSource], help="IMGW's are in Poland, and DWD's in Germany")
    add("boundary", type=Path, help="a GeoJSON file of polygons")
    add("folder", type=Path, help="where the series go")
    add("-o", "--output", **{**table, "help": "the table of stations to write (default: standard output)"})
    add("--first-year", metavar="YEAR", help="default: so that the record has 30 years")
    add("--last-year", metavar="YEAR", help="default: the year before this one")
    add("--margin", default=USUAL_MARGIN_KM, metavar="KM", help="around the area (default: %(default)g)")
    add("--positions", type=Path, metavar="CSV", help="station, lon and lat of gauges that the source does not place")
    add("--skip-unreadable", action="store_true", help="leave a gap for a missing or damaged file, and go on")
    add("--accept-terms", **terms)
    add("--server", **server)
    return parser


def _add_record_options(add: Callable[..., Any]) -> None:
    add("--rejected", type=Path, metavar="TABLE", help="periods to cut out or accept, with station, start and end")
    add("--keep-all", action="store_true", help="name, but keep, what the screening finds grossly wrong")
    for flag, name, kind, summary in (
        ("--stamp", "stamp", Stamp, "which end of its step a time stamp marks"),
        ("--date-order", "date_order", DateOrder, "of dates such as 01/02/2024"),
        ("--series-kind", "kind", Kind, "what a row of a series stands for"),
        ("--series-unit", "unit", Unit, "of series that state none"),
    ):
        allowed = ", ".join(repr(each.value) for each in kind if each.value)
        add(flag, dest=f"reading_{name}", metavar="WORD", help=f"{summary}: {allowed}")
    for flag, name, metavar, summary in (
        ("--step", "step_min", "MIN", "of the series (default: as the stamps show)"),
        ("--depth-column", "depth_column", "NAME", "where a series has several columns of numbers"),
        ("--tip-depth", "tip_mm", "MM", "for series that count tips"),
        ("--time-zone", "time_zone", "ZONE", "of stamps that state none, such as UTC+1 or Europe/Warsaw"),
        ("--layout", "layout", "JSON", "a saved description of the series files' layout"),
    ):
        add(flag, dest=f"reading_{name}", metavar=metavar, help=summary)


def _record_choices(options: argparse.Namespace) -> dict[str, Any]:
    """The arguments of the Python interface that `_add_record_options` gives."""
    reading = {
        name.removeprefix("reading_"): value
        for name, value in vars(options).items()
        if name.startswith("reading_") and value is not None
    }
    return {"rejected": options.rejected, "reading": reading, "keep_all": options.keep_all}


def _number(limit: Any) -> Callable[[str], Any]:
    """A reader of an option's number. Text that is no number is wrong usage; a number out of range is refused."""

    def read(text: str) -> Any:
        if math.isnan(limits.typed_number(text)):
            raise argparse.ArgumentTypeError(f"must be {limit.words}, not '{text}'")
        return text

    return read


@contextlib.contextmanager
def _bar(title: str) -> Iterator[Callable[[float], object]]:
    """A progress bar, shown only on a terminal."""
    from tqdm import tqdm
    from tqdm.contrib.logging import logging_redirect_tqdm

    with (
        tqdm(total=100, desc=title, disable=None, bar_format="{l_bar}{bar}| {elapsed}") as bar,
        logging_redirect_tqdm(),
    ):
        yield lambda share: bar.update(round(100 * share) - bar.n)
        bar.update(100 - bar.n)


@contextlib.contextmanager
def _table_output(path: Path | None, sources: Sequence[Path]) -> Iterator[Callable[[Any], None]]:
    from .algorithms.tables.writing import write_csv, write_csv_file

    with Staging(sources) as staging:
        draft = None if path is None else staging.draft(path)

        def write(frame: Any) -> None:
            rows = frame.astype(object).where(frame.notna(), None).to_numpy().tolist()
            if draft is None:
                with _printing():
                    write_csv(sys.stdout, frame.columns, rows)
            else:
                write_csv_file(draft, frame.columns, rows)

        yield write


def _whole(text: str) -> tuple[int, ...]:
    return parse_whole_numbers(text, "--durations", feedback=_LOG)


def _demo(options: argparse.Namespace) -> None:
    from . import api

    with _bar("demo") as progress:
        api.build_demo(
            options.folder / "atlas.tif", years=options.years, cell_size_m=options.cell_size, progress=progress
        )
    print(f"{options.folder / 'atlas.tif'} (synthetic, not for design)")


def _maxima(options: argparse.Namespace) -> None:
    from . import api

    sources = [path for each in options.series for path in (each.glob("*") if each.is_dir() else [each])]
    with _table_output(options.output, [*sources, *filter(None, [options.rejected])]) as write:
        with _bar("maxima") as progress:
            frame = api.extract_maxima(
                options.series,
                durations_min=_whole(options.durations),
                annual=options.annual,
                count=options.count,
                progress=progress,
                **_record_choices(options),
            )
        write(frame)


def _build(options: argparse.Namespace) -> None:
    from . import api

    same = (
        "station_field",
        "boundary",
        "crs",
        "min_years",
        "covariate",
        "mean_rainfall",
        "daily_gauges",
        "credit",
        "realisations",
        "seed",
        "threads",
        "method",
        "variograms",
    )
    files = [each for name, each in vars(options).items() if isinstance(each, Path) and name != "left_out"]
    with _table_output(options.left_out, files) as write:
        with _bar("build") as progress:
            left_out = api.build_atlas(
                options.stations,
                options.maxima,
                options.output,
                cell_size_m=options.cell_size,
                durations_min=_whole(options.durations),
                envelope_mm=options.envelope,
                executor=options.scheduler,
                progress=progress,
                **{name: getattr(options, name) for name in same},
                **_record_choices(options),
            )
        if options.left_out:
            write(left_out)
    print(f"{options.output}: {_whereabouts(options.output)}", file=sys.stderr)


def _whereabouts(path: Path) -> str:
    """Where an atlas's stations lie. Swapped coordinates show in nothing else, so this is said without --verbose."""
    import numpy as np

    from .algorithms.atlas.header import ATLAS, open_kind
    from .algorithms.spatial.projection import WGS84, project_points
    from .algorithms.spatial.whereabouts import network_in_words

    with open_kind(path, ATLAS) as (raster, header):
        xy = np.array([(each["x"], each["y"]) for each in header["stations"]])
        return network_in_words(project_points(xy, raster.crs, WGS84))


def _rain(options: argparse.Namespace) -> None:
    from . import api
    from .algorithms.design.rain import after_attributes
    from .algorithms.spatial.coordinates import read_places

    geometries, attributes, crs = read_places(options.place, _LOG)
    with _table_output(options.output, [options.atlas, Path(options.place)]) as write:
        frame = api.design_rain(
            options.atlas,
            geometries,
            crs=crs,
            durations_min=parse_numbers(options.durations, "--durations", _LOG),
            frequencies_years=parse_numbers(options.frequencies, "--frequencies", _LOG),
            areal_reduction=options.areal_reduction,
            climate_factor=options.climate_factor,
        )
        if not frame["covered_share"].any():
            raise RainAtlasError(f"{options.place} is outside the atlas.")
        write(after_attributes(attributes, frame))


def _fetch_atlas(options: argparse.Namespace) -> None:
    from . import api
    from .algorithms.spatial.coordinates import read_places

    geometries, _, crs = read_places(options.place, Feedback(warn=logging.getLogger("rainatlas").warning))
    if options.output.resolve() == Path(options.place).resolve():
        raise RainAtlasError(f"{options.output} is an input of this run. Choose another name for the output.")
    with _bar("fetch") as progress:
        api.fetch_atlas(
            options.source,
            geometries,
            options.output,
            accept_terms=options.accept_terms,
            crs=crs,
            server=options.server,
            progress=progress,
        )


def _fetch_gauges(options: argparse.Namespace) -> None:
    from . import api

    with _table_output(options.output, [each for each in (options.boundary, options.positions) if each]) as write:
        with _bar("fetch") as progress:
            stations = api.fetch_gauges(
                options.source,
                options.boundary,
                options.folder,
                accept_terms=options.accept_terms,
                first_year=options.first_year,
                last_year=options.last_year,
                margin_km=options.margin,
                positions=options.positions,
                skip_unreadable=options.skip_unreadable,
                server=options.server,
                progress=progress,
            )
        write(stations)
