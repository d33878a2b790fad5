import mpmath
import numpy as np
import pytest
import sympy as sp

import ewlib as ew
from ewlib.bayes.interference.pairs import Pairs
from ewlib.bayes.moments import MEAN
from ewlib.symbolic import stress_strength as formulas

P = ew.priors
STRENGTH, STRESS = ew.datasets.chaturvedi_strength(), ew.datasets.chaturvedi_stress()


def fitted(sample, prior, method="auto", **fixed):
    fixed = {"shape": 2, "rate": 1} | fixed
    return ew.posterior(sample, prior={"power": prior}, fixed=fixed, method=method, rng=1)


def repeated(n, time, **fixed):
    return fitted(ew.Sample.intervals([time], [time], [n]), P.Quasi(1), **fixed)


X, Y = fitted(STRENGTH, P.Gamma(6, rate=5)), fitted(STRESS, P.Gamma(5, rate=7))


def simulated(x, y, size=4000):
    """P for independent draws, each as the mean of X's survival over Y's quantiles."""
    laws = [
        p.law({k: v[:, None] for k, v in p.draw(size, rng=i).items()}) for i, p in enumerate((x, y))
    ]
    return laws[0].sf(laws[1].ppf((np.arange(200) + 0.5) / 200)).mean(axis=1)


def test_the_papers_estimate():
    assert ew.stress_strength(X, Y).estimate() == pytest.approx(0.53268725, abs=5e-9)


@pytest.mark.parametrize(("form", "c"), [(0, 0.6), (0, -0.5), (1, -0.5), (1, -4)])
def test_both_series_are_the_beta_integral(form, c):
    at = {formulas.A_x: 3.5, formulas.A_y: 2, formulas.C: c}
    mean = mpmath.quad(lambda v: v**3.5 * (1 - v) / (v + (1 - c) * (1 - v)), [0, 1]) / mpmath.beta(
        3.5, 2
    )
    series = formulas.HYPERGEOMETRIC[form]
    for expression in (series, formulas.euler(series)):
        assert float(sp.N(expression.subs(at))) == pytest.approx(float(mean))


@pytest.mark.parametrize(
    ("n", "m", "time"),
    [
        (1, 1, 1.5),
        (1, 2, 3.5),
        (3, 10**6, 0.5),
        (2000, 3000, 2),
        (10**6, 10**6, 0.3),
        (10**6, 2, 2),
    ],
)
def test_every_route_to_the_mean_agrees(n, m, time):
    x, y = repeated(n, time), repeated(m, 1.0)
    chance = ew.stress_strength(x, y)
    for form in ("hypergeometric", "integral", "corollary"):
        assert chance.closed_form(form) == pytest.approx(chance.estimate(), rel=1e-8)
    assert ew.stress_strength(y, x).estimate() == pytest.approx(1 - chance.estimate(), abs=1e-9)
    assert float(Pairs(x, y).expect(MEAN)) == pytest.approx(chance.estimate(), 1e-4)


@pytest.mark.parametrize("fixed", [{"rate": 0.01}, {"rate": 30}, {"shape": 0.4}, {"shape": 9}])
def test_unequal_laws(fixed):
    chance = ew.stress_strength(X, fitted(STRESS, P.Gamma(5, rate=7), **fixed))
    for form in ["integral", *["corollary"] * ("rate" in fixed)]:
        assert chance.closed_form(form) == pytest.approx(chance.estimate(), rel=1e-7)
    with pytest.raises(ValueError, match="needs a common"):
        chance.closed_form("hypergeometric")


def test_the_posterior_of_p():
    chance = ew.stress_strength(X, Y)
    a, b = X.draw(400_000, rng=1)["power"], Y.draw(400_000, rng=2)["power"]
    draws = a / (a + b)
    assert chance.sd() == pytest.approx(draws.std(), rel=0.005)
    assert chance.interval(0.9, "equal-tailed") == pytest.approx(
        np.quantile(draws, [0.05, 0.95]), 2e-3
    )
    for loss in (ew.losses.Linex(8), ew.losses.Entropy()):
        assert chance.estimate(loss) == pytest.approx(loss.minimise(draws), rel=1e-3)
    ends = chance.interval(0.9)
    assert np.diff(chance.cdf(ends)) == pytest.approx(0.9)
    assert chance.density(ends[0]) == pytest.approx(chance.density(ends[1]), rel=1e-5)
    x = np.linspace(0, 1, 501)
    assert np.trapezoid(chance.density(x), x) == pytest.approx(1)


@pytest.mark.parametrize(("method", "tolerance"), [("quadrature", 1e-6), ("mcmc", 5e-3)])
def test_other_engines(method, tolerance):
    chance = ew.stress_strength(fitted(STRENGTH, P.Gamma(6, rate=5), method), Y)
    exact = ew.stress_strength(X, Y)
    assert chance.estimate() == pytest.approx(exact.estimate(), abs=tolerance)
    assert chance.interval() == pytest.approx(exact.interval(), abs=max(2 * tolerance, 1e-3))


def test_several_free_parameters():
    prior = {"power": P.Gamma(2, rate=1), "shape": P.Gamma(2, rate=1)}
    x = ew.posterior(
        ew.Sample.type2(np.sort(STRENGTH.right)[:20], n=30), prior=prior, fixed={"scale": 1}
    )
    y = ew.posterior(STRESS, prior=prior, fixed={"scale": 0.8})
    chance, draws = ew.stress_strength(x, y), simulated(x, y)
    assert chance.estimate() == pytest.approx(draws.mean(), abs=0.07 * draws.std())
    assert chance.sd() == pytest.approx(draws.std(), rel=0.05)


def test_refusals():
    ovens = ew.posterior(
        ew.datasets.motor_insulation(), ew.Exponential, formula="arrhenius(celsius)"
    )
    with pytest.raises(ValueError, match="takes no covariates"):
        ew.stress_strength(ovens, Y)
    with pytest.raises(ValueError, match="not a distribution"):
        ew.stress_strength(fitted(STRENGTH, P.Quasi(1), "lindley"), Y)
    with pytest.raises(ValueError, match=r"ew\.posterior"):
        ew.stress_strength(STRENGTH, Y)
    with pytest.raises(ew.DivergentExpectationError, match=r"E\[P\^-1\]"):
        ew.stress_strength(repeated(1, 1.0), Y).estimate(ew.losses.Entropy())


def test_the_derived_density_is_the_transformed_beta():
    from scipy.stats import beta

    p, ratio = 0.3, 1.7
    share = ratio * p / (ratio * p + 1 - p)
    expected = beta(3.5, 2).pdf(share) * ratio / (ratio * p + 1 - p) ** 2
    at = {formulas.P: p, formulas.A_x: 3.5, formulas.A_y: 2, formulas.C: 1 - ratio}
    assert float(formulas.DENSITY.subs(at)) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("name", "form"),
    [("HYPERGEOMETRIC", "hypergeometric"), ("INTEGRAND", "integral"), ("COROLLARY", "corollary")],
)
def test_changing_a_form_changes_the_answer(monkeypatch, name, form):
    before, shown = ew.stress_strength(X, Y).closed_form(form), getattr(formulas, name)
    halved = tuple(each / 2 for each in shown) if isinstance(shown, tuple) else shown / 2
    monkeypatch.setattr(formulas, name, halved)
    assert ew.stress_strength(X, Y).closed_form(form) == pytest.approx(before / 2)


def test_changing_the_density_changes_the_answer(monkeypatch):
    before = ew.stress_strength(X, Y)
    mean, square = before.estimate(), before.sd() ** 2 + before.estimate() ** 2
    height = before.density(0.4)
    monkeypatch.setattr(formulas, "DENSITY", formulas.DENSITY * formulas.P)
    after = ew.stress_strength(X, Y)
    assert after.estimate() == pytest.approx(square / mean)
    assert after.density(0.4) == pytest.approx(0.4 * height / mean)


def test_the_beta_quantiles_belong_to_the_derived_density():
    chance = ew.stress_strength(X, Y)
    x = np.linspace(0, chance.quantile(0.3), 20001)
    assert np.trapezoid(chance.density(x), x) == pytest.approx(0.3)
