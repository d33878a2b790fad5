"""Lindley's approximation: a posterior expectation from derivatives at the likelihood's maximum."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from ewlib._core.types import Array
from ewlib.bayes.base import Posterior
from ewlib.bayes.decisions import as_loss, needed_moments
from ewlib.bayes.errors import ImproperPosteriorError, warn
from ewlib.bayes.losses import Loss
from ewlib.bayes.moments import MEAN, SQUARE, Moment, Precise, precision
from ewlib.bayes.numerical.maximum import maximum
from ewlib.bayes.numerical.posterior import divergence
from ewlib.bayes.numerical.space import Space, coordinate_bounds, log_prior
from ewlib.bayes.priors.product import Product
from ewlib.bayes.problem import Problem
from ewlib.laws.targets import TargetLike, for_each_target, target_for
from ewlib.model.delta import target_terms
from ewlib.model.model import Model
from ewlib.model.predictor import Covariates
from ewlib.model.rows import Rows
from ewlib.model.target import Target

_ELSEWHERE = "Use method='quadrature' or method='mcmc'."


def _prior_slope(prior: Product, model: Model, theta: Array) -> Array:
    """The gradient of the prior's log-density in the model's coordinates."""
    params, slopes = model.to_params(theta), []
    natural = prior.gradient(params)
    for i, parameter in enumerate(model.parameters):
        if (name := parameter.name) in prior.parts and parameter.logged:
            slopes.append(prior.parts[name].score_log(theta[:, i]))
        else:
            bend = parameter.jacobian_slope(theta[:, i])
            slopes.append(natural[name] * np.exp(model.log_jacobian(theta)[:, i]) + bend)
    return np.stack(slopes, axis=-1)


class Expansion:
    """Lindley's formula for many samples at once, about their maxima ``theta``, (samples, free).

    The formula is the 1/n term of an expansion, so it has the same value in any coordinates. Those
    of the model keep it within the range of floats in any unit of time.
    """

    def __init__(self, model: Model, rows: Rows, theta: Array, prior: Product) -> None:
        from ewlib.symbolic.lindleys_formula import weights_kernel

        found = np.asarray(np.isfinite(theta).all(axis=1))
        self._model, self._theta = model, np.where(found[:, None], theta, 0.0)
        with np.errstate(all="ignore"):
            _, _, hessian, third = model.derivatives(rows, self._theta, 3)
            size = np.sqrt(-np.diagonal(hessian, axis1=1, axis2=2))
            size = size[:, :, None] * size[:, None]
            unit, scaled = np.eye(theta.shape[1]), -hessian / size
            found &= np.isfinite(scaled).all(axis=(1, 2))
            found &= np.linalg.eigvalsh(np.where(found[:, None, None], scaled, unit))[:, 0] > 1e-12
            self.covariance = np.linalg.inv(np.where(found[:, None, None], scaled, unit)) / size
            slope = _prior_slope(prior, model, self._theta)
            #: The weights of a target's gradient and Hessian. The first is how far the posterior
            #: mean of each coordinate lies from the maximum.
            self.shift, self._bend = weights_kernel(theta.shape[1])(slope, self.covariance, third)
            #: Whether the information is positive definite, at a maximum that the prior allows.
            self.usable = found & np.isfinite(
                log_prior(prior, model, self._theta) + self.shift.sum(1)
            )

    def terms(self, target: TargetLike) -> tuple[Array, Array, Array]:
        """A target at the maximum, the shift to its posterior mean, and its variance."""
        value, slope, bend = target_terms(
            self._model, target_for(self._model, target), self._theta, 2
        )
        with np.errstate(all="ignore"):
            shift = (slope * self.shift).sum(axis=1) + (bend * self._bend).sum(axis=(1, 2))
            spread = 2.0 * np.einsum("si,sij,sj->s", slope, self._bend, slope)
        value, shift, spread = np.where(self.usable, [value, shift, spread], np.nan)
        return value, shift, spread

    def estimate(self, target: TargetLike, loss: Loss | None = None) -> Array:
        """Bayes estimates under a named loss; NaN where the formula gives none within range."""
        from ewlib.symbolic.decision import log_second_order

        value, shift, spread = self.terms(target)
        estimates = value + shift
        if loss is not None:
            derived = as_loss(loss)._derivation
            with np.errstate(all="ignore"):
                means = [
                    log_second_order(m.kind)(value, m.order, shift, spread) if needed else 0.0
                    for m, needed in zip(loss._moments, derived.needed, strict=True)
                ]
                estimates = derived.rule_of_logs(*loss._values, *means)
        low, high = target_for(self._model, target).bounds
        return np.where((estimates > low) & (estimates < high), estimates, np.nan)


class LindleyPosterior(Posterior):
    """Posterior expectations by Lindley's approximation, whose error is of order :math:`1/n^2`.

    It gives estimates, risks and standard deviations, but no intervals.

    `ew.posterior` supplies the ``problem``.

    Raises
    ------
    ValueError
        If the likelihood has no interior maximum, or the prior's density is zero there.

    Warns
    -----
    AccuracyWarning
        If the formula is unreliable, as when it moves a parameter by over a standard error, or if
        the posterior is improper.

    Examples
    --------
    >>> prior = {"power": ew.priors.Gamma(2, rate=1)}
    >>> sample, known = ew.datasets.elshahat_inspections(), {"shape": 3, "scale": 1}
    >>> for method in ("lindley", "quadrature"):
    ...     post = ew.posterior(sample, prior=prior, fixed=known, method=method)
    ...     print(round(post.estimate("power"), 3))
    1.058
    1.057
    """

    method = "lindley"
    has_distribution = False

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        model, rows = problem.model, problem.rows
        self._maximum, self._solution = theta, solution = maximum(model, rows)
        if solution.errors or not np.isfinite(solution.peak[0]):
            why = solution.errors.get(0, "it rises all the way to a limit of the family")
            raise ValueError(
                "Lindley's approximation needs an interior maximum of the likelihood, and there is "
                f"none: {why}. {_ELSEWHERE}"
            )
        self._expansion = Expansion(model, rows, theta[None], self.prior)
        if not self._expansion.usable[0]:
            allowed = log_prior(self.prior, model, theta) > -np.inf
            why = "the information is singular" if allowed else "the prior's density is zero"
            raise ValueError(
                f"Lindley's approximation is undefined: at the likelihood's maximum {why}. "
                f"{_ELSEWHERE}"
            )
        self._space: Space | ImproperPosteriorError
        try:
            self._space = Space(problem)
        except ImproperPosteriorError as error:
            self._space = error
        if flags := self._flags():
            warn(" ".join(flags))

    @property
    def mode(self) -> dict[str, float]:
        """The highest peak of the joint density of the free parameters, found numerically."""
        if isinstance(self._space, ImproperPosteriorError):
            raise self._space
        return self._space.natural_mode()

    def _centre(self) -> Array | None:
        return self._space.centre if isinstance(self._space, Space) else None

    def _range(self, target: Target) -> tuple[float, float]:
        low, high = target.bounds
        if self._model.own_coordinate(target) is not None:
            lower, upper = self.prior.bounds(target.name)
            return max(low, lower), min(high, upper)
        return low, high

    def _expect(self, target: Target, moment: Moment) -> Precise:
        value, shift, spread = (float(term[0]) for term in self._expansion.terms(target))
        label = moment.label(target.name)
        if not np.isfinite(value + shift + spread):
            raise ValueError(
                f"{target.name} has no finite derivatives at the maximum. {_ELSEWHERE}"
            )
        if moment.needs_positive and value <= 0:
            raise ValueError(f"{label} needs a positive target, and {target.name} is not.")
        mean = moment.expansion(value, shift, spread)
        odd = moment.kind == "power" and moment.order % 2 == 1 and target.bounds[0] < 0
        if mean <= 0 and value != 0 and moment.kind != "log" and not (odd and moment.order > 0):
            raise ValueError(
                f"Lindley's approximation gives {label} = {float(mean):.4g}, outside its range, "
                f"since it must be positive. {_ELSEWHERE}"
            )
        if isinstance(self._space, Space) and (escape := divergence(self._space, target, moment)):
            warn(
                f"{label} is strictly infinite, through the tail in which {escape.direction}. "
                "Lindley's formula describes only the neighbourhood of the maximum."
            )
        return mean

    @for_each_target
    def estimate(
        self, target: TargetLike, loss: Loss | None = None, *, at: Covariates | None = None
    ) -> float:
        """The Bayes estimate, from Lindley's value of each expectation that the loss needs.

        Parameters
        ----------
        at : dict, optional
            With a formula, the covariates.

        Raises
        ------
        ValueError
            If the loss has no formula in moments, the estimate is outside the target's range, or no
            distribution has the approximate moments.

        Warns
        -----
        AccuracyWarning
            If the true expectation is infinite.
        """
        wanted = self._target(target, at)
        estimate = self.unchecked_estimate(wanted, loss)
        if not wanted.certain:
            self._check_order(wanted, as_loss(loss))
        return estimate

    def unchecked_estimate(self, target: TargetLike, loss: Loss | None) -> float:
        """The estimate as the papers compute it, asked only to lie in the target's range.

        Raises
        ------
        ValueError
            If the loss has no formula in moments, or the estimate is outside the target's range.
        """
        if not as_loss(loss)._closed:
            raise ValueError(f"{loss} has no formula in moments. {_ELSEWHERE}")
        wanted, estimate = self._target(target), super().estimate(target, loss)
        low, high = self._range(wanted)
        if not low <= estimate <= high:
            raise ValueError(
                f"Lindley's approximation puts {wanted.name} at {estimate:.4g}, outside its range "
                f"({low:g}, {high:g}). {_ELSEWHERE}"
            )
        return estimate

    def _check_order(self, target: Target, loss: Loss) -> None:
        """Refuse moments that, with the mean, belong to no distribution.

        log E[tau^s] and log E[exp(s tau)] are convex in s, which puts each loss's estimate on its
        own side of the mean. The formula approximates each moment apart, and can break that.
        """
        import mpmath

        terms = [float(term[0]) for term in self._expansion.terms(target)]
        moments = needed_moments(loss)
        with precision():
            mean = MEAN.expansion(*terms)
            broken = SQUARE in moments and SQUARE.expansion(*terms) < mean**2 * (1 - 1e-14)
            for kind in ("exp", "power"):
                orders = {moment.order for moment in moments if moment.kind == kind}
                if not orders or (kind == "power" and target.bounds[0] < 0):
                    continue
                orders = {*orders, 0.0, *([1.0] if kind == "power" else [])}
                means = [(s, Moment(kind, s).expansion(*terms) if s else 1) for s in sorted(orders)]
                if any(value <= 0 for _, value in means):
                    broken |= terms[0] != 0
                    continue
                slopes = [mpmath.log(b / a) / (t - s) for (s, a), (t, b) in pairwise(means)]
                if kind == "exp":
                    slopes.insert(sum(s < 0 for s in orders), mean)
                broken |= any(a > b + 1e-12 * (abs(a) + abs(b)) for a, b in pairwise(slopes))
        if broken:
            raise ValueError(
                f"Lindley's approximation puts the estimate of {target.name} under {loss} outside "
                f"its range: no distribution has these moments and the mean {float(mean):.4g}. "
                f"{_ELSEWHERE}"
            )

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
        ValueError
            If there is no Bayes estimate, or the approximation is negative.
        """
        if estimate is None:
            self.estimate(target, loss, at=at)
        return self._not_negative(super().risk(target, loss, estimate=estimate, at=at))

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
        ValueError
            If there is no Bayes estimate, or the approximation is negative.
        """
        self.estimate(target, loss, at=at)
        return self._not_negative(super().mse(target, loss, at=at))

    @staticmethod
    def _not_negative(risk: float) -> float:
        if risk < 0:
            raise ValueError(f"Lindley's approximation gives a negative risk. {_ELSEWHERE}")
        return risk

    def _flags(self) -> Sequence[str]:
        if isinstance(self._space, ImproperPosteriorError):
            return [f"Lindley's formula approximates nothing here. {self._space}"]
        errors = np.sqrt(np.diag(self._expansion.covariance[0]))
        shifts = np.abs(self._expansion.shift[0]) / errors
        lower, upper = coordinate_bounds(self.prior, self._model)
        room = np.minimum(self._maximum - lower, upper - self._maximum) / errors
        masses = self._space.peaks.log_mass
        doubts = {
            "the maximum is only a local one": bool(self._solution.at_limit[0])
            or bool(self._solution.flags),
            f"it moves {self.names[shifts.argmax()]} by {shifts.max():.1f} standard errors, and "
            "should be a small correction": shifts.max() > 1.0,
            f"it cannot see the bound on {self.names[room.argmin()]}, only {room.min():.1f} "
            "standard errors away": room.min() < 2.5,
            "it cannot see the posterior's second peak": np.any(masses[1:] > masses[0] - 5.0),
        }
        reasons = "; ".join(reason for reason, holds in doubts.items() if holds)
        return (
            [f"Lindley's approximation is unreliable: {reasons}. {_ELSEWHERE}"] if reasons else []
        )
