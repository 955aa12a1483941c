"""The truth is perfect, and a thread has no more errors than were made, in awkward sequence."""

import numpy as np
import pytest

import assemblathon
from assemblathon.sequence.codes import letters
from assemblathon.sequence.reader import read_sequences
from tests.evaluate.awkward import SHARES, AwkwardDiploid, cut_anywhere, with_small_edits
from tests.evaluate.cases import (
    among,
    dna,
    evaluated,
    junction_counts,
    make_truth,
    scored,
    truth_of,
)
from tests.evaluate.places import match_errors
from tests.evaluate.planted import first_allele, second_allele

WHOLE = 10**9
PERFECT = {"structural_errors": 0, "substitution_errors": 0, "copy_excess_columns": 0}


def assert_perfect(records, truth, diploid=False):
    assert among(scored(records, truth, diploid=diploid), PERFECT) == PERFECT


def assert_edits_are_found(rng, sequences, truth, length, spacing):
    records, planted = with_small_edits(rng, cut_anywhere(rng, sequences, length), spacing)
    evaluation = evaluated(records, truth, diploid=truth.genome.ploidy == 2)
    matching = match_errors(evaluation, planted)
    assert evaluation.score.intra_joins == evaluation.score.inter_joins == 0
    # Two edits in one tandem repeat can add up to one, or to none.
    assert len(matching.invented) <= len(matching.missed) <= 1 + len(planted) // 150
    assert matching.found >= 0.98 * len(planted) > 0


@pytest.mark.parametrize("seed", [0, 1, 2, 4, 5, 6])
def test_any_cut_of_a_haplotype_or_a_mosaic_is_perfect(seed):
    diploid = AwkwardDiploid(seed, 300_000)
    truth = truth_of(diploid)
    first, second = diploid.whole(first_allele), diploid.whole(second_allele)
    mosaic = diploid.whole(diploid.either_allele)
    for sequences in (first, second, mosaic, first + second):
        for length in (WHOLE, 3000):
            records = cut_anywhere(diploid.rng, sequences, length)
            assert_perfect(records, truth, diploid=len(sequences) == 4)


@pytest.mark.kernels
@pytest.mark.parametrize("kind", SHARES)
@pytest.mark.parametrize("seed", range(2))
def test_each_small_edit_is_one_error_at_its_place(kind, seed):
    diploid = AwkwardDiploid(seed, 60_000, [kind])
    both, truth = diploid.whole(first_allele) + diploid.whole(second_allele), truth_of(diploid)
    assert_edits_are_found(diploid.rng, both, truth, WHOLE, 100)
    assert_edits_are_found(diploid.rng, both, truth, 10_000, 300)


@pytest.mark.kernels
@pytest.mark.parametrize("seed", range(3))
def test_a_third_haplotype_has_no_join_among_compound_repeats_and_young_elements(seed):
    diploid = AwkwardDiploid(seed, 100_000, ["compound_repeat", "young_elements", "diverged"])
    truth = make_truth(diploid.whole(first_allele))
    score = scored(diploid.whole(second_allele), truth)
    assert (score.intra_joins, score.inter_joins) == (0, 0)
    assert score.coverage > 0.96


@pytest.mark.parametrize("origin", [1, 9, 34, 5000])
def test_any_rotation_of_a_circle_is_perfect(origin):
    diploid = AwkwardDiploid(7, 40_000, ["compound_repeat", "young_elements"])
    first, second = (diploid.whole(choose)[0] for choose in (first_allele, second_allele))
    truth = make_truth([first], [second], circular=True)
    for bases in (first, second):
        for at in (origin, -origin):
            assert_perfect([bases[at:] + bases[:at]], truth)


@pytest.mark.parametrize("between", [1500, 40_000])
@pytest.mark.parametrize("length", [300, 6000])
def test_an_element_at_different_places_may_be_in_a_mosaic_up_to_twice(length, between):
    left, middle, right, element = dna(1, 20_000), dna(2, between), dna(3, 20_000), dna(4, length)
    truth = make_truth([left + element + middle + right], [left + middle + element + right])
    for one in (b"", element):
        for other in (b"", element):
            score = scored([left + one + middle + other + right], truth)
            assert (score.copy_excess_columns, score.copy_deficient_columns) == (0, 0)
            assert junction_counts(score) == {}


@pytest.mark.parametrize("seed", range(4))
def test_pieces_of_an_exact_duplication_tile_its_copies(seed):
    copy = dna(5, 20_000)
    genome = dna(6, 9000) + copy + dna(7, 9000) + copy + copy + dna(8, 9000)
    records = cut_anywhere(np.random.default_rng(seed), [genome], 4000)
    assert_perfect(records, make_truth([genome]))


def real(shared, *names):
    paths = [shared / "human" / f"{name}.fa.gz" for name in names]
    return [[letters(bases) for _, bases in read_sequences(path).records()] for path in paths]


@pytest.mark.parametrize(
    "names",
    [
        ("mhc_HG002.1", "mhc_HG002.2"),
        ("lpa_HG002.1", "lpa_HG002.2"),
        ("c4_HG00733.1", "c4_HG00733.2"),
        ("centromere_chr8",),
        ("short_arm_chr13",),
    ],
    ids=lambda names: names[0],
)
def test_both_laws_hold_on_real_human_sequence(shared, names):
    haplotypes, rng = real(shared, *names), np.random.default_rng(1)
    truth, every = make_truth(*haplotypes), [each for own in haplotypes for each in own]
    assert_perfect(cut_anywhere(rng, haplotypes[-1], 20_000), truth)
    assert_edits_are_found(rng, every, truth, 100_000, 300)


@pytest.mark.parametrize("name", ["mhc_COX", "lpa_HG002.1", "centromere_chr8"])
def test_base_errors_are_the_planted_count_in_real_sequence(shared, name):
    (haplotype,), rng = real(shared, name), np.random.default_rng(2)
    records, planted = with_small_edits(rng, cut_anywhere(rng, haplotype, 100_000), 5000)
    assert scored(records, make_truth(haplotype)).base_errors == len(planted)


def test_another_real_mhc_has_few_joins(shared):
    assembly, truth = (shared / "human" / f"mhc_{name}.fa.gz" for name in ("HG005.1", "PGF"))
    (score,) = assemblathon.score(assembly, truth=truth)
    assert score.intra_joins <= 4
    assert score.coverage > 0.97


def test_true_satellite_is_found_under_an_alignment_that_ran_on_over_it(shared):
    ((arm,),) = real(shared, "short_arm_chr13")
    record = arm[2_735_825:2_753_394] + arm[2_753_094:2_764_844] + arm[2_766_344:2_767_027]
    score = scored([record], make_truth([arm[2_700_000:2_770_000]]))
    assert (score.insertions, score.deletions, score.structural_errors) == (1, 1, 2)


def test_real_inputs_that_once_failed(shared):
    faults, outputs = shared / "faults", shared / "outputs"
    pair = [faults / f"vntr_hap{number}.fa" for number in (1, 2)]
    (vntr,) = assemblathon.score(faults / "vntr_contig.fa", truth=pair)
    assert (vntr.intra_joins, vntr.hanging_inserts) == (0, 0)
    (cut,) = assemblathon.score(
        faults / "duplication_cut.fa.gz", truth=faults / "duplication_truth.fa.gz"
    )
    assert among(cut, PERFECT) == PERFECT
    (raw,) = assemblathon.score(
        outputs / "lambda_layout.fa.gz", truth=outputs / "lambda_reference.fa.gz"
    )
    assert (raw.intra_joins, raw.hanging_inserts) == (0, 0)
    assert raw.coverage > 0.9  # its own small deletions leave 7% of the columns empty
