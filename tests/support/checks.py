import numpy as np
from scipy.stats import genpareto

DECADES = np.array([1.0, 10.0, 100.0])
ROUNDING = 1e-4  # relative: the parameters are stored as 32-bit floats


def assert_consistent(atlas):
    """The stored curves agree across durations and surfaces, in every cell, at C = 1, 10 and 100.

    They are evaluated by scipy, because `Atlas.depths_mm` repairs whatever disagrees.
    """
    durations = np.array(atlas.durations_min)[:, None]
    stored = {}  # (frequency, duration, cell)
    for name, parameters in atlas.surfaces.items():
        mu, sigma, k = np.asarray(parameters, dtype=float)
        assert (sigma >= 0).all(), f"{name} falls with frequency"
        depth = stored[name] = mu + sigma * genpareto.isf(1 / DECADES[:, None, None], k)
        assert np.isfinite(depth).all() and (depth > 0).all(), name
        assert (np.diff(np.log(depth), axis=1) >= -ROUNDING).all(), f"{name} falls with duration"
        assert (np.diff(np.log(depth / durations), axis=1) <= ROUNDING).all(), f"{name}'s intensity rises"
    for low, high in (("q1", "mean"), ("mean", "q3"), ("lower", "mean"), ("mean", "upper")):
        assert (stored[low] <= stored[high] * (1 + ROUNDING)).all(), f"{low} lies above {high}"
    assert (stored["lower"] < stored["upper"]).all(), "the interval has no width"
    for name, depth in atlas.depths_mm(atlas.durations_min, DECADES).items():
        np.testing.assert_allclose(depth, stored[name].swapaxes(0, 1), rtol=10 * ROUNDING, err_msg=name)
    _assert_consistent_between(atlas)


def _assert_consistent_between(atlas):
    """What users are given agrees between the stored durations and frequencies too."""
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
