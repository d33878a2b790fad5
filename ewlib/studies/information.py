"""What a design can be expected to reveal, and how long it can be expected to take."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ewlib._core import checks
from ewlib._core.summary import Displayed, Summary
from ewlib._core.types import Array, Seed
from ewlib.laws import Law
from ewlib.laws.targets import TargetLike, target_for
from ewlib.model.delta import target_terms
from ewlib.model.model import Model
from ewlib.model.rows import Rows
from ewlib.samples import designs
from ewlib.studies import _expectations as expect

Names = str | Iterable[str] | None


class Unknowns:
    """A law, and which of its parameters the test has to estimate."""

    def __init__(self, law: Law, fixed: Names = None, parameters: Names = None) -> None:
        require_one_law(law)
        held, named = ([v] if isinstance(v, str) else list(v or ()) for v in (fixed, parameters))
        values = {name: law.parameter(name) for name in held}
        if isinstance(fixed, dict) and not np.allclose(
            [*fixed.values()], [*values.values()], 1e-6, 0
        ):
            raise ValueError(f"fixed is {fixed}, but the law has {values}")
        self.law, self.model = law, Model(type(law), values, using=named)
        if not self.model.free:
            raise ValueError("every parameter is fixed, so there is nothing to estimate")
        if named and sorted(named) != sorted(self.model.free):
            raise ValueError(f"parameters must list each free one: {', '.join(self.model.free)}")
        self.names = tuple(named) or self.model.free
        self.theta = self.model.to_theta(law)

    def slopes(self, formula: str, log_x: Array) -> Array:
        """The gradient of one of the law's formulas, with the times along the first axis."""
        from ewlib.symbolic.kernels import function_kernel

        kernel = function_kernel(self.model.formulas, formula, self.model.wrt, 1)
        with np.errstate(all="ignore"):
            terms = kernel(*self.model.coordinates(self.theta), log_x)
        return np.stack(np.broadcast_arrays(log_x, *terms)[2:], axis=-1)

    def gradient(self, target: TargetLike) -> Array:
        return target_terms(self.model, target_for(self.model, target), self.theta[None])[1][0]

    def spread(self, matrices: Array, gradient: Array | None) -> Array:
        """A target's standard deviation, or else the overall one; inf if it is not determined."""
        size = np.sqrt(np.maximum(np.diagonal(matrices, axis1=-2, axis2=-1), 1e-300))
        values, vectors = np.linalg.eigh(matrices / size[..., None] / size[..., None, :])
        known = values > 1e-13
        values = np.where(known, values, 1)
        if gradient is None:
            overall = np.exp(-(np.log(values) / 2 + np.log(size)).mean(axis=-1))
            return np.where(known.all(axis=-1), overall, np.inf)
        parts = np.einsum("...i,...ij->...j", gradient / size, vectors)
        unseen = ~known & (np.abs(parts) > 1e-7 * np.abs(parts).max(axis=-1, keepdims=True))
        return np.where(unseen.any(axis=-1), np.inf, np.sqrt((parts**2 / values).sum(axis=-1)))

    def information(self, design: designs.Design, rng: Seed = None) -> Array:
        """The expected information in the model's coordinates."""
        if isinstance(design, designs.ProgressiveInterval):
            chance = design.failure_chances(self.law)
            slope = np.diff(self.slopes("logsf", np.log(design.times)), axis=0, prepend=0)
            used = (chance > 1e-300) & (chance < 1)
            entering = expect.units_entering(design, self.law)[0]
            root = np.sqrt(entering * (1 - chance))[used] / np.sqrt(chance[used])
            return (slope[used].T * root) @ (slope[used].T * root).T
        if isinstance(design, designs.Inspections):
            return self._simulated(design, checks.generator(rng))
        grid, watched = expect.failure_density(design, self.law)
        return np.tensordot(watched, self.per_node(grid, watched > 0), 1)

    def per_node(self, grid: expect.Grid, used: Array) -> Array:
        """Each failure brings the outer product of the log-hazard's gradient."""
        slope = np.where(used[:, None], self.slopes("loghazard", grid.log_x), 0)
        terms = grid.weight[:, None, None] * slope[:, :, None] * slope[:, None, :]
        size = np.trace(terms, axis1=1, axis2=2)
        # Next to a finite end the last nodes round to one time, so count back by distinct times.
        distinct = np.unique(grid.log_x)[-8:]
        tail = size[grid.log_x >= distinct[0]] if np.isfinite(distinct[-1]) else size[-8:]
        if not (np.isfinite(size).all() and tail.sum() <= 1e-5 * size.sum()):
            raise ValueError(
                "the expected information is infinite or cannot be computed, as happens when "
                "the end of the law's support is unknown; fix the parameters that set it"
            )
        return terms

    def _simulated(self, design: designs.Design, rng: np.random.Generator) -> Array:
        size = max(400_000 // design.n, 1)
        rows = Rows.stacked(*(a.reshape(-1, 1) for a in design.draw_rows(self.law, size, rng=rng)))
        scores = self.model.derivatives(rows, np.tile(self.theta, (rows.size, 1)), 1)[1]
        return scores.T @ scores / size


@dataclass(frozen=True, repr=False, eq=False)
class Information(Displayed):
    """The Fisher information of a design, from :func:`expected_information`.

    Examples
    --------
    >>> law = ew.ExpWeibull(power=2, shape=1, scale=1)
    >>> info = ew.expected_information(ew.designs.Complete(100), law, fixed=["shape", "scale"])
    >>> info.names, round(info.sd("power"), 6)
    (('power',), 0.2)
    """

    design: designs.Design
    _unknowns: Unknowns
    _matrix: Array

    @property
    def names(self) -> tuple[str, ...]:
        """The free parameters, in the order of the matrices."""
        return self._unknowns.names

    @property
    def matrix(self) -> Array:
        """The expected information about the parameters."""
        model = self._unknowns.model
        stretch = np.exp(model.log_jacobian(self._unknowns.theta))
        order = [model.free.index(name) for name in self.names]
        return (self._matrix / np.outer(stretch, stretch))[np.ix_(order, order)]

    @property
    def cov(self) -> Array:
        """The large-sample covariance of the maximum likelihood estimate, `matrix` inverted.

        Raises
        ------
        ValueError
            If the design cannot determine every free parameter, as with too few inspections.
        """
        if np.isinf(self.sd()):
            raise ValueError(
                "this design cannot determine every parameter; add inspections or fix a parameter"
            )
        return np.linalg.inv(self.matrix)

    def sd(self, target: TargetLike | None = None) -> float:
        r"""The large-sample standard deviation of a target's estimate; inf if it has none.

        With no target it is the overall one, :math:`(\det \Sigma)^{1 / (2p)}`, which is least for a
        D-optimal design. Here :math:`\Sigma` is the covariance of the :math:`p` free parameters'
        coordinates, which for positive parameters are their logarithms.
        """
        gradient = None if target is None else self._unknowns.gradient(target)
        return float(self._unknowns.spread(self._matrix, gradient))

    def variance(self, target: TargetLike) -> float:
        """The Cramér-Rao bound: no unbiased estimate of the target has a smaller variance."""
        return self.sd(target) ** 2

    def _summary(self) -> Summary:
        rows = [(n, self._unknowns.law.parameter(n), self.sd(n)) for n in self.names]
        facts = [f"{type(self.design).__name__} design with {self.design.n} units"]
        return Summary("Expected information", facts, ("parameter", "value", "sd"), rows)


def expected_information(
    design: designs.Design,
    law: Law,
    *,
    fixed: Names = None,
    parameters: Names = None,
    rng: Seed = None,
) -> Information:
    """The Fisher information that a design is expected to give when ``law`` is true.

    Parameters
    ----------
    design : Design
        A planned design, or a sample's ``design``.
    law : Law
        The distribution of the lifetimes.
    fixed : names, optional
        Parameters that are known, at the law's values.
    parameters : names, optional
        The free parameters in the order wanted, with rate in place of scale if preferred.
    rng : seed, optional
        Only for a ``designs.Inspections``, whose information is simulated. The rest are exact,
        except that inspections of over 5,000 units withdraw from the expected survivors.

    Raises
    ------
    ValueError
        If every parameter is fixed, or ``parameters`` does not list each free one. Also if the
        information is infinite, as it can be when a free parameter sets the end of the support.

    Examples
    --------
    >>> law = ew.ExpWeibull(power=1.3, shape=2.4, scale=2.7)
    >>> info = ew.expected_information(ew.designs.TypeII(100, failures=50), law)
    >>> round(info.sd(ew.quantile(0.1)), 2)
    0.12
    """
    require_design(design)
    unknowns = Unknowns(law, fixed, parameters)
    return Information(design, unknowns, unknowns.information(design, rng))


def expected_duration(design: designs.Design, law: Law) -> float:
    """The expected time until the test ends, as planned or because no unit is left.

    Parameters
    ----------
    design : Design
        A planned design, such as ``ew.designs.TypeII(20, 10)``.
    law : Law
        The distribution of the lifetimes.

    Raises
    ------
    ValueError
        If the design was recovered from data, as a `designs.RandomCensoring` is, or if the law
        has array parameters.

    Examples
    --------
    >>> law = ew.ExpWeibull(power=1, shape=1, scale=1)
    >>> round(ew.expected_duration(ew.designs.TypeII(4, failures=2), law), 6)  # 1/4 + 1/3
    0.583333
    """
    require_design(design)
    require_one_law(law)
    if isinstance(design, expect.Ordered):
        return expect.mean_last_failure(design, law)
    if isinstance(design, designs.ProgressiveInterval):
        return float(np.diff(design.times, prepend=0) @ expect.units_entering(design, law)[1])
    if isinstance(design, designs.TypeI):
        grid = expect.Grid.over(law, design.n, [design.end])
        longest = grid.ranks(design.n, np.array([design.n - 1]))[:, 0]
        return float(grid.weight * longest @ np.exp(np.minimum(grid.log_x, np.log(design.end))))
    raise ValueError(f"{design!r} was recovered from data; only a planned design has a duration")


def require_design(design: object) -> None:
    if not isinstance(design, designs.Design):
        raise ValueError(
            f"expected a design, such as ew.designs.TypeII(20, 10) or sample.design, "
            f"not a {type(design).__name__}"
        )


def require_one_law(law: object) -> None:
    if not isinstance(law, Law) or law.batch_shape:
        raise ValueError("expected one law, such as ew.ExpWeibull(...) or fit.law")
