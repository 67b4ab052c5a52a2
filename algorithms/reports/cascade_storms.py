"""The report of an ensemble of storms."""

from __future__ import annotations

import numpy as np

from ..atlas.model import Atlas
from ..base.feedback import Feedback
from ..base.origin import GENERATED
from ..base.text import tr
from ..cascades.settings import STEP_MIN
from ..design.cascade_storms import DURATIONS_MIN, StormEnsemble, window_peaks_mm
from ..design.catchments import Catchments
from ..design.rain import Rain
from .ensemble import describe_ensemble
from .page import Report
from .panels import BLUE, ORANGE, label, log_x_axis, new_panels

_SHOWN_PLACES = 6
_SHOWN_STORMS = 20


def storm_report(
    storms: StormEnsemble, atlas: Atlas, catchments: Catchments, advice: str, feedback: Feedback
) -> Report:
    title = tr(
        "Storms of {duration} min, once in {frequency:g} years",
        duration=storms.duration_min,
        frequency=storms.frequency_years,
    )
    report = Report(GENERATED.mark(title))
    report.paragraph(describe_ensemble(storms.cascade, storms.ensemble))
    report.paragraph(
        tr(
            "Only the whole depth has the design frequency. A storm's wettest 5 or 20 minutes may be far rarer or "
            "far commoner: the charts on the right set them beside the atlas, with a band for 90 % of the storms."
        )
    )
    for text in filter(None, (advice, atlas.provenance.origin.credit)):
        report.paragraph(text)
    places = storms.places[:_SHOWN_PLACES]
    if len(places) < len(storms.places):
        report.paragraph(tr("Only the first {count} features are shown.", count=len(places)))
    durations = [duration for duration in (STEP_MIN, *DURATIONS_MIN) if duration <= storms.duration_min]
    covered = [duration for duration in durations if duration >= atlas.durations_min[0]]
    shown = Rain(atlas, catchments.select(np.array(places)), feedback=feedback)
    design_mm = shown.design_mm(covered, storms.frequency_years)
    for done, place in enumerate(places):
        feedback.progress(done / len(places))
        storms_mm = storms.storms_mm(place)
        report.heading(f"{storms.names[place]}: {storms.depth_mm[place]:.1f} mm")
        figure, (left, right) = new_panels("", GENERATED, 2, 3.6)
        fallen_mm = np.cumsum(np.pad(storms_mm[:_SHOWN_STORMS], ((0, 0), (1, 0))), axis=1)
        left.plot(np.arange(fallen_mm.shape[1]) * STEP_MIN, fallen_mm.T, color=ORANGE, alpha=0.6, linewidth=1)
        label(left, tr("Depth so far, in the first storms"), tr("minute"), tr("depth (mm)"))
        peaks_mm = [window_peaks_mm(storms_mm, duration) for duration in durations]
        lower, median, upper = np.percentile(peaks_mm, [5, 50, 95], axis=1)
        right.fill_between(durations, lower, upper, color=ORANGE, alpha=0.2, linewidth=0)
        right.plot(durations, median, color=ORANGE, label=tr("median"))
        right.plot(covered, design_mm[done], "o", color=BLUE, label=tr("atlas"))
        log_x_axis(right, [duration for duration in durations if duration in (5, *DURATIONS_MIN[:-1])])
        right.set_ylim(bottom=0)
        label(right, tr("Wettest part of a storm"), tr("duration (min)"), tr("depth (mm)"))
        report.chart(figure, storms.names[place])
    return report
