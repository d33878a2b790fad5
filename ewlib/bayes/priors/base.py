"""What every prior for one parameter provides."""

from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from ewlib._core.types import Array, Seed


class Prior(ABC):
    r"""A density for one parameter; normalised if it is proper.

    Attributes
    ----------
    lower, upper : float
        The ends of its support.
    decay : (float, float)
        Towards 0 and towards infinity, the density of :math:`u = \log x` falls as
        :math:`e^{-\text{decay}\,|u|}`. It is ``inf`` at a bound or if the fall is faster than any
        such, and zero or less at an end that holds infinite mass.
    exponential_decay : float
        Towards infinity the density of x falls as :math:`e^{-cx}`, and this is :math:`c`.

    Examples
    --------
    >>> prior = ew.priors.Quasi(1, upper=10)
    >>> prior.proper, prior.decay
    (False, (0.0, inf))
    """

    lower: float
    upper: float
    decay: tuple[float, float]
    exponential_decay: float

    @property
    def proper(self) -> bool:
        """Whether the density has a finite integral."""
        return min(self.decay) > 0

    @abstractmethod
    def logpdf(self, x: ArrayLike) -> Array:
        """The log-density at x; minus infinity outside the support."""

    @abstractmethod
    def logpdf_log(self, u: ArrayLike) -> Array:
        r"""The log-density of :math:`u = \log x`, Jacobian included."""

    @abstractmethod
    def score(self, x: ArrayLike, *, order: int = 1) -> Array:
        """The derivative of `logpdf` of ``order`` 1 or 2, at x inside the support."""

    @abstractmethod
    def score_log(self, u: ArrayLike, *, order: int = 1) -> Array:
        """The derivative of `logpdf_log` of ``order`` 1 or 2, at u inside the support."""

    @abstractmethod
    def rvs(self, size: int, *, rng: Seed = None) -> Array:
        """``size`` random values.

        Raises
        ------
        ValueError
            If the prior is improper.
        """

    def pdf(self, x: ArrayLike) -> Array:
        """The density at x."""
        return np.exp(self.logpdf(x))
