"""Schemes recovered from the data, for samples that came with no plan."""

from collections import defaultdict
from functools import cached_property
from itertools import pairwise, product

import numpy as np

from ewlib._core.types import Array, Lifetimes
from ewlib.samples.designs.base import Design, Rows, lifetimes, representable, stopped_rows
from ewlib.samples.designs.planned import Complete, ProgressiveInterval, TypeI

#: Rows with this many units on average are drawn as counts, if they have few enough outcomes.
_COUNTED, _MOST_OUTCOMES = 8, 10_000
#: Among counts, inspections that have no known end stop at this multiple of the latest time.
_FOR_EVER = 20.0


def infer_design(left: Array, right: Array, count: Array) -> Design:
    """The simplest scheme that could have made these rows."""
    n, exact, alive = int(count.sum()), left == right, np.isinf(right)
    if exact.all():
        return Complete(n)
    if (exact | alive).all():
        if left[alive].min() == left.max() > 0:
            return TypeI(n, left.max())
        return RandomCensoring(left, right, count)
    grid = np.unique(np.concatenate([[0], left, right[~alive]]))
    cell = np.searchsorted(grid, left)
    if (np.searchsorted(grid, right[~alive]) == cell[~alive] + 1).all() and left[alive].all():
        removals = np.bincount(cell[alive], count[alive], grid.size)[1:]
        return ProgressiveInterval(n, grid[1:], removals=removals)
    return Inspections(left, right, count)


class _Limits:
    """The product-limit law of censoring times, of which some are known and the rest bounded."""

    def __init__(self, time: Array, known: Array, count: Array) -> None:
        values, group = np.unique(time[known], return_inverse=True)
        self.known = np.bincount(group, count[known], values.size)
        order = np.argsort(time)
        at_risk = np.cumsum(count[order][::-1])[::-1][np.searchsorted(time[order], values)]
        self.survival = np.cumprod(np.append(1, 1 - self.known / at_risk))
        self.values = np.append(values, np.inf)

    def chances(self, at_least: float) -> list[tuple[float, float]]:
        """Each value that `draw` may give, with its chance."""
        first = int(np.searchsorted(self.values, at_least))
        mass = -np.diff(self.survival[first:], append=0) / self.survival[first]
        return [(value, p) for value, p in zip(self.values[first:], mass, strict=True) if p > 0]

    def draw(self, at_least: Array, size: int, rng: np.random.Generator) -> Array:
        """Indices into ``values``, each drawn given that its time is ``at_least`` or later."""
        mass = self.survival[np.searchsorted(self.values, at_least)]
        return np.searchsorted(-self.survival[1:], -mass * (1 - rng.random((size, mass.size))))


class _Observed(Design):
    def __init__(self, left: Array, right: Array, count: Array) -> None:
        self._left, self._right, self._count = left, right, count
        self.n = int(count.sum())

    def __repr__(self) -> str:
        return f"{type(self).__name__}(n={self.n})"


class RandomCensoring(_Observed):
    """Right censoring at times that differ from unit to unit; get it from ``sample.design``.

    This is the conditional bootstrap. A survivor keeps its censoring time. A unit that failed
    draws one from the Kaplan-Meier estimate of the censoring law, beyond its failure time.

    ``left``, ``right`` and ``count`` are the columns of that sample.

    Examples
    --------
    >>> ew.Sample.right_censored([2, 3, 5, 8], [1, 0, 1, 0]).design
    RandomCensoring(n=4)
    """

    def _ends(self) -> _Limits:
        return _Limits(self._left, np.isinf(self._right), self._count)

    def expected_ends(self) -> tuple[Array, Array]:
        """The censoring times, and how many units are expected to be given each."""
        ends, failed = self._ends(), np.isfinite(self._right)
        earliest = np.searchsorted(ends.values, self._left[failed])
        pull = self._count[failed] / ends.survival[earliest]
        mass = -np.diff(ends.survival, append=0)
        drawn = mass * np.cumsum(np.bincount(earliest, pull, mass.size))
        return ends.values, drawn + np.append(ends.known, 0)

    def _rows(self, law: Lifetimes, size: int, rng: np.random.Generator) -> Rows:
        ends, failed = self._ends(), np.isfinite(self._right)
        drawn = ends.draw(np.repeat(self._left[failed], self._count[failed].astype(int)), size, rng)
        width = ends.values.size
        flat = (drawn + width * np.arange(size)[:, None]).ravel()
        units = np.bincount(flat, minlength=size * width).reshape(size, width)
        return stopped_rows(law, ends.values, units + np.append(ends.known, 0).astype(int), rng)


class Inspections(_Observed):
    """Units with inspection times of their own; get it from ``sample.design``.

    The rows show only the inspections next to each failure, so the rest are filled in. A unit is
    inspected at the spacing of its own interval (continuously, if its time was exact), or else at
    that of a random other unit. Its first and last inspections, where unknown, are drawn as in
    :class:`RandomCensoring`. If every unit was seen only once, each keeps its one inspection.

    ``left``, ``right`` and ``count`` are the columns of that sample.

    Examples
    --------
    >>> ew.Sample.intervals([0, 1, 2, 4], [2, 3, 5, np.inf]).design
    Inspections(n=4)
    """

    def _schedules(self, size: int, rng: np.random.Generator) -> tuple[Array, ...]:
        """Each unit's first and last inspection, one time on its grid, and the grid's spacing."""
        left, right = (np.repeat(x, self._count.astype(int)) for x in (self._left, self._right))
        early, alive, ones = (left == 0) & np.isfinite(right), np.isinf(right), np.ones(self.n)
        anchor, once = np.where(alive, left, right), early | alive
        if once.all():
            return anchor, anchor, anchor, 0 * ones
        step = np.where(once, rng.choice((right - left)[~once], (size, self.n)), right - left)
        ends = _Limits(anchor, alive, ones)
        last = np.where(alive, left, ends.values[ends.draw(anchor, size, rng)])
        # Backwards in time, a first inspection is censored just as a last one is.
        back = -np.where(early, right, left)
        starts = _Limits(back, early, ones)
        first = np.where(early, right, np.maximum(-starts.values[starts.draw(back, size, rng)], 0))
        return first, last, anchor, step

    def _rows(self, law: Lifetimes, size: int, rng: np.random.Generator) -> Rows:
        if self._outcomes is not None:
            return self._counted(law, size, rng)
        schedules = self._schedules(size, rng)
        return self._seen(lifetimes(law, rng.standard_exponential((size, self.n))), *schedules)

    def observe(self, lives: Array, rng: np.random.Generator) -> Rows:
        """What the inspections would show of some lifetimes, a row for each unit.

        Parameters
        ----------
        lives : ndarray
            The lifetimes, of shape (replicate, unit).
        rng : Generator
            It draws the inspections that are not known.
        """
        return self._seen(lives, *self._schedules(len(lives), rng))

    @property
    def width(self) -> int:
        """About how many rows a drawn sample has."""
        if self._outcomes is None:
            return self.n
        return len(self._outcomes[0]) + int(self._count[self._left == self._right].sum())

    @cached_property
    def _outcomes(self) -> tuple[Array, Array] | None:
        """Every (left, right, watched closely) that a unit may show, and for each row the chance
        that its schedule has that outcome. None unless that is quicker than a draw for each unit.
        """
        left, right, count = self._left, self._right, self._count
        if self.n < _COUNTED * left.size:
            return None
        early, alive = (left == 0) & np.isfinite(right), np.isinf(right)
        anchor, once, back = (
            np.where(alive, left, right),
            early | alive,
            -np.where(early, right, left),
        )
        spacings, kind = np.unique((right - left)[~once], return_inverse=True)
        shares = np.bincount(kind, count[~once]) / max(count[~once].sum(), 1.0)
        ends, starts = _Limits(anchor, alive, count), _Limits(back, early, count)
        chances: defaultdict[tuple[float, ...], Array] = defaultdict(lambda: np.zeros(left.size))
        budget = min(self.n, _MOST_OUTCOMES) * 30
        for row, time in enumerate(anchor):
            steps = (
                zip(spacings, shares, strict=True) if once[row] else [(right[row] - left[row], 1.0)]
            )
            lasts = [(time, 1.0)] if alive[row] else ends.chances(time)
            firsts = [(-time, 1.0)] if early[row] else starts.chances(back[row])
            options = (
                [((0.0, 1.0), (time, 1.0), (-time, 1.0))]
                if once.all()
                else product(steps, lasts, firsts)
            )
            for (step, p), (last, q), (first, r) in options:
                first, last = max(-first, 0.0), min(last, _FOR_EVER * anchor.max())
                reach = (np.ceil((first - time) / step), (last - time) / step) if step else (0, 0)
                if (budget := budget - 3 - (reach[1] - reach[0])) < 0:
                    return None
                edges = np.unique(
                    np.clip([first, last, *(time + step * np.arange(*reach))], first, last)
                )
                for low, high in pairwise([*[0.0] * bool(first > 0), *edges, np.inf]):
                    chances[low, high, not step and first <= low < last][row] += p * q * r
        return np.array(list(chances)), np.array(list(chances.values())).T

    def _counted(self, law: Lifetimes, size: int, rng: np.random.Generator) -> Rows:
        """The units of a row are alike, so their outcomes are one multinomial draw."""
        assert self._outcomes is not None
        (left, right, closely), weights = self._outcomes[0].T, self._outcomes[1]
        below, closely = law.cdf(left), closely > 0
        mass = np.where(np.isinf(right), law.sf(left), law.cdf(right) - below)
        chances = weights * np.maximum(mass, 0.0)
        chances /= chances.sum(axis=1, keepdims=True)
        rows = zip(self._count.astype(np.int64), chances, strict=True)
        count = sum(rng.multinomial(units, chance, size) for units, chance in rows)
        exact = np.asarray(count)[:, closely]
        cell = np.repeat(np.tile(np.flatnonzero(closely), size), exact.ravel())
        used = np.arange(exact.sum(axis=1).max()) < exact.sum(axis=1)[:, None]
        x = np.ones(used.shape)
        x[used] = representable(
            law.ppf(np.minimum(below[cell] + mass[cell] * rng.random(cell.size), 1.0))
        )
        low, high = (np.hstack([np.tile(end[~closely], (size, 1)), x]) for end in (left, right))
        return low, high, np.hstack([np.asarray(count)[:, ~closely], used]).astype(float)

    @staticmethod
    def _seen(x: Array, first: Array, last: Array, anchor: Array, step: Array) -> Rows:
        cell = np.ceil((np.minimum(x, last) - anchor) / np.where(step > 0, step, 1))
        low = np.where(step > 0, np.maximum(anchor + (cell - 1) * step, first), x)
        high = np.where(step > 0, np.minimum(anchor + cell * step, last), x)
        left = np.select([x > last, x <= first], [last, 0.0], np.minimum(low, x))
        right = np.select([x > last, x <= first], [np.inf, first], np.maximum(high, x))
        return left, right, np.ones_like(x)
