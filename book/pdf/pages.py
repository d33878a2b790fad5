"""Read the built site's pages, and give each the form that it has on paper."""

import posixpath
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup, Tag

FRONT_PAGE = "book/index.html"

_NOT_PRINTED = """
    button, input, .headerlink, .toctree-wrapper, .sd-summary-state-marker,
    .cell details.hide > summary, .cell.tag_hide-input .cell_input, .cell.tag_hide-cell,
    .citation > .label, .backrefs
"""


@dataclass(eq=False)
class Page:
    path: str
    part: str
    """The caption over the page in the site's menu."""
    nested: bool
    article: Tag

    def id(self, anchor: str = "") -> str:
        return element_id(self.path, anchor)

    def html(self) -> str:
        return str(self.article).replace("<pre><!--", "<pre>").replace("--></pre>", "</pre>")


def element_id(path: str, anchor: str) -> str:
    """Ids are unique only within a page, so in the PDF each begins with its page's name."""
    name = path.removeprefix("book/").removesuffix(".html")
    return re.sub(r"[^A-Za-z\d_.-]", "-", f"{name}--{anchor}")


def fragment(html: str) -> Tag:
    """The element that some HTML describes."""
    element = BeautifulSoup(html, "html.parser").find()
    assert isinstance(element, Tag)
    return element


def _element(file: Path, pattern: str) -> Tag:
    # Cut out before parsing: the theme around an article is most of a page.
    found = re.search(pattern, file.read_text("utf-8"), re.DOTALL)
    if not found:
        raise ValueError(f"{file} has nothing that matches {pattern}")
    html = re.sub(r"<(script|style)\b.*?</\1>", "", found[0], flags=re.DOTALL)
    html = re.sub(r'<a class="ew-name".*?>(.*?)</a>', r"\1", html)
    # Highlighted code is most of a page's elements, so it passes through unparsed, as a comment.
    return fragment(re.sub(r"<pre>(.*?)</pre>", r"<pre><!--\1--></pre>", html, flags=re.DOTALL))


def _target(path: str, address: str) -> str:
    own = unquote(urlsplit(address).path)
    return posixpath.normpath(posixpath.join(posixpath.dirname(path), own)) if own else path


def _menu(site: Path) -> Iterator[tuple[str, str, bool]]:
    part = ""
    yield FRONT_PAGE, part, False
    menu = _element(site / FRONT_PAGE, r'<nav class="bd-links.*?</nav>')
    for item in menu.select(".caption, li > a.internal"):
        if item.name != "a":
            part = item.get_text(strip=True)
        elif (path := _target(FRONT_PAGE, str(item["href"]))) != FRONT_PAGE:
            yield path, part, len(item.find_parents("li")) > 1


def _still(explorer: Tag) -> None:
    """Leave an explorer's first picture, and the settings that give it."""
    settings = [
        f"{name.get_text(strip=True)} = {value.get_text(strip=True)}"
        for control in explorer.select(".ew-sliders > *")
        if (name := control.select_one("span"))
        and (value := control.select_one(".ew-value, :checked + span"))
    ]
    note = fragment('<p class="settings"></p>')
    note.string = f"A still of the site’s explorer, at {'; '.join(settings)}."
    kept = [*explorer.select("img")[:1], *explorer.select(".ew-readout"), note]
    explorer.clear()
    explorer.extend(kept)


def _shorten(entry: Tag) -> None:
    """Leave a reference entry's first paragraph, and its members."""
    first = entry.find("p", recursive=False)
    for child in entry.find_all(recursive=False):
        if child is not first and "py" not in child.get_attribute_list("class"):
            child.decompose()


def _relink(page: Page) -> None:
    for element in page.article.select("[id]"):
        element["id"] = page.id(str(element["id"]))
    page.article["id"] = page.id()
    for link in page.article.select("a[href]"):
        address = urlsplit(str(link["href"]))
        if address.scheme:
            continue
        target = _target(page.path, str(link["href"]))
        if not target.endswith(".html") or target in ("genindex.html", "search.html"):
            link.unwrap()
        else:
            link["href"] = "#" + element_id(target, unquote(address.fragment))
    for for_a_phone in page.article.select("picture > source"):
        for_a_phone.decompose()
    for image in page.article.select("img[src]:not([src^='data:'])"):
        image["src"] = _target(page.path, str(image["src"]))
        del image["loading"]


def pages(site: Path) -> list[Page]:
    """Every page, in reading order, with its links pointing into the one document."""
    found = [
        Page(path, part, nested, _element(site / path, r"<article\b.*</article>"))
        for path, part, nested in _menu(site)
    ]
    for page in found:
        for entry in page.article.select("dl.py > dd"):
            _shorten(entry)
        for table in page.article.select("table.autosummary"):
            (table.find_parent("section") or table).decompose()
        for explorer in page.article.select(".ew-explorer"):
            _still(explorer)
        for element in page.article.select(_NOT_PRINTED):
            element.decompose()
        for details in page.article.select("details.hide"):
            details.unwrap()
        for details in page.article.select("details"):
            details["open"] = ""
        _relink(page)
    return found
