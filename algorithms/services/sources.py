"""The sources that can be fetched, and what a user must know before asking one of them."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum
from typing import Union

from ..base.limits import Limit, WholeLimit
from ..base.text import tr

# The most requests of one run to a service that answers one point at a time. It serves a town's catchments, and is
# far too few to copy a grid: Poland has 400,000 cells in PMAXTP.
MOST_POINTS = 100
# Gauges this far beyond an area still shape the kriged values at its edge. It is about twice the spacing of both
# national networks.
USUAL_MARGIN_KM = 30.0
USUAL_YEARS = 30
MARGIN_KM = Limit(0, 300)
YEAR = WholeLimit(1900, 2200)


class AtlasSource(Enum):
    PMAXTP = "pmaxtp"
    KOSTRA = "kostra"
    NOAA = "noaa"


class GaugeSource(Enum):
    IMGW_DAILY = "imgw-daily"
    IMGW_10_MIN = "imgw-10min"
    DWD_10_MIN = "dwd-10min"
    DWD_HOURLY = "dwd-hourly"


Source = Union[AtlasSource, GaugeSource]
Box = tuple[float, float, float, float]  # west, south, east and north, in degrees


@dataclass(frozen=True)
class About:
    title: str
    country: str  # in the user's language
    country_codes: tuple[str, ...]  # ISO 3166
    boxes: tuple[Box, ...]  # the source has no data outside these, so no other place is sent to it
    terms: tuple[str, ...]  # a summary, in paragraphs
    terms_url: str
    sent: str  # what leaves the user's computer
    sends_coordinates: bool = False
    first_year: int = 0  # of a gauge archive

    @property
    def notice(self) -> list[str]:
        """The paragraphs that the user sees before the first request."""
        return [*self.terms, self.sent, tr("The full terms: {url}", url=self.terms_url)]


_POLAND = ((14.0, 48.9, 24.3, 55.0),)
_GERMANY = ((5.7, 47.2, 15.2, 55.2),)
_UNITED_STATES = (
    (-125.0, 24.3, -66.8, 49.5),  # the contiguous states
    (-180.0, 51.0, -129.9, 71.6),  # Alaska
    (172.0, 51.0, 180.0, 53.5),  # the western Aleutians
    (-160.6, 18.8, -154.7, 22.4),  # Hawaii
    (-68.0, 17.6, -64.5, 18.6),  # Puerto Rico and the Virgin Islands
    (131.0, 2.5, 172.5, 21.0),  # Palau, Micronesia, Guam, the Marianas, the Marshall Islands and Wake
    (-171.2, -14.6, -168.1, -11.0),  # American Samoa
)


def about(source: Source, server: str = "") -> About:
    """A source's name, area and terms, in the user's language. `server` is the mirror that is asked instead."""
    if source is AtlasSource.NOAA:
        return About(
            title="NOAA Atlas 14",
            country=tr("the United States"),
            country_codes=("US", "PR", "VI", "GU", "MP", "AS", "FM", "MH", "PW"),
            boxes=_UNITED_STATES,
            terms=(tr("NOAA Atlas 14 is a work of the US government, free for any use. Name NOAA as the source."),),
            terms_url="https://www.weather.gov/disclaimer",
            sent=_coordinates_sent(server or "hdsc.nws.noaa.gov"),
            sends_coordinates=True,
        )
    if source is AtlasSource.KOSTRA:
        return _dwd(
            "KOSTRA-DWD-2020", _nothing_sent(server or "opendata.dwd.de", tr("The tables take about 15 MB, once."))
        )
    if source is AtlasSource.PMAXTP:
        return _imgw(
            "PMAXTP (IMGW-PIB)",
            _coordinates_sent(server or "powietrze.imgw.pl"),
            tr("PMAXTP's service is undocumented, and its site, klimat.imgw.pl, may set further terms."),
            sends_coordinates=True,
        )
    if source is GaugeSource.IMGW_DAILY:
        return _imgw(tr("IMGW-PIB, daily totals"), _nothing_sent(server or "danepubliczne.imgw.pl"), first_year=1950)
    if source is GaugeSource.IMGW_10_MIN:
        return _imgw(
            tr("IMGW-PIB, 10 minutes"),
            _nothing_sent(server or "danepubliczne.imgw.pl"),
            tr("The 10-minute records are operational data, which IMGW-PIB has checked only roughly."),
            first_year=2008,
        )
    by_station = tr(
        "Sent to {host}: the names of the files of the gauges in your area.", host=server or "opendata.dwd.de"
    )
    if source is GaugeSource.DWD_10_MIN:
        return _dwd(tr("DWD, 10 minutes"), by_station, first_year=1990)
    return _dwd(tr("DWD, hourly"), by_station, first_year=1995)


def _imgw(title: str, sent: str, *more_terms: str, sends_coordinates: bool = False, first_year: int = 0) -> About:
    terms = tr(
        "IMGW-PIB's data are free for private and non-profit use only. Business use, such as paid design work, needs "
        "an agreement with IMGW-PIB (biznes@imgw.pl). Its credit must stay with the results."
    )
    return About(
        title=title,
        country=tr("Poland"),
        country_codes=("PL",),
        boxes=_POLAND,
        terms=(terms, *more_terms),
        terms_url="https://danepubliczne.imgw.pl/docs/regulamin_udostepniania_danych.pdf",
        sent=sent,
        sends_coordinates=sends_coordinates,
        first_year=first_year,
    )


def _dwd(title: str, sent: str, first_year: int = 0) -> About:
    terms = tr(
        "The data of Deutscher Wetterdienst (DWD) are free for any use under CC BY 4.0. Name DWD as the source, and "
        "say that the data were processed."
    )
    return About(
        title=title,
        country=tr("Germany"),
        country_codes=("DE",),
        boxes=_GERMANY,
        terms=(terms,),
        terms_url="https://www.dwd.de/copyright",
        sent=sent,
        first_year=first_year,
    )


def _coordinates_sent(host: str) -> str:
    return tr("Sent to {host}: the coordinates of your places, to about 10 m.", host=host)


def _nothing_sent(host: str, size: str = "") -> str:
    return f"{tr('Files are downloaded from {host}. Your coordinates are not sent.', host=host)} {size}".strip()
