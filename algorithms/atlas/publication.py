"""What an imported atlas records of its source, and the notes that go wherever its values are shown."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum
from typing import Any

from ..base.text import tr

PMAXTP, KOSTRA, ATLAS_14, ECCC = "PMAXTP", "KOSTRA-DWD-2020", "NOAA Atlas 14", "Environment Canada"


class Frequencies(Enum):
    """How a source's frequencies became C. Atlases store these values."""

    YEARS = "years"  # they are C
    RATE = "100/p"
    ANNUAL = "annual probability"
    ANNUAL_YEARS = "annual return period"  # kept as printed


class Bounds(Enum):
    """What a source's lower and upper values are. Atlases store these values."""

    UNSTATED = "unstated"
    INTERVAL_90 = "90 % interval"
    TOLERANCE = "tolerance"
    PLUS_ERROR = "estimate plus error"


@dataclass(frozen=True)
class Publication:
    """The source of an imported atlas, and how its frequencies and bounds are to be understood."""

    source: str = ""
    frequencies: Frequencies = Frequencies.YEARS
    bounds: Bounds = Bounds.UNSTATED

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Publication:
        """Read the entry `import` of an atlas's settings. What it lacks, or holds in unknown words, is unstated."""
        frequencies = {each.value: each for each in Frequencies}
        bounds = {each.value: each for each in Bounds}
        return cls(
            source=str(data.get("source", "")),
            frequencies=frequencies.get(data.get("frequencies", ""), Frequencies.YEARS),
            bounds=bounds.get(data.get("bounds", ""), Bounds.UNSTATED),
        )

    def to_json(self) -> dict[str, str]:
        return {"source": self.source, "frequencies": self.frequencies.value, "bounds": self.bounds.value}

    def notes(self, has_bounds: bool) -> tuple[str, ...]:
        """Return the sentences that say how frequencies were read, and what the bounds are."""
        source = self.source or tr("the published table")
        notes = {
            Frequencies.YEARS: [],
            Frequencies.RATE: [
                tr("The probability p of {source} is read as 1/C: C = 100/p, so 20 % is C = 5 years.", source=source)
            ],
            Frequencies.ANNUAL: [
                tr(
                    "The probability p of {source} is read as the chance in a year: C = -1/ln(1 - p), so 50 % is "
                    "C = 1.44 years.",
                    source=source,
                )
            ],
            Frequencies.ANNUAL_YEARS: [
                tr(
                    "The frequencies of {source} are return periods of annual maxima, kept as printed. Such a rain "
                    "is exceeded more often than once in C years: 2 means every 1.44 years, and 10 every 9.5.",
                    source=source,
                )
            ],
        }[self.frequencies]
        if self.source == PMAXTP:
            notes.append(tr("IMGW's answer does not say which reading of p it intends."))
        if has_bounds:
            notes.append(
                {
                    Bounds.UNSTATED: tr("The bounds are those of the published table. Their level is not known."),
                    Bounds.INTERVAL_90: tr("The bounds are the 90 % confidence interval of {source}.", source=source),
                    Bounds.TOLERANCE: tr(
                        "The bounds are KOSTRA's tolerance range (UC), whose confidence level is not known. It is "
                        "not a safety margin."
                    ),
                    Bounds.PLUS_ERROR: tr(
                        "The upper bound is PMAXTP's depth plus its error of estimation, whose confidence level is "
                        "not known. There is no lower bound."
                    ),
                }[self.bounds]
            )
        return tuple(notes)


def bound_label(bounds: Bounds, surface: str) -> str:
    """Return the name of the surface 'lower' or 'upper', with its kind in brackets."""
    kind = {
        Bounds.UNSTATED: tr("level not stated"),
        Bounds.INTERVAL_90: "90 %",
        Bounds.TOLERANCE: tr("tolerance"),
        Bounds.PLUS_ERROR: tr("level not stated"),
    }[bounds]
    return tr("lower bound ({kind})", kind=kind) if surface == "lower" else tr("upper bound ({kind})", kind=kind)


def interval_label(bounds: Bounds) -> str:
    """Return the name of the range between the bounds, as for a chart's legend."""
    return {
        Bounds.UNSTATED: tr("published bounds (level not stated)"),
        Bounds.INTERVAL_90: tr("90 % interval"),
        Bounds.TOLERANCE: tr("tolerance range"),
        Bounds.PLUS_ERROR: bound_label(bounds, "upper"),
    }[bounds]
