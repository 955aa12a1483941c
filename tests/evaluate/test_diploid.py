"""`--diploid`: the files are one assembly of both haplotypes."""

import csv
import json

import pytest

from tests.evaluate.cases import among, scored, truth_of
from tests.evaluate.planted import Diploid, first_allele, second_allele, write_fasta


@pytest.fixture(params=range(3))
def diploid(request):
    return Diploid(request.param, 300_000)


def test_the_true_haplotypes_are_perfect(diploid, cli, tmp_path):
    first, second = diploid.write(tmp_path)["truth"]
    result = cli("score", first, second, "--truth", first, "--truth", second, "--diploid", "--json")
    score = json.loads(result.stdout)
    lengths = sorted(map(len, diploid.whole(first_allele) + diploid.whole(second_allele)))
    assert score["assembly"] == "hap1.fa+hap2.fa"
    assert score["contig_path_ng50"] == score["phase_block_ng50"] == lengths[-2]
    assert score["correct_bits"] == 2 * sum(lengths)
    assert {score[key] for key in score if key.startswith("coverage")} == {1, None}
    assert not any(score[key] for key in score if "error" in key or key.startswith("copy_e"))
    assert score["copy_deficient_columns"] == 0
    assert "1#chr1" in result.stderr


def test_switches_are_counted_and_placed(diploid, cli, tmp_path):
    chromosome = diploid.chromosomes[0]
    cuts = [chromosome.clear(at, 30) for at in (30_000, 90_000, 150_000)]
    snps = [variant.start for variant in chromosome.variants if variant.kind == "snp"]

    def switching(parity):
        def choose(variant, own):
            return (
                own if sum(cut <= variant.start for cut in cuts) % 2 == parity else variant.allele
            )

        return chromosome.spell(0, len(chromosome.bases), choose)

    rest = diploid.whole(first_allele)[1:] + diploid.whole(second_allele)[1:]
    assembly = write_fasta(tmp_path / "asm.fa", [switching(0), switching(1), *rest])
    first, second = diploid.write(tmp_path)["truth"]
    arguments = "--truth", first, "--truth", second, "--diploid", "--json", "-o", tmp_path / "out"
    score = json.loads(cli("score", assembly, *arguments).stdout)
    assert (score["switch_errors"], score["structural_errors"], score["coverage"]) == (6, 0, 1)
    assert score["copy_number_error_rate_upper"] == 0
    with (tmp_path / "out/asm.fa/errors.tsv").open() as file:
        rows = list(csv.DictReader(file, delimiter="\t"))
    assert [row["class"] for row in rows] == ["switch"] * 6
    for row, cut in zip(rows, cuts * 2, strict=True):
        if row["left_source"] == "hap1":
            assert int(row["left_position"]) == max(at for at in snps if at < cut)
        else:
            assert int(row["right_position"]) == min(at for at in snps if at >= cut)


def test_collapses_and_false_duplications_are_counted_exactly(diploid):
    (chromosome, *_), truth = diploid.chromosomes, truth_of(diploid)
    first, second = diploid.whole(first_allele), diploid.whole(second_allele)
    start, end = chromosome.clear(50_000, 30), chromosome.clear(70_000, 30)
    left, middle, right = (
        chromosome.spell(*span, second_allele)
        for span in ((0, start), (start, end), (end, len(chromosome.bases)))
    )
    keys = "copy_deficient_columns", "copy_excess_columns", "structural_errors", "switch_errors"
    collapsed = scored([*first, left, right, *second[1:]], truth, diploid=True)
    assert list(among(collapsed, keys).values()) == [len(middle), 0, 0, 0]
    assert collapsed.coverage_hap1 == 1 > collapsed.coverage_hap2
    assert collapsed.copy_completeness == pytest.approx(
        1 - len(middle) / sum(map(len, first + second))
    )
    doubled = scored([*first, *second, middle], truth, diploid=True)
    assert list(among(doubled, keys).values()) == [0, len(middle), 0, 0]


def test_a_haploid_truth_is_refused(cli, tmp_path):
    first, _ = Diploid(0, 20_000).write(tmp_path)["truth"]
    result = cli("score", first, "--truth", first, "--diploid")
    assert (result.exit_code, "two haplotypes" in result.stderr) == (2, True)
