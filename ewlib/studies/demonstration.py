"""What few or no failures prove, when all but the scale of the distribution is known."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special, stats

from ewlib._core import checks
from ewlib._core.summary import Displayed, Summary
from ewlib._core.types import Array
from ewlib.laws import Law, Weibull
from ewlib.model.model import Model
from ewlib.samples import Sample
from ewlib.samples.sample import require_sample

_LADDER = np.sinh(np.linspace(-7.0, 7.0, 281))


def _with_one_unknown(family: type[Law], known: dict[str, float]) -> Model:
    model = Model(family, known)
    if len(model.free) != 1 or not model.parameters[0].has_unit:
        sized = " or ".join(p.name for p in family.parameters if p.has_unit) or "a scale"
        raise ValueError(
            f"give every parameter of {family.__name__} but {sized} by keyword, as in shape=2; "
            f"the unknown ones are {list(model.free)}"
        )
    return model


def _law_with(model: Model, hazard: Callable[[Law], Array], wanted: float) -> Law:
    """The law whose cumulative ``hazard``, which takes a batch of laws, has the wanted value."""

    def excess(coordinate: Array | float) -> Array:
        with np.errstate(all="ignore"):
            total = hazard(model.law(np.reshape(coordinate, (-1, 1, 1))))
            return np.clip(np.log(np.nan_to_num(total, nan=np.inf) / wanted), -1e3, 1e3)

    crossings = np.flatnonzero(np.diff(excess(_LADDER) > 0))
    if len(crossings) != 1:
        raise ValueError(f"no single value of {model.free[0]} gives the bound under these values")
    ends = _LADDER[crossings[0]], _LADDER[crossings[0] + 1]
    return model.law(np.array([optimize.brentq(lambda u: excess(u)[0], *ends, xtol=1e-13)]))


def weibayes(
    sample: Sample, level: float = 0.9, family: type[Law] = Weibull, **known: float
) -> Law:
    r"""The shortest-lived distribution that the data allow, when its shape is known.

    It needs no failures. Each of its quantiles and reliabilities, and its scale, is a lower
    confidence bound at ``level``. The bound is only as good as the shape: try several.

    Parameters
    ----------
    sample : Sample
        Survivors, with or without late entry. Failures at known times are allowed too if the
        unknown parameter multiplies the hazard, as a Weibull scale does.
    level : float
    family : class of laws
    **known
        Every parameter but the scale.

    Raises
    ------
    ValueError
        Unless only the scale is unknown. Also if a failure is known only to an interval, or there
        are failures and the unknown parameter does not multiply the hazard.

    Warns
    -----
    UserWarning
        If the units differ in their covariates. They are pooled.

    Notes
    -----
    The units' cumulative hazards are made to add up to the ``level`` quantile of a gamma
    distribution of index :math:`\text{failures} + 1`. With no failures, all would survive with
    chance :math:`1 - \text{level}`.

    Examples
    --------
    >>> survivors = ew.Sample.right_censored([500, 800, 1200, 1500], [False] * 4)
    >>> round(ew.weibayes(survivors, shape=2).scale, 1)
    1410.3
    """
    model, level = _with_one_unknown(family, known), checks.confidence_level(level)
    if ((require_sample(sample).left < sample.right) & np.isfinite(sample.right)).any():
        raise ValueError("weibayes needs each failure's time, not an interval; use ew.fit")
    if sample.covariates is not None and len(sample.covariates.drop_duplicates()) > 1:
        pooled = f"weibayes pools units that differ in {list(sample.covariates)}"
        warnings.warn(f"{pooled}; use sample.subset for one condition", stacklevel=2)
    entry = 0.0 * sample.left if sample.entry is None else sample.entry

    def total_hazard(law: Law) -> Array:
        return (law.logsf(entry) - law.logsf(sample.left)) @ sample.count

    if not (sample.left > entry).any():
        raise ValueError("no unit has run for any time, so nothing is shown")
    law = _law_with(model, total_hazard, special.gammaincinv(sample.failures + 1, level))
    if sample.failures:
        times, other = law.ppf([0.01, 0.5, 0.9]), model.law(model.to_theta(law) + 0.3)
        if not np.ptp(np.log(law.logsf(times) / other.logsf(times))) < 1e-9:
            raise ValueError(
                f"with failures this bound holds only if {model.free[0]} multiplies the hazard. "
                'Use ew.fit with fixed=, and interval(..., method="calibrated", side="lower")'
            )
    return law


@dataclass(frozen=True, repr=False, eq=False)
class Demonstration(Displayed):
    """A test of ``units`` for ``duration``, passed if at most ``failures`` fail.

    ``law`` is the distribution that only just meets the requirement.

    Examples
    --------
    >>> test = ew.demonstration_test(0.9, 1000, duration=1000, shape=2)
    >>> test.units, round(test.chance_to_pass(ew.Weibull(shape=2, scale=10_000)), 2)
    (22, 0.8)
    """

    units: int
    duration: float
    failures: int
    law: Law
    _claim: str

    def chance_to_pass(self, law: Law) -> float:
        """The chance that units whose lifetimes follow ``law`` pass the test."""
        return float(special.bdtr(self.failures, self.units, law.cdf(self.duration)))

    def _summary(self) -> Summary:
        rule = f"at most {self.failures} fail" if self.failures else "none fails"
        facts = [f"run {self.units} units for {self.duration:.6g} each, and pass if {rule}"]
        return Summary("Demonstration test", [*facts, self._claim])


def demonstration_test(
    reliability: float,
    life: float,
    level: float = 0.9,
    family: type[Law] = Weibull,
    *,
    units: int | None = None,
    duration: float | None = None,
    failures: int = 0,
    **known: float,
) -> Demonstration:
    r"""The size or the length of a test that demonstrates a reliability at a given life.

    A product that only just meets the requirement passes with chance at most
    :math:`1 - \text{level}`.

    Parameters
    ----------
    reliability, life : float
        The requirement: this share survives to this age.
    level : float
    family : class of laws
    units, duration
        Give one, and the other is found.
    failures : int
        The most that may fail in a test that passes.
    **known
        Every parameter but the scale.

    Raises
    ------
    ValueError
        Unless only the scale is unknown. Also if every unit may fail, or the test is so short that
        it would need over :math:`10^8` units.

    Examples
    --------
    >>> round(ew.demonstration_test(0.9, 1000, units=6, shape=2).duration)
    1909
    """
    model, level = _with_one_unknown(family, known), checks.confidence_level(level)
    life, allowed = (
        checks.positive(life, "life"),
        0 if failures == 0 else checks.whole(failures, "failures"),
    )
    if not checks.positive(reliability, "reliability") < 1:
        raise ValueError(f"reliability must be below 1, such as 0.9, not {reliability!r}")
    if (units is None) == (duration is None):
        raise ValueError("give either units= or duration=, and not both")
    law = _law_with(model, lambda trial: -trial.logsf(life).ravel(), -math.log(reliability))
    if units is not None:
        if (units := checks.whole(units, "units")) <= allowed:
            raise ValueError(
                f"a test of {units} units that allows {allowed} failures shows nothing"
            )
        duration = float(law.ppf(special.betaincinv(allowed + 1, units - allowed, level)))
    else:
        chance = law.cdf(duration := checks.positive(duration, "duration"))
        if not chance > 1e-8:
            raise ValueError(f"a test of {duration:g} is too short: it would need over 1e8 units")
        # The number of units that it takes to see one failure too many is negative binomial.
        units = allowed + 1 + int(stats.nbinom.ppf(level, allowed + 1, chance))
    given = ", ".join(f"{name} = {value:g}" for name, value in known.items())
    claim = f"that shows R({life:g}) ≥ {reliability:g} with {100 * level:g}% confidence"
    claim += f", if lifetimes are {family.title}{' with ' * bool(given)}{given}"
    return Demonstration(units, duration, allowed, law, claim)
