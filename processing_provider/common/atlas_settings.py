"""The choices behind an atlas, as the parameters of an algorithm."""

from __future__ import annotations

import re
from dataclasses import replace

from ...algorithms.atlas.settings import PUBLISHED_FIT, BuildSettings, Method
from ...algorithms.base import limits
from ...algorithms.base.text import tr
from ...algorithms.frequency.settings import DailySettings, FitMethod, FitSettings, RankSettings
from ...algorithms.geostat.settings import Conditioning, Kriging, SimulationSettings, VariogramFit, VariogramSettings
from .covariate_inputs import MEAN_RAINFALL
from .parameters import Choice, Number, Run, Switch, Text, Whole
from .screening_inputs import ENVELOPE, KEEP_ALL, check_settings
from .series_inputs import DURATIONS

METHOD = Choice(
    "METHOD",
    tr("Method"),
    tr("The published method overrides the settings in which Rain Atlas departs from it, and has larger errors."),
    advanced=True,
    options={Method.OURS: "Rain Atlas", Method.PUBLISHED: tr("the published method")},
)
CELL_SIZE = Number(
    "CELL_SIZE", tr("Cell size (m)"), tr("5 km is 5000."), default=BuildSettings.cell_size_m, limit=limits.CELL_SIZE_M
)
CREDIT = Text(
    "CREDIT",
    tr("Data credit"),
    tr("Whose data these are. It is stored in the atlas and goes with all that is made from it."),
)

MIN_YEARS = Whole(
    "MIN_YEARS",
    tr("Shortest record (years)"),
    tr(
        "Stations with fewer years are left out and named. 0 lets records count from 3 years on, with the weight that "
        "they deserve, provided that three have 10 years; the published method then takes 10."
    ),
    advanced=True,
    default=RankSettings.least_years,
    limit=limits.MIN_YEARS,
)
STEP_FACTOR = Switch(
    "STEP_FACTOR",
    tr("Correct for fixed steps"),
    tr("Multiplies depths by the maxima's step_factor: 1.14 for a day read once a day."),
    advanced=True,
    default=True,
)
WEIGH_BY_YEARS = Switch(
    "WEIGH_BY_YEARS",
    tr("Trust short records less"),
    tr("A station's nugget grows as its record shortens."),
    advanced=True,
    default=True,
)
RANKS = Whole(
    "RANKS",
    tr("Common ranks"),
    tr("0 takes the stations' median record length, but no fewer than 10 and no more than 30."),
    advanced=True,
    limit=limits.RANKS,
)
RECORDS = (MIN_YEARS, ENVELOPE, KEEP_ALL, STEP_FACTOR, WEIGH_BY_YEARS, RANKS)

DAILY_GAUGES = Switch(
    "DAILY_GAUGES",
    tr("Scale daily gauges down to short durations"),
    tr(
        "By a relation learnt from the recording gauges or, without any, by that of Central Europe. Its error widens "
        "the interval."
    ),
)
SHORT_EXPONENT = Number(
    "SHORT_EXPONENT",
    tr("Exponent below the break"),
    tr("Of depth on duration at a typical gauge. Recording gauges overrule it."),
    advanced=True,
    default=DailySettings.short_exponent,
    limit=limits.SCALING_EXPONENT,
)
LONG_EXPONENT = replace(
    SHORT_EXPONENT, name="LONG_EXPONENT", label=tr("Exponent above the break"), default=DailySettings.long_exponent
)
EXPONENT_BREAK = Number(
    "EXPONENT_BREAK",
    tr("Break between the exponents (min)"),
    tr("The defaults are those of the PANDa book's Polish curves."),
    advanced=True,
    default=DailySettings.break_min,
    limit=limits.EXPONENT_BREAK_MIN,
)
DAILY = (DAILY_GAUGES, SHORT_EXPONENT, LONG_EXPONENT, EXPONENT_BREAK)

VARIOGRAM_FIT = Choice(
    "VARIOGRAM_FIT",
    tr("Variogram fit"),
    tr("The likelihood fit tells the climate from the storms that near gauges share, and has smaller errors."),
    advanced=True,
    options={
        VariogramFit.POOLED: tr("likelihood, shape shared between ranks"),
        VariogramFit.EACH: tr("least squares, each rank alone (as published)"),
    },
)
LAGS = Whole(
    "LAGS",
    tr("Distance classes"),
    tr("Of the empirical variograms."),
    advanced=True,
    default=VariogramSettings.lags,
    limit=limits.LAGS,
)
MASK_THRESHOLD = Number(
    "MASK_THRESHOLD",
    tr("Outlier threshold"),
    tr("In robust standard deviations, from all stations or from the six nearest."),
    advanced=True,
    default=VariogramSettings.mask_threshold,
    limit=limits.MASK_THRESHOLD,
)
MASK_SHARE = Number(
    "MASK_SHARE",
    tr("Largest share of stations masked"),
    tr("0 turns automatic masking off."),
    advanced=True,
    default=VariogramSettings.mask_share,
    limit=limits.MASK_SHARE,
)
ALWAYS_MASK = Text("ALWAYS_MASK", tr("Stations always masked"), tr("Their ids, with commas between."), advanced=True)
NEVER_MASK = Text("NEVER_MASK", tr("Stations never masked"), tr("Their ids, with commas between."), advanced=True)
ANISOTROPY = Switch(
    "ANISOTROPY",
    tr("Look for anisotropy"),
    tr("Lets ranges depend on direction, at the durations where the data clearly call for it."),
    advanced=True,
)
VARIOGRAPHY = (VARIOGRAM_FIT, ANISOTROPY, LAGS, MASK_THRESHOLD, MASK_SHARE, ALWAYS_MASK, NEVER_MASK)

REALISATIONS = Whole(
    "REALISATIONS",
    tr("Realisations"),
    tr("More give steadier quartiles."),
    advanced=True,
    default=SimulationSettings.realisations,
    limit=limits.REALISATIONS,
)
SEED = Whole(
    "SEED",
    tr("Random seed"),
    tr("The same seed gives the same atlas."),
    advanced=True,
    default=SimulationSettings.seed,
    limit=limits.SEED,
)
KRIGING = Choice(
    "KRIGING",
    tr("Kriging"),
    tr("Simple kriging takes the mean as known. With steadied curves, this only changes the band from Q1 to Q3."),
    advanced=True,
    options={Kriging.SIMPLE: tr("simple"), Kriging.ORDINARY: tr("ordinary")},
)
CONDITIONING = Choice(
    "CONDITIONING",
    tr("Gauges condition"),
    tr("Giving a cell its gauge's value copies that gauge's sampling error into the atlas."),
    advanced=True,
    options={
        Conditioning.TRUE_POSITION: tr("from their true positions"),
        Conditioning.CELL: tr("as the value of their cell (as published)"),
    },
)
NEIGHBOURS = Whole(
    "NEIGHBOURS",
    tr("Neighbours"),
    tr("Stations and simulated cells in each cell's kriging system."),
    advanced=True,
    default=SimulationSettings.neighbours,
    limit=limits.NEIGHBOURS,
)
THREADS = Whole(
    "THREADS",
    tr("Threads"),
    tr("0 takes one for each core. The result does not depend on it."),
    advanced=True,
    limit=limits.THREADS,
)
SIMULATION = (REALISATIONS, SEED, KRIGING, CONDITIONING, NEIGHBOURS, THREADS)

FIT_METHOD = Choice(
    "FIT_METHOD",
    tr("Fit of the distribution"),
    tr("L-moments are the steadier for samples this small."),
    advanced=True,
    options={FitMethod.L_MOMENTS: tr("L-moments"), FitMethod.LIKELIHOOD: tr("constrained likelihood")},
)
STEADY = Switch(
    "STEADY",
    tr("Steady the curves regionally"),
    tr("Estimates the climate behind the gauges' shared storms. Without it, each rank is kriged alone."),
    advanced=True,
    default=True,
)
FITTING = (FIT_METHOD, STEADY)


def build_settings(run: Run) -> BuildSettings:
    """Read the choices of a build. Parameters that the algorithm lacks keep their defaults."""
    daily = DailySettings(
        short_exponent=run[SHORT_EXPONENT], long_exponent=run[LONG_EXPONENT], break_min=run[EXPONENT_BREAK]
    )
    ranks = RankSettings(
        durations_min=DURATIONS.whole(run),
        least_years=run[MIN_YEARS],
        apply_step_factor=run[STEP_FACTOR],
        weigh_by_years=run[WEIGH_BY_YEARS],
        ranks=run[RANKS],
        daily=daily if run[DAILY_GAUGES] else None,
        mean_rainfall=run[MEAN_RAINFALL],
    )
    variograms = VariogramSettings(
        fit=run[VARIOGRAM_FIT],
        anisotropy=run[ANISOTROPY],
        lags=run[LAGS],
        mask_threshold=run[MASK_THRESHOLD],
        mask_share=run[MASK_SHARE],
        always_mask=_ids(run[ALWAYS_MASK]),
        never_mask=_ids(run[NEVER_MASK]),
    )
    simulation = SimulationSettings(
        realisations=run[REALISATIONS],
        seed=run[SEED],
        kriging=run[KRIGING],
        conditioning=run[CONDITIONING],
        neighbours=run[NEIGHBOURS],
    )
    settings = BuildSettings(
        cell_size_m=run[CELL_SIZE],
        ranks=ranks,
        variograms=variograms,
        simulation=simulation,
        fit=fit_settings(run),
        credit=run[CREDIT],
        screening=check_settings(run),
    )
    return settings.for_method(run[METHOD])


def _ids(text: str) -> tuple[str, ...]:
    return tuple(filter(None, re.split(r"\s*[,;]\s*", text)))


def fit_settings(run: Run) -> FitSettings:
    return PUBLISHED_FIT if run[METHOD] is Method.PUBLISHED else FitSettings(run[FIT_METHOD], run[STEADY])
