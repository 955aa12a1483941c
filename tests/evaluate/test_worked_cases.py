"""Small cases whose scores can be worked out on paper."""

import numpy as np
import pytest

from tests.evaluate.cases import among, dna, evaluated, junction_counts, make_truth, scored
from tests.evaluate.planted import other_base, reverse_complement

pytestmark = pytest.mark.kernels

A, B, C, OTHER, FOREIGN = (dna(seed, 600) for seed in range(5))
NEW, GAP = dna(5, 60), b"N" * 40


def substituted(bases, *places):
    changed = bytearray(bases)
    for at in places:
        changed[at] = b"CGTA"[b"ACGT".index(changed[at])]
    return bytes(changed)


def test_figure_3():
    """The paper's graph, each base drawn as 20: paths of 17, 5 and 2, a deletion and a gap."""
    sizes = dict(zip("abcdefghijklm", [3, 2, 2, 4, 2, 3, 3, 2, 2, 1, 2, 4, 2], strict=True))
    block = {name: dna(ord(name), 20 * size) for name, size in sizes.items()} | {"n": GAP}
    first, second, assembly = (
        b"".join(block[name] for name in thread)
        for thread in ("abdfghijklm", "acdefghiklm", "abdefgijknm")
    )
    evaluation = evaluated([assembly], make_truth([first], [second]))
    assert junction_counts(evaluation.score) == {"deletions": 1, "scaffold_gaps": 1}
    assert sorted(evaluation.contig_paths.lengths) == pytest.approx([40, 100, 340], abs=2)
    assert sorted(evaluation.scaffold_paths.lengths) == pytest.approx([140, 340], abs=2)


FIGURE_8 = {
    "hanging_gaps": [A + GAP, A + GAP + NEW, GAP + A, A + NEW + b"N"],
    "hanging_inserts": [A + NEW, NEW + A],
    "scaffold_gaps": [
        A + GAP + C,
        A + b"N" + C,
        A + GAP + B,
        A + NEW + GAP + C,
        A + GAP + A[-60:] + B,
    ],
    "deletions": [A + C, A + B[1:]],
    "insertions": [A + NEW + B, A + b"A" + B, A + A[-70:] + B],
    "insertion_deletions": [A + NEW + C, A + NEW + B[60:]],
    "intra_joins": [C + A, A + reverse_complement(C), C + GAP + A, A + A[-150:] + B],
    "inter_joins": [A + OTHER, A + GAP + OTHER],
    "contamination_joins": [A + FOREIGN, FOREIGN + GAP + B],
}


@pytest.mark.parametrize("kind", FIGURE_8)
def test_figure_8(kind):
    truth = make_truth([A + B + C, OTHER], contamination=FOREIGN)
    for record in FIGURE_8[kind]:
        assert junction_counts(scored([record], truth)) == {kind: 1}


@pytest.mark.parametrize("record", [NEW * 3, FOREIGN + NEW, FOREIGN[300:] + FOREIGN[:300], GAP])
def test_a_record_with_no_haplotype_block_has_no_errors(record):
    assert not junction_counts(scored([record], make_truth([A], contamination=FOREIGN)))


@pytest.mark.parametrize(
    ("places", "substitutions", "junctions"),
    [
        (range(300, 310), 10, {}),
        (range(300, 340, 5), 8, {}),
        (range(590, 600), 10, {}),
        (range(300, 312), 0, {"insertion_deletions": 1}),
        (range(588, 600), 0, {"hanging_inserts": 1}),
    ],
)
def test_which_stretches_stay_in_their_block(places, substitutions, junctions):
    score = scored([substituted(A, *places)], make_truth([A]))
    assert (score.substitution_errors, junction_counts(score)) == (substitutions, junctions)


def test_fewer_than_25_ns_are_uncalled_bases():
    few, many = (scored([A[:300] + b"N" * n + A[300 + n :]], make_truth([A])) for n in (24, 25))
    assert (junction_counts(few), few.contigs, few.correct_bits) == ({}, 1, 2 * 576)
    assert (junction_counts(many), many.contigs) == ({"scaffold_gaps": 1}, 2)


def test_a_far_block_needs_50_bases():
    truth = make_truth([A, OTHER])
    assert junction_counts(scored([A + OTHER[100:145]], truth)) == {"hanging_inserts": 1}
    assert junction_counts(scored([A + OTHER[100:150]], truth)) == {"inter_joins": 1}


@pytest.mark.parametrize("length", [10, 15, 16, 21, 34, 35, 49])
def test_a_short_record_is_placed_whole(length):
    records = [A[100 : 100 + length], reverse_complement(A[301 : 301 + length])]
    assert scored(records, make_truth([A])).coverage == 2 * length / 600


def test_a_long_skip_is_a_deletion_up_to_100_kb():
    middle = dna(7, 100_000)
    assert junction_counts(scored([A + C], make_truth([A + middle[:90_000] + C]))) == {
        "deletions": 1
    }
    assert junction_counts(scored([A + C], make_truth([A + middle + C]))) == {"intra_joins": 1}


def test_an_inversion_of_100_bases_is_two_joins_on_its_own_copy_of_a_repeat():
    truth = make_truth([OTHER + B + NEW, A + B + C])
    record = A + B[:250] + reverse_complement(B[250:350]) + B[350:] + C
    assert junction_counts(scored([record], truth)) == {"intra_joins": 2}


def test_a_short_flank_in_a_repeat_goes_beside_its_neighbour():
    score = scored([A + GAP + B[200:230]], make_truth([OTHER + B, A + B + C]))
    assert (junction_counts(score), score.unaligned_bases) == ({"scaffold_gaps": 1}, 0)


def test_equal_copies_fill_the_least_covered_first():
    truth = make_truth([A + B + C + B + OTHER + B])
    score = scored([A + B, B, reverse_complement(B)], truth)
    assert (score.copy_excess_columns, score.coverage) == (0, 4 / 6)


def test_a_circle_has_no_ends():
    record = [C + A + B[:300]]
    assert junction_counts(scored(record, make_truth([A + B + C]))) == {"intra_joins": 1}
    circle = scored(record, make_truth([A + B + C], circular=True))
    assert (junction_counts(circle), circle.contig_path_ng50) == ({}, 1500)


def test_a_gap_in_the_truth_is_no_error():
    score = scored([A + NEW + B], make_truth([A + b"N" * 100 + B]))
    assert (score.structural_errors, score.truth_gaps, score.coverage) == (0, 1, 1.0)


def test_a_microsatellite_may_have_either_haplotypes_length_and_no_other():
    first, second, between = (A + b"CAG" * copies + B for copies in (12, 16, 14))
    truth = make_truth([first], [second])
    assert [scored([each], truth).structural_errors for each in (first, second, between)] == [
        0,
        0,
        1,
    ]


def test_bits_of_iupac_codes():
    truth = make_truth([A + b"A" + B], [A + b"G" + B])
    for code, bits in {
        "A": 2,
        "R": 2,
        "M": 1,
        "V": 2 * np.log2(4 / 3),
        "N": 0,
        "C": 0,
        "Y": 0,
    }.items():
        score = scored([A + code.encode() + B], truth)
        assert score.correct_bits == pytest.approx(2400 + bits)
        assert score.substitution_errors_heterozygous == (code in "CY")


def test_haplotypes_may_come_in_any_order_and_strand_with_moves_and_inversions():
    first = [A + B + C + FOREIGN, OTHER]
    second = [reverse_complement(OTHER + B), substituted(A, 9) + reverse_complement(C) + FOREIGN]
    truth = make_truth(first, second)
    assert truth.genome.blocks.length.sum() >= 2990
    for haplotype in (first, second):
        score = scored(haplotype, truth)
        assert (score.structural_errors, score.misjoined_5kb, score.misoriented) == (0, 0, 0)
        assert score.coverage > 0.99


@pytest.mark.parametrize("rate", [0.05, 0.08])
def test_a_diverged_assembly_aligns_with_many_substitutions(rate):
    rng, genome = np.random.default_rng(1), dna(8, 60_000)
    changed = bytearray(genome)
    places = np.flatnonzero(rng.random(len(genome)) < rate)
    for at in places:
        changed[at : at + 1] = other_base(rng, changed[at])
    records = [bytes(changed[start : start + 3000]) for start in range(0, len(genome), 3000)]
    score = scored(records, make_truth([genome]))
    assert score.coverage > 0.995
    assert score.substitution_errors == pytest.approx(len(places), rel=0.02)
    assert score.structural_errors <= 3


def test_long_range_metrics():
    one, two = dna(9, 200_000), dna(10, 60_000)
    truth = make_truth([one, two])
    joined = scored([one[:40_000] + two[:8000], one[40_000:92_000]], truth)
    assert among(joined, ["misjoined_5kb", "misjoined_10kb"]) == {
        "misjoined_5kb": 0.48,
        "misjoined_10kb": 0,
    }
    turned = scored([one[:90_000] + GAP + reverse_complement(one[90_100:100_100])], truth)
    assert turned.misoriented == pytest.approx(0.1, abs=1e-4)
    stretched = scored([one[:60_000] + b"N" * 700 + one[60_200:120_000]], truth)
    assert (stretched.separation_ci95, joined.separation_ci95) == (500, 0)


def test_phase_blocks_end_midway_between_snps():
    first = dna(11, 4000)
    second = substituted(first, *range(100, 4000, 200))
    score = scored([first[:1000] + second[1000:]], make_truth([first], [second]))
    assert (score.switch_errors, score.switch_error_rate) == (1, 1 / 19)
    assert score.hamming_error_rate == 5 / 20
    assert score.phase_block_ng50 == pytest.approx(3000, abs=1)


def test_each_lost_unit_of_a_long_satellite_is_one_deletion():
    rng = np.random.default_rng(2)
    array = substituted(dna(12, 171) * 1000, *rng.choice(171_000, 2500, replace=False))
    record = b"".join(array[start + 342 : start + 9000] for start in range(0, 171_000, 9000))
    score = scored([A + array[:342] + record + B], make_truth([A + array + B]))
    assert (junction_counts(score), score.substitution_errors) == ({"deletions": 18}, 0)


@pytest.mark.parametrize("strand", [bytes, reverse_complement])
def test_haplotypes_align_all_along_an_exact_satellite(strand):
    """Each frame shift needs a new anchor, for which a thousand copies tie."""
    array = dna(12, 171) * 2000
    shifted = b"".join(array[start + 5 : start + 18_000] for start in range(0, len(array), 18_000))
    truth = make_truth([strand(A + array + B)], [strand(A + shifted + B)])
    assert truth.genome.blocks.length.sum() > 0.95 * len(A + shifted + B)


def test_a_long_diverged_record_is_one_path_on_either_haplotype():
    rng, first = np.random.default_rng(3), dna(13, 100_000)
    second = substituted(first, *range(150, 100_000, 300))
    mosaic = b"".join((first, second)[at % 7 < 3][at : at + 500] for at in range(0, 100_000, 500))
    places = 100 * rng.choice(999, 900, replace=False) + 25
    score = scored([substituted(mosaic, *places)], make_truth([first], [second]))
    assert (score.contig_path_ng50, score.substitution_errors) == (100_000, 900)
