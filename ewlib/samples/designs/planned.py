"""Schemes that are fixed before the test starts."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from ewlib._core import checks
from ewlib._core import columns as check
from ewlib._core.types import Array, Lifetimes
from ewlib.samples.designs.base import Design, Rows, lifetimes, stopped_rows


@dataclass(frozen=True)
class Complete(Design):
    """Watch ``n`` units until all have failed.

    Examples
    --------
    >>> ew.designs.Complete(30).draw(ew.ExpWeibull(power=2, shape=1, scale=1), rng=1).failures
    30
    """

    n: int

    def __post_init__(self) -> None:
        vars(self).update(n=checks.whole(self.n, "n"))

    @property
    def at_risk(self) -> Array:
        """The number of units on test just before each failure."""
        return np.arange(self.n, 0, -1.0)

    def _rows(self, law: Lifetimes, size: int, rng: np.random.Generator) -> Rows:
        return _ordered_rows(law, self.at_risk, size, rng)


@dataclass(frozen=True)
class TypeI(Design):
    """Watch ``n`` units until the time ``end``.

    Examples
    --------
    >>> ew.designs.TypeI(30, end=500)
    TypeI(n=30, end=500.0)
    """

    n: int
    end: float

    def __post_init__(self) -> None:
        vars(self).update(n=checks.whole(self.n, "n"), end=checks.positive(self.end, "end"))

    def expected_ends(self) -> tuple[Array, Array]:
        """The censoring times, and how many units are expected to be given each."""
        return np.array([self.end]), np.array([float(self.n)])

    def _rows(self, law: Lifetimes, size: int, rng: np.random.Generator) -> Rows:
        return stopped_rows(law, np.array([self.end]), np.full((size, 1), self.n), rng)


@dataclass(frozen=True)
class TypeII(Design):
    """Watch ``n`` units until ``failures`` of them have failed.

    Examples
    --------
    >>> ew.designs.TypeII(5, failures=3).at_risk
    array([5., 4., 3.])
    """

    n: int
    failures: int

    def __post_init__(self) -> None:
        n, failures = checks.whole(self.n, "n"), checks.whole(self.failures, "failures")
        if failures > n:
            raise ValueError(f"the counts do not add up: {failures} failures among n = {n}")
        vars(self).update(n=n, failures=failures)

    @property
    def at_risk(self) -> Array:
        """The number of units on test just before each failure."""
        return self.n - np.arange(float(self.failures))

    def _rows(self, law: Lifetimes, size: int, rng: np.random.Generator) -> Rows:
        return _ordered_rows(law, self.at_risk, size, rng)


@dataclass(frozen=True, init=False)
class Progressive(Design):
    """Progressive Type II: withdraw ``removals[i]`` working units at the i-th failure.

    Samples are drawn by Balakrishnan and Sandhu's algorithm.

    Examples
    --------
    >>> design = ew.designs.Progressive([2, 0, 3])
    >>> design.n, design.failures, design.at_risk
    (8, 3, array([8., 5., 4.]))
    """

    removals: tuple[int, ...]

    def __init__(self, removals: ArrayLike) -> None:
        removed = check.counts(removals, "removals").astype(np.int64)
        if not removed.size:
            raise ValueError("there are no failures: a progressive test needs at least one")
        vars(self).update(removals=tuple(removed.tolist()), n=int(removed.size + removed.sum()))

    @property
    def failures(self) -> int:
        """The number of failures that will be seen."""
        return len(self.removals)

    @property
    def at_risk(self) -> Array:
        """The number of units on test just before each failure."""
        return np.cumsum(np.add(self.removals, 1.0)[::-1])[::-1]

    def _rows(self, law: Lifetimes, size: int, rng: np.random.Generator) -> Rows:
        return _ordered_rows(law, self.at_risk, size, rng)


def _ordered_rows(law: Lifetimes, at_risk: Array, size: int, rng: np.random.Generator) -> Rows:
    # Balakrishnan and Sandhu's product of W ** (1 / at_risk), in logs so that it cannot underflow.
    x = lifetimes(law, np.cumsum(rng.standard_exponential((size, at_risk.size)) / at_risk, axis=1))
    removals = at_risk - np.append(at_risk[1:], 0) - 1
    withdrawn = x[:, removals > 0]
    count = np.append(np.ones(at_risk.size), removals[removals > 0])
    return (
        np.hstack([x, withdrawn]),
        np.hstack([x, np.full_like(withdrawn, np.inf)]),
        np.tile(count, (size, 1)),
    )


@dataclass(frozen=True, init=False)
class ProgressiveInterval(Design):
    """Inspect ``n`` units at ``times``, count the failures, and withdraw some survivors.

    Parameters
    ----------
    n : int
    times : array_like
        The inspections, in increasing order.
    removals : array_like, optional
        How many to withdraw at each inspection, or all that are left if there are fewer.
    shares : array_like, optional
        Instead, the share of the survivors to withdraw, rounded down to whole units.

    Notes
    -----
    Every survivor leaves at the last inspection, so the last entry may be left out.

    Examples
    --------
    >>> ew.designs.ProgressiveInterval(40, [1, 2, 3], shares=[0.25, 0.5])
    ProgressiveInterval(n=40, times=(1.0, 2.0, 3.0), shares=(0.25, 0.5, 1.0))
    """

    n: int
    times: tuple[float, ...]
    removals: tuple[int, ...] | None
    shares: tuple[float, ...] | None

    def __init__(
        self,
        n: int,
        times: ArrayLike,
        *,
        removals: ArrayLike | None = None,
        shares: ArrayLike | None = None,
    ) -> None:
        n, t = checks.whole(n, "n"), check.inspection_times(times)
        vars(self).update(n=n, times=tuple(t.tolist()), removals=None, shares=None)
        if shares is None:
            plan = check.counts(np.zeros_like(t) if removals is None else removals, "removals")
            if plan.sum() > n:
                raise ValueError(f"the counts do not add up: {plan.sum():.0f} removals, n = {n}")
            early = _before_the_last(plan, t, "removals")
            vars(self).update(removals=(*map(int, early), int(plan[t.size - 1 :].sum())))
        elif removals is None:
            plan = check.numbers(shares, "shares")
            check.refuse((plan < 0) | (plan > 1), "shares", "{} is not between 0 and 1", plan)
            vars(self).update(shares=(*_before_the_last(plan, t, "shares").tolist(), 1.0))
        else:
            raise ValueError("give removals or shares, not both")

    def __repr__(self) -> str:
        plan = f"shares={self.shares}" if self.shares else f"removals={self.removals}"
        return f"ProgressiveInterval(n={self.n}, times={self.times}, {plan})"

    def _cells(self) -> tuple[Array, Array]:
        """Left and right ends: the failures of each interval, then its withdrawals."""
        t = np.array(self.times)
        return np.concatenate([[0], t[:-1], t]), np.append(t, np.full_like(t, np.inf))

    def failure_chances(self, law: Lifetimes) -> Array:
        """For each interval, the chance under ``law`` that a unit entering it fails in it."""
        t = np.array(self.times)
        cdf, sf = np.append(0, law.cdf(t)), np.append(1, law.sf(t))
        mass = np.where(cdf[1:] < 0.5, np.diff(cdf), -np.diff(sf))
        return np.clip(np.divide(mass, sf[:-1], out=np.ones_like(t), where=sf[:-1] > 0), 0, 1)

    def withdrawn(self, inspection: int, alive: Array) -> Array:
        """How many of the units ``alive`` at an ``inspection``, counted from 0, then leave."""
        if inspection == len(self.times) - 1:
            return alive
        if self.removals is not None:
            return np.minimum(alive, self.removals[inspection])
        assert self.shares is not None
        # The nudge makes 0.29 of 100 units 29, though the product of the floats is 28.999...
        return np.floor(alive * self.shares[inspection] * (1 + 1e-15)).astype(np.int64)

    def _rows(self, law: Lifetimes, size: int, rng: np.random.Generator) -> Rows:
        count = np.zeros((size, 2, len(self.times)))
        alive = np.full(size, self.n)
        for j, chance in enumerate(self.failure_chances(law)):
            failed = rng.binomial(alive, chance)
            removed = self.withdrawn(j, alive - failed)
            count[:, 0, j], count[:, 1, j], alive = failed, removed, alive - failed - removed
        left, right = self._cells()
        return np.tile(left, (size, 1)), np.tile(right, (size, 1)), count.reshape(size, -1)


def _before_the_last(plan: Array, times: Array, name: str) -> Array:
    if plan.size not in (times.size, times.size - 1):
        raise ValueError(f"{name} has length {plan.size}, but there are {times.size} inspections")
    return plan[: times.size - 1]
