"""The data's own curves, and a fitted law over them."""

import numpy as np
from matplotlib.axes import Axes

from ewlib import laws
from ewlib._core.types import Array
from ewlib.display.plot import _parts as parts
from ewlib.display.plot._parts import DATA_COLOUR, Result
from ewlib.laws import Law
from ewlib.model.predictor import Covariates
from ewlib.samples import Sample, StepCurve, turnbull
from ewlib.studies.predictive import Predictive


def survival(source: Sample | Result, *, ax: Axes | None = None, label: str | None = None) -> Axes:
    """The Kaplan-Meier or Turnbull curve, with a tick for each survivor.

    A box marks an interval in which the data do not say where the curve falls.

    Parameters
    ----------
    source : Sample, Fit or Posterior
        Of a fit or a posterior, only the sample is drawn.
    label : str, optional
        The curve's label, for a legend. By default, the estimator's name.

    Examples
    --------
    >>> ew.plot.survival(ew.datasets.elshahat_inspections()).get_ylabel()
    'share surviving'
    """
    sample = parts.sample_of(source)
    _draw_steps(ax := parts.axes(ax), sample, turnbull(sample), label)
    return ax


def _last_time(result: Result, units: Sample | None, law: Law | Predictive) -> float:
    """The data's last time; or where there are no data, the fitted law's, if it has one."""
    if units is None and np.isfinite(late := law.ppf(0.95)):
        return late
    sample = units or result.sample
    return float(np.where(np.isinf(sample.right), sample.left, sample.right).max())


def _draw_steps(
    ax: Axes, sample: Sample, curve: StepCurve, label: str | None, height: float = 1.0
) -> None:
    at = parts.thinned(curve.left.size)
    left, right, before, after = (
        a[at] for a in (curve.left, curve.right, curve.before, curve.after)
    )
    before, after = height * before, height * after
    x = np.concatenate([[curve.start], np.column_stack([left, right]).ravel(), [curve.end]])
    y = np.concatenate(
        [[height], np.column_stack([before, after]).ravel(), [height * curve.sf(curve.end)]]
    )
    ax.plot(x, y, color=DATA_COLOUR, lw=1.2, label=label or curve.name, zorder=3)
    wide = left < right
    if wide.any():
        size = ((before - after)[wide], (right - left)[wide], after[wide])
        ax.bar(left[wide], *size, align="edge", color=DATA_COLOUR, alpha=0.1, lw=0)
    seen = np.unique(sample.left[np.isinf(sample.right)])
    seen = seen[parts.thinned(seen.size, 300)]
    ax.plot(seen, height * curve.sf(seen), "|", color=DATA_COLOUR, markersize=9, zorder=3)
    ax.set(xlabel="time", ylabel="share surviving")
    ax.set_xlim(left=0)


def fit(
    result: Result,
    *,
    ax: Axes | None = None,
    level: float | None = 0.95,
    method: str | None = None,
    until: float | None = None,
    at: Covariates | None = None,
    label: str | None = None,
) -> Axes:
    """The fitted survival curve and its pointwise band, over the data's own curve.

    Parameters
    ----------
    result : Fit or Posterior
    level : float or None
        The band's level; None leaves it out.
    method : str, optional
        The kind of interval. By default it is the profile one for a fit (Wald's, beyond 2,000
        failures) and the equal-tailed one for a posterior.
    until : float, optional
        Where to stop; by default at the last time in the sample.
    at : dict, optional
        With a formula, the covariates. The data drawn are those of the units that have them.
    label : str, optional
        The fitted curve's entry in the legend.

    Notes
    -----
    Under late entry the data show only survival beyond the first entry, so their curve starts
    from the fitted one there.

    Examples
    --------
    >>> ew.plot.fit(ew.fit(ew.datasets.carbon_fibres_scheme_3())).get_xlabel()
    'time'
    """
    law, ax = parts.law_of(result, at), parts.axes(ax)
    if (units := parts.units_at(result, at)) is not None:
        curve = turnbull(units)
        _draw_steps(ax, units, curve, None, law.sf(curve.start))
    times = np.linspace(1e-3, 1, 200) * (until or _last_time(result, units, law))
    (line,) = ax.plot(times, law.sf(times), label=label or parts.label_of(result))
    parts.draw_band(ax, result, laws.reliability, times, level, method, line.get_color(), at)
    ax.set(xlabel="time", ylabel="share surviving", xlim=(0, 1.02 * times[-1]))
    _legend(ax)
    return ax


def _legend(ax: Axes) -> None:
    """Each label once, though several fits were drawn over the same data."""
    entries = dict(zip(*ax.get_legend_handles_labels()[::-1], strict=True))
    ax.legend(list(entries.values()), list(entries))


def _steps(source: Sample | Result) -> StepCurve:
    curve = turnbull(parts.sample_of(source))
    if not curve.right.size:
        raise ValueError("the sample has no failures to plot")
    return curve


def _data_label(source: Sample | Result, label: str | None) -> str:
    return label if label and isinstance(source, Sample) else "data"


def probability(
    source: Sample | Result, *, ax: Axes | None = None, label: str | None = None
) -> Axes:
    """A Weibull probability plot, on which a Weibull law is a straight line.

    A power above 1 bends the line down, and a power below 1 bends it up. An exact failure is
    plotted at the middle of its step, and an interval at its right end.

    Parameters
    ----------
    source : Sample, Fit or Posterior
        A fit or a posterior adds its curve to the data's.
    label : str, optional
        The fitted curve's entry in the legend; for a sample alone, the data's.

    Examples
    --------
    >>> ew.plot.probability(ew.fit(ew.datasets.carbon_fibres())).get_xscale()
    'log'
    """
    curve, ax = _steps(source), parts.axes(ax)
    exact = curve.left == curve.right
    # Under late entry the data's curve is conditional on reaching its start.
    reached = 1.0 if isinstance(source, Sample) else parts.law_of(source).sf(curve.start)
    share = 1 - reached * np.where(exact, (curve.before + curve.after) / 2, curve.after)
    at = parts.thinned(int(np.count_nonzero(share < 1)))
    ax.plot(
        curve.right[at],
        share[at],
        "o",
        color=DATA_COLOUR,
        ms=4,
        mfc="none",
        label=_data_label(source, label),
    )
    if not isinstance(source, Sample):
        times = np.geomspace(curve.right[0] / 1.2, curve.end * 1.1, 120)
        fitted = parts.law_of(source).cdf(times)
        ax.plot(times, np.where(fitted < 1, fitted, np.nan), label=label or parts.label_of(source))
        _legend(ax)
    parts.log_x(ax)
    ax.set_yscale("function", functions=(_paper, lambda y: -np.expm1(-np.exp(np.minimum(y, 3)))))
    low, high = share[at].min(initial=0.5) / 2, 1 - (1 - share[at].max(initial=0)) ** 1.6
    digits = (1, 2, 5) if high < 300 * low else (1,)
    ticks = [d * 10.0**k for k in range(-9, -2) for d in digits]
    ticks += [0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 0.9, 0.999]
    ax.set_yticks(ticks, [f"{100 * tick:g}%" for tick in ticks])
    ax.set(xlabel="time", ylabel="share failed", ylim=(low, max(high, 3 * low)))
    return ax


def _paper(share: Array) -> Array:
    return np.log(-np.log1p(-np.clip(share, 1e-300, 1 - 1e-15)))


def ttt(source: Sample | Result, *, ax: Axes | None = None, label: str | None = None) -> Axes:
    """The scaled total-time-on-test plot, which shows the hazard's shape with no model.

    The curve is concave where the hazard rises and convex where it falls; the diagonal is a
    constant hazard. With censoring, both axes are scaled to the last failure.

    Parameters
    ----------
    source : Sample, Fit or Posterior
        A fit or a posterior adds its curve to the data's.
    label : str, optional
        The fitted curve's entry in the legend; for a sample alone, the data's.

    Examples
    --------
    >>> ew.plot.ttt(ew.Sample.complete([1, 2, 5])).lines[1].get_ydata()
    array([0.   , 0.375, 0.625, 1.   ])
    """
    from scipy.integrate import cumulative_trapezoid

    curve, ax = _steps(source), parts.axes(ax)
    level = curve.before * (curve.left - np.append(curve.start, curve.right[:-1]))
    falling = (curve.before + curve.after) / 2 * (curve.right - curve.left)
    total, share = np.append(0, np.cumsum(level + falling)), np.append(0, 1 - curve.after)
    at = parts.thinned(total.size)
    ax.plot([0, 1], [0, 1], ":", color="0.5", lw=1.2, label="constant hazard")
    x, y = share[at] / share[-1], total[at] / total[-1]
    ax.plot(
        x,
        y,
        "o-" if x.size < 60 else "-",
        color=DATA_COLOUR,
        lw=1.2,
        ms=3,
        label=_data_label(source, label),
        zorder=3,
    )
    if not isinstance(source, Sample):
        times = curve.start + np.linspace(0, 1, 400) ** 3 * (curve.right[-1] - curve.start)
        alive = parts.law_of(source).sf(times)
        alive = alive / alive[0]
        area = cumulative_trapezoid(alive, times, initial=0)
        ax.plot(
            (1 - alive) / (1 - alive[-1]), area / area[-1], label=label or parts.label_of(source)
        )
    ax.set(xlabel="share of the failures", ylabel="share of the time on test")
    _legend(ax)
    return ax


def hazard(
    result: Result,
    *,
    ax: Axes | None = None,
    level: float | None = 0.95,
    method: str | None = None,
    until: float | None = None,
    at: Covariates | None = None,
    label: str | None = None,
) -> Axes:
    """The fitted hazard and its band, over the data's average hazard in a few spans of time.

    Parameters
    ----------
    result : Fit or Posterior
        A posterior's curve is the hazard of a new unit.
    level : float or None
        The band's level; None leaves it out.
    method : str, optional
        The kind of interval, with the same default as in :func:`fit`.
    until : float, optional
        Where to stop; by default at the last time in the sample.
    at : dict, optional
        With a formula, the covariates. The data drawn are those of the units that have them.
    label : str, optional
        The fitted curve's entry in the legend.

    Examples
    --------
    >>> ew.plot.hazard(ew.fit(ew.datasets.carbon_fibres())).get_ylabel()
    'hazard'
    """
    law, units, ax = parts.law_of(result, at), parts.units_at(result, at), parts.axes(ax)
    usual = 0.0
    if at is None or (units is not None and units.failures):
        usual = _draw_average_hazard(ax, units or result.sample)
    times = np.linspace(0.01, 0.99, 200) * (until or _last_time(result, units, law))
    rate = law.hazard(times)
    (line,) = ax.plot(
        times, rate, label=label or parts.label_of(result).replace("mean", "predictive")
    )
    parts.draw_band(ax, result, laws.hazard, times, level, method, line.get_color(), at)
    # A hazard may be unbounded at either end, so the middle of the curve sets the height.
    middle = rate[5:-10][np.isfinite(rate[5:-10])]
    top = 1.5 * max(middle.max(), usual)
    ax.set(xlabel="time", ylabel="hazard", xlim=(0, times[-1]), ylim=(0, top))
    _legend(ax)
    return ax


def _draw_average_hazard(ax: Axes, sample: Sample) -> float:
    """Draw the steps, and give the height that they stay below for most of the time."""
    curve = _steps(sample)
    steps = int(np.count_nonzero(curve.after))
    spans = min(steps, int(np.clip(np.sqrt(sample.failures), 3, 20)))
    last = np.ceil(np.linspace(0, steps, spans + 1)[1:]).astype(int) - 1
    # A span much narrower than the rest would be all noise.
    last = last[np.diff(curve.right[last], append=np.inf) > 0.02 * curve.right[last]]
    edges, height = np.append(curve.start, curve.right[last]), np.append(1, curve.after[last])
    average = -np.diff(np.log(height)) / np.diff(edges)
    ax.stairs(average, edges, baseline=None, color=DATA_COLOUR, lw=1.2, label="data", zorder=3)
    if not average.size:
        return 0.0
    order = np.argsort(average)
    covered = np.cumsum(np.diff(edges)[order])
    return float(average[order][np.searchsorted(covered, 0.8 * covered[-1])])
