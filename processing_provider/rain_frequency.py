"""rainatlas:rainfrequency"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

from ..algorithms.base import limits
from ..algorithms.base.errors import InputError
from ..algorithms.base.text import tr
from ..algorithms.maxima.settings import SearchSettings
from .common import design_inputs as inputs
from .common import series_inputs as series
from .common.algorithm import DESIGN, Algorithm
from .common.atlas_outputs import FREQUENCY_MEANING
from .common.parameters import TABLE, Destination, Number, Run

if TYPE_CHECKING:
    import pandas as pd

    from ..algorithms.design.rain import Rain
    from .common.outputs import Outputs

DEPTH = Number(
    "DEPTH",
    tr("Depth (mm)"),
    tr("That fell in the duration. Leave it empty to give a series instead."),
    optional=True,
    limit=limits.DEPTH_MM,
)
FILES = replace(
    series.FILES, label=tr("Observed series"), help=tr("Its largest rain of each of the atlas's durations is judged.")
)
OUTPUT = Destination("OUTPUT", tr("Frequency of the rain"), tr("A row for each feature and duration."), kind=TABLE)


class RainFrequency(Algorithm):
    NAME = "rainfrequency"
    TITLE = tr("How rare was this rain?")
    GROUP = DESIGN
    HELP = (
        tr("Gives the frequency of a depth and duration at a place, or of an observed series, duration by duration."),
        FREQUENCY_MEANING,
        tr(
            "lower_years to upper_years follows from the atlas's 90 % interval. A frequency beyond the atlas's range "
            "is NULL, and 'verdict' says on which side."
        ),
        tr("A series' depths are multiplied by step_factor first, as the atlas's own were."),
    )
    PARAMETERS = (inputs.ATLAS, inputs.INPUT, DEPTH, inputs.DURATION, FILES, *series.READING, OUTPUT)
    NEEDS = ((DEPTH, FILES),)

    def execute(self, run: Run, outputs: Outputs) -> None:
        from ..algorithms.design.rarity import rarity

        if run.given(DEPTH) == bool(run[FILES]):
            raise InputError(tr("Give either a depth (DEPTH) or an observed series (FILES)."))
        atlas = inputs.atlas_of(run)
        places = inputs.places_of(run, atlas)
        rain = places.rain(run, atlas)
        frame = _of_series(run, rain) if run[FILES] else rarity(rain, [run[inputs.DURATION]], [run[DEPTH]])
        outputs.write_table(OUTPUT, places.joined(frame), inputs.look_of(atlas, OUTPUT.label))


def _of_series(run: Run, rain: Rain) -> pd.DataFrame:
    from ..algorithms.design.rarity import series_rarity

    search = SearchSettings(rain.atlas.durations_min, count=1)
    return series_rarity(
        rain, series.maxima_of(run[FILES], series.read_settings(run), search, run.feedback.part(0.3, 0.7))
    )
