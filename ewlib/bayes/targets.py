"""Two more targets, for which the exact engine has closed forms. Every engine takes them."""

from dataclasses import dataclass

import numpy as np

from ewlib._core import checks
from ewlib._core.types import Numbers
from ewlib.laws import Law
from ewlib.model.target import Target


@dataclass(frozen=True)
class PowerTo:
    exponent: float

    def __call__(self, law: Law) -> Numbers:
        return np.power(law.parameter("power"), self.exponent)


@dataclass(frozen=True)
class DensityAt:
    time: float

    def __call__(self, law: Law) -> Numbers:
        return law.pdf(self.time)


def power_to(p: float) -> Target:
    r"""The target :math:`\text{power}^p`, for any real p.

    Examples
    --------
    >>> ew.power_to(-2)(ew.ExpWeibull(power=2, shape=1, scale=1))
    0.25
    """
    p = checks.number(p, "p")
    return Target(f"power^{p:g}", "function", PowerTo(p), (0.0, np.inf))


def density(t: float) -> Target:
    """The target :math:`f(t)`: the density of a lifetime at time t.

    Its posterior mean is the predictive density of the next unit.

    Examples
    --------
    >>> round(ew.density(1)(ew.ExpWeibull(power=1, shape=1, scale=1)), 4)
    0.3679
    """
    t = checks.positive(t, "The time t")
    return Target(f"f({t:g})", "function", DensityAt(t), (0.0, np.inf))
