"""The two laws that the exponentiated Weibull tends to."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ewlib._core import checks
from ewlib._core.types import Array, Numbers, plain
from ewlib.model.law import Law, power_at_edge
from ewlib.model.parameters import Parameter

if TYPE_CHECKING:
    from ewlib.symbolic.laws import LawFormulas


class PowerLaw(Law):
    r"""The power law, :math:`F(x) = (x / \text{end})^\text{exponent}` up to its end.

    It is the limit of `ExpWeibull` as the power falls to zero with
    :math:`\text{power} \times \text{shape} = \text{exponent}`.

    Examples
    --------
    >>> round(ew.PowerLaw(exponent=2, end=10).cdf(5), 12)
    0.25
    """

    title = "power law"
    parameters = (Parameter("exponent"), Parameter("end", has_unit=True))

    def __init__(self, *, exponent: ArrayLike, end: ArrayLike) -> None:
        self._set({"exponent": exponent, "end": end})

    @classmethod
    def formulas(cls, names: tuple[str, ...] | None = None) -> LawFormulas:
        """The SymPy formulas that are run, in the coordinates of `names` or of their stand-ins."""
        from ewlib.symbolic.laws import power_law

        return power_law()

    @property
    def exponent(self) -> Numbers:
        """The exponent."""
        return self.parameter("exponent")

    @property
    def end(self) -> Numbers:
        """The longest possible lifetime."""
        return self.parameter("end")

    def logpdf(self, x: ArrayLike) -> Numbers:
        """The log-density at time x."""
        # The end is often a data point, and must not lose it to a rounding of its logarithm.
        times = checks.floats(x, "x")
        return super().logpdf(np.where(times == self.end, times * (1 - 1e-14), times))

    def _logpdf_at_zero(self) -> Numbers:
        return power_at_edge(self.exponent, -self.coordinates[1])

    def _loghazard_at_infinity(self) -> Numbers:
        return np.inf

    def moment_orders(self) -> tuple[Numbers, Numbers]:
        """The open range of orders whose moments are finite."""
        return -self.exponent, np.inf

    def _log_moment(self, order: float) -> Array:
        return order * self.coordinates[1] - np.log1p(order / self.exponent)

    def var(self) -> Numbers:
        """The variance of the lifetime."""
        return plain(np.square(self.mean()) / (self.exponent * (self.exponent + 2.0)))


class Frechet(Law):
    r"""The Fréchet (inverse Weibull) law.

    .. math:: F(x) = \exp\left(-(x / \text{scale})^{-\text{exponent}}\right)

    It is the limit of `ExpWeibull` as the power grows without bound and the shape falls to zero.
    Its moments of order ``exponent`` and above are infinite.

    Examples
    --------
    >>> round(ew.Frechet(exponent=2, scale=10).cdf(10), 6)
    0.367879
    """

    title = "Fréchet"
    parameters = (Parameter("exponent"), Parameter("scale", has_unit=True))

    def __init__(self, *, exponent: ArrayLike, scale: ArrayLike) -> None:
        self._set({"exponent": exponent, "scale": scale})

    @classmethod
    def formulas(cls, names: tuple[str, ...] | None = None) -> LawFormulas:
        """The SymPy formulas that are run, in the coordinates of `names` or of their stand-ins."""
        from ewlib.symbolic.laws import frechet

        return frechet()

    @property
    def exponent(self) -> Numbers:
        """The exponent, which is the index of the right tail."""
        return self.parameter("exponent")

    @property
    def scale(self) -> Numbers:
        """The time by which a share :math:`1/e` has failed."""
        return self.parameter("scale")

    def _logpdf_at_zero(self) -> Numbers:
        return -np.inf

    def _loghazard_at_infinity(self) -> Numbers:
        return -np.inf

    def moment_orders(self) -> tuple[Numbers, Numbers]:
        """The open range of orders whose moments are finite."""
        return -np.inf, self.exponent

    def _log_moment(self, order: float) -> Array:
        from scipy.special import gammaln

        return order * self.coordinates[1] + gammaln(1.0 - order / self.exponent)

    def _level_span(self, order: float) -> tuple[Numbers, Numbers]:
        return -8.0, 4.0
