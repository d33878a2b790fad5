"""Choosing and running an engine."""

import inspect
from collections.abc import Callable, Mapping

from ewlib._core.types import Seed
from ewlib.bayes.base import Posterior
from ewlib.bayes.exact import ExactPosterior, obstacle
from ewlib.bayes.lindley import LindleyPosterior
from ewlib.bayes.mcmc import MCMCPosterior
from ewlib.bayes.priors.product import PriorLike
from ewlib.bayes.priors.weak import Ranges
from ewlib.bayes.problem import Problem, make_problem
from ewlib.bayes.quadrature import QuadraturePosterior
from ewlib.laws import ExpWeibull, Law
from ewlib.samples import Sample

#: Each takes a Problem, then its options by keyword; it is given `rng` if it names it.
_ENGINES: dict[str, Callable[..., Posterior]] = {
    "exact": ExactPosterior,
    "quadrature": QuadraturePosterior,
    "lindley": LindleyPosterior,
    "mcmc": MCMCPosterior,
}


def _automatic(problem: Problem) -> str:
    if obstacle(problem) is None:
        return "exact"
    return "quadrature" if len(problem.names) <= 3 else "mcmc"


def posterior(
    sample: Sample,
    family: type[Law] = ExpWeibull,
    *,
    prior: PriorLike | Ranges | None = None,
    fixed: Mapping[str, float] | None = None,
    formula: str | None = None,
    method: str = "auto",
    rng: Seed = None,
    **options: object,
) -> Posterior:
    """The posterior distribution of a family's parameters, given a sample.

    Parameters
    ----------
    sample : Sample
    family : class of laws
    prior : dict, joint prior or `priors.Ranges`, optional
        A prior for each parameter that is not fixed, by name. To combine a joint prior with
        others, put it in the dict under the tuple of its names. The default is proper, weak and
        scaled to the data, so the same in any unit. The result displays it.
    fixed : dict, optional
        The values of the known parameters. Here and in `prior`, give ``scale`` or ``rate``.
    formula : str, optional
        As for `fit`. A coefficient's prior goes under its term's name, and the family's
        own parameters are those of a unit whose terms are all average.
    method : {"auto", "exact", "quadrature", "lindley", "mcmc"}
        ``"auto"`` is exact where the closed forms hold, else quadrature for up to three free
        parameters, else MCMC.
    rng : int or Generator, optional
        The source of randomness for MCMC.
    **options
        Passed to the engine: see `MCMCPosterior` for those of MCMC. An expectation may be infinite
        only through a remote tail, as the mean of a quantile is when the shape may approach 0.
        Quadrature and MCMC then warn and average over the bulk; ``divergence="raise"`` refuses.

    Raises
    ------
    ImproperPosteriorError
        If the prior and the data together give no distribution.
    ValueError
        If a free parameter has no prior, the data are impossible under the prior and the fixed
        values, or the chosen method does not apply.

    Warns
    -----
    PriorConflictWarning
        If the prior holds the posterior far from what the data support.
    AccuracyWarning
        If quadrature misses its tolerance, the chains have not mixed, or Lindley's approximation is
        unreliable. Also if the default prior meets a sample with no failures.

    Examples
    --------
    >>> sample = ew.datasets.chaturvedi_lifetimes()
    >>> prior = {"power": ew.priors.Gamma(6, rate=5)}
    >>> post = ew.posterior(sample, prior=prior, fixed={"shape": 2, "rate": 1})
    >>> post.method, round(post.estimate(ew.reliability(0.8)), 6)
    ('exact', 0.807523)
    """
    problem = make_problem(sample, family, prior, fixed, formula)
    chosen = _automatic(problem) if method == "auto" else method
    if chosen not in _ENGINES:
        raise ValueError(f"method must be one of {['auto', *_ENGINES]}, not {chosen!r}.")
    engine = _ENGINES[chosen]
    accepted = list(inspect.signature(engine).parameters)[1:]
    if unknown := [name for name in options if name not in accepted]:
        offered = [name for name in accepted if name != "rng"] or "none"
        raise ValueError(f"method={chosen!r} has no option {unknown[0]!r}. Its options: {offered}.")
    result = engine(problem, **options, **({"rng": rng} if "rng" in accepted else {}))
    result._check_prior()
    return result
