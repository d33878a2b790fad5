"""Priors that are normal in a model's coordinates: the default, and one stated by ranges."""

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from ewlib._core import checks
from ewlib._core.types import Array, Seed
from ewlib.bayes.priors.joint import JointPrior, Values
from ewlib.laws import targets
from ewlib.laws.targets import TargetLike, as_target
from ewlib.model.delta import LOG, linked_terms
from ewlib.model.model import Model
from ewlib.model.parameters import Parameter
from ewlib.model.target import Target

#: Standard deviations of coordinates: of a log scale or a coefficient, a logit, and anything else.
_WIDE, _SHARE, _SHAPE = 5.0, 3.0, 2.0
#: A coordinate that declares no plausible range is cut off this far from zero.
_CUT = 4.0


@dataclass(frozen=True)
class _Normal:
    mean: float
    sd: float
    low: float = -math.inf
    high: float = math.inf

    def _chances(self) -> list[float]:
        return [NormalDist(self.mean, self.sd).cdf(end) for end in (self.low, self.high)]

    def logpdf(self, u: Array) -> Array:
        below, within = self._chances()
        height = -0.5 * np.square((u - self.mean) / self.sd)
        height = height - math.log((within - below) * self.sd * math.sqrt(2.0 * math.pi))
        return np.where((u < self.low - 1e-12) | (u > self.high + 1e-12), -np.inf, height)

    def ppf(self, share: Array) -> Array:
        from scipy.special import ndtri

        below, within = self._chances()
        return self.mean + self.sd * ndtri(below + share * (within - below))


def _weak(parameter: Parameter, model: Model) -> _Normal:
    if parameter.has_unit or parameter.name in model.terms or model.formulas.rescaled is None:
        return _Normal(0.0, _WIDE)
    if math.isfinite(parameter.high - parameter.low):
        return _Normal(0.0, _SHARE)
    if parameter.plausible is None:
        return _Normal(0.0, _SHAPE, -_CUT, _CUT)
    return _Normal(0.0, _SHAPE, *map(parameter.to_coordinate, parameter.plausible))


class NormalInCoordinates(JointPrior):
    r"""Independent normal laws for the coordinates, with time in units of :math:`e^\text{centre}`.

    ``stated`` gives some parameters laws of their own. A ``quantile`` takes the place of the scale.
    """

    proper = True

    def __init__(
        self,
        model: Model,
        centre: float,
        stated: Mapping[str, _Normal] | None = None,
        quantile: tuple[Target, _Normal] | None = None,
        *,
        by_default: bool = False,
    ) -> None:
        self.names, self._model, self._centre = model.free, model, centre
        self._stated, self._quantile = dict(stated or {}), quantile
        self._kind = "weak default" if by_default else "stated"
        self._laws = [self._stated.get(p.name) or _weak(p, model) for p in model.parameters]
        self._centred = np.array(
            [p.has_unit and p.name not in self._stated for p in model.parameters]
        )
        self._scale = int(self._centred.argmax())
        if quantile is not None:
            if not self._centred.any():
                raise ValueError(
                    f"A range for {quantile[0]} needs a scale that is free, and has none."
                )
            self._laws[self._scale] = quantile[1]

    def _moved(self, theta: Array, sign: float) -> Array:
        if not self._centred.any():
            return theta.copy()
        return np.where(self._centred, self._model.rescaled(theta, sign * self._centre), theta)

    def _log_density(self, theta: Array) -> Array:
        with np.errstate(all="ignore"):
            features, log_slope = self._moved(theta, -1.0), np.zeros(())
            if self._quantile is not None:
                features[..., self._scale], slope = self._log_quantile(theta)
                log_slope = np.log(np.abs(slope))
            terms = (law.logpdf(features[..., i]) for i, law in enumerate(self._laws))
            return np.fmax(sum(terms) + log_slope, -np.inf)

    def _least_expected(self, theta: Array) -> str:
        features, names = self._moved(theta, -1.0), list(self.names)
        if self._quantile is not None:
            features[self._scale] = self._log_quantile(theta)[0]
            names[self._scale] = self._quantile[0].name
        gaps = [abs(u - law.mean) / law.sd for u, law in zip(features, self._laws, strict=True)]
        return names[int(np.argmax(gaps))]

    def _log_quantile(self, theta: Array) -> tuple[Array, Array]:
        assert self._quantile is not None
        flat = theta.reshape(-1, theta.shape[-1])
        value, slope = linked_terms(self._model, self._quantile[0], LOG, flat, 1)
        return value.reshape(theta.shape[:-1]), slope[:, self._scale].reshape(theta.shape[:-1])

    def logpdf(self, params: Values) -> Array:
        return self.logpdf_log(params, natural=self.names)

    def logpdf_log(self, logs: Values, *, natural: Collection[str] = ()) -> Array:
        coordinates, shrink = [], 0.0
        with np.errstate(all="ignore"):
            for parameter in self._model.parameters:
                coordinates.append(u := np.asarray(logs[parameter.name], float))
                if parameter.name in natural:
                    coordinates[-1] = u = parameter.to_coordinate(u)
                    shrink = shrink + parameter.log_jacobian(u)
            theta = np.stack(np.broadcast_arrays(*coordinates), axis=-1)
            return np.fmax(self._log_density(theta) - shrink, -np.inf)[()]

    def bounds(self, name: str) -> tuple[float, float]:
        law, parameter = self._laws[i := self.names.index(name)], self._model.parameters[i]
        low, high = parameter.from_coordinate(np.array([law.low, law.high]))
        return float(low), float(high)

    def rvs(self, size: int, *, rng: Seed = None) -> dict[str, Array]:
        generator = checks.generator(rng)
        features = np.stack([law.ppf(generator.random(size)) for law in self._laws], axis=-1)
        if self._quantile is None:
            return self._model.to_params(self._moved(features, 1.0))
        theta = self._moved(np.where(np.arange(len(self.names)) == self._scale, 0.0, features), 1.0)
        for _ in range(1 if self._centred.sum() == 1 else 30):
            value, slope = self._log_quantile(theta)
            theta[:, self._scale] += (features[:, self._scale] - value) / slope
        return self._model.to_params(theta)

    def __repr__(self) -> str:
        middle = self._moved(np.array([law.mean for law in self._laws]), 1.0)
        ranges = []
        for i, (law, parameter) in enumerate(zip(self._laws, self._model.parameters, strict=True)):
            name, ends = parameter.name, law.ppf(np.array([0.05, 0.95]))
            if self._quantile is not None and i == self._scale:
                name, ends = self._quantile[0].name, np.exp(ends)
            else:
                ends = parameter.from_coordinate(ends + middle[i] - law.mean)
            ranges.append(f"{name} {ends[0]:.3g} to {ends[1]:.3g}")
        return f"{self._kind}, with 90% ranges: {', '.join(ranges)}"


class Ranges:
    """A prior stated as an engineer knows it: a range for a quantile, and one for the shape.

    Each range is the middle of a lognormal distribution (a normal one for a parameter that may be
    negative), and they are independent. A parameter with no range keeps its weak default.

    Parameters
    ----------
    ranges : dict
        (low, high) by parameter's name, and for at most one ``ew.quantile(p)``, which then sets the
        scale. With a formula, it is the quantile of a unit whose terms are all average.
    level : float
        The probability that each range holds its quantity.

    Raises
    ------
    ValueError
        If a range is not a pair with the lower end first, if it is for neither a parameter nor
        a quantile, or if more than one quantile has a range.

    Examples
    --------
    >>> prior = ew.priors.Ranges({ew.quantile(0.1): (1000, 10_000), "shape": (1, 3)})
    >>> post = ew.posterior(ew.datasets.engine_fans(), ew.Weibull, prior=prior)
    >>> round(post.estimate("shape"), 2)
    1.21
    """

    def __init__(
        self, ranges: Mapping[TargetLike, tuple[float, float]], level: float = 0.9
    ) -> None:
        if not (isinstance(ranges, Mapping) and ranges):
            raise ValueError(f'ranges must be a dict such as {{"shape": (1, 3)}}, not {ranges!r}.')
        self.level = checks.confidence_level(level)
        self.ranges: list[tuple[Target, float, float]] = []
        for key, ends in ranges.items():
            target = as_target(key)
            if target.kind not in ("parameter", "quantile"):
                raise ValueError(f"A range is for a parameter or a quantile, not for {target}.")
            pair = [checks.number(end, f"An end of {target}") for end in np.ravel(ends)]
            if len(pair) != 2 or pair[0] >= pair[1]:
                raise ValueError(f"The range of {target} must be (low, high), not {ends!r}.")
            self.ranges.append((target, pair[0], pair[1]))
        if sum(target.kind == "quantile" for target, _, _ in self.ranges) > 1:
            raise ValueError("Give a range for one quantile only: the shape then sets the others.")

    @property
    def names(self) -> tuple[str, ...]:
        """The parameters that have a range."""
        return tuple(target.name for target, _, _ in self.ranges if target.kind == "parameter")

    def __repr__(self) -> str:
        ranges = ", ".join(f"{target}: ({low:g}, {high:g})" for target, low, high in self.ranges)
        return f"Ranges({ranges}; level {self.level:g})"


def bound_prior(given: Ranges | None, model: Model, centre: float) -> JointPrior:
    """The default prior, with any ranges in its place, for data around the log time ``centre``."""
    if not model.free:
        raise ValueError("Every parameter is fixed, so there is no posterior.")
    stated, quantile = {}, None
    for target, low, high in given.ranges if given else ():
        assert given is not None
        parameter = (
            model.declared(target.name) if target.kind == "parameter" else Parameter(target.name)
        )
        first, last = parameter.to_coordinate(parameter.checked([low, high]))
        law = _Normal(
            (first + last) / 2, (last - first) / 2 / NormalDist().inv_cdf((1 + given.level) / 2)
        )
        if target.kind == "quantile":
            quantile, centre = (target, law), law.mean
        else:
            stated[target.name] = law
    if quantile is None and _has_compound_rate(model, stated):
        quantile = targets.quantile(0.5), _Normal(centre, _WIDE)
    return NormalInCoordinates(model, centre, stated, quantile, by_default=given is None)


def _has_compound_rate(model: Model, stated: Collection[str]) -> bool:
    r"""Whether the one parameter with a unit is like :math:`k` in :math:`\exp(-k x^c)`.

    The unit of such a rate depends on :math:`c`. A wide prior on it is far wider on the lives, so
    the median takes its place.
    """
    sized = [p.name for p in model.parameters if p.has_unit]
    if len(sized) != 1 or sized[0] in stated:
        return False
    theta = np.outer([0.0, 0.5], np.ones(len(model.free)))
    moved = (model.rescaled(theta, 1.0) - theta)[:, model.free.index(sized[0])]
    return bool(np.ptp(moved) > 1e-9 and model.law(theta[0]).sf(np.inf) == 0)
