import numpy as np
import pytest
from scipy import special, stats

import ewlib as ew
from ewlib import designs
from ewlib.laws import ExpWeibull, ExtendedExpWeibull, Frechet, PowerLaw
from ewlib.studies.information import expected_duration, expected_information

LAW = ExpWeibull(power=1.7, shape=1.4, scale=2)
EXPONENTIAL = ExpWeibull(power=1, shape=1, scale=1)
PLANNED = [
    designs.Complete(6),
    designs.TypeI(4, end=3),
    designs.TypeII(12, 5),
    designs.Progressive([4, 0, 2, 0, 1]),
    designs.ProgressiveInterval(6, [1, 2, 3, 5]),
    designs.ProgressiveInterval(9, [1, 2, 3, 5], removals=[2, 3, 0]),
    designs.ProgressiveInterval(9, [1, 2, 3, 5], shares=[0.3, 0.5, 0.2]),
]
OBSERVED = [
    ew.Sample.right_censored([1, 2, 2, 4, 5], [1, 0, 1, 0, 1], [2, 3, 1, 2, 1]).design,
    ew.Sample.intervals([0, 1, 2, 4, 2.5], [2, 3, 5, np.inf, 2.5]).design,
]


@pytest.mark.parametrize("design", PLANNED + OBSERVED, ids=repr)
def test_information_is_the_variance_of_scipys_score(design):
    left, right, count = design.draw_rows(LAW, 30_000, rng=1)

    def loglik(p):
        law = stats.exponweib(p[0], p[1], scale=p[2])
        chance = np.where(left == right, law.pdf(left), law.sf(left) - law.sf(right))
        return (count * np.log(chance)).sum(axis=1)

    at = np.array([1.7, 1.4, 2])
    score = np.array([(loglik(at + h) - loglik(at - h)) / 2e-5 for h in 1e-5 * np.eye(3)])
    products = score[:, None] * score
    error = products.std(axis=-1) / np.sqrt(len(left))
    matrix = expected_information(design, LAW, rng=2).matrix
    assert (np.abs(matrix - products.mean(axis=-1)) < 4.5 * error).all()


@pytest.mark.parametrize("design", PLANNED, ids=repr)
def test_duration_is_the_mean_of_simulated_tests(design):
    left, right, count = design.draw_rows(LAW, 100_000, rng=3)
    ends = (np.where(np.isinf(right), left, right) * (count > 0)).max(axis=1)
    assert expected_duration(design, LAW) == pytest.approx(ends.mean(), abs=4 * ends.std() / 316)


@pytest.mark.parametrize(
    "design",
    [designs.Progressive([5, 0, 900, 1]), designs.Progressive([3] * 400), designs.TypeII(10**6, 7)],
)
def test_exponential_closed_forms_hold_for_large_tests(design):
    info = expected_information(design, EXPONENTIAL, fixed=["power", "shape"])
    assert info.matrix[0, 0] == pytest.approx(design.failures, rel=1e-7)
    duration = expected_duration(design, EXPONENTIAL)
    assert duration == pytest.approx((1 / design.at_risk).sum(), rel=1e-7)


def test_the_weibull_bound_in_any_unit():
    for scale in (1e-9, 1, 1e9):
        law = ExpWeibull(power=1, shape=3, scale=scale)
        info = expected_information(designs.Complete(10), law, fixed="power")
        assert info.variance("shape") == pytest.approx(6 / np.pi**2 * 9 / 10, rel=1e-8)
        assert info.cov[1, 1] == pytest.approx(info.variance("scale"), rel=1e-7, abs=0)


def test_the_first_design_of_moradi_panahi_and_habibirad():
    law = ExpWeibull(power=1.7, rate=1.5, shape=0.9)
    names = ("power", "rate", "shape")
    info = expected_information(designs.Progressive([15, 0, 0, 0, 0]), law, parameters=names)
    assert np.diag(info.cov) == pytest.approx([9.6, 3.7, 0.93], rel=0.05)
    assert [info.variance(name) for name in names] == pytest.approx(np.diag(info.cov))


def test_too_few_inspections_determine_only_their_own_reliabilities():
    info = expected_information(designs.ProgressiveInterval(50, [2]), LAW)
    assert info.sd("shape") == info.sd() == np.inf
    assert info.variance(lambda law: law.sf(2)) == pytest.approx(LAW.sf(2) * LAW.cdf(2) / 50)
    with pytest.raises(ValueError, match="cannot determine"):
        _ = info.cov


def test_heavy_tails():
    law = Frechet(exponent=1.2, scale=1)
    longest = 5 ** (1 / 1.2) * special.gamma(1 - 1 / 1.2)
    assert expected_duration(designs.Complete(5), law) == pytest.approx(longest, rel=1e-6)
    assert expected_duration(designs.Complete(5), Frechet(exponent=0.9, scale=1)) == np.inf


@pytest.mark.parametrize(
    "law", [PowerLaw(exponent=2, end=1), ExtendedExpWeibull(power=1, shape=1, rate=1, tail=0.7)]
)
def test_an_unknown_end_of_support_is_refused(law):
    with pytest.raises(ValueError, match="support"):
        expected_information(designs.Complete(5), law)


@pytest.mark.parametrize("end", [1e-6, 0.3, 2, 7, 1e9])
@pytest.mark.parametrize("exponent", [0.5, 2, 30])
def test_an_unknown_end_is_refused_in_any_unit(exponent, end):
    law = PowerLaw(exponent=exponent, end=end)
    for design in (designs.Complete(9), designs.TypeII(9, 8), designs.TypeI(9, 2 * end)):
        with pytest.raises(ValueError, match="support"):
            expected_information(design, law)
    known = expected_information(designs.Complete(9), law, fixed="end")
    assert known.sd("exponent") == pytest.approx(exponent / 3)
