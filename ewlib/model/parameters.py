"""A parameter: its range, its check, and the coordinate without bounds that stands for it."""

import math
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass

import numpy as np

from ewlib._core import checks
from ewlib._core.types import Numbers, plain


@dataclass(frozen=True)
class Parameter:
    """A family's parameter called ``name``, which lies strictly between ``low`` and ``high``.

    Its coordinate is the logarithm of its distance from a single bound, its logit between two, and
    otherwise the parameter itself. Searches and samplers move the coordinates.

    Attributes
    ----------
    has_unit : bool
        Whether its value changes with the unit of time.
    replaces : str or None
        The parameter for which it may stand in, as a rate does for a scale.
    trusted : float
        The largest value at which floats can still follow the likelihood.
    plausible : (float, float) or None
        For a parameter with no unit, the values outside which the default prior puts nothing.
    unit : float
        For a parameter with no bounds, how much of it makes one unit of its coordinate.

    Examples
    --------
    >>> ew.LogNormal.declared("mu").bounds, ew.LogNormal.declared("sigma").bounds
    ((-inf, inf), (0.0, inf))
    """

    name: str
    low: float = 0.0
    high: float = math.inf
    _: KW_ONLY
    has_unit: bool = False
    replaces: str | None = None
    trusted: float = math.inf
    plausible: tuple[float, float] | None = None
    unit: float = 1.0

    @property
    def bounds(self) -> tuple[float, float]:
        """The ends of its range."""
        return self.low, self.high

    @property
    def logged(self) -> bool:
        """Whether its coordinate is its logarithm."""
        return self.low == 0 and self.high == math.inf

    @property
    def unbounded(self) -> bool:
        """Whether it may be any real number."""
        return self.low == -math.inf and self.high == math.inf

    def to_coordinate(self, value: Numbers) -> Numbers:
        """The coordinate at a value; it rises with the value."""
        if self.unbounded:
            return np.asarray(value, float)[()] / self.unit
        with np.errstate(divide="ignore"):
            above = np.log(np.subtract(value, self.low)) if self.low > -math.inf else 0.0
            return above - np.log(np.subtract(self.high, value)) if self.high < math.inf else above

    def from_coordinate(self, coordinate: Numbers) -> Numbers:
        """The value at a coordinate."""
        if self.unbounded:
            return coordinate * self.unit
        with np.errstate(over="ignore"):
            if self.high == math.inf:
                return np.exp(coordinate) + self.low if self.low else np.exp(coordinate)
            if self.low == -math.inf:
                return self.high - np.exp(-coordinate)
            return self.low + (self.high - self.low) / (1.0 + np.exp(-coordinate))

    def log_jacobian(self, coordinate: Numbers) -> Numbers:
        r"""The log-Jacobian :math:`\log(d\,\text{value} / d\,\text{coordinate})`."""
        if self.unbounded:
            return 0.0 * coordinate + math.log(self.unit)
        if math.isinf(width := self.high - self.low):
            return coordinate if self.high == math.inf else -coordinate
        return math.log(width) - np.logaddexp(0.0, coordinate) - np.logaddexp(0.0, -coordinate)

    def jacobian_slope(self, coordinate: Numbers) -> Numbers:
        """The derivative of `log_jacobian` at a coordinate."""
        if math.isinf(self.high - self.low):
            return 0.0 * coordinate + (self.low > -math.inf) - (self.high < math.inf)
        return -np.tanh(coordinate / 2.0)

    def checked(self, value: object) -> Numbers:
        """``value`` as a number, or as a read-only array of them.

        Raises
        ------
        ValueError
            Unless all are within the range.
        """
        array = checks.floats(value, self.name).copy()
        valid = (array > self.low) & (array < self.high)
        if not valid.all():
            wanted = f"strictly between {self.low:g} and {self.high:g}"
            wanted = (
                "finite" if self.unbounded else "positive and finite" if self.logged else wanted
            )
            raise ValueError(f"{self.name} must be {wanted}, not {array[~valid][0]:g}")
        array.flags.writeable = False
        return plain(array)

    def heading(self, sign: float) -> str:
        """The way to the upper end if ``sign`` is positive, else the lower, as in "shape → ∞"."""
        return f"{self.name} → " + f"{self.bounds[int(sign > 0)]:g}".replace("inf", "∞")


def require_broadcast(params: Mapping[str, Numbers]) -> None:
    try:
        np.broadcast_shapes(*map(np.shape, params.values()))
    except ValueError:
        shapes = {name: np.shape(value) for name, value in params.items()}
        raise ValueError(f"the parameters' shapes do not broadcast together: {shapes}") from None
