"""The conjugate posterior of the power."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from ewlib._core.types import Array
from ewlib.bayes import _distribution
from ewlib.bayes.base import Posterior
from ewlib.bayes.errors import DivergentExpectationError, ImproperPosteriorError, warn
from ewlib.bayes.exact.belief import OfPower, of_power, updated
from ewlib.bayes.exact.tilted import RemoteDivergenceError
from ewlib.bayes.moments import Moment, Precise
from ewlib.bayes.priors.gamma_type import GammaType
from ewlib.bayes.problem import Problem
from ewlib.model.target import Target


def obstacle(problem: Problem) -> str | None:
    """Why the closed forms do not hold for a problem, or None if they do."""
    sample = problem.sample
    if (conjugate := problem.family.conjugate) is None:
        return f"there are no closed forms for {problem.family.__name__}"
    if problem.model.terms or sample.entry is not None:
        return "the closed forms hold without covariates and without late entry"
    if problem.names != (conjugate,):
        return "the closed forms need every parameter but the power to be fixed"
    if not isinstance(problem.prior.parts.get(conjugate), GammaType):
        return "the closed forms need a Gamma, InverseGamma, Quasi or ElShahat prior"
    censored = (sample.left > 0) & (sample.left < sample.right)
    if np.any(censored & np.isinf(sample.right)):
        return (
            "the sample is right-censored. A survivor adds the factor 1 - G^power to the "
            "likelihood, where the closed forms need G^power, so the posterior is not gamma"
        )
    if censored.any():
        return (
            "the sample is interval-censored. Such a unit adds a difference of two powers to the "
            "likelihood, so the posterior is not gamma"
        )
    return None


class ExactPosterior(Posterior):
    r"""The gamma posterior of the power, from a complete or left-censored sample.

    A bounded prior gives the same gamma law cut at its bounds, and a prior with the factor
    :math:`e^{-c / \text{power}}` keeps that factor.

    An infinite expectation raises `DivergentExpectationError`. If it is infinite only through a
    remote tail, as that of 1 / quantile is, ``ew.posterior(..., divergence="warn")`` gives the
    average over the bulk, with a warning.

    `ew.posterior` supplies the ``problem``.

    Attributes
    ----------
    statistic : float
        :math:`T = -\sum_i \log G(x_i)`, where :math:`G` is the CDF at power 1.
    index, rate : float
        The posterior is proportional to
        :math:`\text{power}^{\text{index} - 1} e^{-\text{rate} \cdot \text{power}}`.

    Raises
    ------
    ValueError
        Unless the power alone is free, with a `priors.Gamma`, `priors.InverseGamma`, `priors.Quasi`
        or `priors.ElShahat` prior, and there is no right or interval censoring, formula or late
        entry.

    Examples
    --------
    >>> sample = ew.datasets.chaturvedi_lifetimes()
    >>> prior = {"power": ew.priors.Gamma(6, rate=5)}
    >>> post = ew.posterior(sample, prior=prior, fixed={"shape": 2, "rate": 1}, method="exact")
    >>> post.index, round(post.rate, 5)
    (56.0, 25.09153)
    """

    method = "exact"

    def __init__(self, problem: Problem, *, divergence: str = "raise") -> None:
        if divergence not in ("raise", "warn"):
            raise ValueError(f"divergence must be 'raise' or 'warn', not {divergence!r}.")
        self._divergence = divergence
        if why := obstacle(problem):
            raise ValueError(
                f"method='exact' does not apply: {why}. It holds for the power alone, on complete "
                "or left-censored samples. Use method='auto' to integrate the true posterior."
            )
        super().__init__(problem)
        sample, self._base = problem.sample, problem.law({self.names[0]: 1.0})
        observed = sample.left == sample.right
        if np.any(outside := np.isneginf(self._base.logpdf(sample.right[observed]))):
            raise ValueError(
                f"The lifetime {sample.right[observed][outside][0]:g} is outside the law's support,"
                f" which ends at {self._base.ppf(1.0):g}, or too far into its tail to have a "
                "density. Check the fixed parameters and the unit of time."
            )
        self.statistic = 0.0 - float(np.sum(sample.count * self._base.logcdf(sample.right)))
        failures = float(sample.count[observed].sum())
        prior: Any = problem.prior.parts[self.names[0]]
        self._belief = updated(prior, failures, self.statistic)
        self.index, self.rate = self._belief.exponent, self._belief.rate
        if failures and self.rate == 0 and not self._belief.proper:
            raise ValueError(
                "The lifetimes are so far into the law's tail that the power would exceed 1e300. "
                "Check the fixed parameters and the unit of time."
            )
        if not self._belief.proper:
            end, bound = ("0", "lower") if self._belief.decay[0] <= 0 else ("infinity", "upper")
            raise ImproperPosteriorError(
                f"The posterior is improper: {failures:g} observed failures and the prior {prior} "
                f"leave infinite mass as the power goes to {end}. Use a proper prior, or give this "
                f"one a bound with {bound}=."
            )

    @property
    def mode(self) -> dict[str, float]:
        return {self.names[0]: math.exp(self._belief._log_peak(self.index - 1))}

    def _centre(self) -> Array:
        return np.array([self._belief._log_peak(self.index)])

    def _facts(self) -> Sequence[str]:
        gamma = f"posterior: power ~ Gamma({self.index:g}, rate={self.rate:g})"
        return [gamma] if self._belief._is_gamma else []

    def _of_power(self, target: Target) -> OfPower:
        return of_power(target, self.family, self.fixed)

    def _expect(self, target: Target, moment: Moment) -> Precise:
        of, belief = self._of_power(target), self._belief
        while True:
            try:
                return of.moment(moment, belief)
            except RemoteDivergenceError as error:
                if self._divergence == "raise":
                    raise DivergentExpectationError(
                        f"{error} That tail is remote: bound the prior, or pass divergence='warn' "
                        "to ew.posterior to average over the bulk."
                    ) from None
                warn(f"{error} That tail is remote, and this answer averages over the bulk.")
                ends = [belief.lower, belief.upper]
                ends[error.side] = math.exp(error.valley)
                belief = GammaType(belief.exponent, belief.rate, belief.inverse, *ends)

    def _nodes(self) -> tuple[dict[str, Array], Array]:
        grid = self._belief._grid
        return {self.names[0]: np.exp(np.clip(grid.nodes.ravel(), -700, 700))}, grid.weights.ravel()

    def _values(self, target: Target) -> tuple[Array, Array]:
        """Fine, even steps in the normal score, for what no formula or monotonicity gives."""
        from scipy.special import ndtr

        scores = np.linspace(-7.5, 7.5, 30001)
        weights = np.exp(-(scores**2) / 2)
        return self._of_power(target).value(self._ppf(ndtr(scores))), weights / weights.sum()

    def _draw(self, size: int, rng: np.random.Generator) -> dict[str, Array]:
        return {self.names[0]: np.maximum(self._belief.rvs(size, rng=rng), 1e-305)}

    def _ppf(self, probability: Array) -> Array:
        from scipy.special import gammaincinv

        belief = self._belief
        if belief._is_gamma:
            return np.asarray(gammaincinv(self.index, probability) / self.rate)
        inside = np.clip(np.exp(belief._grid.ppf(probability)), belief.lower, belief.upper)
        return np.select([probability == 0, probability == 1], [belief.lower, belief.upper], inside)

    @cached_property
    def _span(self) -> Array:
        """The log powers between which all but 1e-13 of each tail lies."""
        with np.errstate(divide="ignore"):
            return np.clip(np.log(self._ppf(np.array([1e-13, 1 - 1e-13]))), -700, 700)

    def _direction(self, target: OfPower) -> int:
        """+1 if the target rises with the power over that span, -1 if it falls, else 0."""
        values = target.value(np.exp(np.linspace(self._span[0], self._span[1], 400)))
        if np.isnan(values).any():
            raise ValueError(f"{target.name} is NaN at parameter values that the posterior allows.")
        with np.errstate(invalid="ignore"):
            steps, noise = np.diff(values), 1e-12 * np.abs(values[1:])
        return bool(np.any(steps > noise)) - bool(np.any(steps < -noise))

    def _quantile_function(self, target: Target) -> Callable[[Array], Array]:
        of = self._of_power(target)
        if of.form == "theta":
            return self._ppf
        direction = self._direction(of)
        if not direction:
            values, levels = _distribution.steps(*self._values(target))
            return lambda probability: np.interp(probability, levels, values)
        lowest, highest = of.value(np.exp(self._span))[::direction]

        def quantile(probability: Array) -> Array:
            power = self._ppf(probability if direction > 0 else 1 - probability)
            values = of.value(power)
            # An open end of the power's range maps to an open end of the target's.
            limit = np.select([np.abs(values) < 1e-280, values > 1e280], [0.0, np.inf], values)
            values = np.where((power == 0) | np.isinf(power), limit, values)
            # Beyond the span the target may turn back, as a density does.
            turned = [probability < 1e-13, probability > 1 - 1e-13]
            return np.select(turned, [np.fmin(values, lowest), np.fmax(values, highest)], values)

        return quantile

    def _quantile(self, target: Target, probability: Array) -> Array:
        return np.asarray(self._quantile_function(target)(probability))

    def _hpd(self, target: Target, level: float) -> tuple[float, float]:
        return _distribution.shortest_interval(self._quantile_function(target), level)

    def _crossing(self, target: OfPower, direction: int, x: Array) -> Array:
        """The log power at which a monotone target passes x."""
        low, high = np.full(x.shape, self._span[0]), np.full(x.shape, self._span[1])
        for _ in range(62):
            middle = (low + high) / 2
            before = (target.value(np.exp(middle)) <= x) == (direction > 0)
            low, high = np.where(before, middle, low), np.where(before, high, middle)
        return (low + high) / 2

    def _cdf(self, target: Target, x: Array) -> Array:
        of, grid = self._of_power(target), self._belief._grid
        if of.form == "theta":
            with np.errstate(divide="ignore"):
                return np.asarray(grid.cdf(np.log(np.maximum(x, 0))))
        if not (direction := self._direction(of)):
            return super()._cdf(target, x)
        below = grid.cdf(self._crossing(of, direction, x))
        probability = below if direction > 0 else 1 - below
        return np.select([x <= target.bounds[0], x >= target.bounds[1]], [0.0, 1.0], probability)

    def _density(self, target: Target, x: Array) -> Array:
        of = self._of_power(target)
        if of.form == "theta":
            return np.asarray(self._belief.pdf(x))
        if not (direction := self._direction(of)):
            return super()._density(target, x)
        u = self._crossing(of, direction, x)
        before, at, after = (of.value(np.exp(u + step)) for step in (-1e-5, 0, 1e-5))
        with np.errstate(all="ignore"):
            slope = np.abs(after - before) / 2e-5
            reached = (np.abs(at - x) <= 1e-6 * slope) & (slope > 0)
            return np.where(reached, np.exp(self._belief.logpdf_log(u)) / slope, 0.0)
