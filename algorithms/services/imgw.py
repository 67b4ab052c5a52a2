"""IMGW-PIB's archives of daily totals and of 10-minute telemetry. Their zips hold the whole country."""

from __future__ import annotations

import csv
import datetime
import json
import re
import uuid
import zipfile
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import urlencode

from ..base.errors import InputError
from ..base.feedback import Feedback
from ..base.staging import writing
from ..base.text import listing, tr
from ..series.reading.formats.imgw_daily import CREDIT
from ..tables.documents import Document, documents
from .archive import Archive, Cut, Files, Station, Wanted, line_blocks, list_item, read_station_list, unknown_row
from .client import Absent, Client, Item, ServiceError, Unusable
from .index_pages import list_folder, listed_item

_HOST = "https://danepubliczne.imgw.pl"
_DAILY = f"{_HOST}/data/dane_pomiarowo_obserwacyjne/dane_meteorologiczne/dobowe/"
_TELEMETRY_PATH = "/Arch/Telemetria/Meteo/"
_TELEMETRY = f"{_HOST}/datastore/getfiledown{_TELEMETRY_PATH}"
_TELEMETRY_LISTING = f"{_HOST}/pl/datastore/getFilesList"
_STATION_LIST = f"{_TELEMETRY}kody_stacji.csv"
_CURRENT_READINGS = f"{_HOST}/api/data/meteo"

_NETWORKS = ("opad", "klimat", "synop")
_YEARS = r"(\d{4})(?:_(\d{4}))?"
_DAILY_ZIP = _YEARS + r"(?:_\d\d|_(\d{3}))?_[oks]\.zip"  # by month, by year, or by the last digits of a station
_DAILY_ROW = re.compile(rb'\W*(\d{9})"* *,([^,]*|"[^"]*"),[" ]*(\d{4})[" ]*,')
_POST_WIDTH = 16
_OTHER_WIDTHS = (18, 65)
_OTHER_RAIN_FIELDS = (0, 1, 2, 3, 4, 13, 14, 15)  # station, name, date; depth, its status and its kind
_MOST_DAILY_BYTES = 100_000_000

_TEN_MINUTE_MEMBERS = r"B00608S.*"
_TEN_MINUTE_ROW = re.compile(rb"\W*(\d{9})\W+B00608S\W+\d")
_MOST_TELEMETRY_BYTES = 1_500_000_000
_MOST_STRAY_SHARE = 0.01  # of a month's rows; more is another layout, not damage


def _stations(client: Client, has_own: bool) -> dict[str, Station]:
    """The positions of two lists, neither of which is complete. One is enough, or the user's own."""
    current: dict[str, Station] = {}
    try:
        listed, failure = read_station_list(client, _STATION_LIST), None
    except Unusable as error:
        listed, failure = {}, error
    try:
        current = client.read(list_item(_CURRENT_READINGS, "meteo.json"), _current_stations)
    except ServiceError:
        client.feedback.info(tr("The second list of positions, {url}, is not available.", url=_CURRENT_READINGS))
    if failure is not None:
        if not current and not has_own:
            raise failure
        client.feedback.warn(str(failure))
    return {**current, **listed}


def _current_stations(path: Path) -> dict[str, Station]:
    try:
        rows = [row for row in json.loads(path.read_bytes()) if row["lon"] and row["lat"]]
        return {
            str(row["kod_stacji"]): (str(row["nazwa_stacji"]), float(row["lon"]), float(row["lat"])) for row in rows
        }
    except (LookupError, TypeError, ValueError, RecursionError) as error:
        raise InputError(str(error)) from error


def _box_of(station: str) -> tuple[float, float, float, float] | None:
    """A code's second to fifth digits are the whole degrees of latitude and longitude.

    >>> _box_of("249180020")
    (18, 49, 19, 50)
    """
    lat, lon = int(station[1:3]), int(station[3:5])
    return (lon, lat, lon + 1, lat + 1) if 48 <= lat <= 55 and 13 <= lon <= 24 else None


def _overlaps(name: str, years: range) -> bool:
    first, last = re.findall(_YEARS, name)[0]
    return int(first) <= years[-1] and int(last or first) >= years[0]


def _daily_files(client: Client, wanted: Wanted) -> Files:
    # A synoptic station's own zip is named by the last three digits of its code, which begins with 3.
    inside, placed = ({each[-3:] for each in ids if each[:1] == "3"} for ids in (wanted.stations, wanted.placed))
    items, absent = [], {}
    for network in _NETWORKS:
        try:
            folders = list_folder(client, f"{_DAILY}{network}/", _YEARS + "/")
        except Absent as error:
            absent[network] = error
            continue
        for url in (f"{_DAILY}{network}/{each.name}" for each in folders if _overlaps(each.name, wanted.years)):
            for entry in list_folder(client, url, _DAILY_ZIP):
                station = re.findall(_DAILY_ZIP, entry.name, re.IGNORECASE)[0][2]
                if _overlaps(entry.name, wanted.years) and station not in placed - inside:
                    items.append(listed_item(url, entry, _MOST_DAILY_BYTES))
    if len(absent) == len(_NETWORKS):
        raise absent[_NETWORKS[0]]
    if absent:
        kinds = dict(zip(_NETWORKS, (tr("precipitation posts"), tr("climate stations"), tr("synoptic stations"))))
        client.feedback.warn(
            tr("The server has no files of these kinds of station: {kinds}.", kinds=listing(map(kinds.get, absent)))
        )
    return Files(items)


def _daily_rain(document: Document, cut: Cut) -> Iterator[bytes]:
    """The rows of the wanted stations and years. In those of climate and synoptic stations, all but rain is emptied."""
    years = {b"%d" % year for year in cut.wanted.years}
    width = 0
    may_be_header = True
    for lines in line_blocks(document, cut.feedback):
        kept = []
        if lines and may_be_header:
            may_be_header = False
            if len(lines) > 1 and not re.search(rb"\d{4}", lines[0]):
                del lines[0]
        for line in lines:
            row = _DAILY_ROW.match(line)
            if row is None:  # it cannot be dropped, as a day without a row would count as dry
                raise unknown_row(document, line)
            width = width or _width(document, line)
            if row[3] in years:
                station = row[1].decode()
                if station not in cut.met:
                    cut.met[station] = _name(row[2])
                if station in cut.wanted.stations:
                    kept.append(line if width == _POST_WIDTH else _only_rain(document, line, width))
        if kept:
            yield b"\n".join(kept) + b"\n"


def _fields(line: bytes) -> list[str]:
    """A row's fields. Some files put each whole row in quotes."""
    fields = next(csv.reader([line.lstrip(b"\xef\xbb\xbf").replace(b"\0", b"").decode("latin-1")[:10_000]]))
    return next(csv.reader(fields)) if len(fields) == 1 else fields


def _width(document: Document, line: bytes) -> int:
    fields = _fields(line)
    for width in (_POST_WIDTH, *_OTHER_WIDTHS):
        if len(fields) == width or fields[width:] == [""]:
            return width
    raise unknown_row(document, line)


def _only_rain(document: Document, line: bytes, width: int) -> bytes:
    fields = _fields(line)
    if len(fields) < width:
        raise unknown_row(document, line)
    kept = [""] * len(fields)
    for at in _OTHER_RAIN_FIELDS:
        text = fields[at].replace('"', "").strip(" ")
        kept[at] = f'"{text}"' if "," in text else text
    return ",".join(kept).encode("latin-1")


def _name(field: bytes) -> str:
    try:
        return field.decode("utf-8").strip('" ')
    except UnicodeDecodeError:
        return field.decode("cp1250", "replace").strip('" ')


def _telemetry_files(client: Client, wanted: Wanted) -> Files:
    """The listed months. The listing is known only from the river archive, so without it the names are computed."""
    items = []
    try:
        for year in wanted.years:
            form = urlencode({"productType": "arch", "path": f"{_TELEMETRY_PATH}{year}"}).encode()
            for entry in list_folder(client, _TELEMETRY_LISTING, rf"Meteo_{year}-\d\d\.zip", form):
                items.append(Item(f"{_TELEMETRY}{year}/{entry.name}", _MOST_TELEMETRY_BYTES))
    except Unusable:
        items = []
    if items:
        return Files(items)
    today = datetime.date.today()
    months = [
        (year, month) for year in wanted.years for month in range(1, 13) if (year, month) < (today.year, today.month)
    ]
    urls = (f"{_TELEMETRY}{year}/Meteo_{year}-{month:02d}.zip" for year, month in months)
    return Files([Item(url, _MOST_TELEMETRY_BYTES) for url in urls], guessed=True)


def _telemetry_rain(document: Document, cut: Cut) -> Iterator[bytes]:
    """The rows of the wanted stations. A stray row is dropped, which leaves a gap in this format."""
    count, strays, example = 0, 0, b""
    for lines in line_blocks(document, cut.feedback):
        kept = []
        for line in lines:
            count += 1
            row = _TEN_MINUTE_ROW.match(line)
            if row is not None:
                station = row[1].decode()
                cut.met[station] = ""
                if station in cut.wanted.stations:
                    kept.append(line)
            elif count > 1:  # the first may be a header
                strays += 1
                example = example or line
        if kept:
            yield b"\n".join(kept) + b"\n"
    if strays > _MOST_STRAY_SHARE * count:
        raise unknown_row(document, example)
    if strays:
        cut.feedback.warn(tr("{name}: damaged rows were left out: {count}.", name=document.name, count=strays))


def _drop_other_quantities(path: Path, feedback: Feedback) -> None:
    """Rewrite a month's zip with its 10-minute rain alone, which is one of eleven quantities."""
    members = documents(path, feedback)
    rain = [each for each in members if re.fullmatch(_TEN_MINUTE_MEMBERS, each.stem, re.IGNORECASE)]
    if len(rain) in (0, len(members)):
        return
    draft = path.with_name(f"{uuid.uuid4().hex}.part")
    with writing(path):
        try:
            with zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as archive:
                for number, document in enumerate(rain):
                    with archive.open(f"B00608S_{number}.csv", "w", force_zip64=True) as member:
                        for lines in line_blocks(document, feedback.part(0, 0)):
                            member.write(b"\n".join(lines) + b"\n")
            draft.replace(path)
        finally:
            draft.unlink(missing_ok=True)


DAILY = Archive(
    home_url=_DAILY,
    metric_crs="EPSG:2180",
    credit=CREDIT,
    typical_bytes=70_000,  # the mean of the posts' monthly zips from 2010 to 2024
    stations=_stations,
    files=_daily_files,
    members=r"[oks]_d_\d.*",
    rain=_daily_rain,
    box_of=_box_of,
)
TEN_MINUTES = Archive(
    home_url=f"{_HOST}/datastore",
    metric_crs="EPSG:2180",
    credit=CREDIT,
    typical_bytes=40_000_000,  # a year is said to take 4 GB unpacked, and such rows pack about eightfold
    stations=_stations,
    files=_telemetry_files,
    members=_TEN_MINUTE_MEMBERS,
    rain=_telemetry_rain,
    box_of=_box_of,
    shrink=_drop_other_quantities,
)
