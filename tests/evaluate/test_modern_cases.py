"""The modern metrics, their options and their tables, on cases that can be worked out on paper."""

import json
import math
import re
import shutil
import subprocess

import numpy as np
import pandas as pd
import pytest

import assemblathon
from assemblathon.jobs.sources import read_source
from assemblathon.leaderboard.rankings import modern
from assemblathon.sequence.annotations import Annotations, Transcript
from tests.evaluate.awkward import AwkwardDiploid, mutated, with_small_edits
from tests.evaluate.cases import among, dna, make_truth, scored
from tests.evaluate.planted import first_allele, other_base, reverse_complement, write_fasta

RNG = np.random.default_rng(0)
GENOME, PLASMID = dna(1, 40_000), dna(2, 4000)
SECOND = mutated(RNG, GENOME, 0.003)


def wrong_at(bases, *positions):
    bases = bytearray(bases)
    for at in positions:
        bases[at : at + 1] = other_base(RNG, bases[at])
    return bytes(bases)


@pytest.fixture
def run(tmp_path):
    """Scores records with -o. Gives the score, and a reader of the assembly's tables."""

    def scored_in_full(records, truth=(GENOME,), **options):
        assembly = write_fasta(tmp_path / "a.fa", records)
        truth = write_fasta(tmp_path / "t.fa", truth, "chr")
        (score,) = assemblathon.score(
            assembly, truth=truth, output=tmp_path / "out", force=True, **options
        )
        return score, lambda name: pd.read_csv(tmp_path / "out" / "a.fa" / f"{name}.tsv", sep="\t")

    return scored_in_full


@pytest.mark.parametrize(
    ("record", "expected"),
    [
        (GENOME[:9000] + GENOME[9049:], {"small_indels": 1, "missing_bases": 0, "nga50": 39_951}),
        (GENOME[:9000] + GENOME[9050:], {"local_misassemblies": 1, "missing_bases": 50}),
        (GENOME[:9000] + GENOME[9999:], {"local_misassemblies": 1, "nga50": 39_001}),
        (GENOME[:9000] + GENOME[10_000:], {"misassemblies": 1, "missing_bases": 1000}),
        (GENOME[:400] + GENOME[10_000:], {"local_misassemblies": 1}),
        (GENOME[:9000] + b"N" + GENOME[14_000:], {"misassemblies": 1, "uncalled": 1}),
        (GENOME[:9000] + b"N" * 100 + GENOME[19_000:], {"nga50": 30_000, "contig_nga50": 21_000}),
        (GENOME[:9000] + b"N" * 100 + GENOME[19_200:], {"misassemblies": 1, "nga50": 20_800}),
        (GENOME[:9000] + b"N" * 20 + GENOME[9020:], {"uncalled": 1, "masked_bases": 19}),
        (GENOME + dna(3, 200) + b"N" * 30, {"local_misassemblies": 1, "structural_errors": 0}),
    ],
    ids=range(10),
)
def test_each_size_of_error(record, expected):
    none = dict.fromkeys(("small_indels", "uncalled", "misassemblies", "local_misassemblies"), 0)
    assert among(scored([record], make_truth([GENOME])), none | expected) == none | expected


def test_padding_with_ns_hides_no_error_at_a_contigs_end():
    records = [
        wrong_at(GENOME[:9000], 2, 5, 8996),
        GENOME[9000:20_000] + dna(4, 30),
        GENOME[20_000:] + dna(5, 90),
    ]
    truth, keys = make_truth([GENOME]), [*modern(False).weights, "base_errors"]
    plain = among(scored(records, truth), keys)
    assert (plain["base_errors"], plain["local_misassemblies"]) == (4, 1)
    assert among(scored([b"N" * 25 + x + b"N" * 900 for x in records], truth), keys) == plain


def test_qv_counts_every_copy_of_an_error_and_no_copy_of_a_base(cli, tmp_path):
    truth, wrong = make_truth([GENOME]), wrong_at(GENOME, 100, 900, 5000, 7000)
    assert scored([wrong], truth).qv == pytest.approx(40)
    twice = scored([wrong, wrong, GENOME], truth)
    assert (twice.mismatches, twice.substitution_errors, twice.base_errors_per_mb) == (8, 0, 200)
    assert (twice.duplication_ratio, twice.duplicated_bases, twice.aunga) == (3, 80_000, 40_000)
    file = write_fasta(tmp_path / "t.fa", [GENOME])
    lines = cli("score", file, "--truth", file).stdout.splitlines()
    assert [lines[1], lines[2].split()] == ["Summary", ["QV", f">{10 * math.log10(80_000):.1f}"]]


def test_cc50_is_where_the_curve_first_falls():
    """Pieces from the two ends are in order, so at the greatest separations all pairs are."""
    pieces = [GENOME[at : at + 2000] for at in range(0, 40_000, 2000)]
    truth = make_truth([GENOME])
    apart = scored(pieces, truth).cc50
    assert apart <= scored([pieces[0] + pieces[-1], *pieces[1:-1]], truth).cc50 == apart < 1100


@pytest.mark.parametrize("origin", [1, 13_000, 20_000, 39_000])
def test_a_circle_scores_the_same_from_any_origin(origin):
    exons = [((at, at + 900),) for at in range(0, 39_000, 1000)] + [((39_950, 40_010),)]
    genes = Annotations([Transcript(f"g{n}", "chr1", False, x, x) for n, x in enumerate(exons)], [])
    truth = make_truth([GENOME], circular=True, annotations=genes)
    keys = "cc50", "nga50", "complete_sequences", "genes_intact", "genes_broken", "missing_bases"
    for bases, intact in ((GENOME, 40), (GENOME[:13_400] + GENOME[13_401:], 39)):
        turned = reverse_complement(bases[origin + 300 :] + bases[: origin + 300])
        expected = among(scored([bases], truth), keys)
        assert (expected["complete_sequences"], expected["genes_intact"]) == (1, intact)
        assert among(scored([turned], truth), keys) == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("strand", [bytes, reverse_complement])
@pytest.mark.parametrize("ends", [(1, 0), (0, 1), (3, 3), (20, 9), (-4, -3)])
def test_a_small_indel_at_a_circles_origin_is_one_base_error(strand, ends):
    head, tail = (GENOME * 2)[40_000 + ends[0] :], (GENOME * 2)[: 40_000 - ends[1]]
    record = strand(tail[7000:] + head[: 7000 - ends[0]])
    score = scored([record], make_truth([GENOME], circular=True))
    assert (score.base_errors, score.missing_bases, score.surplus_bases) == (1, 0, 0)


def test_the_table_of_sequences_shows_a_lost_plasmid_and_a_circles_overlap(run):
    score, table = run([GENOME[5000:] + GENOME[:5127]], truth=(GENOME, PLASMID), circular=True)
    assert (score.truth_sequences, score.complete_sequences, score.missing_bases) == (2, 1, 4000)
    columns = [
        "coverage",
        "records",
        "complete",
        "missing_bases",
        "duplicated_bases",
        "end_overlap",
    ]
    assert table("sequences")[columns].fillna(-1).to_numpy().tolist() == [
        [1, 1, True, 0, 127, 127],
        [0, 0, False, 4000, 0, -1],
    ]
    score, table = run(
        [GENOME[5000:] + GENOME[:3000], PLASMID * 2], (GENOME, PLASMID), circular=True
    )
    assert table("sequences")[["end_gap", "end_overlap", "copies"]].to_numpy().tolist() == [
        [2000, 0, 0.95],
        [0, 4000, 2],
    ]


def test_contaminant_has_its_row_and_copy_errors_their_places(run, tmp_path):
    foreign = write_fasta(tmp_path / "f.fa", [PLASMID], "bug")
    score, table = run([GENOME[:30_000], GENOME[2000:4000], PLASMID[:3000]], contamination=foreign)
    assert (score.contaminant_bases, score.foreign_bases, score.surplus_bases) == (3000, 3000, 5000)
    assert table("records")[["haplotype", "sequence"]].to_numpy().tolist()[2] == [
        "contamination",
        "bug1",
    ]
    assert (tmp_path / "out/a.fa/copy_errors.bed").read_text().split("\n")[:2] == [
        "chr1\t2000\t4000\tduplicated:1",
        "chr1\t30000\t40000\tmissing:1",
    ]


def open_frame(seed, codons):
    text = dna(seed, 6 * codons)
    sense = [
        x
        for x in (text[at : at + 3] for at in range(0, len(text), 3))
        if x not in (b"TAA", b"TAG", b"TGA")
    ]
    return b"ATG" + b"".join(sense[: codons - 2]) + b"TAA"


@pytest.mark.parametrize("strand", ["+", "-", "unknown"])
def test_each_state_of_a_gene(run, tmp_path, strand):
    turn = bytes if strand == "+" else reverse_complement
    genes = [open_frame(seed, 200) for seed in range(20, 28)]
    spacers = [dna(seed, 700) for seed in range(40, 48)]
    changed = [
        genes[0][:300] + genes[0][303:],
        genes[1][:300] + genes[1][301:],
        genes[2][:300] + b"TAG" + genes[2][303:],
        genes[3][:300] + b"N" + genes[3][301:],
        genes[4][:200] + genes[4][290:],
        b"",
        *genes[6:],
    ]
    truth, assembly = (
        b"".join(s + turn(g) for s, g in zip(spacers, own, strict=True)) for own in (genes, changed)
    )
    sign = "-" if strand == "-" else "."
    bed = "".join(f"chr1\t{700 + 1300 * n}\t{1300 * (n + 1)}\tg{n}\t0\t{sign}\n" for n in range(8))
    (tmp_path / "genes.bed").write_text(bed)
    score, table = run([assembly, truth[-1000:]], (truth,), annotations=tmp_path / "genes.bed")
    assert table("genes")[["state", "cause", "copies"]].fillna("").to_numpy().tolist() == [
        ["intact", "", 1],
        ["broken", "frameshift", 1],
        ["broken", "new stop", 1],
        ["partial", "uncalled bases", 1],
        ["partial", "not whole in one record", 0],
        ["missing", "", 0],
        ["intact", "", 1],
        ["intact", "", 2],
    ]
    assert (score.genes, score.genes_intact, score.genes_duplicated) == (8, 3, 1)
    assert {"g0", "g1", "g4"} <= set(table("errors")["gene"]) and set(
        table("substitutions")["gene"]
    ) <= {"g2"}


def test_a_gene_is_one_with_its_isoforms_and_its_other_allele():
    exons = ((1000, 1300), (2000, 2300), (5000, 5300))
    transcripts = [Transcript("a", "chr1", False, x, x) for x in (exons, exons[::2], exons[1:])]
    truth = make_truth([GENOME], [SECOND], annotations=Annotations(transcripts, []))
    gapped = SECOND[:3000] + b"N" * 50 + reverse_complement(SECOND[3500:4700]) + SECOND[4700:]
    assert among(scored([gapped], truth), ["genes", "genes_intact"]) == {
        "genes": 1,
        "genes_intact": 1,
    }
    broken = SECOND[:2100] + SECOND[2101:]
    both = scored([GENOME, GENOME, broken], truth, diploid=True)
    assert (both.genes, both.genes_intact, both.genes_broken, both.genes_duplicated) == (2, 1, 1, 1)


def test_a_join_between_a_drafts_ends_is_no_error_if_it_is_called_a_draft(run, tmp_path):
    draft = GENOME[:12_000], reverse_complement(GENOME[12_300:25_000]), GENOME[24_950:]
    assert run([GENOME], draft)[0].misassemblies == 2
    score, _ = run([GENOME], draft, fragmented=True)
    assert (score.structural_errors, score.truth_gaps, score.misassemblies) == (0, 2, 0)
    assert (score.foreign_bases, score.fragmented) == (0, True) and score.nga50 > 39_000
    assert run([GENOME[:6000] + GENOME[24_950:]], draft, fragmented=True)[0].misassemblies == 1
    made = [
        assemblathon.prepare(tmp_path / "t.fa", tmp_path / f"b{n}", fragmented=bool(n))
        for n in (0, 1)
    ]
    assert made[0].truth_checksum != made[1].truth_checksum
    whole = write_fasta(tmp_path / "whole.fa", [GENOME])
    assert [assemblathon.score(whole, benchmark=each.path)[0].inter_joins for each in made] == [
        2,
        0,
    ]


FLAWED = (
    wrong_at(GENOME, 1000, 1500, 21_000)[:10_000]
    + GENOME[12_000:20_000]
    + wrong_at(GENOME, 21_000)[20_000:]
)


def test_excluded_truth_counts_for_and_against_nothing(run, tmp_path):
    (tmp_path / "x.bed").write_text("chr1\t900\t1100\nchr1\t9900\t12100\nchrUn\t1\t9\n")
    score, _ = run([FLAWED], exclude=tmp_path / "x.bed")
    assert (score.mismatches, score.misassemblies, score.structural_errors) == (2, 0, 0)
    assert (score.coverage, score.missing_bases, score.excluded_columns) == (1, 0, 2400)
    assert score.covered_bases == 37_600 and score.copy_number_error_rate_upper == 0


@pytest.mark.parametrize("strand", [bytes, reverse_complement])
def test_excluding_one_end_of_a_deletion_does_not_excuse_it(run, tmp_path, strand):
    (tmp_path / "x.bed").write_text("chr1\t9900\t10100\n")
    score, _ = run([strand(GENOME[:10_000] + GENOME[15_000:])], exclude=tmp_path / "x.bed")
    assert score.misassemblies == 1


@pytest.mark.parametrize("strand", [bytes, reverse_complement])
def test_a_sequence_is_complete_without_its_unknown_ends(run, tmp_path, strand):
    (tmp_path / "x.bed").write_text("chr1\t0\t5000\n")
    assert run([strand(GENOME[5000:])], exclude=tmp_path / "x.bed")[0].complete_sequences == 1
    assert scored([strand(GENOME[5000:])], make_truth([GENOME])).complete_sequences == 0
    telomeres = make_truth([b"N" * 10_000 + GENOME + b"N" * 10_000])
    assert scored([strand(GENOME)], telomeres).complete_sequences == 1


def test_files_with_commas_between_them_need_diploid(tmp_path):
    for name in "ab":
        write_fasta(tmp_path / name, [GENOME])
    with pytest.raises(assemblathon.UsageError, match="only with --diploid"):
        assemblathon.score(f"{tmp_path / 'a'},{tmp_path / 'b'}", truth=tmp_path / "a")


def test_a_table_may_give_a_qv_as_ours_show_it(tmp_path):
    (tmp_path / "t.tsv").write_text("team\tqv\na\t>60.5\nb\t41\n")
    assert [each.values["qv"] for each in read_source(tmp_path / "t.tsv").entries] == [60.5, 41]


def test_each_region_has_its_row(run, tmp_path, cli):
    (tmp_path / "r.bed").write_text("chrom\tstart\tend\n1\t0\t2000\n1\t9000\t11000\n")
    (tmp_path / "end.bed").write_text("chr1\t30000\t999999\n")
    score, table = run(
        [FLAWED], regions={"=front": tmp_path / "r.bed", "end": tmp_path / "end.bed"}
    )
    rows = table("regions").set_index("region")[
        ["bases", "coverage", "base_errors", "qv", "misassemblies"]
    ]
    assert rows.loc["all"].tolist() == pytest.approx([40_000, 0.95, 3, score.qv, 1])
    assert rows.loc["'=front"].tolist() == pytest.approx(
        [4000, 0.75, 2, -10 * math.log10(2 / 3000), 1]
    )
    assert rows.loc["end", "bases"] == 10_000 and rows.loc["homopolymers", "bases"] > 300
    for bad in ("r.bed", "=r.bed", f"a={tmp_path / 'a.fa'}"):
        done = cli("score", tmp_path / "a.fa", "--truth", tmp_path / "t.fa", "--regions", bad)
        assert done.exit_code == (1 if "a.fa" in bad else 2) and "error: " in done.stderr


def test_short_records_are_left_out(run):
    records = [GENOME, GENOME[:499], dna(9, 500)]
    score, _ = run(records, min_contig=500)
    assert (score.scaffolds, score.duplicated_bases, score.foreign_bases) == (2, 0, 500)
    with pytest.raises(assemblathon.DataError, match="lower --min-contig"):
        run(records, min_contig="1Mb")


def test_diploid_assemblies_side_by_side_and_file_by_file(cli, tmp_path):
    other = mutated(RNG, PLASMID, 0.01)
    files = {
        "h1": [GENOME, PLASMID],
        "h2": [SECOND, other],
        "x1": [wrong_at(GENOME, 777), other],
        "x2": [SECOND, PLASMID],
    }
    h1, h2, x1, x2 = (write_fasta(tmp_path / name, own, name) for name, own in files.items())
    options = "--truth", h1, "--truth", h2, "--diploid", "--json"
    for given in (
        [f"{h1},{h2}", f"{x1},{x2}"],
        [h1, h2, x1, x2, "--label", "h1+h2", "--label", "x1+x2"],
    ):
        right, mixed = map(json.loads, cli("score", *given, *options).stdout.splitlines())
        assert (right["assembly"], right["parental_error_rate"], right["complete_sequences"]) == (
            "h1+h2",
            0,
            4,
        )
        assert (mixed["allele_recall"], mixed["file_hamming_error_rate"]) == (1, 0)
        differ = [
            sum(a != b for a, b in zip(*pair, strict=True))
            for pair in ((GENOME, SECOND), (PLASMID, other))
        ]
        assert mixed["parental_error_rate"] == pytest.approx(differ[1] / sum(differ))
        assert (mixed["file1_base_errors"], mixed["file2_base_errors"]) == (1, 0)
    one = write_fasta(tmp_path / "one,file", [GENOME, SECOND])
    assert json.loads(cli("score", one, *options).stdout)["file_hamming_error_rate"] is None
    (tmp_path / "named").write_bytes(b">a_hap1\n%s\n>a_hap2\n%s\n" % (GENOME, SECOND))
    assert (
        json.loads(cli("score", tmp_path / "named", *options).stdout)["file2_total_length"]
        == 40_000
    )


@pytest.mark.parametrize("diploid", [False, True])
def test_a_dot_plot_draws_a_contig_of_haplotype_2_against_that(tmp_path, diploid):
    second = SECOND[:9000] + reverse_complement(SECOND[9000:20_000]) + SECOND[20_000:]
    truth = [write_fasta(tmp_path / f"h{n}", [x], "chr") for n, x in enumerate((GENOME, second))]
    assemblathon.score(truth[not diploid :], truth=truth, diploid=diploid, output=tmp_path / "o")
    (entry,) = read_source(tmp_path / "o").entries
    length = 40_000 * (1 + diploid)
    assert entry.detail.lines == [(0, 0, length, length)]
    assert entry.detail.plot_truth.marks[-1] == ("hap2#chr1", length - 40_000, length)


@pytest.mark.skipif(not shutil.which("bcftools"), reason="needs bcftools")
def test_the_vcf_turns_the_truth_into_the_assembly(run, tmp_path):
    source = AwkwardDiploid(3, 80_000, ("homopolymer", "compound_repeat", "young_elements"))
    truth = source.whole(first_allele)
    records, edits = with_small_edits(source.rng, truth, 400)
    records[1] = records[1][:3000] + records[1][3300:]
    score, _ = run([records[0], reverse_complement(records[1])], truth)
    vcf, fasta = tmp_path / "out/a.fa/errors.vcf", tmp_path / "t.fa"

    def bcftools(*words):
        return subprocess.run(["bcftools", *words], capture_output=True, check=True)

    lines = [line for line in vcf.read_text().splitlines() if line[0] != "#"]
    assert len(lines) == score.base_errors + 1 >= len(edits) - 2
    normal = bcftools("norm", "-c", "e", "-f", fasta, "-Oz", "-o", tmp_path / "n.vcf.gz", vcf)
    assert f"{len(lines)}/0/0/0".encode() in normal.stderr  # none had to be moved
    bcftools("index", tmp_path / "n.vcf.gz")
    rebuilt = bcftools("consensus", "-f", fasta, tmp_path / "n.vcf.gz").stdout.split(b">")[1:]
    assert [b"".join(each.split()[1:]) for each in rebuilt] == records

    run(
        [
            truth[0][:5000] + reverse_complement(truth[1][:4000]) + dna(5, 80),
            truth[0][6000:8000] + truth[0][11_000:],
        ],
        truth,
    )
    rows = [line.split("\t") for line in bcftools("view", "-H", vcf).stdout.decode().splitlines()]
    assert [(row[0], re.sub(r"[ACGT]\b|\d+(?=[][])", "", row[4])) for row in rows] == [
        ("chr1", "]chr2:]"),
        ("chr1", "<DEL>"),
        ("chr2", "."),
        ("chr2", "]chr1:]"),
    ]


def test_the_real_files_that_scored_wrong(shared):
    def score(assembly, truth, **options):
        return assemblathon.score(
            shared / "faults" / assembly, truth=shared / "faults" / truth, **options
        )[0]

    assert score("rotated.fa", "truth.fa", circular=True).cc50 == score("truth.fa", "truth.fa").cc50
    assert score("truth.fa", "draft_truth.fa", fragmented=True).structural_errors == 0


@pytest.mark.parametrize("length", range(20, 36, 3))
def test_a_short_record_goes_to_its_own_copy_of_a_repeat(length):
    unit = dna(1, 400)
    other = bytearray(unit)
    other[::37] = bytes(b"CGTA"[b"ACGT".index(base)] for base in unit[::37])
    truth = make_truth([dna(2, 501) + unit + dna(3, 503) + bytes(other) + dna(4, 500)])
    pieces = [bytes(x[at : at + length]) for x in (unit, other) for at in range(400 - length)]
    assert scored(pieces, truth).base_errors == 0
