"""Plots of units that differ: by group, by stress, and by the way in which they failed."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from ewlib import laws
from ewlib._core import checks
from ewlib._core.columns import refuse
from ewlib._core.types import Array
from ewlib.display._style import NAMED
from ewlib.display.plot import _parts as parts
from ewlib.display.plot import curves
from ewlib.display.plot._parts import Result
from ewlib.laws import Law, Series
from ewlib.likelihood import Fit
from ewlib.model.predictor import Covariates
from ewlib.samples import Sample, cumulative_incidence, turnbull
from ewlib.samples.sample import failures_by_mode, trusted_sample
from ewlib.studies.predictive import Predictive

_MOST_GROUPS = 12
_MARKERS = "os^Dv"
_STYLES = ("-", "--", "-.", ":")

Names = str | Sequence[str]
Group = tuple[str, Sample, Law | Predictive | None]


def _column(sample: Sample, name: str) -> Array:
    covariates = sample.covariates
    if covariates is None or name not in covariates:
        known = [] if covariates is None else list(covariates)
        raise ValueError(f"{name!r} is not among the sample's covariates, which are {known}")
    refuse(covariates[name].isna().to_numpy(), name, "the covariate is missing")
    return covariates[name].to_numpy()


def _text(value: object) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


def _groups(source: Sample | Result, by: Names, at: Covariates | None) -> Iterator[Group]:
    """Each group's label, its units, and its fitted law if there is one."""
    names, sample = [by] if isinstance(by, str) else list(by), parts.units_at(source, at)
    if sample is None:
        raise ValueError(f"no unit has the covariates {at}")
    if not names:
        raise ValueError("by must name at least one covariate")
    keys = sorted(set(zip(*(_column(sample, name).tolist() for name in names), strict=True)))
    if len(keys) > _MOST_GROUPS:
        raise ValueError(
            f"{' and '.join(names)} would make {len(keys)} groups, and a plot can show "
            f"{_MOST_GROUPS}. Add a covariate that puts the values into bins"
        )
    for key in keys:
        own = dict(zip(names, key, strict=True))
        units, law = parts.units_at(sample, own), None
        assert units is not None
        if not isinstance(source, Sample):
            law = parts.law_of(source, {**(at or {}), **own} if source.formula else None)
        yield ", ".join(f"{name} = {_text(value)}" for name, value in own.items()), units, law


def _probability_paper(ax: Axes, groups: Sequence[Group]) -> Array:
    """Draw each group's points and line, and return times that span them all."""
    if not any(units.failures for _, units, _ in groups):
        raise ValueError("the sample has no failures to plot")
    steps = [turnbull(units) for _, units, _ in groups]
    first = min(curve.right[0] for curve in steps if curve.right.size)
    times, shares = np.geomspace(first / 1.5, 1.5 * max(curve.end for curve in steps), 120), []
    for i, ((label, units, law), curve) in enumerate(zip(groups, steps, strict=True)):
        if units.failures:
            points = curves.probability(units, ax=ax).lines[-1]
            # Under late entry the data's curve is conditional on reaching its start.
            reached = 1.0 if law is None else law.sf(curve.start)
            shares.append(1 - reached * (1 - np.asarray(points.get_ydata())))
            points.set_ydata(shares[-1])
        else:
            (points,), label = ax.plot([], [], ls="", mfc="none"), f"{label} (no failures)"
        points.set(color=f"C{i}", marker=_MARKERS[i % len(_MARKERS)], markersize=5, label=label)
        if law is not None:
            fitted = law.cdf(times)
            ax.plot(times, np.where(fitted < 1, fitted, np.nan), color=f"C{i}", lw=1.4)
    share = np.concatenate(shares)
    low, high = share.min(initial=0.5) / 2, 1 - (1 - share.max(initial=0)) ** 1.6
    ax.set(xlim=times[[0, -1]], ylim=(low, max(high, 3 * low)))
    parts.log_x(ax)
    return times


def probability_by(
    source: Sample | Result, by: Names, *, at: Covariates | None = None, ax: Axes | None = None
) -> Axes:
    """A Weibull probability plot of each group, such as each level of a stress.

    If the covariates only stretch time, the groups' points are copies of one curve, moved sideways.

    Parameters
    ----------
    source : Sample, Fit or Posterior
        A fit or a posterior adds each group's fitted line.
    by : str or list of str
        The covariates whose values make the groups, at most 12.
    at : dict, optional
        The formula's other covariates. Only the units that have these values are drawn.

    Examples
    --------
    >>> ax = ew.plot.probability_by(ew.datasets.motor_insulation(), "celsius")
    >>> ax.get_legend_handles_labels()[1][:2]
    ['celsius = 150 (no failures)', 'celsius = 170']
    >>> _ = ax.set_xlim(right=100_000)  # room for the legend
    """
    groups = list(_groups(source, by, at))
    _probability_paper(ax := parts.axes(ax), groups)
    ax.legend()
    return ax


def survival_by(
    source: Sample | Result,
    by: Names,
    *,
    at: Covariates | None = None,
    given: float = 0,
    ax: Axes | None = None,
) -> Axes:
    """Each group's Kaplan-Meier or Turnbull curve, and dashed, its fitted survival.

    ``source``, ``by`` and ``at`` are as for :func:`probability_by`. With ``given``, the curves are
    those of units that have reached that age, which is the way to compare groups that enter late.

    Examples
    --------
    >>> ew.plot.survival_by(ew.datasets.channing_house(), "sex", given=816).get_ylabel()
    'share surviving from 816'
    """
    groups, ax = list(_groups(source, by, at)), parts.axes(ax)
    for i, (label, units, law) in enumerate(groups):
        curve, height = turnbull(units, given=given), 1.0
        if law is not None:
            times = np.linspace(given, curve.end, 200)
            ax.plot(times, law.sf(times) / law.sf(given), "--", color=f"C{i}", lw=1.4)
            height = law.sf(curve.start) / law.sf(given)
        lines, boxes = len(ax.lines), len(ax.patches)
        curves._draw_steps(ax, units, curve, label, height)
        for drawn in (*ax.lines[lines:], *ax.patches[boxes:]):
            drawn.set(color=f"C{i}")
        ax.lines[-1].set_markersize(5)
    last = max(np.max(line.get_xdata(), initial=given) for line in ax.lines)
    ax.set(xlim=(given, last + 0.02 * (last - given)), ylim=(0, 1.03))
    if given:
        ax.set_ylabel(f"share surviving from {given:g}")
    ax.legend()
    return ax


def residuals(fit: Fit, by: Names | None = None, *, ax: Axes | None = None) -> Axes:
    """A probability plot of the Cox-Snell residuals, which follow the line if the model is right.

    Under late entry, a residual is the hazard accumulated since entry.

    Parameters
    ----------
    fit : Fit
        The fitted model to check.
    by : str or list of str, optional
        Covariates, in the formula or not, whose groups are plotted apart. A group that lies to
        the right of the line lives longer than the model says.

    Examples
    --------
    >>> fit = ew.fit(ew.datasets.motor_insulation(), ew.Weibull, formula="arrhenius(celsius)")
    >>> ew.plot.residuals(fit, "celsius").get_xlabel()
    'Cox-Snell residual'
    """
    if not isinstance(fit, Fit):
        raise ValueError(f"expected the result of ew.fit, not a {type(fit).__name__}")
    sample, standard = _since_entry(fit.residuals()), laws.Exponential(scale=1)
    groups = [("residuals", sample, None)] if by is None else list(_groups(sample, by, None))
    times = _probability_paper(ax := parts.axes(ax), groups)
    ax.plot(times, standard.cdf(times), color="0.5", lw=1.2, label="if the model is right")
    ax.set_xlabel("Cox-Snell residual")
    ax.legend()
    return ax


def _since_entry(sample: Sample) -> Sample:
    """An exponential has no memory, so all can start at 0, and no risk set is tiny or empty."""
    if sample.entry is None:
        return sample
    left, right = sample.left - sample.entry, sample.right - sample.entry
    watched = (left > 0) | ((right > 0) & np.isfinite(right))
    return trusted_sample(left, right, sample.count * watched, covariates=sample.covariates)


def life_stress(
    result: Result,
    stress: str,
    *,
    use: float | None = None,
    at: Covariates | None = None,
    shares: ArrayLike = (0.1, 0.5, 0.9),
    level: float | None = 0.95,
    method: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Fitted lives against a stress, over the data, and carried on to the condition of use.

    Parameters
    ----------
    result : Fit or Posterior
        With a formula. A posterior's curves are posterior medians.
    stress : str
        A covariate that holds numbers.
    use : float, optional
        Its value in service, which is marked.
    at : dict, optional
        The formula's other covariates. Only the units that have these values are drawn.
    shares : float or list of float
        A curve shows the time by which each share has failed. The first has the band.
    level, method
        The pointwise band's level, or None for no band, and its kind of interval: by default the
        profile one for a fit and the equal-tailed one for a posterior.

    Raises
    ------
    ValueError
        If the result has no formula, or if ``stress`` is not a covariate that holds numbers.
        Also if ``at`` names the stress, whose value in service is ``use``.

    Examples
    --------
    >>> fit = ew.fit(ew.datasets.motor_insulation(), ew.Weibull, formula="arrhenius(celsius)")
    >>> ew.plot.life_stress(fit, "celsius", use=130, method="wald").get_yscale()
    'log'
    """
    if not isinstance(result, Result) or not result.formula:
        raise ValueError("life against stress needs a fit or a posterior with a formula=")
    tested = _column(result.sample, stress)
    if tested.dtype.kind not in "iuf":
        raise ValueError(f"{stress} does not hold numbers: compare its groups with probability_by")
    if stress in (at or {}):
        raise ValueError(f"at= is for the other covariates: give {stress} in service as use=")
    marked = [] if use is None else [checks.number(use, "use")]
    span = np.append(tested, marked)
    knots = _spread(span.min(), span.max(), 9)
    conditions = [{**(at or {}), stress: knot} for knot in knots.tolist()]
    targets = laws.quantile(np.ravel(checks.floats(shares, "shares")))
    grid = _spread(knots[0], knots[-1], 41)
    if isinstance(result, Fit):
        lives = np.array([targets(result.law_at({**(at or {}), stress: x})) for x in grid.tolist()])
    else:
        medians = [[result.quantile(one, 0.5, at=w) for one in targets] for w in conditions]
        lives = _joined(knots, np.array(medians), grid)
    ax = parts.axes(ax)
    ax.set(xlabel=stress, ylabel="time", yscale="log")
    if (units := parts.units_at(result, at)) is not None:
        _draw_lives(ax, units, _column(units, stress))
    for target, life, style in zip(targets, lives.T, cycle(_STYLES)):
        label = f"{100 * target.argument:g}% failed" + " (never)" * bool(np.isinf(life).all())
        ax.plot(grid, life, style, color="C0", lw=1.6, label=label)
    if level is not None:
        kind = method or ("profile" if isinstance(result, Fit) else "equal-tailed")
        ends = np.array([result.interval(targets.parts[0], level, kind, at=w) for w in conditions])
        _draw_band(ax, knots, ends, grid, f"{100 * level:g}% band")
    if use is not None:
        ax.axvline(use, color="0.5", ls=":", lw=1.2, label="use")
    ax.legend(ncols=2, fontsize="small")
    return ax


def _spread(low: float, high: float, size: int) -> Array:
    """Stresses that span a decade or more are spaced evenly in their logarithm."""
    return np.geomspace(low, high, size) if 0 < 10 * low < high else np.linspace(low, high, size)


def _joined(knots: Array, lives: Array, grid: Array) -> Array:
    """Each column of lives joined smoothly on a logarithmic axis; inf if any of it is."""
    from scipy.interpolate import PchipInterpolator

    finite = np.isfinite(lives).all(axis=0)
    logs = PchipInterpolator(knots, np.log(np.where(finite, lives, 1.0)))(grid)
    return np.where(finite, np.exp(logs), np.inf)


def _draw_band(ax: Axes, knots: Array, ends: Array, grid: Array, label: str) -> None:
    """An open end is drawn beyond the edge of the axes, which it does not move."""
    closed = (ends > 0) & np.isfinite(ends)
    ax.update_datalim(np.column_stack([knots[closed.nonzero()[0]], ends[closed]]))
    ax.autoscale_view()
    bottom, top = ax.set_ylim(ax.get_ylim())
    low, high = _joined(knots, np.clip(ends, bottom / 10, top * 10), grid).T
    ax.fill_between(grid, low, high, color="C0", alpha=0.2, lw=0, label=label)


def _draw_lives(ax: Axes, sample: Sample, stress: Array) -> None:
    left, right = sample.left, sample.right
    exact, alive = left == right, np.isinf(right)
    inspected = ~exact & ~alive
    for rows, times, marker, colour, label in (
        (exact, right, "x", "C1", "failed"),
        (inspected, right, "v", "C1", "found failed"),
        (alive & (left > 0), left, "^", NAMED["censored"], "still working"),
    ):
        if rows.any():
            ax.plot(stress[rows], times[rows], marker, color=colour, ms=5, mfc="none", label=label)
    if (rows := inspected & (left > 0)).any():
        ax.vlines(stress[rows], left[rows], right[rows], color="C1", lw=1)


def incidence(
    sample: Sample,
    fits: Mapping[Hashable, Fit | Law] | None = None,
    *,
    level: float | None = 0.95,
    ax: Axes | None = None,
) -> Axes:
    """Each failure mode's cumulative incidence: the Aalen-Johansen steps, and dashed, the fit's.

    Parameters
    ----------
    sample : Sample
        With modes. Under late entry, the shares are of the units that reach the first entry.
    fits : dict, optional
        For every mode, its law or the fit to ``sample.for_mode(mode)``. The dashed curves are those
        of their `Series`, which takes the modes to be independent.
    level : float or None
        The level of the pointwise band around the steps; None leaves it out.

    Examples
    --------
    >>> ew.plot.incidence(ew.datasets.melanoma()).get_legend_handles_labels()[1]
    ['melanoma', 'other']
    """
    if not isinstance(sample, Sample) or sample.modes is None:
        raise ValueError("the incidence needs a sample with modes: give them to it as modes=")
    modes = sorted(failures_by_mode(sample), key=str)
    if not modes:
        raise ValueError("the sample has no failures to plot")
    steps = [cumulative_incidence(sample, mode) for mode in modes]
    start, end = steps[0].start, sample.left.max()
    times, fitted = np.linspace(start, end, 120), None
    if fits is not None:
        system = _series(fits, modes)
        # A mode's failures before the first entry could not have been seen.
        so_far = system.incidence(times)
        fitted = (so_far - so_far[:, :1]) / system.sf(start)
    ax = parts.axes(ax)
    for i, (mode, curve) in enumerate(zip(modes, steps, strict=True)):
        x = np.concatenate([[start], curve.times[parts.thinned(curve.times.size)], [end]])
        ax.step(x, curve(x), where="post", color=f"C{i}", lw=1.4, label=str(mode))
        if level is not None:
            ax.fill_between(
                x, *curve.interval(x, level), step="post", color=f"C{i}", alpha=0.15, lw=0
            )
        if fitted is not None:
            ax.plot(times, fitted[i], "--", color=f"C{i}", lw=1.4)
    ax.set(xlabel="time", ylabel="share failed by the mode", xlim=(start, end), ylim=(0, None))
    ax.legend(loc="upper left")
    return ax


def _series(fits: Mapping[Hashable, Fit | Law], modes: list[Hashable]) -> Series:
    if not isinstance(fits, Mapping) or set(fits) != set(modes):
        raise ValueError(f"fits must be a dict with a fit or a law for each of the modes {modes}")
    chosen = [fits[mode] for mode in modes]
    return Series(each.law if isinstance(each, Fit) else each for each in chosen)
