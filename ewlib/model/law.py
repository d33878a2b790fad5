"""What every lifetime law offers, computed from its symbolic formulas."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from ewlib._core import checks
from ewlib._core.types import Array, Index, Numbers, Seed, plain
from ewlib.model import moments
from ewlib.model.inversion import invert
from ewlib.model.parameters import Parameter, require_broadcast

if TYPE_CHECKING:
    from ewlib.symbolic.laws import LawFormulas

#: Log times far enough out to show how a tail ends, and well beyond any float.
_FAR = np.array([150.0, 300.0, 1e5, 2e5])
_LEVEL_AT_END = 700.0


class Law:
    """A distribution of positive lifetimes.

    Every function takes a number or an array. Parameters may be arrays too, and broadcast against
    the argument. Times of zero or less, and infinity, give the mathematical answer; NaN gives NaN.

    A family is a subclass, most easily made by `family`. It states `title`, `parameters` and
    `formulas`, and all else follows. The engines hold a law by its `coordinates`, and use
    `from_coordinates`, `evaluate` and `log_quantile`, which neither overflow nor check.

    Attributes
    ----------
    title : str
        The family's name, as it stands within a sentence.
    parameters : tuple of Parameter
        With their ranges, and any that may stand in for another.
    names : tuple of str
        The names of the parameters, without the stand-ins.
    conjugate : str or None
        A parameter to which the CDF is raised, and which therefore has a gamma posterior.
    coordinates : tuple
        A law's coordinate for each of `names`.

    Examples
    --------
    >>> law = ew.ExpWeibull(power=2, shape=2, scale=1)
    >>> isinstance(law, ew.Law)
    True
    >>> law.sf([0, 1, np.inf]).round(4)
    array([1.    , 0.6004, 0.    ])
    """

    title: ClassVar[str]
    parameters: ClassVar[tuple[Parameter, ...]] = ()
    names: ClassVar[tuple[str, ...]] = ()
    conjugate: ClassVar[str | None] = None

    coordinates: tuple[Numbers, ...] = ()
    _params: dict[str, Numbers]

    def __init_subclass__(cls) -> None:
        cls.names = tuple(parameter.name for parameter in cls.parameters if not parameter.replaces)

    @classmethod
    def formulas(cls, names: tuple[str, ...] | None = None) -> LawFormulas:
        """The SymPy formulas that are run, in the coordinates of `names` or of their stand-ins.

        Raises
        ------
        NotImplementedError
            For a `Mixture` or a `Series`, which has none of its own.
        """
        raise NotImplementedError(f"{cls.__name__} has no formulas of its own")

    @classmethod
    def declared(cls, name: str, *, also: Iterable[str] = ()) -> Parameter:
        """The declaration of the parameter called ``name``.

        Raises
        ------
        ValueError
            If there is none. The message lists the family's names, and those in ``also``.
        """
        for parameter in cls.parameters:
            if parameter.name == name:
                return parameter
        known = ", ".join([*(parameter.name for parameter in cls.parameters), *also])
        raise ValueError(f"unknown parameter {name!r}: {cls.__name__} has {known}")

    @classmethod
    def names_with(cls, mentioned: Sequence[str], *, also: Iterable[str] = ()) -> tuple[str, ...]:
        """`names`, with each stand-in that is ``mentioned`` in the place of what it replaces.

        Raises
        ------
        ValueError
            If a parameter and its stand-in are both mentioned, or a name is unknown. ``also`` is as
            for `Law.declared`.
        """
        names = list(cls.names)
        for name in mentioned:
            if replaced := cls.declared(name, also=also).replaces:
                if replaced in mentioned:
                    raise ValueError(f"{replaced} and {name} set the same thing: give only one")
                names[cls.names.index(replaced)] = name
        return tuple(names)

    def _set(self, given: Mapping[str, ArrayLike | None]) -> None:
        """Check and keep the parameters. Of a parameter and its stand-in, one may be None."""
        for stand_in in (parameter for parameter in self.parameters if parameter.replaces):
            if (given.get(stand_in.name) is None) == (given.get(str(stand_in.replaces)) is None):
                raise ValueError(
                    f"give either {stand_in.replaces} or {stand_in.name}, and not both"
                )
        names = self.names_with([name for name, value in given.items() if value is not None])
        if lacking := [name for name in names if name not in given]:
            raise TypeError(f"{type(self).__name__} needs a value for {' and '.join(lacking)}")
        params = {name: self.declared(name).checked(given[name]) for name in names}
        require_broadcast(params)
        coordinates = [self.declared(name).to_coordinate(params[name]) for name in names]
        if names != self.names:
            from ewlib.symbolic.kernels import stored_kernel

            with np.errstate(all="ignore"):
                coordinates = stored_kernel(self.formulas(names))(*coordinates)
        self.coordinates, self._params = tuple(coordinates), params

    @classmethod
    def from_coordinates(
        cls, coordinates: Sequence[Numbers], exact: Mapping[str, Numbers] | None = None
    ) -> Self:
        """A law from its coordinates, unchecked; ``exact`` holds values known to the last digit."""
        law = object.__new__(cls)
        law.coordinates, law._params = tuple(coordinates), dict(exact or {})
        return law

    @property
    def params(self) -> dict[str, Numbers]:
        """The parameters by name, as the class takes them."""
        return {name: self.parameter(name) for name in self.names}

    def parameter(self, name: str) -> Numbers:
        """The value of the parameter, or the stand-in for one, called ``name``."""
        if name in self._params:
            return self._params[name]
        parameter = self.declared(name)
        if parameter.replaces:
            return plain(parameter.from_coordinate(self.evaluate(name, 0.0)))
        return plain(parameter.from_coordinate(self.coordinates[self.names.index(name)]))

    @property
    def batch_shape(self) -> tuple[int, ...]:
        """The shape of the parameters' arrays, which is () for a single law."""
        return np.broadcast(0.0, *self.coordinates).shape

    def take(self, index: Index) -> Self:
        """The laws of a batch that a NumPy ``index`` picks."""
        return self.from_coordinates([v[index] for v in np.broadcast_arrays(*self.coordinates)])

    def __repr__(self) -> str:
        shown = (
            f"{name}={value:.6g}" if np.ndim(value) == 0 else f"{name}=<array {value.shape}>"
            for name, value in self.params.items()
        )
        return f"{type(self).__name__}({', '.join(shown)})"

    def evaluate(self, name: str, argument: Numbers) -> Numbers:
        """One of `formulas`, unchecked. Far out in a tail it may be NaN.

        Parameters
        ----------
        name : str
            Which one, such as "logsf".
        argument : float or ndarray
            The logarithm of the time.
        """
        from ewlib.symbolic.kernels import function_kernel

        with np.errstate(all="ignore"):
            if not self.names:
                return getattr(self, name)(np.exp(argument))
            return function_kernel(self.formulas(), name)(*self.coordinates, argument)[0]

    def _at_times(
        self, name: str, x: ArrayLike, edges: Sequence[float | Callable[[], Numbers]]
    ) -> Numbers:
        """A formula at times x, given its values below zero, at zero and at infinity."""
        times = checks.floats(x, "x")
        with np.errstate(all="ignore"):
            # A formula need not mention the time, or every parameter.
            shape = np.broadcast(times, *self.coordinates).shape
            values = self.evaluate(name, np.log(times))
            values = values if np.shape(values) == shape else values + np.zeros(shape)
        # At a positive time, NaN arises only as inf - inf, far beyond the last float of the tail.
        ordinary = (times > 0) & (times < np.inf) & ~np.isnan(values)
        if not ordinary.all():
            below, at_zero, at_infinity = (e() if callable(e) else e for e in edges)
            undefined = np.isnan(times) | np.isnan(sum(self.coordinates))
            cases = [undefined, ordinary, times < 0, times == 0]
            values = np.select(cases, [np.nan, values, below, at_zero], at_infinity)
        return plain(values)

    def _far_out(self, name: str, side: float) -> Array:
        """A formula at the log times `_FAR`, towards zero (-1) or infinity, along axis 0."""
        log_x = side * _FAR.reshape(-1, *[1] * len(self.batch_shape))
        return self.evaluate(name, log_x) + np.zeros((len(_FAR), *self.batch_shape))

    def _limit(self, name: str, side: float) -> Numbers:
        near, far = self._far_out(name, side)[:2]
        with np.errstate(invalid="ignore"):
            trend = np.where(np.isnan(far), side * np.inf, np.sign(far - near) * np.inf)
            return np.where(np.isinf(far) | (np.abs(far - near) < 1e-9), far, trend)

    def _logpdf_at_zero(self) -> Numbers:
        return self._limit("logpdf", -1.0)

    def _loghazard_at_infinity(self) -> Numbers:
        return self._limit("loghazard", 1.0)

    def moment_orders(self) -> tuple[Numbers, Numbers]:
        """The open range of orders whose moments are finite: the powers of x in the two tails."""
        indices = []
        for name, side in (("logcdf", -1.0), ("logsf", 1.0)):
            with np.errstate(invalid="ignore"):
                falls = -np.diff(self._far_out(name, side), axis=0)[::2]
            near, far = falls[0] / (_FAR[1] - _FAR[0]), falls[1] / (_FAR[3] - _FAR[2])
            index = np.where(np.isfinite(far), far, near)
            # Rounded down, so that a moment exactly at the index counts as infinite.
            steady = np.isfinite(index) & (index < 100.0 * near)
            indices.append(side * np.where(steady, index * (1.0 - 1e-10), np.inf))
        return indices[0], indices[1]

    def logpdf(self, x: ArrayLike) -> Numbers:
        """The log-density at time x."""
        return self._at_times("logpdf", x, (-np.inf, self._logpdf_at_zero, -np.inf))

    def logcdf(self, x: ArrayLike) -> Numbers:
        """The logarithm of the chance of failing by time x."""
        return self._at_times("logcdf", x, (-np.inf, -np.inf, 0.0))

    def logsf(self, x: ArrayLike) -> Numbers:
        """The logarithm of the chance of surviving past time x."""
        return self._at_times("logsf", x, (0.0, 0.0, -np.inf))

    def loghazard(self, x: ArrayLike) -> Numbers:
        """The logarithm of the hazard at time x."""
        edges = (-np.inf, self._logpdf_at_zero, self._loghazard_at_infinity)
        return self._at_times("loghazard", x, edges)

    def pdf(self, x: ArrayLike) -> Numbers:
        """The density at time x."""
        return _exp(self.logpdf(x))

    def cdf(self, x: ArrayLike) -> Numbers:
        """The chance of failing by time x."""
        return _exp(self.logcdf(x))

    def sf(self, x: ArrayLike) -> Numbers:
        """The chance of surviving past time x: the reliability."""
        return _exp(self.logsf(x))

    def hazard(self, x: ArrayLike) -> Numbers:
        """The failure rate at time x among the units that have lasted so long."""
        return _exp(self.loghazard(x))

    def log_quantile(self, level: Array) -> Array:
        r"""The :math:`\log x` at which :math:`\log(-\log F)` equals ``level``.

        That scale keeps both tails' digits.
        """
        if self.names and self.formulas().log_quantile is not None:
            return self.evaluate("log_quantile", level)
        shape = np.broadcast_shapes(np.shape(level), self.batch_shape)
        owner = np.arange(int(np.prod(self.batch_shape))).reshape(self.batch_shape)
        owner, level = (np.broadcast_to(a, shape) for a in (owner, level))

        def evaluate(name: str, index: Array, log_x: Array) -> Array:
            if not self.batch_shape:
                return self.evaluate(name, log_x)
            chosen = np.unravel_index(owner.flat[index], self.batch_shape)
            return self.take(chosen).evaluate(name, log_x)

        low, high = (np.broadcast_to(end, shape).ravel() for end in self._bracket(level))
        bounded = bool(self.names) and self.formulas().piecewise
        # The ends of a support are the quantiles of the least chances that a float can hold.
        wanted = np.clip(level, -1e300, _LEVEL_AT_END) if bounded else level
        found = invert(evaluate, wanted.ravel(), low, high).reshape(shape)
        endless = (np.abs(found) > 0.99 * _FAR[-1]) | (np.isinf(level) & (np.abs(found) > 600.0))
        return np.where(endless, np.copysign(np.inf, found), found)

    def _bracket(self, level: Array) -> tuple[Numbers, Numbers]:
        """Log times between which the quantile lies."""
        return -_FAR[-1], _FAR[-1]

    def ppf(self, q: ArrayLike) -> Numbers:
        """The time by which a share q has failed."""
        with np.errstate(divide="ignore"):
            level = np.log(-np.log(checks.probabilities(q)))
        return _exp(self.log_quantile(level))

    def isf(self, q: ArrayLike) -> Numbers:
        """The time that a share q outlives."""
        with np.errstate(divide="ignore"):
            level = np.log(-np.log1p(-checks.probabilities(q)))
        return _exp(self.log_quantile(level))

    def rvs(self, size: int | tuple[int, ...] | None = None, rng: Seed = None) -> Numbers:
        """Random lifetimes.

        Parameters
        ----------
        size : int or tuple of int, optional
            The shape of the result. By default, one lifetime for each law of the batch.
        """
        sizes = np.asarray(() if size is None else size)
        if sizes.size and (sizes.dtype.kind not in "iu" or (sizes < 0).any()):
            raise ValueError(f"size must be a whole number, or a tuple of them, not {size!r}")
        uniform = checks.generator(rng).random(self.batch_shape if size is None else size)
        return self.ppf(1.0 - uniform)

    def _level_span(self, order: float) -> tuple[Numbers, Numbers] | None:
        """For a smooth law that knows: the levels between which E X^order has its bulk."""
        return None

    def _log_mean(self, log_of: Callable[[Array], Array], order: float) -> Array:
        known = self._level_span(order)
        span = known or moments.scanned_span(self.log_quantile, self.batch_shape, order)
        return moments.log_mean(log_of, self.log_quantile, self.batch_shape, span, refine=not known)

    def _log_moment(self, order: float) -> Array:
        return self._log_mean(lambda log_x: order * log_x, order)

    def moment(self, k: float) -> Numbers:
        """The moment :math:`E[X^k]`, for any real k; infinity where the integral diverges."""
        order = checks.floats(k, "k")
        if order.ndim or not np.isfinite(order):
            raise ValueError(f"the order of a moment must be one finite number, not {k!r}")
        low, high = self.moment_orders()
        with np.errstate(all="ignore"):
            diverges = (order <= low) | (order >= high)
            return _exp(np.where(diverges, np.inf, self._log_moment(float(order))))

    def mean(self) -> Numbers:
        """The mean lifetime; infinity if the integral diverges."""
        return self.moment(1)

    def var(self) -> Numbers:
        """The variance of the lifetime."""

        def log_squared_gap(log_x: Array) -> Array:
            """Of (x / mean - 1)^2, which does not cancel when the law is narrow."""
            excess = log_x - log_mean
            return 2.0 * (np.maximum(excess, 0.0) + np.log(-np.expm1(-np.abs(excess))))

        with np.errstate(all="ignore"):
            log_mean = self._log_moment(1.0)
            variance = np.square(self.mean()) * np.exp(self._log_mean(log_squared_gap, 2.0))
        return plain(np.where(self.moment_orders()[1] <= 2, np.inf, variance))

    def std(self) -> Numbers:
        """The standard deviation of the lifetime."""
        return plain(np.sqrt(self.var()))

    def caveat(self) -> str | None:
        """What a summary should say of this law, if some of its answers would surprise."""
        return None

    def median(self) -> Numbers:
        """The time by which half have failed."""
        return self.ppf(0.5)


def _exp(value: ArrayLike) -> Numbers:
    with np.errstate(over="ignore", under="ignore"):
        return plain(np.exp(value))


def power_at_edge(index: Numbers, log_coefficient: Numbers) -> Array:
    """The logarithm of the limit of coefficient * t^(index - 1) as t falls to zero."""
    balanced = np.abs(index - 1.0) < 1e-14
    return np.where(balanced, log_coefficient, np.where(index > 1.0, -np.inf, np.inf))
