"""100 realisations of 38 synthetic seasons, from the daily file to the written series, with table and report."""

from __future__ import annotations

import os
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

from ..scripts.headless import start_qgis
from .timing import peak_mb

SEASONS, REALISATIONS = 38, 100


def daily_seasons() -> pd.DataFrame:
    """Like Wrocław's: 181 days a year, 36.9 % of them wet, about 300 mm."""
    random = np.random.default_rng(0)
    dates = np.concatenate([np.datetime64(f"{year}-04-25") + np.arange(181) for year in range(1967, 1967 + SEASONS)])
    depth_mm = (random.random(len(dates)) < 0.369) * (0.1 + 3.3 * random.weibull(0.66, len(dates)))
    return pd.DataFrame({"date": dates, "depth_mm": depth_mm.round(1)})


def main() -> None:
    start_qgis()
    import processing

    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        daily_seasons().to_csv(folder / "daily.csv", index=False)
        for output, count in (("few.csv", 10), ("series.csv", REALISATIONS), ("series.dat", REALISATIONS)):
            started, cpu_started = time.perf_counter(), time.process_time()
            processing.run(
                "rainatlas:disaggregate",
                {
                    "FILES": [str(folder / "daily.csv")],
                    "REALISATIONS": count,
                    "OUTPUT": str(folder / output),
                    "OUTPUT_TABLE": str(folder / "table.csv"),
                    "OUTPUT_REPORT": str(folder / "report.html"),
                },
            )
            print(
                f"{count} x {SEASONS} seasons to {output}: {time.perf_counter() - started:.1f} s "
                f"({time.process_time() - cpu_started:.1f} s of CPU), {(folder / output).stat().st_size / 1e6:.0f} MB "
                f"written, peak memory {peak_mb(os.getpid()):.0f} MB"
            )
            (folder / output).unlink()


if __name__ == "__main__":
    main()
