"""Priors for several parameters together."""

import inspect
import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Mapping
from typing import Any

import numpy as np

from ewlib._core import checks
from ewlib._core.types import Array, Numbers, Seed
from ewlib.bayes.priors.frozen import difference

Values = Mapping[str, Numbers]


class JointPrior(ABC):
    """A density for the parameters in `names`. Its methods take a dict of arrays by name.

    Attributes
    ----------
    names : tuple of str
    proper : bool or None
        None if it is not known.

    Examples
    --------
    >>> ew.priors.NassarEissa(2, 3).names
    ('shape', 'power')
    """

    names: tuple[str, ...]
    proper: bool | None
    #: The parameters that were given no bounds, and so are kept positive.
    assumed_positive: Collection[str] = ()

    @abstractmethod
    def logpdf(self, params: Values) -> Array:
        """The log-density at ``params``; minus infinity outside the support."""

    def logpdf_log(self, logs: Values, *, natural: Collection[str] = ()) -> Array:
        """The log-density of the parameters' logarithms.

        Parameters
        ----------
        logs : dict
            Each parameter's logarithm, by name.
        natural : collection of str, optional
            The parameters that are not logged, either in ``logs`` or in the density.
        """
        logged = [name for name in self.names if name not in natural]
        with np.errstate(over="ignore"):
            params = {**logs, **{name: np.exp(logs[name]) for name in logged}}
        return self.logpdf(params) + sum(logs[name] for name in logged)

    def gradient(self, params: Values) -> dict[str, Array]:
        """The derivative of `logpdf` in each parameter, at ``params``."""

        def slope(name: str) -> Array:
            at = np.asarray(params[name], dtype=float)
            step = 1e-4 * np.where(at == 0, 1, np.abs(at))
            return difference(lambda x: self.logpdf({**params, name: x}), at, step, 1)

        return {name: slope(name) for name in self.names}

    def bounds(self, name: str) -> tuple[float, float]:
        """The ends of the support in the parameter called ``name``."""
        return 0.0, math.inf

    def rvs(self, size: int, *, rng: Seed = None) -> dict[str, Array]:
        """Random values of the parameters, ``size`` of each.

        Raises
        ------
        ValueError
            If the prior is given by its density alone, as a `Joint` is.
        """
        raise ValueError(f"{self} is given by its density alone, so it cannot be sampled.")

    def _least_expected(self, theta: Array) -> str | None:
        """For a prior stated on other quantities than the parameters: the one that is furthest,
        at a point of the model, from the middle of its range.
        """
        return None


class NassarEissa(JointPrior):
    """Nassar and Eissa's dependent prior, as ElShahat gives it in (45)-(48).

    The shape is exponential with mean `d`. Given the shape, the power is gamma with index `v` and
    with the shape as its scale.

    Examples
    --------
    >>> prior = ew.priors.NassarEissa(2, 3)
    >>> float(prior.logpdf({"shape": 1.0, "power": 1.0}).round(4))
    -2.4319
    """

    names = ("shape", "power")
    proper = True

    def __init__(self, v: float, d: float) -> None:
        self.v, self.d = checks.positive(v, "v"), checks.positive(d, "d")

    def _kernel(self, values: Values, *, logged: bool, gradient: bool = False) -> Any:
        from ewlib.symbolic.priors import nassar_eissa

        arrays = (np.asarray(values[name], dtype=float) for name in self.names)
        with np.errstate(all="ignore"):
            return nassar_eissa(logged, gradient)(*arrays, self.v, self.d)

    def logpdf(self, params: Values) -> Array:
        both = [params[name] for name in self.names]
        outside = (np.minimum(*both) <= 0) | np.isinf(np.maximum(*both))
        return np.where(outside, -np.inf, self._kernel(params, logged=False))[()]

    def logpdf_log(self, logs: Values, *, natural: Collection[str] = ()) -> Array:
        if set(natural) & set(self.names):
            return super().logpdf_log(logs, natural=natural)
        return self._kernel(logs, logged=True)

    def gradient(self, params: Values) -> dict[str, Array]:
        return dict(zip(self.names, self._kernel(params, logged=False, gradient=True), strict=True))

    def rvs(self, size: int, *, rng: Seed = None) -> dict[str, Array]:
        generator = checks.generator(rng)
        shape = generator.exponential(self.d, size)
        return {"shape": shape, "power": generator.gamma(self.v, shape)}

    def __repr__(self) -> str:
        return f"NassarEissa({self.v:g}, {self.d:g})"


class Joint(JointPrior):
    r"""A joint prior of your own, from its log-density up to a constant.

    Parameters
    ----------
    logpdf : callable
        Its arguments are named after the parameters, and it must accept arrays.
    bounds : dict, optional
        A (lower, upper) pair for each parameter whose support is not :math:`(0, \infty)`.

    Examples
    --------
    >>> prior = ew.priors.Joint(lambda power, shape: -power * shape, bounds={"shape": (1, 5)})
    >>> float(prior.logpdf({"power": 2.0, "shape": 3.0}))
    -6.0
    """

    proper = None

    def __init__(
        self,
        logpdf: Callable[..., Any],
        *,
        bounds: Mapping[str, tuple[float, float]] | None = None,
    ) -> None:
        if not callable(logpdf):
            raise ValueError(f"Joint needs a function of the parameters, not {logpdf!r}.")
        self._function = logpdf
        self.names = tuple(inspect.signature(logpdf).parameters)
        self._bounds = {}
        for name, ends in (bounds or {}).items():
            lower, upper = (checks.number(end, f"A bound of {name}", infinite=True) for end in ends)
            if name not in self.names or lower >= upper:
                raise ValueError(f"bounds needs lower < upper, for names among {self.names}.")
            self._bounds[name] = lower, upper

    @property
    def assumed_positive(self) -> Collection[str]:  # type: ignore[override]
        """The parameters that were given no bounds, and so are kept positive."""
        return set(self.names) - self._bounds.keys()

    def bounds(self, name: str) -> tuple[float, float]:
        return self._bounds.get(name, (0.0, math.inf))

    def logpdf(self, params: Values) -> Array:
        values = {name: np.asarray(params[name], dtype=float) for name in self.names}
        with np.errstate(all="ignore"):
            density = np.asarray(self._function(**values), dtype=float)
        for name, value in values.items():
            lower, upper = self.bounds(name)
            outside = (value < lower) | (value > upper) | np.isinf(value)
            density = np.where(outside | ((value == 0) & (lower == 0)), -np.inf, density)
        if np.isnan(density).any():
            raise ValueError("The joint prior's log-density is NaN inside its bounds.")
        return density[()]

    def __repr__(self) -> str:
        return f"Joint({', '.join(self.names)})"
