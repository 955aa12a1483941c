"""Law 4: one error has one address, whatever the strand, the record or the cut."""

from collections import Counter

import numpy as np
import pytest

from assemblathon.evaluate.errors.held import Held
from assemblathon.evaluate.errors.matching import match_by_address
from assemblathon.evaluate.errors.table import every_error
from tests.evaluate import versions
from tests.evaluate.awkward import AwkwardDiploid, mutated, with_small_edits
from tests.evaluate.cases import dna, evaluated, make_truth
from tests.evaluate.planted import first_allele, random_bases, reverse_complement, second_allele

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


def compared(first, second, truth, **options):
    both = [evaluated(records, truth, **options) for records in (first, second)]
    return match_by_address(*map(every_error, both), *map(Held.of, both))


def planted_outcomes(source, mode, kinds, spacing):
    """Of the edits in two versions of an assembly, as `versions.outcomes` gives them."""
    haplotypes = source.whole(first_allele), source.whole(second_allele)
    truth = make_truth(*haplotypes[: 1 if mode == "haploid" else 2])
    sequences = {
        "haploid": haplotypes[0],
        "mosaic": source.whole(source.either_allele),
        "diploid": haplotypes[0] + haplotypes[1],
    }[mode]
    edits = versions.plan_edits(source.rng, sequences, spacing, kinds)
    both = versions.two_versions(source.rng, sequences, edits, 8000)
    found = compared(*(each.records for each in both), truth, diploid=mode == "diploid")
    return versions.outcomes(edits, both, found)


@pytest.mark.parametrize("mode", ["haploid", "mosaic", "diploid"])
@pytest.mark.parametrize("seed", range(3))
def test_exactly_the_small_errors_that_differ_are_found_in_every_kind_of_repeat(seed, mode):
    outcomes = planted_outcomes(AwkwardDiploid(seed, 120_000), mode, versions.SMALL, 1200)
    counts = Counter(outcomes.values())
    assert counts["wrong"] == 0 and counts["right"] > 80 and counts["unseen"] < 3


@pytest.mark.parametrize("mode", ["haploid", "mosaic", "diploid"])
@pytest.mark.parametrize("seed", range(3))
def test_exactly_the_large_errors_that_differ_are_found(seed, mode):
    """This genome has no long, nearly identical copies, between which a flank cannot choose."""
    kinds = "homopolymer", "young_elements", "diverged"
    outcomes = planted_outcomes(AwkwardDiploid(seed, 150_000, kinds), mode, versions.LARGE, 3000)
    assert set(outcomes.values()) == {"right"} and len(outcomes) > 30


@pytest.mark.parametrize("repeat", [b"", b"A" * 14, b"CAT" * 8], ids=["unique", "run", "tandem"])
@pytest.mark.parametrize("kind", [*versions.SMALL, *versions.LARGE[:-1]])
def test_an_error_at_a_circles_origin_has_one_address_in_every_rotation(kind, repeat):
    rng = np.random.default_rng([*kind.encode(), len(repeat)])
    circle = random_bases(rng, 3000) + repeat + random_bases(rng, 9000)
    at = 3000 + int(rng.integers(len(repeat) + 1))
    gone, come = versions.change(rng, [circle[6000:11_000]], circle, at, kind)
    origin = at + int(rng.integers(min(gone, 20) + 2))
    truth = make_truth([circle[origin:] + circle[:origin]], circular=True)
    record = circle[:at] + come + circle[at + gone :]
    # The strand on which a record is read follows from its first bases, so these give both.
    tables = [errors_of([record[n:] + record[:n]], truth) for n in (0, 700, 1501, -900, -777)]
    key = "cluster" if kind == "replacement" else "id"
    assert len({frozenset(each[key]) for each in tables}) == 1 and len(tables[0])


def test_neighbouring_edits_are_shared_however_they_are_spelt():
    rng, bases = np.random.default_rng(5), dna(5, 60_000)
    truth, record = make_truth([bases]), bytearray(bases)
    for at in range(59_000, 0, -1000):
        record[at : at + 14] = random_bases(rng, 30)
    # Records are read on the strand that sorts first: one of these forward, and one backward.
    forward, backward = (
        [bytes(record[record.index(first) : record.rindex(last) + 3])]
        for first, last in ((b"AAA", b"AAA"), (b"TTT", b"TTT"))
    )
    one, other = (errors_of(records, truth) for records in (forward, backward))
    assert set(one["id"]) != set(other["id"])
    found = compared(forward, backward, truth)
    assert [len(each) for each in found] == [len(other), 0, 0]
    twice = compared(forward, backward * 2, truth)
    assert len(twice.only_first) == 0 and len(twice.only_second) >= len(other) - 10


def test_mending_one_of_two_neighbours_leaves_the_other_shared():
    bases = dna(6, 4000)
    one = bases[:2000] + b"GATTACA" + bases[2000:]
    found = compared(
        [one[:2020] + b"N" + one[2021:]], [reverse_complement(one)], make_truth([bases])
    )
    assert [list(each["class"]) for each in found] == [["insertion"], ["uncalled"], []]


@pytest.mark.parametrize("seed", range(3))
def test_a_switch_keeps_its_address(seed):
    rng, first = np.random.default_rng(seed), dna(seed, 30_000)
    second = mutated(rng, first, 0.01)
    truth, record = (
        make_truth([first], [second]),
        first[:7000] + second[7000:22_000] + first[22_000:],
    )
    pieces = [reverse_complement(record[int(rng.integers(3000)) : 15_000]), record[15_000:]]
    found = compared([record], pieces, truth, diploid=True)
    assert [list(each["class"]) for each in found] == [["switch"] * 2, [], []]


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
