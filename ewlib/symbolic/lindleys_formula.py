"""Lindley's approximation in any number of parameters, in the symbols of the literature."""

from collections.abc import Callable
from functools import cache
from itertools import combinations_with_replacement
from math import factorial, prod

import numpy as np
import sympy as sp
from sympy import Expr, Symbol

from ewlib._core.types import Array

#: The formula has of the order of size^4 terms.
MOST_PARAMETERS = 12


def lindley_symbol(letter: str, *indices: int) -> Symbol:
    """The symbol of `lindley`'s formula with this ``letter``.

    The order of its ``indices`` does not matter.

    Examples
    --------
    >>> ew.symbolic.lindley_symbol("L", 2, 1, 1)
    L_112
    """
    joint = "," if max(indices, default=0) > 9 else ""
    return Symbol(f"{letter}_{joint.join(map(str, sorted(indices)))}" if indices else letter)


def lindley(size: int) -> Expr:
    """The posterior mean of u, with an error of order :math:`1/n^2`, for ``size`` parameters.

    Everything is taken at the maximum of the likelihood. Indices on ``u`` and on ``L``, the
    log-likelihood, are derivatives; ``rho`` is the gradient of the log-prior, and ``sigma`` the
    inverse of the observed information.

    Raises
    ------
    ValueError
        For more than 12 parameters.

    Examples
    --------
    >>> ew.symbolic.lindley(1)
    L_111*sigma_11**2*u_1/2 + rho_1*sigma_11*u_1 + sigma_11*u_11/2 + u
    """
    if not (isinstance(size, int) and 1 <= size <= MOST_PARAMETERS):
        raise ValueError(f"size must be a whole number from 1 to {MOST_PARAMETERS}, not {size!r}")
    return _laplace_ratio(size)


@cache
def _laplace_ratio(size: int) -> Expr:
    """E[u e^r] / E[e^r] to order 1/n, over a normal step h from the maximum.

    r is what the normal law leaves out of the log-posterior: the prior's slope and the likelihood's
    cubic term, each of order 1/√n, as h is. The mean of r is zero, and its higher terms cancel
    between numerator and denominator, so the ratio is u + E[u'h r] + E[h'u''h] / 2.
    """
    s, indices = lindley_symbol, range(1, size + 1)

    def taylor(letter: str, order: int) -> list[tuple[Expr, tuple[int, ...]]]:
        """Each distinct term of one order, as its coefficient and the indices of its h."""
        return [
            (s(letter, *i) / prod(factorial(i.count(j)) for j in set(i)), i)
            for i in combinations_with_replacement(indices, order)
        ]

    def normal_moment(i: tuple[int, ...]) -> list[Expr]:
        """The terms of E[h_i h_j ...], one for each way to pair the indices (Isserlis)."""
        if not i:
            return [sp.S.One]
        return [
            s("sigma", i[0], i[k]) * rest
            for k in range(1, len(i))
            for rest in normal_moment(i[1:k] + i[k + 1 :])
        ]

    remainder = taylor("rho", 1) + taylor("L", 3)
    terms = taylor("u", 2) + [(a * b, i + j) for a, i in taylor("u", 1) for b, j in remainder]
    return sp.Add(s("u"), *(factor * pairs for factor, i in terms for pairs in normal_moment(i)))


def weights_kernel(size: int) -> Callable[[Array, Array, Array], tuple[Array, Array]]:
    """`lindley` is linear in the derivatives of u: the weights of its gradient and its Hessian.

    The result is a function of rho, sigma and the third derivatives of L, with samples first.
    """
    return _weights_kernel(lindley(size), size)


@cache
def _weights_kernel(formula: Expr, size: int) -> Callable[..., tuple[Array, Array]]:
    def symbols(letter: str, order: int) -> dict[Symbol, tuple[int, ...]]:
        distinct = combinations_with_replacement(range(size), order)
        return {lindley_symbol(letter, *(j + 1 for j in i)): i for i in distinct}

    inputs = symbols("rho", 1), symbols("sigma", 2), symbols("L", 3)
    derivatives = symbols("u", 1) | symbols("u", 2)
    weights: dict[Symbol, list[Expr]] = {name: [] for name in derivatives}
    for term in sp.Add.make_args(formula - lindley_symbol("u")):
        (name,) = term.free_symbols & derivatives.keys()
        weights[name].append(term / name)
    arguments = [name for group in inputs for name in group]
    kernel = sp.lambdify(
        arguments, [sp.Add(*terms) for terms in weights.values()], "math", docstring_limit=0
    )

    def evaluate(*arrays: Array) -> tuple[Array, Array]:
        given = (a.T[i] for a, group in zip(arrays, inputs, strict=True) for i in group.values())
        first, second = np.zeros_like(arrays[0]), np.zeros_like(arrays[1])
        for i, weight in zip(derivatives.values(), kernel(*given), strict=True):
            (first if len(i) == 1 else second).T[i] = weight
        return first, (second + second.mT) / 2

    return evaluate
