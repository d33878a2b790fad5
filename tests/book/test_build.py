"""The build, on a book of one small chapter with a stand-in for ewlib."""

import os
import re
import subprocess
import sys

import nbformat
import pytest
import yaml

from book.glue.preview import BUILD, stage

CHAPTER = """\
---
kernelspec: {name: python3, display_name: Python 3}
---
# Small

```{code-cell} ipython3
import pathlib, ewlib
answer = pathlib.Path(ewlib.__file__).with_name("data.txt").read_text()
```

The answer is {eval}`answer`, by {eq}`eq-a` and {cite:t}`rao2021`.

$$
a = b
$$ (eq-a)

```{code-cell} ipython3
:tags: [raises-exception]
int("x")
```
"""

FAULTS = """
```{code-cell} ipython3
import warnings
warnings.warn("careful")
```

```{code-cell} ipython3
display({"image/svg+xml": "<svg/>"}, raw=True)
```

{kbd}`Tab`

```{eval-rst}
.. plot::

   plt.legend()
```
"""


class Book:
    def __init__(self, folder):
        self.folder = folder
        self.library = folder / "library/ewlib"
        self.library.mkdir(parents=True)
        (self.library / "__init__.py").touch()
        (self.library / "data.txt").write_text("forty")
        self.html = folder / "_build/html"

    def build(self, text=CHAPTER, repository=""):
        (self.folder / "small.md").write_text(text)
        source = self.folder / "source"
        stage(self.folder / "small.md", "book/small", source, keep_outputs=False)
        config = yaml.safe_load((source / "_config.yml").read_text())
        config["repository"]["url"] = repository
        config["sphinx"]["config"]["plot_pre_code"] = "import matplotlib.pyplot as plt"
        (source / "_config.yml").write_text(yaml.safe_dump(config))
        return subprocess.run(
            [sys.executable, *BUILD, source, "--path-output", self.folder, "-W", "--keep-going"],
            env={**os.environ, "PYTHONPATH": str(self.library.parent)},
            cwd=self.folder,
            capture_output=True,
            text=True,
        )

    @property
    def page(self):
        return (self.html / "book/small.html").read_text("utf-8")

    @property
    def notebook(self):
        cells = nbformat.read(self.html / "downloads/small.ipynb", 4).cells
        return re.sub(r"\[([^\[\]]*)\]\([^()\s]*\)", r"\1", "\n".join(c.source for c in cells))


@pytest.fixture
def book(tmp_path):
    return Book(tmp_path)


def test_outputs_are_cached_until_the_library_changes(book):
    run = book.build()
    assert run.returncode == 0, run.stderr
    assert "The answer is forty, by (1.1) and Rao and Pandey (2021)." in book.notebook
    assert 'try:\n    int("x")\nexcept' in book.notebook
    assert "colab.research" not in book.page
    assert "mybinder" not in book.page

    assert "book/small: cached" in book.build(CHAPTER + "\nMore prose.").stdout
    assert "More prose." in book.page

    (book.library / "data.txt").write_text("fifty")
    book.build(CHAPTER + "\nMore prose.")
    assert "The answer is fifty" in book.page
    assert "The answer is fifty" in book.notebook


def test_a_repository_address_brings_the_launch_buttons(book):
    assert book.build(repository="https://github.com/owner/name").returncode == 0
    assert "/github/owner/name/blob/notebooks/downloads/small.ipynb" in book.page
    assert "/v2/gh/owner/name/notebooks?labpath=downloads/small.ipynb" in book.page
    (wheel,) = (book.html / "downloads").glob("*.whl")
    assert f"owner/name/raw/notebooks/downloads/{wheel.name}" in book.notebook
    assert wheel.name in (book.html / "binder/postBuild").read_text()


def test_broken_rules_fail_the_build(book):
    run = book.build(CHAPTER + FAULTS)
    assert run.returncode != 0
    for message in [
        "UserWarning: careful",
        "needs alt text",
        "{kbd}`Tab` has no form",
        "the plot warns: No artists",
    ]:
        assert message in run.stderr


def test_a_failing_inline_value_fails_the_build(book):
    run = book.build(CHAPTER + "\n{eval}`missing`")
    assert run.returncode != 0
    assert "name 'missing' is not defined" in run.stderr
