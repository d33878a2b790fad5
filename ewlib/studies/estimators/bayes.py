"""Bayes estimators."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from itertools import product
from typing import Any

import numpy as np

from ewlib._core import checks
from ewlib.bayes import posterior
from ewlib.bayes.losses import Loss, SquaredError
from ewlib.bayes.priors.product import PriorLike
from ewlib.bayes.priors.weak import Ranges
from ewlib.bayes.problem import Problem, make_problem
from ewlib.laws import ExpWeibull, Law, Target
from ewlib.model.model import Model
from ewlib.samples import Sample
from ewlib.studies.estimators import _chains, _lindley, base
from ewlib.studies.estimators.base import Batch, Estimator, Outcome
from ewlib.studies.estimators.function import counted

_METHODS = ("auto", "exact", "quadrature", "mcmc", "lindley", "gibbs")
_FEWEST_SWEEPS = 100


@dataclass(frozen=True)
class Bayes(Estimator):
    """The estimates of `ew.posterior`, under one loss or several.

    Parameters
    ----------
    family, prior, fixed
        As for `ew.posterior`.
    method : {"auto", "exact", "quadrature", "mcmc", "lindley", "gibbs"}
        The last two treat a whole batch at once, and the others call `ew.posterior` on each sample.
        ``"lindley"`` needs an interior maximum, and gives no interval. ``"gibbs"`` runs one chain
        of Metropolis within Gibbs for each sample, and needs a proper prior.
    loss : Loss, or a list or dict of them
        Squared error by default. Each has its own rows in the table, from the same posterior.
    interval : {"hpd", "equal-tailed", None} or a list of them
    sweeps : int
        The length of a ``"gibbs"`` chain. The first fifth is burn-in.

    Raises
    ------
    ValueError
        If ``"lindley"`` or ``"gibbs"`` has the default prior or `ew.priors.Ranges`, which depend on
        the data. Also for ``"gibbs"`` with an improper prior, and ``"lindley"`` with a loss of your
        own.

    Examples
    --------
    >>> law = ew.ExpWeibull(power=2, shape=1, scale=1)
    >>> bayes = ew.studies.Bayes(
    ...     prior={"power": ew.priors.Gamma(2, rate=1)},
    ...     fixed={"shape": 1, "scale": 1},
    ...     loss={"mean": ew.losses.SquaredError(), "LINEX": ew.losses.Linex(1)},
    ... )
    >>> study = ew.studies.simulate(law, ew.designs.Complete(10), bayes, replicates=20, rng=1)
    >>> study.table.estimator.tolist()
    ['Bayes, mean', 'Bayes, LINEX']
    """

    family: type[Law] = ExpWeibull
    _: KW_ONLY
    prior: PriorLike | Ranges | None = None
    fixed: Mapping[str, float] | None = None
    method: str = "auto"
    loss: Loss | Sequence[Loss] | Mapping[str, Loss] | None = None
    interval: str | Sequence[str | None] | None = "hpd"
    sweeps: int = 10_000

    def __post_init__(self) -> None:
        if self.method in ("lindley", "gibbs") and (
            self.prior is None or isinstance(self.prior, Ranges)
        ):
            raise ValueError(
                f"method={self.method!r} needs a prior that does not depend on the data"
            )
        if self.method not in _METHODS:
            raise ValueError(f"method must be one of {list(_METHODS)}, not {self.method!r}")
        intervals = base.choices("interval", self.interval, ("hpd", "equal-tailed", None))
        vars(self).update(
            fixed=self._problem.fixed,
            loss=_named_losses(self.loss),
            interval=(None,) if self.method == "lindley" else intervals,
            sweeps=checks.whole(self.sweeps, "sweeps"),
        )
        if self.sweeps < _FEWEST_SWEEPS:
            raise ValueError(f"sweeps must be at least {_FEWEST_SWEEPS}, not {self.sweeps}")
        if self.method == "gibbs" and self._problem.prior.proper is False:
            raise ValueError(
                "method='gibbs' needs a proper prior, since a chain cannot tell that a posterior "
                "is improper. Give the prior bounds, or use method='auto', which checks each sample"
            )
        if self.method == "lindley":
            _lindley.check_losses(self._losses.values())

    @property
    def _problem(self) -> Problem:
        """The checked prior and fixed values. The sample in it is a stand-in."""
        return make_problem(Sample.complete([1.0]), self.family, self.prior, self.fixed)

    @property
    def _model(self) -> Model:
        return Model(self.family, self.fixed, using=self._problem.names)

    @property
    def _losses(self) -> dict[str, Loss]:
        return _named_losses(self.loss)

    @property
    def _pairs(self) -> list[tuple[Loss, Any]]:
        return list(product(self._losses.values(), self.interval or ()))

    @property
    def _variants(self) -> list[str]:
        labels = base.suffixes(list(self._losses)), base.suffixes(self.interval or ())
        return ["".join(pair) for pair in product(*labels)]

    def _check(self, targets: Mapping[str, Target]) -> None:
        base.check_parameters(self.family, targets)

    def _run(self, batch: Batch, rng: np.random.Generator) -> list[Outcome]:
        outcomes = [Outcome(batch) for _ in self._pairs]
        if self.method == "lindley":
            losses = list(self._losses.values())
            _lindley.estimate(batch, self._model, self._problem.prior, losses, outcomes)
        elif self.method == "gibbs":
            self._by_chains(batch, outcomes, rng)
        else:
            self._one_by_one(batch, outcomes, rng)
        return outcomes

    def _one_by_one(self, batch: Batch, outcomes: list[Outcome], rng: np.random.Generator) -> None:
        given: dict[str, Any] = {"prior": self.prior, "fixed": self.fixed, "method": self.method}
        for i, sample in enumerate(batch.samples()):
            with counted(outcomes, i):
                post = posterior(sample, self.family, **given, rng=rng)
                for j, target in enumerate(batch.targets.values()):
                    ends = {m: post.interval(target, batch.level, m) for m in self._intervals}
                    for outcome, (loss, method) in zip(outcomes, self._pairs, strict=True):
                        with counted([outcome], i, j):
                            outcome.values[j, 0, i] = post.estimate(target, loss)
                        outcome.values[j, 1:, i] = ends.get(method, np.nan)

    @property
    def _intervals(self) -> list[str]:
        return [method for method in self.interval or () if method]

    def _by_chains(self, batch: Batch, outcomes: list[Outcome], rng: np.random.Generator) -> None:
        model, prior, pairs = self._model, self._problem.prior, self._pairs
        _chains.refuse_divergent(batch, self._problem, [loss for loss, _ in pairs], outcomes)
        start = _chains.starts(batch, model, prior, rng)
        for outcome in outcomes:
            outcome.refuse(np.isnan(start).any(axis=1), "no start has a positive posterior density")
        for index, coordinates in _chains.chains(batch, model, prior, start, self.sweeps, rng):
            for j, target in enumerate(batch.targets.values()):
                draws = np.sort(_chains.target_values(model, target, coordinates), axis=1)
                good = np.isfinite(draws[:, [0, -1]]).all(axis=1)
                if not good.any():
                    continue
                draws = draws if good.all() else draws[good]
                ends = {m: _chains.interval(draws, batch.level, m) for m in self._intervals}
                best = {
                    loss: draws.mean(axis=1) if type(loss) is SquaredError else loss.minimise(draws)
                    for loss in dict.fromkeys(loss for loss, _ in pairs)
                }
                for outcome, (loss, method) in zip(outcomes, pairs, strict=True):
                    outcome.values[j, 0, index[good]] = best[loss]
                    outcome.values[j][1:, index[good]] = ends.get(method, np.nan)


def _named_losses(given: Any) -> dict[str, Loss]:
    if given is None:
        given = SquaredError()
    if not isinstance(given, Mapping):
        given = {
            repr(loss): loss for loss in (given if isinstance(given, list | tuple) else [given])
        }
    if not given or not all(isinstance(loss, Loss) for loss in given.values()):
        raise ValueError(f"a loss is something like ew.losses.Linex(1), not {list(given.values())}")
    return {str(name): loss for name, loss in given.items()}
