"""IMGW's PMAXTP: the JSON that its service gives for one place.

`data` holds `ks` (the depth in mm), `rb` (its error of estimation) and `sg` (their sum). Each maps the duration in
minutes to the probability p in percent to the value. The position and the method stand in `point`, or beside `data`.
"""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

import numpy as np

from ...base.errors import InputError
from ...base.origin import Origin
from ...base.text import tr
from ...base.units import LONGEST_DURATION_MIN
from ..model import ESTIMATE
from ..publication import PMAXTP, Bounds, Publication
from ..published_labels import percent_reading, years_of_percent
from ..published_values import Published
from ..settings import Probability
from .points import PointTable, SourceGrid

CREDIT = (
    "Źródłem pochodzenia danych jest Instytut Meteorologii i Gospodarki Wodnej – Państwowy Instytut Badawczy, dane "
    "pochodzą ze strony https://klimat.imgw.pl/opady-maksymalne. Dane Instytutu Meteorologii i Gospodarki Wodnej – "
    "Państwowego Instytutu Badawczego pochodzące ze strony https://klimat.imgw.pl/opady-maksymalne zostały "
    "przetworzone. Projekt PMAXTP, red. B. Ozga-Zieliński, IMGW-PIB, Warszawa 2022."
)
GRID = SourceGrid(width=0.01001, height=0.01, lon=13.489588333, lat=55.404416667)
# Depths from peaks over threshold level off as p nears 100 %, as they do if p is 1/C.
_READING_OF_METHOD = {
    **dict.fromkeys(("POT", "P"), Probability.RATE),
    **dict.fromkeys(("AMP", "A"), Probability.ANNUAL),
}
_DISORDER = 0.1  # each duration and probability is interpolated across Poland by itself, so they can cross


def read_reply(data: bytes, name: str, probability: Probability = Probability.NOT_STATED) -> PointTable:
    """Read one reply. Unless `probability` is stated, p is 1/C for the method POT, and annual for the method AMP."""
    try:
        reply = json.loads(data)
        point = reply.get("point", reply)
        if not reply["data"]:
            raise InputError(tr("{name} holds no depths. PMAXTP has them only for places in Poland.", name=name))
        parts = {key: _numbers(reply["data"][key]) for key in ("ks", "sg") if key == "ks" or reply["data"].get(key)}
        durations = sorted(parts["ks"])
        percents = sorted({percent for row in parts["ks"].values() for percent in row}, reverse=True)
        if not percents or percents[-1] <= 0 or not all(0 < each <= LONGEST_DURATION_MIN for each in durations):
            raise ValueError("ks")
        depths = {
            key: np.array([[[part[duration][percent]] for duration in durations] for percent in percents])
            for key, part in parts.items()
        }
        position = [point.get(short, point.get(long)) for short, long in (("lon", "longitude"), ("lat", "latitude"))]
        lon_lat = None if None in position else (float(position[0]), float(position[1]))
        method = str(point.get("method", "")).upper()
    except (AttributeError, KeyError, TypeError, ValueError, RecursionError) as error:
        raise InputError(
            tr(
                "{name} is not a whole answer of PMAXTP, with a depth for each duration and probability under 'data' "
                "and 'ks'. Download it again.",
                name=name,
            )
        ) from error
    if probability is Probability.NOT_STATED:
        probability = _READING_OF_METHOD.get(method, probability)
    reading = percent_reading(name, percents, probability)
    values = Published(
        name=name,
        durations_min=np.array(durations),
        frequencies_years=years_of_percent(np.array(percents), reading),
        surfaces={{"ks": ESTIMATE, "sg": "upper"}[key]: depth_mm for key, depth_mm in depths.items()},
        publication=Publication(source=PMAXTP, frequencies=reading, bounds=Bounds.PLUS_ERROR),
        origin=Origin(credit=CREDIT),
        last_digit_mm=0.01,
        disorder=_DISORDER,
        settings={"method": method, "probability": probability.value},
    )
    return PointTable(values, lon_lat, GRID)


def _numbers(part: Mapping[str, Mapping[str, Any]]) -> dict[int, dict[float, float]]:
    return {
        int(duration): {float(percent): float(depth) for percent, depth in row.items()}
        for duration, row in part.items()
    }
