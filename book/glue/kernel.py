"""Runs inside a page's kernel, in a namespace of its own, before the first cell."""

import ast
import numbers
import os
import pickle
import re
import runpy
import warnings
from functools import cache
from pathlib import Path
from typing import Any

from IPython.core.getipython import get_ipython
from IPython.display import display
from matplotlib.figure import Figure


def inline_value(expression: str, names: dict[str, Any]) -> str:
    """Evaluate ``expression`` or ``expression:format``, as an f-string would."""
    expression, spec = expression.replace("\n", " ").strip(), ""
    try:
        ast.parse(expression, mode="eval")
    except SyntaxError:
        if ":" not in expression:
            raise
        expression, _, spec = expression.rpartition(":")
    value = eval(expression, names)
    if getattr(value, "shape", None) == ():
        value = value.item()
    if isinstance(value, float) and value != value:
        raise ValueError(f"the inline value {expression!r} is NaN")
    if not spec and isinstance(value, float):
        spec = ",.0f" if 1e4 <= abs(value) < 1e9 else ".4g"
    text = format(value, spec)
    return re.sub("^-", "−", text) if isinstance(value, numbers.Real) else text


def publish(expressions: list[str], names: dict[str, Any]) -> None:
    values = {expression: inline_value(expression, names) for expression in expressions}
    display({"application/json": values}, raw=True)


def hide_warning_paths() -> None:
    def brief(message: object, category: type, *_: object, **__: object) -> str:
        return f"{category.__name__}: {message}\n"

    warnings.formatwarning = brief  # type: ignore[assignment]


def share_ledger(folder: str) -> None:
    """Recompute each paper's tables once in a build, though three pages show them."""
    from ewlib.papers import _ledger

    compute = _ledger._computed

    @cache
    def shared(paper: str) -> Any:
        path = Path(folder, f"{paper}.pickle")
        if not path.exists():
            path.parent.mkdir(parents=True, exist_ok=True)
            partial = path.with_suffix(f".{os.getpid()}")
            partial.write_bytes(pickle.dumps(compute(paper)))
            partial.replace(path)
        return pickle.loads(path.read_bytes())

    _ledger._computed = shared


def _table_html(frame: object) -> str:
    from ewlib.display import table

    return table(frame)._repr_html_()  # type: ignore[attr-defined]


def set_up_display(shell: Any) -> None:
    """Round and align every table, and draw every figure for the page and for a phone."""
    html = shell.display_formatter.formatters["text/html"]
    # By name, so that a page without tables does not import pandas. Its modules moved in 3.0.
    for kind, module in [("DataFrame", "pandas.core.frame"), ("Series", "pandas.core.series")]:
        html.for_type_by_name(module, kind, _table_html)
        html.for_type_by_name("pandas", kind, _table_html)
    shell.config.InlineBackend.figure_formats = set()
    pictures = runpy.run_path(str(Path(__file__).with_name("drawing.py")))["pictures"]
    shell.display_formatter.mimebundle_formatter.for_type(Figure, pictures)


if get_ipython() is not None:
    set_up_display(get_ipython())
