"""The quadrature engine."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from ewlib._core.logs import log_sum
from ewlib._core.types import Array
from ewlib.bayes.errors import ImproperPosteriorError, warn
from ewlib.bayes.moments import Moment, Precise, precision
from ewlib.bayes.numerical import logs
from ewlib.bayes.numerical.climb import Density, Peaks
from ewlib.bayes.numerical.posterior import NumericalPosterior
from ewlib.bayes.problem import Problem
from ewlib.bayes.quadrature.frame import Frame, RidgeFrame
from ewlib.bayes.quadrature.lattice import TOLERANCE, Lattice
from ewlib.bayes.quadrature.marginal import Marginal
from ewlib.bayes.quadrature.scales import Scale, on_scale
from ewlib.laws import Target
from ewlib.model.geometry.escapes import RunawayError

#: The relative error above which an answer comes with a warning, by dimension.
_PROMISED = {1: 1e-6, 2: 1e-6, 3: 1e-4}
#: The distribution of a target that may be infinite comes from so many draws.
_DRAWS = 60_000


class QuadraturePosterior(NumericalPosterior):
    """A posterior in one to three parameters, integrated on a lattice that follows its mass.

    `ew.posterior` supplies the ``problem``, and explains ``divergence``.

    Attributes
    ----------
    error : float
        A cautious estimate of the integrals' relative error: how far they move when every other
        node is dropped. Each expectation is checked likewise, and gets more nodes if it needs them.
    size : int
        The number of nodes.

    Raises
    ------
    ValueError
        If more than three parameters are free.

    Warns
    -----
    AccuracyWarning
        If ``error`` misses its tolerance, as it may when a prior has a kink.

    Examples
    --------
    >>> prior = dict.fromkeys(["power", "shape", "rate"], ew.priors.Gamma(1, rate=1))
    >>> post = ew.posterior(ew.datasets.carbon_fibres(), prior=prior)
    >>> post.method, round(post.estimate("shape"), 5), post.error < 1e-4
    ('quadrature', 2.11278, True)
    """

    method = "quadrature"

    def __init__(self, problem: Problem, *, divergence: str = "warn") -> None:
        if len(problem.names) > 3:
            raise ValueError(
                f"Quadrature takes up to three free parameters, not {len(problem.names)}. "
                "Fix some, or use method='mcmc'."
            )
        super().__init__(problem, divergence)
        try:
            self._lattice = self._integrate(self._space, self._space.peaks)
        except RunawayError as runaway:
            direction, name = self._heading(runaway.point)
            if self.prior.proper:
                raise ValueError(
                    f"The posterior reaches too far for quadrature as {direction}. Give {name} a "
                    "less vague prior, or bounds."
                ) from None
            raise ImproperPosteriorError(
                f"The posterior is improper, or all but so: its mass does not die away as "
                f"{direction}. Give {name} a proper prior, or bounds, or a fixed value."
            ) from None
        self._alive = self._lattice.log_weights > -np.inf
        self._theta = self._space.to_theta(self._lattice.u[self._alive])[0]
        self._log_weights = self._lattice.log_weights[self._alive]
        self.error, self.size = self._lattice.error, len(self._lattice.u)
        self._marginals: dict[Target, tuple[Scale, Marginal]] = {}
        self._infinite: dict[Target, bool] = {}
        for flag in self._flags():
            warn(flag)

    def _integrate(self, density: Density, peaks: Peaks) -> Lattice:
        ridge = self._space.geometry.follows_ridge and len(self.names) > 1
        with np.errstate(all="ignore"):
            return Lattice(density, RidgeFrame(density, peaks) if ridge else Frame(peaks))

    def _shares(self, terms: Array) -> Array:
        """Each node's share of the integral of the density times exp(terms)."""
        shares = np.zeros(self.size)
        tilted = self._log_weights + terms
        shares[self._alive] = np.exp(tilted - log_sum(tilted))
        return shares

    def _holds(self, target: Target, moment: Moment, terms: Array) -> bool:
        heights = self._log_weights - self._log_weights.max()
        rim = self._lattice.outer[self._alive]
        # The outermost nodes may lie past the valley beyond which a divergence begins.
        near = heights > heights[~rim].min() - 3.0
        shares = self._shares(np.where(near, terms, -np.inf))[self._alive]
        return bool(shares[heights < heights[~rim].min() + 2.0].sum() < _PROMISED[len(self.names)])

    def _bulk(self) -> tuple[Array, Array]:
        inner = ~self._lattice.outer[self._alive]
        return self._theta[inner], self._log_weights[inner]

    def _finite_mean(self, target: Target, moment: Moment, terms: Array) -> Precise:
        log_mean = log_sum(self._log_weights + terms) - log_sum(self._log_weights)
        if log_mean == -np.inf:
            return self._mean_over(target, moment, self._theta, self._log_weights)
        remote = self._remote_start(target, moment, log_mean)
        shares, tolerance = self._shares(terms), TOLERANCE[len(self.names)]
        signs = self._signs(target, moment, self._theta)
        signed = shares.copy()
        signed[self._alive] *= signs
        if (
            not len(remote)
            and shares[self._lattice.outer].sum() < 0.01 * tolerance
            and self._lattice.gaps(signed[None]).max() < 3 * tolerance
        ):
            return self._mean_over(target, moment, self._theta, self._log_weights)
        heaviest = np.argmax(np.where(terms < np.inf, self._log_weights + terms, -np.inf))
        moved = self._log_weights[heaviest] < self._log_weights.max() - 8.0
        if (moved or len(remote)) and moment.kind != "log" and np.all(signs > 0):
            starts = [self._lattice.u[self._alive][[heaviest]], self._space.peaks.point, remote]
            return self._moved_mean(target, moment, np.concatenate(starts))
        return self._extended_mean(target, moment)

    def _signs(self, target: Target, moment: Moment, theta: Array) -> Array:
        if moment.kind == "exp" or moment.order % 2 != 1:
            return np.ones(len(theta))
        if moment.kind == "power" and target.bounds[0] >= 0:
            return np.ones(len(theta))
        values = logs.values(self._model, target, theta)
        return np.where(values < (moment.kind == "log"), -1.0, 1.0)

    def _extended_mean(self, target: Target, moment: Moment) -> Precise:
        """On the same lattice, grown and refined until it suits this integrand as well."""

        def envelope(u: Array) -> Array:
            theta = self._space.to_theta(u)[0]
            return np.fmax(logs.log_integrand(self._model, target, moment, theta), -np.inf)

        def smooth(u: Array) -> Array:
            # |h| has a kink where h changes sign, and h itself has none.
            return 0.5 * np.logaddexp(2.0 * envelope(u), 2.0 * typical)

        typical = -np.inf
        if np.ptp(self._signs(target, moment, self._theta)) > 0:
            terms = envelope(self._lattice.u[self._alive])
            typical = 1.5 + log_sum(self._log_weights + terms) - log_sum(self._log_weights)
        lattice = self._lattice.watching(smooth)
        self._report(target, moment, lattice)
        alive = (lattice.log_weights > -np.inf) & (lattice.factor < np.inf)
        theta = self._space.to_theta(lattice.u[alive])[0]
        return self._mean_over(target, moment, theta, lattice.log_weights[alive])

    def _moved_mean(self, target: Target, moment: Moment, starts: Array) -> Precise:
        """On a lattice of its own, for an integrand whose mass is not where the posterior's is."""
        import mpmath

        peaks = self._tilted_peaks(target, moment, starts)
        lattice = self._integrate(self._tilted(target, moment), peaks)
        # An error in a huge exponent is a small one in its logarithm, which is what a loss uses.
        log_mean = log_sum(lattice.log_weights) - log_sum(self._log_weights)
        self._report(target, moment, lattice, abs(log_mean) if moment.kind == "exp" else 1.0)
        with precision():
            return mpmath.exp(log_mean)

    def _report(self, target: Target, moment: Moment, lattice: Lattice, room: float = 1.0) -> None:
        if lattice.error > 0.1 * max(room, 1.0):
            raise ValueError(
                f"{moment.label(target.name)} cannot be integrated: it is too irregular, or rests "
                "on a far tail. Use a median and an interval, or bound the priors."
            )
        if lattice.error > max(_PROMISED[lattice.size] * max(room, 1.0), 3 * self.error):
            warn(
                f"{moment.label(target.name)} may be off by {lattice.error:.1g} of its size, since "
                "the integrand is not smooth. For the probability of an event, use post.cdf."
            )

    def _partly_infinite(self, target: Target) -> bool:
        """Whether a target is infinite on part of the posterior, where no polynomial follows it."""
        if target.kind not in ("quantile", "function"):
            return False
        if target not in self._infinite:
            logged = logs.log_values(self._model, target, self._theta)
            values = logs.values(self._model, target, self._theta) if logged is None else logged
            weights = np.exp(self._log_weights - log_sum(self._log_weights))
            self._infinite[target] = bool(weights[values == np.inf].sum() > _PROMISED[3])
        return self._infinite[target]

    @cached_property
    def _drawn(self) -> Array:
        from ewlib.bayes.quadrature.draws import draw

        points = draw(self._space, self._lattice, _DRAWS, np.random.default_rng(0))
        return self._space.to_theta(points)[0]

    def _marginal(self, target: Target) -> tuple[Scale, Marginal]:
        if target not in self._marginals:
            theta = self._space.to_theta(self._lattice.u)[0]
            theta[~self._alive] = self._theta[self._log_weights.argmax()]
            scale, values = on_scale(self._space, target, theta)
            if np.isnan(values[~self._lattice.outer]).any():
                raise ValueError(
                    f"{target.name} is NaN at parameter values that the posterior allows."
                )
            if len(self._marginals) >= 8:
                del self._marginals[next(iter(self._marginals))]
            values = np.clip(np.nan_to_num(values), -1e100, 1e100)
            self._marginals[target] = scale, Marginal(self._lattice, values)
        return self._marginals[target]

    def _values(self, target: Target) -> tuple[Array, Array]:
        """Close quantiles, since a loss with a corner would feel the gaps between nodes."""
        from scipy.special import ndtr

        if self._partly_infinite(target):
            return logs.values(self._model, target, self._drawn), np.full(_DRAWS, 1.0 / _DRAWS)
        scores = np.linspace(-6.0, 6.0, 24_001)
        weights = np.exp(-0.5 * scores**2)
        return self._quantile(target, ndtr(scores)), weights / weights.sum()

    def _quantile(self, target: Target, probability: Array) -> Array:
        if self._partly_infinite(target):
            return super()._quantile(target, probability)
        scale, marginal = self._marginal(target)
        values = marginal.quantile(probability)
        if self._model.own_coordinate(target) is not None:
            values = np.where(probability == 0, -np.inf, np.where(probability == 1, np.inf, values))
        return np.asarray(scale.back(values))

    def _cdf(self, target: Target, x: Array) -> Array:
        if self._partly_infinite(target):
            return super()._cdf(target, x)
        scale, marginal = self._marginal(target)
        return marginal.at(scale.forward(x.ravel())[0])[0].reshape(x.shape)

    def _density(self, target: Target, x: Array) -> Array:
        if self._partly_infinite(target):
            return super()._density(target, x)
        scale, marginal = self._marginal(target)
        if np.ptp(marginal.quantile(np.array([0.001, 0.999]))) == 0:
            raise ValueError("The target takes one value, so it has no density.")
        values, slopes = scale.forward(x.ravel())
        return (marginal.at(values)[1] * slopes).reshape(x.shape)

    def _draw(self, size: int, rng: np.random.Generator) -> dict[str, Array]:
        from ewlib.bayes.quadrature.draws import draw

        return self._params(self._space.to_theta(draw(self._space, self._lattice, size, rng))[0])

    def _facts(self) -> Sequence[str]:
        return [f"{self.size:,} nodes; relative error below {max(self.error, 1e-12):.0e}"]

    def _flags(self) -> Sequence[str]:
        if self.error <= _PROMISED[len(self.names)]:
            return []
        return [
            f"Quadrature reached a relative error of only {self.error:.1g}: the posterior has a "
            "kink or a very narrow ridge. Compare with method='mcmc', or use smoother priors."
        ]
