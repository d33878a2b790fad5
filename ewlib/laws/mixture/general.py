"""The family of mixtures of any two families."""

from __future__ import annotations

from functools import cache
from typing import ClassVar

import numpy as np

from ewlib._core.types import Array
from ewlib.laws.made import MadeLaw, make
from ewlib.laws.mixture.law import TwoMixed, mixed_parameters
from ewlib.model.geometry.base import Geometry
from ewlib.model.law import Law
from ewlib.model.model import Model, require_family
from ewlib.model.search.general import Search
from ewlib.model.search.plot_points import PlotPoints
from ewlib.model.search.trials import trials

#: How many of the ten plot points lie in the earlier component, at each start.
_SPLITS = (3, 5, 7)


class MixedLaw(TwoMixed, MadeLaw):
    """F(x) = weight F_1(x) + (1 - weight) F_2(x)."""


def mixed(first: type[Law], second: type[Law]) -> type[MixedLaw]:
    """The family of mixtures of two families, ``first`` and ``second``.

    Its parameters are ``weight``, the share of the first, and each family's own with the suffix
    ``_1`` or ``_2``. Where the two families are the same, a fit may label either component first.
    For two exponentiated Weibull laws, `ExpWeibullMixture` has a more thorough search.

    Examples
    --------
    >>> ew.mixed(ew.Exponential, ew.Weibull).names
    ('weight', 'scale_1', 'shape_2', 'scale_2')
    """
    return _mixed(require_family(first), require_family(second))  # type: ignore[arg-type]


@cache
def _mixed(first: type[Law], second: type[Law]) -> type[MixedLaw]:
    name, title = (
        f"{first.__name__}{second.__name__}Mixture",
        f"{first.title}-{second.title} mixture",
    )
    recipe = _mixed, (first, second)
    return make(
        MixedLaw, name, title, mixed_parameters(first, second), recipe, parts=(first, second)
    )


class MixedSearch(Search, families=[TwoMixed]):
    """Starts that give one component the early failures and the other the late ones."""

    def trials(self, points: PlotPoints) -> list[Array]:
        model, chance = self.model, np.exp(-np.exp(points.level))
        assert issubclass(model.family, TwoMixed)
        parts = [
            Model(family, {n[:-2]: v for n, v in model.family_fixed.items() if n.endswith(f"_{j}")})
            for j, family in enumerate(model.family.parts, start=1)
        ]
        found = []
        for split in _SPLITS:
            early = (chance[split - 1] + chance[split]) / 2.0
            windows = [
                (points.log_time[:split], chance[:split] / early),
                (points.log_time[split:], (chance[split:] - early) / (1.0 - early)),
            ]
            for sign in (1, -1):
                own = [_closest(part, *w) for part, w in zip(parts, windows[::sign], strict=True)]
                found.append([sign * np.log(early / (1.0 - early)), *own[0], *own[1]])
        return list(np.array(found).swapaxes(0, 1)[:, None])


def _closest(model: Model, log_time: Array, chance: Array) -> Array:
    """The coordinates (coordinate, sample) of the trial law that passes nearest to some points."""
    chance = np.clip(chance, 1e-3, 1 - 1e-3)
    tried = np.array(trials(model, log_time, np.log(-np.log(chance))))
    tried = tried.reshape(len(tried), -1, tried.shape[-1])
    law = model.law(model.pick(list(tried)))
    miss = np.square(np.exp(law.evaluate("logcdf", log_time[:, None])) - chance[:, None]).sum(
        axis=0
    )
    return np.take_along_axis(tried, np.nan_to_num(miss, nan=np.inf).argmin(axis=0)[None, None], 1)[
        :, 0
    ]


class MixedGeometry(Geometry, families=[TwoMixed]):
    follows_ridge: ClassVar[bool] = False
