"""The test on unseen years, in the form that is kept with a build."""

from __future__ import annotations

import json
from dataclasses import replace
from typing import Any

import pandas as pd

from ..atlas.build import Sources
from ..atlas.builds import Judgement
from ..atlas.settings import BuildSettings
from ..base.feedback import SILENT, Feedback
from .unseen import unseen_years


def judge(sources: Sources, settings: BuildSettings, feedback: Feedback = SILENT) -> Judgement:
    """Data that make an atlas may still be too few for the test. The judgement then says so."""
    said: list[str] = []
    tested = unseen_years(sources, settings, feedback=replace(feedback, info=said.append))
    if tested is None:
        return Judgement(impossible=" ".join(said[-1:]))
    return Judgement(
        scores=_plain(tested.scores()[["method", "where", "relative_loss"]]),
        residuals=_plain(tested.residuals()[["station", "duration_min", "error_percent"]]),
        halves_differ_percent=_known(tested.halves_differ_percent),
        halves_agree_percent=_known(tested.halves_agree_percent),
    )


def _known(value: float) -> float | None:
    return None if pd.isna(value) else float(value)


def _plain(frame: pd.DataFrame) -> list[dict[str, Any]]:
    return list(json.loads(frame.dropna().to_json(orient="records", double_precision=4)))
