"""The result of a maximum-likelihood fit."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ewlib._core import checks
from ewlib._core.columns import warn_caller
from ewlib._core.sides import sided
from ewlib._core.summary import Displayed, Summary, counted
from ewlib._core.types import Array, Numbers, Seed, plain
from ewlib.laws.targets import TargetLike, Targets, for_each_target, target_for
from ewlib.likelihood.bootstrap import bootstrap_interval
from ewlib.likelihood.calibration import calibrated_interval
from ewlib.likelihood.formula import describe_model, rows_for
from ewlib.likelihood.nesting import Hypothesis, LikelihoodRatio, held_under, require_nested
from ewlib.likelihood.refits import Refits, refitted
from ewlib.likelihood.sem import SemRun
from ewlib.model.intervals.estimates import Estimates
from ewlib.model.intervals.profile import Profiler
from ewlib.model.law import Law
from ewlib.model.model import Model
from ewlib.model.predictor import INTERCEPT, Covariates, Predictor
from ewlib.model.rows import Rows
from ewlib.model.search.general import Search
from ewlib.model.search.limit import Limit
from ewlib.model.search.solution import Solution
from ewlib.model.search.solve import solve
from ewlib.model.target import Target
from ewlib.samples import Sample
from ewlib.samples.sample import trusted_sample

if TYPE_CHECKING:
    import pandas as pd

_LARGEST_RESIDUAL = 40.0


class Fit(Displayed):
    """A maximum-likelihood fit, as `fit` returns it.

    With a formula, a target that differs from unit to unit needs ``at=``, a dict of covariates.
    Without it, a parameter such as the scale is that of a unit whose terms are all average.

    Do not call the class: `fit` supplies ``sample``, ``model``, ``solution`` and ``sem``.

    Examples
    --------
    >>> fit = ew.fit(ew.datasets.carbon_fibres())
    >>> {name: round(value, 3) for name, value in fit.params.items()}
    {'power': 1.317, 'shape': 2.409, 'scale': 2.682}
    >>> [round(end, 2) for end in fit.interval(ew.quantile(0.1))]
    [1.1, 1.56]
    """

    def __init__(
        self, sample: Sample, model: Model, solution: Solution, sem: SemRun | None = None
    ) -> None:
        self._sample, self._model, self._maximum, self._sem = sample, model, solution, sem
        self._solution = solution
        if sem is not None:
            theta = sem.theta[None]
            self._solution = replace(solution, theta=theta, peak=model.loglik(self._rows, theta))

    @cached_property
    def _rows(self) -> Rows:
        return rows_for(self._model, self._sample)

    @cached_property
    def _estimates(self) -> Estimates:
        return Estimates(self._model, self._rows, self._solution)

    @cached_property
    def _profiler(self) -> Profiler:
        return Profiler.of(self._model)(Estimates(self._model, self._rows, self._maximum))

    @property
    def sample(self) -> Sample:
        """The data."""
        return self._sample

    @property
    def family(self) -> type[Law]:
        """The family that was fitted."""
        return self._model.family

    @property
    def fixed(self) -> dict[str, float]:
        """The parameters that were held fixed."""
        return dict(self._model.fixed)

    @property
    def free(self) -> tuple[str, ...]:
        """The names of the estimated parameters, in the order of `cov`."""
        return self._model.free

    @property
    def limit(self) -> str | None:
        """None at a maximum; otherwise the limit or the edge to which the likelihood rises.

        The exponentiated Weibull's limits are "power-law" and "frechet", and its mixture may also
        give "degenerate" or "spike": see `fit`. Other families give the way, such as "k → ∞".
        """
        return self._solution.name(0)

    @property
    def formula(self) -> str | None:
        """The formula of the covariates, if there is one."""
        return None if self._model.predictor is None else self._model.predictor.formula

    @property
    def _limit(self) -> Limit | None:
        """The limit, if the search knows its law."""
        solution = self._solution
        return solution.limits[solution.limit[0]] if solution.at_limit[0] else None

    @property
    def loglik(self) -> float:
        """The log-likelihood, without combinatorial constants; at a limit, its supremum."""
        return float(self._solution.loglik[0])

    @property
    def aic(self) -> float:
        """Akaike's information criterion."""
        return 2.0 * len(self.free) - 2.0 * self.loglik

    @property
    def bic(self) -> float:
        """The Bayesian information criterion, with n the number of units."""
        return len(self.free) * float(np.log(self._sample.n)) - 2.0 * self.loglik

    @property
    def params(self) -> dict[str, float]:
        """The family's parameters by name. At a limit they are its values, such as 0 and inf."""
        if self.limit is None and self.formula is None:
            return self.law.params
        return {name: self.estimate(name) for name in (*self.family.names, *self._model.terms)}

    @property
    def _predictor(self) -> Predictor:
        if self._model.predictor is None:
            raise ValueError("this fit has no covariates: give ew.fit a formula=")
        return self._model.predictor

    @property
    def coefficients(self) -> pd.Series:
        """What a unit of each term adds to log time. Each name is also a target.

        The intercept is the logarithm of the scale where every term is zero.

        Raises
        ------
        ValueError
            If the fit has no formula.
        """
        import pandas as pd

        names = [INTERCEPT, *self._predictor.names]
        return pd.Series(list(map(self.estimate, names)), names, name="coefficient")

    @cached_property
    def law(self) -> Law:
        """The fitted law; at a limit, the limiting law. With a formula, use `law_at`.

        Raises
        ------
        ValueError
            If the fit has a formula.
        """
        if self.formula is not None:
            raise ValueError(
                f"the fitted law depends on {self.formula!r}: use law_at({{...}}), or at="
            )
        return self._law(None)

    def law_at(self, at: Covariates) -> Law:
        """The fitted law of a unit with the covariates ``at``, a dict.

        Raises
        ------
        ValueError
            If the fit has no formula, or ``at`` does not match its covariates.
        """
        return self._law(self._predictor.at(at))

    def _law(self, terms: tuple[float, ...] | None) -> Law:
        (chart, theta), limit = self._estimates.point(), self._limit
        if limit is None or self._beyond_floats:
            return chart.law(theta, terms)
        times = np.concatenate([self._sample.left, self._sample.right])
        return limit.tidied(chart.law(theta, terms), times)

    @property
    def _beyond_floats(self) -> bool:
        return self._limit is not None and self._solution.peak[0] > self._solution.limit_loglik[0]

    def _at_peak(self, theta: Array, value: float) -> Fit:
        solution = Solution.empty(self._model, 1, self._solution.limits)
        solution.theta[0], solution.peak[0] = theta, value
        best = "the supremum is" if self._solution.limits else "the fit has"
        solution.flags[0] = [f"This is only a local maximum: {best} {self.loglik:.6g}."]
        local = Fit(self._sample, self._model, solution)
        local._maximum = self._maximum
        return local

    @property
    def local_maximum(self) -> Fit | None:
        """At a limit or an edge, the best interior local maximum, or None if there is none."""
        if self._solution.edges:
            return next(iter(self.other_maxima), None)
        peak = self._solution.peak[0]
        if self.limit is None or self._beyond_floats or peak == -np.inf:
            return None
        return self._at_peak(self._solution.theta[0], peak)

    @property
    def other_maxima(self) -> list[Fit]:
        """Further interior local maxima that the search met, the highest first."""
        return [self._at_peak(*peak) for peak in self._solution.other_peaks.get(0, [])]

    def _regular(self, values: Array, what: str) -> Array:
        if self._solution.edges:
            raise ValueError(
                f"there is no {what}, because the fit is not a regular maximum (its limit is "
                f'"{self.limit}"). See local_maximum, fix a parameter, or use a prior'
            )
        if self.limit is not None:
            raise ValueError(
                f"there is no {what}, because the likelihood has no maximum: it rises to the "
                f'{self.limit} limit. Use interval(..., method="profile"), or fix a parameter'
            )
        if np.isnan(values).any():
            raise ValueError(
                f"there is no {what}: the observed information is singular, or the target has no "
                'derivative at the estimate. Use interval(..., method="profile")'
            )
        return values

    @property
    def cov(self) -> Array:
        """The inverse of the observed information, for the parameters in `free`.

        Raises
        ------
        ValueError
            If the fit is not a regular maximum: see `Fit.limit`.
        """
        names = [self._target(name) for name in self.free]
        return self._regular(self._estimates.covariance(names)[0], "covariance matrix")

    @property
    def information(self) -> Array:
        """The observed information, for the parameters in `free`.

        Raises
        ------
        ValueError
            If the fit is not a regular maximum: see `Fit.limit`.
        """
        terms = self._model.derivatives(self._rows, self._solution.theta[0], 2, natural=True)
        return self._regular(-terms[2], "information matrix")

    def _target(self, target: TargetLike, at: Covariates | None = None) -> Target:
        return target_for(self._model, target, at)

    @for_each_target
    def estimate(self, target: TargetLike, *, at: Covariates | None = None) -> float:
        """The estimate of a parameter, a reliability, a hazard, a quantile or any function.

        Parameters
        ----------
        at : dict, optional
            The covariates, for a fit with a formula.

        Raises
        ------
        ValueError
            If the target depends on the covariates, and ``at`` is left out.
        """
        wanted, limit = self._target(target, at), self._limit
        own = wanted.kind == "parameter" and wanted.name not in self._model.terms
        if limit is not None and own and not self._beyond_floats:
            return float(limit.of_law(wanted, self._law(wanted.at), self._model))
        return float(self._estimates.values(wanted)[0])

    @for_each_target
    def sd(self, target: TargetLike, *, at: Covariates | None = None) -> float:
        """The standard error, from the observed information by the delta method.

        Parameters
        ----------
        at : dict, optional
            The covariates, for a fit with a formula.

        Raises
        ------
        ValueError
            If the fit is not a regular maximum: see `Fit.limit`.
        """
        errors = self._estimates.sd(self._target(target, at))
        return float(self._regular(errors, "standard error")[0])

    def interval(
        self,
        target: TargetLike,
        level: float = 0.95,
        method: str = "profile",
        *,
        side: str = "both",
        at: Covariates | None = None,
        resamples: int = 999,
        rng: Seed = None,
    ) -> tuple[Numbers, Numbers]:
        r"""A confidence interval, inside the target's range. An open end is 0 or inf.

        Parameters
        ----------
        level : float
            The confidence level.
        method
            "profile" takes every law that a likelihood-ratio test would not reject, the limits
            included. "wald" is symmetric in the logarithm of a positive target and in
            :math:`\log(-\log p)` for a probability. "bootstrap" is the percentile interval of
            ``resamples`` refits to samples drawn from the fitted law under the same censoring
            scheme. "calibrated" is the profile interval with the cut for each end found from those
            refits: use it when there are few failures.
        side : {"both", "lower", "upper"}
            "lower" gives (bound, top of the target's range), with all the risk below the bound.
        at : dict, optional
            The covariates, for a fit with a formula.
        resamples : int
            For "bootstrap" and "calibrated". A two-sided 95% interval needs at least 39.

        Raises
        ------
        ValueError
            For "wald", if the fit is not a regular maximum. For "profile", if a mixture has no
            such interval, as at a spike. For the other two, if too few resamples give an estimate,
            or one would have over 10 million rows.

        Warns
        -----
        UserWarning
            If some resamples give no estimate. The interval rests on the others.

        Notes
        -----
        All but "calibrated" rest on large-sample theory. Of those, the profile interval is the most
        dependable, but it too covers less often than it claims in a small sample.

        Examples
        --------
        >>> fit = ew.fit(ew.datasets.engine_fans(), ew.Weibull)
        >>> round(fit.interval(ew.quantile(0.1), 0.9, side="lower")[0])
        1966
        """
        checks.one_of(method, "method", ("profile", "wald", "bootstrap", "calibrated"))
        parts = target if isinstance(target, Targets) else [target]
        wanted = [self._target(part, at) for part in parts]
        # Several targets share their resamples.
        seed = rng if len(wanted) == 1 else int(checks.generator(rng).integers(2**63))

        def both_ends(level: float) -> tuple[Numbers, Numbers]:
            if method == "profile":
                ends = self._profiler.intervals(wanted, level)
            else:
                ends = [self._ends(one, level, method, resamples, seed) for one in wanted]
            if not isinstance(target, Targets):
                return ends[0]
            return target.stacked([end[0] for end in ends]), target.stacked(
                [end[1] for end in ends]
            )

        low, high = sided(both_ends, level, side, wanted[0].bounds)
        if isinstance(target, Targets):
            return np.full(target.shape, low), np.full(target.shape, high)
        return low, high

    def _ends(
        self, target: Target, level: float, method: str, resamples: int, rng: Seed
    ) -> tuple[float, float]:
        fixed = target.kind == "parameter" and target.name in self.fixed and target.at is None
        if target.certain or (method == "calibrated" and (fixed or not self.free)):
            return self._profiler.interval(target, level)
        if method == "wald":
            low, high = self._regular(
                np.ravel(self._estimates.wald(target, level)), "Wald interval"
            )
            return float(low), float(high)
        if method == "bootstrap":
            return bootstrap_interval(self._estimates, self._sample, target, level, resamples, rng)
        return calibrated_interval(self._profiler, self._sample, target, level, resamples, rng)

    def test(self, hypothesis: Hypothesis | Fit) -> LikelihoodRatio:
        """Test a simpler model against this one, by their likelihood ratio.

        Parameters
        ----------
        hypothesis
            The name of a covariate or a term that is to have no effect, or a list of them; a dict
            of parameters' values; or the fit of a special case to the same sample.

        Raises
        ------
        ValueError
            If the hypothesis names a fixed parameter or a value at the edge of its range, or if the
            other fit is not a special case of this one on the same sample.

        Examples
        --------
        >>> fit = ew.fit(ew.datasets.glass_capacitors(), ew.Weibull, formula="celsius + C(volts)")
        >>> fit.test("volts").df, fit.test("volts").pvalue < 0.001
        (3, True)
        """
        if isinstance(hypothesis, Fit):
            if hypothesis.sample != self._sample:
                raise ValueError("the two fits must be to the same sample")
            require_nested(hypothesis._model, self._model, self._sample)
            smaller, solution, name = hypothesis._model, hypothesis._maximum, "the smaller model"
        else:
            held = held_under(self._model, hypothesis)
            smaller, name = (
                self._model.fixing(held),
                ", ".join(f"{n} = {v:g}" for n, v in held.items()),
            )
            if (solution := solve(smaller, self._rows)).errors:
                raise ValueError(f"under the hypothesis, {solution.errors[0]}")
        flags = ["A model has no maximum, so the chi-square law is only a rough guide."]
        statistic = max(2.0 * float(self._maximum.loglik[0] - solution.loglik[0]), 0.0)
        df = len(self.free) - len(smaller.free)
        return LikelihoodRatio(
            name, statistic, df, tuple(flags * bool(self.limit or solution.name(0)))
        )

    def residuals(self) -> Sample:
        """The Cox-Snell residuals: each of the sample's times as its unit's cumulative hazard.

        They keep their censoring, entry and covariates. If the model is right, they are a sample
        from the exponential distribution of mean 1.

        Examples
        --------
        >>> fit = ew.fit(ew.datasets.motor_insulation(), ew.Weibull, formula="arrhenius(celsius)")
        >>> round(ew.fit(fit.residuals(), ew.Exponential).params["scale"], 6)
        1.0
        """
        sample, law, (chart, theta) = self._sample, self._law(None), self._estimates.point()
        covariates, factor = sample.covariates, 1.0
        if self._model.predictor is not None:
            factor = np.exp(self._model.predictor.design(covariates) @ chart.coefficients(theta))

        def hazard(times: Array) -> Array:
            # A failure at the very end of a support has an infinite one.
            inside = np.clip(-law.logsf(times / factor), np.finfo(float).tiny, None)
            inside = np.where(np.isinf(inside), _LARGEST_RESIDUAL, inside)
            return np.where((times == 0) | np.isinf(times), times, inside)

        entry = None if sample.entry is None else hazard(sample.entry)
        ends = hazard(sample.left), hazard(sample.right)
        return trusted_sample(*ends, sample.count, entry=entry, covariates=covariates)

    def profile(
        self, name: TargetLike, values: ArrayLike, *, at: Covariates | None = None
    ) -> Numbers:
        """The highest log-likelihood with a parameter, or any target, held at each of ``values``.

        It is minus infinity where the search finds no law that gives the target that value. For a
        mixture it leaves out spikes, and keeps exchangeable components in the order of their
        medians while a parameter is held.

        Parameters
        ----------
        name
            The parameter's name, or another target.
        values : array_like
            Where to hold it, inside its range.
        at : dict, optional
            The covariates, for a fit with a formula.

        Raises
        ------
        ValueError
            If the parameter was fixed. Also if the fit is a spike and the target is no parameter.

        Warns
        -----
        UserWarning
            Where the search finds only spikes. The profile is NaN there.

        Examples
        --------
        >>> fit = ew.fit(ew.datasets.carbon_fibres())
        >>> (fit.profile(ew.quantile(0.1), [1.1, 1.56]) - fit.loglik).round(1)
        array([-2. , -1.9])
        """
        wanted, held = self._target(name, at), checks.floats(values, "values")
        if wanted.kind == "parameter" and wanted.at is None:
            if wanted.name in self._model.fixed:
                raise ValueError(f"{wanted.name} was fixed in this fit, so it has no profile")
            heights = np.array([self._profiler.height(wanted.name, v) for v in held.flat])
            if (lost := held.ravel()[np.isnan(heights)]).size:
                warn_caller(
                    f"With {wanted.name} held at {lost[0]:g} the search found only spikes, or "
                    "components out of order, so the profile is NaN there. Fix the shapes, or use "
                    "a prior."
                )
        elif not self.free:
            raise ValueError("every parameter was fixed in this fit, so nothing has a profile")
        elif not np.all((held > wanted.bounds[0]) & (held < wanted.bounds[1])):
            low, high = wanted.bounds
            raise ValueError(f"{wanted.name} must be held strictly between {low:g} and {high:g}")
        else:
            heights = self._profiler.heights(wanted, held.ravel()) if held.size else held
        return plain(heights.reshape(held.shape))

    @property
    def mc_error(self) -> dict[str, float]:
        """Each free parameter's Monte Carlo standard error; zero unless from stochastic EM."""
        if self._sem is None:
            return dict.fromkeys(self.free, 0.0)
        errors = self._sem.error * np.exp(self._model.log_jacobian(self._sem.theta))
        return dict(zip(self.free, map(float, errors), strict=True))

    @property
    def trace(self) -> dict[str, Array] | None:
        """From stochastic EM, each free parameter as a (chain, step) array. Otherwise None."""
        return None if self._sem is None else self._model.to_params(self._sem.path.swapaxes(0, 1))

    @property
    def caveat(self) -> str | None:
        """Why the fitted law should not be used to look beyond the data, if it should not."""
        known = self._limit is not None and not self._beyond_floats
        return self._limit.caveat(self._law(None)) if self._limit and known else None

    def _warnings(self) -> list[str]:
        notes, limit = list(self._solution.flags.get(0, [])), self._limit
        if limit is None:
            return notes
        account = Search.of(self._model)(self._model).account(self._solution) or (
            f"The likelihood has no maximum: it rises to {self.loglik:.6f} as {limit.way}, "
            f"towards the limit {self._law(None)!r}{' for an average unit' * bool(self.formula)}."
        )
        advice = (
            "Reliabilities and quantiles still work, and profile intervals do roughly. To "
            "estimate the parameters, fix one or use a prior."
        )
        return [f"{account} {advice}", *notes]

    def _summary(self) -> Summary:
        sample, model, loose = self._sample, self._model, False
        rows: list[list[object]] = []
        for name in (*model.names[: model.own], *[INTERCEPT] * bool(model.terms), *model.terms):
            wanted, estimate = self._target(name), self.estimate(name)
            error: object = "fixed" if name in model.fixed else "none"
            if self.limit is None and name not in model.fixed:
                sd = float(self._estimates.sd(wanted)[0])
                error = "none" if np.isnan(sd) else sd
                loose |= wanted.bounds[0] == 0 and sd >= 0.5 * estimate
            noise = [self.mc_error.get(name, "")] if self._sem else []
            rows.append([name, estimate, error, *noise])
        flags = self._warnings()
        if (local := self.local_maximum) is not None:
            flags.append(f"A lower, local maximum has {local.loglik:.6f}: see local_maximum.")
        if not self._solution.edges and (others := self._solution.other_peaks.get(0)):
            flags.append(f"The next local maximum has {others[0][1]:.6f}: see other_maxima.")
        if loose:
            flags.append("A standard error exceeds half its estimate: prefer profile intervals.")
        title, method = self.family.title, "stochastic EM" if self._sem else "maximum likelihood"
        facts = [
            f"{counted(sample.n, 'unit')}: {counted(sample.failures, 'failure')}, "
            f"{counted(sample.survivors, 'survivor')}",
            *describe_model(model, sample),
            f"log-likelihood {self.loglik:.6f}, AIC {self.aic:.3f}, BIC {self.bic:.3f}",
        ]
        return Summary(
            f"{title[0].upper()}{title[1:]} fit by {method}",
            facts,
            ["parameter", "estimate", "standard error", *["Monte Carlo error"] * bool(self._sem)],
            rows,
            [*flags, *self._solution.remarks.get(0, []), *filter(None, [self._law(None).caveat()])],
        )


def refits(fit: Fit, resamples: int, rng: np.random.Generator) -> Iterator[Refits]:
    """The fit's own test, simulated and fitted again."""
    return refitted(fit._estimates, fit.sample, resamples, rng)


def average_unit(fit: Fit) -> tuple[Law, Array]:
    """The fitted law of a unit whose terms are all average, and the standardised coefficients."""
    chart, theta = fit._estimates.point()
    return fit._law(None), np.array(chart.coefficients(theta))
