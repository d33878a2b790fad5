"""One validated data object for every censoring scheme."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from ewlib._core import checks
from ewlib._core import columns as check
from ewlib._core.summary import Displayed, Summary
from ewlib._core.types import Array
from ewlib.samples import designs
from ewlib.samples.designs.base import draw_samples_with
from ewlib.samples.designs.observed import infer_design

if TYPE_CHECKING:
    import pandas as pd
    from scipy.stats import CensoredData

    Covariates: TypeAlias = pd.DataFrame | Mapping[str, ArrayLike]


class Sample(Displayed):
    """Lifetimes as rows of (left, right, count): ``count`` units failed in (left, right].

    ``left == right`` is an exact failure time, ``right == inf`` a survivor and ``left == 0`` a
    failure before the first look. Make one with a named constructor or :func:`ewlib.read`.

    The constructors that take a row a unit also take three keywords, matched by position:
    ``entry``, the age at which each unit came under watch; ``covariates``, a DataFrame or a dict
    of columns; and ``modes``, the cause of each failure. A unit is in the sample because it
    outlived its entry, so one that failed at that very age is left out, with a warning.

    Attributes
    ----------
    left, right, count : ndarray
        Read-only columns of floats. Rows with a count of 0 are left out.
    entry : ndarray or None
        The age at which each row came under watch, never above ``left``. None if all were new.
    modes : ndarray or None
        Each row's cause of failure: None for a survivor, or where the cause is unknown.
    notes : tuple of str
        Where the data came from, or how a file was understood.

    Raises
    ------
    ValueError
        From any constructor, for an impossible value. It names the argument and the row.

    Warns
    -----
    UserWarning
        If a unit failed at its age of entry, and is left out.

    Examples
    --------
    >>> sample = ew.Sample.right_censored([3, 5, 8], [True, True, False], counts=[1, 2, 7])
    >>> sample.n, sample.failures, sample.survivors
    (10, 3, 7)
    """

    left: Array
    right: Array
    count: Array
    entry: Array | None
    modes: Array | None
    notes: tuple[str, ...]
    _covariates: pd.DataFrame | None
    _design: designs.Design | None

    def __init__(
        self,
        left: ArrayLike,
        right: ArrayLike,
        count: ArrayLike | None = None,
        *,
        entry: ArrayLike | None = None,
        covariates: Covariates | None = None,
        modes: ArrayLike | None = None,
    ) -> None:
        low, high = check.times(left, "left"), check.times(right, "right", infinite=True)
        units = _counts(count, left=low, right=high)
        check.refuse(high < low, "right", "the interval ends at {}, before its left end", high)
        check.refuse_failure_at_zero((high == 0) & (units > 0), "right")
        self.__dict__.update(vars(_field_sample(low, high, units, entry, covariates, modes)))

    @classmethod
    def _of(
        cls,
        left: Array,
        right: Array,
        count: Array,
        design: designs.Design | None = None,
        notes: tuple[str, ...] = (),
        extras: dict[str, Any] | None = None,
    ) -> Sample:
        """What a pickle calls, so its name and the order of its arguments are fixed."""
        return trusted_sample(left, right, count, design, notes=notes, **(extras or {}))

    def _extras(self) -> dict[str, Any]:
        return {"entry": self.entry, "covariates": self._covariates, "modes": self.modes}

    @classmethod
    def complete(
        cls,
        times: ArrayLike,
        *,
        entry: ArrayLike | None = None,
        covariates: Covariates | None = None,
        modes: ArrayLike | None = None,
    ) -> Sample:
        """Every unit was watched until it failed.

        Parameters
        ----------
        times : array_like
            The failure times.
        entry, covariates, modes : optional
            As for `Sample`.
        """
        x = check.failure_times(times)
        return _field_sample(x, x, np.ones_like(x), entry, covariates, modes)

    @classmethod
    def right_censored(
        cls,
        times: ArrayLike,
        failed: ArrayLike,
        counts: ArrayLike | None = None,
        *,
        entry: ArrayLike | None = None,
        covariates: Covariates | None = None,
        modes: ArrayLike | None = None,
    ) -> Sample:
        """Each row failed at its time (``failed`` is True) or was still working then.

        Parameters
        ----------
        times, failed : array_like
            A time and a flag for each row.
        counts : array_like, optional
            The units in each row; one by default.
        entry, covariates, modes : optional
            As for `Sample`.
        """
        x, event = check.times(times), check.flags(failed, "failed")
        units = _counts(counts, times=x, failed=event)
        check.refuse_failure_at_zero(event & (x == 0) & (units > 0))
        return _field_sample(x, np.where(event, x, np.inf), units, entry, covariates, modes)

    @classmethod
    def type1(cls, times: ArrayLike, n: int, end: float) -> Sample:
        """The failure ``times`` of ``n`` units in a test that stopped at time ``end``.

        Raises
        ------
        ValueError
            If a failure comes after ``end``, or there are more than ``n``.
        """
        x, design = check.failure_times(times), designs.TypeI(n, end)
        check.refuse(x > design.end, "times", f"the failure at {{}} is after the end, {end}", x)
        return cls._stopped(x, design, design.end)

    @classmethod
    def type2(cls, times: ArrayLike, n: int) -> Sample:
        """The failure ``times`` of ``n`` units in a test that stopped at the last of them.

        Raises
        ------
        ValueError
            If there are no failures, or more than ``n``.
        """
        x = np.sort(check.failure_times(times))
        if not x.size:
            raise ValueError("there are no failures, but a Type II test stops at a failure")
        return cls._stopped(x, designs.TypeII(n, x.size), x[-1])

    @classmethod
    def _stopped(cls, x: Array, design: designs.Design, end: float) -> Sample:
        if x.size > design.n:
            raise ValueError(f"the counts do not add up: {x.size} failures among n = {design.n}")
        count = np.append(np.ones_like(x), design.n - x.size)
        return trusted_sample(np.append(x, end), np.append(x, np.inf), count, design)

    @classmethod
    def progressive(cls, times: ArrayLike, removals: ArrayLike, *, n: int | None = None) -> Sample:
        """At the failure at ``times[i]``, ``removals[i]`` working units were withdrawn.

        ``n``, if given, is checked against the failures and removals.

        Raises
        ------
        ValueError
            If the times are not in increasing order, or the counts do not add up to ``n``.
        """
        x, removed = check.failure_times(times), check.counts(removals, "removals")
        check.same_length(times=x, removals=removed)
        cause = "failure times must be in increasing order, to match the removals, and {} is not"
        check.refuse(np.diff(x, prepend=0) < 0, "times", cause, x)
        _check_total(n, x.size, removed.sum())
        right, count = np.append(x, np.full_like(x, np.inf)), np.append(np.ones_like(x), removed)
        return trusted_sample(np.append(x, x), right, count, designs.Progressive(removed))

    @classmethod
    def progressive_interval(
        cls, times: ArrayLike, failures: ArrayLike, removals: ArrayLike, *, n: int | None = None
    ) -> Sample:
        """At each inspection, new failures were counted and working units withdrawn.

        Parameters
        ----------
        times : array_like
            The inspections, in increasing order.
        failures, removals : array_like
            The counts at each. The last removal is every unit still working at the end.
        n : int, optional
            The number of units, as a check.

        Raises
        ------
        ValueError
            If the counts do not add up to ``n``.
        """
        t = check.inspection_times(times)
        failed, removed = check.counts(failures, "failures"), check.counts(removals, "removals")
        check.same_length(times=t, failures=failed, removals=removed)
        _check_total(n, failed.sum(), removed.sum())
        count = np.append(failed, removed)
        if not count.any():
            raise ValueError("the sample is empty: it has no units")
        design = designs.ProgressiveInterval(count.sum(), t, removals=removed)
        return trusted_sample(*design._cells(), count, design)

    @classmethod
    def intervals(
        cls,
        left: ArrayLike,
        right: ArrayLike,
        counts: ArrayLike | None = None,
        *,
        entry: ArrayLike | None = None,
        covariates: Covariates | None = None,
        modes: ArrayLike | None = None,
    ) -> Sample:
        """Each row failed in (left, right]: exact if they are equal, a survivor if right is inf.

        Parameters
        ----------
        left, right : array_like
            The ends of each row's interval.
        counts : array_like, optional
            The units in each row; one by default.
        entry, covariates, modes : optional
            As for `Sample`.
        """
        return cls(left, right, counts, entry=entry, covariates=covariates, modes=modes)

    @classmethod
    def from_scipy(cls, data: CensoredData) -> Sample:
        """The sample in ``data``, a :class:`scipy.stats.CensoredData`.

        Examples
        --------
        >>> from scipy import stats
        >>> ew.Sample.from_scipy(stats.CensoredData([3, 5], right=[8])).survivor_times
        array([8.])
        """
        from scipy import stats

        if not isinstance(data, stats.CensoredData):
            raise ValueError(f"data must be a scipy.stats.CensoredData, not {type(data).__name__}")
        # SciPy gives no public way to get the values back.
        exact, early, alive, spans = data._uncensored, data._left, data._right, data._interval
        left = np.concatenate([exact, 0 * early, alive, spans[:, 0]])
        return cls(left, np.concatenate([exact, early, np.full(alive.size, np.inf), spans[:, 1]]))

    def to_scipy(self) -> CensoredData:
        """The lifetimes as a :class:`scipy.stats.CensoredData`, a value a unit.

        It has no place for covariates or modes.

        Raises
        ------
        ValueError
            If some units entered late.
        """
        from scipy import stats

        if self.entry is not None:
            raise ValueError(
                "SciPy's CensoredData cannot hold late entry, so its fit would be wrong"
            )
        left = np.where((self.left == 0) & np.isfinite(self.right), -np.inf, self.left)
        rows = np.column_stack([left, self.right])
        return stats.CensoredData(interval=np.repeat(rows, self.count.astype(np.int64), axis=0))

    @property
    def n(self) -> int:
        """The number of units."""
        return int(self.count.sum())

    @property
    def survivors(self) -> int:
        """The number of units last seen working."""
        return int(self.count[np.isinf(self.right)].sum())

    @property
    def failures(self) -> int:
        """The number of units known to have failed, at an exact time or in an interval."""
        return self.n - self.survivors

    @property
    def failure_times(self) -> Array:
        """The exact failure times, a value a unit, in the order of the rows.

        Raises
        ------
        ValueError
            If a failure is known only to an interval.
        """
        self._refuse_intervals("so they have no one time; use sample.left and sample.right")
        return self._each(np.isfinite(self.right))

    @property
    def survivor_times(self) -> Array:
        """The ages at which the survivors were last seen, a value a unit."""
        return self._each(np.isinf(self.right))

    def _each(self, rows: Array) -> Array:
        return np.repeat(self.left[rows], self.count[rows].astype(np.int64))

    def _refuse_intervals(self, consequence: str) -> None:
        if has_intervals(self):
            raise ValueError(f"some failures are known only to an interval, {consequence}")

    @property
    def covariates(self) -> pd.DataFrame | None:
        """A copy of the covariates, with a line for each row, or None."""
        return None if self._covariates is None else self._covariates.copy()

    @property
    def design(self) -> designs.Design:
        """The scheme that made the sample, or else the one that its rows imply.

        Raises
        ------
        ValueError
            If some units entered late.
        """
        if self._design is None and self.entry is not None:
            raise ValueError(
                "some units entered late, but a design watches every unit from new, "
                "so none can simulate this sample"
            )
        design = self._design or infer_design(self.left, self.right, self.count)
        self.__dict__["_design"] = design
        return design

    def subset(self, mask: ArrayLike) -> Sample:
        """The rows where ``mask``, which has one True or False for each row, is True.

        Raises
        ------
        ValueError
            If no row is kept.

        Examples
        --------
        >>> sample = ew.Sample.complete([3, 5, 8], covariates={"volts": [5, 9, 5]})
        >>> sample.subset(sample.covariates.volts == 5).failure_times
        array([3., 8.])
        """
        kept = check.mask(mask, self.count.size)
        return trusted_sample(self.left, self.right, self.count * kept, **self._extras())

    def for_mode(self, mode: Hashable) -> Sample:
        """The sample for one cause of failure: a unit lost to another survived this one till then.

        Its fit describes that cause alone only if the causes act independently.

        Parameters
        ----------
        mode
            One of the labels in ``modes``.

        Raises
        ------
        ValueError
            If no unit failed by this mode, or a failure's mode is unknown. Also if there are other
            modes, and a failure is known only to an interval.

        Examples
        --------
        >>> sample = ew.Sample.complete([3, 5, 8], modes=["wear", "surge", "wear"])
        >>> sample.for_mode("wear").survivor_times
        array([5.])
        """
        own = failed_by(self, mode)
        if (np.isfinite(self.right) & ~own).any():
            self._refuse_intervals(
                "so no one knows how long a unit lost to one mode outlived the others, "
                "and the modes cannot be fitted one at a time"
            )
        return trusted_sample(
            self.left, np.where(own, self.right, np.inf), self.count, **self._extras()
        )

    def to_frame(self) -> pd.DataFrame:
        """The rows as a DataFrame, which :func:`ewlib.read` reads back.

        Raises
        ------
        ValueError
            If a covariate has the name of one of the sample's own columns, such as ``left``.
        """
        import pandas as pd

        count = self.count.astype(np.int64)
        own = {"left": self.left, "right": self.right, "count": count}
        more = {"entry": self.entry, "mode": self.modes}
        given = {name: column for name, column in more.items() if column is not None}
        covariates = {} if self._covariates is None else dict(self._covariates.items())
        if taken := sorted(covariates.keys() & {*own, *given}):
            raise ValueError(f"the covariate {taken[0]!r} has the name of a column of the sample")
        frame = pd.DataFrame(own | given | covariates)
        if given or covariates:
            frame.attrs["ewlib"] = {"roles": list(given), "covariates": list(covariates)}
        return frame

    def __len__(self) -> int:
        return self.n

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Sample):
            return NotImplemented
        mine, theirs = self._covariates, other._covariates
        if (mine is None) != (theirs is None):
            return False
        if mine is not None and theirs is not None and not _same_values(mine, theirs):
            return False
        columns = ("left", "right", "count", "entry", "modes")
        return all(np.array_equal(getattr(self, c), getattr(other, c)) for c in columns)

    def __hash__(self) -> int:
        return hash((self.count.size, self.n, self.survivors, float(self.left.sum())))

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a Sample cannot be changed; make a new one")

    def __reduce__(self) -> tuple[Any, ...]:
        return self._of, (
            self.left,
            self.right,
            self.count,
            self._design,
            self.notes,
            self._extras(),
        )

    def _summary(self) -> Summary:
        exact, alive = self.left == self.right, np.isinf(self.right)
        kinds = (
            ("failed at a known time", exact, self.right),
            ("failed in an interval", ~exact & ~alive, self.right),
            ("survived (right-censored)", alive, self.left),
        )
        rows = [
            (name, int(self.count[at].sum()), float(self.left[at].min()), float(last[at].max()))
            for name, at, last in kinds
            if at.any()
        ]
        title = (
            f"Sample of {_plural(self.n, 'unit')}: {_plural(self.failures, 'failure')}, "
            f"{_plural(self.survivors, 'survivor')}"
        )
        return Summary(
            title, (*self.notes, *self._facts()), ("outcome", "units", "from", "to"), rows
        )

    def _facts(self) -> Iterator[str]:
        if self.entry is not None:
            late = self.entry > 0
            ages = f"{self.entry[late].min():.6g} to {self.entry.max():.6g}"
            yield f"{_plural(self.count[late].sum(), 'unit')} entered late, at ages {ages}"
            if idle := self.count[late & (self.entry == self.left) & np.isinf(self.right)].sum():
                yield f"{_plural(idle, 'unit')} left on entering, which adds nothing to a fit"
        if self._covariates is not None:
            yield f"Covariates: {', '.join(self._covariates.columns)}"
        if self.modes is not None and self.failures:
            totals = list(failures_by_mode(self).items())
            shown = [f"{'unknown' if m is None else m} ({units})" for m, units in totals[:10]]
            yield f"Failure modes: {', '.join(shown)}{', ...' if len(totals) > 10 else ''}"


def trusted_sample(
    left: Array,
    right: Array,
    count: Array,
    design: designs.Design | None = None,
    *,
    entry: Array | None = None,
    covariates: pd.DataFrame | None = None,
    modes: Array | None = None,
    notes: tuple[str, ...] = (),
) -> Sample:
    """A sample from rows that are known to be valid, less those whose count is 0."""
    used = count > 0
    if not used.any():
        raise ValueError("the sample is empty: it has no units")

    def kept(column: Array, kind: type = float) -> Array:
        result: Array = np.asarray(column[used], dtype=kind)
        result.flags.writeable = False
        return result

    sample = object.__new__(Sample)
    sample.__dict__.update(
        left=kept(left),
        right=kept(right),
        count=kept(count),
        entry=kept(entry) if entry is not None and entry[used].any() else None,
        modes=None
        if modes is None
        else kept(np.where(np.isinf(right), np.array(None), modes), object),
        notes=notes,
        _covariates=None if covariates is None else covariates[used].reset_index(drop=True),
        _design=design,
    )
    return sample


draw_samples_with(trusted_sample)


def annotated(sample: Sample, *notes: str) -> Sample:
    """The same sample, with these notes ahead of its own."""
    rows = sample.left, sample.right, sample.count
    return trusted_sample(*rows, sample._design, notes=notes + sample.notes, **sample._extras())


def _field_sample(
    left: Array,
    right: Array,
    count: Array,
    entry: ArrayLike | None,
    covariates: Covariates | None,
    modes: ArrayLike | None,
) -> Sample:
    """Join checked rows to a user's entry ages, covariates and modes."""
    frame = None if covariates is None else check.covariates(covariates, left.size)
    labels = None if modes is None else check.labels(modes, "modes")
    if labels is not None:
        check.same_length(times=left, modes=labels)
    ages, notes = None, []
    if entry is not None:
        ages = check.times(entry, "entry")
        check.same_length(times=left, entry=ages)
        exits = np.where(np.isinf(right), left, right)
        cause = "the unit enters at {}, after it failed or was last seen"
        check.refuse((ages > exits) & (count > 0), "entry", cause, ages)
        if lost := count[ages == right].sum():
            notes = [
                f"Left out: {_plural(lost, 'failure')} at the age of entry, with no time at risk. "
                "If the ages are rounded, give such a failure as an interval that starts at entry."
            ]
            check.warn_caller(notes[0])
        left, count = np.maximum(left, ages), np.where(ages == right, 0, count)
    return trusted_sample(
        left, right, count, entry=ages, covariates=frame, modes=labels, notes=tuple(notes)
    )


def has_intervals(sample: Sample) -> bool:
    """Whether any failure is known only to an interval."""
    return bool(((sample.left < sample.right) & np.isfinite(sample.right)).any())


def failures_by_mode(sample: Sample) -> dict[Hashable, int]:
    """The number of failures under each label, in order of first appearance."""
    if sample.modes is None:
        raise ValueError("the sample has no failure modes; give modes=, or mode= to ew.read")
    failed, totals = np.isfinite(sample.right), Counter[Hashable]()
    for mode, units in zip(sample.modes[failed], sample.count[failed], strict=True):
        totals[mode] += int(units)
    return dict(totals)


def failed_by(sample: Sample, mode: Hashable) -> Array:
    """Which rows failed by ``mode``. Every failure's mode must be known."""
    totals = failures_by_mode(sample)
    if None in totals:
        raise ValueError(
            f"the mode of {_plural(totals[None], 'failure')} is missing, and may be {mode!r}. "
            "To treat those as a mode of their own, give them a label such as 'unknown'"
        )
    if not isinstance(mode, Hashable) or mode not in totals:
        raise ValueError(f"no unit failed by mode {mode!r}; the modes are {list(totals)[:20]}")
    return np.asarray(sample.modes == mode)


def _same_values(one: pd.DataFrame, other: pd.DataFrame) -> bool:
    """Equality that ignores how the values are stored, so that 5 equals 5.0."""
    mine, theirs = (x.astype(object).where(x.notna(), None).to_dict("list") for x in (one, other))
    return bool(mine == theirs)


def _plural(count: float, noun: str) -> str:
    return f"{count:.0f} {noun}{'' if count == 1 else 's'}"


def _counts(counts: ArrayLike | None, **columns: Array) -> Array:
    check.same_length(**columns)
    if counts is None:
        return np.ones(next(iter(columns.values())).size)
    units = check.counts(counts, "counts")
    check.same_length(**columns, counts=units)
    return units


def _check_total(n: int | None, failures: float, removals: float) -> None:
    if n is not None and checks.whole(n, "n") != failures + removals:
        raise ValueError(
            f"the counts do not add up: {failures:.0f} failures and {removals:.0f} removals "
            f"make {failures + removals:.0f} units, but n = {n}"
        )


def require_sample(sample: object, name: str = "sample") -> Sample:
    if not isinstance(sample, Sample):
        raise ValueError(
            f"{name} must be an ew.Sample, not {type(sample).__name__}. Use "
            "ew.Sample.complete(times) if every unit failed, or ew.read for a table"
        )
    return sample
