import lmoments3
import numpy as np
import pytest
from lmoments3 import distr
from scipy import optimize, stats

from rainatlas.algorithms.analysis.distributions.catalogue import DISTRIBUTIONS
from rainatlas.algorithms.analysis.distributions.comparison import compare_distributions
from rainatlas.algorithms.analysis.distributions.goodness import goodness_of_fit, statistics
from rainatlas.algorithms.analysis.distributions.likelihood import fit_by_likelihood
from rainatlas.algorithms.analysis.distributions.moments import sample_l_moments
from rainatlas.algorithms.analysis.distributions.ranking import overall, rank_distributions
from rainatlas.algorithms.analysis.settings import ComparisonSettings
from rainatlas.algorithms.base.errors import InputError
from rainatlas.algorithms.frequency import gpd
from rainatlas.benchmarks.gauges import TRUE_DISTRIBUTIONS, network_of, sample_of

X = np.sort([12.0, 15, 11, 18, 15, 22, 19, 15, 27, 22, 31, 41])
BELOW = np.array([0.05, 0.3, 0.5, 0.9, 0.99])
QUICK = ComparisonSettings(resamples=39)


def drawn(distribution, count, size=60, seed=0):
    return np.sort(TRUE_DISTRIBUTIONS[distribution](np.random.default_rng(seed).random((count, size))))


def test_sample_l_moments():
    l1, l2, l3, l4, l5 = sample_l_moments(X)
    assert [l1, l2, l3 / l2, l4 / l2] == pytest.approx([20.6667, 4.8636, 0.3053, 0.1900], abs=5e-5)
    assert l5 / l2 == pytest.approx(lmoments3.lmom_ratios(list(X), 5)[4])


@pytest.mark.parametrize(
    ("key", "shown", "expected", "a2"),
    [
        ("normal", lambda p: [p.scale], [8.6206], 0.5120),
        ("lognormal2", lambda p: [np.log(p.scale), p.shape], [2.9389, 0.4234], 0.2145),
        ("gumbel", lambda p: p[:2], [16.6165, 7.0167], 0.2407),
        ("weibull2", lambda p: [p.shape, p.scale], [2.5833, 23.2722], 0.4199),
        ("gamma2", lambda p: [p.shape, 1 / p.scale], [5.492, 0.2657], 0.2791),
    ],
)
def test_two_parameter_fits_match_their_closed_forms(key, shown, expected, a2):
    fitted = DISTRIBUTIONS[key].fit(sample_l_moments(X))
    assert np.array(shown(fitted)) == pytest.approx(expected, rel=2e-4)
    assert statistics(DISTRIBUTIONS[key].cdf(X, fitted))[2] == pytest.approx(a2, abs=1e-4)


@pytest.mark.parametrize(
    ("key", "theirs", "side"),
    [
        *zip(TRUE_DISTRIBUTIONS, ("gpa", "gev", "gum", "pe3", "gno", "wei", "glo"), [1] * 7),
        ("pearson3", "pe3", -1),
        ("lognormal", "gno", -1),
        ("genlogistic", "glo", -1),
    ],
)
def test_l_moment_fits_agree_with_lmoments3(key, theirs, side):
    distribution, other = DISTRIBUTIONS[key], getattr(distr, theirs)
    for sample in np.sort(side * drawn(key, 5, 200)):
        fitted = distribution.fit(sample_l_moments(sample))
        expected = other.ppf(BELOW, **other.lmom_fit(list(sample)))
        if theirs == "pe3" and expected[0] > expected[-1]:
            pytest.skip("lmoments3 rests on this old scipy's Pearson III, whose quantiles fall for a negative skew")
        assert distribution.quantile(BELOW, fitted) == pytest.approx(expected, rel=1e-4)
        assert distribution.cdf(expected, fitted) == pytest.approx(BELOW, abs=1e-4)


def test_wakeby_agrees_with_lmoments3_and_falls_back_on_the_gpd():
    distribution, fallbacks = DISTRIBUTIONS["wakeby"], 0
    for sample in (*drawn("wakeby", 15), *drawn("gpd", 25, 20)):
        fitted = distribution.fit(sample_l_moments(sample))
        assert distribution.cdf(distribution.quantile(BELOW, fitted), fitted) == pytest.approx(BELOW, abs=1e-4)
        if fitted.scale_2 == 0:
            fallbacks += 1
            assert distribution.quantile(BELOW, fitted) == pytest.approx(
                gpd.fit_l_moments(sample).depth_mm(1 / (1 - BELOW))
            )
        else:
            theirs = distr.wak.lmom_fit(list(sample))
            assert np.array(fitted) == pytest.approx(
                [theirs[name] for name in ("loc", "gamma", "delta", "scale", "beta")]
            )
    assert 0 < fallbacks < 25


def test_the_statistics_are_scipys():
    sample = drawn("gumbel", 1, 30)[0]
    fitted = stats.norm(sample.mean(), sample.std(ddof=1))
    counts = np.histogram(fitted.cdf(sample), np.linspace(0, 1, 7))[0]
    expected = stats.kstest(sample, fitted.cdf)[0], stats.chisquare(counts)[0], stats.anderson(sample)[0]
    assert statistics(fitted.cdf(sample)) == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("key", ["gev", "gumbel", "genlogistic", "pearson3", "lognormal", "weibull"])
def test_likelihood_fits_are_as_likely_as_scipys_best_within_the_limits(key):
    distribution, samples = DISTRIBUTIONS[key], [drawn(key, 1, size, seed=size)[0] for size in (15, 30, 45, 80)]
    fitted, log_likelihood = fit_by_likelihood(distribution, samples)
    for row, sample in enumerate(samples):
        location, scale, shape = (np.broadcast_to(each, (4, 1))[row, 0] for each in fitted[:3])
        ours = [location, scale, shape][: distribution.parameter_count]

        def cost(p, sample=sample):
            return min(-distribution.distribution.logpdf(sample, *p[2:], *p[:2]).sum(), 1e6)

        threshold = sample[0] - (sample.mean() - sample[0]) / (len(sample) - 1) if distribution.has_threshold else 100
        limits = [
            (-1000, threshold),
            (1e-3, 1000),
            *([distribution.shapes[[0, -1]]] if len(distribution.shapes) else []),
        ]
        best = optimize.minimize(cost, np.array(ours) * [0.95, 1.1, 1][: len(ours)], method="SLSQP", bounds=limits)
        assert location <= threshold + 1e-9 and log_likelihood[row] == pytest.approx(-cost(ours))
        assert log_likelihood[row] == pytest.approx(-best.fun, abs=0.01)


@pytest.mark.parametrize("key", TRUE_DISTRIBUTIONS)
def test_each_test_rejects_about_5_percent_of_true_distributions(key):
    results = [
        goodness_of_fit(DISTRIBUTIONS[key], each.depth_mm[::-1], 39, each.rng(1)) for each in network_of(key, 100, 5)
    ]
    for test in ("ks_p", "chi2_p", "ad_p"):
        assert 0.015 <= np.mean([each[test] <= 0.05 for each in results]) <= 0.08, test


def test_coarse_rounding_is_not_taken_for_a_bad_fit():
    random = np.random.default_rng(0)
    rounded = 2 * np.round(drawn("gumbel", 300, 30) / 2)
    assert (
        np.mean([goodness_of_fit(DISTRIBUTIONS["gumbel"], each, 39, random)["ks_p"] <= 0.05 for each in rounded]) < 0.09
    )


@pytest.mark.parametrize("key", ["gpd", "gev", "wakeby"])
def test_the_ranking_finds_the_true_distribution(key):
    fits = compare_distributions(network_of(key, 40, 3), QUICK)
    ranking = rank_distributions(fits, 0.05)
    whole = overall(ranking).set_index("distribution")
    assert whole.index[0] == key and whole.passes[key] and not whole.passes["gumbel"]
    aic = fits.pivot_table(index=["station", "duration_min"], columns="distribution", values="aic")
    assert whole.aic_rank_sum[aic.columns].tolist() == stats.rankdata(aic, axis=1).sum(axis=0).tolist()
    for scope in ("station", "duration_min"):
        parts = ranking[ranking[scope].notna()].groupby("distribution").aic_rank_sum.sum()
        assert parts[aic.columns].tolist() == whole.aic_rank_sum[aic.columns].tolist()


def test_criteria_and_depths_of_a_fit():
    fits = compare_distributions([sample_of(X, annual=True)], QUICK)
    row = fits[(fits.distribution == "gumbel") & (fits.method == "likelihood")].iloc[0]
    theirs = stats.gumbel_r(*stats.gumbel_r.fit(X))
    deviance = -2 * theirs.logpdf(X).sum()
    penalties = [4, 4 + 12 / 9, 2 * np.log(12), 4 * np.log(np.log(12))]
    assert row[["aic", "aicc", "bic", "hq"]].tolist() == pytest.approx(deviance + np.array(penalties), abs=1e-3)
    assert row.depth_mm_c10 == pytest.approx(theirs.ppf(np.exp(-0.1)), rel=1e-3)


def test_odd_samples_get_finite_answers():
    odd = [[5.0] * 11 + [30], [1.0] + [9.0] * 11, [4.0] * 6 + [4.2] * 6, np.geomspace(0.1, 400, 12)]
    settings = ComparisonSettings(two_parameter=True, resamples=39)
    fits = compare_distributions([sample_of(each, str(number)) for number, each in enumerate(odd)], settings)
    assert np.isfinite(fits.loc[fits.method == "l_moments", ["ks_p", "chi2_p", "ad", "ad_p"]]).all(axis=None)
    assert np.isfinite(fits.loc[fits.method == "likelihood", "aic"]).all() and np.isfinite(fits.depth_mm_c100).all()


def test_refusals():
    with pytest.raises(InputError, match=r"mixes annual maxima with peaks.*b \(15 min\)"):
        compare_distributions([sample_of(X, annual=True), sample_of(X, "b")])
    with pytest.raises(InputError, match="Raise RESAMPLES"):
        compare_distributions([sample_of(X)], ComparisonSettings(level=0.001))
