"""What can be asked of a posterior, whichever engine computed it."""

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from functools import partial
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ewlib._core import checks
from ewlib._core.columns import warn_caller
from ewlib._core.sides import sided
from ewlib._core.summary import Displayed, Summary
from ewlib._core.types import Array, Numbers, Seed
from ewlib.bayes import _distribution, decisions
from ewlib.bayes.conflict import conflict
from ewlib.bayes.errors import DivergentExpectationError, PriorConflictWarning
from ewlib.bayes.losses import Loss
from ewlib.bayes.moments import Moment, Precise
from ewlib.bayes.problem import Problem
from ewlib.laws import Law
from ewlib.laws.targets import TargetLike, for_each_target, target_for
from ewlib.likelihood.formula import describe_model
from ewlib.model.predictor import Covariates
from ewlib.model.target import Target


class Posterior(Displayed, ABC):
    """The result of `ew.posterior`.

    A target is a parameter's name, ``ew.reliability(t)``, ``ew.hazard(t)``, ``ew.quantile(p)`` or a
    function of the law. A loss defaults to squared error. With a formula, a target that differs
    from unit to unit needs ``at=``, a dict of covariates.

    Do not call this class or its subclasses: `ew.posterior` supplies the ``problem``.

    Attributes
    ----------
    method : str
        The engine that computed it.
    names : tuple of str
        The free parameters.
    sample, family, prior, fixed, formula
        What it was computed from.

    Examples
    --------
    >>> sample = ew.datasets.chaturvedi_lifetimes()
    >>> prior = {"power": ew.priors.Gamma(6, rate=5)}
    >>> post = ew.posterior(sample, prior=prior, fixed={"shape": 2, "rate": 1})
    >>> round(post.estimate("power"), 6), round(post.risk("power"), 8)
    (2.231829, 0.08894753)
    >>> [round(end, 3) for end in post.interval(ew.reliability(0.8))]
    [0.723, 0.887]
    """

    method: ClassVar[str]
    #: False for an approximation that gives expectations only.
    has_distribution: ClassVar[bool] = True

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self.sample, self.family = problem.sample, problem.family
        self.prior, self.fixed, self.names = problem.prior, problem.fixed, problem.names
        self._model = problem.model
        self._conflict: str | None = None
        predictor = problem.model.predictor
        self.formula = None if predictor is None else predictor.formula

    # An engine supplies `mode` and `_nodes`, and overrides what it can do better than they allow.

    @property
    @abstractmethod
    def mode(self) -> dict[str, float]:
        """Where the joint density of the free parameters is highest."""

    def _nodes(self) -> tuple[dict[str, Array], Array]:
        raise ValueError(
            f"method={self.method!r} gives expectations, not a distribution. For intervals, "
            "densities or draws use method='quadrature' or method='mcmc'."
        )

    def _values(self, target: Target) -> tuple[Array, Array]:
        params, weights = self._nodes()
        return self._evaluate(target, params), weights

    def _expect(self, target: Target, moment: Moment) -> Precise:
        return moment.mean(*self._values(target), target.name)

    def _quantile(self, target: Target, probability: Array) -> Array:
        return _distribution.weighted_quantile(*self._values(target), probability)

    def _cdf(self, target: Target, x: Array) -> Array:
        return _distribution.weighted_cdf(*self._values(target), x)

    def _density(self, target: Target, x: Array) -> Array:
        return _distribution.smoothed_density(*self._values(target), x, target.bounds)

    def _hpd(self, target: Target, level: float) -> tuple[float, float]:
        return _distribution.shortest_interval(partial(self._quantile, target), level)

    def _draw(self, size: int, rng: np.random.Generator) -> dict[str, Array]:
        params, weights = self.nodes()
        chosen = rng.choice(weights.size, size, p=weights)
        return {name: values[chosen] for name, values in params.items()}

    def _centre(self) -> Array | None:
        """A point of the model in the thick of the posterior, if the engine has one."""
        return None

    def _check_prior(self) -> None:
        centre = self._centre()
        self._conflict = None if centre is None else conflict(self._problem, centre)
        if self._conflict:
            warn_caller(self._conflict, PriorConflictWarning)

    def _facts(self) -> Sequence[str]:
        return ()

    def _flags(self) -> Sequence[str]:
        return ()

    def _evaluate(self, target: Target, params: Mapping[str, Array]) -> Array:
        """The target at arrays of parameter values, with their common shape."""
        if target.kind == "parameter" and target.name in params:
            return np.asarray(params[target.name], dtype=float)
        shape = np.broadcast_shapes(*(np.shape(values) for values in params.values()))
        with np.errstate(all="ignore"):
            values = np.asarray(target(self.law(params)), dtype=float)
        if values.shape not in ((), shape):
            raise ValueError(f"The target {target.name} must give one number for each law.")
        return np.broadcast_to(values, shape)

    def _target(self, target: TargetLike, at: Covariates | None = None) -> Target:
        return target_for(self._model, target, at)

    def _quantity(self, target: TargetLike, at: Covariates | None) -> decisions.Quantity:
        wanted = self._target(target, at)
        if wanted.certain:
            sure = np.ones(2), np.full(2, 0.5)
            return decisions.Quantity(wanted.name, lambda m: m.mean(*sure), lambda: sure)
        return decisions.Quantity(
            wanted.name, partial(self._expect, wanted), partial(self._values, wanted)
        )

    def law(self, params: Mapping[str, Numbers], *, at: Covariates | None = None) -> Law:
        """The law at values of the free parameters, such as those from `draw` or `nodes`.

        Parameters
        ----------
        params : dict
            A value, or an array of them, for each free parameter.
        at : dict, optional
            With a formula, the covariates.

        Raises
        ------
        ValueError
            If the model has a formula, and ``at`` is left out.
        """
        return self._problem.law(params, at=at)

    @for_each_target
    def estimate(
        self, target: TargetLike, loss: Loss | None = None, *, at: Covariates | None = None
    ) -> float:
        """The Bayes estimate: the value with the least posterior expected loss.

        Parameters
        ----------
        at : dict, optional
            With a formula, the covariates.

        Raises
        ------
        DivergentExpectationError
            If the loss needs a posterior expectation that is infinite.
        ValueError
            If the loss is for positive quantities, and the target may be negative.

        Warns
        -----
        AccuracyWarning
            If an expectation is infinite only through a remote tail. The answer then averages over
            the bulk: see ``divergence`` in `ew.posterior`.
        """
        return self._quantity(target, at).estimate(loss)

    @for_each_target
    def risk(
        self,
        target: TargetLike,
        loss: Loss | None = None,
        *,
        estimate: float | None = None,
        at: Covariates | None = None,
    ) -> float:
        """The posterior expected loss of the Bayes estimate, or of the `estimate` given.

        Parameters
        ----------
        at : dict, optional
            With a formula, the covariates.

        Raises
        ------
        DivergentExpectationError
            If the Bayes estimate does not exist, or the expected loss is infinite.
        """
        return self._quantity(target, at).risk(loss, estimate)

    @for_each_target
    def mse(
        self, target: TargetLike, loss: Loss | None = None, *, at: Covariates | None = None
    ) -> float:
        """The posterior mean squared error of the Bayes estimate under `loss`.

        Parameters
        ----------
        at : dict, optional
            With a formula, the covariates.

        Raises
        ------
        DivergentExpectationError
            If the Bayes estimate does not exist, or the target's variance is infinite.
        """
        return self._quantity(target, at).mse(loss)

    @for_each_target
    def sd(self, target: TargetLike, *, at: Covariates | None = None) -> float:
        """The posterior standard deviation.

        Parameters
        ----------
        at : dict, optional
            With a formula, the covariates.

        Raises
        ------
        DivergentExpectationError
            If the variance is infinite. Quantiles and intervals still exist.
        """
        return self._quantity(target, at).sd()

    @for_each_target
    def interval(
        self,
        target: TargetLike,
        level: float = 0.95,
        method: str = "hpd",
        *,
        side: str = "both",
        at: Covariates | None = None,
    ) -> tuple[float, float]:
        """A credible interval: the shortest (``"hpd"``) or the ``"equal-tailed"`` one.

        Parameters
        ----------
        level
            The posterior probability that the interval holds.
        method : {"hpd", "equal-tailed"}
            Which two-sided interval.
        side : {"both", "lower", "upper"}
            A one-sided interval is one quantile, and the far end of the range.
        at
            With a formula, the covariates.

        Raises
        ------
        ValueError
            Under Lindley's approximation, which gives no distribution.
        """
        wanted = self._target(target, at)
        checks.one_of(method, "method", ("hpd", "equal-tailed"))

        def both_ends(level: float) -> tuple[float, float]:
            if wanted.certain:
                return 1.0, 1.0
            chosen = method if side == "both" else "equal-tailed"
            quantile, hpd = partial(self._quantile, wanted), partial(self._hpd, wanted)
            return decisions.interval(quantile, hpd, level, chosen)

        return sided(both_ends, level, side, wanted.bounds)

    @for_each_target
    def quantile(
        self, target: TargetLike, probability: ArrayLike, *, at: Covariates | None = None
    ) -> Array:
        """The value that the target lies below with the given posterior probability.

        Parameters
        ----------
        at : dict, optional
            With a formula, the covariates.

        Raises
        ------
        ValueError
            Under Lindley's approximation, which gives no distribution.
        """
        wanted, chances = self._target(target, at), decisions.probabilities(probability)
        return (np.ones_like(chances) if wanted.certain else self._quantile(wanted, chances))[()]

    @for_each_target
    def cdf(self, target: TargetLike, x: ArrayLike, *, at: Covariates | None = None) -> Array:
        """The posterior probability that the target is at most x.

        Parameters
        ----------
        at : dict, optional
            With a formula, the covariates.

        Raises
        ------
        ValueError
            Under Lindley's approximation, which gives no distribution.
        """
        wanted, points = self._target(target, at), decisions.points(x)
        return (1.0 * (points >= 1) if wanted.certain else self._cdf(wanted, points))[()]

    @for_each_target
    def density(self, target: TargetLike, x: ArrayLike, *, at: Covariates | None = None) -> Array:
        """The target's marginal posterior density at x.

        Parameters
        ----------
        at : dict, optional
            With a formula, the covariates.

        Raises
        ------
        ValueError
            If the target takes only one value, or under Lindley's approximation.
        """
        return self._density(self._target(target, at), decisions.points(x))[()]

    def nodes(self) -> tuple[dict[str, Array], Array]:
        """Parameter values by name, and weights summing to 1, over which to average anything.

        Raises
        ------
        ValueError
            Under Lindley's approximation, which gives no distribution.
        """
        params, weights = self._nodes()
        kept = weights > 1e-20 * weights.max()
        params = {name: values[kept] for name, values in params.items()}
        return params, weights[kept] / weights[kept].sum()

    def draw(self, size: int, *, rng: Seed = None) -> dict[str, Array]:
        """``size`` random values of each free parameter, by name.

        Raises
        ------
        ValueError
            Under Lindley's approximation, which gives no distribution.
        """
        return self._draw(checks.whole(size, "size"), checks.generator(rng))

    def _summary(self) -> Summary:
        flags, rows = [*filter(None, [self._conflict]), *self._flags()], []
        for name in self.names:
            row: list[object] = [name]
            for question in (self.estimate, self.sd):
                try:
                    row.append(question(name))
                except ValueError as error:
                    row.append(math.inf if isinstance(error, DivergentExpectationError) else "none")
                    flags += [] if str(error) in flags else [str(error)]
            rows.append([*row, *(self.interval(name) if self.has_distribution else ())])
        facts = [
            f"{self.sample.n} units, {self.sample.failures} failed",
            *describe_model(self._model, self.sample),
            f"prior: {self.prior}",
        ]
        if self.fixed:
            facts.append("fixed: " + ", ".join(f"{k} = {v:g}" for k, v in self.fixed.items()))
        ends = ("95% HPD from", "to") if self.has_distribution else ()
        title = f"Posterior of {self.family.__name__} ({self.method})"
        return Summary(title, [*facts, *self._facts()], ["", "mean", "sd", *ends], rows, flags)
