"""What every censoring scheme can do, and the draws that they share."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

import numpy as np

from ewlib._core import checks
from ewlib._core.types import Array, Lifetimes, Seed

Rows = tuple[Array, Array, Array]
_make_sample: Callable[[Array, Array, Array, Design], Any]


def draw_samples_with(maker: Callable[[Array, Array, Array, Design], Any]) -> None:
    """A sample knows its design, so the designs are handed its maker and do not import it."""
    global _make_sample
    _make_sample = maker


class Design(ABC):
    """A plan for a life test of ``n`` units, from which samples can be simulated.

    Examples
    --------
    >>> law = ew.ExpWeibull(power=2, shape=1.5, scale=100)
    >>> ew.designs.TypeII(20, failures=8).draw(law, rng=1).survivors
    12
    """

    n: int

    @abstractmethod
    def _rows(self, law: Lifetimes, size: int, rng: np.random.Generator) -> Rows: ...

    def draw_rows(self, law: Lifetimes, size: int, *, rng: Seed = None) -> Rows:
        """Simulate ``size`` tests at once, of units whose lifetimes follow ``law``.

        Returns
        -------
        left, right, count : ndarray of shape (size, rows)
            One sample in each line. A row whose count is 0 is padding.

        Raises
        ------
        ValueError
            If the law has array parameters, or the test would wait for a unit that never fails.
        """
        if getattr(law, "batch_shape", ()):
            raise ValueError("a design draws from one law, but this one has array parameters")
        left, right, count = self._rows(law, checks.whole(size, "size"), checks.generator(rng))
        if ((left == np.finfo(float).max) & (count > 0)).any() and law.sf(np.inf) > 0:
            raise ValueError(
                "under this law some units never fail, and this design waits for them. Use one "
                "that ends at a set time, such as TypeI"
            )
        return left, right, count

    def draw(self, law: Lifetimes, *, rng: Seed = None) -> Any:
        """Simulate one test of units whose lifetimes follow ``law``, as a :class:`Sample`.

        Raises
        ------
        ValueError
            If the law has array parameters, or the test would wait for a unit that never fails.
        """
        left, right, count = self.draw_rows(law, 1, rng=rng)
        return _make_sample(left[0], right[0], count[0], self)


def representable(x: Array) -> Array:
    """Keep a draw that under- or overflowed from reading as a failure at 0 or a survivor."""
    return np.clip(x, np.finfo(float).tiny, np.finfo(float).max)


def lifetimes(law: Lifetimes, cumulative_hazard: Array) -> Array:
    """The times at which -log S reaches the given values, accurate in both tails."""
    early = cumulative_hazard < np.log(2)
    x = np.empty_like(cumulative_hazard)
    x[early] = law.ppf(-np.expm1(-cumulative_hazard[early]))
    x[~early] = law.isf(np.exp(-cumulative_hazard[~early]))
    return representable(x)


def stopped_rows(law: Lifetimes, ends: Array, units: Array, rng: np.random.Generator) -> Rows:
    """Rows for ``units[r, j]`` units, in replicate r, watched until ``ends[j]``.

    Survivors share a row, so the cost follows the failures and not the size of the fleet.
    """
    finite = np.isfinite(ends)
    chance = np.ones(ends.size)
    chance[finite] = law.cdf(ends[finite])
    failed = rng.binomial(units, chance)
    totals = failed.sum(axis=1)
    group = np.repeat(np.tile(np.arange(ends.size), len(units)), failed.ravel())
    used = np.arange(totals.max()) < totals[:, None]
    drawn = law.ppf(rng.random(group.size) * chance[group])
    x = np.full(used.shape, np.inf)
    x[used] = representable(np.minimum(drawn, ends[group]))
    x.sort(axis=1)
    if group.size:
        x[~used] = x[used][0]  # any valid time will do for padding
    last_seen = np.broadcast_to(ends[finite], (len(units), finite.sum()))
    return (
        np.hstack([x, last_seen]),
        np.hstack([x, np.full_like(last_seen, np.inf)]),
        np.hstack([used, (units - failed)[:, finite]]).astype(float),
    )
