"""Runs inside a page's kernel: draws each figure for a wide screen, and again for a phone."""

import io
import sys
from base64 import b64encode
from collections.abc import Iterator
from typing import Any

from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from matplotlib.text import Text
from PIL import Image

_DPI = 220
#: At this width in inches, type of 10 points is 11 pixels high on a phone of 360.
PHONE_WIDTH = 4.5
_STACKED_HEIGHT = 2.6


def _png(figure: Figure) -> tuple[str, dict[str, int]]:
    """The picture, and its size on a page, at two pixels to the page's one."""
    # Straight from the canvas, because savefig would lay the figure out twice.
    figure.set_dpi(_DPI)
    pixels, (width, height) = FigureCanvasAgg(figure).print_to_buffer()  # type: ignore[no-untyped-call]
    # With 256 colours the file is a third of the size, and is written in a third of the time.
    image = Image.frombytes("RGBA", (width, height), pixels).convert("RGB")
    image, buffer = image.quantize(method=Image.Quantize.FASTOCTREE), io.BytesIO()
    # White comes out averaged with its neighbours, and would show as a slab on the page.
    image.putpalette([255 if level > 251 else level for level in image.getpalette() or ()])
    image.save(buffer, "png")
    return b64encode(buffer.getvalue()).decode(), {"width": width // 2, "height": height // 2}


def _label_in_full(axes: Axes) -> None:
    """Give a panel the labels that it shared with a neighbour, which it is about to lose."""
    for axis, others, side in [
        (axes.xaxis, [a.xaxis for a in axes.get_shared_x_axes().get_siblings(axes)], "labelbottom"),
        (axes.yaxis, [a.yaxis for a in axes.get_shared_y_axes().get_siblings(axes)], "labelleft"),
    ]:
        if len(others) > 1:
            axis.set_tick_params("both", **{side: True})
            shared = max((other.get_label_text() for other in others), key=len)
            axis.set_label_text(axis.get_label_text() or shared)


def narrow(figure: Figure) -> bool:
    """Lay a figure out for a phone. True if panels that stood side by side are now stacked."""
    width, height = figure.get_size_inches()
    placed = {axes: spec for axes in figure.axes if (spec := axes.get_subplotspec())}
    cells = sorted({spec.num1 for spec in placed.values()})
    if all(spec.get_gridspec().ncols == 1 for spec in placed.values()):
        figure.set_size_inches(min(width, PHONE_WIDTH), height)
        return False
    column = figure.add_gridspec(len(cells), 1)
    for axes, spec in placed.items():
        axes.set_subplotspec(column[cells.index(spec.num1)])
        _label_in_full(axes)
    figure.set_size_inches(PHONE_WIDTH, _STACKED_HEIGHT * len(cells))
    return True


def wrong_colours(figure: Figure) -> Iterator[str]:
    """Each line that a legend calls by a thing's name, but that does not wear its colour."""
    for line in (line for axes in figure.axes for line in axes.lines):
        if (label := str(line.get_label())).startswith("_"):
            continue
        from ewlib.display import colour

        try:
            own = colour(label)
        except ValueError:
            continue
        if to_hex(line.get_color()) != own.lower():
            yield f'draw "{label}" in its own colour, ew.display.colour("{label}")'


def cut_text(figure: Figure) -> Iterator[str]:
    page = figure.bbox.padded(2)
    for axes in figure.axes:
        titles = [c for c in axes.get_children() if isinstance(c, Text) and c not in axes.texts]
        for text in (axes.xaxis.label, axes.yaxis.label, *titles):
            corners = text.get_window_extent().corners()
            if text.get_text() and not all(page.contains(*corner) for corner in corners):
                yield f'a phone would cut "{text.get_text()}": shorten it, or break the line'
    for legend in filter(None, [*figure.legends, *(axes.get_legend() for axes in figure.axes)]):
        box = legend.get_window_extent()
        if box.x0 < 0 or box.x1 > figure.bbox.width:
            yield "a phone would cut this legend: give it fewer columns or shorter labels"


def pictures(figure: Figure) -> tuple[dict[str, str], dict[str, Any]]:
    """A figure's data and metadata, as IPython asks for them. The figure is left narrow."""
    text, (wide, size) = repr(figure), _png(figure)
    stacked = narrow(figure)
    small, small_size = _png(figure)
    # The build reports whatever a cell writes here.
    for fault in {*wrong_colours(figure), *cut_text(figure)}:
        print(fault, file=sys.stderr)
    phone = {"png": small, "stacked": stacked, **small_size}
    return {"image/png": wide, "text/plain": text}, {"image/png": size, "phone": phone}
