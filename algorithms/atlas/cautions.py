"""Marks on the cells for which an atlas's depths are an extrapolation."""

from __future__ import annotations

from enum import IntFlag

from ..base.text import tr

CAUTION_BAND = "caution"


class Caution(IntFlag):
    """The values are those of the atlas's band `caution`."""

    FAR_FROM_GAUGES = 1
    BEYOND_COVARIATES = 2

    @property
    def words(self) -> str:
        """The reasons that are set, in the user's language."""
        reasons = {
            Caution.FAR_FROM_GAUGES: tr("far from every gauge"),
            Caution.BEYOND_COVARIATES: tr("beyond the gauges' range of a covariate (such as above the highest gauge)"),
        }
        return "; ".join(text for flag, text in reasons.items() if flag & self)

    @property
    def code(self) -> str:
        """The same for a table's column, which scripts read, and so in English."""
        return "; ".join(str(flag.name).lower().replace("_", " ") for flag in Caution if flag & self)
