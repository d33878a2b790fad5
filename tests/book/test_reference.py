"""Every public name is documented, with an example that the doctests run."""

import doctest
import inspect
import re
from types import SimpleNamespace

import pytest
from bs4 import BeautifulSoup
from playwright.sync_api import expect

import ewlib as ew
from book.glue import docstrings, entries, library
from book.glue.links import Entries
from book.glue.source import ROOT

NAMES = library.public_names()
CALLABLES = [name for name, value in NAMES.items() if callable(value)]


def test_the_names_include_nested_and_lazy_ones():
    assert {"ew.fit", "ew.priors.Gamma", "ew.display.explore", "ew.papers.ledger"} <= set(NAMES)


@pytest.mark.parametrize("name", CALLABLES)
def test_a_public_name_has_an_example(name):
    assert doctest.DocTestParser().get_examples(NAMES[name].__doc__ or "")


def test_public_methods_and_properties_have_docstrings():
    bare = [
        f"{name}.{member}"
        for name, value in NAMES.items()
        if inspect.isclass(value)
        for member, item in library.members(value)
        if not inspect.getdoc(item)
    ]
    assert bare == []


def _unmentioned(value):
    lines = docstrings.complete(inspect.getdoc(value).splitlines(), value)
    words = set(re.findall(r"\w+", "\n".join(lines).partition("\nExamples\n--")[0]))
    is_error = inspect.isclass(value) and issubclass(value, BaseException)
    parameters = () if is_error else inspect.signature(value).parameters
    return [name for name in parameters if name not in {*words, "self"} and name[0] != "_"]


def test_an_entry_mentions_each_parameter():
    values = dict(NAMES)
    for name in filter(lambda name: inspect.isclass(NAMES[name]), NAMES):
        values |= {f"{name}.{member}": item for member, item in library.members(NAMES[name])}
    lacking = {name: _unmentioned(value) for name, value in values.items() if callable(value)}
    assert {name: parameters for name, parameters in lacking.items() if parameters} == {}


def test_no_property_has_a_colon_in_its_first_line():
    """Napoleon would show what comes before it as the property's type."""
    misread = [
        f"{name}.{member}"
        for name, value in NAMES.items()
        if inspect.isclass(value)
        for member, item in library.members(value)
        if not callable(item) and re.match(r".*: ", inspect.getdoc(item))
    ]
    assert misread == []


@pytest.mark.parametrize(
    ("name", "module", "group"),
    [
        ("ew.New", "ewlib.laws.new.family", "distributions"),
        ("ew.new", "ewlib.laws.targets", "targets"),
        ("ew.New", "ewlib.model.target", "targets"),
        ("ew.new", "ewlib.planning.new", "planning"),
        ("ew.new", "ewlib.studies.new", "planning"),
        ("ew.studies.New", "ewlib.studies.estimators.bayes", "studies"),
        ("ew.symbolic.conjugate.new", "ewlib.symbolic.laws", "symbolic"),
        ("ew.priors.New", "ewlib.bayes.anywhere", "priors"),
        ("ew.new", "ewlib.new_package", library.OVERVIEW),
    ],
)
def test_a_new_name_finds_its_page(name, module, group):
    assert library.group_of(name, SimpleNamespace(__module__=module)) == group


def test_a_class_made_at_run_time_goes_with_its_base():
    made = type("Made", (ew.ExpWeibull,), {"__module__": "abc"})
    assert library.group_of("ew.Made", made) == "distributions"


def test_each_group_has_a_page_and_names():
    pages = {p.stem for p in ROOT.glob("book/reference/*.md") if entries.ENTRIES in p.read_text()}
    assert pages == {group for group in library.GROUPS if library.names_in(group)}


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("ew.fit", "ew.fit"),
        ("ewlib.plot.fit", "ew.plot.fit"),
        ("fit_many", "ew.fit_many"),
        ("Fit", "ew.Fit"),
        ("fit.interval", "ew.Fit.interval"),
        ("Linex", "ew.losses.Linex"),
        ("fit", None),  # A variable, as likely as not.
        ("mc_error", None),  # Two classes have one.
        ("np.interval", None),
    ],
)
def test_what_a_name_in_a_chapter_means(text, name):
    known = "fit plot.fit fit_many Fit Fit.interval Fit.mc_error Test.mc_error losses.Linex"
    assert Entries(f"ew.{each}" for each in known.split()).find(text) == name


def test_a_docstring_gains_what_it_leaves_out_and_keeps_what_it_says():
    def function(sample, low, high, rng, ax) -> ew.Fit: ...

    written = "Do it.\n\nParameters\n----------\nlow, high\n    Ends.\nax : Axes\n    Mine.\n\n"
    written += "Examples\n--------\n>>> 1\n1"
    lines = docstrings.complete(written.splitlines(), function)
    assert [line for line in lines if line and line[0] not in " -"] == [
        *("Do it.", "Parameters", "sample", "low, high", "rng", "ax : Axes"),
        *("Returns", ":py:class:`~ew.Fit`", "Examples", ">>> 1", "1"),
    ]
    assert "    Mine." in lines


def _built(html, page):
    return BeautifulSoup((html / f"book/{page}.html").read_text("utf-8"), "html.parser").article


@pytest.mark.built
@pytest.mark.parametrize("group", [*library.GROUPS, library.OVERVIEW])
def test_every_name_and_member_has_its_entry(html, group):
    page = "appendices/reference" if group == library.OVERVIEW else f"reference/{group}"
    names = library.names_in(group)
    wanted = set(names)
    for name in filter(lambda name: inspect.isclass(names[name]), names):
        wanted |= {f"{name}.{member}" for member, _ in library.members(names[name])}
    assert wanted - {entry["id"] for entry in _built(html, page).select("dt[id]")} == set()


@pytest.mark.built
def test_an_entry_has_parameters_a_linked_result_and_its_plot(html):
    entry = _built(html, "reference/plots").find(id="ew.plot.survival").parent
    assert entry.select_one("img.plot-directive")
    entry = _built(html, "reference/likelihood").find(id="ew.fit").parent
    assert {"Parameters:", "Returns:"} <= {dt.text for dt in entry.select(".field-list > dt")}
    assert entry.select_one(".field-list a[href='#ew.Fit']")


@pytest.mark.built
def test_a_chapter_links_to_the_reference_from_prose_and_code(html):
    chapter = _built(html, "03-maximum-likelihood")
    assert chapter.select_one("p a[href^='reference/'] > code")
    assert chapter.select_one("pre a[href='reference/likelihood.html#ew.fit']").text == "ew.fit"


@pytest.mark.built
def test_an_address_on_the_single_page_leads_to_its_entry(page, site):
    page.goto(site + "book/appendices/reference.html#ew.Fit.interval")
    page.wait_for_url(site + "book/reference/likelihood.html#ew.Fit.interval")
    expect(page.locator("[id='ew.Fit.interval']")).to_be_attached()
