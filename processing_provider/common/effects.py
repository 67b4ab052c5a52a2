"""Warnings of parameters that were given but have no effect.

Three things find them. The table below names the settings that other settings make idle, before the work starts.
An algorithm calls `Run.no_effect` where only the data can tell. After the work, whatever was never read is named.
"""

from __future__ import annotations

import difflib
from collections.abc import Iterator
from typing import Any

from ...algorithms.base.text import tr
from .parameters import Destination, Numbers, Run

_SERIES_FILES = ("FOLDER", "FILES", "LAYERS", "DAILY_FOLDER", "DAILY_FILES", "RADAR_FILES")
_SERIES = (*_SERIES_FILES, "RASTERS")
_VARIOGRAPHY = "VARIOGRAM_FIT ANISOTROPY LAGS MASK_THRESHOLD MASK_SHARE ALWAYS_MASK NEVER_MASK"
# What the published method sets, whatever is given: a switch's state, or the name of a choice's option.
_PUBLISHED = {
    "WEIGH_BY_YEARS": False,
    "VARIOGRAM_FIT": "EACH",
    "ANISOTROPY": False,
    "CONDITIONING": "CELL",
    "FIT_METHOD": "LIKELIHOOD",
    "STEADY": False,
}


class _Choices:
    """A run's parameters by name. Names that the algorithm lacks count as not set."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self.algorithm = run.algorithm.name()
        self.parameters = {each.name: each for each in run.algorithm.PARAMETERS}

    def any_set(self, *names: str) -> bool:
        return any(self.parameters[name].is_set(self._run) for name in names if name in self.parameters)

    def lacks(self, *names: str) -> bool:
        """Tell whether the algorithm offers some of these, and none is set."""
        return any(name in self.parameters for name in names) and not self.any_set(*names)

    def value(self, name: str) -> Any:
        """Return a number, or the name of a choice's option."""
        value = self.parameters[name].read(self._run) if name in self.parameters else None
        return getattr(value, "name", value)

    def only_with(self, *names: str) -> str:
        titles = (self.parameters[name].title for name in names if name in self.parameters)
        return tr("it is used only with {others}.", others=tr(" or ").join(titles))


def _idle(choices: _Choices) -> Iterator[tuple[str, str]]:
    """Yield the names of the parameters that these choices make idle, with the reason."""
    for names, needed in (
        ("STAMP STEP DEPTH_COLUMN SERIES_KIND SERIES_UNIT TIP_DEPTH LAYOUT", _SERIES),
        ("SHORT_EXPONENT LONG_EXPONENT EXPONENT_BREAK", ("DAILY_GAUGES",)),
        ("KEEP_RANKS KEEP_COUNT", ("OUTPUT_REALISATIONS",)),
        ("STATION_FIELD STATIONS_CRS RADIUS DISTANCE", ("STATIONS",)),
        ("OUTFLOW_PER_HECTARE", ("OUTFLOW", "OUTFLOW_FIELD")),
        ("SQUARE STATISTIC", ("RASTERS",)),
        ("RADAR_UNIT MIN_QUALITY MIN_RADAR_RATIO", ("RADAR_FILES", "RASTERS")),
        ("MIN_RATIO DAY_START DISTANCE DEPTH_COLUMN SERIES_UNIT LAYOUT", ("DAILY_FOLDER", "DAILY_FILES")),
    ):
        if choices.lacks(*needed) and (needed is not _SERIES or "STAMP" in choices.parameters):
            yield names, choices.only_with(*needed)
    if choices.lacks(*_SERIES_FILES, "REJECTED") and "STAMP" in choices.parameters:
        yield "DATE_ORDER", choices.only_with(*_SERIES_FILES, "REJECTED")
    if choices.algorithm == "designstorm" and choices.lacks("OUTPUT_CHART", "OUTPUT_SWMM"):
        yield "NAME_FIELD", choices.only_with("OUTPUT_CHART", "OUTPUT_SWMM")
    if choices.value("SAMPLING") == "ANNUAL":
        yield "COUNT DRY_GAP", tr("it applies to peaks over threshold, and annual maxima were chosen.")
    if choices.value("SAMPLING") == "PEAKS":
        yield "MIN_YEAR_SHARE", tr("it applies to annual maxima, and peaks over threshold were chosen.")
    if choices.value("VARIOGRAM_FIT") == "EACH":
        yield "ANISOTROPY", tr("only the fit by likelihood looks for anisotropy.")
    is_pooled = choices.value("VARIOGRAM_FIT") == "POOLED" and choices.value("METHOD") != "PUBLISHED"
    if is_pooled and not (choices.algorithm == "fitvariograms" and choices.any_set("OUTPUT_REPORT")):
        yield "LAGS", tr("the fit by likelihood uses no distance classes.")
    if choices.value("MASK_SHARE") == 0:
        yield "MASK_THRESHOLD NEVER_MASK", tr("automatic masking is turned off.")
    if choices.any_set("VARIOGRAMS"):
        yield _VARIOGRAPHY, tr("the table's variograms are used as they are, and only those that it lacks are fitted.")
    if choices.value("SQUARE") == "PIXEL":
        yield "STATISTIC", tr("one pixel is read.")
    if choices.value("SHAPE") == "BLOCK":
        yield "PEAK", tr("a block storm has no peak.")
    if choices.value("GENERATOR") in ("CANONICAL", "FORCED"):
        yield "DEPTH_CLASSES", tr("a canonical cascade has no depth classes.")
    if choices.algorithm == "checkrecords" and choices.lacks(*_SERIES):
        yield "RADIUS MIN_YEAR_SHARE", choices.only_with(*_SERIES)
    if choices.any_set("SCHEDULER"):
        yield "THREADS", tr("the cluster's workers do the work.")
    if choices.any_set("CASCADE"):
        yield "PRESET", tr("the cascade file is used instead.")


def warn_before(run: Run) -> None:
    """Name the values that belong to no parameter, and the parameters that other choices make idle."""
    run.read_names.clear()  # checking a value is no use of it
    choices = _Choices(run)
    for name in run.values:
        if name not in choices.parameters:
            near = difflib.get_close_matches(name.upper(), choices.parameters, n=1)
            run.feedback.warn(
                tr("{name} has no effect: this algorithm has no such parameter.", name=name)
                + (" " + tr("Was {name} meant?", name=near[0]) if near else "")
            )
    for parameter in choices.parameters.values():
        if isinstance(parameter, Numbers):
            parameter.warn_if_ambiguous(run)
    if choices.value("METHOD") == "PUBLISHED":
        for name, fixed in _PUBLISHED.items():
            if choices.value(name) == fixed:
                run.read_names.add(name)  # it asks for what the method sets
            elif name in choices.parameters:
                run.no_effect(choices.parameters[name], tr("the published method sets it."), even_default=True)
    for names, reason in _idle(choices):
        for name in filter(choices.parameters.__contains__, names.split()):
            run.no_effect(choices.parameters[name], reason)


def warn_after(run: Run) -> None:
    """Name the parameters that the run never read."""
    for parameter in run.algorithm.PARAMETERS:
        if parameter.name not in run.read_names and not isinstance(parameter, Destination):
            run.no_effect(parameter, tr("it is not used with the other inputs that were given."))
