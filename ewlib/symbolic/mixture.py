"""The mixture of two laws, and the cured version of one, composed from each one's own formulas."""

from functools import cache

import sympy as sp
from sympy import Expr, Symbol, log

from ewlib.symbolic import laws
from ewlib.symbolic import primitives as p
from ewlib.symbolic.laws import LawFormulas
from ewlib.symbolic.primitives import log_gap, log_mix, log_mix_chances, log_one_minus_exp

logit_weight, logit_susceptible = sp.symbols("logit_weight logit_susceptible", real=True)


def _renamed(law: LawFormulas, j: int) -> dict[Symbol, Symbol]:
    return {symbol: Symbol(f"{symbol.name}_{j}", real=True) for symbol in law.coordinates}


@cache
def mix(first: LawFormulas, second: LawFormulas) -> LawFormulas:
    """Two laws mixed. The coordinates are the weight's logit, the first's, then the second's."""
    parts = [(first, _renamed(first, 1)), (second, _renamed(second, 2))]

    def both(name: str) -> list[Expr]:
        return [getattr(law, name).xreplace(names) for law, names in parts]

    logsf_1, logsf_2 = both("logsf")
    intervals = [formula.replace(log_one_minus_exp, log_gap) for formula in both("loginterval")]
    rescaled = None
    if first.rescaled and second.rescaled:
        moved = (v.xreplace(names) for law, names in parts for v in law.rescaled or ())
        rescaled = (logit_weight, *moved)
    return LawFormulas(
        (logit_weight, *(symbol for _, names in parts for symbol in names.values())),
        logcdf=log_mix_chances(logit_weight, *both("logcdf")),
        logsf=log_mix_chances(logit_weight, logsf_1, logsf_2),
        logpdf=log_mix(logit_weight, *both("logpdf")),
        # The hazards mixed in the proportions of the survivors: f / S would cancel far out.
        loghazard=log_mix(logit_weight + logsf_1 - logsf_2, *both("loghazard")),
        loginterval=log_mix_chances(logit_weight, *intervals),
        log_quantile=None,
        stored=(logit_weight, *(v.xreplace(names) for law, names in parts for v in law.stored)),
        parameters={"weight": logit_weight}
        | {
            f"{name}_{j}": value.xreplace(names)
            for j, (law, names) in enumerate(parts, start=1)
            for name, value in law.parameters.items()
        },
        rescaled=rescaled,
        piecewise=first.piecewise or second.piecewise,
    )


@cache
def cure(law: LawFormulas) -> LawFormulas:
    """A law that only a share of the units follow. That share's logit is the last coordinate."""
    log_share = -p.softplus(-logit_susceptible)
    logsf = log_mix_chances(logit_susceptible, law.logsf, 0)
    log_quantile = None
    if law.log_quantile is not None:
        depth = sp.exp(laws.level) + log_share
        log_quantile = p.branch(depth, law.log_quantile.xreplace({laws.level: log(depth)}), sp.oo)
    return LawFormulas(
        (*law.coordinates, logit_susceptible),
        logcdf=log_share + law.logcdf,
        logsf=logsf,
        logpdf=log_share + law.logpdf,
        loghazard=log_share + law.logpdf - logsf,
        loginterval=log_share + law.loginterval,
        log_quantile=log_quantile,
        stored=(*law.stored, logit_susceptible),
        parameters={**law.parameters, "susceptible": logit_susceptible},
        rescaled=law.rescaled and (*law.rescaled, logit_susceptible),
        piecewise=law.piecewise,
    )


def exp_weibull_mixture(by_rate: tuple[bool, bool] = (False, False)) -> LawFormulas:
    """The mixture of two exponentiated Weibull laws, :math:`F = p F_1 + (1 - p) F_2`.

    ``by_rate`` says, for each component, whether its rate stands in for its scale.

    Examples
    --------
    >>> ew.symbolic.exp_weibull_mixture().coordinates[:4]
    (logit_weight, log_power_1, log_shape_1, log_scale_1)
    """
    return mix(*map(laws.exp_weibull, by_rate))


weight = Symbol("p", positive=True)
LETTERS = {logit_weight: log(weight / (1 - weight))} | {
    Symbol(f"log_{name}_{j}", real=True): log(sp.Symbol(f"{letter}_{j}", positive=True))
    for name, letter in {"power": "theta", "shape": "k", "scale": "sigma", "rate": "lambda"}.items()
    for j in (1, 2)
}
"""The mixture's coordinates in the book's letters."""
