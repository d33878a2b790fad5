"""The exponentiated Weibull law, and its extension with a tail parameter."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from ewlib._core import checks
from ewlib._core.types import Numbers, plain
from ewlib.model.law import Law, power_at_edge
from ewlib.model.parameters import Parameter

if TYPE_CHECKING:
    from ewlib.symbolic.laws import LawFormulas


class _Exponentiated(Law):
    """A law with a power, a shape, and a scale that may be given as a rate."""

    parameters: ClassVar[tuple[Parameter, ...]] = (
        Parameter("power"),
        Parameter("shape", trusted=1e13, plausible=(0.15, 300.0)),
        Parameter("scale", has_unit=True),
        Parameter("rate", has_unit=True, replaces="scale"),
    )
    conjugate = "power"

    @property
    def power(self) -> Numbers:
        """The power to which the CDF is raised."""
        return self.parameter("power")

    @property
    def shape(self) -> Numbers:
        """The Weibull shape."""
        return self.parameter("shape")

    @property
    def scale(self) -> Numbers:
        """The Weibull scale, in the unit of the lifetimes."""
        return self.parameter("scale")

    @property
    def rate(self) -> Numbers:
        r"""The rate, :math:`\text{scale}^{-\text{shape}}`."""
        return self.parameter("rate")

    @property
    def _early_exponent(self) -> Numbers:
        """power x shape: F grows like x to this power near zero."""
        with np.errstate(over="ignore"):
            return np.exp(self.coordinates[0] + self.coordinates[1])

    def _logpdf_at_zero(self) -> Numbers:
        return power_at_edge(self._early_exponent, -self.coordinates[2])

    def _loghazard_at_infinity(self) -> Numbers:
        return power_at_edge(2.0 - self.shape, -self.coordinates[2])

    def moment_orders(self) -> tuple[Numbers, Numbers]:
        """The open range of orders whose moments are finite."""
        return -self._early_exponent, np.inf

    def _level_span(self, order: float) -> tuple[Numbers, Numbers]:
        low = 2.0 * np.minimum(0.0, self.coordinates[0] - max(order, 0.0) / self.shape) - 8.0
        room = np.clip(1.0 + order / self._early_exponent, 1e-12, 1.0)
        return low, np.log((50.0 + 2.0 * max(-order, 0.0) / self.shape) / room)


class ExpWeibull(_Exponentiated):
    r"""The exponentiated Weibull law.

    .. math:: F(x) = \left(1 - e^{-(x / \text{scale})^\text{shape}}\right)^\text{power}

    Parameters
    ----------
    power
        The power to which the Weibull CDF is raised. A whole power is the longest of that many
        Weibull lifetimes, and 1 gives the Weibull law.
    shape
        The Weibull shape. It governs the hazard late in life, and
        :math:`\text{power} \times \text{shape}` governs it early.
    scale, rate
        Give one: the scale, in the unit of the lifetimes, or
        :math:`\text{rate} = \text{scale}^{-\text{shape}}`.

    Examples
    --------
    >>> law = ew.ExpWeibull(power=2, shape=2, scale=1)
    >>> round(law.logsf(28), 8), round(law.hazard(28), 8)
    (-783.30685282, 56.0)
    >>> ew.ExpWeibull(power=0.2, shape=3, rate=0.5).hazard_shape()
    'bathtub'
    """

    title = "exponentiated Weibull"

    def __init__(
        self,
        *,
        power: ArrayLike,
        shape: ArrayLike,
        scale: ArrayLike | None = None,
        rate: ArrayLike | None = None,
    ) -> None:
        self._set({"power": power, "shape": shape, "scale": scale, "rate": rate})

    @classmethod
    def formulas(cls, names: tuple[str, ...] | None = None) -> LawFormulas:
        """The SymPy formulas that are run, in the coordinates of `names` or of their stand-ins."""
        from ewlib.symbolic.laws import exp_weibull

        return exp_weibull("rate" in (names or ()))

    def hazard_shape(self) -> Numbers:
        """One of "constant", "increasing", "decreasing", "bathtub" and "unimodal"."""
        early, late = (np.sign(np.round(v - 1.0, 13)) for v in (self._early_exponent, self.shape))
        cases = {
            "constant": (early == 0) & (late == 0),
            "increasing": (early >= 0) & (late >= 0),
            "decreasing": (early <= 0) & (late <= 0),
            "bathtub": early < 0,
        }
        found = np.select(list(cases.values()), list(cases), "unimodal")
        return str(found) if found.ndim == 0 else found


class ExtendedExpWeibull(_Exponentiated):
    r"""The extended exponentiated Weibull law, whose tail may be bounded or heavy.

    .. math:: F(x) = \left(1 - \left(1 - \text{tail}\,(x / \text{scale})^\text{shape}
        \right)^{1 / \text{tail}}\right)^\text{power}

    Parameters
    ----------
    power, shape, scale, rate
        As for `ExpWeibull`.
    tail
        Rao and Pandey's c. Zero gives `ExpWeibull`. A positive tail ends the support at
        :math:`\text{scale} \cdot \text{tail}^{-1 / \text{shape}}`. A negative one makes the
        survival fall like a power of x, so that moments of order
        :math:`-\text{shape} / \text{tail}` and above are infinite.

    Examples
    --------
    >>> law = ew.ExtendedExpWeibull(power=2, shape=1, rate=1, tail=0.1)
    >>> round(law.end, 9), law.sf(11)
    (10.0, 0.0)
    """

    title = "extended exponentiated Weibull"
    parameters = (*_Exponentiated.parameters, Parameter("tail", -np.inf))

    def __init__(
        self,
        *,
        power: ArrayLike,
        shape: ArrayLike,
        scale: ArrayLike | None = None,
        rate: ArrayLike | None = None,
        tail: ArrayLike,
    ) -> None:
        self._set({"power": power, "shape": shape, "scale": scale, "rate": rate, "tail": tail})

    @classmethod
    def formulas(cls, names: tuple[str, ...] | None = None) -> LawFormulas:
        """The SymPy formulas that are run, in the coordinates of `names` or of their stand-ins."""
        from ewlib.symbolic.laws import extended_exp_weibull

        return extended_exp_weibull("rate" in (names or ()))

    @property
    def tail(self) -> Numbers:
        """The tail parameter, c."""
        return self.parameter("tail")

    @property
    def end(self) -> Numbers:
        """Where the support ends, which is infinity unless the tail is positive."""
        return self.ppf(1.0)

    def loghazard(self, x: ArrayLike) -> Numbers:
        """The logarithm of the hazard at time x, infinite from the end of the support on."""
        ended = (self.tail > 0) & (checks.floats(x, "x") >= self.end)
        return plain(np.where(ended, np.inf, super().loghazard(x)))

    def _loghazard_at_infinity(self) -> Numbers:
        return np.where(self.tail < 0, -np.inf, super()._loghazard_at_infinity())

    def moment_orders(self) -> tuple[Numbers, Numbers]:
        """The open range of orders whose moments are finite."""
        with np.errstate(divide="ignore"):
            highest = np.where(self.tail < 0, self.shape / np.abs(self.tail), np.inf)
        return -self._early_exponent, highest

    def _level_span(self, order: float) -> tuple[Numbers, Numbers]:
        low, high = super()._level_span(order)
        # A slightly negative tail moves the bulk of a high moment outwards.
        room = np.clip(1.0 - order / self.moment_orders()[1], 0.05, 1.0)
        return low / room, high
