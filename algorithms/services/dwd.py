"""The 10-minute and hourly gauge archives of Deutscher Wetterdienst: one zip for each station and period."""

from __future__ import annotations

import functools
import re
from collections.abc import Iterator

from ..base.text import tr
from ..series.reading.formats.dwd import CREDIT
from ..tables.documents import Document
from .archive import Archive, Cut, Files, Wanted, line_blocks, read_station_list, station_key, unknown_row
from .client import Client, Unusable
from .index_pages import list_folder, listed_item

_BASE = "https://opendata.dwd.de/climate_environment/CDC/observations_germany/climate/"
_ZIP = r"(?:10minutenwerte_nieder|stundenwerte_RR)_(\d{5})_(\d{4})\d{4}_(\d{4})\d{4}_hist\.zip"
_MOST_ZIP_BYTES = 200_000_000
_ROW = re.compile(rb" *(\d+) *; *(\d{10}(?:\d\d)?) *;")


def _files(folder_url: str, client: Client, wanted: Wanted) -> Files:
    items = []
    unplaced: dict[str, None] = {}
    last_year = 0
    for entry in list_folder(client, folder_url, _ZIP):
        station, first, last = re.findall(_ZIP, entry.name, re.IGNORECASE)[0]
        station = station_key(station)
        last_year = max(last_year, int(last))
        if int(first) <= wanted.years[-1] and int(last) >= wanted.years[0]:
            if station in wanted.stations:
                items.append(listed_item(folder_url, entry, _MOST_ZIP_BYTES))
            elif station not in wanted.placed:
                unplaced[station] = None
    if not last_year:
        raise Unusable(client.explain(folder_url, tr("The server's list of files is empty.")))
    if last_year < wanted.years[-1]:
        client.feedback.warn(tr("DWD's checked archive ends in {year}. Later rain is not fetched.", year=last_year))
    return Files(items, tuple(unplaced))


def _rain(column: bytes, document: Document, cut: Cut) -> Iterator[bytes]:
    """The header and the rows of the wanted years.

    A stamp marks the end of its step, so midnight of 1 January belongs to the year before.
    """
    after, until = (b"%d01010000" % year for year in (cut.wanted.years.start, cut.wanted.years.stop))
    header = b""
    keys = functools.cache(lambda text: station_key(text.decode()))
    for lines in line_blocks(document, cut.feedback):
        if lines and not header:
            header = lines.pop(0)
            names = [name.strip().upper() for name in header.lstrip(b"\xef\xbb\xbf").split(b";")]
            if names[:2] != [b"STATIONS_ID", b"MESS_DATUM"] or column not in names:
                raise unknown_row(document, header)
        kept = [] if cut.wanted.stations & cut.met.keys() else [header]
        for line in lines:
            row = _ROW.match(line)
            if row is None:
                raise unknown_row(document, line)
            if after < row[2].ljust(12, b"0") <= until and (station := keys(row[1])) in cut.wanted.stations:
                cut.met[station] = ""
                kept.append(line)
        if cut.met and kept:
            yield b"\n".join(kept) + b"\n"


def _archive(folder: str, station_list: str, column: bytes, typical_bytes: int) -> Archive:
    url = f"{_BASE}{folder}/precipitation/historical/"
    return Archive(
        home_url=url,
        metric_crs="EPSG:25832",
        credit=CREDIT,
        typical_bytes=typical_bytes,
        stations=lambda client, _: read_station_list(client, url + station_list),
        files=functools.partial(_files, url),
        members=r"produkt_.*",
        rain=functools.partial(_rain, column),
    )


# Three real hourly zips of 15 to 17 years take 0.4 to 0.5 MB; a decade of 10 minutes has four times their rows.
TEN_MINUTES = _archive("10_minutes", "zehn_min_rr_Beschreibung_Stationen.txt", b"RWS_10", 2_000_000)
HOURLY = _archive("hourly", "RR_Stundenwerte_Beschreibung_Stationen.txt", b"R1", 500_000)
