"""Priors proportional to x^(a - 1) exp(-b x - c/x), with optional bounds."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from ewlib._core import checks
from ewlib._core.types import Array, Seed
from ewlib.bayes._loggrid import LogGrid
from ewlib.bayes.priors.base import Prior


class GammaType(Prior):
    """The density proportional to ``x**(exponent - 1) * exp(-rate * x - inverse / x)``.

    The family is closed under the likelihood of the power, so it also holds exact posteriors.
    """

    def __init__(
        self,
        exponent: float,
        rate: float = 0.0,
        inverse: float = 0.0,
        lower: float | None = None,
        upper: float | None = None,
    ) -> None:
        self.exponent, self.rate, self.inverse = exponent, rate, inverse
        self.lower = 0.0 if lower is None else checks.number(lower, "lower")
        self.upper = math.inf if upper is None else checks.number(upper, "upper", infinite=True)
        if not 0 <= self.lower < self.upper:
            raise ValueError(f"A prior's bounds need 0 <= lower < upper, not {lower} and {upper}.")
        self.exponential_decay = rate if math.isinf(self.upper) else math.inf
        self.decay = (
            math.inf if self.lower > 0 or inverse > 0 else exponent + 0.0,
            math.inf if self.exponential_decay > 0 else -math.inf if rate < 0 else 0.0 - exponent,
        )
        self._log_bounds = (math.log(self.lower) if self.lower else -math.inf, math.log(self.upper))

    @property
    def bounded(self) -> bool:
        """Whether a bound cuts the density short."""
        return self.lower > 0 or self.upper < math.inf

    def _kernel(self, value: ArrayLike, *, logged: bool, order: int = 0) -> Array:
        from ewlib.symbolic.priors import gamma_type

        value = np.asarray(value, dtype=float)
        kernel = gamma_type(self.rate != 0, self.inverse != 0, logged, order)
        with np.errstate(all="ignore"):
            return kernel(value, self.exponent, self.rate, self.inverse) + np.zeros(value.shape)

    def _log_peak(self, a: float) -> float:
        """The log of the x at which x^a exp(-rate x - inverse / x) is highest, within bounds."""
        b, c = self.rate, self.inverse
        # There b x^2 - a x - c = 0; each form of the root avoids a cancellation.
        root = math.hypot(a, 2 * math.sqrt(b) * math.sqrt(c))
        if a > 0:
            peak = math.log(a + root) - math.log(2 * b) if b else math.inf
        elif c:
            peak = math.log(2 * c) - math.log(root - a) if root else math.inf
        else:
            peak = -math.inf
        return min(max(peak, self._log_bounds[0]), self._log_bounds[1])

    @cached_property
    def _grid(self) -> LogGrid:
        peak = self._log_peak(self.exponent)
        return LogGrid(lambda u: self._kernel(u, logged=True), peak, *self._log_bounds)

    @property
    def _is_gamma(self) -> bool:
        return not (self.bounded or self.inverse)

    @cached_property
    def _log_constant(self) -> float:
        if not self.proper:
            return 0.0
        if self.bounded or (self.rate and self.inverse):
            return self._grid.log_total
        order = abs(self.exponent)
        return math.lgamma(order) - order * math.log(self.rate or self.inverse)

    def logpdf(self, x: ArrayLike) -> Array:
        x = np.asarray(x, dtype=float)
        outside = (x <= 0) | (x < self.lower) | (x > self.upper) | np.isinf(x)
        return np.where(outside, -np.inf, self._kernel(x, logged=False) - self._log_constant)[()]

    def logpdf_log(self, u: ArrayLike) -> Array:
        u = np.asarray(u, dtype=float)
        outside = (u < self._log_bounds[0]) | (u > self._log_bounds[1]) | np.isinf(u)
        return np.where(outside, -np.inf, self._kernel(u, logged=True) - self._log_constant)[()]

    def score(self, x: ArrayLike, *, order: int = 1) -> Array:
        return self._kernel(x, logged=False, order=order)

    def score_log(self, u: ArrayLike, *, order: int = 1) -> Array:
        return self._kernel(u, logged=True, order=order)

    def rvs(self, size: int, *, rng: Seed = None) -> Array:
        if not self.proper:
            raise ValueError(f"{self} is improper, so it cannot be sampled. Give it bounds.")
        generator = checks.generator(rng)
        if self._is_gamma:
            return generator.gamma(self.exponent, 1 / self.rate, size)
        return np.clip(np.exp(self._grid.ppf(generator.random(size))), self.lower, self.upper)

    def _arguments(self) -> str:
        return f"{self.exponent:g}, rate={self.rate:g}, inverse={self.inverse:g}"

    def __repr__(self) -> str:
        lower = f", lower={self.lower:g}" if self.lower else ""
        upper = f", upper={self.upper:g}" if self.upper < math.inf else ""
        return f"{type(self).__name__}({self._arguments()}{lower}{upper})"


class Gamma(GammaType):
    r"""The gamma prior, proportional to :math:`x^{a - 1} e^{-\text{rate}\,x}`.

    Its mean is :math:`a / \text{rate}`. For the power, it is worth `a` failures seen before the
    test.

    Parameters
    ----------
    a, rate : float
        Both positive. For their limit at zero use `Quasi`.
    lower, upper : float, optional
        Bounds outside which the density is zero.

    Examples
    --------
    >>> float(ew.priors.Gamma(2, rate=1).pdf(1.0).round(4))
    0.3679
    """

    def __init__(
        self, a: float, *, rate: float, lower: float | None = None, upper: float | None = None
    ) -> None:
        self.a = checks.positive(a, "a")
        super().__init__(self.a, checks.positive(rate, "rate"), 0.0, lower, upper)

    def _arguments(self) -> str:
        return f"{self.a:g}, rate={self.rate:g}"


class InverseGamma(GammaType):
    r"""The inverse gamma prior, proportional to :math:`x^{-a - 1} e^{-\text{scale} / x}`.

    Parameters
    ----------
    a : float
        Positive.
    scale, rate : float
        Two names for one positive number: the scale of x is the rate of the gamma law of
        :math:`1/x`.
    lower, upper : float, optional
        Bounds outside which the density is zero.

    Examples
    --------
    >>> float(ew.priors.InverseGamma(3, scale=2).pdf(1.0).round(4))
    0.5413
    """

    def __init__(
        self,
        a: float,
        *,
        scale: float | None = None,
        rate: float | None = None,
        lower: float | None = None,
        upper: float | None = None,
    ) -> None:
        if (scale is None) == (rate is None):
            raise ValueError("Give InverseGamma one of scale= and rate=, the b in exp(-b/x).")
        self.a = checks.positive(a, "a")
        inverse = checks.positive(scale, "scale") if rate is None else checks.positive(rate, "rate")
        super().__init__(-self.a, 0.0, inverse, lower, upper)

    def _arguments(self) -> str:
        return f"{self.a:g}, scale={self.inverse:g}"


class Quasi(GammaType):
    r"""The quasi prior :math:`x^{-d}`: flat for d = 0, and flat in :math:`\log x` for d = 1.

    Parameters
    ----------
    d : float
        The exponent.
    lower, upper : float, optional
        Bounds outside which the density is zero. Without them the prior is improper.

    Examples
    --------
    >>> ew.priors.Quasi(1).proper, ew.priors.Quasi(1, lower=0.1, upper=10).proper
    (False, True)
    """

    def __init__(self, d: float, *, lower: float | None = None, upper: float | None = None) -> None:
        self.d = checks.number(d, "d")
        super().__init__(1 - self.d, 0.0, 0.0, lower, upper)

    def _arguments(self) -> str:
        return f"{self.d:g}"


class ElShahat(GammaType):
    """ElShahat's prior (10) as printed, :math:`x^{a_0 - 1} e^{-a_1 / x}`.

    The paper calls it gamma. It is not, and without an upper bound it is improper.

    Parameters
    ----------
    a0, a1 : float
        Both positive.
    lower, upper : float, optional
        Bounds outside which the density is zero.

    Examples
    --------
    >>> ew.priors.ElShahat(2, 1).proper
    False
    """

    def __init__(
        self, a0: float, a1: float, *, lower: float | None = None, upper: float | None = None
    ) -> None:
        super().__init__(checks.positive(a0, "a0"), 0.0, checks.positive(a1, "a1"), lower, upper)

    def _arguments(self) -> str:
        return f"{self.exponent:g}, {self.inverse:g}"
