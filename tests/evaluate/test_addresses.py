"""Law 4: one error has one address, whatever the strand, the record or the cut."""

import numpy as np
import pytest

from assemblathon.evaluate.errors.table import every_error
from tests.evaluate.awkward import AwkwardDiploid, mutated, with_small_edits
from tests.evaluate.cases import dna, evaluated, make_truth
from tests.evaluate.planted import first_allele, reverse_complement, second_allele

pytestmark = pytest.mark.kernels

ADDRESS = ["id", "class", "size", "true_allele", "assembly_allele", "context", "kind"]
ADDRESS += [
    f"{side}_{part}" for side in ("left", "right") for part in ("source", "sequence", "position")
]


def errors_of(records, truth, **options):
    return every_error(evaluated(records, truth, **options))


def addresses(records, truth):
    return sorted(map(tuple, errors_of(records, truth)[ADDRESS].astype(str).to_numpy().tolist()))


def recut(rng, record, errors):
    """In other pieces, on other strands. No cut is within 600 bases of an error."""
    cuts = [0]
    for at in range(9000, len(record) - 5000, 100):
        if at > cuts[-1] + 9000 and all(abs(at - each) > 600 for each in errors):
            cuts.append(at)
    pieces = [record[a:b] for a, b in zip(cuts, [*cuts[1:], len(record)], strict=True)]
    return [reverse_complement(each) if rng.random() < 0.5 else each for each in pieces[::-1]]


@pytest.mark.parametrize("ploidy", [1, 2])
@pytest.mark.parametrize("seed", range(4))
def test_small_errors_keep_their_addresses(seed, ploidy):
    kinds = "homopolymer", "compound_repeat", "young_elements", "new_element"
    source = AwkwardDiploid(seed, 120_000, kinds)
    haplotypes = [source.whole(each) for each in (second_allele, first_allele)][:ploidy]
    truth = make_truth(*haplotypes[::-1])
    (record,), edits = with_small_edits(source.rng, haplotypes[0][:1], 900)
    whole = addresses([record], truth)
    assert len(whole) > 40
    assert addresses(recut(source.rng, record, [each.position for each in edits]), truth) == whole


REPEAT = dna(1, 300)
OTHER_COPY = mutated(np.random.default_rng(1), REPEAT, 0.01)
UNIT = dna(2, 33)
FIRST = (
    dna(3, 3000)
    + REPEAT
    + dna(4, 3000)
    + UNIT * 4
    + dna(5, 3000)
    + b"C"
    + b"A" * 9
    + b"G"
    + dna(6, 2000)
)
SECOND = dna(7, 3000) + OTHER_COPY + dna(8, 3000)
LARGE = {
    "translocation": FIRST[:3150] + SECOND[3150:],
    "inversion": FIRST[:4000] + reverse_complement(FIRST[4000:5500]) + FIRST[5500:],
    "duplication": FIRST[:5500] + FIRST[4000:],
    "collapse": FIRST[:4000] + FIRST[5500:],
    "novel": FIRST[:4000] + dna(9, 1500) + FIRST[4000:],
    "relocation": FIRST[7000:] + FIRST[:2500],
}


@pytest.fixture(scope="module")
def truth():
    return make_truth([FIRST, SECOND])


@pytest.mark.parametrize("kind", LARGE)
def test_a_large_error_has_its_kind_and_one_address(truth, kind):
    record = LARGE[kind]
    errors = errors_of([record], truth)
    assert set(errors["kind"]) == {kind} and set(errors["severity"]) == {"misassembly"}
    for other in ([reverse_complement(record)], [SECOND[:2000], record[700:-400]], [record[:-400]]):
        assert addresses(other, truth) == addresses([record], truth)


def test_a_join_says_what_repeat_its_sides_share(truth):
    (join,) = errors_of([reverse_complement(LARGE["translocation"])], truth).itertuples()
    identity = sum(a == b for a, b in zip(REPEAT, OTHER_COPY, strict=True)) / 300
    assert (join.left_sequence, join.right_sequence, join.context) == ("chr1", "chr2", "repeat")
    assert join.repeat_length == pytest.approx(300, abs=8)
    assert join.repeat_identity == pytest.approx(identity, abs=0.01) and identity < 1
    assert join.reversed and join.left_strand == join.right_strand == "-"


def test_a_new_copy_of_an_element_is_a_duplication(truth):
    (error,) = errors_of([FIRST[:8000] + REPEAT + FIRST[8000:]], truth).itertuples()
    assert (error.kind, error.size, error.severity) == ("duplication", 300, "local_misassembly")


@pytest.mark.parametrize("strand", [bytes, reverse_complement])
def test_indels_are_left_aligned_on_the_forward_strand(truth, strand):
    record = FIRST.replace(UNIT * 4, UNIT * 5).replace(b"A" * 9, b"A" * 8)
    errors = errors_of([strand(record)], truth).sort_values("left_position")
    array, run = FIRST.index(UNIT * 4), FIRST.index(b"A" * 9)
    while FIRST[array - 1] == FIRST[array + 32]:
        array -= 1
    assert errors[
        ["left_position", "right_position", "true_allele", "assembly_allele", "context"]
    ].to_numpy().tolist() == [
        [array - 1, array, "-", FIRST[array : array + 33].decode(), "tandem_repeat"],
        [run - 1, run + 1, "A", "-", "homopolymer"],
    ]


def test_with_diploid_an_error_lies_on_the_haplotype_that_its_record_follows():
    second = mutated(np.random.default_rng(2), FIRST[:6000], 0.004)
    truth, wrong = (
        make_truth([FIRST[:6000]], [second]),
        lambda x: x[:1000] + x[1003:2000] + b"N" + x[2001:],
    )
    errors = errors_of([wrong(FIRST[:6000]), wrong(second)], truth, diploid=True)
    assert (
        sorted(zip(errors["record"], errors["left_source"], strict=True))
        == [("seq1", "hap1")] * 2 + [("seq2", "hap2")] * 2
    )
    assert errors["id"].nunique() == 2
    assert set(errors_of([wrong(second)], truth)["left_source"]) == {"hap1"}
