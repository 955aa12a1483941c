"""The pages, in a browser."""

import pandas as pd
import pytest

import assemblathon
from assemblathon.report.panels import _listed
from tests.folders import ROOT

CSS = "css selector"


def texts(page, selector):
    script = "return [...document.querySelectorAll(arguments[0])]"
    script += ".filter(e => e.checkVisibility()).map(e => e.textContent)"
    return page.execute_script(script, selector)


def click(page, selector, text):
    target = page.find_elements(CSS, selector)
    target = next(each for each in target if each.get_attribute("textContent").startswith(text))
    page.execute_script("arguments[0].scrollIntoView({block: 'center'})", target)
    target.click()


@pytest.fixture(scope="module")
def site(world, tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    entries = [*world.teams.items(), ("half", "=1+1")]
    for name, team in entries:
        assemblathon.submit(
            world.files[name], benchmark=world.bench, board=folder / "<i>", team=team, name=name
        )
    assemblathon.rank(folder / "<i>", output=folder / "site")
    return folder / "site" / "index.html"


def test_the_table_sorts_and_filters(world, site, visit):
    page = visit(site)
    names = lambda: texts(page, "#standings th small")  # noqa: E731
    assert sorted(texts(page, "#standings th a")) == sorted(world.teams.values())
    assert texts(page, "h1") == ["<i>"]
    assert (names()[0], len(names())) == ("whole", 5)
    click(page, "#rows option", "All entries")
    click(page, "#standings button", "Contig path NG50")
    assert names()[-2:] == ["flawed", "pieces"]
    click(page, "#standings button", "Contig path NG50")
    assert names()[:2] == ["pieces", "flawed"]
    click(page, "#views button", "Size")
    click(page, "#standings button", "Scaffolds")
    assert texts(page, "#standings td[data-key=scaffolds]") == ["2", "2", "2", "3", "4", "10"]
    assert not texts(page, "#standings td[data-key=cc50]")
    assert "Records in the assembly." in texts(page, ".glossary dd")
    page.find_element(CSS, "#team-filter").send_keys("=1+")
    assert names() == ["flawed", "half"]


def test_an_entrys_errors_filter_and_sort(world, site, visit):
    page = visit(site)
    column = lambda n: texts(page, f"#error-table td:nth-child({n})")  # noqa: E731
    assert texts(page, "#error-count") == ["No errors."]
    click(page, "#entry option", "=1+1: flawed")
    assert len(column(1)) == 6
    assert column(3)[0].startswith(f"{world.odd_record}:")
    click(page, "#error-table button", "Size")
    assert column(2) == ["200", "14", "1", "1", "1", "-"]
    click(page, "#classes button", "Substitution")
    assert column(4) == ["hap1 chr1:3,001", "hap1 chr1:3,101", "hap1 chr1:3,501"]
    click(page, "#classes button", "Substitution")
    page.find_element(CSS, "#error-filter").send_keys("CHR2")
    assert column(1) == ["Insertion", "Join between chromosomes"]
    page.find_element(CSS, "#error-size").send_keys("15")
    assert len(column(1)) == len(page.find_elements(CSS, "#marks > path")) == 1
    click(page, "#standings a", "../x")
    assert "5 kb" in texts(page, "#tiles b")


def test_figures_load_and_a_phone_needs_no_sideways_scrolling(site, visit):
    page = visit(site)
    widths = page.execute_script("return [...document.images].map(i => i.naturalWidth)")
    assert len(widths) == 15
    assert all(widths)
    phone = {"width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": True}
    page.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", phone)
    width = page.execute_script("return document.documentElement.scrollWidth")
    page.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    assert width == 360


def test_the_report_of_one_assembly(world, tmp_path, visit):
    label = "</title><script>alert(1)</script>"
    file = world.files["flawed"]
    assemblathon.score(file, benchmark=world.bench, labels=[label], output=tmp_path / "out")
    page = visit(tmp_path / "out" / "report.html")
    assert (page.title.startswith(label), texts(page, "h1")) == (True, [label])
    assert len(texts(page, "#error-table tbody tr")) == 6


def test_the_site_of_a_table(tmp_path, visit):
    assemblathon.rank(ROOT / "data" / "assemblathon1", output=tmp_path / "s")
    page = visit(tmp_path / "s" / "index.html")
    click(page, "#standings button", "Substitution error rate")
    assert texts(page, "#standings th a")[:3] == ["WTSI-S", "CRACS", "DOEJGI"]


def test_a_crowded_page_keeps_rare_classes_and_the_largest_errors():
    errors = pd.DataFrame({"class": ["join"] * 2 + ["deletion"] * 50, "size": range(52)})
    kept = _listed(errors, {"join": 2, "deletion": 50}, room=10)
    assert list(kept["size"]) == [0, 1, *range(44, 52)]
