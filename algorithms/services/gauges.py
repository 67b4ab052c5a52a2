"""The gauges of an area from a public archive, as a folder of series and a table of placed stations."""

from __future__ import annotations

import contextlib
import datetime
import functools
import gzip
import itertools
import re
import shutil
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from shapely.geometry import Point, box
from shapely.prepared import prep

from ..base.errors import InputError, OutputError
from ..base.feedback import Feedback
from ..base.origin import Origin
from ..base.staging import Staging, writing
from ..base.text import listing, tr
from ..spatial.overlap import sound
from ..spatial.projection import WGS84, project_geometries, project_points
from ..spatial.region import Boundary
from ..spatial.stations import Stations
from ..tables.documents import documents
from . import dwd, imgw
from .archive import Archive, Cut, Files, Station, Wanted, by_key
from .client import Client, Item, Unusable, downloads_folder, in_bytes
from .sources import USUAL_MARGIN_KM, USUAL_YEARS, GaugeSource, Source

ARCHIVES: dict[Source, Archive] = {
    GaugeSource.IMGW_DAILY: imgw.DAILY,
    GaugeSource.IMGW_10_MIN: imgw.TEN_MINUTES,
    GaugeSource.DWD_10_MIN: dwd.TEN_MINUTES,
    GaugeSource.DWD_HOURLY: dwd.HOURLY,
}
_ENDING = ".csv.gz"
_LISTING_SHARE = 0.05  # of the progress
_BEYOND_COUNTRY_DEGREES = 5  # more than the largest margin


@dataclass(frozen=True)
class GaugeRequest:
    boundary: Boundary
    first_year: int | None = None  # by default the last 30 whole years
    last_year: int | None = None
    margin_km: float = USUAL_MARGIN_KM
    positions: Stations | None = None  # the user's own, which go before the source's
    skip_unreadable: bool = False


@dataclass(frozen=True)
class Plan:
    """What a fetch will download."""

    stations: dict[str, Station]  # those in the area and its margin
    reach: Any  # the area with its margin, in degrees
    wanted: Wanted
    files: Files


@dataclass(frozen=True)
class Gauges:
    stations: pd.DataFrame  # station, name, lon, lat and credit, for those that have series
    origin: Origin


@contextlib.contextmanager
def fetched_gauges(client: Client, request: GaugeRequest, folder: Path) -> Iterator[Gauges]:
    """Fetch the rain of the gauges in and around an area. The series enter `folder` when the block ends without error.

    They keep their owner's layout, so that its flags are read as in a file downloaded by hand. Their names begin with
    that of the source, and they replace the files of an earlier fetch from that source. No other file is touched.
    """
    prefix = f"{client.source.value}_"
    feedback = client.feedback
    if folder.exists() and not folder.is_dir():
        raise InputError(tr("{path} is a file. The series need a folder.", path=folder))
    with _removed_if_left_empty(folder), Staging() as staging:
        drafts = staging.draft(folder / f"{prefix}series").parent  # all that stands beside a draft moves in with it
        plan = plan_fetch(client, request)
        _announce(client, plan, drafts)
        met = _download(client, plan, request.skip_unreadable, drafts, feedback.part(_LISTING_SHARE, 1))
        gauges = _gauges(client, plan, met)
        written = {path.name for path in drafts.iterdir()}
        feedback.check()
        yield gauges
    _clear_earlier(folder, prefix, written, feedback)


def plan_fetch(client: Client, request: GaugeRequest) -> Plan:
    """Read the source's lists of stations and files, and choose those of the area and the years."""
    archive, years = ARCHIVES[client.source], _years(client, request)
    reach = _reach(client, request)
    known = archive.stations(client, request.positions is not None)
    if request.positions is not None:
        for key, (name, lon, lat) in by_key(request.positions.projected(WGS84)).items():
            known[key] = (name or known.get(key, ("",))[0], lon, lat)
    lon_lat = np.array([station[1:] for station in known.values()]).reshape(-1, 2)
    area = prep(reach)
    near = [
        np.isfinite(xy).all() and area.intersects(Point(xy))
        for xy in project_points(lon_lat, WGS84, archive.metric_crs)
    ]
    stations = dict(itertools.compress(known.items(), near))
    if not stations:
        raise InputError(
            tr(
                "{source} lists no gauge in the area or within {km:g} km of it. Take a larger area or margin (MARGIN).",
                source=client.about.title,
                km=request.margin_km,
            )
        )
    wanted = Wanted(years, frozenset(stations), frozenset(known))
    (in_degrees,) = project_geometries([reach], archive.metric_crs, WGS84)
    plan = Plan(stations, sound(in_degrees), wanted, archive.files(client, wanted))
    if not plan.files.items:
        raise _no_records(client, plan)
    return plan


def _years(client: Client, request: GaugeRequest) -> range:
    now, start = datetime.date.today().year, client.about.first_year
    last = request.last_year or max(now - 1, request.first_year or 0)
    first = request.first_year or last - USUAL_YEARS + 1
    if first > last:
        raise InputError(tr("The first year, {first}, is after the last, {last}.", first=first, last=last))
    if last < start or first > now:
        raise InputError(
            tr(
                "{source} has no records from {first} to {last}. Its archive runs from {start} to the present.",
                source=client.about.title,
                first=first,
                last=last,
                start=start,
            )
        )
    return range(max(first, start), min(last, now) + 1)


def _reach(client: Client, request: GaugeRequest) -> Any:
    """The area with its margin, in the archive's metric CRS. One that misses the country is refused unasked."""
    boundary, crs, country = request.boundary, ARCHIVES[client.source].metric_crs, box(*client.about.boxes[0])
    area = sound(project_geometries([boundary.polygon], boundary.crs, WGS84)[0])
    nearby = None if area is None else sound(area.intersection(country.buffer(_BEYOND_COUNTRY_DEGREES)))
    if nearby is not None:
        nearby, country = project_geometries([nearby, country], WGS84, crs)
        margin_m = 1000 * request.margin_km
        reach = sound(nearby).simplify(margin_m / 500).buffer(margin_m)
        if reach.intersects(country):
            return reach
    raise InputError(
        tr(
            "{source} covers {country}, and the area {name} lies elsewhere. Choose another source, or check the "
            "area's coordinate system.",
            source=client.about.title,
            country=client.about.country,
            name=boundary.name,
        )
    )


def _no_records(client: Client, plan: Plan) -> InputError:
    problem = tr(
        "None of the gauges in and around the area ({count}) has records from {first} to {last}.",
        count=len(plan.stations),
        first=plan.wanted.years[0],
        last=plan.wanted.years[-1],
    )
    return InputError(client.explain(ARCHIVES[client.source].home_url, problem))


def _size_bytes(client: Client, item: Item) -> int:
    return item.size_bytes or ARCHIVES[client.source].typical_bytes


def _announce(client: Client, plan: Plan, drafts: Path) -> None:
    """Say how much will be downloaded, and refuse what the disk cannot hold."""
    missing = [item for item in plan.files.items if not any(map(client.has, _spellings(item, plan)))]
    size = sum(_size_bytes(client, item) for item in missing)
    lines = [
        tr("To download: about {size}, in {count} files.", size=in_bytes(size), count=len(missing)),
        "" if all(item.size_bytes for item in missing) else tr("The server states no sizes, so this is a rough guess."),
        tr(
            "Files already downloaded: {cached}. Years: {first} to {last}. Gauges in and around the area: {gauges}. "
            "Downloads are kept in {folder}.",
            cached=len(plan.files.items) - len(missing),
            first=plan.wanted.years[0],
            last=plan.wanted.years[-1],
            gauges=len(plan.stations),
            folder=downloads_folder(),
        ),
    ]
    client.announce(" ".join(filter(None, lines)))
    stated = sum(item.size_bytes or 0 for item in missing)
    for folder in (downloads_folder(), drafts):
        with writing(folder):
            free = shutil.disk_usage(folder).free
        if free < stated:
            raise OutputError(
                tr(
                    "The disk of {folder} has only {size} free. Ask for less, or make room.",
                    folder=folder,
                    size=in_bytes(free),
                )
            )


def _spellings(item: Item, plan: Plan) -> list[Item]:
    """IMGW ends some of its names in .ZIP, which matters where they are not listed."""
    return [item, replace(item, url=item.url.removesuffix(".zip") + ".ZIP")] if plan.files.guessed else [item]


def _download(client: Client, plan: Plan, skip_unreadable: bool, drafts: Path, feedback: Feedback) -> dict[str, str]:
    """Write the wanted rain of every file into `drafts`, and return all stations met, with their names."""
    met: dict[str, str] = {}
    failures: list[Unusable] = []
    ends = np.cumsum([0, *(_size_bytes(client, item) for item in plan.files.items)], dtype=float)
    ends /= ends[-1]
    for item, start, end in zip(plan.files.items, ends, ends[1:]):
        part = feedback.part(start, end)
        stem = drafts / f"{client.source.value}_{Path(item.file_name).stem}"
        reader = functools.partial(_write_rain, ARCHIVES[client.source], plan.wanted, stem, part.part(0.7, 1))
        errors = []
        for spelling in sorted(_spellings(item, plan), key=client.has, reverse=True):
            try:
                met.update(client.read(spelling, reader, part.part(0, 0.7)))
                break
            except Unusable as error:
                errors.append(error)
        else:
            if not (skip_unreadable or plan.files.guessed):
                advice = tr("To go on without this file, switch on 'Leave out unreadable files' (SKIP_UNREADABLE).")
                raise Unusable(f"{errors[0]} {advice}") from errors[0]
            failures.append(errors[0])
            feedback.warn(tr("Left out: {cause}", cause=errors[0]))
        part.progress(1)
    if len(failures) == len(plan.files.items):
        raise failures[0]
    return met


def _write_rain(archive: Archive, wanted: Wanted, stem: Path, feedback: Feedback, path: Path) -> dict[str, str]:
    """Write a gzipped series for each of the zip's files of rain, and return the stations met in them.

    The names inside the zip only choose its members. They never become paths.
    """
    archive.shrink(path, feedback)
    everything = documents(path, feedback)
    members = [each for each in everything if re.fullmatch(archive.members, each.stem, re.IGNORECASE)]
    if not members:
        names = listing((each.stem for each in everything), 5)
        raise InputError(tr("{name} holds no file of rain, only: {names}.", name=path.name, names=names))
    met: dict[str, str] = {}
    targets = [stem.with_name(stem.name + (f"-{at + 1}" if at else "") + _ENDING) for at in range(len(members))]
    try:
        for at, (member, target) in enumerate(zip(members, targets)):
            cut = Cut(wanted, feedback.step(at, len(members)))
            blocks = archive.rain(member, cut)
            if first := next(blocks, b""):
                _write_packed(target, itertools.chain([first], blocks))
            met.update(cut.met)
    except InputError:
        for target in targets:
            target.unlink(missing_ok=True)
        raise
    return met


def _write_packed(target: Path, blocks: Iterator[bytes]) -> None:
    # Without a time in its header, the same rain gives the same file.
    with writing(target), gzip.GzipFile(target, "wb", compresslevel=3, mtime=0) as file:
        for block in blocks:
            file.write(block)


def _gauges(client: Client, plan: Plan, met: dict[str, str]) -> Gauges:
    archive, feedback = ARCHIVES[client.source], client.feedback
    unplaced = [
        f"{station} {met.get(station, '')}".strip()
        for station in sorted({*met, *plan.files.unplaced} - plan.wanted.placed)
        if (square := archive.box_of(station)) is None or plan.reach.intersects(box(*square))
    ]
    if unplaced:
        feedback.warn(
            tr(
                "Gauges that may lie in or around the area, but are left out because the source gives no position "
                "for them: {count}. To use them, give their positions to the algorithm 'Fetch gauges' (STATIONS). "
                "They are: {stations}.",
                count=len(unplaced),
                stations=", ".join(unplaced),
            )
        )
    rows = [(station, *plan.stations[station]) for station in sorted(met.keys() & plan.stations.keys())]
    if not rows:
        raise _no_records(client, plan)
    client.announce(tr("Gauges fetched, with their positions: {count}.", count=len(rows)))
    frame = pd.DataFrame(rows, columns=["station", "name", "lon", "lat"]).round(6).assign(credit=archive.credit)
    return Gauges(frame, Origin(credit=archive.credit))


@contextlib.contextmanager
def _removed_if_left_empty(folder: Path) -> Iterator[None]:
    existed = folder.exists()
    try:
        yield
    finally:
        if not existed:
            with contextlib.suppress(OSError):
                folder.rmdir()


def _clear_earlier(folder: Path, prefix: str, written: set[str], feedback: Feedback) -> None:
    """Remove what an earlier fetch left and this one did not replace, or two areas and periods would be mixed."""
    ours = re.compile(re.escape(prefix) + r"(\d{4}_|Meteo_|10minutenwerte_|stundenwerte_)[\w-]+" + re.escape(_ENDING))
    others = sorted(path for path in folder.iterdir() if path.name not in written and not path.name.startswith("."))
    earlier = [path for path in others if ours.fullmatch(path.name)]
    for path in earlier:
        with writing(path):
            path.unlink()
    if earlier:
        feedback.info(tr("Files of an earlier fetch that were removed from the folder: {count}.", count=len(earlier)))
    if foreign := [path.name for path in others if path not in earlier and path.is_file()]:
        feedback.warn(
            tr("The folder holds other files too, which may be read as series: {names}.", names=listing(foreign, 5))
        )
