"""Stochastic EM, with the replicates as an array axis."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field

import numpy as np

from ewlib._core import checks
from ewlib._core.types import Array
from ewlib.laws import ExpWeibull, Law, Target
from ewlib.likelihood.sem import require_finite_lives, stochastic_em
from ewlib.model.delta import target_terms
from ewlib.model.intervals.estimates import definite_inverse
from ewlib.model.model import Model
from ewlib.model.rows import Block, Rows
from ewlib.model.search.general import Search
from ewlib.studies.estimators import base
from ewlib.studies.estimators.base import Batch, Estimator, Outcome
from ewlib.studies.estimators.likelihood import plain_interval, simple_fits


@dataclass(frozen=True)
class StochasticEM(Estimator):
    """The stochastic EM algorithm of Moradi et al., with one chain for each sample.

    Each step draws a lifetime for every censored unit, and refits. The estimate is the last step.
    It is a number even where the likelihood has no maximum, and is then only the place that the
    chain has drifted to.

    Parameters
    ----------
    family, fixed
        As for `ew.fit`.
    steps : int
    start : Law, optional
        Where every chain starts. By default each starts at its sample's best law; for the
        exponentiated Weibull, the best with power 1.
    refit : bool
        If False, a step updates power, rate and shape once each from their score equations, as the
        paper does. That is quicker, but breaks down unless the lifetimes are of the order of 1.
    interval : {None, "complete-data"}
        The paper's interval: plus or minus z standard errors, from the information of an
        uncensored sample. It is too short under censoring, and is here to show by how much.

    Raises
    ------
    ValueError
        If some of the family's units never fail, or ``refit`` is False and the paper's step does
        not apply to the family.

    Examples
    --------
    >>> law = ew.ExpWeibull(power=2, shape=1, scale=1)
    >>> sem = ew.studies.StochasticEM(fixed={"shape": 1}, steps=20)
    >>> design = ew.designs.TypeII(30, failures=20)
    >>> ew.studies.simulate(law, design, sem, targets="power", replicates=40, rng=1).table.missing
    0    0
    ...
    """

    family: type[Law] = field(default=ExpWeibull, metadata={"optional": True})
    _: KW_ONLY
    fixed: Mapping[str, float] | None = None
    steps: int = 50
    start: Law | None = None
    refit: bool = True
    interval: str | None = None

    def __post_init__(self) -> None:
        if self.interval not in (None, "complete-data"):
            raise ValueError(f"interval must be None or 'complete-data', not {self.interval!r}")
        if self.start is not None and (
            type(self.start) is not self.family or self.start.batch_shape
        ):
            raise ValueError(f"start must be one ew.{self.family.__name__} law, not {self.start!r}")
        if not (self.refit or Search.of(Model(self.family)).update_order):
            raise ValueError(
                f"refit=False is the paper's own step, which {self.family.__name__} lacks"
            )
        require_finite_lives(self.family.from_coordinates([0.0] * len(self.family.names)))
        fixed = base.checked_fixed(self.family, self.fixed)
        vars(self).update(fixed=fixed, steps=checks.whole(self.steps, "steps"))

    def _check(self, targets: Mapping[str, Target]) -> None:
        base.check_parameters(self.family, targets)

    def _run(self, batch: Batch, rng: np.random.Generator) -> list[Outcome]:
        # The paper works with the rate.
        fixed = self.fixed or {}
        by_rate = [p.name for p in self.family.parameters if p.replaces not in (None, *fixed)]
        outcome, model = Outcome(batch), Model(self.family, self.fixed, using=by_rate)
        if self.start is None:
            start = simple_fits(batch, model)
        else:
            start = np.tile(model.to_theta(self.start), (batch.size, 1))
        outcome.refuse(np.isnan(start).any(axis=1), "there is no fit to start the chain from")
        alive = np.flatnonzero(~np.isnan(start).any(axis=1))
        if not alive.size:
            return [outcome]
        exact, censored = _units(batch.left[alive], batch.right[alive], batch.count[alive])
        theta = stochastic_em(
            model, exact, censored, start[alive], steps=self.steps, refit=self.refit, rng=rng
        )[-1]
        outcome.refuse(
            alive[np.isnan(theta[:, 0])], "the paper's update broke down; try refit=True"
        )
        with np.errstate(all="ignore"):
            cov = definite_inverse(_unit_information(model, theta) * batch.design.n)
            for values, target in zip(outcome.values, batch.targets.values(), strict=True):
                values[0, alive] = target(model.law(theta))
                if self.interval:
                    slope = target_terms(model, target, theta)[1]
                    sd = np.sqrt(np.einsum("si,sij,sj->s", slope, cov, slope))
                    values[1:, alive] = plain_interval(values[0, alive], sd, batch.level)
        return [outcome]


def _units(
    left: Array, right: Array, count: Array
) -> tuple[tuple[Array, Array], tuple[Array, Array, Array]]:
    """Failures as (times, counts), and censored units one to a row as (left, right, counts)."""
    seen = left == right
    columns = seen.any(axis=0)
    exact = np.where(seen, left, 1.0)[:, columns].T, (count * seen)[:, columns].T
    ends = np.cumsum(count * ~seen, axis=1)
    unit = np.arange(ends[:, -1].max())[:, None]
    row = np.array([np.searchsorted(line, unit[:, 0], "right") for line in ends]).T
    real, at = unit < ends[:, -1], (np.arange(len(left)), np.minimum(row, left.shape[1] - 1))
    return exact, (np.where(real, left[at], 0.0), np.where(real, right[at], np.inf), real * 1.0)


def _unit_information(model: Model, theta: Array) -> Array:
    """The expected information of one uncensored lifetime, by the trapezium rule in log(-log F)."""
    level = np.arange(-22.0, 3.6, 0.4)[:, None]
    weights = np.broadcast_to(0.4 * np.exp(level - np.exp(level)), (len(level), len(theta)))
    rows = Rows((Block("exact", (model.law(theta).log_quantile(level),), weights),), len(theta))
    return -model.derivatives(rows, theta, 2)[2]
