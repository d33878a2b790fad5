"""The law of a new unit's lifetime, averaged over a posterior."""

import numpy as np
from numpy.typing import ArrayLike

from ewlib._core import checks
from ewlib._core.summary import Displayed, Summary
from ewlib._core.types import Array, Numbers, Seed, plain
from ewlib.bayes import Posterior
from ewlib.laws import mean_life
from ewlib.model.predictor import Covariates


class Predictive(Displayed):
    """The posterior predictive law, from :func:`predictive`.

    Parameters
    ----------
    posterior : Posterior
        The posterior to average over.
    at : dict, optional
        With a formula, the new unit's covariates.

    Examples
    --------
    >>> prior, fixed = {"rate": ew.priors.Gamma(1, rate=1)}, {"power": 1, "shape": 1}
    >>> post = ew.posterior(ew.Sample.complete([1, 2]), prior=prior, fixed=fixed)
    >>> round(ew.predictive(post).sf(4), 6)  # (4 / 8) ** 3
    0.125
    """

    def __init__(self, posterior: Posterior, *, at: Covariates | None = None) -> None:
        params, self._weights = posterior.nodes()
        self._posterior, self._laws = posterior, posterior.law(params, at=at)
        self._at = at

    def _average(self, function: str, x: ArrayLike) -> Numbers:
        times = checks.floats(x, "x")
        pieces = max(1, min(times.size, times.size * self._weights.size // 200_000))
        parts = np.array_split(times.reshape(-1, 1), pieces)
        values = [getattr(self._laws, function)(part) @ self._weights for part in parts]
        return plain(np.concatenate(values).reshape(times.shape))

    def pdf(self, x: ArrayLike) -> Numbers:
        """The density at time x."""
        return self._average("pdf", x)

    def cdf(self, x: ArrayLike) -> Numbers:
        """The chance that a new unit fails by time x."""
        return self._average("cdf", x)

    def sf(self, x: ArrayLike) -> Numbers:
        """The chance that a new unit survives past time x."""
        return self._average("sf", x)

    def hazard(self, x: ArrayLike) -> Numbers:
        """The failure rate of a new unit that has lasted until x."""
        return plain(np.divide(self.pdf(x), self.sf(x)))

    def ppf(self, q: ArrayLike) -> Numbers:
        """The time by which a new unit fails with probability q."""
        return plain(np.vectorize(self._quantile, otypes=[float])(checks.probabilities(q)))

    def _quantile(self, q: float) -> float:
        from scipy.optimize import brentq

        each = self._laws.ppf(q)
        if not 0 < q < 1:
            return each.min() if q == 0 else each.max()

        def excess(log_x: float) -> float:
            return self.cdf(np.exp(log_x)) - q if q < 0.5 else 1 - q - self.sf(np.exp(log_x))

        low, high = np.log(np.clip([each.min() / 2, each.max() * 2], 1e-300, 1e300))
        if excess(low) > 0 or excess(high) < 0:
            return 0.0 if excess(low) > 0 else np.inf
        return np.exp(brentq(excess, low, high, xtol=1e-11))

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        """An equal-tailed prediction interval for a new unit's lifetime, at the given ``level``."""
        tail = (1 - checks.confidence_level(level)) / 2
        return self.ppf(tail), self.ppf(1 - tail)

    def mean(self) -> float:
        """A new unit's expected lifetime; an error if it is infinite."""
        return self._posterior.estimate(mean_life(), at=self._at)

    def rvs(self, size: int, *, rng: Seed = None) -> Array:
        """Lifetimes of ``size`` new units, each under its own draw of the parameters."""
        generator = checks.generator(rng)
        return self._posterior.law(self._posterior.draw(size, rng=generator), at=self._at).rvs(
            rng=generator
        )

    def _summary(self) -> Summary:
        low, high = self.interval()
        fact = f"median {self.ppf(0.5):g}; 95% prediction interval {low:g} to {high:g}"
        return Summary("Posterior predictive law of a new unit", [fact])


def predictive(posterior: Posterior, *, at: Covariates | None = None) -> Predictive:
    """The law of a new unit's lifetime, with the doubt about the parameters averaged in.

    For a posterior with a formula, ``at`` gives the unit's covariates.

    Examples
    --------
    >>> prior, fixed = {"rate": ew.priors.Gamma(1, rate=1)}, {"power": 1, "shape": 1}
    >>> post = ew.posterior(ew.Sample.complete([1, 2]), prior=prior, fixed=fixed)
    >>> round(ew.predictive(post).ppf(7 / 8), 4)
    4.0
    """
    if not isinstance(posterior, Posterior):
        raise ValueError(f"expected the result of ew.posterior, not a {type(posterior).__name__}")
    return Predictive(posterior, at=at)
