"""How radar rasters are read at a station."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum

LEAST_QUALITY = 0.5  # the default for the quality index, which runs from 0 to 1


class Square(Enum):
    """The values are sides in metres."""

    FIVE_KM = 5000
    THREE_KM = 3000
    PIXEL = 0


class Statistic(Enum):
    LARGEST = "largest"
    MEAN = "mean"


@dataclass(frozen=True)
class RadarSettings:
    square: Square = Square.FIVE_KM  # its largest pixel matched gauges best (Licznar and Zaleski 2020, 7.3.4)
    statistic: Statistic = Statistic.LARGEST
