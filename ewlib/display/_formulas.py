"""An explorer whose picture is a set of formulas, which a browser evaluates as a slider moves."""

import re
from collections.abc import Callable, Mapping, Sequence
from html import escape
from string import Formatter
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from ewlib._core import checks
from ewlib._core.types import Array, Seed
from ewlib.display._controls import Slider, ranged
from ewlib.display._explorer import Explorer, asset
from ewlib.display._frames import Renderer
from ewlib.display._panel import Mark, Panel

if TYPE_CHECKING:
    import ipywidgets

_CURVE_POINTS = 400
#: A curve starts this share of the way in, since many a density has no value at zero.
_INSET = 1e-6
_NEW_SAMPLE = "Draw a new sample"


def _ticks(ends: tuple[float, float]) -> list[float]:
    ticks = MaxNLocator(6, steps=[1, 2, 2.5, 5, 10]).tick_values(*ends)
    return [tick for tick in (float(f"{t:.12g}") for t in ticks) if ends[0] <= tick <= ends[1]]


def _listed(numbers: Array) -> list[float | None]:
    return [number if np.isfinite(number) else None for number in numbers.tolist()]


class _CompiledMark:
    """A mark whose coordinates are functions of the explorer's inputs and the running symbol."""

    def __init__(self, mark: Mark, panel: Panel, inputs: Sequence[object]) -> None:
        from ewlib.symbolic.javascript import Formula, is_symbol

        self.mark, self.grid, self.limits = mark, None, []
        running: list[object] = []
        if isinstance(mark.running, tuple):
            running, self.limits = [mark.running[0]], [Formula(e, inputs) for e in mark.running[1:]]
        elif mark.running is not None:
            low, high = panel.xlim
            running, self.grid = [mark.running], (low + _INSET * (high - low), high, _CURVE_POINTS)
        if any(not is_symbol(symbol) or symbol in inputs for symbol in running):
            raise ValueError(f"a mark must run over a symbol that has no slider, not {running[0]}")
        self.coordinates = [
            checks.floats(part, "a coordinate")
            if isinstance(part, list | tuple | range) or hasattr(part, "__array__")
            else Formula(part, [*inputs, *running])
            for part in mark.coordinates
        ]
        sizes = {part.size for part in self.coordinates if not callable(part) and part.ndim}
        if len(sizes) + len(running) > 1:
            raise ValueError("a mark's arrays must have one length, and go with no running symbol")

    def __call__(self, values: Sequence[object]) -> list[Array]:
        if self.limits:
            first, last = (int(limit(*values)) for limit in self.limits)
            values = [*values, np.arange(first, last + 1)]
        elif self.grid:
            values = [*values, np.linspace(*self.grid)]
        parts = [part(*values) if callable(part) else part for part in self.coordinates]
        return [np.atleast_1d(part) for part in np.broadcast_arrays(*parts)]

    def draw(self, ax: Axes, values: Sequence[object]) -> None:
        mark, parts = self.mark, self(values)
        if mark.kind == "segments":
            gap = np.full_like(parts[0], np.nan)
            parts = [np.column_stack([parts[i], parts[i + 2], gap]).ravel() for i in (0, 1)]
        x, y = parts
        low, high = ax.get_ylim()
        y = np.clip(y, low - 100 * (high - low), high + 100 * (high - low))
        ax.plot(x, y, mark.style, color=mark.colour, lw=mark.width, label=mark.label)
        if mark.kind == "area":
            ax.fill_between(x, y, color=mark.colour, alpha=0.18, lw=0)

    def description(self) -> dict[str, object]:
        look = {
            key: getattr(self.mark, key) for key in ("kind", "label", "colour", "style", "width")
        }
        return {
            **look,
            "grid": self.grid,
            "limits": [limit.javascript for limit in self.limits],
            "coordinates": [
                part.javascript if callable(part) else _listed(part.ravel())
                for part in self.coordinates
            ],
        }


class _Readout:
    """A sentence whose fields are formulas, or texts that conditions choose among."""

    def __init__(self, text: str, values: Mapping[str, object], inputs: Sequence[object]) -> None:
        from ewlib.symbolic.javascript import Formula, first_true

        self.parts: list[str | tuple[Formula, str | list[str]]] = []
        for words, name, spec, _ in Formatter().parse(text):
            self.parts.append(words)
            if name is None:
                continue
            if name not in values:
                raise ValueError(f"the readout shows {name!r}, but values has {list(values)}")
            value = values[name]
            if isinstance(value, Mapping):
                self.parts.append((Formula(first_true(value.values()), inputs), list(value)))
            elif spec and re.fullmatch(r"\.\d[f%]", spec):
                self.parts.append((Formula(value, inputs), spec))
            else:
                raise ValueError(f"give {name!r} a format such as {{{name}:.2f}} or {{{name}:.0%}}")

    def __call__(self, values: Sequence[object]) -> str:
        def shown(number: float, form: str | list[str]) -> str:
            if np.isnan(number):
                return "undefined"
            if isinstance(form, list):
                return form[int(number)]
            return format(number, "z" + form).replace("inf", "∞").replace("-", "−")

        return "".join(
            part if isinstance(part, str) else shown(float(part[0](*values)), part[1])
            for part in self.parts
        )

    def description(self) -> list[object]:
        return [p if isinstance(p, str) else [p[0].javascript, p[1]] for p in self.parts]


class _FormulaExplorer(Explorer):
    _redraws_while_dragged = True

    def __init__(
        self,
        panels: Sequence[Panel],
        sliders: Mapping[object, Slider],
        data: Mapping[object, Array],
        draws: Mapping[object, int],
        readout: Callable[[Sequence[object]], _Readout],
        alt: str,
        rng: np.random.Generator,
    ) -> None:
        inputs = [*sliders, *data, *draws]
        self._panels = [(p, [_CompiledMark(m, p, inputs) for m in p._marks]) for p in panels]
        self._readout = readout(inputs)
        self._data, self._rng = list(data.values()), rng
        self._draws = [rng.random(size) for size in draws.values()]
        controls = [ranged(str(symbol), slider) for symbol, slider in sliders.items()]
        size = (6.4, 3.6) if len(panels) == 1 else (7.2, 3.3)
        super().__init__(Renderer(self._draw, len(panels), size), controls, alt)

    def _draw(self, axes: Axes | Array, /, **setting: object) -> str:
        values = [*setting.values(), *self._data, *self._draws]
        for ax, (panel, marks) in zip(np.ravel(axes), self._panels, strict=True):  # type: ignore[arg-type]
            ax.set(xticks=_ticks(panel.xlim), yticks=_ticks(panel.ylim) * panel.yticks)
            ax.set(xlabel=panel.xlabel, ylabel=panel.ylabel, xlim=panel.xlim, ylim=panel.ylim)
            for mark in marks:
                mark.draw(ax, values)
            if any(mark.mark.label for mark in marks):
                columns = 4 if len(self._panels) == 1 else 2
                ax.legend(loc="lower left", bbox_to_anchor=(0, 1), ncols=columns, borderpad=0)
        return self._readout(values)

    def _static(self) -> str:
        from ewlib.symbolic.javascript import prelude

        panels = [
            {
                "labels": [panel.xlabel, panel.ylabel],
                "ends": [list(map(float, ends)) for ends in (panel.xlim, panel.ylim)],
                "ticks": [_ticks(panel.xlim), _ticks(panel.ylim) * panel.yticks],
                "marks": [mark.description() for mark in marks],
            }
            for panel, marks in self._panels
        ]
        description = {
            "stops": [control.values for control in self._controls],
            "data": [column.tolist() for column in self._data],
            "draws": [column.tolist() for column in self._draws],
            "prelude": prelude(),
            "panels": panels,
            "readout": self._readout.description(),
        }
        return self._page(
            description,
            buttons=f'<button type="button">{_NEW_SAMPLE}</button>' if self._draws else "",
            live=f'<ew-plot role="img" aria-label="{escape(self._alt)}"></ew-plot>'
            f"<script>{asset('_formulas.js')}</script>",
        )

    def _actions(self, redraw: Callable[[object], None]) -> list["ipywidgets.Button"]:
        import ipywidgets

        def draw_again(click: object) -> None:
            self._draws = [self._rng.random(column.size) for column in self._draws]
            vars(self).pop("_first", None)
            redraw(click)

        if not self._draws:
            return []
        button = ipywidgets.Button(description=_NEW_SAMPLE, layout={"width": "14em"})
        button.on_click(draw_again)
        return [button]


def explore_formulas(
    *panels: Panel,
    sliders: Mapping[object, Slider],
    alt: str,
    readout: str = "",
    values: Mapping[str, object] | None = None,
    data: Mapping[object, Sequence[float] | Array] | None = None,
    draws: Mapping[object, int] | None = None,
    rng: Seed = 0,
) -> Explorer:
    """Put continuous sliders on SymPy formulas.

    On a web page the formulas run as JavaScript, so the picture follows the slider with no kernel
    and no stored frames. Under a kernel they run in NumPy, behind ipywidgets.

    Parameters
    ----------
    *panels
        The axes and their marks, side by side.
    sliders
        A :class:`Slider` for each symbol that the reader sets.
    alt
        What the figure shows, for a reader who cannot see it.
    readout
        A sentence to show under the figure, with fields such as ``{mean:.2f}`` or ``{share:.0%}``.
    values
        Each field's formula. A field of words is a dictionary from each text to its condition,
        and shows the first that holds.
    data
        The numbers that each ``IndexedBase`` in the formulas stands for.
    draws
        How many uniform random numbers each ``IndexedBase`` stands for. A button draws them again.
    rng
        The seed of the first draw.

    Raises
    ------
    ValueError
        If a formula has a symbol with no value, or a function that JavaScript lacks. Also if a
        field of the readout is not in ``values``, or is a number with no format.

    Examples
    --------
    >>> x, k = ew.symbolic.x, ew.symbolic.shape
    >>> panel = ew.display.Panel("time", "hazard", xlim=(0, 3), ylim=(0, 4))
    >>> panel.curve(x, k * x ** (k - 1))
    >>> shape = ew.display.Slider("shape k", 0.5, 4, start=2)
    >>> ew.display.explore_formulas(panel, sliders={k: shape}, alt="The Weibull's hazard.")
    Explorer(k: 0.5 to 4)
    """
    from ewlib.symbolic.javascript import is_array_symbol, is_symbol

    if not panels or not all(isinstance(panel, Panel) for panel in panels):
        raise ValueError("an explorer needs at least one Panel, and nothing else, before sliders=")
    if not sliders or not all(is_symbol(s) and isinstance(sliders[s], Slider) for s in sliders):
        raise ValueError("sliders must give a Slider for each of one or more SymPy symbols")
    columns = {name: checks.floats(column, f"data {name}") for name, column in (data or {}).items()}
    sizes = {name: checks.whole(size, f"draws of {name}") for name, size in (draws or {}).items()}
    if not all(map(is_array_symbol, [*columns, *sizes])):
        raise ValueError("the keys of data and draws must be SymPy IndexedBase objects")
    if any(column.ndim != 1 or not np.isfinite(column).all() for column in columns.values()):
        raise ValueError("each entry of data must be a list of finite numbers")
    names = [str(symbol) for symbol in (*sliders, *columns, *sizes)]
    if len(set(names)) < len(names):
        raise ValueError(f"sliders, data and draws must have different names, not {names}")
    return _FormulaExplorer(
        panels,
        sliders,
        columns,
        sizes,
        lambda inputs: _Readout(readout, values or {}, inputs),
        alt,
        checks.generator(rng),
    )
