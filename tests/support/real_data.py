"""Real gauge data, read in place. They may not ship, so tests skip without them."""

import numpy as np
import pandas as pd
import pytest

from rainatlas.benchmarks.timing import real_data

DATA = real_data()


def real(name):
    if not (DATA / name).exists():
        pytest.skip(f"{name} is not in the folder of real data (set RAINATLAS_DATA)")
    return DATA / name


def danish_minutes():
    """The Danish gauge's wet minutes, stamped at their end, parsed without any of the product's code."""
    times, depths = [], []
    for line in real("denmark/gauge-5056.km2").read_text().splitlines():
        if line[:1].isdigit():
            minute = np.datetime64(pd.Timestamp("".join(line.split()[1:3])), "m")
            continue
        for column in range(1, len(line.rstrip()), 7):
            minute += np.timedelta64(1, "m")
            times.append(minute)
            depths.append(round(float(line[column : column + 7]) * 0.06, 6))
    return pd.DataFrame({"time": np.array(times), "depth_mm": depths})
