"""Keep a formula's punctuation on its line: a browser may break after any inline box."""

import re

from sphinx.application import Sphinx

_PUNCTUATED = re.compile(r'<span class="math [^"]*">[^<]*</span>[.,;:?)]+')


def tie(app: Sphinx, name: str, template: str, context: dict[str, str], _: object) -> None:
    if "body" in context:
        context["body"] = _PUNCTUATED.sub(
            r'<span style="white-space: nowrap">\g<0></span>', context["body"]
        )


def setup(app: Sphinx) -> None:
    app.connect("html-page-context", tie)
