"""The parameters of the screening, and the table of all that a run left out."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from ...algorithms.base import limits
from ...algorithms.base.text import tr
from ...algorithms.checks.settings import CheckSettings
from . import series_inputs as series
from .parameters import TABLE, Destination, Number, Run, Switch

if TYPE_CHECKING:
    from ...algorithms.base.origin import Origin
    from ...algorithms.checks.findings import Finding
    from ...algorithms.series.settings import Period
    from .outputs import Outputs

ENVELOPE = Number(
    "ENVELOPE",
    tr("Envelope (mm in one hour)"),
    tr(
        "Maxima above this depth times (hours)^0.475 are left out and named. Not set: 422, the world's records, or "
        "with the published method 120, Poland's."
    ),
    advanced=True,
    optional=True,
    limit=limits.ENVELOPE_MM,
)
KEEP_ALL = Switch(
    "KEEP_ALL",
    tr("Keep all data"),
    tr(
        "Records that the screening finds grossly wrong are named but not left out. Rejected periods and an envelope "
        "that was set still apply."
    ),
    advanced=True,
)
REJECTED = replace(
    series.REJECTED,
    help=tr(
        "The findings of 'Check records' or a review sheet with verdicts, or any table with station, start and end. "
        "Maxima in rejected periods are left out, and those in accepted ones are kept."
    ),
)
OUTPUT_LEFT_OUT = Destination(
    "OUTPUT_LEFT_OUT",
    tr("Left out"),
    tr("A row for each station, period or maximum that was left out, with the reason."),
    optional=True,
    kind=TABLE,
    usual=False,
)


def check_settings(run: Run) -> CheckSettings:
    return CheckSettings(envelope_mm=run[ENVELOPE] or None, keep_all=run[KEEP_ALL])


def periods_of(run: Run) -> tuple[Period, ...]:
    """Read the rejected and the accepted periods, for a run that has no series."""
    from ...algorithms.series.reading.rejected import HEADER_NAMES, read_periods
    from .layers import table_of

    if not run.given(REJECTED):
        return ()
    return read_periods(table_of(run, REJECTED, HEADER_NAMES), run[series.DATE_ORDER], run.feedback)


def write_left_out(run: Run, outputs: Outputs, findings: Sequence[Finding], origin: Origin) -> None:
    """Write the table if it was asked for. Otherwise point to it, since the log names only the first few."""
    from ...algorithms.checks.findings import left_out_frame
    from .styles import Look
    from .table_files import table_rows

    if outputs.wanted(OUTPUT_LEFT_OUT):
        frame = origin.mark_table(left_out_frame(findings))
        outputs.write_table(OUTPUT_LEFT_OUT, table_rows(frame), Look(OUTPUT_LEFT_OUT.label, origin))
    elif any(each.left_out for each in findings):
        run.feedback.info(tr("For a table of all that was left out, ask for {output}.", output=OUTPUT_LEFT_OUT.title))
