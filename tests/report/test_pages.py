"""The pages, in a browser."""

import base64

import pytest

import assemblathon
from assemblathon.leaderboard.sources import ScoredEntry, Source
from assemblathon.leaderboard.standings import place
from assemblathon.report.site import write_site
from tests.browsing import CSS, click, settled, texts, typed
from tests.folders import FIXTURES, ROOT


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
    assert "Records in the assembly. Lower is better." in texts(page, ".glossary dd")
    click(page, "#terms summary")
    assert {"NG50", "Column"} < set(texts(page, "#terms dt"))
    page.find_element(CSS, "#team-filter").send_keys("=1+")
    assert names() == ["half", "flawed"]


def test_an_entrys_errors_filter_and_sort(world, site, visit):
    page = visit(site)
    column = lambda n: texts(page, f"#error-table td:nth-child({n})")  # noqa: E731
    click(page, "nav a", "Entries")
    assert texts(page, "#error-count") == ["No errors."]
    click(page, "#entry-choice option", "=1+1: flawed")
    assert len(column(1)) == 6
    assert column(3)[1].startswith(f"{world.odd_record}:")
    click(page, "#error-table a", "Deletion")
    assert texts(page, "#error-facts dd")[0].startswith(f"{world.odd_record}:")
    click(page, "#error-table button", "Size")
    assert column(2) == ["200", "14", "1", "1", "1", "-"]
    click(page, "#classes button", "Substitution")
    assert column(4) == ["hap1 chr1:3,001", "hap1 chr1:3,101", "hap1 chr1:3,501"]
    click(page, "#classes button", "Substitution")
    typed(page, "#error-filter", "CHR2")
    assert texts(page, "#error-table a") == ["Insertion", "Join between chromosomes"]
    typed(page, "#error-size", "14")
    assert texts(page, "#error-table a") == ["Insertion"]  # the join has no size
    assert len(page.find_elements(CSS, "#marks > path")) == 1
    click(page, "nav a", "Ranking")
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
    assert (texts(page, "#truth"), texts(page, "thead .name")) == (["Truth: bench"], ["Assembly"])
    click(page, "#classes button", "Substitution")
    click(page, "nav a", "Figures")
    page.refresh()
    assert len(texts(settled(page), "#error-table tbody tr")) == 6
    page.back()
    assert len(texts(settled(page), "#error-table tbody tr")) == 3


def test_the_site_of_a_table(tmp_path, visit):
    assemblathon.rank(ROOT / "data" / "assemblathon1", output=tmp_path / "s")
    page = visit(tmp_path / "s" / "index.html")
    click(page, "#standings button", "Substitution error rate")
    assert texts(page, "#standings th a")[:3] == ["WTSI-S", "CRACS", "DOEJGI"]
    click(page, "nav a", "Compare")
    assert "got better" in texts(page, "#verdict")[0] and not texts(page, "#errors")


def test_an_entry_of_the_first_release_has_a_page(tmp_path, visit):
    assemblathon.rank(FIXTURES / "board_v1", output=tmp_path / "s")
    page = visit(tmp_path / "s" / "index.html")
    assert "rescore" in texts(page, "#older")[0] and not texts(page, "#context-summary")
    click(page, "#error-table a", "Join")
    assert "rescore" in texts(page, "#bases-key")[0]
    assert texts(page, "#error-facts dt")[:3] == ["In the assembly", "Side 1", "Side 2"]


def test_a_competition_is_no_surer_than_its_seeds(tmp_path, visit):
    runs = {"a": ("pe300", [9, 9, 5]), "b": ("mp3k", [1, 1, 5])}
    entries = [
        ScoredEntry(team, f"seed {seed}", {"cc50": value}, seed=seed)
        for team, (_, values) in runs.items()
        for seed, value in enumerate(values)
    ]
    libraries = {team: (library,) for team, (library, _) in runs.items()}
    commands = {team: [["assemble", "{reads}"]] for team in runs}
    source = Source("", "", entries, commands=commands, libraries=libraries)
    write_site(tmp_path, source, place(source, False), False)
    page = visit(tmp_path / "index.html")
    assert "won 2, tied 1 and lost 0, which could be chance" in texts(page, ".note")[0]
    assert texts(page, "#standings .rank small") == ["1–2", "1–2"]
    assert "[" not in page.find_element(CSS, "#standings").text
    image = page.find_element(CSS, "#figure-uncertainty img").get_attribute("src")
    drawn = base64.b64decode(image.partition(",")[2]).decode()
    assert "2–1–0" in drawn and "%<" not in drawn
    assert texts(page, "#commands p") == ["Libraries: pe300", "Libraries: mp3k"]
