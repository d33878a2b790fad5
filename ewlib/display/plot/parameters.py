"""What a fit or a posterior says about one quantity."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike
from scipy.special import chdtr, chdtri

from ewlib._core import checks
from ewlib._core.types import Array
from ewlib.bayes import Posterior
from ewlib.display.plot import _parts as parts
from ewlib.display.plot._parts import PRIOR_COLOUR
from ewlib.laws.targets import TargetLike, as_target
from ewlib.likelihood import Fit
from ewlib.likelihood.fitting import require_fit


def profile(
    fit: Fit,
    target: TargetLike,
    *,
    ax: Axes | None = None,
    level: float = 0.95,
    values: ArrayLike | None = None,
) -> Axes:
    """The profile log-likelihood below its maximum, with the cut that gives the interval.

    A curve that never falls to the cut means an open interval.

    Parameters
    ----------
    fit : Fit
        The fit whose likelihood is profiled.
    level : float
        The level of the interval, which sets the cut.
    values : array_like, optional
        The points at which the target is held.

    Examples
    --------
    >>> ew.plot.profile(ew.fit(ew.datasets.carbon_fibres()), "shape").get_xlabel()
    'shape'
    """
    require_fit(fit)
    wanted, cut = as_target(target), chdtri(1, 1 - checks.confidence_level(level)) / 2
    estimate = fit.estimate(wanted)
    if wanted.kind == "parameter" or values is not None:
        x = _span(fit, wanted.name, estimate, cut) if values is None else np.asarray(values, float)
        y = fit.profile(wanted, x) - fit.loglik
    else:
        # The ends of the intervals at rising levels trace the curve.
        drops = 2 * cut * np.linspace(0, 1, 9)[1:] ** 2
        low, high = np.transpose([fit.interval(wanted, chdtr(1, 2 * drop)) for drop in drops])
        x = np.concatenate([low[::-1], [estimate], high])
        y = -np.concatenate([drops[::-1], [0], drops])
        x = np.where((x > wanted.bounds[0]) & (x < wanted.bounds[1]), x, np.nan)
    ax = parts.axes(ax)
    ax.plot(x, y, label="profile")
    ax.axhline(-cut, color="0.4", ls="--", lw=1.2, label=f"{100 * level:g}% cut")
    if np.nanmax(x) > 8 * np.nanmin(x) > 0:
        parts.log_x(ax)
    ax.set(xlabel=wanted.name, ylabel="log-likelihood − maximum", ylim=(-2 * cut, 0.15 * cut))
    ax.legend()
    return ax


def _span(fit: Fit, name: str, estimate: float, cut: float) -> Array:
    """Values that reach below the cut on each side, or a long way along an open one."""
    if name in fit.fixed:
        raise ValueError(f"{name} was fixed in this fit, so it has no profile")
    low, high = fit.interval(name, chdtr(1, 4 * cut))
    if not any(parameter.name == name and parameter.logged for parameter in fit.family.parameters):
        near = np.abs(np.array([low, high]) - estimate)
        reach = 5.0 * max(1.0, near[near < np.inf].max(initial=0.0))
        return np.linspace(max(low, estimate - reach), min(high, estimate + reach), 42)[1:-1]
    known = [v for v in (estimate, low, high, 1.0) if 0 < v < np.inf]
    reach = 100 if 0 < estimate < np.inf else 1000
    if not 1e-300 < known[0] < 1e300 or high == 0 or low == np.inf:
        raise ValueError(f"{name} is beyond the range of floats; change the unit of time")
    # Where the interval has an end, the curve must be seen to cross the cut there.
    seen = [v for v in (known[0], *fit.interval(name, chdtr(1, 2 * cut))) if 0 < v < np.inf]
    x = np.geomspace(max(low, min(seen) / reach, 1e-305), min(high, max(seen) * reach, 1e305), 40)
    return np.unique(np.append(x, known[0]))


def prior_posterior(posterior: Posterior, name: str, *, ax: Axes | None = None) -> Axes:
    """A parameter's prior and marginal posterior densities, over the posterior's range.

    An improper prior is drawn to an arbitrary scale, and a joint prior as a histogram of draws.

    Parameters
    ----------
    posterior : Posterior
        The result of `ew.posterior`.
    name : str
        A free parameter.

    Examples
    --------
    >>> prior, fixed = {"power": ew.priors.Gamma(6, rate=5)}, {"shape": 2, "rate": 1}
    >>> post = ew.posterior(ew.datasets.chaturvedi_lifetimes(), prior=prior, fixed=fixed)
    >>> ew.plot.prior_posterior(post, "power").get_ylabel()
    'density'
    """
    if not isinstance(posterior, Posterior):
        raise ValueError(f"expected the result of ew.posterior, not a {type(posterior).__name__}")
    _require_name(name, posterior.names)
    low, high = posterior.quantile(name, [0.002, 0.995])
    least, most = posterior.prior.bounds(name)
    edges = np.linspace(max(low - (high - low) / 2, least), min(high + (high - low) / 4, most), 201)
    x = (edges[1:] + edges[:-1]) / 2
    density, ax = posterior.density(name, x), parts.axes(ax)
    (line,) = ax.plot(x, density, label="posterior")
    ax.fill_between(x, density, color=line.get_color(), alpha=0.15, lw=0)
    prior = posterior.prior.parts.get(name)
    if prior is None:
        _joint_prior(ax, posterior, name, edges[::5])
    elif prior.proper:
        ax.plot(x, prior.pdf(x), "--", color=PRIOR_COLOUR, label="prior")
    else:
        height = np.exp(prior.logpdf(x) - prior.logpdf(x[density.argmax()])) * density.max() / 5
        ax.plot(x, height, "--", color=PRIOR_COLOUR, label="prior (improper; any scale)")
    ax.set(xlabel=name, ylabel="density", ylim=(0, 1.3 * density.max()))
    ax.legend()
    return ax


def _joint_prior(ax: Axes, posterior: Posterior, name: str, edges: Array) -> None:
    try:
        draws = posterior.prior.rvs(400_000, rng=0)[name]  # seeded: a figure should not flicker
    except ValueError:
        ax.plot([], [], " ", label="(the joint prior has no known marginal)")
    else:
        height = np.histogram(draws, edges)[0] / draws.size / np.diff(edges)
        ax.stairs(height, edges, baseline=None, color=PRIOR_COLOUR, ls="--", lw=1.5, label="prior")


def trace(result: Any, name: str, *, ax: Axes | None = None, chains: int = 4) -> Axes:
    """A parameter's path in the first few ``chains`` of an MCMC posterior or a stochastic EM fit.

    Parameters
    ----------
    result : Posterior or Fit
        A posterior by ``method="mcmc"``, or a fit by ``method="sem"``.
    name : str
        A free parameter.
    chains : int
        The most chains to draw.

    Raises
    ------
    ValueError
        If the result came from another method, or ``name`` is not a free parameter.

    Examples
    --------
    >>> fit = ew.fit(ew.datasets.carbon_fibres_scheme_2(), fixed={"power": 1}, method="sem", rng=1)
    >>> ew.plot.trace(fit, "shape").get_xlabel()
    'step'
    """
    paths = result.trace if isinstance(result, Fit) else getattr(result, "draws", None)
    if paths is None:
        raise ValueError("a trace needs a posterior by method='mcmc' or a fit by method='sem'")
    _require_name(name, tuple(paths))
    ax = parts.axes(ax)
    ax.plot(paths[name][:chains].T, lw=0.6, alpha=0.7)
    ax.set(xlabel="step", ylabel=name)
    return ax


def _require_name(name: str, names: tuple[str, ...]) -> None:
    if name not in names:
        raise ValueError(f"{name!r} is not one of the free parameters: {', '.join(names)}")
