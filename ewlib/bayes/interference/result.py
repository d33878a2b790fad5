"""The posterior of P(X > Y)."""

import math
from functools import cached_property, partial
from typing import TypeGuard

from numpy.typing import ArrayLike

from ewlib._core.summary import Displayed, Summary
from ewlib._core.types import Array
from ewlib.bayes import _distribution, decisions
from ewlib.bayes.base import Posterior
from ewlib.bayes.exact import ExactPosterior
from ewlib.bayes.interference import closed
from ewlib.bayes.interference.conjugate import BetaOdds
from ewlib.bayes.interference.pairs import Pairs
from ewlib.bayes.losses import Loss
from ewlib.bayes.moments import Moment, Precise


def _is_gamma(posterior: Posterior) -> TypeGuard[ExactPosterior]:
    return isinstance(posterior, ExactPosterior) and posterior._belief._is_gamma


def _share(x: ExactPosterior, y: ExactPosterior, *names: str) -> bool:
    first, second = x._base.params, y._base.params
    return all(math.isclose(first.get(n, 0), second.get(n, 0), rel_tol=1e-14) for n in names)


class StressStrength(Displayed):
    """The posterior of :math:`P = P(X > Y)`, from `stress_strength`.

    Its methods are those of a `Posterior`, without the target. ``strength`` and ``stress`` are the
    two posteriors.

    Examples
    --------
    >>> prior, known = {"power": ew.priors.Quasi(1)}, {"shape": 2, "rate": 1}
    >>> x = ew.posterior(ew.Sample.complete([1.2, 1.9]), prior=prior, fixed=known)
    >>> round(ew.stress_strength(x, x).sd(), 4)
    0.2236
    """

    def __init__(self, strength: Posterior, stress: Posterior) -> None:
        for name, given in (("strength", strength), ("stress", stress)):
            if not isinstance(given, Posterior):
                raise ValueError(
                    f"{name} must come from ew.posterior, not be a {type(given).__name__}."
                )
            if given.formula:
                raise ValueError(
                    f"The {name} depends on {given.formula!r}, and stress_strength takes no "
                    "covariates. Give a posterior with no formula, for the units in question."
                )
            if not given.has_distribution:
                given.nodes()  # refuses, and names the engines to use
        self.strength, self.stress = strength, stress

    @cached_property
    def _law(self) -> BetaOdds | Pairs:
        x, y = self.strength, self.stress
        if _is_gamma(x) and _is_gamma(y) and _share(x, y, "shape", "scale", "tail"):
            return BetaOdds(x, y)
        return Pairs(x, y)

    def _expect(self, moment: Moment) -> Precise:
        x = self.strength
        # As the strength's power goes to 0, so does P, in proportion.
        if (
            isinstance(x, ExactPosterior)
            and moment.kind == "power"
            and x._belief.decay[0] + moment.order <= 0
        ):
            raise moment.diverges(
                "P", "its integral is infinite as the strength's power goes to 0."
            )
        return self._law.expect(moment)

    @cached_property
    def _quantity(self) -> decisions.Quantity:
        return decisions.Quantity("P", self._expect, self._law.values)

    def estimate(self, loss: Loss | None = None) -> float:
        """The Bayes estimate of P; its posterior mean by default.

        Raises
        ------
        DivergentExpectationError
            If the loss needs a posterior expectation that is infinite.
        """
        return self._quantity.estimate(loss)

    def risk(self, loss: Loss | None = None, *, estimate: float | None = None) -> float:
        """The posterior expected loss of the Bayes estimate, or of the `estimate` given.

        Raises
        ------
        DivergentExpectationError
            If the loss needs a posterior expectation that is infinite.
        """
        return self._quantity.risk(loss, estimate)

    def sd(self) -> float:
        """The posterior standard deviation of P."""
        return self._quantity.sd()

    def interval(self, level: float = 0.95, method: str = "hpd") -> tuple[float, float]:
        """A credible interval: the shortest (``"hpd"``) or the ``"equal-tailed"`` one.

        Parameters
        ----------
        level, method
            As for `Posterior.interval`.
        """
        hpd = partial(_distribution.shortest_interval, self._law.quantile)
        return decisions.interval(self._law.quantile, hpd, level, method)

    def quantile(self, probability: ArrayLike) -> Array:
        """The value that P lies below with the given posterior probability."""
        return self._law.quantile(decisions.probabilities(probability))[()]

    def cdf(self, x: ArrayLike) -> Array:
        """The posterior probability that P is at most x."""
        return self._law.cdf(decisions.points(x))[()]

    def density(self, x: ArrayLike) -> Array:
        """The posterior density of P at x."""
        return self._law.density(decisions.points(x))[()]

    def closed_form(self, form: str = "hypergeometric") -> float:
        """The posterior mean of P by one of Chaturvedi and Pathak's formulas.

        Parameters
        ----------
        form : {"hypergeometric", "integral", "corollary"}
            Theorem 5's (3.24), for a common shape and rate; its (3.25), for any; or Corollary 1,
            for a common shape.

        Raises
        ------
        ValueError
            Unless both posteriors are exact and gamma, and share the parameters that the form
            needs.
        """
        x, y = self.strength, self.stress
        needs = {
            "hypergeometric": ("shape", "scale", "tail"),
            "integral": (),
            "corollary": ("shape",),
        }
        if form not in needs:
            raise ValueError(f"form must be one of {list(needs)}, not {form!r}.")
        if not (_is_gamma(x) and _is_gamma(y)):
            raise ValueError("The closed forms need two exact gamma posteriors. Use estimate().")
        tailed = any(side.fixed.get("tail") for side in (x, y))
        if not _share(x, y, *needs[form]) or (form == "corollary" and tailed):
            common = "shape and no tail" if form == "corollary" else "shape, scale and tail"
            raise ValueError(f"The {form} form needs a common {common}. Use 'integral'.")
        return float(getattr(closed, form)(x, y))

    def _summary(self) -> Summary:
        sides = (("strength X", self.strength), ("stress Y", self.stress))
        return Summary(
            "Posterior of P(X > Y)",
            [f"{name}: {post.sample.n} units ({post.method})" for name, post in sides],
            ["", "mean", "sd", "95% HPD from", "to"],
            [["P", self.estimate(), self.sd(), *self.interval()]],
            [f"{name}: {flag}" for name, post in sides for flag in post._flags()],
        )


def stress_strength(strength: Posterior, stress: Posterior) -> StressStrength:
    """The posterior of :math:`P(X > Y)`, the chance that a strength X exceeds a stress Y.

    Two gamma posteriors with the same known parameters give P's posterior in closed form. For any
    others the mean uses all their nodes or draws, and the spread and intervals use 801 laws from
    each, which is good to a few per cent of the posterior standard deviation.

    Parameters
    ----------
    strength, stress : Posterior
        Independent posteriors with no formula, for data in the same unit.

    Raises
    ------
    ValueError
        If either has a formula, or is from Lindley's approximation.

    Examples
    --------
    >>> def fitted(sample, prior):
    ...     return ew.posterior(sample, prior={"power": prior}, fixed={"shape": 2, "rate": 1})
    >>> x = fitted(ew.datasets.chaturvedi_strength(), ew.priors.Gamma(6, rate=5))
    >>> y = fitted(ew.datasets.chaturvedi_stress(), ew.priors.Gamma(5, rate=7))
    >>> chance = ew.stress_strength(x, y)
    >>> round(chance.estimate(), 6), [round(end, 2) for end in chance.interval()]
    (0.532687, [0.42, 0.64])
    """
    return StressStrength(strength, stress)
