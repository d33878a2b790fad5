"""Families ranked on one sample."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING

import numpy as np

from ewlib._core import checks
from ewlib.laws import Law
from ewlib.laws.exp_weibull.special_cases import USUAL_RIVALS
from ewlib.likelihood.formula import model_and_rows
from ewlib.likelihood.separation import refuse_separated
from ewlib.model.model import require_family
from ewlib.model.search.solve import solve
from ewlib.samples import Sample
from ewlib.samples.sample import require_sample

if TYPE_CHECKING:
    import pandas as pd


def compare(
    sample: Sample,
    families: Iterable[type[Law]] | Mapping[str, type[Law]] | None = None,
    *,
    formula: str | None = None,
    by: str = "aic",
) -> pd.DataFrame:
    """Rank families: by default the exponentiated Weibull, its special cases and its two limits,
    the lognormal and the log-logistic.

    The Weibull has power 1, the exponentiated exponential shape 1, and the exponentiated Rayleigh
    shape 2; the exponential and the Rayleigh have power 1 as well.

    Parameters
    ----------
    families : list or dict, optional
        The families to rank instead. Their titles, or a dict's keys, name the rows.
    formula : str, optional
        As for `fit`, and the same for every family.
    by : {"aic", "bic"}
        The criterion that orders the rows, the best first.

    Returns
    -------
    DataFrame
        Columns ``free`` (parameters), ``loglik``, ``aic``, ``bic``, ``pvalue`` and ``note``. The
        p-value is that of the chi-squared likelihood-ratio test against the full model. It is NaN
        where that test is not valid: for a limit, which lies on the family's edge, wherever either
        model has no maximum, and for families that are not known to be special cases.

    Raises
    ------
    ValueError
        If no family can be fitted, or the data cannot determine the formula's coefficients. A
        family that fails alone keeps its row, with the reason in ``note``.

    Examples
    --------
    >>> ew.compare(ew.datasets.carbon_fibres())[["aic", "pvalue"]].head(3).round(2)
                               aic  pvalue
    Weibull                 287.06    0.53
    exponentiated Rayleigh  287.19    0.47
    exponentiated Weibull   288.66     NaN
    """
    import pandas as pd
    from scipy.special import chdtrc

    checks.one_of(by, "by", ("aic", "bic"))
    rivals = USUAL_RIVALS if families is None else _named(families)
    table: dict[str, dict[str, object]] = {}
    regular: dict[type[Law], float] = {}
    for name, (family, fixed, remark) in rivals.items():
        model, rows = model_and_rows(require_sample(sample), family, fixed, formula)
        refuse_separated(model, rows, sample)
        solution, free = solve(model, rows), len(model.free)
        loglik, limit = float(solution.loglik[0]), solution.name(0)
        note = solution.errors.get(0) or (f"no maximum: {limit}" if limit else "")
        note += " limit" * bool(solution.at_limit[0] and not solution.errors)
        pvalue = np.nan
        if not (note or fixed):
            regular[family] = loglik
        elif not note and family in regular:
            pvalue = chdtrc(len(fixed), max(2 * (regular[family] - loglik), 0))
        table[name] = {
            "free": free,
            "loglik": loglik,
            "aic": 2 * free - 2 * loglik,
            "bic": free * np.log(sample.n) - 2 * loglik,
            "pvalue": pvalue,
            "note": note or remark,
        }
    frame = pd.DataFrame.from_dict(table, orient="index")
    if frame.loglik.isna().all():
        raise ValueError(frame.note[frame.free.idxmin()])
    return frame.sort_values(by, kind="stable")


def _named(families: object) -> dict[str, tuple[type[Law], dict[str, float], str]]:
    if not isinstance(families, Iterable) or not (listed := list(families)):
        raise ValueError(f"families must be a list, such as [ew.Weibull], not {families!r}")
    if not isinstance(families, Mapping):
        families = {require_family(family).title: family for family in listed}
        if len(families) < len(listed):
            raise ValueError("two families have the same name: pass a dict with a name for each")
    return {name: (require_family(family), {}, "") for name, family in families.items()}
