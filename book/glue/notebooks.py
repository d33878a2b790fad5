"""Make a plain notebook from an executed page."""

import copy
import re
import textwrap
from collections.abc import Iterator, Mapping

import nbformat
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from . import outputs
from .plain import SOLUTION_END, SOLUTION_HEADING, Converter

_KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}
_CAUGHT = 'try:\n{}\nexcept Exception as error:\n    print(f"{{type(error).__name__}}: {{error}}")'
# JupyterLab shows a folded cell's first line. Colab folds only a "form", and shows its "@title".
_FOLDED = {"jupyter": {"source_hidden": True}, "cellView": "form"}


def _sections(text: str) -> Iterator[str]:
    """Split before each heading, since a notebook can fold only whole cells."""
    lines: list[str] = []
    fenced = False
    for line in text.splitlines():
        fenced ^= line.lstrip().startswith("```")
        if not fenced and re.match(r"#+ ", line):
            yield "\n".join(lines)
            lines = []
        lines.append(line)
    yield "\n".join(lines)


def _code(cell: NotebookNode) -> NotebookNode:
    tags, code = set(cell.metadata.get("tags", [])), cell.source
    shown = copy.deepcopy(cell.outputs)
    for output in filter(outputs.is_explorer, shown):
        del output.data["text/html"]  # Its still picture stands in until the cell is run.
    for output in shown:
        output.get("metadata", {}).pop("phone", None)
    if "raises-exception" in tags:
        # Not every notebook program knows this tag, and the error would stop "Run all".
        code = _CAUGHT.format(textwrap.indent(code, "    "))
        shown = [
            new_output("stream", text=f"{o.ename}: {o.evalue}\n") if "ename" in o else o
            for o in shown
        ]
    folded = tags & {"hide-input", "hide-cell", "remove-input", "remove-cell"}
    if folded:
        title = "Code for the figure" if any(map(outputs.is_picture, shown)) else "Supporting code"
        code = f"# @title {title}\n{code}"
    return new_code_cell(
        code,
        outputs=shown,
        execution_count=cell.execution_count,
        metadata=_FOLDED if folded else {},
    )


def _cells(page: NotebookNode, convert: Converter) -> Iterator[NotebookNode]:
    for cell in page.cells:
        if cell.cell_type != "code":
            texts = (re.sub(r"\n{3,}", "\n\n", s).strip() for s in _sections(convert(cell.source)))
            yield from (new_markdown_cell(text) for text in texts if text)
            continue
        yield _code(cell)
        if caption := cell.metadata.get("caption"):
            label = cell.metadata.get("label", "")
            name = f"Figure {convert.number(label)}".strip()
            convert.note_landmark(label, f"**{name}.**")
            yield new_markdown_cell(f"**{name}.** {convert(caption)}")


def _fold_solutions(cells: list[NotebookNode]) -> Iterator[NotebookNode]:
    for cell, following in zip(cells, [*cells[1:], None], strict=True):
        if cell.cell_type == "markdown" and cell.source.startswith(SOLUTION_HEADING):
            # A folded heading hides the cells after it, but not the rest of its own.
            yield new_markdown_cell(
                SOLUTION_HEADING, metadata={"jp-MarkdownHeadingCollapsed": True}
            )
            cell.source = cell.source.removeprefix(SOLUTION_HEADING).strip()
        elif cell.source == SOLUTION_END and (
            following is None or (following.cell_type == "markdown" and following.source[0] == "#")
        ):
            continue
        if cell.source:
            yield cell


def _number_headings(cells: list[NotebookNode], chapter: str) -> None:
    section = 0
    for cell in cells:
        if cell.cell_type == "markdown" and cell.source.startswith("# "):
            cell.source = f"# {chapter}. {cell.source[2:]}"
        elif cell.cell_type == "markdown" and cell.source.startswith("## "):
            section += 1
            cell.source = f"## {chapter}.{section}. {cell.source[3:]}"


def anchored_cells(notebook: NotebookNode, convert: Converter) -> Iterator[tuple[str, str]]:
    """Each anchor of the page, with the id of the cell that holds its text."""
    prose = [cell for cell in notebook.cells if cell.cell_type == "markdown"]
    for anchor, pattern in convert.landmarks.items():
        if cell := next((cell for cell in prose if re.search(pattern, cell.source)), None):
            yield anchor, cell.id


def plain_notebook(
    page: NotebookNode,
    convert: Converter,
    *,
    install: str,
    sources: Mapping[str, str],
    chapter: str = "",
) -> NotebookNode:
    """``sources`` gives each citation key's entry, and ``chapter`` the page's number."""
    cells = list(_fold_solutions(list(_cells(page, convert))))
    if chapter:
        _number_headings(cells, chapter)
    first_code = next(i for i, cell in enumerate(cells) if cell.cell_type == "code")
    cells.insert(first_code, new_code_cell(install, metadata=_FOLDED))
    if entries := sorted(sources[key] for key in convert.cited if key in sources):
        cells.append(new_markdown_cell("\n- ".join(["## References\n", *entries])))
    for position, cell in enumerate(cells):
        cell.id = f"cell-{position}"
        cell.metadata["id"] = cell.id  # Colab looks for it here.
    folded = [cell.id for cell in cells if cell.metadata.get("jp-MarkdownHeadingCollapsed")]
    metadata = {
        "kernelspec": _KERNEL,
        "language_info": {"name": "python"},
        "colab": {"collapsed_sections": folded},
    }
    notebook = new_notebook(cells=cells, metadata=metadata)
    nbformat.validate(notebook)
    return notebook
