import mpmath
import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad
from scipy.optimize import minimize_scalar

import ewlib as ew

L, P = ew.losses, ew.priors
KNOWN = {"shape": 2, "rate": 1}
SAMPLE = ew.datasets.chaturvedi_lifetimes()
LOSSES = [
    L.SquaredError(),
    L.Linex(1.5),
    L.GeneralEntropy(0.5),
    L.Entropy(),
    L.Precautionary(),
    L.KLoss(),
    L.AlBayyati(1.5),
]


def exact(sample=SAMPLE, prior=None, family=ew.ExpWeibull, **fixed):
    prior = {"power": prior or P.Gamma(6, rate=5)}
    return ew.posterior(sample, family, prior=prior, fixed=fixed or KNOWN, method="exact")


def repeated(n, time=1.0):
    return ew.Sample.intervals([time], [time], [n])


def test_check_values():
    post, r = exact(), ew.reliability(0.8)
    assert post.statistic == pytest.approx(20.0915253, abs=5e-8)
    assert post.estimate("power") == pytest.approx(2.23182925, abs=5e-9)
    assert post.risk("power") == pytest.approx(0.08894753, abs=5e-9)
    assert post.estimate(lambda law: law.power**-2) == pytest.approx(0.21198136, abs=5e-9)
    assert post.estimate(r) == pytest.approx(0.80752309, abs=5e-9)
    assert post.risk(r) == pytest.approx(0.001786778, abs=5e-10)
    assert post.mode == {"power": pytest.approx(55 / post.rate)}


@pytest.mark.parametrize("loss", LOSSES, ids=str)
@pytest.mark.parametrize(
    "target",
    ["power", ew.power_to(-1.5), ew.reliability(0.8), ew.hazard(1), ew.density(1.2)],
    ids=str,
)
def test_every_loss_and_target_against_direct_minimisation(loss, target):
    post = exact()
    power = np.linspace(0.3, 6, 2001)
    weights = stats.gamma(56, scale=1 / post.rate).pdf(power)
    weights /= weights.sum()
    values = power if target == "power" else target(ew.ExpWeibull(power=power, **KNOWN))
    best = minimize_scalar(
        lambda d: weights @ loss(d, values), bounds=(0.01, 5), options={"xatol": 1e-11}
    )
    assert post.estimate(target, loss) == pytest.approx(best.x, rel=1e-6)
    assert post.risk(target, loss) == pytest.approx(best.fun, rel=1e-8)
    assert post.mse(target, loss) == pytest.approx(weights @ (values - best.x) ** 2, rel=1e-5)
    assert post.risk(target, loss, estimate=1.0) == pytest.approx(weights @ loss(1.0, values))


@pytest.mark.parametrize(
    "prior",
    [
        P.Quasi(2),
        P.Gamma(2, rate=1, upper=2),
        P.Quasi(0, lower=4),
        P.ElShahat(2, 3),
        P.InverseGamma(2, scale=1),
    ],
    ids=str,
)
@pytest.mark.parametrize("tail", [-0.3, 0, 0.1])
def test_posterior_is_prior_times_likelihood(prior, tail):
    sample = ew.Sample.intervals(
        [0, 0.7, 1.1, 1.9, 0], [0.5, 0.7, 1.1, 1.9, np.inf], [3, 1, 2, 1, 4]
    )
    post = exact(sample, prior, ew.ExtendedExpWeibull, **KNOWN, tail=tail)

    def height(power):
        law = ew.ExtendedExpWeibull(power=power, **KNOWN, tail=tail)
        return prior.pdf(power) * law.cdf(0.5) ** 3 * law.pdf([0.7, 1.1, 1.1, 1.9]).prod()

    def integral(function, upper=prior.upper):
        return quad(function, prior.lower, min(upper, 40), epsabs=0, epsrel=1e-9)[0]

    total = integral(height)
    assert post.estimate("power") == pytest.approx(integral(lambda t: t * height(t)) / total, 1e-8)
    assert integral(height, post.quantile("power", 0.3)) / total == pytest.approx(0.3, 1e-7)


@pytest.mark.parametrize("n", [10**6, 10**9])
def test_large_samples_keep_their_digits(n):
    post = exact(repeated(n), P.Quasi(1))
    b = post.rate
    assert post.sd("power") == pytest.approx(np.sqrt(n) / b, rel=1e-12)
    assert post.estimate("power", L.KLoss()) == pytest.approx(np.sqrt(n * (n - 1.0)) / b, 1e-14)
    assert post.risk("power", L.Entropy()) == pytest.approx(1 / (2 * n), rel=1e-5)
    with mpmath.workdps(50):
        u = -mpmath.log(1 - mpmath.exp(-1))
        spread = mpmath.sqrt((1 + 2 * u / b) ** -n - (1 + u / b) ** (-2 * n))
    assert post.sd(ew.reliability(1)) == pytest.approx(float(spread), rel=1e-10)
    assert post.sd(lambda law: law.sf(1)) == pytest.approx(float(spread), rel=1e-6)


@pytest.mark.parametrize("n", [1, 50, 10**6])
@pytest.mark.parametrize("tilt", [-0.999, -0.5, 1e-12, 3, 1e4, 1e100])
def test_integration_follows_the_mass_wherever_linex_moves_it(n, tilt):
    post = exact(repeated(n), P.Quasi(1))
    a = tilt * post.rate
    found = post.estimate(lambda law: law.power, L.Linex(a))
    assert found == pytest.approx(n / a * np.log1p(tilt), rel=1e-8)


@pytest.mark.parametrize("index", [0.01, 1.01, 1.5])
def test_integration_keeps_slow_tails(index):
    post = exact(repeated(1), P.Quasi(2 - index))
    order = -1 if index > 1 else 0.01
    found = post.estimate(lambda law: law.power**order)
    assert found == pytest.approx(post.estimate(ew.power_to(order)), rel=1e-8)


@pytest.mark.parametrize("t", [0.01, 6, 18])
def test_reliability_near_its_ends(t):
    post = exact()
    with mpmath.workdps(400):
        u = -mpmath.log(1 - mpmath.exp(-(mpmath.mpf(t) ** 2)))
        one, two = ((1 + k * u / post.rate) ** -56 for k in (1, 2))
        mean, sd = float(1 - one), float(mpmath.sqrt(two - one**2))
    assert post.estimate(ew.reliability(t)) == pytest.approx(mean, rel=1e-11, abs=0)
    assert post.sd(ew.reliability(t)) == pytest.approx(sd, rel=1e-10, abs=0)


@pytest.mark.parametrize("unit", [1e-80, 1e80])
def test_any_unit(unit):
    plain, target = exact(), ew.quantile(0.1)
    scaled = exact(ew.Sample.complete(SAMPLE.right * unit), shape=2, scale=unit)
    for question in (lambda p, a: p.estimate(target, L.Linex(a)), lambda p, a: p.sd(target)):
        assert question(scaled, 40 / unit) / unit == pytest.approx(question(plain, 40), rel=1e-9)


@pytest.mark.parametrize(
    "target",
    ["power", ew.reliability(0.8), ew.hazard(1), ew.quantile(0.1), ew.power_to(-2)],
    ids=str,
)
def test_intervals_density_and_cdf_agree(target):
    post = exact()
    low, high = post.interval(target, 0.9)
    assert np.diff(post.cdf(target, [low, high])) == pytest.approx(0.9, abs=1e-9)
    assert post.density(target, low) == pytest.approx(post.density(target, high), rel=1e-5)
    x = np.linspace(low, high, 801)
    assert np.trapezoid(post.density(target, x), x) == pytest.approx(0.9, abs=1e-5)
    ends = post.interval(target, 0.9, "equal-tailed")
    assert post.cdf(target, ends) == pytest.approx([0.05, 0.95])


def test_a_target_that_is_not_monotone():
    post = exact()
    draws = (post.draw(200_000, rng=1)["power"] - 2.2) ** 2
    found = post.interval(lambda law: (law.power - 2.2) ** 2, method="equal-tailed")
    assert found == pytest.approx(np.quantile(draws, [0.025, 0.975]), rel=0.06)
    chance = post.estimate(lambda law: law.power > 2)
    assert chance == pytest.approx(stats.gamma(56, scale=1 / post.rate).sf(2), rel=1e-8)


def test_hpd_starts_at_an_end_where_the_density_is_highest():
    post = exact(repeated(1), P.Quasi(1))
    assert post.interval("power") == (0, pytest.approx(-np.log(0.05) / post.rate))
    assert exact(prior=P.Quasi(1, upper=1.5)).interval("power")[1] == 1.5


@pytest.mark.parametrize(
    ("n", "target", "loss", "named"),
    [
        (50, "power", L.Linex(-30), r"E\[exp\(30 power\)\]"),
        (50, lambda law: law.power, L.Linex(-30), r"E\[exp\(30 "),
        (2, "power", L.Entropy(), r"E\[power\^-1\]"),
        (2, "power", L.KLoss(), r"E\[power\^-1\]"),
        (2, lambda law: 1 / law.power, None, "goes to 0"),
        (2, ew.reliability(1), L.Entropy(), r"E\[R\(1\)\^-1\]"),
        (5, "power", L.AlBayyati(-4), r"E\[power\^-4\]"),
        (5, ew.hazard(0.1), L.Entropy(), "infinity"),
        (5, ew.density(0.1), L.Entropy(), "infinity"),
        (10**6, ew.quantile(0.5), L.Entropy(), r"E\[Q\(0.5\)\^-1\]"),
        (50, lambda law: 1 / abs(law.power - 2.1), None, "diverges"),
    ],
)
def test_an_infinite_expectation_is_named(n, target, loss, named):
    with pytest.raises(ew.DivergentExpectationError, match=named):
        exact(repeated(n), P.Quasi(2)).estimate(target, loss)


def test_a_bound_cures_a_divergence():
    assert exact(prior=P.Gamma(6, rate=5, upper=9)).estimate("power", L.Linex(-30)) < 9
    post = exact(prior=P.Gamma(6, rate=5, lower=0.1))
    assert post.estimate(ew.quantile(0.1), L.Entropy()) == pytest.approx(0.6546, abs=1e-3)


def test_improper_posteriors():
    with pytest.raises(ew.ImproperPosteriorError, match="goes to 0"):
        exact(repeated(2), P.Quasi(3))
    with pytest.raises(ew.ImproperPosteriorError, match="goes to 0"):
        exact(ew.Sample.intervals([0], [1]), P.Quasi(1))


def test_exact_refuses_right_censoring_and_auto_integrates():
    times = np.sort(SAMPLE.right)[:25]
    sample = ew.Sample.type2(times, n=50)
    with pytest.raises(ValueError, match=r"right-censored.*not gamma"):
        exact(sample)
    post = ew.posterior(sample, prior={"power": P.Gamma(6, rate=5)}, fixed=KNOWN)
    power, logs = np.linspace(0.2, 7, 2001), np.log(1 - np.exp(-(times**2)))
    weights = power**30 * np.exp(power * (logs.sum() - 5)) * (1 - np.exp(power * logs[-1])) ** 25
    assert post.method == "quadrature"
    assert post.estimate("power") == pytest.approx(weights @ power / weights.sum(), rel=1e-6)


def test_the_extended_law_is_continuous_through_zero():
    for tail in (-1e-12, 0, 1e-12):
        post = exact(family=ew.ExtendedExpWeibull, **KNOWN, tail=tail)
        assert post.estimate("power") == pytest.approx(exact().estimate("power"), rel=1e-10)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (
            lambda: exact(family=ew.ExtendedExpWeibull, **KNOWN, tail=0.5),
            "outside the law's support",
        ),
        (lambda: exact(ew.Sample.intervals([1], [2])), "interval-censored"),
        (lambda: exact(prior=stats.lognorm(1)), "need a Gamma"),
        (lambda: exact(shape=2), "prior or a fixed value for scale"),
        (lambda: exact(**KNOWN, power=2), "also has a prior"),
        (lambda: exact(**KNOWN, scale=2), "only one"),
        (lambda: exact(shape=-2, rate=1), "positive"),
        (lambda: exact([1.0, 2.0]), "ew.Sample"),
        (lambda: exact().estimate("theta"), "unknown parameter"),
        (lambda: exact().estimate("power", L.Entropy), "ew.losses"),
        (lambda: exact().estimate(lambda law: law.power - 2, L.Precautionary()), "positive target"),
        (lambda: exact().estimate(lambda law: np.log(law.power - 2)), "NaN"),
        (lambda: exact().interval("power", 95), "between 0 and 1"),
        (lambda: exact().interval("power", method="wald"), "equal-tailed"),
        (lambda: exact().draw(0), "positive"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(ValueError, match=message):
        call()


def test_display():
    assert "Gamma(56, rate=25.0915)" in repr(exact())
    assert ">2.232<" in exact()._repr_html_()


@pytest.mark.parametrize("t", [1e-5, 26])
def test_a_target_that_turns_back_only_far_out(t):
    post, target = exact(), ew.density(t)
    low, high = post.interval(target)
    assert np.diff(post.cdf(target, [low, high])) == pytest.approx(0.95, abs=1e-6)


@pytest.mark.parametrize("unit", [1e-30, 1e-9, 1e9, 1e30])
def test_linex_with_one_constant_in_any_unit(unit):
    post = exact(ew.Sample.complete(SAMPLE.right * unit), shape=2, scale=unit)
    tiny, huge = (ew.hazard(unit), ew.quantile(0.5))[:: 1 if unit > 1 else -1]
    assert post.risk(tiny, L.Linex(1)) == pytest.approx(post.sd(tiny) ** 2 / 2, rel=1e-6, abs=0)
    assert 0 <= post.estimate(huge, L.Linex(1)) < post.quantile(huge, 1e-9)


def test_a_reliability_that_rounds_to_one():
    assert exact().risk(ew.reliability(1e-5), L.Entropy()) == pytest.approx(0, abs=1e-18)


def test_general_entropy_tends_to_the_geometric_mean():
    post = exact()
    geometric = np.exp(float(mpmath.digamma(56))) / post.rate
    for q in (1e-12, 1e-70):
        assert post.estimate("power", L.GeneralEntropy(q)) == pytest.approx(geometric, rel=1e-11)


@pytest.mark.parametrize("n", [50, 10**6])
def test_a_remote_divergence_may_be_set_aside(n):
    prior, target = {"power": P.Gamma(6, rate=5)}, ew.quantile(0.1)
    post = ew.posterior(repeated(n), prior=prior, fixed=KNOWN, divergence="warn")
    bounded = exact(repeated(n), P.Gamma(6, rate=5, lower=0.1))
    with pytest.warns(ew.AccuracyWarning, match="remote"):
        found = post.estimate(target, L.Entropy())
    assert found == pytest.approx(bounded.estimate(target, L.Entropy()), rel=1e-10)
    with pytest.raises(ew.DivergentExpectationError):
        post.estimate(lambda law: law.power, L.Linex(-n))


def test_the_tail_may_be_unknown_too():
    prior = {"power": P.Gamma(6, rate=5), "tail": stats.norm(0, 0.3)}
    post = ew.posterior(SAMPLE, ew.ExtendedExpWeibull, prior=prior, fixed=KNOWN)
    # Given the tail the power integrates in closed form, which leaves one dimension.
    tail = np.linspace(-1.5, 1 / SAMPLE.right.max() ** 2 - 1e-9, 4001)
    base = ew.ExtendedExpWeibull(power=1, **KNOWN, tail=tail[:, None])
    logs = base.logcdf(SAMPLE.right).sum(axis=1)
    height = base.logpdf(SAMPLE.right).sum(axis=1) - logs - 56 * np.log(5 - logs)
    weights = np.exp(height - height.max()) * prior["tail"].pdf(tail)
    weights /= weights.sum()
    assert post.estimate("tail") == pytest.approx(weights @ tail, rel=1e-5)
    assert post.estimate("power") == pytest.approx(weights @ (56 / (5 - logs)), rel=1e-6)
