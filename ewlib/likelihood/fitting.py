"""Maximum likelihood: the calls that users make."""

import warnings
from collections.abc import Iterable, Mapping

import numpy as np

from ewlib._core.types import Array, Numbers, Seed, plain
from ewlib.laws import ExpWeibull, Law
from ewlib.likelihood.batch import Fits, stack
from ewlib.likelihood.formula import model_and_rows
from ewlib.likelihood.result import Fit
from ewlib.likelihood.sem import run_sem
from ewlib.likelihood.separation import refuse_separated
from ewlib.model.intervals.estimates import Estimates
from ewlib.model.model import Model
from ewlib.model.rows import Rows
from ewlib.model.search.solution import Solution
from ewlib.model.search.solve import simpler_model, solve
from ewlib.samples import Sample
from ewlib.samples.sample import require_sample


class NoMaximumWarning(UserWarning):
    """The likelihood rises to a limit of the family, or past the maximum that is reported.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", ew.NoMaximumWarning)
    ...     ew.fit(ew.datasets.aarset()).limit
    'power-law'
    """


class SpikeWarning(NoMaximumWarning):
    """A component of the fitted mixture has collapsed on a point, a tie or a few close times.

    Examples
    --------
    >>> issubclass(ew.SpikeWarning, ew.NoMaximumWarning)
    True
    """


def _category(solution: Solution) -> type[Warning]:
    return SpikeWarning if "spike" in solution.edges.values() else NoMaximumWarning


def require_fit(fit: object) -> None:
    if not isinstance(fit, Fit):
        raise ValueError(f"expected the result of ew.fit, not a {type(fit).__name__}")


def fit(
    sample: Sample,
    family: type[Law] = ExpWeibull,
    fixed: Mapping[str, float] | None = None,
    method: str = "newton",
    *,
    formula: str | None = None,
    rng: Seed = None,
) -> Fit:
    """Fit a family to a sample by maximum likelihood. No starting values are needed.

    If the likelihood rises to a limit of the family, the result names it, holds the limiting law
    and comes with a `NoMaximumWarning`. For a family whose limits are not known, it names the way
    in which the parameters were running off, and holds the law at which the search stopped.

    An `ExpWeibullMixture` is climbed from many starts. The result is the best regular maximum,
    with exchangeable components in the order of their medians and the other modes in
    ``other_maxima``. If an edge of the family is higher by more than 1.92, or there is nothing
    else, the result is the mixture at which the search stopped, with a warning. Its ``limit`` is
    then "power-law" or "frechet" for a component's limit, "degenerate" if a component vanishes or
    is not determined, or "spike" (with a `SpikeWarning`) if one collapses on a few failures.

    Parameters
    ----------
    fixed
        Parameters to hold at known values; ``rate`` may stand for ``scale``.
    method
        "newton" searches the whole likelihood. "sem" is stochastic EM, averaged over independent
        chains that start from the Weibull fit; it reports its Monte Carlo error, and warns if it
        has not reached the maximum. Where there is no maximum, both give the limit.
    formula
        Terms in the sample's covariates that shift log time, as in an accelerated failure time
        model: ``"arrhenius(celsius) + log(volts) + C(supplier)"``, in formulaic's notation.
    rng
        A seed or a Generator, for "sem".

    Raises
    ------
    ValueError
        If the data cannot determine the parameters: there are too few distinct failures, the
        formula's terms are collinear, or a coefficient runs off to infinity. Also if "sem" meets a
        formula, late entry or a family in which some units never fail.

    Warns
    -----
    NoMaximumWarning
        If the likelihood rises to a limit of the family or to the edge of its range, or if
        stochastic EM has not reached the maximum.
    SpikeWarning
        If a component of a mixture collapses on a few failures.

    Examples
    --------
    >>> round(ew.fit(ew.datasets.carbon_fibres()).loglik, 6)
    -141.332033
    >>> round(ew.fit(ew.datasets.carbon_fibres(), fixed={"power": 1}).loglik, 4)
    -141.5293
    """
    if method not in ("newton", "sem"):
        raise ValueError(f'method must be "newton" or "sem", not {method!r}')
    model, rows = model_and_rows(require_sample(sample), family, fixed, formula)
    if method == "sem" and (model.terms or sample.entry is not None):
        raise ValueError('stochastic EM takes no formula and no late entry; use method="newton"')
    refuse_separated(model, rows, sample)
    solution = solve(model, rows)
    if solution.errors:
        raise ValueError(solution.errors[0])
    if method == "sem" and solution.name(0) is None and model.free:
        result = _fit_by_sem(sample, model, rows, solution, rng)
    else:
        result = Fit(sample, model, solution)
    result._rows = rows
    for message in result._warnings():
        warnings.warn(message, _category(solution), stacklevel=2)
    return result


def _sem_start(model: Model, rows: Rows, maximum: Array) -> Array:
    """The family's simpler fit if it has one, and otherwise the maximum, rounded."""
    if simpler := simpler_model(model):
        solution = solve(simpler, rows)
        if not solution.errors:
            return model.to_theta(simpler.law(solution.theta[0]))
    rounded = np.round(maximum, 1)
    return rounded if model.loglik(rows, rounded) > model.loglik(rows, maximum) - 20 else maximum


def _fit_by_sem(sample: Sample, model: Model, rows: Rows, solution: Solution, rng: Seed) -> Fit:
    maximum = solution.theta[0]
    run = run_sem(model, sample, _sem_start(model, rows, maximum), maximum, rng)
    shortfall = solution.peak[0] - model.loglik(rows, run.theta)
    if not (np.all(np.abs(run.theta - maximum) < 5.0 * run.error + 1e-4) and shortfall < 0.05):
        solution.flags.setdefault(0, []).append(
            f"Stochastic EM has not reached the maximum: it is {shortfall:.3g} lower in "
            "log-likelihood. It crawls when most of the information is censored away; use "
            'method="newton".'
        )
    return Fit(sample, model, solution, run)


def fit_many(
    samples: Iterable[Sample],
    family: type[Law] = ExpWeibull,
    fixed: Mapping[str, float] | None = None,
    *,
    errors: str = "raise",
) -> Fits:
    """Fit many samples at once, with the answers of `fit` and far sooner.

    Parameters
    ----------
    samples : iterable of Sample
        They may differ in size and in censoring.
    fixed : dict, optional
        Parameters to hold at known values, as for `fit`.
    errors
        What to do about a sample that `fit` would refuse: "raise", or "keep" it, with NaN in the
        result's arrays and the reason in its ``errors``.

    Raises
    ------
    ValueError
        If `fit` would refuse a sample, unless ``errors="keep"``.

    Warns
    -----
    NoMaximumWarning
        Once, with the number of samples that have no regular maximum. It is a `SpikeWarning` if any
        gives a spike.

    Examples
    --------
    >>> law = ew.ExpWeibull(power=1, shape=2, scale=1)
    >>> samples = [ew.Sample.complete(law.rvs(50, rng=seed)) for seed in range(100)]
    >>> round(float(np.median(ew.fit_many(samples, fixed={"power": 1}).estimate("shape"))), 1)
    2.0
    """
    if errors not in ("raise", "keep"):
        raise ValueError(f'errors must be "raise" or "keep", not {errors!r}')
    if isinstance(samples, Sample):
        raise ValueError("fit_many takes a list of samples; use ew.fit for one")
    listed = [
        s if isinstance(s, Sample) else require_sample(s, f"sample {i}")
        for i, s in enumerate(samples)
    ]
    model, rows = Model(family, fixed), stack(listed)
    solution = solve(model, rows)
    if solution.errors and errors == "raise":
        first = min(solution.errors)
        raise ValueError(f'sample {first}: {solution.errors[first]}. To go on, pass errors="keep"')
    estimates = Estimates(model, rows, solution)
    at_limit = int(np.count_nonzero(solution.at_limit[estimates.fitted]))
    if solution.edges:
        spikes = list(solution.edges.values()).count("spike")
        warnings.warn(
            f"Of {len(listed)} samples, {len(solution.edges)} give no regular maximum"
            + (f", and {spikes} of those give a spike" if spikes else "")
            + ". See each fit's limit; to avoid it, fix a parameter or use a prior.",
            _category(solution),
            stacklevel=2,
        )
    elif at_limit or solution.flags:
        warnings.warn(
            f"Of {len(listed)} samples, {at_limit} have no maximum and give a limiting law"
            + (f", and {len(solution.flags)} carry a warning" if solution.flags else "")
            + ". See each fit's limit; to avoid it, fix a parameter or use a prior.",
            NoMaximumWarning,
            stacklevel=2,
        )
    return Fits(estimates, listed)


def loglik(sample: Sample, law: Law) -> Numbers:
    """The log-likelihood of a law, without combinatorial constants.

    A law whose parameters are arrays gives an array, which is the quick way to map a surface.

    Returns
    -------
    float or ndarray
        Minus infinity where the data are impossible under the law.

    Examples
    --------
    >>> law = ew.ExpWeibull(power=[1.0, 1.3], shape=2.4, scale=2.7)
    >>> ew.loglik(ew.datasets.carbon_fibres(), law).round(2)
    array([-144.57, -141.35])
    """
    require_sample(sample)
    if not isinstance(law, Law):
        raise ValueError(f"law must be a law such as ew.ExpWeibull(...), not {law!r}")
    if law.names:
        model = Model(type(law))
        return plain(model.loglik(Rows.of(sample), model.to_theta(law)))
    return plain(_from_functions(sample, law))


def _from_functions(sample: Sample, law: Law) -> Array:
    """For a law with no formulas of its own, such as a mixture of any number of components."""
    shape = (-1, *[1] * len(law.batch_shape))
    left, right = sample.left.reshape(shape), sample.right.reshape(shape)
    failed_by, alive_at = law.logcdf(right), law.logsf(left)
    early = failed_by < alive_at
    outer = np.where(early, failed_by, alive_at)
    inner = np.where(early, law.logcdf(left), law.logsf(right))
    with np.errstate(all="ignore"):
        between = np.fmax(outer + np.log(-np.expm1(np.subtract(inner, outer))), -np.inf)
        terms: Array = np.select(
            [left == right, np.isinf(right)], [law.logpdf(left), alive_at], between
        )
        if sample.entry is not None:
            terms = np.fmax(np.subtract(terms, law.logsf(sample.entry.reshape(shape))), -np.inf)
    return np.tensordot(sample.count, terms, 1)
