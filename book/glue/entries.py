"""Have autosummary, autodoc and the plot directive write the reference from the docstrings."""

import inspect
import re
import shutil
import sys
import textwrap
import warnings
from collections.abc import Callable
from pathlib import Path
from types import ModuleType

from docutils.nodes import Node
from matplotlib.sphinxext.plot_directive import PlotDirective
from sphinx.application import Sphinx

from . import docstrings, library

ENTRIES = "% The entries are generated here."
EVERY_NAME = "% Every name is listed here."

_KINDS = ("Functions", "Classes", "Errors and warnings", "Constants")
_DRAWS = re.compile(r">>> .*\b(ew\.plot|plt)\.\w+\(")
# An address from when the reference was one page leads on to its entry.
_FORWARD = """<script>
const entry = location.hash.split(".").map((_, i, parts) => parts.slice(0, i + 1).join("."))
  .map((hash) => document.querySelector(`article a[href$=".html${CSS.escape(hash)}"]`))
  .findLast(Boolean);
if (entry && location.hash.startsWith("#ew.")) location.replace(entry.pathname + location.hash);
</script>"""


def _alias_the_library() -> None:
    """Let autodoc import each name as readers write it, ``ew.priors.Gamma``."""
    # A copy without __path__, through which nothing can be imported a second time.
    alias = sys.modules["ew"] = ModuleType("ew")
    for name, value in library.public_names().items():
        if inspect.ismodule(value):
            sys.modules[name] = value
        if name.count(".") == 1:
            setattr(alias, name.removeprefix("ew."), value)


def _kind(value: object) -> str:
    if not inspect.isclass(value):
        is_function = inspect.isroutine(value) or hasattr(value, "__wrapped__")
        return "Functions" if is_function else "Constants"
    return "Errors and warnings" if issubclass(value, BaseException) else "Classes"


def _directive(name: str, value: object) -> str:
    module, _, short = name.rpartition(".")
    if _kind(value) == "Constants":
        shown = textwrap.shorten(re.sub(r" at 0x\w+", "", repr(value)), 200)
        text = f".. py:data:: {short}\n\n   ``{shown}``"
    elif not inspect.isclass(value):
        text = f".. autofunction:: {name}"
    else:
        text = f".. auto{'class' if _kind(value) == 'Classes' else 'exception'}:: {name}"
        if members := [member for member, _ in library.members(value)]:
            text += f"\n   :members: {', '.join(members)}\n   :undoc-members:"
    return f".. py:currentmodule:: {module}\n\n{text}\n"


def _rst(text: str) -> str:
    return f"`````{{eval-rst}}\n{text}\n`````\n"


def entries(group: str) -> str:
    """A page's summary table and entries, as MyST."""
    names = library.names_in(group)
    kinds = {kind: [name for name in names if _kind(names[name]) == kind] for kind in _KINDS}
    listed = [name for kind in _KINDS[:-1] for name in kinds[kind]]
    parts = []
    if listed:
        table = ".. autosummary::\n   :nosignatures:\n\n" + "".join(f"   {n}\n" for n in listed)
        heading = "Other names" if group == library.OVERVIEW else "Summary"
        parts += [f"## {heading}\n", _rst(f".. py:currentmodule:: None\n\n{table}")]
    for kind, own in kinds.items():
        if own:
            parts += [f"## {kind}\n", _rst("\n".join(_directive(n, names[n]) for n in own))]
    return "\n".join(parts)


def _every_name() -> str:
    terms = (
        f"{{doc}}`/book/reference/{group}`\n: "
        + ", ".join(f"{{py:obj}}`~{name}`" for name in library.names_in(group))
        for group in library.GROUPS
    )
    return "\n\n".join([*terms, f"```{{raw}} html\n{_FORWARD}\n```\n"])


def expand(app: Sphinx, name: str, text: list[str]) -> None:
    if ENTRIES in text[0]:
        _alias_the_library()
        page = text[0].replace(ENTRIES, entries(name.rpartition("/")[2]))
        text[0] = page.replace(EVERY_NAME, _every_name())


class _Shown(str):
    def __repr__(self) -> str:
        return str(self)


def plain_signature(
    app: Sphinx, what: str, name: str, value: Callable[..., object], *_: object
) -> tuple[str, None] | None:
    """Names and defaults only: the docstring says what each argument may be."""
    if what not in ("function", "method", "class"):
        return None
    shown = []
    for parameter in inspect.signature(value).parameters.values():
        if parameter.name == "self" or parameter.name.startswith("_"):
            continue
        default = parameter.default
        if default is not parameter.empty:
            text = getattr(default, "__name__", None) or repr(default)
            default = _Shown("..." if "<" in text or "\n" in text else text)
        shown.append(parameter.replace(annotation=parameter.empty, default=default))
    return str(inspect.Signature(shown)), None


def complete_docstring(
    app: Sphinx, what: str, name: str, value: Callable[..., object], _: object, lines: list[str]
) -> None:
    if what in ("function", "method", "class", "exception") and any(lines):
        lines[:] = docstrings.complete(lines, value)


def draw_examples(
    app: Sphinx, what: str, name: str, value: object, _: object, lines: list[str]
) -> None:
    """Put an example that draws under the plot directive."""
    rubric = ".. rubric:: Examples"
    if rubric in lines and any(map(_DRAWS.match, lines)):
        code = [line for line in lines[lines.index(rubric) :] if line.startswith((">>> ", "... "))]
        options = [":include-source: false", f":alt: What the example of {name} draws.", ""]
        lines += ["", ".. plot::", *(f"   {line}" for line in options + code), ""]


class StrictPlot(PlotDirective):
    """A plot whose warnings fail the build, as a cell's do."""

    def run(self) -> list[Node]:
        with warnings.catch_warnings(record=True) as caught:
            drawn = super().run()  # type: ignore[no-untyped-call]
        for message in {str(warning.message) for warning in caught}:
            self.reporter.warning(f"the plot warns: {message}", line=self.lineno)
        return list(drawn)


def forget_plots(app: Sphinx) -> None:
    """The plot directive's cache cannot see that ewlib has changed."""
    shutil.rmtree(Path(app.doctreedir).parent / "plot_directive", ignore_errors=True)


def setup(app: Sphinx) -> None:
    # Loaded first, so that its directive is the one replaced.
    app.setup_extension("matplotlib.sphinxext.plot_directive")
    app.add_directive("plot", StrictPlot, override=True)
    app.connect("builder-inited", forget_plots)
    app.connect("source-read", expand)
    app.connect("autodoc-process-signature", plain_signature)
    # Napoleon comes between these two.
    app.connect("autodoc-process-docstring", complete_docstring, priority=400)
    app.connect("autodoc-process-docstring", draw_examples, priority=600)
