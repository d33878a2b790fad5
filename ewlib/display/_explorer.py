"""A figure with sliders: live under a kernel, and drawn in advance for a static page."""

import inspect
import itertools
import json
import math
import os
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property
from html import escape
from importlib import resources, util
from typing import TYPE_CHECKING, Any

from ewlib.display._controls import Control, listed
from ewlib.display._frames import Frame, Renderer

if TYPE_CHECKING:
    import ipywidgets

#: Set by the book's build, where no kernel will be left to answer a slider.
STATIC_VARIABLE = "EWLIB_STATIC_EXPLORERS"
MAX_FRAMES = 300
MAX_BYTES = 1_500_000

_PIXELS_PER_INCH = 115
_WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
# The delay keeps a quick redraw from flickering.
_BUSY_STYLE = (
    "<style>.ew-live{position:relative}.ew-busy img{opacity:.35;transition:opacity .1s .25s}"
    ".ew-live::after{content:'Working…';position:absolute;left:2em;top:1em;font-weight:bold;"
    "visibility:hidden}.ew-busy::after{visibility:visible;transition:visibility 0s .25s}</style>"
)


def asset(name: str) -> str:
    return resources.files(__package__).joinpath(name).read_text("utf-8")


class Explorer:
    """A figure with sliders, as made by :func:`explore` or :func:`explore_formulas`.

    As the last line of a cell it shows live widgets. Where ipywidgets is not installed, and in
    the book, it shows :meth:`html`.

    Parameters
    ----------
    render
        Draws the picture for one setting. :func:`explore` makes it from the drawing function.
    sliders : list
        The controls, each with its values and its starting position.
    alt : str
        What the figure shows, for a reader who cannot see it.

    Examples
    --------
    >>> def draw(ax, slope):
    ...     ax.plot([0, 1], [0, slope])
    >>> ew.display.explore(draw, slope=[1, 2, 3], alt="A line through the origin.")
    Explorer(slope: 1 to 3)
    """

    _redraws_while_dragged = False

    def __init__(self, render: Renderer, sliders: list[Control], alt: str) -> None:
        if not alt.strip():
            raise ValueError("alt must describe the figure")
        self._render = render
        self._controls = sliders
        self._alt = alt

    def __repr__(self) -> str:
        ranges = (f"{c.name}: {c.texts[0]} to {c.texts[-1]}" for c in self._controls)
        return f"Explorer({', '.join(ranges)})"

    def _setting(self, positions: Iterable[int]) -> dict[str, object]:
        return {c.name: c.values[i] for c, i in zip(self._controls, positions, strict=True)}

    @property
    def _start(self) -> dict[str, object]:
        return self._setting(control.start for control in self._controls)

    @cached_property
    def _first(self) -> Frame:
        return self._render(self._start)

    def _picture(self, frame: Frame) -> str:
        width = round(_PIXELS_PER_INCH * self._render.figsize[0])
        return (
            f'<img src="{frame.data_uri()}" alt="{escape(self._alt)}" width="{width}"'
            ' style="max-width:100%">'
            f'<p class="ew-readout" aria-live="polite">{escape(frame.readout)}</p>'
        )

    def _page(self, data: Mapping[str, object], *, buttons: str = "", live: str = "") -> str:
        controls = "".join(control.html() for control in self._controls)
        texts = [control.texts for control in self._controls]
        payload = json.dumps({"texts": texts, **data}, separators=(",", ":"), allow_nan=False)
        payload = payload.replace("</", "<\\/").replace("<!", "\\u003c!")
        return (
            '<div class="ew-explorer tex2jax_ignore mathjax_ignore">'
            f'<form class="ew-sliders" autocomplete="off">{controls}{buttons}</form>'
            f"{live}{self._picture(self._first)}<style>{asset('_explorer.css')}</style>"
            f'<script type="application/json">{payload}</script>'
            f"<script>{asset('_explorer.js')}</script></div>"
        )

    def _static(self) -> str:
        count = math.prod(len(control.values) for control in self._controls)
        if count > MAX_FRAMES:
            raise ValueError(
                f"a static explorer holds at most {MAX_FRAMES} frames and these sliders have "
                f"{count} settings; give them fewer values"
            )
        pieces: dict[str, int] = {}
        frames = []
        for positions in itertools.product(*(range(len(c.values)) for c in self._controls)):
            frame = self._render(self._setting(positions))
            frames.append(
                [[pieces.setdefault(p, len(pieces)) for p in frame.pieces], frame.readout]
            )
        return self._page({"pieces": list(pieces), "frames": frames})

    def html(self) -> str:
        """Self-contained HTML that answers every setting and needs no kernel.

        Raises
        ------
        ValueError
            If the page would take over 1.5 MB, or if the sliders of :func:`explore` have over 300
            settings between them.

        Examples
        --------
        >>> def draw(ax, slope):
        ...     ax.plot([0, 1], [0, slope])
        >>> page = ew.display.explore(draw, slope=[1, 2], alt="A line.").html()
        >>> page.count('type="range"')
        1
        """
        page = self._static()
        if len(page) > MAX_BYTES:
            raise ValueError(
                f"this explorer takes {len(page):,} bytes and the limit is "
                f"{MAX_BYTES:,}; give the sliders fewer values or simplify the figure"
            )
        return page

    def _actions(self, redraw: Callable[[object], None]) -> list["ipywidgets.Button"]:
        return []

    def widget(self) -> "ipywidgets.VBox":
        """The live form: ipywidgets (7 or 8) that draw each frame when it is asked for.

        Examples
        --------
        >>> def draw(ax, slope):
        ...     ax.plot([0, 1], [0, slope])
        >>> box = ew.display.explore(draw, slope=[1, 2], alt="A line.").widget()
        >>> box.children[0].description
        'slope'
        """
        import ipywidgets

        controls = [c.widget(while_dragged=self._redraws_while_dragged) for c in self._controls]
        picture = ipywidgets.HTML(self._picture(self._first) + _BUSY_STYLE)
        picture.add_class("ew-live")

        def redraw(_change: object) -> None:
            picture.add_class("ew-busy")
            try:
                frame = self._render(self._setting(control.value for control in controls))
            except Exception as error:
                # Jupyter hides a callback's error, which would leave the old picture standing.
                picture.value = f"<pre>{escape(f'{type(error).__name__}: {error}')}</pre>"
            else:
                picture.value = self._picture(frame) + _BUSY_STYLE
            finally:
                picture.remove_class("ew-busy")

        for control in controls:
            control.observe(redraw, "value")
        return ipywidgets.VBox([*controls, *self._actions(redraw), picture])

    def _repr_mimebundle_(self, **_options: object) -> dict[str, object]:
        # The still picture is for viewers that run neither widgets nor scripts.
        still = {"text/plain": repr(self), "image/png": self._render.png(self._start)}
        if os.environ.get(STATIC_VARIABLE) or util.find_spec("ipywidgets") is None:
            return {**still, "text/html": self.html()}
        # Written out, because the widgets of ipywidgets 7 have no bundle to ask for.
        view = {"version_major": 2, "version_minor": 0, "model_id": self.widget().model_id}
        return {_WIDGET_VIEW: view, **still}


def explore(
    draw: Callable[..., object],
    /,
    *,
    alt: str,
    labels: Mapping[str, str] | None = None,
    panels: int = 1,
    figsize: tuple[float, float] = (6.4, 3.6),
    **sliders: Iterable[Any],
) -> Explorer:
    """Put sliders on a figure.

    Parameters
    ----------
    draw
        Called as ``draw(ax, **setting)``. A string that it returns is shown under the figure.
        A slider starts at its argument's default, or else in the middle.
    alt
        What the figure shows, for a reader who cannot see it.
    labels
        Text to show in place of a slider's name.
    panels
        With more than one, ``ax`` is an array of axes side by side.
    figsize
        Width and height in inches.
    **sliders
        Each slider's values. Strings are categories, and get buttons in place of a slider.

    Raises
    ------
    ValueError
        If there is no slider, or ``alt`` is blank. Also if a slider has fewer than two values,
        is not an argument of ``draw``, or lacks that argument's default among its values.

    Examples
    --------
    >>> x = np.linspace(0.05, 3, 100)
    >>> def draw(ax, power=1, shape=2):
    ...     ax.plot(x, ew.ExpWeibull(power=power, shape=shape, scale=1).hazard(x))
    ...     ax.set(xlabel="time", ylabel="hazard", ylim=(0, 6))
    >>> ew.display.explore(draw, power=[0.2, 1, 5], shape=[0.5, 1, 2], alt="A hazard curve.")
    Explorer(power: 0.2 to 5, shape: 0.5 to 2)
    """
    labels = labels or {}
    if not sliders:
        raise ValueError("an explorer needs at least one slider, given as name=[values]")
    if unknown := sorted(set(labels) - set(sliders)):
        raise ValueError(f"labels names {unknown}, but the sliders are {list(sliders)}")
    signature = inspect.signature(draw)
    try:
        signature.bind(None, **sliders)
    except TypeError as error:
        raise ValueError(f"draw must accept (ax, {', '.join(sliders)}): {error}") from None
    defaults = {name: argument.default for name, argument in signature.parameters.items()}
    made = [
        listed(name, labels.get(name, name), values, defaults.get(name, inspect.Parameter.empty))
        for name, values in sliders.items()
    ]
    return Explorer(Renderer(draw, panels, figsize), made, alt)
