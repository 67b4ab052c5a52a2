"""Local clock time brought to UTC, through both changes of the clock."""

from __future__ import annotations

import re

import numpy as np
import pandas as pd

from ...base.errors import InputError
from ...base.text import tr
from ..record import format_time
from .stamps import offset_s

_OFFSET = r"(?:UTC|GMT)? ?[+-](?:0?\d|1[0-4])(?::?[0-5]\d)?|UTC|GMT"
_STANDARD_TIMES = {"CET": "UTC+1", "MEZ": "UTC+1"}
_NIGHT_S = 12 * 3600


def stated_zone(text: str) -> str:
    """Return the offset that a header gives.

    >>> stated_zone("Date Time, GMT-03:00"), stated_zone("time_utc"), stated_zone("Zeit (MEZ)"), stated_zone("time")
    ('GMT-03:00', 'UTC', 'UTC+1', '')
    """
    found = re.search(rf"(?<![A-Z])(?=UTC|GMT|MEZ)({_OFFSET}|MEZ)(?![A-Z]|[ _]?[\d+-])", text.upper())
    return _STANDARD_TIMES.get(found[1], found[1]) if found else ""


class Clock:
    """One file's clock: a fixed offset such as 'UTC+1', or a zone with summer time such as 'Europe/Warsaw'."""

    def __init__(self, zone: str, source: str = "") -> None:
        self._zone = zone
        self._source = source
        self._offset_s = offset_s(zone) if re.fullmatch(_OFFSET, zone.upper()) else None
        self._doubtful: dict[str, np.ndarray] = {}  # each station's stamps so far in hours that occur twice
        # 'CET' means winter time to a logger, but has summer time in the database of zones.
        if self._offset_s is None and not ("/" in zone and _is_zone(zone)):
            raise InputError(
                tr(
                    "'{zone}' is not a time zone. Set 'Time zone' (TIME_ZONE) to an offset such as UTC+1 or, for a "
                    "clock with summer time, to a name such as Europe/Warsaw.",
                    zone=zone,
                )
            )

    def to_utc(self, seconds: np.ndarray, station: str = "") -> np.ndarray:
        """Return one station's stamps in UTC. They are seconds of local time, in the order of the file."""
        if self._offset_s is not None:
            return seconds - self._offset_s
        summer, winter = (self._localised(seconds, is_summer) for is_summer in (True, False))
        twice = np.flatnonzero(summer != winter)
        if len(twice):
            earlier = self._doubtful.get(station, np.empty(0, dtype=np.int64))
            self._doubtful[station] = stamps = np.r_[earlier, seconds[twice]]
            way = -1 if seconds[-1] < seconds[0] - 3600 else 1  # newest first
            second = twice[_second_pass(stamps[::way])[::way][len(earlier) :]]
            summer[second] = winter[second]
        return summer

    def _localised(self, seconds: np.ndarray, is_summer: bool) -> np.ndarray:
        def utc(local: np.ndarray) -> np.ndarray:
            index = pd.DatetimeIndex(local.astype("datetime64[s]").astype("datetime64[ns]"))
            zoned = index.tz_localize(self._zone, ambiguous=np.full(len(local), is_summer), nonexistent="NaT")
            return np.array(zoned.tz_convert(None), dtype="datetime64[s]")

        times = utc(seconds)
        skipped = np.isnat(times)
        # 02:00 may still end the last step of winter.
        times[skipped] = utc(seconds[skipped] - 1) + np.timedelta64(1, "s")
        if np.isnat(times).any():
            raise InputError(
                tr(
                    "{name}: clocks in {zone} skipped {time}, so this one has no summer time. Set 'Time zone' "
                    "(TIME_ZONE) to an offset such as UTC+1.",
                    name=self._source,
                    zone=self._zone,
                    time=format_time(seconds[np.isnat(times).argmax()] // 60),
                )
            )
        return times.astype(np.int64)


def _is_zone(name: str) -> bool:
    try:
        pd.Timestamp("2020-01-15").tz_localize(name)
    except (KeyError, ValueError, OSError):
        return False
    return re.match(r"(?i)etc/|dateutil/", name) is None  # the sign of Etc/GMT+1 is the reverse of what it seems


def _second_pass(stamps: np.ndarray) -> np.ndarray:
    """Return which stamps are in the second pass of a repeated hour.

    They are all from where the clock steps back or, in a sorted file, each stamp's repeat.
    """
    second = np.zeros(len(stamps), dtype=bool)
    for night in np.split(np.arange(len(stamps)), np.flatnonzero(np.abs(np.diff(stamps)) > _NIGHT_S) + 1):
        change = np.diff(stamps[night])
        second[night[1:]] = np.maximum.accumulate(change < 0) if (change < 0).any() else change == 0
    return second
