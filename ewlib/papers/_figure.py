"""One picture of a paper's printed values against the recomputed ones."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from ewlib.papers._ledger import select
from ewlib.papers._tables import COLOURS
from ewlib.papers.rows import Row

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MARKERS = dict(zip(COLOURS, "osDx.+", strict=True))
#: Values that span more than this ratio get logarithmic axes.
_WIDE = 30


def draw(ax: "Axes", rows: Sequence[Row]) -> None:
    shown = [row for row in rows if row.printed and np.isfinite(row.computed)]
    if not shown:
        raise ValueError("None of these cells has both a printed and a recomputed value.")
    values = np.array([(row.value, row.computed) for row in shown])
    sizes = np.abs(values[values != 0])
    if sizes.size and sizes.max() > _WIDE * sizes.min():
        for set_scale in (ax.set_xscale, ax.set_yscale):
            if values.min() > 0:
                set_scale("log")
            else:
                set_scale("symlog", linthresh=10 ** np.floor(np.log10(np.quantile(sizes, 0.2))))
    ends = [values[:, 0].min(), values[:, 0].max()]
    ax.plot(ends, ends, color="0.6", linewidth=0.8, label="equal")
    for verdict, marker in _MARKERS.items():
        group, colour = [row for row in shown if row.verdict == verdict], COLOURS[verdict]
        if group:
            points = [row.value for row in group], [row.computed for row in group]
            ax.plot(*points, marker, color=colour, fillstyle="none", markersize=5, label=verdict)
    if ranged := [row for row in shown if np.isfinite(row.span).all()]:
        low, high = np.transpose([row.span for row in ranged])
        printed = [row.value for row in ranged]
        ax.vlines(printed, low, high, color="0.55", alpha=0.35, lw=1, label="range of choices")
    absent = len(rows) - len(shown)
    ax.set(
        xlabel="printed" + f" ({absent} not shown: no value)" * (absent > 0), ylabel="recomputed"
    )
    ax.legend(fontsize="small")


def plot_ledger(
    paper: str,
    tables: str | Sequence[str] | None = None,
    *,
    rows: Sequence[str] | None = None,
    columns: Sequence[str] | None = None,
    ax: "Axes | None" = None,
) -> "Axes":
    """Plot recomputed against printed values, marked by verdict.

    A cell that agrees lies on the diagonal. A vertical line is the range that reasonable choices
    of a missing input give. Values of very different sizes get logarithmic axes.

    Parameters
    ----------
    paper : str
        A key from the ledger's ``paper`` column.
    tables : str or list of str, optional
        Names from its ``table`` column; all if absent.
    rows, columns : list of str, optional
        The labels to keep, as in `side_by_side`.
    ax : Axes, optional
        Where to draw. A new figure is made if absent.

    Raises
    ------
    ValueError
        If a paper, table or label is unknown. The message lists the choices.

    Examples
    --------
    >>> ew.papers.plot_ledger("chaturvedi-pathak", "Table 2").get_ylabel()
    'recomputed'
    """
    found = select(paper, [tables] if isinstance(tables, str) else tables, rows, columns)
    if ax is None:
        import matplotlib.pyplot as plt

        _, ax = plt.subplots()
    draw(ax, found)
    return ax
