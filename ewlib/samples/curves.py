"""The step functions that the model-free estimates return, with their pointwise errors."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from ewlib._core import checks
from ewlib._core.summary import Displayed, Summary
from ewlib._core.types import Array, Numbers


@dataclass(frozen=True, repr=False, eq=False)
class StepCurve(Displayed):
    """A survival curve that falls from ``before`` to ``after`` somewhere in each (left, right].

    Where ``left == right`` the step is at that time. Inside a wider interval the data do not say
    where the fall comes, and :meth:`sf` puts it at the right end. Past ``end``, the last time in
    the sample, the curve is unknown (NaN) unless it has reached 0. It describes units that have
    survived to ``start``, which is 0 unless every unit entered late.

    ``at_risk`` and ``failures`` count the units at each step. They are None where failures'
    intervals overlap, for then no one knows which step a failure belongs to. ``name`` is
    "Kaplan-Meier" or "Turnbull".

    Examples
    --------
    >>> curve = ew.kaplan_meier(ew.Sample.right_censored([1, 2, 3, 4], [1, 0, 1, 0]))
    >>> curve.right, curve.after, curve.at_risk
    (array([1., 3.]), array([0.75 , 0.375]), array([4., 2.]))
    """

    name: str
    left: Array
    right: Array
    after: Array
    end: float
    start: float = 0.0
    at_risk: Array | None = None
    failures: Array | None = None

    @property
    def before(self) -> Array:
        """The curve's height just before each step."""
        return np.append(1.0, self.after)[:-1]

    def _at(self, t: ArrayLike, first: float, values: Array) -> Numbers:
        finished = self.after.size and self.after[-1] == 0
        return _look_up(t, self.right, np.append(first, values), np.inf if finished else self.end)

    def sf(self, t: ArrayLike) -> Numbers:
        """The estimated share that survives past time t."""
        return self._at(t, 1.0, self.after)

    def cdf(self, t: ArrayLike) -> Numbers:
        """The estimated share that has failed by time t."""
        return 1 - self.sf(t)

    def sd(self, t: ArrayLike) -> Numbers:
        """Greenwood's standard error of :meth:`sf` at time t.

        It is NaN once the curve has reached 0.

        Raises
        ------
        ValueError
            If failures' intervals overlap, so that ``at_risk`` is None.
        """
        if self.at_risk is None or self.failures is None:
            raise ValueError(
                "Greenwood's formula needs each failure to belong to one step, but the intervals "
                "overlap; fit a distribution, and take its interval for ew.reliability(t)"
            )
        living = np.where(self.at_risk > self.failures, self.at_risk - self.failures, np.nan)
        sums = np.cumsum(self.failures / (self.at_risk * living))
        return self._at(t, 0.0, self.after * np.sqrt(sums))

    def interval(self, t: ArrayLike, level: float = 0.95) -> tuple[Numbers, Numbers]:
        r"""The pointwise interval for :meth:`sf`, normal on the scale of :math:`\log(-\log S)`.

        That scale keeps both ends between 0 and 1. They are NaN where the curve is 0 or 1.

        Parameters
        ----------
        t : array_like
            The times.
        level : float
            The confidence level.

        Returns
        -------
        low, high : float or ndarray
            The ends at each time.

        Raises
        ------
        ValueError
            If failures' intervals overlap, so that ``at_risk`` is None.
        """
        return _share_interval(self.sf(t), self.sd(t), level)

    def _summary(self) -> Summary:
        columns = {"time": self.right, "survival": self.after}
        if self.at_risk is not None:
            columns |= {"standard error": self.sd(self.right), "at risk": self.at_risk}
        return _some_steps(f"{self.name} estimate", self.start, columns)


@dataclass(frozen=True, repr=False, eq=False)
class CumulativeCurve(Displayed):
    """A cumulative hazard or incidence: 0 at ``start``, rising to ``values`` at ``times``.

    Call it for its height at any time. Past ``end`` it is unknown (NaN). ``is_share`` says that
    it is a probability, ``variances`` go with the values, and ``name`` is its title.

    Examples
    --------
    >>> curve = ew.nelson_aalen(ew.Sample.type2([1, 2], n=5))
    >>> curve([1, 2]), curve.sd(1)
    (array([0.2 , 0.45]), np.float64(0.2))
    """

    name: str
    times: Array
    values: Array
    variances: Array
    start: float
    end: float
    is_share: bool

    def __call__(self, t: ArrayLike) -> Numbers:
        """The estimate at time t."""
        return _look_up(t, self.times, np.append(0.0, self.values), self.end)

    def sd(self, t: ArrayLike) -> Numbers:
        """The standard error at time t."""
        return _look_up(t, self.times, np.sqrt(np.append(0.0, self.variances)), self.end)

    def interval(self, t: ArrayLike, level: float = 0.95) -> tuple[Numbers, Numbers]:
        r"""The pointwise interval, normal in :math:`\log H` or in :math:`\log(-\log F)`.

        Its ends are NaN before the first failure.

        Parameters
        ----------
        t : array_like
            The times.
        level : float
            The confidence level.

        Returns
        -------
        low, high : float or ndarray
            The ends at each time.
        """
        return (_share_interval if self.is_share else _log_interval)(self(t), self.sd(t), level)

    def _summary(self) -> Summary:
        columns = {
            "time": self.times,
            "estimate": self.values,
            "standard error": self.sd(self.times),
        }
        return _some_steps(self.name, self.start, columns)


def _look_up(t: ArrayLike, steps: Array, heights: Array, end: float) -> Numbers:
    times = np.asarray(t, dtype=float)
    return np.where(times <= end, heights[np.searchsorted(steps, times, side="right")], np.nan)[()]


def _log_interval(value: Array, sd: Array, level: float) -> tuple[Numbers, Numbers]:
    z = special.ndtri((1 + checks.confidence_level(level)) / 2)
    factor = np.exp(z * sd / np.where(value > 0, value, np.nan))
    return value / factor, value * factor


def _share_interval(share: Array, sd: Array, level: float) -> tuple[Numbers, Numbers]:
    inside = np.where(share > 0, share, np.nan)
    low, high = _log_interval(-np.log(inside), sd / inside, level)
    return np.exp(-high), np.exp(-low)


def _some_steps(name: str, start: float, columns: dict[str, Array]) -> Summary:
    size = columns["time"].size
    shown = np.unique(np.linspace(0, size - 1, min(size, 8)).astype(int))
    rows = [[float(column[i]) for column in columns.values()] for i in shown]
    facts = [f"For units that have survived to {start:.6g}"] if start else []
    return Summary(f"{name}: {len(rows)} of its {size} steps", facts, tuple(columns), rows)
