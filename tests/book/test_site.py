"""The built site, in Chromium."""

import re
from functools import cache
from urllib.parse import unquote, urlsplit

import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect

from book.glue import browser, mark
from book.glue.outputs import EXPLORER_BYTES_PER_PAGE
from book.glue.source import ROOT

pytestmark = pytest.mark.built


def pages(pattern):
    return [p.relative_to(ROOT).with_suffix(".html").as_posix() for p in sorted(ROOT.glob(pattern))]


CHAPTERS = pages("book/[0-9]*.md")
PAGES = pages("book/*.md") + pages("book/appendices/*.md") + pages("book/reference/*.md")

LOW_CONTRAST = """() => {
  const rgba = (colour) => colour.match(/[\\d.]+/g).map(Number);
  const light = (colour) => rgba(colour).slice(0, 3)
    .map((v) => ((v / 255 + 0.055) / 1.055) ** 2.4)
    .reduce((sum, v, i) => sum + v * [0.2126, 0.7152, 0.0722][i], 0.05);
  const ground = (element) => {
    const colour = getComputedStyle(element).backgroundColor;
    return (rgba(colour)[3] ?? 1) > 0.5 ? colour : ground(element.parentElement);
  };
  const texts = document.querySelectorAll("article :is(p, td, th, label, .output pre)");
  return [...texts].filter((element) => {
    const ratio = light(getComputedStyle(element).color) / light(ground(element));
    return Math.max(ratio, 1 / ratio) < 4.5;
  }).map((element) => element.outerHTML.slice(0, 100)).slice(0, 5);
}"""

PICTURE = """async (explorer) => {
  const image = explorer.querySelector("img");
  await image.decode();
  const picture = explorer.querySelector("ew-plot")?.innerHTML ?? image.src;
  return picture + explorer.querySelector(".ew-readout").textContent;
}"""


@pytest.mark.parametrize("path", [*PAGES, "search.html", "genindex.html"])
def test_a_page_is_sound_at_both_widths_and_in_both_themes(page, site, path):
    faults = browser.visit(page, site, path)
    for size, theme in [(browser.DESKTOP, "light"), (browser.PHONE, "dark")]:
        page.set_viewport_size(size)
        page.emulate_media(color_scheme=theme)
        expect(page.locator("html")).to_have_attribute("data-theme", theme)
        assert browser.inspect(page) == []
        assert page.evaluate(LOW_CONTRAST) == []
    assert faults == []


def test_the_inspection_sees_faults(page, site):
    faults = browser.visit(page, site, CHAPTERS[0])
    page.evaluate(
        """async (html) => {
          document.querySelector("article").insertAdjacentHTML("beforeend", html);
          await MathJax.typesetPromise();
          console.error("logged");
        }""",
        r'<p>\frac12</p><p class="math">\(a^b^c\) \(\nosuchmacro\)</p><img src="data:,">'
        '<div style="width: 3000px">wide</div>'
        '<div class="cell_output"><table><tr><td>NaN</td></tr></table></div>'
        f'<div class="cell_input"><pre style="white-space: pre">{"long " * 60}</pre></div>',
    )
    found = "\n".join(browser.inspect(page) + faults)
    kinds = ["raw markup", "Double exp", "nosuchmacro", "no alt text", "overflows", "logged"]
    for kind in [*kinds, "NaN in a table", "clipped code"]:
        assert kind in found


@pytest.mark.parametrize("path", ["book/index.html", *CHAPTERS])
def test_explorers_answer_to_keyboard_and_mouse(page, site, path):
    faults = browser.visit(page, site, path)
    browser.inspect(page)
    explorers = page.locator(".ew-explorer").all()
    assert explorers
    size = sum(explorer.evaluate("e => e.outerHTML.length") for explorer in explorers)
    assert size <= EXPLORER_BYTES_PER_PAGE
    for explorer in explorers:
        for slider in explorer.get_by_role("slider").all():
            assert slider.get_attribute("aria-label")
            start, seen = slider.input_value(), []
            for key in ["Home", "ArrowRight", "PageUp", "PageUp", "End"]:
                slider.press(key)
                seen.append(explorer.evaluate(PICTURE))
            assert len(set(seen)) > 1, slider.get_attribute("aria-label")
            assert page.url == site + path  # The theme also uses arrow keys, to turn pages.
            slider.click(position={"x": 2, "y": 14})
            assert explorer.evaluate(PICTURE) == seen[0]
            slider.fill(start)
        for group in explorer.get_by_role("radiogroup").all():
            first, *_, last = group.get_by_role("radio").all()
            last.click()
            seen = explorer.evaluate(PICTURE)
            last.press("ArrowRight")
            expect(first).to_be_checked()
            assert explorer.evaluate(PICTURE) != seen, group.get_attribute("aria-label")
    assert faults == []


@pytest.mark.parametrize("path", ["book/index.html", *CHAPTERS])
def test_a_formula_explorer_starts_where_python_did(page, site, html, path):
    browser.visit(page, site, path)
    browser.inspect(page)
    built = parsed(html / path).select(".ew-explorer:has(ew-plot) .ew-readout")
    live = page.locator(".ew-explorer:has(ew-plot svg) .ew-readout").all_text_contents()
    assert live == [readout.text for readout in built]


def test_at_least_six_explorers_are_continuous_and_one_opens_the_book(page, site, html):
    assert sum(len(parsed(html / path).select("ew-plot")) for path in PAGES) >= 6
    browser.visit(page, site, "book/index.html")
    expect(page.locator("ew-plot").first).to_be_in_viewport(ratio=1)


@pytest.mark.parametrize(("size", "narrow"), [(browser.DESKTOP, False), (browser.PHONE, True)])
def test_a_screen_gets_the_drawing_made_for_it_sharp_and_unstretched(page, site, size, narrow):
    page.set_viewport_size(size)
    browser.visit(page, site, CHAPTERS[1])
    browser.inspect(page)
    images = page.locator("article img[src$='.png']").all()
    assert images
    for image in images:
        source, width, height = image.evaluate(
            "e => [e.currentSrc, e.naturalWidth, e.naturalHeight]"
        )
        box = image.bounding_box()
        assert source.endswith("-phone.png") == narrow
        assert width >= 1.99 * box["width"] > 1.6 * browser.PHONE["width"]
        assert box["height"] / box["width"] == pytest.approx(height / width, 0.02)


def test_the_reference_suits_a_dark_phone(page, site):
    page.set_viewport_size(browser.PHONE)
    page.emulate_media(color_scheme="dark")
    browser.visit(page, site, "book/reference/distributions.html")
    expect(page.locator("img.plot-directive").first).to_have_css("mix-blend-mode", "screen")
    summaries = page.locator("table.autosummary").first.bounding_box()
    assert summaries["x"] + summaries["width"] <= browser.PHONE["width"]


@pytest.mark.parametrize("path", CHAPTERS)
def test_every_figure_has_a_drawing_for_a_phone(html, path):
    for image in parsed(html / path).select("article img[src$='.png']"):
        assert ((html / path).parent / image.parent.source["srcset"]).is_file()


@pytest.mark.parametrize("size", [browser.DESKTOP, browser.PHONE])
def test_a_link_to_a_section_arrives_at_it(page, site, html, size):
    page.set_viewport_size(size)
    section = parsed(html / CHAPTERS[11]).select("section[id]:has(> h2)")[-4]["id"]
    browser.visit(page, site, f"{CHAPTERS[11]}#{section}")
    page.wait_for_timeout(2000)  # Time for a late change of layout to do its harm.
    expect(page.locator(f"#{section} > h2")).to_be_in_viewport(timeout=10_000)


def test_a_solution_opens_by_keyboard(page, site):
    browser.visit(page, site, CHAPTERS[0])
    solution = page.locator(".solution").first
    expect(solution).to_have_class(re.compile("toggle-hidden"))
    solution.locator("button.toggle-button").press("Enter")
    expect(solution).not_to_have_class(re.compile("toggle-hidden"))


def test_the_phone_menu_opens_and_leads_to_a_chapter(page, site):
    page.set_viewport_size(browser.PHONE)
    browser.visit(page, site, "book/index.html")
    link = page.locator(f".bd-sidebar-primary a[href='{CHAPTERS[1].removeprefix('book/')}']")
    expect(link).not_to_be_in_viewport()
    page.locator(".bd-header-article .primary-toggle").click()
    expect(link).to_be_in_viewport()
    link.click()
    expect(page).to_have_url(site + CHAPTERS[1])


@pytest.mark.parametrize(("words", "found"), [("Lindley", "06-"), ("fit_many", "reference")])
def test_search_finds_a_page(page, site, words, found):
    faults = browser.visit(page, site, "book/index.html")
    page.keyboard.press("Control+k")
    page.keyboard.type(words)
    page.keyboard.press("Enter")
    page.locator(f"#search-results a[href*='{found}']").first.click(timeout=60_000)
    expect(page.locator("article")).to_contain_text(words)
    assert faults == []


def test_the_root_leads_to_the_front_page_and_its_notebook_downloads(page, site):
    page.goto(site)
    page.wait_for_url(site + "book/index.html")
    page.locator(".dropdown-download-buttons button").first.hover()
    with page.expect_download() as download:
        page.locator(".btn-notebook-button").click()
    assert download.value.suggested_filename == "00-welcome.ipynb"


@cache
def parsed(path):
    return BeautifulSoup(path.read_text("utf-8"), "html.parser")


@cache
def anchors(path):
    return {element["id"] for element in parsed(path).select("[id]")}


@pytest.mark.parametrize("path", PAGES)
def test_no_link_is_dead(html, path):
    dead = []
    for link in parsed(html / path).select("a[href]"):
        url = urlsplit(link["href"])
        target = ((html / path).parent / unquote(url.path)).resolve() if url.path else html / path
        if url.scheme:
            continue
        if not target.is_file() or (url.fragment and unquote(url.fragment) not in anchors(target)):
            dead.append(link["href"])
    assert dead == []


def test_the_mark_is_the_one_that_the_library_draws(html):
    assert (html / "_static/mark.svg").read_text("utf-8") == mark.svg()


def test_nothing_private_is_published(html):
    files = [path for path in html.rglob("*") if path.is_file()]
    coursework = {path.parent for path in files if "coursework" in path.relative_to(html).parts}
    assert coursework == {html / "downloads/coursework"}
    for path in files:
        if path.suffix in (".html", ".ipynb", ".md"):
            text = path.read_text("utf-8")
            assert str(ROOT) + "/" not in text, path
            assert not re.search("BEGIN (SOLUTION|HIDDEN)|# HIDDEN|# SOLUTION", text), path


def test_a_numbered_reference_goes_to_a_section_that_has_a_number():
    text = "\n".join(path.read_text("utf-8") for path in ROOT.glob("book/**/*.md"))
    unnumbered = set(re.findall(r"^\(([\w-]+)\)=\n###", text, re.MULTILINE))
    assert unnumbered
    assert unnumbered.isdisjoint(re.findall(r"\{numref\}`[^`<]*<([\w-]+)>`", text))
