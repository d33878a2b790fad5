"""An estimator's risk before the test is run: at a given truth, or averaged over the prior."""

import math
from collections.abc import Callable, Mapping
from functools import cache
from itertools import count as steps_from

import numpy as np

from ewlib._core import checks
from ewlib._core.types import Numbers
from ewlib.bayes.decisions import as_loss
from ewlib.bayes.errors import DivergentExpectationError, ImproperPosteriorError
from ewlib.bayes.exact.belief import OfPower, of_power, updated
from ewlib.bayes.exact.posterior import obstacle
from ewlib.bayes.losses import Loss, SquaredError
from ewlib.bayes.losses.base import Expect
from ewlib.bayes.moments import Precise, precision
from ewlib.bayes.priors.gamma_type import GammaType
from ewlib.bayes.priors.product import PriorLike
from ewlib.bayes.problem import make_problem
from ewlib.laws import ExpWeibull, Law
from ewlib.laws.targets import TargetLike, as_target
from ewlib.samples import Sample


class _Experiment:
    """A complete sample of n, yet to be drawn, and the estimator that will be applied to it."""

    def __init__(
        self,
        target: TargetLike,
        n: int,
        family: type[Law],
        prior: PriorLike,
        fixed: Mapping[str, float],
        loss: Loss | None,
    ) -> None:
        self.n, self.loss = checks.whole(n, "n"), as_loss(loss)
        problem = make_problem(Sample.complete([1.0]), family, prior, fixed)
        if why := obstacle(problem):
            raise ValueError(f"This risk has no exact form: {why}. Estimate it by simulation.")
        if not self.loss._closed:
            raise ValueError(f"The rule of {self.loss} has no formula. Simulate its risk.")
        self.prior: GammaType = problem.prior.parts[problem.names[0]]  # type: ignore[assignment]
        if not updated(self.prior, self.n, 1.0).proper:
            raise ImproperPosteriorError(f"With n = {n}, {self.prior} gives an improper posterior.")
        self.target: OfPower = of_power(as_target(target), family, problem.fixed)
        self.squared_power = (
            self.loss == SquaredError()
            and self.prior._is_gamma
            and self.target.form in ("theta", "power")
        )

    def expect(self, statistic: float) -> Expect:
        belief = updated(self.prior, self.n, statistic)
        return cache(lambda moment: self.target.moment(moment, belief))


def _average(term: Callable[[int], Precise], step: float, centre: float, what: str) -> float:
    """The trapezoid sum of ``term(k)``, the integrand at log T = k step, over all whole k.

    The integrand is analytic, so the rule converges geometrically. A tail that has become a
    geometric series is summed as one.
    """
    start, total = round(centre / step), 0
    for direction in (-1, 1):
        # A loss can outgrow the density so far out that the terms first fall to nothing.
        near, far = (term(start + direction * round(reach / step)) for reach in (40, 60))
        if far > 0 and far > near * (1 - 1e-7):
            side = "small" if direction < 0 else "large"
            raise DivergentExpectationError(
                f"{what} diverges, through samples with a very {side} T."
            )
        last, ratio = 0, math.inf
        for k in steps_from(start + (direction > 0), direction):
            now = term(k)
            total += now
            was, ratio = ratio, (now / last if last > 0 else math.inf)
            if abs(k - start) > 8 and now <= 1e-15 * total and now <= last:
                break
            if ratio < 1 and abs(ratio - was) < 1e-12 * (1 - ratio):
                total += now * ratio / (1 - ratio)
                break
            if abs(k - start) * step > 200:
                raise DivergentExpectationError(f"{what} diverges: its integral does not settle.")
            last = now
    return float(total * step)


def frequentist_risk(
    target: TargetLike,
    law: Law,
    *,
    n: int,
    prior: PriorLike,
    loss: Loss | None = None,
    scored_by: Loss | None = None,
) -> Numbers:
    """The mean loss of a Bayes estimator over complete samples of n from a given law.

    The power is estimated; the law's other parameters are taken as known. Nothing is simulated.

    Parameters
    ----------
    target
        What is estimated.
    law : ExpWeibull or ExtendedExpWeibull
        The truth. An array of powers gives an array of risks.
    n : int
    prior : dict
        The prior for the power, as for `posterior`.
    loss : Loss, optional
        The loss that defines the estimator; squared error by default.
    scored_by : Loss, optional
        The loss that is averaged, if it is another.

    Returns
    -------
    float or ndarray
        The risk at each true power.

    Raises
    ------
    ImproperPosteriorError
        If n is too small for the prior to give a posterior.
    DivergentExpectationError
        If the risk is infinite.
    ValueError
        If the prior has no exact posterior, or the loss's rule has no formula. Use
        `ew.studies.simulate`.

    Examples
    --------
    >>> law = ew.ExpWeibull(power=2, shape=2, rate=1)
    >>> prior = {"power": ew.priors.Gamma(6, rate=5)}
    >>> round(ew.frequentist_risk(ew.reliability(0.8), law, n=50, prior=prior), 9)
    0.002288765
    """
    import mpmath

    from ewlib.symbolic import conjugate

    if not isinstance(law, Law) or law.conjugate is None:
        raise ValueError(f"law must be an ExpWeibull or an ExtendedExpWeibull, not {law!r}.")
    fixed = {name: value for name, value in law.params.items() if name != law.conjugate}
    test = _Experiment(target, n, type(law), prior, fixed, loss)
    score = test.loss if scored_by is None else as_loss(scored_by)
    p, density = test.target.p, conjugate.density_kernel(False)
    polynomial = test.squared_power and score == test.loss and p < 0 and p.is_integer()
    # One lattice in log T serves every true power, so each estimate is computed once.
    step = min(0.25, 0.6 / math.sqrt(test.n))
    estimate = cache(lambda k: test.loss._estimate(test.expect(math.exp(k * step))))

    def at(power: float) -> float:
        truth, size = mpmath.mpf(float(test.target.value(np.array(power)))), mpmath.mpf(test.n)
        if polynomial:
            estimate(0)  # raises if the estimator does not exist
            constants = map(mpmath.mpf, (test.prior.exponent, test.prior.rate, power))
            return float(conjugate.risk_kernel(int(p))(size, *constants))

        # LINEX of a tiny target cancels by twice as many digits as the target has leading zeros.
        digits = 40 + (2 * abs(int(mpmath.log10(abs(truth)))) if truth else 0)

        def term(k: int) -> Precise:
            chosen = estimate(k)
            with mpmath.workdps(digits):
                statistic = mpmath.mpf(math.exp(k * step))
                weight = statistic * density(statistic, size, mpmath.mpf(power))
                return weight * score._at(+chosen, truth)

        return _average(term, step, math.log(test.n / power), "The risk")

    with precision():
        risks = np.vectorize(at, otypes=[float])(law.params[law.conjugate])
    return risks if risks.ndim else float(risks)


def bayes_risk(
    target: TargetLike,
    family: type[Law] = ExpWeibull,
    *,
    n: int,
    prior: PriorLike,
    fixed: Mapping[str, float],
    loss: Loss | None = None,
) -> float:
    """The posterior risk to expect from a complete sample of n, before it is drawn.

    It is `frequentist_risk` averaged over the prior, which must be a `Gamma` for the power,
    without bounds. ``fixed`` holds every other parameter, as for `posterior`.

    Raises
    ------
    DivergentExpectationError
        If the risk is infinite.
    ValueError
        If the prior is of another kind, or the loss's rule has no formula.

    Examples
    --------
    >>> prior = {"power": ew.priors.Gamma(6, rate=5)}
    >>> round(ew.bayes_risk("power", n=50, prior=prior, fixed={"shape": 2, "rate": 1}), 8)
    0.02947368
    """
    import mpmath

    from ewlib.symbolic import conjugate

    test = _Experiment(target, n, family, prior, fixed, loss)
    if not (test.prior.proper and test.prior._is_gamma):
        raise ValueError(f"A Bayes risk needs a Gamma prior without bounds, not {test.prior}.")
    index, rate = test.prior.exponent, test.prior.rate
    constants = [mpmath.mpf(value) for value in (test.n, index, rate)]
    with precision():
        if test.squared_power:
            result = conjugate.bayes_risk_kernel()(*constants, mpmath.mpf(test.target.p))
            if result is None:
                raise DivergentExpectationError(
                    f"The Bayes risk diverges: E[power^{2 * test.target.p:g}] is infinite under "
                    f"the prior {test.prior}."
                )
            return float(result)
        step = min(0.25, 0.5 * math.sqrt(1 / test.n + 1 / index))

        def term(k: int) -> Precise:
            statistic = math.exp(k * step)
            expect = test.expect(statistic)
            risk = test.loss._risk(test.loss._estimate(expect), expect)
            weight = statistic * conjugate.density_kernel(True)(mpmath.mpf(statistic), *constants)
            return weight * max(risk, 0)

        return _average(term, step, math.log(rate * test.n / index), "The Bayes risk")
