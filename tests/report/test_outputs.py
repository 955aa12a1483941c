"""The files of `score -o`, read back and checked against the sequences themselves."""

import csv
import re

import mappy
import pandas as pd
import pytest

import assemblathon
from tests.evaluate.planted import (
    Diploid,
    first_allele,
    reverse_complement,
    second_allele,
    write_fasta,
)


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    folder, diploid = tmp_path_factory.mktemp("outputs"), Diploid(5, 300_000)
    planted = diploid.flawed(4000, 9000)
    assembly = write_fasta(folder / "asm.fa", planted.records)
    (score,) = assemblathon.score(assembly, output=folder / "out", **diploid.write(folder))
    sequences = {("assembly", f"seq{n}"): x for n, x in enumerate(planted.records, 1)}
    for source, choose in (("hap1", first_allele), ("hap2", second_allele)):
        sequences |= {(source, f"chr{n}"): x for n, x in enumerate(diploid.whole(choose), 1)}
    sequences["contamination", "foreign1"] = diploid.contamination
    return score, folder / "out/asm.fa", sequences


def rows(path):
    return list(csv.reader(path.read_text().splitlines(), delimiter="\t"))


def test_scores_and_report(run):
    score, folder, _ = run
    assert assemblathon.read_scores(folder.parent) == [score]
    report = dict(rows(folder.parent / "report.tsv"))
    assert (report["Assembly"], report["genic_correctness"]) == ("asm.fa", "-")
    assert int(report["structural_errors"]) == score.structural_errors


def test_each_error_is_flanked_by_the_truth_that_it_names(run):
    score, folder, sequences = run
    errors = pd.read_csv(folder / "errors.tsv", sep="\t")
    assert len(errors) == len(rows(folder / "errors.bed")) == score.structural_errors > 20
    for error in errors.to_dict("records"):
        record = sequences["assembly", error["record"]]
        left, right = ("left", "right")[:: -1 if error["reversed"] else 1]  # as the record has them
        for side, flank, step in (
            (left, record[: error["start"]][-8:], -1),
            (right, record[error["end"] :][:8], 1),
        ):
            if flank:
                true = sequences[error[f"{side}_source"], error[f"{side}_sequence"]]
                at, forward = int(error[f"{side}_position"]), error[f"{side}_strand"] == "+"
                true = true[at : at + 8] if (step > 0) == forward else true[at - 7 : at + 1]
                true = true if forward else reverse_complement(true)
                assert sum(a != b for a, b in zip(true, flank, strict=True)) <= 1  # a SNP


def test_each_substitution_names_both_bases(run):
    score, folder, sequences = run
    table = pd.read_csv(folder / "substitutions.tsv", sep="\t")
    assert len(table) == score.substitution_errors > 0
    for row in table.itertuples():
        true = sequences[row.truth_source, row.truth_sequence][row.truth_start : row.truth_end]
        assert sequences["assembly", row.record][row.start : row.end].decode() == row.base
        assert (
            true if row.truth_strand == "+" else reverse_complement(true)
        ).decode() == row.true_base


def spelt_by_cs(tag, target):
    query = ""
    for step, text in re.findall(r"([:*+-])(\w+)", tag):
        taken = int(text) if step == ":" else {"*": 1, "+": 0, "-": len(text)}[step]
        assert step in ":+" or text[:taken].upper() == target[:taken]
        query += {":": target[:taken], "*": text[1:], "+": text, "-": ""}[step].upper()
        target = target[taken:]
    return query + target


def test_paf_spells_out_its_own_counts_and_agrees_with_mappy(run):
    _, folder, sequences = run
    lines, agreed = rows(folder / "alignments.paf"), 0
    aligners = {
        key: mappy.Aligner(seq=x.decode()) for key, x in sequences.items() if key[0] != "assembly"
    }
    for line in lines:
        tags = {tag[:2]: tag[5:] for tag in line[12:]}
        source, line[5] = line[5].split("#")  # both haplotypes have the same names
        assert source == tags["so"]
        query = sequences["assembly", line[0]][int(line[2]) : int(line[3])]
        target = sequences[tags["so"], line[5]][int(line[7]) : int(line[8])]
        hits = list(aligners[tags["so"], line[5]].map(query.decode()))
        agreed += any(
            abs(hit.r_st - int(line[7])) < 50 and "+-"[hit.strand < 0] == line[4] for hit in hits
        )
        query, matches = query if line[4] == "+" else reverse_complement(query), 0
        assert spelt_by_cs(tags["cs"], target.decode()) == query.decode()
        for size, operation in re.findall(r"(\d+)(\w)", tags["cg"]):
            size = int(size)
            if operation == "M":
                matches += sum(a == b for a, b in zip(query[:size], target[:size], strict=True))
            query, target = query[size * (operation != "D") :], target[size * (operation != "I") :]
        assert (query, target, matches) == (b"", b"", int(line[9]))
    assert agreed >= 0.9 * len(lines) > 0


def test_gfa_paths_follow_its_links_and_have_their_sequences_lengths(run):
    _, folder, sequences = run
    lines = rows(folder / "graph.gfa")
    lengths = {line[1]: int(line[3][5:]) for line in lines if line[0] == "S"}
    links = {(line[1] + line[2], line[3] + line[4]) for line in lines if line[0] == "L"}
    flip = str.maketrans("+-", "-+")
    links |= {(second.translate(flip), first.translate(flip)) for first, second in links}
    paths = {tuple(line[1].split("#")): line[2].split(",") for line in lines if line[0] == "P"}
    assert paths.keys() == sequences.keys()
    for key, steps in paths.items():
        assert sum(lengths[step[:-1]] for step in steps) == len(sequences[key])
        assert links.issuperset(zip(steps, steps[1:], strict=False))  # noqa: RUF007


def test_paths_and_curves_hold_the_scores(run):
    score, folder, _ = run
    half = pd.read_parquet(folder / "ngx.parquet").set_index("x").loc[50]
    assert all(half[kind] == getattr(score, f"{kind}_ng50") for kind in half.index)
    paths = pd.read_parquet(folder / "paths.parquet")
    assert score.contig_path_ng50 in paths[paths["kind"] == "contig"]["length"].tolist()
    curve = pd.read_parquet(folder / "contiguity.parquet")
    assert (curve[curve["separation"] > score.cc50]["share"] < 0.5).all()
    assert curve["share"].iloc[0] > 0.9


def test_the_table_shows_assemblies_side_by_side(cli, tmp_path):
    first, second = Diploid(0, 20_000).write(tmp_path)["truth"]
    lines = cli("score", first, second, "--truth", first).stdout.splitlines()
    assert lines[0].split() == ["hap1.fa", "hap2.fa"]
    (errors,) = (line.split()[-2:] for line in lines if "Structural errors" in line)
    assert errors[0] == "0" != errors[1]
