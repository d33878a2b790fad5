"""The result of a simulation study."""

from collections import Counter
from functools import cached_property
from itertools import product
from typing import TYPE_CHECKING, Any

import numpy as np

from ewlib._core.summary import Displayed, Summary
from ewlib._core.types import Array, Settings
from ewlib.studies._plan import Block, Key
from ewlib.studies._summaries import summarise

if TYPE_CHECKING:
    import pandas as pd

KEYS = ["design", "estimator", "target"]
_MOST_ROWS = 24
_OUT_OF = {"missing_share": "replicates", "coverage": "intervals", "coverage_all": "replicates"}


def _dominated(table: "pd.DataFrame") -> "pd.Series":
    """Rows in which one replicate carries far more of the squared error than chance explains."""
    used = (table.replicates - table.missing).clip(lower=1)
    return table.worst_share > np.maximum(0.1, 25 / used).clip(upper=0.9)


class Study(Displayed):
    """The result of `simulate`.

    Do not call the class: `simulate` and `load` supply ``settings`` and ``blocks``.

    Attributes
    ----------
    settings : dict
        Everything that the numbers depend on, the seed included, as plain JSON.
    cpu_seconds : float
        The processor time that the replicates took, over all workers and all resumed runs.

    Examples
    --------
    >>> law = ew.ExpWeibull(power=1.7, shape=0.9, rate=1.5)
    >>> design, mle = ew.designs.TypeII(20, failures=5), ew.studies.MaximumLikelihood()
    >>> study = ew.studies.simulate(law, design, mle, targets="power", replicates=100, rng=1)
    >>> bool(study.table.missing[0] == study.reasons.replicates.sum() > 50)
    True
    """

    def __init__(self, settings: Settings, blocks: dict[Key, Block]) -> None:
        self.settings, self._blocks = settings, dict(sorted(blocks.items()))
        self.cpu_seconds = sum(block.cpu_seconds for block in blocks.values())
        labels = settings["labels"]
        self._designs, self._estimators, self._targets = (labels[f"{key}s"] for key in KEYS)

    def _cells(self) -> Any:
        """Each (design, estimator, target), with its replicates' numbers and results."""
        for d, design in enumerate(self._designs):
            blocks = {key[1]: block.values for key, block in self._blocks.items() if key[0] == d}
            if not blocks:
                continue
            size = self.settings["batch"]
            numbers = np.concatenate([k * size + np.arange(v.shape[-1]) for k, v in blocks.items()])
            for (i, name), (j, target) in product(
                enumerate(self._estimators), enumerate(self._targets)
            ):
                values: Array = np.concatenate([v[i, j] for v in blocks.values()], axis=1)
                yield dict(zip(KEYS, (design, name, target), strict=True)), numbers, values

    @cached_property
    def table(self) -> "pd.DataFrame":
        """A row for each design, estimator and target. Column x has its standard error in x_se.

        truth, replicates
            The target's true value, and the number of samples drawn.
        missing, missing_share
            The samples on which the estimate does not exist. The summaries of the estimates
            describe only the others.
        mean, bias, sd, variance, mse, rmse
            Of the estimates.
        median, median_error
            The median estimate and the median absolute error, which wild estimates do not move.
        intervals, low, high, length, median_length
            The number of intervals; their mean ends; their mean and median length.
        coverage, coverage_all
            The share of those intervals that hold the truth; and the share of all the samples, a
            missing interval counting as a miss.
        worst_share
            The largest squared error as a share of their sum. If it is not small, the mean and the
            MSE may not be finite, and their standard errors say little.
        """
        import pandas as pd

        truth = self.settings["truth"]
        return pd.DataFrame(
            cell | summarise(values, truth[cell["target"]]) for cell, _, values in self._cells()
        )

    def _notes(self, warnings: bool) -> Counter[tuple[Any, ...]]:
        counts: Counter[tuple[Any, ...]] = Counter()
        for (d, _), block in self._blocks.items():
            for i, j, reason, times in block.notes:
                if (j is None) == warnings:
                    target = () if warnings else (self._targets[j],)
                    counts[self._designs[d], self._estimators[i], *target, reason] += times
        return counts

    @property
    def reasons(self) -> "pd.DataFrame":
        """Why estimates are missing, as a count of replicates by design, estimator and target."""
        import pandas as pd

        rows = [(*key, times) for key, times in self._notes(False).items()]
        return pd.DataFrame(rows, columns=[*KEYS, "reason", "replicates"])

    def estimates(self) -> "pd.DataFrame":
        """Every replicate's estimate, low and high; NaN where they do not exist.

        Within a design, the same replicate is the same sample for every estimator.
        """
        import pandas as pd

        frames = [
            pd.DataFrame(cell | {"replicate": numbers, "estimate": v[0], "low": v[1], "high": v[2]})
            for cell, numbers, v in self._cells()
        ]
        return pd.concat(frames, ignore_index=True)

    def compare(self, table: "pd.DataFrame", columns: str | list[str] = "mean") -> "pd.DataFrame":
        """This study's figures beside those in the table of an independent run.

        The column z is their difference in standard errors of that difference. It is near standard
        normal if the two runs differ only in their seeds and no replicate dominates.

        Parameters
        ----------
        table : DataFrame
            The other run's `Study.table`.
        columns : str or list of str
            Which to compare, among those that have a standard error.

        Raises
        ------
        ValueError
            If the two tables have no design, estimator and target in common.
        """
        import pandas as pd

        names = [columns] if isinstance(columns, str) else list(dict.fromkeys(columns))
        offered = [name for name in self.table if f"{name}_se" in self.table]
        if not names or any(name not in offered for name in names):
            raise ValueError(f"columns must be among {offered}, not {columns!r}")
        wanted = [*KEYS, "replicates", "intervals", *names, *(f"{name}_se" for name in names)]
        if not isinstance(table, pd.DataFrame) or any(name not in table for name in wanted):
            raise ValueError(f"table must be a study's table, with the columns {wanted}")
        both = self.table[wanted].merge(table[wanted], on=KEYS, suffixes=("", " other"))
        if both.empty:
            raise ValueError("the two tables have no design, estimator and target in common")
        parts = []
        for name in names:
            here, other = both[name], both[f"{name} other"]
            error = np.hypot(both[f"{name}_se"], both[f"{name}_se other"])
            if name in _OUT_OF:
                # A small run may see no miss at all, so both errors come from the pooled share.
                n, m = both[_OUT_OF[name]], both[f"{_OUT_OF[name]} other"]
                share = (n * here + m * other) / (n + m)
                error = np.sqrt(share * (1 - share) * (1 / n + 1 / m))
            z = ((here - other) / error).mask(here == other, 0.0)
            parts.append(both[KEYS].assign(column=name, here=here, other=other, z=z))
        return pd.concat(parts, ignore_index=True).dropna(subset=["here", "other"], how="all")

    def _flags(self) -> list[str]:
        table, flags = self.table, []
        planned = self.settings["replicates"] * len(self._designs)
        run = sum(block.values.shape[-1] for block in self._blocks.values())
        if run < planned:
            flags.append(f"Unfinished: {run} of {planned} samples.")
        if table.missing.any():
            flags.append(
                f"Up to {table.missing_share.max():.1%} of the estimates do not exist, and a row "
                "describes only the rest. See .reasons for why."
            )
        if (fewer := table.intervals.between(1, table.replicates - table.missing - 1)).any():
            flags.append(
                f"In {fewer.sum()} of {len(table)} rows some estimates have no interval. Length "
                "and coverage describe the intervals that exist; see intervals and coverage_all."
            )
        if (wild := _dominated(table)).any():
            flags.append(
                f"In {wild.sum()} of {len(table)} rows one replicate dominates the MSE. Do not "
                "trust their bias, MSE or standard errors; use the median and median_error."
            )
        warned: Counter[tuple[str, str]] = Counter()
        for (_, estimator, category), times in self._notes(True).items():
            warned[estimator, category] += times
        return flags + [f"{name} gave {kind} {n} times." for (name, kind), n in warned.items()]

    def _summary(self) -> Summary:
        table = self.table
        shown = ["bias", "mse", "median_error"] + ["length", "coverage"] * bool(
            table.intervals.any()
        )
        keys = KEYS[len(self._designs) == 1 :]
        rows = [
            [*(row[key] for key in keys), row["missing"]]
            + [_with_error(row[name], row[f"{name}_se"]) for name in shown]
            for row in table.head(_MOST_ROWS).to_dict("records")
        ]
        facts = [f"{self.settings['replicates']} replicates, ± one Monte Carlo standard error"]
        if len(table) > _MOST_ROWS:
            facts.append(f"the first {_MOST_ROWS} of the {len(table)} rows of its table")
        title = "Simulation study" + (f": {self._designs[0]}" if len(self._designs) == 1 else "")
        return Summary(title, facts, [*keys, "missing", *shown], rows, self._flags())


def _with_error(value: float, error: float) -> str:
    if np.isnan(value):
        return ""
    if not 0 < error < np.inf:
        return f"{value:.3g}"
    if not 1e-6 < error < 1e3:
        return f"{value:.3g}\u00a0±\u00a0{error:.1g}"
    decimals = max(0, 1 - int(np.floor(np.log10(error))))
    return f"{value:.{decimals}f}\u00a0±\u00a0{error:.{decimals}f}"
