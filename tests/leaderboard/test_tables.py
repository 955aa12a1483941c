"""Tables of published values, as people save them, and the leaderboard's own formats."""

import csv
import gzip
import json

import pytest
from scipy import stats

import assemblathon
from assemblathon.leaderboard.rankings import CATEGORIES
from assemblathon.report.standings import as_text
from tests.folders import ROOT

PAPER = ROOT / "data" / "assemblathon1"
VALUES = PAPER / "table3_values.tsv"
HEADER, *ROWS = [line.split("\t") for line in VALUES.read_text().splitlines()]


def table(delimiter="\t", count=str, rate=str, share=str, header=HEADER, end="\n"):
    rows = [[r[0], *map(count, r[1:5]), *map(rate, r[5:7]), *map(share, r[7:])] for r in ROWS]
    quote = lambda cell: f'"{cell}"' if delimiter in cell else cell  # noqa: E731
    return "".join(delimiter.join(map(quote, row)) + end for row in [header, *rows])


def grouped(mark):
    return lambda cell: f"{int(cell):,}".replace(",", mark)


def comma(cell):
    return cell.upper().replace(".", ",")


def percent(cell):
    return f"{100 * float(cell):.1f}"


LABELS = ["ID", "CPNG50", "Scaffold path NG50", "Structural Errors", "CC50"]
LABELS += ["Substitution error rate", "Copy-number error rate", "Coverage (%)", "Genic correctness"]
SAVED = {
    "plain": table().encode(),
    "csv with a BOM and CRLF": table(",", end="\r\n").encode("utf-8-sig"),
    "old Mac": table(end="\r").encode(),
    "Unicode text": table(end="\r\n").encode("utf-16"),
    "gzip": gzip.compress(table().encode()),
    "English": table(",", grouped(","), str.upper, lambda c: percent(c) + "%").encode(),
    "German": table(";", grouped("."), comma, comma).encode(),
    "French": table(";", grouped("\xa0"), comma, lambda c: comma(percent(c)) + " %").encode(
        "cp1252"
    ),
    "Swiss": table(";", grouped("’")).encode(),
    "Swiss, from Windows": table(";", grouped("’")).encode("cp1252"),
    "decimal commas in CSV": table(",", str, comma, comma).encode(),
    "title and notes": (
        "sep=;\nTable 3, coverage;;\n;;\n" + table(";") + "\nSource: 2011\n"
    ).encode(),
    "totals": (table() + "Total" + "\t1" * 8 + "\n").encode(),
    "labels, bare percentages": table(header=LABELS, share=percent).encode(),
    "units": table(count=lambda c: f"{int(c) / 1000} kb").encode(),
    "scientific": table(count=lambda c: f"{int(c):.4E}").encode(),
    "typeset": table(rate=lambda c: c.replace("e-0", " × 10^−")).encode(),
    "empty columns": "".join(f",{line},,\n" for line in table(",").splitlines()).encode(),
    "lined up": table("   ").encode(),
    "turned": "".join("\t".join(c) + "\n" for c in zip(HEADER, *ROWS, strict=True)).encode(),
}


def lines(result):
    assert result.exit_code == 0, result.stderr
    return [json.loads(line) for line in result.stdout.splitlines()]


@pytest.mark.parametrize("form", SAVED)
def test_every_form_gives_the_published_values_and_ranks(cli, tmp_path, form):
    (tmp_path / "t").write_bytes(SAVED[form])
    found = lines(cli("leaderboard", tmp_path / "t", "--json"))
    ranks = [line.split("\t") for line in (PAPER / "table3_ranks.tsv").read_text().splitlines()]
    keys = ["team", "rank_sum", *(f"rank_{key}" for key in CATEGORIES)]
    assert [[str(line[key]) for key in keys] for line in found] == ranks[1:]
    assert [[line[k] for k in CATEGORIES] for line in found] == [[*map(float, r[1:])] for r in ROWS]


def test_the_shipped_board_and_standard_input(cli):
    from_board = lines(cli("leaderboard", PAPER, "--json"))
    assert from_board == lines(cli("leaderboard", "-", "--json", stdin=VALUES.read_bytes()))
    assert (from_board[0]["team"], from_board[0]["rank_sum"]) == ("Broad", 31)


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("a\tb\n1\t2\n", "no header"),
        ("team\tcc50\n", "no entries"),
        ("team\tcc50\na\tlong\n", "line 2: cc50 is 'long'"),
        ("team\tcc50\na\t-5\n", "line 2"),
        ("team\tcc50\na\tinf\n", "line 2"),
        pytest.param("team\tcc50\na\t" + "9" * 400, "cc50 is not a number from 0", id="huge"),
        ("team\tcc50\na\t1.2.3\n", "line 2"),
        ("team\tcc50\tcc50\na\t1\t2\n", "two columns"),
        ("team,coverage\na,0,98\n", "more cells"),
        ("team\tcoverage\na\t0.9\nb\t0.8\nc\t97\n", "line 4"),
        ("team\tcoverage\tcc50\n\t0.9\t5\n", "no name"),
        ("team\tcc50\na\tNA\n", "no value"),
        ('{"assembly": "a", "cc50": "many"}\n', "not a number"),
        ('{"assembly": "a", "cc50": 1}\n{"assembly"', "line 2"),
        ((PAPER / "table3_ranks.tsv").read_text(), "holds ranks"),
    ],
)
def test_refusals(cli, text, said):
    result = cli("leaderboard", "-", stdin=text)
    assert (result.exit_code, result.stdout) == (1, "")
    assert said in result.stderr


def test_a_category_that_nobody_has_is_left_out_and_said(cli):
    text = "team\tcc50\tcoverage\tgenic_correctness\na\t5\t\t\nb\t4\t0.5\t-\n"
    result = cli("leaderboard", "-", "--json", stdin=text)
    assert [(e["rank_sum"], e["rank_genic_correctness"]) for e in lines(result)] == [(3, None)] * 2
    assert "genic_correctness" in result.stderr
    assert "Left out" in cli("leaderboard", "-", stdin=text).stdout


def test_best_of_each_team_or_all(cli):
    text = "team\tname\tcc50\na\told\t1\na\tnew\t9\nb\tonly\t5\n"
    for flags, names in (((), ["new", "only"]), (["--all"], ["new", "only", "old"])):
        found = lines(cli("leaderboard", "-", "--json", *flags, stdin=text))
        assert [line["name"] for line in found] == names


@pytest.mark.parametrize("form", ["tsv", "json"])
def test_our_own_output_reads_back(cli, full_board, form):
    saved = cli("leaderboard", full_board, "--format", form).stdout
    before = lines(cli("leaderboard", full_board, "--json"))
    after = lines(cli("leaderboard", "-", "--json", stdin=saved))
    assert [{k: v for k, v in line.items() if k != "id"} for line in before] == after


def test_names_stay_text(cli, full_board):
    tsv = cli("leaderboard", full_board, "--format", "tsv").stdout
    assert "'=1+1" in [row["team"] for row in csv.DictReader(tsv.splitlines(), delimiter="\t")]
    markdown = cli("leaderboard", full_board, "--format", "markdown").stdout
    assert "<" not in markdown
    assert r"\_a \$b\$ \| c" in markdown
    assert "\x1b" not in cli("leaderboard", "-", stdin="team\tcc50\na\x1b[2J\t1\n").stdout


def test_correlations_agree_with_scipy():
    from math import log

    columns = {key: [float(row[n]) for row in ROWS] for n, key in enumerate(CATEGORIES, 1)}
    pairs = assemblathon.correlate(PAPER)
    assert len(pairs) == 28
    for pair in pairs:
        x, y = columns[pair.first], columns[pair.second]
        assert pair.spearman == pytest.approx(stats.spearmanr(x, y).statistic)
        fit = stats.linregress([*map(log, x)], [*map(log, y)])
        assert pair.r_squared == pytest.approx(fit.rvalue**2)


def test_a_team_is_one_team_however_its_accents_are_stored(tmp_path):
    (tmp_path / "t").write_text("team,cc50\nZo\u00eb,5\nZoe\u0308,7\n", encoding="utf-8")
    standings = assemblathon.rank(tmp_path / "t").standings
    assert [(each.team, each.values["cc50"]) for each in standings] == [("Zo\u00eb", 7)]


def test_a_narrow_terminal_gets_the_table_in_parts():
    board = assemblathon.rank(PAPER)
    whole, parts = as_text(board), as_text(board, room=80)
    assert max(map(len, parts.splitlines())) <= 80 < max(map(len, whole.splitlines()))
    cells = [
        [word for line in text.splitlines() if "Broad" in line for word in line.split()[2:]]
        for text in (whole, parts)
    ]
    assert cells[0] == cells[1] != []
