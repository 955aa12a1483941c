"""Where a stretch is read, and as what."""

import numpy as np
import pytest

from tests.evaluate.awkward import mutated
from tests.evaluate.cases import dna, junction_counts, make_truth, scored
from tests.evaluate.planted import other_base, reverse_complement

pytestmark = pytest.mark.kernels

LEFT, RIGHT, FAR, SPACER = dna(1, 6000), dna(2, 6000), dna(3, 4000), dna(4, 3000)
TRUTH = [LEFT + RIGHT, FAR]


def every_nth_changed(bases, step):
    changed, rng = bytearray(bases), np.random.default_rng(step)
    for at in range(step // 2, len(bases), step):
        changed[at : at + 1] = other_base(rng, changed[at])
    return bytes(changed)


@pytest.mark.parametrize(
    ("stretch", "junctions"),
    [
        (FAR[:300], {"insertions": 1}),
        (FAR[:990], {"insertions": 1}),
        (FAR[:1000], {"inter_joins": 2}),
        (every_nth_changed(FAR, 60), {"inter_joins": 2}),
        (every_nth_changed(FAR, 30), {"insertions": 1}),
    ],
    ids=["300 exact", "990 exact", "1,000 exact", "4,000 at 98.3%", "4,000 at 96.7%"],
)
def test_a_stretch_leaves_its_flanks_only_for_a_long_close_copy(stretch, junctions):
    assert junction_counts(scored([LEFT + stretch + RIGHT], make_truth(TRUTH))) == junctions


def test_a_diverged_copy_is_read_in_place_though_it_fits_exactly_elsewhere():
    element = dna(5, 300)
    truth = make_truth([LEFT + every_nth_changed(element, 8) + RIGHT + element + SPACER])
    score = scored([LEFT + element + RIGHT], truth)
    assert (junction_counts(score), score.substitution_errors) == ({}, 37)


@pytest.mark.parametrize(
    ("step", "substitutions", "junctions"),
    [(6, 50, {}), (5, 60, {}), (4, 0, {"insertion_deletions": 1})],
)
def test_a_stretch_under_80_percent_identity_is_one_replacement(step, substitutions, junctions):
    record = LEFT + every_nth_changed(RIGHT[:300], step) + RIGHT[300:]
    score = scored([record], make_truth(TRUTH))
    assert (score.substitution_errors, junction_counts(score)) == (substitutions, junctions)


@pytest.mark.parametrize("length", [16, 25, 40, 60, 100, 999, 3000])
def test_an_inversion_in_place_is_two_joins(length):
    record = LEFT + reverse_complement(RIGHT[:length]) + RIGHT[length:]
    assert junction_counts(scored([record], make_truth(TRUTH))) == {"intra_joins": 2}


@pytest.mark.parametrize("distance", range(-12, 13))
def test_a_deletion_beside_a_heterozygous_indel_is_one_error(distance):
    first, second = LEFT + b"GATC" + RIGHT, LEFT + RIGHT
    truth = make_truth([first], [second])
    for bases in (first, second):
        at = len(LEFT) + distance
        score = scored([bases[:at] + bases[at + 1 :]], truth)
        assert (score.structural_errors, score.substitution_errors) == (1, 0)


@pytest.mark.parametrize("from_end", range(4, 14))
def test_an_indel_near_the_end_of_a_record_is_preferred_to_substitutions(from_end):
    score = scored([LEFT[: -from_end - 1] + LEFT[-from_end:]], make_truth(TRUTH))
    assert (junction_counts(score), score.substitution_errors) == ({"deletions": 1}, 0)


@pytest.mark.parametrize(
    ("more", "kind"), [(20, "insertions"), (300, "insertions"), (-30, "deletions")]
)
def test_a_tandem_repeat_of_another_length_is_one_indel(more, kind):
    truth = make_truth([LEFT + b"AATAT" * 60 + RIGHT])
    assert junction_counts(scored([LEFT + b"AATAT" * (60 + more) + RIGHT], truth)) == {kind: 1}


@pytest.mark.parametrize("length", [600, 30_000])
def test_an_assembly_15_percent_diverged_aligns_with_no_join(length):
    rng, genome = np.random.default_rng(1), dna(6, 60_000)
    changed = mutated(rng, genome, 0.12)
    cuts = np.sort(rng.choice(len(genome), 1800, replace=False)).tolist()
    parts = [changed[a:b] for a, b in zip([0, *cuts], [*cuts, len(genome)], strict=True)]
    noisy = b"".join(part[1:] if n % 2 else part + b"A" for n, part in enumerate(parts))
    records = [noisy[at : at + length] for at in range(0, len(noisy), length)]
    score = scored(records, make_truth([genome]))
    assert (score.intra_joins, score.inter_joins) == (0, 0)
    assert score.coverage > 0.92  # the deletions alone leave 1.5% of the columns empty
