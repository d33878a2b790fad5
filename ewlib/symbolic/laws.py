"""Each law, written once.

A law is stated through w = log(-log F) as a function of log x. Its log-CDF, log-survival,
log-density, log-hazard and the log-probability of an interval all follow from w, in forms that do
not cancel in either tail. Positive parameters enter by their logarithms, so that a power of
e^400, which fitting meets on the way to the Fréchet limit, is an ordinary number.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache

import sympy as sp
from sympy import Expr, Symbol, exp, log

from ewlib.symbolic import primitives as p

log_x, log_right, log_power, log_shape, log_scale, log_rate, log_exponent, log_end = sp.symbols(
    "log_x log_right log_power log_shape log_scale log_rate log_exponent log_end", real=True
)
tail, level, offset, slope, centre = sp.symbols("tail level offset slope centre", real=True)
#: The logarithm of a factor by which every lifetime is multiplied.
log_factor = Symbol("log_factor", real=True)


@dataclass(frozen=True, eq=False)
class LawFormulas:
    r"""A law's formulas, in ``log_x`` and in its ``coordinates``.

    ``logcdf``, ``logsf``, ``logpdf`` and ``loghazard`` are as in `ew.Law`. ``loginterval`` is the
    log-probability between ``log_x`` and ``log_right``. ``log_quantile`` is :math:`\log x` where
    :math:`\log(-\log F)` equals ``level``, if that has a closed form. ``stored`` gives the
    coordinates that the law's class keeps, and ``parameters`` each parameter's unconstrained
    coordinate: its logarithm, if it is positive. ``rescaled`` gives the coordinates after every
    lifetime is multiplied by the exponential of ``log_factor``, if the family holds that law. A
    ``piecewise`` law has a kink or an end, and ``log_support`` holds those of its two ends that are
    known.

    Examples
    --------
    >>> ew.symbolic.frechet().logcdf
    -exp((log_scale - log_x)*exp(log_exponent))
    """

    coordinates: tuple[Symbol, ...]
    logcdf: Expr
    logsf: Expr
    logpdf: Expr
    loghazard: Expr
    loginterval: Expr
    log_quantile: Expr | None
    stored: tuple[Expr, ...]
    parameters: Mapping[str, Expr]
    rescaled: tuple[Expr, ...] | None = None
    piecewise: bool = False
    log_support: tuple[Expr | None, Expr | None] = (None, None)


def _moving(law: LawFormulas, coordinate: Symbol, speed: Expr | int = 1) -> LawFormulas:
    """The law, told which coordinate moves with the logarithm of the unit of time."""
    moved = (c + speed * log_factor if c == coordinate else c for c in law.coordinates)
    return replace(law, rescaled=tuple(moved))


@cache
def location_speeds(law: LawFormulas) -> tuple[float, ...]:
    """How fast each coordinate moves with the log of the unit of time; 0 unless it is constant."""
    speeds = (value.diff(log_factor) for value in law.rescaled or law.coordinates)
    return tuple(float(speed) if speed.is_number else 0.0 for speed in speeds)


@cache
def accelerated(law: LawFormulas) -> LawFormulas:
    """The law with one more coordinate, which is added to the logarithm of every lifetime."""
    assert law.rescaled is not None
    shift = Symbol(f"shift_{len(law.coordinates)}", real=True)
    earlier = {log_x: log_x - shift, log_right: log_right - shift}
    after = (value.xreplace({log_factor: shift}) for value in law.rescaled)
    moved = dict(zip(law.coordinates, after, strict=True))
    low, high = (None if end is None else end + shift for end in law.log_support)
    return LawFormulas(
        (*law.coordinates, shift),
        logcdf=law.logcdf.xreplace(earlier),
        logsf=law.logsf.xreplace(earlier),
        logpdf=law.logpdf.xreplace(earlier) - shift,
        loghazard=law.loghazard.xreplace(earlier) - shift,
        loginterval=law.loginterval.xreplace(earlier),
        log_quantile=None if law.log_quantile is None else law.log_quantile + shift,
        stored=tuple(value.xreplace(moved) for value in law.stored),
        parameters={name: value.xreplace(moved) for name, value in law.parameters.items()},
        rescaled=(*law.coordinates, shift + log_factor),
        piecewise=law.piecewise,
        log_support=(low, high),
    )


def _from_level(
    coordinates: tuple[Symbol, ...],
    w: Expr,
    log_quantile: Expr,
    stored: tuple[Expr, ...],
    parameters: Mapping[str, Expr],
) -> LawFormulas:
    factors = sp.Mul.make_args(-w.diff(log_x))
    log_steepness = sp.Add(*(f.args[0] if isinstance(f, exp) else log(f) for f in factors))
    # With s = r - m spelled out, the m in w cancels exactly.
    slopes = [s for s in log_steepness.atoms(p.log_mirror_slope) if s.has(log_x)]
    spelled_out = log_steepness.xreplace({s: s.definition() for s in slopes})
    w_right = w.xreplace({log_x: log_right})
    return LawFormulas(
        coordinates,
        logcdf=-exp(w),
        logsf=p.log_base_cdf(w),
        logpdf=w + spelled_out - exp(w) - log_x,
        loghazard=p.log_base_slope(w) + log_steepness - log_x,
        loginterval=-exp(w_right) + p.log_base_cdf(w + p.log_one_minus_exp(w_right - w)),
        log_quantile=log_quantile,
        stored=stored,
        parameters=parameters,
    )


def _exponentiated(
    coordinates: tuple[Symbol, ...], z: Expr, shape: Expr, location: Expr, bent: bool = False
) -> LawFormulas:
    """The Weibull law in z = shape (log x - location), its CDF raised to a power."""
    base_quantile = p.mirror(level - log_power)
    log_of_shape = sp.expand_log(log(shape), force=True)
    parameters = {"power": log_power, "shape": log_of_shape, "scale": location}
    if bent:
        z, base_quantile = p.bend_tail(z, tail), p.unbend_tail(base_quantile, tail)
        parameters["tail"] = tail
    return _from_level(
        coordinates,
        log_power + p.mirror(z),
        location + base_quantile / shape,
        stored=tuple(parameters.values()),
        parameters={**parameters, "rate": -shape * location},
    )


def _standardised(by_rate: bool) -> tuple[Symbol, Expr, Expr]:
    shape = exp(log_shape)
    if by_rate:
        return log_rate, shape * log_x + log_rate, -log_rate / shape
    return log_scale, shape * (log_x - log_scale), log_scale


@cache
def _full_law(by_rate: bool, bent: bool) -> LawFormulas:
    size, z, location = _standardised(by_rate)
    coordinates = (log_power, log_shape, size, *[tail] * bent)
    law = _exponentiated(coordinates, z, exp(log_shape), location, bent)
    law = _moving(law, size, -exp(log_shape) if by_rate else 1)
    support = p.log_support(exp(-z) - tail) if bent else 0
    return replace(law, logpdf=law.logpdf + support, logsf=law.logsf + support)


def exp_weibull(by_rate: bool = False) -> LawFormulas:
    r"""The exponentiated Weibull law.

    .. math:: F = \left(1 - \exp(-e^z)\right)^\text{power},
       \quad z = \text{shape} \log(x / \text{scale})

    With ``by_rate``, the rate stands in for the scale.

    Examples
    --------
    >>> ew.symbolic.textbook(ew.symbolic.exp_weibull().logcdf)
    theta*log(1 - exp(-(x/sigma)**k))
    """
    return _full_law(by_rate, False)


def extended_exp_weibull(by_rate: bool = False) -> LawFormulas:
    r"""The extended law, with :math:`z` as in `exp_weibull`.

    .. math:: F = \left(1 - (1 - \text{tail}\,e^z)^{1 / \text{tail}}\right)^\text{power}

    With ``by_rate``, the rate stands in for the scale.

    Examples
    --------
    >>> ew.symbolic.extended_exp_weibull().coordinates
    (log_power, log_shape, log_scale, tail)
    """
    return _full_law(by_rate, True)


def _sloped(z: Expr, shape: Expr, location: Expr) -> LawFormulas:
    law = _exponentiated((offset, slope, log_power, centre), z, shape, location)
    # With a negative slope F would fall, which a sample of left-censored rows and survivors
    # would not otherwise notice.
    return replace(_moving(law, centre), logcdf=law.logcdf + p.log_support(slope))


@cache
def straight_line() -> LawFormulas:
    """The exponentiated Weibull with z = slope (log x - centre) + offset: the cheapest form."""
    z = slope * (log_x - centre) + offset
    return _sloped(z, slope, centre - offset / slope)


def ridge_frame() -> tuple[Expr, Expr]:
    """The z at which F = 1/e, and the logarithm of -dz/dw there."""
    return p.mirror(-log_power), p.log_mirror_slope(-log_power)


@cache
def along_ridge() -> LawFormulas:
    """The exponentiated Weibull in coordinates in which the likelihood's ridge is straight.

    Near F = 1/e, w = log(-log F) is close to -t, where t = slope (log x - centre) - offset,
    whatever the power. Slope and offset therefore stay finite all the way to both limits.
    """
    anchor, log_stretch = ridge_frame()
    stretch = exp(log_stretch)
    shape = stretch * slope
    intercept = anchor - stretch * offset
    z = shape * (log_x - centre) + intercept
    return _sloped(z, shape, centre - intercept / shape)


@cache
def power_law() -> LawFormulas:
    r"""The power law, :math:`F = (x / \text{end})^\text{exponent}` up to its end.

    Examples
    --------
    >>> ew.symbolic.textbook(ew.symbolic.power_law().logpdf)
    -a*(log(b) - log(x)) + log(a) - log(x)
    """
    exponent = exp(log_exponent)
    inside = -exponent * (log_end - log_x)
    logcdf = -exponent * p.ramp(log_end - log_x)
    logcdf_right = logcdf.xreplace({log_x: log_right})
    logpdf = inside + log(inside.diff(log_x)) - log_x + p.log_support(log_end - log_x)
    logsf = p.log_one_minus_exp(logcdf)
    return LawFormulas(
        (log_exponent, log_end),
        logcdf=logcdf,
        logsf=logsf,
        logpdf=logpdf,
        loghazard=logpdf - logsf,
        loginterval=logcdf_right + p.log_one_minus_exp(logcdf - logcdf_right),
        log_quantile=log_end - exp(level) / exponent,
        stored=(log_exponent, log_end),
        parameters={"exponent": log_exponent, "end": log_end},
        rescaled=(log_exponent, log_end + log_factor),
        piecewise=True,
        log_support=(None, log_end),
    )


@cache
def frechet() -> LawFormulas:
    r"""The Fréchet law, :math:`F = \exp(-(x / \text{scale})^{-\text{exponent}})`.

    Examples
    --------
    >>> ew.symbolic.textbook(ew.symbolic.frechet().logcdf)
    -(sigma/x)**a
    """
    exponent = exp(log_exponent)
    law = _from_level(
        (log_exponent, log_scale),
        exponent * (log_scale - log_x),
        log_scale - level / exponent,
        stored=(log_exponent, log_scale),
        parameters={"exponent": log_exponent, "scale": log_scale},
    )
    return _moving(law, log_scale)
