"""`compare`, as its users run it."""

import json
import shutil

import pandas as pd
import pytest

import assemblathon
from tests.evaluate.cases import dna
from tests.evaluate.planted import reverse_complement, write_fasta
from tests.folders import FIXTURES

ONE, TWO, THREE = dna(1, 20_000), dna(2, 12_000), dna(3, 4000)
COUNTS = ("shared", "only_first", "only_second", "fixed", "new")


def wrong(bases, *places, by=1):
    bases = bytearray(bases)
    for at in places:
        bases[at] = b"ACGT"[(b"ACGT".index(bases[at]) + by) % 4]
    return bytes(bases)


def second_haplotype(bases):
    return wrong(bases, *range(250, len(bases), 500))


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """Both have a wrong base and a small deletion. The new one mends a join and a base, loses the
    third chromosome with its wrong base, and adds a large deletion and two wrong bases."""
    folder, truth = tmp_path_factory.mktemp("compare"), [ONE, TWO, THREE]
    haplotypes = [
        write_fasta(folder / "hap1.fa", truth, "chr"),
        write_fasta(folder / "hap2.fa", map(second_haplotype, truth), "chr"),
    ]
    assemblathon.prepare(haplotypes, folder / "bench")
    old, new = wrong(ONE, 1000, 2000), wrong(ONE, 1000, 16_000)
    old, new = old[:5000] + old[5003:], new[:5000] + new[5003:]
    write_fasta(folder / "old.fa", [old + reverse_complement(TWO), wrong(THREE, 2000)])
    pieces = [
        reverse_complement(new[:9000]),
        new[9000:],
        wrong(TWO, 9000)[:3000] + wrong(TWO, 9000)[4500:],
    ]
    write_fasta(folder / "new.fa", pieces, "=contig")
    both = [folder / "old.fa", folder / "new.fa"]
    assemblathon.score(both, benchmark=folder / "bench", output=folder / "both")
    assemblathon.score(both[0], truth=haplotypes, output=folder / "scored")
    for team, file in (("A", both[0]), ("B:1", both[1]), ("B:1", haplotypes[0])):
        assemblathon.submit(file, benchmark=folder / "bench", board=folder / "board", team=team)
    return folder


@pytest.fixture
def compare(cli, files, monkeypatch):
    monkeypatch.chdir(files)
    return lambda *words: cli("compare", *words)


def test_the_sets_the_severities_and_the_metrics(compare):
    found = json.loads(compare("old.fa", "new.fa", "--benchmark", "bench", "--json").stdout)
    assert [found[key] for key in COUNTS] == [2, 3, 3, 2, 3]
    assert (found["only_first_not_held"], found["only_second_not_held"]) == (1, 0)
    assert [found["by_severity"]["misassembly"][key] for key in COUNTS] == [0, 1, 1, 1, 1]
    assert [found["by_severity"]["base_error"][key] for key in COUNTS] == [2, 2, 2, 1, 2]
    listed = {
        name: sorted((e["status"], e["class"], e["left_sequence"]) for e in errors)
        for name, errors in found["errors"].items()
    }
    assert listed["only_first"] == [
        ("fixed", "inter_join", "chr1"),
        ("fixed", "substitution", "chr1"),
        ("not_held", "substitution", "chr3"),
    ]
    assert listed["shared"] == [("shared", "deletion", "chr1"), ("shared", "substitution", "chr1")]
    (base,) = (e for e in found["errors"]["shared"] if e["class"] == "substitution")
    assert (base["first_record"], base["first_start"]) == ("seq1", 1000)
    assert (base["record"], base["start"], base["left_position"]) == ("=contig1", 7999, 1000)
    metrics = found["metrics"]
    assert metrics["inter_joins"] == {"first": 1, "second": 0, "change": -1, "better": True}
    assert metrics["coverage"]["better"] is False and metrics["total_length"]["better"] is None
    assert metrics["allele_recall"] == dict.fromkeys(("first", "second", "change", "better"))
    assert assemblathon.compare("old.fa", "new.fa", benchmark="bench").as_dict() == found


@pytest.mark.parametrize(
    "words",
    [
        "old.fa new.fa --truth hap1.fa --truth hap2.fa",
        "scored both/new.fa",
        "both:old.fa new.fa --benchmark bench",
        "board:A board:B:1/new.fa --benchmark bench",
        "scored/old.fa/ board:new.fa",
    ],
)
def test_any_mixture_of_files_scores_and_entries(compare, words):
    found = json.loads(compare(*words.split(), "--json").stdout)
    assert [found[key] for key in COUNTS] == [2, 3, 3, 2, 3] and not found["notes"]


def test_an_entry_by_its_id_and_the_other_way_round(compare):
    old, new, _ = assemblathon.list_entries("board")
    found = assemblathon.compare(f"board:{new.id[:6]}", f"board/entries/{old.id}")
    assert (found.first.assembly, found.second.assembly) == ("B:1/new.fa", "A/old.fa")
    assert (found.fixed, found.new, found.only_second, found.only_second_not_held) == (3, 2, 3, 1)
    same = assemblathon.compare("scored", "both/old.fa")
    assert (same.shared, same.only_first, same.only_second) == (5, 0, 0)
    assert (same.first.assembly, same.second.assembly) == ("scored", "both/old.fa")
    perfect = compare("board:hap1.fa", "board:hap1.fa")
    assert "0 error(s) fixed, 0 new and 0 shared" in perfect.stdout


def test_the_text_says_what_is_not_fixed(compare):
    text = compare("both/old.fa", "both/new.fa").stdout
    assert "From old.fa to new.fa: 2 error(s) fixed, 3 new and 2 shared." in text
    assert "1 more are gone but not fixed: new.fa does not hold their sequence." in text
    assert "Not held by second" in text and "Not held by first" not in text
    assert "hap1 chr1:2,001" in text and "hap1 chr1:16,001" in text  # counted from 1
    (missing,) = (line for line in text.splitlines() if line.startswith("  Missing bases"))
    assert missing.split()[2:] == ["0", "5,500", "+5,500", "worse"]


@pytest.mark.parametrize(
    ("test", "code"),
    [
        ("only_second==0", 3),
        ("only_second<=3", 0),
        ("new_misassemblies==0", 3),
        ("only_second_local_misassemblies==0", 0),
        ("only_first_not_held==0", 3),
        ("change_inter_joins<=-1", 0),
        ("change_missing_bases<5kb", 3),
        ("change_missing_bases<1000%", 3),
        ("change_total_length>=-16%", 0),
        ("change_total_length>=-15%", 3),
        ("change_coverage>=-20%", 0),
        ("change_coverage>=-0.1", 3),
        ("inter_joins==0", 0),
        ("change_allele_recall>=0", 3),
        ("only_secnd==0", 2),
        ("new>=-1", 2),
        ("change_qv>=--1", 2),
    ],
)
def test_require(compare, test, code):
    result = compare("both/old.fa", "both/new.fa", "--require", test)
    assert (result.exit_code, test in result.stderr) == (code, code != 0)
    assert bool(result.stdout) == (code != 2)


def test_the_folder(compare, tmp_path):
    words = "old.fa", "board:new.fa", "--benchmark", "bench", "-o", tmp_path / "out"
    assert compare(*words, "--label", "before", "--label", "after").exit_code == 0
    tables = {p.stem: pd.read_csv(p, sep="\t") for p in (tmp_path / "out").glob("*.tsv")}
    assert sorted(tables["only_first"]["status"]) == ["fixed", "fixed", "not_held"]
    assert set(tables["only_second"]["record"]) == {"'=contig2", "'=contig3"}
    assert len(tables["shared"]) == 2
    assert tables["metrics"].set_index("metric").loc["inter_joins", "change"] == -1
    assert json.loads((tmp_path / "out" / "comparison.json").read_text())["second"] == "after"
    assert "before" in (tmp_path / "out" / "report.html").read_text()
    assert compare(*words).exit_code == 2

    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "comparison.json").write_text(compare(*words[:-2], "--json").stdout)
    assert (
        "not written by this command" in compare(*words[:-1], tmp_path / "mine", "--force").stderr
    )


@pytest.mark.parametrize(
    ("words", "code", "said"),
    [
        ("old.fa new.fa", 2, "give either --benchmark"),
        ("scored nowhere", 1, "nowhere: no such file"),
        ("both scored", 2, "both/old.fa"),
        ("board:B:1 scored", 2, "'board:B:1/new.fa', 'board:B:1/hap1.fa'"),
        ("board:C scored", 2, "no entries called 'C'"),
        ("board scored", 2, "3 entries"),
        ("bench scored", 1, "no one scored assembly"),
        ("scored new.fa --truth hap1.fa", 1, "different truths"),
        ("scored board:A --truth hap2.fa --truth hap1.fa", 1, "different truths"),
        ("scored new.fa --benchmark bench --diploid", 2, "new.fa is scored with --diploid"),
        ("scored new.fa --benchmark bench --fragmented", 1, "--exclude or --fragmented"),
        ("scored both/new.fa -o both --force", 2, "inside the output"),
        ("scored both/new.fa -o board/entries/x", 2, "part of the results"),
        ("scored both/new.fa --label one", 2, "1 label(s) for 2"),
    ],
)
def test_refusals(compare, words, code, said):
    result = compare(*words.split())
    assert (result.exit_code, said in result.stderr) == (code, True), result.stderr


def test_stored_results_that_cannot_be_compared(compare, tmp_path):
    assert "0.1.0" in (said := compare(FIXTURES / "board_v1", "scored").stderr)
    assert "assemblathon rescore" in said
    assemblathon.score("new.fa", truth="hap1.fa", output=tmp_path / "other")
    assert "different truths" in compare("scored", tmp_path / "other").stderr
    copy = shutil.copytree("scored", tmp_path / "copy")
    (copy / "old.fa" / "held.parquet").write_bytes(b"PAR1")
    assert "held.parquet is damaged" in compare(copy, "scored").stderr
    (copy / "old.fa" / "held.parquet").unlink()
    assert "has no held.parquet" in compare(copy, "scored").stderr


@pytest.mark.parametrize("bases", [b"N" * 500, dna(9, 500)], ids=["only Ns", "foreign"])
def test_an_assembly_that_holds_nothing_fixes_nothing(compare, tmp_path, bases):
    empty = write_fasta(tmp_path / "empty.fa", [bases])
    result = compare("scored", empty, "--benchmark", "bench", "-o", tmp_path / "out")
    assert "0 error(s) fixed, 0 new and 0 shared.\n5 more are gone but not fixed" in result.stdout
    back = json.loads(compare(empty, "scored", "--benchmark", "bench", "--json").stdout)
    assert (back["only_second"], back["new"]) == (5, 0)


def test_short_records_that_are_left_out_are_not_held(compare):
    found = assemblathon.compare("scored", "old.fa", benchmark="bench", min_contig="5kb")
    assert (found.shared, found.fixed, found.only_first_not_held) == (4, 0, 1)
    assert found.notes == ("Scored with --min-contig 0 and 5,000.",)


def test_another_error_at_the_place_holds_it_but_a_gap_does_not(compare, tmp_path):
    first = write_fasta(tmp_path / "a.fa", [wrong(ONE, 3000, 6000, 9000)])
    other = wrong(ONE, 3000, by=2)
    other = other[:5990] + other[6010:8985] + b"N" * 30 + other[9015:]
    found = assemblathon.compare(first, write_fasta(tmp_path / "b.fa", [other]), benchmark="bench")
    assert list(found.errors.only_first["status"]) == ["fixed", "fixed", "not_held"]
    assert (found.new, found.shared) == (2, 0)


def test_diploid_assemblies_count_each_copy_of_an_error(compare, tmp_path):
    def assembly(name, first, second):
        halves = (
            write_fasta(tmp_path / f"{name}1.fa", first, "a"),
            write_fasta(tmp_path / f"{name}2.fa", second, "b"),
        )
        return ",".join(map(str, halves))

    one, two = second_haplotype(ONE), second_haplotype(TWO)
    old = assembly("old", [wrong(ONE, 1000), TWO], [wrong(one, 1000), wrong(two, 1000)])
    new = assembly("new", [wrong(ONE, 1000)[:15_000] + one[15_000:], TWO], [one])
    found = json.loads(compare(old, new, "--diploid", "--benchmark", "bench", "--json").stdout)
    listed = {
        name: [(e["status"], e["class"], e["left_source"]) for e in errors]
        for name, errors in found["errors"].items()
    }
    assert listed == {
        "shared": [("shared", "substitution", "hap1")],
        "only_first": [("fixed", "substitution", "hap2"), ("not_held", "substitution", "hap2")],
        "only_second": [("new", "switch", "hap1")],
    }
    assert found["by_severity"]["switch"]["new"] == 1 and found["first"] == "old1.fa+old2.fa"

    output = tmp_path / "scored"
    assemblathon.score(old.split(","), benchmark="bench", diploid=True, output=output)
    again = assemblathon.compare(output, new.split(","), benchmark="bench", diploid=True)
    assert again.as_dict() == found
    assert "with --diploid" in compare(output, "scored").stderr
