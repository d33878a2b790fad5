"""Whether a prior holds the posterior far from what the data support.

At the posterior's centre the log-likelihood is some way below its top, and so is the log-prior.
If the truth came from the prior, twice the sum of the two falls is about chi-square. A large sum
counts only if the likelihood's share shows that the prior has really moved the answer.
"""

import numpy as np

from ewlib._core.types import Array
from ewlib.bayes.numerical.space import log_prior
from ewlib.bayes.problem import Problem
from ewlib.model.model import Model
from ewlib.model.rows import Rows
from ewlib.model.search.solution import Solution
from ewlib.model.search.solve import simpler_model, solve

_SIZE = 0.01
#: The fall in log-likelihood that a move of one standard error makes.
_MOVED = 0.5
_LADDER = np.sinh(np.linspace(-4.5, 4.5, 121))


def conflict(problem: Problem, centre: Array) -> str | None:
    """What to tell the user about ``centre``, a point of the problem's model, if anything."""
    from scipy.special import chdtri

    model, rows, searched = problem.model, problem.rows, problem.model.fixing({})
    advice = "Check that it is in the data's unit of time, or leave prior= out for a weak one."
    with np.errstate(all="ignore"):
        height, allowed = float(model.loglik(rows, centre)), chdtri(len(model.free), _SIZE) / 2.0
        if problem.by_default:
            advice = "The default prior does not reach these values: state one with prior=."
        else:
            allowed = max(allowed - _prior_fall(problem, centre), _MOVED)
        if not problem.sample.failures:
            names = " and ".join(model.free)
            fault = f"The prior on {names} expects failures, but there were none. {advice}"
            return fault if -height > allowed else None
        solution = solve(searched, rows)
        if solution.name(0) == "spike" or not solution.loglik[0] - height > allowed:
            return None
        best = _supported(model, rows, solution, height + _MOVED)
        culprit = _culprit(problem, centre, best)
        here, there = model.to_params(centre), model.to_params(best)
    values = "; ".join(f"{name} {here[name]:.3g} against {there[name]:.3g}" for name in model.free)
    return (
        f"The prior on {culprit} conflicts with the data, and pulls the posterior away from what "
        f"they support ({values}). {advice}"
    )


def _culprit(problem: Problem, centre: Array, best: Array) -> str:
    """The quantity whose prior most objects to the value that the data support."""
    prior, model = problem.prior, problem.model
    for joint in prior.joints:
        if joint.names == model.free and (name := joint._least_expected(best)):
            return name
    swapped = np.where(np.eye(len(centre), dtype=bool), best, centre)
    return model.free[np.nan_to_num(log_prior(prior, model, swapped)).argmin()]


def _prior_fall(problem: Problem, centre: Array) -> float:
    """How far the proper priors' log-densities are below their tops, in the model's coordinates."""
    prior, model = problem.prior, problem.model
    proper = {name for name, part in prior.parts.items() if part.proper}
    proper |= {name for joint in prior.joints if joint.proper for name in joint.names}
    axes = np.eye(len(centre))[[name in proper for name in model.free]]
    if not len(axes):
        return 0.0
    heights = log_prior(prior, model, centre + axes[:, None] * _LADDER[:, None])
    top = np.clip(np.nan_to_num(heights, nan=-np.inf).argmax(axis=1), 1, len(_LADDER) - 2)
    around = np.take_along_axis(heights, top[:, None] + [-1, 0, 1], axis=1)
    # A prior that rises to a bound, as a uniform one does, has no centre to be far from.
    centred = np.isfinite(around).all(axis=1)
    return float((around[:, 1] - heights[:, len(_LADDER) // 2])[centred].sum())


def _supported(model: Model, rows: Rows, solution: Solution, to_beat: float) -> Array:
    """The maximum; or at a limit, a simpler model's if it is high enough, else a point near it."""
    searched = model.fixing({})
    if not solution.at_limit[0]:
        return model.converted(searched, solution.theta[0])
    if (simpler := simpler_model(searched)) and (plain := solve(simpler, rows)).loglik[0] > to_beat:
        return model.converted(simpler, plain.theta[0])
    chart, theta = solution.point(searched, solution.limit[0], 0)
    near = solution.limits[solution.limit[0]].approach(chart.law(theta), searched, False)
    return model.point(near, chart.coefficients(theta))
