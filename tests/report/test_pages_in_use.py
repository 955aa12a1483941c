"""Debugging with the page: errors, comparisons, links, the keyboard, and taking results away."""

import io
import random
import re
import shutil
import time
from xml.etree import ElementTree

import pandas as pd
import pytest
from selenium.webdriver import ActionChains, Keys

import assemblathon
from assemblathon.leaderboard.sources import read_board
from assemblathon.leaderboard.standings import place
from assemblathon.report import error_lists, pairs, site
from tests.boards import backward, damaged
from tests.browsing import (
    CSS,
    LAPTOP,
    PHONE,
    click,
    overflows,
    pressed,
    resize,
    settled,
    texts,
    typed,
)


@pytest.fixture(params=[LAPTOP, PHONE])
def at(request, versions, chromium, visit):
    """Open an address of the shared site, at each width. No view may scroll sideways."""
    resize(chromium, request.param)
    yield lambda address="": visit(versions.page, address.format(**versions.ids))
    is_too_wide = overflows(chromium)
    chromium.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})
    assert not is_too_wide


def listed(page):
    return [text.partition(" ")[0] for text in texts(page, "#error-table a")]


def facts(page):
    return dict(zip(texts(page, "#error-facts dt"), texts(page, "#error-facts dd"), strict=True))


def rows_of_bases(page):
    return [row.rstrip() for row in texts(page, "#bases th + td")]


def test_a_wrong_base_is_shown_over_both_haplotypes(versions, at):
    page, one = at("#entry/{v2}?class=substitution"), versions.truth["hap1"]["chrAlpha"]
    click(page, "#error-table a")
    ours, first, second = rows_of_bases(page)
    assert texts(page, "#bases th b") == ["Assembly", "hap1", "hap2"]
    assert first == one[2966:3047]
    assert [n for n in range(81) if ours[n] != first[n]] == [40]
    assert texts(page, "#bases .wrong") == [ours[40], first[40], first[40]]
    # Haplotype 2 has a SNP and lacks 4 bases, and stays in step after them.
    assert second.count("-") == 4 and second[70:81] == first[70:]
    assert "".join(texts(page, "#bases .differs")) == second[51] + "----"
    assert [label[-1] for label in texts(page, "#bases th")] == ["←", "→", "→"]
    about = facts(page)
    assert about["On the truth"] == "hap1 chrAlpha:3,007 (other strand)"
    assert about["Gene"] == "geneOmega" and about["Context"].startswith("Unique")
    assert page.execute_script(
        "const box = document.querySelector('#bases .own').getBoundingClientRect();"
        "return document.elementFromPoint(box.x + 2, box.y + 2).matches('.own')"
    )


def test_an_insertion_keeps_its_own_columns(versions, at):
    page = at("#entry/{v2}?class=insertion")
    click(page, "#error-table a")
    (own,) = texts(page, "#bases .own")
    assert len(own) == 33 and own in versions.inserted * 2
    assert [row[40:73] for row in rows_of_bases(page)] == [own, "-" * 33, "-" * 33]


def test_a_join_shows_both_sides_and_their_repeat(versions, at):
    page = at("#entry/{v1}")
    assert texts(page, "#contexts .label")[0] == "Homopolymer 1"
    assert page.execute_script(
        "return [...document.querySelectorAll('#error-table .place')].every((place) =>"
        " place.lastChild.getBoundingClientRect().right"
        " <= place.closest('td').getBoundingClientRect().right)"
    )
    click(page, "#contexts button", "Other repeat")
    assert listed(page) == ["Join"]
    click(page, "#error-table a")
    story = texts(page, "#error-story")[0]
    assert "translocation" in story and "repeat of 30" in story and "99% identical" in story
    assert [facts(page)[f"Side {n}"].split(":")[0] for n in (1, 2)] == [
        "hap1 chrAlpha",
        "hap1 chrBeta",
    ]
    shared = [
        "".join(texts(page, f"#bases tbody:nth-child({n}) tr:nth-child(3) .repeat")) for n in (1, 2)
    ]
    assert versions.truth["hap1"]["chrAlpha"][5100:5400] in shared[0]
    assert versions.truth["hap1"]["chrBeta"][7100:7400] in shared[1]
    assert len(shared[0]) == len(shared[1]) < 310

    assert texts(page, "#chosen-sides text") == ["1", "2"]
    click(page, "#zoom-second")
    assert texts(page, "#chosen-sides text") == ["2"]
    assert texts(page, "#dotplot > text")[-1].startswith("Truth (chrBeta)")
    page.back()
    assert texts(settled(page), "#chosen-sides text") == ["1", "2"]


def test_a_drag_zooms_and_a_mark_chooses(versions, visit):
    page = visit(versions.page, f"#entry/{versions.ids['v2']}?class=insertion")
    click(page, "#marks path")
    assert texts(page, "#error-title")[0].startswith("Insertion, 33 bases")
    mark = page.find_element(CSS, "#marks path")
    drag = ActionChains(page, duration=0).move_to_element_with_offset(mark, -15, -15)
    drag.click_and_hold().move_by_offset(30, 30).release().perform()
    assert 8 < float(settled(page).current_url.rpartition(",")[2]) < 14
    assert len(page.find_elements(CSS, "#marks path")) == 1


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("3007", ["Substitution"]),
        ("3,007", ["Substitution"]),
        ("hap1 chrAlpha:3,007", ["Substitution"]),
        ("chrBeta:3007", []),
        ("12700", ["Deletion"]),
        ("chrAlpha:2000-3,100", ["Deletion", "Substitution"]),
        ("chrBeta:7 kb .. 7.5 kb", ["Join"]),
        ("rest:6900–7000", ["Deletion"]),
        ("omega", ["Substitution"]),
    ],
)
def test_finding_by_place(versions, visit, text, found):
    page = visit(versions.page, f"#entry/{versions.ids['v1']}")
    typed(page, "#error-filter", text)
    assert listed(page) == found


def test_a_least_size_may_have_a_unit(versions, visit):
    def found(size):
        return listed(visit(versions.page, f"#entry/{versions.ids['v1']}?size={size}"))

    assert found("1kb") == found("1000") != found("1")


def outcomes(page):
    return [int(count) for count in texts(page, "#outcomes b")]


def test_a_comparison(versions, at):
    page = at("#entry/{v1}")
    click(page, "#to-compare")
    click(page, "#second option", "lab: v2")
    assert page.current_url.endswith("#compare/{v1}/{v2}".format(**versions.ids))
    assert outcomes(page) == [2, 2, 2]
    changes = dict(
        zip(texts(page, "#changes tbody th"), texts(page, "#changes td:last-child"), strict=True)
    )
    assert changes["Misassemblies"] == "−1 better" and changes["Surplus bases"].endswith(" worse")
    for outcome, wanted in (
        ("fixed", ["Join", "Deletion"]),
        ("shared", ["Deletion", "Substitution"]),
        ("new", ["Insertion", "Substitution"]),
    ):
        click(page, f"#outcomes .{outcome}")
        assert listed(page) == wanted
    click(page, "#error-table a", "Insertion")
    assert len(texts(page, "#bases .own")[0]) == 33 and not overflows(page)
    click(page, "#error-facts a", "in lab: v2")
    assert texts(page, "#entry-title") == ["lab: v2"] and texts(page, "#bases .own")
    page.back()
    click(settled(page), "#swap")
    click(page, "#outcomes .fixed")
    assert listed(page) == ["Insertion", "Substitution"]


@pytest.fixture(scope="module", params=[False, True], ids=["mosaic", "diploid"])
def rivals(request, versions, tmp_path_factory):
    """A board of two assemblies with many errors, and what `compare` makes of them."""
    folder, rng = tmp_path_factory.mktemp("rivals"), random.Random(3)
    truth = list(versions.truth.values())
    both, own, others = ([*damaged(rng, truth).values()] for _ in range(3))
    # Edits that lie close together can be spelt otherwise where the records are cut otherwise.
    bases = truth[0]["chrBeta"]
    parts = [
        bases[at : at + 50] + "".join(rng.choices("ACGT", k=2 + at % 3)) + bases[at + 51 : at + 100]
        for at in range(0, 6000, 100)
    ]
    cut = ["".join(parts[n : n + 6]) for n in range(0, 60, 6)]
    assemblies = {
        "a": [*both[:3], both[0], *own[:2], "".join(parts)],
        "b": [*map(backward, [*both[:3], both[1], *cut]), *others[:2]],
    }
    for team, records in assemblies.items():
        (folder / "a.fa").write_text("".join(f">r{n}\n{each}\n" for n, each in enumerate(records)))
        where = {"benchmark": versions.folder / "bench", "board": folder / "board"}
        assemblathon.submit(folder / "a.fa", team=team, name=team, diploid=request.param, **where)
    sides = (f"{folder / 'board'}:{team}/{team}" for team in assemblies)
    return folder / "board", assemblathon.compare(*sides)


@pytest.mark.parametrize(("room", "most_pairs"), [(1000, 0), (40, 1), (40, 0)])
def test_the_page_counts_as_compare_does_or_says_not(
    rivals, visit, tmp_path, monkeypatch, room, most_pairs
):
    monkeypatch.setattr(error_lists, "ERRORS_IN_PAGE", room)
    monkeypatch.setattr(pairs, "_MOST_PAIRS", most_pairs)
    monkeypatch.setattr(site, "CATALOGUE", {})
    source, wanted = read_board(rivals[0]), rivals[1]
    html = site.page(source, place(source, True), True, opens_on_comparison=True)
    (tmp_path / "page.html").write_text(html, encoding="utf-8")
    page = visit(tmp_path / "page.html")
    assert texts(page, "#changes thead th")[1:3] == ["a", "b"]
    if room == 40 and not most_pairs:
        assert "not exact" in texts(page, "#compare-note")[0]
        return
    first, second = wanted.errors.only_first, wanted.errors.only_second
    sets = {
        "fixed": first[first["status"] == "fixed"],
        "new": second[second["status"] == "new"],
        "shared": wanted.errors.shared,
        "gone": first[first["status"] == "not_held"],
        "gained": second[second["status"] == "not_held"],
    }
    assert outcomes(page) == [len(each) for each in sets.values()]
    assert not texts(page, "#compare-note")
    assert ("in all" in texts(page, "#error-count")[0]) == (room == 40)
    assert set(sets["shared"]["id"]) - set(source.entries[0].errors()["id"])  # some are respelt
    for name, errors in sets.items():
        click(page, f"#outcomes .{name}")
        links = page.execute_script(
            "return [...document.querySelectorAll('td a')].map(a => a.href)"
        )
        assert {re.search(r"error=(\w+)", each)[1] for each in links} <= set(errors["id"])


def test_back_and_reload_on_a_file(at):
    page = at()
    click(page, "#rows option", "All entries")
    click(page, "#standings a", "lab")
    state = lambda: [  # noqa: E731
        texts(settled(page), "#entry-title, #tiles b, #error-table a, #error-title"),
        [
            each.get_property("value")
            for each in page.find_elements(CSS, "#entry select, #errors input")
        ],
    ]
    seen = [state()]
    for step in (
        lambda: click(page, "#entry-choice option", "lab: v1"),
        lambda: click(page, "#severities button", "Base error"),
        lambda: typed(page, "#error-filter", "omega"),
        lambda: click(page, "#error-table a"),
    ):
        step()
        assert state() not in seen
        seen.append(state())
    page.refresh()
    for earlier in reversed(seen):
        assert state() == earlier
        page.back()
    assert len(texts(settled(page), "#standings tbody th")) == 4 and not texts(page, "#errors")
    page.forward()
    assert state() == seen[0]


def test_a_link_outlasts_other_entries(versions, visit, tmp_path, monkeypatch):
    page = visit(versions.page, f"#entry/{versions.ids['v1']}?severity=misassembly")
    address = "#" + page.find_element(CSS, "#error-table a").get_attribute("href").partition("#")[2]
    board = shutil.copytree(versions.board, tmp_path / "board")
    (tmp_path / "a.fa").write_text(f">a\n{backward(versions.truth['hap2']['chrAlpha'])}\n")
    bench = versions.folder / "bench"
    assemblathon.submit(tmp_path / "a.fa", benchmark=bench, board=board, team="a newcomer")
    assemblathon.withdraw(board, versions.ids["v2"])
    monkeypatch.setattr(site, "CATALOGUE", {})
    assemblathon.rank(board, output=tmp_path / "site")
    page = visit(tmp_path / "site" / "index.html", address)
    assert texts(page, "#entry-title") == ["lab: v1"] and listed(page) == ["Join"]
    assert texts(page, "#error-title")[0].startswith("Join between chromosomes")
    page = visit(tmp_path / "site" / "index.html", f"#entry/{versions.ids['v2']}")
    assert "no entry" in texts(page, "#problem")[0] and not texts(page, "#tiles b")


def test_the_keyboard_reaches_each_error(at):
    page = at("#entry/{v1}")
    title = lambda: "".join(texts(page, "#error-title")).split(" ")[0].strip(",")  # noqa: E731
    typed(page, "#error-table th:last-child button", Keys.TAB)
    pressed(page, Keys.ENTER)
    assert title() == "Join"
    pressed(page, Keys.END)
    assert title() == "Substitution"
    pressed(page, Keys.UP)
    assert texts(page, "#error-table .chosen a") == ["Deletion −A"]
    pressed(page, Keys.ESCAPE)
    assert title() == "" and page.switch_to.active_element.text == "Deletion −A"
    typed(page, "#dotplot", "+")
    pressed(page, Keys.RIGHT)
    assert page.current_url.endswith("zoom=0.5833,0.5,3")


def test_a_panel_has_the_tables_ranks_and_tied_winners_one_badge(at):
    page = at()
    badges = page.find_elements(CSS, ".badge")
    first, second, third = (each.value_of_css_property("background-color") for each in badges)
    assert first == second != third
    ranks = page.execute_script(
        "return [...document.querySelectorAll('#standings tbody')].map((body) => [...body.rows]"
        ".find((row) => row.cells[1].dataset.team === 'lab')).map((row) =>"
        " [...row.querySelectorAll('i')].map((each) => each.dataset.rank))"
    )
    assert ranks[0] != ranks[1]
    click(page, "#standings a", "lab")
    wanted = [f"rank {a} of 3 teams, {b} of 4 entries" for a, b in zip(*ranks, strict=True)]
    assert texts(page, "#tiles b + small") == wanted


def pasted(page):
    box = page.execute_script(
        "return document.body.appendChild(document.createElement('textarea'))"
    )
    box.send_keys(Keys.CONTROL, "v")
    return pd.read_csv(io.StringIO(box.get_property("value")), sep="\t")


def test_copying_gives_clean_values(versions, at):
    page, standings = at(), assemblathon.rank(versions.board).standings
    assert texts(page, "td[data-key=structural_errors]") == ["0", "0", "2"]
    page.execute_script("getSelection().selectAllChildren(document.querySelector('#standings'))")
    ActionChains(page).key_down(Keys.CONTROL).send_keys("c").key_up(Keys.CONTROL).perform()
    table = pasted(page)
    assert list(table)[:5] == ["Rank", "Team", "Entry", "Rank sum", "Contig path NG50"]
    assert list(table["Coverage"]) == pytest.approx(
        [s.values["coverage"] for s in standings], 1e-12
    )
    click(page, "#views button", "Size")
    click(page, "#copy-table")
    assert list(pasted(page)["Total length"]) == [each.values["total_length"] for each in standings]


def test_printing_drops_no_column(at):
    page = at()
    views = page.execute_script("return [...document.querySelectorAll('#views button')]")
    page.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    resize(page, 700)  # A4, upright
    script = """
        arguments[0].click();
        const cells = [...document.querySelectorAll("#standings :is(td, th)")]
          .filter((cell) => cell.checkVisibility());
        const edge = document.querySelector("#ranking .scroll").getBoundingClientRect().right;
        const isCut = (cell) =>
          cell.getBoundingClientRect().right > edge || cell.scrollWidth > cell.clientWidth + 1;
        return [cells.length / 4 - 3 - arguments[0].dataset.keys.split(" ").length,
          cells.filter(isCut).length];
    """
    found = [page.execute_script(script, view) for view in views]
    page.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})
    assert len(found) > 10 and found == [[0, 0]] * len(found)


def test_saving_the_table_and_the_figures(versions, visit, tmp_path):
    page = visit(versions.page, "#ranking?rows=all")
    wanted = {"behavior": "allow", "downloadPath": str(tmp_path)}
    page.execute_cdp_cmd("Browser.setDownloadBehavior", wanted)

    def saved(button, name):
        click(page, button)
        for _ in range(1000):
            if (tmp_path / name).exists() and (tmp_path / name).stat().st_size:
                break
            time.sleep(0.02)
        return tmp_path / name

    table = pd.read_csv(saved("#save-table", "standings.tsv"), sep="\t")
    every = assemblathon.rank(versions.board, all_entries=True).to_frame()
    assert {"team", "rank_sum", "qv", "rank_cc50"} < set(table) and len(table) == 4
    pd.testing.assert_frame_equal(table, every[list(table)], check_dtype=False)
    figure = ElementTree.parse(saved("#figure-n50 button", "n50.svg"))
    words = [each.text for each in figure.findall(".//{*}text")]
    assert figure.findtext("{*}title") == words[0] == "The N50 family" and "lab" in words
    click(page, "#standings a", "lab")
    plot = ElementTree.parse(saved("#save-plot", "dotplot.svg"))
    assert plot.findtext("{*}title").endswith("against the truth") and plot.findall(".//{*}path")
