"""rainatlas:reviewsheet"""

from __future__ import annotations

from typing import TYPE_CHECKING

from ..algorithms.base import limits
from ..algorithms.base.text import tr
from .common.algorithm import GAUGES, Algorithm
from .common.atlas_inputs import MAXIMA
from .common.parameters import TABLE, Destination, Run, Whole

if TYPE_CHECKING:
    from .common.outputs import Outputs

COUNT = Whole(
    "COUNT",
    tr("Maxima of each duration"),
    tr("The published method reviews a station's six largest."),
    default=6,
    limit=limits.REVIEWED_MAXIMA,
)
OUTPUT = Destination(
    "OUTPUT", tr("Review sheet"), tr("A row for each episode. Save it as XLSX or CSV to send it."), kind=TABLE
)


class ReviewSheet(Algorithm):
    NAME = "reviewsheet"
    TITLE = tr("Make review sheet")
    GROUP = GAUGES
    HELP = (
        tr(
            "Groups each station's largest maxima into episodes, for a forecaster to judge "
            "against the weather of the day."
        ),
        tr(
            "Write 'rejected' or 'accepted' in the verdict. Narrow the start and end if only part of an episode is "
            "false. Give the sheet to 'Extract maxima' as rejected periods, and it finds the next largest rains."
        ),
    )
    PARAMETERS = (MAXIMA, COUNT, OUTPUT)

    def execute(self, run: Run, outputs: Outputs) -> None:
        from ..algorithms.checks.review import doubts_in, review_sheet
        from ..algorithms.maxima.table import read_maxima
        from .common.styles import Look
        from .common.table_files import table_rows
        from .common.table_inputs import maxima_table

        table = maxima_table(run, MAXIMA)
        maxima = read_maxima(table, run.feedback)
        sheet = review_sheet(maxima, run[COUNT], doubts_in(table), run.feedback)
        run.feedback.info(tr("Episodes: {count}.", count=len(sheet)))
        outputs.write_table(OUTPUT, table_rows(sheet), Look(tr("Review sheet"), maxima.origin))
