"""The Sphinx extension that turns the chapters into a site and into plain notebooks."""

import gc
import sys
from functools import cache

from sphinx.application import Sphinx
from sphinx.builders import Builder

from . import (
    citations,
    downloads,
    entries,
    glossary,
    links,
    pages,
    phones,
    punctuation,
    references,
    subjects,
)


def write_quickly(app: Sphinx, builder: Builder) -> None:
    """Every page has run by now, so Sphinx may have all the cores."""
    app.parallel = pages.cores()
    builder.parallel_ok = sys.platform == "linux" and app.parallel > 1
    # A numbered reference would unpickle its target's whole page, to read one node of it.
    app.env.get_doctree = cache(app.env.get_doctree)  # type: ignore[method-assign]


def setup(app: Sphinx) -> dict[str, bool]:
    # Document trees are millions of long-lived objects. At Python's own threshold, a quarter of
    # Sphinx's time goes on searching them for garbage.
    gc.set_threshold(200_000, 20, 20)
    for part in (
        citations,
        pages,
        phones,
        punctuation,
        entries,
        links,
        glossary,
        subjects,
        references,
        downloads,
    ):
        part.setup(app)
    app.connect("write-started", write_quickly)
    return {"parallel_read_safe": False, "parallel_write_safe": True}
