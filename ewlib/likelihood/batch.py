"""Many fits at once: the samples are an axis of the same kernels."""

from __future__ import annotations

from collections.abc import Sequence
from typing import overload

import numpy as np

from ewlib._core.summary import Displayed, Summary
from ewlib._core.types import Array
from ewlib.laws.targets import TargetLike, for_each_target, target_for
from ewlib.likelihood.result import Fit
from ewlib.model.intervals.estimates import Estimates
from ewlib.model.rows import Rows
from ewlib.samples import Sample
from ewlib.samples.sample import trusted_sample


class Fits(Displayed, Sequence[Fit]):
    """A sequence of fits, as `fit_many` returns it, with their results also as arrays.

    In the arrays NaN marks what does not exist, such as a standard error at a limit. Indexing a
    sample that has no fit raises ValueError. Do not call the class: `fit_many` supplies
    ``estimates`` and ``samples``.

    Examples
    --------
    >>> fits = ew.fit_many([ew.datasets.carbon_fibres(), ew.datasets.carbon_fibres_scheme_1()])
    >>> fits.estimate("shape").round(3), fits[0].limit
    (array([2.409, 5.532]), None)
    """

    def __init__(self, estimates: Estimates, samples: Sequence[Sample] | tuple[Array, ...]) -> None:
        self._estimates, self._samples = estimates, samples

    def __len__(self) -> int:
        return self._estimates.rows.size

    @overload
    def __getitem__(self, index: int) -> Fit: ...
    @overload
    def __getitem__(self, index: slice) -> list[Fit]: ...
    def __getitem__(self, index: int | slice) -> Fit | list[Fit]:
        if isinstance(index, slice):
            return [self[i] for i in range(len(self))[index]]
        i, solution = range(len(self))[index], self._estimates.solution
        if i in solution.errors:
            raise ValueError(f"sample {i}: {solution.errors[i]}")
        if isinstance(self._samples, tuple):
            left, right, count = self._samples
            sample = trusted_sample(left[i], right[i], count[i])
        else:
            sample = self._samples[i]
        model = self._estimates.model
        return Fit(sample, model, solution.one(i))

    @property
    def errors(self) -> dict[int, str]:
        """Why each sample that has no estimate has none, by its position."""
        return dict(sorted(self._estimates.solution.errors.items()))

    @property
    def limit(self) -> Array:
        """Each fit's limit, as `Fit.limit` names it."""
        estimates = self._estimates
        solution = estimates.solution
        known = np.array([*(limit.name for limit in solution.limits), None], object)
        names = known[np.where(estimates.fitted, solution.limit, -1)]
        names[list(solution.edges)] = list(solution.edges.values())
        return names

    @property
    def loglik(self) -> Array:
        """Each fit's log-likelihood."""
        return self._estimates.solution.loglik

    @property
    def params(self) -> dict[str, Array]:
        """The estimates of each parameter."""
        return {name: self.estimate(name) for name in self._estimates.model.family.names}

    @for_each_target
    def estimate(self, target: TargetLike) -> Array:
        """Each fit's estimate of a target."""
        return self._estimates.values(target_for(self._estimates.model, target))

    @for_each_target
    def sd(self, target: TargetLike) -> Array:
        """Each fit's standard error for a target."""
        return self._estimates.sd(target_for(self._estimates.model, target))

    @for_each_target
    def wald_interval(self, target: TargetLike, level: float = 0.95) -> tuple[Array, Array]:
        """The low and the high ends of each fit's Wald interval, at the confidence ``level``."""
        return self._estimates.wald(target_for(self._estimates.model, target), level)

    def _summary(self) -> Summary:
        limits = self.limit.tolist()
        titles = {limit.name: f"{limit.title} limit" for limit in self._estimates.solution.limits}
        titles |= {name: name for name in limits if name and name not in titles}
        rows = [
            ["maximum", limits.count(None) - len(self.errors)],
            *([title, limits.count(name)] for name, title in titles.items()),
            ["no estimate", len(self.errors)],
        ]
        title = f"{len(self)} fits: {self._estimates.model.family.title}"
        return Summary(title, columns=["outcome", "samples"], rows=rows)


def stack(samples: Sequence[Sample]) -> Rows:
    """Samples of any lengths as one set of rows."""
    lengths = np.array([len(sample.left) for sample in samples], int)
    used = np.arange(lengths.max(initial=0)) < lengths[:, None]
    columns = np.zeros((3, *used.shape))
    for column, name in zip(columns, ("left", "right", "count"), strict=True):
        column[used] = np.concatenate([getattr(sample, name) for sample in samples] or [[]])
    entry = None
    if any(sample.entry is not None for sample in samples):
        entry = np.zeros(used.shape)
        entry[used] = np.concatenate([0 * s.left if s.entry is None else s.entry for s in samples])
    return Rows.stacked(columns[0], columns[1], columns[2], entry)
