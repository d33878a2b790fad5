"""A pair of axes and the marks on it, described so that Matplotlib or a browser can draw them."""

from dataclasses import KW_ONLY, dataclass, field

import numpy as np
from matplotlib.colors import to_hex

from ewlib._core import checks
from ewlib.display._style import COLOURS, NAMED

_LINES = ("-", "--", ":", "-.")
_MARKERS = ("o", "x", ">")

#: An index and its first and last values, as in SymPy's ``Sum``.
Each = tuple[object, object, object]


@dataclass(frozen=True)
class Mark:
    """``running`` is a symbol that runs across the panel, an index's range, or nothing."""

    kind: str
    coordinates: tuple[object, ...]
    running: object
    label: str
    colour: str
    style: str
    width: float


@dataclass(frozen=True, eq=False)
class Panel:
    """One pair of axes for :func:`explore_formulas`.

    A coordinate of a mark is a number, an array of numbers, or a SymPy formula in the sliders'
    symbols. With ``each=(i, first, last)`` a mark is repeated for every value of the index i.
    ``label`` puts a mark in the legend. ``colour`` is a name that :func:`colour` or Matplotlib
    knows; by default it is the label's, or blue. A line's ``style`` is "-", "--", ":" or "-.".

    Parameters
    ----------
    xlabel, ylabel
        The names of the axes.
    xlim, ylim
        Their ends, which stay fixed.
    yticks
        Whether the vertical axis has a scale.

    Examples
    --------
    >>> x, k = ew.symbolic.x, ew.symbolic.shape
    >>> panel = ew.display.Panel("time", "hazard", xlim=(0, 3), ylim=(0, 4))
    >>> panel.curve(x, k * x ** (k - 1), label="Weibull")
    """

    xlabel: str
    ylabel: str
    _: KW_ONLY
    xlim: tuple[float, float]
    ylim: tuple[float, float]
    yticks: bool = True
    _marks: list[Mark] = field(default_factory=list, init=False, repr=False)

    def __post_init__(self) -> None:
        for name in ("xlim", "ylim"):
            ends = checks.floats(getattr(self, name), name)
            if ends.shape != (2,) or not -np.inf < ends[0] < ends[1] < np.inf:
                raise ValueError(f"{name} must be two finite numbers, the lower one first")

    def _add(
        self,
        kind: str,
        coordinates: tuple[object, ...],
        running: object,
        label: str,
        colour: str | None,
        style: str,
        width: float = 2,
    ) -> None:
        checks.one_of(style, "style", _MARKERS if kind == "points" else _LINES)
        if colour is None:
            colour = NAMED.get(label.lower(), COLOURS["blue"])
        shade = to_hex(NAMED.get(colour.lower(), colour))
        width = checks.positive(width, "width")
        self._marks.append(Mark(kind, coordinates, running, label, shade, style, width))

    def curve(
        self,
        x: object,
        y: object,
        *,
        label: str = "",
        colour: str | None = None,
        style: str = "-",
        width: float = 2,
        fill: bool = False,
    ) -> None:
        """Draw the formula y as the symbol x runs across the panel, or join two arrays' points.

        Parameters
        ----------
        x, y
            A symbol with no slider and a formula in it, or two arrays of one length.
        label : str, optional
            The entry in the legend.
        colour : str, optional
            A name that :func:`colour` or Matplotlib knows. By default, the label's colour, or blue.
        style : {"-", "--", ":", "-."}
            Solid, dashed, dotted or dash-dotted.
        width : float
            The line's width, in points.
        fill : bool
            Whether to shade the area between the curve and zero.

        Examples
        --------
        >>> panel = ew.display.Panel("time", "share", xlim=(0, 3), ylim=(0, 1))
        >>> panel.curve([0, 1, 1, 3], [1, 1, 0.5, 0.5], label="data")
        """
        running = x if np.ndim(x) == 0 else None  # type: ignore[arg-type]
        self._add("area" if fill else "curve", (x, y), running, label, colour, style, width)

    def points(
        self,
        x: object,
        y: object,
        *,
        each: Each | None = None,
        label: str = "",
        colour: str | None = None,
        style: str = "o",
    ) -> None:
        """Mark points with "o", "x" or ">". One whose coordinate is NaN is left out.

        Parameters
        ----------
        x, y
            The coordinates: numbers, arrays or formulas.
        each : tuple, optional
            ``(i, first, last)`` repeats the mark for every value of the index i.
        label : str, optional
            The entry in the legend.
        colour : str, optional
            A name that :func:`colour` or Matplotlib knows. By default, the label's colour, or blue.
        style : {"o", "x", ">"}
            The marker.

        Examples
        --------
        >>> panel = ew.display.Panel("time", "unit", xlim=(0, 3), ylim=(0, 3))
        >>> panel.points([0.4, 2.1], [1, 2], label="failure", style="x")
        """
        self._add("points", (x, y), each, label, colour, style)

    def segments(
        self,
        start: tuple[object, object],
        end: tuple[object, object],
        *,
        each: Each | None = None,
        label: str = "",
        colour: str | None = None,
        style: str = "-",
        width: float = 1.2,
    ) -> None:
        """Draw straight lines from ``start`` to ``end``, each a pair (x, y).

        Parameters
        ----------
        start, end : tuple
            The ends, whose coordinates are numbers, arrays or formulas.
        each : tuple, optional
            ``(i, first, last)`` repeats the mark for every value of the index i.
        label : str, optional
            The entry in the legend.
        colour : str, optional
            A name that :func:`colour` or Matplotlib knows. By default, the label's colour, or blue.
        style : {"-", "--", ":", "-."}
            Solid, dashed, dotted or dash-dotted.
        width : float
            The line's width, in points.

        Examples
        --------
        >>> panel = ew.display.Panel("time", "unit", xlim=(0, 3), ylim=(0, 3))
        >>> panel.segments((0, [1, 2]), ([0.4, 2.1], [1, 2]))
        """
        (x0, y0), (x1, y1) = start, end
        self._add("segments", (x0, y0, x1, y1), each, label, colour, style, width)

    def vline(
        self, x: object, *, label: str = "", colour: str | None = None, style: str = "--"
    ) -> None:
        """Draw a vertical line across the panel.

        Parameters
        ----------
        x
            Where it stands: a number or a formula.
        label : str, optional
            The entry in the legend.
        colour : str, optional
            A name that :func:`colour` or Matplotlib knows. By default, the label's colour, or blue.
        style : {"-", "--", ":", "-."}
            Solid, dashed, dotted or dash-dotted.

        Examples
        --------
        >>> panel = ew.display.Panel("time", "hazard", xlim=(0, 3), ylim=(0, 4))
        >>> panel.vline(ew.symbolic.scale, label="scale")
        """
        self._add("segments", (x, self.ylim[0], x, self.ylim[1]), None, label, colour, style, 1.5)
