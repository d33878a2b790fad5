"""Targets: the quantities that a fit or a posterior is asked about."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, cast

import numpy as np

from ewlib._core.types import Numbers, plain
from ewlib.model.law import Law


@dataclass(frozen=True)
class Target:
    """A number that depends on the law; call it with a law to get that number.

    `reliability`, `hazard` and `quantile` make targets. Wherever one is asked for, a parameter's
    name or any function of the law serves too.

    Attributes
    ----------
    name : str
        As tables show it.
    kind : str
        "parameter", "reliability", "hazard", "quantile", "acceleration" or "function".
    argument
        What that kind needs, such as the time, the share or the function.
    bounds : (float, float)
        The ends of its range.

    Examples
    --------
    >>> target = ew.reliability(1)
    >>> target.name, target.bounds
    ('R(1)', (0.0, 1.0))
    """

    name: str
    kind: str
    argument: Any
    bounds: tuple[float, float]

    # Not fields, since a study's checkpoint records those.
    at = cast(tuple[float, ...] | None, None)
    """The standardised terms of the unit that it is about, or None for an average one."""
    linear = False
    """Whether it is best left as it is, on no link's scale."""

    def __repr__(self) -> str:
        return self.name

    @property
    def certain(self) -> bool:
        """Whether it is the same under every law, as the reliability at time 0 is."""
        return self.kind == "reliability" and not np.any(self.argument)

    def __call__(self, law: Law) -> Numbers:
        if self.kind == "parameter":
            value = law.parameter(self.argument)
            return plain(np.broadcast_to(value, law.batch_shape).copy())
        if self.kind == "function":
            return _apply(self.argument, law)
        method = {"reliability": law.sf, "hazard": law.hazard, "quantile": law.ppf}[self.kind]
        return method(self.argument)


@dataclass(frozen=True, repr=False)
class TargetAt(Target):
    """A target for a unit with given covariates."""

    at: tuple[float, ...] | None = None
    linear: bool = False


@dataclass(frozen=True)
class OnBatch:
    """A function that is known to take a batch of laws."""

    function: Callable[[Law], Numbers]

    def __call__(self, law: Law) -> Numbers:
        return self.function(law)


def _one_number(function: Callable[[Law], Numbers], law: Law) -> float:
    value = function(law)
    array = np.asarray(value)
    if array.size != 1 or array.dtype.kind not in "biuf":
        raise ValueError(f"a target must return one number for a law, not {value!r}")
    return float(array.item())


def _apply(function: Callable[[Law], Numbers], law: Law) -> Numbers:
    """A user's function of one law, on a batch: at once if that gives its own answers."""
    shape = law.batch_shape
    if isinstance(function, OnBatch):
        return function(law)
    if not shape:
        return _one_number(function, law)
    size = int(np.prod(shape))

    def one(i: int) -> float:
        try:
            return _one_number(function, law.take(np.unravel_index(i, shape)))
        except (OverflowError, ZeroDivisionError):
            return np.nan

    with np.errstate(all="ignore"):
        if size > 8:
            try:
                values = np.asarray(function(law), float)
            except Exception:  # written for one law at a time; the loop shows any real fault
                values = np.empty(0)
            if values.shape == shape:
                spots = np.linspace(0, size - 1, 5).astype(int)
                singly = np.array([one(i) for i in spots])
                if np.all(np.isclose(values.flat[spots], singly, 1e-9, 0.0) | np.isnan(singly)):
                    return values
        return np.array([one(i) for i in range(size)]).reshape(shape)
