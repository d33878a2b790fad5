"""A loss, and the Bayes rule and risk that follow from it."""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from ewlib._core import checks
from ewlib._core.types import Array
from ewlib.bayes.losses.empirical import log_mean, search, weighted
from ewlib.bayes.moments import Moment, Precise, precision

if TYPE_CHECKING:
    from ewlib.symbolic.decision import Derivation
    from ewlib.symbolic.derivation.definition import Expression

Expect = Callable[[Moment], Precise]


class Loss:
    r"""A loss of your own, whose Bayes rule SymPy derives.

    If the loss is a sum of terms :math:`g(d) h(\tau)`, each :math:`h` being a power of
    :math:`\tau`, an exponential or a power of :math:`\log \tau`, the rule is a formula in their
    expectations. Any other loss is minimised numerically, which every engine but Lindley's allows.

    Parameters
    ----------
    expression : SymPy expression or callable
        An expression in symbols named ``d`` (the estimate) and ``tau`` (the truth), or a function
        of the two. The function may use arithmetic, ``abs``, ``max``, ``min``, ``if`` and SymPy's
        functions.
    name : str, optional
        How the loss is shown.
    **constants : float
        The value of each other symbol in the expression.

    Raises
    ------
    ValueError
        If the loss does not depend on both ``d`` and ``tau``, or if ``constants`` does not name
        exactly its other symbols.

    Examples
    --------
    >>> import sympy
    >>> loss = ew.losses.Loss(lambda d, tau: (sympy.log(d) - sympy.log(tau)) ** 2)
    >>> loss.rule
    exp(E(log(tau)))
    >>> round(float(loss.minimise([1.0, 4.0])), 6)
    2.0
    >>> ew.losses.Loss(lambda d, t: 9 * (d - t) if d > t else t - d)([3, 5], 4)
    array([1., 9.])
    """

    #: Whether the rule's one root is known to be a minimum. If not, it is checked row by row.
    _root_is_minimum = False

    def __init__(
        self,
        expression: "Expression | Callable[..., object]",
        *,
        name: str | None = None,
        **constants: float,
    ) -> None:
        from ewlib.symbolic.decision import as_loss

        self._given = as_loss(expression)
        self.constants = {key: checks.number(value, key) for key, value in constants.items()}
        self._name = name or f"Loss({self._given})"
        wanted = {symbol.name for symbol in self._given.free_symbols} - {"d", "tau"}
        if wanted != set(constants):
            raise ValueError(
                f"The loss has the constants {sorted(wanted)}, besides d and tau, but was given "
                f"values for {sorted(constants)}."
            )

    @property
    def expression(self) -> "Expression":
        """The loss, as a SymPy expression in the estimate d and the truth tau."""
        return self._given

    @property
    def _derivation(self) -> "Derivation":
        from ewlib.symbolic.decision import derive

        return derive(self.expression)

    @property
    def expected(self) -> "Expression":
        """The posterior expected loss, as a SymPy expression in d."""
        return self._derivation.shown(self._derivation.expected)

    @property
    def rule(self) -> "Expression":
        """The d that minimises `expected`; a tuple of candidates if there are several.

        Raises
        ------
        ValueError
            If SymPy finds no formula, as for the absolute error.
        """
        roots = tuple(map(self._derivation.shown, self._derivation.roots))
        if not roots:
            raise ValueError(f"SymPy finds no formula for the rule of {self}; it is minimised.")
        return roots[0] if len(roots) == 1 else roots

    @property
    def _closed(self) -> bool:
        return bool(self._derivation.roots)

    @property
    def _values(self) -> list[float]:
        return [self.constants[symbol.name] for symbol in self._derivation.constants]

    @cached_property
    def _moments(self) -> list[Moment]:
        import mpmath

        with precision():
            orders = self._derivation.orders(*map(mpmath.mpf, self._values))
        kinds = (kind for kind, _ in self._derivation.moments.values())
        return [Moment(kind, float(order)) for kind, order in zip(kinds, orders, strict=True)]

    def _arguments(self, expect: Expect, *, rule_only: bool) -> list[Precise]:
        import mpmath

        wanted = zip(self._moments, self._derivation.needed, strict=True)
        moments = [
            expect(moment) if moment.order and (needed or not rule_only) else 1
            for moment, needed in wanted
        ]
        return [mpmath.mpf(value) for value in (*self._values, *moments)]

    def _estimate(self, expect: Expect) -> Precise:
        """The Bayes estimate from an engine's moments, as an mpmath number."""
        import mpmath

        derived = self._derivation
        with precision():
            arguments = self._arguments(expect, rule_only=True)
            roots = [
                mpmath.chop(root, 1e-300) if root.imag else root
                for root in derived.rule(*arguments)
            ]
            minima = [
                root.real
                for root in roots
                if not root.imag
                and (root.real > 0 or not derived.positive)
                and derived.curvature(root.real, *arguments) > 0
            ]
            if not minima:
                raise ValueError(f"The expected loss under {self} has no minimum for this target.")
            return min(minima, key=lambda root: derived.risk(root, *arguments))

    def _risk(self, estimate: Precise, expect: Expect) -> Precise:
        import mpmath

        with precision():
            arguments = self._arguments(expect, rule_only=False)
            return self._derivation.risk(mpmath.mpf(estimate), *arguments)

    def _at(self, estimate: Precise, truth: Precise) -> Precise:
        """The loss itself, for mpmath numbers."""
        return self._derivation.pointwise_exact(estimate, truth, *self._values)

    def __call__(self, estimate: ArrayLike, truth: ArrayLike) -> Array:
        """The loss of an estimate; the arguments broadcast."""
        estimate, truth = np.asarray(estimate, dtype=float), np.asarray(truth, dtype=float)
        self._require_positive(estimate)
        self._require_positive(truth)
        # NumPy evaluates every branch, even where it does not apply.
        invalid: Any = "ignore" if self._derivation.branched else None
        with np.errstate(over="ignore", divide="ignore", invalid=invalid):
            return self._derivation.pointwise(estimate, truth, *self._values)

    def _require_positive(self, values: Array) -> None:
        if self._derivation.positive and np.any(values < 0):
            raise ValueError(f"{self} is defined only for positive quantities.")

    def minimise(self, values: ArrayLike, weights: ArrayLike | None = None) -> Array:
        """The estimate with the least mean loss over weighted values, along their last axis.

        Parameters
        ----------
        values : array_like
            Values of the truth, such as posterior draws. Leading axes are a batch, such as the
            replicates of a simulation.
        weights : array_like, optional
            They broadcast against the values, and need not add up to 1. By default they are equal.

        Raises
        ------
        ValueError
            If a value is NaN, or is negative under a loss for positive quantities. Also if a weight
            is negative, or all are zero.
        """
        points, mass = weighted(values, weights)
        self._require_positive(points)
        derived = self._derivation
        signed = points.min() < 0 and any(
            needed and moment.kind == "power"
            for moment, needed in zip(self._moments, derived.needed, strict=True)
        )
        if self._root_is_minimum and not signed:
            wanted = zip(self._moments, derived.needed, strict=True)
            logs = [log_mean(moment, points, mass) if needed else 0.0 for moment, needed in wanted]
            return derived.rule_of_logs(*self._values, *logs)
        result = np.empty(points.shape[:-1])
        for row in np.ndindex(result.shape):
            result[row] = self._minimum(points[row], mass[row])
        return result[()]

    def _minimum(self, values: Array, weights: Array) -> float:
        if self._closed:
            return float(self._estimate(lambda moment: moment.mean(values, weights)))
        return self._search(values, weights)

    def _search(self, values: Array, weights: Array) -> float:
        return search(self, values, weights, self._derivation.positive)

    def __repr__(self) -> str:
        return self._name

    def _key(self) -> tuple[object, ...]:
        return self.expression, tuple(sorted(self.constants.items()))

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Loss) and self._key() == other._key()

    def __hash__(self) -> int:
        return hash(self._key())
