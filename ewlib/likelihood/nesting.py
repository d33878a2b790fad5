"""Likelihood-ratio tests of a model against one that it contains."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import product

import numpy as np

from ewlib._core.summary import Displayed, Summary
from ewlib.model.law import Law
from ewlib.model.model import Model
from ewlib.samples import Sample

Hypothesis = str | Iterable[str] | Mapping[str, float]
_NEAR_EDGE = 1e-13


@dataclass(frozen=True, repr=False)
class LikelihoodRatio(Displayed):
    """A test from `Fit.test`: twice the fall in log-likelihood, and its chi-square p-value.

    Attributes
    ----------
    hypothesis : str
        What was tested.
    statistic : float
        Twice the fall in log-likelihood.
    df : int
        The degrees of freedom: how many fewer free parameters the simpler model has.

    Examples
    --------
    >>> test = ew.fit(ew.datasets.carbon_fibres()).test({"power": 1})
    >>> test.df, round(test.statistic, 3), round(test.pvalue, 2)
    (1, 0.395, 0.53)
    """

    hypothesis: str
    statistic: float
    df: int
    _flags: tuple[str, ...] = ()

    @property
    def pvalue(self) -> float:
        """The chance of so large a statistic if the hypothesis holds, in a large sample."""
        from scipy.special import chdtrc

        return float(chdtrc(self.df, self.statistic))

    def _summary(self) -> Summary:
        fact = f"statistic {self.statistic:.4g}, df {self.df}, p-value {self.pvalue:.3g}"
        return Summary(f"Likelihood-ratio test of {self.hypothesis}", [fact], flags=self._flags)


def held_under(model: Model, hypothesis: Hypothesis) -> dict[str, float]:
    """The values that a hypothesis fixes. A covariate's or a term's name sets its effects to 0."""
    if isinstance(hypothesis, Mapping):
        held = dict(hypothesis)
    else:
        effects = {} if model.predictor is None else model.predictor.effects
        names = [hypothesis] if isinstance(hypothesis, str) else list(hypothesis)
        if unknown := [name for name in names if name not in effects]:
            raise ValueError(
                f"{unknown[0]!r} is no term of this fit, which has {list(effects)}. To test a "
                'parameter, give its value, as in {"shape": 1}'
            )
        held = {term: 0.0 for name in names for term in effects[name]}
    if not held:
        raise ValueError("the hypothesis fixes nothing")
    if already := [name for name in held if name in model.fixed]:
        raise ValueError(f"{already[0]} was fixed in this fit, so it cannot be tested")
    return held


def _reduction(larger: type[Law], smaller: type[Law]) -> dict[str, float] | None:
    """The values, each 0 or 1, of a family's further parameters that leave the smaller family."""
    if larger is smaller:
        return {}
    own, further = ({p.name: p for p in f.parameters if not p.replaces} for f in (smaller, larger))
    if any(further.pop(name, None) is None for name in own):
        return None
    ordinary = {n: float(p.from_coordinate(0.3 + i / 7)) for i, (n, p) in enumerate(own.items())}
    times = (law := smaller(**ordinary)).ppf([0.01, 0.3, 0.6, 0.99])
    for values in product((1.0, 0.0), repeat=len(further)):
        held = dict(zip(further, values, strict=True))
        inside = {
            name: float(np.clip(held[name], p.low + _NEAR_EDGE, p.high - _NEAR_EDGE))
            for name, p in further.items()
        }
        if np.allclose(larger(**ordinary, **inside).logsf(times), law.logsf(times), 1e-8, 0.0):
            if edge := [name for name in held if held[name] != inside[name]]:
                raise ValueError(
                    f"the smaller model has {edge[0]} = {held[edge[0]]:g}, at the edge of its "
                    f"range, where the chi-square test fails. See fit.interval({edge[0]!r})"
                )
            return held
    return None


def require_nested(smaller: Model, larger: Model, sample: Sample) -> None:
    """Raise unless every law of the smaller model is one of the larger, which has more."""
    held = _reduction(larger.family, smaller.family)
    within = held is not None and larger.fixed.items() <= {**held, **smaller.fixed}.items()
    if within and smaller.predictor is not None:
        inner, covariates = smaller.predictor.design(sample.covariates), sample.covariates
        inner = inner[:, [smaller.fixed.get(name) != 0 for name in smaller.terms]]
        outer = np.ones((len(inner), 1))
        if larger.predictor is not None:
            outer = np.column_stack([outer, larger.predictor.design(covariates)])
        within = np.allclose(outer @ np.linalg.lstsq(outer, inner)[0], inner, 0.0, 1e-7)
    if not (within and len(smaller.free) < len(larger.free)):
        raise ValueError(
            "the other fit must be a special case of this one, with fewer terms or more "
            "parameters fixed. Rank models that are not nested with ew.compare"
        )
