"""From a fit or a posterior to what will happen next."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from ewlib._core import checks
from ewlib._core import columns as check
from ewlib._core.columns import warn_caller
from ewlib._core.summary import Displayed, Summary
from ewlib._core.types import Array, Numbers, Seed
from ewlib.bayes import Posterior
from ewlib.laws import Law, quantile
from ewlib.likelihood import Fit
from ewlib.likelihood.formula import model_and_rows
from ewlib.likelihood.result import average_unit, refits
from ewlib.model.model import Model
from ewlib.model.predictor import Covariates
from ewlib.samples import Sample
from ewlib.samples.sample import require_sample

if TYPE_CHECKING:
    import pandas as pd

_CELLS_AT_ONCE = 1_000_000
#: Each fit's last bootstrap: the seed, the refits, and the state that they left the generator in.
_last_bootstrap: WeakKeyDictionary[Fit, tuple[int, list[tuple[Law, Array]], Any]] = (
    WeakKeyDictionary()
)


def _require_result(result: object) -> None:
    if not isinstance(result, Fit | Posterior):
        raise ValueError(f"expected a fit or a posterior, not a {type(result).__name__}")


def b_lives(
    result: Fit | Posterior,
    percents: ArrayLike = (1, 10, 50),
    *,
    level: float = 0.95,
    at: Covariates | None = None,
    **options: Any,
) -> pd.DataFrame:
    """The ages by which given percentages of units fail, with intervals: B10 is for 10%.

    A fit gives its estimates and profile intervals. A posterior gives medians and equal-tailed
    intervals.

    Parameters
    ----------
    result : Fit or Posterior
    percents : float or array_like
        The percentages failed, one for each row.
    level : float
        The level of the intervals.
    at : dict, optional
        With a formula, the covariates.
    **options
        Passed to the result's ``interval``, such as ``method=``.

    Raises
    ------
    ValueError
        If a percentage is not strictly between 0 and 100, or if a result with a formula has no
        ``at``.

    Warns
    -----
    UserWarning
        If a fit's estimate of a B-life is infinite.

    Examples
    --------
    >>> ew.b_lives(ew.fit(ew.datasets.carbon_fibres()), [10]).round(1)
         estimate  low  high
    B10       1.3  1.1   1.6
    """
    import pandas as pd

    _require_result(result)
    wanted = check.numbers([percents] if np.ndim(percents) == 0 else percents, "percents")
    check.refuse((wanted <= 0) | (wanted >= 100), "percents", "{} is not between 0 and 100", wanted)
    rows = []
    for target in map(quantile, wanted / 100):
        if isinstance(result, Fit):
            rows.append(
                [result.estimate(target, at=at), *result.interval(target, level, at=at, **options)]
            )
        else:
            ends = result.interval(target, level, at=at, **({"method": "equal-tailed"} | options))
            rows.append([float(result.quantile(target, 0.5, at=at)), *ends])
    if isinstance(result, Fit) and np.isinf(np.array(rows)[:, 0]).any():
        warn_caller(
            average_unit(result)[0].caveat() or "A B-life is infinite under the fitted law."
        )
    return pd.DataFrame(rows, [f"B{p:g}" for p in wanted], ["estimate", "low", "high"])


@dataclass(frozen=True, repr=False, eq=False)
class Forecast(Displayed):
    """The number of further failures among ``units`` survivors, as simulated ``draws``.

    Attributes
    ----------
    units : int
        The number of survivors that are followed.
    mean : float
        The expected number of failures among them.
    draws : ndarray
        The simulated numbers of failures, in increasing order.

    Examples
    --------
    >>> fit = ew.fit(ew.Sample.type1([3, 5, 9], n=40, end=10), fixed={"power": 1, "shape": 1})
    >>> ew.predict_failures(fit, by=20, method="plug-in", rng=1).interval(0.9)
    (0, 6)
    """

    units: int
    mean: float
    draws: Array
    _facts: tuple[str, ...]
    _flags: tuple[str, ...]

    def cdf(self, count: ArrayLike) -> Numbers:
        """The chance of at most ``count`` failures."""
        return np.searchsorted(self.draws, count, side="right") / self.draws.size

    def pmf(self, count: ArrayLike) -> Numbers:
        """The chance of exactly ``count`` failures."""
        return self.cdf(count) - np.searchsorted(self.draws, count) / self.draws.size

    def interval(self, level: float = 0.95) -> tuple[int, int]:
        """An equal-tailed prediction interval at the given ``level``, both ends included."""
        tail = (1 - checks.confidence_level(level)) / 2
        low, high = np.quantile(self.draws, [tail, 1 - tail], method="inverted_cdf")
        return int(low), int(high)

    def _summary(self) -> Summary:
        low, high = self.interval()
        facts = [f"expected {self.mean:.4g}; 95% prediction interval {low} to {high}", *self._facts]
        return Summary(f"Failures among {self.units} survivors", facts, flags=self._flags)


def predict_failures(
    result: Fit | Posterior,
    by: float | None = None,
    *,
    within: float | None = None,
    survivors: Sample | None = None,
    method: str | None = None,
    rng: Seed = None,
) -> Forecast:
    """How many of the survivors will fail by a given age, or within a further time.

    Parameters
    ----------
    result : Fit or Posterior
    by, within : float
        Give one: the age that every unit is followed to, or the further time that each runs.
    survivors : Sample, optional
        The units to follow. The default is every survivor in the fitted sample, including any
        that were withdrawn. With a formula, each is followed under its own covariates.
    method : {"bootstrap", "plug-in"}, optional
        For a fit. The default averages over 999 refits, to allow for the error in the estimate.
        "plug-in" takes the fitted law as true, so its interval is too short.
    rng : int or Generator, optional
        Calls that repeat a whole-number seed share their refits, so further horizons are quick.

    Raises
    ------
    ValueError
        Unless just one of ``by`` and ``within`` is given. Also if there are no survivors, if
        they lack a formula's covariates, or if a posterior is given a ``method``.

    Examples
    --------
    >>> fit = ew.fit(ew.Sample.type1([3, 5, 9], n=40, end=10), fixed={"power": 1, "shape": 1})
    >>> round(ew.predict_failures(fit, within=10, method="plug-in", rng=1).mean, 2)
    2.76
    """
    _require_result(result)
    if (by is None) == (within is None):
        raise ValueError("give either by= (an age) or within= (a further time), and not both")
    if method not in ((None, "bootstrap", "plug-in") if isinstance(result, Fit) else (None,)):
        raise ValueError(f"method is 'bootstrap' or 'plug-in', and only for a fit; got {method!r}")
    sample = result.sample if survivors is None else require_sample(survivors, "survivors")
    if not sample.survivors:
        raise ValueError("the sample has no survivors; give the units to follow as survivors=")
    alive = np.isinf(sample.right)
    model = (
        model_and_rows(result.sample, result.family, result.fixed, result.formula)[0]
        if result.formula
        else None
    )
    traits = sample.left[alive, None]
    if model is not None and model.predictor is not None:
        if sample.covariates is None:
            raise ValueError(f"the survivors need the covariates of {result.formula!r}")
        traits = np.column_stack([traits, model.predictor.design(sample.covariates)[alive]])
    traits, group = np.unique(traits, axis=0, return_inverse=True)
    ages, units = traits[:, 0], np.bincount(group.ravel(), sample.count[alive]).astype(np.int64)
    if within is None:
        until = np.maximum(ages, checks.positive(by, "by"))
    else:
        until = ages + checks.positive(within, "within")
    generator = checks.generator(rng)
    size = int(np.clip(10 * _CELLS_AT_ONCE // ages.size, 999, 19_980))
    means, draws = [], []
    # An average unit's laws with a column of parameters, each with a row of coefficients; and how
    # many futures to simulate under each.
    laws: Iterable[tuple[Law, Array, int]]
    if isinstance(result, Posterior):
        laws = _posterior_laws(result, model, size, generator)
    elif method == "plug-in":
        laws = [(*average_unit(result), size)]
    else:
        laws = [(*group, size // 999) for group in _bootstrap_laws(result, rng, generator)]
    for law, coefficients, repeats in laws:
        factor = np.exp(coefficients @ traits[:, 1:].T)
        chance = np.atleast_2d(_failure_chance(law, ages / factor, until / factor))
        for part in np.array_split(np.arange(repeats), min(repeats, 1 + size * ages.size // 10**6)):
            means.append(np.tile(chance @ units, part.size))
            drawn = generator.binomial(units, chance, (part.size, *chance.shape))
            draws.append(drawn.sum(axis=-1).ravel())
    span = f"by the age {by:g}" if within is None else f"within a further {within:g}"
    source = "posterior" if isinstance(result, Posterior) else method or "bootstrap"
    flags = []
    if isinstance(result, Fit) and result.caveat:
        flags.append(f"{result.caveat} Do not forecast from it: fix a parameter or use a prior.")
    mean, counts = float(np.concatenate(means).mean()), np.sort(np.concatenate(draws))
    if source == "bootstrap" and (lost := 999 - counts.size // (size // 999)):
        flags.append(f"{lost} of 999 resamples had no estimate; the forecast rests on the others.")
    return Forecast(sample.survivors, mean, counts, (f"{span} ({source})",), tuple(flags))


def _failure_chance(law: Law, ages: Array, until: Array) -> Array:
    with np.errstate(invalid="ignore"):
        change = law.logsf(until) - law.logsf(ages)
    # A unit that is already older than a law allows fails at once under that law.
    return np.where(np.isnan(change), until > ages, -np.expm1(np.minimum(change, 0)))


def _posterior_laws(
    posterior: Posterior, model: Model | None, size: int, rng: np.random.Generator
) -> Iterator[tuple[Law, Array, int]]:
    """``model`` is the posterior's, if it has a formula."""
    params = posterior.draw(size, rng=rng)
    for part in np.array_split(np.arange(size), 20):
        some = {name: values[part, None] for name, values in params.items()}
        if model is None:
            yield posterior.law(some), np.empty(0), 1
        else:
            chart = Model(model.family, model.fixed, some, model.predictor)
            theta = chart.to_theta(some)
            slopes = np.broadcast_arrays(*chart.coefficients(theta), theta[..., 0])[:-1]
            yield chart.law(theta), np.concatenate(slopes, axis=1), 1


def _bootstrap_laws(fit: Fit, seed: Seed, rng: np.random.Generator) -> list[tuple[Law, Array]]:
    """The refits, with ``rng`` left as if they had just been made, whether or not they were."""
    kept = _last_bootstrap.get(fit)
    if kept and isinstance(seed, int) and seed == kept[0]:
        rng.bit_generator.state = kept[2]
        return kept[1]
    groups = [(group.law, group.coefficients) for group in refits(fit, 999, rng)]
    if isinstance(seed, int):
        _last_bootstrap[fit] = seed, groups, rng.bit_generator.state
    return groups
