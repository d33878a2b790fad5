"""A test of fit whose null distribution is simulated under the sample's own censoring."""

from dataclasses import dataclass

import numpy as np

from ewlib._core import checks
from ewlib._core.summary import Displayed, Summary
from ewlib._core.types import Array, Seed
from ewlib.laws import Law
from ewlib.likelihood.fitting import require_fit
from ewlib.likelihood.refits import Refits
from ewlib.likelihood.result import Fit, refits
from ewlib.samples import Sample, designs, turnbull
from ewlib.samples.sample import trusted_sample

_TITLES = {"cramer-von-mises": "Cramér-von Mises", "kolmogorov": "Kolmogorov"}


@dataclass(frozen=True, repr=False, eq=False)
class GoodnessOfFit(Displayed):
    """The observed ``statistic``, its simulated ``replicates``, and the ``pvalue``.

    ``name`` says which statistic it is.

    Examples
    --------
    >>> fit = ew.fit(ew.datasets.aarset(), fixed={"power": 1})
    >>> ew.goodness_of_fit(fit, resamples=199, rng=1).pvalue
    0.005
    """

    name: str
    statistic: float
    replicates: Array
    _flags: tuple[str, ...]

    @property
    def pvalue(self) -> float:
        """The share of samples, the observed one included, that fit at least as badly."""
        # Inspection counts recur exactly, and rounding must not decide such ties.
        worse = np.count_nonzero(self.replicates >= self.statistic * (1 - 1e-6))
        return float((1 + worse) / (1 + self.replicates.size))

    @property
    def mc_error(self) -> float:
        """The Monte Carlo standard error of the p-value."""
        return float(np.sqrt(self.pvalue * (1 - self.pvalue) / self.replicates.size))

    def _summary(self) -> Summary:
        facts = [
            f"statistic {self.statistic:.4g}, against {self.replicates.size} refitted resamples",
            f"p-value {self.pvalue:.3g} (Monte Carlo error {self.mc_error:.2g})",
        ]
        return Summary(f"Bootstrap {_TITLES[self.name]} test of fit", facts, flags=self._flags)


def goodness_of_fit(
    fit: Fit, *, statistic: str = "cramer-von-mises", resamples: int = 999, rng: Seed = None
) -> GoodnessOfFit:
    """Test whether the data could have come from the fitted family.

    The statistic measures the gap between the fitted curve and the Kaplan-Meier or Turnbull one.
    Each resample is drawn from the fitted law under ``fit.sample.design`` and fitted afresh, so
    the p-value allows for both the censoring and the estimation.

    Parameters
    ----------
    fit : Fit
        The fit to test.
    statistic : {"cramer-von-mises", "kolmogorov"}
        n times the sum of squared gaps, weighted by the curve's steps; or the largest gap.
    resamples : int
        The number of samples to simulate and refit.

    Raises
    ------
    ValueError
        If the fit has a formula or late entry, if the units share a schedule of no more inspections
        than there are free parameters, or if a resample would have over 10 million rows.

    Examples
    --------
    >>> fit = ew.fit(ew.datasets.carbon_fibres_scheme_3())
    >>> ew.goodness_of_fit(fit, resamples=199, rng=1).pvalue > 0.01
    True
    """
    require_fit(fit)
    if statistic not in _TITLES:
        raise ValueError(f"statistic must be one of {', '.join(_TITLES)}; got {statistic!r}")
    resamples, sample = checks.whole(resamples, "resamples"), fit.sample
    if fit.formula is not None or sample.entry is not None:
        raise ValueError(
            "this test takes no formula and no late entry. Plot fit.residuals(), or use fit.test "
            "to try the model against a wider one"
        )
    design = sample.design
    if isinstance(design, designs.ProgressiveInterval) and len(design.times) <= len(fit.free):
        raise ValueError(
            f"{len(fit.free)} free parameters can match {len(design.times)} inspections exactly, "
            "which leaves nothing to test; fix a parameter"
        )
    parts = []
    for group in refits(fit, resamples, checks.generator(rng)):
        if isinstance(design, designs.Inspections):
            for i, rows in enumerate(zip(group.left, group.right, group.count, strict=True)):
                parts.append([_observed(statistic, trusted_sample(*rows), group.law.take((i, 0)))])
        else:
            parts.append(_gap(statistic, sample.n, group.law, *_product_limit(group)).tolist())
    replicates, flags = np.concatenate(parts), []
    if replicates.size < resamples:
        flags.append(f"{resamples - replicates.size} resamples had no estimate, and are left out.")
    exact = sample.left == sample.right
    if 2 * np.unique(sample.left[exact]).size < sample.count[exact].sum():
        flags.append(
            "Most failure times are tied, and a continuous law has no ties. "
            "If they were rounded, give them as intervals."
        )
    return GoodnessOfFit(statistic, _observed(statistic, sample, fit.law), replicates, tuple(flags))


def _observed(statistic: str, sample: Sample, law: Law) -> float:
    curve = turnbull(sample)
    # A last, empty step lets the largest gap be the one at the end of the test.
    left, right = np.append(curve.left, curve.end), np.append(curve.right, curve.end)
    return float(
        _gap(statistic, sample.n, law, left, right, np.append(curve.after, curve.after[-1]))
    )


def _product_limit(group: Refits) -> tuple[Array, Array, Array]:
    """Every replicate's curve at once, where no two failure intervals overlap."""
    alive = np.isinf(group.right)
    time = np.where(alive, group.left, group.right)
    order = np.lexsort((alive, time))
    left, time, count, alive = (
        np.take_along_axis(a, order, 1) for a in (group.left, time, group.count, alive)
    )
    at_risk = np.cumsum(count[:, ::-1], axis=1)[:, ::-1]
    after = np.cumprod(1 - np.where(alive, 0, count) / np.maximum(at_risk, 1), axis=1)
    # Once no unit is left, the curve is unknown.
    return left, time, np.where(at_risk > 0, after, np.nan)


def _gap(statistic: str, n: int, law: Law, left: Array, right: Array, after: Array) -> Array:
    before = np.concatenate([np.ones_like(after[..., :1]), after[..., :-1]], axis=-1)
    early, late = before - law.sf(left), after - law.sf(right)
    if statistic == "kolmogorov":
        return np.nanmax(np.maximum(np.abs(early), np.abs(late)), axis=-1)
    squared = np.where(left == right, ((early + late) / 2) ** 2, (early**2 + late**2) / 2)
    return n * np.nansum((before - after) * squared, axis=-1)
