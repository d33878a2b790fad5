"""The targets that every law has, and the forms in which a target may be given."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import wraps
from typing import Any, Concatenate, ParamSpec, TypeVar, overload

import numpy as np
from numpy.typing import ArrayLike

from ewlib._core import checks
from ewlib._core.types import Array, Numbers
from ewlib.model.law import Law
from ewlib.model.model import Model
from ewlib.model.predictor import INTERCEPT, Covariates
from ewlib.model.target import OnBatch, Target, TargetAt

# A function may read the parameters of its own family, which `Law` does not promise.
TargetLike = str | Target | Callable[[Any], Numbers]


@dataclass(frozen=True, repr=False)
class Targets:
    """One kind of target at several times or levels. Asked about it, a result gives arrays."""

    parts: tuple[Target, ...]
    shape: tuple[int, ...]

    def __iter__(self) -> Iterator[Target]:
        return iter(self.parts)

    def __repr__(self) -> str:
        return f"[{', '.join(part.name for part in self.parts)}]"

    def __call__(self, law: Law) -> Array:
        return self.stacked([part(law) for part in self.parts])

    def stacked(self, answers: Sequence[Numbers]) -> Array:
        """An answer for each part, as an array whose first axes run over the parts."""
        return np.reshape(answers, (*self.shape, *np.shape(answers[0])))


Owner = TypeVar("Owner")
Answer = TypeVar("Answer")
Options = ParamSpec("Options")


def for_each_target(
    method: Callable[Concatenate[Owner, TargetLike, Options], Answer],
) -> Callable[Concatenate[Owner, TargetLike, Options], Answer]:
    """Lets a method of one target take `Targets`. A pair of numbers becomes a pair of arrays."""

    @wraps(method)
    def each(self: Owner, /, *args: Any, **options: Any) -> Any:
        if not isinstance(several := args[0] if args else options.get("target"), Targets):
            return method(self, *args, **options)
        options.pop("target", None)
        answers: list[Any] = [method(self, part, *args[1:], **options) for part in several]
        if isinstance(answers[0], tuple):
            return tuple(map(several.stacked, zip(*answers, strict=True)))
        return several.stacked(answers)

    return each


def _built(kind: str, letter: str, given: ArrayLike, bounds: tuple[float, float]) -> Any:
    name, wanted = (
        ("the share p", "strictly between 0 and 1")
        if kind == "quantile"
        else ("the time t", "positive and finite")
    )
    values = checks.floats(given, name)
    lowest = values >= 0 if kind == "reliability" else values > 0
    if not (values.size and np.all(lowest & (values < (1.0 if kind == "quantile" else np.inf)))):
        raise ValueError(f"{name} must be {wanted}, not {given!r}")
    parts = [Target(f"{letter}({v:g})", kind, v, bounds) for v in values.ravel().tolist()]
    return Targets(tuple(parts), values.shape) if values.ndim else parts[0]


@overload
def reliability(t: float) -> Target: ...
@overload
def reliability(t: Sequence[float] | Array) -> Targets: ...
def reliability(t: ArrayLike) -> Target | Targets:
    """The target :math:`R(t)`: the chance of surviving past time t, or each of several times.

    Examples
    --------
    >>> ew.fit(ew.datasets.carbon_fibres()).estimate(ew.reliability([0, 2])).round(3)
    array([1.   , 0.711])
    """
    return _built("reliability", "R", t, (0.0, 1.0))


@overload
def hazard(t: float) -> Target: ...
@overload
def hazard(t: Sequence[float] | Array) -> Targets: ...
def hazard(t: ArrayLike) -> Target | Targets:
    """The target :math:`h(t)`: the failure rate at time t, or at each of several times.

    Examples
    --------
    >>> round(ew.hazard(3)(ew.ExpWeibull(power=1, shape=2, scale=1)), 9)
    6.0
    """
    return _built("hazard", "h", t, (0.0, np.inf))


@overload
def quantile(p: float) -> Target: ...
@overload
def quantile(p: Sequence[float] | Array) -> Targets: ...
def quantile(p: ArrayLike) -> Target | Targets:
    """The target :math:`Q(p)`: the time by which a share p, or each of several, has failed.

    :math:`Q(0.1)` is the B10 life.

    Examples
    --------
    >>> round(ew.quantile(0.5)(ew.ExpWeibull(power=1, shape=1, scale=1)), 6)
    0.693147
    """
    return _built("quantile", "Q", p, (0.0, np.inf))


def _mean(law: Law) -> Numbers:
    return law.mean()


def mean_life() -> Target:
    """The target :math:`E[X]`: the mean life, or mean time to failure (MTTF).

    Examples
    --------
    >>> round(ew.fit(ew.datasets.carbon_fibres()).estimate(ew.mean_life()), 3)
    2.621
    """
    return Target("mean life", "function", OnBatch(_mean), (0.0, np.inf))


def acceleration_factor(*, use: Covariates, test: Covariates) -> Target:
    """The target by which every lifetime is longer under the covariates ``use`` than ``test``.

    Examples
    --------
    >>> fit = ew.fit(ew.datasets.motor_insulation(), ew.Weibull, formula="arrhenius(celsius)")
    >>> round(fit.estimate(ew.acceleration_factor(use={"celsius": 130}, test={"celsius": 190})), 1)
    22.8
    """
    if not (hasattr(use, "keys") and hasattr(test, "keys")):
        raise ValueError("use and test must each be a dict of covariates")
    conditions = tuple(dict(use).items()), tuple(dict(test).items())
    return Target("acceleration factor", "acceleration", conditions, (0.0, np.inf))


def as_target(target: TargetLike) -> Target:
    """A parameter is taken for positive until a model has `resolved` it."""
    if isinstance(target, Target):
        return target
    if isinstance(target, str):
        return Target(target, "parameter", target, (0.0, np.inf))
    if isinstance(target, Targets):
        raise ValueError(f"this takes one target at a time, not {target}")
    if target in (mean_life, acceleration_factor):
        raise ValueError(f"call it to make the target, as in ew.{target.__name__}(...)")
    if target in (reliability, hazard, quantile):
        raise ValueError(f"this target needs its argument, as in ew.{target.__name__}(0.5)")
    if callable(target):
        name = getattr(target, "__name__", "<lambda>").replace("<lambda>", "function of the law")
        return Target(name, "function", target, (-np.inf, np.inf))
    raise ValueError(
        "a target is a parameter's name, ew.reliability(t), ew.hazard(t), ew.quantile(p) "
        f"or a function of the law, not {target!r}"
    )


def target_for(model: Model, target: TargetLike, at: Covariates | None = None) -> Target:
    """A target as a model understands it, for a unit with the covariates ``at``."""
    wanted, predictor = as_target(target), model.predictor
    if predictor is None:
        if at is not None:
            raise ValueError("at= gives covariates, but this model has no formula")
        if wanted.kind == "acceleration":
            raise ValueError("an acceleration factor needs a model with a formula")
        return model.resolved(wanted)
    if wanted.kind == "acceleration" and wanted.at is None:
        use, test = (np.array(predictor.at(dict(condition))) for condition in wanted.argument)
        gap = tuple((use - test).tolist())
        return TargetAt(wanted.name, wanted.kind, gap, wanted.bounds, gap)
    if wanted.kind == "parameter" and wanted.name == INTERCEPT:
        origin = tuple(predictor.standardised(0.0 * predictor.centre).tolist())
        return TargetAt(
            INTERCEPT, "function", OnBatch(_location), (-np.inf, np.inf), origin, linear=True
        )
    wanted = model.resolved(wanted)
    if at is None:
        if wanted.kind == "parameter" or wanted.certain or wanted.at is not None:
            return wanted
        raise ValueError(
            f"{wanted.name} depends on the covariates of {predictor.formula!r}: give them as at="
        )
    terms = predictor.at(at)
    if wanted.kind == "parameter" and not model.declared(wanted.name).has_unit:
        return wanted
    return TargetAt(wanted.name, wanted.kind, wanted.argument, wanted.bounds, terms)


def _location(law: Law) -> Numbers:
    """The log of a law's scale if it has a plain one, and otherwise of its failures' median."""
    from ewlib.symbolic.laws import location_speeds

    for coordinate, speed in zip(law.coordinates, location_speeds(law.formulas()), strict=True):
        if speed:
            return coordinate / speed + np.zeros(law.batch_shape)
    return law.log_quantile(np.log(np.log(2.0) - law.logcdf(np.inf)))
