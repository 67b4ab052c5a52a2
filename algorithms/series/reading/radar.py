"""Series at stations, sampled from rasters of rain that each bear a time."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from ...base.errors import InputError
from ...base.feedback import SILENT, Feedback
from ...base.origin import GENERATED, SYNTHETIC_NOTE
from ...base.text import listing, tr
from ...spatial.raster import Raster, open_raster
from ...spatial.stations import Stations
from ...tables.measures import Measure, measure_of
from ...tables.values import column_key, to_number, without_missing_codes
from ..layout import Absent
from ..record import Series, format_time
from ..settings import ReadSettings, Stamp
from .depth_cells import UNDETECT
from .idle_settings import note_lack_of_quality
from .meaning import QUALITY_NAMES
from .radar_sampling import Sampler
from .radar_settings import RadarSettings
from .read import spooled_series
from .refusals import Refusals
from .rows import Batch, Reading, make_batch
from .spool import Spool
from .stamps import StampParser
from .summary import describe_file
from .zones import Clock

_STAMP = re.compile(
    r"(?<!\d)((?:19|20)\d\d)[-_.]?([01]\d)[-_.]?([0-3]\d)"
    r"(?:[-_T ]?([0-2]\d)(?:[-_:.h]?([0-5]\d)(?:[-_:.]?[0-5]\d)?)?)?(?!\d)"
)
_VALUES_AT_ONCE = 4_000_000
_READING_SHARE = 0.85


def radar_series(
    paths: Sequence[Path],
    stations: Stations,
    radar: RadarSettings = RadarSettings(),
    settings: ReadSettings = ReadSettings(),
    feedback: Feedback = SILENT,
) -> Iterator[Series]:
    """Yield each station's series.

    A time without a raster is a gap, and so is a pixel without data or of poor quality. `stations` are in metres.
    """
    refusals = Refusals(feedback)
    with Spool() as spool:
        archive = _Archive(Sampler(stations, radar), settings)
        spool.add(archive.batches(paths, refusals, feedback.part(0, _READING_SHARE)))
        yield from spooled_series(spool, settings, refusals, feedback.part(_READING_SHARE, 1))


class _Archive:
    def __init__(self, sampler: Sampler, settings: ReadSettings) -> None:
        self._sampler = sampler
        self._settings = settings
        self._clock = Clock(settings.time_zone) if settings.time_zone else None
        self._measure = measure_of(settings.unit.value) or Measure(label=tr("mm (assumed)"))
        self._reading = Reading(
            at_start=settings.stamp is Stamp.START,
            is_intensity=self._measure.is_intensity,
            absent=Absent.GAP,
            unit=self._measure.label,
            zone=settings.time_zone,
        )
        self._sources: dict[int, str] = {}  # by stamp
        self._any_rain = self._any_dry = self._any_fraction = self._any_quality = False
        self._coded_less_wet = 0  # a count of pixels; dry ones outnumber wet ones
        self._codes: set[float] = set()  # negative values other than the rasters' own for no data

    def batches(self, paths: Sequence[Path], refusals: Refusals, feedback: Feedback) -> Iterator[Batch]:
        """Yield the depths at each station, in batches of many rasters."""
        waiting: dict[int, np.ndarray] = {}
        ids = self._sampler.stations.ids
        for number, path in enumerate(paths):
            feedback.progress(number / len(paths))
            with refusals, open_raster(path) as raster:
                found = dict(self._frames(path.name, raster, feedback))
                self._sources.update(dict.fromkeys(found, path.name))
                waiting.update(found)
            if waiting and (number == len(paths) - 1 or len(waiting) * len(ids) >= _VALUES_AT_ONCE):
                stamps = np.array(sorted(waiting))
                values = np.array([waiting.pop(stamp) for stamp in sorted(waiting)]).T
                yield from (make_batch(station, stamps, row, self._reading) for station, row in zip(ids, values))
        if not self._sources:
            raise refusals.errors[0]
        if self._any_rain and not self._any_fraction and not self._settings.unit.value:
            raise InputError(
                tr(
                    "The rasters hold only whole numbers, which may be tenths or hundredths. "
                    "Set 'Unit of the radar' (RADAR_UNIT)."
                )
            )
        if self._codes:
            codes = listing((f"{code:.10g}" for code in sorted(self._codes)), 5)
            if self._any_rain and not self._any_dry and self._coded_less_wet > 0:
                raise InputError(
                    tr(
                        "The rasters are never 0 at the stations, so one of {codes} may mean dry rather than no data. "
                        "Replace it by 0, or give it in each raster's metadata as 'undetect'.",
                        codes=codes,
                    )
                )
            feedback.warn(tr("Negative values in the rasters were read as gaps: {codes}.", codes=codes))
        if not self._any_quality:
            note_lack_of_quality(paths[0].parent.name, self._settings, feedback.info, feedback)
        title = tr("{count} rasters", count=len(self._sources))
        feedback.info(describe_file(paths[0].parent.name, title, paths[0].suffix, [self._reading], ids))

    def _frames(self, name: str, raster: Raster, feedback: Feedback) -> Iterator[tuple[int, np.ndarray]]:
        """Yield each time of the file, with its depth at every station."""
        quality = [band for band, each in enumerate(raster.band_names) if column_key(each) in QUALITY_NAMES]
        bands = [band for band in range(len(raster.band_names)) if band not in quality]
        labels = [raster.band_names[band] for band in bands]
        if len(bands) == 1 and _STAMP.search(name):
            labels = [name]
        if not bands or not all(map(_STAMP.search, labels)) or (quality and len(bands) > 1):
            raise InputError(
                tr(
                    "{name} bears no time. Put it in the file's name, like rain_202406301410.tif, or in each band's. "
                    "A file of one time may have a second band named 'quality'.",
                    name=name,
                )
            )
        stamps = self._stamps(name, labels)
        twice = [
            stamp for stamp, again in zip(stamps, pd.Series(stamps).duplicated()) if again or stamp in self._sources
        ]
        if twice:
            names = listing([self._sources.get(twice[0], name), name])
            raise InputError(tr("Two rasters bear the time {time}: {names}.", time=format_time(twice[0]), names=names))
        self._any_quality |= bool(quality)
        if any(SYNTHETIC_NOTE in tag for tag in raster.tags.values()):
            self._reading = replace(self._reading, origin=GENERATED)
        undetect = [UNDETECT, *(to_number(tag) for key, tag in raster.tags.items() if key.lower().endswith("undetect"))]
        for band, stamp in zip(bands, stamps):
            feedback.check()
            stored = self._sampler.pixels(name, raster, band)
            stored[np.isin(stored, undetect)] = 0
            pixels = without_missing_codes(stored)
            self._any_dry |= bool((stored == 0).any())
            self._coded_less_wet += np.count_nonzero(stored < 0) - np.count_nonzero(stored > 0)
            self._codes.update(stored[stored < 0].tolist())
            if quality and self._settings.least_quality:
                index = self._sampler.pixels(name, raster, quality[0])
                if (index > 1).any():
                    raise InputError(tr("{name}: the quality index must be from 0 to 1.", name=name))
                pixels[~(index >= self._settings.least_quality)] = np.nan
            self._any_rain |= bool((pixels > 0).any())
            self._any_fraction |= bool((pixels % 1 > 0).any())
            yield stamp, (self._sampler.summary(pixels) * self._measure.mm).round(9)

    def _stamps(self, name: str, labels: list[str]) -> list[int]:
        """Return each label's time in minutes. Of a start and an end, it is the one that stamps are said to mark."""
        found = [_STAMP.findall(label)[0 if self._settings.stamp is Stamp.START else -1] for label in labels]
        fields = np.array([[int(each or 0) for each in parts] for parts in found])
        seconds = StampParser(name).from_fields(pd.DataFrame(labels, range(1, len(labels) + 1)), *fields.T)
        dates_only = not any(parts[3] for parts in found)
        if self._sources and dates_only != self._reading.dates_only:
            raise InputError(
                tr("{name}: some rasters bear a date and others a time. Keep them in separate folders.", name=name)
            )
        if dates_only:
            self._reading = replace(self._reading, dates_only=True, at_start=True, zone="")
        elif self._clock:
            seconds = self._clock.to_utc(seconds)
        return [int(each) for each in seconds // 60]
