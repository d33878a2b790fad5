"""What the plots share: axes, the fitted curve, and its band."""

from collections.abc import Callable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullFormatter
from matplotlib.typing import ColorType

from ewlib._core.types import Array
from ewlib.bayes import Posterior
from ewlib.display._style import NAMED
from ewlib.laws import Law
from ewlib.laws.targets import Targets
from ewlib.likelihood import Fit
from ewlib.model.predictor import Covariates
from ewlib.samples import Sample
from ewlib.studies.predictive import Predictive

Result = Fit | Posterior
DATA_COLOUR, PRIOR_COLOUR = NAMED["data"], NAMED["prior"]


def axes(ax: Axes | None) -> Axes:
    if ax is None:
        import matplotlib.pyplot as plt

        return plt.subplots()[1]
    return ax


def sample_of(source: Result | Sample) -> Sample:
    if not isinstance(source, Fit | Posterior | Sample):
        raise ValueError(f"expected a sample, a fit or a posterior, not a {type(source).__name__}")
    return source if isinstance(source, Sample) else source.sample


def law_of(result: Result, at: Covariates | None = None) -> Law | Predictive:
    if not isinstance(result, Fit | Posterior):
        raise ValueError(f"expected a fit or a posterior, not a {type(result).__name__}")
    if isinstance(result, Posterior):
        return Predictive(result, at=at)
    return result.law if at is None else result.law_at(at)


def units_at(source: Result | Sample, at: Covariates | None) -> Sample | None:
    """The sample, or those of its units whose covariates are ``at``; None if there are none."""
    sample, chosen = sample_of(source), True
    if at is None:
        return sample
    if (covariates := sample.covariates) is None or not set(at) <= set(covariates):
        raise ValueError(f"at= must name covariates of the sample, not {list(at)}")
    for name, value in dict(at).items():
        chosen = chosen & (covariates[name] == value).to_numpy()
    return sample.subset(chosen) if np.any(chosen) else None


def label_of(result: Result) -> str:
    if isinstance(result, Posterior):
        return "posterior mean"
    if result.limit is None:
        return "fit"
    where = result.limit if "→" in result.limit else f"{result.limit} limit"
    return f"fit ({where})".replace("frechet", "Fréchet")


def thinned(size: int, most: int = 2000) -> Array:
    """Indices of at most ``most`` points, which keep both tails whole."""
    if size <= most:
        return np.arange(size)
    return np.unique((size / (1 + np.geomspace(2 * size, 0.5 / size, most))).astype(int))


def draw_band(
    ax: Axes,
    result: Result,
    target: Callable[[Array], Targets],
    times: Array,
    level: float | None,
    method: str | None,
    colour: ColorType,
    at: Covariates | None = None,
) -> None:
    """Pointwise intervals, computed at a few times and joined smoothly."""
    from scipy.interpolate import PchipInterpolator

    if level is None:
        return
    if method is None and isinstance(result, Fit):
        # Wald's band flares absurdly in a tail with few failures, but is quick when there are many.
        plenty = result.limit is None and result.sample.failures > 2000
        method = "wald" if plenty else "profile"
    knots = np.linspace(0, 1, 60 if method == "wald" else 14) ** 1.5
    knots = times[np.unique((knots * (times.size - 1)).astype(int))]
    ends = np.transpose(result.interval(target(knots), level, method or "equal-tailed", at=at))
    known = np.isfinite(ends[:, 0])
    # An open upper end is drawn far above anything finite.
    ends = np.minimum(ends[known], 10 * ends[np.isfinite(ends)].max())
    low, high = PchipInterpolator(knots[known], ends, extrapolate=False)(times).T
    ax.fill_between(times, low, high, color=colour, alpha=0.2, lw=0, label=f"{100 * level:g}% band")


#: The ticks of a decade, densest first, and the greatest ratio of an axis's ends that each suits.
_WIDEST_SPAN = {(1, 1.5, 2, 3, 5, 7): 10, (1, 2, 5): 300, (1, 3): 300, (1,): np.inf}


class _RoomyLogLocator(LogLocator):
    """As many ticks in a decade as have room for their labels, each time the axis is drawn."""

    def __call__(self) -> Sequence[float]:
        assert self.axis is not None
        low, high = sorted(self.axis.get_view_interval())
        choices = [steps for steps, span in _WIDEST_SPAN.items() if high <= span * low]
        # Matplotlib allows a tick three ems, and a digit takes two thirds of one.
        digits_a_decade = 4.5 * self.axis.get_tick_space() / np.log10(high / low)
        for steps in choices:
            self.set_params(subs=steps)
            ticks = super().__call__()
            shown = [tick for tick in ticks if low <= tick <= high]
            digits = np.array([len(f"{tick:g}") for tick in shown])
            needed = (digits[1:] + digits[:-1]) / 2 + 0.5
            if len(shown) > 1 and np.all(np.diff(np.log10(shown)) * digits_a_decade > needed):
                return ticks
        return MaxNLocator(3).tick_values(low, high) if high < 10 * low else ticks


def log_x(ax: Axes) -> None:
    """A logarithmic axis with plain numbers on it."""
    ax.set_xscale("log")
    ax.xaxis.set_major_locator(_RoomyLogLocator())
    ax.xaxis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))
    ax.xaxis.set_minor_formatter(NullFormatter())
