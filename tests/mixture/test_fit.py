"""The search of a mixture's likelihood, and the intervals that go with it."""

import warnings

import numpy as np
import pytest
from scipy import optimize, stats

import ewlib as ew
from ewlib.laws.mixture.labels import swapped
from ewlib.likelihood import Model

FAMILY = ew.ExpWeibullMixture
PAPER = {"weight": 0.2, "shape_1": 1, "scale_1": 1, "shape_2": 1, "scale_2": 1}
WEIBULLS = {"power_1": 1, "power_2": 1}
AARSET = ew.datasets.aarset()
FIRST_SIX = ew.Sample.type2(np.sort(AARSET.left)[:6], n=50)


def mixture(*values):
    return FAMILY(**dict(zip(FAMILY.names, values, strict=True)))


TRUTH = mixture(0.35, 1, 1.5, 1, 1, 4, 6)
SAMPLE = ew.Sample.complete(TRUTH.rvs(300, rng=1))


def quiet_fit(sample, fixed=None, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return ew.fit(sample, FAMILY, fixed, **options)


def test_the_papers_sample_has_two_modes():
    fit = quiet_fit(FIRST_SIX, PAPER)
    assert fit.loglik == pytest.approx(-17.075378, abs=1e-6)
    assert (fit.law.power_1, fit.law.power_2) == pytest.approx((1.4808, 6.969), abs=5e-4)
    (other,) = fit.other_maxima
    assert (other.law.power_1, other.law.power_2) == pytest.approx((10.04, 3.394), abs=5e-3)


def scipy_loglik(x, p):
    first, second = (
        stats.exponweib.logpdf(x, p[f"power_{j}"], p[f"shape_{j}"], scale=p[f"scale_{j}"])
        for j in (1, 2)
    )
    return np.logaddexp(np.log(p["weight"]) + first, np.log1p(-p["weight"]) + second).sum()


def test_the_four_parameter_fit_and_its_information_agree_with_scipy():
    law, fixed = mixture(0.3, 1, 3, 1, 8, 0.8, 1), {"weight": 0.3, "scale_1": 1, "scale_2": 1}
    x = law.rvs(400, rng=2)
    fit = quiet_fit(ew.Sample.complete(x), fixed)

    def height(values):
        return scipy_loglik(x, fixed | dict(zip(fit.free, values, strict=True)))

    peer = optimize.minimize(lambda v: -height(np.exp(v)), np.log([1, 3, 8, 0.8]))
    best = np.array([fit.params[name] for name in fit.free])
    np.testing.assert_allclose(best, np.exp(peer.x), rtol=1e-4)
    h = 1e-4 * np.eye(4)
    curvature = [
        [sum(s * t * height(best + s * a + t * b) for s in (1, -1) for t in (1, -1)) for b in h]
        for a in h
    ]
    np.testing.assert_allclose(fit.information, -np.array(curvature) / 4e-8, rtol=1e-4, atol=1e-3)
    np.testing.assert_allclose(fit.cov @ fit.information, np.eye(4), atol=1e-8)


@pytest.mark.parametrize(
    "design",
    [
        ew.designs.Complete(5000),
        ew.designs.TypeI(600, 6.5),
        ew.designs.TypeII(600, 500),
        ew.designs.Progressive([0, 0, 1] * 150),
        ew.designs.ProgressiveInterval(900, np.arange(0.5, 8, 0.5), shares=[0.02] * 14 + [1]),
    ],
    ids=lambda design: type(design).__name__,
)
def test_every_design_recovers_the_truth(design):
    sample = design.draw(TRUTH, rng=3)
    fit = quiet_fit(sample, WEIBULLS)
    assert fit.loglik == pytest.approx(ew.loglik(sample, fit.law))
    assert fit.loglik >= ew.loglik(sample, TRUTH)
    for name in fit.free:
        assert abs(fit.params[name] - TRUTH.params[name]) < 4 * fit.sd(name)


def test_seven_parameters_in_any_unit():
    fit = quiet_fit(SAMPLE)
    assert fit.loglik == pytest.approx(scipy_loglik(SAMPLE.left, fit.params))
    assert fit.loglik > quiet_fit(SAMPLE, WEIBULLS).loglik
    for unit in (1e-6, 1e9):
        other = quiet_fit(ew.Sample.complete(SAMPLE.left * unit))
        assert other.law.scale_2 / unit == pytest.approx(fit.law.scale_2, rel=1e-5)
        assert other.sd("weight") == pytest.approx(fit.sd("weight"), rel=1e-4)


@pytest.mark.parametrize("name", [*FAMILY.names, "rate_1", "rate_2"])
def test_fixing_a_parameter_at_its_estimate_changes_nothing(name):
    fit = quiet_fit(SAMPLE, WEIBULLS)
    again = quiet_fit(SAMPLE, WEIBULLS | {name: fit.estimate(name)})
    assert again.params == pytest.approx(fit.params, rel=1e-5)


def test_only_exchangeable_components_are_ordered():
    first, second = quiet_fit(SAMPLE, WEIBULLS).law.components
    assert first.median() < second.median()
    first, second = quiet_fit(SAMPLE, WEIBULLS | {"weight": 0.65}).law.components
    assert first.median() > second.median()
    model = Model(FAMILY, {"shape_1": 2})
    theta = np.arange(1.0, 7.0)
    assert swapped(model, theta).tolist() == [-1, 4, 6, 2, 5, 3]


def test_a_spike_on_aarsets_ties_is_passed_over():
    fit = quiet_fit(AARSET, WEIBULLS)
    assert fit.limit is None
    assert fit.law.shape_2 == pytest.approx(77.44, abs=0.01)
    assert "spike on about 5 of the failures" in repr(fit)


def test_a_spike_is_returned_only_with_a_warning_that_names_it():
    sample = ew.Sample.complete([1, 2, 3, 4, 7, 9, *[5] * 30])
    with pytest.warns(ew.SpikeWarning, match="spike on about 30 of the failures, at time (5|4.99)"):
        fit = ew.fit(sample, FAMILY, WEIBULLS)
    assert fit.limit == "spike"
    for refused in (lambda: fit.cov, lambda: fit.interval("weight")):
        with pytest.raises(ValueError, match="spike"):
            refused()


def test_a_component_that_runs_to_the_power_law():
    with pytest.warns(ew.NoMaximumWarning, match="component 1 falls to 0, towards the power law"):
        fit = ew.fit(AARSET, FAMILY, {"power_2": 1})
    assert fit.limit == "power-law"
    assert fit.loglik == pytest.approx(ew.loglik(AARSET, FAMILY(**fit.params)))
    assert fit.local_maximum.loglik < fit.loglik
    assert fit.interval("power_1")[0] == 0
    assert fit.interval("shape_1")[1] == np.inf
    with pytest.raises(ValueError, match="not a regular maximum"):
        fit.sd("weight")


def test_a_component_that_vanishes():
    sample = ew.Sample.type1([0.01, 0.02, 0.05, 0.1], n=30, end=3)
    with pytest.warns(ew.NoMaximumWarning, match="component 2 vanishes"):
        fit = ew.fit(sample, FAMILY, PAPER)
    assert fit.limit == "degenerate"
    assert fit.interval("power_2")[1] == np.inf


@pytest.mark.filterwarnings("ignore::ewlib.NoMaximumWarning")
@pytest.mark.parametrize("fixed", [PAPER, WEIBULLS])
def test_fit_many_gives_the_answers_of_fit(fixed):
    samples = [
        ew.Sample.type1(x[x < 7], n=len(x), end=7)
        for seed in range(8)
        for x in [TRUTH.rvs(20 + 5 * seed, rng=seed).round(1) + 0.1]
    ]
    fits = ew.fit_many(samples, FAMILY, fixed)
    singles = [ew.fit(sample, FAMILY, fixed) for sample in samples]
    np.testing.assert_allclose(fits.loglik, [fit.loglik for fit in singles], atol=1e-5)
    assert fits.limit.tolist() == [fit.limit for fit in singles] == [fit.limit for fit in fits]


@pytest.mark.parametrize(
    ("sample", "fixed", "name"),
    [
        (SAMPLE, WEIBULLS, "shape_2"),
        (SAMPLE, WEIBULLS, "rate_2"),
        (SAMPLE, {}, "weight"),
        (SAMPLE, {}, "power_2"),
        (FIRST_SIX, PAPER, "power_2"),
    ],
)
def test_profile_ends_lie_on_the_likelihood_ratio_bound(sample, fixed, name):
    fit = quiet_fit(sample, fixed)
    drop = fit.loglik - fit.profile(name, fit.interval(name))
    np.testing.assert_allclose(drop, 1.9207, atol=2e-3)


def test_a_profile_interval_spans_both_modes_when_both_are_acceptable():
    fit = quiet_fit(FIRST_SIX, PAPER)
    assert fit.interval("power_1")[1] < 4
    assert fit.interval("power_1", level=0.995)[1] > fit.other_maxima[0].law.power_1


@pytest.mark.parametrize("target", [ew.reliability(3), ew.quantile(0.8), lambda law: law.mean()])
def test_the_three_intervals_agree_on_a_large_sample(target):
    fit = quiet_fit(SAMPLE, WEIBULLS)
    wald, sd = fit.interval(target, method="wald"), fit.sd(target)
    assert fit.interval(target) == pytest.approx(wald, abs=0.25 * sd)
    if getattr(target, "kind", "") == "reliability":
        resampled = fit.interval(target, method="bootstrap", resamples=79, rng=1)
        assert resampled == pytest.approx(wald, abs=sd)


@pytest.mark.filterwarnings("ignore::ewlib.NoMaximumWarning")
def test_a_profile_is_refused_when_one_component_would_do():
    x = stats.weibull_min.ppf((np.arange(60) + 0.5) / 60, 2)
    with pytest.raises(ValueError, match="profile interval"):
        ew.fit(ew.Sample.complete(x), FAMILY, WEIBULLS).interval("scale_1")


def test_the_bootstrap_says_when_its_resamples_run_to_an_edge():
    with pytest.warns(ew.NoMaximumWarning):
        fit = ew.fit(AARSET, FAMILY, {"power_2": 1})
    with pytest.warns(UserWarning, match="resamples had no regular maximum"):
        fit.interval("power_1", method="bootstrap", resamples=39, rng=1)


def test_stochastic_em_reaches_the_maximum():
    sample = ew.designs.TypeII(150, 130).draw(TRUTH, rng=4)
    sem = quiet_fit(sample, WEIBULLS, method="sem", rng=1)
    assert sem.params == pytest.approx(quiet_fit(sample, WEIBULLS).params, rel=5e-3)


def test_too_few_failures():
    with pytest.raises(ValueError, match="too few distinct failures"):
        ew.fit(FIRST_SIX, FAMILY)


def test_a_mode_that_only_a_skewed_start_reaches():
    sample = ew.Sample.complete(mixture(0.4, 0.5, 3, 1, 3, 1.5, 1).rvs(60, rng=12))
    known = mixture(0.59207, 0.024669, 72.847, 1.13071, 1.70994, 2.49667, 1.69604)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ew.NoMaximumWarning)
        assert ew.fit(sample, FAMILY).loglik >= ew.loglik(sample, known)


def test_the_profile_of_a_reliability_meets_the_cut_at_the_intervals_ends():
    fit, target = ew.fit(SAMPLE, FAMILY, WEIBULLS), ew.reliability(3)
    drop = fit.loglik - fit.profile(target, fit.interval(target))
    assert drop == pytest.approx([stats.chi2.ppf(0.95, 1) / 2] * 2, abs=1e-3)


def test_a_profile_that_finds_only_spikes_says_so():
    with pytest.warns(ew.SpikeWarning):
        fit = ew.fit(ew.Sample.complete([1] * 6 + [2, 3, 4, 5, 6.5, 8]), FAMILY, WEIBULLS)
    with pytest.warns(UserWarning, match="weight held at 0.5"):
        assert np.isnan(fit.profile("weight", [0.5])).all()
