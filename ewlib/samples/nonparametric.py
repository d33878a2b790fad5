"""What the data say with no model: survival, cumulative hazard and incidence by mode."""

import warnings
from collections.abc import Hashable

import numpy as np

from ewlib._core import checks
from ewlib._core.columns import warn_caller
from ewlib._core.types import Array
from ewlib.samples.curves import CumulativeCurve, StepCurve
from ewlib.samples.sample import Sample, failed_by, has_intervals, require_sample, trusted_sample


def kaplan_meier(sample: Sample, *, given: float = 0) -> StepCurve:
    """The product-limit estimate, for exact failure times and survivors.

    A unit is at risk from just after its entry up to and including its exit. With ``given`` the
    curve is that of units that have survived to that age, which steadies it when few units were
    under watch early.

    Raises
    ------
    ValueError
        If a failure is known only to an interval: use `turnbull`.

    Warns
    -----
    UserWarning
        If late entry leaves ages with no unit under watch, or the curve falls to 0 before some
        units enter. Pass a later ``given``.

    Examples
    --------
    >>> ew.kaplan_meier(ew.Sample.type2([1, 2], n=4)).sf([0.5, 1, 2])
    array([1.  , 0.75, 0.5 ])
    """
    _require_exact(sample, "use turnbull")
    return turnbull(sample, given=given)


def turnbull(sample: Sample, *, given: float = 0) -> StepCurve:
    """The nonparametric maximum likelihood estimate, for any censoring and late entry.

    It is the Kaplan-Meier estimate when every failure time is exact. With ``given`` the curve is
    that of units that have survived to that age.

    Raises
    ------
    ValueError
        If ``given`` lies inside a failure's interval, or no unit was watched past it.

    Warns
    -----
    UserWarning
        If late entry leaves ages with no unit under watch, or the curve falls to 0 before some
        units enter. Pass a later ``given``.

    Examples
    --------
    >>> ew.turnbull(ew.Sample.intervals([0, 1, 3], [2, 4, 5])).sf([2, 4])
    array([0.5, 0. ])
    """
    name = "Turnbull" if has_intervals(require_sample(sample)) else "Kaplan-Meier"
    cells = _Cells(sample, given)
    counts: tuple[Array, ...] = ()
    if cells.is_product:
        counts = cells.at_risk, cells.failures()
        after = np.cumprod(1 - cells.rate())
    elif cells.sample.entry is None:
        after = 1 - _maximise(cells.first, cells.stop, sample.count / sample.n, cells.size)[1:]
    else:
        after = np.exp(-np.cumsum(_hazards_with_entry(cells)))
    cells.warn_if_cut_short(after)
    steps = np.isfinite(cells.right) & (np.diff(after, prepend=1) < 0)
    curve = cells.left[steps], cells.right[steps], after[steps]
    return StepCurve(name, *curve, cells.end, cells.start, *(count[steps] for count in counts))


def nelson_aalen(sample: Sample, *, given: float = 0) -> CumulativeCurve:
    """The cumulative hazard from age ``given``: the sum of failures over units at risk.

    Its variance is Aalen's, the sum of failures over the square of the units at risk.

    Raises
    ------
    ValueError
        If a failure is known only to an interval.

    Warns
    -----
    UserWarning
        If late entry leaves ages with no unit under watch. Pass a later ``given``.

    Examples
    --------
    >>> ew.nelson_aalen(ew.Sample.complete([1, 2, 2, 3])).values.round(3)
    array([0.25 , 0.917, 1.917])
    """
    _require_exact(sample, "use -log of turnbull's curve")
    cells = _Cells(sample, given)
    rate = cells.rate()
    steps = rate > 0
    sums = np.cumsum(rate[steps]), np.cumsum(rate[steps] / cells.at_risk[steps])
    name = "Nelson-Aalen cumulative hazard"
    return CumulativeCurve(name, cells.right[steps], *sums, cells.start, cells.end, False)


def cumulative_incidence(sample: Sample, mode: Hashable, *, given: float = 0) -> CumulativeCurve:
    """The share of units that fail by ``mode`` while the other modes act too (Aalen-Johansen).

    It needs no independence between modes, and the modes' curves add up to one less the
    Kaplan-Meier curve. The variance is by the delta method. With ``given`` the share is of units
    that have survived to that age.

    Raises
    ------
    ValueError
        If a failure is known only to an interval, a failure's mode is unknown, or no unit failed by
        this mode.

    Warns
    -----
    UserWarning
        If late entry leaves ages with no unit under watch. Pass a later ``given``.

    Examples
    --------
    >>> sample = ew.Sample.complete([1, 2, 3, 4], modes=["wear", "surge", "wear", "wear"])
    >>> ew.cumulative_incidence(sample, "wear")([2, 4])
    array([0.25, 0.75])
    """
    _require_exact(sample, "the incidence of a mode needs exact times")
    cells = _Cells(sample, given)
    rate, own = cells.rate(), cells.rate(failed_by(sample, mode)[cells.kept])
    n, after = np.maximum(cells.at_risk, 1), np.cumprod(1 - rate)
    cells.warn_if_cut_short(after)
    before = np.append(1.0, after)[:-1]
    rise = before * own
    share = np.cumsum(rise)
    # The variance is a sum of a (F(t) - F)^2 - 2 b (F(t) - F) + c over the steps up to t.
    a = rate / (n * np.where(rate < 1, 1 - rate, np.inf))
    b, c = rise / n, before * rise * (1 - own) / n
    variance = share**2 * np.cumsum(a) - 2 * share * np.cumsum(a * share + b)
    variance += np.cumsum(a * share**2 + 2 * b * share + c)
    steps = rise > 0
    curve = cells.right[steps], share[steps].clip(max=1), variance[steps].clip(min=0)
    end = cells.end if after[-1] > 0 else np.inf
    return CumulativeCurve(f"Cumulative incidence of {mode}", *curve, cells.start, end, True)


def _require_exact(sample: Sample, advice: str) -> None:
    if has_intervals(require_sample(sample)):
        raise ValueError(f"the sample has failures known only to an interval; {advice}")


class _Cells:
    """The only intervals (left, right] that can hold mass, and each row's place among them.

    A row enters before cell ``entered``, is known to outlive the cells before ``first``, and
    fails in one from ``first`` up to, but not including, ``stop``.
    """

    def __init__(self, sample: Sample, given: float) -> None:
        if checks.number(given, "given") < 0:
            raise ValueError(f"given is an age, and cannot be negative; got {given!r}")
        exits = np.where(np.isinf(sample.right), sample.left, sample.right)
        self.end, self.kept = float(exits.max()), (exits > given) | (given == 0)
        if not self.kept.any():
            raise ValueError(f"no unit was watched past given={given!r}")
        if given:
            if (self.kept & (sample.left < given)).any():
                raise ValueError(f"given={given!r} lies inside a failure's interval; move it")
            entry = np.maximum(0 * exits if sample.entry is None else sample.entry, given)
            sample = trusted_sample(
                sample.left, sample.right, sample.count * self.kept, entry=entry
            )
        self.sample, self.failed, self.start = sample, np.isfinite(sample.right), 0.0
        self._place(
            sample.left, sample.right, np.empty(0) if sample.entry is None else sample.entry
        )
        self.is_product = bool((self.stop - self.first == 1)[self.failed].all())
        self.at_risk = self.covering(self.entered, self.first + self.failed, sample.count)
        if sample.entry is not None:
            self._find_watch(sample.entry, exits[self.kept])

    def _place(self, left: Array, right: Array, entry: Array) -> None:
        times, rank = np.unique(np.concatenate([left, right, entry]), return_inverse=True)
        # At one time: an exact row opens, then any row closes, then a censored row opens.
        # An entry closes a cell as a right end does (Frydman's correction of Turnbull).
        opens, closes = 3 * rank[: left.size] + 2 * (left < right), 3 * rank[left.size :] + 1
        marks = np.sort(np.append(opens, closes))
        inner = np.flatnonzero((marks[:-1] % 3 != 1) & (marks[1:] % 3 == 1))
        low, high = marks[inner], marks[inner + 1]
        self.left, self.right, self.size = times[low // 3], times[high // 3], inner.size
        self.first, stops = np.searchsorted(low, opens), np.searchsorted(high, closes, side="right")
        self.stop = stops[: left.size]
        self.entered = stops[left.size :] if entry.size else 0 * self.first

    def _find_watch(self, entry: Array, exits: Array) -> None:
        """Where the watch starts, and a warning if it was ever broken."""
        watched = exits > entry
        if not watched.any():
            raise ValueError("every unit left as it entered, so none was ever at risk")
        entry, exits = np.sort(entry[watched]), np.sort(exits[watched])
        self.start, self.end = float(entry[0]), float(exits[-1])
        gaps = np.flatnonzero(entry[1:] > exits[:-1])
        self._broken = bool(gaps.size)
        if self._broken:
            last, again = exits[gaps[-1]], entry[gaps[-1] + 1]
            warn_caller(
                f"no unit was under watch between ages {last:.6g} and {again:.6g}, so the data "
                f"cannot carry the curve across; pass given={float(again)!r} or a later age"
            )

    def warn_if_cut_short(self, survival: Array) -> None:
        """With late entry, the few units at risk early may all fail and end the curve."""
        if self.sample.entry is None or self._broken:
            return
        dead = np.flatnonzero(survival == 0)
        if dead.size and (self.entered > dead[0])[self.first + self.failed > self.entered].any():
            warn_caller(
                f"every unit at risk at age {self.right[dead[0]]:.6g} failed, so the curve is 0 "
                "from there although others entered later; pass given= a later age"
            )

    def covering(self, first: Array, stop: Array, weights: Array) -> Array:
        """For each cell, the sum of the weights of the ranges that hold it."""
        change = np.bincount(first, weights, self.size + 1) - np.bincount(
            stop, weights, self.size + 1
        )
        return np.cumsum(change)[:-1]

    def failures(self, rows: Array | None = None) -> Array:
        rows = self.failed if rows is None else rows
        return np.bincount(self.first[rows], self.sample.count[rows], self.size)

    def rate(self, rows: Array | None = None) -> Array:
        return self.failures(rows) / np.maximum(self.at_risk, 1)


def _hazards_with_entry(cells: _Cells) -> Array:
    """Each cell's rise in cumulative hazard, in which the log-likelihood is concave."""
    from scipy.optimize import minimize

    count = cells.sample.count
    outlived = cells.covering(cells.entered, cells.first, count)
    possible = cells.covering(cells.first, cells.stop, count * cells.failed) > 0
    # A cell that may hold a failure, and that no unit is known to outlive, takes all that is left.
    fatal = possible & (outlived == 0)
    passed = np.append(0, np.cumsum(fatal))
    rows = cells.failed & (passed[cells.stop] == passed[cells.first])
    first, stop, count = cells.first[rows], cells.stop[rows], count[rows]
    scale, floor = np.maximum(outlived, 1), 1e-9

    def loss(deaths: Array) -> tuple[float, Array]:
        total = np.append(0, np.cumsum(deaths / scale))
        chance = -np.expm1(-np.maximum(total[stop] - total[first], 1e-30))
        pull = cells.covering(first, stop, count * (1 - chance) / chance)
        return deaths.sum() - count @ np.log(chance), 1 - pull / scale

    # A cell's expected deaths are no fewer than the failures that can lie nowhere else.
    sure = np.bincount(first, count * (stop - first == 1), cells.size)
    least = np.maximum(scale * np.log1p(sure / scale), floor)
    deaths = least + cells.covering(first, stop, count / (stop - first)).clip(min=0)
    options = {"ftol": 0, "gtol": 1e-8, "maxiter": 20_000, "maxfun": 50_000, "maxls": 60}
    bounds = [(low, None) for low in least]
    deaths = minimize(loss, deaths, jac=True, method="L-BFGS-B", bounds=bounds, options=options).x
    if np.abs(np.minimum(loss(deaths)[1], deaths - least)).max() > 1e-4:  # Kuhn and Tucker
        warnings.warn("Turnbull's estimate did not converge", RuntimeWarning, stacklevel=3)
    return np.where(fatal, np.inf, np.where(deaths > 10 * floor, deaths / scale, 0))


def _maximise(first: Array, stop: Array, share: Array, size: int) -> Array:
    """The CDF at the steps. Self-consistency alone crawls, so isotonic steps alternate with it."""
    from scipy.optimize import isotonic_regression

    def gradient(chance: Array) -> Array:
        pull = share / chance
        return np.bincount(stop, pull, size + 1) - np.bincount(first, pull, size + 1)

    cdf = np.linspace(0, 1, size + 1)
    for _ in range(5000):
        growth = -np.cumsum(gradient(cdf[stop] - cdf[first]))[:-1]
        if growth.max() < 1 + 1e-7:  # the Kuhn-Tucker condition, which certifies the maximum
            break
        cdf[1:] = np.cumsum(np.diff(cdf) * growth)
        cdf /= cdf[-1]
        chance = cdf[stop] - cdf[first]
        bend = share / chance**2
        weight = (np.bincount(stop, bend, size + 1) + np.bincount(first, bend, size + 1))[1:-1]
        aim = cdf[1:-1] + gradient(chance)[1:-1] / weight
        goal = np.concatenate([[0], isotonic_regression(aim, weights=weight).x.clip(0, 1), [1]])
        for length in (1, 0.5, 0.25, 0.1, 0.01):
            trial = goal if length == 1 else cdf + length * (goal - cdf)
            ratio = (trial[stop] - trial[first]) / chance
            if ratio.min() > 0 and share @ np.log(ratio) >= 0:
                cdf = trial
                break
    else:
        warnings.warn("Turnbull's estimate did not converge", RuntimeWarning, stacklevel=3)
    return cdf
