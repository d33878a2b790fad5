"""Run a page in a fresh kernel, or fetch its results if nothing that they depend on has changed."""

import hashlib
import json
import os
import re
import subprocess
import sys
import tempfile
import time
from functools import cache
from importlib import metadata, util
from pathlib import Path
from typing import Any

import nbformat
from nbclient import NotebookClient
from nbclient.exceptions import CellExecutionError, CellTimeoutError, DeadKernelError
from nbformat import NotebookNode
from nbformat.v4 import new_code_cell, new_notebook

from . import forking, source

_CELL_SECONDS = 600
_KERNEL_FILE = Path(__file__).with_name("kernel.py")
_PREAMBLE = f"""
_book = __import__("runpy").run_path({str(_KERNEL_FILE)!r})
_book["hide_warning_paths"]()
# A traceback with context takes a second to write, and the page shows only its last line.
get_ipython().InteractiveTB.set_mode("Plain")
# Pyplot would redraw each figure after its cell, for a window that a page does not have.
_book["pyplot"] = __import__("matplotlib.pyplot").pyplot
_book["pyplot"].switch_backend({forking.ENVIRONMENT["MPLBACKEND"]!r})
_book["pyplot"].uninstall_repl_displayhook()
"""


class PageError(Exception):
    """A cell or an inline value of a page failed."""


def digest_folder(folder: Path) -> str:
    digest = hashlib.sha256()
    for path in sorted(folder.rglob("*")):
        if path.is_file() and "__pycache__" not in path.parts:
            digest.update(path.relative_to(folder).as_posix().encode() + b"\0" + path.read_bytes())
    return digest.hexdigest()


@cache
def environment_digest() -> str:
    """Changes with any file of ewlib, data included, and with any installed package."""
    spec = util.find_spec("ewlib")
    if spec is None or spec.origin is None:
        raise PageError("ewlib is not installed in this environment")
    packages = sorted({f"{d.name}=={d.version}" for d in metadata.distributions()})
    files = ("execute.py", "kernel.py", "drawing.py", "forking.py", "fork_server.py")
    runner = [Path(__file__).with_name(name).read_text("utf-8") for name in files]
    return _digest([digest_folder(Path(spec.origin).parent), packages, runner, sys.version])


def _digest(value: object) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:24]


def _program(notebook: NotebookNode) -> list[NotebookNode]:
    """The cells to run: the page's own, and one more wherever it has inline values."""
    cells = [new_code_cell(_PREAMBLE)]
    for cell in notebook.cells:
        if cell.cell_type == "code":
            tags = [tag for tag in cell.metadata.get("tags", []) if tag == "raises-exception"]
            cells.append(new_code_cell(cell.source, metadata={"tags": tags}))
        if wanted := source.expressions(cell):
            cells.append(new_code_cell(f'_book["publish"]({wanted!r}, globals())'))
    return cells


def _run(cells: list[NotebookNode]) -> None:
    manager, notebook = forking.kernel_manager(), new_notebook()
    notebook.cells = cells
    client = NotebookClient(
        notebook, km=manager, timeout=_CELL_SECONDS, record_timing=False, coalesce_streams=True
    )
    with tempfile.TemporaryDirectory() as empty:
        try:
            client.execute(
                cwd=empty,
                env={**os.environ, **forking.ENVIRONMENT, "IPYTHONDIR": str(Path(empty, ".ipy"))},
                stderr=subprocess.DEVNULL,
                cleanup_kc=True,
            )
        except (CellExecutionError, CellTimeoutError, DeadKernelError) as error:
            raise PageError(re.sub(r"\x1b\[[\d;]*m", "", str(error))) from None


def results(notebook: NotebookNode, folder: Path, *, any_library: bool = False) -> dict[str, Any]:
    """Each program cell's outputs and the seconds they took, cached in ``folder``."""
    cells = _program(notebook)
    code = _digest([(cell.source, cell.metadata.get("tags")) for cell in cells[1:]])
    path = folder / f"{code}.json"
    if path.exists():
        stored = json.loads(path.read_text("utf-8"))
        if any_library or stored["environment"] == environment_digest():
            return {**stored, "cached": True}
    environment, start = environment_digest(), time.perf_counter()
    if any("papers" in cell.source for cell in cells[1:]):
        cells[0].source += f'_book["share_ledger"]({str(folder.resolve() / environment)!r})'
    _run(cells)
    fresh = {
        "environment": environment,
        "seconds": time.perf_counter() - start,
        "outputs": [cell.outputs for cell in cells[1:]],
    }
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.NamedTemporaryFile("w", dir=folder, delete=False, encoding="utf-8") as partial:
        json.dump(fresh, partial)
    os.replace(partial.name, path)
    return {**fresh, "cached": False}


def merge(notebook: NotebookNode, outputs: list[Any]) -> None:
    """Put the outputs into their cells and the inline values into the prose."""
    remaining, count = iter(outputs), 0
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.execution_count = count = count + 1
            cell.outputs = [nbformat.from_dict(output) for output in next(remaining)]
            for output in cell.outputs:
                if "execution_count" in output:
                    output.execution_count = count
        if source.expressions(cell):
            published = [o for o in next(remaining) if "application/json" in o.get("data", {})]
            source.substitute(cell, published[0]["data"]["application/json"].__getitem__)
