"""Turn a drawing function and one setting of its sliders into a small vector picture.

Most of a figure's cost is its ticks, and most of its bytes are letters. So the axes are drawn once
for all the frames that share them, and a frame is a list of pieces that others can share too.
"""

import io
import re
from base64 import b64encode
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass

import matplotlib as mpl
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.collections import QuadMesh
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

_DPI = 200
#: A collection of more marks than this is smaller as pixels.
_MOST_MARKS = 400
_UNUSED = re.compile(r"<!--.*?-->|<metadata>.*?</metadata>|(?<=<g) id=\"[^\"]*\"", re.DOTALL)
_COORDINATES = re.compile(r' [dxy]="[^"]*"')


@dataclass(frozen=True)
class Frame:
    """One picture, as consecutive pieces of SVG, and the line of text that goes with it."""

    pieces: tuple[str, ...]
    readout: str

    def data_uri(self) -> str:
        return "data:image/svg+xml;base64," + b64encode("".join(self.pieces).encode()).decode()


@contextmanager
def _hidden(artists: Iterable[Artist]) -> Iterator[None]:
    shown = [artist for artist in artists if artist.get_visible()]
    for artist in shown:
        artist.set_visible(False)
    yield
    for artist in shown:
        artist.set_visible(True)


def _svg(figure: Figure) -> list[str]:
    """The figure's opening tag, and then its contents in pieces."""
    buffer = io.StringIO()
    with mpl.rc_context({"svg.hashsalt": "ewlib", "svg.image_inline": True, "savefig.bbox": None}):
        mpl.rcParams["svg.fonttype"] = "path"
        # Saving restores the style's layout engine, which would move one layer and not the other.
        mpl.rcParams["figure.constrained_layout.use"] = mpl.rcParams["figure.autolayout"] = False
        figure.set_layout_engine(None)
        figure.savefig(buffer, format="svg", dpi=_DPI)
    text = buffer.getvalue()
    text = _UNUSED.sub("", text[text.index("<svg") : text.rindex("</svg>")])
    text = _COORDINATES.sub(lambda found: re.sub(r"(\.\d\d)\d+", r"\1", found[0]), text)
    text = " ".join(text.split()).replace("> <", "><").replace('"', "'")
    opening, _, contents = text.partition(">")
    return [opening + ">", *re.split("(?=<g>)", contents)]


def _ticks(axis: Axis) -> tuple[object, ...]:
    major, minor = axis.get_majorticklocs(), axis.get_minorticklocs()
    formatter = axis.get_major_formatter()
    return (
        (*axis.get_view_interval(), axis.get_scale(), axis.get_visible()),
        (axis.get_label_text(), axis.label.get_color(), axis.get_tick_params()),
        (list(major), formatter.format_ticks(list(major)), formatter.get_offset()),
        (list(minor), axis.get_minor_formatter().format_ticks(list(minor))),
    )


def _backdrop_key(figure: Figure) -> str:
    """All that decides the figure's margins and how its empty axes look."""

    def panel(axes: Axes) -> tuple[object, ...]:
        titles = [len(axes.get_title(side).splitlines()) for side in ("left", "center", "right")]
        ground = axes.get_facecolor(), axes.axison, axes.get_aspect()
        return _ticks(axes.xaxis), _ticks(axes.yaxis), titles, ground

    texts = [*figure.texts, *(text for legend in figure.legends for text in legend.get_texts())]
    return repr([*map(panel, figure.axes), *(text.get_text() for text in texts)])


class Renderer:
    """Draws frames, laying out and drawing the axes once for each set of limits and ticks."""

    def __init__(
        self, draw: Callable[..., object], panels: int, figsize: tuple[float, float]
    ) -> None:
        self._draw = draw
        self._panels = panels
        self.figsize = figsize
        self._backdrops: dict[str, tuple[list[Bbox], list[str]]] = {}

    def figure(self, setting: Mapping[str, object]) -> tuple[Figure, str]:
        figure = Figure(self.figsize, layout="constrained")
        returned = self._draw(figure.subplots(1, self._panels), **setting)
        return figure, returned if isinstance(returned, str) else ""

    def png(self, setting: Mapping[str, object]) -> bytes:
        buffer = io.BytesIO()
        self.figure(setting)[0].savefig(buffer, format="png", dpi=120)
        return buffer.getvalue()

    def __call__(self, setting: Mapping[str, object]) -> Frame:
        figure, readout = self.figure(setting)
        key = _backdrop_key(figure)
        engine = figure.get_layout_engine()
        if key in self._backdrops:
            for axes, position in zip(figure.axes, self._backdrops[key][0], strict=True):
                axes.set_position(position)
        elif engine is not None:
            engine.execute(figure)
        behind = [figure.patch, *(a for ax in figure.axes for a in (ax.patch, ax.xaxis, ax.yaxis))]
        if key not in self._backdrops:
            parts = (part for whole in (figure, *figure.axes) for part in whole.get_children())
            with _hidden(part for part in parts if part not in (*behind, *figure.axes)):
                positions = [axes.get_position(original=True) for axes in figure.axes]
                self._backdrops[key] = positions, _svg(figure)
        for marks in (marks for axes in figure.axes for marks in axes.collections):
            if isinstance(marks, QuadMesh) or len(marks.get_offsets()) > _MOST_MARKS:  # type: ignore[arg-type]
                marks.set_rasterized(True)
        with _hidden(behind):
            _, *front = _svg(figure)
        return Frame(("".join(self._backdrops[key][1]), *front, "</svg>"), readout)
