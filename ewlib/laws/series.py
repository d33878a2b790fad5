"""The life of a unit that fails by whichever of several independent modes comes first."""

from collections.abc import Iterable
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from ewlib._core import checks, gauss
from ewlib._core.logs import NEGLIGIBLE, log_sf_at, log_weighted_sum
from ewlib._core.types import Array, Index, Numbers, plain
from ewlib.laws.composite import Composite
from ewlib.model.law import Law

# Edges of the panels of a mode's incidence, as shares of the chance that the mode allows.
_EDGES = np.concatenate([[0.0], 1.0 / (1.0 + np.exp(-np.arange(-36.0, 36.1, 0.75))), [1.0]])


class Series(Composite):
    r"""A series system, :math:`S(x) = \prod_j S_j(x)`: the first of several modes to strike.

    It assumes that the modes are independent, which data on first failures cannot test.

    Parameters
    ----------
    components
        The law that the lifetime would have if each mode acted alone.

    Examples
    --------
    >>> law = ew.Series([ew.Exponential(scale=10), ew.Exponential(scale=40)])
    >>> round(law.mean(), 6), law.incidence(np.inf).round(6)
    (8.0, array([0.8, 0.2]))
    """

    title = "series system"

    def __init__(self, components: Iterable[Law]) -> None:
        self._compose(components)

    @property
    def params(self) -> dict[str, Numbers]:
        """The components, as the class takes them."""
        return {"components": self.components}

    def take(self, index: Index) -> Self:
        """The laws of a batch that a NumPy ``index`` picks."""
        return type(self)(self._taken(index))

    def __repr__(self) -> str:
        return f"Series({list(self.components)})"

    def _sum(self, name: str, x: ArrayLike) -> Numbers:
        logs = [getattr(law, name)(x) for law in self.components]
        return log_weighted_sum([0.0] * len(logs), logs)

    def logsf(self, x: ArrayLike) -> Numbers:
        """The logarithm of the chance of surviving past time x."""
        return plain(sum(law.logsf(x) for law in self.components))

    def logcdf(self, x: ArrayLike) -> Numbers:
        """The logarithm of the chance of failing by time x."""
        early = self._sum("logcdf", x)
        with np.errstate(divide="ignore"):
            return plain(np.where(early < NEGLIGIBLE, early, log_sf_at(np.log(-self.logsf(x)))))

    def loghazard(self, x: ArrayLike) -> Numbers:
        """The logarithm of the hazard at time x: the sum of the modes' hazards."""
        return self._sum("loghazard", x)

    def logpdf(self, x: ArrayLike) -> Numbers:
        """The log-density at time x."""
        logsf = self.logsf(x)
        with np.errstate(invalid="ignore"):
            return plain(np.where(logsf == -np.inf, -np.inf, logsf + self.loghazard(x)))

    def _bracket(self, level: Array) -> tuple[Numbers, Numbers]:
        # F is at least each mode's own, and at most their sum.
        shared = np.logaddexp(level, np.log(np.log(len(self.components)) + 1e-300))
        shared = np.where(level == -np.inf, np.log(len(self.components) + 1.0), shared)
        low, high = (
            np.min(np.broadcast_arrays(*(law.log_quantile(at) for law in self.components)), axis=0)
            for at in (shared, level)
        )
        return low, high

    def moment_orders(self) -> tuple[Numbers, Numbers]:
        """The open range of orders whose moments are finite."""
        low, high = zip(*(law.moment_orders() for law in self.components), strict=True)
        return np.max(np.broadcast_arrays(*low), axis=0), sum(high)

    def incidence(self, x: ArrayLike) -> Array:
        """Each mode's cumulative incidence: the chance of failing by time x, and by that mode.

        The modes run along axis 0. They add up to `cdf`.

        Raises
        ------
        ValueError
            If the law has array parameters.
        """
        if self.batch_shape:
            raise ValueError("the incidence is for one law, but this one has array parameters")
        times = checks.floats(x, "x")[..., None]
        share, weight = (a.ravel() for a in gauss.panels(_EDGES[:-1], _EDGES[1:], 8))
        modes = []
        for j, law in enumerate(self.components):
            # The integral of the other modes' survival over this mode's own chance of failing.
            reach = law.cdf(times)
            at = law.ppf(reach * share)
            others = sum(other.logsf(at) for k, other in enumerate(self.components) if k != j)
            modes.append((reach * np.exp(others + 0.0 * share)) @ weight)
        return np.array(modes)
