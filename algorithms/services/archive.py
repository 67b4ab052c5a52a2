"""What every archive of gauge records must tell, and the cutting of its files to the rain that was asked for."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from ..base.errors import InputError
from ..base.feedback import Feedback
from ..base.text import tr
from ..spatial.station_lists import read_station_table
from ..spatial.stations import Stations, read_stations
from ..tables.documents import Document
from .client import Client, Item

Station = tuple[str, float, float]  # name, longitude and latitude

_BLOCK_BYTES = 1 << 20
_MOST_MEMBER_BYTES = 2 * 10**9  # ten years of one gauge's 10 minutes take 26 MB, and a month of Poland's 100 MB
_MOST_LIST_BYTES = 10_000_000
_LIST_LIFETIME_S = 86_400


@dataclass(frozen=True)
class Wanted:
    years: range
    stations: frozenset[str]  # those in the area and its margin
    placed: frozenset[str]  # all whose position is known


@dataclass(frozen=True)
class Files:
    """The downloads that hold the wanted rain."""

    items: list[Item]
    unplaced: tuple[str, ...] = ()  # stations that have files but no position
    guessed: bool = False  # the names were not listed, so some may not exist


@dataclass(frozen=True)
class Cut:
    """One downloaded file being cut down."""

    wanted: Wanted
    feedback: Feedback
    met: dict[str, str] = field(default_factory=dict)  # each station in the wanted years, with its name if given


@dataclass(frozen=True)
class Archive:
    home_url: str
    metric_crs: str
    credit: str
    typical_bytes: int  # of one file, for when the server does not say
    stations: Callable[[Client, bool], dict[str, Station]]  # the flag says that the user has positions too
    files: Callable[[Client, Wanted], Files]
    members: str  # a pattern for the names of a zip's files of rain, without their endings
    rain: Callable[[Document, Cut], Iterator[bytes]]  # the lines to keep of one such file, in blocks
    # The box in degrees that holds a station, as far as its id tells.
    box_of: Callable[[str], tuple[float, float, float, float] | None] = lambda station: None
    # Makes a download smaller before it stays in the cache.
    shrink: Callable[[Path, Feedback], None] = lambda path, feedback: None


def station_key(station: object) -> str:
    """A station's id as the series files write it.

    >>> station_key("00216"), station_key("249180020.0")
    ('216', '249180020')
    """
    return str(station).strip().removesuffix(".0").lstrip("0")


def by_key(stations: Stations) -> dict[str, Station]:
    """Stations in degrees, by their `station_key`."""
    rows = zip(stations.ids, stations.names, stations.xy.tolist())
    return {station_key(station): (str(name), lon, lat) for station, name, (lon, lat) in rows}


def list_item(url: str, name: str = "") -> Item:
    """A list of stations, which is asked for at most once a day."""
    return Item(url, _MOST_LIST_BYTES, name=name, lifetime_s=_LIST_LIFETIME_S)


def read_station_list(client: Client, url: str) -> dict[str, Station]:
    return client.read(list_item(url), lambda path: by_key(read_stations(read_station_table(path))))


def line_blocks(document: Document, feedback: Feedback) -> Iterator[list[bytes]]:
    """The lines of a file that are not blank, without their ends, about a megabyte at a time."""
    rest = b""
    with document.opened(_MOST_MEMBER_BYTES) as (stream, share):
        while True:
            block = stream.read(_BLOCK_BYTES)
            feedback.progress(share())
            lines = (rest + block).splitlines()
            rest = lines.pop() if block and not block.endswith((b"\n", b"\r")) else b""
            if len(rest) > _BLOCK_BYTES:
                raise InputError(tr("{name} is not a text file of rows.", name=document.name))
            yield [line for line in lines if line.strip(b" \t\x1a")]
            if not block:
                return


def unknown_row(document: Document, line: bytes) -> InputError:
    shown = ascii(line[:80].decode("latin-1"))
    return InputError(tr("{name} has a row of an unknown form: {row}.", name=document.name, row=shown))
