"""Compare designs, and search for the best removals or inspection times."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from itertools import combinations
from math import comb
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from ewlib._core import checks
from ewlib._core import columns as check
from ewlib._core.progress import with_progress
from ewlib._core.summary import Displayed, Summary
from ewlib._core.types import Array
from ewlib.laws import Law
from ewlib.laws.targets import TargetLike, as_target
from ewlib.samples import designs
from ewlib.studies import _expectations as expect
from ewlib.studies.information import Names, Unknowns, expected_duration, expected_information

if TYPE_CHECKING:
    import pandas as pd

_MOST_ENUMERATED = 100_000
_MOST_UNITS = 500


@dataclass(frozen=True, repr=False)
class Plan(Displayed):
    """The design that a search chose, with its precision and its expected duration.

    Attributes
    ----------
    design : Design
        The removals or the inspection times.
    criterion : str
        What was minimised: "overall sd", or the sd of a target.
    sd : float
        The criterion's value, a large-sample standard deviation.
    duration : float
        The expected time until the test ends.
    exhaustive : bool
        Whether every candidate was tried, or the search was local.

    Examples
    --------
    >>> law = ew.ExpWeibull(power=1, shape=2, scale=1)
    >>> ew.best_removals(8, 3, law, fixed="power").exhaustive
    True
    """

    design: designs.Design
    criterion: str
    sd: float
    duration: float
    exhaustive: bool

    def _summary(self) -> Summary:
        found = "The best of all schemes" if self.exhaustive else "The best plan of a local search"
        facts = [f"{self.criterion} {self.sd:.4g}, expected duration {self.duration:.4g}"]
        if isinstance(self.design, designs.Progressive):
            steps = [(i + 1, r) for i, r in enumerate(self.design.removals) if r]
            return Summary(found, facts, ("at failure", "withdraw"), steps)
        assert isinstance(self.design, designs.ProgressiveInterval)
        return Summary(found, facts, ("inspection", "time"), list(enumerate(self.design.times, 1)))


def _criterion(target: TargetLike | None) -> str:
    return "overall sd" if target is None else f"sd of {as_target(target).name}"


def compare_designs(
    candidates: Mapping[str, designs.Design] | Iterable[designs.Design],
    law: Law,
    *,
    target: TargetLike | list[TargetLike] | None = None,
    fixed: Names = None,
) -> pd.DataFrame:
    """A table of designs: units, expected failures and duration, and large-sample precision.

    The overall sd is that of :meth:`Information.sd`. It is inf for a design that cannot determine
    every free parameter.

    Parameters
    ----------
    candidates : dict or list
        The designs. A dict's keys name the rows.
    law : Law
        The distribution of the lifetimes that the plan assumes.
    target : optional
        A quantity of interest, or a list of them. Each adds a column of standard deviations.
    fixed : str or list of str, optional
        Parameters that are known, at the law's values.

    Raises
    ------
    ValueError
        If two targets share a name, as two lambdas do, or if `expected_information` or
        `expected_duration` refuses a design.

    Examples
    --------
    >>> law = ew.ExpWeibull(power=1, shape=1, scale=1)
    >>> plans = {"all": ew.designs.Complete(4), "half": ew.designs.TypeII(4, 2)}
    >>> ew.compare_designs(plans, law, fixed=["power", "shape"]).round(3)
          units  failures  duration  overall sd
    all       4       4.0     2.083       0.500
    half      4       2.0     0.583       0.707
    """
    import pandas as pd

    named = candidates if isinstance(candidates, Mapping) else {repr(d): d for d in candidates}
    aims = [None, *target] if isinstance(target, list | tuple) else [None, target]
    if len(set(map(_criterion, aims))) < len(set(aims)):
        raise ValueError("two targets share a name; define each function with def")
    rows = []
    for design in named.values():
        info = expected_information(design, law, fixed=fixed)
        duration = expected_duration(design, law)
        row = {"units": design.n, "failures": _failures(design, law), "duration": duration}
        rows.append(row | {_criterion(aim): info.sd(aim) for aim in aims})
    return pd.DataFrame(rows, index=list(named))


def _failures(design: designs.Design, law: Law) -> float:
    if isinstance(design, designs.ProgressiveInterval):
        return float(expect.units_entering(design, law)[0] @ design.failure_chances(law))
    if isinstance(design, designs.TypeI):
        return design.n * law.cdf(design.end)
    return float(getattr(design, "failures", design.n))


def best_removals(
    n: int,
    failures: int,
    law: Law,
    *,
    target: TargetLike | None = None,
    fixed: Names = None,
    max_duration: float | None = None,
) -> Plan:
    """The progressive Type II scheme that estimates a target, or all parameters, most precisely.

    Up to 100,000 schemes are all tried. Beyond that, the search moves units between failures, from
    several starts, until no move helps.

    Parameters
    ----------
    n : int
        The number of units on test, at most 500.
    failures : int
        The number of failures at which the test ends.
    law : Law
        The distribution of the lifetimes that the plan assumes.
    target : optional
        The quantity whose large-sample standard deviation is minimised. By default, the overall
        one of `Information.sd` is minimised.
    fixed : str or list of str, optional
        Parameters that are known, at the law's values.
    max_duration : float, optional
        A bound on the expected duration.

    Raises
    ------
    ValueError
        If ``n`` is over 500, if even Type II censoring is expected to outlast ``max_duration``,
        or if the target depends on fixed parameters alone.

    Examples
    --------
    >>> law = ew.ExpWeibull(power=1, shape=2, scale=1)
    >>> ew.best_removals(10, 4, law, target=ew.quantile(0.9), fixed="power").design
    Progressive(removals=(6, 0, 0, 0))
    """
    shortest, unknowns = designs.TypeII(n, failures), Unknowns(law, fixed)
    n, m = shortest.n, shortest.failures
    if n > _MOST_UNITS:
        raise ValueError(f"the search takes up to {_MOST_UNITS} units; use compare_designs")
    limit = np.inf if max_duration is None else checks.positive(max_duration, "max_duration")
    if (least := expected_duration(shortest, law)) > limit:
        raise ValueError(
            f"no scheme meets max_duration={limit:g}: the quickest, Type II, takes {least:.4g}; "
            "use more units or fewer failures"
        )
    grid = expect.Grid.over(law, n)
    ranks = grid.ranks(n, np.arange(n)).T
    information = np.tensordot(ranks, unknowns.per_node(grid, grid.weight > 0), 1)
    times = np.array([expect.mean_failure(grid, law, ranks[r], n - r) for r in range(n)])
    gradient = None if target is None else unknowns.gradient(target)

    def cost(schemes: Array) -> Array:
        parts = []
        for part in with_progress(np.array_split(schemes, 1 + schemes.size // 20_000), "batches"):
            seen, last = expect.rank_chances(part)
            sd = unknowns.spread(np.tensordot(seen, information, 1), gradient)
            in_time = last @ np.minimum(times, 1e300) <= limit * (1 + 1e-12)
            parts.append(np.where(in_time, sd, np.inf))
        return np.concatenate(parts)

    exhaustive = comb(n - 1, m - 1) <= _MOST_ENUMERATED
    schemes = _all_schemes(n, m) if exhaustive else _local_optima(n, m, cost)
    costs = cost(schemes)
    design = designs.Progressive(schemes[costs.argmin()])
    return _plan(design, law, target, costs.min(), exhaustive)


def _plan(
    design: designs.Design, law: Law, target: TargetLike | None, sd: float, exhaustive: bool
) -> Plan:
    if not 0 < sd < np.inf:
        raise ValueError("no such design can estimate this: the target is fixed or undetermined")
    return Plan(design, _criterion(target), float(sd), expected_duration(design, law), exhaustive)


def _all_schemes(n: int, m: int) -> Array:
    cuts = np.array(list(combinations(range(1, n), m - 1)), dtype=int)
    return np.diff(cuts, axis=1, prepend=0, append=n) - 1


def _local_optima(n: int, m: int, cost: Callable[[Array], Array]) -> Array:
    """Descents from the best schemes that withdraw units at one failure and at the last."""
    unit = np.eye(m, dtype=int)
    early = np.unique(np.linspace(0, n - m, 40).astype(int))[1:, None, None]
    split = early * unit[:-1] + (n - m - early) * unit[-1]
    starts = np.vstack([(n - m) * unit[-1], *split])
    found, visited = [], set()
    for scheme in with_progress(starts[np.argsort(cost(starts))[:4]], "descents"):
        best = cost(scheme[None])[0]
        # A descent that meets an earlier one would only follow it.
        while scheme.tobytes() not in visited:
            visited.add(scheme.tobytes())
            amounts = [(i, a) for i in np.flatnonzero(scheme) for a in {1, 2, 4, 16, scheme[i]}]
            moves = np.vstack([scheme + a * (unit - unit[i]) for i, a in amounts if a <= scheme[i]])
            costs = cost(moves)
            if not costs.min() < best * (1 - 1e-10):
                break
            scheme, best = moves[costs.argmin()], costs.min()
        found.append(scheme)
    return np.array(found)


def best_inspections(
    n: int,
    inspections: int,
    law: Law,
    *,
    target: TargetLike | None = None,
    fixed: Names = None,
    max_duration: float | None = None,
    removals: ArrayLike | None = None,
    shares: ArrayLike | None = None,
) -> Plan:
    """The inspection times that estimate a target, or all parameters, most precisely.

    The search is local, from several starts.

    Parameters
    ----------
    n : int
        The number of units on test.
    inspections : int
        The number of inspections.
    law : Law
        The distribution of the lifetimes that the plan assumes.
    target : optional
        The quantity whose large-sample standard deviation is minimised. By default, the overall
        one of `Information.sd` is minimised.
    fixed : str or list of str, optional
        Parameters that are known, at the law's values.
    max_duration : float, optional
        No inspection comes after this time.
    removals, shares : array_like, optional
        The number, or else the share, of the survivors to withdraw at each inspection, as in
        :class:`designs.ProgressiveInterval`.

    Raises
    ------
    ValueError
        If there are fewer inspections than free parameters, if a unit has next to no chance of
        failing by ``max_duration``, or if the target depends on fixed parameters alone.

    Examples
    --------
    >>> law = ew.ExpWeibull(power=1, shape=1, scale=1)
    >>> plan = ew.best_inspections(50, 1, law, fixed=["power", "shape"])
    >>> round(plan.design.times[0], 3)
    1.594
    """
    from scipy.optimize import minimize

    unknowns, count = Unknowns(law, fixed), checks.whole(inspections, "inspections")
    if count < len(unknowns.names):
        raise ValueError(
            f"{len(unknowns.names)} free parameters need as many inspections, not {count}"
        )
    limit = np.inf if max_duration is None else checks.positive(max_duration, "max_duration")
    reach = min(law.cdf(limit), 1 - 1e-9)
    if reach < 1e-100:
        raise ValueError(f"no unit is expected to fail by max_duration={limit:g}")
    gradient = None if target is None else unknowns.gradient(target)

    def design(steps: Array) -> designs.Design:
        # Each step takes a share of the probability that is left, which keeps the times in order.
        used = 1 - np.cumprod(1 - steps)
        times = np.where(used == 1, min(limit, law.ppf(1 - 1e-9)), law.ppf(reach * used))
        return designs.ProgressiveInterval(n, times, removals=removals, shares=shares)

    def cost(steps: Array) -> float:
        sd = unknowns.spread(unknowns.information(design(steps)), gradient)
        return float(np.log(np.clip(sd, 1e-300, 1e300)))

    def from_angles(angles: Array) -> Array:
        return np.clip(np.sin(angles) ** 2, 1e-6, [*[0.999] * (count - 1), 1])

    def guarded(angles: Array) -> float:
        try:
            return cost(from_angles(angles))
        except check.RowError:  # two times have met, to the last digit
            return 700.0

    starts = [np.diff(np.linspace(0, 0.95, count + 1) ** bend) for bend in (0.5, 1, 2, 4)]
    starts = [mass / (1 - np.cumsum(mass) + mass) for mass in starts]
    design(starts[1])  # a fault in n, removals or shares is reported, not stepped around
    runs = [minimize(guarded, np.arcsin(np.sqrt(s)), method="BFGS", jac="3-point") for s in starts]
    steps = from_angles(min(runs, key=lambda run: run.fun).x)
    steps[-1] = 1 if steps[-1] > 1 - 1e-6 else steps[-1]
    chosen = design(steps)
    sd = unknowns.spread(unknowns.information(chosen), gradient)
    return _plan(chosen, law, target, float(sd), False)
