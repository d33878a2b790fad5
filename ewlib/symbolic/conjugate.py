"""Closed forms for the power when every other parameter is known.

With G the law at power 1, the data enter through the number of failures r and the statistic
T = -sum(log G(x)). A prior theta^(nu - 1) exp(-mu theta) then gives a gamma posterior with index A
and rate B. For a target at time t, u = -log G(t) and w = G'(t) / G(t).
"""

from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any

import mpmath
import sympy as sp

from ewlib.symbolic.decision import MOMENTS, derive
from ewlib.symbolic.notation import power as theta

__all__ = [
    "bayes_risk",
    "estimator",
    "expect",
    "marginal_density",
    "posterior",
    "posterior_risk",
    "risk",
    "sampling_density",
]

A, B, T, r, mu, nu, u, w = sp.symbols("A B T r mu nu u w", positive=True)
p, order = sp.symbols("p m", real=True)

#: F = G^theta, so one failure contributes the derivative of this, and a left-censored unit this.
CDF = sp.exp(-theta * u)
TARGETS = {"power": theta**p, "reliability": 1 - CDF, "density": -w * CDF.diff(u)}
LIKELIHOOD = sp.powsimp((-CDF.diff(u) / CDF) ** r * CDF.subs(u, T))


@cache
def _normaliser() -> sp.Expr:
    """The one integral from which every closed form here follows."""
    return sp.powsimp(
        sp.expand(sp.integrate(theta ** (A - 1) * sp.exp(-B * theta), (theta, 0, sp.oo)))
    )


def _exponents(kernel: sp.Expr, variable: sp.Symbol) -> tuple[sp.Expr, sp.Expr] | None:
    """(a, b) if the kernel is proportional to variable^a exp(-b variable)."""
    slope = sp.expand(variable * sp.expand_log(sp.log(kernel), force=True).diff(variable))
    b = -slope.diff(variable)
    return None if b.has(variable) else (sp.expand(slope + b * variable), b)


def posterior(prior: sp.Expr) -> tuple[sp.Expr, sp.Expr]:
    """The index A and rate B of the gamma posterior, read off the prior times the likelihood.

    Raises
    ------
    ValueError
        If the posterior is not gamma.

    Examples
    --------
    >>> from ewlib.symbolic.conjugate import mu, nu, posterior, sp, theta
    >>> posterior(theta ** (nu - 1) * sp.exp(-mu * theta))
    (nu + r, T + mu)
    """
    found = _exponents(prior * LIKELIHOOD, theta)
    if found is None:
        raise ValueError(f"The prior {prior} does not give a gamma posterior.")
    return found[0] + 1, found[1]


def gamma_density(value: sp.Expr, index: sp.Expr, rate: sp.Expr) -> sp.Expr:
    """The gamma density with the given index and rate."""
    scale = _normaliser().subs({A: index, B: rate}, simultaneous=True)
    return value ** (index - 1) * sp.exp(-rate * value) / scale


def gamma_integral(integrand: sp.Expr, variable: sp.Symbol) -> sp.Expr:
    """The integral over (0, oo) of a sum of terms c variable^a exp(-b variable)."""
    total = sp.S.Zero
    for term in sp.Add.make_args(sp.expand_mul(integrand, deep=False)):
        constant, kernel = sp.expand_power_base(term).as_independent(variable, as_Add=False)
        if (found := _exponents(kernel, variable)) is None:
            raise ValueError(f"{term} is not a gamma kernel in {variable}.")
        a, b = found
        constant *= sp.powsimp(sp.expand_power_exp(kernel.subs(variable, 1) * sp.exp(b)))
        total += constant * _normaliser().subs({A: a + 1, B: b}, simultaneous=True)
    return total


def _integrate(quantity: sp.Expr, variable: sp.Symbol) -> tuple[sp.Expr, list[sp.Expr]] | None:
    """The mean under Gamma(A, B), and the expressions that must be positive for it to exist."""
    total, conditions = sp.S.Zero, []
    logged = sp.Dummy()
    for term in sp.Add.make_args(sp.expand(quantity).subs(sp.log(variable), logged)):
        term, logs = term.as_coeff_exponent(logged)
        found = _exponents(term.as_independent(variable, as_Add=False)[1], variable)
        if found is None or term.has(logged) or not (logs.is_Integer and logs >= 0):
            return None
        a, b = found
        constant = sp.powsimp(term.subs(variable, 1) * sp.exp(b))
        # Each derivative in the index brings down one factor of log(variable).
        integral = _normaliser().diff(A, logs).subs({A: A + a, B: B + b}, simultaneous=True)
        total += constant * sp.powsimp(integral / _normaliser())
        conditions += [A + a, B + b]
    return total, conditions


def expect(quantity: sp.Expr, index: sp.Expr = A, rate: sp.Expr = B) -> sp.Expr:
    """The mean of ``quantity``, an expression in theta, under a gamma law, where it is finite.

    Parameters
    ----------
    index, rate : SymPy expression
        Those of the gamma law.

    Raises
    ------
    ValueError
        If no closed form is found.

    Examples
    --------
    >>> from ewlib.symbolic.conjugate import expect, p, theta
    >>> expect(theta**p)
    gamma(A + p)/(B**p*gamma(A))
    """
    found = _integrate(sp.sympify(quantity), theta)
    if found is None:
        raise ValueError(f"The mean of {quantity} under a gamma law has no closed form here.")
    return found[0].subs({A: index, B: rate}, simultaneous=True)


def estimator(loss: Any, target: sp.Expr = theta, index: sp.Expr = A, rate: sp.Expr = B) -> sp.Expr:
    """A loss's Bayes rule with the gamma posterior's expectations put in.

    Parameters
    ----------
    target : SymPy expression
        A function of theta.
    index, rate : SymPy expression
        Those of the gamma law.

    Raises
    ------
    ValueError
        If the rule is not a single formula, or no closed form is found for an expectation.

    Examples
    --------
    >>> ew.symbolic.conjugate.estimator(ew.losses.Entropy())
    (A - 1)/B
    """
    derived = derive(loss.expression)
    if len(derived.roots) != 1:
        raise ValueError(f"The rule of {loss} is not a single formula.")
    root = derived.roots[0]
    means = {
        symbol: expect(MOMENTS[kind](target, power))
        for symbol, (kind, power) in derived.moments.items()
        if root.has(symbol)
    }
    formula = sp.powdenest(sp.expand_log(root.subs(means), force=True), force=True)
    # Counting the index from 1 tells SymPy that A - 1 is positive.
    excess = sp.Dummy(positive=True)
    formula = sp.factor(sp.powsimp(sp.expand_func(formula.subs(A, excess + 1)))).subs(excess, A - 1)
    if formula.has(sp.gamma):
        formula = sp.powdenest(root.subs(means), force=True)
    return formula.subs({A: index, B: rate}, simultaneous=True)


_INDEX, _RATE = posterior(theta ** (nu - 1) * sp.exp(-mu * theta))
_IN_DATA = {A: _INDEX, B: _RATE}


def sampling_density() -> sp.Expr:
    r"""The density of T given theta: each :math:`-\log G(X)` is exponential, so T is gamma.

    Examples
    --------
    >>> ew.symbolic.conjugate.sampling_density()
    T**(r - 1)*theta**r*exp(-T*theta)/gamma(r)
    """
    return gamma_density(T, r, theta)


def marginal_density() -> sp.Expr:
    """The density of T, averaged over the gamma prior.

    Examples
    --------
    >>> ew.symbolic.conjugate.marginal_density()
    T**(r - 1)*mu**nu*(T + mu)**(-nu - r)*gamma(nu + r)/(gamma(nu)*gamma(r))
    """
    return expect(sampling_density(), nu, mu)


def posterior_risk(target: sp.Expr) -> sp.Expr:
    """The posterior risk of the posterior mean under squared error.

    Parameters
    ----------
    target : SymPy expression
        A function of theta.

    Raises
    ------
    ValueError
        If no closed form is found for a posterior expectation.

    Examples
    --------
    >>> from ewlib.symbolic.conjugate import posterior_risk, sp, theta
    >>> sp.gammasimp(posterior_risk(theta))
    A/B**2
    """
    return expect(target**2) - expect(target) ** 2


@cache
def _risk(target: sp.Expr) -> tuple[sp.Expr, list[sp.Expr]]:
    error = (expect(target, _INDEX, _RATE) - target) ** 2
    found = _integrate(error, T) if error.is_polynomial(T) else None
    if found is None:
        return sp.Integral(error * sampling_density(), (T, 0, sp.oo)), []
    return found[0].subs({A: r, B: theta}), [_INDEX + _exponents(target, theta)[0]]  # type: ignore[index]


def risk(target: sp.Expr) -> sp.Expr:
    """The mean squared error of the posterior mean over repeated samples, given theta.

    It is left as an integral over T unless the estimator is a polynomial in T.

    Parameters
    ----------
    target : SymPy expression
        A function of theta.

    Raises
    ------
    ValueError
        If no closed form is found for a posterior expectation.

    Examples
    --------
    >>> from ewlib.symbolic.conjugate import mu, nu, risk, sp, theta
    >>> sp.gammasimp(risk(1 / theta).subs({nu: 1, mu: 0}))
    1/(r*theta**2)
    """
    return _risk(target)[0]


@cache
def _bayes_risk(target: sp.Expr) -> tuple[sp.Expr, list[sp.Expr]]:
    variance, square = posterior_risk(target), _integrate(target**2, theta)
    share = sp.expand(variance / expect(target**2))
    if share.has(B) or square is None:
        return sp.Integral(variance.subs(_IN_DATA) * marginal_density(), (T, 0, sp.oo)), []
    # The variance is a fixed share of E[target^2], whose mean over the data is its prior mean.
    prior = {A: nu, B: mu}
    return share.subs(_IN_DATA) * square[0].subs(prior), [c.subs(prior) for c in square[1]]


def bayes_risk(target: sp.Expr) -> sp.Expr:
    """The posterior risk under squared error, averaged over the data that the prior predicts.

    It is left as an integral over T unless the target is a power of theta.

    Parameters
    ----------
    target : SymPy expression
        A function of theta.

    Raises
    ------
    ValueError
        If no closed form is found for a posterior expectation.

    Examples
    --------
    >>> from ewlib.symbolic.conjugate import bayes_risk, sp, theta
    >>> sp.gammasimp(bayes_risk(theta))
    nu*(nu + 1)/(mu**2*(nu + r + 1))
    """
    return _bayes_risk(target)[0]


@lru_cache(maxsize=256)
def _special(name: str, *arguments: Any) -> Any:
    # These are slow at hundreds of digits, and never cancel by more than a few dozen.
    with mpmath.workdps(60):
        return getattr(mpmath, name)(*arguments)


_FUNCTIONS = {
    "gamma": lambda z: _special("gamma", z),
    "polygamma": lambda k, z: _special("psi", k, z),
}


def _compile(
    arguments: tuple[sp.Symbol, ...], found: tuple[sp.Expr, list[sp.Expr]]
) -> Callable[..., Any]:
    """A function of mpmath numbers that gives the formula, or None where it diverges."""
    formula, conditions = (sp.lambdify(arguments, part, [_FUNCTIONS, "mpmath"]) for part in found)
    return lambda *values: formula(*values) if all(c > 0 for c in conditions(*values)) else None


@cache
def moment_kernel(target: str, kind: str, whole: int | None) -> Callable[..., Any] | None:
    """A moment as a function of (A, B, p, u, w, order), if it has a closed form.

    `whole` is the order if the form depends on it. The target "theta" is the power itself.
    """
    quantity = theta if target == "theta" else TARGETS[target]
    found = _integrate(MOMENTS[kind](quantity, order if whole is None else whole), theta)
    return None if found is None else _compile((A, B, p, u, w, order), found)


@cache
def risk_kernel(exponent: int) -> Callable[..., Any]:
    """The risk for a negative whole power of theta, as a function of (r, nu, mu, theta)."""
    return _compile((r, nu, mu, theta), _risk(theta**exponent))


@cache
def bayes_risk_kernel() -> Callable[..., Any]:
    """The Bayes risk for theta^p, as a function of (r, nu, mu, p)."""
    return _compile((r, nu, mu, p), _bayes_risk(theta**p))


@cache
def density_kernel(marginal: bool) -> Callable[..., Any]:
    """The density of T as a function of (T, r, nu, mu) if marginal, else of (T, r, theta)."""
    if marginal:
        return _compile((T, r, nu, mu), (marginal_density(), []))
    return _compile((T, r, theta), (sampling_density(), []))


#: (A, B) as a function of (r, T, nu, mu).
update = sp.lambdify((r, T, nu, mu), (_INDEX, _RATE), "math")
