"""The words by which headers name rain and other things. They match whole words only: Regensburg is not Regen."""

from __future__ import annotations

import functools
import re

from ...tables.values import column_key

CUMULATIVE = r"cum(ul\w*)?|accum(ul\w*)?|counter|(s|a)?kumul\w*|narastaj\w*|licznik|zae?hler(stand)?"
COUNTS = r"(cum\w*|total)?tips?|pulses?|impuls(e|y|ow|es)?|counts?|events?|przechyl\w*|kippung(en)?"
RATES = r"intensity|rate|natezenie|intensitae?t"
RAIN = (
    r"rain(s|fall|gauge)?|precip(itations?)?|prcp|prec|pcp|ppt|opad(u|y|ow)?|deszczu?|niederschlae?ge?"
    r"|(niederschlags?|regen)(hoe?he|menge|summe|wert|spende|intensitae?t|messer|schreiber)?"
    r"|nederbord(smangd)?|nedb[oø]r|neerslag|pluie|precipitacion|lluvia|chuva|precipitacao|pioggia|precipitazion[ei]"
    r"|[sz]razky|csapadek"
)
# These name the rain only if nothing else does, and if the values agree.
VAGUE = rf"depth|value|p|rr|wartosc|(mess)?wert|{RATES}|{CUMULATIVE}|{COUNTS}"
FILLER = (
    r"sum[am]?e?|tot|total|amount|amt|rate|wysokosc|dobow[aey]|dob[aeyo]|daily|hourly|godzinow[aey]|of|level|height"
    r"|tagessumme"
)
WEATHER = (
    r"(air|soil|luft|boden)?temp(eratur[aey]?)?|t(a|air|max|min|avg|mean|obs)?|dew|dewpoint|taupunkt"
    r"|humidity|hum|rh|wilg(otnosc)?|(luft)?feuchte|(luft)?feuchtigkeit"
    r"|wind(speed|dir|geschwindigkeit|richtung)?|wiatru?|gust|speed|direction|predkosc|kierunek"
    r"|press(ure)?|baro(meter)?|cisnienie|(luft)?druck|batt(ery|erie|v)?|bateria|volt(age|s)?|napiecie"
    r"|snow(fall)?|snwd|snieg[au]?|sniezn\w+|(neu)?schnee(hoe?he)?|sun(shine)?|uslonecznienie|sonne(nschein\w*)?"
    r"|solar|rad(iation)?|uv|cloud|zachmurzenie|evap(o\w+)?|et[0o]?|pet|parowanie|verdunstung"
    r"|flow|discharge|runoff|stage|przeplyw|abfluss|wasserstand"
)
WEATHER_UNITS = r"[°º]\s?[cf]?|deg ?[cf]|%|[hk]pa|mbar|inhg|m/s|km/h|mph|w/m[2²]|m[3³]/s|cfs|v|volts?"
# Beside a word for rain, these make the column something other than its depth.
ABOUT_RAIN = (
    r"flags?|quality|q[cn]?|status|attributes|code|kod|ind|indicator|type|kind|form|rodzaj|art|dur|duration|dauer"
    r"|trwania|period|days|hours|minutes|time|probability|max|min|normal|anomaly|source"
)
FLAGS = r"[mq]?flags?|flaga"
BOOKKEEPING = (
    r"|unnamed_\d+|index|fid|id|lp|nr?|no|name|nazwa|flags?|quality(_\w+)?|q[ci]?|status|notes?(_.*)?|comments?|uwagi"
    r"|record|eor|lon|lat|longitude|latitude|elevation|total|sum[am]?e?|razem|mean|average|srednia|mittel"
)
ELEMENTS = r"element|elem|param(eter|etr)?|variable|var|attr(ibute)?|datatype|zmienna|messgroe?sse"
STARTS = r"start|begin|beginn|from|od|poczatek|von|anfang|fran|fra"
ENDS = r"end|to|do|koniec|bis|ende|till?"
# The header of a column that says over how many days a depth fell, as a whole.
PERIOD = (
    r"period_over_which\w*|(accumulation|accum)_(days|period)|days_(of_)?accum\w*|(no|number)_of_days|ob_day_cnt"
    r"|liczba_dni|anzahl_(der_)?tage"
)


def has_word(pattern: str, header: str) -> bool:
    """Return whether any word of the header matches the pattern.

    >>> has_word(CUMULATIVE, "CumulativeTips"), has_word(RAIN, "DAILYPrecip"), has_word(RAIN, "Regensburg")
    (True, True, False)
    """
    return any(re.fullmatch(pattern, word) for word in words_of(header))


@functools.lru_cache(maxsize=4096)
def words_of(header: str) -> tuple[str, ...]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z]{2})(?=[A-Z][a-z])", " ", header)
    return tuple(word for word in column_key(spaced).split("_") if word)
