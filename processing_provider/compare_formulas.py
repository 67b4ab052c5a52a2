"""rainatlas:compareformulas"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..algorithms.base import limits
from ..algorithms.base.text import tr
from ..algorithms.design.older_formulas import Site, region_names
from .common.algorithm import ANALYSIS, Algorithm
from .common.analysis_inputs import LIBRARIES, OUTPUT_REPORT
from .common.atlas_outputs import FREQUENCY_MEANING
from .common.compat import plain_value
from .common.design_inputs import ATLAS, INPUT, atlas_of, places_of
from .common.parameters import TABLE, Choice, Destination, Number, Numbers, Run
from .design_rain import DURATIONS

if TYPE_CHECKING:
    from .common.outputs import Outputs

FREQUENCIES = Numbers(
    "FREQUENCIES", tr("Frequencies C (years)"), tr("Any from 1 to 100, such as 2,5,10."), default=(1, 2, 5, 10)
)
YEARLY_TOTAL = Number(
    "YEARLY_TOTAL",
    tr("Mean yearly total (mm)"),
    tr("Błaszczyk's and Lambor's formulas need it. It is about 600 in central Poland."),
    optional=True,
    limit=limits.YEARLY_TOTAL_MM,
)
REGION = Choice(
    "REGION",
    tr("Bogdanowicz-Stachý region"),
    tr("From their map for rains of 5 to 60 min. Without it, that formula gives no value."),
    options=region_names(),
)
REINHOLD = Number(
    "REINHOLD_INTENSITY",
    tr("Reinhold's reference intensity (l/(s ha))"),
    tr("For 15 min and C = 1. The customary value was 100."),
    advanced=True,
    default=Site.reinhold_l_s_ha,
    limit=limits.REINHOLD_INTENSITY_L_S_HA,
)
OUTPUT = Destination(
    "OUTPUT",
    tr("Comparison with older formulas"),
    tr("A row for each feature, duration, frequency and formula."),
    kind=TABLE,
)


class CompareFormulas(Algorithm):
    NAME = "compareformulas"
    TITLE = tr("Compare with older formulas")
    GROUP = ANALYSIS
    HELP = (
        tr(
            "Sets the formulas of Błaszczyk, Bogdanowicz-Stachý, Lambor, Reinhold and Chomicz beside the design rain "
            "of an atlas, or of a station's one-site atlas. They serve for comparison only."
        ),
        tr(
            "difference_percent is negative where the formula gives less rain than the atlas. Outside its range a "
            "formula gets NULL. Each row states the range and the formula's known flaw."
        ),
        FREQUENCY_MEANING,
    )
    PARAMETERS = (ATLAS, INPUT, DURATIONS, FREQUENCIES, YEARLY_TOTAL, REGION, REINHOLD, OUTPUT, OUTPUT_REPORT)
    LIBRARIES = LIBRARIES

    def execute(self, run: Run, outputs: Outputs) -> None:
        from ..algorithms.design.formula_comparison import formula_frame, outside_poland
        from ..algorithms.reports.formulas import formula_report
        from .common.styles import Look

        site = Site(run[YEARLY_TOTAL] if run.given(YEARLY_TOTAL) else None, run[REGION], run[REINHOLD])
        atlas = atlas_of(run)
        durations, frequencies = run[DURATIONS] or atlas.durations_min, run[FREQUENCIES]
        atlas.require(durations, frequencies)
        places = places_of(run, atlas)
        frame = formula_frame(atlas, places.catchments, durations, frequencies, site, run.feedback)
        if outputs.wanted(OUTPUT_REPORT):
            names = [_name(row, attributes) for row, attributes in enumerate(places.attributes)]
            abroad = outside_poland(atlas, places.catchments)
            report = formula_report(frame, names, atlas, site, abroad, run.feedback.part(0.4, 0.8))
            report.write(outputs.draft(OUTPUT_REPORT))
        look = Look(OUTPUT.label, atlas.provenance.origin, None, FREQUENCY_MEANING)
        outputs.write_table(OUTPUT, places.joined(frame), look)


def _name(row: int, attributes: list[object]) -> str:
    texts = [value for value in map(plain_value, attributes) if isinstance(value, str) and value]
    return ": ".join([tr("Place {number}", number=row + 1), *texts[:1]])
