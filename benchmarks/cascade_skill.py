"""Each generator fitted to one half of a fine series' years and judged on the other, as Markdown tables.

The argument is the file of a 1-minute or 5-minute series.
"""

from __future__ import annotations

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..algorithms.cascades.cascade_file import read_cascade, write_cascade
from ..algorithms.cascades.fit import fine_days, fit_cascade
from ..algorithms.cascades.judgement import judge
from ..algorithms.cascades.model import Cascade
from ..algorithms.cascades.settings import CascadeFitSettings, EnsembleSettings, Generator
from ..algorithms.cascades.traits import DURATIONS_MIN
from ..algorithms.cascades.wroclaw import wroclaw
from ..algorithms.series.reading.read import read_series
from ..algorithms.series.selection import format_years, one_station
from ..algorithms.series.whole_days import WholeDays

_OTHERS = ("storms_per_year", "storm_duration_mean_min", "continues_within_day", "continues_into_next_day")


def saved(cascade: Cascade) -> Cascade:
    """With its parameters rounded as in a file, so that the figures are those that the toolbox gives."""
    with tempfile.TemporaryDirectory() as folder:
        write_cascade(Path(folder) / "cascade.json", cascade)
        return read_cascade(Path(folder) / "cascade.json")


def cascades(days: WholeDays) -> Iterator[tuple[str, Cascade]]:
    for generator in Generator:
        yield generator.value, saved(fit_cascade(days, CascadeFitSettings(generator)).cascade)
    for generator in (Generator.BETA_NORMAL, Generator.BETA):
        yield f"{generator.value}, one depth class", saved(fit_cascade(days, CascadeFitSettings(generator, 1)).cascade)
    yield "Wrocław preset, beta-normal", wroclaw(Generator.BETA_NORMAL)


def main() -> None:
    if len(sys.argv) != 2:
        print(__doc__)
        return
    days = fine_days(one_station(read_series([Path(sys.argv[1])]), ""))
    early = days.year <= np.median(np.unique(days.year))
    for fitted, judged in ((days.only(early), days.only(~early)), (days.only(~early), days.only(early))):
        print(f"\nFitted to {format_years(fitted.year)}, judged on {format_years(judged.year)}\n")
        judgements = {name: judge(cascade, judged, EnsembleSettings(100)) for name, cascade in cascades(fitted)}
        default = judgements[Generator.BETA_NORMAL.value]
        print(
            "| duration (min) |", " | ".join(map(str, DURATIONS_MIN)), "|\n" + "|---" * (len(DURATIONS_MIN) + 1) + "|"
        )
        print("| observed (mm) |", *(f"{value:.1f} |" for value in default.rows("annual_max_mean_mm")["observed"]))
        for name, judgement in judgements.items():
            errors = judgement.rows("annual_max_mean_mm")["error_percent"]
            print(f"| {name} |", *(f"{round(error):+} |" for error in errors))
        for row in default.frame[default.frame["statistic"].isin(_OTHERS)].itertuples():
            print(f"{row.statistic}: observed {row.observed:.2f}, generated {row.generated:.2f}")


if __name__ == "__main__":
    main()
