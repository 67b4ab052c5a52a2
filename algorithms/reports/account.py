"""The account that goes with an atlas: its data, the analyst's decisions, and its errors."""

from __future__ import annotations

import datetime
from collections import Counter
from pathlib import Path

import numpy as np

from ..atlas.atlas_file import depth_map, overview
from ..atlas.builds import Build, Builds, Change, changes_in_words, mask_words, scope_words
from ..atlas.decisions import ATLAS, Decisions
from ..atlas.model import Atlas
from ..base.text import listing, tr
from ..checks.findings import Check, Reason
from ..checks.rulings import Verdict
from ..checks.survey import Survey
from .judging import draw_atlas_map, draw_scores, judgement_words, quality_words, score_table
from .page import Report, new_figure

_WORST_RESIDUALS = 5


def account_report(builds: Builds, decisions: Decisions, survey: Survey | None, command: str) -> Report:
    """`decisions` are those of the latest build, and `command` is the one that makes it again."""
    latest = builds.latest
    if latest is None:
        raise ValueError("there is no build to give an account of")
    origin = latest.atlas.provenance.origin
    report = Report(origin.mark(tr("Account of the atlas")))
    report.paragraph(
        tr(
            "This page goes with the file {name}. Rain Atlas wrote it on {date}.",
            name=ATLAS,
            date=datetime.date.today(),
        )
    )
    _data(report, latest.atlas, decisions, survey)
    _decisions(report, decisions, survey)
    _errors(report, latest)
    if builds.earlier is not None:
        _changes(report, latest, builds.earlier)
    report.heading(tr("To build it again"))
    report.paragraph(command)
    if origin.credit:
        report.paragraph(origin.credit)
    return report


def _data(report: Report, atlas: Atlas, decisions: Decisions, survey: Survey | None) -> None:
    report.heading(tr("Data"))
    years = [each.years for each in atlas.provenance.stations]
    report.paragraph(
        tr(
            "Gauges used: {used} of {read}, with {shortest:.0f} to {longest:.0f} years each and {total:.0f} in all. "
            "Durations: {durations} min. Cells: {cells}, of {size:g} km.",
            used=len(years),
            read=len(years) if survey is None else len(survey.checked.stations),
            shortest=min(years),
            longest=max(years),
            total=sum(years),
            durations=listing(atlas.durations_min),
            cells=len(atlas.cells),
            size=atlas.grid.cell_size_m / 1000,
        )
    )
    duration, frequency = overview(atlas)
    title = tr("Depth (mm) at {duration} min, C = {years:g} years", duration=duration, years=frequency)
    figure = new_figure(7, 5)
    draw_atlas_map(figure, atlas, depth_map(atlas, duration, frequency), title)
    report.chart(figure, title)
    given = [(name, Path(path).name) for name, path in decisions.inputs.items()]
    report.table([tr("Input or setting"), tr("Value")], [*given, *decisions.settings.items()])
    titles = {each.value: each.title for each in (*Check, *Reason)}
    stations: dict[str, dict[str, None]] = {}
    for each in atlas.provenance.left_out:
        if each.reason != Reason.REJECTED.value:
            stations.setdefault(titles.get(each.reason, each.reason), {})[each.station] = None
    if stations:
        report.table(
            [tr("Left out by the build itself, wholly or in part"), tr("Stations")],
            [(reason, listing(names, 12)) for reason, names in stations.items()],
        )


def _decisions(report: Report, decisions: Decisions, survey: Survey | None) -> None:
    report.heading(tr("Decisions"))
    label = str if survey is None else survey.witnesses.label
    rulings = [each for each in decisions.rulings if each.verdict is not Verdict.OPEN]
    counts, ruled = Counter(each.verdict for each in rulings), {each.key for each in rulings}
    report.paragraph(
        tr(
            "Rejected: {rejected}. Accepted: {accepted}.",
            rejected=counts[Verdict.REJECTED],
            accepted=counts[Verdict.ACCEPTED],
        )
    )
    if rulings:
        report.table(
            [tr("Station"), tr("When"), tr("Verdict"), tr("Finding"), tr("Comment")],
            [
                (label(each.station), each.exactly_when, each.verdict.title, each.detail, each.comment)
                for each in rulings
            ],
        )
    in_use = [] if survey is None else [case for case in survey.cases if not case.left_out]
    unruled = [case for case in in_use if (case.station, case.key) not in ruled]
    if unruled:
        report.paragraph(
            tr(
                "Findings that have no verdict, and were not left out: {count}. Those of the largest effect: {cases}.",
                count=len(unruled),
                cases="; ".join(f"{case.station}, {case.when} ({case.effect:+.1%})" for case in unruled[:5]),
            )
        )
    masks = [
        (label(station), scope_words(*field), mask_words(masked))
        for field, stations in sorted(decisions.masks.items())
        for station, masked in stations.items()
    ]
    if masks:
        report.table([tr("Station"), tr("Variogram"), tr("Mask")], masks)
    by_duration: dict[int, list[int]] = {}
    for duration, rank in sorted(decisions.edited):
        by_duration.setdefault(duration, []).append(rank)
    if by_duration:
        rows = [(f"{duration} min", listing(ranks, 100)) for duration, ranks in by_duration.items()]
        report.table([tr("Variograms set by hand"), tr("Ranks")], rows)
    elif not masks:
        report.paragraph(tr("The variograms are the automatic ones."))


def _errors(report: Report, build: Build) -> None:
    report.heading(tr("Error on unseen years"))
    report.paragraph(quality_words(build, *overview(build.atlas)))
    judgement = build.judgement
    if judgement is None or not judgement.scores:
        report.paragraph(tr("It was not measured.") if judgement is None else judgement.impossible)
        return
    report.paragraph(judgement_words(judgement))
    table = score_table(judgement)
    rows = [
        (method, *(f"{each:.3f}" if np.isfinite(each) else "–" for each in losses))
        for method, losses in table.iterrows()
    ]
    report.table([tr("Method"), *table.columns], rows)
    figure = new_figure(7, 3)
    draw_scores(figure, judgement)
    report.chart(figure, tr("Error on unseen years"))
    worst: dict[str, str] = {}
    for row in sorted(judgement.residuals, key=lambda row: -abs(row["error_percent"])):
        worst.setdefault(row["station"], f"{row['station']} ({row['duration_min']} min, {row['error_percent']:+.0f} %)")
    report.paragraph(
        tr("The largest residuals: {stations}.", stations=listing(list(worst.values())[:_WORST_RESIDUALS]))
    )


def _changes(report: Report, latest: Build, earlier: Build) -> None:
    report.heading(tr("Since the build before"))
    decided = "" if earlier.facts is None or latest.facts is None else changes_in_words(earlier.facts, latest.facts)
    if decided:
        report.paragraph(tr("Decided: {decisions}.", decisions=decided))
    change = Change.largest(latest.atlas, earlier.atlas, overview(latest.atlas)[1])
    if change is not None:
        report.paragraph(change.words)
