"""What a prior says of lifetimes, before any data."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes

from ewlib._core import checks
from ewlib._core.types import Seed
from ewlib.bayes import Posterior
from ewlib.bayes.priors.product import PriorLike
from ewlib.bayes.priors.weak import Ranges
from ewlib.bayes.problem import make_problem
from ewlib.display.plot import _parts as parts
from ewlib.laws import ExpWeibull, Law
from ewlib.model.predictor import Covariates
from ewlib.samples import Sample, turnbull

_DRAWS, _SHOWN = 4000, 25


def prior_predictive(
    prior: PriorLike | Ranges | Posterior,
    family: type[Law] = ExpWeibull,
    *,
    fixed: Mapping[str, float] | None = None,
    ax: Axes | None = None,
    level: float = 0.9,
    at: Covariates | None = None,
    rng: Seed = 0,
) -> Axes:
    """Survival curves drawn from a prior, with their mean and a pointwise band, on log time.

    Given a posterior, it shows that posterior's prior under the data's own curve, and a prior in
    the wrong unit is then plain to see.

    Parameters
    ----------
    prior, family, fixed
        As for `ew.posterior`; or a posterior alone.
    level : float
        The prior probability that the band holds at each time.
    at : dict, optional
        The covariates, for a posterior with a formula.

    Raises
    ------
    ValueError
        If the prior is improper, or is given by its density alone. Also if it is None: the
        default prior is scaled to the data, so give the posterior.

    Examples
    --------
    >>> prior = ew.priors.Ranges({ew.quantile(0.1): (1000, 10_000), "shape": (1, 3)})
    >>> ew.plot.prior_predictive(prior, ew.Weibull).get_xscale()
    'log'
    """
    tail, units = (1.0 - checks.confidence_level(level)) / 2.0, None
    if isinstance(prior, Posterior):
        joint, law_at, units = prior.prior, prior.law, parts.units_at(prior, at)
    elif prior is None:
        raise ValueError("the default prior is scaled to the data: give the posterior instead")
    else:
        problem = make_problem(Sample.complete([1.0]), family, prior, fixed)
        joint, law_at = problem.prior, problem.law
    if joint.proper is False:
        raise ValueError(f"an improper prior predicts nothing: {joint}")
    draws = joint.rvs(_DRAWS, rng=rng)
    laws = law_at({name: np.where(v == 0, 1e-300, v)[:, None] for name, v in draws.items()}, at=at)
    spans = np.log(np.clip(laws.ppf([0.02, 0.95]), 1e-30, 1e30))
    ends = [*np.exp([np.quantile(spans[:, 0], 0.1), np.quantile(spans[:, 1], 0.9)])]
    ax = parts.axes(ax)
    if units is not None:
        curve = turnbull(units)
        seen = np.append(curve.right, curve.end)
        ax.step(seen, curve.sf(seen), where="post", color=parts.DATA_COLOUR, label="data", zorder=3)
        ends += [seen[0] / 2.0, 2.0 * seen[-1]]
    times = np.geomspace(min(ends), max(ends), 200)
    curves = laws.sf(times)
    (line,) = ax.plot(times, curves.mean(axis=0), label="prior mean")
    ax.plot(times, curves[:_SHOWN].T, color=line.get_color(), lw=0.6, alpha=0.35)
    low, high = np.quantile(curves, [tail, 1.0 - tail], axis=0)
    band = f"{100 * level:g}% band"
    ax.fill_between(times, low, high, color=line.get_color(), alpha=0.15, lw=0, label=band)
    ax.set(xlabel="time", ylabel="share surviving", xlim=(times[0], times[-1]))
    parts.log_x(ax)
    ax.legend()
    return ax
