"""Small series, in memory and in files."""

import numpy as np
import pandas as pd

from rainatlas.algorithms.base.feedback import SILENT
from rainatlas.algorithms.series.reading.read import read_series
from rainatlas.algorithms.series.record import Series
from rainatlas.algorithms.series.settings import ReadSettings


def dense_series(depths, step=1, start=0):
    depths = np.asarray(depths, dtype=float)
    wet = np.flatnonzero(depths > 0)
    return Series(
        "s",
        start + wet * step,
        np.full(len(wet), step),
        depths[wet],
        {step: np.array([[start, start + len(depths) * step]])},
    )


def rain_frame(start, end, step_min, seed=0, wet_share=0.08):
    """Synthetic rain in every step from `start` to `end`, stamped at the steps' ends."""
    times = pd.date_range(start, end, freq=f"{step_min}min")[1:]
    random = np.random.default_rng(seed)
    wet = np.repeat(random.random(len(times) // 4 + 1) < wet_share, 4)[: len(times)]
    return pd.DataFrame({"time": times, "depth_mm": (wet * (0.1 + random.exponential(0.5, len(times)))).round(1)})


def read_text(folder, text, feedback=SILENT, name="gauge.csv", **settings):
    path = folder / name
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return list(read_series([path], ReadSettings(**settings), feedback))


def read_frame(folder, frame, feedback=SILENT, **settings):
    (series,) = read_text(folder, frame.to_csv(index=False), feedback, **settings)
    return series


def minute(text):
    return int(np.datetime64(text, "m").astype(np.int64))
