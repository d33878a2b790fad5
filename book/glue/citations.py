"""Author-year citations in round brackets, as statistics journals print them."""

from dataclasses import dataclass, field

import pybtex.plugin
from pybtex.backends import plaintext
from sphinx.application import Sphinx
from sphinxcontrib.bibtex.plugin import register_plugin
from sphinxcontrib.bibtex.style.referencing import BracketStyle
from sphinxcontrib.bibtex.style.referencing.author_year import AuthorYearReferenceStyle


def _round() -> BracketStyle:
    return BracketStyle(left="(", right=")", sep="; ", sep2="; ", last_sep="; ")


@dataclass
class RoundStyle(AuthorYearReferenceStyle):
    bracket_parenthetical: BracketStyle = field(default_factory=_round)
    bracket_textual: BracketStyle = field(default_factory=_round)


def setup(app: Sphinx) -> None:
    register_plugin("sphinxcontrib.bibtex.style.referencing", "author_year_round", RoundStyle)
    # Otherwise each citation looks for it among the entry points of every installed package.
    for name in ("plaintext", "text"):
        pybtex.plugin.register_plugin("pybtex.backends", name, plaintext.Backend, force=True)
