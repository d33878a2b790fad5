"""Expectations under a design that do not depend on what is being estimated.

The failures of a progressive test are some of the order statistics of all n lifetimes, and which
ones does not depend on the law. So every such expectation is a positive mixture over ranks, with
none of the cancellation of the usual alternating sums.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from ewlib._core import gauss
from ewlib._core.types import Array
from ewlib.laws import Law
from ewlib.samples import designs

Ordered = designs.Complete | designs.TypeII | designs.Progressive
_MOST_EXACT_UNITS = 5000


@dataclass(frozen=True)
class Grid:
    """Quadrature nodes over a law: the integral of g dF is ``weight @ g(exp(log_x))``."""

    log_x: Array
    cdf: Array
    sf: Array
    weight: Array

    @classmethod
    def over(cls, law: Law, n: int, jumps: Any = ()) -> "Grid":
        """Panels in logit F, fine enough for any order statistic of n, and split at ``jumps``."""
        reach = 40 + np.log(n)
        angles = np.linspace(0, np.pi / 2, min(int(np.sqrt(n)), 5000) + 3)[1:-1]
        cuts = np.clip(law.logcdf(jumps) - law.logsf(jumps), -600, reach)
        low = cuts.min(initial=0) - reach
        edges = [np.arange(low, reach, 1.5), 2 * np.log(np.tan(angles)), cuts]
        edge = np.unique(np.concatenate(edges))
        logit, weights = (
            a.ravel() for a in gauss.panels(edge[:-1], edge[1:], 8 if edge.size < 10_000 else 3)
        )
        cdf, sf = special.expit(logit), special.expit(-logit)
        log_x = law.log_quantile(np.log(np.logaddexp(0, -logit)))
        return cls(log_x, cdf, sf, weights * cdf * sf)

    def ranks(self, n: int, below: Array, nodes: Any = slice(None)) -> Array:
        """The density, relative to the law's, of the lifetime that has ``below`` under it."""
        log_ways = -special.betaln(below + 1, n - below)
        cdf, sf = self.cdf[nodes, None], self.sf[nodes, None]
        return np.exp(log_ways + below * np.log(cdf) + (n - 1 - below) * np.log(sf))

    def mixture(self, chances: Array) -> Array:
        """``ranks`` summed with these chances, skipping the ranks that are far from each node."""
        n, total = chances.size, np.empty(self.cdf.size)
        margin = 5 * np.sqrt(n) + 40
        for start in range(0, total.size, 64):
            nodes = slice(start, start + 64)
            centre = n * self.cdf[nodes]
            below = np.arange(max(int(centre[0] - margin), 0), min(int(centre[-1] + margin), n))
            total[nodes] = self.ranks(n, below, nodes) @ chances[below]
        return total


def rank_chances(removals: Array) -> tuple[Array, Array]:
    """For schemes along the first axis: the chance that each rank is seen, and is seen last."""
    # Schemes go along the last axis, so that a run of failures is one block of memory.
    at_risk = np.ascontiguousarray(np.cumsum((removals.T + 1.0)[::-1], axis=0)[::-1])
    m, n = len(at_risk), int(at_risk[0, 0])
    # The chance that the test is waiting for its i-th failure; in the last row, that it is over.
    waiting, steps = np.zeros((m + 1, len(removals))), np.empty(at_risk.shape)
    waiting[0] = 1
    seen, last = np.zeros((2, n, len(removals)))
    # Failure i has a rank of at least i, and at most the number of units that are gone by then.
    firsts = np.searchsorted(n - at_risk.min(axis=1), np.arange(n))
    for rank, first in enumerate(firsts.tolist()):
        end = min(rank + 1, m)
        step = np.divide(at_risk[first:end], n - rank, out=steps[first:end])
        step *= waiting[first:end]
        waiting[first:end] -= step
        waiting[first + 1 : end + 1] += step
        step.sum(axis=0, out=seen[rank])
        if first < end == m:
            last[rank] = step[-1]
    return seen.T, last.T


def failure_density(design: designs.Design, law: Law) -> tuple[Grid, Array]:
    """A grid, and at each node the expected number of units that would still be watched."""
    if isinstance(design, designs.TypeI | designs.RandomCensoring):
        ends, units = design.expected_ends()
        grid = Grid.over(law, 1, ends[np.isfinite(ends) & (ends > 0)])
        watched = np.append(np.cumsum(units[::-1])[::-1], 0)
        with np.errstate(divide="ignore"):
            return grid, watched[np.searchsorted(np.log(ends), grid.log_x)]
    if isinstance(design, designs.Complete):
        grid = Grid.over(law, 1)
        return grid, np.full(grid.cdf.size, float(design.n))
    grid = Grid.over(law, design.n)
    if isinstance(design, designs.TypeII):
        if design.failures == design.n:
            return grid, np.full(grid.cdf.size, float(design.n))
        survivors = design.n - design.failures
        return grid, design.n * special.betainc(survivors, design.failures, grid.sf)
    assert isinstance(design, designs.Progressive)
    return grid, grid.mixture(rank_chances(np.array([design.removals]))[0][0])


def mean_last_failure(design: Ordered, law: Law) -> float:
    failures = getattr(design, "failures", design.n)
    progressive = isinstance(design, designs.Progressive)
    at_risk = design.at_risk[-1] if progressive else design.n - failures + 1
    grid = Grid.over(law, design.n)
    if isinstance(design, designs.Progressive):
        density = grid.mixture(rank_chances(np.array([design.removals]))[1][0])
    else:
        density = grid.ranks(design.n, np.array([failures - 1]))[:, 0]
    return mean_failure(grid, law, density, at_risk)


def mean_failure(grid: Grid, law: Law, density: Array, at_risk: int) -> float:
    """The mean time of a failure among ``at_risk`` units, given its relative density."""
    if law.moment_orders()[1] * at_risk <= 1:
        return np.inf
    with np.errstate(divide="ignore"):
        terms = np.exp(np.log(grid.weight * density) + grid.log_x)
    # A tail heavy enough to outlast the grid goes on as the law's own does.
    if terms[-8:].sum() > 1e-9 * terms.sum() and at_risk == 1:
        share = density[-1]
        with np.errstate(over="ignore"):
            return float(terms.sum() + share * (law.mean() - grid.weight @ np.exp(grid.log_x)))
    return float(terms.sum())


def units_entering(design: designs.ProgressiveInterval, law: Law) -> tuple[Array, Array]:
    """For each interval: the expected number of units at its start, and the chance of any."""
    n = design.n
    if not any((design.removals or design.shares or ())[:-1]):
        failed = np.append(0, law.cdf(design.times[:-1]))
        return n * np.append(1, law.sf(design.times[:-1])), 1 - failed**n
    chances = design.failure_chances(law)
    if n > _MOST_EXACT_UNITS:  # so many units stay close to their expected numbers
        means = [np.array(float(n))]
        for j, chance in enumerate(chances[:-1]):
            means.append(means[-1] * (1 - chance))
            means[-1] = means[-1] - design.withdrawn(j, means[-1])
        return np.array(means), -np.expm1(-np.array(means))
    units, log_factorial = np.arange(n + 1), special.gammaln(np.arange(n + 1) + 1)
    state = [(units == n).astype(float)]
    for j, chance in enumerate(chances[:-1]):
        before = np.flatnonzero(state[-1] > 1e-18)[:, None]
        lost = np.maximum(before - units, 0)
        log_chance = log_factorial[before] - log_factorial[lost] - log_factorial
        log_chance += special.xlogy(lost, chance) + special.xlog1py(units, -chance)
        alive = state[-1][before[:, 0]] @ np.exp(np.where(units <= before, log_chance, -np.inf))
        state.append(np.bincount(units - design.withdrawn(j, units), alive, n + 1))
    return np.array(state) @ units, np.array(state)[:, 1:].sum(axis=1)
