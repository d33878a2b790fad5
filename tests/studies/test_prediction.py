"""Prediction against the exponential law with a gamma prior, where all has a closed form."""

import numpy as np
import pytest
from scipy import stats

import ewlib as ew
from ewlib.studies import prediction

SAMPLE = ew.Sample.right_censored([1, 2, 4, 3, 5], [1, 1, 1, 0, 0], [1, 1, 1, 4, 6])
FIXED = {"power": 1, "shape": 1}
A, B = 2 + 3, 1 + 49  # the posterior of the rate is Gamma(A, rate B)


@pytest.fixture(scope="module")
def post():
    return ew.posterior(SAMPLE, prior={"rate": ew.priors.Gamma(2, rate=1)}, fixed=FIXED)


def test_the_predictive_law_is_lomax(post):
    law, exact, x = ew.predictive(post), stats.lomax(A, scale=B), np.array([[0, 1], [20, 90]])
    assert law.sf(x) == pytest.approx(exact.sf(x), rel=1e-4)
    assert law.hazard(x) == pytest.approx(A / (B + x), rel=1e-4)
    assert law.ppf([0, 1e-6, 0.9, 1]) == pytest.approx(exact.ppf([0, 1e-6, 0.9, 1]), rel=1e-4)
    assert law.interval(0.9) == pytest.approx(exact.interval(0.9), rel=1e-4)
    assert law.mean() == pytest.approx(exact.mean(), rel=1e-4)
    assert stats.kstest(law.rvs(3000, rng=1), exact.cdf).pvalue > 0.001


def test_b_lives(post):
    rates = stats.gamma(A, scale=1 / B).ppf([0.5, 0.975, 0.025])
    assert ew.b_lives(post, 10).loc["B10"].tolist() == pytest.approx(-np.log(0.9) / rates, rel=1e-3)
    fit = ew.fit(SAMPLE, fixed=FIXED)
    row = ew.b_lives(fit, [50], level=0.9, method="wald").loc["B50"]
    spread = np.exp(np.array([0, -1, 1]) * stats.norm.ppf(0.95) / np.sqrt(3))
    assert row.tolist() == pytest.approx(np.log(2) * 49 / 3 * spread)
    with pytest.raises(ValueError, match="between 0 and 100"):
        ew.b_lives(fit, [100])


def test_the_posterior_forecast_shares_one_rate_among_the_survivors(post):
    forecast = ew.predict_failures(post, by=7, rng=1)
    assert forecast.mean == pytest.approx(
        10 - 4 * (B / (B + 4)) ** A - 6 * (B / (B + 2)) ** A, 0.01
    )
    assert forecast.pmf(0) == pytest.approx((B / (B + 4 * 4 + 6 * 2)) ** A, abs=0.01)


def test_the_plug_in_forecast_is_binomial_and_the_bootstrap_is_wider():
    fit, chance = ew.fit(SAMPLE, fixed=FIXED), 1 - np.exp(-3 / 49 * 5)
    fleet = ew.Sample.type1([], n=200, end=2)
    plain = ew.predict_failures(fit, within=5, survivors=fleet, method="plug-in", rng=1)
    counts = np.arange(201)
    assert plain.cdf(counts) == pytest.approx(stats.binom.cdf(counts, 200, chance), abs=0.015)
    wider = ew.predict_failures(fit, within=5, survivors=fleet, rng=1)
    assert wider.draws.std() > 2 * plain.draws.std()
    # Units that are already past the age cannot fail by it.
    early = ew.predict_failures(fit, by=4, method="plug-in", rng=1)
    assert early.mean == pytest.approx(4 * (1 - np.exp(-3 / 49)))


def test_bad_requests():
    fit = ew.fit(SAMPLE, fixed=FIXED)
    with pytest.raises(ValueError, match="either"):
        ew.predict_failures(fit, by=7, within=2)
    with pytest.raises(ValueError, match="no survivors"):
        ew.predict_failures(ew.fit(ew.datasets.carbon_fibres()), by=7)
    with pytest.raises(ValueError, match="posterior"):
        ew.predictive(fit)


def test_a_forecast_counts_the_resamples_that_it_lost():
    fit = ew.fit(ew.Sample.type1([3, 5], n=40, end=10), fixed={"power": 1, "shape": 1})
    lost = int(repr(ew.predict_failures(fit, by=20, rng=1)).split(" of 999")[0].split()[-1])
    assert lost == pytest.approx(999 * fit.law.sf(10) ** 40, rel=0.25)


def test_horizons_with_one_seed_share_their_refits_and_lose_nothing_by_it(monkeypatch):
    fit, runs, refits = ew.fit(SAMPLE, fixed=FIXED), [], prediction.refits
    monkeypatch.setattr(prediction, "refits", lambda *given: runs.append(1) or refits(*given))
    ew.predict_failures(fit, within=1, rng=1)
    shared = ew.predict_failures(fit, within=5, rng=1)
    assert len(runs) == 1
    afresh = ew.predict_failures(fit, within=5, rng=np.random.default_rng(1))
    assert shared.draws.tolist() == afresh.draws.tolist()
    assert ew.predict_failures(fit, within=5, rng=2).mean != shared.mean
    assert len(runs) == 3
