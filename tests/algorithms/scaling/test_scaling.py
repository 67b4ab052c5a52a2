from dataclasses import replace

import numpy as np
import pytest
from scipy import signal, stats

from rainatlas.algorithms.base.errors import InputError
from rainatlas.algorithms.base.feedback import SILENT
from rainatlas.algorithms.reports.scaling import scaling_report
from rainatlas.algorithms.scaling import moments
from rainatlas.algorithms.scaling.analysis import analyse, exponent_frame
from rainatlas.algorithms.scaling.boxes import count_boxes
from rainatlas.algorithms.scaling.spectrum import spectrum
from rainatlas.algorithms.scaling.structure import Fault, broken_years, broken_years_in
from rainatlas.algorithms.scaling.universal import Universal, c1_from, non_conservation
from rainatlas.algorithms.series.record import Series
from rainatlas.algorithms.series.whole_days import whole_days
from support.cascades import danish_days, days_of, halved, on_both_gauges
from support.records import dense_series

DYADIC_MIN = [5 * 2**level for level in range(9)]


def test_the_universal_model_gives_the_published_figures():
    model = Universal(0.69, 0.34)
    assert model.k(2) == pytest.approx(0.4241, abs=5e-5)
    assert model.codimension(0.34) == pytest.approx(0.34)
    assert model.divergence_order(0.45) == pytest.approx(2.460, abs=5e-4)
    assert non_conservation(0.56, 0.42) == pytest.approx(-0.01)
    # Licznar (2009), table 5.3.
    alpha = [0.702, 0.733, 0.759, 0.779, 0.793, 0.661, 0.680, 0.613, 0.633, 0.651, 0.587]
    k = [0.035, 0.071, 0.109, 0.149, 0.190, 0.233, 0.278, 0.324, 0.372, 0.421, 0.472]
    c1 = [0.338, 0.334, 0.331, 0.328, 0.326, 0.335, 0.335, 0.342, 0.342, 0.342, 0.352]
    assert list(map(c1_from, k, moments.DOUBLE_ORDERS, alpha)) == pytest.approx(c1, abs=0.002)


@pytest.mark.parametrize("alpha", [0.5, 1, 1.6, 2])
def test_the_codimension_is_the_legendre_transform_of_k(alpha):
    model, orders = Universal(alpha, 0.3), np.linspace(1e-3, 30, 60_000)
    for gamma in (0.2, 0.35, 0.45):
        assert model.codimension(gamma) == pytest.approx(np.max(orders * gamma - model.k(orders)), abs=1e-5)
    assert model.codimension(np.gradient(model.k(orders), orders)[4000]) == pytest.approx(0.3 * orders[4000] ** alpha)
    assert model.sampling_order(0.3 * 2**alpha) == pytest.approx(2)


def coloured_days(short, long, break_min):
    size = 400 * 288
    period = 5 / np.fft.rfftfreq(size)[1:]
    amplitude = (period / break_min) ** (np.where(period < break_min, short, long) / 2)
    noise = np.fft.irfft(np.fft.rfft(np.random.default_rng(0).normal(size=size)) * np.r_[0, amplitude])
    return days_of(noise - noise.min())


@pytest.mark.parametrize("with_gaps", [False, True])
def test_planted_slopes_and_break_are_found(with_gaps):
    days = coloured_days(1.11, 0.3, 85)
    found = spectrum(days.only(np.arange(400) % 37 > 5) if with_gaps else days)
    assert (found.beta_short, found.beta_long) == pytest.approx((1.11, 0.3), abs=0.05)
    assert found.break_min == pytest.approx(85, rel=0.12)


def test_one_power_law_has_no_break_and_the_power_that_scipy_finds():
    days = coloured_days(0.8, 0.8, 85)
    found = spectrum(days)
    assert found.beta == pytest.approx(0.8, abs=0.02) and np.isnan(found.break_min)
    eps = days.depth_mm.ravel() / days.depth_mm.mean()
    _, power = signal.welch(eps, window="boxcar", nperseg=8 * 288, noverlap=0, scaling="spectrum")
    assert found.power[:3] == pytest.approx(power[1:4])


def test_box_counting_finds_the_dimension_of_a_cantor_set():
    cells = np.ones(1)
    for _ in range(8):
        cells = np.kron(cells, [1, 0, 0, 1])
    days = days_of(np.tile(cells, 9))
    found = count_boxes(days, 0)
    assert found.dimension == pytest.approx(0.5, abs=1e-9)
    assert list(found.count[:3]) == [9 * 256, 9 * 256, 9 * 128]
    assert count_boxes(days, 12).count[0] == 0  # 1 mm in 5 min is not above 12 mm/h


def test_gaps_are_not_counted_as_dry_boxes():
    days = days_of(np.ones(200 * 288)).only(np.arange(200) % 100 < 60)
    assert count_boxes(days, 0).dimension == pytest.approx(1)


def test_trace_moments_of_the_binomial_measure_are_exact():
    cells = moments.WetCells.of(halved(np.ones(3), lambda parents, k: np.array([0.7, 0.3])), 5, DYADIC_MIN)

    def k(q):
        return np.log2(0.7**q + 0.3**q) + q - 1

    assert moments.trace_moments(cells).k == pytest.approx(k(moments.ORDERS), abs=1e-9)
    q, eta = moments.DOUBLE_ORDERS[:, None], moments.POWERS
    assert moments.double_trace(cells).k == pytest.approx(k(q * eta) - q * k(eta), abs=1e-9)


def test_a_fractal_of_equal_depths_has_alpha_0_and_one_codimension():
    pattern = np.ones(1)
    for _ in range(4):
        pattern = np.kron(pattern, [1, 0, 0, 1])
    cells = moments.WetCells.of(np.tile(pattern, (20, 1)), 5, DYADIC_MIN[::2])
    model = moments.double_trace(cells).universal
    assert (model.alpha, model.c1) == pytest.approx((0, 0.5), abs=1e-6)


@pytest.mark.parametrize("alpha", [1.4, 2])
def test_double_trace_moments_recover_a_planted_universal_cascade(alpha):
    random, c1 = np.random.default_rng(1), 0.1
    scale = (c1 * np.log(2) * abs(np.cos(np.pi * alpha / 2)) / (alpha - 1)) ** (1 / alpha)

    def weights(parents, k):
        return np.exp(stats.levy_stable.rvs(alpha, -1, scale=scale, size=(*parents.shape, 2), random_state=random))

    # Only boxes well above the last halving carry the cascade's full law.
    cells = moments.WetCells.of(halved(np.ones(200), weights, 11), 5, [8 * box for box in DYADIC_MIN])
    model = moments.double_trace(cells).universal
    assert model.alpha == pytest.approx(alpha, abs=0.12) and model.c1 == pytest.approx(c1, abs=0.012)


@on_both_gauges
def test_pdms_agrees_with_counting_every_box(gauge):
    days = gauge().only(gauge().year == 2002)
    found = moments.singularities(moments.WetCells.of(days.depth_mm, 5))
    ratio = 11520 / np.array(moments.BOXES_MIN)
    eps = [days.depth_mm.reshape(-1, box // 5).mean(axis=1) / days.depth_mm.mean() for box in moments.BOXES_MIN]
    share = [np.mean(each >= scale**0.4) for each, scale in zip(eps, ratio)]
    assert found.codimension[9] == pytest.approx(-np.polyfit(np.log(ratio), np.log(share), 1)[0])


def test_the_danish_gauge_scales_like_other_european_rain():
    days = danish_days()
    record, *years = exponent_frame(analyse(days.only(days.year < 2004).as_series())).itertuples()
    # Wrocław, Portugal and France: alpha 0.49 to 0.7, C1 0.34 to 0.51, H -0.13 to -0.01.
    assert 0.5 < record.alpha < 0.95 and 0.3 < record.c1 < 0.45 and abs(record.h) < 0.2
    assert record.beta_short > 1 > record.beta_long and 2 < record.q_d < 3.5
    assert [each.year for each in years] == list(range(1998, 2004))
    assert sum(each.depth_mm for each in years) == pytest.approx(record.depth_mm)


def spread(depth_mm, steps, shift=0):
    boxes = np.roll(depth_mm.ravel(), shift).reshape(-1, steps)
    return np.roll(np.repeat(boxes.mean(axis=1), steps), -shift).reshape(depth_mm.shape)


def every(steps, depth_mm):
    return (np.arange(depth_mm.size) % steps == 3).reshape(depth_mm.shape)


def lumped(depth_mm):
    at = np.random.default_rng(0).integers(288, size=len(depth_mm))
    return (np.arange(288) == at[:, None]) * depth_mm.sum(axis=1, keepdims=True)


FAULTS = {
    "a false tip every 6 hours": (lambda x: x + 0.1 * every(72, x), Fault.PERIODIC, "every 360 min"),
    "a false tip every day": (lambda x: x + 0.1 * every(288, x), Fault.PERIODIC, "every 1440 min"),
    "a false tip every 85 min": (lambda x: x + 0.1 * every(17, x), Fault.PERIODIC, "every 85 min"),
    "a step lost every hour": (lambda x: x * ~every(12, x), Fault.PERIODIC, "every 60 min"),
    "every sixth step doubled": (lambda x: x * (1 + every(6, x)), Fault.PERIODIC, "every 30 min"),
    "daily totals spread": (lambda x: spread(x, 288), Fault.SPREAD, ""),
    "hourly totals spread, off the hour": (lambda x: spread(x, 12, 1), Fault.SPREAD, ""),
    "15-minute totals spread": (lambda x: spread(x, 3), Fault.SPREAD, ""),
    "one summer spread": (lambda x: np.r_[x[:151], spread(x[151:243], 288), x[243:]], Fault.SPREAD, ""),
    "daily totals in one step": (lumped, Fault.LUMPED, ""),
}


@pytest.mark.parametrize("name", FAULTS)
@on_both_gauges
def test_planted_faults_are_flagged_in_every_year(gauge, name):
    change, fault, words = FAULTS[name]
    days = gauge()
    for year in np.unique(days.year)[1:-1]:
        part = days.only(days.year == year)
        found = broken_years_in(replace(part, depth_mm=change(part.depth_mm)))
        assert any(each.fault is fault and words in each.description for each in found), (year, found)


@pytest.mark.parametrize(("tip_mm", "step"), [(0, 5), (0, 10), (0, 60), (0.2, 5), (0.5, 5)])
@on_both_gauges
def test_sound_years_are_not_flagged(gauge, tip_mm, step):
    days = gauge()
    if tip_mm:
        tips = np.diff(np.floor(np.cumsum(days.depth_mm) / tip_mm), prepend=0)
        days = replace(days, depth_mm=tip_mm * tips.reshape(-1, 288))
    assert broken_years(whole_days(days.as_series(), step).as_series()) == []


@on_both_gauges
def test_each_part_of_a_record_is_checked_at_its_own_step(gauge):
    days = gauge()
    fine = days.only(days.year == 2001)
    hourly = days.only(days.year == 2000)
    hourly = whole_days(replace(hourly, depth_mm=spread(hourly.depth_mm, 288)).as_series(), 60)
    parts = hourly.as_series(), fine.as_series()
    arrays = (np.concatenate([getattr(part, name) for part in parts]) for name in ("start_min", "step_min", "depth_mm"))
    found = broken_years(Series("s", *arrays, {60: hourly.observed, 5: fine.observed}))
    assert {(each.year, each.fault) for each in found} == {(2000, Fault.SPREAD)}
    assert broken_years(whole_days(parts[0], 1440).as_series()) == []


@pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")
@pytest.mark.parametrize("depths", [np.ones(40 * 288), np.arange(40 * 288) % 288 == 0], ids=["constant", "daily pulse"])
def test_a_degenerate_record_is_flagged_and_still_reported(depths, log, tmp_path):
    analysis = analyse(dense_series(depths, 5), log.feedback)
    scaling_report(analysis, SILENT).write(tmp_path / "report.html")
    assert log.warned("1970") and "1970" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("series", "words"),
    [(dense_series(np.ones(100), 1440), "divides an hour"), (dense_series(np.ones(5 * 288), 5), "too few wet days")],
)
def test_refusals(series, words):
    with pytest.raises(InputError, match=words):
        analyse(series)
