import numpy as np


def assert_consistent(atlas):
    """In every cell, at stored and in-between durations and frequencies."""
    durations = np.unique(
        np.r_[atlas.durations_min, np.geomspace(atlas.durations_min[0], atlas.durations_min[-1], 7)[1:-1].round()]
    )
    depths = atlas.depths_mm(durations, [1, 1.3, 2, 5, 10, 33, 70, 100])
    for depth in depths.values():
        assert np.isfinite(depth).all() and (depth > 0).all()
        assert (np.diff(depth, axis=0) >= -1e-9).all() and (np.diff(depth, axis=1) >= -1e-9).all()
        assert (np.diff(depth / durations[:, None, None], axis=0) <= 1e-9).all()
    for low, high in (("q1", "q3"), ("lower", "upper")):
        assert (depths[low] <= depths["mean"] + 1e-9).all() and (depths["mean"] <= depths[high] + 1e-9).all()


def assert_same_atlas(first, second):
    assert (first.durations_min, first.provenance, list(first.surfaces)) == (
        second.durations_min,
        second.provenance,
        list(second.surfaces),
    )
    for name, surface in first.surfaces.items():
        np.testing.assert_array_equal(surface, second.surfaces[name])
