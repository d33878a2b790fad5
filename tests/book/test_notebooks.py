"""The archive of notebooks, used as a student would: unpacked beside a plain JupyterLab."""

import json
import re
import subprocess
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import nbformat
import pytest
from playwright.sync_api import expect

from book.glue.downloads import ARCHIVE, FOLDER
from book.glue.pages import cores
from book.glue.source import ROOT

pytestmark = pytest.mark.built

NOTEBOOKS = ["00-welcome.ipynb", *(f"{p.stem}.ipynb" for p in sorted(ROOT.glob("book/[0-9]*.md")))]
LEFTOVER = re.compile(
    r"\{[\w:-]+\}`|^\W*(```|:::)+\{|^\([\w-]+\)=|^\W*:(label|class):|\$\$ *\([\w-]+\)$|%s\b",
    re.MULTILINE,
)
PATIENCE = 600_000
SLOW_EXPLORER = """
import os, time

def draw(ax, step=1):
    while step == 2 and not os.path.exists("go on"):
        time.sleep(0.1)
    return f"Drawn at {step}."

ew.display.explore(draw, step=[1, 2], alt="Empty axes.")
"""
ADD_CELL = """async (source) => {
  const notebook = jupyterapp.shell.currentWidget.content;
  notebook.model.sharedModel.addCell({ cell_type: "code", source, metadata: { trusted: true } });
  notebook.activeCellIndex = notebook.widgets.length - 1;
  await jupyterapp.commands.execute("notebook:run-cell");
}"""


@pytest.fixture(scope="module")
def folder(html, tmp_path_factory):
    parent = tmp_path_factory.mktemp("my course")
    with zipfile.ZipFile(html / FOLDER / ARCHIVE) as archive:
        archive.extractall(parent)
    return parent / Path(ARCHIVE).stem


@pytest.fixture(scope="module")
def environment(new_environment):
    return new_environment("jupyterlab")


@pytest.fixture(scope="module")
def lab(environment, folder):
    """The ``url`` and ``token`` of a running JupyterLab."""
    options = [
        "--no-browser",
        "--allow-root",
        "--ip=127.0.0.1",
        "--expose-app-in-browser",
        "--LabApp.news_url=None",
        "--LabApp.extension_manager=readonly",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    ]
    # Without this, cells out of view are not in the page at all.
    settings = Path(environment.variables["JUPYTER_CONFIG_DIR"], "lab/user-settings/@jupyterlab")
    (settings / "notebook-extension").mkdir(parents=True)
    (settings / "notebook-extension/tracker.jupyterlab-settings").write_text(
        json.dumps({"windowingMode": "none"})
    )
    command = [environment.python, "-m", "jupyterlab", *options]
    with subprocess.Popen(command, cwd=folder, env=environment.variables) as server:
        try:
            runtime = Path(environment.variables["JUPYTER_DATA_DIR"], "runtime")
            deadline = time.monotonic() + 120
            while not list(runtime.glob("jpserver-*.html")):
                assert server.poll() is None
                assert time.monotonic() < deadline
                time.sleep(0.2)
            yield json.loads(next(runtime.glob("jpserver-*.json")).read_text())
        finally:
            server.terminate()


@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_notebook_is_plain_and_has_its_outputs(folder, name):
    notebook = nbformat.read(folder / name, 4)
    nbformat.validate(notebook)
    prose = "\n".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
    assert [match[0] for match in LEFTOVER.finditer(prose)] == []
    assert re.search(r"^\*\*Figure( \d+\.)? ?\d+\.\*\*", prose, re.MULTILINE)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", [])]
    assert not any("phone" in output.get("metadata", {}) for output in outputs)
    assert any(kind.startswith("image/") for out in outputs for kind in out.get("data", {}))


def run_all(page):
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status == 'idle'",
        timeout=120_000,
    )
    page.evaluate("async () => { await jupyterapp.commands.execute('notebook:run-all-cells'); }")
    cells = page.evaluate("jupyterapp.shell.currentWidget.model.toJSON().cells")
    for cell in cells:
        if cell["cell_type"] == "code":
            assert [output for output in cell["outputs"] if output["output_type"] == "error"] == []
            assert cell["execution_count"], cell["source"]


@contextmanager
def redrawn(explorer):
    drawing = "e => [...e.querySelectorAll('img, ew-plot')].map(part => part.outerHTML).join()"
    before = explorer.evaluate(drawing)
    yield
    deadline = time.monotonic() + 60
    while explorer.evaluate(drawing) == before:
        assert time.monotonic() < deadline
        time.sleep(0.2)


def test_a_notebook_installs_ewlib_and_its_sliders_redraw(page, lab, environment, folder):
    find = "import importlib.util as u; print(u.find_spec('ewlib'), u.find_spec('ipywidgets'))"
    assert environment.run("-c", find, cwd=folder).split() == ["None", "None"]
    page.set_default_timeout(PATIENCE)
    page.route(lambda url: not url.startswith(lab["url"]), lambda route: route.abort())
    page.goto(f"{lab['url']}lab/tree/{NOTEBOOKS[1]}?token={lab['token']}")

    run_all(page)
    expect(page.locator(".jp-OutputArea").get_by_text("Reload this browser tab")).to_be_visible()
    stored = page.locator(".ew-explorer").first
    slider = stored.get_by_role("slider").first
    at_left = slider.input_value() == slider.get_attribute("min")
    with redrawn(stored):
        slider.fill(slider.get_attribute("max" if at_left else "min"))

    page.evaluate("async () => { await jupyterapp.commands.execute('docmanager:save'); }")
    page.reload()
    run_all(page)
    with redrawn(page.locator(".ew-live").first):
        handle = page.locator(".widget-slider .noUi-handle").first
        handle.press("ArrowRight" if at_left else "ArrowLeft")

    assert page.locator(".jp-MarkdownOutput mjx-container").count() > 0
    assert page.locator("mjx-merror").count() == 0

    page.evaluate(ADD_CELL, SLOW_EXPLORER)
    slow = page.locator(".jp-Cell").last
    slow.locator(".noUi-handle").press("ArrowRight")
    sign = "(e) => getComputedStyle(e, '::after').visibility"
    picture = slow.locator(".ew-live").element_handle()
    page.wait_for_function(f"(e) => ({sign})(e) == 'visible'", arg=picture)
    (folder / "go on").touch()
    expect(slow).to_contain_text("Drawn at 2.")
    page.wait_for_function(f"(e) => ({sign})(e) == 'hidden'", arg=picture)


def test_every_cross_reference_leads_somewhere(folder):
    notebooks = {path.name: nbformat.read(path, 4).cells for path in folder.glob("*.ipynb")}
    places = {*notebooks, *(f"{n}#cell-id={c.id}" for n in notebooks for c in notebooks[n])}
    cells = [cell for cells in notebooks.values() for cell in cells]
    prose = "\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    links = re.findall(r"\]\(((?:site:|http|[\w-]+\.ipynb)[^()\s]*)\)", prose)
    assert len(links) > 100
    assert [link for link in links if link not in places and not link.startswith("http")] == []
    folded = [cell for cell in cells if cell.metadata.get("jupyter", {}).get("source_hidden")]
    assert all(cell.source.startswith("# @title ") for cell in folded)


def test_every_notebook_runs_from_top_to_bottom(environment, folder):
    def run(name):
        environment.run(
            "-m", "nbconvert", "--to=notebook", "--execute", "--stdout", name, cwd=folder
        )

    first, *rest = sorted(path.name for path in folder.glob("*.ipynb"))
    run(first)  # Alone, in case it has to install ewlib.
    with ThreadPoolExecutor(cores()) as pool:
        assert len(list(pool.map(run, rest))) >= len(NOTEBOOKS) - 1
