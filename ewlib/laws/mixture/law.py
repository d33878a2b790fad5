"""Finite mixtures: each unit belongs to one of several populations, and nobody knows which."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import cache, cached_property, reduce
from typing import TYPE_CHECKING, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from ewlib._core import checks
from ewlib._core.logs import log_weighted_sum
from ewlib._core.types import Array, Index, Numbers, Seed, plain
from ewlib.laws.composite import Composite
from ewlib.laws.exp_weibull.law import ExpWeibull
from ewlib.model.law import Law
from ewlib.model.parameters import Parameter

if TYPE_CHECKING:
    from ewlib.symbolic.laws import LawFormulas


class _Mixed(Law):
    """The functions of a mixture, from those of its components."""

    components: tuple[Law, ...]
    log_weights: tuple[Numbers, ...]

    @cached_property
    def _leaves(self) -> tuple[list[Law], list[Numbers]]:
        """The plain laws that have some weight, and their log-weights."""
        laws, log_weights = [], []
        for law, log_weight in zip(self.components, self.log_weights, strict=True):
            if not np.all(log_weight == -np.inf):
                inner, shares = law._leaves if isinstance(law, _Mixed) else ([law], [0.0])
                laws += inner
                log_weights += [log_weight + share for share in shares]
        return laws, log_weights

    def _each(self, name: str, *arguments: Numbers) -> list[Numbers]:
        return [getattr(law, name)(*arguments) for law in self._leaves[0]]

    def _log_chance(self, logs: list[Numbers]) -> Numbers:
        log_weights = self._leaves[1]
        with np.errstate(all="ignore"):
            # Close to 1 the digits are in the complement.
            rest = sum(np.exp(w) * np.expm1(v) for w, v in zip(log_weights, logs, strict=True))
            return plain(np.where(rest > -0.5, np.log1p(rest), log_weighted_sum(log_weights, logs)))

    def logpdf(self, x: ArrayLike) -> Numbers:
        """The log-density."""
        with np.errstate(invalid="ignore"):
            return plain(log_weighted_sum(self._leaves[1], self._each("logpdf", x)))

    def logcdf(self, x: ArrayLike) -> Numbers:
        """The logarithm of the chance of failing by time x."""
        return self._log_chance(self._each("logcdf", x))

    def logsf(self, x: ArrayLike) -> Numbers:
        """The logarithm of the chance of surviving past time x."""
        return self._log_chance(self._each("logsf", x))

    def loghazard(self, x: ArrayLike) -> Numbers:
        """The logarithm of the hazard: the components' hazards, averaged over the survivors."""
        logsf, hazards = self._each("logsf", x), self._each("loghazard", x)
        top, log_weights = reduce(np.maximum, logsf), self._leaves[1]
        with np.errstate(all="ignore"):
            failing = [
                np.where(s == -np.inf, f - top, (s - top) + h)
                for s, h, f in zip(logsf, hazards, self._each("logpdf", x), strict=True)
            ]
            mixed = log_weighted_sum(log_weights, failing) - log_weighted_sum(
                log_weights, [s - top for s in logsf]
            )
        # In the end only the most durable component is left.
        return plain(np.where(top == -np.inf, reduce(np.minimum, hazards), mixed))

    def membership(self, x: ArrayLike) -> Array:
        """The chance that a unit which fails at time x is of each component, along axis 0."""
        parts = zip(self.components, self.log_weights, strict=True)
        with np.errstate(all="ignore"):
            logs = np.array(np.broadcast_arrays(*(w + law.logpdf(x) for law, w in parts)))
            odds = np.exp(logs - logs.max(axis=0))
            return odds / odds.sum(axis=0)

    def evaluate(self, name: str, argument: Numbers) -> Numbers:
        """One of the formulas, such as "logsf", at log x."""
        if name not in ("logcdf", "logsf", "logpdf"):
            return super().evaluate(name, argument)
        logs = [np.fmax(value, -np.inf) for value in self._each("evaluate", name, argument)]
        return log_weighted_sum(self._leaves[1], logs)

    def _bracket(self, level: Array) -> tuple[Numbers, Numbers]:
        ends = np.broadcast_arrays(*self._each("log_quantile", level))
        return np.min(ends, axis=0), np.max(ends, axis=0)

    def rvs(self, size: int | tuple[int, ...] | None = None, rng: Seed = None) -> Numbers:
        """Random lifetimes: each picks a component by the weights, then draws from it."""
        generator = checks.generator(rng)
        shape = self.batch_shape if size is None else size
        pick, level = generator.random(shape), 1.0 - generator.random(shape)
        times, below = np.full(shape, np.nan), 0.0
        for law, log_weight in zip(*self._leaves, strict=True):
            times = np.where(pick >= below, law.ppf(level), times)
            below = below + np.exp(log_weight)
        return plain(times)

    def moment_orders(self) -> tuple[Numbers, Numbers]:
        """The open range of orders whose moments are finite."""
        low, high = zip(*self._each("moment_orders"), strict=True)
        return reduce(np.maximum, low), reduce(np.minimum, high)

    def _log_moment(self, order: float) -> Array:
        return log_weighted_sum(self._leaves[1], map(np.log, self._each("moment", order)))

    def var(self) -> Numbers:
        """The variance of the lifetime: that within the components plus that between them."""
        parts = list(zip(self._leaves[1], self._each("mean"), self._each("var"), strict=True))
        with np.errstate(all="ignore"):
            mean = sum(np.exp(w) * centre for w, centre, _ in parts)
            total = sum(np.exp(w) * (var + np.square(centre - mean)) for w, centre, var in parts)
        return plain(np.where(np.isinf(mean), np.inf, total))


class Mixture(_Mixed, Composite):
    r"""A mixture of any laws, :math:`F(x) = \sum_j \text{weight}_j\,F_j(x)`.

    To estimate a mixture from data, use the family `ExpWeibullMixture`, or `mixed`.

    Parameters
    ----------
    components
        The laws of the populations.
    weights
        Each population's share. They add up to 1, and are equal if left out.

    Examples
    --------
    >>> weak = ew.ExpWeibull(power=1, shape=1, scale=1)
    >>> strong = ew.ExpWeibull(power=2, shape=3, scale=20)
    >>> law = ew.Mixture([weak, strong], weights=[0.1, 0.9])
    >>> round(law.cdf(3), 4), round(law.median(), 2)
    (0.095, 20.64)
    >>> law.membership(8).round(3)
    array([0.013, 0.987])
    """

    title = "mixture"

    def __init__(self, components: Iterable[Law], weights: ArrayLike | None = None) -> None:
        self._compose(components)
        self._weights = _checked_weights(weights, len(self.components))
        with np.errstate(divide="ignore"):
            self.log_weights = tuple(np.log(self._weights))

    @property
    def weights(self) -> Array:
        """Each component's share."""
        return self._weights

    @property
    def params(self) -> dict[str, Numbers]:
        """The components and the weights, as the class takes them."""
        return {"components": self.components, "weights": self.weights}

    def take(self, index: Index) -> Self:
        """The laws of a batch that a NumPy ``index`` picks."""
        return type(self)(self._taken(index), self._weights)

    def __repr__(self) -> str:
        weights = ", ".join(f"{weight:.6g}" for weight in self.weights)
        return f"Mixture({list(self.components)}, weights=[{weights}])"


def _checked_weights(weights: ArrayLike | None, count: int) -> Array:
    shares = checks.floats([1 / count] * count if weights is None else weights, "weights")
    if shares.shape != (count,):
        raise ValueError(f"give one weight for each of the {count} components, not {weights!r}")
    if not (shares >= 0).all():
        raise ValueError(f"weights must be numbers that are not negative, not {weights!r}")
    if not abs(shares.sum() - 1.0) < 1e-6:
        raise ValueError(f"weights must add up to 1, and these add up to {shares.sum():.9g}")
    shares = shares / shares.sum()
    shares.flags.writeable = False
    return shares


def _parameter_property(name: str, meaning: str) -> property:
    return property(lambda law: law.parameter(name), doc=meaning)


def mixed_parameters(*parts: type[Law]) -> tuple[Parameter, ...]:
    own = (
        replace(p, name=f"{p.name}_{j}", replaces=p.replaces and f"{p.replaces}_{j}")
        for j, family in enumerate(parts, start=1)
        for p in family.parameters
    )
    return (Parameter("weight", 0.0, 1.0), *own)


class TwoMixed(_Mixed):
    """A family of mixtures: the weight's coordinate, then the first part's, then the second's."""

    parts: ClassVar[tuple[type[Law], type[Law]]]

    @classmethod
    @cache
    def formulas(cls, names: tuple[str, ...] | None = None) -> LawFormulas:
        """The SymPy formulas that are run, in the coordinates of `names` or of their stand-ins."""
        from ewlib.symbolic.mixture import mix

        own = [name[:-2] for name in (names or cls.names)[1:]]
        split = len(cls.parts[0].names)
        return mix(
            cls.parts[0].formulas(tuple(own[:split])), cls.parts[1].formulas(tuple(own[split:]))
        )

    @cached_property
    def components(self) -> tuple[Law, ...]:  # type: ignore[override]
        """The two laws."""
        split = 1 + len(self.parts[0].names)
        coordinates = self.coordinates[1:split], self.coordinates[split:]
        return tuple(
            family.from_coordinates(
                coordinates[j],
                {n[:-2]: v for n, v in self._params.items() if n.endswith(f"_{j + 1}")},
            )
            for j, family in enumerate(self.parts)
        )

    @cached_property
    def log_weights(self) -> tuple[Numbers, ...]:  # type: ignore[override]
        """The logarithm of each component's share."""
        with np.errstate(invalid="ignore"):
            return -np.logaddexp(0.0, -self.coordinates[0]), -np.logaddexp(0.0, self.coordinates[0])

    @property
    def weights(self) -> Array:
        """Each component's share."""
        return np.array([self.parameter("weight"), np.exp(self.log_weights[1])])


class ExpWeibullMixture(TwoMixed):
    r"""Two exponentiated Weibull laws mixed.

    .. math:: F(x) = \text{weight}\,F_1(x) + (1 - \text{weight})\,F_2(x)

    This is a family for `fit` and `posterior`, in which any of the seven parameters may be fixed.

    Parameters
    ----------
    weight
        The share of the first component, strictly between 0 and 1.
    power_1, shape_1, scale_1, power_2, shape_2, scale_2
        Each component's parameters, as for `ExpWeibull`.
    rate_1, rate_2
        Either may be given in place of its component's scale.

    Examples
    --------
    >>> law = ew.ExpWeibullMixture(
    ...     weight=0.2, power_1=2.8, shape_1=1, scale_1=1, power_2=4, shape_2=1, scale_2=1
    ... )
    >>> round(law.sf(2), 4), law.components[0]
    (0.4197, ExpWeibull(power=2.8, shape=1, scale=1))
    """

    title = "exponentiated Weibull mixture"
    parts = (ExpWeibull, ExpWeibull)
    parameters = mixed_parameters(*parts)

    def __init__(
        self,
        *,
        weight: ArrayLike,
        power_1: ArrayLike,
        shape_1: ArrayLike,
        scale_1: ArrayLike | None = None,
        rate_1: ArrayLike | None = None,
        power_2: ArrayLike,
        shape_2: ArrayLike,
        scale_2: ArrayLike | None = None,
        rate_2: ArrayLike | None = None,
    ) -> None:
        first = {"power_1": power_1, "shape_1": shape_1, "scale_1": scale_1, "rate_1": rate_1}
        second = {"power_2": power_2, "shape_2": shape_2, "scale_2": scale_2, "rate_2": rate_2}
        self._set({"weight": weight, **first, **second})

    weight = _parameter_property("weight", "The share of the first component.")
    power_1 = _parameter_property("power_1", "The first component's power.")
    shape_1 = _parameter_property("shape_1", "The first component's shape.")
    scale_1 = _parameter_property("scale_1", "The first component's scale.")
    rate_1 = _parameter_property("rate_1", "The first component's rate.")
    power_2 = _parameter_property("power_2", "The second component's power.")
    shape_2 = _parameter_property("shape_2", "The second component's shape.")
    scale_2 = _parameter_property("scale_2", "The second component's scale.")
    rate_2 = _parameter_property("rate_2", "The second component's rate.")
