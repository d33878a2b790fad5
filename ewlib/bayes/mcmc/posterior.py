"""The MCMC engine."""

from collections.abc import Mapping, Sequence
from functools import cached_property, partial

import numpy as np

from ewlib._core import checks
from ewlib._core.logs import log_sum
from ewlib._core.types import Array, Seed
from ewlib.bayes import _distribution, decisions
from ewlib.bayes.errors import warn
from ewlib.bayes.losses import Loss
from ewlib.bayes.mcmc import diagnostics
from ewlib.bayes.mcmc.sweeps import sweeps
from ewlib.bayes.mcmc.tuned import Sampler
from ewlib.bayes.moments import Moment, Precise, precision
from ewlib.bayes.numerical import logs
from ewlib.bayes.numerical.maximum import maximum
from ewlib.bayes.numerical.posterior import NumericalPosterior, where_defined
from ewlib.bayes.problem import Problem
from ewlib.laws import Target
from ewlib.laws.targets import TargetLike, for_each_target
from ewlib.model.predictor import Covariates

_WORST_RHAT, _LEAST_ESS = 1.01, 400
_IMPORTANCE_DRAWS = 30_000
_DEPTH, _FLATTENING = 20.0, 0.15


class MCMCPosterior(NumericalPosterior):
    r"""A posterior represented by Markov chains. `ew.posterior` passes on these options.

    Parameters
    ----------
    problem, rng, divergence
        `ew.posterior` supplies the first, and explains the others.
    sampler : {"tuned", "gibbs"}
        ``"tuned"`` fits its proposal to the posterior during warm-up. ``"gibbs"`` is
        Metropolis-Hastings within Gibbs, with a normal step in each parameter in turn.
    chains, draws : int, optional
        By default 32 chains of 1,000 kept draws, or for Gibbs 4 of 8,000.
    warmup : int, optional
        Rounds of tuning (by default, until they stop helping), or Gibbs sweeps to discard (2,000).
    start, steps : dict, optional
        For Gibbs, by name. They default to the maximum likelihood estimates and standard errors.

    Attributes
    ----------
    draws : dict
        An array of shape (chain, draw) for each free parameter, as ArviZ takes them.
    acceptance : dict
        The share of proposals accepted, by kind of move, or for Gibbs by parameter.

    Warns
    -----
    AccuracyWarning
        If :math:`\hat R` is above 1.01, or the effective sample size below 400.

    Examples
    --------
    >>> prior = dict.fromkeys(["power", "shape", "rate"], ew.priors.Gamma(1, rate=1))
    >>> post = ew.posterior(ew.datasets.carbon_fibres(), prior=prior, method="mcmc", rng=1)
    >>> round(post.estimate("shape"), 1), post.draws["shape"].shape, post.rhat("shape") < 1.01
    (2.1, (32, 1000), True)
    """

    method = "mcmc"

    def __init__(
        self,
        problem: Problem,
        *,
        rng: Seed = None,
        sampler: str = "tuned",
        chains: int | None = None,
        draws: int | None = None,
        warmup: int | None = None,
        start: Mapping[str, float] | None = None,
        steps: Mapping[str, float] | None = None,
        divergence: str = "warn",
    ) -> None:
        if sampler not in ("tuned", "gibbs"):
            raise ValueError(f"sampler must be 'tuned' or 'gibbs', not {sampler!r}.")
        gibbs = sampler == "gibbs"
        if not gibbs and (start is not None or steps is not None):
            raise ValueError(
                "start= and steps= belong to sampler='gibbs'; the default finds its own."
            )
        chains = checks.whole((4 if gibbs else 32) if chains is None else chains, "chains")
        draws = checks.whole((8000 if gibbs else 1000) if draws is None else draws, "draws")
        if draws < 4:
            raise ValueError(f"draws must be at least 4, for the diagnostics, not {draws}.")
        warmup = None if warmup is None else 0 if warmup == 0 else checks.whole(warmup, "warmup")
        super().__init__(problem, divergence)
        self.sampler, generator = sampler, checks.generator(rng)
        self._seed = int(generator.integers(2**62))
        with np.errstate(all="ignore"):
            if gibbs:
                first, widths = self._gibbs_setup(start, steps)
                path, taken = sweeps(
                    self._model,
                    self._space.rows,
                    self.prior,
                    np.tile(first, (chains, 1)),
                    burn_in=2000 if warmup is None else warmup,
                    keep=draws,
                    rng=generator,
                    natural_widths=widths,
                )
                self.acceptance = dict(zip(self.names, taken.mean(axis=1).tolist(), strict=True))
                theta = path.T
            else:
                tuned = Sampler(self._space, self._space.peaks, generator, warmup)
                points, self.acceptance = tuned.run(chains, draws)
                theta = self._space.to_theta(points)[0]
        self.draws = {k: np.array(v) for k, v in self._model.to_params(theta).items()}
        self._shape = (chains, draws)
        self._tilted_errors: dict[tuple[Target, Moment], float] = {}
        self._theta = theta.reshape(chains * draws, -1)
        self._log_weights = np.zeros(chains * draws)
        for flag in self._flags():
            warn(flag)

    def _gibbs_setup(
        self, start: Mapping[str, float] | None, steps: Mapping[str, float] | None
    ) -> tuple[Array, Array]:
        first, spread = self._gibbs_defaults()
        for option, given, values in (("start", start, first), ("steps", steps, spread)):
            if not isinstance(given, Mapping | None) or set(given or {}) - set(self.names):
                raise ValueError(f"{option} must be a dict with names among {self.names}.")
            for name, value in (given or {}).items():
                check = checks.positive if option == "steps" else checks.number
                values[self.names.index(name)] = check(value, f"{option}[{name!r}]")
        theta = self._model.to_theta(dict(zip(self.names, first, strict=True)))
        if self._space.at_theta(theta) == -np.inf:
            raise ValueError("The chains cannot start there: the posterior's density is zero.")
        return theta, spread

    def _gibbs_defaults(self) -> tuple[Array, Array]:
        """From the likelihood's maximum; or, if the prior allows none, the posterior's peak."""
        space, model = self._space, self._model
        theta = maximum(model, space.rows)[0]
        covariance = np.full((len(theta),) * 2, np.nan)
        if space.at_theta(theta) > -np.inf:
            covariance = np.linalg.pinv(-model.derivatives(space.rows, theta[None], 2)[2][0])
        if not np.all(np.diag(covariance) > 0):
            theta = space.to_theta(space.peaks.point[0])[0]
            moves = space.to_theta(space.peaks.point[0] + 0.01 * space.peaks.basis[0].T)[0] - theta
            covariance = 1e4 * moves.T @ moves
        spread = np.sqrt(np.diag(covariance)) * np.exp(model.log_jacobian(theta))
        return np.array(list(model.to_params(theta).values())), spread

    def _chains(self, wanted: Target, *, ranked: bool = False) -> Array:
        logged = logs.log_values(self._model, wanted, self._theta) if ranked else None
        if logged is not None and np.abs(logged).max() > 700:
            return logged.reshape(self._shape)
        return self._values(wanted)[0].reshape(self._shape)

    @for_each_target
    def rhat(self, target: TargetLike, *, at: Covariates | None = None) -> float:
        r"""Rank-normalised split :math:`\hat R`. Above 1.01, the chains do not yet agree.

        Parameters
        ----------
        at : dict, optional
            With a formula, the covariates.
        """
        return diagnostics.rhat(self._chains(self._target(target, at), ranked=True))

    @for_each_target
    def ess(self, target: TargetLike, *, at: Covariates | None = None) -> float:
        """The bulk effective sample size: how many independent draws these are worth.

        Parameters
        ----------
        at : dict, optional
            With a formula, the covariates.
        """
        return diagnostics.ess(self._chains(self._target(target, at), ranked=True))

    @for_each_target
    def mc_error(
        self, target: TargetLike, loss: Loss | None = None, *, at: Covariates | None = None
    ) -> float:
        """The Monte Carlo standard error of `estimate`.

        Parameters
        ----------
        at : dict, optional
            With a formula, the covariates.
        """
        values = self._chains(wanted := self._target(target, at))
        estimate, rule = self.estimate(wanted, loss), decisions.as_loss(loss)
        tilted = [m for m in rule._moments if (wanted, m) in self._tilted_errors]
        tilted = [m for m in tilted if rule._derivation.needed[rule._moments.index(m)]]
        if tilted:
            shifts = [self._shifted(wanted, rule, moment) - estimate for moment in tilted]
            return float(np.linalg.norm(shifts))
        if loss is None:
            return diagnostics.mean_error(values)
        parts = min(values.size // 2, 32)
        batches = values.ravel()[: values.size // parts * parts].reshape(parts, -1)
        return float(np.std(decisions.as_loss(loss).minimise(batches), ddof=1) / parts**0.5)

    def _shifted(self, target: Target, loss: Loss, moved: Moment) -> float:
        """The estimate if one importance-sampled moment were higher by its standard error."""
        ratio = 1.0 + self._tilted_errors[target, moved]
        return float(loss._estimate(lambda m: self._expect(target, m) * ratio ** (m == moved)))

    def _effective_share(self, terms: Array) -> float:
        return float(np.exp(2 * log_sum(terms) - log_sum(2 * terms)) / terms.size)

    @cached_property
    def _outskirts(self) -> tuple[Array, Array]:
        """Draws from a flattened posterior, cut off far down; and how far down each lies."""
        space, top = self._space, self._space.peaks.value.max()

        def flattened(u: Array) -> Array:
            heights = space(u) - top
            return np.where(heights > -_DEPTH - len(self.names), _FLATTENING * heights, -np.inf)

        peaks = space.peaks.take(np.flatnonzero(space.peaks.value > top - _DEPTH))
        points = Sampler(flattened, peaks, np.random.default_rng(self._seed), 8).run(256, 40)[0]
        points = points.reshape(-1, len(self.names))
        return space.to_theta(points)[0], space(points) - top

    def _holds(self, target: Target, moment: Moment, terms: Array) -> bool:
        theta, heights = self._outskirts
        factor = logs.log_integrand(self._model, target, moment, theta)
        tilted = np.fmax((1 - _FLATTENING) * heights + factor, -np.inf)
        rim = np.where(heights < 3.0 - _DEPTH - len(self.names), tilted, -np.inf)
        return bool(log_sum(rim) < log_sum(tilted) - 10.0)

    def _unvisited(self, target: Target, moment: Moment, terms: Array) -> Array:
        """A point of the tail beyond the draws, if that adds more to a mean than its error admits.

        Draws cannot show what they have missed, so the flattened posterior measures it.
        """
        theta, heights = self._outskirts
        factor = where_defined(partial(logs.log_integrand, self._model, target, moment), theta)
        edge, weights = np.sort(terms)[-min(5, terms.size)], (1 - _FLATTENING) * heights
        if not np.isfinite(edge) or not (beyond := (factor > edge) & (factor < np.inf)).any():
            return theta[:0]
        excess = (weights + factor + np.log(-np.expm1(edge - factor)))[beyond]
        error = diagnostics.mean_error(np.exp(terms - terms.max()).reshape(self._shape))
        if log_sum(excess) - log_sum(weights) < terms.max() + np.log(0.5 * error + 1e-9):
            return theta[:0]
        return self._space.from_theta(theta[beyond][[excess.argmax()]])

    def _finite_mean(self, target: Target, moment: Moment, terms: Array) -> Precise:
        """The draws' own mean, unless few of them carry it: then a tilted sampler's."""
        import mpmath

        log_mean = log_sum(terms) - np.log(terms.size)
        signed = moment.kind == "log" or (
            moment.kind == "power" and moment.order % 2 == 1 and self._values(target)[0].min() < 0
        )
        remote = self._remote_start(target, moment, log_mean)
        # A mean or a variance is the draws' own unless it is hopeless; a tilt has less room.
        if moment.kind == "power" and moment.order > 0:
            even = terms.max() < log_mean + np.log(max(0.004 * terms.size, 100.0))
        else:
            even = self._effective_share(terms) > 0.5 and terms.max() < log_mean + 2.0
        if signed or log_mean == -np.inf:
            return self._mean_over(target, moment, self._theta, self._log_weights)
        remote = np.concatenate([remote, self._unvisited(target, moment, terms)])
        if even and not len(remote):
            return self._mean_over(target, moment, self._theta, self._log_weights)
        heaviest = self._space.from_theta(self._theta[[terms.argmax()]])
        starts = np.concatenate([heaviest, self._space.peaks.point, remote])
        peaks, rng = self._tilted_peaks(target, moment, starts), np.random.default_rng(self._seed)
        top, error = Sampler(self._tilted(target, moment), peaks, rng).log_integral(
            _IMPORTANCE_DRAWS
        )
        bottom, bottom_error = self._log_evidence
        if not (error := np.hypot(error, bottom_error)) < 0.05:
            warn(f"{moment.label(target.name)} has a Monte Carlo error of {error:.0%} or more.")
        self._tilted_errors[target, moment] = float(error)
        with precision():
            return mpmath.exp(top - bottom)

    @cached_property
    def _log_evidence(self) -> tuple[float, float]:
        rng = np.random.default_rng(self._seed + 1)
        return Sampler(self._space, self._space.peaks, rng).log_integral(_IMPORTANCE_DRAWS)

    def _density(self, target: Target, x: Array) -> Array:
        values, weights = self._values(target)
        low, high = target.bounds
        if self._model.own_coordinate(target) is not None:
            lower, upper = self.prior.bounds(target.name)
            low, high = max(low, lower), min(high, upper)
        return _distribution.smoothed_density(values, weights, x, (low, high))

    @cached_property
    def _worst(self) -> tuple[float, float]:
        return max(map(self.rhat, self.names)), min(map(self.ess, self.names))

    def _facts(self) -> Sequence[str]:
        with np.errstate(all="ignore"):
            errors = ", ".join(
                f"{name} {diagnostics.mean_error(self.draws[name]):.1g}" for name in self.names
            )
        return [
            f"{self._shape[0]} chains of {self._shape[1]:,} draws ({self.sampler}); "
            f"worst R-hat {self._worst[0]:.3f}, least effective size {self._worst[1]:,.0f}",
            f"Monte Carlo error of the draws' means: {errors}",
        ]

    def _flags(self) -> Sequence[str]:
        rhat, ess = self._worst
        for parameter in self._model.parameters:
            if self.draws[name := parameter.name].max() > parameter.trusted:
                return [
                    f"The chains reach {name}s above {parameter.trusted:.0e}, where floats cannot "
                    f"follow the likelihood, so they miss part of the posterior. Bound the {name}, "
                    "or give it a less vague prior."
                ]
        if rhat <= _WORST_RHAT and ess >= _LEAST_ESS:
            return []
        cure = "use the default sampler" if self.sampler == "gibbs" else "use less vague priors"
        return [
            f"The chains have not mixed well: R-hat is {rhat:.3f} (wanted: {_WORST_RHAT} or less) "
            f"and the effective sample size {ess:,.0f} (wanted: {_LEAST_ESS} or more). "
            f"Raise draws=, or {cure}."
        ]
